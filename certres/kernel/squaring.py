"""Findings in the wavenumber z, carried over to the energy E = t + kinetic z^2 (proofs/surface.md, Theorem SF7)."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from flint import acb, arb

from certres.kernel.arithmetic.exact import (
    complex_ball,
    decimal_exponent,
    lower,
    midpoint,
    precision,
    real_ball,
    round_to_place,
    round_up,
    upper,
)
from certres.kernel.check.cover import uncovered
from certres.kernel.check.findings import Clearing, Enclosure, Findings, Gap
from certres.kernel.coefficients.places import ball
from certres.kernel.errors import InputError
from certres.kernel.geometry.shapes import Box, Disc
from certres.kernel.geometry.tiling import hull
from certres.kernel.operator import Question
from certres.kernel.proved import sealed
from certres.kernel.surface import EnergySurface, WavenumberSurface

_BITS = 256
_MOST_BOXES = 1500  # that are tried for each side of the cut
_FINEST_SHARE = Fraction(1, 3**14)  # of the region's side
_RADIUS_DIGITS = 3
_UNCARRIED = "a disc of wavenumbers is too near the threshold, its cut or another disc to give a disc of energies"


class Squaring:
    """For a question in energy whose channels all have one wavenumber. Otherwise it raises InputError."""

    def __init__(self, question: Question) -> None:
        surface = question.surface
        assert isinstance(surface, EnergySurface)
        if not (surface.has_one_wavenumber and question.operator.is_plain):
            raise InputError("only the determinant method takes a region in energy for this operator and sheet")
        self.question, self.surface = question, surface
        self._opening, (self._point,) = surface.openings[1][0], surface.branch_points()
        if self._opening.flipped and surface.logarithmic:
            raise InputError("in even dimensions only the determinant method takes 'flipped'; give re, im and sheets")

    def sides(self) -> list[Box]:
        """The region, cut along the line of the threshold."""
        region = self.question.region
        return [part for box in region.boxes for _, part in region.tiles.cut(box)]

    def roots(self, box: Box) -> Box:
        """Holds the wavenumbers of a box on one side of that line. Re z and Im z are extreme at these six points."""
        is_right = box.left >= self._point.left
        heights = {box.low, box.high, min(max(box.low, Fraction(0)), box.high)}
        with precision(_BITS):
            return hull([_box_of(self._root(re, im, is_right)) for re in (box.left, box.right) for im in heights])

    def findings(self, in_z: Question, found: Findings, method: str) -> Findings:
        """What follows in E from one method's findings about the same operator in z."""
        assert in_z.operator is self.question.operator and isinstance(in_z.surface, WavenumberSurface)
        cleared = [one.box for one in found.supported().clearings if one.sheet == 0]
        carried, lost = Findings(evidence=found.evidence, notes=found.notes), []
        for one in found.enclosures:
            if (image := self._enclosure(one, found.enclosures, cleared)) is None:
                lost.append(one)
            else:
                carried.enclosures.append(image)
        figures: dict[str, str | int] = {"wavenumber_boxes": len(cleared)}
        for side in self.sides():
            unsettled = list(self._unsettled(side, cleared, lost))
            rest = uncovered(side, unsettled)
            carried.clearings += [sealed(Clearing, box=box, method=method, figures=figures, sheet=0) for box in rest]
            carried.gaps += [gap for box in uncovered(side, rest) if (gap := self._gap(box, found.gaps, lost))]
        return carried.tied()

    def _root(self, re: Fraction, im: Fraction, is_right: bool) -> acb:
        t = self._opening.threshold.exact()
        y = complex_ball(re, im) - ball(self._opening.threshold) if t is None else complex_ball(re - t, im)
        y /= ball(self.surface.kinetic)
        z = y.sqrt() if is_right else (-y).sqrt() * acb(0, 1)
        return -z if self._opening.flipped else z

    def _energy(self, z: acb) -> acb:
        return z * z * ball(self.surface.kinetic) + ball(self._opening.threshold)

    def _enclosure(self, one: Enclosure, others: list[Enclosure], cleared: list[Box]) -> Enclosure | None:
        """The disc round the image, if its own preimage |z - c| <= R holds no further pole."""
        size = abs(one.disc.re) + abs(one.disc.im)
        if one.sheet or one.angular_momentum is not None or not 0 < one.disc.radius < size:
            return None
        with precision(_BITS + 4 * (decimal_exponent(size) - decimal_exponent(one.disc.radius))):
            c, r, kinetic = one.disc.centre(), real_ball(one.disc.radius), ball(self.surface.kinetic)
            centre, spread = self._energy(c), kinetic * (2 * abs(c) + r) * r
            place = decimal_exponent(upper(spread)) - _RADIUS_DIGITS
            re, im = (round_to_place(midpoint(part), place) for part in (centre.real, centre.imag))
            shift = abs(complex_ball(re, im) - centre)
            disc = Disc(re, im, round_up(upper(spread + shift), _RADIUS_DIGITS))
            delta = (real_ball(disc.radius) + shift) / (kinetic * abs(c) ** 2)
            is_on_sheet = abs(self._root(re, im, re >= self._point.left) - c) < abs(c)
            if not (2 * delta < 1 and is_on_sheet and self.surface.avoids_branch_points(disc)):
                return None
            preimage = replace(one.disc, radius=upper(abs(c) * delta / (1 + (arb(1) - delta).sqrt())))
            values = _box_of(self._energy(one.hull.ball()))
        if any(other is not one and _may_meet(other, preimage) for other in others):
            return None
        if any(preimage.meets(rest) for rest in uncovered(preimage.bounds(), cleared)):
            return None
        within = values.clipped(self.surface.hull(disc, 0, one.multiplicity))
        return sealed(Enclosure, **vars(one) | {"disc": disc, "hull": within})

    def _unsettled(self, side: Box, cleared: list[Box], lost: list[Enclosure]) -> Iterator[Box]:
        pending, tried = deque([(side, cleared)]), 0
        while pending:
            box, near = pending.popleft()
            image, tried = self.roots(box), tried + 1
            near = [one for one in near if one.meets(image)]
            is_blurred = self._point.width and box.meets(self._point)
            if not (is_blurred or uncovered(image, near) or any(_may_meet(one, image) for one in lost)):
                continue
            is_small = max(box.width, box.height) <= _FINEST_SHARE * self.question.region.tiles.side
            if is_small or tried + len(pending) > _MOST_BOXES or not any(one.overlaps(image) for one in near):
                yield box
            else:
                pending += [(third, near) for third in box.thirds()]

    def _gap(self, box: Box, gaps: list[Gap], lost: list[Enclosure]) -> Gap | None:
        """None if the time ran out."""
        image = self.roots(box)
        if cause := next((gap for gap in gaps if gap.box.meets(image)), None):
            return replace(cause, box=box)
        if box.meets(self._point):
            return Gap(box, "branch-point", "the threshold is a branch point")
        return Gap(box, "precision-limit", _UNCARRIED) if any(_may_meet(one, image) for one in lost) else None


def _may_meet(one: Enclosure, shape: Disc | Box) -> bool:
    """On any sheet."""
    return one.disc.meets(shape) and shape.meets(one.hull)


def _box_of(value: acb) -> Box:
    return Box(lower(value.real), upper(value.real), lower(value.imag), upper(value.imag))
