"""The regular solutions at r = 0 for any channels, p and w, from the series of their slope matrix (Theorem O1).

Channels with different l give the solutions logarithms, but Y = r p Psi' Psi^-1 / p(0) has none. With D = r d/dr,
D Y + (d - 2) Y + beta Y^2 = L / beta + g, where beta = p(0) / p, L = l (l + d - 2) and g = r^2 (q - λ w) / p(0).
"""

from dataclasses import replace
from fractions import Fraction

from flint import acb, acb_poly, arb, arb_poly

from certres.kernel.arithmetic.exact import real_ball
from certres.kernel.arithmetic.matrices import Matrix, composed, identity, largest_sum, mapped
from certres.kernel.arithmetic.taylor import ONE, TaylorModel, moduli
from certres.kernel.coefficients.pieces import Piece
from certres.kernel.coefficients.places import ball, compare
from certres.kernel.deadline import checkpoint
from certres.kernel.ends.end import Boundary
from certres.kernel.ends.frobenius import constant_core
from certres.kernel.errors import OutOfReach
from certres.kernel.formula import Formula, constant
from certres.kernel.ode.blocks import Block
from certres.kernel.ode.energies import Energies, segment_bits
from certres.kernel.ode.equation import Equation
from certres.kernel.plan import Plan

_MOST_TERMS = 20_000
_GUARD_BITS = 10

_Term = list[list[acb_poly]]  # a matrix of polynomials in mu


def riccati_origin(equation: Equation, energies: Energies, plan: Plan, other: Formula) -> Boundary:
    first, bits, zero = equation.q[0][0].pieces[0], segment_bits(energies.bits), constant(0)
    place = other if first.right is None or compare(other, first.right) < 0 else first.right
    if equation.core is not None or compare(place, zero) <= 0:
        raise OutOfReach("the two ends overlap")
    power = int(any(entry.singular_at_origin for row in equation.q for entry in row))
    block, *rest = equation.blocks(0, zero, place, bits, plan, power)
    if _is_constant(equation, first, power):
        data = _constant_medium(block, ball(place), equation, energies)
        return Boundary(other, data, equation.path(place, other, bits, plan))
    if not 0 < (share := plan.slope_share(block, power, equation.orders, energies)) <= 1:
        raise OutOfReach("the series at r = 0 must end within the first segment")
    inner = block.portion(0, share, bits + _GUARD_BITS)
    rest = [block.portion(share, 1, bits), *rest] if share < 1 else rest
    series = SlopeSeries(inner, power, equation.orders, equation.operator.dimension, energies)
    path = equation.with_repulsion(map(_over_r, rest) if power else rest, bits, plan, power)
    data, onward = series.data(ball(other)), [*path, *equation.path(place, other, bits, plan)]
    if not equation.operator.is_uncertain:
        return Boundary(other, data, onward)
    # Taken cell by cell, the data's error is not magnified by the solutions' size on the whole patch.
    return Boundary(other, lambda view, mu, effort: composed(data, mu, energies.bits), onward)


def _is_constant(equation: Equation, first: Piece, power: int) -> bool:
    """Whether there is one channel, and q, p and w are exactly known constants on the first piece."""
    operator = equation.operator
    pieces = [first, *(operator.medium.pieces(0) if operator.medium else ())]
    is_flat = all(piece.formula is not None and not piece.formula.variables for piece in pieces)
    return is_flat and equation.channels == 1 and not power and not operator.is_uncertain


def _constant_medium(block: Block, r: arb, equation: Equation, energies: Energies) -> Matrix:
    """Psi = r^l f, so (u, v) is a multiple of (f, (p (l f + r f') + m f) / r) at r (Theorem R4).

    The block gives only the constants: a plan may have divided the piece, and then it ends before r.
    """
    assert block.is_constant
    d, nu = equation.operator.dimension, equation.orders[0]
    p, w = ((model or ONE).poly[0] for model in (block.p, block.w))
    f, scaled_slope = constant_core(r, block.q[0][0].poly[0], real_ball(nu), energies, p, w)
    l, m = real_ball(nu - Fraction(d - 2, 2)), real_ball(Fraction(d - 1, 2))  # noqa: E741
    return [[f], [(scaled_slope * p + f * (p * l + m)) * (1 / r)]]


