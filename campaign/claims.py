"""Hold a certificate's claims against the independent Jost function."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import mpmath as mp

from campaign.counting import count_in_box, zeros_near
from campaign.model import Case
from campaign.truth import Digits, Doubles, Jost
from tests.support.closed_forms import number, zeros_in_box, zeros_in_disc

_GUARD_DIGITS = 14
_RECOUNT_DIGITS = 25
_WIDE = 1e-9  # doubles can count round a disc of this radius
_SLOPE_ERROR = 1e-3  # relative, of a derivative in doubles
_DEEPEST_LEVEL = -150  # below every bound state that can be drawn
_HIGHEST_DEGREE = 9  # above R (|z| + sqrt|V|) wherever poles are not listed by l
_UNDER_THRESHOLD = Fraction(1, 1000)
_BESIDE_THRESHOLD = Fraction(1, 10**9)  # F may be singular at the threshold itself.

Side = list[Fraction]


class Unjudged(Exception):
    """The independent function has a zero or a singular point on a contour."""


@dataclass(frozen=True)
class Zero:
    place: complex
    count: int
    sheet: int
    doubt: float  # how far it may be from `place`

    def is_in(self, re: Side, im: Side, sheet: int, margin: float) -> bool:
        x, y = self.place.real, self.place.imag
        return sheet == self.sheet and re[0] - margin <= x <= re[1] + margin and im[0] - margin <= y <= im[1] + margin


def false_claims(case: Case, data: dict[str, Any]) -> Iterator[str]:
    """A sentence for each claim of the certificate's JSON that the independent values contradict."""
    decided = [box for box in data["boxes"] if box["status"] != "undecided"]
    for member in (-1, 1) if case.is_uncertain else (0,):
        least, most = [0] * len(decided), [0] * len(decided)
        waves = [_PartialWave(case, data, degree, member) for degree in _degrees(case, data)]
        if not case.has_partial_waves:
            for pole in data["poles"]:
                if (total := sum(wave.take_share(pole) for wave in waves)) != pole["multiplicity"]:
                    yield f"the disc at {pole['re']}, {pole['im']} holds {total} poles, not {pole['multiplicity']}"
        for wave in waves:
            yield from wave.false_claims()
            for index, box in enumerate(decided):
                for zero in wave.zeros:
                    least[index] += wave.harmonics * zero.count * zero.is_in(*_place(box), -zero.doubt)
                    most[index] += wave.harmonics * zero.count * zero.is_in(*_place(box), zero.doubt)
        for box, low, high in zip(decided, least, most, strict=True):
            if not low <= box.get("count", 0) <= high:
                yield f"the box {box['re']} x {box['im']} has {low} poles, not {box.get('count', 0)}"


def _degrees(case: Case, data: dict[str, Any]) -> list[int | None]:
    """Where the claims are about every l: those that were searched, and two more."""
    if case.dimension == 1 or "channel_momenta" in case.keys:
        return [None]
    if not case.has_partial_waves:
        return list(range(_HIGHEST_DEGREE + 1))
    searched = max(int(box.get("figures", {}).get("channels", 0)) for box in data["boxes"])
    return case.keys.get("angular_momenta") or list(range(searched + 2))


def _place(box: dict[str, Any]) -> tuple[Side, Side, int]:
    return list(map(Fraction, box["re"])), list(map(Fraction, box["im"])), box.get("sheet", 0)


