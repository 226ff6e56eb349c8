"""Verified solves and determinants for every matrix in a BallArray. Proofs: proofs/dense.md, sections 5 and 6."""

import math

import numpy as np
from flint import acb, arb

from certres.balls.dense import BallArray, above, below, quiet
from certres.balls.dense_norms import approximate_inverse, frobenius_bound
from certres.balls.exact import precision


@quiet
def solve(matrix: BallArray, right: BallArray) -> BallArray:
    """Enclose X with AX = B, for a vector or matrix B. It is finite only if A is proved invertible (Lemma 6)."""
    guess, defect = approximate_inverse(matrix)
    if not defect < 1:
        return BallArray(np.zeros(right.shape), math.inf)
    solution = guess @ right.mid
    step = guess @ (right - matrix @ solution)
    sizes = step.abs_upper()
    lengths = above(np.sqrt(above((sizes * sizes).sum(axis=0), len(sizes))))
    return (step + solution).widened(above(lengths * above(defect / below(1 - defect))))


def inverse(matrix: BallArray) -> BallArray:
    return solve(matrix, BallArray.identity(matrix.shape[0]))


@quiet
def determinant(matrix: BallArray, inverse_bound: float) -> acb:
    """Enclose det A, given an upper bound of the norm of A's inverse (Lemma 7). Not finite if that fails."""
    from scipy.linalg import lu

    if not matrix.is_finite():
        return acb(arb.nan())
    rows, lower, upper = lu(matrix.mid, p_indices=True, check_finite=False)
    residual = frobenius_bound(BallArray(lower[rows]) @ upper - matrix)
    with precision(64):
        nuclear = arb(inverse_bound) * arb(residual) * arb(len(rows)).sqrt()
        # A sum of logarithms, since a long product of rectangles would widen without bound.
        logarithm = sum((acb(complex(pivot)).log() for pivot in upper.diagonal()), acb(0))
        spread = arb(0, nuclear.expm1().upper()) if nuclear.is_finite() else arb.nan()
        return _sign(rows) * logarithm.exp() / (1 + acb(spread, spread))


def _sign(permutation: np.ndarray) -> int:
    order, sign = permutation.tolist(), 1
    for place in range(len(order)):
        while (target := order[place]) != place:
            order[place], order[target] = order[target], target
            sign = -sign
    return sign
