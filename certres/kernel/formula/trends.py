"""How a formula behaves along the real axis, towards infinity or towards a finite end (proofs/decay.md)."""

import heapq
from enum import Enum
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb

from certres.kernel.arithmetic.exact import interval, precision, real_ball
from certres.kernel.errors import OutOfReach
from certres.kernel.formula import nodes, sums
from certres.kernel.formula.balls import INFINITY
from certres.kernel.formula.decay import FAR, FAR_BITS, Follower, depth_for, far_forms
from certres.kernel.formula.expansions import Expansion
from certres.kernel.formula.expression import Formula
from certres.kernel.formula.growth import Sector, dominant
from certres.kernel.formula.memory import remembered
from certres.kernel.formula.nodes import MINUS_ONE, ONE, Node
from certres.kernel.formula.sums import CONSTANT, tight_ball

_MOST_CUTS = 96  # of the half-line, in search of a floor
_SLACK = 2.0**-5  # a floor within this share of a value that is taken is good enough
_NEGLIGIBLE = 2.0**-12  # or within this share of the first value, where that is small
_FLOOR_BITS = 96


class Kind(Enum):
    LIMIT = "has a limit"
    RISES = "rises without bound"  # the real part tends to plus infinity
    FALLS = "falls without bound"
    UNKNOWN = "is not proved to have a limit, or to rise or fall without bound"


class Trend(NamedTuple):
    kind: Kind
    limit: Formula | None = None


def trend(formula: Formula) -> Trend:
    """What the formula does at plus infinity, for every value of its uncertain parameters (Theorem D6)."""
    return _trend(formula.node)


def limit(formula: Formula) -> Formula | None:
    """The exact constant that the formula is proved to tend to at plus infinity."""
    return trend(formula).limit


@remembered(256)
def _trend(root: Node) -> Trend:
    with precision(FAR_BITS):
        return next(filter(None, (_trend_of(form) for _, form in far_forms(root))), Trend(Kind.UNKNOWN))


def _trend_of(a: Expansion) -> Trend | None:
    if all(term.tends_to_zero(FAR) for term in a.rest) and not sums.growing_part(a.exact):
        return Trend(Kind.LIMIT, Formula(sums.coefficient_of(a.exact, CONSTANT)))
    terms = _real_part(a).terms
    whole = dominant(terms, FAR) if terms else None
    if not (whole and whole.is_positive_shape(FAR) and whole.shape_to(MINUS_ONE).tends_to_zero(FAR)):
        return None
    return Trend(Kind.RISES) if whole.factor.real > 0 else Trend(Kind.FALLS) if whole.factor.real < 0 else None


def _real_part(a: Expansion) -> Expansion:
    """A function with the same real part on the real axis beyond 1."""
    return Expansion(tuple(m for m in a.exact if m[0][1] or not tight_ball(m[1]).real.is_zero()), a.rest)


def floor_beyond(formula: Formula, start: Fraction) -> arb:
    """An exact lower bound of the real part on [start, infinity), or minus infinity (Theorem D6)."""
    if trend(formula).kind is Kind.FALLS:
        return -INFINITY
    with precision(_FLOOR_BITS):
        # The piece with the lowest floor is cut in two, until that floor is near a value or the effort runs out.
        pieces: list[tuple[arb, Fraction, Fraction | None]] = [(_floor(formula, start, None), start, None)]
        least = _on_ball(formula, real_ball(start)).lower()
        negligible = arb(_NEGLIGIBLE) * abs(least).min(arb(1)) if least.is_finite() else arb(0)
        for _ in range(_MOST_CUTS):
            floor, left, right = pieces[0]
            if floor.is_finite() and least - floor <= arb(_SLACK) * abs(least) + negligible:
                break
            middle = max(2 * left, left / 2 + 1) if right is None else (left + right) / 2
            if (value := _on_ball(formula, real_ball(middle))).is_finite():
                least = min(least, value.lower()) if least.is_finite() else value.lower()
            heapq.heapreplace(pieces, (max(floor, _floor(formula, left, middle)), left, middle))
            heapq.heappush(pieces, (max(floor, _floor(formula, middle, right)), middle, right))
        return pieces[0][0]


def _on_ball(formula: Formula, x: arb) -> arb:
    return acb(Formula(formula.node).enclose(**dict.fromkeys(formula.variables, x))).real


def _floor(formula: Formula, left: Fraction, right: Fraction | None) -> arb:
    if right is not None:
        values = _on_ball(formula, interval(left, right))
        return values.lower() if values.is_finite() else -INFINITY
    if left <= 0:
        return -INFINITY
    try:
        follower = Follower(formula.node, Sector.real_axis(left), depth_for(formula.node), values_only=True)
        return follower.floor(_real_part(follower.follow(follower.root).value))
    except OutOfReach:
        return -INFINITY


def seen_from(formula: Formula, end: Formula, side: int) -> Formula:
    """r^2 q(end + side r) as a formula in t = 1/r, so that the end lies at plus infinity."""
    t = nodes.variable(min(formula.variables, default="t"))
    x = nodes.add(end.node, nodes.div(ONE if side > 0 else MINUS_ONE, t))
    return Formula(nodes.div(nodes.substitute(formula.node, {t: x}), nodes.ipow(t, 2)))
