"""The n that a contour needs for d >= 2, and where to cut it so that the criterion holds on each edge."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from certres.kernel.geometry.shapes import Box
from certres.kernel.resolvent.evidence import MatrixChoice
from certres.kernel.resolvent.family import SpaceFamily
from certres.kernel.resolvent.neumann import MARGIN, SIDES, Cuts, edge_of, segment_of
from certres.kernel.resolvent.prover import ResolventProver
from certres.kernel.resolvent.space.centred import Trial
from certres.search.resolvent.effort import Allowance
from certres.work.log import log

# Values of the criterion at a point: what n is chosen for, what is worth a contour, and what no short edge would pass.
_AIM, HOPEFUL, _HOPELESS = 0.6, 0.78, 0.93
_DECAY = 1.7  # The criterion falls like n to minus this power.
_WIDEST_PHASE = 1.5  # just under a quarter turn, so that two edges agree on their branches
_LARGEST_BETA = 0.5
_MOST_PARTS, _SHORTEST_SHARE = 6, Fraction(1, 400)
_STEP, _CHEAP_SECONDS = 1.5, 1.5
EDGES_A_CONTOUR = 30


class Rungs:
    """The values of n that a search tries, and trials with them that are paid for from an allowance."""

    def __init__(self, prover: ResolventProver) -> None:
        assert isinstance(prover.family, SpaceFamily)
        self.prover, self.family = prover, prover.family
        self._paid: set[tuple[int, int, Box, bool]] = set()
        self._seconds: dict[int, float] = {}
        self.sizes: dict[int, int] = {}
        n = 1
        while (nodes := self.family.centred(n).nodes).fits:
            self.sizes[n] = nodes.size * nodes.blocks_count
            self._seconds[n] = 0.02 + nodes.blocks_count * (0.4 * (x := nodes.size / 1000) ** 2 + 1.3 * x**3)
            n = max(n + 1, round(n * 1.15))
        self.largest = max(self.sizes, default=0)

    def at_least(self, n: float) -> int | None:
        return next((rung for rung in self.sizes if rung >= n), None)

    def with_cells(self, cells: int) -> int:
        return next((n for n, size in self.sizes.items() if size >= cells), max(1, self.largest))

    def seconds(self, n: int) -> float:
        """An estimate for one trial."""
        return self._seconds[n]

    def after(self, n: int, criterion: float) -> float:
        """The n to try next. A coarse n overstates what is needed, so n grows by steps unless that is hopeless."""
        wanted, step = wanted_n(n, criterion), self.at_least(min(_STEP * n, self.largest))
        if step is None or step <= n or (wanted > 2 * self.largest and self.seconds(step) > _CHEAP_SECONDS):
            return wanted
        return min(wanted, step)

    def trial(self, choice: MatrixChoice, box: Box, allowance: Allowance, with_phase: bool = False) -> Trial:
        if (key := (choice.n, choice.sheet, box, with_phase)) not in self._paid:
            self._paid.add(key)
            allowance.spend(self.seconds(choice.n))
        return self.family.centred(choice.n).trial(box, choice.sheet, with_phase)

    def _on_contour(
        self, choice: MatrixChoice, contour: Box, part: Box, allowance: Allowance, with_phase: bool = False
    ) -> Trial:
        sheet = self.family.centred(choice.n).surface.sheet_reached(contour.centre, choice.sheet, part.centre)
        return self.trial(replace(choice, sheet=sheet), part, allowance, with_phase)

    def probe(self, choice: MatrixChoice, contour: Box, poles: list[complex], allowance: Allowance) -> float:
        """The criterion on the contour where it is likely to be largest: next to poles, and at the bottom."""
        points = [(contour.centre[0], contour.low)]
        for z in poles:
            x = min(max(Fraction(round(z.real * 1024), 1024), contour.left), contour.right)
            y = min(max(Fraction(round(z.imag * 1024), 1024), contour.low), contour.high)
            feet = [(x, contour.low), (x, contour.high), (contour.left, y), (contour.right, y)]
            nearest = min(feet, key=lambda foot: abs(complex(*foot) - z))
            points += [nearest] * (abs(complex(*nearest) - z) < max(contour.width, contour.height))
        worst = max(self._on_contour(choice, contour, Box(x, x, y, y), allowance).central for x, y in points)
        log.debug("the criterion is about %.2f on %s with %s", worst, contour, choice)
        return worst

    def cut(self, choice: MatrixChoice, contour: Box, allowance: Allowance) -> Cuts | float:
        """The cuts; or, if there are none, the criterion at a point that stands in the way."""
        log.debug("cutting %s with %s", contour, choice)
        waiting, ends = [(Fraction(side), Fraction(side + 1)) for side in range(SIDES)], []
        for start, end in waiting:
            segment = segment_of(edge_of(contour, start, end))
            trial = self._on_contour(choice, contour, segment, allowance, with_phase=True)
            if trial.criterion < MARGIN and trial.phase.rad() < _WIDEST_PHASE:
                ends.append(end)
                continue
            central, (x, y) = trial.central, segment.centre
            if not central < _HOPELESS:
                central = self._on_contour(choice, contour, Box(x, x, y, y), allowance).central
            if not central < _HOPELESS or end - start < _SHORTEST_SHARE or not allowance.covers(0):
                return max(central, HOPEFUL)
            # The criterion grows about like central/(1 - 1.2 beta) along an edge.
            parts = trial.beta / min(_LARGEST_BETA, (1 - central / MARGIN) / 1.2) if trial.beta < math.inf else 3
            count = max(2, math.ceil(min(parts, _MOST_PARTS)))
            waiting += pairwise(start + (end - start) * k / count for k in range(count + 1))
        return tuple(sorted(end for end in ends if end.denominator > 1))


def wanted_n(n: int, criterion: float) -> float:
    """The n that would bring the criterion down to the aim."""
    return max(n + 1, n * (criterion / _AIM) ** (1 / _DECAY)) if criterion < math.inf else 1.5 * n + 1
