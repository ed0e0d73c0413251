import pickle
from fractions import Fraction

import numpy as np
import pytest

import flowborder as fb

HALVES = [[0.5, 0.5]]


def test_a_sum_within_rounding_is_rescaled_exactly():
    form = fb.ReducedForm([["0.5", "0.5000000001"]], [[0, 0]])
    assert form.probabilities[0][0] == Fraction(5_000_000_000, 10_000_000_001)


def test_normalize_rescales_any_sum():
    form = fb.ReducedForm([[1, 3]], [[0, 0]], normalize=True)
    assert form.probabilities == ((Fraction(1, 4), Fraction(3, 4)),)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (([], []), {}, "no bidders"),
        (([[]], [[]]), {}, "has no types"),
        (([[0.5, 0.4]], [[0, 0]]), {"bidders": ["Ann"]}, "'Ann': the probabilities sum to 9/10"),
        (([[1.5, -0.5]], [[0, 0]]), {}, "type 1: the probability -1/2 is negative"),
        (([[0, 0]], [[0, 0]]), {"normalize": True}, "every probability is 0"),
        ((HALVES, [[0]]), {}, "probabilities for 2 types, but allocations for 1"),
        ((HALVES, [[0, np.nan]]), {}, "type 1, allocation: nan"),
        ((HALVES, [[0, 0]], [0]), {}, "count must be a whole number"),
        ((HALVES, [[0, 0]], [1, 1]), {}, "2 counts for 1 bidder"),
        ((HALVES, [[0, 0]]), {"types": [["a", "a"]]}, "'a' appears twice"),
        (("text", [[0]]), {}, "must be a list"),
    ],
)
def test_bad_forms(arguments, options, message):
    with pytest.raises(ValueError, match=message):
        fb.ReducedForm(*arguments, **options)


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ([[1, -2]], {}, "type 1: the value -2 of item 0 is negative"),
        ([[[1, 2], [1]]], {}, "give one for each item"),
        ([[1, 2]], {"costs": [1, 2]}, "2 costs for 1 item"),
        ([[1, 2]], {"budgets": [-1]}, "must not be negative"),
        ([[1, 2]], {"exclusive": "no"}, "true or false"),
    ],
)
def test_bad_markets(values, options, message):
    with pytest.raises(fb.InputError, match=message):
        fb.Market(HALVES, values, **options)


def test_the_callers_array_is_copied():
    allocations = np.array([[0.5, 0.25]])
    form = fb.ReducedForm(np.array(HALVES), allocations)
    allocations[0, 0] = 9
    assert form.allocations[0][0] == Fraction(1, 2)


def test_problems_are_frozen_hashable_and_picklable():
    for problem in fb.ReducedForm(HALVES, [[1, 0]]), fb.Market(HALVES, [[1, 2]], budgets=[1]):
        assert {pickle.loads(pickle.dumps(problem))} == {problem}
        with pytest.raises(AttributeError):
            problem.counts = (2,)


def test_a_wrong_kind_of_problem_is_named():
    with pytest.raises(fb.InputError, match="got a market"):
        fb.check(fb.Market(HALVES, [[1, 2]]))
    with pytest.raises(fb.InputError, match="got a reduced form"):
        fb.optimal_auction(fb.ReducedForm(HALVES, [[1, 0]]))
