"""Solutions as balls at real places, and the state of a pole (proofs/scattering.md, Theorem S3)."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cmp_to_key
from itertools import pairwise, product

from flint import acb, acb_mat, arb

from certres.kernel.arithmetic.exact import log2_size, real_ball
from certres.kernel.arithmetic.hankel import scaled_hankel
from certres.kernel.arithmetic.matrices import Matrix, inverse_transfer, mapped, multiply
from certres.kernel.coefficients.places import ball, compare
from certres.kernel.deadline import checkpoint
from certres.kernel.ends.asymptotics import Asymptote, Reach
from certres.kernel.ends.end import Boundary
from certres.kernel.ends.free_wave import FreeWave
from certres.kernel.ends.origin import Origin
from certres.kernel.ends.recessive import Recessive
from certres.kernel.ends.tail import Tail
from certres.kernel.errors import OutOfReach
from certres.kernel.formula import Formula, constant
from certres.kernel.formula.balls import UNIT_BOX
from certres.kernel.formula.growth import box
from certres.kernel.jost import Jost
from certres.kernel.ode.blocks import Block, Jump, Path
from certres.kernel.ode.energies import Energies, segment_bits
from certres.kernel.ode.equation import LINE_ORDER, Equation
from certres.kernel.ode.propagator import transfer
from certres.kernel.operator import LEFT, RIGHT
from certres.kernel.plan import FULL_EFFORT, Plan, checked_count
from certres.kernel.surface import View, Wavenumber
from certres.kernel.surface.wavenumbers import is_logarithmic

BY_PLACE = cmp_to_key(compare)
_I = acb(0, 1)


def at(models: Matrix, point: acb = UNIT_BOX) -> acb_mat:
    """By default, on the models' whole disc."""
    return acb_mat(mapped(lambda model: model.at(point), models))


def with_outward_slopes(data: acb_mat, side: int) -> acb_mat:
    """From values above their slopes in x, the same with outward slopes, and back."""
    if side == RIGHT:
        return data
    rows, size = data.tolist(), data.nrows() // 2
    return acb_mat(rows[:size] + mapped(lambda slope: -slope, rows[size:]))


def admitted_transfer(path: Path, equation: Equation, energies: Energies, plan: Plan) -> Matrix:
    """The transfer matrix of every admitted q."""

    def widened() -> Iterator[Block | Jump]:
        length = sum((2 * abs(part.half_width) for part in path if isinstance(part, Block)), arb(0))
        for part in path:
            if isinstance(part, Jump):
                yield replace(part, strengths=mapped(box(part.deviation).__add__, part.strengths))
            else:
                count = checked_count(plan.parts(part, energies, length))
                yield from (one.with_uncertainty() for one in part.parts(count, segment_bits(energies.bits)))

    is_exact = not equation.operator.is_uncertain and all(p.deviation.is_zero() for p in path if isinstance(p, Jump))
    return transfer(path if is_exact else widened(), equation.channels, energies, plan)


def wavenumber_ball(k: Wavenumber) -> acb:
    return k.disc.bounds().ball()


def outside(equation: Equation, side: int) -> tuple[arb, arb]:
    """(n, Z): beyond an open end a plane wave is exp(i n k |x|), and its outward p u' is i Z k u."""
    medium = equation.operator.medium
    if medium is None or (there := medium.outside[side]).is_plain:
        return arb(1), arb(1)
    return there.impedance() / ball(there.p), there.impedance()


def plain_origin(jost: Jost) -> Origin | None:
    """The left end, if it is r = 0 with one channel and no medium."""
    end = jost.left.behind if isinstance(jost.left, Recessive) else jost.left
    is_plain = jost.equation.channels == 1 and jost.equation.operator.medium is None
    return end if isinstance(end, Origin) and is_plain else None


