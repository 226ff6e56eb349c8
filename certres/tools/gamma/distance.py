"""An enclosure of the Attouch-Wets distance between a set of lattice points and the poles (Theorem RM4)."""

from collections.abc import Callable, Iterable
from fractions import Fraction

import numpy as np

from certres import work
from certres.claims import Claims
from certres.input import limits
from certres.kernel.arithmetic.dense import quiet
from certres.kernel.arithmetic.lock import one_at_a_time
from certres.kernel.check.records import UNDECIDED
from certres.kernel.errors import InputError
from certres.kernel.geometry.shapes import Box
from certres.kernel.resolvent.discretisation import Bounds
from certres.tools.gamma.result import LevelSet
from certres.tools.norm_arguments import require_wavenumbers
from certres.verify import verify

_TERMS = 16
_TOLERANCE = 0.002
# The most pairs of a point and a shape that one round of subdivision may take.
_MOST_PAIRS = 10**7
# Above 2 sqrt(2): the most that the difference of two distances changes from a square's centre, over its half-side.
_SLOPE = 2.83
_ROUNDING = 2.0**-40
_FAR = Fraction(10 * limits.COORDINATE)
_CUT = Box(-_FAR, Fraction(0), Fraction(0), Fraction(0))

Distances = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]


@one_at_a_time
@quiet
def attouch_wets(points: LevelSet, certificate: Claims, *, sheet: int = 0, within_region: bool = False) -> Bounds:
    """Enclose the distance between the set and all the poles, on one sheet.

    Any part of what the certificate leaves unknown, beyond its region or in undecided boxes, may hold poles, and the
    enclosure allows for that. With `within_region`, only the poles in the certificate's region are compared.
    A certificate that was loaded or edited is verified first.
    """
    require_wavenumbers(certificate.problem)
    if certificate.problem.angular_momenta is not None:
        raise InputError("the certificate speaks of chosen angular momenta only, so it does not give all the poles")
    if sheet not in certificate.region.sheets:
        raise InputError(f"the certificate does not cover sheet {sheet}")
    if not certificate.proved and not (verdict := verify(certificate)):
        raise InputError(f"the certificate is not verified, so it bounds no distance: {verdict.reason}")
    to_set, to_poles = _set_distances(points, sheet), _pole_distances(certificate, sheet, within_region)
    shapes = len(points.inside) + len(points.undecided) + len(certificate.poles) + 20
    least, lower, upper = 0.0, 0.0, 2.0**-_TERMS
    for radius in range(1, _TERMS + 1):
        term = _supremum(to_set, to_poles, radius, _TOLERANCE * 1.5**radius, _MOST_PAIRS // shapes)
        least = max(least, term.lower)
        lower += least * 2.0**-radius
        upper += term.upper * 2.0**-radius
    return Bounds(max(0.0, lower + least * 2.0**-_TERMS - _ROUNDING), min(1.0, upper + _ROUNDING))


def _supremum(first: Distances, second: Distances, radius: int, tolerance: float, most_points: int) -> Bounds:
    """min(1, sup |first - second|) over the disc."""
    centres, half = np.zeros(1, dtype=complex), float(radius)
    lower = reached = upper = 0.0
    while True:
        work.check()
        (low, high), (other_low, other_high) = first(centres), second(centres)
        # fmax passes over inf - inf, which two empty sets give.
        least = np.fmax(np.fmax(low - other_high, other_low - high), 0)
        most = np.fmax(np.fmax(high - other_low, other_high - low), 0)
        within = np.abs(centres) < radius - 1e-9
        lower, reached = max(lower, least[within].max(initial=0)), max(reached, most[within].max(initial=0))
        ceiling = np.minimum(most + _SLOPE * half, 1)
        # No subdivision brings the upper bound below what is reached at a point.
        unsettled = (ceiling > reached + tolerance) | (np.minimum(least + _SLOPE * half, 1) > lower + tolerance)
        if not unsettled.any() or 4 * unsettled.sum() > most_points:
            return Bounds(min(1.0, float(lower)), max(upper, float(ceiling.max())))
        upper, half = max(upper, float(ceiling[~unsettled].max(initial=0))), half / 2
        centres = np.add.outer(centres[unsettled], half * np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])).ravel()
        centres = centres[np.abs(centres) < radius + _SLOPE / 2 * half]
        if not centres.size:
            return Bounds(min(1.0, float(lower)), upper)


def _set_distances(points: LevelSet, sheet: int) -> Distances:
    inside, undecided = (
        _sides(part.box for part in parts if part.sheet == sheet) for parts in (points.inside, points.undecided)
    )
    spacing = float(points.lattice.spacing[0])

    def distances(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        # Within a box's range, the nearest point is on the nearest line of the lattice.
        off = [np.abs(x - spacing * np.round(x / spacing)) if spacing > 1e-14 else 0 * x for x in (z.real, z.imag)]
        surely = _to_boxes(z, inside, *off)
        return _outward(z, np.minimum(surely, _to_boxes(z, undecided, *off)), surely)

    return distances


def _pole_distances(certificate: Claims, sheet: int, within_region: bool) -> Distances:
    unknown = [] if within_region else Box(-_FAR, _FAR, -_FAR, _FAR).without(certificate.region.boxes)
    if not certificate.complete:
        unknown += [one.box for one in certificate.boxes if one.status == UNDECIDED and one.sheet == sheet]
    unknown_sides = _sides(unknown)
    possible, certain = [], []
    for pole in certificate.poles:
        on_cut = certificate.has_sheets and pole.disc.meets(_CUT)
        if abs(pole.sheet - sheet) <= on_cut:
            possible.append([pole.z, float(pole.disc.radius)])
            if not on_cut and not (within_region and pole.crosses_edge):
                certain.append(possible[-1])
    (centres, radii), (sure_centres, sure_radii) = (
        np.array(discs, dtype=complex).reshape(-1, 2).T for discs in (possible, certain)
    )

    def distances(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        low = (_modulus(z[:, None] - centres) * (1 - _ROUNDING) - radii.real * (1 + _ROUNDING)).min(1, initial=np.inf)
        high = (_modulus(z[:, None] - sure_centres) + sure_radii.real).min(1, initial=np.inf)
        return _outward(z, np.minimum(low, _to_boxes(z, unknown_sides, 0 * z.real, 0 * z.real)), high)

    return distances


def _sides(boxes: Iterable[Box]) -> np.ndarray:
    return np.array([[box.left, box.right, box.low, box.high] for box in boxes], dtype=float).reshape(-1, 4).T


def _to_boxes(z: np.ndarray, sides: np.ndarray, least_x: np.ndarray, least_y: np.ndarray) -> np.ndarray:
    x, y = z.real[:, None], z.imag[:, None]
    dx = np.maximum(np.maximum(sides[0] - x, x - sides[1]), least_x[:, None])
    dy = np.maximum(np.maximum(sides[2] - y, y - sides[3]), least_y[:, None])
    return np.sqrt((dx * dx + dy * dy).min(1, initial=np.inf))


def _modulus(z: np.ndarray) -> np.ndarray:
    return np.sqrt(z.real * z.real + z.imag * z.imag)


def _outward(z: np.ndarray, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each distance has passed through a few roundings of numbers no larger than itself and |z| together."""
    slack = _ROUNDING * (1 + _modulus(z))
    return np.maximum(low * (1 - _ROUNDING) - slack, 0), high * (1 + _ROUNDING) + slack
