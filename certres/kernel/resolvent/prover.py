"""From hints to findings: the resolvent method's only maker of enclosures and clearings (proofs/resolvent.md)."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from weakref import WeakValueDictionary

from certres.kernel.check.findings import Clearing, Enclosure, Findings
from certres.kernel.coefficients.mesh import Mesh, Meshes
from certres.kernel.coefficients.recorded import recorded, recording
from certres.kernel.deadline import checkpoint
from certres.kernel.errors import OutOfReach
from certres.kernel.geometry.shapes import Box
from certres.kernel.operator import Question
from certres.kernel.proved import sealed
from certres.kernel.resolvent.evidence import METHOD, CountedHint, FreeHint, MatrixChoice, PoleHint, ResolventEvidence
from certres.kernel.resolvent.family import LineFamily, SpaceFamily, family_of
from certres.kernel.resolvent.line.small import SmallNorm, small_norm
from certres.kernel.resolvent.neumann import MARGIN, ContourCounter, Counter, figure_text
from certres.kernel.resolvent.weighted import WeightedCounter, WeightedLineCounter

_POWERS = (1, 2)
_PARTS_OF_THE_CUT = 8  # Any number is sound.
_ROUNDING = 2.0**-40  # covers the two floating-point operations in 1/(1 - norm)


class ResolventProver:
    """Each step takes a hint, which holds no figure, and says whether it is proved. What is proved is kept."""

    def __init__(self, question: Question, meshes: Meshes) -> None:
        self._operator, self._surface = question.operator, question.surface
        self._used_meshes: list[Mesh] = []
        self._meshes = recording(meshes, self._used_meshes)
        self._counters = WeakValueDictionary[MatrixChoice, Counter]()
        self._enclosures: list[Enclosure] = []
        self._clearings: list[Clearing] = []
        self._small: list[Box] = []
        self._free: list[FreeHint] = []
        self._poles: list[PoleHint] = []
        self._counted: list[CountedHint] = []

    @cached_property
    def family(self) -> LineFamily | SpaceFamily:
        return family_of(self._operator, self._surface, self._meshes)

    @cached_property
    def small_norm(self) -> SmallNorm | None:
        return small_norm(self._operator)

    @property
    def enclosures(self) -> tuple[Enclosure, ...]:
        return tuple(self._enclosures)

    def findings(self) -> Findings:
        return Findings(list(self._enclosures), list(self._clearings)).tied()

    def evidence(self) -> ResolventEvidence:
        """The hints that were proved."""
        return ResolventEvidence(
            tuple(self._used_meshes), tuple(self._small), tuple(self._free), tuple(self._poles), tuple(self._counted)
        )

    def counter(self, choice: MatrixChoice) -> Counter | None:
        """None past a size limit. While a caller holds the counter, steps with this choice reuse its work."""
        if (counter := self._counters.get(choice)) is None and (counter := self._new_counter(choice)) is not None:
            self._counters[choice] = counter
        return counter

    def _new_counter(self, choice: MatrixChoice) -> Counter | None:
        family, surface, n, sheet, window = self.family, self._surface, choice.n, choice.sheet, choice.window
        if n < 1 or choice.power not in _POWERS or (sheet and not surface.has_sheets):
            return None
        if isinstance(family, LineFamily):
            if window is None or not family.admits(n, window):
                return None
            patch = family.patch(n, window, choice.power, choice.centred)
            return (WeightedLineCounter if choice.order == 2 else ContourCounter)(patch, surface, sheet, window)
        if choice.power != 2:
            return None
        if choice.order == 2:
            return WeightedCounter(family.centred(n), surface, sheet) if family.centred(n).nodes.fits else None
        return ContourCounter(family.at(n), surface, sheet, window) if n <= family.largest_n else None

    def clear_small(self, box: Box) -> bool:
        """If |K| < 1 in L^1 on the box, it has no pole, and |(I + K)^-1| <= 1/(1 - |K|) (Theorem RL14)."""
        if self.small_norm is None or not (norm := self.small_norm.on(box)) < MARGIN:
            return False
        inverse = figure_text(1 / (1 - norm) * (1 + _ROUNDING))
        figures: dict[str, str | int] = {"space": "L1", "operator_norm": figure_text(norm), "norm_bound": inverse}
        self._clearings.append(sealed(Clearing, box=box, method=METHOD, figures=figures, sheet=0))
        self._small.append(box)
        return True

    def clear_free(self, hint: FreeHint) -> bool:
        """If the criterion holds on the whole box, it has no pole (Theorem RM1 or RW6)."""
        choice = hint.choice
        if not isinstance(self.family, SpaceFamily) or (counter := self.counter(choice)) is None:
            return False
        bounds = counter.exclude(hint.box)
        if bounds.poles != 0:
            return False
        self._clearings.append(
            sealed(
                Clearing,
                box=hint.box,
                method=METHOD,
                figures=bounds.figures(choice.n, self._operator.dimension),
                sheet=choice.sheet,
            )
        )
        self._free.append(hint)
        return True

    def count_in_disc(self, hint: PoleHint) -> int | None:
        """If hull ⊂ disc ⊂ square, and hull and square both hold m >= 1 poles, m (Theorems RM2, RM3, RW6, RL17)."""
        if not hint.disc.contains(hint.hull) or (counter := self.counter(hint.choice)) is None:
            return None
        if self._sheet_in(hint.disc.bounds(), hint.choice.sheet, hint.hull) != hint.choice.sheet:
            return None
        # For q = 0 the count round 0 is one, although there is no pole.
        family = self.family
        if isinstance(family, LineFamily) and hint.hull.holds(0, 0) and not family.proves_nonzero(hint.choice.n):
            return None
        m = counter.count(hint.hull, hint.hull_cuts).poles
        return m if m and counter.count(hint.disc.bounds(), hint.square_cuts).poles == m else None

    def enclose(self, hint: PoleHint) -> bool:
        """Keep the disc's poles, unless an earlier enclosure may have one of them."""
        sheet = hint.choice.sheet
        if self._enclosures_meeting(hint.hull, sheet) or not (m := self.count_in_disc(hint)):
            return False
        hull = hint.hull.clipped(self._surface.hull(hint.disc, sheet, m))
        self._enclosures.append(
            sealed(
                Enclosure, disc=hint.disc, hull=hull, multiplicity=m, method=METHOD, sheet=sheet, angular_momentum=None
            )
        )
        self._poles.append(hint)
        return True

    def clear_counted(self, hint: CountedHint) -> bool:
        """If a contour round the box has as many poles as the hulls inside it, they hold all the box's poles.

        The box is on the sheet that the contour's lift gives its centre. It displaces the earlier ones that it
        overlaps, since only a box that holds a whole hull holds a pole.
        """
        choice, box, contour = hint.choice, hint.box, hint.contour
        if not contour.contains(box) or (counter := self.counter(choice)) is None:
            return False
        bounds = counter.count(contour, hint.cuts)
        inside = [one for one in self._enclosures_meeting(contour, choice.sheet) if contour.contains(one.hull)]
        if bounds.poles != sum(one.multiplicity for one in inside):
            return False
        sheet = self._sheet_in(contour, choice.sheet, box)
        for part in self._surface.continuous_parts(box):
            if self._sheet_in(contour, choice.sheet, part) != sheet and not self._is_free(part, choice, sheet):
                return False
        figures = bounds.figures(choice.n, self._operator.dimension) | {"space": f"L{choice.power}"}
        self._clearings = [rest for one in self._clearings for rest in _outside(one, box, sheet)]
        self._clearings.append(sealed(Clearing, box=box, method=METHOD, figures=figures, sheet=sheet))
        self._counted.append(hint)
        return True

    def prove(
        self, small: Iterable[Box], free: Iterable[FreeHint], poles: Iterable[PoleHint], counted: Iterable[CountedHint]
    ) -> Findings:
        """Try every hint. Whatever fails is left out."""
        with suppress(OutOfReach):
            for box in small:
                checkpoint()
                self.clear_small(box)
            for free_hint in free:
                checkpoint()
                self.clear_free(free_hint)
            for pole_hint in poles:
                checkpoint()
                self.enclose(pole_hint)
            for counted_hint in counted:
                checkpoint()
                self.clear_counted(counted_hint)
        return self.findings()

    def _sheet_in(self, lifted: Box, sheet: int, part: Box) -> int:
        """The sheet of the centre of a part of a lifted box."""
        return self._surface.sheet_reached(lifted.centre, sheet, part.centre)

    def _enclosures_meeting(self, box: Box, sheet: int) -> list[Enclosure]:
        """Those whose hulls meet the lifted box on the surface, and not just in the plane."""
        common = ((one, one.hull.clipped(box)) for one in self._enclosures if one.hull.meets(box))
        return [
            one for one, part in common if self._surface.sheet_at(one, part.centre) == self._sheet_in(box, sheet, part)
        ]

    def _is_free(self, part: Box, choice: MatrixChoice, sheet: int) -> bool:
        """For the part of a box across the cut, which is a whole turn away from the contour."""
        counter = self.counter(replace(choice, sheet=sheet))
        return counter is not None and all(counter.exclude(one).poles == 0 for one in part.split(_PARTS_OF_THE_CUT, 1))


def _outside(clearing: Clearing, hole: Box, sheet: int) -> list[Clearing]:
    if clearing.sheet != sheet or not clearing.box.overlaps(hole):
        return [clearing]
    return [
        sealed(Clearing, box=rest, method=METHOD, figures=clearing.figures, sheet=sheet)
        for rest in clearing.box.without([hole])
    ]


def replay(question: Question, evidence: ResolventEvidence) -> Findings:
    """Prove what the evidence points to. Whatever fails is left out."""
    prover = ResolventProver(question, recorded(evidence.meshes))
    return prover.prove(evidence.small, evidence.free, evidence.poles, evidence.counted)
