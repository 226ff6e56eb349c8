"""Each term of a step's error bound, on a case where the bound fails without it."""

from fractions import Fraction as F

import mpmath as mp
import pytest
from flint import acb, acb_poly, arb, arb_poly

from certres.kernel.arithmetic.exact import precision
from certres.kernel.errors import OutOfReach
from certres.kernel.geometry.shapes import Disc
from certres.kernel.ode import fixed_point, steps
from certres.kernel.ode.energies import Energies
from tests.support.kernel_parts import PLANE, block, planned_transfer
from tests.support.radial_forms import error_of, miss, to_mp

POINT_PATCH = Disc(F(0), F(0), F(1, 10**30))


@pytest.fixture(autouse=True)
def many_digits():
    with precision(256), mp.workdps(60):
        yield


def share_of_error(part, value):
    """The true error of u' at the end, for u = 1, u' = 0 at the start and q = value, over the claimed one."""
    model = planned_transfer([part], Energies(POINT_PATCH, 80))[1][0]
    rate = mp.sqrt(value)
    return miss(model, 0, rate * mp.sinh(2 * rate * to_mp(part.half_width))) / error_of(model)


def test_a_patch_reaches_no_energy_beyond_its_rim():
    energies = Energies(Disc(F(0), F(0), F(4)), 40)
    assert energies.on(PLANE.energy(Disc(F(1), F(0), F(999, 1000)))) is not None
    assert energies.on(PLANE.energy(Disc(F(1), F(0), F(1001, 1000)))) is None


def test_the_tail_of_a_constant_step_allows_for_growth():
    """Cauchy's estimate gives away a factor 2e5 here, and cosh(20) is 2e8."""
    centre, radius = 400, 9
    terms, tail = steps._terms_and_tail(arb(centre), arb(radius), 20)
    head = sum(mp.mpf(radius) ** k * mp.hyp0f1(k + 0.5, mp.mpf(centre) / 4) / mp.fac(2 * k) for k in range(terms))
    assert 1e-6 < abs(mp.cosh(mp.sqrt(centre + radius)) - head) / to_mp(tail).real <= 1


@pytest.mark.parametrize("error", [36, 100])  # the second needs two steps
def test_a_large_model_error_acts_on_the_solution_that_it_makes(error):
    assert 1e-7 < share_of_error(block([], error), error) <= 1


@pytest.mark.parametrize("direction", [1, 1j])
def test_the_radii_of_coefficients_count_as_errors(direction):
    poly = acb_poly([acb(direction) * arb(0, 2.0**-10), 2.0**-100])
    assert 0.3 < share_of_error(block(poly, half_width=2.0**-5), direction * 2.0**-10) <= 1


def slope_share(found, truth):
    return abs(to_mp(arb_poly(found.ends[1][1][0][0])(arb(-1))) - truth) / to_mp(found.residual).real


def test_the_residual_covers_the_powers_of_the_energy_that_are_cut_off(monkeypatch):
    monkeypatch.setattr(fixed_point, "_powers_needed", lambda *_: 2)
    assert 0.1 < slope_share(fixed_point.solve([[[0]]], 1 << 58, 60, 1, 2**20), mp.sinh(0.5) / 2) <= 1


def test_the_residual_covers_rounding():
    rate = mp.sqrt(mp.mpf(1001) / 2**24)
    assert 0.01 < slope_share(fixed_point.solve([[[1001]]], 0, 24, 1, 1), rate * mp.sinh(rate)) <= 1


@pytest.mark.parametrize("a", [49, -49, 2500])
def test_the_slots_hold_the_largest_number_of_a_series(a):
    """An overflow would spill into the next slot, which holds the other basic solution."""
    found, rate = fixed_point.solve([[[a << 200]]], 0, 200, 1, 2**40), mp.sqrt(a)
    for start, truth in enumerate((mp.cosh(rate), mp.sinh(rate) / rate)):
        assert abs(to_mp(found.ends[1][0][0][start](arb(0))) - truth) < 1e-20 * abs(truth)


def test_a_heavy_series_is_the_same_one(monkeypatch):
    def values():
        found = fixed_point.solve([[[3 << 64, 5 << 60], [1 << 62]], [[], [0, 0, -7 << 61]]], 1 << 63, 64, 2, 2**20)
        return str(found.ends), str(found.residual)

    light = values()
    monkeypatch.setattr(fixed_point, "_HEAVY", 0)
    assert values() == light


def test_a_step_that_is_far_too_long_is_refused_at_once():
    with pytest.raises(OutOfReach, match="on a step"):
        steps.series_step(block([0, 10**9]), Energies(POINT_PATCH, 80))
