"""Single terms of the bounds on the line, each on an input where it outweighs the others."""

from fractions import Fraction

import numpy as np
from flint import acb, arb

from certres.kernel.arithmetic.dense import BallArray
from certres.kernel.resolvent.line import jost
from certres.kernel.resolvent.line.numerator import Numerator
from tests.support.combs import WEAK, box


def all_ones(size):
    """W = 0 and every entry of N is -1, so the norm is the size."""
    ones = BallArray(np.ones((1, size)))
    return Numerator(BallArray([0.0]), ones[0], ones, ones)


def test_a_basis_that_misses_the_whole_matrix_attains_the_ceiling():
    assert 4 <= all_ones(4).ceilings(np.array([[[0.5], [-0.5], [0.5], [-0.5]]]))[0] < 4.001


def test_a_basis_that_is_too_short_is_paid_for():
    assert 1 <= all_ones(1).ceilings(np.array([[[0.9]]]))[0] < 1.08


def test_the_free_step_bounds_the_tail_of_its_off_diagonal_entry():
    """That entry is a mean of the exponential over the cell, which halves its linear term."""
    model = jost._free_step(acb(0), arb(1) / 64, 2, 1)
    assert 0.49 < (32 * np.expm1(1 / 64) - 0.5) / model.error[0, 1, 0] <= 1


def test_a_turn_allows_for_the_radius_of_the_wronskian_at_each_end(monkeypatch):
    def blurred(centres, radius):
        """The balls at the two ends are turned apart, as far as lets them keep the true values."""
        balls = wronskian(centres, radius)
        if len(centres) != 2:
            return balls
        return BallArray(balls.mid * (1 + np.array([-0.01j, 0.01j])), 0.01 * abs(balls.mid) + 2 * balls.rad)

    patch = WEAK.family().patch(6, box(2, 3, 1, 2))
    wronskian = patch.wronskian
    monkeypatch.setattr(patch, "wronskian", blurred)
    turn = patch.turning((Fraction(2), Fraction(1)), (Fraction(3), Fraction(1)))
    truth = np.angle(np.linalg.det(WEAK.matrix(6, 3 + 1j)) / np.linalg.det(WEAK.matrix(6, 2 + 1j)))
    assert 0.49 < abs(float(turn.mid()) - truth) / float(turn.rad()) <= 1
