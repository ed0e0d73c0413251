"""Border's inequality for a set of types that grows, decided with certainty.

Decimal arithmetic rounded down and up encloses both sides. Fractions settle what that cannot.
"""

from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from functools import lru_cache

from .reading import MAX_EXACT_BITS, TooLarge, add

MAX_PRECISION = 700_000

_CHEAP_BITS = 2**17
_FIRST_PRECISION = 50


def _contexts(digits: int) -> list[Context]:
    return [Context(digits, mode, MIN_EMIN, MAX_EMAX) for mode in (ROUND_FLOOR, ROUND_CEILING)]


def _rounded(context: Context, value: Fraction) -> Decimal:
    return context.divide(value.numerator, value.denominator)


def _times_power(context: Context, start: Decimal, base: Fraction, exponent: int) -> Decimal:
    """start * base ** exponent. `Context.power` does not promise to round in one direction."""
    square = _rounded(context, base)
    while True:
        if exponent & 1:
            start = context.multiply(start, square)
        if not (exponent := exponent >> 1):
            return start
        square = context.multiply(square, square)


_DOWN, _UP = _FIRST = _contexts(_FIRST_PRECISION)


@lru_cache(maxsize=16)
def _enclose(value: Fraction) -> tuple[Decimal, Decimal]:
    return _rounded(_DOWN, value), _rounded(_UP, value)


class GrowingSet:
    """A set of types. `absent` is the chance that none of them shows up."""

    def __init__(self, counts: list[int]) -> None:
        self.counts = counts
        self.outside: dict[int, Fraction] = {}
        self._bits, self._certain = 0, False
        self._promised_ends = [Decimal(0), Decimal(0)]
        self._absent_ends = [Decimal(1), Decimal(1)]
        # Exact figures are brought up to date only when they are asked for.
        self._gains: list[Fraction] = []
        self._absent = Fraction(1)
        self._stale: dict[int, Fraction] = {}

    def include(self, bidder: int, probability: Fraction, allocation: Fraction) -> None:
        if not probability:
            return
        count, before = self.counts[bidder], self.outside.get(bidder, Fraction(1))
        after = self.outside[bidder] = before - probability
        gain, factor = count * probability * allocation, after / before
        self._gains.append(gain)
        self._stale.setdefault(bidder, before)
        self._certain = self._certain or not after
        self._bits += count * (_length(after) - _length(before))
        for side, context in enumerate(_FIRST):
            promised, absent = self._promised_ends[side], self._absent_ends[side]
            self._promised_ends[side] = context.add(promised, _rounded(context, gain))
            self._absent_ends[side] = _times_power(context, absent, factor, count)

    def promised(self) -> Fraction:
        self._gains = [add(self._gains)]
        return self._gains[0]

    def compare(self, weight: Fraction, margin: Fraction) -> int:
        """The sign of promised - weight * (1 - absent) - margin, for weight >= 0."""
        weights, margins = _enclose(weight), _enclose(margin)
        ends = []
        for side, context in enumerate(_FIRST):
            end = context.fma(weights[side], self._absent_ends[side], self._promised_ends[side])
            end = context.subtract(end, weights[1 - side])
            ends.append(context.subtract(end, margins[1 - side]))
        if ends[0] > 0 or ends[1] < 0:
            return 1 if ends[0] > 0 else -1
        shortfall = weight + margin - self.promised()
        if self._certain or not weight:
            return (shortfall < 0) - (shortfall > 0)
        return 1 if shortfall <= 0 else self.compare_absent(shortfall / weight)

    def compare_absent(self, target: Fraction) -> int:
        """The sign of absent - target."""
        if self._certain:
            return (target < 0) - (target > 0)
        digits = _FIRST_PRECISION
        while self._bits > max(_CHEAP_BITS, 64 * digits) and digits <= MAX_PRECISION:
            down, up = _contexts(digits)
            if self._absent_end(down) > _rounded(up, target):
                return 1
            if self._absent_end(up) < _rounded(down, target):
                return -1
            digits *= 4
        if self._bits > MAX_EXACT_BITS:
            raise TooLarge(f"an inequality needs more than {MAX_EXACT_BITS:,} bits to decide")
        for bidder, before in self._stale.items():
            self._absent *= (self.outside[bidder] / before) ** self.counts[bidder]
        self._stale.clear()
        return (self._absent > target) - (self._absent < target)

    def _absent_end(self, context: Context) -> Decimal:
        end = Decimal(1)
        for bidder, outside in self.outside.items():
            end = _times_power(context, end, outside, self.counts[bidder])
        return end


def _length(value: Fraction) -> int:
    return (value.denominator - 1).bit_length()
