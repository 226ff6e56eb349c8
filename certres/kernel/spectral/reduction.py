"""From the operator to a small matrix polynomial with the same zeros, on one disc (proofs/spectral.md, Theorem SP7).

Series are in t, where R z = centre + radius t and |t| <= 1.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from certres.kernel.arithmetic.dense import BallArray, above, float_above, quiet
from certres.kernel.arithmetic.dense_norms import eigenvalue_floor
from certres.kernel.arithmetic.dense_series import applied, bound, inner_products, minus, real_part_above, times
from certres.kernel.arithmetic.exact import precision, real_ball
from certres.kernel.deadline import checkpoint
from certres.kernel.geometry.shapes import Disc
from certres.kernel.spectral.boundary import TERMS, OutgoingCondition, boundary
from certres.kernel.spectral.condensing import condensed
from certres.kernel.spectral.galerkin import Galerkin, TooCoarse
from certres.kernel.spectral.pencil import JointError, Pencil, spectral_radius

MOST_MODES = 600
_MANY_MODES = 48
_FLOOR = 0.5  # the gamma aimed at on the kept modes
_LEAN_FLOORS = (0.125, 0.25)  # tried in turn where there are many modes
_LEAST_GAMMA = _FLOOR / 8  # on the whole space
_NEGLIGIBLE_TERM = 1e-14
# The lift is chosen for a disc this much wider, so that the series converge fast.
_OVERSHOOT = 3


class Coercivity(NamedTuple):
    """Bounds of 1/sqrt(gamma) for any residual, and of the smaller 1/sqrt(gamma*) for one in the omitted modes."""

    anywhere: float
    omitted: float


@quiet
def reduce(galerkin: Galerkin, disc: Disc, sheet: int, lean: bool = False) -> Pencil:
    """A pencil whose zeros in the disc are the poles, with their multiplicities (Theorem SP7).

    The disc's centre lies on the sheet. The lift V and the approximate solution X come from floating point, and are
    used only through bounds of their residuals. Raises TooCoarse if the degree or the mesh is too coarse.
    """
    checkpoint()
    with precision(128):
        scale = galerkin.source.radius()
        centre, radius = disc.centre() * scale, real_ball(disc.radius) * scale
        edge = boundary(galerkin.basis, centre, radius, sheet)
        energy = BallArray.from_balls([centre * centre, 2 * centre * radius, acb(radius * radius)])
        lift, coercivity = _lift(galerkin, edge, energy, lean)
        basis = galerkin.basis
        wild = basis.harmonic[~edge.is_tame[basis.momenta[basis.harmonic]]]
        if lift.shape[1] + len(wild) > MOST_MODES:
            raise TooCoarse("size")
        columns = np.column_stack([lift, np.arange(len(lift))[:, None] == wild])
        solution = _guess_solution(galerkin, edge, energy, lift, columns)
        turn = _guess_turn(lift, solution[0])
        forcing, solution = BallArray(columns) @ turn, solution @ turn
        errors, joint = _response_errors(galerkin, edge, energy, lift, forcing, solution, coercivity)

    def rows(series: BallArray) -> BallArray:
        return BallArray.block(
            [BallArray(np.repeat(np.eye(TERMS, 1), lift.shape[1], 1)), series[:, basis.momenta[wild]]]
        )

    numerator, denominator = rows(edge.numerator)[:, :, None], rows(edge.denominator)[:, :, None]
    series = minus(denominator * (BallArray(turn.T) @ turn), times(numerator, forcing.T @ solution))
    size = bound(numerator)
    errors = {cause: above(size * error) for cause, error in errors.items()}
    cut = above(bound(series[TERMS:]) + series.rad[:TERMS].sum(axis=0), TERMS + 1)
    errors["series"] = above(errors["series"] + cut)
    joint = JointError(above(size[:, 0] * joint.left), joint.right, above(size * joint.rest + cut, 2))
    pencil = Pencil(disc, sheet, series.mid[:TERMS].astype(complex), errors, joint)
    return condensed(pencil) if lean and len(turn) > _MANY_MODES else pencil


def _lift(galerkin: Galerkin, edge: OutgoingCondition, energy: BallArray, lean: bool) -> tuple[np.ndarray, Coercivity]:
    """Columns V for which Re T(z) + V V^T >= gamma > 0 on the whole space, for z in the disc."""
    from scipy.linalg import eigh

    s = galerkin.smallness()
    highest = float(real_part_above(energy))
    in_tail = 4 * s * s * (arb(galerkin.deepest) + arb(max(0.0, highest)))
    blur = 8 * s * s * arb(galerkin.largest_doubt)
    omitted = 1 - edge.beyond - in_tail - blur
    coupling = s * (arb(galerkin.coupling) + arb(float(bound(energy))) * arb(galerkin.mass_coupling))

    def least(kept: arb) -> arb:
        return (kept + omitted) / 2 - (abs(kept - omitted) * abs(kept - omitted) / 4 + coupling * coupling).sqrt()

    if not least(arb(_FLOOR)) > _LEAST_GAMMA:
        # At a jump no mesh lowers the largest error, but a higher degree makes it harmless.
        raise TooCoarse("potential" if galerkin.largest_doubt > 2 * galerkin.height + 1 else "modes")
    diagonal = _on_harmonics(galerkin, real_part_above(edge.tame))
    floor = galerkin.floor_form - galerkin.mass_form * highest - np.diag(diagonal)
    swing = bound(energy[1:]) * galerkin.mass_form.mid + np.diag(_on_harmonics(galerkin, bound(edge.tame[1:])))
    if not floor.is_finite():
        raise TooCoarse("potential")
    checkpoint()
    values, vectors = eigh(floor.mid - (_OVERSHOOT - 1) * swing, subset_by_value=(-np.inf, 1.01 * _FLOOR))
    aim = _FLOOR
    if lean and len(values) > _MANY_MODES:
        # A lower gamma_1 needs far fewer columns, and hardly changes the gamma* that weighs the omitted modes.
        aim = next((low for low in _LEAN_FLOORS if least(arb(low)) > low / 2), _FLOOR)
        values, vectors = values[values <= 1.01 * aim], vectors[:, values <= 1.01 * aim]
    lift = vectors * np.sqrt(1 - values) if len(values) else np.zeros((len(diagonal), 1))
    checkpoint()
    kept = eigenvalue_floor(floor + BallArray(lift) @ lift.T, aim)
    if not (kept > 0 and least(arb(kept)) > 0):
        raise TooCoarse("series")
    gammas = least(arb(kept)), omitted - coupling * coupling / arb(kept)
    return lift, Coercivity(*(float_above(gamma.rsqrt()) for gamma in gammas))


def _guess_solution(
    galerkin: Galerkin, edge: OutgoingCondition, energy: BallArray, lift: np.ndarray, forcing: np.ndarray
) -> np.ndarray:
    """A series X with (T + V V^T) X near the forcing. Nothing about it is assumed."""
    from scipy.linalg import lu_factor, lu_solve
    from scipy.sparse import csr_array

    checkpoint()
    tame = _on_harmonics(galerkin, edge.tame.mid)
    matrix = galerkin.potential_form.mid - energy.mid[0] * galerkin.mass_form.mid + lift @ lift.T + np.diag(1 - tame[0])
    factors, mass = lu_factor(matrix, check_finite=False), csr_array(galerkin.mass_form.mid)
    solution = np.zeros((TERMS, *forcing.shape), dtype=complex)
    solution[0] = lu_solve(factors, forcing, check_finite=False)
    for power in range(1, TERMS):
        right = np.einsum("jn,jnk->nk", tame[power:0:-1], solution[:power])
        right += mass @ sum(energy.mid[j] * solution[power - j] for j in (1, 2) if j <= power)
        solution[power] = lu_solve(factors, right, check_finite=False)
        if not abs(solution[power]).max() > _NEGLIGIBLE_TERM:
            return solution[: power + 1]
    return solution


def _guess_turn(lift: np.ndarray, solution: np.ndarray) -> np.ndarray:
    """A change of the lift's columns that makes S nearly diagonal at the centre.

    Errors are bounded entry by entry, so a state that is a sum of columns would be charged the sum of their errors.
    """
    count = lift.shape[1]
    if not np.isfinite(solution).all():
        raise TooCoarse("series")
    turn = np.eye(solution.shape[1], dtype=complex)
    turn[:count, :count] = np.linalg.svd(np.eye(count) - lift.T @ solution[:, :count])[2].conj().T
    return turn


def _response_errors(
    galerkin: Galerkin,
    edge: OutgoingCondition,
    energy: BallArray,
    lift: np.ndarray,
    forcing: BallArray,
    solution: np.ndarray,
    coercivity: Coercivity,
) -> tuple[dict[str, np.ndarray], JointError]:
    """Two bounds of U^T (T + V V^T)^-1 U - U^T X, for the forcing U and the series X. The first is a sum by cause."""
    basis, s = galerkin.basis, galerkin.smallness()
    checkpoint()
    x = BallArray(solution)
    functions = basis.expand(x)
    images = applied(galerkin.potential, functions)
    sources = minus(images, times(energy[:, None, None], functions))
    checkpoint()
    interior = minus(minus(forcing[None], x + lift @ (lift.T @ x)), basis.test(sources))
    residual = bound(interior)
    rows = basis.harmonic
    residual[rows] = bound(minus(interior[:, rows], times(-edge.tame[:, basis.momenta[rows], None], x[:, rows])))
    first_order = above(bound(x).T @ residual, len(residual))
    checkpoint()
    grams = (
        above(residual.T @ residual, len(residual))[None],
        galerkin.omitted(functions, images, sources),
        inner_products(functions, applied(galerkin.doubt, functions)).abs_upper(),
    )
    blur = float_above(
        (arb(galerkin.doubt_norm) + 4 * s * s * arb(galerkin.largest_doubt)).sqrt() * arb(coercivity.anywhere)
    )
    weights = coercivity.anywhere, float_above(s * arb(coercivity.omitted)), blur

    def measured(squares: Callable[[np.ndarray], np.ndarray]) -> list[np.ndarray]:
        """The three terms of epsilon, d, and the root of epsilon^2 + d^2, from one size for each Gram matrix."""
        norms = [above(np.sqrt(squares(stack)).sum(axis=0), len(stack) + 1) for stack in grams]
        terms = [above(weight * norm) for weight, norm in zip(weights, norms, strict=True)]
        epsilon, d = above(sum(terms), 2), norms[2]
        return [*terms, d, above(np.sqrt(above(epsilon * epsilon + d * d, 2)))]

    series, tail, rough, doubt, scales = measured(lambda stack: np.diagonal(stack, axis1=1, axis2=2))
    kappa = measured(lambda stack: spectral_radius(above(above(stack / scales) / scales[:, None])))[-1]
    # The square of a sum of three vectors is split in two steps, which keeps the causes apart and loses nothing.
    errors = {
        "series": above(first_order + _cross(series, tail)),
        "modes": above(np.outer(tail, tail)),
        "potential": above(np.outer(doubt, doubt) + _cross(rough, above(series + tail)), 2),
    }
    return errors, JointError(above(kappa * scales), above(kappa * scales), first_order)


def _cross(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Bounds (a + b)(a + b)^T - b b^T."""
    return above(np.outer(a, a) + np.outer(a, b) + np.outer(b, a), 3)


def _on_harmonics(galerkin: Galerkin, by_momentum: np.ndarray) -> np.ndarray:
    """Spread the last index, l, over the harmonic basis functions, with zeros for the others."""
    basis = galerkin.basis
    return np.where(basis.momenta == basis.degrees, by_momentum[..., basis.momenta], 0)
