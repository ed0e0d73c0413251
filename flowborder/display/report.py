"""What every result offers: sentences, a table, and their renderings."""

from abc import ABC, abstractmethod
from typing import Any

from . import render
from .table import Table


class Report(ABC):
    """A result that prints readably and exports its table.

    Subclasses give plain text and exact numbers. Escaping and cutting short happen here.
    """

    @abstractmethod
    def _sentences(self) -> list[str]:
        """The answer in words, verdict first, a line to each entry."""

    @abstractmethod
    def _table(self) -> Table:
        """The result's whole table."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints. Keys are attribute names, and exact numbers are text."""

    def _shown_table(self) -> Table | None:
        """The table under the sentences, where that is not the whole one."""
        return self._table()

    def __str__(self) -> str:
        return render.text(self._sentences(), self._shown_table())
