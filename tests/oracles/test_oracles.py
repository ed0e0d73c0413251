import subprocess
import sys
from fractions import Fraction

import pytest
from hypothesis import given

import flowborder as fb
from flowborder import oracles
from flowborder.oracles.glop import Program
from flowborder.validation.strategies import forms
from tests.helpers import EXAMPLE_THREE, KNOWN_FORMS, KNOWN_MARKETS, name, read_case, sides


@pytest.mark.parametrize("case", KNOWN_FORMS, ids=name)
def test_known_forms(case):
    form = read_case(case)
    for result in oracles.flow(form), oracles.exhaustive(form):
        assert (result.feasible, result.violation) == (
            case["feasible"],
            Fraction(case["violation"]),
        )
        promised, available = sides(form, result.types)
        assert promised - available == result.violation
    near = abs(Fraction(case["load"]) - 1) < 1e-7
    assert oracles.expost(form).feasible is (None if near else case["feasible"])


@pytest.mark.parametrize("case", KNOWN_MARKETS, ids=name)
def test_known_markets(case):
    revenue = oracles.expost_auction(read_case(case)).revenue
    assert revenue == pytest.approx(float(Fraction(case["revenue"])))


@given(forms(feasible=True))
def test_the_flow_is_an_ex_post_rule(form):
    played = oracles.play_out(oracles.flow(form), form)
    assert (played.valid, played.miss) == (True, 0)


def test_playing_out_sees_a_bad_rule():
    class Generous:
        def allocation(self, profile):
            return (1, 1)

    played = oracles.play_out(Generous(), EXAMPLE_THREE)
    assert (played.valid, played.miss) == (False, 1)


@pytest.mark.parametrize(
    ("digits", "solver"), [(17, "ortools"), (19, "networkx"), (300, "networkx")]
)
def test_capacities_are_never_rounded(digits, solver):
    hair = Fraction(1, 10**digits)
    result = oracles.flow(fb.ReducedForm([[1], [1]], [["1/2"], [Fraction(1, 2) + hair]]))
    assert (result.violation, result.solver) == (hair, solver)


def test_a_large_network_with_big_integers():
    form = fb.ReducedForm(
        [["1/7"] * 7], [[Fraction(1, 3) + Fraction(k, 10**30) for k in range(7)]], [3]
    )
    assert oracles.flow(form).violation == Fraction(9, 10**30)


def test_the_graph_shows_the_minimum_cut():
    graph = oracles.flow(fb.read("data/example_three.csv")).graph()
    side = dict(graph.nodes(data="side"))
    cut = [arc for u, v, arc in graph.edges(data=True) if (side[u], side[v]) == ("source", "sink")]
    assert sum(arc["capacity"] for arc in cut) == sum(
        arc["flow"] for arc in graph["source"].values()
    )
    assert graph.nodes["type", 1, 0]["label"] == "Bob: high"


def test_thresholds_replace_subsets_past_twelve_types():
    result = oracles.exhaustive(fb.read("data/timber_win_rates.csv"))
    assert (result.sets, result.load) == (14, 1)


@pytest.mark.parametrize(
    "oracle", [oracles.flow, oracles.exhaustive, oracles.expost, lambda f: oracles.order(f, [])]
)
def test_a_refusal_gives_the_number_of_profiles(oracle):
    with pytest.raises(fb.LimitError, match="10,000,000,000 profiles"):
        oracle(fb.ReducedForm([[0.1] * 10] * 10, [[0] * 10] * 10))
    with pytest.raises(fb.LimitError, match=r"about 10\^301029996 profiles"):
        oracle(fb.ReducedForm([[0.5, 0.5]], [[0, 0]], [10**9]))


def test_a_solver_failure_is_no_verdict(monkeypatch):
    def fail(self):
        raise fb.SolverError("GLOP ended as ABNORMAL")

    monkeypatch.setattr(Program, "solve", fail)
    result = oracles.expost(EXAMPLE_THREE)
    assert (result.feasible, result.reason) == (None, "GLOP ended as ABNORMAL")


def test_a_wrong_solution_is_no_verdict(monkeypatch):
    solve = Program.solve
    monkeypatch.setattr(Program, "solve", lambda self: [0 * each + 1 for each in solve(self)])
    assert oracles.expost(EXAMPLE_THREE).feasible is None


def test_an_incomplete_order_is_refused():
    with pytest.raises(fb.InputError, match="each"):
        oracles.order(EXAMPLE_THREE, [(0, 0), None])


@pytest.mark.parametrize(
    "calls",
    [
        "fb.optimal_auction(m); fb.oracles.expost_auction(m)",
        "fb.oracles.expost_auction(m); fb.optimal_auction(m)",
    ],
)
def test_both_solvers_live_in_one_process(calls):
    program = f"import flowborder as fb; m = fb.Market([[1]], [[1]]); {calls}; print('both')"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "both\n"


def test_values_past_floats_are_refused():
    with pytest.raises(fb.LimitError, match="works in floats"):
        fb.oracles.expost_auction(fb.Market([[1]], [["3e310"]]))
