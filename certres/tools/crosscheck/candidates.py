"""A solver's value as a place in the plane of the region, and how its distance from a pole is measured."""

import math
from dataclasses import dataclass
from fractions import Fraction

from flint import acb

from certres.input.problem import Problem
from certres.kernel.arithmetic.exact import complex_ball, interval, lower, midpoint, precision, real_ball, upper
from certres.kernel.check.records import Pole
from certres.kernel.coefficients.places import ball
from certres.kernel.errors import InputError
from certres.kernel.formula import Formula
from certres.kernel.geometry.shapes import Disc
from certres.kernel.surface import Opening
from certres.output.digits import ends
from certres.output.quantities import Interval, enclosed, only_opening, root_of

WAVENUMBER, ENERGY, POSITION_WIDTH = QUANTITIES = ("wavenumber", "energy", "position-width")
ROOTS = {
    "physical": "Re z > 0, or Im z > 0 for a negative energy",
    "lower": "Im z < 0",
    "upper": "Im z > 0",
    "either": "whichever is nearer to a pole",
}
FAR = Fraction(10**120)  # beyond any region, and within the range of floats
_ZERO = Fraction(0)
_OTHER_SHEET = 1  # of a wavenumber that no point of a region in energy has


def modulus(re: Fraction, im: Fraction) -> Interval:
    if not re or not im:
        return abs(re + im), abs(re + im)
    with precision(96):
        size = real_ball(re * re + im * im).sqrt()
        return lower(size), upper(size)


def separation(one: Disc, other: Disc) -> Interval:
    """Bounds on the distance between a point of one disc and a point of the other."""
    low, high = modulus(one.re - other.re, one.im - other.im)
    return max(_ZERO, low - one.radius - other.radius), high + one.radius + other.radius


@dataclass(frozen=True)
class Place:
    """A point w of the region's plane. With `kinetic` it is an energy's root, and distances are in energy.

    See proofs/checking.md, Lemma V1.
    """

    disc: Disc
    sheet: int
    kinetic: Interval | None = None

    @property
    def size(self) -> Interval:
        return separation(self.disc, Disc(_ZERO, _ZERO, _ZERO))

    def distance(self, disc: Disc) -> Interval:
        """Bounds on the distance to each point of the disc."""
        low, high = separation(self.disc, disc)
        if self.kinetic is None:
            return low, high
        least, most = separation(self.disc, Disc(-disc.re, -disc.im, disc.radius))
        return self.kinetic[0] * low * max(low, least), self.kinetic[1] * high * max(high, most)

    def distance_beyond(self, radius: Fraction) -> Fraction:
        """A lower bound of the distance to each z with |z - w| >= radius."""
        if self.kinetic is None:
            return radius
        return self.kinetic[0] * radius * max(radius, 2 * self.size[0] - radius)

    def reach(self, distance: Fraction) -> Fraction:
        """A radius round w that holds every z within that distance."""
        if self.kinetic is None:
            return distance
        square, size = distance / self.kinetic[0], self.size[0]
        with precision(64):
            root = upper(real_ball(square).sqrt())
        return min(root, square / size) if size else root


@dataclass(frozen=True, kw_only=True)
class SquaredPlace(Place):
    """The energy of the wavenumber `root`, for a region in energy. Distances are in wavenumber.

    See proofs/checking.md, Lemma V5.
    """

    root: Disc
    opening: Opening
    coefficient: Formula  # the kinetic one

    def distance(self, disc: Disc) -> Interval:
        bounds, bits = disc.bounds(), _bits(disc.re, disc.im, disc.radius)
        re, im = root_of(self.opening, self.coefficient, (bounds.left, bounds.right), (bounds.low, bounds.high), bits)
        return separation(
            self.root, Disc((re[0] + re[1]) / 2, (im[0] + im[1]) / 2, (re[1] - re[0] + im[1] - im[0]) / 2)
        )

    def distance_beyond(self, radius: Fraction) -> Fraction:
        kinetic, size = self._scales()
        if not radius:
            return _ZERO
        with precision(64):
            square = real_ball(radius / kinetic)
            return max(_ZERO, lower(square / ((real_ball(size * size) + square).sqrt() + real_ball(size))))

    def reach(self, distance: Fraction) -> Fraction:
        kinetic, size = self._scales()
        return kinetic * distance * (distance + 2 * size)

    def _scales(self) -> tuple[Fraction, Fraction]:
        """Upper bounds of the kinetic coefficient and of |root|."""
        return enclosed(self.coefficient, 64)[1], modulus(self.root.re, self.root.im)[1]


def _bits(*numbers: Fraction) -> int:
    return 192 + max(max(one.numerator.bit_length(), one.denominator.bit_length()) for one in numbers)


def _disc_round(value: acb) -> Disc:
    return Disc(midpoint(value.real), midpoint(value.imag), upper(value.real.rad() + value.imag.rad()))


