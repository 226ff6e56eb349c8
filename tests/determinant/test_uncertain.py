from fractions import Fraction as F

import mpmath as mp
import pytest
from flint import arb, arb_poly
from hypothesis import given, settings
from hypothesis import strategies as st

from certres import Problem, certify
from certres.balls.exact import precision
from certres.balls.taylor import TaylorModel
from certres.determinant.energies import Energies
from certres.determinant.perturbation import slack, stretches
from certres.geometry.shapes import Disc
from certres.potentials.segments import Segment
from certres.verify import verify
from tests.support.closed_forms import assert_claims_hold, step_jost

REGION = {"re": (-1, 4), "im": (-2, 3.2)}


@pytest.fixture(scope="module")
def blurred_well():
    return certify(Problem("-10", support=(-1, 1), error=0.01, **REGION))


@settings(max_examples=3)
@given(st.lists(st.sampled_from([(1, 0), (-1, 0), (0, 1), (0, -1)]), min_size=4, max_size=4))
def test_claims_hold_for_every_potential_within_the_error(blurred_well, directions):
    values = [(F(re, 100) - 10, F(im, 100)) for re, im in directions]
    assert_claims_hold(blurred_well, step_jost([F(k, 2) for k in range(-2, 3)], values), digits=40)


def test_discs_are_about_as_wide_as_the_input(blurred_well):
    assert blurred_well.complete and verify(blurred_well)
    assert len(blurred_well.poles) == 5 and all(1e-3 < pole.disc.radius < 0.03 for pole in blurred_well.poles)


def test_an_uncertain_spike_nearly_fills_its_disc():
    (pole,) = certify(Problem(spikes=[(0, "a")], parameters={"a": (-3.02, -2.98)}, re=(-1, 1), im=(1, 2))).poles
    assert pole.disc.holds(0, F(149, 100)) and pole.disc.holds(0, F(151, 100)) and pole.disc.radius < 0.015


def test_the_slack_is_near_its_integral():
    disc, one = Disc(F(0), F(1), F(1, 10**6)), TaylorModel.constant(1)
    with precision(128):
        energies = Energies(Disc(F(-1), F(0), F(1, 100)), 64)
        path = stretches([Segment(arb(0), arb(1), arb_poly([]), arb(0))], lambda x: arb(1), energies)
        bound = float(slack(path, energies.on(disc), [one, one], [one, -one], 64))
    # At z = i the two solutions are exp(1 + x) and exp(1 - x).
    truth = mp.sqrt(2 * mp.quad(lambda x: mp.quad(lambda y: mp.exp(4 + 2 * (y - x)), [-1, x]), [-1, 1]))
    assert truth < bound < 1.6 * truth


def test_an_interval_that_holds_the_zero_potential_leaves_the_origin_open():
    certificate = certify(Problem("a", support=(-1, 1), parameters={"a": (-1e-4, 1e-4)}, re=(-1, 1), im=(-1, 1)))
    assert not certificate.poles and not certificate.complete
    assert all(box.status == "undecided" for box in certificate.boxes if box.box.holds(0, 0))
