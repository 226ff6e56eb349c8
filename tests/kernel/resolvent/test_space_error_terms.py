"""Single terms of the bounds for d >= 2, each on an input where it outweighs the others."""

import math
from fractions import Fraction

import numpy as np
import pytest
from flint import arb

from benchmarks.space_error import green, measured_errors
from certres import Problem
from certres.kernel.arithmetic.dense import BallArray
from certres.kernel.arithmetic.exact import precision
from certres.kernel.geometry.shapes import Box
from certres.kernel.resolvent.space.cells import Strays, strays
from certres.kernel.resolvent.space.green import GreenTable
from certres.kernel.resolvent.space.grid import Grid
from certres.kernel.resolvent.space.means import _crude_means
from certres.kernel.resolvent.space.movement import GreenExpansion, bound_block
from certres.kernel.resolvent.space.nodes import Nodes
from certres.kernel.resolvent.space.weights import first_order_error, squared_weights
from tests.support.combs import space_matrices

FLAT = 1 / 64 + 0j, 50  # On this sheet, so near 0, G is about the constant -50i.


def point(z):
    x, y = Fraction(z.real), Fraction(z.imag)
    return Box(x, x, y, y)


def pair_mean(function, offset, order=30):
    """The mean of function(|x - y|) over two unit cells, by Gauss's rule on each side of the density's peak."""
    t, w = np.polynomial.legendre.leggauss(order)
    u, w = np.concatenate([-1 - t, 1 + t]) / 2, np.tile(w * (1 - t) / 4, 2)
    r = np.sqrt(sum(np.ix_(*[(k + u) ** 2 for k in offset])))
    return (math.prod(np.ix_(*[w] * len(offset))) * function(r)).sum()


@pytest.mark.parametrize(("offset", "share"), [((0, 0), 0.75), ((0, 60), 0.16)])
def test_the_crude_means_hold_quadrature(offset, share):
    """Far off, the cells' fourth cumulant leaves 3/17 of Taylor's remainder."""
    truth = abs(pair_mean(lambda r: np.log(r / max(1, *offset)), offset))
    assert share < truth / _crude_means(np.array([offset]))[0] <= 1


def test_the_mean_errors_hold_at_the_rim_of_a_box_round_zero():
    """Between distant cells the mean error is nearly all the term in (hz)^2, which vanishes at the centre."""
    grid, half = Grid(3, 64, 12), Fraction(8)
    offset = grid.offsets[-1]
    table = GreenTable(grid, Box(Fraction(0), Fraction(0), -half, half), 0)
    entry = green(3, np.linalg.norm(offset) / 64, -8j)
    truth = abs(pair_mean(lambda r: green(3, r / 64, -8j), offset, 6) - entry) / 64**3
    assert 0.5 < truth / table.mean_errors[-1] <= 1


def test_an_uncertain_slope_counts_where_the_value_is_certain():
    """The cosine vanishes at the centre of every subcell."""
    field = Problem("a*cos(8*pi*x1)", parameters={"a": (-1, 1)}, side=2, dimension=2).field()
    grid = Grid.covering(field, 1)
    bounds = strays(field, grid, BallArray(np.zeros(grid.size))).from_sample
    assert math.sqrt(0.5) / bounds.max() > 0.75 and math.sqrt(0.5) <= bounds.min()


def test_the_bound_without_a_matrix_holds_a_potential_that_its_samples_miss(monkeypatch):
    def q(x):
        return np.where((x * 32 % 1).any(axis=0), 1.0, -1.0)

    monkeypatch.setattr("certres.kernel.resolvent.space.discretisation.LARGEST_SIZE", 10)
    monkeypatch.setattr("certres.kernel.resolvent.space.cells._CUTS", ())
    bound = space_matrices(Problem("0", error=1, side=2, dimension=2), 32).error_bound(point(5j))
    assert 0.55 < measured_errors(q, 2, 32, 5j, 2)[0] / bound <= 1


