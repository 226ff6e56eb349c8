"""Intervals for what a physicist reads off a pole, whichever variable the region has.

E = energy - i width / 2, and with one threshold t, E = t + kinetic z^2.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb

from certres.claims import Claims
from certres.input.problem import Problem, describes_waves
from certres.kernel.arithmetic.exact import interval, precision
from certres.kernel.check.records import Pole
from certres.kernel.coefficients.places import ball
from certres.kernel.formula import Formula
from certres.kernel.geometry.shapes import Box
from certres.kernel.surface import EnergySurface, Opening
from certres.output.digits import ends

Interval = tuple[Fraction, Fraction]
_NOTHING = Fraction(0), Fraction(0)


class Quantities(NamedTuple):
    """`re` and `im` are in the region's variable."""

    re: Interval
    im: Interval
    energy: Interval
    width: Interval


def quantities(claims: Claims) -> list[Quantities]:
    return [quantities_of(claims.problem, pole) for pole in claims.poles]


def quantities_of(problem: Problem, pole: Pole) -> Quantities:
    """Intervals that hold the values of every pole in the disc."""
    bounds = pole.disc.bounds()
    re, im = (bounds.left, bounds.right), (bounds.low, bounds.high)
    is_level = pole.kind in ("antibound", "threshold") or (problem.operator.is_self_adjoint and pole.kind == "bound")
    if problem.variable == "energy":
        im = _NOTHING if is_level else im
        return Quantities(re, im, re, (-2 * im[1], -2 * im[0]))
    re, im = _NOTHING if is_level else re, _NOTHING if pole.kind == "threshold" else im
    origin, kinetic = (enclosed(one, pole.bits()) for one in (problem.thresholds.origin, problem.kinetic))
    re_squared, im_squared, mixed = _square(re), _square(im), _product(re, im)
    above = _product(kinetic, (re_squared[0] - im_squared[1], re_squared[1] - im_squared[0]))
    energy = origin[0] + above[0], origin[1] + above[1]
    return Quantities(re, im, energy, _product(kinetic, (-4 * mixed[1], -4 * mixed[0])))


def wavenumber_of(problem: Problem, pole: Pole) -> tuple[Interval, Interval] | None:
    """Intervals for Re z and Im z. None unless every open end and channel has the same wavenumber."""
    re, im, _, _ = quantities_of(problem, pole)
    if problem.variable == "wavenumber":
        return re, im
    opening = only_opening(problem)
    return None if opening is None else root_of(opening, problem.thresholds.kinetic, re, im, pole.bits())


def root_of(opening: Opening, kinetic: Formula, re: Interval, im: Interval, bits: int) -> tuple[Interval, Interval]:
    """The wavenumbers of a rectangle of energies, continued from its centre on the region's sheet."""
    cut = opening.cut
    with precision(bits):
        y = (acb(interval(*re), interval(*im)) - ball(opening.threshold)) / ball(kinetic)
        z = y.sqrt() if re[0] + re[1] >= 2 * cut else acb(0, 1) * (-y).sqrt()
        z = -z if opening.flipped else z
    return ends(z.real), ends(z.imag)


def only_opening(problem: Problem) -> Opening | None:
    """For a region in energy, the threshold and the sign that all open ends and channels share."""
    surface = problem.surface
    openings = {*surface.openings[0], *surface.openings[1]} if isinstance(surface, EnergySurface) else set()
    return openings.pop() if len(openings) == 1 else None


def lifetime_of(problem: Problem, pole: Pole) -> Interval | None:
    """hbar / width in seconds. None without units, or unless the width is proved positive."""
    units, (least, most) = problem.units, quantities_of(problem, pole).width
    return (units.hbar / most, units.hbar / least) if units and least > 0 else None


def quality_of(problem: Problem, pole: Pole) -> Interval | None:
    """Q = |Re omega| / (-2 Im omega), where omega^2 = E. None unless the mode is proved to decay."""
    if not describes_waves(problem):
        return None
    re, im, energy, width = quantities_of(problem, pole)
    if problem.variable == "wavenumber" and problem.thresholds.origin.exact() == 0:
        least, most = sorted(map(abs, re))
        return (Fraction(0) if re[0] < 0 < re[1] else least / (-2 * im[0]), most / (-2 * im[1])) if im[1] < 0 else None
    if width[0] <= 0:
        return None
    with precision(pole.bits()):
        size = abs(acb(interval(*energy), interval(*width) * arb(0.5)))
        low, high = ends(size + interval(*energy))  # 2 (Re omega)^2, and the width is -4 Re omega Im omega
    return max(low, Fraction(0)) / width[1], high / width[0]


def lies_in_region(claims: Claims, pole: Pole) -> bool:
    """A disc that crosses the edge may still hold only poles that are proved to lie on an axis."""
    if not pole.crosses_edge:
        return True
    values = quantities_of(claims.problem, pole)
    box = Box(*values.re, *values.im)
    return not claims.surface.meets_cut(box) and claims.region.covers(box)


def enclosed(value: Formula, bits: int) -> Interval:
    if (exact := value.exact()) is not None:
        return exact, exact
    with precision(bits):
        return ends(value.enclose().real)


def middle(values: Interval) -> float:
    return rounded((values[0] + values[1]) / 2)


def rounded(number: Fraction) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def _product(one: Interval, other: Interval) -> Interval:
    corners = [a * b for a in one for b in other]
    return min(corners), max(corners)


def _square(interval: Interval) -> Interval:
    low, high = interval
    least, most = sorted((low * low, high * high))
    return Fraction(0) if low <= 0 <= high else least, most
