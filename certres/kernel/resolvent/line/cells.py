"""A potential on the paper's cells: its values at the nodes, and how far it strays from them.

Proofs: proofs/resolvent-line.md, section 1.
"""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np
from flint import acb, arb

from certres.kernel.arithmetic.dense import (
    UNIT,
    BallArray,
    above,
    below,
    float_above,
    modulus_above,
    product_error,
    quiet,
)
from certres.kernel.arithmetic.exact import interval, lower, midpoint, precision, real_ball, upper
from certres.kernel.coefficients.mesh import Meshes
from certres.kernel.coefficients.profile import Profile
from certres.kernel.errors import InputError

_BITS = 60
_WORKING_BITS = 192
# Shorter segments would take n, or its square, past the range of floats.
_SHORTEST = Fraction(1, 10**90)


@dataclass(frozen=True, eq=False)
class Cells:
    """Cell i is [i, i + 1)/n, counted from the first that meets the support.

    `values` holds q_i, the nominal potential just right of node i. For p = 1 and 2, `misses[p][i]` bounds the integral
    of |q - q_i|^p over the cell, and `drifts[i]` the modulus of that of q - q_i, for every admitted q.
    Centred cells lie half a cell further left, and one more, with q_i = 0, covers the end of the support.
    """

    n: int
    values: BallArray
    misses: dict[int, np.ndarray]
    drifts: np.ndarray

    @property
    def size(self) -> int:
        return self.values.shape[0]

    def proves_nonzero(self) -> bool:
        """Whether no admitted potential vanishes almost everywhere."""
        return bool((below(self.values.abs_lower() / self.n, 2) > self.misses[1]).any())


def require_line(profile: Profile) -> None:
    if profile.spikes:
        raise InputError("the resolvent method samples the potential, so it cannot take delta spikes")
    if not profile.is_compact:
        raise InputError("the resolvent method needs a potential with a finite support")


