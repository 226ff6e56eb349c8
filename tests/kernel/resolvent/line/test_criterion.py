"""The second-order criterion against integrals and solutions computed from their definitions."""

import numpy as np
import pytest

from certres import Problem
from certres.kernel.arithmetic.dense import BallArray
from certres.kernel.resolvent.line.blocks import Blocks
from certres.kernel.resolvent.line.patch import LinePatch
from certres.kernel.resolvent.weighted import WeightedLineCounter
from certres.search.resolvent.ladder import approximate_zeros
from tests.support.combs import RAMP, TRAP, WEAK, WELL, Comb, box, line_family, point

BOWL = Comb("3*x^2", ("-1", "1"), lambda x: 3 * x * x)
OFF_NODE = Comb("-10", ("-1", "0.7071"), lambda x: -10 + 0 * x)


def layout(comb, n, centred):
    """The left edges of the cells, and q_i."""
    nodes = comb.nodes(n)
    values = comb.q(nodes + 1e-12)
    if centred:
        return np.append(nodes, nodes[-1] + 1 / n) - 0.5 / n, np.append(values, 0)
    return nodes, values


def transfer(z, length):
    return np.array([[np.cos(z * length), np.sin(z * length) / z], [-z * np.sin(z * length), np.cos(z * length)]])


def kicked(z, h, a):
    """Across a cell with a delta in its middle."""
    return transfer(z, h / 2) @ np.array([[1, 0], [a, 1]]) @ transfer(z, h / 2)


def outgoing(z, n, values):
    """(u, u') at the left edges for u_- and u_+, and their Wronskian."""
    left, right = [np.array([1, -1j * z])], [np.array([1, 1j * z])]
    for first, last in zip(values, values[::-1], strict=True):
        left.append(kicked(z, 1 / n, first / n) @ left[-1])
        right.insert(0, np.linalg.solve(kicked(z, 1 / n, last / n), right[0]))
    return np.array(left[:-1]), np.array(right[:-1]), right[0][0] * left[0][1] - right[0][1] * left[0][0]


def seminorms(blocks, z, data):
    alpha, beta = blocks.weights(abs(z))
    A, B = abs(data).T
    return np.sqrt(alpha * (A + B / blocks.cells.n) ** 2 + beta * B**2)


@pytest.mark.parametrize("centred", [False, True])
@pytest.mark.parametrize("comb", [RAMP, TRAP, BOWL, OFF_NODE])
def test_drifts_bound_the_integrals_over_the_cells(comb, centred):
    n, parts = 40, 10_000
    edges, values = layout(comb, n, centred)
    samples = comb.q(edges[:, None] + (np.arange(parts) + 0.5) / (n * parts)) - values[:, None]
    cells, truth = comb.family().cells(n, centred), abs(samples.mean(1)) / n
    assert (truth <= cells.drifts * (1 + 1e-6) + 1e-12).all()
    assert (abs(samples).mean(1) / n <= cells.misses[1] * (1 + 1e-6) + 1e-12).all()
    assert comb is TRAP or cells.drifts.sum() < 1.1 * truth.sum() + 1e-12


def test_drifts_of_centred_cells_are_of_third_order():
    """The integral of 3x^2 less its value at the node is h^3/4 on a centred cell, and h^3 on [0, h]."""
    drifts = BOWL.family().cells(100, True).drifts[1:-1]
    assert 0.25e-6 < drifts.min() <= drifts.max() < 2e-6
    assert 1e-6 <= BOWL.family().cells(100).drifts[100] < 1.001e-6


