"""Border's inequalities as cuts, in floats. Nothing here decides a verdict."""

from typing import Any

import numpy as np

from ..model.columns import Floats, Indices
from .program import Program

_NEIGHBOURS = 40


class Chains:
    """Orders of the classes, and Border's inequality along them."""

    def __init__(self, program: Program) -> None:
        self.masses = np.maximum(np.array(list(map(float, program.masses))), 1e-300)
        self.owner, self.counts = np.array(program.owner), np.array(program.counts, float)
        starts = np.array([own.start for own in program.bidders])
        self._cells = self.owner, np.arange(program.size) - starts[self.owner]

    def _tails(self, order: Indices) -> Floats:
        """For each class, its own mass and that of its bidder's classes later in `order`."""
        grouped = order[np.argsort(self.owner[order], kind="stable")]
        table = np.zeros([index.max() + 1 for index in self._cells])
        table[self._cells] = self.masses[grouped]
        tails = np.empty(len(order))
        tails[grouped] = np.cumsum(table[:, ::-1], axis=1)[:, ::-1][self._cells]
        return tails

    def keys(self, chances: Floats) -> Floats:
        """The shaded allocations, from the LP's variables."""
        return np.asarray(chances / self.counts * self._tails(falling(chances)))

    def available(self, order: Indices) -> Floats:
        """For each prefix of `order`, the chance that one of its classes shows up."""
        return np.asarray(-np.expm1(np.cumsum(self._logs(self._tails(order))[order])))

    def caps(self) -> Floats:
        """The most that each class can get."""
        return np.asarray(-np.expm1(self._logs(1.0)) / self.masses)

    def _logs(self, tails: Any) -> Any:
        with np.errstate(divide="ignore"):
            return self.counts * np.log1p(-np.minimum(self.masses / tails, 1))

    def load(self, chances: Floats) -> float:
        order = falling(self.keys(chances))
        return float((np.cumsum((self.masses * chances)[order]) / self.available(order)).max())

    def violated(self, order: Indices, chances: Floats, most: int, slack: float) -> tuple[Any, Any]:
        """Up to `most` violated prefixes, spread along `order`: as sets, and what is available."""
        available = self.available(order)
        excess = np.cumsum((self.masses * chances)[order]) - available
        ends = np.flatnonzero(excess > slack * available)
        if len(ends) > most:
            ends = np.array([part[np.argmax(excess[part])] for part in np.array_split(ends, most)])
        return np.argsort(order) <= ends[:, None], available[ends]


def falling(keys: Floats) -> Indices:
    return np.argsort(-keys, kind="stable")


def parents(sets: Any, objects: Indices) -> Indices:
    """For each cut, a smaller one of the same object that differs little from it, or -1."""
    sizes = sets.sum(axis=1)
    order = np.lexsort((sizes, objects))
    words = np.packbits(np.pad(sets[order], ((0, 0), (0, -sets.shape[1] % 64))), axis=1)
    words, objects = np.ascontiguousarray(words).view(np.uint64), objects[order]
    shortest, chosen = sizes[order], np.full(len(sets), -1)
    for back in range(1, min(_NEIGHBOURS, len(sets))):
        distance = np.bitwise_count(words[back:] ^ words[:-back]).sum(axis=1) + 2
        better = (distance < shortest[back:]) & (objects[back:] == objects[:-back])
        shortest[back:][better], chosen[back:][better] = distance[better], order[:-back][better]
    return chosen[np.argsort(order)]
