"""The cutting-plane loop: solve, find violated lies and Border cuts, and solve again."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..model.columns import Floats, Indices
from .cuts import falling
from .relaxation import Iterate, Relaxation

_CUTS, _OTHER_CUTS, _LIES = 120, 24, 6  # the most that a round adds for an object, or for a type
_CUT_AGE, _LIE_AGE = 1, 3
_NEWEST_WEIGHT = 0.15
_MOST_IDLE_ROUNDS = 300
_CELLS = 2**21  # pairs of types looked at in one go


class Round(NamedTuple):
    """An iterate, with estimates of the bounds that it would give once made exact."""

    iterate: Iterate
    low: float
    high: float


def rounds(relaxation: Relaxation, between: Callable[[], object]) -> Iterator[Round]:
    """Ends when no row is violated, or when the objective has long stopped falling."""
    program, chains, values = relaxation.program, relaxation.chains, relaxation.values
    _add_lies(relaxation, _neighbours(relaxation))
    for r, grades in enumerate(program.objects):
        order = falling((values - relaxation.costs)[:, grades].max(axis=1))
        _add_cuts(relaxation, r, order, 2 * chains.caps(), _CUTS // 3)
    mean, lowest, idle = None, np.inf, 0
    while idle < _MOST_IDLE_ROUNDS:
        iterate = relaxation.solve(between)
        chances = iterate.chances
        mean = chances if mean is None else mean + _NEWEST_WEIGHT * (chances - mean)
        profit = chains.masses @ (
            ((values - relaxation.costs) * chances).sum(1) - iterate.utilities
        )
        idle = 0 if profit < lowest - 1e-10 * abs(profit) else idle + 1
        lowest = min(lowest, profit)
        lies, mix = _violated_lies(relaxation, iterate)
        scores = _virtual_values(relaxation, iterate)
        high, load = relaxation.budgets @ iterate.budget_duals[relaxation.limited], 1.0
        # While the objective stands still, rows are kept ever longer, so that none can cycle.
        relaxation.lies.forget(_LIE_AGE + 2 * idle)
        relaxation.cuts.forget(_CUT_AGE + idle)
        added = _add_lies(relaxation, lies)
        for r, grades in enumerate(program.objects):
            own, score = chances[:, grades].sum(axis=1), scores[:, grades].max(axis=1).clip(0)
            smooth = chains.keys(mean[:, grades].sum(axis=1))
            # The optimum's tight sets are the level sets of its virtual values.
            order = np.lexsort((-smooth, -score.round(9)))
            found = _add_cuts(relaxation, r, order, own, _CUTS)
            found += _add_cuts(relaxation, r, falling(smooth), own, _OTHER_CUTS)
            if idle or not found:
                found += _add_cuts(relaxation, r, falling(chains.keys(own)), own, _OTHER_CUTS)
            added += found
            high += score[order] @ np.diff(chains.available(order), prepend=0)
            load = max(load, chains.load(own + mix * values[:, grades].sum(axis=1).clip(0, 16)))
        yield Round(iterate, float(profit / load), float(high))
        if not added:
            return


def _blocks(relaxation: Relaxation) -> Iterator[tuple[Indices, slice]]:
    """Some of a bidder's classes, and all of them."""
    for own in relaxation.program.bidders:
        classes = np.arange(own.start, own.stop)
        pieces = 1 + len(classes) ** 2 * relaxation.program.items // _CELLS
        yield from ((part, own) for part in np.array_split(classes, min(pieces, len(classes))))


def _neighbours(relaxation: Relaxation) -> Indices:
    """Each class with its nearest classes."""
    values, owner, pairs = relaxation.values, relaxation.chains.owner, []
    if values.shape[1] == 1:
        # With one item the steps between neighbouring values imply all the other rows.
        order = np.lexsort((values[:, 0], owner))
        steps = np.column_stack((order[1:], order[:-1]))[np.diff(owner) == 0]
        return np.concatenate((steps, steps[:, ::-1]))
    for part, own in _blocks(relaxation):
        distances = ((values[part, None] - values[own]) ** 2).sum(axis=2)
        nearest = np.argsort(distances, axis=1, kind="stable")[:, : 2 * values.shape[1] + 1]
        pairs.append(np.column_stack((part.repeat(nearest.shape[1]), own.start + nearest.ravel())))
    found = np.concatenate(pairs)
    return np.asarray(found[found[:, 0] != found[:, 1]])


def _violated_lies(relaxation: Relaxation, iterate: Iterate) -> tuple[Indices, float]:
    """Each class's steepest lies, and how much of a strictly truthful auction would cure all."""
    values, sizes, utilities = relaxation.values, relaxation.sizes, iterate.utilities
    payments = (values * iterate.chances).sum(axis=1) - utilities
    pairs, mix = [], 0.0
    for part, own in _blocks(relaxation):
        gains = values[part] @ iterate.chances[own].T - payments[own] - utilities[part, None]
        t, s = np.nonzero(gains > relaxation.tolerance * np.maximum(sizes[part, None], sizes[own]))
        slopes = gains[t, s] / (((values[part[t]] - values[own][s]) ** 2).sum(axis=1) + 1e-100)
        order = np.lexsort((-slopes, t))
        order = order[np.arange(len(t)) - np.searchsorted(t, t) < _LIES]
        pairs.append(np.column_stack((part[t[order]], own.start + s[order])))
        mix = max(mix, 2 * slopes.max(initial=0))
    return np.concatenate(pairs), mix


def _virtual_values(relaxation: Relaxation, iterate: Iterate) -> Floats:
    """The dual's virtual values, net of costs."""
    values, masses, (t, s) = relaxation.values, relaxation.chains.masses[:, None], iterate.lies.T
    rents = iterate.budget_duals[:, None] * values
    np.add.at(rents, s, iterate.flows[:, None] * (values[t] - values[s]))
    with np.errstate(over="ignore"):
        return np.asarray((values - relaxation.costs - rents / masses).clip(-1e100, 1e100))


def _add_lies(relaxation: Relaxation, pairs: Indices) -> int:
    code = relaxation.program.size, 1
    new = pairs[~np.isin(pairs @ code, relaxation.lies["pair"] @ code)]
    relaxation.lies.add(len(new), pair=new)
    return len(new)


def _add_cuts(relaxation: Relaxation, r: int, order: Indices, chances: Floats, most: int) -> int:
    def codes(sets: Any) -> list[bytes]:
        return [row.tobytes() for row in np.packbits(sets, axis=1)]

    pool = relaxation.cuts
    sets, available = relaxation.chains.violated(order, chances, most, relaxation.tolerance)
    known = set(codes(pool["set"][pool["object"] == r]))
    new = [k for k, code in enumerate(codes(sets)) if code not in known]
    pool.add(len(new), set=sets[new], object=np.full(len(new), r), available=available[new])
    return len(new)
