"""Why a box can have no model, and how closely the cause is worth tracing."""

from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from certres.kernel.errors import OutOfReach
from certres.kernel.geometry.shapes import Box, Disc
from certres.planning.guide import Guess, Guide, Sight
from certres.planning.rays import binds_endlessly

_NEAREST_APPROACH = Fraction(72, 100)  # of a cell to a branch point, as its radius over the distance
_INEXACT_APPROACH = Fraction(62, 100)  # There a contour needs room to grow round a wide disc.
_SLAB_SHARES = 0.875, 0.75, 0.625, 0.5, 0.375
_PROBE_BITS = 48
_FINEST_AT_BRANCH_POINT = Fraction(1, 10**30)
_FINEST_AT_THRESHOLD = Fraction(1, 10**9)  # of the region's size
_FINEST_AT_LOGARITHMIC_TAIL = Fraction(1, 10**5)  # There each halving costs a ring of models.
_FINEST_AT_FREE_CHANNEL = Fraction(1, 10**8)
_FINEST_AT_UNCERTAIN_ZERO = Fraction(1, 81)
_FINEST_SHARE_OF_A_RAY = Fraction(1, 6)  # of the distance from 0, for a box that a slow tail's rays do not reach
_FINEST_SHARE_OF_A_WEDGE = Fraction(1, 10)  # of the distance from 0, beside that of an exponential tail
_FINEST_SHARE_OF_THE_REGION = Fraction(1, 64)
_FINEST_SHARE_IN_ENERGY = Fraction(1, 256)
_FINEST_SHARE_OF_A_CLEARANCE = Fraction(1, 8)  # of the distance from a slow tail's branch point to a region without it
_FINEST_AT_SINGULAR_POINT = Fraction(1, 1000)  # of the distance from 0
_DEAR_REACH = 3  # finest sides, within which a slow tail's branch point is not worth long rays
_STEEP = 2  # -Im k over |Re k|, beyond which rays grow long


class Obstacle(NamedTuple):
    """Why a box cannot be modelled. It is split down to the side `finest`, and then left as a gap."""

    reason: str
    detail: str
    finest: Fraction


def _cut(box: Box, share: Fraction, is_upright: bool) -> list[Box]:
    if is_upright:
        return [replace(box, right=(x := box.left + share * box.width)), replace(box, left=x)]
    return [replace(box, high=(y := box.low + share * box.height)), replace(box, low=y)]


