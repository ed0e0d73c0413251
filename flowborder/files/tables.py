"""A reduced form or a market from a table with one row for each bidder and type."""

import re
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from gmpy2 import mpq

from ..model.errors import InputError, InputWarning
from ..model.forms import Form, MultiItemForm, ReducedForm
from ..model.limits import MAX_TYPES
from ..model.markets import Market
from ..model.numbers import exact, total
from ..model.population import read_count
from ..model.text import quote
from . import header
from .cells import DATE_ADVICE, NumberReader
from .grids import FORMULA_ERROR, Grid, Percentage, Row
from .header import Field, fold, tidy
from .rows import data_rows, find_header, is_blank

_TOTAL = re.compile(r"(?:.* )?(?:totals?|sum|subtotal|summe|gesamt)|total .*|all|overall")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_DATE_SERIALS = 36_526, 55_153  # the years 2000 to 2050, as a spreadsheet numbers days


def read_table(grid: Grid, kind: str | None, normalize: bool) -> Form | Market:
    fields, titles = find_header(grid.rows)
    roles = {field.role for field in fields}
    is_market = "allocation" not in roles or (kind == "market" and "value" in roles)
    if kind is None and {"allocation", "value"} <= roles:
        message = "the table has both allocations and values, and was read as a reduced form"
        warnings.warn(message, InputWarning, stacklevel=4)
    wanted = ["bidder", "type", "count", "probability"]
    wanted += ["value", "budget", "cost", "exclusive"] if is_market else ["allocation"]
    chosen = {role: header.select(fields, role) for role in wanted}
    # Beside a plain `value` column, another such title is no further item.
    open_roles = [role for role, group in chosen.items() if all(field.item for field in group)]
    recognised = {field.position for field in fields}
    for title in (str(title) for k, title in enumerate(titles) if k not in recognised):
        header.warn_if_telling(title, "column", open_roles)
    table = _Table(grid, titles, chosen)
    return table.market(normalize) if is_market else table.form(normalize)


def _shows_percent(cell: Any) -> bool:
    return isinstance(cell, Percentage) or "%" in str(cell)


