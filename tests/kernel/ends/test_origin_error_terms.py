"""Single terms of Theorems R4, R6 and O1, each on an input where it outweighs the others."""

from fractions import Fraction as F

import mpmath as mp
import pytest
from flint import acb_poly, arb, arb_poly

from certres import Problem
from certres.kernel.arithmetic.exact import precision, real_ball
from certres.kernel.arithmetic.taylor import TaylorModel
from certres.kernel.ends import frobenius
from certres.kernel.ends.barrier import Barrier
from certres.kernel.ends.riccati_origin import SlopeSeries
from certres.kernel.geometry.shapes import Disc
from certres.kernel.ode.blocks import Block
from certres.kernel.ode.energies import Energies
from certres.kernel.ode.layers import Layers
from certres.planning.meshes import plan_mesh
from tests.support.radial_forms import error_of, miss, regular_pair, to_mp

TINY = F(1, 2**200)


@pytest.fixture(autouse=True)
def many_digits():
    with precision(256), mp.workdps(50):
        yield


def at(energy, radius=TINY, bits=60):
    return Energies(Disc(F(energy), F(0), F(radius)), bits)


def share(model, truth, w=0):
    return miss(model, w, truth) / error_of(model)


def test_both_tails_of_the_constant_core_are_nearly_attained_at_a_high_order(monkeypatch):
    monkeypatch.setattr(frobenius, "rounded_to", lambda bits, compute, loss: compute())  # trimming would hide them
    pair = frobenius.constant_core(arb(1), arb(0), arb(1000), at(0, 20_000, bits=4))
    for model, truth in zip(pair, regular_pair(1000, 0, 1, mp.mpf(-20_000)), strict=True):
        assert 0.7 < share(model, truth, -1) <= 1


@pytest.mark.parametrize(("charge", "energy", "least"), [(F(1, 100), 20, 0.85), (10, 0, 0.98)])
def test_the_barrier_of_a_coulomb_core_covers_the_energy_and_an_uncertain_charge(monkeypatch, charge, energy, least):
    """To first order f'/f moves by the integral of the change in r q times r^(2 nu) f(r)^2 / f(1)^2."""
    nu, k = 6, mp.sqrt(-mp.mpf(energy) - 1e-20)
    profile = Problem("a/r", radius=1, dimension=3, parameters={"a": (-charge, charge)}).profile
    layers = Layers(profile, 60, plan_mesh)
    monkeypatch.setattr(layers, "deviation", lambda segment: real_ball(F(charge)))  # exact, to leave no slack
    barrier = Barrier(layers, arb(nu), at(energy), F(len(layers.path)))

    def f(r):
        return mp.exp(-k * r) * mp.hyp1f1(nu + 0.5 - float(charge) / (2 * k), 2 * nu + 1, 2 * k * r)

    with mp.workdps(15):
        truth = mp.quad(lambda r: r ** (2 * nu) * abs(f(r) / f(1)) ** 2, [0, 1], method="gauss-legendre")
    assert least < truth / to_mp(barrier.shell_strength(arb(1), arb(1))).real <= 1


def model(*terms, error=0):
    return TaylorModel(arb_poly(list(terms)), arb(error))


def slope(q, nu, energies, p=None, power=0):
    """Y at r = 1, for one channel in three dimensions."""
    terms, eta = SlopeSeries(Block(arb(0.5), arb(0.5), [[q]], None, p), power, (F(nu),), 3, energies).solve()
    return TaylorModel(sum((term[0][0] for term in terms), acb_poly([])), eta)


def test_the_error_of_p_reaches_an_s_wave_through_the_square_of_its_slope():
    """The bound is twice the first order, and takes s^4 for s: its share is 1/5."""
    p = 1 + mp.mpf(2) ** -12
    x = mp.sqrt(0.125 / p)
    assert 0.17 < share(slope(model(0.125), 0.5, at(0), model(1, error=2.0**-12)), p * (x * mp.coth(x) - 1)) <= 1


def test_a_slope_that_has_fallen_far_damps_an_error_less():
    """A Coulomb term takes most of the barrier away. The solution is J_(2 nu)(2 sqrt(a r)) / sqrt r."""
    nu, a = 60.5, 3150
    x = 2 * mp.sqrt(a + mp.mpf(0.125))
    truth = x / 2 * mp.besselj(2 * nu, x, 1) / mp.besselj(2 * nu, x) - 0.5
    assert 0.4 < share(slope(model(-a, error=0.125), nu, at(0, bits=12), power=1), truth) <= 1


def test_the_slope_counts_the_powers_of_the_energy_that_it_drops():
    f, derivative = regular_pair(20.5, 0, 1, -(mp.mpf(2) ** -90))
    assert 0.45 < share(slope(model(), 20.5, at(0, F(1, 2**90))), 20 + derivative / f, -1) <= 1
