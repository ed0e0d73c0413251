"""Some of the LP's rows, in floats, solved by HiGHS from the last basis."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import product
from typing import Any, NamedTuple

import highspy
import numpy as np
from gmpy2 import mpq

from ..model.columns import Floats, Indices
from ..model.errors import SolverError
from ..model.numbers import total
from .cuts import Chains, parents
from .program import Program, Row

_TOLERANCES = 1e-10, 1e-9, 1e-8, 1e-7  # from the finest that HiGHS takes to its default
_LOWER, _BASIC, _UPPER = range(3)
_STATUSES = np.array([highspy.HighsBasisStatus(k) for k in range(5)], object)
_PIVOTS_AT_A_TIME = 4000  # Python sees Ctrl-C only between calls to HiGHS
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_iteration_limit": _PIVOTS_AT_A_TIME,
    # Devex weights cost nothing to restart, and the model is passed anew each round.
    "simplex_dual_edge_weight_strategy": 1,
}


class Iterate(NamedTuple):
    """A solution in the relaxation's `unit`, with the duals of its lies and budgets."""

    chances: Floats
    utilities: Floats
    lies: Indices
    flows: Floats
    budget_duals: Floats


@contextmanager
def borrowed_threads() -> Iterator[None]:
    """HiGHS fixes its number of threads at its first run. The caller's own LP must stay free to."""
    started = highspy.Highs.getThreadSchedulerNumThreads()
    try:
        yield
    finally:
        if not started:
            highspy.Highs.resetThreadScheduler(True)


class Pool:
    """Rows of one kind: named columns of data, a basis status, and the rounds spent slack."""

    def __init__(self, **columns: Any) -> None:
        self.columns = columns | {"status": np.zeros(0, int), "age": np.zeros(0, int)}

    def __getitem__(self, name: str) -> Any:
        return self.columns[name]

    def __len__(self) -> int:
        return len(self["age"])

    def add(self, number: int, **columns: Any) -> None:
        columns |= {"status": np.full(number, _BASIC), "age": np.zeros(number, int)}
        self.columns = {k: np.concatenate((v, columns[k])) for k, v in self.columns.items()}

    def record(self, status: Indices, slack: Any) -> None:
        age = np.where((status == _BASIC) & slack, self["age"] + 1, 0)
        self.columns.update(status=status, age=age)

    def forget(self, older_than: int) -> None:
        kept = self["age"] <= older_than
        self.columns = {name: column[kept] for name, column in self.columns.items()}


