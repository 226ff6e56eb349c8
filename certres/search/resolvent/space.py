"""The resolvent method for d >= 2: squares round the poles of K_n, and contours that hold none round the rest."""

import heapq
import math
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from certres import work
from certres.input.problem import Problem, region_of
from certres.kernel.check.findings import Findings, Gap
from certres.kernel.geometry.region import Area
from certres.kernel.geometry.shapes import Box
from certres.kernel.resolvent.evidence import CountedHint, FreeHint, MatrixChoice, PoleHint
from certres.kernel.resolvent.prover import ResolventProver
from certres.kernel.resolvent.space.grid import reach_of
from certres.search.resolvent.edges import EDGES_A_CONTOUR, HOPEFUL, Rungs
from certres.search.resolvent.effort import Allowance, needs_more
from certres.search.resolvent.guesses import Guesser
from certres.search.resolvent.outcome import outcome, prover_for
from certres.search.resolvent.squares import SquareEncloser, holds

_SECONDS = 60
_FIRST_CELLS, _SURVEY_CELLS = 60, 150
# In units of 1/R, or of a tile if that is less: the sides of boxes, and how near to one a pole is its own.
_LONGEST_SIDE, _SHORT_SIDE, _SMALLEST_SIDE, _NEAR = 3, 1 / 3, 1 / 27, 0.1


class Open(NamedTuple):
    """A box that is not decided, the n that it seems to need, and the n with which its poles were looked for."""

    n: float
    box: Box
    sheet: int
    surveyed: int = 0


def search_space(problem: Problem, areas: list[Area]) -> Findings:
    prover = prover_for(problem)
    search = _SpaceSearch(problem, prover, areas)
    with suppress(work.OutOfTime):
        search.run()
    return outcome(prover, search.gaps())


