"""The paper's scan in floating point: at each lattice point z, test whether |(I + K_n(z))^-1| exceeds a threshold."""

from collections.abc import Callable, Iterable

import numpy as np
from scipy.linalg import blas, lapack, toeplitz

Potential = Callable[[np.ndarray], np.ndarray]
Range = tuple[float, float]

SPACING = 0.0025


def lattice_shape(re: Range, im: Range) -> tuple[int, int]:
    return round((re[1] - re[0]) / SPACING) + 1, round((im[1] - im[0]) / SPACING) + 1


def scan(
    potential: Potential, support: Range, points: Iterable[complex], n: int = 100, threshold: float = 200
) -> list[complex]:
    """The points at which A*A - threshold^-2, A = I + K_n, has no Cholesky factor. There are n cells a unit length."""
    offsets = np.arange(round((support[1] - support[0]) * n)) / n
    weights = potential(support[0] + offsets + 0.5 / n)[:, None] / n
    diagonal = np.diag_indices(len(offsets))
    found = []
    for z in points:
        green = 0.5j * np.exp(1j * z * offsets) / z
        matrix = weights * toeplitz(green, green)
        matrix[diagonal] += 1
        # The transpose has the same singular values, and is already in the order that BLAS wants.
        gram = blas.zherk(1, matrix.T)
        gram[diagonal] -= threshold**-2
        if lapack.zpotrf(gram, overwrite_a=True, clean=False)[1]:
            found.append(z)
    return found


def scan_sample(potential: Potential, support: Range, re: Range, im: Range, count: int) -> list[complex]:
    """Scan that many points, drawn evenly from the lattice of the region."""
    columns, rows = (np.random.default_rng(size).integers(size, size=count) for size in lattice_shape(re, im))
    points = complex(re[0], im[0]) + SPACING * (columns + 1j * rows)
    return scan(potential, support, points[points != 0])