class State:
    """The solution of both ends, up to one factor, if the view holds a pole of the exactly known q. Raises OutOfReach.

    `mirror` is the Jost function of the transposed q. The left solutions are carried up to `match`, and the right ones
    down to it. The left end is asked for its solutions at `inner`. Only the `places` can be asked for later.
    """

    def __init__(
        self,
        jost: Jost,
        mirror: Jost,
        view: View,
        energies: Energies,
        plan: Plan,
        places: Sequence[Formula],
        inner: Formula,
        match: Formula | None,
    ) -> None:
        self._equation, self._mirror, self._view = jost.equation, mirror.equation, view
        self._energies, self._plan, self._ends = energies, plan, {LEFT: jost.left, RIGHT: mirror.right}
        origin = plain_origin(jost)
        self.is_regular = origin is not None
        """Whether the factor is such that u / r^(nu + 1/2) tends to 1 at r = 0."""
        right = mirror.right.on(energies, plan, None)
        left = (jost.left.on if origin is None else origin.normalised)(energies, plan, inner)
        if compare(left.place, right.place) > 0:
            raise OutOfReach("the two ends overlap")
        self._edges = {LEFT: left.place, RIGHT: right.place}
        match = right.place if match is None else sorted([left.place, match, right.place], key=BY_PLACE)[1]
        stops = sorted(dict.fromkeys([*places, left.place, match, right.place]), key=BY_PLACE)
        first, middle, last = (stops.index(place) for place in (left.place, match, right.place))
        lefts = self._carried(self._start(left, LEFT), stops[first : middle + 1], LEFT, True)
        rights = self._carried(self._start(right, RIGHT), stops[middle : last + 1][::-1], RIGHT)
        c = _null_vector([a + b for a, b in zip(lefts[match].tolist(), (-rights[match]).tolist(), strict=True)])
        size = jost.equation.channels
        if size == 1:
            c = [acb(1), c[1] / c[0]]
        self._data = {x: one * acb_mat(size, 1, c[size:]) for x, one in rights.items()}
        self._data |= {x: one * acb_mat(size, 1, c[:size]) for x, one in lefts.items()}
        for side, beyond in (LEFT, stops[first::-1]), (RIGHT, stops[last:]):
            if not isinstance(self._ends[side], FreeWave):
                self._data |= self._carried(self._data[beyond[0]], beyond, 1 - side)

    def values(self, x: Formula) -> list[acb]:
        """Each channel's u, or radially its whole radial factor."""
        channels, dimension = range(self._equation.channels), self._equation.operator.dimension
        if x in self._data:
            u = [self._data[x][j, 0] for j in channels]
        else:
            checkpoint()
            side = LEFT if compare(x, self._edges[LEFT]) <= 0 else RIGHT
            edge = self._edges[side]
            u = [self._data[edge][j, 0] * self._free_ratio(side, j, x, edge) for j in channels]
        return u if dimension == 1 else [one * ball(x) ** real_ball(Fraction(1 - dimension, 2)) for one in u]

    def amplitudes(self, side: int, wanted: Sequence[int], reach: Reach | None) -> dict[int, acb]:
        """Of exp(ik|x| - i eta log 2k|x|) in these channels, radially up to a phase, with the principal logarithm.

        A tail needs a reach whose place is one of the state's.
        """
        end, size = self._ends[side], self._equation.channels
        waves = [self._view.wavenumber(side, j) for j in range(size)]
        if any(k.sheet for k in waves) and is_logarithmic(self._equation.operator.dimension):
            raise OutOfReach("the pole lies on another sheet of the logarithm")
        ks = list(map(wavenumber_ball, waves))
        if not isinstance(end, Tail):
            edge = self._edges[side]
            distance = _outward(edge, side) * outside(self._equation, side)[0]
            return {j: self._data[edge][j, 0] / self._free_wave(j, ks[j] * distance) for j in wanted}
        assert reach is not None
        data = Asymptote(end, reach).waves(ks, [k.log() if j in wanted else None for j, k in enumerate(ks)]).data
        if reach.length:
            ray = end.ray(Fraction(0), reach.place, reach.direction)
            path = ray.path(Fraction(0), reach.length, segment_bits(self._energies.bits), self._plan)
            data = at(inverse_transfer(transfer(path, size, self._energies, self._plan))) * data
        u = self._data[constant(reach.place if side == RIGHT else -reach.place)]
        a = acb_mat(data.tolist()[:size]).solve(acb_mat(u.tolist()[:size]), nonstop=True)
        return {j: a[j, 0] for j in wanted}

    def _start(self, boundary: Boundary, side: int) -> acb_mat:
        """The end's solutions at its place."""
        if (mu := self._energies.on(self._view.energy)) is None:
            raise OutOfReach("the pole's disc reaches beyond its patch")
        if not boundary.holds_on(self._view, side, self._equation.channels):
            raise OutOfReach("the pole lies above the barrier at an end, or its wave does not decay there")
        if (data := boundary.data(self._view, mu, FULL_EFFORT) if callable(boundary.data) else boundary.data) is None:
            raise OutOfReach("the solutions at an end are not proved")
        T = transfer(boundary.path, self._equation.channels, self._energies, self._plan)
        T = T if side == LEFT else inverse_transfer(T)
        return at(T) * at(data) if callable(boundary.data) else at(multiply(T, data, self._energies.bits))

    def _carried(
        self, data: acb_mat, stops: Sequence[Formula], source: int, is_first: bool = False
    ) -> dict[Formula, acb_mat]:
        """From the first stop on, away from the side `source`. Data lies right of a spike, but the first left of it."""
        found, bits = {stops[0]: data}, segment_bits(self._energies.bits)
        equation = self._equation if source == LEFT else self._mirror
        spikes = [spike.position for spike in equation.q[0][0].spikes]
        for start, stop in pairwise(stops):
            checkpoint()
            low, high = (start, stop) if source == LEFT else (stop, start)
            if compare(low, high):
                path = equation.path(low, high, bits, self._plan)
                if not is_first and isinstance(path[0], Jump) and any(compare(low, x) == 0 for x in spikes):
                    del path[0]
                T = transfer(path, equation.channels, self._energies, self._plan)
                data, is_first = at(T if source == LEFT else inverse_transfer(T)) * data, False
            found[stop] = data
        return found

    def _free_ratio(self, side: int, j: int, x: Formula, edge: Formula) -> acb:
        """The outgoing wave at x over that at the edge."""
        nu, wave = self._equation.orders[j], self._view.wavenumber(side, j)
        k = wavenumber_ball(wave)
        if nu == LINE_ORDER:
            return (_I * k * outside(self._equation, side)[0] * _outward(x - edge, side)).exp()
        far, near = (scaled_hankel(nu, k * ball(r), arb(0), wave.sheet).ball() for r in (x, edge))
        return far / near * (ball(x) / ball(edge)) ** real_ball(LINE_ORDER - nu)

    def _free_wave(self, j: int, w: acb) -> acb:
        """exp(iw), or sqrt(pi w / 2) H_nu(w)."""
        if (nu := self._equation.orders[j]) == LINE_ORDER:
            return (_I * w).exp()
        return scaled_hankel(nu, w, arb(0)).ball() * w ** real_ball(LINE_ORDER - nu) * (arb.pi() / 2).sqrt()


