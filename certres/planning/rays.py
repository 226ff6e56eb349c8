"""Where a tail's rays start, which directions its formula allows, and how fast it falls."""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from fractions import Fraction

from flint import acb

from certres.kernel.arithmetic.exact import decimal_exponent, log2_size, precision, round_up, upper
from certres.kernel.coefficients.places import ball, rough
from certres.kernel.ends.rays import RAY_BITS, Ray
from certres.kernel.ends.tail import Tail
from certres.kernel.errors import InputError, OutOfReach
from certres.kernel.formula import Formula, constant
from certres.kernel.formula.analytic import on_box
from certres.kernel.formula.memory import remembered
from certres.kernel.operator import RIGHT
from certres.kernel.plan import REAL_AXIS, Direction
from certres.planning.barriers import feet_of

# The sides of right triangles, for angles of 28, 44, 58, 74, 80 and 85 degrees.
_TRIANGLES = (15, 8, 17), (21, 20, 29), (28, 45, 53), (7, 24, 25), (11, 60, 61), (21, 220, 221)
_TILTED = [(Fraction(a, c), Fraction(sign * b, c)) for a, b, c in _TRIANGLES for sign in (1, -1)]
_APEXES = [Fraction(step * 2**k, 2) for k in range(30) for step in (2, 3)]
_FURTHER_APEXES = 3
_SCALE_BITS = 16
_NEGLIGIBLE_BITS = 2000  # A tail that is this small at the apex lives on a much shorter scale.
_SHORTEST_UNIT = Fraction(1, 10**30)
_FAR = 10**20
_UNIT_PHASE = 30  # of the fastest wave, over the unit of length
_SERIES_MARGIN = 2  # in decay lengths: each term of the series gains three bits
_SERIES_STRENGTH = 16  # The series' majorant loses exp(pi sqrt(this)).
_MOST_SERIES_SHIFTS = 4096


@dataclass(frozen=True)
class Fan:
    """The rays from one vertex. `scale` is about the distance in which q falls by 2^-16; None for a power tail.

    With `is_split` they carry only the long-range part; `split` is that fan, if it is wider than this one. `series` has
    the nearest apex at which a series serves, and its margin.
    """

    origin: Fraction
    apex: Fraction
    directions: tuple[Direction, ...]
    scale: Fraction | None
    is_split: bool = False
    split: "Fan | None" = None
    series: tuple[Fraction, Fraction] | None = None

    @property
    def edge(self) -> Fraction:
        """Where the usual route leaves the real axis."""
        return self.origin + (self.apex if self.series is None else self.series[0])

    def ray(self, tail: Tail, direction: Direction) -> Ray:
        return tail.ray(self.origin, self.apex, direction, self.is_split)


def fan_of(tail: Tail, pace: float = 0) -> Fan:
    """Raises InputError unless the tail is proved to tend to its limit. `pace` is the largest |k| that will be met."""
    unit = Fraction(10) ** decimal_exponent(_UNIT_PHASE / Fraction(pace)) if pace > _UNIT_PHASE else Fraction(1)
    return _fan(_Formulas(tail), unit)


def binds_endlessly(tail: Tail) -> bool:
    """A guess at whether x^2 q is below -1/4 far out, in some channel, so that levels accumulate at its threshold."""
    with precision(4 * RAY_BITS):
        far = [complex(on_box(row[i].nominal().node, acb(_FAR)) * _FAR**2).real for i, row in enumerate(tail.rests)]
    return any(value + float(tail.equation.repulsion(channel)) < -1 / 4 for channel, value in enumerate(far))


class _Formulas:
    """A tail that equals every other with its formulas, so that all angular momenta share a fan."""

    def __init__(self, tail: Tail) -> None:
        self.tail, self._key = tail, (tail.formulas, tail.exponential_form, tail.start, _past_barrier(tail))

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Formulas) and self._key == other._key


