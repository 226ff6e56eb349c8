"""Single terms of Theorems P2 and P5, each on an input where it outweighs the others."""

from fractions import Fraction as F

import mpmath as mp
import pytest
from flint import arb, arb_poly

from certres.kernel.arithmetic.exact import precision
from certres.kernel.arithmetic.taylor import TaylorModel
from certres.kernel.geometry.shapes import Disc
from certres.kernel.ode import fixed_point
from certres.kernel.ode.ball_series import ball_step
from certres.kernel.ode.blocks import Block
from certres.kernel.ode.energies import Energies
from certres.kernel.ode.steps import series_step
from tests.support.kernel_parts import block
from tests.support.radial_forms import error_of, miss

SMALL = 2.0**-12


@pytest.fixture(autouse=True)
def many_digits():
    with precision(256), mp.workdps(60):
        yield


def near_zero(radius=F(1, 2**200)):
    return Energies(Disc(F(0), F(0), radius), 60)


def share(model, truth, w=0):
    return miss(model, w, truth) / error_of(model)


def test_an_error_grows_as_the_solution_does_on_one_stiff_step():
    """q = 100, and the model is 0. The bound gives away sqrt B = 10, and a factor two for the two starts."""
    forward = series_step(block([], 100), near_zero())[1]
    assert 0.049 < share(forward[1][0], 10 * mp.sinh(10)) <= 1


def test_the_residual_of_the_series_reaches_the_matrix(monkeypatch):
    monkeypatch.setattr(fixed_point, "_powers_needed", lambda *_: 1)
    forward = series_step(block([]), near_zero(F(1, 2**20)))[1]
    assert 0.45 < share(forward[1][0], mp.sinh(2**-10) / 2**10, -1) <= 1


@pytest.mark.parametrize("blurred", ["p", "q"])
def test_the_error_of_each_equation_of_a_medium_reaches_the_other_unknown(blurred):
    """It is integrated twice, so the truth is half the bound."""
    values = {"p": 1, "q": 2.0**-6}
    p, q = (TaylorModel(arb_poly([value]), arb(SMALL * (name == blurred))) for name, value in values.items())
    forward = ball_step(Block(arb(0), arb(1), [[q]], None, p), near_zero())[1]
    values[blurred] += SMALL
    entry = int(blurred == "p")
    assert 0.48 < share(forward[entry][entry], mp.cosh(mp.sqrt(mp.mpf(values["q"]) / values["p"]))) <= 1


def test_a_step_in_a_medium_counts_the_powers_of_the_energy_that_it_drops():
    forward = ball_step(block([]), near_zero(F(1, 2**90)))[1]
    assert 0.99 < share(forward[1][0], mp.sinh(2**-45) / 2**45, -1) <= 1
