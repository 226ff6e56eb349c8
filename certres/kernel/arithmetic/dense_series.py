"""Power series in t, for |t| <= 1, whose coefficients are arrays of doubles: BallArrays with the power first.

A remainder sits in the radius of the constant term: sums and products stay valid for each t on its own.
"""

import numpy as np

from certres.kernel.arithmetic.dense import BallArray, above


def bound(series: BallArray) -> np.ndarray:
    return above(series.abs_upper().sum(axis=0), series.shape[0])


def real_part_above(series: BallArray) -> np.ndarray:
    return np.nextafter(series.mid[0].real + above(series.rad[0] + bound(series[1:])), np.inf)


def _padded(series: BallArray, before: int, after: int) -> BallArray:
    return series.rearranged(lambda a: np.pad(a, [(before, after), *[(0, 0)] * (a.ndim - 1)]))


def minus(a: BallArray, b: BallArray) -> BallArray:
    terms = max(a.shape[0], b.shape[0])
    return _padded(a, 0, terms - a.shape[0]) - _padded(b, 0, terms - b.shape[0])


def times(factors: BallArray, series: BallArray) -> BallArray:
    """The product of a series [power, row or 1, 1] and a series [power, row, column]."""
    count, terms = factors.shape[0], series.shape[0]
    shifts = np.arange(count + terms - 1)[:, None] - np.arange(terms)
    padded = _padded(factors[:, :, 0], 0, terms)
    toeplitz = padded[shifts].rearranged(lambda a: a.transpose(2, 0, 1))
    return (toeplitz @ series.rearranged(lambda a: a.swapaxes(0, 1))).rearranged(lambda a: a.swapaxes(0, 1))


def applied(matrix: BallArray, series: BallArray) -> BallArray:
    """The matrix times a series [power, row, column], in one product."""
    terms, rows, columns = series.shape
    product = matrix @ series.rearranged(lambda a: a.swapaxes(0, 1).reshape(rows, -1))
    return product.rearranged(lambda a: a.reshape(-1, terms, columns).swapaxes(0, 1))


def matrix_product(left: BallArray, right: BallArray) -> BallArray:
    """Of two series [power, row, column]."""
    count = left.shape[0]
    parts = (_padded(applied(left[k], right), k, count - 1 - k) for k in range(1, count))
    return sum(parts, _padded(applied(left[0], right), 0, count - 1))


def inner_products(left: BallArray, right: BallArray) -> BallArray:
    """For each power, the inner products of the columns."""
    return left.conj().rearranged(lambda a: a.swapaxes(1, 2)) @ right
