"""Guesses about one Jost function: how fast it varies, where it can be modelled, and on which patches."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from flint import arb

from certres.kernel.arithmetic.exact import MOST_BITS, precision, round_up
from certres.kernel.arithmetic.taylor import moduli
from certres.kernel.coefficients.cache import Cache
from certres.kernel.coefficients.places import compare, rough
from certres.kernel.ends.recessive import ScreenedWave
from certres.kernel.ends.tail import Tail
from certres.kernel.formula import Formula, constant
from certres.kernel.geometry.shapes import Box, Disc
from certres.kernel.jost import Jost, Patch
from certres.kernel.operator import LEFT, RIGHT
from certres.kernel.plan import REAL_AXIS, Direction, Effort, Record, Route, Zone
from certres.kernel.surface import Lifted, Surface, View, Wavenumber, WavenumberSurface
from certres.planning import domains
from certres.planning.middle import flanks_of, probed
from certres.planning.planner import Planner
from certres.planning.rays import fan_of
from certres.planning.routes import Need, legs_for, need_of, route_for, work_of
from certres.work.log import log

_VIEW_BITS = 64
_GLANCE_BITS = 8
_BOX_SHARE = Fraction(3, 5)  # of a cell's radius, by which its box reaches down
_CEILING_ROOM = Fraction(65, 64)
_SIGHTS_KEPT = 4096
_MOST_CANCELLATION = 150.0
_SHORTEST = 1e-40  # A lone spike has no length, and evidence takes no disc beyond 1e100.
_CENTRE_DIGITS = 12


class Guess(NamedTuple):
    """A lifted disc of which nothing is proved."""

    disc: Disc
    sheet: int


class Built(NamedTuple):
    """A patch, with what its evidence needs."""

    patch: Patch
    outlook: "Outlook"
    record: Record


@dataclass(frozen=True)
class Outlook:
    """A patch that would give some cells `accuracy` bits."""

    domain: Disc
    accuracy: int
    bits: int
    routes: dict[int, Route] = field(default_factory=dict)
    zones: dict[int, Zone] = field(default_factory=dict)
    is_folded: bool = False


@dataclass(frozen=True)
class Sight:
    """What one cell needs of each tail. On it k moves by `spread`, is at least `lowest` in Im, and F varies like
    exp(length Im k). On the `screened` sides it has a zone; `is_torn` says that only a part of it would."""

    needs: dict[int, Need]
    spread: float
    lowest: float
    length: float
    screened: tuple[int, ...] = ()
    is_torn: bool = False
    top: float = -math.inf  # of Re λ

    @property
    def is_strained(self) -> bool:
        return self.is_torn or any(need.is_strained for need in self.needs.values())

    @property
    def kind(self) -> tuple[object, ...]:
        """Cells of one kind do well to share a patch."""
        return self.screened, *(need.kind for need in self.needs.values())

    @property
    def way(self) -> tuple[object, ...]:
        """Cells that go one way can share a patch."""
        return self.screened, *(need.way for need in self.needs.values())


class Guide:
    """Raises InputError for a tail that cannot be followed. `boxes`, where cells will lie, set the unit of length."""

    def __init__(self, jost: Jost, boxes: Sequence[Box] = ()) -> None:
        self.jost, self.surface, equation = jost, jost.surface, jost.equation
        self.tails = {side: end for side, end in ((LEFT, jost.left), (RIGHT, jost.right)) if isinstance(end, Tail)}
        self.fans = {side: fan_of(tail, _pace(tail, self.surface, boxes)) for side, tail in self.tails.items()}
        self.boxes, self.is_slow = boxes, any(fan.scale is None for fan in self.fans.values())
        self._ends = jost.left, jost.right
        self.flanks = flanks_of(jost, boxes, {side: fan.edge for side, fan in self.fans.items()})
        start, stop = (
            constant(self.flanks[side].foot.place) if side in self.flanks else self.edge(side) for side in (LEFT, RIGHT)
        )
        self.length, self.is_rough = probed(jost, start, stop)
        self._sights = Cache(_SIGHTS_KEPT)
        self._usual: dict[int, set[Direction]] = {side: set() for side in self.tails}
        self.is_uncertain = equation.operator.is_uncertain
        self.is_inexact = self.is_uncertain or self.is_rough  # More precision does not shrink the models' errors.
        # A model near a branch point needs a term or two for each bit.
        self.is_near_branch_point = any(_is_near(point, boxes) for point in self.surface.branch_points())
        centre = None if self.is_rough else jost.centre
        self._is_folded = centre is not None and compare(centre, stop) <= 0
        # Then `length` holds everywhere.
        self.is_uniform = not (self.tails or self.flanks) and isinstance(self.surface, WavenumberSurface)

    def sight(self, cell: Lifted, accuracy: int) -> Sight | None:
        """None if no ray reaches the cell."""
        if self.is_uniform:
            return Sight({}, float(cell.disc.radius), float(cell.disc.im - _BOX_SHARE * cell.disc.radius), self.length)

        def compute() -> Sight | None:
            with precision(_VIEW_BITS):
                view = self.surface.view(cell.disc, cell.sheet, _VIEW_BITS if self.tails else _GLANCE_BITS)
                return None if view is None else self._seen(view, accuracy)

        return self._sights.get((cell.disc, cell.sheet, accuracy), compute)

    def spread(self, box: Box, sheet: int) -> float:
        """About how far a wavenumber moves from the box's centre to its corners."""
        with precision(_VIEW_BITS):
            view = self.surface.box_view(box, sheet)
            return math.hypot(box.width, box.height) / 2 if view is None else self._spread(view)

    def phase(self, box: Box, sheet: int) -> float:
        """About how far solutions turn between the ends, from the box's centre to its corners."""
        with precision(_VIEW_BITS):
            view = self.surface.box_view(box, sheet) if self.flanks else None
            return self.spread(box, sheet) * (self.length if view is None else self._length_on(view))

    def is_below_axis(self, cell: Lifted, slope: float) -> bool:
        """Whether -Im k exceeds slope |Re k| at the centre, in some channel."""
        return any(-k.disc.im > slope * abs(k.disc.re) for _, k in self._wavenumbers(cell))

    def meets_singular_point(self, cell: Lifted) -> bool:
        """Whether the cell may hold a pole of a tail's series."""
        rates = {side: rough(form[0]) for side, tail in self.tails.items() if (form := tail.exponential_form)}
        for side, k in self._wavenumbers(cell):
            if side in rates:
                nearest = -0.5j * rates[side] * max(1, round(-2 * k.disc.im / rates[side]))
                if abs(k.disc.point - nearest) <= k.disc.radius * _CEILING_ROOM:
                    return True
        return False

    def _wavenumbers(self, cell: Lifted) -> list[tuple[int, Wavenumber]]:
        with precision(_VIEW_BITS):
            view = self.surface.view(cell.disc, cell.sheet)
            return [(side, k) for side, tail in self.tails.items() if view for k in tail.wavenumbers(view)]

    def _spread(self, view: View) -> float:
        if channels := self._open_channels():
            return max(float(view.wavenumber(*channel).disc.radius) for channel in channels)
        centre, radius = (abs(complex(view.energy[k])) for k in (0, 1))
        return min(math.sqrt(radius), radius / max(math.sqrt(centre), _SHORTEST))

    def outlooks(self, cells: Sequence[Lifted], accuracy: int) -> Iterator[tuple[Outlook | None, list[int]]]:
        """Patches for the cells, each with the places of its own in the list. None stands for those out of reach."""
        sights = [self.sight(cell, accuracy) for cell in cells]
        for places in _sharing(sights):
            seen = [sight for place in places if (sight := sights[place])]
            discs = [cells[place].disc for place in places]
            yield self._outlook(self._domain(discs, seen[0]), seen, accuracy) if seen else None, places

    def outlook(self, cell: Lifted, accuracy: int) -> Outlook | None:
        return next(self.outlooks([cell], accuracy))[0]

    def serves(self, outlook: Outlook, sight: Sight) -> bool:
        """Whether a patch's rays and zones would do for a cell."""
        if any(zone.ceiling < sight.top for zone in outlook.zones.values()):
            return False
        return all(need.is_met_by(outlook.routes[side]) for side, need in sight.needs.items())

    def effort(self, outlook: Outlook, cell: Lifted) -> Effort:
        """Only the legs of a patch's rays, and their bits, that this cell of an exactly known potential needs."""
        sight, legs = self.sight(cell, outlook.accuracy), {}
        for side, need in sight.needs.items() if sight else ():
            legs[side] = None if need.series else legs_for(need, outlook.routes[side].step)
        return Effort(legs=(legs.get(LEFT), legs.get(RIGHT)))

    def near_branch_point(self, box: Box, sheet: int, accuracy: int) -> Outlook | None:
        """For `Patch.avoids_zero`, on a box so near a branch point that F is nearly constant between them."""
        if self.is_slow or (self.tails and self.surface.logarithmic):
            return None
        distance = min(max(abs(complex(*at) - centre) for at in box.corners()) for centre, _ in self._near_domains)
        if distance > self._near_reach:
            return None
        with precision(_VIEW_BITS):
            if (view := self.surface.box_view(box, sheet)) is None:
                return None
            own = domains.image(self.surface, view.disc)
            domain = next((one for _, one in self._near_domains if one.contains(own)), None)
            if domain is not None and not (self.tails or self.flanks):
                return Outlook(domain, accuracy, _rounded(accuracy))
            sight = None if domain is None else self._seen(view, accuracy)
            return None if domain is None or sight is None else self._outlook(domain, [sight], accuracy)

    @cached_property
    def _near_domains(self) -> list[tuple[complex, Disc]]:
        """Each branch point, and a disc of λ round it on which |k| times the length is of order 1."""
        radius = 3 * round_up(1 / Fraction(max(self.length, _SHORTEST))) ** 2
        points = [Disc(*point.centre, Fraction(1)) for point in self.surface.branch_points()]
        centres = (round_up(domains.image(self.surface, point).re, _CENTRE_DIGITS) for point in points)
        return [(point.point, Disc(re, Fraction(0), radius)) for point, re in zip(points, centres, strict=True)]

    @cached_property
    def _near_reach(self) -> float:
        """About how far those discs reach in the surface's variable."""
        centre, domain = self._near_domains[0]
        with precision(_VIEW_BITS):
            _, slope, *curvature = self.surface.energy(Disc(Fraction(centre.real), Fraction(0), Fraction(1))).coeffs()
        return math.sqrt(domain.radius / 3) if curvature else float(domain.radius) / 3 / abs(complex(slope))

    def build(self, outlook: Outlook) -> Built:
        """May raise OutOfReach."""
        operator, bits = self.jost.equation.operator, min(outlook.bits, MOST_BITS)
        perturbs = self.is_rough and operator.dimension == 1 and operator.is_symmetric
        log.debug("patch: energies in %s, at %d bits for an accuracy of %d", outlook.domain, bits, outlook.accuracy)
        for side, route in outlook.routes.items():
            log.debug("ray on the %s: %s", "left" if side == LEFT else "right", route)
        planner = Planner(outlook.routes, perturbs, outlook.zones, outlook.is_folded)
        return Built(Patch(self.jost, outlook.domain, bits, planner), outlook, planner.record())

    def _seen(self, view: View, accuracy: int) -> Sight | None:
        discs = [view.wavenumber(*channel).disc for channel in self._open_channels()]
        lowest = min((float(k.im - _BOX_SHARE * k.radius) for k in discs), default=0.0)
        # Below the real axis F is smaller than its terms, so the tails must make up for that.
        bits = accuracy + math.ceil(min(2 * self.length * max(0.0, -lowest), _MOST_CANCELLATION) / math.log(2))
        needs = {}
        for side, tail in self.tails.items():
            if (need := need_of(tail, view, bits, self._usual[side], self.fans[side])) is None:
                return None
            needs[side] = need
            if not need.is_strained:
                self._usual[side].add(need.direction)
        rays = sum(need.varying + need.detour for need in needs.values()) * self.jost.equation.channels
        spread, top, centre = self._spread(view), float(view.highest_energy()), float(view.energy[0].real)
        length = self._length_on(view) + rays
        is_torn = spread * length > 1 and any(centre < flank.highest <= top for flank in self.flanks.values())
        return Sight(needs, spread, lowest, length, self._screened(view), is_torn, top)

    def _screened(self, view: View) -> tuple[int, ...]:
        top, channels = float(view.highest_energy()), range(self.jost.equation.channels)

        def decays(side: int) -> bool:
            return not isinstance(self._ends[side], ScreenedWave) or all(
                view.wavenumber(side, k).decays for k in channels
            )

        return tuple(side for side, flank in self.flanks.items() if decays(side) and top < flank.highest)

    def _length_on(self, view: View) -> float:
        """The length of a free path on which solutions would vary as much as they do between the ends."""
        screened, radius = self._screened(view), float(sum(moduli(view.energy)[1:], arb(0)))
        phase = self._phase_in(screened, complex(view.energy[0]), radius)
        return self._stepped(screened) + phase / max(self._spread(view), 1e-300)

    def _stepped(self, screened: tuple[int, ...]) -> float:
        """`length`, and the barriers that must be crossed to their ends."""
        depths = (flank.depth for side, flank in self.flanks.items() if side not in screened)
        return self.length + self.jost.equation.channels * sum(depths)

    def _phase_in(self, screened: tuple[int, ...], centre: complex, radius: float) -> float:
        phases = (self.flanks[side].phase(centre, radius, _VIEW_BITS) for side in screened)
        return self.jost.equation.channels * sum(phases)

    def _domain(self, discs: list[Disc], sight: Sight) -> Disc:
        is_real = self.surface.real and all(need.direction == REAL_AXIS for need in sight.needs.values())
        return domains.energy_disc(self.surface, discs, is_real)

    def _outlook(self, domain: Disc, sights: list[Sight], accuracy: int) -> Outlook:
        operator, lowest = self.jost.equation.operator, min(sight.lowest for sight in sights)
        screened = sights[0].screened
        length = self._stepped(screened) + max(sum(need.detour for need in sight.needs.values()) for sight in sights)
        thresholds = {rough(operator.limit(*channel)) for channel in self._open_channels()} or {0.0}
        share = 1 / 2 if self._is_folded else 1
        lost = max(domains.lost_bits(domain, t, lowest, share * length) for t in thresholds)
        phase = share * self._phase_in(screened, domain.point, float(domain.radius))
        bits = _rounded(accuracy + lost + 2 * phase / math.log(2))
        top = highest_of(domain)
        zones = {side: self.flanks[side].zone(min(top, self.flanks[side].highest), bits) for side in screened}
        needs = {side: [sight.needs[side] for sight in sights] for side in self.tails}
        routes = {side: route_for(self.tails[side], own, domain, bits) for side, own in needs.items()}
        return Outlook(
            domain, accuracy, bits, routes, {side: zone for side, zone in zones.items() if zone}, self._is_folded
        )

    def _open_channels(self) -> list[tuple[int, int]]:
        sides = (LEFT, RIGHT) if self.jost.equation.operator.dimension == 1 else (RIGHT,)
        return [
            (side, channel)
            for side in sides
            if self.surface.is_open(side)
            for channel in range(self.jost.equation.channels)
        ]

    def edge(self, side: int) -> Formula:
        """Where the core ends."""
        if side in self.flanks and self.flanks[side].end.behind is None:
            return constant(self.flanks[side].foot.place)
        if side not in self.tails:
            edge = self.jost.equation.support[side]
            assert edge is not None
            return edge
        return constant(self.fans[side].edge * (1 if side == RIGHT else -1))


