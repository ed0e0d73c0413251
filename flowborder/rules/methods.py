"""The three builders, by the names that users choose them with."""

from collections.abc import Callable

from ..model.errors import InputError
from ..model.text import quote
from .bracket import implement
from .ordering import global_ordering
from .peeling import decompose
from .rule import Rule

BUILDERS: dict[str, Callable[..., Rule]] = {
    "tournament": implement,
    "hierarchies": decompose,
    "ironings": global_ordering,
}


def builder(method: object) -> Callable[..., Rule]:
    if not isinstance(method, str) or method not in BUILDERS:
        raise InputError(f"the method must be one of {', '.join(BUILDERS)}, not {quote(method)}")
    return BUILDERS[method]
