"""Rows of cells from an xlsx workbook.

Calamine reads the values. It does not tell a failed formula from an empty cell, or show a cell's
format, so those two are looked up in the sheet's XML.
"""

import io
import posixpath
import re
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineWorkbook

from ..model.errors import InputError
from ..model.limits import MAX_FILE_BYTES, MAX_SHEET_CELLS
from ..model.text import plain, quote
from .grids import FORMULA_ERROR, Grid, Percentage, columns_missing

_CELL = rb"<(?:\w+:)?c\s(?=[^>]*?\br=[\"']([A-Z]+)(\d+)[\"'])"
_BROKEN = rb'(?:[^>]*\bt="e"|(?![^>]*\bt="str")[^>/]*><f[^<]*(?:</f>)?(?:<v\s*/>|<v></v>)?</c>)'
_BUILT_IN_PERCENT_FORMATS = {"9", "10"}


def from_workbook(data: bytes, sheet: str | None) -> Grid:
    """The sheet asked for, or the only one that holds a table."""
    try:
        with ZipFile(io.BytesIO(data)) as archive:
            _require_size(archive)
            sheet, rows = _choose(CalamineWorkbook.from_filelike(io.BytesIO(data)), sheet)
            _annotate(rows, _sheet_xml(archive, sheet), _percent_styles(archive))
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise InputError(f"it is not a readable xlsx workbook: {plain(str(error))}") from None
    return Grid(enumerate(rows, 1), sheet=sheet)


def _require_size(archive: ZipFile) -> None:
    """Calamine holds the whole rectangle of a sheet, which one far cell can make huge."""
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError("it is an archive, but no xlsx workbook. Save it as xlsx or CSV")
    if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
        raise InputError(f"it unpacks to more than the limit of {MAX_FILE_BYTES:,} bytes")
    for name in archive.namelist():
        height = width = 0
        for row, column in _places(_CELL, archive.read(name) if name.endswith(".xml") else b""):
            height, width = max(height, row + 1), max(width, column + 1)
        if height * width > MAX_SHEET_CELLS:
            raise InputError(
                f"a sheet spans {height:,} rows by {width:,} columns, past the limit of "
                f"{MAX_SHEET_CELLS:,} cells"
            )


def _choose(book: CalamineWorkbook, sheet: str | None) -> tuple[str, list[list[Any]]]:
    if sheet is not None and sheet not in book.sheet_names:
        names = ", ".join(map(quote, book.sheet_names))
        raise InputError(f"there is no sheet {quote(sheet)}, only {names}")
    sheets: dict[str, list[list[Any]]] = {
        name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        for name in ([sheet] if sheet is not None else book.sheet_names)
    }
    if not sheets:
        raise InputError("the workbook has no sheets")
    lacking = {name: columns_missing(enumerate(rows)) for name, rows in sheets.items()}
    tables = [name for name, number in lacking.items() if not number]
    if len(tables) > 1:
        names = ", ".join(map(quote, tables))
        raise InputError(f"the sheets {names} each hold a table. Choose one with --sheet")
    chosen = min(lacking, key=lacking.__getitem__)
    return chosen, sheets[chosen]


def _annotate(rows: list[list[Any]], xml: bytes, percent_styles: list[str]) -> None:
    def cells(pattern: bytes) -> Iterator[tuple[list[Any], int]]:
        for row, column in _places(_CELL + pattern, xml):
            if row < len(rows) and column < len(rows[row]):
                yield rows[row], column

    for row, column in cells(_BROKEN):
        row[column] = FORMULA_ERROR if row[column] == "" else row[column]
    if percent_styles:
        for row, column in cells(rf"[^>]*\bs=[\"'](?:{'|'.join(percent_styles)})[\"']".encode()):
            if type(row[column]) in (int, float):
                row[column] = Percentage(row[column])


def _places(pattern: bytes, xml: bytes) -> Iterator[tuple[int, int]]:
    """The row and column, from 0, of each cell that matches."""
    for match in re.finditer(pattern, xml):
        column = 0
        for letter in match[1][:8]:
            column = 26 * column + letter - 64
        yield int(match[2]) - 1, column - 1


def _elements(archive: ZipFile, member: str, path: str) -> list[dict[str, str]]:
    """The attributes of the elements at `path`, without their namespaces."""
    if member not in archive.namelist():
        return []
    found = ElementTree.fromstring(archive.read(member)).findall(path)
    return [{key.rpartition("}")[2]: value for key, value in each.items()} for each in found]


def _sheet_xml(archive: ZipFile, sheet: str) -> bytes:
    links = {s["name"]: s["id"] for s in _elements(archive, "xl/workbook.xml", "{*}sheets/*")}
    parts = {r["Id"]: r["Target"] for r in _elements(archive, "xl/_rels/workbook.xml.rels", "*")}
    target = parts[links[sheet]]
    target = target if target.startswith("xl/") else posixpath.join("/xl", target)
    return archive.read(posixpath.normpath(target).lstrip("/"))


def _percent_styles(archive: ZipFile) -> list[str]:
    formats = _BUILT_IN_PERCENT_FORMATS | {
        each["numFmtId"]
        for each in _elements(archive, "xl/styles.xml", "{*}numFmts/*")
        if "%" in re.sub(r'"[^"]*"|\\.', "", each["formatCode"])  # a quoted % does not scale
    }
    styles = _elements(archive, "xl/styles.xml", "{*}cellXfs/*")
    return [str(k) for k, style in enumerate(styles) if style.get("numFmtId") in formats]
