"""A step's transfer matrix as a polynomial in E, in doubles, so that a contour's points share one power series."""

from typing import Any

import numpy as np

_NODES = 24  # the matrix is entire in E, and a step turns the phase by a few radians at most
_MOST_TERMS = 200
_DEGREES = np.arange(_NODES)


class Transfer:
    """For (1 + ratio t)^2 u'' = (fixed - E of_energy) u from t = 0 to 1, with t in units of h, and |E| <= radius."""

    def __init__(self, ratio: float, h: float, fixed: Any, of_energy: Any, radius: float) -> None:
        self.radius, size = radius, len(fixed)
        length = max(len(entry) for row in fixed for entry in row)
        energies = radius * np.exp(2j * np.pi * _DEGREES / _NODES)
        table = np.zeros((_NODES, size, length, size), complex)
        for j, row in enumerate(fixed):
            for k, entry in enumerate(row):
                table[:, j, : len(entry), k] = entry
            table[:, j, : len(of_energy), j] -= np.outer(energies, of_energy)
        backwards = table[:, :, ::-1].reshape(_NODES, size, -1)
        series = np.zeros((_NODES, length - 1 + _MOST_TERMS, size, 2 * size), complex)
        c = series[:, length - 1 :].swapaxes(0, 1)
        c[0], c[1] = np.eye(size, 2 * size), h * np.eye(size, 2 * size, size)
        for n in range(_MOST_TERMS - 2):
            total = backwards @ series[:, n : n + length].reshape(_NODES, -1, 2 * size)
            if ratio:
                total -= 2 * ratio * n * (n + 1) * c[n + 1] + ratio**2 * n * (n - 1) * c[n]
            c[n + 2] = total / ((n + 1) * (n + 2))
            if n % 6 == 5 and abs(c[n - 3 : n + 3]).max() < 1e-16 * h:
                break
        c = c[: n + 3]
        values = np.concatenate([c.sum(0), np.tensordot(np.arange(n + 3) / h, c, 1)], 1)
        self.coefficients = np.moveaxis(np.fft.fft(values, axis=0) / _NODES, 0, -1).copy()

    def carry(self, energy: complex, u: list[complex], slope: list[complex]) -> tuple[list[complex], list[complex]]:
        both = (self.coefficients.dot((energy / self.radius) ** _DEGREES).dot(u + slope)).tolist()
        return both[: len(u)], both[len(u) :]