class Obstacles:
    """`size` is that of the whole region."""

    def __init__(self, guide: Guide, size: Fraction) -> None:
        self.guide, self.size = guide, size
        self._approach = _INEXACT_APPROACH if guide.is_inexact else _NEAREST_APPROACH

    def at_singular_point(self, place: Guess) -> Obstacle | None:
        if not self.guide.meets_singular_point(place):
            return None
        detail = "an exponential tail makes the Jost function singular here, at k = -i n a/2 for the decay exp(-a|x|)"
        finest = _FINEST_AT_SINGULAR_POINT * (abs(place.disc.re) + abs(place.disc.im) or self.size)
        return Obstacle("out-of-reach", detail, finest)

    def in_disc(self, disc: Disc) -> Obstacle | None:
        wider = replace(disc, radius=disc.radius / self._approach)
        if self.guide.is_slow and any(wider.meets(point) for point in self._branch_points):
            return self._slow_branch_point
        if not self.guide.surface.avoids_branch_points(wider):
            surface = self.guide.surface
            share = _FINEST_AT_LOGARITHMIC_TAIL if self.guide.tails and surface.logarithmic else _FINEST_AT_THRESHOLD
            finest = _FINEST_AT_BRANCH_POINT if surface.has_sheets else share * self.size
            return Obstacle("branch-point", "the box is too close to a branch point", finest)
        if not (self.guide.jost.doubtful_at_zero and disc.holds(0, 0)) or self._is_regular_at_zero:
            return None
        free = "q may vanish identically" if self.guide.jost.equation.channels == 1 else "a channel may be free"
        detail = f"{free}, which decides whether z = 0 is a pole"
        if self.guide.jost.equation.operator.medium:
            detail = "the Jost function may vanish at z = 0, and in a medium that need not be a pole"
        if self.guide.is_uncertain:
            return Obstacle("uncertain-input", detail, _FINEST_AT_UNCERTAIN_ZERO)
        return Obstacle("precision-limit", detail, _FINEST_AT_FREE_CHANNEL)

    def peeled(self, box: Box, margin: float) -> list[Box]:
        """For a box beside a branch point: its largest slab that can be one cell, and the rest. Empty if none can."""
        if self.guide.tails:
            return []  # A cell's ray grows long as it nears the branch point.
        points = [complex(*point.centre) for point in self._branch_points]
        corner, sides = complex(box.left, box.low), complex(box.width, box.height)

        def is_cell(start: complex, diagonal: complex) -> bool:
            distance = min(abs(start + diagonal / 2 - point) for point in points)
            return margin * abs(diagonal) / 2 < self._approach * distance

        for share in _SLAB_SHARES:
            wide, tall = complex(sides.real * share, sides.imag), complex(sides.real, sides.imag * share)
            for diagonal, across, along in (wide, wide.real, wide.imag), (tall, tall.imag, tall.real):
                for start, place in (corner, share), (corner + (sides - diagonal), 1 - share):
                    if 2 * across > along and is_cell(start, diagonal):
                        return _cut(box, Fraction(place), is_upright=diagonal is wide)
        return []

    @cached_property
    def _branch_points(self) -> list[Box]:
        """With a slow tail, z = 0 is one in every dimension."""
        return self.guide.surface.branch_points() or [Box(*[Fraction(0)] * 4)]

    @cached_property
    def _slow_branch_point(self) -> Obstacle:
        is_energy = self.guide.surface.variable == "energy"
        is_endless = any(map(binds_endlessly, self.guide.tails.values()))
        finest = self.size * (_FINEST_SHARE_IN_ENERGY if is_energy else _FINEST_SHARE_OF_THE_REGION) * (1 + is_endless)
        pairs = [(box, point) for box in self.guide.boxes for point in self._branch_points]
        gaps = [max(box.left - point.right, point.left - box.right, box.low, -box.high) for box, point in pairs]
        if (clearance := min(gaps, default=0)) > 0:
            finest = min(finest, _FINEST_SHARE_OF_A_CLEARANCE * clearance)
        detail = f"{'a threshold' if is_energy else 'z = 0'} is a branch point of a tail slower than an exponential"
        if is_endless:
            detail += ", and the levels of an attractive tail accumulate there"
        return Obstacle("branch-point", detail, finest)

    def is_too_dear(self, place: Guess, sight: Sight) -> bool:
        """Where a region holds a branch point, or a wedge that no ray reaches, its edge is not worth long rays."""
        is_long = any(need.is_dear for need in sight.needs.values())
        if is_long and self.guide.is_slow and self._distance(place) < _DEAR_REACH * self._slow_branch_point.finest:
            return True
        if not ((is_long or sight.is_strained) and self._is_along_cut(place)):
            return False
        return self._holds_wedge or (self.guide.is_slow and sight.is_strained)

    @cached_property
    def _holds_wedge(self) -> bool:
        """Whether the region's lowest point on the negative imaginary axis is out of reach."""
        lowest = min((box.low for box in self.guide.boxes if box.left <= 0 <= box.right), default=0)
        if self.guide.surface.variable == "energy" or lowest >= 0:
            return False
        return (
            self.guide.sight(Guess(Disc(Fraction(0), Fraction(lowest), Fraction(-lowest, 100)), 0), _PROBE_BITS) is None
        )

    def _distance(self, place: Guess) -> float:
        return min(abs(place.disc.point - complex(*point.centre)) for point in self._branch_points)

    def _is_along_cut(self, place: Guess) -> bool:
        return self.guide.is_below_axis(place, _STEEP)

    @cached_property
    def _is_regular_at_zero(self) -> bool:
        """Whether the kernel can prove F(0) != 0, and so gives cells that hold 0."""
        place = Guess(Disc(Fraction(0), Fraction(0), _FINEST_AT_FREE_CHANNEL * self.size), 0)
        try:
            outlook = self.guide.outlook(place, _PROBE_BITS)
            return outlook is not None and self.guide.build(outlook).patch.cell(*place) is not None
        except OutOfReach:
            return False

    def unreached(self, place: Guess, accuracy: int) -> Obstacle:
        """Rays grow long near the limit of their reach, so it is not traced closely."""
        disc = place.disc
        offsets = (0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)
        points = (Disc(disc.re + x * disc.radius, disc.im + y * disc.radius, disc.radius / 100) for x, y in offsets)
        surface = self.guide.surface
        views = (Guess(point, surface.sheet_at(place, (point.re, point.im))) for point in points)
        sights = ((view, self.guide.sight(view, accuracy)) for view in views)
        is_partly_reached = any(sight is not None and not self.is_too_dear(view, sight) for view, sight in sights)
        scales = [fan.scale for fan in self.guide.fans.values()]
        distance = self._distance(place)
        if None in scales:
            finest = max(_FINEST_SHARE_OF_A_RAY * Fraction(distance), _FINEST_SHARE_OF_THE_REGION * self.size)
            if self._is_along_cut(place) and distance > 2 * self._slow_branch_point.finest:
                detail = "it lies too near the cut of a slow tail, the negative imaginary axis of k, for any ray"
            elif distance < 4 * finest:
                return self._slow_branch_point._replace(finest=finest if is_partly_reached else 2 * disc.radius)
            else:
                detail = "no ray of a fair length reaches it, among those on which the slow tail is proved to decay"
        else:
            # The variable changes this much faster than k.
            stretch = disc.radius / Fraction(self.guide.spread(disc.bounds(), place.sheet) or 1)
            finest = min(stretch / max([Fraction(6), *(scale for scale in scales if scale)]), self.size / 4)
            finest = max(finest, _FINEST_SHARE_OF_A_WEDGE * Fraction(distance)) if self._holds_wedge else finest
            detail = (
                "it lies below the strip that the decay allows, and no ray on which q is proved analytic reaches it"
            )
        return Obstacle("out-of-reach", detail, finest if is_partly_reached else 2 * disc.radius)
