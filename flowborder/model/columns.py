"""One number for each type of each bidder, held flat, as floats or exactly."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from functools import cached_property
from typing import Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from .errors import InputError
from .limits import MAX_TYPES
from .numbers import exact, nearest_float
from .text import quote

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]


class Column:
    """Numbers in two spellings, each worked out when first read.

    `floats[k]` is the float nearest to `exact[k]`, and is 0 only if that is 0.
    """

    def __init__(self, values: Floats | list[mpq]) -> None:
        self._values = values

    def __len__(self) -> int:
        return len(self._values)

    def __reduce__(self) -> tuple[Any, ...]:
        return Column, (self._values,)

    @cached_property
    def floats(self) -> Floats:
        values = self._values
        if not isinstance(values, np.ndarray):
            values = np.fromiter(map(nearest_float, values), np.float64, len(values))
        values.flags.writeable = False
        return values

    @cached_property
    def exact(self) -> list[mpq]:
        return self.part(0, len(self)) if isinstance(self._values, np.ndarray) else self._values

    def part(self, start: int, stop: int) -> list[mpq]:
        """`exact[start:stop]`, without converting the rest."""
        if not isinstance(self._values, np.ndarray) or "exact" in self.__dict__:
            return self.exact[start:stop]
        floats = self._values[start:stop].tolist()
        meaning = {value: exact(value) for value in set(floats)}
        return [meaning[value] for value in floats]

    def at(self, position: int) -> mpq:
        return self.part(position, position + 1)[0]


def is_list(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set)


def as_list(value: Any, what: str) -> Any:
    """`value` as a list, tuple or array. `what` describes it in the error."""
    if isinstance(value, list | tuple):
        return value
    if not is_list(value):
        raise InputError(f"{what} must be a list, not {quote(value)}")
    if np.ma.is_masked(value):
        raise InputError(f"{what} has masked entries")
    return np.asarray(value) if hasattr(value, "__array__") else list(value)


def frame_columns(tables: Any) -> list[Any] | None:
    """The column names, if the bidders' tables are DataFrames. Items go by position."""
    named = [list(table.columns) for table in tables if hasattr(table, "columns")]
    for names in named:
        if names != named[0]:
            raise InputError(
                f"one DataFrame has the columns {quote(named[0])} and another {quote(names)}. "
                "Give them the same, in the same order"
            )
    return named[0] if named else None


def as_rows(table: Any, what: str) -> tuple[Any, Indices]:
    """A table's rows, one for each bidder, and their lengths."""
    table = as_list(table, what)
    if isinstance(table, np.ndarray) and table.ndim > 1:
        sizes = np.full(len(table), table.shape[1], np.int64)
    else:
        table = [as_list(row, f"{what}[{i}], one bidder's types,") for i, row in enumerate(table)]
        sizes = np.fromiter(map(len, table), np.int64, len(table))
    if sizes.sum() > MAX_TYPES:
        raise InputError(f"{what} has {sizes.sum():,} types, past the limit of {MAX_TYPES:,}")
    return table, sizes


def read_column(rows: Any, where: Callable[[int], str]) -> Column:
    """Read rows of numbers, end to end. `where` names a flat position in errors."""
    floats = _as_floats(rows)
    if floats is None:
        return Column(_as_exact((value for row in rows for value in row), where))
    if not np.isfinite(floats).all():
        position = int(np.argmin(np.isfinite(floats)))
        raise InputError(f"{where(position)}: {floats[position]} is not a finite number")
    return Column(floats)


def _as_floats(rows: Any) -> Floats | None:
    """A flat copy, if every entry is a double or an integer that a double holds."""
    if isinstance(rows, np.ndarray) and rows.ndim == 2 and rows.dtype == np.float64:
        return rows.flatten()
    if not all(map(_all_doubles, rows)):
        return None
    return np.concatenate(rows, dtype=np.float64)


def _all_doubles(row: Sequence[Any]) -> bool:
    if isinstance(row, np.ndarray):
        return row.ndim == 1 and row.dtype == np.float64
    return all(isinstance(x, float) or (type(x) is int and abs(x) < 10**15) for x in row)


def _as_exact(values: Iterable[object], where: Callable[[int], str]) -> list[mpq]:
    column: list[mpq] = []
    try:
        for value in values:
            column.append(exact(value))
    except InputError as error:
        raise InputError(f"{where(len(column))}: {error}") from None
    return column
