"""Example One: monomials q^α are feasible exactly when Σ 1/(α + 1) ≤ 1."""

from fractions import Fraction

from hypothesis import example, given
from hypothesis import strategies as st

import flowborder as fb


@given(st.lists(st.fractions(0, 6, max_denominator=4), min_size=1, max_size=4))
@example([1, 1])
@example([2, 2, 2])
@example([1, 2, 5])
@example([Fraction(1, 2), 2])
@example([1, Fraction(99, 100)])
def test_monomials(powers):
    mass = sum(1 / (Fraction(power) + 1) for power in powers)
    curves = [lambda q, power=power: q ** float(power) for power in powers]
    result = fb.check_continuous(curves, tolerance=1e-3)
    assert result.load_bounds[1] >= mass
    assert result.feasible is (mass <= 1) or 1 < mass <= Fraction(1001, 1000)
