"""Rows of cells from delimited text, a workbook or a DataFrame."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from ..model.errors import InputError
from ..model.limits import MAX_DIGITS, MAX_FILE_BYTES, MAX_SHEET_CELLS
from ..model.text import plain, quote
from . import header

HEADER_SEARCH_ROWS = 100

Row = tuple[Any, Sequence[Any]]  # the row's number or index label, and its cells

_SHEET_CELL = re.compile(rb"<(?:\w+:)?c\s[^>]*?\br=[\"']([A-Z]+)(\d+)[\"']")
_BROKEN_CELL = re.compile(
    rb"<c\s(?=[^>]*\br=\"([A-Z]+)(\d+)\")(?:[^>]*\bt=\"e\"|(?![^>]*\bt=\"str\")[^>/]*>"
    rb"<f[^<]*(?:</f>)?(?:<v\s*/>|<v></v>)?</c>)"
)


class Grid(NamedTuple):
    rows: Iterator[Row]
    semicolons: bool = False
    sheet: str | None = None


def from_text(text: str) -> Grid:
    """Split at whichever delimiter reveals the header."""
    start = text[: 2**20]
    delimiter = min(",;\t|", key=lambda each: _columns_missing(_split(start, each, strict=False)))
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


def _columns_missing(rows: Iterator[Row]) -> int:
    """How many required columns the most header-like of the first rows lacks."""
    first = islice(rows, HEADER_SEARCH_ROWS)
    return min((len(header.missing(header.recognise(row))) for _, row in first), default=3)


def from_workbook(data: bytes, sheet: str | None) -> Grid:
    """The sheet asked for, or the only one that holds a table."""
    from python_calamine import CalamineWorkbook

    try:
        broken = _inspect(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if sheet is not None and sheet not in book.sheet_names:
            names = ", ".join(map(quote, book.sheet_names))
            raise InputError(f"there is no sheet {quote(sheet)}, only {names}")
        sheets: dict[str, list[list[Any]]] = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in ([sheet] if sheet is not None else book.sheet_names)
        }
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise InputError(f"it is not a readable xlsx workbook: {plain(str(error))}") from None
    if not sheets:
        raise InputError("the workbook has no sheets")
    lacking = {name: _columns_missing(enumerate(rows)) for name, rows in sheets.items()}
    tables = [name for name, number in lacking.items() if not number]
    if len(tables) > 1:
        names = ", ".join(map(quote, tables))
        raise InputError(f"the sheets {names} each hold a table. Choose one with --sheet")
    chosen = min(lacking, key=lacking.__getitem__)
    rows = sheets[chosen]
    for row, column in broken:
        if row < len(rows) and column < len(rows[row]) and rows[row][column] == "":
            rows[row][column] = FORMULA_ERROR
    return Grid(enumerate(rows, 1), sheet=chosen)


FORMULA_ERROR = "#formula without a result"


def _inspect(data: bytes) -> list[tuple[int, int]]:
    """Refuse a workbook that would fill the memory, and find the formulas that gave no value.

    Calamine holds the whole rectangle of a sheet, and reads such a formula as an empty cell.
    """
    import zipfile

    broken: list[tuple[int, int]] = []
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError("it is an archive, but no xlsx workbook. Save it as xlsx or CSV")
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise InputError(f"it unpacks to more than the limit of {MAX_FILE_BYTES:,} bytes")
        for name in archive.namelist():
            if not name.endswith(".xml"):
                continue
            content = archive.read(name)
            height = width = 0
            for letters, digits in map(re.Match.groups, _SHEET_CELL.finditer(content)):
                height, width = max(height, int(digits)), max(width, _column_number(letters))
            if height * width > MAX_SHEET_CELLS:
                raise InputError(
                    f"a sheet spans {height:,} rows by {width:,} columns, past the limit of "
                    f"{MAX_SHEET_CELLS:,} cells"
                )
            broken += [
                (int(r) - 1, _column_number(c) - 1) for c, r in _BROKEN_CELL.findall(content)
            ]
    return broken


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters[:8]:
        number = 26 * number + letter - 64
    return number


def from_frame(frame: Any) -> Grid:
    """A pandas DataFrame. Named index levels count as columns."""
    labels = list(frame.index)
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    titles = [" ".join(map(str, c)) if isinstance(c, tuple) else str(c) for c in frame.columns]
    columns = []
    for k in range(len(titles)):
        series = frame.iloc[:, k]
        # A float32 means the decimal that it prints as, which widening would change.
        narrow = str(series.dtype).lower() in {"float16", "float32"}
        cells = series.astype(str).tolist() if narrow else series.tolist()
        columns.append(["" if gap else c for c, gap in zip(cells, series.isna(), strict=True)])
    return Grid(iter([("header", titles), *zip(labels, zip(*columns, strict=True), strict=False)]))