class _SpaceSearch:
    """Boxes wait in order of their n, so that the allowance goes to the cheap ones first."""

    def __init__(self, problem: Problem, prover: ResolventProver, areas: list[Area]) -> None:
        self._prover, self._surface, self._areas = prover, problem.surface, areas
        self._rungs, self._allowance = Rungs(prover), Allowance(_SECONDS)
        self._unit = float(1 / reach_of(problem.operator.field()))
        self._fine = min(self._unit, float(region_of(problem).tiles.side)) * (1 + 1e-9)
        self._encloser = SquareEncloser(self._rungs, self._surface, region_of(problem), self._unit)
        self._poles: dict[int, list[complex]] = {sheet: [] for _, sheet in areas}
        self._tried: list[tuple[complex, int]] = []
        self._squares: list[Area] = []
        self._left: list[Open] = []

    def run(self) -> None:
        """Boxes that are waiting when time runs out get no estimate of n."""
        waiting = sorted(Open(self._rungs.with_cells(_FIRST_CELLS), *area) for area in self._areas)
        total = undecided = sum(one.box.area for one in waiting)
        while waiting:
            work.check()
            work.report(float(1 - Fraction(undecided) / total), "resolvent method")
            one = heapq.heappop(waiting)
            following = self._attempt(one)
            undecided -= one.box.area - sum(after.box.area for after in following)
            for after in following:
                heapq.heappush(waiting, after)

    def gaps(self) -> list[Gap]:
        return [
            needs_more(box, one.sheet, one.n, self._rungs.largest)
            if self._surface.avoids_branch_points(box)
            else Gap(box, "branch-point", "K has a branch point at z = 0", one.sheet)
            for one in self._left
            for box in self._outside_squares(one)
        ]

    def _outside_squares(self, one: Open) -> list[Box]:
        return one.box.without(square for square, sheet in self._squares if sheet == one.sheet)

    def _attempt(self, one: Open) -> list[Open]:
        """Clear the box, or say what to try next."""
        rungs, allowance, box = self._rungs, self._allowance, one.box
        if (rests := self._outside_squares(one)) != [box]:
            return [one._replace(box=rest) for rest in rests]
        if (n := rungs.at_least(one.n)) is None or not allowance.covers(2 * rungs.seconds(n)):
            return self._leave(one)
        choice, side = MatrixChoice(n, one.sheet, order=2), max(box.width, box.height)
        thirds = [one._replace(box=third) for third in box.thirds()] if side > _SMALLEST_SIDE * self._fine else []
        if side > _LONGEST_SIDE * self._unit or not self._surface.avoids_branch_points(box):
            allowance.spend(rungs.seconds(min(rungs.sizes)))
            return thirds or self._leave(one)
        whole = max(rungs.trial(choice, part, allowance).criterion for part in self._surface.continuous_parts(box))
        if whole < 1 and self._prover.clear_free(FreeHint(choice, box)):
            return []
        x, y = box.centre
        centre = rungs.trial(choice, Box(x, x, y, y), allowance)
        if (worst := centre.central) == math.inf:  # The weights exist once the first-order error is well below 1.
            return [one._replace(n=rungs.after(n, max(1, min(2 * centre.error, 1e100)) ** 2))]
        if n >= 2 * one.surveyed:
            return [one._replace(surveyed=max(self._survey(part, one.sheet, n) for part in self._sides(box)))]
        if self._surface.meets_cut(box) or not allowance.covers(EDGES_A_CONTOUR * rungs.seconds(n)):
            if worst < HOPEFUL:
                return thirds or self._leave(one._replace(n=1.5 * n))
        elif (worst := rungs.probe(choice, box, self._poles[one.sheet], allowance)) < HOPEFUL:
            cuts = rungs.cut(choice, box, allowance)
            if not isinstance(cuts, tuple):
                worst = cuts
            elif self._prover.clear_counted(CountedHint(choice, box, box, cuts)):
                return []
            else:  # It holds a pole that is not enclosed.
                return [third._replace(surveyed=0) for third in thirds] or self._leave(one._replace(n=2 * n))
        # Far from a pole, or higher up, part of the box may do with a much smaller n.
        wanted = rungs.after(n, worst)
        return thirds if wanted > 2 * n and side > _SHORT_SIDE * self._fine else [one._replace(n=wanted)]

    def _leave(self, one: Open) -> list[Open]:
        self._left.append(one)
        return []

    def _sides(self, box: Box) -> list[Box]:
        """The box's parts on each side of the cut."""
        return [part for part in self._surface.continuous_parts(box) if part.area]

    def _survey(self, box: Box, sheet: int, n: int) -> int:
        """Look for poles in and round the box, and enclose those that are its own. Returns the n that was used."""
        rungs, near = self._rungs, _NEAR * self._fine
        n = max(n, rungs.with_cells(_SURVEY_CELLS))
        guesser = Guesser(rungs.family.centred(n), complex(*box.centre), sheet, self._unit)
        found = guesser.survey(box)
        own = [z for z in found if holds(box, z, near) and not self._is_tried(z, guesser.sheet_of(z))]
        for z in own:  # Their neighbours decide how large a square may be.
            x, y, half = map(Fraction, (z.real, z.imag, self._unit))
            found += _new(guesser.survey(Box(x - half, x + half, y - half, y + half)), found, near / 2)
        self._allowance.spend(guesser.solves * rungs.seconds(n) / 3)
        poles = self._poles[sheet] = found + _new(self._poles[sheet], found, 3 * near)
        for z in own:
            if not self._is_tried(z, on := guesser.sheet_of(z)):
                cluster = self._encloser.cluster(z, poles)
                self._tried += [(member, guesser.sheet_of(member)) for member in cluster]
                if hint := self._encloser.enclose(cluster, [one for one in poles if one not in cluster], n, on):
                    self._clear_square(hint)
        return n

    def _is_tried(self, z: complex, sheet: int) -> bool:
        return any(on == sheet and abs(z - one) < 2 * _NEAR * self._fine for one, on in self._tried) or any(
            holds(one.hull, z) and self._surface.sheet_at(one, (Fraction(z.real), Fraction(z.imag))) == sheet
            for one in self._prover.enclosures
        )

    def _clear_square(self, hint: PoleHint) -> None:
        """The square's count is known already, so its inside is cleared at no cost."""
        square = hint.disc.bounds()
        for area, sheet in self._areas:
            for box in self._sides(square.clipped(area)) if area.overlaps(square) else []:
                is_inside = self._surface.sheet_reached(square.centre, hint.choice.sheet, box.centre) == sheet
                if is_inside and self._prover.clear_counted(CountedHint(hint.choice, box, square, hint.square_cuts)):
                    self._squares.append((box, sheet))


def _new(points: list[complex], known: list[complex], distance: float) -> list[complex]:
    return [z for z in points if all(abs(z - one) > distance for one in known)]
