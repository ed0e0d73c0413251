"""Strict reading of a certificate's JSON, and the three ways in which checking can fail."""

import json
import math
import re
from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context
from fractions import Fraction
from typing import Any

MAX_BYTES = 2**31
MAX_DIGITS = 2_000_000
MAX_EXACT_BITS = 2**24

_NUMBER = re.compile(r"(-?)([0-9]+)(?:/([0-9]+))?")


class Malformed(Exception):
    """The file is no certificate of a known version. Nothing is said about its claim."""


class FalseProof(Exception):
    """The claim does not follow."""


class TooLarge(Exception):
    """Checking would pass a limit, so there is no answer."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise FalseProof(otherwise)


def parse(data: bytes) -> Any:
    try:
        return json.loads(data, object_pairs_hook=_object, parse_int=_short_integer)
    except RecursionError:
        raise Malformed("its JSON is nested too deeply to be a certificate") from None
    except ValueError as error:
        raise Malformed(f"it is not JSON, or is cut off: {error}") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        raise Malformed("a key appears twice in one object")
    return result


def _short_integer(text: str) -> int:
    if len(text) > 20:
        raise Malformed("a bare integer has more than 20 digits")
    return int(text)


def fields(value: Any, what: str, *keys: str) -> list[Any]:
    """The entries of an object that has exactly these keys, so that nothing goes unchecked."""
    if not isinstance(value, dict) or value.keys() != set(keys):
        raise Malformed(f"{what} must be an object with exactly the keys {', '.join(keys)}")
    return [value[key] for key in keys]


def array(value: Any, what: str, length: int | None = None) -> list[Any]:
    if not isinstance(value, list) or length not in (None, len(value)):
        raise Malformed(f"{what} must be a list" + ("" if length is None else f" of {length}"))
    return value


def integer(value: Any, what: str) -> int:
    if type(value) is not int:
        raise Malformed(f"{what} must be an integer")
    return value


def index(value: Any, size: int, what: str) -> int:
    require(0 <= integer(value, what) < size, f"{what} is {value}, which does not exist")
    return int(value)


def boolean(value: Any, what: str) -> bool:
    if not isinstance(value, bool):
        raise Malformed(f"{what} must be true or false")
    return value


def choice(value: Any, what: str, *options: str) -> str:
    if not isinstance(value, str) or value not in options:
        raise Malformed(f"{what} must be one of {', '.join(options)}")
    return value


def ratio(value: Any, what: str) -> tuple[int, int]:
    """Exact text as a numerator and a positive denominator, not reduced."""
    if isinstance(value, str) and len(value) > MAX_DIGITS:
        raise Malformed(f"{what} is longer than the limit of {MAX_DIGITS:,} digits")
    match = _NUMBER.fullmatch(value) if isinstance(value, str) else None
    denominator = _digits(match[3] or "1") if match else 0
    if not match or not denominator:
        raise Malformed(f'{what} must be exact text such as "5/8"')
    return -_digits(match[2]) if match[1] else _digits(match[2]), denominator


def number(value: Any, what: str) -> Fraction:
    return Fraction(*ratio(value, what))


def numbers(values: Any, what: str, length: int | None = None) -> list[Fraction]:
    return [number(value, f"an entry of {what}") for value in array(values, what, length)]


def _digits(text: str) -> int:
    """`int`, in halves: Python refuses long digit strings, as it reads them in quadratic time."""
    if len(text) <= 600:
        return int(text)
    half = len(text) // 2
    return int(_digits(text[:-half]) * 10**half + _digits(text[-half:]))


def add(values: Sequence[Fraction]) -> Fraction:
    """A sum in halves, which stays fast when the denominators differ."""
    if len(values) <= 8:
        return sum(values, Fraction(0))
    return add(values[: len(values) // 2]) + add(values[len(values) // 2 :])


def whole(ratios: list[tuple[int, int]]) -> tuple[list[int], int]:
    """Numerators over a common denominator, and that denominator."""
    unit = 1
    for bottom in sorted({bottom for _, bottom in ratios}, reverse=True):
        if unit % bottom:
            unit = math.lcm(unit, bottom)
            if unit.bit_length() > MAX_EXACT_BITS:
                raise TooLarge(f"a common denominator has more than {MAX_EXACT_BITS:,} bits")
    return [top * (unit // bottom) for top, bottom in ratios], unit


def show(value: Fraction) -> str:
    """The number if it is short, and otherwise its first digits."""
    top, bottom = value.numerator, value.denominator
    if top.bit_length() + bottom.bit_length() < 200:
        return str(value)
    context = Context(prec=24, Emax=MAX_EMAX, Emin=MIN_EMIN)
    shift = 128 + bottom.bit_length() - top.bit_length()
    scaled = (top << max(shift, 0)) // (bottom << max(-shift, 0))
    rounded = context.multiply(scaled, context.power(2, -shift))
    context.prec = 15
    return f"about {context.normalize(rounded):g}"
