"""Transfer matrices of single steps of u'' = (q - λ) u, as models in mu (proofs/propagator.md)."""

import cmath
import math

from flint import acb, acb_poly, arb, arb_poly

from certres.kernel.arithmetic.exact import log2_size, precision
from certres.kernel.arithmetic.matrices import (
    Matrix,
    identity,
    inverse_transfer,
    joined,
    mapped,
    quarters,
    scaled,
    transposed,
)
from certres.kernel.arithmetic.taylor import TaylorModel, epsilon, polynomial
from certres.kernel.deadline import checkpoint
from certres.kernel.errors import OutOfReach
from certres.kernel.ode.blocks import Block, Jump
from certres.kernel.ode.energies import Energies, working_bits
from certres.kernel.ode.fixed_point import EndValues, solve

_MOST_TERMS = 20_000
_BITS_LOST_A_TERM = 2
_FIXED_GUARD_BITS = 10  # and two more for each doubling of the number of terms
_MOST_GROWTH_BITS = 100  # beyond the accuracy's own; a stiffer step needs integers that exhaust the memory

_I = acb_poly([acb(0, 1)])
_Parts = tuple[list[int], list[int]]  # the real and the imaginary part of a polynomial, in fixed point


def jump(spike: Jump) -> Matrix:
    one, strengths = identity(len(spike.strengths)), mapped(TaylorModel.constant, spike.strengths)
    if (s := spike.scale) is None:
        return joined(one, scaled(one, 0), strengths, one)
    return joined(scaled(one, s), scaled(one, 0), scaled(strengths, 1 / s), scaled(one, 1 / s))


def constant_step(h: arb | acb, q: arb | acb, energies: Energies) -> Matrix:
    """The transfer matrix over a length h where q is a constant: [[C, h S], [(q - λ) h S, C]] (Theorem P1).

    C and S are cosh(sqrt s) and sinh(sqrt s) / sqrt s for s = h^2 (q - λ) = s0 - rho mu.
    """
    s0, rho = h * h * (q - energies.centre), h * h * energies.radius
    terms, tail = _terms_and_tail(s0, rho.abs_upper(), energies.bits)
    with precision(working_bits(energies.bits) + _BITS_LOST_A_TERM * terms):
        family = _family(s0, terms)
    cosh, sinc = [], []
    factor: arb | acb = arb(1)
    for k in range(terms):
        cosh.append(factor * family[k])
        factor /= 2 * k + 1
        sinc.append(factor * family[k + 1])
        factor *= -rho / (2 * k + 2)
    C = TaylorModel(polynomial(cosh), tail).trimmed(energies.bits)
    hS = TaylorModel(polynomial(sinc), tail).trimmed(energies.bits) * h
    return [[C, hS], [hS * (TaylorModel.constant(q) - energies.model()), C]]


def _family(s0: arb | acb, terms: int) -> list[arb | acb]:
    """f_k = 0F1(k + 1/2; s0 / 4) for k <= terms + 1, from f_(k-1) = f_k + f_(k+1) s0 / (4 k^2 - 1).

    The series of the last two would cancel where s0 is large. There the recurrence is stable upwards.
    """
    family: list[arb | acb]
    if abs(s0) > terms * terms:
        is_wave = s0.real < 0
        root = (-s0 if is_wave else s0).sqrt()
        family = [root.cos(), root.sin() / root] if is_wave else [root.cosh(), root.sinh() / root]
        for k in range(1, terms + 1):
            family.append((family[-2] - family[-1]) * (4 * k * k - 1) / s0)
        return family
    quarter, half = s0 / 4, arb(1) / 2
    family = [quarter.hypgeom_0f1(half + terms + 1), quarter.hypgeom_0f1(half + terms)]
    for k in range(terms, 0, -1):
        family.append(family[-1] + family[-2] * s0 / (4 * k * k - 1))
    return family[::-1]


def _terms_and_tail(s0: arb | acb, rho: arb, bits: int) -> tuple[int, arb]:
    """The terms from the n-th on add up to at most cosh(Re sqrt(s0) + d) sigma^-n / (1 - 1/sigma) (Theorem P1).

    That holds for every sigma > 1, so floating point may pick it.
    """
    size = abs(s0)
    log_rho, log_size = (max(log2_size(ball), -1e6) * math.log(2) for ball in (rho, size))

    def terms_for(log_sigma: float) -> float:
        log_reach = log_rho + log_sigma
        growth = math.exp(min(log_reach / 2, log_reach - log_size / 2, 500))
        return (growth + bits * math.log(2) + max(log_size, 0) / 2 + 1) / log_sigma

    log_sigma = min((0.7 * 1.4**k for k in range(30)), key=terms_for)
    if not terms_for(log_sigma) <= _MOST_TERMS:
        raise OutOfReach("a patch would need too many terms")
    n, sigma = math.ceil(terms_for(log_sigma)), arb(log_sigma).exp()
    D = (sigma * rho).upper()
    d = D / size.sqrt() if size > D else D.sqrt()
    real_root = ((size + s0.real) / 2).abs_upper().sqrt()
    return n, ((real_root + d).cosh() / sigma**n / (1 - 1 / sigma)).upper()


