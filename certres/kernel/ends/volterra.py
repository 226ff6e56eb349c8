"""The free outgoing wave at the cut of a ray, and how much a fast tail can change it (proofs/tails.md)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce
from typing import NamedTuple

from flint import acb, acb_poly, arb

from certres.kernel.arithmetic.exact import complex_ball, precision, real_ball
from certres.kernel.arithmetic.matrices import Matrix, diagonal
from certres.kernel.arithmetic.rounding import Pair
from certres.kernel.arithmetic.taylor import TaylorModel
from certres.kernel.arithmetic.waves import exponential, hankel_models, reverse_bessel
from certres.kernel.ends.rays import Ray
from certres.kernel.ends.riccati import pace_of, rise
from certres.kernel.geometry.sheets import Point, sheet_reached
from certres.kernel.ode.energies import working_bits
from certres.kernel.ode.equation import LINE_ORDER
from certres.kernel.plan import REAL_AXIS, Direction
from certres.kernel.surface import Wavenumber
from certres.kernel.surface.view import coordinate

_MOST_SPARE_BITS = 10_000


class _Size(NamedTuple):
    """|h(s)| <= excess S (1 + s) exp(gamma s). S is the scale of h at the cut; None means |h| + |h'| there."""

    gamma: arb
    excess: arb
    S: arb | None
    is_plane: bool = False  # gamma bounds -Im(d k)


@dataclass(frozen=True)
class _Free:
    """One channel without q, beyond the cut x of a ray with the direction d (Lemma X1)."""

    nu: Fraction
    k: Wavenumber
    x: Point
    d: Direction

    @cached_property
    def rise(self) -> arb:
        """An upper bound of -Im(d k)."""
        return real_ball(rise(self.k, self.d))

    @cached_property
    def depth(self) -> arb:
        """An upper bound of |Im(d k)|."""
        return self.rise.max(2 * real_ball(self.k.disc.radius) - self.rise)

    @cached_property
    def _reach(self) -> tuple[arb, arb, arb]:
        """Bounds of |k| from below and above, and |x|."""
        modulus, radius = abs(self.k.disc.centre()), real_ball(self.k.disc.radius)
        return modulus - radius, modulus + radius, abs(complex_ball(*self.x))

    @cached_property
    def kernels(self) -> tuple[tuple[arb, arb], tuple[arb, arb]]:
        """The two pairs (Gamma, kappa) for all free solutions: the sharp one, with kappa = `depth`, and the crude."""
        if self.nu == LINE_ORDER:
            return (arb(1), self.depth), (arb(1), self.depth)
        (nearest, farthest, x), c = self._reach, real_ball(abs(self.nu**2 - Fraction(1, 4)))
        Gamma = (arb.pi() * c / (2 * nearest * x)).exp() if nearest > 0 else arb.pos_inf()
        return (Gamma, self.depth), (arb(1), (farthest * farthest + c / x / x).sqrt())

    def sizes(self) -> Iterator[_Size]:
        if self.nu == LINE_ORDER:
            yield _Size(self.rise, arb(1), arb(1), True)
            return
        nearest, farthest, x = self._reach
        if self.nu.denominator == 2:
            yield _Size(self.rise, arb(1), reverse_bessel(int(self.nu))(farthest * x), True)
            return
        if nearest > 0 and self._is_in_hankel_sector():
            power = real_ball(self.nu - LINE_ORDER)
            yield _Size(self.rise, self.kernels[0][0], ((nearest * x) ** power).max((farthest * x) ** power), True)
        if self.d == REAL_AXIS:
            yield from (_Size(kappa, Gamma, None) for Gamma, kappa in self.kernels)

    def _is_in_hankel_sector(self) -> bool:
        """Whether -pi/2 <= arg(k x) <= 3 pi/2 on the disc, for x between the ray and the real axis."""
        centre = self.k.disc.centre()
        spread = arb(0, (real_ball(self.k.disc.radius) / abs(centre)).asin())
        angle = centre.arg() + 2 * self.k.sheet * arb.pi() + spread
        return all(abs(angle + tilt - arb.pi() / 2) < arb.pi() for tilt in (0, complex_ball(*self.d).arg()))

    def wave(self, bits: int) -> Pair | None:
        """h and dh/dx at the cut, scaled as in Lemma X1, as models in w."""
        if self.nu == LINE_ORDER:
            return TaylorModel.constant(1), self.k.model(bits) * acb(0, 1)
        disc, (re, im), sheet, spare = self.k.disc, self.x, 0, 0
        image = disc.re * re - disc.im * im, disc.re * im + disc.im * re
        if self.nu.denominator == 1:
            sheet = sheet_reached((disc.re, disc.im), self.k.sheet, image) if any(image) else 0
            # These models hold the factor exp(ikx), whose removal cancels digits.
            spare = min(math.ceil(3 * disc.radius * (abs(re) + abs(im))), _MOST_SPARE_BITS)

        def argument() -> acb_poly:
            # One exact product keeps a centre on the negative real axis on its sheet.
            return acb_poly([complex_ball(*image), complex_ball(disc.radius * re, disc.radius * im)])

        if (pair := hankel_models(self.nu, argument, sheet, bits + spare)) is None:
            return None
        with precision(working_bits(bits + spare)):
            x = complex_ball(re, im)
            pair = pair[0], (pair[0] * real_ball(self.nu + LINE_ORDER) - pair[1]) * (1 / x)
            if self.nu.denominator == 1:
                phase = coordinate(disc) * (x * acb(0, -1))
                factor = exponential(phase[0], phase[1], bits + spare)
                pair = pair[0] * factor, pair[1] * factor
            return self.k.pulled_back(pair[0].trimmed(bits), bits), self.k.pulled_back(pair[1].trimmed(bits), bits)


