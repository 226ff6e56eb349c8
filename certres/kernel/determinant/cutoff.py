"""The angular momentum from which on a box holds no pole (proofs/radial-cutoff.md)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from flint import arb

from certres.kernel.arithmetic.exact import precision, real_ball
from certres.kernel.arithmetic.taylor import epsilon
from certres.kernel.closures import Condition
from certres.kernel.coefficients.cache import Cache
from certres.kernel.coefficients.mesh import Mesh
from certres.kernel.coefficients.profile import Profile
from certres.kernel.deadline import checkpoint
from certres.kernel.determinant.exterior import decay_floor
from certres.kernel.determinant.harmonics import bessel_order
from certres.kernel.formula import Formula
from certres.kernel.geometry.shapes import Box, Disc
from certres.kernel.ode.blocks import Jump
from certres.kernel.ode.comparison import DIRICHLET_SLOPE, compared
from certres.kernel.ode.layers import Layers, distance, left_end, right_end, sliced
from certres.kernel.plan import Record, Recorded
from certres.kernel.surface import Surface

_BITS = 96
MODEL_BITS = 16
_CELLS = 48
_FLOORS_KEPT = 256


@dataclass(frozen=True)
class _Cell:
    """Re r^2 q >= floor between the radii, and Re r q has point masses of sum `shell` or more at the outer one."""

    inner: arb
    outer: arb
    floor: arb
    shell: arb


class Cutoff:
    """Proves, for every admitted potential, that all high angular momenta are free of poles in a box."""

    def __init__(
        self,
        profile: Profile,
        dimension: int,
        surface: Surface,
        meshes: tuple[Mesh, ...],
        walls: tuple[Condition | None, Condition | None] = (None, None),
    ) -> None:
        self._inner, self._outer = walls
        self._profile, self._dimension, self._surface, self._meshes = profile, dimension, surface, meshes
        self._cache, self._floors = Cache(), Cache(_FLOORS_KEPT)

    @property
    def _cells(self) -> list[_Cell]:
        def cells() -> list[_Cell]:
            layers = Layers(self._profile, MODEL_BITS, Recorded(Record(meshes=self._meshes)).mesh)
            return list(_merged(_cells(layers, self._inner is not None)))

        return self._cache.get("cells", cells)

    def clears_area(self, first: int, box: Box, sheet: int) -> bool:
        """Whether no angular momentum from `first` on has a pole in the box on this sheet."""
        return all(self.clears(first, part, sheet) for part in self._surface.continuous_parts(box))

    def clears(self, first: int, box: Box, sheet: int) -> bool:
        """Whether the closed box, lifted by its centre, has no pole in angular momenta from `first` on (Theorem R2)."""
        order = bessel_order(self._dimension, first)
        if self._outer is not None:
            with precision(_BITS):
                top = self._surface.energy(Disc(box.right, Fraction(0), Fraction(0)))[0].real
                inside, h = self._growth_floor(real_ball(order), top), self._outer.h
                return inside is not None and (h is None or bool(inside > self._at_wall(h, self._cells[-1].outer)))
        if (wavenumbers := self._surface.wavenumber_boxes(box, sheet)) is None:
            return False
        with precision(_BITS):
            radius = self._cells[-1].outer
            for half, turns in (half for area in wavenumbers for half in self._halves(*area)):
                re, im = max(-half.left, half.right), max(-half.low, half.high)
                far = (real_ball(re) * radius).upper(), (real_ball(im) * radius + epsilon(60)).upper()
                outside = decay_floor(order, *far, turns)
                if outside is None:
                    return False
                key = order, re**2 - max(half.low, -half.high, Fraction(0)) ** 2
                inside = self._floors.get(key, partial(self._growth_floor, *map(real_ball, key)))
                if inside is None or not inside + outside > 0:
                    return False
        return True

    def _halves(self, box: Box, sheet: int) -> Iterator[tuple[Box, int]]:
        """The box's parts in the two half-planes, each with a bound of its half turns from the physical one."""
        zero = Fraction(0)
        below = Box(box.left, box.right, box.low, min(box.high, zero))
        above = Box(box.left, box.right, max(box.low, zero), box.high)
        centred_below = box.centre[1] < 0
        own = 2 * sheet - centred_below
        # Crossing the positive real axis stays on the sheet; crossing the negative one goes the other way round.
        step = 1 if centred_below else -1
        other = max(abs(own + step) if box.right >= 0 else 0, abs(own - step) if box.left < 0 else 0)
        if not self._surface.logarithmic:
            own, other = int(centred_below), int(not centred_below)
        yield below if centred_below else above, abs(own)
        if box.low < 0 < box.high:
            yield above if centred_below else below, other

    def _at_wall(self, h: Formula, radius: arb) -> arb:
        """Re(r phi' / phi) where u' = h u, for phi = r^(d/2 - 1) u."""
        return radius * h.enclose().real + arb(self._dimension) / 2 - 1

    def _growth_floor(self, nu: arb, energy: arb) -> arb | None:
        """A lower bound of Re(r phi' / phi) just outside the support, for orders from nu on and Re z^2 <= energy."""
        slope, energy = None, energy.upper()
        if self._inner is not None:
            h = self._inner.h
            slope = arb(DIRICHLET_SLOPE) if h is None else self._at_wall(h, self._cells[0].inner).lower()
        for cell in self._cells:
            radius = cell.outer if energy > 0 else cell.inner
            level = (nu * nu + cell.floor - radius * radius * energy).lower()
            if slope is None:
                slope = level.sqrt() if level > 0 else None
            else:
                step = compared(slope, level, (cell.outer / cell.inner).log())
                slope = None if step is None else step.slope
            if slope is None:
                return None
            slope = (slope + cell.shell).lower()
        return slope


def _cells(layers: Layers, has_wall: bool) -> list[_Cell]:
    radius = right_end(layers.segments[-1])
    start = left_end(layers.segments[0])
    cells = [_Cell(start, start, arb(0), arb(0))] if has_wall else []  # for a shell at the wall
    for part in layers.path:
        checkpoint()
        if isinstance(part, Jump):
            last = cells[-1]
            cells[-1] = replace(
                last, shell=(last.shell + last.outer * (part.strengths[0][0].real - part.deviation)).lower()
            )
            continue
        for cell in sliced(part, radius / _CELLS):
            inner, outer = left_end(cell) if cells else arb(0), right_end(cell)
            lowest = (cell.poly[0].real - distance(cell, cell.poly[0]) - layers.deviation(cell)).lower()
            weight = inner if lowest > 0 else outer
            cells.append(_Cell(inner, outer, (lowest * weight * (1 if layers.power else weight)).lower(), arb(0)))
    return cells


def _merged(cells: list[_Cell]) -> Iterator[_Cell]:
    """Join neighbours where that loses little, so that a long table costs no more than a formula."""
    joined, radius = cells[0], cells[-1].outer
    ceiling = joined.floor
    for cell in cells[1:]:
        floor, top = joined.floor.min(cell.floor), ceiling.max(cell.floor)
        width = cell.outer - joined.inner
        if joined.shell.is_zero() and width * _CELLS < radius and 8 * (top - floor) * width < cell.outer:
            joined, ceiling = _Cell(joined.inner, cell.outer, floor, cell.shell), top
        else:
            yield joined
            joined, ceiling = cell, cell.floor
    yield joined
