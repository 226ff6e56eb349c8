"""The resolvent method on the line: a contour round each cell of the region, with the least n that suffices."""

import heapq
import math
from collections import Counter
from contextlib import suppress
from fractions import Fraction

import numpy as np

from certres import work
from certres.input.problem import Problem
from certres.kernel.arithmetic.exact import round_down
from certres.kernel.check.findings import Findings, Gap
from certres.kernel.geometry.region import Area
from certres.kernel.geometry.shapes import Box
from certres.kernel.geometry.tiling import HALF, tile_ranges
from certres.kernel.resolvent.evidence import CountedHint
from certres.kernel.resolvent.family import LineFamily
from certres.kernel.resolvent.line.patch import widened
from certres.kernel.resolvent.prover import ResolventProver
from certres.search.resolvent.discs import Encloser
from certres.search.resolvent.effort import needs_more
from certres.search.resolvent.ladder import Ladder, Rung
from certres.search.resolvent.outcome import outcome, prover_for
from certres.search.resolvent.small import free_part

_FIRST_CELLS = 256
# A cell's side times the support's length. The error bound grows by e to this power from its top to its bottom.
_CELL_SIDE = 3.5
_AIM = 0.7
_SHIFTS = 4
_TOO_UNCERTAIN = "the uncertainty of the potential alone is too large for the bound"


def search_line(problem: Problem, areas: list[Area]) -> Findings:
    prover, gaps = prover_for(problem), list[Gap]()
    with suppress(work.OutOfTime):
        assert isinstance(prover.family, LineFamily)
        if prover.family.profile.is_zero:
            return free_part(problem, areas)
        _LineSearch(prover, gaps, [box for box, _ in areas], problem.digits).run()
    return outcome(prover, gaps)


