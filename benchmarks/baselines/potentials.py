"""The paper's two potentials in floating point."""

import numpy as np

GAUSSIAN_SUPPORT = (-1.0, 1.0)
TRAP_SUPPORT = (-1.2, 1.2)


def gaussian_well(x: np.ndarray) -> np.ndarray:
    return -10 * np.exp(-((3 * x) ** 2))


def trap(x: np.ndarray) -> np.ndarray:
    return (2 * x) ** 72 * np.exp(-((7 * x) ** 2))
