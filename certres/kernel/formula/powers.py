"""Whole powers in any arithmetic."""

from collections.abc import Callable
from typing import TypeVar

_Base = TypeVar("_Base")


def by_squaring(multiply: Callable[[_Base, _Base], _Base], base: _Base, exponent: int) -> _Base:
    """base^exponent, for an exponent of at least 1."""
    result = base
    for bit in bin(exponent)[3:]:
        result = multiply(result, result)
        result = multiply(result, base) if bit == "1" else result
    return result
