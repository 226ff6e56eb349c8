"""The S-matrix between the open channels at real energies (proofs/scattering.md, Theorems S1 and S2)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from flint import acb, acb_mat, acb_poly, arb

from certres.kernel.arithmetic.exact import real_ball
from certres.kernel.arithmetic.hankel import scaled_hankel
from certres.kernel.arithmetic.matrices import identity, inverse_transfer, multiply
from certres.kernel.arithmetic.rounding import Pair, rounded_to
from certres.kernel.arithmetic.taylor import TaylorModel
from certres.kernel.coefficients.places import ball, compare
from certres.kernel.ends.asymptotics import Asymptote, Reach
from certres.kernel.ends.end import CellData
from certres.kernel.ends.free_wave import FreeWave
from certres.kernel.ends.tail import Tail
from certres.kernel.errors import OutOfReach
from certres.kernel.formula import Formula, constant
from certres.kernel.jost import Jost
from certres.kernel.ode.energies import Energies, segment_bits
from certres.kernel.ode.equation import LINE_ORDER
from certres.kernel.operator import LEFT, RIGHT
from certres.kernel.plan import FULL_EFFORT, REAL_AXIS, Plan
from certres.kernel.solutions import admitted_transfer, at, outside, with_outward_slopes
from certres.kernel.surface import View, Wavenumber

_I = acb(0, 1)


class Scattered(NamedTuple):
    """Rows and columns are the channels of the left end, if it is open, and then those of the right end.

    `S` is 0 for a closed channel. With one channel at one end, `shift` is its phase shift, or 0 if it is closed.
    """

    S: acb_mat
    shift: acb | None
    sigmas: list[acb]


class _Free(NamedTuple):
    """Solutions above their outward slopes. G + iF is outgoing or decays, and in an open channel G - iF is incoming."""

    G: acb_mat
    F: acb_mat
    sigmas: list[acb]


def wavenumbers(jost: Jost, side: int, energy: Formula) -> list[acb]:
    """At a real λ each is exactly real if its channel is open, and exactly imaginary if it is closed."""
    operator = jost.equation.operator
    if operator.limits is None and (value := ball(energy)) > 0:
        return [acb(value.sqrt())] * operator.channels
    limits = [operator.limit(side, channel) for channel in range(operator.channels)]
    if not all(limit.is_real and not limit.is_uncertain for limit in limits):
        raise OutOfReach("a threshold is not real, or not exactly known")
    if 0 in (signs := [compare(energy, limit) for limit in limits]):
        raise OutOfReach("one lies on a threshold")
    roots = (abs(ball(energy - limit)).sqrt() for limit in limits)
    return [acb(root) if sign > 0 else acb(0, root) for root, sign in zip(roots, signs, strict=True)]


def incoming(ks: Sequence[acb]) -> list[acb]:
    return [-k if k.imag.is_zero() else k for k in ks]


def logarithms(ks: Sequence[acb]) -> list[acb | None]:
    return [k.log() if k.imag.is_zero() else None for k in ks]


def _no_wavenumber(side: int, channel: int) -> Wavenumber:
    raise OutOfReach("the solutions at the closed end depend on more than the energy")


class Scatterer:
    """The costly work for a disc of λ, for every admitted q. Each tail is cut at its reach. May raise OutOfReach."""

    def __init__(self, jost: Jost, energies: Energies, plan: Plan, reaches: Mapping[int, Reach]) -> None:
        self._jost, self._energies = jost, energies
        equation, bits, size = jost.equation, energies.bits, jost.equation.channels
        ends = {LEFT: jost.left, RIGHT: jost.right}
        self._ends = {side: _OpenEnd.of(ends[side], reaches.get(side), bits) for side in equation.operator.open_sides}
        self._fixed: dict[int, acb_mat] = {}
        self._frame: CellData | None = None  # of a closed end that gives it only point by point
        self._skew = acb_mat([[(j - i == size) - (i - j == size) for j in range(2 * size)] for i in range(2 * size)])
        if not self._ends:
            raise OutOfReach("no end is open")
        between = partial(equation.between_ends, bits=segment_bits(bits), plan=plan)
        if RIGHT not in self._ends:
            # The right end gives solutions of the transposed equation, whose S-matrix is the transpose.
            start, closed = self._ends[LEFT].place, jost.right.on(energies, plan, None)
            path = [*between(start, closed.place), *closed.path]
            T = inverse_transfer(admitted_transfer(path, equation, energies, plan))
        elif LEFT not in self._ends:
            stop = self._ends[RIGHT].place
            closed = jost.left.on(energies, plan, stop)
            core = between(closed.place, stop)
            T = admitted_transfer([*closed.path, *core], equation, energies, plan)
        else:
            path = between(self._ends[LEFT].place, self._ends[RIGHT].place)
            self._fixed[LEFT] = with_outward_slopes(at(identity(2 * size)), LEFT)
            self._solutions = {RIGHT: admitted_transfer(path, equation, energies, plan)}
            return
        if closed.ceiling is not None and energies.domain.re + energies.domain.radius > closed.ceiling:
            raise OutOfReach("the energies reach above the barrier at the closed end")
        if callable(closed.data):
            self._frame = closed.data
        self._solutions = dict.fromkeys(self._ends, T if callable(closed.data) else multiply(T, closed.data, bits))

    def at(self, energy: Formula) -> Scattered:
        """At a real λ that the caller proves to lie in the disc. Where a division fails, the balls are not finite."""
        jost, size = self._jost, self._jost.equation.channels
        mu = acb((ball(energy) - self._energies.centre) / self._energies.radius)
        ks = {side: wavenumbers(jost, side, energy) for side in self._ends}
        frees = {side: end.waves(ks[side], energy) for side, end in self._ends.items()}
        solutions = {side: at(models, mu) for side, models in self._solutions.items()}
        if self._frame is not None:
            view = View(self._energies.domain, acb_poly([ball(energy)]), _no_wavenumber)
            if (frame := self._frame(view, acb_poly([mu]), FULL_EFFORT)) is None:
                raise OutOfReach("the solutions at the closed end could not be bounded")
            solutions = {side: one * at(frame) for side, one in solutions.items()}
        solutions = self._fixed | {side: with_outward_slopes(one, side) for side, one in solutions.items()}

        def wronskians(waves: Mapping[int, acb_mat]) -> acb_mat:
            rows = [(one.transpose() * self._skew * solutions[side]).entries() for side, one in waves.items()]
            return acb_mat(size * len(waves), size * len(self._ends), [entry for row in rows for entry in row])

        out = {side: free.G + free.F * _I for side, free in frees.items()}
        if size > 1:
            # Any basis will do. In this one the closed channels' growth does not magnify the errors of the waves.
            basis = wronskians({side: waves.mid() for side, waves in out.items()}).mid().inv(nonstop=True).mid()
            solutions = {side: one * basis for side, one in solutions.items()}
        A, B = wronskians(out), wronskians({side: free.G - free.F * _I for side, free in frees.items()})
        S = self._with_unit_flux(
            B * _inverse(A), [k * outside(jost.equation, side)[1] for side in ks for k in ks[side]]
        )
        sigmas, shift = [sigma for free in frees.values() for sigma in free.sigmas], None
        if len(sigmas) == 1:
            ((side, free),) = frees.items()
            sine, cosine = -wronskians({side: free.F})[0, 0], wronskians({side: free.G})[0, 0]
            shift = _angle(sine, cosine) if ks[side][0].imag.is_zero() else acb(0)
        return Scattered(S, shift, sigmas)

    def _with_unit_flux(self, ratio: acb_mat, ks: list[acb]) -> acb_mat:
        S, sign = acb_mat(len(ks), len(ks)), -1 if len(self._ends) == 2 else 1
        roots = {j: k.sqrt() for j, k in enumerate(ks) if k.imag.is_zero()}
        is_symmetric = self._jost.equation.operator.is_symmetric and not self._jost.equation.operator.is_uncertain
        for i in roots:
            for j in roots:
                # Below the diagonal, a small transmission would be a difference of large numbers.
                mirrored = i > j and (is_symmetric or self._jost.equation.channels == 1)
                S[i, j] = S[j, i] if mirrored else sign * ratio[i, j] * (1 if i == j else roots[j] / roots[i])
        return S if RIGHT in self._ends else S.transpose()


@dataclass(frozen=True)
class _OpenEnd:
    end: FreeWave | Tail
    place: Formula
    asymptote: Asymptote | None
    bits: int

    @classmethod
    def of(cls, end: object, reach: Reach | None, bits: int) -> "_OpenEnd":
        if isinstance(end, FreeWave):
            return cls(end, end.edge, None, bits)
        assert isinstance(end, Tail) and reach is not None
        if reach.direction != REAL_AXIS or reach.length:
            raise OutOfReach("at a real energy a tail is cut on the real axis")
        return cls(end, constant(reach.place if end.side == RIGHT else -reach.place), Asymptote(end, reach), bits)

    def waves(self, ks: list[acb], energy: Formula) -> _Free:
        equation, size = self.end.equation, len(ks)
        if self.asymptote is None:
            G, F = acb_mat(2 * size, size), acb_mat(2 * size, size)
            for j, k in enumerate(ks):
                G[j, j], G[size + j, j], F[j, j], F[size + j, j] = self._free(j, k, energy)
            return _Free(G, F, [acb(0)] * size)
        out, etas, _ = self.asymptote.waves(ks, logarithms(ks))
        is_real = equation.operator.is_real
        back = out.conjugate() if is_real else self.asymptote.waves(incoming(ks), logarithms(ks)).data
        sigmas, G, F = [acb(0)] * size, acb_mat(out.tolist()), acb_mat(2 * size, size)
        for j in (j for j, k in enumerate(ks) if k.imag.is_zero()):
            turn = acb(1)
            if equation.operator.dimension > 1:
                order = real_ball(equation.orders[j] + LINE_ORDER)
                if not etas[j].is_zero():
                    sigmas[j] = ((order + _I * etas[j]).lgamma() - (order - _I * etas[j]).lgamma()) / (2 * _I)
                turn = (_I * (sigmas[j] - (order - 1) * arb.pi() / 2)).exp()
            for i in range(2 * size):
                ahead, behind = out[i, j] * turn, back[i, j] / turn
                G[i, j], F[i, j] = (ahead + behind) / 2, (ahead - behind) / (2 * _I)
        return _Free(G, F, sigmas)

    def _free(self, j: int, k: acb, energy: Formula) -> tuple[acb | arb | int, ...]:
        """G, G', F and F' at the edge."""
        nu, R = self.end.equation.orders[j], ball(self.place) * (1 if self.end.side == RIGHT else -1)
        if nu == LINE_ORDER:
            n, Z = outside(self.end.equation, self.end.side)
            cosine, sine = (n * k * R).cos(), (n * k * R).sin()
            return (cosine, -Z * k * sine, sine, Z * k * cosine) if k.imag.is_zero() else (1, _I * Z * k, 0, 0)
        power = real_ball(nu + LINE_ORDER) / R
        if not k.imag.is_zero():
            low, high = (scaled_hankel(order, k * R, arb(0)).ball() for order in (nu, nu + 1))
            return 1, power - high / (low * R), 0, 0
        square, scale = energy - self.end.equation.operator.limit(RIGHT, j), (arb.pi() * k * R / 2).sqrt()
        (J, J_next), (Y, Y_next) = _bessel(nu, square, self.place, self.bits)
        return -scale * Y, scale * (k * Y_next - power * Y), scale * J, scale * (power * J - k * J_next)


def _bessel(order: Fraction, square: Formula, edge: Formula, bits: int) -> list[tuple[arb, arb]]:
    """J of this order and the next, and then Y. One of a pair may vanish, so they share a complex ball."""

    def compute() -> Pair:
        x, nu = ball(square).sqrt() * ball(edge), real_ball(order)
        first, second = acb(x.bessel_j(nu), x.bessel_j(nu + 1)), acb(x.bessel_y(nu), x.bessel_y(nu + 1))
        return TaylorModel.constant(first), TaylorModel.constant(second)

    return [(value.real, value.imag) for value in (model.at(acb(0)) for model in rounded_to(bits, compute, 32))]


def _inverse(A: acb_mat) -> acb_mat:
    """Cramer's rule keeps the relative accuracy of small entries."""
    if A.nrows() == 2:
        return acb_mat([[A[1, 1], -A[0, 1]], [-A[1, 0], A[0, 0]]]) * (1 / (A[0, 0] * A[1, 1] - A[0, 1] * A[1, 0]))
    return A.inv(nonstop=True)


def _angle(sine: acb, cosine: acb) -> acb:
    """An angle whose tangent is sine / cosine, with its real part about in [-pi/2, pi/2]."""
    if not sine.abs_upper() > cosine.abs_upper():
        return (sine / cosine).atan()
    rest = (cosine / sine).atan()
    return arb.pi() / (-2 if rest.real < 0 else 2) - rest
