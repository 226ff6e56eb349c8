"""The solutions that decay into a barrier on the real axis, started only a little way inside it (proofs/ends.md)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, partial
from itertools import pairwise

from flint import acb_poly, arb

from certres.kernel.arithmetic.exact import interval, lower, precision, real_ball
from certres.kernel.arithmetic.matrices import Matrix, composed, identity, largest_sum, length, mapped, scaled
from certres.kernel.arithmetic.taylor import ONE
from certres.kernel.coefficients.cache import Cache
from certres.kernel.coefficients.places import ball, compare
from certres.kernel.coefficients.profile import Profile
from certres.kernel.deadline import checkpoint
from certres.kernel.ends.end import Boundary, End
from certres.kernel.ends.floors import FLOOR_BITS, far_floor, hermitian_floor, values_on
from certres.kernel.ends.free_wave import FreeWave
from certres.kernel.ends.inward import Solutions, step_in
from certres.kernel.ends.origin import Origin
from certres.kernel.ends.wall import Wall
from certres.kernel.errors import OutOfReach
from certres.kernel.formula import Formula, constant
from certres.kernel.ode.blocks import Block, Jump, Path
from certres.kernel.ode.comparison import DIRICHLET_SLOPE, compared
from certres.kernel.ode.energies import Energies, segment_bits
from certres.kernel.ode.equation import LINE_ORDER, Equation
from certres.kernel.ode.propagator import transfer
from certres.kernel.operator import LEFT
from certres.kernel.plan import Plan, Zone, checked_count

_FLOORS_KEPT = 4096


@dataclass(frozen=True)
class Recessive(End):
    """`behind` is what ends the barrier, and serves where the plan names no zone. Without it, q grows at the end."""

    equation: Equation
    side: int
    behind: Wall | Origin | FreeWave | None = None
    _floors: Cache = field(default_factory=lambda: Cache(_FLOORS_KEPT), compare=False, repr=False)

    @property
    def inward(self) -> int:
        return 1 if self.side == LEFT else -1

    def on(self, energies: Energies, plan: Plan, other: Formula | None) -> Boundary:
        if (zone := plan.zone(self.side)) is None:
            if self.behind is None:
                raise OutOfReach("the potential is not proved to stay above the energy near an end")
            return self.behind.on(energies, plan, other)
        sigma, size = self.spread(zone, energies), self.equation.channels
        far, near = constant(zone.places[zone.guard + 1]), constant(zone.places[-1])
        start, stop = (far, near) if self.side == LEFT else (near, far)
        path = self.equation.path(start, stop, segment_bits(energies.bits), plan)
        inwards = path if self.side == LEFT else [part.reflected() for part in reversed(path)]
        is_uncertain = self.equation.operator.is_uncertain

        def frame(data: Matrix) -> Matrix:
            V, slopes = data[:size], scaled(data[size:], self.inward)
            errors = [arb(0) if is_uncertain else sigma * length(row[j].bound() for row in V) for j in range(size)]
            return V + [[entry.widened(error) for entry, error in zip(row, errors, strict=True)] for row in slopes]

        spikes: Path = [Jump.unknown(size, sigma)] if is_uncertain else []
        end = partial(Boundary, near, path=spikes, ceiling=zone.ceiling, must_decay=isinstance(self.behind, FreeWave))
        if not zone.is_uneven:
            data = [row[:size] for row in transfer(inwards, size, energies, plan)]
            return end(frame(data))
        legs = [transfer([part], size, energies, plan) for part in _steps(inwards, energies, plan)]
        return end(lambda _, mu, effort: frame(_by_slopes(legs, mu, min(energies.bits, effort.bits))))

    def spread(self, zone: Zone, energies: Energies) -> arb:
        """sigma of Theorem W3: how far the end's slope matrix at the last place is from the nominal one that starts
        from 0 after the guard cell.

        It starts at 1/h + 3 M h / 2. Each cell damps it by exp(-2 int y), and adds delta min(length, 1/(2 y)).
        """
        places, guard = zone.places, zone.guard
        if not 0 <= guard <= len(places) - 3:
            raise OutOfReach("a zone needs a guard cell, and another after it")
        self._require_clear(places)
        with precision(FLOOR_BITS):
            cells = [(a, b, self._level(a, b, zone.ceiling)) for a, b in pairwise(places[guard:])]
            if not (all(level >= 0 for *_, level in cells) and self.decays(places[: guard + 1], zone.ceiling)):
                raise OutOfReach("the solutions are not proved to decay into the barrier")
            y, sigma = arb(0), self._greatest_slope(*cells[0][:2], energies)
            for a, b, level in cells[1:]:
                x, ell = interval(*sorted((a, b))), real_ball(abs(b - a))
                if (step := compared(y, level, ell)) is None:
                    raise OutOfReach("the potential could not be bounded in the barrier")
                least, y = y.min(step.slope).lower(), step.slope.lower()
                delta = largest_sum(mapped(partial(Profile.deviation, x=x), self.equation.q))
                sigma = sigma / (step.growth * step.growth) + delta / (2 * least).max(1 / ell)
            return sigma.upper()

    def _greatest_slope(self, a: Fraction, b: Fraction, energies: Energies) -> arb:
        """1/h + 3 M h / 2, where |q - λ| <= M on the guard cell."""
        values = values_on(self.equation, interval(*sorted((a, b))))
        for channel, row in enumerate(values):
            row[channel] -= energies.centre
        M = (largest_sum(mapped(abs, values)) + energies.radius).upper()
        h = (2 / (3 * M)).sqrt().min(real_ball(abs(b - a))).lower()
        return 1 / h + 3 * M * h / 2

    def decays(self, places: Sequence[Fraction], ceiling: Fraction) -> bool:
        """Whether Re(u* u') >= 0 inwards at the last place, for the end's solutions with Re λ <= ceiling (Lemma W2)."""
        with precision(FLOOR_BITS):
            y = self._first_slope(places[0], ceiling)
            for a, b in pairwise(places):
                checkpoint()
                step = None if y is None else compared(y, self._level(a, b, ceiling), real_ball(abs(b - a)))
                y = None if step is None else step.slope.lower()
            return y is not None and bool(y >= 0)

    def floor(self, a: Fraction, b: Fraction) -> arb:
        """Of the Hermitian part of q + (nu^2 - 1/4) / x^2 between two places inside the support."""
        with precision(FLOOR_BITS):
            ends = min(a, b), max(a, b)
            return self._floors.get(ends, lambda: hermitian_floor(values_on(self.equation, interval(*ends))))

    def _level(self, a: Fraction, b: Fraction, ceiling: Fraction) -> arb:
        return (self.floor(a, b) - real_ball(ceiling)).lower()

    def _first_slope(self, place: Fraction, ceiling: Fraction) -> arb | None:
        """A lower bound of Re(u* u') / |u|^2 at the first place, from the end's own kind (Theorem W4)."""
        equation, end, top = self.equation, self.equation.support[self.side], real_ball(ceiling)
        if end is None:
            return arb(0) if far_floor(equation, self.side, -self.inward * place) >= top else None
        r, between = abs(ball(end - constant(place))), ball(end).union(real_ball(place))
        if not r > 0:
            return None
        if isinstance(self.behind, Wall | FreeWave):
            y = _wall_slope(self.behind, r) if isinstance(self.behind, Wall) else _wave_slope(self.behind, top)
            level = (hermitian_floor(values_on(equation, between)) - top).lower()
            step = None if y is None else compared(y.lower(), level, r)
            return None if step is None else step.slope.lower()
        if isinstance(self.behind, Origin):
            level = hermitian_floor(values_on(equation, between, repelled=False)) - top
            W = real_ball(min(equation.orders) ** 2) + r * r * level.min(arb(0))
        else:
            error = real_ball(sum(entry.error for row in equation.q for entry in row))
            W = far_floor(equation, self.side, lower(1 / r)) + arb(1) / 4 - r * r * (top + error).max(arb(0))
        return ((W.sqrt() + arb(1) / 2) / r).lower() if W > 0 else None

    def _require_clear(self, places: Sequence[Fraction]) -> None:
        """The places lead inwards within the support, past no spike or medium. Behind, a growing q is one formula."""
        profile, inward = self.equation.q[0][0], self.inward
        first, last = constant(places[0]), constant(places[-1])
        end, other = self.equation.support[::inward]
        piece = profile.pieces[::inward][0]
        limits = [(first, None if self.behind else (piece.left, piece.right)[::inward][1]), (end, first), (last, other)]
        limits += [(last, spike.position) for spike in profile.spikes[::inward][:1]]
        if medium := self.equation.operator.medium:
            limits += [(last, medium.edge(self.side))]
        is_ordered = all((b - a) * inward > 0 for a, b in pairwise(places))
        if not is_ordered or any(compare(b, a) != inward for a, b in limits if a is not None and b is not None):
            raise OutOfReach("a zone must lead inwards within the support, and pass no spike or medium")


@dataclass(frozen=True)
class ScreenedWave(FreeWave):
    """Below the threshold, a long weak stretch before the edge is a barrier too, where the plan names a zone."""

    @cached_property
    def barrier(self) -> Recessive:
        return Recessive(self.equation, self.side, FreeWave(self.equation, self.side, self.edge))

    def on(self, energies: Energies, plan: Plan, other: Formula | None) -> Boundary:
        return self.barrier.on(energies, plan, other)


def _wall_slope(wall: Wall, length: arb) -> arb:
    slope = wall.inward_slope()
    return DIRICHLET_SLOPE / length if slope is None else slope.enclose().real


def _wave_slope(wave: FreeWave, top: arb) -> arb | None:
    """For waves that decay, with Re λ <= top below every threshold. Hardy's inequality bounds -1/(4 r^2)."""
    equation = wave.equation
    if not all(top <= ball(equation.operator.limit(wave.side, k)) for k in range(equation.channels)):
        return None
    return -1 / (2 * ball(wave.edge)) if min(equation.orders) < LINE_ORDER else arb(0)


def _steps(path: Path, energies: Energies, plan: Plan) -> Iterator[Block | Jump]:
    for part in path:
        if isinstance(part, Jump):
            yield part
        else:
            yield from part.parts(checked_count(plan.steps(part, energies)), segment_bits(energies.bits))


def _by_slopes(legs: list[Matrix], mu: acb_poly, bits: int) -> Matrix:
    """From (I, 0), by Lemma X4. In a plain product, every column would turn into the channel that grows fastest."""
    one = identity(len(legs[0]) // 2)
    state = Solutions(one, scaled(one, 0), arb(0), arb(0))
    for leg in legs:
        checkpoint()
        state = step_in(composed(leg, mu, bits), state, lambda _: ONE, bits)
    return state.data()
