"""Exact passage between fractions, text and balls."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from decimal import Decimal
from fractions import Fraction
from typing import Any

from flint import acb, arb, ctx, fmpq, fmpz

from certres.kernel.errors import InputError

_NUMBER = re.compile(r"[+-]?(?:[0-9]+/[0-9]*[1-9][0-9]*|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,5})?)")
_LONGEST_NUMBER = 50_000
MOST_BITS = 48_000  # for 10,000 digits of an Im z as small as 1e-2000, with bits to lose


@contextmanager
def precision(bits: int, terms: int | None = None) -> Iterator[None]:
    """Set FLINT's global precision and series length, and restore the caller's afterwards."""
    saved = ctx.prec, ctx.cap
    ctx.prec = bits
    if terms is not None:
        ctx.cap = terms
    try:
        yield
    finally:
        ctx.prec, ctx.cap = saved


def as_real(ball: arb | acb) -> arb:
    """The ball itself, where it is real by construction. Unlike `.real`, it never drops an imaginary part."""
    if isinstance(ball, acb):
        raise TypeError("a real ball is needed")
    return ball


def real_ball(value: Fraction | int) -> arb:
    return arb(fmpq(value.numerator, value.denominator))


def complex_ball(re: Fraction | int, im: Fraction | int) -> acb:
    return acb(real_ball(re), real_ball(im))


def interval(low: Fraction, high: Fraction) -> arb:
    """A ball that contains [low, high]."""
    return real_ball(low).union(real_ball(high))


def midpoint(ball: arb) -> Fraction:
    """The exact midpoint of a finite ball."""
    mantissa, exponent = map(int, ball.mid().man_exp())
    return Fraction(mantissa << exponent) if exponent >= 0 else Fraction(mantissa, 1 << -exponent)


def lower(ball: arb) -> Fraction:
    """An exact lower bound of a finite ball."""
    return midpoint(ball.lower())


def upper(ball: arb) -> Fraction:
    """An exact upper bound of a finite ball."""
    return midpoint(ball.upper())


def log2_size(ball: arb | acb) -> float:
    """Roughly log2 of the largest modulus in the ball, free of overflow. A guide, not a bound."""
    size = ball.abs_upper()
    if not size.is_finite():
        return math.inf
    mantissa, exponent = size.man_exp()
    return math.log2(int(mantissa)) + max(-1e18, min(1e18, int(exponent))) if mantissa else -math.inf


def decimal_exponent(value: Fraction) -> int:
    """The integer k with 10^k <= |value| < 10^(k+1), for a value other than 0."""
    top, bottom = abs(value.numerator), value.denominator
    exponent = math.floor(math.log10(top) - math.log10(bottom)) - 1
    while 10 ** max(exponent + 1, 0) * bottom <= 10 ** max(-exponent - 1, 0) * top:
        exponent += 1
    return exponent


def round_up(value: Fraction, digits: int = 2) -> Fraction:
    """The least decimal of that many significant digits that is at least the value."""
    if not value:
        return value
    place = decimal_exponent(value) - digits + 1
    unit, per = 10 ** max(place, 0), 10 ** max(-place, 0)
    return Fraction(-(-value.numerator * per // (value.denominator * unit)) * unit, per)


def round_down(value: Fraction, digits: int = 2) -> Fraction:
    return -round_up(-value, digits)


def round_to_place(value: Fraction, place: int) -> Fraction:
    """The nearest multiple of 10^place."""
    unit = Fraction(10) ** place
    return round(value / unit) * unit


def to_text(value: Fraction) -> str:
    """The exact value, as a decimal where it has one and as a fraction otherwise."""
    # fmpz prints integers past Python's limit of 4,300 digits.
    numerator, denominator = value.numerator, value.denominator
    if denominator == 1:
        return str(fmpz(numerator))
    twos = (denominator & -denominator).bit_length() - 1
    fives = round(math.log(denominator >> twos, 5))
    if 5**fives << twos != denominator:
        return f"{fmpz(numerator)}/{fmpz(denominator)}"
    places = max(twos, fives)
    return str(Decimal(f"{fmpz(numerator * 10**places // denominator)}e-{places}")).lower()


def record_repr(record: Any) -> str:
    """A dataclass's usual repr, which would fail on a Fraction of over 4,300 digits."""

    def shown(value: object) -> str:
        if isinstance(value, Fraction):
            return f"Fraction({fmpz(value.numerator)}, {fmpz(value.denominator)})"
        return f"({', '.join(map(shown, value))})" if type(value) is tuple and len(value) > 1 else repr(value)

    parts = (f"{field.name}={shown(getattr(record, field.name))}" for field in fields(record) if field.repr)
    return f"{type(record).__name__}({', '.join(parts)})"


def from_text(text: object) -> Fraction:
    """Read an exact decimal or fraction, as `to_text` writes them."""
    if not isinstance(text, str) or len(text) > _LONGEST_NUMBER or not _NUMBER.fullmatch(text):
        raise InputError(f"expected an exact decimal or fraction in a string, not {repr(text)[:60]}")
    numerator, _, denominator = text.partition("/")
    return Fraction(Decimal(numerator)) / Fraction(Decimal(denominator)) if denominator else Fraction(Decimal(text))