def _sharing(sights: list[Sight | None]) -> list[list[int]]:
    """The places of the cells of each patch. Kinds that go one way are joined where that saves work."""
    kinds: dict[object, dict[int, Sight]] = defaultdict(dict)
    for place, sight in enumerate(sights):
        if sight is not None:
            kinds[sight.kind][place] = sight

    def work(group: dict[int, Sight]) -> float:
        sides = next(iter(group.values())).needs
        return sum(work_of([sight.needs[side] for sight in group.values()]) for side in sides)

    groups: list[dict[int, Sight]] = []
    for kind in kinds.values():
        alike = (one for one in groups if next(iter(one.values())).way == next(iter(kind.values())).way)
        if (group := next((one for one in alike if work(one | kind) < work(one) + work(kind)), None)) is None:
            groups.append(kind)
        else:
            group |= kind
    unreached = [place for place, sight in enumerate(sights) if sight is None]
    return [list(group) for group in groups] + [unreached] * bool(unreached)


def _is_near(point: Box, boxes: Sequence[Box]) -> bool:
    centre = point.centre
    return any(Disc(*centre, max(box.width, box.height) / 4).meets(box) for box in boxes)


def _pace(tail: Tail, surface: Surface, boxes: Sequence[Box]) -> float:
    """About the largest |k| on the boxes."""
    with precision(_VIEW_BITS):
        energies = [complex(surface.energy(Disc(*at, Fraction(1)))[0]) for box in boxes for at in box.corners()]
    return math.sqrt(max((abs(energy - rough(limit)) for energy in energies for limit in tail.limits), default=0))


def highest_of(domain: Disc) -> float:
    """A little above every Re λ of the disc."""
    return float(domain.re + _CEILING_ROOM * domain.radius + abs(domain.re) / 10**12)


def _rounded(bits: float) -> int:
    """Few distinct precisions, so that models of the potential are reused."""
    return 8 * math.ceil(bits / 8)
