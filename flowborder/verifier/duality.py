"""The bound on profit that a flow proves.

Add each incentive, participation and budget inequality to the profit, times its multiplier. Where
the multipliers conserve flow the payments cancel, and what is left is the expected virtual profit.
"""

import math
from fractions import Fraction
from itertools import groupby
from operator import itemgetter
from typing import Any

from .problem import Problem
from .reading import MAX_EXACT_BITS, TooLarge, add, array, index, number, require

_ZERO = Fraction(0)


def flow_bound(problem: Problem, flow: Any, multipliers: Any) -> Fraction:
    pairs, items = problem.pairs(), range(len(problem.tables))
    values = [[table[i][t] for table in problem.tables] for i, t in pairs]
    masses = [problem.probabilities[i][t] for i, t in pairs]
    # `kept` is what a type sends to the sink, and `gains` its allocation's coefficients.
    kept, terms = list(masses), []
    gains = [[-mass * cost for cost in problem.costs] for mass in masses]

    def entry(value: Any, ends: int) -> tuple[list[int], Fraction]:
        *nodes, amount = array(value, "an entry of the flow", ends + 1)
        nodes = [index(node, len(pairs), "a position in the flow") for node in nodes]
        amount = number(amount, "an amount of flow")
        require(amount >= 0, "an amount of flow is negative")
        require(all(masses[k] for k in nodes), "the flow touches an impossible type")
        return nodes, amount

    for (liar, report), amount in (entry(arc, 2) for arc in array(flow, "the flow")):
        require(pairs[liar][0] == pairs[report][0], "an arc of the flow joins two bidders")
        for node, signed in (liar, amount), (report, -amount):
            kept[node] -= signed
            for j in items:
                gains[node][j] += signed * values[liar][j]
    for (node,), amount in (entry(each, 1) for each in array(multipliers, "the multipliers")):
        bidder = pairs[node][0]
        require(problem.budgets[bidder] is not None, "a bidder with no budget has a multiplier")
        kept[node] -= amount
        terms.append(amount * problem.counts[bidder] * (problem.budgets[bidder] or 0))
    require(min(kept) >= 0, "a type sends out more flow than it takes in")
    for grades in problem.objects():
        scores = [
            (max(gains[k][j] + kept[k] * values[k][j] for j in grades) / masses[k], i, masses[k])
            for k, (i, _) in enumerate(pairs)
            if masses[k]
        ]
        terms.append(_expected_maximum(problem.counts, scores))
    return add(terms)


def _expected_maximum(counts: list[int], scores: list[tuple[Fraction, int, Fraction]]) -> Fraction:
    """E[max(0, the scores present)], from the chance that none is above each level."""
    at_most, terms, before = [_ZERO] * len(counts), [], _ZERO
    clipped = sorted((max(score, _ZERO), bidder, mass) for score, bidder, mass in scores)
    for level, group in groupby(clipped, itemgetter(0)):
        for _, bidder, mass in group:
            at_most[bidder] += mass
        tops, bottoms = zip(*(mass.as_integer_ratio() for mass in at_most), strict=True)
        if (
            sum(k * (b - 1).bit_length() for k, b in zip(counts, bottoms, strict=True))
            > MAX_EXACT_BITS
        ):
            raise TooLarge(f"the bound needs numbers of more than {MAX_EXACT_BITS:,} bits")
        chance = Fraction(math.prod(map(pow, tops, counts)), math.prod(map(pow, bottoms, counts)))
        terms.append(level * (chance - before))
        before = chance
    return add(terms)
