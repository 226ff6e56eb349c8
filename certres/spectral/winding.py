"""The number of poles inside a box or a circle, from a pencil (proofs/spectral.md, Theorem 8)."""

from fractions import Fraction

import numpy as np
from flint import acb, arb

from certres import work
from certres.balls.dense import BallArray, above, below, modulus_above, quiet
from certres.balls.exact import complex_ball, precision, real_ball
from certres.geometry.shapes import Box, Disc
from certres.spectral.galerkin import Unproved
from certres.spectral.reduction import Pencil

_CIRCLE_SIDES = 32
_MOST_STEPS = 6000
_MOST_HALVINGS = 44
# Covers the rounding of every midpoint on the way to a step: each is off by under 2^-51.
_DRIFT = _MOST_HALVINGS * 2.0**-51
_BATCH_ENTRIES = 1 << 17


@quiet
def count(pencil: Pencil, shape: Box | Disc) -> int:
    """The poles in the closed shape, which has none on its boundary. Raises Unproved where that is not shown."""
    if not pencil.disc.contains(shape):
        raise Unproved("series")
    corners, slack = _polygon(pencil.disc, shape)
    waiting = np.array([corners, np.roll(corners, -1), np.zeros(len(corners))]).T
    done, turns, errors = waiting[:0], np.zeros(0), np.zeros(0)
    batch = max(1, _BATCH_ENTRIES // pencil.error.size)
    while len(waiting):
        if len(done) + len(waiting) > _MOST_STEPS or waiting[:, 2].real.max() > _MOST_HALVINGS:
            raise Unproved("series")
        parts = [_steps(pencil, waiting[k : k + batch, :2], slack) for k in range(0, len(waiting), batch)]
        done = np.concatenate([done, waiting])
        turns = np.concatenate([turns, *(part[0] for part in parts)])
        errors = np.concatenate([errors, *(part[1] for part in parts)])
        redo = ~np.isfinite(errors)
        if not redo.any() and not errors.sum() < 3:
            redo = errors >= errors.mean() * 0.99
        waiting = _halved(done[redo])
        done, turns, errors = done[~redo], turns[~redo], errors[~redo]
    with precision(64):
        number = (BallArray(turns, errors).sum().ball().real / (2 * arb.pi())).unique_fmpz()
    if number is None:
        raise Unproved("series")
    return int(number)


def _polygon(disc: Disc, shape: Box | Disc) -> tuple[np.ndarray, float]:
    """Corners in the variable t, and a distance within which the shape's boundary follows the polygon."""
    with precision(128):
        if isinstance(shape, Box):
            corners, bulge = [complex_ball(*corner) for corner in shape.corners()], Fraction(0)
        else:
            turns = [acb(arb(2 * k) / _CIRCLE_SIDES).exp_pi_i() for k in range(_CIRCLE_SIDES)]
            corners = [shape.centre() + real_ball(shape.radius) * turn for turn in turns]
            bulge = shape.radius / 200  # more than 1 - cos(pi/32) of the radius
        points = BallArray.from_balls([(corner - disc.centre()) / real_ball(disc.radius) for corner in corners])
        bulging = BallArray.from_balls(real_ball(bulge / disc.radius)).abs_upper()
    return points.mid.astype(complex), float(above(points.rad.max() + bulging + _DRIFT, 2))


def _halved(steps: np.ndarray) -> np.ndarray:
    start, end, halvings = steps.T
    middle = (start + end) / 2
    return np.concatenate([np.array([start, middle, halvings + 1]).T, np.array([middle, end, halvings + 1]).T])


def _steps(pencil: Pencil, steps: np.ndarray, slack: float) -> tuple[np.ndarray, np.ndarray]:
    """The change of arg det along each step and a bound of its error, which is infinite if the step is too long."""
    work.check()
    terms, size, _ = pencil.coefficients.shape
    start, end = steps.T
    middle = (start + end) / 2
    half = np.maximum((BallArray(start) - middle).abs_upper(), (BallArray(end) - middle).abs_upper())
    reach = above(half + slack)
    farthest = above(modulus_above(middle) + reach)
    if not (modulus_above(middle) + slack < 1).all():
        raise Unproved("series")

    powers, sizes = [BallArray(np.ones((len(steps), 1)))], [np.ones(len(steps))]
    for _ in range(1, terms):
        powers.append(powers[-1] * middle[:, None])
        sizes.append(above(sizes[-1] * farthest))
    table, k = BallArray.block(powers), np.arange(terms)
    flat = pencil.coefficients.reshape(terms, -1)

    def square(array: np.ndarray) -> np.ndarray:
        return array.reshape(-1, size, size)

    value, slope = (table @ flat).rearranged(square), ((table[:, :-1] * k[1:]) @ flat[1:]).rearranged(square)
    curvature = square(above(above(np.array(sizes[:-2]).T * (k * (k - 1) // 2)[2:]) @ modulus_above(flat[2:]), terms))
    try:
        inverse = np.linalg.inv(value.mid)
    except np.linalg.LinAlgError:
        raise Unproved("series") from None
    magnitude = modulus_above(inverse)
    linear = inverse @ slope
    defect, first = (inverse @ value - np.eye(size)).abs_upper(), linear.abs_upper()
    second, model = above(magnitude @ curvature, size), above(magnitude @ pencil.error, size)
    _require_room(pencil, magnitude, above(model + defect + slack * first, 3))

    def remainder(length: np.ndarray) -> np.ndarray:
        return above(defect + above(length * length)[:, None, None] * second, 2)

    regular = (farthest <= 1) & (spectral_radius(above(remainder(reach) + reach[:, None, None] * first + model, 3)) < 1)
    rest = remainder(half)
    norm = _balanced_norm(above(rest + half[:, None, None] * first, 2))
    change = linear.rearranged(lambda a: np.diagonal(a, axis1=1, axis2=2)).sum(axis=1) * (BallArray(end) - start)
    error = change.rad + 2 * np.trace(rest, axis1=1, axis2=2) + above(above(norm * norm) / below(1 - norm))
    return change.mid.imag, np.where(regular & (norm < 0.5), above(error, size + 3), np.inf)


def _require_room(pencil: Pencil, magnitude: np.ndarray, fixed: np.ndarray) -> None:
    """Give up where the part of the error that no shorter step removes is too large."""
    radii = spectral_radius(fixed)
    if not (radii < 0.95).all():
        worst = np.argmax(radii)
        weights = error_weights(pencil, magnitude[worst])
        raise Unproved(max(weights, key=weights.__getitem__), float(radii[worst]))


def error_weights(pencil: Pencil, magnitude: np.ndarray) -> dict[str, float]:
    """Roughly how much each of the errors weighs beside an inverse with these moduli."""
    return {cause: float((magnitude.T * error).sum()) for cause, error in pencil.errors.items()}


def _perron_vectors(matrices: np.ndarray) -> np.ndarray:
    vectors = np.ones((*matrices.shape[:-1], 1))
    for _ in range(6):
        vectors = matrices @ vectors
        vectors = vectors / vectors.max(axis=-2, keepdims=True) + 1e-30
    return vectors


@quiet
def spectral_radius(matrices: np.ndarray) -> np.ndarray:
    """Upper bounds for a stack of non-negative matrices, by the inequality of Collatz and Wielandt."""
    vectors = _perron_vectors(matrices)
    return above((above(matrices @ vectors, matrices.shape[-1]) / vectors).max(axis=(-2, -1)))


def _balanced_norm(matrices: np.ndarray) -> np.ndarray:
    """Upper bounds of the Frobenius norm after a diagonal similarity."""
    scales = np.sqrt(_perron_vectors(matrices) / _perron_vectors(matrices.swapaxes(1, 2)))
    balanced = above(above(matrices * scales.swapaxes(1, 2)) / scales)
    return above(np.sqrt(above((balanced * balanced).sum(axis=(1, 2)), matrices[0].size + 1)))
