"""Numbers from TOML or Python, turned into exact text."""

import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from certres.input import limits
from certres.input.files.decimals import exact_texts, typed_decimals
from certres.input.files.numbers import exact_decimal, read_number
from certres.input.files.text import ascii_forms, quoted, reading
from certres.kernel.arithmetic.exact import to_text
from certres.kernel.errors import InputError

_INFINITIES = {"inf": "inf", "infinity": "inf", "∞": "inf"}
_INFINITIES |= {sign + word: sign.strip("+") + "inf" for word in _INFINITIES for sign in "+-"}


def is_list(value: object) -> bool:
    return isinstance(value, list | tuple | range) or (isinstance(value, np.ndarray) and value.ndim > 0)


def items(value: Any, what: str, limit: int) -> list[Any]:
    if not is_list(value):
        raise InputError(f"{what} must be a list, not {quoted(value)}")
    limits.require(len(value), limit, f"entries in {what}")
    if len(value) == 0:
        raise InputError(f"{what} is empty")
    is_doubles = type(value) is np.ndarray and value.ndim == 1 and value.dtype == float
    return value.tolist() if is_doubles else list(value)


def pair(value: Any, what: str) -> list[str]:
    if not is_list(value) or len(value) != 2:
        raise InputError(f"{what} must be a list of two numbers, [from, to], not {quoted(value)}")
    return [text(end, what) for end in value]


def fraction(value: Any, what: str) -> Fraction:
    """The value of a real number. A float means the decimal that Python prints for it."""
    if isinstance(value, bool | np.bool_) or not isinstance(value, numbers.Real | Decimal):
        raise InputError(f"{what} must be a number, or a formula in a string, not {quoted(value)}")
    if isinstance(value, numbers.Rational):
        exact = Fraction(int(value.numerator), int(value.denominator))
        if max(abs(exact.numerator), exact.denominator).bit_length() > 3 * limits.NUMBER_LENGTH:
            raise InputError(f"{what} has a number with too many digits")
        return exact
    try:
        return exact_decimal(Decimal(str(value)))
    except InputError as error:
        raise InputError(f"{what}: {error}") from None


def text(value: Any, what: str) -> str:
    """A formula as typed, a number's exact text, "inf" or "-inf"."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, str | float | Decimal | np.floating):
        typed = ascii_forms(str(value)).strip()
        if typed.lower() in _INFINITIES:
            return _INFINITIES[typed.lower()]
        if isinstance(value, str):
            return typed
    if isinstance(value, complex | np.complexfloating):
        re, im = fraction(value.real, what), fraction(value.imag, what)
        return f"{to_text(re)}{'-' if im < 0 else '+'}{to_text(abs(im))}j" if im else to_text(re)
    return to_text(fraction(value, what))


def plain_texts(values: list[Any]) -> list[str] | None:
    """`text` of each, all at once, if they are all plain decimals: as numbers, or as texts."""
    if (decimals := typed_decimals(values)) is None:
        return None
    return [value if type(value) is str else exact for value, exact in zip(values, exact_texts(decimals), strict=True)]


def integer(value: Any, what: str, low: int, high: int) -> int:
    if type(value) is int and low <= value <= high:
        return value
    if isinstance(value, str) and value.isascii() and value.removeprefix("-").isdigit() and len(value) < 30:
        value = int(value)
    if (
        isinstance(value, bool)
        or not isinstance(value, numbers.Real | Decimal)
        or fraction(value, what).denominator > 1
    ):
        raise InputError(f"{what} must be a whole number, not {quoted(value)}")
    whole = int(fraction(value, what))
    if not low <= whole <= high:
        raise InputError(f"{what} must be from {low:,} up to the limit of {high:,}, not {quoted(value)}")
    return whole


def integers(value: Any, what: str, low: int, high: int) -> list[int]:
    """A set of whole numbers, in the order given. One number stands for a list of one."""
    entries = items(value, what, high - low + 1) if is_list(value) else [value]
    return list(dict.fromkeys(integer(entry, f"each entry of {what}", low, high) for entry in entries))


def point(value: Any, what: str) -> tuple[Fraction, Fraction]:
    """The parts of a complex number. A float means the decimal that Python prints for it."""
    if isinstance(value, str):
        with reading(what):
            number = read_number(value.strip())
        return number.re, number.im
    if isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
        return fraction(value.real, what), fraction(value.imag, what)
    return fraction(value, what), Fraction(0)
