"""An unproved solver for potentials in the unit ball: polynomial Galerkin matrices, and Beyn's contour integral."""

import numpy as np
from scipy import linalg, sparse, special


def labels(dimension, degree):
    """Rows (wave, l, k): the wave is 1, cos(phi), sin(phi), cos(2 phi), ..., and the degree is l + 2k."""
    return np.array(
        [
            (wave, momentum, k)
            for wave in range(2 * degree + 1)
            for momentum in range((wave + 1) // 2, (degree if dimension == 3 else (wave + 1) // 2) + 1)
            for k in range((degree - momentum) // 2 + 1)
        ]
    )


def polynomials(degree, points):
    """Entry [function, point] of the orthonormal polynomials of the unit ball, at points [coordinate, point]."""
    dimension = len(points)
    wave, momentum, k = labels(dimension, degree).T
    m = (wave + 1) // 2

    def tabulated(function, arguments, *indices):
        distinct, where = np.unique(np.round(arguments, 15), return_inverse=True)
        rows, which = np.unique(indices, axis=1, return_inverse=True)
        return function(*rows[:, :, None], distinct)[np.ix_(which.ravel(), where)]

    def radial(l, k, r):  # noqa: E741
        jacobi = special.eval_jacobi(k, 0, l + dimension / 2 - 1, 2 * r * r - 1)
        return np.sqrt(2 * l + 4 * k + dimension) * r**l * jacobi

    def azimuthal(wave, m, phi):
        return np.where(wave % 2, np.cos(m * phi), np.where(wave, np.sin(m * phi), 0.5**0.5)) / np.sqrt(np.pi)

    def polar(l, m, x):  # noqa: E741
        return (-1.0) ** m * np.sqrt((l + 0.5) / special.poch(l - m + 1, 2 * m)) * special.lpmv(m, l, x)

    r = np.linalg.norm(points, axis=0)
    values = tabulated(radial, r, momentum, k) * tabulated(azimuthal, np.arctan2(points[1], points[0]), wave, m)
    return values * tabulated(polar, points[2] / r, momentum, m) if dimension == 3 else values


def ball_rule(dimension, order):
    """Points [coordinate, point] and weights that integrate polynomials of degree 2 order - 1 over the unit ball."""
    s, radial = special.roots_jacobi(order // 2 + 1, 0, dimension / 2 - 1)
    height, polar = special.roots_legendre(order) if dimension == 3 else (np.zeros(1), np.ones(1))
    r, height, phi = np.meshgrid(np.sqrt((1 + s) / 2), height, np.pi * np.arange(2 * order) / order, indexing="ij")
    flat = r * np.sqrt(1 - height**2)
    points = np.array([flat * np.cos(phi), flat * np.sin(phi), r * height][:dimension]).reshape(dimension, -1)
    weights = np.outer(radial, polar) * np.pi / order / 2 ** (dimension / 2 + 1)
    return points, np.repeat(weights.ravel(), 2 * order)


class Operator:
    """-Laplace + q - z^2 with the outgoing boundary condition, in a basis that is orthonormal in energy."""

    def __init__(self, potential, dimension, degree, spare=4):
        """`potential` takes one array for each coordinate. The quadrature is exact if its degree is under 2 spare."""
        points, weights = ball_rule(dimension, degree + spare)
        values = polynomials(degree, points)
        _, self.momentum, k = labels(dimension, degree).T
        n = self.momentum + 2 * k
        self.dimension, self.harmonic, self.energy = dimension, k == 0, np.maximum(1, 2 * n + dimension - 2)
        own = (self.energy * (2 * n + dimension)) ** -0.5
        lower = np.where(k, -((self.energy * np.maximum(1, 2 * n + dimension - 4)) ** -0.5), 0)
        self.change = sparse.diags([own, lower[1:]], [0, 1], format="csr")
        self.multiplication = (values * (weights * potential(*points))) @ values.T
        self.fixed = np.eye(len(n)) + self.change.T @ self.multiplication @ self.change
        self.mass = (self.change.T @ self.change).toarray()

    def at(self, z):
        order = self.momentum[self.harmonic] + self.dimension / 2 - 1
        ratio = z * special.hankel1(order - 1, z) / special.hankel1(order, z) + (order == 0)
        matrix = self.fixed - z * z * self.mass
        matrix[self.harmonic, self.harmonic] -= ratio / self.energy[self.harmonic]
        return matrix


def resonances(potential, dimension, degree, centre, radius, nodes=32, probes=10):
    """The eigenvalues in a circle, from the first two moments of the inverse."""
    operator = Operator(potential, dimension, degree)
    probe = np.random.default_rng(0).standard_normal((len(operator.fixed), probes))
    moments = np.zeros((2, *probe.shape), dtype=complex)
    for w in np.exp(2j * np.pi * (np.arange(nodes) + 0.5) / nodes):
        solved = linalg.lu_solve(linalg.lu_factor(operator.at(centre + radius * w), check_finite=False), probe)
        moments += [w * solved, w * w * solved]
    left, sizes, right = np.linalg.svd(moments[0], full_matrices=False)
    rank = np.count_nonzero(sizes > 1e-8 * sizes[0])
    w = np.linalg.eigvals(left[:, :rank].conj().T @ moments[1] @ right[:rank].conj().T / sizes[:rank])
    return centre + radius * w[abs(w) < 1]
