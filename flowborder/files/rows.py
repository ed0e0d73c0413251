"""Which rows of a table are its header and its data, among titles, gaps and footnotes."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from ..model.errors import InputError
from ..model.text import plural, quote
from . import header
from .grids import HEADER_SEARCH_ROWS, Row
from .header import Field

_FOOTNOTE = re.compile(r"\s*(?:(?:sources?|notes?)\s*[:.]|[*#†]|```)", re.IGNORECASE)
_NUMBER = re.compile(r"\s*[\d.]+\s*%?\s*")


def find_header(rows: Iterator[Row]) -> tuple[list[Field], Sequence[Any]]:
    """The first row that names every required column. Rows above it are titles."""
    nearest: tuple[list[str], Row] | None = None
    for row in islice((row for row in rows if not _is_empty(row[1])), HEADER_SEARCH_ROWS):
        fields = header.recognise(row[1])
        lacking = header.missing(fields)
        if not lacking:
            return fields, row[1]
        if nearest is None or len(lacking) < len(nearest[0]):
            nearest = lacking, row
    if nearest is None:
        raise InputError("it is empty")
    lacking, (number, cells) = nearest
    found = ", ".join(quote(str(cell), 30) for cell in cells[:8])
    raise InputError(f"there is no column {' or '.join(lacking)}. Row {number} has: {found}")


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and not cell.strip()


def _is_empty(cells: Sequence[Any]) -> bool:
    return all(map(is_blank, cells))


def data_rows(rows: Iterator[Row], titles: Sequence[Any], fields: list[Field]) -> Iterator[Row]:
    """The rows that give a type. A row that only names a bidder is joined to the next."""
    width = 1 + max(k for k, title in enumerate(titles) if not is_blank(title))
    used = [field.position for field in fields]
    own = [field.position for field in fields if field.role in ("bidder", "count", "budget")]
    probability = next(field.position for field in fields if field.role == "probability")
    heading: Row | None = None
    for number, row in rows:
        if len(row) != width or is_blank(row[probability]):
            if _is_empty(row) or (_FOOTNOTE.match(str(row[0])) and _is_empty(row[1:])):
                continue
            if len(row) < width or (len(row) > len(titles) and _has_spilt(row, max(used), width)):
                raise InputError(
                    f"row {number} has {plural(len(row), 'cell')}, but the header has {width}"
                )
            filled = {k for k in used if not is_blank(row[k])}
            if not filled:
                continue
            if heading is None and filled <= set(own):
                heading = number, row
                continue
        if heading is not None:
            if _is_empty([row[k] for k in own]):
                row = [heading[1][k] if k in own else cell for k, cell in enumerate(row)]
            else:
                yield heading  # its empty cells are an error
            heading = None
        yield number, row
    if heading is not None:
        yield heading


def _has_spilt(row: Sequence[Any], last_used: int, width: int) -> bool:
    """Whether a row that is too long may hold a number that was split at its comma."""
    extra = row[last_used + 1 : width]
    return not _is_empty(row[width:]) or any(_NUMBER.fullmatch(cell) for cell in extra)
