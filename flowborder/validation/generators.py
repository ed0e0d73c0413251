"""Small random forms and markets, of the kinds on which algorithms tend to fail.

Feasible forms are mixtures of priority rules, worked out here from first principles. No generator
asks the code under test where the boundary is.
"""

import math
from collections.abc import Callable
from random import Random

from gmpy2 import mpq

from ..model.errors import InputError
from ..model.forms import Form, MultiItemForm, ReducedForm
from ..model.markets import Market
from ..model.numbers import ONE, ZERO
from ..model.population import is_integer
from ..model.text import quote

Matrix = list[list[mpq]]
Priority = list[list[tuple[int, int]]]  # groups of one bidder's types, strongest first

FEASIBLE_KINDS = (
    "interior",
    "face",
    "corner",
    "hair-inside",
    "ties",
    "rare",
    "impossible",
    "counts",
    "symmetric",
    "single-bidder",
    "single-type",
    "items",
)
FORM_KINDS = (*FEASIBLE_KINDS, "hair-outside", "arbitrary")
MARKET_KINDS = (
    "additive",
    "one-item",
    "counts",
    "degenerate",
    "units",
    "exclusive",
    "costs",
    "budgets",
)


def random_form(
    seed: int | Random | None = None,
    kind: str | None = None,
    *,
    feasible: bool = False,
    max_bidders: int = 3,
    max_types: int = 4,
) -> Form:
    """A random form of one of `FORM_KINDS`, to test Theorem 1 or a conjecture of your own.

    The first four kinds are feasible, "hair-outside" is not, and the others fall on either side
    unless `feasible` is set. Only the kind "items" gives a `MultiItemForm`.

    >>> import flowborder as fb
    >>> fb.check(random_form(7, "corner")).load
    Fraction(1, 1)
    """
    rng = seed if isinstance(seed, Random) else Random(seed)
    kind = _kind(rng, kind, FEASIBLE_KINDS if feasible else FORM_KINDS)
    probabilities, counts = _bidders(rng, kind, max_bidders, max_types)
    if kind != "items":
        allocations = _allocations(rng, kind, probabilities, counts, feasible)
        return ReducedForm(probabilities, allocations, counts)
    items = [_allocations(rng, kind, probabilities, counts, feasible) for _ in range(2)]
    cells = [list(zip(*rows, strict=True)) for rows in zip(*items, strict=True)]
    return MultiItemForm(probabilities, cells, counts)


def random_market(
    seed: int | Random | None = None,
    kind: str | None = None,
    *,
    max_bidders: int = 3,
    max_types: int = 4,
) -> Market:
    """A random market of one of `MARKET_KINDS`, to test Theorem 3 or a conjecture of your own.

    >>> len(random_market(7, "one-item").items)
    1
    """
    rng = seed if isinstance(seed, Random) else Random(seed)
    kind = _kind(rng, kind, MARKET_KINDS)
    like = {"degenerate": "impossible", "units": "rare"}.get(kind, kind)
    probabilities, counts = _bidders(rng, like, max_bidders, max_types)
    items = 1 if kind == "one-item" else rng.randint(1 + (kind == "exclusive"), 3)
    top = 2 if kind == "degenerate" else rng.choice([3, 9, 100])
    unit = mpq(10) ** rng.choice([-6, -2, 9]) if kind == "units" else ONE
    values = [
        [[unit * rng.randint(0, top) for _ in range(items)] for _ in row] for row in probabilities
    ]

    def has(option: str) -> bool:
        return kind == option or (kind in MARKET_KINDS[-3:] and rng.random() < 0.3)

    costs = [mpq(rng.randint(0, top), 2) for _ in range(items)]
    budgets = [rng.choice([None, *[mpq(rng.randint(0, 2 * top), 2)] * 3]) for _ in counts]
    return Market(
        probabilities,
        values,
        counts,
        exclusive=has("exclusive"),
        costs=costs if has("costs") else None,
        budgets=budgets if has("budgets") else None,
    )


def _kind(rng: Random, kind: str | None, kinds: tuple[str, ...]) -> str:
    if kind is not None and kind not in kinds:
        raise InputError(f"the kind must be one of {', '.join(kinds)}, not {quote(kind)}")
    return kind or rng.choice(kinds)


def _bidders(rng: Random, kind: str, max_bidders: int, max_types: int) -> tuple[Matrix, list[int]]:
    for name, limit in ("max_bidders", max_bidders), ("max_types", max_types):
        if not is_integer(limit) or limit < 1:
            raise InputError(f"{name} must be a whole number from 1 up, not {quote(limit)}")
    several = rng.randint(min(2, max_bidders), max_bidders)
    counts = {"single-bidder": [1], "symmetric": [several + rng.randint(0, 1)]}.get(kind)
    if kind == "counts":
        counts = [several, *[rng.randint(1, 2)] * (several < max_bidders)]
        counts = counts if len(counts) > 1 or several == 1 else [several - 1, 1]
    counts = counts or [1] * several
    rows = []
    for _ in counts:
        fewest = min(max_types, 1 + (kind == "hair-outside"))
        size = 1 if kind == "single-type" else rng.randint(fewest, max_types)
        weights = [mpq(rng.randint(1, 2 if kind == "ties" else 9)) for _ in range(size)]
        for t in range(1, size):
            if kind == "rare" and rng.random() < 0.5:
                weights[t] /= 10 ** rng.choice([3, 6, 9, 12])
            if kind == "impossible" and rng.random() < 0.5:
                weights[t] = ZERO
        rng.shuffle(weights)
        mass = sum(weights)
        rows.append([weight / mass for weight in weights])
    if kind == "ties" and rng.random() < 0.5:
        rows = [rows[0]] * len(rows)
    return rows, counts


