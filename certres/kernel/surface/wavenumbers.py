"""The plane of the wavenumber z, or its logarithmic cover in even dimensions (proofs/surface.md)."""

from dataclasses import dataclass, replace
from fractions import Fraction

from flint import acb, acb_poly, arb

from certres.kernel.geometry import sheets
from certres.kernel.geometry.region import Area
from certres.kernel.geometry.shapes import Box, Disc
from certres.kernel.geometry.sheets import Point
from certres.kernel.surface.base import SheetPart, Surface
from certres.kernel.surface.view import View, Wavenumber, box_logarithm, coordinate, disc_round

_ZERO = Fraction(0)
_ORIGIN = Box(_ZERO, _ZERO, _ZERO, _ZERO)
_MARGIN = Fraction(1, 27)  # of an open piece's side; any positive share is sound


def is_logarithmic(dimension: int) -> bool:
    """Outgoing waves are Hankel functions of integer order in even dimensions, and elementary in odd ones."""
    return dimension % 2 == 0


@dataclass(frozen=True)
class WavenumberSurface(Surface):
    """λ = z^2, and every open channel has the wavenumber z. Sheet s is -pi + 2 pi s < arg z <= pi + 2 pi s."""

    variable = "wavenumber"

    @property
    def has_sheets(self) -> bool:
        return self.logarithmic

    @property
    def is_mirrored(self) -> bool:
        return self.real and not self.logarithmic

    def branch_points(self) -> list[Box]:
        return [_ORIGIN] if self.logarithmic else []

    def meets_cut(self, box: Box) -> bool:
        return self.logarithmic and box.left < 0 and box.low <= 0 <= box.high

    def sheet_reached(self, start: Point, sheet: int, end: Point) -> int:
        return sheets.sheet_reached(start, sheet, end) if self.logarithmic else 0

    def continuous_parts(self, box: Box) -> list[Box]:
        return sheets.continuous_parts(box) if self.logarithmic else [box]

    def parts(self, disc: Disc, box: Box, sheet: int) -> list[SheetPart]:
        if not self.logarithmic or disc.re >= 0 or abs(disc.im) > disc.radius:
            return [SheetPart(box, sheet)]
        upper = sheet if disc.im >= 0 else sheet - 1
        if box.low >= 0:
            return [SheetPart(box, upper)]
        if box.high < 0:
            return [SheetPart(box, upper + 1)]
        return [
            SheetPart(replace(box, low=_ZERO), upper),
            SheetPart(replace(box, high=_ZERO), upper + 1, below_cut=True),
        ]

    def kept_open(self, rest: Box, area: Box) -> Box:
        """The boxes below the negative axis speak of the axis too, so they must keep clear of an open piece on it."""
        if not (self.logarithmic and rest.low == 0 and rest.left < 0):
            return rest
        return replace(rest, low=-_MARGIN * min(rest.width or area.height, area.height))

    def hull(self, disc: Disc, sheet: int, zeros: int) -> Box:
        """A lone zero of a disc that is its own mirror image lies on the imaginary axis (Theorem C2)."""
        symmetric = self.is_mirrored or (self.real and sheet == 0 and disc.im > 0)
        on_axis = symmetric and zeros == 1 and disc.re == 0
        return replace(disc.bounds(), left=_ZERO, right=_ZERO) if on_axis else disc.bounds()

    def kind(self, disc: Disc, hull: Box, sheet: int, multiplicity: int) -> str | None:
        off_axis = hull.left > 0 or hull.right < 0
        if self.self_adjoint and off_axis:
            return "resonance"
        if self.logarithmic:
            parts = self.parts(disc, hull, sheet)
            if all(part.sheet == 0 and part.box.low > 0 for part in parts):
                return "bound"
            hidden = all(part.sheet != 0 or part.box.high < 0 or part.below_cut for part in parts)
            return "resonance" if hidden else None
        if hull.low > 0:
            return "bound"
        if hull.high >= 0:
            return "threshold" if hull == _ORIGIN else None
        if off_axis:
            return "resonance"
        lone = self.self_adjoint and multiplicity == 1
        if hull.left == hull.right or (lone and (disc.re == 0 or disc.contains(hull.mirrored()))):
            return "antibound"
        return None

    def energy(self, disc: Disc) -> acb_poly:
        z = coordinate(disc)
        return z * z

    def view(self, disc: Disc, sheet: int, bits: int = 0) -> View | None:
        return self._view(disc, sheet, None) if self.avoids_branch_points(disc) else None

    def box_view(self, box: Box, sheet: int) -> View | None:
        if not self.avoids_branch_points(box):
            return None
        enclosures = (box_logarithm(box, sheet), box.ball() * box.ball()) if self.logarithmic else None
        return self._view(disc_round(box), sheet, enclosures)

    def wavenumber_boxes(self, box: Box, sheet: int) -> list[Area] | None:
        return [(box, sheet)]

    def is_off_spectrum(self, box: Box, sheet: int, has_flux: bool) -> bool:
        is_above = box.low > 0 or (has_flux and box.low == 0 < box.high)
        return sheet == 0 and is_above and (box.left > 0 or box.right < 0)

    def _view(self, disc: Disc, sheet: int, enclosures: tuple[acb, acb] | None) -> View | None:
        if sheet and not self.logarithmic:
            return None
        angle = disc.centre().arg() + 2 * sheet * arb.pi() if disc.re or disc.im else arb.nan()
        z = Wavenumber(disc, sheet, angle, enclosures=enclosures)
        return View(disc, self.energy(disc), lambda side, channel: z)
