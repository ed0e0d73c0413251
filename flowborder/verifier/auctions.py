"""Certificates of the kind "auction": the rules, every incentive, the revenue and the bound."""

from fractions import Fraction
from operator import mul
from typing import Any

from .duality import flow_bound
from .problem import Matrix, Problem
from .reading import add, array, choice, fields, index, number, numbers, require, show, whole
from .rules import check_induces

_ZERO = Fraction(0)

Offer = list[Fraction]  # the chance of each item, and then the payment


def verify_auction(problem: Problem, claim: Any, proof: Any) -> list[str]:
    keys = "revenue", "profit", "upper_bound", "participation"
    *figures, participation = fields(claim, "the claim", *keys)
    revenue, profit, bound = (number(figure, "a claimed figure") for figure in figures)
    participation = choice(participation, "participation", "ex-post", "interim")
    keys_ = (
        "allocations",
        "payments",
        "plays",
        "method",
        "rules",
        "flow",
        "budget_multipliers",
        "stopped",
    )
    allocations, payments, plays, method, rules, flow, multipliers, stopped = fields(
        proof, "the proof", *keys_
    )
    if stopped is not None:
        choice(stopped, "the reason for stopping", "time limit", "interrupt")
    menus = _read_menus(problem, allocations, payments)
    _check_rules(
        problem,
        menus,
        plays,
        choice(method, "the method", "tournament", "hierarchies", "ironings"),
        rules,
    )
    flat = [_check_incentives(problem, i, menu) for i, menu in enumerate(menus)]
    require(any(flat) == (participation == "interim"), "the participation guarantee is misstated")

    def expected(weights: list[Fraction]) -> Fraction:
        terms = (
            problem.counts[i]
            * problem.probabilities[i][t]
            * add(list(map(mul, weights, menus[i][t])))
            for i, t in problem.pairs()
        )
        return add(list(terms))

    require(
        expected([*[_ZERO] * len(problem.costs), Fraction(1)]) == revenue,
        "the revenue is not as claimed",
    )
    require(
        expected([*(-cost for cost in problem.costs), Fraction(1)]) == profit,
        "the profit is not as claimed",
    )
    require(
        flow_bound(problem, flow, multipliers) == bound, "the flow does not give the claimed bound"
    )
    goal = "profit" if any(problem.costs) else "revenue"
    budgets = " It keeps within the budgets." * any(b is not None for b in problem.budgets)
    return [
        f"The auction ({problem.size()}) is feasible, BIC and {participation} IR.{budgets}",
        f"Its revenue is {show(revenue)}"
        + f", and its profit {show(profit)}" * (goal == "profit")
        + ".",
        f"No BIC, interim IR auction has a higher {goal}."
        if profit == bound
        else f"No BIC, interim IR auction has a {goal} above {show(bound)}.",
    ]


def _read_menus(problem: Problem, allocations: Any, payments: Any) -> list[list[Offer]]:
    bidders, items, menus = len(problem.counts), len(problem.tables), []
    rows = array(allocations, "the allocations", bidders), array(payments, "the payments", bidders)
    for labels, chances, prices in zip(problem.labels, *rows, strict=True):
        chances = [
            numbers(x, "allocations", items) for x in array(chances, "allocations", len(labels))
        ]
        require(min(map(min, chances)) >= 0, "an allocation is negative")
        prices = numbers(prices, "payments", len(labels))
        menus.append([[*x, q] for x, q in zip(chances, prices, strict=True)])
    return menus


def _check_rules(
    problem: Problem, menus: list[list[Offer]], plays: Any, method: str, rules: Any
) -> None:
    """The rules deliver the offers. An impossible type plays as a possible one, or gets nothing."""
    rows = zip(menus, problem.probabilities, array(plays, "plays", len(menus)), strict=True)
    for menu, chances, row in rows:
        for t, other in enumerate(array(row, "plays", len(menu))):
            if index(other, len(menu), "the type played") != t:
                stands_in = not chances[t] and chances[other] and menu[t] == menu[other]
                require(stands_in, "only an impossible type plays another, and on the same offer")
            else:
                require(
                    chances[t] or not any(menu[t]), "an impossible type has an offer of its own"
                )
    for grades, rule in zip(
        problem.objects(), array(rules, "the rules", len(problem.objects())), strict=True
    ):
        table: Matrix = [
            [
                add([offer[j] for j in grades]) if p else _ZERO
                for offer, p in zip(menu, chances, strict=True)
            ]
            for menu, chances in zip(menus, problem.probabilities, strict=True)
        ]
        check_induces(problem, table, method, rule, _ZERO)


def _check_incentives(problem: Problem, bidder: int, menu: list[Offer]) -> bool:
    """Every lie, participation and budget. Returns whether some type pays even when it loses."""
    width, budget, flat = len(menu[0]), problem.budgets[bidder], False
    cells, _ = whole([x.as_integer_ratio() for offer in menu for x in offer])
    offers = [tuple(cells[k : k + width]) for k in range(0, len(cells), width)]
    distinct = set(offers)
    for t, (*chances, payment) in enumerate(menu):
        values = [table[bidder][t] for table in problem.tables]
        worth, _ = whole([x.as_integer_ratio() for x in (*values, Fraction(-1))])
        honest, name = sum(map(mul, worth, offers[t])), problem.name(bidder, t)
        require(honest >= 0, f"{name} loses by taking part")
        require(
            honest == max(sum(map(mul, worth, offer)) for offer in distinct),
            f"{name} gains by a lie",
        )
        if budget is not None:
            require(payment <= budget, f"{name} pays more than its budget")
            winnable = [value for value, chance in zip(values, chances, strict=True) if chance]
            most = max(winnable, default=_ZERO) if problem.exclusive else add(winnable)
            flat = flat or payment * most > budget * add(list(map(mul, values, chances)))
    return flat
