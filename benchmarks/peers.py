"""The optimal auction against other ways to find it."""

import itertools
from functools import partial
from importlib.util import find_spec

import flowborder as fb

from .auctions import solve
from .instances import graded, grid
from .measuring import Report, Work, seconds

# Kushnir and Michelson's optimal_auctions is not on PyPI. These revenues and seconds were recorded
# on another 2-core machine, and are the only times here that this run does not measure.
RECORDED = {10: (0.625929, 0.47), 20: (0.606033, 7.0), 30: (0.598956, 60.0)}


def _mechaudit(bidders: int) -> float:
    import mechaudit as peer

    types = list(itertools.product((1, 2), repeat=2))
    agents = {f"bidder {i}": types for i in range(bidders)}
    environment = peer.FiniteEnvironment(
        agents=agents,
        outcomes=list(itertools.product([*agents, "seller"], repeat=2)),
        prior=dict.fromkeys(itertools.product(types, repeat=bidders), 4.0**-bidders),
        values=peer.PrivateValues(
            lambda agent, own, winners: sum(
                v for v, w in zip(own, winners, strict=True) if w == agent
            )
        ),
    )
    design = environment.design(
        objective=peer.ExpectedRevenue(), requirements=(peer.BIC(), peer.InterimIR())
    )
    return design.solve().objective_value


def run(report: Report) -> None:
    report.table("Peers", "Market", "Peer", "Its time", "Ours", "Faster by", "Target")

    def compare(
        name: str,
        market: fb.Market,
        peer: str,
        theirs: Work | tuple[float, float],
        needed: int,
        gap: float | None = None,
    ) -> None:
        if callable(theirs):
            answers = []
            taken = seconds(lambda: answers.append(theirs()))
            theirs = answers[0], taken
        work = partial(solve, market, gap)
        assert abs(work()[0] - theirs[0]) <= 1e-5
        ours = seconds(work, 2)
        met = report.judge(theirs[1] >= needed * ours, f"≥ {needed}", work) if needed else ""
        report.row(
            name, peer, f"{theirs[1]:.3g} s", f"{ours:.3g} s", f"{theirs[1] / ours:,.1f} ×", met
        )

    market = grid(3, 2, 5)
    compare(
        "grid(3, 2, 5)",
        market,
        "the ex-post LP",
        lambda: fb.oracles.expost_auction(market).revenue,
        30,
    )
    if find_spec("mechaudit"):
        five = fb.market_from_items([[[1, 2], [1, 2]]] * 5)
        compare("5 bidders listed apart, 2 items", five, "mechaudit", partial(_mechaudit, 5), 100)
    else:
        report.row("5 bidders, 2 items", "mechaudit", "not installed", "", "", "")
    for steps, recorded in RECORDED.items():
        compare(
            f"graded({steps}), gap 1e-6",
            graded(steps),
            "optimal_auctions (recorded)",
            recorded,
            3 * (steps > 10),
            1e-6,
        )