class _LineSearch:
    """Cells wait in order of their n, so that the allowance goes to the cheap ones first."""

    def __init__(self, prover: ResolventProver, gaps: list[Gap], areas: list[Box], digits: int) -> None:
        self._ladder, self._prover, self._gaps, self._areas = Ladder(prover), prover, gaps, areas
        self._side = min(_CELL_SIDE / self._ladder.length, 9)
        self._margin = round_down(Fraction(min(1 / self._ladder.length, 0.5)), 1)
        self._encloser = Encloser(self._ladder, float(self._margin) / 2, digits)
        self._waiting: list[tuple[int, Fraction, Box, float]] = []
        self._strikes: Counter[Box] = Counter()

    def run(self) -> None:
        total, left = (Fraction(sum(area.area for area in self._areas)),) * 2
        for area in self._areas:
            self._wait(area, self._ladder.with_cells(_FIRST_CELLS))
        while self._waiting:
            work.check()
            work.report(float(1 - left / total), "resolvent method")
            n, _, cell, before = heapq.heappop(self._waiting)
            waiting = len(self._waiting)
            if not self._ladder.affords(n):
                self._gaps.append(needs_more(cell, 0, n, self._ladder.largest))
            elif max(cell.width, cell.height) > self._side:
                for part in _divided(cell):
                    self._wait(part, n)
            else:
                self._attempt(cell, n, before)
            left -= cell.area if len(self._waiting) == waiting else 0

    def _wait(self, cell: Box, n: int, product: float = math.inf) -> None:
        heapq.heappush(self._waiting, (n, cell.area, cell, product))

    def _attempt(self, cell: Box, n: int, before: float) -> None:
        """`before` is what the criterion came to with the last n."""
        window = widened(cell, self._margin * Fraction(5, 4))
        if (rung := self._ladder.rung(n, window)) is None:
            self._gaps.append(Gap(cell, "size-limit", f"n = {n:,} gives too many cells, or too long a window"))
            return
        counter = rung.counter
        # The error bound needs no pass over the cells. The first-order criterion fails until it is small.
        far = max(cell.left, cell.right, key=abs)
        corner = Box(far, far, cell.low, cell.low)
        product = 2 * counter.matrices.error_bound(corner)
        if product == math.inf:
            self._gaps.append(needs_more(cell, 0, product, self._ladder.largest))
            return
        if product < 1 or rung.choice.order == 2:
            zeros = self._ladder.zeros(rung)
            contour = self._contour(cell, [0, *zeros])
            bounds = counter.count(contour)
            if bounds.poles is not None:
                self._enclose([z for z in zeros if contour.holds(Fraction(z.real), Fraction(z.imag))], cell, n)
                if self._prover.clear_counted(CountedHint(rung.choice, cell, contour)):
                    return
            product = bounds.product if bounds.error < 1 or rung.choice.order == 2 else 2 * bounds.error
        if product < math.inf and product * self._uncertain_share(rung, corner) > 1:
            self._gaps.append(Gap(cell, "uncertain-input", _TOO_UNCERTAIN))
        else:
            self._retry(cell, rung, product, before)

    def _uncertain_share(self, rung: Rung, corner: Box) -> float:
        """The part of the criterion that no n removes, extrapolated from n and 2n."""
        n, family = rung.choice.n, self._ladder.family
        if not family.profile.is_uncertain or n >= self._ladder.largest:
            return 0.0
        if rung.choice.order == 2:
            return 2 * self._ladder.weight(2 * n, corner) / self._ladder.weight(n, corner) - 1
        finer = family.patch(2 * n, corner, rung.choice.power).error_bound(corner)
        return 2 * finer / rung.patch.error_bound(corner) - 1

    def _retry(self, cell: Box, rung: Rung, product: float, before: float) -> None:
        ladder, n = self._ladder, rung.choice.n
        wanted = ladder.reducing(rung, product / _AIM) if product < math.inf else 8 * n
        self._strikes[cell] += product < 1 or not product < 0.75 * before
        if self._strikes[cell] > 2:
            self._gaps.append(self._stalled(cell, product))
        elif n < ladder.largest and wanted * _AIM < 1.5 * ladder.largest:
            self._wait(cell, min(ladder.at_least(wanted), ladder.largest), product)
        else:
            self._gaps.append(needs_more(cell, 0, wanted, ladder.largest))

    def _stalled(self, cell: Box, product: float) -> Gap:
        if self._ladder.family.profile.is_uncertain:
            return Gap(cell, "uncertain-input", _TOO_UNCERTAIN)
        if product < 1:
            return Gap(cell, "out-of-reach", "the poles near this box could not be enclosed one by one")
        return Gap(cell, "precision-limit", "the bound does not improve as n grows")

    def _enclose(self, zeros: list[complex], cell: Box, n: int) -> None:
        """Each enclosure accounts for as many of the nearest zeros as it has poles."""
        around = widened(cell, 2 * self._margin)
        known = [one for one in self._prover.enclosures if around.meets(one.hull)]
        while zeros:
            for one in known:
                zeros.sort(key=lambda zero: abs(zero - one.disc.point))  # noqa: B023
                reach = float(one.disc.radius + self._margin / 2)
                zeros = [z for k, z in enumerate(zeros) if k >= one.multiplicity or abs(z - one.disc.point) > reach]
            if zeros and not self._encloser.enclose(zeros[0], n, [cell, *self._areas]):
                return
            known = list(self._prover.enclosures[-1:])

    def _contour(self, cell: Box, obstacles: list[complex]) -> Box:
        """Move sides outward where that takes them away from a zero, or from z = 0."""
        length, shifts = self._ladder.length, np.linspace(0, float(self._margin), _SHIFTS + 1)
        left, right, low, high = np.meshgrid(shifts, shifts, shifts, shifts, indexing="ij", sparse=True)
        crowding = np.ones(1)
        for z in obstacles:
            dx = np.maximum(float(cell.left) - z.real - left, z.real - float(cell.right) - right)
            dy = np.maximum(float(cell.low) - z.imag - low, z.imag - float(cell.high) - high)
            distance = np.where((dx < 0) & (dy < 0), -np.maximum(dx, dy), np.hypot(dx.clip(0), dy.clip(0)))
            crowding = crowding + (length * distance + 1e-9) ** -2
        cost = np.log(crowding) / 2 + length * (low + 0.2 * (left + right + low + high))
        a, b, c, d = (self._margin * int(k) / _SHIFTS for k in np.unravel_index(cost.argmin(), cost.shape))
        return Box(cell.left - a, cell.right + b, cell.low - c, cell.high + d)


def _divided(cell: Box) -> list[Box]:
    """Halve the longer side along an edge of the tiles, or within one tile cut it in three."""
    columns, rows = tile_ranges(cell)
    if len(columns) > 1 and (cell.width >= cell.height or len(rows) == 1):
        x = columns[len(columns) // 2] - HALF
        return [Box(cell.left, x, cell.low, cell.high), Box(x, cell.right, cell.low, cell.high)]
    if len(rows) > 1:
        y = Fraction(rows[len(rows) // 2])
        return [Box(cell.left, cell.right, cell.low, y), Box(cell.left, cell.right, y, cell.high)]
    return cell.thirds()
