"""The method of Bindel and Zworski's MatScat: Chebyshev collocation as a quadratic eigenproblem."""

from collections.abc import Callable, Sequence

import numpy as np
import scipy.linalg

Potential = Callable[[np.ndarray], np.ndarray]


def chebyshev(order: int) -> tuple[np.ndarray, np.ndarray]:
    """The Chebyshev points of [-1, 1], ascending, and their differentiation matrix."""
    points = -np.cos(np.pi * np.arange(order + 1) / order)
    weights = (-1.0) ** np.arange(order + 1)
    weights[[0, -1]] /= 2
    matrix = np.outer(1 / weights, weights) / (points[:, None] - points + np.eye(order + 1))
    return points, matrix - np.diag(matrix.sum(axis=1))


def eigenvalues(potential: Potential, edges: Sequence[float], order: int, real_form: bool = True) -> np.ndarray:
    """The finite z with (A + iz B + (iz)^2 C) u = 0, on the elements between the edges.

    Inner points carry the equation, shared points match u', and the two ends are outgoing. As in MatScat, the unknown
    is iz, which keeps the matrices of a real potential real. Without `real_form` it is z, in complex arithmetic.
    """
    points, derivative = chebyshev(order)
    size = (len(edges) - 1) * order + 1
    a, b, c = np.zeros((3, size, size), complex)
    for element, (left, right) in enumerate(zip(edges, edges[1:], strict=False)):
        first, last = element * order, (element + 1) * order
        inner, own = np.arange(first + 1, last), slice(first, last + 1)
        slope = derivative * 2 / (right - left)
        a[inner, own] = -(slope @ slope)[1:-1]
        a[inner, inner] += potential(left + (right - left) * (points[1:-1] + 1) / 2)
        c[inner, inner] = 1
        a[first, own] -= slope[0]
        a[last, own] += slope[-1]
    b[0, 0] = b[-1, -1] = -1
    if not real_form:
        b, c = 1j * b, -c
    elif not a.imag.any():
        a, b, c = a.real, b.real, c.real
    zero, one = np.zeros((size, size)), np.eye(size)
    values = scipy.linalg.eig(np.block([[a, zero], [zero, one]]), np.block([[-b, -c], [one, zero]]), right=False)
    values = values[np.isfinite(values)]
    return -1j * values if real_form else values


def resonances(
    potential: Potential,
    support: Sequence[float],
    elements: int = 4,
    orders: tuple[int, int] = (30, 45),
    tolerance: float = 1e-6,
    real_form: bool = True,
) -> np.ndarray:
    """The eigenvalues of the finer discretisation that the coarser one has too. Each given interval is split evenly."""
    edges = np.unique([np.linspace(*ends, elements + 1) for ends in zip(support, support[1:], strict=False)])
    coarse, fine = (eigenvalues(potential, list(edges), order, real_form) for order in orders)
    return fine[np.abs(fine[:, None] - coarse).min(axis=1) < tolerance]
