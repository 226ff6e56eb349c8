"""The matrices K_n of one operator, for every n and in any dimension."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

from flint import arb

from certres.kernel.coefficients.mesh import Meshes
from certres.kernel.errors import InputError
from certres.kernel.geometry.shapes import Box
from certres.kernel.operator import Operator
from certres.kernel.resolvent.discretisation import Discretisation
from certres.kernel.resolvent.line.blocks import Blocks
from certres.kernel.resolvent.line.cells import Cells, Outline
from certres.kernel.surface import Surface

if TYPE_CHECKING:
    from certres.kernel.resolvent.line.patch import LinePatch


MOST_CELLS = 2**21
MOST_SHARP_CELLS = 2**17
# Cells are bounded in runs. Their number is this many to a radian of the fastest solution, within these limits.
_BLOCKS_PER_RADIAN, _FEWEST_BLOCKS, _MOST_BLOCKS = 6, 32, 1024
# A window's side times the support's length. Beyond it, Taylor models lose too many digits.
_WIDEST_WINDOW = 16
_SHARP_WINDOW = Fraction(5, 2)  # the same, where both bounds of the norm are wanted


def paper_rate(n: int, dimension: int) -> arb:
    """a_n = n^(-1/d)."""
    return 1 / arb(n).root(dimension)


class LineFamily:
    def __init__(self, operator: Operator, meshes: Meshes) -> None:
        if operator.profile is None:
            raise InputError("the resolvent method takes one channel, not a matrix potential")
        self.profile = operator.profile
        self.outline = Outline(self.profile, meshes)
        self._cornered = lru_cache(24)(self.outline.cells)
        self._centred = lru_cache(24)(lambda n: self.outline.cells(n, self._cornered(n).values))
        self._blocks = lru_cache(24)(lambda n, block, centred: Blocks(self.cells(n, centred), block))

    def cells(self, n: int, centred: bool = False) -> Cells:
        return self._centred(n) if centred else self._cornered(n)

    def admits(self, n: int, window: Box) -> bool:
        side = max(window.width, window.height)
        return 0 < self.outline.size(n) <= MOST_CELLS and side * self.span(n) <= _WIDEST_WINDOW

    def proves_nonzero(self, n: int) -> bool:
        return self.cells(n).proves_nonzero()

    def span(self, n: int) -> Fraction:
        """The length of the union of the cells."""
        return Fraction(self.outline.size(n), n)

    def patch(self, n: int, window: Box, power: int = 2, centred: bool = False) -> LinePatch:
        """Upper bounds only, which is all that a certificate needs."""
        from certres.kernel.resolvent.line.patch import LinePatch

        rate = math.sqrt(min(self.outline.height, 1e300)) + float(max(-window.low, window.high))
        count = min(_MOST_BLOCKS, max(_FEWEST_BLOCKS, _BLOCKS_PER_RADIAN * rate * self.outline.length))
        block = 1 << max(0, int(self.outline.size(n) / count).bit_length() - 1)
        return LinePatch(self._blocks(n, block, centred), window, power, self._blocks(n, block, False))

    def at(self, n: int, window: Box) -> Discretisation:
        """Both bounds, for boxes in a window whose sides are at most `reach(n)`."""
        from certres.kernel.resolvent.line.sharp import SharpPatch

        size = self.outline.size(n)
        if size > MOST_SHARP_CELLS:
            raise InputError(
                f"n = {n:,} gives {size:,} cells, which need about {-(-size // 100_000):,} GB of memory; "
                f"the limit is {MOST_SHARP_CELLS:,} cells"
            )
        return SharpPatch(self._blocks(n, 1, False), window)

    def reach(self, n: int) -> Fraction | None:
        return _SHARP_WINDOW / self.span(n)


class SpaceFamily:
    def __init__(self, operator: Operator, surface: Surface) -> None:
        from certres.kernel.resolvent.space import CentredMatrices, SpaceDiscretisation

        self._operator = operator
        self._discretise = lru_cache(4)(lambda n: SpaceDiscretisation(operator, surface, n))
        self.centred = lru_cache(4)(lambda n: CentredMatrices(operator, surface, n))

    @cached_property
    def largest_n(self) -> int:
        from certres.kernel.resolvent.space import largest_n

        return largest_n(self._operator)

    def at(self, n: int, window: Box | None = None) -> Discretisation:
        return self._discretise(n)

    def reach(self, n: int) -> Fraction | None:
        return None


def family_of(operator: Operator, surface: Surface, meshes: Meshes) -> LineFamily | SpaceFamily:
    return LineFamily(operator, meshes) if operator.dimension == 1 else SpaceFamily(operator, surface)
