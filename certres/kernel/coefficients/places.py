"""Places on the line, which are real constant formulas, and balls that range over it."""

from bisect import bisect_left
from collections.abc import Sequence

from flint import arb

from certres.kernel.arithmetic.exact import midpoint, precision, real_ball
from certres.kernel.errors import InputError
from certres.kernel.formula import Formula
from certres.kernel.formula.balls import real_constant


def ball(place: Formula) -> arb:
    if place.node.op == "number":
        return real_constant(place.node)
    exact = place.exact()
    return place.enclose().real if exact is None else real_ball(exact)


def rough(place: Formula) -> float:
    """The place in floating point, for plots and messages."""
    if (exact := place.exact()) is not None:
        return float(exact)
    with precision(64):
        return float(midpoint(ball(place)))


def compare(first: Formula, second: Formula) -> int:
    """The proved sign of first - second."""
    a, b = first.exact(), second.exact()
    if a is not None and b is not None:
        gap = a.numerator * b.denominator - b.numerator * a.denominator
        return (gap > 0) - (gap < 0)
    if first == second:
        return 0
    for bits in (64, 512, 8192):
        with precision(bits):
            difference = ball(first) - ball(second)
        if difference > 0 or difference < 0 or difference.is_zero():
            return (difference > 0) - (difference < 0)
    raise InputError(f"cannot tell whether two places near {rough(first):.6g} are equal: write both the same way")


def cells_met(edges: Sequence[arb], x: arb) -> range:
    """Indices k such that the cells [edges[k], edges[k + 1]] cover x; -1 and len(edges) - 1 stand for the outside.

    Bisection ends beside an edge whose comparison succeeded, so overlapping edges only widen the range.
    """
    first = bisect_left(edges, True, key=lambda edge: not edge <= x) - 1
    last = bisect_left(edges, True, key=lambda edge: edge >= x) - 1
    return range(min(first, last), max(first, last) + 1)


def clip(x: arb, left: arb, right: arb) -> arb:
    """A ball that holds the part of x in [left, right]."""
    low, high = x.lower().max(left.lower()), x.upper().min(right.upper())
    return x if left <= x <= right else low.union(high)


def split(x: arb, count: int) -> list[arb]:
    """Balls that cover x."""
    step = x.rad() / count
    return [arb(x.mid() + step * (2 * k + 1 - count), step.upper()) for k in range(count)]
