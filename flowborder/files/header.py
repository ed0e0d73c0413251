"""Finding a table's columns by name."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from ..model.errors import InputError
from ..model.text import quote

# The first name of each role outranks its synonyms, which may then be extra columns.
SYNONYMS = {
    "bidder": "bidder, bidders, bidder name, bidder id, agent, buyer, player, participant, name",
    "type": "type, types, type name, type label, bidder type, label, signal",
    "count": "count, counts, copies, bidder count, number of bidders",
    "probability": "probability, probabilities, prob, probs, pr, p, type probability, type prob, "
    "mass, share, frequency, weight",
    "allocation": "allocation, allocations, alloc, interim allocation, allocation probability, "
    "win probability, win probabilities, win prob, win rate, win rates, win chance, winrate, "
    "winning probability, probability of winning, chance of winning, pi, π, x, q",
    "value": "value, values, valuation, valuations, val, v, willingness to pay, wtp",
    "budget": "budget, budgets",
    "cost": "cost, costs",
    "exclusive": "exclusive",
}
ROLES = {name: role for role, names in SYNONYMS.items() for name in names.split(", ")}

_PER_ITEM = ("allocation", "value", "cost")
_ITEM_PREFIXES = sorted(
    (name for name, role in ROLES.items() if role in _PER_ITEM and len(name) > 2),
    key=len,
    reverse=True,
)
_ITEM = re.compile(
    rf"({'|'.join(name.replace(' ', '[ _-]*') for name in _ITEM_PREFIXES)})"
    r"(?:[\s_:.-]+|(?=[\d(\[]))(.+)",
    re.IGNORECASE | re.DOTALL,
)
_UNIT = re.compile(
    r"(?:[\s_,]*[(\[](?:in )?({0})[)\]]|[\s_,]+(?:in )?({0})|(%))$".format(
        "%|percent|pct|[$€£¥]|usd|eur|gbp|dollars|euros"
    ),
    re.IGNORECASE,
)


class Field(NamedTuple):
    """A recognised column."""

    position: int
    title: str
    role: str
    item: str | None
    percent: bool


def tidy(text: str) -> str:
    """One spelling for text that looks the same."""
    text = text.strip()
    return text if text.isascii() else unicodedata.normalize("NFC", text.replace("\xa0", " "))


def fold(text: str) -> str:
    """A name without its case, width and punctuation."""
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold()))


def recognise(row: Sequence[object]) -> list[Field]:
    """The cells of `row` that name a role."""
    fields = []
    for position, cell in enumerate(row):
        if not isinstance(cell, str) or len(cell) > 200:
            continue
        title = name = tidy(cell)
        unit = _UNIT.search(title)
        if unit:
            name = title[: unit.start()]
        percent = unit is not None and unit[unit.lastindex or 0].lower() in {"%", "percent", "pct"}
        words = fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
        if role := ROLES.get(fold(name)) or ROLES.get(words):
            fields.append(Field(position, title, role, None, percent))
        elif match := _ITEM.fullmatch(name):
            squeezed = fold(match[1]).replace(" ", "")
            role = next(r for known, r in ROLES.items() if known.replace(" ", "") == squeezed)
            item = re.sub(r"^\((.+)\)$|^\[(.+)\]$", lambda m: m[1] or m[2], match[2])
            fields.append(Field(position, title, role, item, percent))
    return fields


def missing(fields: Sequence[Field]) -> list[str]:
    """The required columns that `fields` lack."""
    roles = {field.role for field in fields}
    lacking = [f"'{role}'" for role in ("bidder", "probability") if role not in roles]
    if not roles & {"allocation", "value"}:
        lacking.append("'allocation' (or, for a market, 'value')")
    return lacking


def select(fields: Sequence[Field], role: str) -> list[Field]:
    """The column of a role, or its columns for several items."""
    found = [field for field in fields if field.role == role]
    found = [field for field in found if fold(field.title).startswith(role)] or found
    seen: dict[str | None, Field] = {}
    for field in found:
        other = seen.get(field.item) or (seen.get(None) if field.item else found[0])
        if other and other is not field:
            raise InputError(
                f"the columns {quote(other.title)} and {quote(field.title)} could both be "
                f"the {role}. Rename or remove one"
            )
        seen[field.item] = field
    return found