def series_step(block: Block, energies: Energies) -> tuple[Matrix, Matrix]:
    """The transfer matrices from the block's start to its centre, and on to its end (Theorems P2, P3 and P4)."""
    equation = _Scaled(block, energies)
    values = equation.solve(equation.entries)
    forward = equation.at_end(values, 1)
    if (flipped := transposed(equation.entries)) != equation.entries:
        values = equation.solve(flipped)
    return halves(equation.at_end(values, 0), forward, block.half_width)


def halves(backward: Matrix, forward: Matrix, h: arb | acb) -> tuple[Matrix, Matrix]:
    """The two matrices of a step, from those in t: of the transposed equation to t = -1, and of its own to t = 1."""
    return rescaled(inverse_transfer(backward), h), rescaled(forward, h)


def rescaled(matrix: Matrix, h: arb | acb) -> Matrix:
    """From the transfer matrix of (u, h v), that of (u, v)."""
    a, b, c, d = quarters(matrix)
    return joined(a, scaled(b, h), scaled(c, 1 / h), d)


class _Scaled:
    """A block's equation u_tt = (a(t) - rho turn mu) u in fixed point, where rho > 0 and |turn| = 1."""

    def __init__(self, block: Block, energies: Energies) -> None:
        square = block.half_width * block.half_width
        modulus = abs(square)
        self._size, self._bits = len(block.q), energies.bits
        self._turn = acb_poly([0, square / modulus]) if isinstance(square, acb) else None
        self._growth = block.stiffness(energies).sqrt().cosh()
        if not (log2_size(self._growth) < _MOST_GROWTH_BITS + energies.bits and modulus > 0):
            raise OutOfReach("the potential could not be bounded on a step")
        log2_growth = math.ceil(log2_size(self._growth))
        # The matrix is wanted to a share of its own size.
        self._goal = energies.bits + max(0, log2_growth - _log2_swelling(block, energies))
        self._goal += max(0, -math.floor(log2_size(block.half_width)))
        self._point = self._goal + log2_growth + _FIXED_GUARD_BITS + 2 * self._goal.bit_length()
        negligible = epsilon(self._goal + log2_growth)
        (self._rho,), self._drift = _fixed([modulus * energies.radius], self._point)
        self.entries: list[list[_Parts]] = [[] for _ in block.q]
        centre, factor = polynomial([energies.centre]), polynomial([square])
        for i, row in enumerate(block.q):
            checkpoint()
            for j, entry in enumerate(row):
                a = TaylorModel((entry.poly - centre if i == j else entry.poly) * factor).trimmed_below(negligible)
                terms = a.poly.coeffs()
                real, real_drift = _fixed([term.real for term in terms], self._point)
                imaginary, imaginary_drift = _fixed([t.imag for t in terms if isinstance(t, acb)], self._point)
                self._drift += real_drift + imaginary_drift + a.error + modulus * entry.error
                self.entries[i].append((real, imaginary))

    def solve(self, entries: list[list[_Parts]]) -> EndValues:
        coupling = [[real for real, _ in row] for row in entries]
        if any(any(imaginary) for row in entries for _, imaginary in row):
            # A complex equation is a real system for its two parts.
            lower = [[imaginary for _, imaginary in row] for row in entries]
            coupling = joined(coupling, mapped(lambda entry: [-term for term in entry], lower), lower, coupling)
        return solve(coupling, self._rho, self._point, self._size, 1 << (self._point - self._goal))

    def at_end(self, values: EndValues, end: int) -> Matrix:
        """The matrix that takes (u, u_t) from t = 0 to -1 (end 0) or 1. Its error is f cosh sqrt B (Theorem P2)."""
        error, size = ((values.residual + self._drift * values.size) * self._growth).upper(), self._size

        def entry(parts: list[list[arb_poly]], component: int, start: int) -> TaylorModel:
            if not start:
                checkpoint()
            real = parts[component][start]
            poly = real if len(parts) == size else acb_poly(real) + acb_poly(parts[size + component][start]) * _I
            model = TaylorModel(poly, error).trimmed(self._bits)
            return model if self._turn is None else model.composed(self._turn)

        return [[entry(parts, i, j) for j in range(2 * size)] for parts in values.ends[end] for i in range(size)]


def _log2_swelling(block: Block, energies: Energies) -> int:
    """A guess at the least growth of a channel, from the block's centre to its ends, at the energy where it is most."""
    square, spread = block.half_width * block.half_width, abs(block.half_width) ** 2 * energies.radius
    values = (square * (row[i].poly[0] - energies.centre) for i, row in enumerate(block.q))
    return math.floor(min(cmath.sqrt(complex(a + spread)).real for a in values) / math.log(2))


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
