"""The reduced form of a tournament."""

from fractions import Fraction
from itertools import accumulate
from typing import Any, NamedTuple

from .problem import Problem
from .reading import (
    MAX_EXACT_BITS,
    TooLarge,
    add,
    array,
    fields,
    index,
    integer,
    number,
    numbers,
    require,
)

MAX_ROUNDS = 200

_ZERO = Fraction(0)


class _Side(NamedTuple):
    """One entrant of a match: each class's chance to win it, and the class that it goes on in."""

    node: int
    advances: list[Fraction]
    pools: list[int]


def tournament_form(problem: Problem, rule: Any) -> list[tuple[int, int]]:
    """Each type's allocation as a numerator and a denominator."""
    classes, matches, keep = fields(rule, "a tournament", "classes", "matches", "keep")
    bidders = len(problem.counts)
    keys = "left", "right", "left_pools", "right_pools", "cuts"
    matches = [fields(match, "a match", *keys) for match in array(matches, "the matches")]
    _check_bracket(problem, [match[:2] for match in matches])
    classes = array(classes, "the classes", bidders)
    masses = [
        _enter(row, chances) for row, chances in zip(classes, problem.probabilities, strict=True)
    ]
    played = []
    for left, right, left_pools, right_pools, cuts in matches:
        advances = _play(masses[left], masses[right], cuts)
        size = len(masses[left]) + len(masses[right])
        sides = [
            _Side(
                node,
                chances,
                [index(k, size, "a pool") for k in array(pools, "pools", len(chances))],
            )
            for node, chances, pools in zip(
                (left, right), advances, (left_pools, right_pools), strict=True
            )
        ]
        arrivals: list[list[Fraction]] = [
            [] for _ in range(1 + max(sides[0].pools + sides[1].pools))
        ]
        for side in sides:
            for mass, chance, pool in zip(
                masses[side.node], side.advances, side.pools, strict=True
            ):
                arrivals[pool].append(mass * chance)
        masses.append(_short(list(map(add, arrivals))))
        played.append(sides)

    wins = {len(masses) - 1: numbers(keep, "keep", len(masses[-1]))}
    require(all(0 <= p <= 1 for p in wins[len(masses) - 1]), "a chance to keep is not from 0 to 1")
    for node in reversed(range(bidders, len(masses))):
        for side in played[node - bidders]:
            own = _short(
                [p * wins[node][k] for p, k in zip(side.advances, side.pools, strict=True)]
            )
            require(wins.setdefault(side.node, own) == own, "copies of a bidder fare differently")
    chances = [wins[i][c] if c >= 0 else _ZERO for i, row in enumerate(classes) for c in row]
    return [chance.as_integer_ratio() for chance in chances]


def _check_bracket(problem: Problem, matches: list[list[Any]]) -> None:
    """Every match leads to the final, and each bidder is seated once for each of its copies."""
    bidders = len(problem.counts)
    rounds = [0] * bidders
    for pair in matches:
        rounds.append(1 + max(rounds[index(node, len(rounds), "an entrant")] for node in pair))
    require(max(rounds) <= MAX_ROUNDS, f"the bracket has more than {MAX_ROUNDS} rounds")
    seats = [0] * (len(rounds) - 1) + [1]
    for node in reversed(range(bidders, len(rounds))):
        for entrant in matches[node - bidders]:
            seats[entrant] += seats[node]
    require(all(seats) and seats[:bidders] == problem.counts, "the bracket misseats the bidders")


def _enter(classes: Any, probabilities: list[Fraction]) -> list[Fraction]:
    """The mass of each class of one bidder. Only an impossible type may stay out, as -1."""
    members: dict[int, list[Fraction]] = {}
    for entry, chance in zip(
        array(classes, "classes", len(probabilities)), probabilities, strict=True
    ):
        if integer(entry, "a class") != -1 or chance:
            members.setdefault(index(entry, len(probabilities), "a class"), []).append(chance)
    return [add(members.get(entry, [])) for entry in range(max(members) + 1)]


def _play(left: list[Fraction], right: list[Fraction], cuts: Any) -> list[list[Fraction]]:
    """A left class that draws the cut c loses to the first c right classes."""
    stronger = list(accumulate(right, initial=_ZERO))
    drawn: list[list[Fraction]] = [[] for _ in stronger]
    advances = []
    for mass, row in zip(left, array(cuts, "cuts", len(left)), strict=True):
        pairs = [array(pair, "a cut and its chance", 2) for pair in array(row, "a class's cuts")]
        draws = [(index(c, len(stronger), "a cut"), number(p, "a cut's chance")) for c, p in pairs]
        chances = [chance for _, chance in draws]
        require(add(chances) == 1 and min(chances) >= 0, "a class's cuts are no distribution")
        advances.append(1 - add([chance * stronger[cut] for cut, chance in draws]))
        for cut, chance in draws:
            drawn[cut].append(mass * chance)
    losses = accumulate(_short(list(map(add, drawn[:-1]))))
    return [advances, [1 - loss for loss in losses]]


def _short(values: list[Fraction]) -> list[Fraction]:
    if any(value.denominator.bit_length() > MAX_EXACT_BITS for value in values):
        raise TooLarge(f"the rule needs numbers of more than {MAX_EXACT_BITS:,} bits")
    return values