def _allocations(
    rng: Random, kind: str, probabilities: Matrix, counts: list[int], feasible: bool
) -> Matrix:
    shape = kind
    if kind not in _SHAPES:
        shapes = list(_SHAPES)
        shape = rng.choice(shapes[:4] if feasible else [*shapes, "hair-outside", "hair-outside"])
    table = _SHAPES[shape](rng, _Rules(rng, probabilities, counts, ties=kind == "ties"))
    if kind == "impossible" and not feasible and rng.random() < 0.2:
        return [[x or mpq(1, 2) for x in row] for row in table]
    return table


class _Rules:
    """Draws priority rules for one set of bidders, and gives their reduced forms."""

    def __init__(self, rng: Random, probabilities: Matrix, counts: list[int], ties: bool) -> None:
        self.rng, self.probabilities, self.counts = rng, probabilities, counts
        self.groups: Priority = []
        for i, row in enumerate(probabilities):
            for k, t in enumerate(t for t, p in enumerate(row) if p):
                if ties and k and rng.random() < 0.4:
                    self.groups[-1].append((i, t))
                else:
                    self.groups.append([(i, t)])

    def shuffled(self, groups: Priority) -> Priority:
        return self.rng.sample(groups, len(groups))

    def served(self, groups: Priority, at_least: int) -> Priority:
        """A random order of the groups, which the seller interrupts half of the time."""
        stop = self.rng.choice([len(groups), self.rng.randint(at_least, len(groups))])
        return self.shuffled(groups)[:stop]

    def mixture(self, priorities: list[Priority]) -> Matrix:
        weights = [self.rng.randint(1, 5) for _ in priorities]
        table = [[ZERO] * len(row) for row in self.probabilities]
        for weight, priority in zip(weights, priorities, strict=True):
            outside = [ONE] * len(self.counts)
            for group in priority:
                i = group[0][0]
                mass, copies = sum(self.probabilities[i][t] for _, t in group), self.counts[i]
                before, outside[i] = outside[i], ONE
                rivals = math.prod(y**k for y, k in zip(outside, self.counts, strict=True))
                outside[i] = before - mass
                chance = rivals * (before**copies - outside[i] ** copies) / (copies * mass)
                for _, t in group:
                    table[i][t] += chance * weight / sum(weights)
        return table


def _scaled(table: Matrix, factor: mpq) -> Matrix:
    return [[x * factor for x in row] for row in table]


def _interior(rng: Random, rules: _Rules) -> Matrix:
    priorities = [rules.served(rules.groups, 0) for _ in range(rng.randint(1, 4))]
    return _scaled(rules.mixture(priorities), mpq(rng.randint(5, 19), 20))


def _corner(rng: Random, rules: _Rules) -> Matrix:
    return rules.mixture([rules.served(rules.groups, 1)])


def _face(rng: Random, rules: _Rules) -> Matrix:
    """Every rule in the mixture serves one set first, so that set is tight."""
    groups, split = rules.shuffled(rules.groups), rng.randint(1, len(rules.groups))
    return rules.mixture(
        [
            rules.shuffled(groups[:split]) + rules.served(groups[split:], 0)
            for _ in range(rng.randint(2, 4))
        ]
    )


def _hair(rng: Random) -> mpq:
    return mpq(1, 10 ** rng.choice([4, 9, 16, 30]))


def _hair_inside(rng: Random, rules: _Rules) -> Matrix:
    return _scaled(rng.choice([_corner, _face])(rng, rules), 1 - _hair(rng))


def _hair_outside(rng: Random, rules: _Rules) -> Matrix:
    if rng.random() < 0.3:
        return _scaled(rng.choice([_corner, _face])(rng, rules), 1 + _hair(rng))
    # A type takes a hair from the next in a priority rule. That breaks one inequality alone.
    priority = rules.shuffled(rules.groups)
    table = rules.mixture([priority])
    winners = [group for group in priority if table[group[0][0]][group[0][1]]]
    pair = winners[rng.randrange(max(1, len(winners) - 1)) :][:2]
    sizes = [sum(rules.counts[i] * rules.probabilities[i][t] for i, t in group) for group in pair]
    moved = _hair(rng) * min(s * table[g[0][0]][g[0][1]] for s, g in zip(sizes, pair, strict=True))
    for group, size, sign in zip(pair, sizes, (1, -1), strict=False):
        for i, t in group:
            table[i][t] += sign * moved / size
    return table


def _arbitrary(rng: Random, rules: _Rules) -> Matrix:
    steps, power = rng.choice([2, 4, 8, 20]), rng.randint(1, sum(rules.counts))
    return [
        [mpq(rng.randint(0, steps), steps) ** power if p else ZERO for p in row]
        for row in rules.probabilities
    ]


_SHAPES: dict[str, Callable[[Random, _Rules], Matrix]] = {
    "interior": _interior,
    "face": _face,
    "corner": _corner,
    "hair-inside": _hair_inside,
    "hair-outside": _hair_outside,
    "arbitrary": _arbitrary,
}
