"""The choices that a proof needs and does not make: meshes, steps and rays.

The kernel asks a `Plan` for each, and is sound whatever it answers. A search answers by guessing and keeps a `Record`;
`verify` answers from that record, so it searches for nothing. docs/evidence.md describes the record's file format.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

from flint import arb

from certres.kernel.arithmetic.exact import MOST_BITS
from certres.kernel.coefficients.mesh import Mesh
from certres.kernel.coefficients.segments import Segment
from certres.kernel.errors import OutOfReach
from certres.kernel.formula import Formula
from certres.kernel.ode.blocks import Block
from certres.kernel.ode.energies import Energies
from certres.kernel.ode.layers import Layers

Direction = tuple[Fraction, Fraction]  # a unit vector with rational parts
REAL_AXIS: Direction = (Fraction(1), Fraction(0))
MOST_STEPS = 10**6
Choice = TypeVar("Choice")


@dataclass(frozen=True)
class Route:
    """The way to infinity: along the real axis to origin + apex, and then along a ray in `direction`.

    The ray has a leg of length `step` for each entry of `extra_bits`, by which the leg's precision exceeds the
    patch's. Then it is cut. The first `perturbed` legs are treated as the rest of an uncertain potential is.
    With `is_split` the ray carries only the long-range part of q. With `terms` it has no legs: a series of that many
    terms gives the data at the vertex, from a bound of q that holds `step` further in.
    """

    origin: Fraction
    apex: Fraction
    direction: Direction
    step: Fraction
    extra_bits: tuple[int, ...]
    perturbed: int = 0
    is_split: bool = False
    terms: int = 0


@dataclass(frozen=True)
class Zone:
    """Places that lead inwards from an end, through a barrier for Re λ <= `ceiling` (Theorem W3).

    Cells lie between neighbours. Cell number `guard` bounds the slopes, and only those after it are stepped through.
    In an uneven zone the channels grow at different rates.
    """

    ceiling: Fraction
    places: tuple[Fraction, ...]
    guard: int
    is_uneven: bool = False


@dataclass(frozen=True)
class Effort:
    """One cell uses at most `bits` of its patch's precision. On a side with `legs`, it cuts the ray after as many legs
    as that has entries, and uses at most those bits on each."""

    bits: int = MOST_BITS
    legs: tuple[tuple[int, ...] | None, tuple[int, ...] | None] = (None, None)


FULL_EFFORT = Effort()


class Plan(ABC):
    """With `is_rough`, the remainders of q's models count as a perturbation (Theorem U1), as uncertainty does.

    With `is_folded`, only the right half of an even potential is stepped through (Theorem J3).
    """

    is_rough: bool
    is_folded: bool

    @abstractmethod
    def mesh(self, formula: Formula, variable: str, left: Formula, right: Formula, bits: int) -> Mesh:
        """Where to cut a formula into polynomial segments."""

    @abstractmethod
    def steps(self, block: Block, energies: Energies) -> int:
        """Into how many equal series steps to cut a block."""

    @abstractmethod
    def grades(self, block: Block) -> int:
        """Into how many parts, in geometric progression, to cut a block before 1/r is modelled on it."""

    @abstractmethod
    def divisions(self, block: Block, power: int) -> int:
        """Into how many equal parts to cut a block before its p is raised to a power. It is asked again for each."""

    @abstractmethod
    def parts(self, block: Block, energies: Energies, length: arb) -> int:
        """Into how many equal parts to cut a block of a perturbed path of that length."""

    @abstractmethod
    def stretch(self, parts: list[Block], first: int, energies: Energies, length: arb) -> int:
        """How many of the parts, from `first` on, make one stretch of Theorem U2."""

    @abstractmethod
    def series_share(self, segment: Segment, power: int, nu: arb, energies: Energies) -> Fraction:
        """How much of the segment at r = 0 the Frobenius series covers."""

    @abstractmethod
    def slope_share(self, block: Block, power: int, orders: tuple[Fraction, ...], energies: Energies) -> Fraction:
        """How much of the block of r^power q at r = 0 the series of the slope matrix covers (Theorem O1)."""

    @abstractmethod
    def barrier(self, layers: Layers, nu: arb, energies: Energies, needed: bool) -> Fraction:
        """How many segments, and what share of the next, lie under the centrifugal barrier (Theorem R6)."""

    @abstractmethod
    def flattened(self, shell: Callable[[int], arb], most: int, negligible: arb) -> int:
        """How many segments under the barrier to replace by a constant, which is worth `shell` of their number."""

    @abstractmethod
    def route(self, side: int, energies: Energies) -> Route:
        """The way to infinity on that side."""

    @abstractmethod
    def zone(self, side: int) -> Zone | None:
        """Where to start within a barrier on that side; None to start at the end itself."""


@dataclass(frozen=True)
class Record:
    """A plan's answers, each kind in the order in which the kernel asked."""

    is_rough: bool = False
    meshes: tuple[Mesh, ...] = ()
    counts: tuple[int, ...] = ()
    shares: tuple[Fraction, ...] = ()
    routes: tuple[Route, ...] = ()
    zones: tuple[Zone | None, Zone | None] = (None, None)  # for each side
    is_folded: bool = False


class Recorded(Plan):
    """Answers from a record, once."""

    def __init__(self, record: Record) -> None:
        self.is_rough, self.is_folded = record.is_rough, record.is_folded
        self._meshes, self._counts = iter(record.meshes), iter(record.counts)
        self._shares, self._routes = iter(record.shares), iter(record.routes)
        self._zones = record.zones

    def mesh(self, formula: Formula, variable: str, left: Formula, right: Formula, bits: int) -> Mesh:
        return _next(self._meshes)

    def steps(self, block: Block, energies: Energies) -> int:
        return _next(self._counts)

    def grades(self, block: Block) -> int:
        return _next(self._counts)

    def divisions(self, block: Block, power: int) -> int:
        return _next(self._counts)

    def parts(self, block: Block, energies: Energies, length: arb) -> int:
        return _next(self._counts)

    def stretch(self, parts: list[Block], first: int, energies: Energies, length: arb) -> int:
        return _next(self._counts)

    def series_share(self, segment: Segment, power: int, nu: arb, energies: Energies) -> Fraction:
        return _next(self._shares)

    def slope_share(self, block: Block, power: int, orders: tuple[Fraction, ...], energies: Energies) -> Fraction:
        return _next(self._shares)

    def barrier(self, layers: Layers, nu: arb, energies: Energies, needed: bool) -> Fraction:
        return _next(self._shares)

    def flattened(self, shell: Callable[[int], arb], most: int, negligible: arb) -> int:
        return _next(self._counts)

    def route(self, side: int, energies: Energies) -> Route:
        return _next(self._routes)

    def zone(self, side: int) -> Zone | None:
        return self._zones[side]


def _next(answers: Iterator[Choice]) -> Choice:
    for answer in answers:
        return answer
    raise OutOfReach("the evidence lacks a mesh, a step or a ray")


def checked_count(count: int) -> int:
    """A number of parts that a plan gave. With none, a piece of the path would be skipped."""
    if not 1 <= count <= MOST_STEPS:
        raise OutOfReach("solutions vary too fast: a patch would need over a million steps")
    return count


def is_unit(vector: Direction) -> bool:
    return vector[0] ** 2 + vector[1] ** 2 == 1
