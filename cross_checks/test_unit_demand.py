"""The paper's unit-demand example: a reduced form does not tell such a bidder what it gets."""

from fractions import Fraction

import flowborder as fb

HALF = Fraction(1, 2)


def test_two_auctions_with_one_form_differ_only_for_unit_demand():
    market = fb.Market([[1]], [[[1, 1]]])
    one_at_random, both_or_none = [(1, 0), (0, 1)], [(1, 1), (0, 0)]
    worths = []
    for outcomes in one_at_random, both_or_none:
        interim = [HALF * sum(column) for column in zip(*outcomes, strict=True)]
        assert interim == [HALF, HALF]
        # Additive values, which the audit assumes, make a price of 1 acceptable in both.
        assert fb.audit(market, [[interim]], [[1]]).valid
        worths.append(HALF * sum(map(max, outcomes)))
    assert worths == [1, HALF]
