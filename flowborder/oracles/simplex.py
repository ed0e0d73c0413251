"""A textbook simplex method in exact numbers, for the order oracle's small systems."""

from typing import Any

import numpy as np
from gmpy2 import mpq


def non_negative_solution(matrix: Any, right: Any) -> list[mpq] | None:
    """Some x >= 0 with matrix @ x == right, or None if there is none."""
    height, width = matrix.shape
    rows = np.column_stack((matrix, right)) * np.where(right < 0, mpq(-1), mpq(1))[:, None]
    # Phase one: the last row is the sum of the artificial variables, which must fall to 0.
    tableau, basis = np.vstack((rows, rows.sum(axis=0))), list(range(-height, 0))
    stalled = 0
    while tableau[-1, -1] and len(gaining := np.flatnonzero(tableau[-1, :-1] > 0)):
        # Bland's rule, which cannot cycle, takes over when the steepest one stalls.
        column = gaining[0 if stalled > height else np.argmax(tableau[-1, gaining])]
        ratio, _, row = min(
            (tableau[k, -1] / tableau[k, column], basis[k], k)
            for k in np.flatnonzero(tableau[:-1, column] > 0)
        )
        stalled, basis[row] = 0 if ratio else stalled + 1, column
        used, pivot = np.flatnonzero(tableau[row]), tableau[row] / tableau[row, column]
        touched = np.flatnonzero(tableau[:, column])
        tableau[np.ix_(touched, used)] -= np.outer(tableau[touched, column], pivot[used])
        tableau[row] = pivot
    if tableau[-1, -1]:
        return None
    values = dict(zip(basis, tableau[:-1, -1], strict=True))
    return [values.get(column, mpq(0)) for column in range(width)]
