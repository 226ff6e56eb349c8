"""Exclusion by Neumann's series, and counts by the theorem of Gohberg and Sigal. Proofs: proofs/resolvent.md."""

import math
from abc import ABC, abstractmethod
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from flint import arb

from certres.kernel.arithmetic.dense import float_above, float_below
from certres.kernel.arithmetic.exact import precision, round_up, to_text, upper
from certres.kernel.deadline import checkpoint
from certres.kernel.geometry.shapes import Box
from certres.kernel.geometry.sheets import Point
from certres.kernel.resolvent.discretisation import Bounds, Discretisation
from certres.kernel.resolvent.family import paper_rate
from certres.kernel.surface import Surface

# Products closer to 1 than this are refused, so that the rounded figures of a box still prove its claim.
MARGIN = 0.99
SIDES = 4

Edge = tuple[Point, Point]
Cuts = tuple[Fraction, ...]
"""Places on a rectangle's boundary: k + s is the share s of side k, counterclockwise from the lower left corner."""


class NeumannBounds(NamedTuple):
    """|K - K_n P_n| <= error and max(1, |(I + K_n)^-1|) <= norm, on a box or on a contour's hardest piece.

    `poles` is the number in the box or inside the contour, or None if that is not proved. Where the proof is of second
    order, `criterion` takes the place of error times norm (Theorem RW6 or RL17).
    """

    error: float
    norm: float
    poles: int | None = None
    criterion: float | None = None

    @classmethod
    def failed(cls) -> "NeumannBounds":
        return cls(math.inf, math.inf)

    @property
    def product(self) -> float:
        return self.error * self.norm if self.criterion is None else self.criterion

    def figures(self, n: int, dimension: int) -> dict[str, str | int]:
        with precision(64):
            rate = paper_rate(n, dimension)
            a_n = Fraction(1, n) if dimension == 1 else round_up(upper(rate), 6)
            constant = round_up(upper(arb(self.error) / rate), 4)
        figures: dict[str, str | int] = {"n": n, "a_n": to_text(a_n), "C": to_text(constant)}
        figures["norm_bound"] = figure_text(self.norm)
        return figures if self.criterion is None else figures | {"criterion": figure_text(self.criterion)}


def figure_text(bound: float) -> str:
    return to_text(round_up(Fraction(bound), 4))


def true_norm(epsilon: float, discrete: Bounds) -> Bounds:
    """Enclose |(I + K)^-1|, given epsilon >= |K - K_n P_n| and an enclosure of |(I + K_n)^-1| (Theorem RM1).

    It is at least max(1, 1/(1/rho + epsilon)), and at most 1/(1/rho - epsilon) where that is positive.
    """
    low, high = max(1.0, discrete.lower), rho(discrete)
    with precision(64):
        least = float_below(1 / (1 / arb(low) + arb(epsilon))) if epsilon < math.inf and low < math.inf else 1.0
        room = 1 / arb(high) - arb(epsilon) if high < math.inf and epsilon < math.inf else arb(0)
        return Bounds(max(1.0, least), float_above(1 / room) if room > 0 else math.inf)


def exclude(matrices: Discretisation, surface: Surface, box: Box, sheet: int) -> NeumannBounds:
    """The closed box holds no pole if epsilon rho < 1 on each of its continuous parts (Theorem RM1)."""
    parts = surface.continuous_parts(box)
    epsilon = max(matrices.error_bound(part, sheet) for part in parts)
    if not epsilon < MARGIN:
        return NeumannBounds(epsilon, 1.0)
    norm = max(rho(matrices.inverse_norm(part, sheet, MARGIN / epsilon)) for part in parts)
    return NeumannBounds(epsilon, norm, 0 if epsilon * norm < MARGIN else None)


