"""Transfer matrices of single steps of u'' = (q - z^2) u, as models in the energy (proofs/propagator.md)."""

import math
from itertools import accumulate

from flint import acb, arb

from certres.balls.exact import log2_size, precision
from certres.balls.taylor import Poly, TaylorModel, moduli, polynomial
from certres.determinant.energies import Energies, OutOfReach, working_bits
from certres.potentials.segments import Segment

Matrix = list[list[TaylorModel]]
_MOST_TERMS = 20_000


def jump(strength: arb | acb) -> Matrix:
    """Across a delta spike, u' jumps by strength times u."""
    one, zero = TaylorModel.constant(1), TaylorModel.constant(0)
    return [[one, zero], [TaylorModel.constant(strength), one]]


def constant_step(width: arb, value: arb | acb, energies: Energies) -> Matrix:
    """The transfer matrix where q is constant, in closed form at any width (Theorem P1)."""
    square = width * width
    centre, radius = square * (value - energies.centre), square * energies.radius
    terms, tail = _terms_and_tail(centre, radius, energies.bits)
    # The downward recurrence can lose a bit a term.
    with precision(working_bits(energies.bits) + terms):
        quarter, half = centre / 4, arb(1) / 2
        family = [quarter.hypgeom_0f1(half + terms + 1), quarter.hypgeom_0f1(half + terms)]
        for k in range(terms, 0, -1):
            family.append(family[-1] + family[-2] * centre / (4 * k * k - 1))
    family.reverse()
    cosh, sinc, factor = [], [], arb(1)
    for k in range(terms):
        cosh.append(factor * family[k])
        factor /= 2 * k + 1
        sinc.append(factor * family[k + 1])
        factor *= -radius / (2 * k + 2)
    diagonal = TaylorModel(polynomial(cosh), tail).trimmed(energies.bits)
    sine = TaylorModel(polynomial(sinc), tail).trimmed(energies.bits) * width
    return [[diagonal, sine], [sine * (TaylorModel.constant(value) - energies.model()), diagonal]]


def _terms_and_tail(centre: arb | acb, radius: arb, bits: int) -> tuple[int, arb]:
    """Cauchy's estimate for cosh(sqrt s) and sinh(sqrt s)/sqrt s on the circle that asks for the fewest terms."""
    size = abs(centre)
    log_radius, log_size = (max(log2_size(ball), -1e6) * math.log(2) for ball in (radius, size))

    def terms_for(log_ratio: float) -> float:
        log_reach = log_radius + log_ratio
        growth = math.exp(min(log_reach / 2, log_reach - log_size / 2, 500))
        return (growth + bits * math.log(2) + max(log_size, 0) / 2 + 1) / log_ratio

    log_ratio = min((0.7 * 1.4**k for k in range(30)), key=terms_for)
    terms = math.ceil(terms_for(log_ratio))
    if terms > _MOST_TERMS:
        raise OutOfReach("a patch would need too many terms")
    ratio = arb(log_ratio).exp()
    reach = (ratio * radius).upper()
    drift = reach.sqrt()
    if size > reach:
        drift = reach / size.sqrt()
    real_root = ((size + centre.real) / 2).abs_upper().sqrt()
    return terms, ((real_root + drift).cosh() / ratio**terms / (1 - 1 / ratio)).upper()


def stiffness(segment: Segment, energies: Energies) -> arb:
    """An upper bound of half_width^2 |q - z^2| on the segment."""
    size = sum(moduli(segment.poly - polynomial([energies.centre])), arb(0)) + segment.error + energies.radius
    return (size * segment.half_width * segment.half_width).upper()


def series_step(segment: Segment, energies: Energies) -> tuple[Matrix, Matrix]:
    """The transfer matrices from the segment's left end to its centre, and on to its right end (Theorem P2)."""
    half_width = segment.half_width
    square = half_width * half_width
    growth = stiffness(segment, energies).sqrt().cosh()
    tolerance = (arb((1, -energies.bits)) * half_width.min(arb(1)) / growth).upper()
    coefficients = ((segment.poly - polynomial([energies.centre])) * square).coeffs() or [arb(0)]
    series, size, residual = _power_series(coefficients, square * energies.radius, tolerance)
    error = ((residual + square * segment.error * size) * growth).upper()

    zero = series[0] * 0
    even, odd = sum(series[::2], zero), sum(series[1::2], zero)
    weighted = [term * k for k, term in enumerate(series)]
    even_slope, odd_slope = sum(weighted[::2], zero), sum(weighted[1::2], zero)

    def both(interleaved: Poly) -> list[TaylorModel]:
        terms = interleaved.coeffs()
        return [TaylorModel(type(interleaved)(terms[k::2]), error).trimmed(energies.bits) for k in (0, 1)]

    (a, b), (c, d) = both(even - odd), both(odd_slope - even_slope)
    inward = [[d, b * -half_width], [c * (-1 / half_width), a]]
    (a, b), (c, d) = both(even + odd), both(odd_slope + even_slope)
    return inward, [[a, b * half_width], [c * (1 / half_width), d]]


def _power_series(coefficients: list[arb | acb], radius: arb, tolerance: arb) -> tuple[list[Poly], arb, arb]:
    """Terms in t of the two basic solutions of u'' = (a(t) - radius mu) u, a bound of their sum, and of the residual.

    Each term is a polynomial that interleaves the two solutions' coefficients of 1, mu, mu^2, ...
    """
    kind = type(polynomial(coefficients))
    factors = [kind([coefficient]) for coefficient in coefficients]
    shift = kind([-radius])
    sizes = moduli(kind(coefficients)) or [arb(0)]
    sizes[0] += radius
    tails = list(accumulate(reversed(sizes)))[::-1]
    length = 2 * _powers_needed(radius, tolerance)

    series, norms, dropped = [kind([1]), kind([0, 1])], [arb(1), arb(1)], arb(0)
    for k in range(_MOST_TERMS):
        term = (series[k] * shift).left_shift(2)
        if len(term) > length:
            dropped += sum(moduli(term.right_shift(length)), arb(0))
            term = term.truncate(length)
        for factor, earlier in zip(factors, series[k::-1], strict=False):
            term += earlier * factor
        series.append(term * (1 / arb((k + 1) * (k + 2))))
        norms.append(sum(moduli(series[-1]), arb(0)))
        if (norms[-1] + norms[-2]) * tails[0] < tolerance:
            unmatched = sum(
                (norm * tail for norm, tail in zip(norms[-2::-1], tails, strict=False)), norms[-1] * tails[0]
            )
            if unmatched < tolerance:
                return series, sum(norms, arb(0)), unmatched + dropped
    raise OutOfReach("a step would need too many terms")


def _powers_needed(radius: arb, tolerance: arb) -> int:
    """The term in mu^m is about radius^m / (2m)!, and it leaves a residual of about (2m)^2 times that."""
    log_radius, goal = log2_size(radius), log2_size(tolerance) - 8
    count = 1
    while count * log_radius - math.lgamma(2 * count - 1) / math.log(2) > goal:
        count += 1
    return count
