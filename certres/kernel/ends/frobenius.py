"""The solution that is regular at r = 0, for every energy of a patch at once (proofs/radial-solutions.md).

It is r^l f(r), where f'' + (2 nu + 1) f' / r = (q - z^2) f and f(0) = 1. A pair holds f and r f' at one radius.
"""

import math
from fractions import Fraction
from itertools import accumulate

from flint import acb, arb, arb_poly

from certres.kernel.arithmetic.exact import log2_size, real_ball
from certres.kernel.arithmetic.rounding import Pair, rounded_to
from certres.kernel.arithmetic.taylor import Poly, TaylorModel, compose, epsilon, moduli, polynomial
from certres.kernel.coefficients.segments import Segment
from certres.kernel.deadline import checkpoint
from certres.kernel.errors import OutOfReach
from certres.kernel.ode.energies import Energies
from certres.kernel.plan import Plan

_MOST_TERMS = 20_000
_ONE = arb(1)


def regular_solution(segment: Segment, power: int, nu: arb, energies: Energies, plan: Plan) -> tuple[Fraction, Pair]:
    """On a segment of r^power q that starts at 0: the share of its length that is covered, and the pair there."""
    if segment.error.is_zero() and not power and len(segment.poly) <= 1:
        return Fraction(1), constant_core(2 * segment.half_width, segment.poly[0], nu, energies)
    if not 0 < (share := plan.series_share(segment, power, nu, energies)) <= 1:
        raise OutOfReach("the series at r = 0 must end within the first segment")
    return share, Frobenius(segment, share, power, nu, energies).solve()


def constant_core(
    radius: arb, q: arb | acb, nu: arb, energies: Energies, p: arb | acb = _ONE, w: arb | acb = _ONE
) -> Pair:
    """Where q, p and w are constant, f = 0F1(nu + 1; y) with y = r^2 (q - λ w) / (4 p) (Theorem R4)."""
    y = (TaylorModel.constant(q) - energies.model() * w) * (radius * radius / (4 * p))
    # The expansion is about an exact point, because Arb's 0F1 magnifies the radius of its argument.
    centre = y.poly[0].mid()
    spread = (y - TaylorModel.constant(centre)).bound()
    terms, tail = _terms_and_tail(centre, spread, nu + 1, energies.bits)

    def compute() -> Pair:
        family = [centre.hypgeom_0f1(nu + terms + 2), centre.hypgeom_0f1(nu + terms + 1)]
        for k in range(terms, 0, -1):
            family.append(family[-1] + family[-2] * centre / ((nu + k) * (nu + k + 1)))
        family.reverse()
        first, second, factor = [], [], arb(1)
        for k in range(terms):
            first.append(factor * family[k])
            factor /= nu + k + 1
            second.append(factor * family[k + 1])
            factor *= spread / (k + 1)
        return TaylorModel(polynomial(first), tail), TaylorModel(polynomial(second), tail / (nu + 1))

    offset = (y.poly - polynomial([centre])) * (1 / spread)
    f, derivative = (model.composed(offset) for model in rounded_to(energies.bits, compute, terms))
    return f, derivative * y * 2


def _terms_and_tail(centre: arb | acb, spread: arb, order: arb, bits: int) -> tuple[int, arb]:
    """The k-th Taylor term of 0F1(order; .) is at most spread^k / (k! (order)_k) times cosh(2 Re sqrt(centre))."""
    term = (2 * (abs(centre) + centre.real)).abs_upper().sqrt().cosh()
    # The function itself falls short of the hyperbolic cosine by a power, which this overestimates.
    shortfall = float(order) * log2_size(1 + 3 * abs(centre).sqrt() / order)
    goal = term.upper() * epsilon(bits + math.ceil(shortfall))
    for k in range(1, _MOST_TERMS):
        term = (term * spread / (k * (order + k - 1))).upper()
        if term < goal and 2 * spread < (k + 1) * (order + k):
            return k, 2 * term
    raise OutOfReach("a patch would need too many terms")


class Frobenius:
    """The power series of f in s = r / a, on the first `share` of a segment, which ends at r = a (Theorem R5).

    With D = s d/ds the equation is D(D + 2 nu) f = w f, where w = r^2 (q - z^2).
    """

    def __init__(self, segment: Segment, share: Fraction, power: int, nu: arb, energies: Energies) -> None:
        end = 2 * segment.half_width * real_ball(share)
        scale = end if power else end * end
        stretched = compose(segment.poly, arb_poly([-1, real_ball(2 * share)]))
        self._w = (stretched * scale).left_shift(2 - power) - polynomial([0, 0, energies.centre * end * end])
        self._spread, self._error = energies.radius * end * end, segment.error * scale
        self._nu, self._bits = nu, energies.bits
        self.sizes = moduli(self._w)
        linear = abs(self._w[1]) + power * self._error
        self.total = sum(self.sizes, self._spread + self._error)
        middle = nu + arb(3) / 2
        self.rate = arb.max(linear / (2 * middle), (middle * middle + self.total).sqrt() - middle).upper()

    def solve(self) -> Pair:
        if not self.rate < _MOST_TERMS:
            raise OutOfReach("the series at r = 0 would need too many terms")
        growth = self.rate.exp()
        tolerance = (epsilon(self._bits + 2) / (growth * growth * (1 + self.rate))).upper()
        w = TaylorModel(self._w, self._error).trimmed_below(tolerance / growth)
        series, size, residual = self._terms(w.poly, tolerance)
        error = ((residual + w.error * size) * growth / (2 * self._nu + 1)).upper()
        zero = series[0] * 0
        slope = sum((term * n for n, term in enumerate(series)), zero)
        return TaylorModel(sum(series, zero), error), TaylorModel(slope, (error * (1 + self.rate)).upper())

    def _terms(self, w: Poly, tolerance: arb) -> tuple[list[Poly], arb, arb]:
        """The coefficients as polynomials in the energy, a bound of their sum, and a bound of the residual over s."""
        kind = type(w)
        factors = [polynomial([w[k], -self._spread] if k == 2 else [w[k]]) for k in range(1, max(len(w), 3))]
        tails = list(accumulate(TaylorModel(factor).norm for factor in reversed(factors)))[::-1]
        series, norms, dropped = [kind([1])], [arb(1)], arb(0)
        for n in range(1, _MOST_TERMS):
            checkpoint()
            total = kind([])
            for factor, earlier in zip(factors, reversed(series), strict=False):
                total += earlier * factor
            term = TaylorModel(total).trimmed_below(tolerance / 256)
            divisor = 1 / (n * (n + 2 * self._nu))
            series.append(term.poly * divisor)
            norms.append(term.norm * divisor)
            dropped += term.error
            if norms[-1] * tails[0] < tolerance:
                unmatched = sum((norm * tail for norm, tail in zip(reversed(norms), tails, strict=False)), arb(0))
                if unmatched < tolerance:
                    return series, sum(norms, arb(0)), unmatched + dropped
        raise OutOfReach("the series at r = 0 would need too many terms")