class Relaxation:
    """Columns: the program's variables, and for each cut its promised / available.

    Rows: the lies, the budgets, and for each cut an equation that builds its column from a similar
    cut's. That keeps the matrix sparse, though every cut is dense.
    """

    def __init__(self, program: Program) -> None:
        self.program, self.chains = program, Chains(program)
        best = [p * max(row) for p, row in zip(program.masses, program.values, strict=True)]
        self.unit: mpq = max(total(best[own]) for own in program.bidders) or mpq(1)
        self.values = np.array([self._scaled(row) for row in program.values])
        # A type far above the usual values has its utility and its lies scaled down.
        self.sizes = np.maximum(1, self.values.max(axis=1) / 16)
        self.costs = self._scaled(program.costs)
        budgets = [program.budgets[i] for i in program.owner]
        self.limited = np.flatnonzero([budget is not None for budget in budgets])
        self.budgets = self._scaled([budgets[c] * program.counts[c] for c in self.limited])
        self.lies = Pool(pair=np.zeros((0, 2), int))
        self.cuts = Pool(
            set=np.zeros((0, program.size), bool), object=np.zeros(0, int), available=np.zeros(0)
        )
        # HiGHS takes no tolerance below 1e-10, but bounds and costs can be magnified instead.
        self.zoom, self._tolerance = 1.0, _TOLERANCES[0]
        self._columns: Indices | None = None
        self._budget_rows = np.full(len(self.limited), _BASIC)
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)

    @property
    def tolerance(self) -> float:
        """Twice the solver's, so that a row in the model never counts as violated."""
        return 2 * self._tolerance / self.zoom

    def _scaled(self, amounts: Any) -> Floats:
        return np.array([float(min(amount / self.unit, 10**14)) for amount in amounts])

    def solve(self, between: Callable[[], object]) -> Iterate:
        """`between` is called before every batch of pivots, and may raise to stop the work."""
        model, highs, statuses = self._model(), self._highs, highspy.HighsModelStatus
        # The model is scaled already. Where that fails, HiGHS scales it and starts afresh. Values
        # of very unlike sizes can defeat both, and then a coarser answer is better than none.
        usable = [each for each in _TOLERANCES if each >= self._tolerance]
        for self._tolerance, warm in product(usable, (True, False)):
            highs.setOptionValue("primal_feasibility_tolerance", self._tolerance)
            highs.setOptionValue("dual_feasibility_tolerance", self._tolerance)
            highs.setOptionValue("small_matrix_value", 1e-12 if self._tolerance < 1e-9 else 1e-9)
            highs.setOptionValue("simplex_scale_strategy", 0 if warm else 2)
            highs.passModel(model)
            if warm and self._columns is not None:
                highs.setBasis(self._basis(self._columns))
            for _ in range(2 + 50 * (model.num_row_ + model.num_col_) // _PIVOTS_AT_A_TIME):
                between()
                highs.run()
                if highs.getModelStatus() != statuses.kIterationLimit:
                    break
            if highs.getModelStatus() == statuses.kOptimal:
                return self._read()
        raise SolverError(f"HiGHS ended as {highs.modelStatusToString(highs.getModelStatus())}")

    def tight_rows(self) -> list[Row]:
        """The rows that define the last vertex."""
        if self._columns is None:
            return []
        items, tight = self.program.items, self.cuts["status"] != _BASIC
        cuts = zip(self.cuts["object"][tight].tolist(), self.cuts["set"][tight], strict=True)
        lies = self.lies["pair"][self.lies["status"] != _BASIC]
        return [
            *(Row("low", (v,)) for v in np.flatnonzero(self._columns == _LOWER).tolist()),
            *(
                Row("cap", divmod(v, items))
                for v in np.flatnonzero(self._columns == _UPPER).tolist()
            ),
            *(Row("lie", tuple(pair)) for pair in lies.tolist()),
            *(Row("budget", (c,)) for c in self.limited[self._budget_rows != _BASIC].tolist()),
            *(Row("cut", (r, *np.flatnonzero(members).tolist())) for r, members in cuts),
        ]

    @property
    def _weight(self) -> float:
        """Brings the objective's coefficients near 1, where the dual tolerance is meant to work."""
        return self.zoom * self.program.size / len(self.program.bidders)

    def _model(self) -> Any:
        program, masses, cuts = self.program, self.chains.masses, len(self.cuts)
        inequalities, model = len(self.lies) + len(self.limited), highspy.HighsLp()
        model.num_col_, model.num_row_ = program.variables + cuts, inequalities + cuts
        gains = (masses[:, None] * (self.values - self.costs)).ravel()
        model.col_cost_ = (
            np.concatenate((-gains, masses * self.sizes, np.zeros(cuts))) * self._weight
        )
        model.col_lower_ = np.append(np.zeros(program.variables), np.full(cuts, -np.inf))
        caps = self.chains.caps().repeat(program.items)
        model.col_upper_ = (
            np.concatenate((caps, np.full(program.size, np.inf), np.ones(cuts))) * self.zoom
        )
        model.row_lower_ = (
            np.concatenate((np.zeros(len(self.lies)), -self.budgets, np.zeros(cuts))) * self.zoom
        )
        model.row_upper_ = np.append(np.full(inequalities, np.inf), np.zeros(cuts))
        parts = [[a.ravel() for a in np.broadcast_arrays(*each)] for each in self._entries()]
        rows, columns, values = map(np.concatenate, zip(*parts, strict=True))
        order = np.flatnonzero(values)
        order = order[np.argsort(columns[order], kind="stable")]
        matrix: Any = model.a_matrix_
        matrix.start_ = np.searchsorted(columns[order], np.arange(model.num_col_ + 1))
        matrix.index_, matrix.value_ = rows[order], values[order]
        return model

    def _entries(self) -> list[tuple[Any, Any, Any]]:
        """The matrix as (rows, columns, values), which broadcast against each other."""
        program, values, limited = self.program, self.values, self.limited[:, None]
        items, utilities = np.arange(program.items), program.size * program.items
        t, s = self.lies["pair"].T
        lie = np.arange(len(t))[:, None]
        budget = len(t) + np.arange(len(limited))[:, None]
        sets, objects, available = (self.cuts[k] for k in ("set", "object", "available"))
        first, cuts, parent = len(t) + len(limited), np.arange(len(sets)), parents(sets, objects)
        built = cuts[parent >= 0]
        changes = sets.astype(np.int8)
        changes[built] -= sets[parent[built]]
        cut, c = np.nonzero(changes)
        shares = changes[cut, c] * self.chains.masses[c] / available[cut]
        grades = np.array(program.objects)[objects[cut]]
        sizes = self.sizes[self.lies["pair"]]
        scales = sizes.max(axis=1, keepdims=True)
        return [
            (lie, utilities + self.lies["pair"], sizes / scales * [1, -1]),
            (lie, s[:, None] * program.items + items, (values[s] - values[t]) / scales),
            (budget, utilities + limited, self.sizes[limited]),
            (budget, limited * program.items + items, -values[self.limited]),
            (first + cut[:, None], c[:, None] * program.items + grades, shares[:, None]),
            (first + cuts, program.variables + cuts, -1.0),
            (
                first + built,
                program.variables + parent[built],
                available[parent[built]] / available[built],
            ),
        ]

    def _basis(self, columns: Indices) -> Any:
        basis = highspy.HighsBasis()
        basis.col_status = _STATUSES[np.append(columns, self.cuts["status"])].tolist()
        rows = self.lies["status"], self._budget_rows, np.full(len(self.cuts), _LOWER)
        basis.row_status = _STATUSES[np.concatenate(rows)].tolist()
        basis.valid = basis.alien = True  # HiGHS repairs an alien basis that is singular
        return basis

    def _read(self) -> Iterate:
        program, basis, solution = self.program, self._highs.getBasis(), self._highs.getSolution()
        ends = np.cumsum([len(self.lies), len(self.limited)])
        columns = np.array([status.value for status in basis.col_status])
        rows = np.array([status.value for status in basis.row_status], int)
        lies, self._budget_rows, equations = np.split(rows, ends)
        self._columns, cuts = np.split(columns, [program.variables])
        self.lies.record(lies, np.array(solution.row_value)[: ends[0]] > self._tolerance)
        self.cuts.record(np.where(equations == _BASIC, _BASIC, cuts), True)
        flows, limits, _ = np.split(np.maximum(solution.row_dual, 0) / self._weight, ends)
        budget_duals = np.zeros(program.size)
        budget_duals[self.limited] = limits
        point = np.maximum(solution.col_value, 0)[: program.variables] / self.zoom
        chances = point[: -program.size].reshape(program.size, program.items)
        utilities, pairs = point[-program.size :] * self.sizes, self.lies["pair"]
        return Iterate(
            chances, utilities, pairs, flows / self.sizes[pairs].max(axis=1), budget_duals
        )
