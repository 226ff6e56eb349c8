"""Choosing the way to infinity: the shortest ray on which the tail's error, damped on the way in, is small enough."""

import cmath
import math
from bisect import bisect_left
from collections.abc import Collection
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, lru_cache
from itertools import pairwise, zip_longest

from flint import arb

from certres.kernel.arithmetic.exact import interval, log2_size, precision
from certres.kernel.coefficients.places import rough
from certres.kernel.ends.rays import RAY_BITS, Ray
from certres.kernel.ends.riccati import pace_of, rise
from certres.kernel.ends.short_range import short_range_share
from certres.kernel.ends.tail import Tail
from certres.kernel.errors import OutOfReach
from certres.kernel.formula.memory import remembered
from certres.kernel.geometry.shapes import Disc
from certres.kernel.plan import REAL_AXIS, Direction, Route
from certres.kernel.surface import View, Wavenumber
from certres.planning.damping import Damping, damping_along
from certres.planning.domains import rim_of
from certres.planning.rays import Fan, fan_of
from certres.planning.series import Sum, sum_for

_RUNGS_AN_OCTAVE = 4
_MOST_RUNGS = 240
_LONGEST = 0.75  # a ray, in units of a fast tail's scale, for each bit
_FEWEST_BITS_FOR_LENGTH = 80
_MOST_PHASE = 3000  # of the waves on a ray
_MOST_SLOW_PHASE = 1200
_FAIR_PHASE, _FAIR_GROWTH_BITS = 300, 300
_LONG_PHASE = 150  # Cells that need more get a patch of their own.
_LEG_PHASE = 12
_UNCERTAIN_LEG_PHASE = 3  # A leg magnifies its share of the uncertainty by about exp(phase).
_LEG_GUARD_BITS = 10
_CRUDEST_SLOPE = 0.4  # of |k|: Lemma X4 cannot begin to damp a larger error.
_LEAST_SHARE = 0.2
_DAMPED_SHARE = 0.9
_BULK_BITS = 2  # Errors are damped where |q| is below |k|^2 by this many bits.
_BULK_SHARE = 0.6
_MOST_LOSS = 120  # bits that a cell's own size may cost on its ray
_NEW_PATCH_PRICE = 1.8
_PATCH_WORK, _CELL_WORK = 8, 0.12  # in legs: that of a patch without them, and of one leg on one cell
_COMPLEX_PRICE = 1.5
_STEEPNESS_POWER = 0.4
_ROOM = 1.5  # A model converges slowly on a disc that nearly touches the limit of its ray.
_NEGLIGIBLE_DEVIATION_BITS = 30
_MOST_SWELLING = 2
_SWELLING_SHARE = 0.25  # of a ray, on which |q| is near its height
_PACE_RATIO, _SLOW_PACE_RATIO = 8, 3  # between cells that share their legs
_CHEAP_DETOUR = 16  # the phase of a stretch of the real axis that is worth a freer choice of ray
_LONGEST_DETOUR = 400


@dataclass(frozen=True)
class Need:
    """A cell needs a ray of this `length`, good to `bits` at its start. Errors grow inwards at the rate 2 `rise`, and
    are damped only beyond `bulk`. On the first `varying` of the length the solutions are far from plane waves.

    The ray is one of `fan`, whose vertex lies `detour` beyond the tail's usual edge. With `series` it has no length.
    """

    fan: Fan
    direction: Direction
    length: float
    bits: int
    rise: float
    bulk: float
    varying: float
    pace: float  # the largest |k|
    perturbed: float
    is_strained: bool
    detour: float = 0.0
    series: Sum | None = None
    damping: Damping | None = None  # for a slow tail, in place of `rise` and `bulk`
    height: float = 0.0  # of |q| on a tilted ray

    @property
    def kind(self) -> tuple[object, ...]:
        if self.series is not None:
            return self.way
        pace = max(self.pace, _LEG_PHASE / max(self.length, 1e-300))
        speed = math.ceil(math.log(pace, _PACE_RATIO if self.damping is None else _SLOW_PACE_RATIO))
        return *self.way, speed, self.phase > _LONG_PHASE

    @property
    def way(self) -> tuple[object, ...]:
        """Cells that go the same way can share a route."""
        return (self.direction, self.fan.is_split) if self.series is None else (self.series.margin,)

    @property
    def phase(self) -> float:
        return self.length * max(self.pace, _SWELLING_SHARE * math.sqrt(self.height))

    @property
    def is_dear(self) -> bool:
        return self.phase > _FAIR_PHASE or self.bits_at(self.length) - self.bits > _FAIR_GROWTH_BITS

    @property
    def work(self) -> float:
        if self.damping is None:
            return self.length * max(1, self.bits_at(self.length / 2) / self.bits) ** 2
        return (self.length + self.varying) * (1 - min(self.damping.bits) / self.bits) ** 2

    def bits_at(self, s: float) -> float:
        return self.bits + (_growth_bits(self.rise, self.bulk, s) if self.damping is None else -self.damping.at(s))

    def is_met_by(self, route: Route) -> bool:
        if self.series is not None:
            return route.terms >= self.series.terms and route.step >= self.series.margin
        is_alike = (route.direction, route.is_split, route.terms) == (self.direction, self.fan.is_split, 0)
        return is_alike and route.apex >= self.fan.apex and route.step * len(route.extra_bits) >= self.length


