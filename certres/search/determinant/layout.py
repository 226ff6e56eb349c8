"""Cutting areas into cells, small enough for floating point to find their zeros, and blocks that share a patch."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from certres import work
from certres.kernel.check.findings import Gap
from certres.kernel.determinant.partial_waves import PartialWaves, cleared_by
from certres.kernel.errors import OutOfReach
from certres.kernel.geometry.region import Area
from certres.kernel.geometry.shapes import Box, Disc
from certres.kernel.surface import Surface
from certres.planning.guide import Built, Guess, Guide
from certres.search.determinant.ledger import Ledger, Site, Source
from certres.search.determinant.obstacles import Obstacle, Obstacles
from certres.search.determinant.roots import decimal_disc

_CELL_PHASE = 16  # half-diagonal of a cell times the length
_BLOCK_SIDE = 2.3  # in cell diagonals
_SLACK, _ROUNDING = 1.1, 1.03  # for the rounding of a cell's disc: at most, and as a rule
_MOST_BLOCKS = 200_000
_MOST_SHARES = 4  # along each side of an area whose blocks are only found on the way
MARGIN = 1.15  # leaves room to choose a contour that avoids the zeros
_NEAR_BITS = 48
_NEAR_BITS_WITH_A_TAIL = 24  # Its ray grows with the bits.


class Group(NamedTuple):
    """Cells that lie near each other."""

    boxes: list[Box]
    sheet: int


def half_diagonal(box: Box) -> float:
    return math.hypot(box.width, box.height) / 2


def halves(box: Box) -> list[Box]:
    return box.split(2 if 2 * box.width > box.height else 1, 2 if 2 * box.height > box.width else 1)


def parts_to_search(surface: Surface, areas: list[Area]) -> list[Area]:
    """With a mirror symmetry, the right half-plane; otherwise boxes that cross no cut."""
    if not surface.is_mirrored:
        return [(part, sheet) for box, sheet in areas for part in surface.continuous_parts(box)]
    folded: list[Box] = []
    images = [image for box, _ in areas for image in (box, box.mirrored()) if image.right > 0]
    for image in sorted(images, key=lambda image: -image.right):
        folded += replace(image, left=max(image.left, Fraction(0))).without(folded)
    return [(box, 0) for box in folded]


def block_side(guide: Guide) -> Fraction:
    """For a function that varies alike everywhere."""
    return Fraction(2 * _BLOCK_SIDE * _CELL_PHASE / max(guide.length, 1e-30))


def blocks(guide: Guide, box: Box, sheet: int) -> list[Box]:
    """The parts of a box that are searched independently."""
    if not guide.is_uniform:
        if guide.phase(box, sheet) <= _BLOCK_SIDE * _CELL_PHASE:
            return [box]
        share = max(min(box.width, box.height), max(box.width, box.height) / _MOST_SHARES)
        return box.split(*(max(1, round(size / share)) for size in (box.width, box.height)))
    side = block_side(guide)
    columns, rows = (max(1, math.ceil(size / side)) for size in (box.width, box.height))
    if columns * rows > _MOST_BLOCKS:
        raise OutOfReach(f"the region would need {columns * rows:.3g} patches, as the potential is so wide")
    return box.split(columns, rows)


class Layout:
    """Boxes that are cleared outright, or out of reach, go into the ledger. `size` is that of the whole region."""

    def __init__(self, waves: PartialWaves, guide: Guide, ledger: Ledger, size: Fraction) -> None:
        self.waves, self.guide, self.ledger, self.size = waves, guide, ledger, size
        self._obstacles = Obstacles(guide, size)
        self._rounds: dict[object, Guess] = {}
        self._near: dict[Disc, tuple[Built, Source] | None] = {}

    def round(self, box: Box, sheet: int, margin: float = MARGIN) -> Guess:
        """A disc round the box, lifted as the box is."""
        if (key := (box.ratios(), sheet, margin)) not in self._rounds:
            self._rounds[key] = self.lifted(
                decimal_disc(*box.centre, Fraction(margin * half_diagonal(box))), box, sheet
            )
        return self._rounds[key]

    def lifted(self, disc: Disc, box: Box, sheet: int) -> Guess:
        return Guess(disc, self.guide.surface.sheet_reached(box.centre, sheet, (disc.re, disc.im)))

    def groups(self, box: Box, sheet: int, accuracy: int) -> Iterator[Group]:
        if self.guide.is_uniform:
            grid = _grid(box, self.guide.length)
            if (len(grid) == 1 or not self._clears(box, sheet)) and (cells := list(self.reachable(grid, sheet))):
                yield Group(cells, sheet)
        elif self._clears(box, sheet):
            return
        elif self.guide.phase(box, sheet) > _BLOCK_SIDE * _CELL_PHASE * self._sharing:
            for half in halves(box):
                yield from self.groups(half, sheet, accuracy)
        elif cells := list(self.cells([box], sheet, accuracy)):
            yield Group(cells, sheet)

    @property
    def _sharing(self) -> int:
        """F varies N times as fast as the transfer matrix of N channels, so a patch can serve more cells."""
        guide = self.guide
        return 1 if guide.tails or guide.flanks or guide.is_inexact else guide.jost.equation.channels

    def cells(self, boxes: list[Box], sheet: int, accuracy: int) -> Iterator[Box]:
        """Parts of the boxes that a ray reaches, and on which F varies little enough."""
        for box in self.reachable(boxes, sheet):
            place = self.round(box, sheet)
            sight = self.guide.sight(place, accuracy)
            if sight is None or self._obstacles.is_too_dear(place, sight):
                parts = self._past(box, sheet, self._obstacles.unreached(place, accuracy))
            elif sight.spread * sight.length > MARGIN * _CELL_PHASE * _SLACK or sight.is_strained:
                parts = halves(box)
            else:
                yield box
                continue
            yield from self.cells(parts, sheet, accuracy)

    def reachable(self, boxes: list[Box], sheet: int) -> Iterator[Box]:
        """The boxes, or parts of them, that need a model and keep clear of the points where none can be made."""
        for box in boxes:
            work.check()
            if self._clears(box, sheet):
                continue
            if (obstacle := self._obstacles.in_disc(self.round(box, sheet).disc)) is None:
                yield box
            elif parts := self._past(box, sheet, obstacle):
                yield from self.reachable(self._obstacles.peeled(box, MARGIN * _ROUNDING) or parts, sheet)

    def past_singular_point(self, box: Box, sheet: int) -> list[Box] | None:
        """For a box without a model: its parts, if a pole of an exponential tail's series is the cause."""
        obstacle = self._obstacles.at_singular_point(self.round(box, sheet))
        return None if obstacle is None else list(self.reachable(self._past(box, sheet, obstacle), sheet))

    def _past(self, box: Box, sheet: int, obstacle: Obstacle) -> list[Box]:
        if max(box.width, box.height) > obstacle.finest:
            return halves(box)
        self.ledger.gaps.append(Gap(box, obstacle.reason, obstacle.detail, sheet))
        return []

    def _clears(self, box: Box, sheet: int) -> bool:
        cleared = self.waves.cleared(self.guide.jost, box, sheet)
        if cleared is None and self.guide.surface.branch_points() and (near := self._near_patch(box, sheet)):
            cleared = cleared_by(near[0].patch, box, sheet)
            if cleared is not None:
                self.ledger.sites[cleared] = Site(near[1])
        if cleared is not None:
            self.ledger.facts.cleared.append(cleared)
        return cleared is not None

    def _near_patch(self, box: Box, sheet: int) -> tuple[Built, Source] | None:
        # With a tail, a try costs as much as a cell that is sure to succeed.
        if self.guide.tails and self._obstacles.in_disc(self.round(box, sheet).disc) is None:
            return None
        bits = _NEAR_BITS_WITH_A_TAIL if self.guide.tails else _NEAR_BITS
        if (outlook := self.guide.near_branch_point(box, sheet, bits)) is None:
            return None
        if outlook.domain not in self._near:
            try:
                built = self.guide.build(outlook)
                self._near[outlook.domain] = built, Source.of(built)
            except OutOfReach:
                self._near[outlook.domain] = None
        return self._near[outlook.domain]


def _grid(box: Box, length: float) -> list[Box]:
    columns = rows = 1
    while math.hypot(box.width / columns, box.height / rows) * length > 2 * _CELL_PHASE:
        columns, rows = (columns + 1, rows) if box.width * rows > box.height * columns else (columns, rows + 1)
    return box.split(columns, rows)