@dataclass(frozen=True)
class Candidate:
    """The wavenumber or energy re + i im. It has several places if its root or its sheet is left open."""

    re: Fraction
    im: Fraction
    tolerance: Fraction
    places: tuple[Place, ...]
    angular_momentum: int | None = None

    def point(self, near: Pole | None) -> complex:
        """The place that is nearest to the pole, rounded to floating point."""
        points = [place.disc.point if place.size[1] <= FAR else complex(math.inf) for place in self.places]
        return points[0] if near is None else min(points, key=lambda point: abs(point - near.z))


@dataclass(frozen=True)
class Convention:
    """What a list of values means. `right_half` says that it leaves out Re z < 0."""

    quantity: str
    root: str
    right_half: bool
    sheets: tuple[int, ...]
    problem: Problem

    @property
    def takes_roots(self) -> bool:
        """Whether the values are energies, and the region one of wavenumbers."""
        return self.quantity != WAVENUMBER and self.problem.variable == WAVENUMBER

    def candidate(
        self, re: Fraction, im: Fraction, tolerance: Fraction, sheet: int | None, angular_momentum: int | None
    ) -> Candidate:
        """For positions and widths, `im` is the width."""
        sheets = self.sheets if sheet is None else (sheet,)
        im = -im / 2 if self.quantity == POSITION_WIDTH else im
        if self.takes_roots:
            places = self._roots(re, im, tolerance, sheets)
        elif self.quantity == WAVENUMBER and self.problem.variable == ENERGY:
            places = [self._squared(re, im, tolerance)]
        else:
            places = [Place(Disc(re, im, _ZERO), on) for on in sheets]
        return Candidate(re, im, tolerance, tuple(places), angular_momentum)

    def _roots(self, re: Fraction, im: Fraction, tolerance: Fraction, sheets: tuple[int, ...]) -> list[Place]:
        bits = _bits(re, im, tolerance)
        low, high = enclosed(self.problem.thresholds.origin, bits)
        with precision(bits):
            kinetic = self.problem.kinetic.enclose().real
            root = _disc_round((acb(interval(re - high, re - low), real_ball(im)) / kinetic).sqrt())
        discs = self._chosen(root, on_negative_axis=re < low and abs(im) <= tolerance)
        return [Place(disc, on, ends(kinetic)) for disc in discs for on in sheets]

    def _squared(self, re: Fraction, im: Fraction, tolerance: Fraction) -> Place:
        if (opening := only_opening(self.problem)) is None:
            raise InputError(
                "the problem's ends and channels have no wavenumber in common: "
                "give the values as energies, or as positions and widths"
            )
        kinetic = self.problem.thresholds.kinetic
        with precision(_bits(re, im, tolerance)):
            disc = _disc_round(complex_ball(re * re - im * im, 2 * re * im) * ball(kinetic) + ball(opening.threshold))
        leading = re if disc.re >= opening.cut else im
        is_on_sheet = leading <= 0 if opening.flipped else leading >= 0
        return SquaredPlace(
            disc, 0 if is_on_sheet else _OTHER_SHEET, root=Disc(re, im, _ZERO), opening=opening, coefficient=kinetic
        )

    def _chosen(self, principal: Disc, on_negative_axis: bool) -> list[Disc]:
        opposite = Disc(-principal.re, -principal.im, principal.radius)
        if self.root == "either":
            return [principal, opposite]
        if self.root == "lower":
            return [opposite if principal.im > 0 else principal]
        if self.root == "upper" or on_negative_axis:
            return [opposite if principal.im < 0 else principal]
        return [principal]

    def expects(self, pole: Pole, real: bool) -> bool:
        """Whether a full list under this convention would have the pole."""
        if self.problem.variable == ENERGY:
            return True
        box = pole.disc.bounds()
        if self.right_half and box.right < 0:
            return False
        if self.quantity == WAVENUMBER:
            return True
        # For real q the mirror image of a resonance has the conjugate energy, which nobody lists.
        if self.quantity == POSITION_WIDTH and real and box.right < 0:
            return False
        if self.root == "physical":
            return box.right >= 0 and pole.kind != "antibound"
        return self.root == "either" or (box.low <= 0 if self.root == "lower" else box.high >= 0)

    def words(self) -> str:
        half = " The list leaves out Re z < 0." * (self.right_half and self.problem.variable == WAVENUMBER)
        if self.quantity == WAVENUMBER:
            return f"The values are read as wavenumbers z.{half}"
        meaning = "energies E" if self.quantity == ENERGY else "positions and widths, E = position - i width/2"
        if not self.takes_roots:
            return f"The values are read as {meaning}, on the sheet of the region."
        return f"The values are read as {meaning}; distances are in energy. The root z is: {ROOTS[self.root]}.{half}"