def need_of(
    tail: Tail, view: View, bits: int, usual: Collection[Direction] = (), fan: Fan | None = None
) -> Need | None:
    """None if no route reaches the whole view. A `usual` direction is preferred, as it saves a patch."""
    fan, wavenumbers = fan or fan_of(tail), tail.wavenumbers(view)
    pace = _index(tail) * max(abs(k.disc.point) + float(k.disc.radius) for k in wavenumbers)
    if (series := sum_for(tail, fan, wavenumbers[0], bits)) is not None:
        detour = float(fan.origin + series.apex - fan.edge)
        return Need(fan, REAL_AXIS, 0, bits, 0, 0, series.varying, pace, 0, False, detour, series)
    fans = [fan]
    if fan.split is not None and (moved := _past_short_range(tail, fan.split, wavenumbers, bits, pace)) is not None:
        fans.insert(0 if (moved.apex - fan.apex) * pace < _CHEAP_DETOUR else 1, moved)
    for one in fans:
        detour = float(one.origin + one.apex - fan.edge)
        if (need := _cheapest(tail, one, wavenumbers, bits + _lost(wavenumbers, detour), pace, usual)) is not None:
            return replace(need, detour=detour)
    return None


def _index(tail: Tail) -> float:
    """By which a medium multiplies the wavenumbers."""
    return float(tail.medium.index()) if tail.medium else 1.0


def _lost(wavenumbers: list[Wavenumber], detour: float) -> int:
    """The bits by which errors grow on their way in along the real axis."""
    return math.ceil(_growth_bits(max(0.0, *(float(rise(k, REAL_AXIS)) for k in wavenumbers)), 0, max(detour, 0)))


def _past_short_range(tail: Tail, fan: Fan, wavenumbers: list[Wavenumber], bits: int, pace: float) -> Fan | None:
    """The fan of the long-range part, moved out to where the rest is negligible."""

    def moved(rung: int) -> Fan:
        return replace(fan, apex=fan.apex + _length(fan, rung))

    def is_enough(rung: int) -> bool:
        try:
            with precision(RAY_BITS):
                share = short_range_share(moved(rung).ray(tail, REAL_AXIS), wavenumbers)[0]
        except OutOfReach:
            return False
        return log2_size(share) < -bits - _lost(wavenumbers, float(_length(fan, rung)))

    rungs = (rung for rung in range(0, _MOST_RUNGS, _RUNGS_AN_OCTAVE) if _length(fan, rung) * pace < _LONGEST_DETOUR)
    if (most := next(filter(is_enough, rungs), None)) is None:
        return None
    return moved(bisect_left(range(most), True, max(0, most - _RUNGS_AN_OCTAVE), key=is_enough))


