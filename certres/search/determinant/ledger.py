"""What a search has had proved of one Jost function, and where, so that it can be written down as evidence."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from certres.kernel.check.findings import Gap
from certres.kernel.determinant.completeness import Facts
from certres.kernel.determinant.evidence import CellEvidence, PatchEvidence, WaveEvidence
from certres.kernel.determinant.partial_waves import Cleared
from certres.kernel.geometry.shapes import Box, Disc
from certres.kernel.jost import Cell
from certres.kernel.plan import FULL_EFFORT, Effort, Record
from certres.kernel.zeros import Count
from certres.planning.guide import Built, Guess

_FEWEST_BITS = 16


@dataclass(frozen=True, eq=False)
class Source:
    """A patch, without its balls."""

    domain: Disc
    accuracy: int
    bits: int
    record: Record

    @classmethod
    def of(cls, built: Built) -> "Source":
        return cls(built.outlook.domain, built.outlook.accuracy, built.patch.bits, built.record)


class Site(NamedTuple):
    """Where a fact was proved. `spare_bits` is a guess at how much less precision would also do."""

    source: Source
    cell: Guess | None = None
    spare_bits: int = 0
    effort: Effort = FULL_EFFORT


@dataclass
class Ledger:
    facts: Facts = field(default_factory=Facts)
    gaps: list[Gap] = field(default_factory=list)
    sites: dict[Count | Cleared, Site] = field(default_factory=dict)

    def enter(self, count: Count, source: Source, cell: Cell, spare_bits: int = 0) -> Count:
        self.sites[count] = Site(source, Guess(cell.disc, cell.sheet), spare_bits, cell.effort)
        return count

    def extend(self, other: "Ledger") -> None:
        self.facts.extend(other.facts)
        self.gaps += other.gaps
        self.sites |= other.sites

    def evidence(self) -> WaveEvidence:
        cells: dict[Source, dict[tuple[Guess, Effort], list[tuple[Disc, Box | None]]]] = defaultdict(
            lambda: defaultdict(list)
        )
        cleared: dict[Source | None, list[tuple[Box, int]]] = defaultdict(list)
        spare: dict[Source, int] = {}
        for count, box in [*((zero, None) for zero in self.facts.zeros), *self.facts.contours]:
            source, cell, spare_bits, effort = self.sites[count]
            assert cell is not None
            cells[source][cell, effort].append((count.disc, box))
            spare[source] = min(spare.get(source, spare_bits), spare_bits)
        for one in self.facts.cleared:
            cleared[self.sites[one].source if one in self.sites else None].append((one.box, one.sheet))
        patches = [
            PatchEvidence(
                source.domain,
                _precisions(source.bits, spare.get(source, 0)),
                source.record,
                tuple(_cell_evidence(*cell, discs) for cell, discs in cells[source].items()),
                tuple(cleared[source]),
            )
            for source in dict.fromkeys([*cells, *filter(None, cleared)])
        ]
        return WaveEvidence(tuple(cleared[None]), tuple(patches))


def _cell_evidence(cell: Guess, effort: Effort, discs: list[tuple[Disc, Box | None]]) -> CellEvidence:
    zeros = tuple(disc for disc, box in discs if box is None)
    return CellEvidence(*cell, zeros, tuple((disc, box) for disc, box in discs if box is not None), effort)


def _precisions(bits: int, spare: int) -> tuple[int, ...]:
    """The least precision that should do, and then the one that is known to."""
    fewer = max(_FEWEST_BITS, 8 * math.ceil((bits - spare) / 8))
    return (fewer, bits) if fewer < bits else (bits,)