@remembered(64)
def _fan(formulas: _Formulas, unit: Fraction) -> Fan:
    tail = formulas.tail
    while True:
        origin = _origin(tail, unit)
        apex = _nearest_apex(tail, origin, unit)
        size = log2_size(tail.ray(origin, apex, REAL_AXIS).envelope(Fraction(0))[0])
        if not -math.inf < size < -_NEGLIGIBLE_BITS or unit < _SHORTEST_UNIT:
            break
        unit /= 10 ** max(1, decimal_exponent(Fraction(-size / _NEGLIGIBLE_BITS)) // 2)
    rung, series = _APEXES.index(apex / unit), _series(tail, origin, apex)
    apexes = [unit * other for other in _APEXES[rung : rung + _FURTHER_APEXES + 1]]
    upward = [direction for direction in _TILTED if direction[1] > 0] if tail.equation.operator.is_real else _TILTED
    apex = max(apexes, key=lambda other: len(_allowed(tail, origin, other, [REAL_AXIS, *upward])))
    directions = _allowed(tail, origin, apex, [REAL_AXIS, *_TILTED])
    fan = Fan(origin, apex, directions, _scale(tail.ray(origin, apex, REAL_AXIS)), series=series)
    if fan.scale is None and len(directions) <= len(_TILTED):
        wider = _allowed(tail, origin, apex, [REAL_AXIS, *_TILTED], is_split=True)
        if len(wider) > len(directions):
            return replace(fan, split=replace(fan, directions=wider, is_split=True))
    return fan


def _series(tail: Tail, origin: Fraction, nearest: Fraction) -> tuple[Fraction, Fraction] | None:
    if tail.exponential_form is None:
        return None
    margin = round_up(_SERIES_MARGIN / Fraction(rough(tail.exponential_form[0])), 2)

    def serves(shifts: int) -> bool:
        try:
            return bool(tail.series(origin, nearest + shifts * margin / 4, margin).strength < _SERIES_STRENGTH)
        except OutOfReach:
            return False

    most = next((2**k for k in range(_MOST_SERIES_SHIFTS.bit_length()) if serves(2**k)), None)
    return (
        None if most is None else (nearest + bisect_left(range(most), True, most // 2, key=serves) * margin / 4, margin)
    )


def _origin(tail: Tail, unit: Fraction) -> Fraction:
    with precision(RAY_BITS):
        starts = [upper(ball(start)) for start in (tail.start, _past_barrier(tail)) if start is not None]
    return math.ceil(max(starts, default=Fraction(0)) / unit) * unit


def _past_barrier(tail: Tail) -> Formula | None:
    """The foot of the other end's barrier, in the outward coordinate."""
    foot = feet_of(tail.equation.operator).get(1 - tail.side)
    return foot and constant(foot.place if tail.side == RIGHT else -foot.place)


def _nearest_apex(tail: Tail, origin: Fraction, unit: Fraction) -> Fraction:
    for apex in _APEXES:
        try:
            tail.ray(origin, apex * unit, REAL_AXIS)
        except OutOfReach as error:
            reason = str(error)
        else:
            return apex * unit
    end = "infinity" if tail.side == RIGHT else "-infinity"
    raise InputError(
        f"towards {end}, {reason}; an open infinite end needs a potential that is analytic far out and tends to a limit"
    )


def _allowed(
    tail: Tail, origin: Fraction, apex: Fraction, directions: list[Direction], is_split: bool = False
) -> tuple[Direction, ...]:
    """On each side, the directions up to the first that fails: a steeper one has a wider sector."""
    allowed, failed = [], set()
    for direction in directions:
        if (side := (direction[1] > 0) - (direction[1] < 0)) not in failed and 0 not in failed:
            try:
                tail.ray(origin, apex, direction, is_split)
                allowed.append(direction)
            except OutOfReach:
                failed.add(side)
    return tuple(allowed)


def _scale(ray: Ray) -> Fraction | None:
    distance = ray.apex / 64
    start = log2_size(ray.envelope(Fraction(0))[0])
    if start == -math.inf:
        return distance
    if not ray.envelope(ray.apex * 2**20)[1] > 0:
        return None
    while log2_size(ray.envelope(distance)[0]) > start - _SCALE_BITS:
        distance = distance * 3 / 2 if (distance / ray.apex).numerator % 3 else distance * 4 / 3
    return distance