class Counter(ABC):
    """Counts with one K_n, within the window if there is one. It remembers what it has tried.

    A contour is lifted by its centre, which lies on the sheet.
    """

    def __init__(self, surface: Surface, sheet: int = 0, window: Box | None = None) -> None:
        self.surface, self.sheet, self.window = surface, sheet, window
        self._counts: dict[tuple[Box, Cuts], NeumannBounds] = {}

    def admits(self, contour: Box) -> bool:
        """Whether the rectangle lies in the window, clear of branch points."""
        in_window = self.window is None or self.window.contains(contour)
        return contour.area > 0 and in_window and self.surface.avoids_branch_points(contour)

    def count(self, contour: Box, cuts: Cuts = ()) -> NeumannBounds:
        """If the criterion holds on each edge, the poles inside number the winding of det(I + K_n)."""
        if not self.admits(contour):
            return NeumannBounds.failed()
        if (contour, cuts) not in self._counts:
            places = sorted({*map(Fraction, range(SIDES + 1)), *(cut for cut in cuts if 0 < cut < SIDES)})
            self._counts[contour, cuts] = self._count(contour, [edge_of(contour, *ends) for ends in pairwise(places)])
        return self._counts[contour, cuts]

    @abstractmethod
    def exclude(self, box: Box) -> NeumannBounds:
        """If the criterion holds on each continuous part of the closed box, it has no pole."""

    @abstractmethod
    def _count(self, contour: Box, edges: list[Edge]) -> NeumannBounds: ...


class ContourCounter(Counter):
    """The first-order criterion, epsilon rho < 1 (Theorems RM1 and RM2).

    For d = 1 and a contour round 0 the count is one more: the number of zeros of z det(I + K) (Theorem RM3).
    """

    def __init__(self, matrices: Discretisation, surface: Surface, sheet: int = 0, window: Box | None = None) -> None:
        super().__init__(surface, sheet, window)
        self.matrices = matrices
        self._edges: dict[Edge, tuple[NeumannBounds, arb | None]] = {}

    def admits(self, contour: Box) -> bool:
        return super().admits(contour) and not self.surface.meets_cut(contour)

    def exclude(self, box: Box) -> NeumannBounds:
        return exclude(self.matrices, self.surface, box, self.sheet)

    def _count(self, contour: Box, edges: list[Edge]) -> NeumannBounds:
        on_line = self.matrices.dimension == 1
        if on_line:
            # One epsilon for all edges makes the figures hold on the whole contour.
            epsilon = max(self.matrices.error_bound(segment_of(edge)) for edge in edges)
            tried = [self._try(edge, epsilon) for edge in edges]
        else:
            tried = list(map(self.along, edges))
        worst = max((bounds for bounds, _ in tried), key=lambda bounds: bounds.product)
        if on_line:
            worst = worst._replace(norm=max(bounds.norm for bounds, _ in tried))
        turns: list[arb] = [turn for _, turn in tried if turn is not None]
        with precision(64):
            winding = (sum(turns, arb(0)) / (2 * arb.pi())).unique_fmpz() if len(turns) == len(tried) else None
        return worst if winding is None else worst._replace(poles=int(winding) + (on_line and contour.holds(0, 0)))

    def along(self, edge: Edge) -> tuple[NeumannBounds, arb | None]:
        """The bounds on an edge, and the change of arg det(I + K_n) along it: None unless epsilon rho < 1."""
        if edge not in self._edges:
            self._edges[edge] = self._try(edge, self.matrices.error_bound(segment_of(edge), self.sheet))
        return self._edges[edge]

    def _try(self, edge: Edge, epsilon: float) -> tuple[NeumannBounds, arb | None]:
        checkpoint()
        if not epsilon < MARGIN:
            return NeumannBounds(epsilon, 1.0), None
        norm = rho(self.matrices.inverse_norm(segment_of(edge), self.sheet, MARGIN / epsilon))
        return NeumannBounds(epsilon, norm), self.matrices.turning(
            *edge, self.sheet
        ) if epsilon * norm < MARGIN else None


def rho(discrete: Bounds) -> float:
    """max(1, upper), in a form that cannot pass over a NaN."""
    return max(1.0, discrete.upper) if discrete.upper < math.inf else math.inf


def edge_of(contour: Box, start: Fraction, end: Fraction) -> Edge:
    """The edge between two places of one side."""
    side, corners = math.floor(start), contour.corners()
    (x0, y0), (x1, y1) = corners[side], corners[(side + 1) % SIDES]
    first, last = ((x0 + (x1 - x0) * (place - side), y0 + (y1 - y0) * (place - side)) for place in (start, end))
    return first, last


def segment_of(edge: Edge) -> Box:
    (left, right), (low, high) = (sorted(pair) for pair in zip(*edge, strict=True))
    return Box(left, right, low, high)
