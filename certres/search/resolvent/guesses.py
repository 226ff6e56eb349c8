"""Where K_n has poles for d >= 2, in floating point."""

import math
from fractions import Fraction

import numpy as np

from certres import work
from certres.kernel.arithmetic.dense import quiet
from certres.kernel.geometry.shapes import Box
from certres.kernel.resolvent.space import CentredMatrices
from certres.kernel.resolvent.space.green import GreenTable

_SUBSPACE, _SWEEPS = 8, 4
_NEWTON_STEPS = 6
_SETTLED, _SAME = 0.02, 0.03  # as shares of the spacing


class Guesser:
    """A linear model of K_n sees the poles within about `spacing` of its point.

    Points are lifted along straight paths from `start`, which lies on the sheet.
    """

    def __init__(self, matrices: CentredMatrices, start: complex, sheet: int, spacing: float) -> None:
        self._matrices, self._start, self._sheet, self._spacing = matrices, start, sheet, spacing
        self.solves = 0

    def survey(self, box: Box) -> list[complex]:
        """The poles in and round the box, each once."""
        columns, rows = (math.ceil(side / self._spacing) for side in (box.width, box.height))
        found: list[complex] = []
        for part in box.split(columns, rows):
            centre = complex(*part.centre)
            for start in self._predicted(centre):
                is_new = all(abs(start - known) > 4 * _SAME * self._spacing for known in found)
                if is_new and abs(start - centre) < 1.5 * self._spacing and (z := self.settle(start)) is not None:
                    found += [z] * all(abs(z - known) > _SAME * self._spacing for known in found)
        return found

    def sheet_of(self, z: complex) -> int:
        start, end = ((Fraction(one.real), Fraction(one.imag)) for one in (self._start, z))
        return self._matrices.surface.sheet_reached(start, self._sheet, end)

    def settle(self, z: complex) -> complex | None:
        """Newton's method."""
        for _ in range(_NEWTON_STEPS):
            step = min((after - z for after in self._predicted(z)), key=abs, default=math.inf)
            if not abs(step) < 2 * self._spacing:
                return None
            z += step
            if abs(step) < _SETTLED * self._spacing:
                return z
        return None

    @quiet
    def _predicted(self, z: complex) -> list[complex]:
        """The nearest w at which I + K_n(z) + (w - z) K_n'(z) is singular, by subspace iteration in each block."""
        from scipy.linalg import get_lapack_funcs

        work.check()
        self.solves += 1
        x, y, nodes = Fraction(z.real), Fraction(z.imag), self._matrices.nodes
        table, ones = GreenTable(nodes, Box(x, x, y, y), self.sheet_of(z)), np.ones(nodes.size)
        points: list[complex] = []
        values, rates = nodes.blocks(table.central_entries, ones), nodes.blocks(table.rates, ones)
        for (cells, value), (_, rate) in zip(values, rates, strict=True):
            q = self._matrices.samples[cells, None].astype(complex)
            shifted = np.eye(len(q)) + q * value.mid
            factorise, solve = get_lapack_funcs(("getrf", "getrs"), (shifted,))
            factors, pivots, _ = factorise(shifted)
            image = np.random.default_rng(0).standard_normal((len(q), min(len(q), _SUBSPACE)))
            for _ in range(_SWEEPS):
                basis = np.linalg.qr(image)[0]
                image = solve(factors, pivots, q * (rate.mid @ basis))[0]
                if not np.isfinite(image).all():
                    return []
            points += [complex(z - 1 / nu) for nu in np.linalg.eigvals(basis.conj().T @ image) if abs(nu) > 1e-100]
        return points