def _outward(x: Formula, side: int) -> arb:
    return ball(x) if side == RIGHT else -ball(x)


def _null_vector(rows: list[list[acb]]) -> list[acb]:
    """Of a square matrix that is known to be singular, by elimination with any pivots. Not finite if one holds 0."""
    size, pivots = len(rows), []
    free_rows, free_columns = set(range(size)), set(range(size))
    for _ in range(size - 1):
        i, j = max(product(free_rows, free_columns), key=lambda place: _merit(rows[place[0]][place[1]]))
        free_rows.remove(i)
        free_columns.remove(j)
        pivots.append((i, j))
        for other in free_rows:
            factor = rows[other][j] / rows[i][j]
            rows[other] = [a - factor * b for a, b in zip(rows[other], rows[i], strict=True)]
    c = {free_columns.pop(): acb(1)}
    for i, j in reversed(pivots):
        c[j] = -sum((rows[i][known] * value for known, value in c.items()), acb(0)) / rows[i][j]
    return [c[j] for j in range(size)]


def _merit(pivot: acb) -> float:
    return log2_size(pivot.abs_lower()) if pivot.is_finite() else -float("inf")


def branching_ratios(ks: Mapping[tuple[int, int], acb], a: Mapping[tuple[int, int], acb]) -> dict[tuple[int, int], arb]:
    """Each open channel's share of the sum of |k| |a|^2. In a medium, k has the factor Z."""
    fluxes = {channel: abs(ks[channel]) * abs(a[channel]) * abs(a[channel]) for channel in a}
    total = sum(fluxes.values(), arb(0))
    return {channel: flux / total for channel, flux in fluxes.items()}
