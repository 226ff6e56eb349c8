"""Norms of kernels that are bounded block by block, and with them the discretisation error.

`power` names the space: 2 is the paper's L^2, and 1 is L^1, where a jump inside a cell costs less.
Proofs: proofs/resolvent-line.md, sections 4, 5 and 9.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import arb

from certres.kernel.arithmetic.dense import BallArray, above, below, float_above, quiet
from certres.kernel.arithmetic.exact import precision, real_ball
from certres.kernel.geometry.shapes import Box
from certres.kernel.resolvent.discretisation import ErrorEstimates
from certres.kernel.resolvent.line.cells import Cells


class EdgeSizes(NamedTuple):
    """Bounds of T(u) and B(u) at the left edges of the cells of each block, without the exponential in u."""

    T: np.ndarray
    B: np.ndarray


class Blocks:
    """The cells in runs of `block`, the last one filled up with cells where q = 0."""

    @quiet
    def __init__(self, cells: Cells, block: int) -> None:
        self.cells, self.block = cells, block
        self.count = -(-cells.size // block)
        self.width, self.node_span = Fraction(block, cells.n), Fraction(block - 1, cells.n)
        padding = (0, self.count * block - cells.size)
        with precision(64):
            self.kicks = (cells.values * (1 / arb(cells.n))).rearranged(lambda part: np.pad(part, padding))

        def summed(by_cell: np.ndarray) -> np.ndarray:
            return above(np.pad(by_cell, padding).reshape(-1, block).sum(1), block + 2)

        sizes = cells.values.abs_upper()
        self.masses = {1: summed(sizes / cells.n), 2: summed(sizes * sizes / cells.n)}
        self.misses = {power: summed(cells.misses[power]) for power in (1, 2)}
        self.drifts = summed(cells.drifts)
        self._heights, self._worst_misses = (
            np.pad(by_cell, padding).reshape(-1, block).max(1) for by_cell in (sizes, cells.misses[1])
        )
        self.height = float(sizes.max())

    @quiet
    def kernel_norms(
        self, masses: np.ndarray, power: int, lows: Sequence[Fraction], slack: Fraction, *sides: np.ndarray
    ) -> np.ndarray:
        """Norms of kernels f(x) left(min(x, y)) right(max(x, y)) exp(iz d), one for each bound Im z >= low (Lemma RL8).

        `masses` bounds the integral of |f|^power on each block, `sides` bound left and right there (1 if not given),
        and d is within `slack` of the distance between the blocks.
        """
        # Raising the bound of Im z any further would only lose more to the slack, or overflow.
        highest = min(100 / (self.count * self.width), 1 / (2 * self.width))
        with precision(64):
            rates = {low: real_ball(min(low, highest) * self.width) for low in set(lows)}
            share = real_ball(slack / self.width)
            table = {
                low: [float_above(x.exp()) for x in (rate, -rate, abs(rate) * share)] for low, rate in rates.items()
            }
        shrink, grow, loss = np.array([table[low] for low in lows]).T
        left, right = (self._ramp(step) for step in (shrink, grow))
        if sides:
            left, right = above(left * sides[0]), above(right * sides[1])
        if power == 1:
            return above(_kernel_sums(left, right, masses).max(1) * loss)
        sums = _kernel_sums(above(left * left), above(right * right), above(float(self.width)))
        return above(above(np.sqrt(above(sums @ masses, self.count))) * loss)

    def _ramp(self, steps: np.ndarray) -> np.ndarray:
        """Upper bounds of step^b for each block b, one row for each step."""
        table = np.repeat(steps[:, None], self.count, axis=1)
        table[:, 0] = 1
        return above(np.cumprod(table, axis=1), self.count)

    def errors(self, box: Box, power: int) -> ErrorEstimates:
        """The paper's three estimates on a box (Theorem RL9). In L^1 only the first is meant.

        With h = 1/n, |K - K_n P_n| <= strayed/(2|z|) + stepped h/sqrt(24), and 4 replaces sqrt(24) in L^1. The two are
        the norms of the kernels |f(x) exp(iz|x - y|)| for f = q - q_i and for f = q_i.
        """
        if box.holds(0, 0):
            return ErrorEstimates(math.inf, math.inf, math.inf)
        strayed, stepped = (
            float(self.kernel_norms(masses[power], power, [box.low], self.width)[0])
            for masses in (self.misses, self.masses)
        )
        with precision(64):
            h = 1 / arb(self.cells.n)
            sampling = arb(strayed) / (2 * least_modulus(box))
            total = float_above(sampling + arb(stepped) * h / (4 if power == 1 else arb(24).sqrt()))
            swell = (h * real_ball(max(-box.low, box.high))).exp()
            averaged = h * h * swell * (arb(stepped) * box.ball().abs_upper() / 24 + arb(self.height) / 6)
            return ErrorEstimates(total, min(total, float_above(sampling + averaged)), total)

    @quiet
    def ceilings(self, starts: BallArray, slopes: BallArray, height: Fraction, at_edges: bool = False) -> np.ndarray:
        """Bounds of m at the nodes of each block, from m and m' at the first, for |Im z| <= height (Lemma RL4).

        With `at_edges` they hold also half a cell before each node.
        """
        with precision(64):
            span = real_ball(self.width - Fraction(1, self.cells.n * (1 + at_edges)))
            lever = float_above(span * (2 * span * real_ball(height)).exp())
        growth = np.nextafter(1 - above(lever * self.masses[1]), -math.inf)
        bounds = above(above(starts.abs_upper() + lever * slopes.abs_upper(), 2) / growth)
        return np.where(growth > 0, bounds, math.inf)

    @quiet
    def weights(self, modulus: float) -> tuple[np.ndarray, np.ndarray]:
        """Bounds of the sums of alpha_i and of beta_i over each block, for |z| <= modulus (Lemma RL15).

        With k^2 = |z|^2 + |q_i|, eta = k^2 h^2/2 + hw and J = |a|(7 k^2 h^2/24 + hw) + w eta,
        alpha = m + 2J/(1 - eta)^2 + kappa hw/2 and beta = h^2 (|a|/12 + w/4) + hw/(2 kappa).
        """
        h, a, w, m = above(1 / self.cells.n), self.masses[1], self.misses[1], self.drifts
        k_squared = above(modulus * modulus + self._heights, 2)
        kappa, kh_squared = np.sqrt(k_squared), above(above(k_squared * h) * h)
        worst_hw, hw = above(h * self._worst_misses), above(h * w)
        eta = above(kh_squared / 2 + worst_hw, 2)
        J = above(a * above(7 * kh_squared / 24 + worst_hw, 3) + w * eta, 2)
        room = below(1 - eta)
        alpha = above(m + 2 * J / below(room * room) + kappa * hw / 2, 4)
        return alpha, above(above(h * above(a / 12 + w / 4, 2)) * h + hw / (2 * kappa), 3)

    @quiet
    def edge_sizes(self, starts: BallArray, slopes: BallArray, box: Box) -> EdgeSizes:
        """Lemma RL16 for u = exp(+-izx) m. `starts` and `slopes` hold m and m' at each block's first node."""
        height = max(-box.low, box.high)
        with precision(64):
            swell = float_above(real_ball(2 * height * self.width).exp())
        C = self.ceilings(starts, slopes, height, at_edges=True)
        B = above(swell * above(slopes.abs_upper() + self.masses[1] * C, 2) + _greatest_modulus(box) * C, 2)
        return EdgeSizes(above(C + B / self.cells.n, 3), B)

    @quiet
    def weighted_norms(self, left: EdgeSizes, right: EdgeSizes, box: Box, lows: Sequence[Fraction]) -> np.ndarray:
        """Frobenius norms of N_min(i,j)(u_-) N_max(i,j)(u_+), one for each part Im z >= low of the box (Lemma RL18)."""
        alpha, beta = self.weights(_greatest_modulus(box))
        L, R = (above(np.sqrt(above(alpha * above(T * T) + beta * above(B * B), 2))) for T, B in (left, right))
        norms = self.kernel_norms(np.full(self.count, above(float(1 / self.width))), 2, lows, self.node_span, L, R)
        if self.block == 1:
            return norms
        with precision(64):
            growth = float_above(real_ball(max(-box.low, Fraction(0)) * self.node_span).exp())
        mixed = above(growth * above(np.maximum(left.T * right.B, left.B * right.T)))
        excess = above(above(mixed * mixed) @ above(alpha * beta), self.count)
        return above(np.sqrt(above(norms * norms + excess, 2)))


def _greatest_modulus(box: Box) -> float:
    with precision(64):
        return float_above(box.ball().abs_upper())


def least_modulus(box: Box) -> arb:
    across, up = max(box.left, -box.right, Fraction(0)), max(box.low, -box.high, Fraction(0))
    return real_ball(across**2 + up**2).sqrt()


def _kernel_sums(left: np.ndarray, right: np.ndarray, weights: np.ndarray | float) -> np.ndarray:
    """Upper bounds of the sum over c of weights[c] left[min(b, c)] right[max(b, c)], along the last axis."""
    count = left.shape[-1]
    before = above(np.cumsum(left * weights, axis=-1), count)
    after = np.zeros_like(before)
    after[:, :-1] = above(np.cumsum((right * weights)[:, :0:-1], axis=-1), count)[:, ::-1]
    sums = above(right * before + left * after, 2)
    return np.where(np.isnan(sums), math.inf, sums)
