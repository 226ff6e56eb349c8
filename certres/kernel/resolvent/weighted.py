"""Exclusion and counts by the second-order criteria. Proofs: proofs/resolvent-weights.md and resolvent-line.md."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from flint import arb

from certres.kernel.arithmetic.exact import precision
from certres.kernel.deadline import checkpoint
from certres.kernel.geometry.shapes import Box
from certres.kernel.resolvent.neumann import MARGIN, ContourCounter, Counter, Edge, NeumannBounds, segment_of
from certres.kernel.surface import Surface

if TYPE_CHECKING:
    from certres.kernel.resolvent.line.patch import LinePatch
    from certres.kernel.resolvent.space.centred import CentredMatrices, Trial


class WeightedLineCounter(ContourCounter):
    """The criterion of Theorem RL17 takes the place of epsilon rho on each edge."""

    matrices: LinePatch

    def _try(self, edge: Edge, epsilon: float) -> tuple[NeumannBounds, arb | None]:
        checkpoint()
        criterion, norm = self.matrices.criterion(segment_of(edge))
        if not criterion + epsilon + norm < math.inf:
            return NeumannBounds.failed(), None
        bounds = NeumannBounds(epsilon, norm, None, criterion)
        return bounds, self.matrices.turning(*edge) if criterion < MARGIN else None


class WeightedCounter(Counter):
    """The criterion |W G_n (I + K_n)^-1 W| < 1, for d >= 2 (Theorem RW6)."""

    def __init__(self, matrices: CentredMatrices, surface: Surface, sheet: int = 0) -> None:
        super().__init__(surface, sheet)
        self.matrices = matrices

    def exclude(self, box: Box) -> NeumannBounds:
        bounds = _worst([self.matrices.trial(part, self.sheet) for part in self.surface.continuous_parts(box)])
        return bounds._replace(poles=0) if bounds.product < MARGIN else bounds

    def _count(self, contour: Box, edges: list[Edge]) -> NeumannBounds:
        """Where two edges meet, their branches of arg det differ by whole turns. These add up to the winding (RW8)."""
        trials = [
            self.matrices.trial(one, self.surface.sheet_reached(contour.centre, self.sheet, one.centre), True)
            for one in map(segment_of, edges)
        ]
        bounds, winding = _worst(trials), 0
        if not bounds.product < MARGIN:
            return bounds
        with precision(64):
            for before, after in zip(trials, trials[1:] + trials[:1], strict=True):
                turns = (before.phase - after.phase) / (2 * arb.pi())
                if not turns.is_finite() or (whole := turns.unique_fmpz()) is None:
                    return bounds
                winding += int(whole)
        return bounds._replace(poles=winding)


def _worst(trials: list[Trial]) -> NeumannBounds:
    error, norm = max(one.error for one in trials), max(1.0, *(one.norm for one in trials))
    if not error * norm < math.inf:
        return NeumannBounds.failed()
    return NeumannBounds(error, norm, None, max(one.criterion for one in trials))