@pytest.mark.parametrize(
    "comb, n, z, centred, least",
    [
        (WELL, 50, 3 - 1j, False, 0.1),
        (WELL, 400, 60 + 0j, False, 0.1),
        (OFF_NODE, 200, 1 - 1j, False, 0.9),
        (RAMP, 60, 2 - 2j, False, 0.6),
        (RAMP, 60, 2 + 1j, True, 0.6),
        (TRAP, 300, 5 - 1j, True, 0.1),
    ],
)
def test_the_weights_bound_the_form_on_each_cell(comb, n, z, centred, least):
    """The form is the integral of vu against q less the delta, which is the change of the Wronskian of v and u."""
    edges, values = layout(comb, n, centred)
    blocks, h, parts = Blocks(comb.family().cells(n, centred), 1), 1 / n, 200
    true = np.broadcast_to(np.eye(2, dtype=complex), (len(edges), 2, 2))
    for k in range(parts):
        wavenumbers = np.sqrt(z * z - comb.q(edges + (k + 0.5) * h / parts))
        true = np.moveaxis(transfer(wavenumbers, h / parts), 2, 0) @ true
    turn = np.array([[0, 1], [-1, 0]])
    forms = np.array([kicked(z, h, value * h).T for value in values]) @ turn @ true - turn
    sizes = np.array([[1, 0], [0, 1], [1, 1], [1, -3], [1, 30j]])
    norms = [seminorms(blocks, z, np.tile(data, (len(edges), 1))) for data in sizes]
    pairs = [
        (v, u, N_v * N_u) for v, N_v in zip(sizes, norms, strict=True) for u, N_u in zip(sizes, norms, strict=True)
    ]
    assert least < max((abs(v @ forms @ u) / (bound + 1e-11)).max() for v, u, bound in pairs) <= 1 + 1e-3


def test_the_weight_of_the_remainders_is_attained():
    """For v = u = cos zs, each remainder is 1 - cos zs. It is integrated against |q| and the delta."""
    n, z = 4000, 200.0
    rest = 1 - np.cos(z * (np.arange(1000) + 0.5) / (1000 * n))
    truth = 2 * 10 / n * (rest.mean() + 1 - np.cos(z / (2 * n)))
    alpha, _ = Blocks(WELL.family().cells(n), 1).weights(z)
    assert truth <= alpha.min() <= alpha.max() < 1.01 * truth


def test_the_weights_of_the_first_moment_are_nearly_attained():
    """Opposite spikes at the ends of one cell have the mean 0 and a first moment of almost hw/2, where w = h."""
    h, z = 1 / 1000, 5.0
    dipole = Problem(breaks=["0", "1e-9", "1e-5", "0.00099", "0.001"], values=[0, -50, 0, 50])
    (alpha,), (beta,) = Blocks(line_family(dipole).cells(1000), 1).weights(z)
    assert 0.99 * z * h * h <= alpha + z * z * beta <= 1.1 * z * h * h


def test_the_weight_of_the_slope_is_attained():
    """For constant q and v = u = s, the form is q h^3/12."""
    _, beta = Blocks(WELL.family().cells(100), 1).weights(1.0)
    assert beta == pytest.approx(10e-6 / 12, rel=1e-6)


@pytest.mark.parametrize("z", [2.5 - 1j, 0.3 + 2j, 9 - 0.1j])
@pytest.mark.parametrize("block", [1, 8])
def test_sizes_bound_the_seminorms_of_a_block(z, block):
    n = 64
    cells = WELL.family().cells(n)
    blocks, left = Blocks(cells, block), outgoing(z, n, layout(WELL, n, False)[1])[0]
    # u = exp(-izx) m, with x = 0 at the first edge.
    at_nodes = left @ transfer(z, 0.5 / n).T * np.exp(1j * z * (np.arange(len(left)) + 0.5) / n)[:, None]
    starts, slopes = at_nodes[::block, 0], (at_nodes[:, 1] + 1j * z * at_nodes[:, 0])[::block]
    (T, B), (alpha, beta) = blocks.edge_sizes(BallArray(starts), BallArray(slopes), point(z)), blocks.weights(abs(z))
    bounds = np.sqrt(alpha * T**2 + beta * B**2)
    each = seminorms(Blocks(cells, 1), z, left) * abs(np.exp(1j * z * np.arange(len(left)) / n))
    ratios = np.sqrt((each**2).reshape(-1, block).sum(1)) / bounds
    assert 0.6 < ratios.max() <= 1


