"""Sentences and a table as terminal text."""

from itertools import islice

from ..model.text import figure, plain
from .table import Cell, Table

SHOWN_ROWS = 40


def _cell(cell: Cell) -> str:
    if cell is None:
        return ""
    if isinstance(cell, str | bool | float):
        return plain(str(cell))
    return figure(cell)


def text(sentences: list[str], table: Table | None) -> str:
    lines = [plain(sentence) for sentence in sentences]
    if table is not None:
        rows = [
            [_cell(c) for c in row] for row in (table.columns, *islice(table.rows(), SHOWN_ROWS))
        ]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines += ["", *("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)]
        if table.size > SHOWN_ROWS:
            lines.append(f"... and {table.size - SHOWN_ROWS:,} more rows")
    return "\n".join(lines)
