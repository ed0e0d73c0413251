"""A linear program for OR-Tools' GLOP, built in bulk."""

import math
import time
from typing import Any, NamedTuple

import numpy as np

from ..model.columns import Floats, Indices
from ..model.errors import SolverError

TIME_LIMIT = 300

# GLOP can give up on a solvable program, and often succeeds with other settings.
_SETTINGS = (
    "",
    "use_dual_simplex: true",
    "use_preprocessing: false",
    "use_preprocessing: false use_scaling: false",
)


class Solution(NamedTuple):
    values: Floats
    duals: Floats


class Program:
    """Maximises. Variables and rows are added as arrays, and named by arrays of indices."""

    def __init__(self) -> None:
        from ortools.linear_solver import linear_solver_pb2

        self._messages: Any = linear_solver_pb2
        self._request = self._messages.MPModelRequest()
        self._request.solver_type = self._messages.MPModelRequest.GLOP_LINEAR_PROGRAMMING
        self._model = self._request.model
        self._model.maximize = True

    def variables(self, gains: Any, low: float = 0.0, high: Any = math.inf) -> Indices:
        """One variable for each entry of `gains`, its coefficient in the objective."""
        first, (gains, high) = len(self._model.variable), np.broadcast_arrays(gains, high)
        for gain, cap in zip(gains.ravel().tolist(), high.ravel().tolist(), strict=True):
            self._model.variable.add(lower_bound=low, upper_bound=cap, objective_coefficient=gain)
        return np.arange(first, first + gains.size).reshape(gains.shape)

    def rows(self, variables: Any, coefficients: Any, low: float, high: float) -> Indices:
        """One constraint for each row of `variables`, which must not repeat a variable."""
        first = len(self._model.constraint)
        matrices = [np.atleast_2d(m).tolist() for m in np.broadcast_arrays(variables, coefficients)]
        for indices, values in zip(*matrices, strict=True):
            self._model.constraint.add(
                var_index=indices, coefficient=values, lower_bound=low, upper_bound=high
            )
        return np.arange(first, len(self._model.constraint))

    def solve(self) -> Solution:
        from ortools.linear_solver.pywraplp import Solver

        response, deadline = self._messages.MPSolutionResponse(), time.monotonic() + TIME_LIMIT
        for settings in _SETTINGS:
            self._request.solver_time_limit_seconds = max(deadline - time.monotonic(), 0.01)
            self._request.solver_specific_parameters = settings
            Solver.SolveWithProto(self._request, response)
            if response.status == self._messages.MPSOLVER_OPTIMAL:
                return Solution(np.array(response.variable_value), np.array(response.dual_value))
            if response.status in (
                self._messages.MPSOLVER_FEASIBLE,
                self._messages.MPSOLVER_NOT_SOLVED,
            ):
                raise SolverError(f"GLOP did not finish within {TIME_LIMIT} seconds")
        raise SolverError(
            f"GLOP ended as {self._messages.MPSolverResponseStatus.Name(response.status)}"
        )
