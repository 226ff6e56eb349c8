from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings

from benchmarks.baselines import collocation
from certres import InputError, Problem, certify, testing

SMALL = testing.problems(testing.potentials(kinds=["steps"], largest=8), testing.regions(reach=3, depth=2))


def collocating(problem):
    return collocation.resonances(*testing.sampled(problem), elements=1, orders=(14, 20))


def test_a_right_solver_passes():
    testing.assert_solver(collocating, SMALL, examples=8, tolerance=1e-5)


def test_a_solver_that_forgets_bound_states_shrinks_to_one_step():
    def forgetful(problem):
        return [z for z in collocating(problem) if z.imag < 0]

    with pytest.raises(testing.SolverFault, match="Missed poles") as caught:
        testing.assert_solver(forgetful, SMALL, tolerance=1e-5)
    assert len(caught.value.problem.to_dict()["potential"]["values"]) == 1
    assert [pole.kind for pole in caught.value.check.missed] == ["bound"]


def test_a_spurious_value_is_a_fault():
    well = Problem("-3", support=(-1, 1), re=(-2, 2), im=(-2, 2))
    poles = list(certify(well).array())
    assert testing.assert_agrees(lambda _: [*poles, 50j], well)
    with pytest.raises(testing.SolverFault, match="refuted"):
        testing.assert_agrees(lambda _: [*poles, 1j + 1], well)


@settings(max_examples=40)
@given(testing.problems(testing.potentials(real=False) | testing.potentials(dimension=3)))
def test_problems_are_exact_in_floats_and_within_the_limits(problem):
    potential, breaks = testing.sampled(problem)
    box = problem.region.bounds()
    assert all((4 * Fraction(end)).denominator == 1 for end in breaks) and breaks == sorted(set(breaks))
    assert np.isfinite(potential(np.linspace(breaks[0], breaks[-1], 9))).all()
    assert -10 <= box.left < box.right <= 10 and -4 <= box.low < box.high <= 4


def test_bad_arguments_are_refused():
    with pytest.raises(InputError, match="steps"):
        testing.potentials(kinds=["bumps"])
    with pytest.raises(InputError, match="spikes"):
        testing.sampled(Problem("1", support=(0, 1), spikes=[(0.5, 1)]))
