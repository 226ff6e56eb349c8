"""A series step in plain balls, for any p and w (Theorem P5). The fixed-point recurrence is tested against it.

With t on [-1, 1], p0 about p(0) and y = h p u' / p0, the equation is u_t = beta y, y_t = A u, where beta = p0 / p and
A = h^2 (q - λ w) / p0.
"""

from itertools import accumulate

from flint import acb, acb_poly, arb

from certres.kernel.arithmetic.matrices import Matrix, largest_sum, mapped, transposed
from certres.kernel.arithmetic.taylor import ONE, TaylorModel, epsilon
from certres.kernel.deadline import checkpoint
from certres.kernel.errors import OutOfReach
from certres.kernel.ode.blocks import Block
from certres.kernel.ode.energies import Energies
from certres.kernel.ode.steps import halves

_MOST_TERMS = 20_000
_GUARD_BITS = 10
_MOST_PHASE = 100  # beyond the accuracy's bits; the terms of a stiffer step would exhaust the memory

_Vector = list[acb_poly]  # polynomials in mu
_Factors = list[list[_Vector]]  # for each power of t, a matrix of them


def ball_step(block: Block, energies: Energies) -> tuple[Matrix, Matrix]:
    """The transfer matrices from the block's start to its centre, and on to its end."""
    own = _System(block, block.q, energies)
    forward, backward = own.from_centre()
    if not all(_are_alike(block.q[i][j], block.q[j][i]) for i in range(len(block.q)) for j in range(i)):
        backward = _System(block, transposed(block.q), energies).from_centre()[1]
    return halves(backward, forward, block.half_width / own.p0)


def _are_alike(one: TaylorModel, other: TaylorModel) -> bool:
    """Whether they have the same balls, so that each is a model of the other's function too."""
    first, second = ([acb(ball) for ball in (model.error, *model.poly.coeffs())] for model in (one, other))
    return len(first) == len(second) and all(
        a.contains(b) and b.contains(a) for a, b in zip(first, second, strict=True)
    )


class _System:
    def __init__(self, block: Block, q: Matrix, energies: Energies) -> None:
        self._size, self._bits, w = len(q), energies.bits, block.w or ONE
        self.p0 = acb((block.p or ONE).poly[0]).mid()
        factor = block.half_width * block.half_width / self.p0
        self._B = (block.size(energies) * abs(factor)).upper()
        rough = self._B.sqrt().cosh() ** 4 * (1 + self._B) * arb(2**_GUARD_BITS)
        self._tolerance = (epsilon(self._bits) * abs(block.half_width / self.p0).min(arb(1)) / rough).upper()
        self._beta = ONE if block.p is None else (block.p * (1 / self.p0)).reciprocal(self._tolerance)
        if not (self._beta.bound() * self._B).sqrt() < _MOST_PHASE + energies.bits:
            raise OutOfReach("a step would need too many terms")
        energy, indices = acb_poly([energies.centre, energies.radius]), range(self._size)
        degree = max(w.poly.degree(), *(entry.poly.degree() for row in q for entry in row))
        self._A = [
            [
                [(acb_poly([q[i][j].poly[k]]) - energy * (w.poly[k] * int(i == j))) * factor for j in indices]
                for i in indices
            ]
            for k in range(degree + 1)
        ]
        errors = largest_sum(mapped(lambda entry: entry.error, q)) + w.error * (abs(energies.centre) + energies.radius)
        self._A_error = errors * abs(factor)

    def from_centre(self) -> tuple[Matrix, Matrix]:
        """The matrices that take (u, y) from t = 0 to 1 and to -1.

        If the sums miss the equations by f1 and f2, u is right to (f1 + b f2) cosh sqrt(b B) and y to (f2 + B f1) times
        the same, where |beta| <= b and |A| <= B.
        """
        size, b = self._size, self._beta.bound()
        growth = (b * self._B).sqrt().cosh()
        forward, backward = [], []
        for start in range(2 * size):
            first = [[acb_poly([int(start == k * size + i)]) for i in range(size)] for k in (0, 1)]
            u, y, f1, f2 = self._series(*first)
            errors = ((f1 + b * f2) * growth).upper(), ((f2 + self._B * f1) * growth).upper()
            parts = [
                (_sum(terms[::2], i), _sum(terms[1::2], i), error)
                for terms, error in zip((u, y), errors, strict=True)
                for i in range(size)
            ]
            forward.append([TaylorModel(even + odd, error).trimmed(self._bits) for even, odd, error in parts])
            backward.append([TaylorModel(even - odd, error).trimmed(self._bits) for even, odd, error in parts])
        return transposed(forward), transposed(backward)

    def _series(self, u0: _Vector, y0: _Vector) -> tuple[list[_Vector], list[_Vector], arb, arb]:
        """(k + 1) u_(k+1) = sum_j beta_j y_(k-j) and (k + 1) y_(k+1) = sum_j A_j u_(k-j), less the terms cut off."""
        indices = range(self._size)
        beta = [[[acb_poly([c * int(i == j)]) for j in indices] for i in indices] for c in self._beta.poly.coeffs()]
        u, y = _Terms(u0, beta, self._tolerance), _Terms(y0, self._A, self._tolerance)
        for _ in range(_MOST_TERMS):
            checkpoint()
            sums = u.next_from(y), y.next_from(u)
            u.append(sums[0])
            y.append(sums[1])
            if u.norms[-1] + y.norms[-1] < self._tolerance * 2**_GUARD_BITS:
                f1, f2 = u.unmatched(y), y.unmatched(u)
                if f1 + f2 < self._tolerance * 2**_GUARD_BITS:
                    f1 += u.dropped + self._beta.error * sum(y.norms, arb(0))
                    return u.terms, y.terms, f1, f2 + y.dropped + self._A_error * sum(u.norms, arb(0))
        raise OutOfReach("a step would need too many terms")


class _Terms:
    """The power series of one unknown, whose derivative is `factors` times the other."""

    def __init__(self, first: _Vector, factors: _Factors, tolerance: arb) -> None:
        self.terms, self._factors, self._tolerance = [first], factors, tolerance
        self.norms, self.dropped = [sum((TaylorModel(poly).norm for poly in first), arb(0))], arb(0)
        sizes = [largest_sum(mapped(lambda poly: TaylorModel(poly).norm, matrix)) for matrix in factors]
        self._tails = list(accumulate(reversed(sizes)))[::-1]

    def next_from(self, other: "_Terms") -> _Vector:
        sums = [acb_poly([]) for _ in self.terms[0]]
        for matrix, term in zip(self._factors, reversed(other.terms), strict=False):
            for i, row in enumerate(matrix):
                for entry, poly in zip(row, term, strict=True):
                    if len(entry) and len(poly):
                        sums[i] += entry * poly
        return sums

    def append(self, sums: _Vector) -> None:
        kept, share = [TaylorModel(poly).trimmed_below(self._tolerance) for poly in sums], arb(1) / len(self.terms)
        self.terms.append([acb_poly(model.poly) * share for model in kept])
        self.norms.append(sum((model.norm for model in kept), arb(0)) * share)
        self.dropped += sum((model.error for model in kept), arb(0))

    def unmatched(self, other: "_Terms") -> arb:
        """Bounds the products of powers at least the last one, which no term of the derivative meets."""
        return sum((norm * tail for norm, tail in zip(reversed(other.norms), self._tails, strict=False)), arb(0))


def _sum(terms: list[_Vector], component: int) -> acb_poly:
    return sum((term[component] for term in terms), acb_poly([]))
