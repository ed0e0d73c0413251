"""What an input number means, exactly. docs/reference/numbers.md states the rules."""

import math
import numbers
import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

import numpy as np
from gmpy2 import mpq, mpz

from .errors import InputError
from .limits import MAX_DIGITS, MAX_EXPONENT
from .text import quote

Number = int | float | str | Fraction | Decimal
Seed = int | np.random.Generator | None
T = TypeVar("T")

ZERO, ONE = mpq(0), mpq(1)

_LARGEST_RECOVERED_DENOMINATOR = 10**6
_DECIMAL = re.compile(r"([+-]?)([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")
_RATIO = re.compile(r"([+-]?)([0-9]+)\s*/\s*([0-9]+)")


def exact(value: object) -> mpq:
    """The rational that `value` means, or an `InputError` that says why there is none.

    >>> [str(exact(x)) for x in (0.1, 1 / 3, "62.5%", "5/8", "1e-3")]
    ['1/10', '1/3', '5/8', '5/8', '1/1000']
    """
    if isinstance(value, mpq):
        return value
    if isinstance(value, str):
        return _from_text(value)
    if isinstance(value, float):
        return _from_text(float.__repr__(value))
    if isinstance(value, numbers.Rational) and not isinstance(value, bool | np.timedelta64):
        return mpq(int(value.numerator), int(value.denominator))
    if isinstance(value, np.floating):
        return _from_text(np.format_float_scientific(value, unique=True))
    if isinstance(value, Decimal):
        return _from_text(str(value))
    raise InputError(f"{quote(value)} is not a number")


def non_negative(value: object, name: str) -> mpq:
    """Read an option such as a tolerance, which `name` names in errors."""
    try:
        number = exact(value)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if number < 0:
        raise InputError(f"{name} must not be negative, but is {quote(number)}")
    return number


def generator(seed: Seed) -> np.random.Generator:
    """NumPy's generator for a seed. A generator is passed through."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"a seed must be a whole number from 0 up, not {quote(seed)}") from None


class _LowestTerms(NamedTuple):
    numerator: int
    denominator: int


numbers.Rational.register(_LowestTerms)


def fraction(value: mpq | int) -> Fraction:
    """The same number as a `Fraction`, which is what users are given."""
    # Fraction copies a Rational as it is. From two integers it would run a quadratic gcd.
    terms: Any = _LowestTerms(int(value.numerator), int(value.denominator))
    return Fraction(terms)


def nearest_float(value: mpq) -> float:
    """The nearest float, except that a number that is not 0 never becomes 0."""
    try:
        rounded = int(value.numerator) / int(value.denominator)
    except OverflowError:
        return math.inf if value > 0 else -math.inf
    if rounded or not value:
        return rounded
    return math.ulp(0.0) if value > 0 else -math.ulp(0.0)


def total(values: Iterable[mpq]) -> mpq:
    """The sum, taken in pairs so that many unlike denominators do not cost quadratic time."""
    return _in_pairs(list(values), mpq.__add__, ZERO)


def product(values: Iterable[mpq]) -> mpq:
    """The product, taken in pairs like `total`."""
    return _in_pairs(list(values), mpq.__mul__, ONE)


def _in_pairs(values: list[T], combine: Callable[[T, T], T], empty: T) -> T:
    while len(values) > 1:
        odd_one = values[-1:] if len(values) % 2 else []
        values = [*map(combine, values[::2], values[1::2]), *odd_one]
    return values[0] if values else empty


def _from_text(original: str) -> mpq:
    text = original.strip().replace("\u2212", "-")
    if len(text) > MAX_DIGITS:
        raise InputError(f"{quote(text, 20)} is longer than the limit of {MAX_DIGITS:,} digits")
    percent = text.endswith("%")
    if percent:
        text = text[:-1].rstrip()
    if (match := _DECIMAL.fullmatch(text)) and (match[2] or match[3]):
        value = _from_decimal(original, match[2], match[3] or "", match[4] or "0")
    elif match := _RATIO.fullmatch(text):
        denominator = mpz(match[3], 10)
        if not denominator:
            raise InputError(f"{quote(original)} divides by zero")
        value = mpq(mpz(match[2], 10), denominator)
    elif text.lower().lstrip("+-") in {"nan", "snan", "inf", "infinity"}:
        raise InputError(f"{quote(original)} is not a finite number")
    else:
        raise InputError(f"{quote(original)} is not a number such as 5/8, 0.625 or 62.5%")
    if percent:
        value /= 100
    return -value if match[1] == "-" else value


def _from_decimal(original: str, whole: str, places: str, exponent: str) -> mpq:
    power = mpz(exponent.removeprefix("+"), 10)
    if abs(power) > MAX_EXPONENT:
        raise InputError(f"{quote(original)} has an exponent past the limit of ±{MAX_EXPONENT:,}")
    digits, shift = whole + places, int(power) - len(places)
    scale = mpz(10) ** abs(shift)
    value = mpq(mpz(digits, 10), scale) if shift < 0 else mpq(mpz(digits, 10) * scale)
    if shift < 0 and len(digits.strip("0")) in (16, 17):
        return _printed_fraction(value) or value
    return value


def _printed_fraction(value: mpq) -> mpq | None:
    """The simple fraction that Python prints as the decimal `value`, if there is one."""
    if not 1e-7 < value < 2**53:
        return None
    rounded = nearest_float(value)
    top, bottom = rounded.as_integer_ratio()
    p, q, last_p, last_q = 1, 0, 0, 1
    # Such a fraction lies so near the float that it is one of its convergents (Legendre).
    while bottom:
        term, top, bottom = top // bottom, bottom, top % bottom
        p, q, last_p, last_q = term * p + last_p, term * q + last_q, p, q
        if q > _LARGEST_RECOVERED_DENOMINATOR:
            break
        if p / q == rounded:
            return mpq(p, q) if mpq(repr(rounded)) == value else None
    return None
