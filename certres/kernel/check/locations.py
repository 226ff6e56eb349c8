"""Where the poles of enclosures can lie, sheet by sheet and tile by tile. See proofs/marking.md, Lemma K2."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from certres.kernel.check.findings import Enclosure
from certres.kernel.geometry.shapes import Box, Disc
from certres.kernel.operator import Question
from certres.kernel.surface import Lifted, SheetPart, Surface


def _enters(disc: Disc, box: Box) -> bool:
    """Whether the box reaches inside the disc's circle, or holds the disc."""
    re, im = min(max(disc.re, box.left), box.right), min(max(disc.im, box.low), box.high)
    return (re - disc.re) ** 2 + (im - disc.im) ** 2 < disc.radius**2 or box.holds(disc.re, disc.im)


def crosses_edge(question: Question, lifted: Lifted) -> bool:
    """Whether some point of the disc is outside the region."""
    disc, region, bounds = lifted.disc, question.region, lifted.disc.bounds()
    if any(part.sheet not in region.sheets for part in question.surface.parts(disc, bounds, lifted.sheet)):
        return True
    return any(_enters(disc, rest) for rest in bounds.without(region.boxes))


@dataclass(eq=False, slots=True)
class Location:
    """An enclosure's poles lie in these parts.

    A doubtful location may hold poles that another counts too, or poles of angular momenta that were not asked for.
    """

    surface: Surface
    enclosure: Enclosure
    parts: list[SheetPart]
    doubtful: bool = False

    @property
    def kind(self) -> str | None:
        """The kind that all the enclosure's poles are proved to have (Theorem SF4)."""
        one = self.enclosure
        return self.surface.kind(one.disc, one.hull, one.sheet, one.multiplicity)

    def may_meet(self, box: Box, sheet: int) -> bool:
        for part in self.parts:
            if part.sheet == sheet and part.meets(box):
                return box.contains(part.box) or self.enclosure.disc.meets(box)
        return False

    def lies_in(self, box: Box, sheet: int) -> bool:
        return len(self.parts) == 1 and self.parts[0].sheet == sheet and box.contains(self.parts[0].box)

    def lies_in_disc(self, lifted: Lifted) -> bool:
        """Whether every pole of the enclosure is in the disc."""
        disc, sheet = lifted.disc, lifted.sheet
        if not (disc.contains(self.enclosure.disc) or disc.contains(self.enclosure.hull)):
            return False
        return all(part in self.surface.parts(disc, part.box, sheet) for part in self.parts)

    def may_meet_disc(self, lifted: Lifted) -> bool:
        disc, sheet = lifted.disc, lifted.sheet
        if not (disc.meets(self.enclosure.disc) and disc.meets(self.enclosure.hull)):
            return False
        return any(self.may_meet(part.box, part.sheet) for part in self.surface.parts(disc, disc.bounds(), sheet))


def count_range(locations: Iterable[Location], box: Box, sheet: int) -> tuple[int, int]:
    """Bounds on how many of the locations' poles are in the closed box."""
    least = most = 0
    for location in locations:
        if location.lies_in(box, sheet):
            least += 0 if location.doubtful else location.enclosure.multiplicity
            most += location.enclosure.multiplicity
        elif location.may_meet(box, sheet):
            most += location.enclosure.multiplicity
    return least, most


class Locator:
    """The locations of enclosures, found by (sheet, tile number)."""

    def __init__(self, question: Question, enclosures: Iterable[Enclosure]) -> None:
        surface, region, channels = question.surface, question.region, question.angular_momenta
        self._tiles, self.bounds = region.tiles, region.bounds()
        self.locations = []
        for one in enclosures:
            wanted = channels is None or one.angular_momentum in channels
            if wanted or one.angular_momentum is None:
                self.locations.append(Location(surface, one, surface.parts(one.disc, one.hull, one.sheet), not wanted))
        self.by_tile: dict[tuple[int, int], list[Location]] = {}
        self._index()
        if repeated := self._find_repeats():
            self.locations = [location for location in self.locations if location not in repeated]
            self._index()
        areas = region.areas()
        self.in_region = [location for location in self.locations if any(location.may_meet(*area) for area in areas)]

    def near(self, parts: Iterable[SheetPart]) -> list[Location]:
        """Every location that may meet the parts within the region's bounds, and maybe a few more."""
        keys = [(part.sheet, tile) for part in parts for tile in self._tiles.met(part.box, self.bounds)]
        return list(dict.fromkeys(location for key in keys for location in self.by_tile.get(key, ())))

    def _index(self) -> None:
        self.by_tile = {}
        for location in self.locations:
            for part in location.parts:
                for tile in self._tiles.met(part.box, self.bounds):
                    self.by_tile.setdefault((part.sheet, tile), []).append(location)

    def _find_repeats(self) -> set[Location]:
        """Mark the locations that may count a pole twice, and return those that only repeat a narrower one."""
        repeated: set[Location] = set()
        clashes = []
        for locations in self.by_tile.values():
            for pair in _comparable(locations):
                narrow, wide = sorted(pair, key=lambda location: location.enclosure.disc.radius)
                inner, outer = narrow.enclosure, wide.enclosure
                if not narrow.may_meet_disc(outer):
                    continue
                inside = narrow.lies_in_disc(outer)
                same_channel = inner.angular_momentum == outer.angular_momentum
                if inside and same_channel and inner.multiplicity == outer.multiplicity:
                    repeated.add(wide)
                elif inside or not same_channel or inner.method != outer.method:
                    clashes.append((narrow, wide))
        repeated |= _split_finer([pair for pair in clashes if repeated.isdisjoint(pair)])
        for narrow, wide in clashes:
            wide.doubtful |= narrow not in repeated
        return repeated


def _split_finer(clashes: list[tuple[Location, Location]]) -> set[Location]:
    """The wide locations without a channel, all of whose poles the narrower ones of another method count."""
    inside: dict[tuple[Location, str, bool], set[Location]] = {}
    wider = {wide for _, wide in clashes}
    for narrow, wide in clashes:
        inner, outer = narrow.enclosure, wide.enclosure
        is_other = outer.angular_momentum is None and inner.method != outer.method
        if is_other and narrow not in wider and narrow.lies_in_disc(outer):
            inside.setdefault((wide, inner.method, inner.angular_momentum is None), set()).add(narrow)
    return {
        wide
        for (wide, _, _), parts in inside.items()
        if sum(part.enclosure.multiplicity for part in parts) == wide.enclosure.multiplicity
    }


def rivals(locations: Iterable[Location]) -> Iterator[tuple[Location, Location]]:
    """The pairs that may share a pole, inside the region or outside it."""
    for first, second in _comparable(locations):
        one, other = first.enclosure, second.enclosure
        proved_apart = (one.method, one.angular_momentum) == (other.method, other.angular_momentum)
        if not proved_apart and first.may_meet_disc(other):
            yield first, second


def _comparable(locations: Iterable[Location]) -> Iterator[tuple[Location, Location]]:
    """The pairs whose hulls meet and whose channels may have a pole in common. Every tile orders a pair alike."""
    reaching: list[Location] = []
    for location in sorted(locations, key=lambda location: location.enclosure.hull.left):
        hull, channel = location.enclosure.hull, location.enclosure.angular_momentum
        reaching = [other for other in reaching if other.enclosure.hull.right >= hull.left]
        for other in reaching:
            alike = channel is None or other.enclosure.angular_momentum in (None, channel)
            if alike and hull.meets(other.enclosure.hull):
                yield other, location
        reaching.append(location)
