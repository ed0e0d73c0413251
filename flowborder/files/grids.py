"""Rows of cells from delimited text, JSON records or a DataFrame."""

import csv
import io
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from ..model.errors import InputError
from ..model.limits import MAX_DIGITS
from . import header

HEADER_SEARCH_ROWS = 100
FORMULA_ERROR = "#formula without a result"

Row = tuple[Any, Sequence[Any]]  # the row's number or index label, and its cells


class Percentage(float):
    """A workbook's cell that shows as a percentage, and so holds a fraction already."""


class Grid(NamedTuple):
    rows: Iterator[Row]
    semicolons: bool = False
    sheet: str | None = None


def from_text(text: str) -> Grid:
    """Split at whichever delimiter reveals the header."""
    start = text[: 2**20]
    delimiter = min(",;\t|", key=lambda each: columns_missing(_split(start, each, strict=False)))
    return Grid(_split(text, delimiter, strict=True), semicolons=delimiter == ";")


def _split(text: str, delimiter: str, strict: bool) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    number = 0
    try:
        for number, row in enumerate(reader, 1):
            yield number, row
    except csv.Error:
        if strict:
            raise InputError(
                f"row {number + 1} has an unclosed quote, or a cell longer than the limit of "
                f"{MAX_DIGITS:,} characters"
            ) from None


def columns_missing(rows: Iterator[Row]) -> int:
    """How many required columns the most header-like of the first rows lacks."""
    first = islice(rows, HEADER_SEARCH_ROWS)
    return min((len(header.missing(header.recognise(row))) for _, row in first), default=3)


def from_records(records: list[dict[str, Any]]) -> Grid:
    """One JSON object for each row, as pandas writes them."""
    titles = list({key: None for record in records for key in record})
    rows = (["" if r.get(title) is None else r[title] for title in titles] for r in records)
    return Grid(iter([("header", titles), *enumerate(rows, 1)]))


def from_frame(frame: Any) -> Grid:
    """A pandas DataFrame. Named index levels count as columns."""
    labels = list(frame.index)
    if levels := [n for n in frame.index.names if n is not None and n not in frame.columns]:
        frame = frame.reset_index(levels)
    titles = [" ".join(map(str, c)) if isinstance(c, tuple) else str(c) for c in frame.columns]
    columns = []
    for k in range(len(titles)):
        series = frame.iloc[:, k]
        # A float32 means the decimal that it prints as, which widening would change.
        narrow = str(series.dtype).lower() in {"float16", "float32"}
        cells = series.astype(str).tolist() if narrow else series.tolist()
        columns.append(["" if gap else c for c, gap in zip(cells, series.isna(), strict=True)])
    return Grid(iter([("header", titles), *zip(labels, zip(*columns, strict=True), strict=False)]))