@pytest.mark.parametrize("comb, centred", [(WELL, False), (RAMP, True), (OFF_NODE, False), (TRAP, True)])
@pytest.mark.parametrize("z", [3 - 1j, 0.5 + 1.5j, 7 - 2j])
def test_the_criterion_bounds_the_norm_of_its_matrix(comb, centred, z):
    n = 128
    blocks = Blocks(comb.family().cells(n, centred), 1)
    left, right, wronskian = outgoing(z, n, layout(comb, n, centred)[1])
    upper = np.triu(np.outer(seminorms(blocks, z, left), seminorms(blocks, z, right)))
    truth = np.linalg.norm(upper + np.triu(upper, 1).T) / abs(wronskian)
    criterion, norm = LinePatch(blocks, point(z)).criterion(point(z))
    assert truth <= criterion <= 1.8 * truth and comb.inverse_norm(n, z) <= norm
    assert truth <= comb.family().patch(n, point(z), 2, centred).criterion(point(z))[0]


def off_node_pole():
    z = 3.0 - 1.3j
    for _ in range(30):
        values = []
        for w in z, z + 1e-7:
            u, slope = transfer(np.sqrt(w * w + 10), 1.7071) @ [1, -1j * w]
            values.append(slope - 1j * w * u)
        z -= 1e-7 * values[0] / (values[1] - values[0])
    return complex(round(z.real, 9), round(z.imag, 9))


def test_the_criterion_is_just_over_1_at_a_pole_of_the_operator():
    z = off_node_pole()
    assert 1 < LinePatch(Blocks(OFF_NODE.family().cells(2000), 1), point(z)).criterion(point(z))[0] < 1.1


def test_a_contour_between_the_two_poles_is_not_counted():
    z, n = off_node_pole(), 200
    window = box(z.real - 0.4, z.real + 0.4, z.imag - 0.4, z.imag + 0.4)
    patch = OFF_NODE.family().patch(n, window)
    counter, (spurious,) = WeightedLineCounter(patch, OFF_NODE.problem().surface, 0, window), approximate_zeros(patch)
    for share, poles in (0.5, None), (0.99, None), (5, 1):
        half = share * max(abs((z - spurious).real), abs((z - spurious).imag))
        contour = box(spurious.real - half, spurious.real + half, spurious.imag - half, spurious.imag + half)
        assert counter.count(contour).poles == poles


def test_the_criterion_on_an_edge_covers_its_end_at_a_pole():
    z, n = off_node_pole(), 2000
    window = box(z.real - 0.01, z.real + 0.01, z.imag - 0.01, z.imag + 0.01)
    patch = LinePatch(Blocks(OFF_NODE.family().cells(n), 1), window)
    at_pole, counter = patch.criterion(point(z))[0], WeightedLineCounter(patch, OFF_NODE.problem().surface, 0, window)
    assert counter.along((point(z).centre, point(z + 1e-6).centre))[1] is None
    for reach in -0.002, 0.002:
        (left, right), (low, high) = (sorted((x, x + reach)) for x in (z.real, z.imag))
        for edge in box(left, right, z.imag, z.imag), box(z.real, z.real, low, high):
            assert patch.criterion(edge)[0] >= at_pole > 1


def test_the_norm_beside_the_criterion_is_attained_by_a_weak_potential():
    z = 40 + 0j
    assert 0.98 < WEAK.inverse_norm(64, z) / WEAK.family().patch(64, point(z), 2, True).criterion(point(z))[1] <= 1


def test_the_error_of_a_centred_patch_is_that_of_the_papers_cells():
    """Both jumps lie on edges of centred cells, and in the middle of the paper's."""
    well, n, z = Comb("-1", ("-0.005", "0.505"), lambda x: -1 + 0 * x), 100, 1 + 0j
    truth = np.linalg.norm(well.error_kernel(n, z, 4), 2)
    assert 0.9 < truth / well.family().patch(n, point(z), 2, True).error_bound(point(z)) <= 1


def test_the_criterion_is_of_second_order():
    z = point(1 - 1j)
    coarse, fine = (TRAP.family().patch(n, z, 2, True).criterion(z)[0] for n in (500, 2000))
    assert coarse > 14 * fine
