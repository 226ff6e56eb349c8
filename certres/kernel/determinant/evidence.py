"""The determinant method's evidence: where to build models and which discs to count in. It stores no count.

All of it is a hint. docs/evidence.md describes its file format.
"""

from dataclasses import dataclass

from certres.kernel.determinant.partial_waves import Survey
from certres.kernel.geometry.region import Area
from certres.kernel.geometry.shapes import Box, Disc
from certres.kernel.plan import FULL_EFFORT, Effort, Record


@dataclass(frozen=True)
class CellEvidence:
    """A lifted disc to model, with discs within it that hold zeros, and contours that each go round a box."""

    disc: Disc
    sheet: int
    zeros: tuple[Disc, ...] = ()
    contours: tuple[tuple[Disc, Box], ...] = ()
    effort: Effort = FULL_EFFORT


@dataclass(frozen=True)
class PatchEvidence:
    """A disc of λ, the precisions to try in turn, the plan's answers, its cells, and boxes on which F avoids 0."""

    domain: Disc
    bits: tuple[int, ...]
    record: Record
    cells: tuple[CellEvidence, ...] = ()
    cleared: tuple[Area, ...] = ()

    @property
    def size(self) -> int:
        """How many facts it should give."""
        return len(self.cleared) + sum(len(cell.zeros) + len(cell.contours) for cell in self.cells)


@dataclass(frozen=True)
class WaveEvidence:
    """For one Jost function: boxes that need no model, and patches."""

    cleared: tuple[Area, ...] = ()
    patches: tuple[PatchEvidence, ...] = ()


@dataclass(frozen=True)
class DeterminantEvidence:
    """The areas to settle, and an entry for each Jost function in order."""

    areas: tuple[Area, ...]
    survey: Survey
    waves: tuple[WaveEvidence, ...]
