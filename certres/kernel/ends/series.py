"""The outgoing solution of one channel as a series in y = exp(-alpha x), where q is analytic in y (proofs/tails.md).

With s = -2ik/alpha it is exp(ikx) sum a_n y^n, where n (n + s) alpha^2 a_n = sum q_j a_(n-j). Times
P = (1 + s)(1 + s/2) ... (1 + s/N), the first N terms are a polynomial in s.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from flint import acb, arb

from certres.kernel.arithmetic.exact import as_real, precision, real_ball
from certres.kernel.arithmetic.matrices import Matrix
from certres.kernel.arithmetic.taylor import Poly, TaylorModel, compose, polynomial
from certres.kernel.coefficients.places import ball
from certres.kernel.deadline import checkpoint
from certres.kernel.ends.rays import RAY_BITS
from certres.kernel.formula import Formula, analytic
from certres.kernel.formula.exponential_series import exponential_series
from certres.kernel.formula.memory import remembered
from certres.kernel.geometry.shapes import Disc
from certres.kernel.ode.energies import working_bits
from certres.kernel.surface import Wavenumber
from certres.kernel.surface.view import coordinate

MOST_TERMS = 1000
_CUTS = 3  # quarterings of the square round the circle on which q is bounded


@remembered(256)
def exponential_form(rest: Formula) -> tuple[Formula, Formula] | None:
    """(alpha, f) with rest = f(exp(-alpha x)) far out (Theorem D8)."""
    return None if rest.is_uncertain else exponential_series(rest)


@dataclass(frozen=True)
class ExponentialSeries:
    """At x = vertex, for q = f(y). The caller proves q analytic from the vertex on, and that it tends to 0.

    f is bounded on the circle |y| = exp(-alpha (vertex - margin)), where margin > 0.
    """

    alpha: Formula
    f: Formula
    vertex: Fraction
    margin: Fraction

    @cached_property
    def _bounds(self) -> tuple[arb, arb, arb]:
        """alpha; M >= |f| / alpha^2 on the circle, finite only if f is analytic within; and t = y / its radius."""
        with precision(RAY_BITS):
            alpha = as_real(ball(self.alpha))
            radius = (-alpha * real_ball(self.vertex - self.margin)).exp()
            M = analytic.bound_on_disc(self.f.node, arb(0), radius, _CUTS) / (alpha * alpha)
            return alpha, M, (-alpha * real_ball(self.margin)).exp()

    @property
    def strength(self) -> arb:
        return self._bounds[1]

    def remainders(self, k: Disc, N: int) -> tuple[arb, arb]:
        """Bounds of |P| sum |a_n| y^n and |P| sum n |a_n| y^n over n > N, on a disc of k (Theorem X9).

        With g <= |n + s| for n > N, m = M / ((N + 1) g), theta = t (1 + m) < 1 and S = prod (|1 + s/n| + M/n^2), the
        first is S m t^(N+1) / (1 - theta), and the second N + 1 / (1 - theta) times that. Else they are infinite.
        """
        alpha, M, t = self._bounds
        with precision(RAY_BITS):
            s, spread = k.centre() * acb(0, -2) / alpha, 2 * real_ball(k.radius) / alpha
            g = acb((s.real + N + 1).max(arb(0)), s.imag).abs_lower() - spread
            m = M / ((N + 1) * g)
            if not (g > 0 and (theta := t * (1 + m)) < 1):
                return arb.pos_inf(), arb.pos_inf()
            S = arb(1)
            for n in range(1, N + 1):
                S *= ((s + n).abs_upper() + spread + M / n) / n
            first = S * m * t ** (N + 1) / (1 - theta)
            return first.upper(), (first * (N + 1 / (1 - theta))).upper()

    def singular_points(self, k: Disc, N: int) -> Iterator[acb]:
        """Each zero of P that may lie in the disc, as (k - centre) / radius. The data may vanish there."""
        if abs(k.re) <= k.radius:
            half, centre, radius = ball(self.alpha) * acb(0, -0.5), k.centre(), real_ball(k.radius)
            yield from (w for n in range(1, N + 1) if not abs(w := (half * n - centre) / radius) > 1)

    def data(self, k: Wavenumber, N: int, bits: int) -> Matrix | None:
        """P exp(-ik vertex) times the solution and its slope."""
        errors = self.remainders(k.disc, N)
        if not errors[1].is_finite():
            return None
        with precision(_precision(N, bits)):
            alpha, ik = ball(self.alpha), coordinate(k.disc) * acb(0, 1)
            sums = (compose(part, ik * acb(-2 / alpha)) for part in _sums(self, N, bits))
            value, weighted = (TaylorModel(poly, error) for poly, error in zip(sums, errors, strict=True))
            slope = value * TaylorModel(ik) - weighted * alpha
        return [[k.pulled_back(model.trimmed(bits), bits)] for model in (value, slope)]


def _precision(N: int, bits: int) -> int:
    """Powers of s cancel where s is negative."""
    return working_bits(bits + 2 * N)


@remembered(64)
def _sums(series: ExponentialSeries, N: int, bits: int) -> tuple[Poly, Poly]:
    """P sum a_n y^n and P sum n a_n y^n over n <= N, in s."""
    with precision(_precision(N, bits)):
        alpha = as_real(ball(series.alpha))
        y = (-alpha * real_ball(series.vertex)).exp()
        q = analytic.series(series.f.node, arb(0) if series.f.node.real else acb(0), y, N + 1)
        q = [coefficient / (alpha * alpha) for coefficient in q]
        factors = [polynomial([1, arb(1) / max(n, 1)]) for n in range(N + 1)]
        terms = [polynomial([1])]  # a_n y^n times the first n factors
        value, weighted = terms[0], polynomial([0])
        for n in range(1, N + 1):
            checkpoint()
            total = terms[0] * polynomial([q[n]])
            for m in range(1, n):
                total = total * factors[m] + terms[m] * polynomial([q[n - m]])
            terms.append(total * polynomial([arb(1) / (n * n)]))
            value, weighted = value * factors[n] + terms[n], weighted * factors[n] + terms[n] * polynomial([n])
        return value, weighted
