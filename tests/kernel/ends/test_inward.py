"""Lemma X4 for matrices, against exact arithmetic on data within the stated errors."""

import mpmath as mp
import pytest
from flint import acb, arb, arb_poly

from certres.kernel.arithmetic.exact import precision
from certres.kernel.arithmetic.matrices import joined, mapped
from certres.kernel.arithmetic.taylor import TaylorModel
from certres.kernel.ends.inward import Solutions, step_in
from tests.support.radial_forms import to_mp

ONE, ZERO, SHEAR, ROW = [[1, 0], [0, 1]], [[0, 0], [0, 0]], [[1, 0.5], [0, 1]], [[0.25, 0.25], [0, 0]]
SWAP = [[0, 1], [1, 0]]


def constants(rows):
    return mapped(lambda value: TaylorModel.constant(arb(value)), rows)


def values(models, w=0):
    return mp.matrix(mapped(lambda model: to_mp(model.poly(acb(w))), models))


@pytest.mark.parametrize(
    "M, V, e0, e1, least",
    [
        (joined(ONE, ZERO, ZERO, ROW), ZERO, 0, 0.25, 0.99),
        (joined(ONE, ONE, ZERO, ROW), ZERO, 0, 0.375, 0.99),
        (joined(ONE, ZERO, ZERO, ROW), ONE, 0.375, 0, 0.99),
        (joined(ONE, ZERO, SHEAR, ROW), ONE, 0.125, 0.25, 0.99),
        (joined([[0, 0.125], [0.125, 0]], ZERO, ZERO, ROW), SWAP, 0, 0.25, 0.99),
        (joined(SHEAR, ROW, SWAP, [[1, -2], [3, 0.5]]), [[0.5, 0], [1, -1]], 2.0**-6, 2.0**-5, 0.3),
    ],
)
def test_the_slope_matrix_holds_all_data_within_the_errors(M, V, e0, e1, least):
    with precision(128), mp.workdps(40):
        state = Solutions(constants(ONE), constants(V), arb(e0), arb(e1))
        stepped, shares = step_in(constants(M), state, lambda _: TaylorModel.constant(1), 60), []
        assert values(stepped.U) == mp.eye(2) and stepped.e0 == 0
        changes = [sign * mp.matrix(shape) for shape in (ONE, SWAP, [[1, 0], [0, -1]]) for sign in (1, -1)]
        for first in changes:
            for second in changes:
                R = mp.matrix(M) * mp.matrix((mp.eye(2) + e0 * first).tolist() + (mp.matrix(V) + e1 * second).tolist())
                gap = R[2:, :] * R[:2, :] ** -1 - values(stepped.V)
                shares.append(max(mp.mnorm(gap, 1), mp.mnorm(gap, mp.inf)) / to_mp(stepped.e1).real)
        assert least < max(shares) <= 1


@pytest.mark.parametrize("size", [1, 2])
def test_what_the_fitted_slope_misses_is_in_its_error(size):
    """The slope is 1 / (1 + w/16), which no polynomial equals."""
    with precision(128), mp.workdps(40):
        M = constants([[int(i == j) for j in range(2 * size)] for i in range(2 * size)])
        M[0][0], one = TaylorModel(arb_poly([1, 2.0**-4])), constants(ONE)
        one = [row[:size] for row in one[:size]]
        stepped = step_in(M, Solutions(one, one, arb(0), arb(0)), lambda _: TaylorModel.constant(1), 16)
        assert values(stepped.U, -1) == mp.eye(size)
        assert 0.6 < abs(values(stepped.V, -1)[0, 0] - mp.mpf(16) / 15) / to_mp(stepped.e1).real <= 1


def test_near_a_zero_of_the_solutions_the_plain_product_keeps_the_errors():
    with precision(128):
        state = Solutions(constants(ZERO), constants(ONE), arb(0.25), arb(0.125))
        data = step_in(constants(joined(SHEAR, ZERO, ZERO, ONE)), state, lambda _: TaylorModel.constant(1), 60).data()
    # U = I/4 goes to SHEAR/4, and V = 9 I/8 stays.
    assert all(data[i][j].error >= SHEAR[i][j] / 4 for i in range(2) for j in range(2)) and data[2][0].error >= 0.125