def _label(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return tidy(str(cell))


class _Table:
    """The cells of the recognised columns, with the rows grouped by bidder."""

    def __init__(self, grid: Grid, titles: Sequence[Any], fields: dict[str, list[Field]]) -> None:
        self.fields = fields
        self.cells: dict[Field, list[Any]] = {f: [] for group in fields.values() for f in group}
        self.numbers: list[Any] = []
        self._collect(grid.rows, titles)
        texts = {"bidder", "type", "exclusive"}
        numeric = [cells for field, cells in self.cells.items() if field.role not in texts]
        self.reader = NumberReader(numeric, grid.semicolons)
        self.groups = self._group()

    def form(self, normalize: bool) -> Form:
        common, items = self._common(normalize), self._items("allocation")
        columns = [self._chances(field) for field in self.fields["allocation"]]
        if items is None:
            return ReducedForm(allocations=self._by_bidder(columns[0]), **common)
        return MultiItemForm(allocations=self._by_item(columns), items=items, **common)

    def market(self, normalize: bool) -> Market:
        common = self._common(normalize)
        values = self._by_item([self._non_negative(field) for field in self.fields["value"]])
        everyone = range(len(self.numbers))
        for field in self.fields["budget"]:
            common["budgets"] = [self._constant(field, rows) for rows in self.groups.values()]
        for field in self.fields["exclusive"]:
            common["exclusive"] = bool(self._constant(field, everyone))
        costs = {f.item and fold(f.item): f for f in self.fields["cost"]}
        items = [field.item and fold(field.item) for field in self.fields["value"]]
        for item, field in costs.items():
            if item is not None and item not in items:
                raise InputError(f"the column {quote(field.title)} matches no value column")
        chosen = (costs.get(item) or costs.get(None) for item in items)
        common["costs"] = [(field and self._constant(field, everyone)) or 0 for field in chosen]
        return Market(values=values, items=self._items("value"), **common)

    def _collect(self, rows: Iterator[Row], titles: Sequence[Any]) -> None:
        appenders = [(cells.append, field.position) for field, cells in self.cells.items()]
        for number, row in data_rows(rows, titles, list(self.cells)):
            self.numbers.append(number)
            for append, position in appenders:
                append(row[position])
            if len(self.numbers) > MAX_TYPES:
                raise InputError(f"there are more rows than the limit of {MAX_TYPES:,}")
        if not self.numbers:
            raise InputError("there is a header, but no rows")

    def _error(self, field: Field, row: int, problem: object) -> InputError:
        return InputError(f"row {self.numbers[row]}, column {quote(field.title)}: {problem}")

    def _labels(self, field: Field) -> list[str]:
        cells = self.cells[field]
        if FORMULA_ERROR in cells:
            raise self._error(field, cells.index(FORMULA_ERROR), "its formula gave no result")
        return list(map(_label, cells))

    def _group(self) -> dict[str, list[int]]:
        """Each bidder's rows. An empty name repeats the one above."""
        field = self.fields["bidder"][0]
        groups: dict[str, list[int]] = {}
        name = ""
        for row, given in enumerate(self._labels(field)):
            name = given or name
            if not name:
                raise self._error(field, row, "the bidder has no name")
            groups.setdefault(name, []).append(row)
        return groups

    def _by_bidder(self, column: Any) -> list[Any]:
        if isinstance(column, np.ndarray):
            return [column[rows] for rows in self.groups.values()]
        return [[column[row] for row in rows] for rows in self.groups.values()]

    def _by_item(self, columns: list[Any]) -> list[Any]:
        return self._by_bidder(list(zip(*columns, strict=True)))

    def _items(self, role: str) -> list[str | None] | None:
        items = [field.item for field in self.fields[role]]
        return None if items == [None] else items

    def _number(self, field: Field, row: int) -> mpq:
        cell = self.cells[field][row]
        try:
            value = self.reader.read(cell, field.role)
        except InputError as error:
            raise self._error(field, row, error) from None
        return value / 100 if field.percent and not _shows_percent(cell) else value

    def _column(self, field: Field) -> Any:
        cells = self.cells[field]
        if not field.percent and (floats := self.reader.plain_floats(cells)) is not None:
            return floats
        known: dict[str, mpq] = {}
        column = []
        for row, cell in enumerate(cells):
            if not isinstance(cell, str):
                column.append(self._number(field, row))
                continue
            if cell not in known:
                known[cell] = self._number(field, row)
            column.append(known[cell])
        return column

    def _non_negative(self, field: Field) -> Any:
        column = self._column(field)
        for row in np.flatnonzero(np.asarray(column) < 0)[:1]:
            raise self._error(field, row, f"{quote(self.cells[field][row])} is negative")
        return column

    def _chances(self, field: Field) -> Any:
        """A column of probabilities or allocations, with the misreadings that only they allow."""
        is_allocation = field.role == "allocation"
        column = self._column(field) if is_allocation else self._non_negative(field)
        array, cells = np.asarray(column), self.cells[field]
        for row in np.flatnonzero((array >= _DATE_SERIALS[0]) & (array <= _DATE_SERIALS[1]))[:1]:
            if not array[row] % 1 and (is_allocation or ((array > 0) & (array < 1)).any()):
                raise self._error(field, row, f"{array[row]} looks like a date. {DATE_ADVICE}")
        bare = field.percent and not any(map(_shows_percent, cells))
        if is_allocation and bare and 0 < 100 * array.max() <= 1:
            raise InputError(
                f"the column {quote(field.title)} says percent, but no entry is above 1, so it may "
                "hold fractions. Put % in its cells, or take % out of its title"
            )
        return column

    def _constant(self, field: Field, rows: Sequence[int]) -> Any:
        """The one value that the filled cells among `rows` share, or None if all are empty."""
        cells, first, found = self.cells[field], None, None
        for row in rows:
            if is_blank(cells[row]) or (first is not None and cells[row] == cells[first]):
                continue
            value = self._setting(field, row)
            if first is not None and value != found:
                raise self._error(
                    field,
                    row,
                    f"{quote(cells[row])} contradicts {quote(cells[first])} "
                    f"in row {self.numbers[first]}",
                )
            first, found = row, value
        return found

    def _setting(self, field: Field, row: int) -> Any:
        cell = self.cells[field][row]
        if field.role == "exclusive":
            if fold(_label(cell)) not in _TRUTH:
                raise self._error(field, row, f"{quote(cell)} is not true or false")
            return _TRUTH[fold(_label(cell))]
        value = self._number(field, row)
        try:
            return read_count(value) if field.role == "count" else value
        except InputError as error:
            raise self._error(field, row, error) from None

    def _common(self, normalize: bool) -> dict[str, Any]:
        types = self._types()
        self._refuse_totals()
        probabilities = self._by_bidder(self._chances(self.fields["probability"][0]))
        self._refuse_misspelt_bidders(probabilities)
        counts = None
        for field in self.fields["count"]:
            counts = [self._constant(field, rows) or 1 for rows in self.groups.values()]
        return {
            "probabilities": probabilities,
            "counts": counts,
            "bidders": list(self.groups),
            "types": types,
            "normalize": normalize,
        }

    def _types(self) -> list[list[str]] | None:
        if not self.fields["type"]:
            return None
        field = self.fields["type"][0]
        labels, types = self._labels(field), []
        for name, rows in self.groups.items():
            first: dict[str, int] = {}
            for index, row in enumerate(rows):
                label = labels[row] or str(index)
                if first.setdefault(label, row) != row:
                    raise InputError(
                        f"row {self.numbers[row]}: bidder {quote(name)} has the type "
                        f"{quote(label)} twice, first in row {self.numbers[first[label]]}"
                    )
            types.append(list(first))
        return types

    def _refuse_totals(self) -> None:
        """A totals row would pass for a bidder of one type, or with `normalize` for a type."""
        field = self.fields["probability"][0]
        labels = next((self.cells[each] for each in self.fields["type"]), None)
        ends = {rows[-1]: rows for rows in self.groups.values()}
        suspects: list[tuple[int, Sequence[int]]] = []  # a row, and those that it may add up
        for name, rows in self.groups.items():
            if _TOTAL.fullmatch(fold(name)):
                if rows[0] - 1 in ends:
                    suspects.append((rows[0], ends[rows[0] - 1]))
            elif labels and len(rows) > 1:
                first, last = (fold(_label(labels[rows[k]])) for k in (0, -1))
                if _TOTAL.fullmatch(last) or (first and not last):
                    suspects.append((rows[-1], rows[:-1]))
        for row, above in suspects:
            if not is_blank(self.cells[field][row]):
                mass, own = total(self._number(field, r) for r in above), self._number(field, row)
                if mass < 0.9 or own < 0.98 * mass:
                    continue
            raise InputError(
                f"row {self.numbers[row]} looks like a totals row. Remove or rename it"
            )

    def _refuse_misspelt_bidders(self, probabilities: list[Any]) -> None:
        """`normalize` would otherwise take 'Ann' and 'ann.' for two whole bidders."""
        names = list(self.groups)
        first: dict[str, int] = {}
        for i, name in enumerate(names):
            twin = first.setdefault(fold(name) or name, i)
            if twin != i and any(
                abs(total(map(exact, probabilities[k])) - 1) > 0.01 for k in (twin, i)
            ):
                raise InputError(
                    f"row {self.numbers[self.groups[name][0]]}: is the bidder {quote(name)} the "
                    f"same as {quote(names[twin])}? Spell them alike, or name them apart"
                )
