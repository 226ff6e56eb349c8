"""The plane of the energy E, cut straight down from each threshold (proofs/surface.md).

On sheet 0, arg(E - t) lies in [-pi/2, 3 pi/2) for every threshold t. Other sheets are reached only by the part of a
disc that lies across a cut: their number has, in base 16, a digit for the turns round each threshold.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property, partial, reduce
from itertools import pairwise
from typing import NamedTuple

from flint import acb, acb_poly, arb, ctx

from certres.kernel.arithmetic.exact import (
    complex_ball,
    lower,
    midpoint,
    precision,
    real_ball,
    round_down,
    round_up,
    upper,
)
from certres.kernel.arithmetic.taylor import TaylorModel, epsilon
from certres.kernel.coefficients.places import ball
from certres.kernel.errors import InputError
from certres.kernel.formula import Formula
from certres.kernel.formula.memory import remembered
from certres.kernel.geometry.region import Area
from certres.kernel.geometry.shapes import Box, Disc
from certres.kernel.geometry.sheets import Point
from certres.kernel.surface.base import SheetPart, Surface
from certres.kernel.surface.view import View, Wavenumber, box_logarithm, coordinate, disc_round

_ZERO = Fraction(0)
_BASE = 16
_MOST_TURNS = 2
_CUT_DIGITS = 40
_BOUND_BITS = 64
_NEAREST_APPROACH = 0.75  # of an analytic view to a threshold, as its radius over the distance


class Opening(NamedTuple):
    """A channel at an open end, where k^2 = (E - threshold) / kinetic. With `flipped`, arg k is less by pi."""

    threshold: Formula
    flipped: bool = False

    @property
    def cut(self) -> Fraction:
        return _enclosed(self.threshold).left


@dataclass(frozen=True)
class EnergySurface(Surface):
    """E = origin + kinetic λ. `openings` has each side's channels, and is empty for a side without an open end."""

    variable = "energy"
    origin: Formula
    kinetic: Formula
    openings: tuple[tuple[Opening, ...], tuple[Opening, ...]]

    @property
    def has_sheets(self) -> bool:
        return False

    @property
    def is_mirrored(self) -> bool:
        return False

    @property
    def has_one_wavenumber(self) -> bool:
        return len(self._all) == 1

    @property
    def has_equal_sides(self) -> bool:
        return self.openings[0] == self.openings[1]

    @cached_property
    def cuts(self) -> list[Fraction]:
        """Re E on each cut, in order. That of an irrational threshold is rounded down to 40 digits."""
        return [point.left for point in self._points]

    def is_open(self, side: int) -> bool:
        return bool(self.openings[side])

    def branch_points(self) -> list[Box]:
        return self._points

    def meets_cut(self, box: Box) -> bool:
        return box.low < 0 and any(box.left <= cut <= box.right for cut in self.cuts)

    def sheet_reached(self, start: Point, sheet: int, end: Point) -> int:
        (x0, y0), (x1, y1) = start, end
        for number, cut in enumerate(self.cuts):
            if (x0 < cut) != (x1 < cut) and y0 + (y1 - y0) * (cut - x0) / (x1 - x0) < 0:
                sheet += _BASE**number if x0 < cut else -(_BASE**number)
        return sheet

    def continuous_parts(self, box: Box) -> list[Box]:
        """A box on either side of a cut speaks of its own side."""
        inner = [cut for cut in self.cuts if box.left < cut < box.right and box.low < 0]
        return [replace(box, left=left, right=right) for left, right in pairwise([box.left, *inner, box.right])]

    def parts(self, disc: Disc, box: Box, sheet: int) -> list[SheetPart]:
        """A disc that avoids the thresholds meets the line of a cut on the cut only if its centre is below the axis."""
        crossed = [cut for cut in self.cuts if abs(cut - disc.re) <= disc.radius and disc.im < 0]
        if not crossed:
            return [SheetPart(box, sheet)]
        parts = []
        for left, right in pairwise([min(box.left, crossed[0] - 1), *crossed, max(box.right, crossed[-1] + 1)]):
            if left <= box.right and box.left <= right:
                own = sheet + sum(
                    _BASE**number * ((cut <= left) - (cut <= disc.re))
                    for number, cut in enumerate(self.cuts)
                    if cut in crossed
                )
                parts.append(SheetPart(replace(box, left=max(left, box.left), right=min(right, box.right)), own))
        return parts

    def hull(self, disc: Disc, sheet: int, zeros: int) -> Box:
        """Below every threshold, eigenvalues are real, and so is the lone zero of a symmetric disc (Theorem SF6)."""
        bounds, flips = disc.bounds(), any(opening.flipped for opening in self._all)
        if sheet or not self._is_below(bounds) or abs(disc.im) > disc.radius:
            return bounds
        is_symmetric = self.real and not disc.im and not (flips and self.logarithmic)
        is_real = (self.self_adjoint and not flips) or (is_symmetric and zeros == 1)
        return replace(bounds, low=_ZERO, high=_ZERO) if is_real else bounds

    def kind(self, disc: Disc, hull: Box, sheet: int, multiplicity: int) -> str | None:
        """Bound if every wave decays. Otherwise antibound if every k is imaginary, and a resonance if one is not."""
        if any(part.sheet for part in self.parts(disc, hull, sheet)):
            return None
        signs = [self._side_of_k(opening, hull) for opening in self._all]
        if all(sign == 1 for sign in signs):
            return "bound"
        is_above = any(point.right < hull.left for point in self._points)
        if -1 in signs and (hull.low > 0 or hull.high < 0 or is_above):
            return "resonance"
        return "antibound" if -1 in signs and hull.low == hull.high == 0 and self._is_below(hull) else None

    def energy(self, disc: Disc) -> acb_poly:
        return (coordinate(disc) - ball(self.origin)) * acb(1 / ball(self.kinetic))

    def view(self, disc: Disc, sheet: int, bits: int = 0) -> View | None:
        is_far = not self._near(disc) and self.avoids_branch_points(disc)
        return self._view(disc, sheet, None, bits) if is_far else None

    def box_view(self, box: Box, sheet: int) -> View | None:
        return self._view(disc_round(box), sheet, box) if box.area else None

    def wavenumber_boxes(self, box: Box, sheet: int) -> list[Area] | None:
        """|Re k| and |Im k| are sqrt((|y| +- Re y) / 2) for y = k^2, so they are monotonic in Re y and in |Im y|."""
        if sheet or not self.has_one_wavenumber or len(self.continuous_parts(box)) > 1:
            return None
        threshold, flipped = self._all[0]
        point = _enclosed(threshold)
        with precision(_BOUND_BITS):

            def part(re: Fraction, im: Fraction, sign: int) -> arb:
                return ((abs(complex_ball(re, im)) + sign * real_ball(re)) / 2 / ball(self.kinetic)).nonnegative_part()

            left, right = box.left - point.right, box.right - point.left
            nearest, farthest = max(box.low, -box.high, _ZERO), max(-box.low, box.high)
            a, b = (upper(part(re, farthest, sign).upper().sqrt()) for re, sign in ((right, 1), (left, -1)))
            least = max(_ZERO, lower(part(right, nearest, -1).lower().max(arb(0)).sqrt()))
        is_right = box.centre[0] >= point.left
        above = [Box(-a, a, least, b)] if box.high >= 0 or not is_right else []
        below = [Box(_ZERO, a, -b, -least)] if box.low < 0 and is_right else []
        if not flipped:
            return [(one, 0) for one in above + below]
        turned = [Box(-one.right, -one.left, -one.high, -one.low) for one in above + below]
        return [(one, -1 if self.logarithmic and one.low >= 0 else 0) for one in turned]

    def is_off_spectrum(self, box: Box, sheet: int, has_flux: bool) -> bool:
        if sheet or any(opening.flipped for opening in self._all):
            return False
        is_open = bool(self._points) and all(point.right < box.left for point in self._points)
        return box.low > 0 or (box.high < 0 and self._is_below(box)) or (has_flux and is_open and box.low == 0)

    @cached_property
    def _all(self) -> list[Opening]:
        return list(dict.fromkeys(self.openings[0] + self.openings[1]))

    @cached_property
    def _points(self) -> list[Box]:
        return sorted({_enclosed(opening.threshold) for opening in self._all})

    def _is_below(self, box: Box) -> bool:
        return all(box.right < point.left for point in self._points)

    def _side_of_k(self, opening: Opening, box: Box) -> int | None:
        """1 if k lies in the physical half-plane, and -1 if it does not."""
        if opening.flipped and self.logarithmic:
            return -1  # arg k < 0. Below -pi the Hankel function grows, although Im k > 0.
        point = _enclosed(opening.threshold)
        sign = 1 if box.low > 0 or box.right < point.left else -1 if box.high < 0 and box.left > point.right else None
        return sign and (-sign if opening.flipped else sign)

    def _near(self, disc: Disc) -> set[Formula]:
        """The thresholds that are not proved far enough from the disc for a series of their k."""
        centre, reach = disc.centre(), real_ball(disc.radius) / arb(_NEAREST_APPROACH)
        return {one.threshold for one in self._all if not reach < abs(centre - ball(one.threshold))}

    def _view(self, disc: Disc, sheet: int, box: Box | None, bits: int = 0) -> View | None:
        turns, rest = {}, sheet
        for point in self._points:
            rest, digit = divmod(rest + _BASE // 2, _BASE)
            turns[point] = digit - _BASE // 2
        if rest or any(abs(count) > _MOST_TURNS for count in turns.values()):
            return None
        if box is not None and not self.logarithmic and (view := self._view_by_root(box, turns)):
            return view
        wavenumber = cache(partial(self._wavenumber, disc, box, turns, ctx.prec, bits or ctx.prec))
        return View(disc, self.energy(disc), lambda side, channel: wavenumber(self.openings[side][channel]))

    def _view_by_root(self, box: Box, turns: dict[Box, int]) -> View | None:
        """Beside one threshold t, its own k = r w is the variable, and E = t + kinetic r^2 w^2 (Lemma SF5)."""
        near, bits = self._near(disc_round(box)), ctx.prec
        if len(near) != 1:
            return None
        t, kinetic = near.pop(), ball(self.kinetic)
        farthest = reduce(arb.max, (abs(complex_ball(*corner) - ball(t)) for corner in box.corners()))
        r = round_up(upper((farthest / kinetic).upper().sqrt()))
        square, w = real_ball(r * r), acb_poly([0, 1])

        def of(opening: Opening) -> Wavenumber | None:
            if opening.threshold == t:
                return Wavenumber(Disc(_ZERO, _ZERO, r), 0, arb.nan(), TaylorModel(-w) if opening.flipped else None)
            y0 = (ball(t) - ball(opening.threshold)) / kinetic
            if not square < abs(y0) * arb(_NEAREST_APPROACH):
                return None
            k = _root(acb_poly([y0, square]), bool(y0 > 0), turns[_enclosed(opening.threshold)] - opening.flipped, bits)
            return replace(k, inner=k.inner and k.inner.composed(w * w))

        ks = {opening: k for opening in self._all if (k := of(opening))}
        disc = Disc(_enclosed(t).left, _ZERO, round_up(upper(kinetic * square) + _enclosed(t).width))
        energy = acb_poly([(ball(t) - ball(self.origin)) / kinetic, 0, square])
        view = View(disc, energy, lambda side, channel: ks[self.openings[side][channel]])
        return view if len(ks) == len(self._all) else None

    def _wavenumber(
        self, disc: Disc, box: Box | None, turns: dict[Box, int], working: int, bits: int, opening: Opening
    ) -> Wavenumber:
        point = _enclosed(opening.threshold)
        half_turns = turns[point] - opening.flipped  # of k
        with precision(working):
            y = (coordinate(disc) - ball(opening.threshold)) * acb(1 / ball(self.kinetic))
            if box is None or not (opening.threshold in self._near(disc) or disc.meets(point)):
                return _root(y, disc.re >= point.left, half_turns, bits)
            reach = Disc(_ZERO, _ZERO, round_up(upper((abs(y[0]) + abs(y[1])).upper().sqrt())))
            enclosures = None
            if self.logarithmic and not box.meets(point):
                shifted = replace(box, left=box.left - point.right, right=box.right - point.left)
                # The centre's principal argument is short by a turn in the third quadrant.
                is_third = shifted.centre[0] < 0 and shifted.centre[1] < 0
                if point.width == 0 or abs(shifted.centre[0]) > point.width:
                    logarithm = box_logarithm(shifted, half_turns + is_third) - ball(self.kinetic).log()
                    enclosures = logarithm / 2, shifted.ball() / ball(self.kinetic)
            return Wavenumber(reach, 0, arb.nan(), TaylorModel(acb_poly([]), 1), enclosures)


@remembered(256)
def _enclosed(threshold: Formula) -> Box:
    if (exact := threshold.exact()) is not None:
        return Box(exact, exact, _ZERO, _ZERO)
    with precision(4 * _CUT_DIGITS + _BOUND_BITS):
        value = ball(threshold)
        # The cut starts from the segment's left end, so a wide one would move it.
        if not value.rad() * 10**_CUT_DIGITS <= value.abs_lower():
            raise InputError(f"a threshold cannot be evaluated to {_CUT_DIGITS} digits: write it in a simpler form")
        return Box(round_down(lower(value), _CUT_DIGITS), round_up(upper(value), _CUT_DIGITS), _ZERO, _ZERO)


def _root(y: acb_poly, is_right: bool, half_turns: int, bits: int) -> Wavenumber:
    """k = k0 sqrt(1 + rho w) for k^2 = y0 (1 + rho w). The binomial terms fall at least like |rho|^n (Lemma SF5).

    Without turns, k0 is sqrt(y0) right of the cut and i sqrt(-y0) left of it.
    """
    root = y[0].sqrt() if is_right else (-y[0]).sqrt()
    angle = root.arg() + arb.pi() * (2 * half_turns + (not is_right)) / 2
    k0, rho = root * (1 if is_right else acb(0, 1)) * (-1) ** (half_turns % 2), y[1] / y[0]
    centre, term, goal = k0.mid(), k0 * rho / 2, k0.abs_upper() * epsilon(bits)
    terms = [k0 - centre]
    for n in range(2, 4 * bits):
        if not abs(term) > goal:
            break
        terms.append(term)
        term *= rho * (3 - 2 * n) / (2 * n)
    offset = TaylorModel(acb_poly(terms), abs(term) / (1 - abs(rho)))
    disc = Disc(midpoint(centre.real), midpoint(centre.imag), round_up(upper(offset.bound()), 4))
    turns = ((angle - centre.arg()) / (2 * arb.pi()) + arb(0, 0.25)).unique_fmpz()
    assert turns is not None, "the two arguments differ by whole turns, up to rounding"
    return Wavenumber(disc, int(turns), angle, offset * (1 / real_ball(disc.radius)))
