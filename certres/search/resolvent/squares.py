"""Enclosing a cluster of poles for d >= 2: a hull, a disc round it, and the square round that."""

import math
from dataclasses import replace
from fractions import Fraction

from certres.kernel.arithmetic.exact import decimal_exponent, precision, real_ball, round_to_place, round_up, upper
from certres.kernel.geometry.region import Region
from certres.kernel.geometry.shapes import Box, Disc
from certres.kernel.resolvent.evidence import MatrixChoice, PoleHint
from certres.kernel.surface import Surface
from certres.search.resolvent.edges import EDGES_A_CONTOUR, HOPEFUL, Rungs
from certres.search.resolvent.effort import Allowance
from certres.search.resolvent.guesses import Guesser

_SECONDS = 300
# The square lies sqrt(2) times further out than the hull, and should be as far again from any other pole.
_ROOM_OVER_MARGIN = 2.5
_BRANCH_ROOM_OVER_MARGIN = 1.9
_N_FOR_A_TILE = 2  # To keep a hull within its tile, n may grow to this many times what would do without.
_BELOW_THE_CUT = Fraction(1, 1000)
_CLUSTER = 0.35  # Poles nearer than this share of the unit go into one disc.


class SquareEncloser:
    """`unit` is the scale on which K_n varies with z. The further a contour is from the poles, the smaller its n."""

    def __init__(self, rungs: Rungs, surface: Surface, region: Region, unit: float) -> None:
        self._rungs, self._surface, self._region, self._unit = rungs, surface, region, unit
        self._allowance = Allowance(_SECONDS, 3 / 4)

    def cluster(self, z: complex, poles: list[complex]) -> list[complex]:
        members = [z]
        for member in members:
            members += [one for one in poles if one not in members and abs(one - member) < _CLUSTER * self._unit]
        return members

    def enclose(self, cluster: list[complex], others: list[complex], n: int, sheet: int) -> PoleHint | None:
        """A hull within one tile decides its box. Failing that, one across the edges still lists the poles.

        The cluster's first pole lies on the sheet, and the other points are lifted from it.
        """
        rungs, allowance, least, start = self._rungs, self._allowance, float(n), cluster[0]
        across: tuple[MatrixChoice, Box] | None = None
        while (rung := rungs.at_least(least)) and rung <= self._largest_affordable():
            if across is not None and rung > _N_FOR_A_TILE * across[0].n:
                break
            guesser = Guesser(rungs.family.centred(rung), start, sheet, self._unit)
            cluster = [z for z in map(guesser.settle, cluster) if z is not None]
            allowance.spend(guesser.solves * rungs.seconds(rung) / 3)
            if not cluster or (hull := self._hull(cluster, others)) is None:
                break
            inner = self._within_tile(hull, cluster, guesser.sheet_of(cluster[0])) or hull
            choice, wide = (
                MatrixChoice(rung, guesser.sheet_of(complex(*one.centre)), order=2) for one in (inner, hull)
            )
            if (worst := self._probe(choice, inner, cluster, others)) < HOPEFUL:
                if not isinstance(proved := self._prove(choice, inner), float):
                    return proved
                worst = proved
            if across is None and inner != hull and self._probe(wide, hull, cluster, others) < HOPEFUL:
                across = wide, hull
            least = rungs.after(rung, worst)
            if rung < (affordable := self._largest_affordable()) < least < 2 * rung:
                least = affordable
        return last if across is not None and not isinstance(last := self._prove(*across), float) else None

    def _largest_affordable(self) -> int:
        rungs = self._rungs
        return max(
            (n for n in rungs.sizes if self._allowance.covers(2 * EDGES_A_CONTOUR * rungs.seconds(n))), default=0
        )

    def _probe(self, choice: MatrixChoice, hull: Box, cluster: list[complex], others: list[complex]) -> float:
        worst = self._rungs.probe(choice, hull, cluster, self._allowance)
        if not worst < HOPEFUL:
            return worst
        return max(worst, self._rungs.probe(choice, _round_box(hull).bounds(), others, self._allowance))

    def _prove(self, choice: MatrixChoice, hull: Box) -> PoleHint | float | None:
        """The hint if it is proved, the criterion if a larger n may help, and else None."""
        disc, prover = _round_box(hull), self._rungs.prover
        if (counter := prover.counter(choice)) is None or not counter.admits(disc.bounds()):
            return None
        if not isinstance(inner := self._rungs.cut(choice, hull, self._allowance), tuple):
            return float(inner)
        if not isinstance(outer := self._rungs.cut(choice, disc.bounds(), self._allowance), tuple):
            return float(outer)
        hint = PoleHint(choice, hull, disc, inner, outer)
        return hint if prover.enclose(hint) else None

    def _hull(self, cluster: list[complex], others: list[complex]) -> Box | None:
        rooms = [_distance(z - other) / _ROOM_OVER_MARGIN for z in cluster for other in others]
        if self._surface.has_sheets:
            rooms += [_distance(z) / _BRANCH_ROOM_OVER_MARGIN for z in cluster]
        margin = min([max(0.5, self._unit / 2), *rooms])
        if not margin > 1e-6 * self._unit:
            return None
        place = decimal_exponent(Fraction(margin)) - 1
        xs, ys = [z.real for z in cluster], [z.imag for z in cluster]
        left, right, low, high = (
            round_to_place(Fraction(side), place)
            for side in (min(xs) - margin, max(xs) + margin, min(ys) - margin, max(ys) + margin)
        )
        if abs(left + right) < margin / 4:  # A symmetric disc shows that a lone pole is on the axis.
            left, right = (left - right) / 2, (right - left) / 2
        return Box(left, right, low, high)

    def _within_tile(self, hull: Box, cluster: list[complex], sheet: int) -> Box | None:
        areas = [hull.clipped(area) for area, on in self._region.areas() if on == sheet and area.overlaps(hull)]
        parts = (part for area in areas for _, part in self._region.tiles.cut(area))
        inner = next((part for part in parts if all(holds(part, z) for z in cluster)), None)
        # A hull that reaches the cut from below would leave the sheet.
        if inner is not None and inner.high == 0 and self._surface.meets_cut(inner):
            return replace(inner, high=-round_up(inner.height * _BELOW_THE_CUT, 1))
        return inner


def holds(box: Box, z: complex, margin: float = 0) -> bool:
    return box.left - margin <= z.real <= box.right + margin and box.low - margin <= z.imag <= box.high + margin


def _distance(z: complex) -> float:
    return max(abs(z.real), abs(z.imag))


def _round_box(box: Box) -> Disc:
    """A disc with short decimals that holds the box."""
    place = math.floor(math.log10(max(box.width, box.height))) - 3
    x, y = (round_to_place(part, place) for part in box.centre)
    square = max(x - box.left, box.right - x) ** 2 + max(y - box.low, box.high - y) ** 2
    with precision(64):
        return Disc(x, y, round_up(upper(real_ball(square).sqrt()), 3))
