from dataclasses import replace

import numpy as np
import pytest

from certres import Certificate, InputError, certify
from certres.tools.gamma import attouch_wets, level_set
from certres.tools.gamma.distance import _supremum
from tests.support.combs import WELL

PROBLEM = WELL.problem(re=(-4, 4), im=(-2.5, 3.5), digits=6)


def sampled_distance(first, second):
    """A lower bound, which is within about 0.02 of the distance."""
    total = 0.0
    for radius in range(1, 17):
        x = np.linspace(-radius, radius, 161)
        z = np.add.outer(x, 1j * x).ravel()
        z = z[abs(z) < radius, None]
        total += min(1, abs(abs(z - first).min(1) - abs(z - second).min(1)).max()) / 2**radius
    return total


@pytest.fixture(scope="module")
def certificate():
    return certify(PROBLEM)


@pytest.fixture(scope="module")
def points():
    return level_set(PROBLEM, 10, 0.25, 15)


def test_the_distance_within_the_region(points, certificate):
    lower, upper = attouch_wets(points, certificate, within_region=True)
    sampled = sampled_distance(points.array(), certificate.array())
    assert 0.05 < sampled <= upper < sampled + 0.03 and sampled - 0.02 < lower < sampled + 0.01


def test_unknown_poles_are_allowed_for(points, certificate):
    lower, upper = attouch_wets(points, certificate)
    for unknown in [5.2 - 1.5j], [-2.501j], 4.001 + 1j * np.linspace(-4, 4, 9):
        assert lower - 0.01 <= sampled_distance(points.array(), np.r_[certificate.array(), unknown]) <= upper
    assert attouch_wets(points, certify(PROBLEM, time_budget=0), within_region=True).upper == 1


def test_only_verified_claims_bound_a_distance(points, certificate):
    loaded = Certificate.from_dict(certificate.to_dict())
    assert attouch_wets(points, loaded) == attouch_wets(points, certificate) and loaded.proved
    with pytest.raises(InputError, match="not verified"):
        attouch_wets(points, replace(certificate, poles=certificate.poles[1:]))


def test_undecided_points_and_empty_sets(points, certificate):
    known = attouch_wets(points, certificate, within_region=True)
    vague = attouch_wets(replace(points, inside=(), undecided=points.inside), certificate, within_region=True)
    assert vague.lower <= known.lower + 0.01 and vague.upper == 1
    empty = replace(points, inside=())
    assert attouch_wets(empty, certificate, within_region=True).lower > 0.999
    assert attouch_wets(empty, certify(PROBLEM.replace(re=(1, 2), im=(0, 1))), within_region=True).upper < 0.02


def test_the_supremum_is_sharp_for_a_peak_at_a_corner_of_the_squares():
    def cone(sign):
        return lambda z: (1 + sign * np.maximum(0.4 - abs(z - 0.5), 0),) * 2

    lower, upper = _supremum(cone(1), cone(-1), 1, 0.05, 10**4)
    assert 0.74 < lower <= 0.8 <= upper < 0.801
