"""How long work reports on itself."""

from collections.abc import Callable
from typing import NamedTuple


class Progress(NamedTuple):
    """One report to a `progress=` callback. `total` is None where the end is not known."""

    message: str
    done: int = 0
    total: int | None = None


ProgressCallback = Callable[[Progress], object]