class UnitSquare:
    """n^2 centred cells that fill the support. q is constant on smaller cells, and its strays are exact."""

    def __init__(self, q, n, z, sheet=0, cuts=4, is_sampled=True):
        nodes = Nodes(Problem("x1+x2", dimension=2, side=1).field(), n)
        cells, inside = (np.indices((k, k)).reshape(2, -1).T - (k - 1) / 2 for k in (n, cuts))
        points = (cells[:, None] + inside / cuts).reshape(-1, 2) / n
        self.P = np.kron(np.eye(n * n), np.full((cuts**2, 1), 1 / cuts))
        self.q, self.samples = q(*points.T), q(*cells.T / n) * is_sampled
        values = self.q.reshape(n * n, -1)
        moved = values - self.samples[:, None]
        sizes = abs(values).max(1), np.linalg.norm(moved, axis=1) / cuts, abs(moved.mean(1)), values.std(1)
        self.arguments = nodes, Strays(*sizes, abs(values.mean(1))), GreenTable(nodes, point(z), sheet)

        def kernel(places, side):
            # The mean of log r over two equal squares is the logarithm of 0.447 times their side.
            r = np.linalg.norm(places[:, None] - places, axis=2) + 0.447 * side * np.eye(len(places))
            distinct, where = np.unique(r.round(12), return_inverse=True)
            return side**2 * green(2, distinct, z, sheet)[where].reshape(r.shape)

        self.G, self.G_n = kernel(points, 1 / (n * cuts)), kernel(cells / n, 1 / n) * (1 - np.eye(n * n))

    def share_of_weights(self):
        """The norm of the F of Theorem RW5, over the largest W^2."""
        scattering = np.eye(len(self.q)) + self.q[:, None] * (self.G - self.P @ self.G_n @ self.P.T)
        F = self.P.T @ np.linalg.solve(scattering, self.q[:, None] * self.P) - np.diag(self.samples)
        return np.linalg.norm(F, 2) / squared_weights(*self.arguments).max()

    def share_of_error(self):
        error = self.q[:, None] * self.G - self.P @ (self.samples[:, None] * self.G_n) @ self.P.T
        return np.linalg.norm(error, 2) / first_order_error(*self.arguments)


def test_the_zero_diagonal_attains_the_whole_series_of_the_weights():
    """q Delta is -1/2 on each cell's constant, so the terms past the second order add up to as much as it."""
    square = UnitSquare(lambda x, y: -0.09j + 0 * x, 3, *FLAT)
    assert 0.8 < square.share_of_weights() <= 1 and 0.9 < square.share_of_error() <= 1


def test_a_weak_potential_that_the_samples_miss_attains_the_first_order_terms():
    square = UnitSquare(lambda x, y: 1e-6 + 0 * x, 3, *FLAT, is_sampled=False)
    assert 0.99 < square.share_of_weights() <= 1 and 0.85 < square.share_of_error() <= 1


def test_a_potential_of_mean_zero_scatters_within_its_cell():
    assert 0.19 < UnitSquare(lambda x, y: x / 8, 1, 2j, cuts=12).share_of_weights() <= 1


def swing(value, rate, rest):
    size = len(value)
    G = GreenExpansion(BallArray(np.diag(value)), BallArray(np.diag(rate)), rest, 1.0)
    with precision(64):
        return float(arb(bound_block(G, -np.ones(size), np.full(size, 0.125), np.ones(size), True).phase).rad())


def test_a_small_rest_attains_its_share_of_the_phase():
    """The determinant is 1/2 - E. One block's phase leaves out the trace of EJ."""
    rest = 0.01
    truth = abs(np.angle(0.5 - 1j * rest) + rest)
    assert 0.97 < truth / swing([0.5], [0.0], rest) <= 1


def test_a_rate_without_a_trace_turns_the_phase_to_second_order():
    """The determinant is (1 - b w)(1 + b w)."""
    b = 0.02
    assert 0.97 < math.asin(b * b) / swing([0.0, 0.0], [b, -b], 0.0) <= 1
