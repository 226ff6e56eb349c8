"""K_n on one window of the plane. One pass over the cells serves every z in it.

Proofs: proofs/resolvent-line.md, sections 6 and 9.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from flint import acb, arb

from certres.kernel.arithmetic.dense import UNIT, BallArray, above, float_above, modulus_above, quiet
from certres.kernel.arithmetic.exact import complex_ball, precision, real_ball
from certres.kernel.geometry.shapes import Box, Disc
from certres.kernel.geometry.sheets import Point
from certres.kernel.resolvent.discretisation import Bounds, ErrorEstimates
from certres.kernel.resolvent.line.blocks import Blocks
from certres.kernel.resolvent.line.jost import CombSolutions, solve

_MOST_PIECES = 512
_SPREAD = 1 / 8  # the share by which W may vary on a piece


@dataclass(frozen=True)
class Subdivision:
    """A box cut into equal parts, row by row, each in a disc of this radius in t."""

    box: Box
    columns: int
    rows: int
    centres: np.ndarray
    radius: float

    def lows(self) -> list[Fraction]:
        by_row = [self.box.low + self.box.height * row / self.rows for row in range(self.rows)]
        return [low for low in by_row for _ in range(self.columns)]


class LinePatch:
    """A Discretisation for boxes in the window. Its norms are those of L^power, and its inverse has no lower bound.

    At z = 0, where K_n has a pole, (I + K_n)^-1 means its analytic continuation. If the cells of `blocks` are centred,
    `cornered` has the paper's own, of which the error estimates speak.
    """

    dimension = 1

    def __init__(self, blocks: Blocks, window: Box, power: int = 2, cornered: Blocks | None = None) -> None:
        self.blocks, self.window, self.power = blocks, window, power
        self._cornered = cornered or blocks
        self.n, self.size = blocks.cells.n, blocks.cells.size
        self._last_cut: tuple[Subdivision, BallArray] | None = None
        with precision(64):
            radius = float_above(real_ball(window.width**2 + window.height**2).sqrt() / 2)
        self.disc = Disc(*window.centre, Fraction(max(radius, 2.0**-80)))

    @cached_property
    def jost(self) -> CombSolutions:
        return solve(self.blocks.kicks, self.n, self.blocks.block, self.disc)

    def error_bound(self, box: Box, sheet: int = 0) -> float:
        return self.error_estimates(box).total

    def error_estimates(self, box: Box, sheet: int = 0) -> ErrorEstimates:
        return self._cornered.errors(box, self.power)

    @quiet
    def inverse_norm(self, box: Box, sheet: int = 0, level: float | None = None) -> Bounds:
        """1 + |N|/|W|, with the Hilbert-Schmidt norm or the largest column sum for N (Theorem RL10)."""
        pieces, wronskian = self._cut(box)
        floor = wronskian.abs_lower()
        if not floor.all():
            return Bounds(0.0, math.inf)
        return Bounds(0.0, float(above(1 + (self.numerator_norms(pieces) / floor).max(), 2)))

    @quiet
    def criterion(self, box: Box) -> tuple[float, float]:
        """Upper bounds of the criterion of Theorem RL17, and of |(I + K_n)^-1|.

        The criterion is the Frobenius norm of the matrix N_min(i,j)(u_-) N_max(i,j)(u_+)/|W|.
        """
        pieces, wronskian = self._cut(box)
        floor, blocks = wronskian.abs_lower(), self.blocks
        if not floor.all():
            return math.inf, math.inf
        solutions = self._solutions(pieces)
        left, right = (blocks.edge_sizes(side[:, 0], side[:, 1], box) for side in solutions)
        weighted = blocks.weighted_norms(left, right, box, pieces.lows())
        norms = self.numerator_norms(pieces, solutions)
        return float(above((weighted / floor).max())), float(above(1 + (norms / floor).max(), 2))

    def numerator_norms(self, pieces: Subdivision, solutions: list[BallArray] | None = None) -> np.ndarray:
        """Upper bounds of the norm of N on each piece."""
        blocks, height = self.blocks, max(-pieces.box.low, pieces.box.high)
        sides = [blocks.ceilings(side[:, 0], side[:, 1], height) for side in solutions or self._solutions(pieces)]
        return blocks.kernel_norms(blocks.masses[self.power], self.power, pieces.lows(), blocks.node_span, *sides)

    def _solutions(self, pieces: Subdivision) -> list[BallArray]:
        """For the left and the right solution, m and +-m' by piece, derivative and block."""
        return [
            self.jost.left.on_discs(pieces.centres, pieces.radius)[:, :, 0],
            self.jost.right.on_discs(pieces.centres, pieces.radius)[:, 0],
        ]

    @quiet
    def turning(self, start: Point, end: Point, sheet: int = 0) -> arb | None:
        """Lemma RL11, for a horizontal or vertical segment."""
        (left, right), (low, high) = sorted((start[0], end[0])), sorted((start[1], end[1]))
        segment = Box(left, right, low, high)
        assert not segment.area
        if segment.holds(0, 0):
            return None
        along = self._cut(segment)[1]
        ends = self.wronskian(np.array([self.to_t(start), self.to_t(end)]), 4 * UNIT)
        path = BallArray.block([ends[:1], along if start < end else along[::-1], ends[1:]])
        if not (3 * path.rad < BallArray(path.mid).abs_lower()).all():
            return None
        above_axis = (path.mid.imag >= 0).astype(int)
        wraps = int(-np.diff(above_axis)[path.mid.real[1:] < 0].sum())
        with precision(64):
            mids = [acb(complex(mid)) for mid in ends.mid]
            first, last = (
                mid.arg() + arb(0, arb(2 * float(rad)) / abs(mid)) for mid, rad in zip(mids, ends.rad, strict=True)
            )
            return last - first + 2 * wraps * arb.pi() - (complex_ball(*end) / complex_ball(*start)).arg()

    def to_t(self, point: Point) -> complex:
        assert self.window.holds(*point)
        return complex((point[0] - self.disc.re) / self.disc.radius, (point[1] - self.disc.im) / self.disc.radius)

    def wronskian(self, centres: np.ndarray, radius: float) -> BallArray:
        return self.jost.wronskian.on_discs(centres, radius)[:, 0, 0, 0]

    def pieces(self, box: Box, columns: int, rows: int) -> Subdivision:
        corner, far = self.to_t((box.left, box.low)), self.to_t((box.right, box.high))
        step = complex((far.real - corner.real) / columns, (far.imag - corner.imag) / rows)
        offsets = np.add.outer(1j * step.imag * (np.arange(rows) + 0.5), step.real * (np.arange(columns) + 0.5))
        radius = float(above(modulus_above(np.array(step)) / 2 + 32 * UNIT, 2))
        return Subdivision(box, columns, rows, corner + offsets.ravel(), radius)

    def _cut(self, box: Box) -> tuple[Subdivision, BallArray]:
        """Pieces on each of which W varies little, if there need not be too many; and W there."""
        if self._last_cut is None or self._last_cut[0].box != box:
            for pieces in self._finer_cuts(box):
                wronskian = self.wronskian(pieces.centres, pieces.radius)
                if (wronskian.rad < _SPREAD * np.abs(wronskian.mid)).all():
                    break
            self._last_cut = pieces, wronskian
        return self._last_cut

    def _finer_cuts(self, box: Box) -> Iterator[Subdivision]:
        side, length = max(box.width, box.height), self.blocks.count * self.blocks.width
        if not side:
            yield self.pieces(box, 1, 1)
            return
        if box.area:
            counts = [min(6, math.ceil(4 * side * length))]
        else:
            first = min(_MOST_PIECES, max(8, math.ceil(8 * side * length)))
            counts = [count for count in (first, 2 * first, 4 * first, 16 * first) if count <= _MOST_PIECES]
        for count in counts:
            yield self.pieces(box, *(max(1, math.ceil(count * part / side)) for part in (box.width, box.height)))


def widened(box: Box, margin: Fraction) -> Box:
    return Box(box.left - margin, box.right + margin, box.low - margin, box.high + margin)
