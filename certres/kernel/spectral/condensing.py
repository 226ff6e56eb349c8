"""A smaller pencil with the same zeros, without the modes far from resonance (proofs/spectral.md, Lemma SP11)."""

import numpy as np

from certres.kernel.arithmetic.dense import BallArray, above, below, modulus_above, quiet
from certres.kernel.arithmetic.dense_norms import norm_enclosure, positive_norm
from certres.kernel.arithmetic.dense_series import bound, matrix_product, minus
from certres.kernel.spectral.pencil import JointError, Pencil

# A mode is eliminated if its row varies by less than this share of its diagonal entry. Each share is tried in turn.
_VARIATIONS = (0.5, 0.25)
_LARGEST_RHO = 0.8


@quiet
def condensed(pencil: Pencil) -> Pencil:
    """The Schur complement of a block that is proved invertible on the whole disc, or else the pencil itself."""
    f = pencil.coefficients
    diagonal = np.diag(f[0])
    rows = np.linalg.norm(f[0] - np.diag(diagonal), axis=1) + np.linalg.norm(f[1:], axis=2).sum(axis=0)
    variation = (rows + np.diag(pencil.error)) / abs(diagonal)
    for share in _VARIATIONS:
        far = (variation < share) & (variation < variation.max())
        if far.any() and (smaller := _complement(pencil, np.flatnonzero(~far), np.flatnonzero(far))):
            return smaller
    return pencil


def _complement(pencil: Pencil, a: np.ndarray, d: np.ndarray) -> Pencil | None:
    """Keeps the modes a, and eliminates the modes d."""

    def blocks(array: np.ndarray) -> list[np.ndarray]:
        return [array[..., rows[:, None], columns] for rows in (a, d) for columns in (a, d)]

    f_aa, f_ad, f_da, f_dd = map(BallArray, blocks(pencil.coefficients))
    _, e_ad, e_da, e_dd = blocks(pencil.error)
    terms, g = len(pencil.coefficients), 1 / np.diag(f_dd.mid[0])[:, None]
    defect, g_size = minus(BallArray.identity(len(d))[None], f_dd * g), modulus_above(g)
    norms = [norm_enclosure(defect[k])[1] for k in range(terms)]
    rho = above(sum(norms) + positive_norm(above(g_size * e_dd)), terms + 1)
    if not rho < _LARGEST_RHO:
        return None
    y = BallArray(_guess_quotient(f_dd.mid, f_da.mid))
    z = BallArray(_guess_quotient(f_dd.mid.swapaxes(1, 2), f_ad.mid.swapaxes(1, 2)).swapaxes(1, 2))
    y_size, z_size = bound(y), bound(z)
    right, left = minus(f_da, matrix_product(f_dd, y)), minus(f_ad, matrix_product(z, f_dd))
    series = minus(minus(f_aa, matrix_product(f_ad, y)), matrix_product(z, right))

    def passed_on(error: np.ndarray) -> np.ndarray:
        _, ad, da, dd = blocks(error)
        return above(ad @ y_size + z_size @ above(da + dd @ y_size, len(d) + 1), len(d) + 1)

    rows = _lengths(above(bound(left) + e_ad + z_size @ e_dd, len(d) + 2).T)
    columns = _lengths(above(g_size * above(bound(right) + e_da + e_dd @ y_size, len(d) + 2)))
    second_order = above(np.outer(rows, above(columns / below(1 - rho))))
    cut = above(bound(series[terms:]) + series.rad[:terms].sum(axis=0), terms + 1)
    extra = {cause: passed_on(error) for cause, error in pencil.errors.items()}
    largest = max(extra, key=lambda cause: extra[cause].sum())
    extra[largest] = above(extra[largest] + second_order)
    extra["series"] = above(extra["series"] + cut)
    errors = {cause: above(blocks(error)[0] + extra[cause]) for cause, error in pencil.errors.items()}
    joint = pencil.joint
    rest = above(blocks(joint.rest)[0] + sum(extra.values()), len(extra) + 1)
    return Pencil(
        pencil.disc, pencil.sheet, series.mid[:terms], errors, JointError(joint.left[a], joint.right[a], rest)
    )


def _guess_quotient(matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
    """A series Y with matrix Y near `right`. Nothing about it is assumed."""
    inverse, y = np.linalg.inv(matrix[0]), np.zeros(right.shape, dtype=complex)
    for power in range(len(y)):
        y[power] = inverse @ (right[power] - (matrix[power:0:-1] @ y[:power]).sum(axis=0))
    return y


def _lengths(sizes: np.ndarray) -> np.ndarray:
    """Of the columns."""
    return above(np.sqrt(above((sizes * sizes).sum(axis=0), len(sizes) + 1)))
