"""The values of n that the search on the line tries, and the criterion that suits each."""

import math
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from certres.kernel.arithmetic.dense import quiet
from certres.kernel.errors import InputError
from certres.kernel.geometry.shapes import Box
from certres.kernel.resolvent.evidence import MatrixChoice
from certres.kernel.resolvent.family import MOST_CELLS, LineFamily
from certres.kernel.resolvent.line.cells import exact_breaks
from certres.kernel.resolvent.line.patch import LinePatch
from certres.kernel.resolvent.neumann import ContourCounter
from certres.kernel.resolvent.prover import ResolventProver
from certres.search.resolvent.effort import Allowance
from certres.work.log import log

_SECONDS = 40
_SECONDS_A_WINDOW = 0.02
_SECONDS_AN_ESTIMATE = 0.001
_SECONDS_A_CELL = 2e-7
_COARSEST_ALIGNED = 4096
_NEGLIGIBLE_TERM = 1e-18
# The second-order criterion needs cells shorter than a wavelength: at most this many radians.
_RADIANS_A_CELL = 0.5
# The cells' weights are computed up to this number of cells, and extrapolated beyond it.
_PROBE_CELLS = 2**14


class Rung(NamedTuple):
    """A choice of K_n and its counter, whose work the prover reuses for as long as this is kept."""

    choice: MatrixChoice
    counter: ContourCounter

    @property
    def patch(self) -> LinePatch:
        assert isinstance(self.counter.matrices, LinePatch)
        return self.counter.matrices


class Ladder:
    """n doubles from a base that puts the potential's breaks on nodes, if a small one does."""

    def __init__(self, prover: ResolventProver) -> None:
        family = prover.family
        assert isinstance(family, LineFamily)
        if (cells := family.outline.size(1)) > MOST_CELLS:
            raise InputError(
                f"the support is too long for the resolvent method: even n = 1 gives {cells:,} cells, "
                f"and the limit is {MOST_CELLS:,}"
            )
        self.prover, self.family, self.length = prover, family, family.outline.length
        self.allowance = Allowance(_SECONDS)
        self._base = 1
        self._powers: dict[int, int] = {}
        for end in exact_breaks(family.profile):
            aligned = math.lcm(self._base, end.denominator)
            if aligned <= _COARSEST_ALIGNED / self.length:
                self._base = aligned
        self.largest = self.at_least((MOST_CELLS - 2) / self.length / 2)

    def at_least(self, n: float) -> int:
        return self._base << max(0, math.ceil(math.log2(max(n, 1) / self._base)))

    def with_cells(self, cells: int) -> int:
        return self.at_least(cells / self.length)

    def affords(self, n: int) -> bool:
        return n <= self.largest and self.allowance.covers(self._seconds(n))

    def rung(self, n: int, window: Box) -> Rung | None:
        """None if the kernel's size limits rule it out."""
        self.allowance.spend(_SECONDS_AN_ESTIMATE)
        if n < self._resolving(window):
            choice = MatrixChoice(n, 0, window, self._power(n))
        else:
            choice = MatrixChoice(n, 0, window, order=2, centred=self._centred)
        counter = self.prover.counter(choice)
        log.debug("%s %s", "too large:" if counter is None else "trying", choice)
        return Rung(choice, counter) if isinstance(counter, ContourCounter) else None

    def zeros(self, rung: Rung) -> list[complex]:
        """Where K_n has poles in the window. This makes the pass over the cells, which later counts share."""
        self.allowance.spend(self._seconds(rung.choice.n))
        return approximate_zeros(rung.patch)

    def reducing(self, rung: Rung, factor: float) -> float:
        """About the n that divides the rung's criterion by this factor. It is at least twice the rung's own."""
        n, window = rung.choice.n, rung.patch.window
        if rung.choice.order == 1:
            return max(2 * n, min(n * factor, max(self._resolving(window), n * math.sqrt(factor) / 4)))
        (drift, rest), probe = self._weights(n, window), self.with_cells(_PROBE_CELLS)
        if not (aim := (drift + rest) / factor) > 0 or aim == math.inf:
            return 8.0 * n
        wanted = n
        while wanted < probe and drift + rest > aim:
            wanted *= 2
            drift, rest = self._weights(wanted, window)
        if drift + rest <= aim:
            return max(2 * n, wanted)
        return max(2 * n, wanted * max((2 * drift / aim) ** (1 / self._drift_order), math.sqrt(rest / aim)))

    def weight(self, n: int, window: Box) -> float:
        """What the second-order criterion is roughly proportional to."""
        return sum(self._weights(n, window))

    def _weights(self, n: int, window: Box) -> tuple[float, float]:
        """The sum of the cells' weights: the part that comes from the means of q - q_i, and the rest."""
        blocks = self.family.patch(n, window, 2, self._centred).blocks
        drift = float(blocks.drifts.sum())
        return drift, float(blocks.weights(_modulus(window))[0].sum()) - drift

    def _resolving(self, window: Box) -> float:
        return math.hypot(_modulus(window), math.sqrt(self.family.outline.height)) / _RADIANS_A_CELL

    @cached_property
    def _centred(self) -> bool:
        """Centred cells suit a continuous q, and the paper's own suit steps on the nodes."""
        n = self.with_cells(_PROBE_CELLS // 8)
        return self._drift(n, True) < self._drift(n, False)

    @cached_property
    def _drift_order(self) -> float:
        """Means of q - q_i fall like 1/n^2, but like 1/n in the cell of a jump."""
        n = self.with_cells(_PROBE_CELLS)
        coarse, fine = (self._drift(one, self._centred) for one in (n, 2 * n))
        return 2 if coarse > 3.5 * fine else 1

    def _drift(self, n: int, centred: bool) -> float:
        return float(self.family.cells(n, centred).drifts.sum())

    def _seconds(self, n: int) -> float:
        return _SECONDS_A_WINDOW + _SECONDS_A_CELL * n * self.length

    def _power(self, n: int) -> int:
        """A jump inside a cell costs n^(-1/2) in L^2 but only 1/n in L^1."""
        if n not in self._powers:
            cells = self.family.cells(n)
            smooth = cells.misses[1].sum() + abs(cells.values.mid).sum() / (n * n * self.length)
            self._powers[n] = 1 if math.sqrt(cells.misses[2].sum() * self.length) > 6 * smooth else 2
        return self._powers[n]


def _modulus(box: Box) -> float:
    return math.hypot(max(-box.left, box.right), max(-box.low, box.high))


@quiet
def approximate_zeros(patch: LinePatch) -> list[complex]:
    """The zeros of W in the window, in floating point."""
    terms = patch.jost.wronskian.terms.ravel()
    if not np.isfinite(terms).all():
        return []
    kept = np.flatnonzero(np.abs(terms) > _NEGLIGIBLE_TERM * np.abs(terms).max())
    zeros = np.roots(terms[: kept.max(initial=0) + 1][::-1])
    points = (patch.disc.point + float(patch.disc.radius) * complex(t) for t in zeros if abs(t) <= 1)
    return [z for z in points if patch.window.holds(Fraction(z.real), Fraction(z.imag))]