class Outline:
    """The segments of a profile as float arrays, with a zero segment before and after them."""

    @quiet
    def __init__(self, profile: Profile, meshes: Meshes) -> None:
        require_line(profile)
        self._profile = profile
        with precision(_WORKING_BITS):
            segments = profile.segments(_BITS, meshes)
            balls = [one.centre - one.half_width for one in segments] + [segments[-1].centre + segments[-1].half_width]
            self.ends, self._doubts = _place_ends(balls, profile)
            terms = max(one.poly.length() for one in segments) or 1
            rows: list[list[arb | acb]] = [[], *([*one.poly.coeffs()] for one in segments), []]
            coefficients = BallArray.from_balls([row + [arb(0)] * (terms - len(row)) for row in rows])
            errors = np.array([0.0, *(float_above(one.error) for one in segments), 0.0])
            self._deviations = np.array([0.0, *self._segment_deviations(), 0.0])
        self.length = float(self.ends[-1] - self.ends[0])
        self._coefficients = np.ascontiguousarray(coefficients.mid.T)
        self._vanishes = np.array([True, *(one.poly.length() == 0 and one.error.is_zero() for one in segments), True])
        sizes, k = modulus_above(coefficients.mid), np.arange(terms)
        size, slope = above(sizes.sum(1), terms), above(sizes @ k, terms)
        self._bend = above(sizes @ (k * (k - 1)), terms)
        self._slope_error = above(product_error(2 * terms) * slope + 16 * UNIT * self._bend, 2)
        shifts = [
            float(4 * (self._doubts[s] + self._doubts[s + 1]) / (b - a)) for s, (a, b) in enumerate(pairwise(self.ends))
        ]
        t_error = above(np.array([0.0, *shifts, 0.0]) + 16 * UNIT, 2)
        self._errors = above(
            errors + coefficients.rad.sum(1) + product_error(2 * terms) * size + t_error * slope, terms + 4
        )
        self._ceilings = above(size + self._errors + self._deviations, 3)
        self.height = float(np.abs(np.polynomial.polynomial.polyval(np.linspace(-1, 1, 9), self._coefficients)).max())

    def _segment_deviations(self) -> list[float]:
        # Short balls keep interval arithmetic from overestimating.
        parts = max(1, 64 // len(self.ends)) if self._profile.is_uncertain else 1
        deviations = []
        for s, (start, stop) in enumerate(pairwise(self.ends)):
            start, stop = start - self._doubts[s], stop + self._doubts[s + 1]
            cuts = pairwise(start + (stop - start) * k / parts for k in range(parts + 1))
            deviations.append(max(float_above(self._profile.deviation(interval(*cut))) for cut in cuts))
        return deviations

    def _span(self, n: int) -> range:
        first, last = self.ends[0] - self._doubts[0], self.ends[-1] + self._doubts[-1]
        return range(math.floor(first * n), math.ceil(last * n))

    def size(self, n: int) -> int:
        span = self._span(n)
        return span.stop - span.start

    @quiet
    def cells(self, n: int, centred_on: BallArray | None = None) -> Cells:
        """Lemma RL1. The cells are centred on the nodes if the values there are given.

        A part is what a cell and a segment have in common; each segment's first part may be empty.
        """
        span, centred = self._span(n), centred_on is not None
        size, origin = len(span) + centred, span.start - Fraction(centred, 2)
        ends = [Fraction(0), *(end * n - origin for end in self.ends), Fraction(size)]
        firsts = np.array([math.ceil(end) for end in ends])
        leads = np.array([float(min(Fraction(math.ceil(a)), b) - a) for a, b in pairwise(ends)])
        trails = np.array([float(b + 1 - math.ceil(b)) for b in ends[1:]])
        scales = np.array([float(2 / (b - a)) if b > a else 0.0 for a, b in pairwise(ends)])

        counts = np.diff(firsts) + 1
        opening = np.cumsum(counts) - counts

        def spread(by_segment: np.ndarray) -> np.ndarray:
            return np.repeat(by_segment, counts)

        order = np.arange(counts.sum()) - spread(opening) - 1
        at_node = order >= 0
        cell = np.maximum(spread(firsts[:-1]) + order, 0)
        lengths = np.ones(len(order))
        lengths[opening + counts - 1] = trails
        lengths[opening] = leads
        scale = spread(scales)
        t = np.minimum(np.where(at_node, order + spread(leads), 0.0) * scale - 1, 1.0)

        value = spread(self._coefficients[-1])
        slope = np.zeros_like(value)
        for row in self._coefficients[-2::-1]:
            slope = slope * t + value
            value = value * t + spread(row)
        error = spread(self._errors)
        if centred_on is None:
            mids, radii = value[at_node], np.where(spread(self._vanishes), 0.0, error)[at_node]
            self._settle_doubtful_nodes(n, span, mids, radii)
        else:
            mids, radii = np.pad(centred_on.mid, (0, 1)), np.pad(centred_on.rad, (0, 1))

        reach = above(lengths * scale, 4)
        slope_error, bend = spread(self._slope_error), above(reach * spread(self._bend))
        rise = above(above(modulus_above(slope) + slope_error + bend, 3) * reach)
        offset, doubt = value - mids[cell], radii[cell] + error + spread(self._deviations)
        start = above(modulus_above(offset) + doubt, 5)
        ceiling = above(spread(self._ceilings) + modulus_above(mids)[cell] + radii[cell], 3)
        means = {
            1: np.minimum(above(start + rise / 2, 2), ceiling),
            2: np.minimum(above(start * start + start * rise + rise * rise / 3, 4), above(ceiling * ceiling)),
        }
        widths = above(lengths / n, 3)
        # Between an end and the fraction that stands for it, only the crudest bound of q holds.
        slivers = above(float(2 * sum(self._doubts)))
        crude = above(2 * ceiling.max())
        misses = {
            p: above(np.bincount(cell, means[p] * widths, size) + slivers * most, len(ends) + 2)
            for p, most in ((1, crude), (2, above(crude * crude)))
        }
        tangent = (offset + slope * (lengths * scale / 2)) * (lengths / n)
        signed = np.bincount(cell, tangent.real, size) + 1j * np.bincount(cell, tangent.imag, size)
        rest = above(doubt + reach * (slope_error / 2 + bend / 6) + product_error(len(ends) + 8) * (start + rise), 8)
        drifts = above(modulus_above(signed) + np.bincount(cell, rest * widths, size) + slivers * crude, len(ends) + 3)
        return Cells(n, BallArray(mids, radii), misses, np.minimum(drifts, misses[1]))

    def _settle_doubtful_nodes(self, n: int, span: range, mids: np.ndarray, radii: np.ndarray) -> None:
        """A node within rounding of an inexact end may lie on either side of it, so ask the profile itself."""
        for end, doubt in zip(self.ends, self._doubts, strict=True):
            for node in range(math.ceil((end - doubt) * n), math.floor((end + doubt) * n) + 1) if doubt else ():
                if node in span:
                    with precision(_WORKING_BITS):
                        value = BallArray.from_balls(self._profile.enclose(real_ball(Fraction(node, n))))
                    index = node - span.start
                    distance = min((value - mids[index]).abs_upper(), above(2 * self._ceilings.max()))
                    radii[index] = max(radii[index], distance)


def _place_ends(balls: list[arb], profile: Profile) -> tuple[list[Fraction], list[Fraction]]:
    """A fraction for each end of a segment, and a bound of its distance from that end."""
    lows, highs = [lower(ball) for ball in balls], [upper(ball) for ball in balls]
    if any(high + _SHORTEST >= low for high, low in zip(highs, lows[1:], strict=False)):
        raise InputError("two breaks of the potential are too close together for the resolvent method")
    ends = [midpoint(ball) for ball in balls]
    doubts = [
        Fraction(0) if ball.is_exact() else high - low for ball, low, high in zip(balls, lows, highs, strict=True)
    ]
    for exact in exact_breaks(profile):
        # Every break is the end of a segment, and the balls are disjoint.
        for index in range(bisect_left(highs, exact), bisect_right(lows, exact)):
            ends[index], doubts[index] = exact, Fraction(0)
    return ends, doubts


def exact_breaks(profile: Profile) -> list[Fraction]:
    """The rational ones among the ends of the pieces."""
    ends = [profile.pieces[0].left, *(piece.right for piece in profile.pieces)]
    return [exact for end in ends if end is not None and (exact := end.exact()) is not None]
