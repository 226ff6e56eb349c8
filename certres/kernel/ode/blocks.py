"""A path as the propagator takes it: blocks of the equation, and jumps at spikes, in order."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from flint import acb, arb, arb_poly

from certres.kernel.arithmetic.exact import real_ball
from certres.kernel.arithmetic.matrices import Matrix, largest_sum, mapped, transposed
from certres.kernel.arithmetic.taylor import ONE, TaylorModel, epsilon, moduli, polynomial
from certres.kernel.coefficients.segments import Segment
from certres.kernel.formula import Formula
from certres.kernel.ode.energies import Energies

_MEDIUM_GUARD_BITS = 8

DeviationBound = Callable[[arb | acb], arb]
"""Bounds the norm of q - nominal, for every admitted q, on the part of a path that lies in a ball."""


@dataclass(frozen=True, slots=True)
class Block:
    """(p u')' = (q - λ w) u on x = centre + half_width t, -1 <= t <= 1, which may be a segment in the complex plane.

    `q` has models of the nominal matrix, which hold for almost every real t. So have p and w, or None for 1.
    """

    centre: arb | acb
    half_width: arb | acb
    q: Matrix
    deviation: DeviationBound | None = None
    p: TaylorModel | None = None
    w: TaylorModel | None = None

    @classmethod
    def of(cls, segments: list[list[Segment]], deviation: DeviationBound | None = None) -> Block:
        """From segments on one interval."""
        q = mapped(lambda segment: TaylorModel(segment.poly, segment.error), segments)
        return cls(segments[0][0].centre, segments[0][0].half_width, q, deviation)

    @property
    def is_constant(self) -> bool:
        return self.is_homogeneous and all(entry.is_constant for row in self.q for entry in row)

    @property
    def is_homogeneous(self) -> bool:
        """Whether p and w are constants."""
        return all(model is None or model.is_constant for model in (self.p, self.w))

    @property
    def is_free(self) -> bool:
        """Whether every admitted equation is u'' = -λ u here."""
        is_zero = not any(len(q.poly) or not q.error.is_zero() for row in self.q for q in row)
        return is_zero and not (self.p or self.w) and bool(self.uncertainty().is_zero())

    def position(self) -> TaylorModel:
        """x itself."""
        return TaylorModel(polynomial([self.centre, self.half_width]))

    def softness(self) -> arb:
        """An upper bound of |1/p|, which may be infinite."""
        least = (self.p or ONE).least_modulus()
        return (1 / least).upper() if least > 0 else arb.pos_inf()

    def uncertainty(self) -> arb:
        """An upper bound of the norm of q - nominal."""
        return arb(0) if self.deviation is None else self.deviation(self.centre + self.half_width * arb(0, 1))

    def with_uncertainty(self) -> Block:
        """The block whose models hold for every admitted q."""
        if self.deviation is None:
            return self
        uncertainty = self.uncertainty()
        return replace(self, q=mapped(lambda entry: entry.widened(uncertainty), self.q), deviation=None)

    def size(self, energies: Energies) -> arb:
        """An upper bound of every row sum and column sum of the moduli of the nominal q - λ w."""
        w = self.w or ONE
        centre = polynomial([energies.centre]) * w.poly
        sizes = [
            [sum(moduli(entry.poly - centre if i == j else entry.poly), entry.error) for j, entry in enumerate(row)]
            for i, row in enumerate(self.q)
        ]
        return (largest_sum(sizes) + energies.radius * w.bound() + abs(energies.centre) * w.error).upper()

    def stiffness(self, energies: Energies) -> arb:
        """An upper bound of |half_width|^2 times `size` over |p|."""
        reach = self.half_width.abs_upper()
        return (self.size(energies) * reach * reach * (1 if self.p is None else self.softness())).upper()

    def portion(self, start: Fraction | int, stop: Fraction | int, bits: int) -> Block:
        """The block between two shares of its length, 0 <= start < stop <= 1, with only the terms that count."""
        if stop - start == 1:
            return self
        middle, share = real_ball(start + stop - 1), real_ball(stop - start)
        inner, half_width = arb_poly([middle, share]), self.half_width * share
        tolerance = epsilon(bits) / abs(half_width)
        q = mapped(lambda entry: entry.composed(inner).trimmed_below(tolerance), self.q)
        p, w = (model and _trimmed(model.composed(inner), bits) for model in (self.p, self.w))
        return replace(self, centre=self.centre + self.half_width * middle, half_width=half_width, q=q, p=p, w=w)

    def composed(self, inner: arb_poly) -> Block:
        """With inner(t) for t in its models, and nothing else changed."""
        p, w = (model and model.composed(inner) for model in (self.p, self.w))
        return replace(self, q=mapped(lambda entry: entry.composed(inner), self.q), p=p, w=w)

    def parts(self, count: int, bits: int) -> Iterator[Block]:
        """Equal portions."""
        return (self.portion(Fraction(k, count), Fraction(k + 1, count), bits) for k in range(count))

    def reflected(self) -> Block:
        """The block of the transposed equation in -x."""
        turned, deviation = self.composed(arb_poly([0, -1])), self.deviation
        mirrored = None if deviation is None else lambda x: deviation(-x)
        return replace(turned, centre=-self.centre, q=transposed(turned.q), deviation=mirrored)


@dataclass(frozen=True)
class Jump:
    """A delta spike: p u' jumps by strengths times u. Admitted strengths are within `deviation` of them, in norm.

    A `scale` changes the unknowns afterwards: u is multiplied by it, and p u' divided.
    """

    strengths: list[list[arb | acb]]
    deviation: arb
    scale: arb | acb | None = None

    @classmethod
    def scalar(cls, size: int, strength: arb | acb, scale: arb | acb | None = None) -> Jump:
        return cls([[strength if i == j else arb(0) for j in range(size)] for i in range(size)], arb(0), scale)

    @classmethod
    def of(cls, strengths: list[list[Formula]]) -> Jump:
        nominal = mapped(lambda strength: strength.nominal().enclose(), strengths)
        spreads = mapped(_spread, strengths)
        return cls(mapped(lambda value: value.real if value.imag.is_zero() else value, nominal), largest_sum(spreads))

    @classmethod
    def unknown(cls, size: int, deviation: arb) -> Jump:
        """A spike of which only a bound is known."""
        return cls([[arb(0)] * size for _ in range(size)], deviation)

    def reflected(self) -> Jump:
        """The jump of the transposed equation in -x. It undoes the scale."""
        if self.scale is None:
            return Jump(transposed(self.strengths), self.deviation)
        inverse = 1 / self.scale
        strengths = mapped(lambda strength: strength * inverse * inverse, transposed(self.strengths))
        return Jump(strengths, (self.deviation * abs(inverse) ** 2).upper(), inverse)


Path = list[Block | Jump]


def _trimmed(model: TaylorModel, bits: int) -> TaylorModel:
    """p and w are wanted to a relative accuracy."""
    return model.trimmed_below(model.norm * epsilon(bits + _MEDIUM_GUARD_BITS))


def _spread(strength: Formula) -> arb:
    return (strength.enclose() - strength.nominal().enclose()).abs_upper() if strength.is_uncertain else arb(0)
