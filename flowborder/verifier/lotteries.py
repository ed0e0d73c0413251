"""The reduced form and the structure of a lottery over hierarchies."""

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import Any

from .problem import Matrix, Problem
from .reading import (
    MAX_EXACT_BITS,
    Malformed,
    TooLarge,
    array,
    fields,
    index,
    ratio,
    require,
    whole,
)

MAX_TIE_BITS = 2**31

Tie = tuple[tuple[int, int, int], ...]  # for each bidder: its mass below, inside, and its count


def lottery_form(problem: Problem, table: Matrix, method: str, rule: Any) -> list[tuple[int, int]]:
    """Each type's allocation as a numerator and a denominator."""
    weights, rows, order = fields(rule, "a lottery", "weights", "ranks", "order")
    parts, unit = whole([ratio(each, "a weight") for each in array(weights, "the weights")])
    require(sum(parts) == unit and min(parts) >= 0, "the weights are no distribution")
    owners = [i for i, _ in problem.pairs()] + [len(problem.counts)]
    for ranks in array(rows, "the ranks", len(parts)):
        array(ranks, "a hierarchy's ranks", len(owners))
        if set(map(type, ranks)) != {int} or not 0 <= min(ranks) <= max(ranks) < 2**31:
            raise Malformed("a rank must be an integer from 0 to 2**31 - 1")
    require(method != "hierarchy" or len(rows) == 1, "it is not one hierarchy")
    require((method == "ironings") == (order is not None), "ironings have an order, and no others")
    if method in ("hierarchies", "ironings"):
        require(len(rows) <= len(owners), "there are more than N + 1 hierarchies")
    if method == "hierarchies":
        _check_strict(problem, table, owners, rows)
    if method == "ironings":
        order = [index(k, len(owners), "a position") for k in array(order, "the order")]
        require(sorted(order) == list(range(len(owners))), "the order must list everyone once")
        for ranks in rows:
            along = [ranks[k] for k in order]
            require(along == sorted(along), "a hierarchy does not iron the order")

    scaled = [whole([p.as_integer_ratio() for p in row]) for row in problem.probabilities]
    masses = [mass for row, _ in scaled for mass in row] + [1]
    totals, counts = [total for _, total in scaled] + [1], [*problem.counts, 1]
    if sum(k * (t - 1).bit_length() for k, t in zip(counts, totals, strict=True)) > MAX_EXACT_BITS:
        raise TooLarge(f"the rule needs numbers of more than {MAX_EXACT_BITS:,} bits")
    # A type's chance takes few values, so the long weights are added up before they multiply.
    spells: list[Counter[tuple[int, int]]] = [Counter() for _ in owners]
    for part, ranks in zip(parts, rows, strict=True):
        for position, chance in _chances(ranks, owners, masses, totals, counts):
            spells[position][chance] += part
    profiles = math.prod(map(pow, totals, counts))
    form = []
    for i, spell in zip(owners[:-1], spells, strict=False):
        bottom = math.lcm(*(bottom for _, bottom in spell))
        top = sum(part * (top * (bottom // own)) for (top, own), part in spell.items())
        form.append((top, bottom * (profiles // totals[i]) * unit))
    return form


def _check_strict(problem: Problem, table: Matrix, owners: list[int], rows: list[Any]) -> None:
    """No tier mixes bidders, and each bidder's types stand as their allocations do."""
    due = [table[i][t] * bool(problem.probabilities[i][t]) for i, t in problem.pairs()]
    due = [max(allocation, Fraction(0)) for allocation in due]
    falling = sorted(range(len(due)), key=lambda k: (owners[k], -due[k]))
    steps = [(a, b, due[a] == due[b]) for a, b in pairwise(falling) if owners[a] == owners[b]]
    for ranks in rows:
        strict = len(set(zip(ranks, owners, strict=True))) == len(set(ranks))
        require(strict, "a hierarchy is not strict: a tier holds two bidders")
        ordered = all(ranks[a] == ranks[b] if tie else ranks[a] <= ranks[b] for a, b, tie in steps)
        require(ordered, "a hierarchy does not rank a bidder's types as its allocations do")


def _chances(
    ranks: list[int], owners: list[int], masses: list[int], totals: list[int], counts: list[int]
) -> Iterator[tuple[int, tuple[int, int]]]:
    """Each position that can win, with the number of rivals' profiles on which it does."""
    tiers: dict[int, list[int]] = {}
    for position, rank in enumerate(ranks):
        tiers.setdefault(rank, []).append(position)
    # Going up from the weakest tier, `product` leaves out the bidders with nothing below.
    below, product, empty = [0] * len(totals), 1, set(range(len(totals)))
    for rank in sorted(tiers, reverse=True):
        inside: dict[int, int] = {}
        for position in tiers[rank]:
            inside[owners[position]] = inside.get(owners[position], 0) + masses[position]
        for i in inside.keys() - empty:
            product //= below[i] ** counts[i]
        if len(empty) <= len(inside) and empty <= inside.keys():
            tie = tuple((below[i], mass, counts[i]) for i, mass in inside.items())
            shares = zip(inside, _share(tie), strict=True)
            chances = {i: (product * top, bottom) for i, (top, bottom) in shares}
            yield from ((position, chances[owners[position]]) for position in tiers[rank])
        for i, mass in inside.items():
            below[i] += mass
            if below[i]:
                product *= below[i] ** counts[i]
                empty.discard(i)


@lru_cache(maxsize=2**14)
def _share(tie: Tie) -> list[tuple[int, int]]:
    """For one copy of each bidder: the sum over j of (profiles with j rivals inside) / (j + 1)."""
    if len(tie) == 1:
        ((below, inside, count),) = tie
        if count == 1 or not inside:
            return [(below ** (count - 1), 1)]
        return [(((below + inside) ** count - below**count) // inside, count)]
    copies = sum(count for _, _, count in tie)
    if copies * sum(k * (below + inside).bit_length() for below, inside, k in tie) > MAX_TIE_BITS:
        raise TooLarge(f"a tie of {copies:,} bidders needs more than {MAX_TIE_BITS:,} bits")
    # A copy with no mass at or below the tier is above it, unless it is the one in question.
    absent = [k for k, (below, inside, _) in enumerate(tie) if not below + inside]
    if absent:
        shares = [(0, 1)] * len(tie)
        if len(absent) == 1 and tie[absent[0]][2] == 1:
            shares[absent[0]] = _share((*tie[: absent[0]], (1, 0, 1), *tie[absent[0] + 1 :]))[
                absent[0]
            ]
        return shares
    # `profiles` have j copies inside beyond the `sure` ones, and `rivals` leave one copy out.
    sure = sum(count for below, _, count in tie if not below)
    profiles = math.prod((below or inside) ** count for below, inside, count in tie)
    scale, rivals, sums = math.lcm(*range(1, copies + 1)), [0] * len(tie), [0] * len(tie)
    for j in range(copies - sure + 1):
        for k, (below, inside, _) in enumerate(tie):
            rivals[k] = (profiles - inside * rivals[k]) // below if below else profiles // inside
            sums[k] += rivals[k] * (scale // (sure + j + bool(below)))
        entering = (
            count * inside * r
            for (below, inside, count), r in zip(tie, rivals, strict=True)
            if below
        )
        profiles = sum(entering) // (j + 1)
    return [Fraction(total, scale).as_integer_ratio() for total in sums]
