"""Single terms of the second-order criterion, each on an input where it outweighs the others."""

from fractions import Fraction

import numpy as np
import pytest

from certres import Problem
from certres.kernel.arithmetic.dense import BallArray
from certres.kernel.resolvent.line.blocks import Blocks, EdgeSizes
from certres.kernel.resolvent.line.cells import Cells
from tests.support.combs import TRAP, WELL, box, line_family, point

ZERO, ONE = BallArray([0.0]), BallArray([1.0])


def cells_of(n, values, misses=0.0, drifts=0.0):
    values, misses, drifts = np.broadcast_arrays(np.array(values, float), misses, drifts)
    return Cells(n, BallArray(values), {1: misses, 2: misses}, drifts)


@pytest.mark.parametrize("q, z, w", [(0.25, 0, 0), (0.1, 0.4, 0), (0, 0.001, 0.1), (0.05, 0, 0.05), (0.01, 0.5, 0.001)])
def test_the_weights_hold_the_integrals_of_their_proof(q, z, w):
    """On the cell [0, 1], a spike of mass w swells a solution most at the left end, and weighs most at the right."""
    k, s = np.sqrt(q + z * z), np.append((np.arange(1000) + 0.5) / 1000, [0.5, 1])
    mu = np.append(np.full(1000, q / 1000), [-q, w])
    largest, phi = np.cosh(k) + w * np.sinh(k) / k, (k * s) ** 2 / 2 + s * w
    first, second = (mu @ (s - 0.5) ** power for power in (1, 2))
    (alpha,), (beta,) = Blocks(cells_of(1, [q], w), 1).weights(z)
    assert 0.96 < (2 * largest**2 * (abs(mu) @ phi) + k * first) / alpha <= 1
    assert 0.999 < (second + first / k) / beta <= 1


def test_cells_that_are_too_long_have_no_weight():
    assert np.isinf(Blocks(cells_of(1, [1e-9]), 1).weights(1.42)[0]).all()


def test_a_block_weighs_as_much_as_its_cells():
    cells = TRAP.family().cells(20)
    single, joined = (Blocks(cells, block).weights(1.0)[0] for block in (1, 4))
    assert (single.reshape(-1, 4).sum(1) <= joined + 1e-100).all()


def test_sizes_reach_half_a_cell_before_the_node():
    """At z = 0 the solution is x, so T = h/2 + h."""
    T, _ = Blocks(cells_of(10, [0]), 1).edge_sizes(ZERO, ONE, point(0j))
    assert 0.15 <= T[0] < 0.1501


def test_the_slope_gathers_the_kicks_of_its_block():
    m, slope = 1, 0
    for _ in range(63):
        slope += m / 640
        m += slope / 640
    _, B = Blocks(cells_of(640, [1] * 64), 64).edge_sizes(ONE, ZERO, point(0j))
    assert 0.97 < slope / B[0] <= 1


@pytest.mark.parametrize("z", [1j, -1j])
def test_the_slope_of_one_solution_swells_across_a_block(monkeypatch, z):
    """Without a potential m' is exp(2izx) or exp(-2izx). The share of m itself is left out."""
    blocks = Blocks(cells_of(64, [0] * 64), 64)
    monkeypatch.setattr(blocks, "ceilings", lambda *_, **__: np.zeros(1))
    assert 0.95 < np.exp(2 * 62.5 / 64) / blocks.edge_sizes(ZERO, ONE, point(z)).B[0] <= 1


def test_the_slope_of_a_plane_wave_is_largest_at_the_far_end_of_an_edge():
    assert 3 <= Blocks(cells_of(10, [0]), 1).edge_sizes(ONE, ZERO, box(1, 3, 0, 0)).B[0] < 3.001


@pytest.mark.parametrize("z", [1 + 0j, 1 - 300j])
@pytest.mark.parametrize("swapped", [False, True])
def test_pairs_within_a_block_count_twice(z, swapped):
    """One end of the block weighs values and the other slopes. Each solution is large in just the one that it meets."""
    n, misses, drifts = 2**14, np.zeros(64), np.zeros(64)
    misses[[0, -1]], drifts[0] = (1e-7, 1e-6), 1e-7
    sizes = [EdgeSizes(np.ones((1, 1)), np.zeros((1, 1))), EdgeSizes(np.zeros((1, 1)), np.ones((1, 1)))]
    if swapped:
        misses, drifts, sizes = misses[::-1], drifts[::-1], sizes[::-1]
    cells = cells_of(n, [0] * 64, misses, drifts)
    alpha, beta = Blocks(cells, 1).weights(abs(z))
    left, right = (np.sqrt(alpha * T[0] + beta * B[0]) for T, B in sizes)
    upper = np.triu(np.outer(left, right) * np.exp(z.imag * np.subtract.outer(range(64), range(64)) / n))
    (bound,) = Blocks(cells, 64).weighted_norms(*sizes, point(z), [Fraction(z.imag)])
    assert 0.9 < np.linalg.norm(upper + np.triu(upper, 1).T) / bound <= 1


@pytest.mark.parametrize("centred", [False, True])
def test_the_drift_of_an_uncertain_step_is_attained(centred):
    family = line_family(Problem("a", support=(0, 1), parameters={"a": (1, 3)}))
    assert 0.1 <= family.cells(10, centred).drifts[5] < 0.1001


def test_centred_cells_keep_the_radii_of_the_values():
    values = line_family(Problem("1/3", support=(0, 1))).cells(4, True).values
    assert abs(Fraction(values.mid[1].real) - Fraction(1, 3)) <= values.rad[1]


def test_the_drift_holds_a_doubtful_slope():
    """The well may be -10 + t - t_0 on a cell where t runs from t_0 to t_0 + 1/10."""
    outline = WELL.family().outline
    outline._slope_error[1] = 1
    assert 0.005 <= outline.cells(10).drifts[5] < 0.00501


def test_the_drift_holds_a_doubtful_end():
    """The well may go on for 0.001 past the last edge. The bound allows for either direction, and twice the height."""
    family = line_family(Problem("-10", support=("0", "0.95")))
    values = family.cells(10).values
    family.outline._doubts[-1] = Fraction(1, 1000)
    assert 0.01 <= family.outline.cells(10, values).drifts[-1] < 0.081
