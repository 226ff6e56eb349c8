"""What a small part of the surface means to the equation: the spectral parameter λ and each wavenumber."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

from flint import acb, acb_poly, arb

from certres.kernel.arithmetic.exact import complex_ball, real_ball, round_up, upper
from certres.kernel.arithmetic.taylor import TaylorModel, moduli
from certres.kernel.geometry.shapes import Box, Disc


def coordinate(disc: Disc) -> acb_poly:
    """centre + radius w."""
    return acb_poly([disc.centre(), real_ball(disc.radius)])


@dataclass(frozen=True, eq=False)
class Wavenumber:
    """k = centre + radius inner(w) lies in `disc`, whose centre is on `sheet` of the logarithm; None means inner = w.

    `angle` is arg k at w = 0 on the logarithmic cover. On a box that avoids k = 0, `enclosures` has log k and k^2.
    """

    disc: Disc
    sheet: int
    angle: arb
    inner: TaylorModel | None = None
    enclosures: tuple[acb, acb] | None = None

    @property
    def decays(self) -> bool:
        """Whether 0 < arg k < pi throughout."""
        return self.sheet == 0 and self.disc.im > self.disc.radius

    def model(self, bits: int) -> TaylorModel:
        if self.inner is None:
            return TaylorModel(coordinate(self.disc))
        return (self.inner * real_ball(self.disc.radius) + TaylorModel.constant(self.disc.centre())).trimmed(bits)

    def pulled_back(self, model: TaylorModel, bits: int) -> TaylorModel:
        """From a model on `disc`, one in w."""
        return model if self.inner is None else model.after(self.inner, bits)


@dataclass(frozen=True, eq=False)
class View:
    """The variable is centre + radius w on `disc`, and λ = energy(w). `wavenumber` takes a side and a channel."""

    disc: Disc
    energy: acb_poly
    wavenumber: Callable[[int, int], Wavenumber]

    def highest_energy(self) -> arb:
        """An upper bound of Re λ."""
        return sum(moduli(self.energy)[1:], self.energy[0].real).upper()


def disc_round(box: Box) -> Disc:
    """A disc with the box's centre that holds it."""
    return Disc(*box.centre, round_up(upper(abs(complex_ball(box.width, box.height)) / 2), 3))


def box_logarithm(box: Box, turns: int) -> acb:
    """log z on a box that avoids 0, continued from Log(centre) + 2 pi i turns.

    The argument is extreme at corners, and the modulus at a corner and at the point nearest to 0.
    """
    centre, corners = complex_ball(*box.centre), [complex_ball(*corner) for corner in box.corners()]
    angles = reduce(arb.union, ((corner / centre).arg() for corner in corners))
    nearest = max(box.left, -box.right, Fraction(0)) ** 2 + max(box.low, -box.high, Fraction(0)) ** 2
    farthest = max(re * re + im * im for re, im in box.corners())
    modulus = real_ball(nearest).log().union(real_ball(farthest).log()) / 2
    return acb(modulus, centre.arg() + angles + 2 * turns * arb.pi())
