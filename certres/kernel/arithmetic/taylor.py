"""Polynomial models of functions that are analytic on the closed unit disc (proofs/taylor-models.md)."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from operator import mul
from typing import TypeAlias

from flint import acb, acb_poly, arb, arb_poly, ctx

from certres.kernel.errors import OutOfReach

Poly: TypeAlias = arb_poly | acb_poly
_BOUND_BITS = 30
_MOST_NEWTON_STEPS = 24


@lru_cache(1024)
def epsilon(bits: int) -> arb:
    """2^-bits, exactly."""
    return arb((1, -bits))


def moduli(poly: Poly) -> list[arb]:
    """Upper bounds of the coefficients' moduli, to a few digits."""
    saved = ctx.prec
    ctx.prec = _BOUND_BITS
    try:
        return [coefficient.abs_upper() for coefficient in poly.coeffs()]
    finally:
        ctx.prec = saved


def polynomial(coefficients: Sequence[arb | acb | int]) -> Poly:
    """A real polynomial unless a coefficient is a complex ball: real ones are several times faster."""
    real = [c for c in coefficients if not isinstance(c, acb)]
    return arb_poly(real) if len(real) == len(coefficients) else acb_poly(coefficients)


def compose(outer: Poly, inner: Poly) -> Poly:
    """outer(inner(w)), real if both are."""
    if isinstance(outer, arb_poly) and isinstance(inner, arb_poly):
        return outer(inner)
    return acb_poly(outer)(inner)


class TaylorModel:
    """A function f with |f(w) - p(w)| <= error for |w| <= 1, where p has its coefficients in the balls of `poly`.

    Every operation returns a model of the result (Theorem T1).

    >>> w = TaylorModel(arb_poly([0, 1]), arb("0.25"))
    >>> bool((w * w).error < arb("0.57"))
    True
    """

    __slots__ = ("_norm", "error", "poly")

    def __init__(self, poly: Poly, error: arb | int = 0, norm: arb | None = None) -> None:
        self.poly = poly
        self.error = error if isinstance(error, arb) else arb(error)
        self._norm = norm

    @classmethod
    def constant(cls, value: arb | acb | int) -> TaylorModel:
        return cls(polynomial([value]))

    @property
    def norm(self) -> arb:
        """A ball whose upper end bounds the sum of the moduli of p's coefficients."""
        if self._norm is None:
            self._norm = sum(moduli(self.poly), arb(0))
        return self._norm

    def bound(self) -> arb:
        """An upper bound of |f| on the disc."""
        return (self.norm + self.error).upper()

    def __neg__(self) -> TaylorModel:
        return TaylorModel(-self.poly, self.error, self._norm)

    def __add__(self, other: TaylorModel) -> TaylorModel:
        return TaylorModel(self.poly + other.poly, self.error + other.error)

    def __sub__(self, other: TaylorModel) -> TaylorModel:
        return TaylorModel(self.poly - other.poly, self.error + other.error)

    def __mul__(self, other: TaylorModel | arb | acb | int) -> TaylorModel:
        if isinstance(other, TaylorModel):
            error = self.error * (other.norm + other.error) + self.norm * other.error
            return TaylorModel(self.poly * other.poly, error)
        size = abs(arb(other) if isinstance(other, int) else other)
        norm = None if self._norm is None else self._norm * size
        return TaylorModel(self.poly * polynomial([other]), self.error * size, norm)

    @property
    def is_constant(self) -> bool:
        return len(self.poly) <= 1 and self.error.is_zero()

    def reciprocal(self, tolerance: arb) -> TaylorModel:
        """|1/f - g| <= |1 - f g| / min |f| for any g (Theorem T1). Newton's iteration finds one."""
        if not (least := self.least_modulus().lower()) > 0:
            raise OutOfReach("a coefficient of the equation could not be kept away from 0")
        if self.is_constant:
            return TaylorModel.constant(1 / self.poly[0])
        f, g = TaylorModel(self.centred().poly), TaylorModel.constant((1 / self.poly[0]).mid())
        for _ in range(_MOST_NEWTON_STEPS):
            missed = ONE - f * g
            g = TaylorModel((g + g * missed).trimmed_below(tolerance / least / 16).centred().poly)
            if missed.norm * missed.norm < tolerance:
                break
        return g.widened(((ONE - self * g).bound() / least).upper())

    def without_zero(self, zero: acb) -> TaylorModel:
        """f(w) / (w - zero), where the caller proves f(zero) = 0 (Theorem N3)."""
        terms, gap = [acb(0)], 1 - abs(zero)
        for coefficient in self.poly.coeffs()[:0:-1]:
            terms.append(terms[-1] * zero + coefficient)
        return TaylorModel(acb_poly(terms[::-1]), (2 * self.error / gap).upper() if gap > 0 else arb.pos_inf())

    def widened(self, extra: arb) -> TaylorModel:
        return TaylorModel(self.poly, self.error + extra, self._norm)

    def without_error(self) -> TaylorModel:
        """A model of p itself."""
        return TaylorModel(self.poly, 0, self._norm)

    def trimmed(self, bits: int) -> TaylorModel:
        """Move into the error the top terms that add up to 2^-bits of the norm, or to a fraction of the error."""
        sizes = moduli(self.poly)
        norm = sum(sizes, arb(0))
        return self._cut(sizes, norm, norm * epsilon(bits) + self.error * epsilon(3))

    def trimmed_below(self, tolerance: arb) -> TaylorModel:
        """Move into the error the top terms that add up to less than the tolerance."""
        sizes = moduli(self.poly)
        return self._cut(sizes, sum(sizes, arb(0)), tolerance)

    def _cut(self, sizes: list[arb], norm: arb, tolerance: arb) -> TaylorModel:
        length, dropped = len(sizes), arb(0)
        while length > 1 and (more := dropped + sizes[length - 1]) < tolerance:
            length, dropped = length - 1, more
        return TaylorModel(self.poly.truncate(length), self.error + dropped, norm)

    def composed(self, inner: Poly) -> TaylorModel:
        """A model of f(inner(w)). The caller proves that `inner` maps the closed unit disc into itself."""
        return TaylorModel(compose(self.poly, inner), self.error)

    def after(self, inner: TaylorModel, bits: int) -> TaylorModel:
        """A model of f(g(w)). The caller proves that |g| <= 1 for the function g of `inner`.

        Horner's rule in g^m, with m near the root of the degree, needs only about 2m products of models.
        """
        terms, powers = self.poly.coeffs(), [ONE, inner]
        while (m := len(powers) - 1) ** 2 < len(terms):
            powers.append((powers[-1] * inner).trimmed(bits))
        total = TaylorModel.constant(0)
        for start in reversed(range(0, len(terms), m)):
            total = sum(map(mul, powers, terms[start : start + m]), total * powers[m]).trimmed(bits)
        return total.widened(self.error)

    def centred(self) -> TaylorModel:
        """The same function, with the radii of the coefficients moved into the error."""
        terms = self.poly.coeffs()
        radii = sum((term.rad() for term in terms), self.error)
        return TaylorModel(polynomial([term.mid() for term in terms]), radii.upper())

    def least_modulus(self) -> arb:
        """A ball whose lower end bounds |f| from below on the disc."""
        return abs(self.poly[0]) - sum(moduli(self.poly)[1:], self.error)

    def at(self, point: acb) -> acb:
        """An enclosure of f on a ball whose true points lie in the closed unit disc."""
        spread = arb(0, self.error.upper())
        return acb_poly(self.poly)(point) + acb(spread, spread)


ONE = TaylorModel.constant(1)