class _PartialWave:
    def __init__(self, case: Case, data: dict[str, Any], degree: int | None, member: int) -> None:
        self.case, self.data, self.variable, self.member = case, data, data["variable"], member
        self.momenta = case.keys.get("channel_momenta") or [degree or 0] * len(case.channels)
        self.poles = [pole for pole in data["poles"] if pole.get("angular_momentum") == degree]
        self.zeros: list[Zero] = []
        self.label = "" if degree is None else f" for l = {degree}"
        d = case.dimension
        self.harmonics = math.comb(degree + d - 1, d - 1) - math.comb(degree + d - 3, d - 1) if degree else 1
        self.limits = case.limits
        corners = [abs(complex(x, y)) for re, im, _ in map(_place, data["boxes"]) for x in re for y in im]
        self.reach = max(corners) if self.variable == "energy" else float(case.kinetic) * max(corners) ** 2
        if case.bound_states:
            self.reach = max(self.reach, -_DEEPEST_LEVEL)
        self.made: dict[tuple[bool, int], Jost] = {}
        self.quick = Jost(case, self.momenta, member, self.reach, Doubles)

    def _jost(self, arithmetic: Any, digits: int = 16) -> Jost:
        if arithmetic is Doubles and self.quick.case == self.case:
            return self.quick  # nothing is cut off, so the digits play no part
        if (key := (arithmetic is Doubles, digits)) not in self.made:
            self.made[key] = Jost(self.case, self.momenta, self.member, self.reach, arithmetic, digits)
        return self.made[key]

    def take_share(self, pole: dict[str, Any]) -> int:
        """Of a disc that is listed without an angular momentum, list the poles that have this one."""
        re, im, radius = (Fraction(pole[key]) for key in ("re", "im", "radius"))
        function = self.quick.near(complex(re, im), self.variable, pole.get("sheet", 0))
        if share := self.harmonics * zeros_in_disc(function, re, im, max(radius, Fraction(_WIDE))):
            self.poles.append(pole | {"multiplicity": share})
        return share

    def false_claims(self) -> Iterator[str]:
        for pole in self.poles:
            if not self._holds_its_zeros(pole):
                yield f"the disc of radius {pole['radius']} at {pole['re']}, {pole['im']} lacks its poles{self.label}"
            elif not self._has_its_kind(pole):
                yield f"the pole at {pole['re']}, {pole['im']} is not of the kind {pole['kind']}"
        for re, im, sheet in self._areas():
            if missed := self._unlisted(re, im, sheet, self.variable, self.zeros):
                yield f"{missed} poles{self.label} are not listed in {[*map(str, re)]} x {[*map(str, im)]}"
        if "bound_states" in self.data and (missed := self._unlisted_levels(self.data["bound_states"])):
            yield f"{missed} bound states{self.label} are not listed"

    def _holds_its_zeros(self, pole: dict[str, Any]) -> bool:
        re, im, radius = (Fraction(pole[key]) for key in ("re", "im", "radius"))
        place, sheet = complex(re, im), pole.get("sheet", 0)
        count, rest = divmod(pole["multiplicity"], self.harmonics)
        self.zeros.append(Zero(place, count, sheet, float(radius) + 1e-12))
        if radius > _WIDE * max(1, abs(place)):
            function = self.quick.near(place, self.variable, sheet)
            if zeros_in_disc(function, re, im, radius) == count:
                if found := zeros_near(function, place, float(radius), count):
                    self.zeros[-1:] = [Zero(zero, 1, sheet, _WIDE) for zero in found]
                return not rest
        digits = _GUARD_DIGITS + len(str(radius.denominator // radius.numerator))
        digits += -digits % 4  # so that more discs share the series
        with mp.workdps(digits):
            function = self._jost(Digits(), digits).near(place, self.variable, sheet)
            if count > 1 or radius > _WIDE:
                return zeros_in_disc(function, re, im, radius) == count and not rest
            centre = number((re, im))
            value, slope = (
                function(centre),
                _slope(self._jost(Doubles, digits).near(place, self.variable, sheet), place),
            )
            if abs(value) >= abs(slope) * number(radius) * (1 - _SLOPE_ERROR):
                slope = (function(centre + number(radius)) - value) / number(radius)
            return abs(value) <= abs(slope) * number(radius) * (1 + 1e-6) and not rest

    def _has_its_kind(self, pole: dict[str, Any]) -> bool:
        if self.variable == "energy" or self.case.dimension % 2 == 0 or "kind" not in pole:
            return True
        re, im, radius = (Fraction(pole[key]) for key in ("re", "im", "radius"))
        return {"bound": im > -radius, "antibound": im < radius and abs(re) <= radius}.get(pole["kind"], im < radius)

    def _areas(self) -> list[tuple[Side, Side, int]]:
        """Where the list is claimed to be whole. Boxes are joined into rectangles that no cut crosses."""
        boxes = self.data["boxes"]
        areas = [_place(box) for box in boxes if box["status"] != "undecided" or box["reason"] == "pole-on-edge"]
        if self.data["complete"]:
            areas = list(map(_place, boxes))
        is_energy = self.variable == "energy"
        cuts = self.limits if is_energy else (), (0,) if not is_energy and self.case.dimension % 2 == 0 else ()
        for along in 0, 1:
            joined: list[Any] = []
            for area in sorted(areas, key=lambda area: (area[2], area[1 - along], area[along])):
                last, start = joined[-1] if joined else None, area[along][0]
                is_beside = last and (last[2], last[1 - along], last[along][1]) == (area[2], area[1 - along], start)
                if is_beside and start not in cuts[along]:
                    joined[-1][along][1] = area[along][1]
                else:
                    joined.append(area)
            areas = joined
        return areas

    def _unlisted(self, re: Side, im: Side, sheet: int, variable: str, zeros: list[Zero]) -> int:
        """The zeros in the box that are left once the listed ones are divided out. mpmath has the last word."""
        anchor = complex(sum(re) / 2, sum(im) / 2)
        near = [zero for zero in zeros if zero.is_in(re, im, sheet, 0.01)]
        length = self._length() * len(self.case.channels)
        if variable == "energy":
            re = [
                side + sign * _BESIDE_THRESHOLD * (side in self.limits) for side, sign in zip(re, (1, -1), strict=True)
            ]
        extent = float(max(re[1] - re[0], im[1] - im[0]))
        pieces = 4 * math.ceil(length * (extent if variable == "wavenumber" else math.sqrt(extent)) / 2)

        def left_over(jost: Jost, count: Any, pieces: int) -> int:
            function = jost.near(anchor, variable, sheet)
            try:
                return count(
                    lambda z: function(z) / math.prod((z - zero.place) ** zero.count for zero in near), re, im, pieces
                )
            except (AssertionError, ZeroDivisionError, ValueError) as error:
                raise Unjudged(f"{[*map(str, re)]} x {[*map(str, im)]}: {error}") from None

        with suppress(Unjudged):  # Doubles may overflow.
            if not left_over(self.quick, count_in_box, pieces):
                return 0
        with mp.workdps(_RECOUNT_DIGITS):
            return left_over(self._jost(Digits(), _RECOUNT_DIGITS), zeros_in_box, 2 * pieces + 4)

    def _length(self) -> float:
        """About how fast log F changes with k. A contour with too few points would miss whole turns."""
        layers, kinetic = self.quick.case.layers, float(self.case.kinetic)
        length, k = float(layers[-1].right - layers[0].left), math.sqrt(self.reach / kinetic)
        for end in (end for end in self.case.ends if end.kind == "harmonic"):
            # Tricomi's function varies like Gamma(k^2 / (4 rate)).
            rate = math.sqrt(abs(complex(*end.height)) / kinetic)
            length += k / (2 * rate) * math.log(2 + k * k / (4 * rate))
        return length

    def _unlisted_levels(self, claim: dict[str, Any]) -> int:
        top = min([*self.limits, *([Fraction(claim["below"])] if "below" in claim else [])]) - _UNDER_THRESHOLD
        levels = self.zeros
        if self.variable == "wavenumber":
            [limit] = self.limits
            upper = [zero for zero in levels if zero.place.imag > 0]
            levels = [Zero(limit + self.case.kinetic * zero.place**2, zero.count, 0, zero.doubt) for zero in upper]
        return self._unlisted([Fraction(_DEEPEST_LEVEL), top], [Fraction(-9), Fraction(9)], 0, "energy", levels)


def _slope(function: Any, place: complex) -> complex:
    """The derivative in doubles, or 0 if two difference quotients disagree about it."""
    step = 1e-5 * min(1, abs(place)) or 1e-5
    first, second = ((function(place + h) - function(place - h)) / (2 * h) for h in (step, 0.3j * step))
    return first if abs(first - second) < abs(first) * _SLOPE_ERROR / 10 else 0
