"""Count and find zeros in doubles. mpmath's numbers would cost more than the function's values."""

import cmath
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise

Function = Callable[[complex], complex]
_SHORTEST = 1e-13


def count_in_box(function: Function, re: Sequence[Fraction], im: Sequence[Fraction], pieces: int) -> int:
    corners = [complex(re[j], im[k]) for j, k in ((0, 0), (1, 0), (1, 1), (0, 1), (0, 0))]
    parts = pieces // 4
    return _winding(function, [a + (b - a) * k / parts for a, b in pairwise(corners) for k in range(parts)])


def _winding(function: Function, polygon: list[complex]) -> int:
    """Each side is halved until the function changes little along it."""

    def turn(a: complex, b: complex, at_a: complex, at_b: complex) -> float:
        middle = (a + b) / 2
        value = function(middle)
        first, second = value / at_a, at_b / value
        if max(abs(first - 1), abs(second - 1)) < 0.7:
            return cmath.phase(first) + cmath.phase(second)
        assert abs(b - a) > _SHORTEST * max(1, abs(a)), "a zero lies on the contour"
        return turn(a, middle, at_a, value) + turn(middle, b, value, at_b)

    points = [(z, function(z)) for z in polygon]
    return round(sum(turn(a, b, f, g) for (a, f), (b, g) in pairwise(points + points[:1])) / (2 * math.pi))


def zeros_near(function: Function, centre: complex, radius: float, count: int) -> list[complex]:
    """So many distinct zeros in the disc by the secant method, or none if it does not find them."""
    zeros: list[complex] = []
    for _ in range(count):
        last, z, before = centre + radius / 4, centre, function(centre + radius / 4)
        before /= math.prod(last - zero for zero in zeros)
        for _ in range(30):
            value = function(z) / math.prod(z - zero for zero in zeros)
            step = value * (z - last) / (value - before) if value != before else 0
            last, z, before = z, z - step, value
            if abs(step) < 1e-11 or abs(z - centre) > 3 * radius:
                break
        if abs(step) >= 1e-11 or abs(z - centre) > radius:
            return []
        zeros.append(z)
    return zeros
