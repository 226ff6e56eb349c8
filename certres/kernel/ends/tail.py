"""An end at infinity, where q tends to a limit: the outgoing solutions, reached along a ray (proofs/tails.md)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, cached_property, partial
from typing import NamedTuple

from flint import acb, acb_poly, arb

from certres.kernel.arithmetic.exact import MOST_BITS, precision, real_ball
from certres.kernel.arithmetic.matrices import (
    Matrix,
    composed,
    diagonal,
    identity,
    inverse_transfer,
    mapped,
    scaled,
    transposed,
)
from certres.kernel.arithmetic.waves import exponential
from certres.kernel.coefficients.cache import Cache
from certres.kernel.coefficients.places import compare
from certres.kernel.deadline import checkpoint
from certres.kernel.ends.end import Boundary, End
from certres.kernel.ends.far_medium import FarMedium
from certres.kernel.ends.inward import Solutions, step_in
from certres.kernel.ends.rays import Ray
from certres.kernel.ends.riccati import slope_error
from certres.kernel.ends.series import MOST_TERMS, ExponentialSeries, exponential_form
from certres.kernel.ends.short_range import with_short_range
from certres.kernel.ends.volterra import Cut
from certres.kernel.errors import OutOfReach
from certres.kernel.formula import Formula, constant
from certres.kernel.medium import outward
from certres.kernel.ode.blocks import Path
from certres.kernel.ode.energies import Energies, segment_bits, working_bits
from certres.kernel.ode.equation import LINE_ORDER, Equation
from certres.kernel.ode.propagator import transfer
from certres.kernel.operator import RIGHT
from certres.kernel.plan import REAL_AXIS, Direction, Effort, Plan, Route
from certres.kernel.surface import View, Wavenumber

_RAYS_KEPT = 128
_MOST_LEGS = 100_000
_FEWEST_BITS = 16
_MODEL_BITS_STEP = 32  # Few distinct precisions, so that patches share their models of q.

_Bits = tuple[int, ...] | None  # for each leg that a cell uses; None for all that the patch has


@dataclass(frozen=True)
class Tail(End):
    """Its coordinate points outwards: on the left it is -x, and q is transposed."""

    equation: Equation
    side: int
    logarithmic: bool  # whether the sheet of log k matters
    latest: Cache = field(default_factory=lambda: Cache(1), compare=False, repr=False)  # Equal tails share theirs.
    _rays: Cache = field(default_factory=lambda: Cache(_RAYS_KEPT), compare=False, repr=False)

    @cached_property
    def start(self) -> Formula | None:
        """From where on q is one formula; None if it is so everywhere."""
        pieces = self.equation.q[0][0].pieces
        return pieces[-1].left if self.side == RIGHT else pieces[0].right and -pieces[0].right

    @cached_property
    def limits(self) -> list[Formula]:
        return [self.equation.operator.limit(self.side, channel) for channel in range(self.equation.channels)]

    @cached_property
    def medium(self) -> FarMedium | None:
        """None if p = w = 1 on the tail."""
        operator, side = self.equation.operator, self.side
        if (medium := operator.medium) is None or not medium.pieces(-side):
            return None
        p, w, m = medium.p.outward(side), medium.w.outward(side), Fraction(operator.dimension - 1, 2)
        return FarMedium(p, w, medium.outside[side], medium.shift, m, medium.p.profile.variable)

    @cached_property
    def rests(self) -> list[list[Formula]]:
        """q - diag(limits), or in a medium what Theorem N5 has in its place."""
        entries = self.equation.q if self.side == RIGHT else transposed(self.equation.q)
        q = mapped(lambda entry: outward(entry.pieces[-self.side].formula, self.side), entries)
        if medium := self.medium:
            rows = enumerate(q)
            return [
                [medium.rest(one, self.limits[i] if i == j else None) for j, one in enumerate(row)] for i, row in rows
            ]
        return [[one - self.limits[i] if i == j else one for j, one in enumerate(row)] for i, row in enumerate(q)]

    @cached_property
    def formulas(self) -> tuple[object, ...]:
        """All that the solutions beyond `start` depend on, in one equation."""
        return (*map(tuple, self.rests), tuple(self.limits), self.medium)

    def ray(self, origin: Fraction, apex: Fraction, direction: Direction, is_split: bool = False) -> Ray:
        """Raises OutOfReach unless q is proved analytic, and to tend to its limit, between it and the real axis."""
        if self.start is not None and compare(constant(origin + apex), self.start) <= 0:
            raise OutOfReach("a ray must start beyond the last break")
        if any(entry.error for row in self.equation.q for entry in row):
            raise OutOfReach("a stated error cannot be continued along a ray")
        key = origin, apex, direction, is_split
        return self._rays.get(key, lambda: Ray.proved(self.equation, self.limits, self.rests, *key, self.medium))

    @cached_property
    def exponential_form(self) -> tuple[Formula, Formula] | None:
        """(alpha, f) with q - limit = f(exp(-alpha x)), for one channel without a centrifugal term or a medium."""
        return exponential_form(self.rests[0][0]) if self.equation.orders == (LINE_ORDER,) and not self.medium else None

    def series(self, origin: Fraction, apex: Fraction, margin: Fraction) -> ExponentialSeries:
        """Raises OutOfReach unless q has that form from the vertex on."""
        self.ray(origin, apex, REAL_AXIS)
        if (form := self.exponential_form) is None or margin <= 0:
            raise OutOfReach("the tail is not proved to be a function of one exponential")
        return self._rays.get((origin + apex, margin), lambda: ExponentialSeries(*form, origin + apex, margin))

    def wavenumbers(self, view: View) -> list[Wavenumber]:
        return [view.wavenumber(self.side, channel) for channel in range(self.equation.channels)]

    def cut(self, ray: Ray, length: Fraction, wavenumbers: Sequence[Wavenumber]) -> tuple[arb, Cut | None]:
        """About the relative error of the data at the cut, by the better theorem; and its `Cut` if that is X2."""
        error = slope_error(ray, length, wavenumbers, self.logarithmic)
        if set(self.equation.orders) != {LINE_ORDER} and ray.envelope(length)[1] > 0:
            cut = Cut(ray, length, wavenumbers)
            if (share := cut.share()) < error:
                return share, cut
        return error, None

    def on(self, energies: Energies, plan: Plan, other: Formula | None) -> Boundary:
        route, size = plan.route(self.side, energies), self.equation.channels
        self.ray(route.origin, route.apex, route.direction, route.is_split)  # An equal tail may start elsewhere.
        way = _Summed if route.terms else _Inward
        inward = self.latest.get((energies, route, self.formulas), lambda: way(self, route, energies, plan))

        def data(view: View, mu: acb_poly, effort: Effort) -> Matrix | None:
            found = inward.solutions(tuple(self.wavenumbers(view)), mu, effort.legs[self.side])
            return found if found is None or self.side == RIGHT else found[:size] + scaled(found[size:], -1)

        def singular(view: View) -> list[acb]:
            return inward.singular_points(view.wavenumber(self.side, 0)) if isinstance(inward, _Summed) else []

        vertex, path = constant(route.origin + route.apex), inward.path
        if self.medium:
            path = [self.medium.jump(size, route.origin + route.apex), *path]
        if self.side != RIGHT:
            vertex, path = -vertex, [part.reflected() for part in reversed(path)]
        return Boundary(vertex, data, path, inward.bits, singular=singular)


class _Summed:
    """A route that ends in a series at its vertex."""

    def __init__(self, tail: Tail, route: Route, energies: Energies, plan: Plan) -> None:
        if not (0 < route.terms <= MOST_TERMS and route.direction == REAL_AXIS and not route.is_split):
            raise OutOfReach("a series needs the whole tail on the real axis, and not too many terms")
        self._series, self._terms = tail.series(route.origin, route.apex, route.step), route.terms
        self._latest, self.bits = Cache(1), energies.bits
        self.path: Path = []

    def singular_points(self, k: Wavenumber) -> list[acb]:
        return list(self._series.singular_points(k.disc, self._terms))

    def solutions(self, wavenumbers: tuple[Wavenumber, ...], mu: acb_poly, most_bits: _Bits) -> Matrix | None:
        (k,) = wavenumbers
        if k.inner is not None and self.singular_points(k):
            return None  # They are known in the coordinate of k's disc, which is then not the view's.
        return self._latest.get(k, lambda: self._series.data(k, self._terms, self.bits))


class _Inward:
    """A route on one patch: the `path` of its perturbed legs, and the matrices of the others."""

    def __init__(self, tail: Tail, route: Route, energies: Energies, plan: Plan) -> None:
        if not (route.step > 0 and 0 <= route.perturbed <= len(route.extra_bits) <= _MOST_LEGS):
            raise OutOfReach("a ray needs legs of a positive length, and not too many")
        if route.is_split and route.perturbed:
            raise OutOfReach("the ray of a long-range part cannot join the path of the whole potential")
        self._tail, self._route, self._latest = tail, route, Cache(1)
        self._ray = ray = tail.ray(route.origin, route.apex, route.direction, route.is_split)
        self._axis = tail.ray(route.origin, route.apex, REAL_AXIS, is_split=True) if route.is_split else None
        starts, bits = [route.step * leg for leg in range(len(route.extra_bits))], segment_bits(energies.bits)
        self.path: Path = [part for s in starts[: route.perturbed] for part in ray.path(s, s + route.step, bits, plan)]
        far = zip(starts[route.perturbed :], route.extra_bits[route.perturbed :], strict=True)
        self._legs = [_leg(ray, s, s + route.step, energies, extra, plan) for s, extra in far]
        self.bits = max([energies.bits, *(leg.bits for leg in self._legs)])

    def solutions(self, wavenumbers: tuple[Wavenumber, ...], mu: acb_poly, most_bits: _Bits) -> Matrix | None:
        """Those of the transposed equation, with their outward slopes, where `path` ends."""
        return self._latest.get((wavenumbers, most_bits), lambda: self._solutions(wavenumbers, mu, most_bits))

    def _solutions(self, wavenumbers: tuple[Wavenumber, ...], mu: acb_poly, most_bits: _Bits) -> Matrix | None:
        legs = self._legs
        if most_bits is not None:
            legs = [leg._replace(bits=min(leg.bits, bits)) for leg, bits in zip(legs, most_bits, strict=False)]
        bits = max([self.bits if most_bits is None or not legs else 0, *(leg.bits for leg in legs)])
        with precision(working_bits(bits)):
            if (state := self._at_cut(wavenumbers, self._route.perturbed + len(legs), bits)) is None:
                return None
            phase = wavenumbers[0].model(bits).poly[1] * self._ray.unit() * acb(0, real_ball(self._route.step))
            trend = cache(partial(exponential, acb(0), (phase * self._ray.index()).mid()))
        for leg in reversed(legs):
            checkpoint()
            with precision(working_bits(leg.bits)):
                state = step_in(composed(leg.inward, mu, leg.bits), state, trend, leg.bits)
        whole = state if self._axis is None else with_short_range(state, self._axis, wavenumbers)
        return None if whole is None else whole.data()

    def _at_cut(self, wavenumbers: tuple[Wavenumber, ...], legs: int, bits: int) -> Solutions | None:
        error, cut = self._tail.cut(self._ray, self._route.step * legs, wavenumbers)
        if cut is not None:
            return None if (data := cut.data(bits)) is None else Solutions.of(data)
        slopes = diagonal([k.model(bits) * acb(0, self._ray.index()) for k in wavenumbers])
        return Solutions(identity(len(slopes)), slopes, arb(0), error) if error.is_finite() else None


class _Leg(NamedTuple):
    """Takes the solutions of the transposed equation inwards, for every admitted q."""

    inward: Matrix
    bits: int


def _leg(ray: Ray, start: Fraction, stop: Fraction, energies: Energies, extra_bits: int, plan: Plan) -> _Leg:
    bits = min(max(energies.bits + extra_bits, _FEWEST_BITS), MOST_BITS)
    model_bits = _MODEL_BITS_STEP * math.ceil(segment_bits(bits) / _MODEL_BITS_STEP)
    with precision(working_bits(bits)):
        blocks = (block.with_uncertainty() for block in ray.path(start, stop, model_bits, plan))
        T = transfer(blocks, ray.equation.channels, Energies(energies.domain, bits), plan)
        return _Leg(inverse_transfer(T), bits)
