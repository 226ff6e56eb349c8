"""The Jost function: the determinant of the Wronskian of a left and a right end (proofs/jost-function.md)."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, replace

from flint import acb, acb_poly, arb

from certres.kernel.arithmetic import matrices
from certres.kernel.arithmetic.exact import MOST_BITS, precision, real_ball
from certres.kernel.arithmetic.matrices import Matrix, composed, mapped, multiply, scaled, transposed, trimmed
from certres.kernel.arithmetic.taylor import TaylorModel
from certres.kernel.ends.end import Boundary, End
from certres.kernel.errors import OutOfReach
from certres.kernel.formula import Formula
from certres.kernel.geometry.shapes import Box, Disc
from certres.kernel.ode.blocks import Block, Jump, Path
from certres.kernel.ode.energies import Energies, segment_bits, working_bits
from certres.kernel.ode.equation import Equation
from certres.kernel.ode.perturbation import Stretch, solutions_on, stretches, with_slack
from certres.kernel.ode.propagator import product, transfer
from certres.kernel.operator import RIGHT
from certres.kernel.parity import centre_of
from certres.kernel.plan import FULL_EFFORT, Effort, Plan
from certres.kernel.proved import Proved, sealed
from certres.kernel.surface import Surface, View

_VIEW_GUARD_BITS = 6


@dataclass(frozen=True, eq=False)
class Jost:
    """F = det(U_R^T U_L' - U_R'^T U_L). Its zeros, each `weight` times its order, are the poles (Theorem J1).

    Models of different discs may differ by analytic factors without zeros. For uncertain or rough input, F belongs to
    a nominal potential, which may differ between patches, and a model's error includes a slack such that every admitted
    potential has the same count in any circle within the disc on which |F| exceeds it (Theorem U1).
    """

    equation: Equation
    surface: Surface
    left: End
    right: End
    angular_momentum: int | None = None
    weight: int = 1
    doubtful_at_zero: bool = False  # A channel may be free, and then F(0) = 0 is no pole (Theorem M2).
    divided_by_z: bool = False  # Without a potential, F(0) = 0 is no pole, and F / z^N takes its place (Theorem N3).
    key: str = field(default_factory=lambda: os.urandom(16).hex())  # tells whose a count is, in any process

    @property
    def centre(self) -> Formula | None:
        """About which the problem is even, if it is."""
        return centre_of(self.equation.operator) if self.surface.has_equal_sides else None


@dataclass(frozen=True, init=False, eq=False)
class Cell(Proved):
    """A model of F(centre + radius w) on a lifted disc, good to about 2^-bits, made with that `effort`."""

    jost: Jost
    disc: Disc
    sheet: int
    model: TaylorModel
    bits: int
    effort: Effort


class Patch:
    """The costly work for a disc of λ, done once, to about 2^-bits of F's size there. May raise OutOfReach."""

    def __init__(self, jost: Jost, domain: Disc, bits: int, plan: Plan) -> None:
        if not (1 <= bits <= MOST_BITS and domain.radius > 0):
            raise OutOfReach(f"a patch needs a positive radius, and a precision of 1 to {MOST_BITS} bits")
        self.jost, self.bits = jost, bits
        self._stretches: list[Stretch] = []
        size = jost.equation.channels
        with precision(working_bits(bits)):
            energies = Energies(domain, bits)
            right = jost.right.on(energies, plan, None)
            left = _folded(jost, plan) if plan.is_folded else jost.left.on(energies, plan, right.place)
            middle = jost.equation.between_ends(left.place, right.place, segment_bits(bits), plan)
            path = _without_free_ends([*left.path, *middle, *right.path], left, right)
            if jost.equation.operator.is_uncertain or plan.is_rough:
                if not jost.equation.operator.is_symmetric:
                    raise OutOfReach("an uncertain matrix potential must be symmetric")
                self._stretches = list(stretches(path, energies, plan))
                T = product((stretch.matrix for stretch in self._stretches), size, bits)
            else:
                T = transfer(path, size, energies, plan)
            self._is_plane = left.is_plane_wave and right.is_plane_wave and jost.surface.has_one_wavenumber
            self._middle = _even_and_odd(T, energies) if self._is_plane else _with_fixed_ends(left, T, right, bits)
        self._ends, self._most_bits = (left, right), max(bits, left.bits, right.bits)
        with precision(working_bits(self._most_bits)):
            self._energies = Energies(domain, bits)

    def cell(self, disc: Disc, sheet: int, effort: Effort = FULL_EFFORT) -> Cell | None:
        """None for a disc beyond the patch's reach."""
        if not disc.radius > 0:
            return None
        used = replace(effort, bits=min(effort.bits, self.bits))
        legs = (
            end.bits if own is None else max(own, default=0) for end, own in zip(self._ends, effort.legs, strict=True)
        )
        bits = min(max(used.bits, *legs), self._most_bits)
        with precision(working_bits(bits)):
            model = self._model(self.jost.surface.view(disc, sheet, bits + _VIEW_GUARD_BITS), disc, used)
        if model is None:
            return None
        return sealed(Cell, jost=self.jost, disc=disc, sheet=sheet, model=model, bits=used.bits, effort=effort)

    def avoids_zero(self, box: Box, sheet: int) -> bool:
        """Whether |F| is proved positive on the lifted box, which may be very near a branch point."""
        with precision(working_bits(self._most_bits)):
            model = self._model(self.jost.surface.box_view(box, sheet), box, Effort(self.bits))
            return model is not None and bool(model.least_modulus() > 0)

    def _model(self, view: View | None, shape: Disc | Box, effort: Effort) -> TaylorModel | None:
        if view is None or (F := self._wronskian(view, effort)) is None:
            return None
        W, error = F
        if self.jost.divided_by_z and view.disc.holds(0, 0):
            if self._stretches:
                return None
            W = mapped(lambda entry: entry.without_zero(-view.disc.centre() / real_ball(view.disc.radius)), W)
        if (size := len(W)) < len(W[0]):
            even, odd = (matrices.determinant([row[start : start + size] for row in W]) for start in (0, size))
            model = (even * odd).trimmed(effort.bits)
        else:
            model = matrices.determinant(W).widened(error)
        if not all(model.at(w) != 0 for end in self._ends for w in end.singular(view)):
            return None  # A zero where an end's data may vanish need not be a pole (Theorem X9).
        if self.jost.doubtful_at_zero and shape.holds(0, 0):
            is_nonzero = abs(model.at(-view.disc.centre() / real_ball(view.disc.radius))) > 0
            return model if is_nonzero else None
        return model

    def _wronskian(self, view: View, effort: Effort) -> tuple[Matrix, arb] | None:
        """The matrix of F, and the slack of its determinant."""
        if (mu := self._energies.on(view.energy)) is None:
            return None
        channels, bits = self.jost.equation.channels, effort.bits
        if not all(end.holds_on(view, side, channels) for side, end in enumerate(self._ends)):
            return None
        if not self._stretches and self._is_plane:
            return self._between_plane_waves(view, mu, bits), arb(0)
        start, end = (_data(side, view, mu, effort, bool(self._stretches)) for side in self._ends)
        if start is None or end is None:
            return None
        F = self._between_plane_waves(view, mu, bits) if self._is_plane else self._between(start, end, mu, bits)
        if not self._stretches:
            return F, arb(0)
        return with_slack(F, self._stretches, *solutions_on(self._stretches, mu, start, end, bits), bits)

    def _between_plane_waves(self, view: View, mu: acb_poly, bits: int) -> Matrix:
        ik, parts = view.wavenumber(RIGHT, 0).model(bits) * acb(0, 1), composed(self._middle, mu, bits)
        rows = zip(parts[: len(parts) // 2], parts[len(parts) // 2 :], strict=True)
        return trimmed([[even - ik * odd for even, odd in zip(*pair, strict=True)] for pair in rows], bits)

    def _between(self, start: Matrix, end: Matrix, mu: acb_poly, bits: int) -> Matrix:
        F, (left, right) = composed(self._middle, mu, bits), self._ends
        if callable(left.data):
            F = multiply(F, start, bits)
        return multiply(_conditions(end), F, bits) if callable(right.data) else F


def _folded(jost: Jost, plan: Plan) -> Boundary:
    """The even solutions beside the odd ones. F is the product of their two determinants (Theorem J3)."""
    if jost.centre is None or plan.is_rough:
        raise OutOfReach("only an even potential that is known exactly can be folded")
    return Boundary(jost.centre, matrices.identity(2 * jost.equation.channels))


def _without_free_ends(path: Path, left: Boundary, right: Boundary) -> Path:
    """Where q = 0 beside a plane wave, the path only multiplies F by an exponential, at a cost in precision."""

    def is_free(part: Block | Jump) -> bool:
        return isinstance(part, Block) and part.is_free

    first, last = 0, len(path)
    while left.is_plane_wave and first < last and is_free(path[first]):
        first += 1
    while right.is_plane_wave and first < last and is_free(path[last - 1]):
        last -= 1
    return path[first:last]


def _even_and_odd(T: Matrix, energies: Energies) -> Matrix:
    """Between plane waves the Wronskian is C - λ B - ik (A + D). This has C - λ B above A + D."""
    A, B, C, D = matrices.quarters(T)
    energy = energies.model()
    even = [[c - b * energy for b, c in zip(*rows, strict=True)] for rows in zip(B, C, strict=True)]
    odd = [[a + d for a, d in zip(*rows, strict=True)] for rows in zip(A, D, strict=True)]
    return trimmed(even + odd, energies.bits)


def _with_fixed_ends(left: Boundary, T: Matrix, right: Boundary, bits: int) -> Matrix:
    """T, times the data of each end that depends on λ alone."""
    if not callable(left.data):
        T = multiply(T, left.data, bits)
    return T if callable(right.data) else multiply(_conditions(right.data), T, bits)


def _data(end: Boundary, view: View, mu: acb_poly, effort: Effort, needed: bool) -> Matrix | None:
    """The end's solutions on the view. Those that the patch has multiplied in are given only if needed."""
    if callable(end.data):
        return end.data(view, mu, effort)
    return composed(end.data, mu, effort.bits) if needed else []


def _conditions(data: Matrix) -> Matrix:
    """(-U'^T, U^T), which takes (u, u') to its Wronskian with U."""
    size = len(data) // 2
    return transposed(scaled(data[size:], -1) + data[:size])
