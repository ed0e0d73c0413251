"""Finding a table's columns by name."""

import re
import unicodedata
import warnings
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..model.errors import InputError, InputWarning
from ..model.text import quote

# The first name of each role outranks its synonyms, which may then be extra columns.
SYNONYMS = {
    "bidder": "bidder, bidders, bidder name, bidder id, agent, buyer, player, participant, name",
    "type": "type, types, type name, type label, bidder type, label, signal",
    "count": "count, counts, copies, bidder count, number of bidders, number of copies, "
    "num bidders, n bidders, no of bidders, num copies, n copies, multiplicity",
    "probability": "probability, probabilities, prob, probs, pr, p, type probability, type prob, "
    "mass, share, frequency, weight",
    "allocation": "allocation, allocations, alloc, interim allocation, allocation probability, "
    "win probability, win probabilities, win prob, win rate, win rates, win chance, winrate, "
    "winning probability, probability of winning, chance of winning, pi, π, x, q",
    "value": "value, values, valuation, valuations, val, v, willingness to pay, wtp",
    "budget": "budget, budgets, budget cap",
    "cost": "cost, costs, seller cost, seller s cost",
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
    r"[\s_,]*[(\[](?:in )?(?:(?:{0})(?: of [^)\]]*)?|{1})[)\]]$|[\s_,]+(?:in )?(?:{0}|{1})$|%$"
    r"|^(?:{0})[\s_]+".format("%|per ?cent(?:age)?|pct", "[$€£¥]|usd|eur|gbp|dollars|euros"),
    re.IGNORECASE,
)
PERCENT = re.compile(r"%|per ?cent|pct", re.IGNORECASE)
# An ignored title with one of these words, or a misspelling of one, may have been meant to count.
_TELLING_WORDS = {
    "count": "count n copies bidders",
    "budget": "budget",
    "cost": "cost costs",
    "exclusive": "exclusive",
    "value": "value values valuation",
    "allocation": "allocation allocations alloc",
}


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
        if unit := _UNIT.search(title):
            name = _UNIT.sub("", title, 1)
        percent = bool(unit and PERCENT.search(unit[0])) or title.startswith("%")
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
    proper = {field.item for field in found if fold(field.title).startswith(role)}
    found = [f for f in found if fold(f.title).startswith(role) or not proper & {f.item, None}]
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


def warn_if_telling(title: str, noun: str, roles: Collection[str]) -> None:
    """Say that a column or key was ignored, if its name suggests one of `roles`."""
    from difflib import get_close_matches

    for word in fold(title[:200]).split():
        for role in roles:
            if get_close_matches(word, _TELLING_WORDS.get(role, "").split(), 1, 0.8):
                message = f"the {noun} {quote(title)} was ignored. If it gives a {role}, rename it"
                warnings.warn(message, InputWarning, stacklevel=6)
                return
