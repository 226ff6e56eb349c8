"""The region of a problem, from its normal form."""

import math
from collections.abc import Callable
from fractions import Fraction

from flint import arb

from certres.input import limits
from certres.input.problem.normal_form import Data
from certres.input.problem.scope import Scope
from certres.input.problem.thresholds import Thresholds
from certres.kernel.arithmetic.exact import decimal_exponent, lower, precision, real_ball, to_text, upper
from certres.kernel.coefficients.places import ball, compare
from certres.kernel.errors import InputError
from certres.kernel.formula import Formula
from certres.kernel.geometry.region import Region
from certres.kernel.geometry.shapes import Box
from certres.kernel.geometry.tiling import Strips, Tiles, first_tiles
from certres.kernel.operator import Operator
from certres.kernel.surface import EnergySurface, Opening, Surface, WavenumberSurface
from certres.kernel.surface.wavenumbers import is_logarithmic

_UNIT = Fraction(1, 10**15)
_THINNEST = Fraction(1, 10**9)  # A side of length 0 is widened by this share of the other, each way.
_SCALED_TILES = 10_000  # at most, once the unit tiles are too many
_ENERGY_DIGITS = 15


def build_surface(given: Data, operator: Operator, thresholds: Thresholds) -> Surface:
    symmetry = operator.is_real, operator.is_self_adjoint, is_logarithmic(operator.dimension)
    if "energy" not in given:
        if len(thresholds.distinct) == 1:
            return WavenumberSurface(*symmetry)
        if "re" in given or "tiles" in given:
            cause = "several thresholds" if thresholds.distinct else "no open end"
            raise InputError(
                f"the problem has {cause}, so it has no one wavenumber: give the region as 'energy' and 'width'"
            )
    by_ends = operator.dimension == 1 and operator.channels == 1
    flipped, sides = given.get("flipped", []), thresholds.sides
    for number in flipped:
        if number > (2 if by_ends else operator.channels) or not (
            sides[number - 1] if by_ends else thresholds.distinct
        ):
            meaning = "1 is the left end and 2 the right" if by_ends else "channels are numbered from 1"
            raise InputError(f"'flipped' names {number}, but the problem has no such open channel; {meaning}")
    left, right = (
        tuple(Opening(t, (side if by_ends else channel) + 1 in flipped) for channel, t in enumerate(own))
        for side, own in enumerate(sides)
    )
    return EnergySurface(*symmetry, thresholds.origin, thresholds.kinetic, (left, right))


def build_region(given: Data, scope: Scope, surface: Surface) -> tuple[Region | None, list[str]]:
    """With a note if a side had length 0."""
    sheets = tuple(given.get("sheets", (0,)))
    if isinstance(surface, EnergySurface):
        return _energy_region(given, scope, surface) if "energy" in given else (None, [])
    if "tiles" in given:
        limits.require(given["tiles"] * len(sheets), limits.TILES, "tiles in the region")
        return Region(tuple(first_tiles(given["tiles"])), sheets), []
    if "re" not in given:
        return None, []
    box, notes = _with_area(Box(*_side(given["re"], "re", scope), *_side(given["im"], "im", scope)), "re", "im")
    tiles = Tiles()
    if tiles.count(box) * len(sheets) > limits.TILES:
        while tiles.count(box) * len(sheets) > max(_SCALED_TILES, 4 * len(sheets)):
            tiles = Tiles(10 * tiles.side)
    return Region((box,), sheets, tiles), notes


def _energy_region(given: Data, scope: Scope, surface: EnergySurface) -> tuple[Region, list[str]]:
    left, right = _side(given["energy"], "energy", scope)
    narrowest, widest = _side(given["width"], "width", scope) if "width" in given else (Fraction(0), right - left)
    box, notes = _with_area(Box(left, right, -widest / 2, -narrowest / 2), "energy", "width")
    return Region((box,), (0,), Strips(max(box.width, box.height), tuple(surface.cuts))), notes


def _with_area(box: Box, across: str, up: str) -> tuple[Box, list[str]]:
    """Boxes cannot cover a segment, so it becomes a very thin rectangle. The sides were given by these keys."""
    if box.left != box.right and box.low != box.high:
        return box, []
    if not (longest := max(box.width, box.height)):
        raise InputError("the region is a single point; give it a length in one direction at least")
    reach = Fraction(10) ** decimal_exponent(_THINNEST * longest)
    x, y, key = (0, reach, up) if box.width else (reach, 0, across)
    note = f"The region's '{key}' has length 0, so it is widened by {to_text(reach * (1 + (key == 'width')))} each way."
    return Box(box.left - x, box.right + x, box.low - y, box.high + y), [note]


def _side(texts: list[str], key: str, scope: Scope) -> tuple[Fraction, Fraction]:
    what, is_energy = f"the region's '{key}'", key in ("energy", "width")
    low, high = (scope.certain(text, what) if is_energy else scope.place(text, what) for text in texts)
    if low.is_uncertain or high.is_uncertain:
        raise InputError(f"{what} cannot depend on an interval parameter")
    if compare(low, high) > 0:
        raise InputError(f"{what} must be [from, to] with from <= to")
    unit = _UNIT
    if is_energy:
        with precision(64):
            size = abs(ball(low)).max(abs(ball(high)))
            if not (size < limits.ENERGY and (size.is_zero() or size * limits.ENERGY > 1)):
                raise InputError(f"{what} must be of a size between {1 / limits.ENERGY:.0e} and {limits.ENERGY:.0e}")
            unit = Fraction(10) ** (decimal_exponent(upper(size) or Fraction(1)) - _ENERGY_DIGITS)
    return _outward(low, unit, lambda x: math.floor(lower(x))), _outward(high, unit, lambda x: math.ceil(upper(x)))


def _outward(end: Formula, unit: Fraction, to_integer: Callable[[arb], int]) -> Fraction:
    exact = end.exact()
    if exact is not None:
        return exact
    with precision(256):
        # The margin keeps the exponent of a value such as exp(-1e9) out of the exact arithmetic.
        scaled = ball(end) / real_ball(unit) + arb(0, 2.0**-100)
        return to_integer(scaled) * unit