def _cheapest(
    tail: Tail, fan: Fan, wavenumbers: list[Wavenumber], bits: int, pace: float, usual: Collection[Direction]
) -> Need | None:
    phase = _MOST_SLOW_PHASE if fan.scale is None else _MOST_PHASE
    longest = phase * max(1, bits / _FEWEST_BITS_FOR_LENGTH) / max(pace, 1e-300)
    if fan.scale is not None:
        longest = min(longest, _LONGEST * max(bits, _FEWEST_BITS_FOR_LENGTH) * float(fan.scale))
    rises = {direction: float(max(rise(k, direction) for k in wavenumbers)) for direction in fan.directions}
    best, least = None, math.inf
    worthy = _worthy(tail, fan, rises, pace, usual) if fan.scale is None else fan.directions
    for direction, growth in sorted(rises.items(), key=lambda pair: pair[0] not in usual):
        if direction not in worthy:
            continue
        if (direction[1] and growth >= rises[REAL_AXIS]) or (fan.scale is None and growth >= 0):
            continue
        # Complex steps cost more, and on a steep ray a fast tail oscillates.
        price = (1 if direction in usual else _NEW_PATCH_PRICE) * (_COMPLEX_PRICE if direction[1] else 1)
        price *= 1 if fan.scale is None else float(direction[0]) ** -_STEEPNESS_POWER
        with precision(RAY_BITS):
            need = _need_along(tail, fan, direction, wavenumbers, bits, min(longest, least / price))
        if need is not None and (cost := price * need.work) < least:
            best, least = need, cost
    return best


def _worthy(
    tail: Tail, fan: Fan, rises: dict[Direction, float], pace: float, usual: Collection[Direction]
) -> set[Direction]:
    """A slow tail wants the fastest decay of the waves, unless its short-range terms swell on that ray."""
    start = _length(fan, min(bisect_left(_places(fan.apex), 1 / pace), _MOST_RUNGS))
    most = _MOST_SWELLING * max(float(fan.ray(tail, REAL_AXIS).bound(start)), pace * pace)
    ranked = sorted(rises, key=rises.__getitem__)
    tame = next((n for n, one in enumerate(ranked) if fan.ray(tail, one).bound(start) <= most), 0)
    return {REAL_AXIS, *usual, *ranked[: tame + 1]}


def _need_along(
    tail: Tail, fan: Fan, direction: Direction, wavenumbers: list[Wavenumber], bits: int, longest: float
) -> Need | None:
    most = bisect_left(_places(fan.apex), longest) - 1
    ray, growth = fan.ray(tail, direction), (n := _index(tail)) * float(max(rise(k, direction) for k in wavenumbers))
    moduli, spread = [n * abs(k.disc.point) for k in wavenumbers], n * max(float(k.disc.radius) for k in wavenumbers)
    pace = max(moduli) + spread

    def error(rung: int) -> float:
        size = log2_size(tail.cut(ray, _length(fan, rung), wavenumbers)[0])
        is_crude = fan.scale is None and size > math.log2(_CRUDEST_SLOPE * max(min(moduli) - spread, 1e-300))
        return math.inf if is_crude else size - math.log2(max(pace, 1 / float(fan.apex)))

    if most < (fan.scale is None) or error(most) == math.inf:
        return None
    places, is_uncertain = _places(fan.apex)[: most + 1], _is_uncertain(tail) and not fan.is_split
    damping = damping_along(ray, places, wavenumbers) if fan.scale is None and not is_uncertain else None
    bulk = _bulk(fan, ray, min(moduli), most) if growth < 0 and damping is None else 0.0
    perturbed = 0.0 if not is_uncertain else bulk if fan.scale is None else _perturbed(fan, ray, growth, most)

    def is_enough(rung: int) -> bool:
        grown = _growth_bits(growth, max(bulk, perturbed), places[rung]) if damping is None else -damping.bits[rung]
        return error(rung) + grown < -bits

    if not is_enough(most):
        return None
    cut = _length(fan, bisect_left(range(most), True, key=is_enough))
    length, perturbed = float(cut), min(perturbed, float(cut))
    varying = max(perturbed, min(length, bulk if growth < 0 else length, _BULK_SHARE * float(fan.scale or math.inf)))
    margin = max(0.0, float(ray.envelope(cut)[1]) / 2)
    is_strained = growth + (_ROOM - 1) * spread > margin or _growth_bits(min(growth, spread), 0, length) > _MOST_LOSS
    varying = varying if damping is None else damping.varying
    height = float(ray.bound(Fraction(0), pace_of(wavenumbers))) if direction[1] and damping is None else 0.0
    shape = fan, direction, length, bits, growth, bulk, varying, pace, perturbed, is_strained
    return Need(*shape, damping=damping, height=height)


def work_of(needs: list[Need]) -> float:
    """About the cost of one route for all these cells, in legs."""
    legs_a_length = max(need.pace for need in needs) / _LEG_PHASE
    lengths = [need.length for need in needs]
    return _PATCH_WORK + legs_a_length * (max(lengths) + _CELL_WORK * sum(lengths))


