import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import flint
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowborder as fb
from benchmarks.instances import mixture
from flowborder.border.floatpass import load_bounds
from tests.helpers import EXAMPLE_THREE, KNOWN_FORMS, brute_force, name, read_case, scaled, sides

HAIR = Fraction(1, 10**30)


@st.composite
def forms(draw):
    weight = st.one_of(st.integers(0, 9), st.sampled_from(["1e-9", "1e-40", "1e-300"]))
    chance = st.fractions(0, 1, max_denominator=12)
    bidders = draw(
        st.lists(st.lists(st.tuples(weight, chance), max_size=2), min_size=1, max_size=3)
    )
    rows = [[(1, draw(chance)), *((w, x if w else 0) for w, x in row)] for row in bidders]
    counts = [draw(st.sampled_from([1, 1, 2, 5])) for _ in rows]
    weights, allocations = ([[cell[k] for cell in row] for row in rows] for k in (0, 1))
    return fb.ReducedForm(weights, allocations, counts, normalize=True)


@pytest.mark.parametrize("case", KNOWN_FORMS, ids=name)
def test_known_answers(case):
    result = fb.check(read_case(case))
    assert result.feasible is case["feasible"]
    assert (result.violation, result.load) == (Fraction(case["violation"]), Fraction(case["load"]))
    assert fb.verify(result).valid


def test_timber():
    assert fb.check(fb.read("data/timber_win_rates.csv")).load == 1
    rounded = fb.read("data/timber_win_rates_rounded.csv", normalize=True)
    result = fb.check(rounded)
    assert (result.violation, result.load) == (Fraction(28, 1250125), Fraction(1250153, 1250125))
    assert "--tolerance 1e-4 would pass" in str(result)
    assert fb.check(rounded, tolerance="1e-4").feasible
    assert not fb.check(rounded, tolerance="1e-5").feasible


@given(forms())
def test_against_brute_force(form):
    result = fb.check(form)
    assert (result.violation, result.load) == brute_force(form)
    assert result.feasible == (result.witness is None) == (result.violation == 0)
    if result.witness:
        promised, available = sides(form, result.witness.types)
        assert (promised, available) == (result.witness.promised, result.witness.available)
        assert promised - available == result.violation
    assert fb.verify(result).valid


@given(forms())
def test_on_the_boundary_and_a_hair_to_either_side(form):
    load = brute_force(form)[1] or 1
    verdicts = [fb.check(scaled(form, (1 + k * HAIR) / load)).feasible for k in (-1, 0, 1)]
    assert verdicts == [True, True, not any(map(any, form.allocations))]


@given(forms())
def test_the_float_pass_encloses_the_load(form):
    bounds = load_bounds(form._population, form._columns[0])
    assert bounds is None or bounds[0] <= brute_force(form)[1] <= bounds[1]


@pytest.mark.parametrize(("bidders", "types"), [(2000, 2), (30, 300), (2, 20000)])
def test_the_float_pass_encloses_the_load_with_near_equal_keys(bidders, types):
    rng = np.random.default_rng(types)
    weights = rng.integers(1, 4, (bidders, types)) * 1.0
    allocations = (1 + rng.integers(0, 8, (bidders, types)) * 2.0**-50) * 0.9 / bidders
    form = fb.ReducedForm(weights, allocations, normalize=True)
    low, high = load_bounds(form._population, form._columns[0])
    assert low <= fb.check(form).load <= high < low * (1 + 1e-9)


@pytest.mark.parametrize("side", [-1, 0, 1])
def test_thousands_of_bidders_at_the_boundary(side):
    bidders, rare = 2000, Fraction(1, 2048)
    tight = (1 - (1 - rare) ** bidders) / (bidders * rare)
    row = [tight * (1 + side * HAIR), 0]
    result = fb.check(fb.ReducedForm([[rare, 1 - rare]] * bidders, [row] * bidders))
    assert result.feasible == (side <= 0)


@pytest.mark.parametrize("side", [-1, 0, 1])
def test_every_prefix_tight(side):
    result = fb.check(mixture(10, 60, 1, 1 + side * HAIR))
    assert (result.feasible, result.load, result.method) == (side <= 0, 1 + side * HAIR, "exact")


@pytest.mark.parametrize(("allocation", "feasible"), [("0.632120559", True), ("0.63212056", False)])
def test_a_billion_bidders(allocation, feasible):
    # The most that the rare type can get is 1 - (1 - 1e-9)**1e9 = 0.63212055901...
    result = fb.check(fb.ReducedForm([["1e-9", "0.999999999"]], [[allocation, 0]], [10**9]))
    low, high = result.load_bounds
    assert result.feasible == feasible == (high < 1)
    assert 0 < high - low < 1e-30
    with pytest.raises(fb.LimitError, match="load_bounds"):
        _ = result.load
    assert result.to_dict()["load"] is None
    assert "between" in str(result)
    assert fb.verify(result).valid


def test_the_hyperplane_separates():
    coefficients, bound = fb.check(EXAMPLE_THREE).witness.hyperplane
    assert (coefficients, bound) == (((Fraction(1, 8), 0), (Fraction(1, 2), 0)), Fraction(9, 16))


@pytest.mark.parametrize(
    ("probabilities", "allocations", "kind"),
    [
        ([0.5, 0.5], [0, -0.001], "negative"),
        ([1, 0], [0, 0.001], "impossible"),
        ([0.5, 0.5], [0, 1.001], "border"),
    ],
)
def test_any_point_gets_a_verdict_and_a_tolerance_forgives_it(probabilities, allocations, kind):
    form = fb.ReducedForm([probabilities], [allocations])
    witness = fb.check(form).witness
    assert (witness.kind, witness.types) == (kind, ((0, 1),))
    (row,), bound = witness.hyperplane
    assert row[1] * form.allocations[0][1] > bound
    assert [fb.check(form, tolerance=e).feasible for e in (0.001, 0.000999)] == [True, False]
    assert not fb.check(form, tolerance=0.001).exact


def test_items_are_checked_apart():
    form = fb.MultiItemForm([[1], [1]], [[[0.5, 0.5]], [[0.5, 0.75]]], items=["apples", "pears"])
    result = fb.check(form)
    assert [item.feasible for item in result.items] == [True, False]
    assert (result.witness.item, result.violation) == (1, Fraction(1, 4))
    assert "item 'pears'" in str(result)


def test_the_answer_names_the_types():
    text = str(fb.check(fb.read("data/example_three.csv")))
    assert "bidder 'Ann', type 'high'; bidder 'Bob', type 'high'" in text
    assert "37/64" in text
    assert "9/16" in text


def test_a_result_is_its_verdict_and_pickles():
    result = fb.check(EXAMPLE_THREE)
    assert not result
    assert pickle.loads(pickle.dumps(result)).witness.types == result.witness.types


def test_an_invalid_shading_is_refused():
    with pytest.raises(fb.InputError, match="outside its valid range, 7/8 to 1"):
        fb.shaded_form(EXAMPLE_THREE, [[0.5, 0], [1, 0]])


def test_threads_take_turns_with_flints_precision():
    def bounds(count):
        return fb.check(fb.ReducedForm([["1e-9", "0.999999999"]], [[0.9, 0]], [count])).load_bounds

    counts, before = range(10**9, 10**9 + 200), flint.ctx.prec
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(bounds, counts)) == list(map(bounds, counts))
    assert flint.ctx.prec == before