class Cut:
    """The ray, cut at s = length, for the channels' wavenumbers on a view."""

    def __init__(self, ray: Ray, length: Fraction, wavenumbers: Sequence[Wavenumber]) -> None:
        assert ray.medium is None or ray.medium.outside.is_plain, "radially, p and w tend to 1"
        self._Q, self._alpha = ray.envelope(length, pace_of(wavenumbers))
        channels = list(zip(ray.equation.orders, wavenumbers, strict=True))
        frees = {channel: _Free(*channel, ray.place(length), ray.direction) for channel in channels}
        self._frees, self._distinct = [frees[channel] for channel in channels], list(frees.values())

    def share(self) -> arb:
        """The largest e of any channel."""
        return reduce(arb.max, (self._change(free)[0] for free in self._distinct))

    def data(self, bits: int) -> Matrix | None:
        """The true outgoing solutions at the cut, above their outward slopes."""
        waves = {}
        for free in self._distinct:
            e, S = self._change(free)
            if not e.is_finite() or (pair := free.wave(bits)) is None:
                return None
            waves[free] = pair, e * (pair[0].bound() + pair[1].bound() if S is None else S)
        pairs, errors = zip(*(waves[free] for free in self._frees), strict=True)
        rows = diagonal([value for value, _ in pairs]) + diagonal([slope for _, slope in pairs])
        return [[entry.widened(error) for entry, error in zip(row, errors, strict=True)] for row in rows]

    def _change(self, free: _Free) -> tuple[arb, arb | None]:
        """(e, S): the tail changes each entry of the data of this channel's wave by at most e S (Theorem X2).

        e = excess J / (1 - J), with J = Gamma Q (1/a + 2/a^2 + 2/a^3) < 1 and a = alpha - kappa - gamma > 0.
        """
        best: tuple[arb, arb | None] = arb.pos_inf(), None
        for size in free.sizes():
            for is_crude in (False, True)[: 1 + any(other.nu != LINE_ORDER for other in self._distinct)]:
                Gamma = reduce(arb.max, (other.kernels[is_crude][0] for other in self._distinct))
                a = self._alpha - reduce(arb.max, (_rate(other, is_crude, free, size) for other in self._distinct))
                if a > 0 and (J := Gamma * self._Q * (1 / a + 2 / a**2 + 2 / a**3)) < 1:
                    e = (size.excess * J / (1 - J)).upper()
                    best = (e, size.S) if e < best[0] else best
        return best


def _rate(other: _Free, is_crude: bool, free: _Free, size: _Size) -> arb:
    """An upper bound of kappa + gamma, for the kernel of one channel and the wave of another."""
    if size.is_plane and other.k is free.k and (not is_crude or other.nu == LINE_ORDER):
        return 2 * free.rise.max(arb(0))  # |Im dk| - Im dk
    return other.kernels[is_crude][1] + size.gamma
