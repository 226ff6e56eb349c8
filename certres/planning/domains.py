"""Discs of λ that hold given cells, and guesses at the precision that they cost."""

import cmath
import math
from fractions import Fraction

from flint import arb

from certres.kernel.arithmetic.exact import decimal_exponent, midpoint, precision, round_up, upper
from certres.kernel.arithmetic.taylor import moduli
from certres.kernel.geometry.shapes import Disc
from certres.kernel.geometry.tiling import hull
from certres.kernel.surface import Surface

_MARGIN = 1.02
_REAL_CENTRE_COST = 2.5  # A real centre makes the series real, which is worth a disc this many times wider.
_MOST_GROWTH = 150.0  # Far down the function is usually large again; a failed attempt asks for more.


def image(surface: Surface, disc: Disc) -> Disc:
    """About the least disc round λ(centre) that holds the λ of a disc."""
    depth = max(0, decimal_exponent((abs(disc.re) + abs(disc.im)) / disc.radius + 1))
    with precision(96 + 4 * depth):
        energy = surface.energy(disc)
        radius = sum(moduli(energy)[1:], arb(0)) + energy[0].rad()
        return Disc(midpoint(energy[0].real), midpoint(energy[0].imag), upper(radius))


def energy_disc(surface: Surface, discs: list[Disc], prefer_real: bool) -> Disc:
    """A disc that holds the λ of these discs, with a real centre if that costs little."""
    images = [image(surface, disc) for disc in discs]
    bounds = hull([one.bounds() for one in images])
    unit = Fraction(10) ** (decimal_exponent(bounds.width) - 3)
    re, im = (round(part / unit) * unit for part in bounds.centre)
    # Offsets in units of the size keep tiny discs within floating point.
    offsets = [(complex((s.re - re) / unit, (s.im - im) / unit), float(s.radius / unit)) for s in images]

    def reach(shift: complex) -> float:
        return max(abs(offset - shift) + radius for offset, radius in offsets)

    shift = 0j
    if prefer_real and abs(im) < 2 * bounds.width:
        width = float(bounds.width / unit)
        on_axis = min((complex(round(width * k / 16), -im / unit) for k in range(-8, 9)), key=reach)
        shift = on_axis if reach(on_axis) < _REAL_CENTRE_COST * reach(0) else 0j
    radius = round_up(Fraction(_MARGIN * reach(shift)) * unit, 3)
    return Disc(re + int(shift.real) * unit, im + int(shift.imag) * unit, radius)


def rim_of(domain: Disc) -> list[complex]:
    centre, radius = domain.point, float(domain.radius)
    return [centre + cmath.rect(radius, k * math.pi / 8) for k in range(16)]


def lost_bits(domain: Disc, threshold: float, lowest: float, length: float) -> float:
    """Free solutions grow like exp(length |Im k|); where Im k = `lowest` < 0, F may be the inverse of that."""
    largest = length * max(abs(cmath.sqrt(energy - threshold).imag) for energy in rim_of(domain))
    return max(0.0, min(largest - length * lowest, _MOST_GROWTH) / math.log(2))