def _over_r(block: Block) -> Block:
    """With the deviation of q, from that of r q."""
    if (deviation := block.deviation) is None:
        return block
    return replace(block, deviation=lambda r: (deviation(r) / r.abs_lower()).upper())


class SlopeSeries:
    """Y as a polynomial in s = r / r1, on a block of r^power q from 0 to r1."""

    def __init__(
        self, block: Block, power: int, orders: tuple[Fraction, ...], dimension: int, energies: Energies
    ) -> None:
        self._r1, self._bits = 2 * block.half_width, energies.bits
        self._nu = [real_ball(order) for order in orders]
        self._l = [real_ball(order - Fraction(dimension - 2, 2)) for order in orders]
        self._L = [l * (l + dimension - 2) for l in self._l]  # noqa: E741
        self._m = real_ball(Fraction(dimension - 1, 2))
        self._tolerance = (arb((1, -energies.bits - _GUARD_BITS)) * abs(self._r1).min(arb(1))).upper()
        p = block.p or ONE
        self._p0 = acb(p.poly(arb(-1)))
        self._p = ONE if p.is_constant else self._starting_at_one(self._in_s(p) * (1 / self._p0))
        self._beta = ONE if p.is_constant else self._starting_at_one(self._p.reciprocal(self._tolerance))
        q, w = mapped(self._in_s, block.with_uncertainty().q), self._in_s(block.w or ONE)
        outer, inner = self._r1 ** (2 - power) / self._p0, self._r1 * self._r1 / self._p0
        energy, indices = acb_poly([energies.centre, energies.radius]) * inner, range(len(q))

        def g(k: int, i: int, j: int) -> acb_poly:
            own = acb_poly([q[i][j].poly[k - 2 + power] * outer] if k >= 2 - power else [])
            return own - energy * w.poly[k - 2] if i == j and k >= 2 else own

        count = 2 + max(len(w.poly), *(len(entry.poly) for row in q for entry in row))
        self._g = [[[g(k, i, j) for j in indices] for i in indices] for k in range(count)]
        errors = largest_sum(mapped(lambda entry: entry.error, q)) * abs(outer)
        self._g_error = errors + w.error * TaylorModel(energy).norm

    def data(self, far: arb) -> Matrix:
        """I above (p(0) Y + (d - 1)/2) / r1, at r1. Column j is times (r1 / far)^l_j, so that all grow to one size."""
        terms, eta = self.solve()
        indices, scale = range(len(self._l)), 1 / self._r1

        def slope(i: int, j: int) -> TaylorModel:
            Y = TaylorModel(sum((term[i][j] for term in terms), acb_poly([])), eta)
            return ((Y * self._p0 + TaylorModel.constant(self._m * int(i == j))) * scale).trimmed(self._bits)

        sizes = [((self._r1 / far) ** l).mid() for l in self._l]  # noqa: E741
        rows = identity(len(self._l)) + [[slope(i, j) for j in indices] for i in indices]
        return [[entry * size for entry, size in zip(row, sizes, strict=True)] for row in rows]

    def solve(self) -> tuple[list[_Term], arb]:
        """The terms of Y, and eta0 + eta1, within which of their sum the true Y lies (Theorem O1).

        The sum misses the equation by R0 + R1 s, where R0 lies on the diagonal and only in channels with l > 0. It is
        within sigma s of diag(l), and |beta - 1| <= b - 1.
        """
        terms, n, missed = self._terms()
        l, L, sigma = n[0], max(value.upper() for value in self._L), sum(n[1:], arb(0))  # noqa: E741
        b, turning = self._beta.bound(), [nu for nu, own in zip(self._nu, self._l, strict=True) if not own.is_zero()]
        R0 = self._beta.error * l * l + self._p.error * L
        eta0 = _fixed_ball(R0, 2 * (min(nu.lower() for nu in turning) - (b - 1) * l), b) if turning else arb(0)
        R1 = missed + self._g_error + self._beta.error * sigma * (sigma + 2 * l) + 2 * b * sigma * eta0
        epsilon = (b - 1) * l + b * (sigma + eta0)
        return terms, (eta0 + _fixed_ball(R1, 1 + 2 * (min(nu.lower() for nu in self._nu) - epsilon), b)).upper()

    def _terms(self) -> tuple[list[_Term], list[arb], arb]:
        """(k + nu_i + nu_j) Y_k = p_k L + g_k - the rest of (beta Y^2)_k. Also their norms, and what they miss."""
        indices, beta = range(len(self._l)), acb_poly(self._beta.poly).coeffs()
        Y = [[[acb_poly([self._l[i]] if i == j else []) for j in indices] for i in indices]]
        squares = [[[Y[0][i][j] * Y[0][i][j] for j in indices] for i in indices]]
        n, dropped = [max(value.upper() for value in self._l)], arb(0)
        for k in range(1, _MOST_TERMS):
            checkpoint()
            inner = [[_convolved(Y, k, i, j) for j in indices] for i in indices]
            kept = [[self._right_side(k, i, j, inner[i][j], squares, beta) for j in indices] for i in indices]
            divisors = [[1 / (k + self._nu[i] + self._nu[j]) for j in indices] for i in indices]
            Y.append([[acb_poly(kept[i][j].poly) * divisors[i][j] for j in indices] for i in indices])
            squares.append([[inner[i][j] + Y[k][i][j] * (self._l[i] + self._l[j]) for j in indices] for i in indices])
            n.append(largest_sum([[kept[i][j].norm * divisors[i][j] for j in indices] for i in indices]))
            dropped += largest_sum(mapped(lambda entry: entry.error, kept))
            if (
                k > 1
                and n[-1] + n[-2] < self._tolerance
                and (unmatched := self._unmatched(n)) < self._tolerance * k * k
            ):
                return Y, n, unmatched + dropped
            if not n[-1] < 2 * n[0] + 2 * k:
                break
        raise OutOfReach("the series at r = 0 does not converge")

    def _right_side(
        self, k: int, i: int, j: int, inner: acb_poly, squares: list[_Term], beta: list[acb]
    ) -> TaylorModel:
        total = (self._g[k][i][j] if k < len(self._g) else acb_poly([])) - inner
        if i == j:
            total += acb_poly([self._p.poly[k] * self._L[i]])
        for factor, square in zip(beta[1:], reversed(squares), strict=False):
            total -= square[i][j] * factor
        return TaylorModel(total).trimmed_below(self._tolerance / 64)

    def _unmatched(self, n: list[arb]) -> arb:
        """Bounds the powers of s above the last term's, in beta Y^2, in p L and in g."""
        products = (arb_poly(moduli(self._beta.poly)) * arb_poly(n) * arb_poly(n)).coeffs()[len(n) :]
        L = max(value.upper() for value in self._L)
        g = (largest_sum(mapped(lambda poly: TaylorModel(poly).norm, term)) for term in self._g[len(n) :])
        return sum([*products, *(size * L for size in moduli(self._p.poly)[len(n) :]), *g], arb(0))

    def _in_s(self, model: TaylorModel) -> TaylorModel:
        """t = 2 s - 1. The error holds for real s in [0, 1]."""
        whole = TaylorModel(acb_poly(model.poly)(acb_poly([-1, 2])), model.error)
        return whole if len(whole.poly) <= 3 else whole.trimmed_below(self._tolerance / 64)

    def _starting_at_one(self, model: TaylorModel) -> TaylorModel:
        """A model of the same function whose constant term is exactly 1."""
        return TaylorModel(acb_poly([1, *model.poly.coeffs()[1:]]), model.error + abs(model.poly[0] - 1))


def _fixed_ball(R: arb, a: arb, b: arb) -> arb:
    """eta = 2 R / a has R + b eta^2 <= a eta and 2 b eta < a, if a > 0 and 4 b R < a^2."""
    if not (a > 0 and 4 * b * R < a * a):
        raise OutOfReach("the solutions at r = 0 could not be enclosed")
    return (2 * R / a).upper()


def _convolved(Y: list[_Term], k: int, i: int, j: int) -> acb_poly:
    """Entry (i, j) of the sum of Y_a Y_(k-a) for 0 < a < k."""
    total = acb_poly([])
    for a in range(1, k):
        for left, row in zip(Y[a][i], Y[k - a], strict=True):
            if len(left) and len(row[j]):
                total += left * row[j]
    return total