def route_for(tail: Tail, needs: list[Need], domain: Disc, bits: int) -> Route:
    """One route for cells that go one way, on a patch of that precision."""
    fan, length = max((need.fan for need in needs), key=lambda fan: fan.apex), max(need.length for need in needs)
    if sums := [need.series for need in needs if need.series]:
        return Route(fan.origin, sums[0].apex, REAL_AXIS, sums[0].margin, (), terms=max(one.terms for one in sums))
    fastest = _index(tail) * math.sqrt(max(abs(domain.point - rough(limit)) for limit in tail.limits) + domain.radius)
    phase = _UNCERTAIN_LEG_PHASE if _is_uncertain(tail) else _LEG_PHASE
    longest = min(phase / max(fastest, 1e-300), float(fan.scale or math.inf), max(length, float(fan.apex) / 8))
    # Few distinct steps, so that patches share their models of q.
    step = fan.apex * Fraction(2) ** math.floor(math.log2(longest / fan.apex))
    step *= Fraction(3, 2) if 1.5 * step <= longest else 1

    # A leg's error is a share of its largest size on the patch.
    roots = (cmath.sqrt(energy - rough(limit)) for energy in rim_of(domain) for limit in tail.limits)
    steepest = _index(tail) * max(abs((k * complex(*needs[0].direction)).imag) for k in roots)
    own = (legs_for(need, step, float(step) * max(0.0, steepest - abs(need.rise)) / math.log(2)) for need in needs)
    legs = tuple(max(wanted) - bits for wanted in zip_longest(*own, fillvalue=0))
    perturbed = math.ceil(max(need.perturbed for need in needs) / step)
    return Route(fan.origin, fan.apex, needs[0].direction, step, legs, perturbed, fan.is_split)


def legs_for(need: Need, step: Fraction, lost: float = 0) -> tuple[int, ...]:
    """The precision of each leg that a cell needs, if `lost` bits are of no use to it."""
    wanted = [need.bits_at(float(step) * leg) for leg in range(math.ceil(need.length / step) + 1)]
    # Damping may be overrated, so a second try at a higher precision must raise that of every leg.
    least = _LEAST_SHARE * need.bits
    return tuple(4 * math.ceil((max(*pair, least) + lost + _LEG_GUARD_BITS) / 4) for pair in pairwise(wanted))


def _growth_bits(rise: float, bulk: float, s: float) -> float:
    """By how much an error at s has grown at the ray's start; negative if it is damped."""
    return 2 * rise * (s if rise > 0 else _DAMPED_SHARE * max(0.0, s - bulk)) / math.log(2)


def _length(fan: Fan, rung: int) -> Fraction:
    return fan.apex * _eighths(rung)


@lru_cache(64)
def _places(apex: Fraction) -> list[float]:
    return [float(apex) * float(_eighths(rung)) for rung in range(_MOST_RUNGS)]


@cache
def _eighths(rung: int) -> Fraction:
    """0, 1, 2, ..., 8, 10, 12, 14, 16, 20, ..., over 8."""
    octave, step = divmod(rung, _RUNGS_AN_OCTAVE)
    return Fraction(rung if octave < 2 else (_RUNGS_AN_OCTAVE + step) << (octave - 1), 8)


def _bulk(fan: Fan, ray: Ray, slowest: float, most: int) -> float:
    small, k = 2 * math.log2(max(slowest, 1e-300)) - _BULK_BITS, arb(slowest) / ray.index()
    rung = bisect_left(range(most), True, key=lambda rung: log2_size(ray.bound(_length(fan, rung), k)) < small)
    return float(_length(fan, rung))


def _is_uncertain(tail: Tail) -> bool:
    return any(rest.is_uncertain for row in tail.rests for rest in row)


def _perturbed(fan: Fan, ray: Ray, growth: float, most: int) -> float:
    """Up to where the uncertainty of a fast tail counts."""
    sizes: list[float] = []
    for rung in range(most):
        start, stop = _length(fan, rung), _length(fan, rung + 1)
        sizes.append(_log2_deviation(ray, start, stop) + _growth_bits(max(growth, 0), 0, float(stop)))
        if sizes[-1] < max(sizes) - _NEGLIGIBLE_DEVIATION_BITS:
            return float(_length(fan, rung))
    return float(_length(fan, most))


@remembered(4096)
def _log2_deviation(ray: Ray, start: Fraction, stop: Fraction) -> float:
    """Every cell asks for these."""
    return log2_size(ray.deviation(interval(start, stop)))
