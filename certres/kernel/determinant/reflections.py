"""No pole lies so deep that a wave gains on its way between the ends of the support (proofs/free-regions.md).

For one channel on the line. With s = 2 i z and sigma = Re s > 0, the solution that decays like exp(-s x / 2) beyond one
end has the slope -s/2 + delta. At the other end, delta / s is the reflection coefficient.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce
from itertools import dropwhile

from flint import acb, acb_poly, arb, arb_poly

from certres.kernel.arithmetic.exact import precision, real_ball
from certres.kernel.arithmetic.taylor import compose, epsilon, moduli
from certres.kernel.deadline import checkpoint
from certres.kernel.geometry.shapes import Box
from certres.kernel.ode.blocks import Block, Jump, Path

REFLECTION_BITS = 64  # of the models of q
_BITS = 128
_HIGHEST_ORDER = 6
_NEGLIGIBLE = epsilon(32)


class Reflections:
    """`path` is that of q on its whole support."""

    def __init__(self, path: Path) -> None:
        with precision(_BITS):
            for _ in range(2):
                path = list(dropwhile(lambda part: isinstance(part, Block) and part.is_free, path))[::-1]
            path = [part.with_uncertainty() if isinstance(part, Block) else part for part in path]
            blocks = [part for part in path if isinstance(part, Block)]
            q = [block.q[0][0] for block in blocks]
            self._length = sum((2 * abs(block.half_width) for block in blocks), arb(0))
            self._M = reduce(arb.max, (model.bound() for model in q), arb(0))
            self._error = reduce(arb.max, (model.error for model in q), arb(0))
            self._spikes = sum((abs(_strength(part)) for part in path if isinstance(part, Jump)), arb(0))
            ends = [acb(0), *(acb(model.poly(arb(t))) for model in q for t in (-1, 1)), acb(0)]
            steps = sum((abs(a - b) for a, b in zip(ends[::2], ends[1::2], strict=True)), arb(0))
            self._variation = self._M + steps + 2 * sum((size for f in q for size in moduli(f.poly)[1:]), arb(0))
            self.ends = [_End(path), _End([part.reflected() for part in reversed(path)])] if blocks else []

    def clears(self, box: Box) -> bool:
        """A pole needs exp((sigma - 2 epsilon) L) |delta_left| |delta_right| <= |s|^2 (Theorem FR2)."""
        if box.high >= 0 or not self.ends:
            return False
        with precision(_BITS):
            sigma = real_ball(-2 * box.high)
            nearest = acb(real_ball(2 * max(box.left, -box.right, Fraction(0))), sigma)
            farthest = acb(real_ball(2 * max(box.right, -box.left)), real_ball(2 * box.low))
            xi = (1 / abs(farthest)).lower(), (1 / abs(nearest)).upper()
            if (epsilon := self.slope_bound(sigma, xi[1])) is None:
                return False
            gain = ((sigma - 2 * epsilon) * self._length).exp() * xi[0] * xi[0]
            for end in self.ends:
                gain *= end.least_slope(sigma, xi, epsilon)
            return bool(gain > 1)

    def slope_bound(self, sigma: arb, xi: arb) -> arb | None:
        """|delta| <= epsilon everywhere, where epsilon = N + reach epsilon^2 and 1/|s| <= xi (Lemma FR3)."""
        reach = (1 / sigma).min(self._length)
        N = self._spikes + (self._M * reach).min(self._variation * xi + self._error * reach)
        return (2 * N / (1 + (1 - 4 * N * reach).sqrt())).upper() if 4 * N * reach < 1 else None


class _End:
    """The start of a path."""

    def __init__(self, path: Path) -> None:
        first = next(part for part in path if isinstance(part, Block))
        terms = moduli(compose(first.q[0][0].poly, arb_poly([-1, 2])))
        # Any order is sound. The first derivative of q that does not vanish at the end decides which serves.
        least = _NEGLIGIBLE * sum(terms, arb(0))
        order = 1 + next((k for k, size in enumerate(terms[:_HIGHEST_ORDER]) if size > least), 0)
        self._parts: list[_Expansion] = []
        spike = acb(0)
        for part in path:
            if isinstance(part, Jump):
                spike += _strength(part)
            else:
                self._parts.append(_Expansion(part, spike, order))
                spike = acb(0)

    def least_slope(self, sigma: arb, xi: tuple[arb, arb], epsilon: arb) -> arb:
        """A lower bound of |delta| before the path, for Re s >= sigma and 1/|s| between the two xi (Lemma FR4).

        Over xi^m, all the rest is convex in log xi, so it is greatest at an end of the range.
        """
        main = self._parts[0].entering
        m = max(range(len(main)), key=lambda n: (main[n].abs_lower() * xi[1] ** n).lower(), default=0)
        rest = arb_poly([arb(0) if n == m else size for n, size in enumerate(moduli(main))])
        best = arb(0)
        for known, beyond in self._errors(sigma, xi[1], epsilon):
            hope, proved = (
                main[m].abs_lower() - arb.max(*((rest + error)(x) / x**m for x in xi))
                for error in (known, known + beyond)
            )
            best = best.max(proved.lower()) if proved > 0 else best
            if not hope > 2 * best:
                break
        return (best * xi[0] ** m).lower().max(arb(0))

    def _errors(self, sigma: arb, xi: arb, epsilon: arb) -> Iterator[tuple[arb_poly, arb_poly]]:
        """After each block, polynomials in 1/|s|: what delta misses by so far, and what the later blocks can add."""
        known, weight, leaving = arb_poly([]), arb(1), self._parts[0].entering
        for part in self._parts:
            checkpoint()
            if not (rate := sigma - epsilon - part.size(xi)) > 0:
                return
            mismatch = arb_poly(moduli(part.entering - leaving) if part is not self._parts[0] else [])
            known += (mismatch + part.residual(rate)) * weight
            weight, leaving = weight * (-rate * part.length).exp(), part.leaving
            yield known, (arb_poly(moduli(leaving)) + epsilon) * weight


@dataclass
class _Expansion:
    """delta is about sum c_n / s^n on a block, with c_1 = -q and c_(n+1) = c_n' + sum c_i c_(n-i), up to n = order."""

    block: Block
    spike: acb  # just before it
    order: int

    @cached_property
    def length(self) -> arb:
        return 2 * abs(self.block.half_width)

    @cached_property
    def entering(self) -> acb_poly:
        """The sum before the spike, as a polynomial in 1/s."""
        return acb_poly([-self.spike, *(c[0] for c in self._series[0])])

    @cached_property
    def leaving(self) -> acb_poly:
        return acb_poly([0, *(c(acb(1)) for c in self._series[0])])

    @cached_property
    def size(self) -> arb_poly:
        """Bounds the sum on the block, as a polynomial in 1/|s|."""
        centred = (c(acb_poly([arb(0.5), arb(0.5)])) for c in self._series[0])
        return arb_poly([arb(0), *(sum(moduli(c), arb(0)) for c in centred)])

    def residual(self, rate: arb) -> arb_poly:
        """Bounds the integral of exp(-rate x) times what the sum misses the equation by. For (x / length)^k it is at
        most length / (k + 1), and k! / (rate^(k + 1) length^k)."""
        missed, weights, laplace = self._series[1], [], 1 / rate
        for k in range(max(map(len, missed))):
            weights.append(laplace.min(self.length / (k + 1)))
            laplace *= (k + 1) / (rate * self.length)
        return arb_poly([sum((a * b for a, b in zip(sizes, weights, strict=False)), arb(0)) for sizes in missed])

    @cached_property
    def _series(self) -> tuple[list[acb_poly], list[list[arb]]]:
        """In x / length: c_1 to c_order, and for each power of 1/s the moduli of the terms that they miss."""
        q, J = self.block.q[0][0], self.order
        c = [acb_poly([]), -acb_poly(q.poly)(acb_poly([-1, 2]))]
        missed = [[q.error], *([] for _ in range(J - 1))]
        for n in range(1, 2 * J + 1):
            total = c[n].derivative() * acb(1 / self.length) if n <= J else acb_poly([])
            total += sum((c[i] * c[n - i] for i in range(max(1, n - J), min(n - 1, J) + 1)), acb_poly([]))
            if n < J:
                c.append(total)
            else:
                missed.append(moduli(total))
        return c[1:], missed


def _strength(spike: Jump) -> acb:
    spread = arb(0, spike.deviation.upper())
    return acb(spike.strengths[0][0]) + acb(spread, spread)
