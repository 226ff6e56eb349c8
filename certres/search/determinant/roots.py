"""Finding the zeros of one model and putting proved discs round them."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import acb, acb_poly, arb

from certres.kernel.arithmetic.exact import (
    decimal_exponent,
    log2_size,
    midpoint,
    real_ball,
    round_to_place,
    round_up,
    upper,
)
from certres.kernel.arithmetic.taylor import TaylorModel
from certres.kernel.determinant.completeness import with_mirrors
from certres.kernel.geometry.shapes import Disc
from certres.kernel.jost import Cell, Jost
from certres.kernel.surface import Lifted
from certres.kernel.zeros import Count, count_zeros, restricted
from certres.search.determinant.goal import Goal
from certres.search.determinant.ledger import Ledger, Source

_FLOAT_BITS = 50
_MOST_FLOAT_TERMS = 160
_CLUSTER_GAP = 0.04


def float_roots(model: TaylorModel) -> np.ndarray:
    """Guesses at the zeros in and near the unit disc."""
    if not (model.norm.is_finite() and model.norm > 0):
        return np.zeros(0, complex)
    poly = TaylorModel(model.poly * (1 / model.norm.mid())).trimmed(_FLOAT_BITS).poly
    roots = np.roots([complex(c) for c in poly.truncate(_MOST_FLOAT_TERMS).coeffs()[::-1]]).astype(complex)
    return roots[abs(roots) < 1.2]


def clusters(roots: list[complex], gap: float) -> list[list[complex]]:
    groups: list[list[complex]] = []
    for root in roots:
        near = [group for group in groups if min(abs(root - other) for other in group) < gap]
        groups = [group for group in groups if group not in near] + [[root, *(other for g in near for other in g)]]
    return groups


def decimal_disc(re: Fraction, im: Fraction, radius: Fraction) -> Disc:
    """Nearly this disc, in short decimals."""
    place = decimal_exponent(radius) - 2
    return Disc(round_to_place(re, place), round_to_place(im, place), round_up(radius, 2))


def point_of(view: Disc, w: complex) -> tuple[Fraction, Fraction]:
    return view.re + view.radius * Fraction(w.real), view.im + view.radius * Fraction(w.imag)


@dataclass
class Isolator:
    """Encloses zeros of one cell's model, as tightly as the goal asks or the model allows."""

    cell: Cell
    source: Source
    goal: Goal
    ledger: Ledger

    def __post_init__(self) -> None:
        self.model, self.surface = self.cell.model, self.cell.jost.surface
        self._poly = acb_poly(self.model.poly)
        self._slope = self._poly.derivative()

    def count(self, disc: Disc, spare_bits: int = 0) -> Count | None:
        count = count_zeros(self.cell, disc)
        return count and self.ledger.enter(count, self.source, self.cell, spare_bits)

    def enclose(self, view: Disc, roots: list[complex]) -> list[Count]:
        """Disjoint discs for these guesses, which are in the coordinate of a disc within the cell."""
        found: list[Count] = []
        for group in clusters(roots, 1e-3):
            zero = self._simple(*point_of(view, group[0])) if len(group) == 1 else None
            if zero is not None and not any(self.surface.share_points(zero, other) for other in found):
                found.append(zero)
                roots = [root for root in roots if root != group[0]]
        for group in clusters(roots, _CLUSTER_GAP):
            middle = sum(group) / len(group)
            spread = max(3 * max(abs(root - middle) for root in group), 1e-5 if len(group) > 1 else _CLUSTER_GAP / 2)
            zeros = self._zoom(*point_of(view, middle), view.radius * Fraction(spread)) if spread < 0.5 else []
            found = [old for old in found if not any(self.surface.share_points(old, new) for new in zeros)] + zeros
        return found

    def _simple(self, re: Fraction, im: Fraction) -> Count | None:
        """Newton's method, until the model's error hides the rest."""
        cell = self.cell.disc
        w = acb(real_ball((re - cell.re) / cell.radius), real_ball((im - cell.im) / cell.radius)).mid()
        allowed = -4.0
        while True:
            value, slope = self._poly(w), self._slope(w).mid()
            step, noise = (value / slope).mid(), (self.model.error + value.rad()) / abs(slope)
            size = log2_size(step)
            if not (noise.is_finite() and size < allowed):
                return None
            w, allowed = (w - step).mid(), size - 3
            if size < max(log2_size(noise), -self.cell.bits - 8):
                break
        reachable = upper(4 * noise + arb((1, -self.cell.bits))) * cell.radius
        re, im = cell.re + cell.radius * midpoint(w.real), cell.im + cell.radius * midpoint(w.imag)
        disc = self._disc(re, im, reachable, lone=True)
        zero = self.count(disc, int(log2_size(real_ball(disc.radius / reachable))) - 3)
        return zero if zero is not None and zero.zeros else None

    def _zoom(self, re: Fraction, im: Fraction, radius: Fraction) -> list[Count]:
        """Look closer at a cluster; where it cannot be resolved, or need not be, it gets one disc."""
        view = self._disc(re, im, radius, lone=False)
        whole = self.count(view)
        if whole is None or not whole.zeros:
            return []
        if view.radius <= self.goal.radius(view.re, view.im, on_axis=False):
            return [whole]
        roots = float_roots(restricted(self.model, self.cell.disc, view))
        parts = self.enclose(view, list(roots[abs(roots) < 1])) if view.radius < 3 * radius else []
        return parts if sum(part.zeros for part in parts if view.contains(part.disc)) == whole.zeros else [whole]

    def _disc(self, re: Fraction, im: Fraction, least: Fraction, lone: bool) -> Disc:
        """A disc that is no tighter than it need be, and centred on the axis of symmetry if it would come near it."""
        radius, axis = max(least, self.goal.radius(re, im, on_axis=False) / 10), self.goal.on_axis(re, im)
        if axis is not None and axis[1] < 2 * radius:
            (re, im), offset = axis
            radius = max(least + offset, self.goal.radius(re, im, on_axis=lone or self._is_level(re, im, radius)) / 10)
        return decimal_disc(re, im, radius)

    def _is_level(self, re: Fraction, im: Fraction, radius: Fraction) -> bool:
        """Whether even several zeros there are proved to lie on the axis."""
        return not self.surface.hull(Disc(re, im, radius), self.cell.sheet, 2).area


def add_new(jost: Jost, known: list[Count], zeros: list[Count]) -> None:
    """Keep those discs that share no point with a known one or with its mirror image."""
    for zero in zeros:
        images = with_mirrors(jost, [zero])
        if not any(is_near(image, old) and jost.surface.share_points(image, old) for image in images for old in known):
            known.append(zero)


def is_near(one: Lifted, other: Lifted) -> bool:
    centre = one.disc.point
    return abs(centre - other.disc.point) <= float(one.disc.radius) + float(other.disc.radius) + 1e-12 * abs(centre)
