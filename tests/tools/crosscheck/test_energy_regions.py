"""Values of each quantity against regions in energy, and against problems with thresholds."""

from fractions import Fraction

import pytest

import certres
from certres import InputError, Problem
from certres.kernel.formula import constant
from certres.kernel.geometry.shapes import Disc
from certres.kernel.surface import Opening
from certres.testing import assert_agrees
from certres.tools.crosscheck.candidates import SquaredPlace

RAISED = Problem(pieces=[(7, ("-inf", -1)), (-13, (-1, 1)), (7, (1, "inf"))], kinetic=2)
BY_ENERGY = RAISED.replace(energy=(-14, 40), width=(0, 40))
BY_WAVENUMBER = RAISED.replace(re=(-0.1, 4), im=(-1.5, 4))
BIASED = Problem(pieces=[(0, ("-inf", 0)), (30, (0, 1)), (-9, (1, 3)), (30, (3, 4)), (-4, (4, "inf"))])


@pytest.fixture(scope="module")
def roots():
    """From the same well without a threshold or a coefficient."""
    plain = certres.certify(Problem(-10, support=(-1, 1), re=(-0.1, 4), im=(-1.5, 4)), jobs=1)
    return [pole.z for pole in plain if pole.kind != "antibound"]


def as_quantity(roots, quantity):
    energies = [7 + 2 * z * z for z in roots]
    pairs = [complex(energy.real, -2 * energy.imag) for energy in energies]
    return {"wavenumber": list(roots), "energy": energies, "position-width": pairs}[quantity]


def verdicts(result):
    return [one.verdict for one in result.candidates]


@pytest.mark.parametrize("quantity", ["wavenumber", "energy", "position-width"])
@pytest.mark.parametrize("problem", [BY_ENERGY, BY_WAVENUMBER, RAISED], ids=["energy", "wavenumber", "none"])
def test_verdicts_and_distances_are_in_the_quantity_of_the_values(problem, quantity, roots):
    values = as_quantity(roots, quantity)
    values[0] += 1e-3j if quantity == "wavenumber" else 1e-3
    values[-1] += 1e-3
    result = certres.check(problem, values, quantity=quantity, tolerance=1e-9, jobs=1)
    assert verdicts(result) == ["refuted", "confirmed", "confirmed", "refuted"]
    for low, high in (result.candidates[k].distance for k in (0, -1)):
        assert 1e-9 < low <= 1e-3 + 1e-13 and high == pytest.approx(1e-3, rel=1e-8)
    nearest = complex(*map(float, result.to_dict()["candidates"][1]["nearest"]["value"]))
    assert nearest == pytest.approx(values[1], abs=1e-12)


def test_the_default_quantity_is_the_headers_or_the_regions(roots, tmp_path):
    assert certres.check(BY_ENERGY, as_quantity(roots, "energy"), tolerance=1e-9).counts["confirmed"] == 4
    (path := tmp_path / "k.csv").write_text("Re k,Im k\n" + "".join(f"{z.real},{z.imag}\n" for z in roots))
    assert certres.check(BY_ENERGY, path, tolerance=1e-9).counts["confirmed"] == 4


def test_a_wavenumber_of_the_other_sheet_is_outside(roots):
    result = certres.check(BY_ENERGY, [-roots[0], -roots[-1]], quantity="wavenumber", tolerance=1e-9)
    assert verdicts(result) == ["outside-region"] * 2 and len(result.missed) == 4


def test_nothing_is_refuted_across_a_cut():
    # With a weaker well the shallowest level is antibound: a pole at this distance from the value, by way of the cut.
    problem = Problem(-9.8, support=(-1, 1), energy=(-1, 1), width=(0, 2))
    [hidden] = certres.certify(problem, re=(-0.1, 0.1), im=(-0.2, -0.01), jobs=1)
    value = 0.001 - 0.01j
    [judged] = certres.check(problem, [value], tolerance=1.01 * abs(value - hidden.energy), refine=False).candidates
    assert judged.verdict == "undecided" and judged.distance[0] <= Fraction(1, 1000)


def test_the_bounds_of_a_squared_place_are_attained():
    root, energy = Disc(Fraction(3), Fraction(0), Fraction(0)), Disc(Fraction(25), Fraction(0), Fraction(0))
    place = SquaredPlace(energy, 0, root=root, opening=Opening(constant(7)), coefficient=constant(2))
    assert place.reach(Fraction(1)) == 39 - 25
    assert 1 - 1e-15 < place.distance_beyond(Fraction(14)) <= 1
    low, high = place.distance(Disc(Fraction(39), Fraction(0), Fraction(1, 100)))
    assert low <= (31.99 / 2) ** 0.5 - 3 < (32.01 / 2) ** 0.5 - 3 <= high < low + 0.01


def test_hints_name_the_slip(roots):
    from_threshold = [energy - 7 for energy in as_quantity(roots, "energy")]
    assert "measured from the threshold" in certres.check(BY_ENERGY, from_threshold, tolerance=1e-9).hints[0]
    assert "as wavenumbers" in certres.check(BY_ENERGY, roots, tolerance=1e-9).hints[0]


def test_several_thresholds_take_a_region_in_energy_of_their_own():
    values = certres.certify(BIASED, energy=(-9, 9), width=(0, 1), jobs=1).array()
    assert certres.check(BIASED, values, tolerance=1e-9)
    result = certres.check(BIASED, [values[0], values[2] + 1e-4], tolerance=1e-9)
    assert verdicts(result) == ["confirmed", "refuted"] and len(result.missed) == 2
    assert "give energy and width" in result.notes[0]
    with pytest.raises(InputError, match="no wavenumber in common"):
        certres.check(BIASED, values, quantity="wavenumber")
    with pytest.raises(InputError, match="its own sheet"):
        certres.check(BY_ENERGY, values, root="lower")


def test_a_close_call_in_si_is_certified_again():
    barriers = {"breaks": [0, 1e-8, 2e-8, 3e-8], "values": [1.6e-20, 0, 1.6e-20], "mass": 6e-32, "hbar": 1e-34}
    problem = Problem(**barriers, energy=(1e-21, 2e-20), width=(0, 1e-21))
    values = certres.certify(problem, jobs=1).array()
    result = certres.check(problem.replace(digits=4), values * [1, 1 + 1e-11], tolerance=1e-33)
    assert verdicts(result) == ["confirmed", "refuted"] and "Decided" in result.notes[0]
    assert assert_agrees(lambda problem: values, problem, tolerance=1e-33)


@pytest.mark.parametrize("problem", [BY_ENERGY, BIASED])
def test_the_papers_sets_and_norms_refuse_energies(problem):
    for run in certres.gamma_set, certres.theta_set, lambda problem, n: certres.resolvent_norm(problem, 1, n):
        with pytest.raises(InputError, match="wavenumber"):
            run(problem, 4)
