"""Enclosing the poles on the line, with an n large enough to tell in which box each lies."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from certres.kernel.arithmetic.exact import decimal_exponent, round_down, round_to_place
from certres.kernel.geometry.shapes import Box, Disc
from certres.kernel.resolvent.evidence import PoleHint
from certres.search.resolvent.ladder import Ladder, Rung

# This many cells cost little more than a window does anyway; many more are spent only on an edge or on the digits.
_EASY_CELLS = 2**13
_DIGITS_CELLS = 2**20
_DISC_OVER_HULL = Fraction(3, 2)


class Fit(NamedTuple):
    rung: Rung
    hull: Box
    disc: Disc

    @property
    def hint(self) -> PoleHint:
        return PoleHint(self.rung.choice, self.hull, self.disc)


class Encloser:
    """`room` is the largest half-side of a hull."""

    def __init__(self, ladder: Ladder, room: float, digits: int) -> None:
        self._ladder, self._prover, self._room, self._digits = ladder, ladder.prover, room, digits

    def enclose(self, guess: complex, n: int, edges: list[Box]) -> bool:
        """Enclose the pole that K_n puts at `guess`, if possible clear of the edges of tiles and of these boxes."""
        best = None
        try:
            for fit in self._ever_tighter(guess, n, edges):
                best = fit
        finally:
            # A disc that is proved is kept even if time runs out on the way to a smaller one.
            recorded = best is not None and self._prover.enclose(best.hint)
        return recorded

    def _ever_tighter(self, guess: complex, n: int, edges: list[Box]) -> Iterator[Fit]:
        ladder, best = self._ladder, None
        n = max(n, ladder.with_cells(_EASY_CELLS))
        for _ in range(4):
            window = _square(guess, 2 * self._room)
            rung = ladder.rung(n, window)
            if rung is None or not (zeros := ladder.zeros(rung)):
                break
            guess = min(zeros, key=lambda zero: abs(zero - guess))
            fit = self._tightest(rung, guess, zeros)
            if fit is None:
                wanted = 4.0 * n
            elif best is not None and fit.disc.radius > best.disc.radius * Fraction(3, 4):
                break
            else:
                yield fit
                best, wanted = fit, self._wanted_n(fit, edges)
            if not n < wanted < 2 * ladder.largest or n == ladder.largest:
                break
            n = min(ladder.at_least(wanted), ladder.largest)
            if not ladder.affords(n):
                break

    def _wanted_n(self, fit: Fit, edges: list[Box]) -> float:
        """Hulls shrink as the criterion does."""
        ladder, z, half = self._ladder, fit.disc.point, float(fit.hull.width / 2)
        xs = [math.floor(z.real) + 0.5, *(float(x) for box in edges for x in (box.left, box.right))]
        ys = [round(z.imag), *(float(y) for box in edges for y in (box.low, box.high))]
        on_axis = fit.rung.counter.surface.is_mirrored and not fit.disc.re
        distance = min([abs(z.imag - y) for y in ys] + ([] if on_axis else [abs(z.real - x) for x in xs]))
        # A pole far nearer to an edge than the hull is wide has no known side yet.
        for_edge = 0.0 if distance > half else ladder.reducing(fit.rung, 1.5 * half / max(distance, half / 8))
        radius = 10.0 ** -min(self._digits, 300) * max(1, abs(z))
        for_digits = (
            ladder.reducing(fit.rung, 1.5 * float(fit.disc.radius) / radius) if fit.disc.radius > radius else 0.0
        )
        return max(min(for_edge, ladder.largest), for_digits if for_digits * ladder.length < _DIGITS_CELLS else 0)

    def _tightest(self, rung: Rung, guess: complex, zeros: list[complex]) -> Fit | None:
        apart = min((abs(zero - guess) for zero in zeros if zero != guess), default=math.inf)
        half = min(self._room / 4, max(apart / 4, 1e-9))
        for _ in range(2):
            # Near a simple pole the norm grows like 1/half, so one trial predicts the least half.
            product = rung.counter.count(self._shapes(rung, guess, half, zeros)[0]).product
            if not product < 0.55:
                break
            half = max(half * product / 0.7, 1e-12 * max(1, abs(guess)))
        for size in _growing(half, self._room):
            hull, disc = self._shapes(rung, guess, size, zeros)
            taken = any(one.hull.meets(hull) for one in self._prover.enclosures)
            fit = Fit(rung, hull, disc)
            if taken or self._prover.count_in_disc(fit.hint):
                return None if taken else fit
        return None

    def _shapes(self, rung: Rung, guess: complex, half: float, zeros: list[complex]) -> tuple[Box, Disc]:
        near = [zero for zero in zeros if abs(zero - guess) < 2 * half]
        centre = sum(near) / len(near)
        if rung.counter.surface.is_mirrored and abs(centre.real) < half / 4:
            centre = complex(0, centre.imag)
        hull = _square(centre, half)
        return hull, Disc(*hull.centre, hull.width / 2 * _DISC_OVER_HULL)


def _growing(start: float, stop: float) -> Iterator[float]:
    for step in range(40):
        if start > stop:
            return
        yield start
        start *= 1.4 if step < 8 else 2.0


def _square(centre: complex, half: float) -> Box:
    """A square with short decimals for its centre and its side."""
    size = round_down(Fraction(half), 2)
    x, y = (round_to_place(Fraction(part), decimal_exponent(size) - 2) for part in (centre.real, centre.imag))
    return Box(x - size, x + size, y - size, y + size)
