"""The resolvent method's evidence: which K_n to try on which boxes. It stores no count and no norm.

All of it is a hint. docs/evidence.md describes its file format.
"""

from dataclasses import dataclass

from certres.kernel.coefficients.mesh import Mesh
from certres.kernel.geometry.shapes import Box, Disc
from certres.kernel.resolvent.neumann import Cuts

METHOD = "resolvent"


@dataclass(frozen=True)
class MatrixChoice:
    """Which K_n to use, and where. On the line a `window` holds the contours, and the norms are those of L^power.

    `order` is that of the criterion, and `centred` says that on the line its cells are centred on the nodes.
    """

    n: int
    sheet: int = 0
    window: Box | None = None
    power: int = 2
    order: int = 1
    centred: bool = False


@dataclass(frozen=True)
class FreeHint:
    """A box on all of which the criterion should hold, for d >= 2."""

    choice: MatrixChoice
    box: Box


@dataclass(frozen=True)
class PoleHint:
    """A hull within a disc. The hull and the square round the disc, each cut as given, should have the same count."""

    choice: MatrixChoice
    hull: Box
    disc: Disc
    hull_cuts: Cuts = ()
    square_cuts: Cuts = ()


@dataclass(frozen=True)
class CountedHint:
    """A contour round a box, which should hold just the poles of the hulls inside it."""

    choice: MatrixChoice
    box: Box
    contour: Box
    cuts: Cuts = ()


@dataclass(frozen=True)
class ResolventEvidence:
    """`meshes` cut q into polynomial segments on the line. On the boxes in `small`, |K| < 1 should hold."""

    meshes: tuple[Mesh, ...] = ()
    small: tuple[Box, ...] = ()
    free: tuple[FreeHint, ...] = ()
    poles: tuple[PoleHint, ...] = ()
    counted: tuple[CountedHint, ...] = ()
