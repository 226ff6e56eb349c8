"""Transfer matrices of single steps of u'' = (q - z^2) u, as models in the energy (proofs/propagator.md)."""

import math

from flint import acb, acb_poly, arb, arb_poly

from certres.balls.exact import log2_size, precision
from certres.balls.taylor import TaylorModel, moduli, polynomial
from certres.determinant.energies import Energies, OutOfReach, working_bits
from certres.determinant.series import solve
from certres.potentials.segments import Segment

Matrix = list[list[TaylorModel]]
_MOST_TERMS = 20_000
_FIXED_GUARD_BITS = 36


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
    (a, b), (c, d), right_values, right_slopes = _solutions_at_ends(segment, energies)
    inward = [[d, b * -half_width], [c * (-1 / half_width), a]]
    (a, b), (c, d) = right_values, right_slopes
    return inward, [[a, b * half_width], [c * (1 / half_width), d]]


def _solutions_at_ends(segment: Segment, energies: Energies) -> Matrix:
    """Rows: values and t-slopes at t = -1, then at t = 1. Columns: the two basic solutions."""
    square = segment.half_width * segment.half_width
    growth = stiffness(segment, energies).sqrt().cosh()
    if not growth.is_finite():
        raise OutOfReach("the potential could not be bounded")
    log2_growth = math.ceil(log2_size(growth))
    goal = energies.bits + log2_growth + max(0, -math.floor(log2_size(segment.half_width)))
    point = goal + log2_growth + _FIXED_GUARD_BITS

    terms = ((segment.poly - polynomial([energies.centre])) * square).coeffs()
    (rho,), drift = _fixed([square * energies.radius], point)
    real, real_drift = _fixed([term.real for term in terms], point)
    imaginary, imaginary_drift = _fixed([term.imag for term in terms if isinstance(term, acb)], point)
    drift += real_drift + imaginary_drift + square * segment.error
    # A complex equation is a real system for its two parts.
    coupling = [[real, [-term for term in imaginary]], [imaginary, real]] if any(imaginary) else [[real]]
    series = solve(coupling, rho, point, 1, 1 << (point - goal))
    error = ((series.residual + drift * series.size) * growth).upper()

    def model(parts: list[list[list[arb]]], start: int) -> TaylorModel:
        poly = arb_poly(parts[0][start]) if len(parts) == 1 else acb_poly(list(map(acb, *(p[start] for p in parts))))
        return TaylorModel(poly, error).trimmed(energies.bits)

    return [[model(parts, start) for start in (0, 1)] for end in series.ends for parts in end]


def _fixed(values: list[arb], point: int) -> tuple[list[int], arb]:
    """Whole numbers of units 2^-point, and a bound of the sum of their distances from the balls' points."""
    numbers = []
    for value in values:
        mantissa, exponent = value.mid().man_exp()
        shift = int(exponent) + point
        numbers.append(int(mantissa) << shift if shift >= 0 else int(mantissa) >> min(-shift, mantissa.bit_length()))
    while len(numbers) > 1 and not numbers[-1]:
        numbers.pop()
    return numbers, sum((value.rad() for value in values), arb((len(values), -point)))
