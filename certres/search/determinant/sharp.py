"""The search of one group for an exactly known potential: split cells and raise the precision until all is proved."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from certres import work
from certres.kernel.arithmetic.exact import MOST_BITS, log2_size, precision, round_up
from certres.kernel.arithmetic.taylor import TaylorModel
from certres.kernel.check.findings import Gap
from certres.kernel.determinant.completeness import with_mirrors
from certres.kernel.geometry.shapes import Box
from certres.kernel.jost import Cell
from certres.kernel.ode.energies import working_bits
from certres.kernel.plan import FULL_EFFORT, Effort
from certres.kernel.zeros import Count
from certres.planning.guide import Built, Guess, Guide
from certres.search.determinant.goal import Goal
from certres.search.determinant.layout import Group, Layout, half_diagonal, halves
from certres.search.determinant.ledger import Source
from certres.search.determinant.roots import Isolator, add_new, float_roots, is_near
from certres.work.log import log

_GUARD_BITS = 16
_SURVEY_BITS = 56
_TAIL_SURVEY_BITS = 24
_LEAN_BITS = 20  # at which a cell is tried first, where precision is dear
_LEAN_PHASE = 3.5  # A cell on which F varies more needs about as many terms at any precision.
_LEAN_PHASE_IN_ENERGY = 20  # There the series of a wavenumber takes two terms a bit.
_FEWEST_CLEAN_BITS = 12
_CLEAN_BITS_TO_SPLIT, _TAIL_BITS_TO_SPLIT = 80, 18
_FIRST_LEAP_BITS = 80
_MOST_SPLITS = 12
_MOST_REFINEMENTS = 16
_MOST_FAILURES, _RAISE = 3, 1.4  # A disc that does not shrink is tried again with so many times the bits.
_FEWEST_TO_SHARE_A_PATCH = 3

_Pending = list[tuple[Box, int]]  # each box with the number of its splits


def survey_accuracy(guide: Guide, goal: Goal) -> int:
    """Rays grow with the precision, so there count at a low one, and raise it only round the zeros."""
    if any(fan.series is None for fan in guide.fans.values()):
        return _TAIL_SURVEY_BITS
    return (goal.bits if goal.bits <= 3 * _SURVEY_BITS else _SURVEY_BITS) + _GUARD_BITS


class SharpSearch:
    def __init__(self, layout: Layout, goal: Goal) -> None:
        self.layout, self.guide, self.ledger, self.goal = layout, layout.guide, layout.ledger, goal
        self.jost, self.zeros = self.guide.jost, self.ledger.facts.zeros
        self._cancelled = 0  # bits, in the latest lean cell

    def cover(self, group: Group) -> None:
        self._cover([(box, 0) for box in group.boxes], group.sheet, survey_accuracy(self.guide, self.goal))

    def _cover(self, pending: _Pending, sheet: int, accuracy: int) -> None:
        for outlook, places in self.guide.outlooks([self.layout.round(box, sheet) for box, _ in pending], accuracy):
            own = [pending[place] for place in places]
            if outlook is None:
                self._cover(
                    [part for box, splits in own for part in self._split(box, sheet, splits + 3)], sheet, accuracy
                )
            elif outlook.bits > MOST_BITS:
                self._give_up([box for box, _ in own], sheet, f"more than {MOST_BITS} bits would be needed")
            else:
                with precision(working_bits(outlook.bits)):
                    unsettled = self._cover_from(self.guide.build(outlook), own, sheet)
                if unsettled:
                    log.debug("%d cells need more than %d bits", len(unsettled), outlook.bits)
                self._cover(unsettled, sheet, accuracy + outlook.bits // 2)

    def _cover_from(self, built: Built, pending: _Pending, sheet: int) -> _Pending:
        """Settle what one patch can, and return the boxes that need more precision."""
        source, unsettled = Source.of(built), []
        while pending:
            work.check()
            box, splits = pending.pop()
            cell, is_settled = self._settled(box, self.layout.round(box, sheet), built, source)
            if is_settled:
                continue
            if cell is None and (parts := self.layout.past_singular_point(box, sheet)) is not None:
                pending += [(part, splits) for part in parts]
            elif splits >= _MOST_SPLITS:
                self._give_up([box], sheet, "its zeros could not be counted")
            elif cell is None:
                unsettled.append((box, splits + 3))
            elif self._is_too_noisy(cell, splits):
                unsettled.append((box, splits))
            else:
                pending += self._split(box, sheet, splits)
        if self.guide.is_near_branch_point and not self.guide.tails:
            own = [zero for zero in self.zeros if self.ledger.sites[zero].source is source]
            self._shrink(list(filter(self._accuracy_wanted, own)), built, source)
        return unsettled

    def _settled(self, box: Box, place: Guess, built: Built, source: Source) -> tuple[Cell | None, bool]:
        """The best cell that was tried, and whether it settled the box. A count needs few bits, so those come first."""
        for effort in [*self._lean_effort(place, built), FULL_EFFORT]:
            if (cell := built.patch.cell(*place, effort)) is None:
                continue
            clean_bits = max(0, min(_clean_bits(cell.model), cell.bits))
            if effort is not FULL_EFFORT:
                self._cancelled = max(0, round(cell.bits - clean_bits) - _GUARD_BITS // 4)
            if self._settle(box, Isolator(cell, source, self.goal, self.ledger)):
                return cell, True
            if cell.bits == source.bits and clean_bits >= source.accuracy:
                break
        return cell, False

    def _lean_effort(self, place: Guess, built: Built) -> Iterator[Effort]:
        if self.guide.tails:
            yield self.guide.effort(built.outlook, place)
        elif self.guide.is_near_branch_point and (sight := self.guide.sight(place, built.outlook.accuracy)):
            phase = sight.spread * sight.length
            if phase <= (_LEAN_PHASE_IN_ENERGY if self.guide.surface.variable == "energy" else _LEAN_PHASE):
                # Neighbours lose about as many bits as each other.
                yield Effort(_LEAN_BITS + self._cancelled + math.ceil(phase / math.log(2)))

    def _is_too_noisy(self, cell: Cell, splits: int) -> bool:
        """Whether a failure is put down to the precision, and not to the cell's size."""
        enough = _TAIL_BITS_TO_SPLIT + 4 * splits if self.guide.tails else _CLEAN_BITS_TO_SPLIT + 10 * splits
        return _clean_bits(cell.model) < enough

    def _split(self, box: Box, sheet: int, splits: int) -> _Pending:
        if splits >= _MOST_SPLITS:
            self._give_up([box], sheet, "no ray reaches it at the precision that it needs")
            return []
        log.debug("splitting %s on sheet %d", box, sheet)
        return [(part, splits + 1) for part in self.layout.reachable(halves(box), sheet)]

    def _settle(self, box: Box, isolator: Isolator) -> bool:
        cell = isolator.cell
        if (clean_bits := _clean_bits(cell.model)) < _FEWEST_CLEAN_BITS:
            return False
        roots, ratio, rim = np.zeros(0, complex), 1.0, cell.disc
        if not cell.model.least_modulus() > 0:
            roots = float_roots(cell.model)
            ratio = _widest_gap(abs(roots), 1.01 * half_diagonal(box) / float(cell.disc.radius))
            rim = replace(cell.disc, radius=round_up(cell.disc.radius * Fraction(ratio), 5))
        contour = isolator.count(rim, int(min(clean_bits, cell.bits)) - 64)
        roots = roots[abs(roots) < ratio]
        if contour is None or contour.zeros != len(roots) or not contour.disc.contains(box):
            return False
        guesses = [complex(root) for root in roots]
        for zero in self._inside(contour):
            place = (zero.disc.point - cell.disc.point) / float(cell.disc.radius)
            guesses = sorted(guesses, key=lambda guess: abs(guess - place))[zero.zeros :]
        add_new(self.jost, self.zeros, isolator.enclose(cell.disc, guesses))
        if sum(zero.zeros for zero in self._inside(contour)) != contour.zeros:
            return False
        self.ledger.facts.contours.append((contour, box))
        return True

    def _inside(self, contour: Count) -> list[Count]:
        known = with_mirrors(self.jost, self.zeros)
        return [zero for zero in known if is_near(zero, contour) and self.jost.surface.lies_in(zero, contour)]

    def refine(self) -> None:
        """Model the function again, more precisely, round each disc that is still too wide."""
        failures: Counter[Count] = Counter()
        for _ in range(_MOST_REFINEMENTS):
            wanted = {
                zero: math.ceil(accuracy * _RAISE ** failures[zero])
                for zero in self.zeros
                if failures[zero] < _MOST_FAILURES and (accuracy := self._accuracy_wanted(zero))
            }
            if not wanted:
                return
            self._shrink_all(wanted)
            failures.update(wanted.keys())  # A disc that has shrunk is another key.

    def _shrink_all(self, wanted: dict[Count, int]) -> None:
        """Many discs share patches, and a few each get a narrow one."""
        batches = [list(wanted)] if len(wanted) >= _FEWEST_TO_SHARE_A_PATCH else [[zero] for zero in wanted]
        for zeros in batches:
            for outlook, places in self.guide.outlooks(list(map(_view_of, zeros)), max(wanted[zero] for zero in zeros)):
                if outlook is not None:
                    built = self.guide.build(outlook)
                    self._shrink([zeros[place] for place in places], built, Source.of(built))

    def _accuracy_wanted(self, zero: Count) -> int:
        """For the next attempt, or 0 if the disc will do or no precision is left."""
        disc, source, surface = zero.disc, self.ledger.sites[zero].source, self.jost.surface
        hull = surface.hull(disc, zero.sheet, zero.zeros)
        goal = self.goal.radius(disc.re, disc.im, not hull.area)
        matters = self.goal.matters(disc) or (surface.is_mirrored and self.goal.matters(disc.mirrored()))
        if disc.radius <= goal or not matters or source.bits >= MOST_BITS:
            return 0
        missing = _log2(disc.radius / goal) + 1
        if abs(disc.im) <= disc.radius:
            # While the disc reaches the real axis, the goal is a worst case: approach it by doubling.
            missing = min(missing, max(2 * source.bits, _FIRST_LEAP_BITS))
        if self.guide.tails:
            return source.accuracy + zero.zeros * missing + _GUARD_BITS // 2
        # The old patch may have had bits to spare, and the new one is narrow.
        reached = max(source.accuracy, min(source.bits, _GUARD_BITS - zero.zeros * _log2(disc.radius)))
        return reached + zero.zeros * missing + _GUARD_BITS

    def _shrink(self, zeros: list[Count], built: Built, source: Source) -> None:
        with precision(working_bits(source.bits)):
            for zero in zeros:
                work.check()
                if (cell := built.patch.cell(*_view_of(zero))) is None:
                    continue
                roots = float_roots(cell.model)
                parts = Isolator(cell, source, self.goal, self.ledger).enclose(
                    cell.disc, list(roots[abs(roots) < 0.26])
                )
                if sum(part.zeros for part in parts) == zero.zeros and all(zero.disc.contains(p.disc) for p in parts):
                    self.zeros.remove(zero)
                    add_new(self.jost, self.zeros, parts)

    def _give_up(self, boxes: list[Box], sheet: int, detail: str) -> None:
        self.ledger.gaps += [Gap(box, "precision-limit", detail, sheet) for box in boxes]


def _view_of(zero: Count) -> Guess:
    return Guess(replace(zero.disc, radius=4 * zero.disc.radius), zero.sheet)


def _log2(value: Fraction) -> int:
    return value.numerator.bit_length() - value.denominator.bit_length()


def _clean_bits(model: TaylorModel) -> float:
    """How far the model's error, and the radii of its coefficients, lie below its size."""
    noise = sum((coefficient.rad() for coefficient in model.poly.coeffs()), model.error)
    return log2_size(model.norm) - log2_size(noise) if noise.is_finite() and model.norm > 0 else 0


def _widest_gap(distances: np.ndarray, least: float) -> float:
    """The radius between `least` and 1 that keeps farthest from the given ones."""
    radii = np.linspace(least, 0.999, 24)
    return float(radii[np.argmax(abs(radii[:, None] - np.append(distances, 1.2)).min(axis=1))])
