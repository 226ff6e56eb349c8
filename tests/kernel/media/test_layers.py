"""Random layers, discs and coupled steps, against closed forms and matrix exponentials in mpmath."""

from fractions import Fraction as F
from itertools import accumulate

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

from certres import InputError, Problem, certify, verify
from certres.planning.planner import Planner
from tests.support.closed_forms import number, zeros_in_box

RATIOS = st.integers(2, 24).map(lambda n: F(n, 8))
WIDTHS = st.integers(3, 9).map(lambda n: F(n, 10))
MATRICES = st.lists(st.lists(st.integers(-9, 6), min_size=2, max_size=2), min_size=2, max_size=2)
THRESHOLDS = (0, 6)
BOX = (2, 6), (-2, F(1, 4))


def assert_lists_the_zeros(certificate, function, re, im, weight=1):
    """The discs are complete, as many as the function has zeros in the box, and each holds one."""
    assert certificate.complete
    inside = [pole for pole in certificate.poles if re[0] < pole.disc.re < re[1] and im[0] < pole.disc.im < im[1]]
    with mp.workdps(15):
        assert zeros_in_box(function, re, im) * weight == sum(pole.multiplicity for pole in inside)
    with mp.workdps(50):
        for pole in inside:
            centre, radius = number((pole.disc.re, pole.disc.im)), number(pole.disc.radius)
            value = function(centre)
            assert pole.multiplicity > weight or abs(value) < abs(function(centre + radius) - value)


def media(layers):
    breaks = [0, *accumulate(width for width, _, _ in layers)]
    return {key: {"breaks": breaks, "values": [one[k] for one in layers]} for k, key in ((1, "kinetic"), (2, "weight"))}


@settings(max_examples=6)
@given(st.lists(st.tuples(WIDTHS, RATIOS, RATIOS), min_size=1, max_size=5))
def test_layers(layers):
    def function(z):
        u, v = 1, -1j * z
        for width, p, w in (map(number, layer) for layer in layers):
            phase, impedance = z * width * mp.sqrt(w / p), z * mp.sqrt(p * w)
            u, v = u * mp.cos(phase) + v * mp.sin(phase) / impedance, v * mp.cos(phase) - u * mp.sin(phase) * impedance
        return v / z - 1j * u

    box = (F(-1, 3), 5), (-2, F(1, 4))
    assert_lists_the_zeros(certify(Problem(**media(layers), re=box[0], im=box[1]), jobs=1), function, *box)


def waves(kind, nu, dimension, k, r):
    """A radial factor and its slope."""
    value = kind(nu, k * r)
    return [value, (nu + 1 - mp.mpf(dimension) / 2) * value / r - k * kind(nu + 1, k * r)]


def hankel(nu, x):
    """mpmath is slow at whole orders, and a tiny change of the order is no change here."""
    with mp.workdps(2 * mp.mp.dps + 5):
        nu += mp.sqrt(mp.eps) / 1000
        return (mp.besselj(-nu, x) - mp.expjpi(-nu) * mp.besselj(nu, x)) / (1j * mp.sinpi(nu))


@settings(max_examples=5)
@given(st.lists(st.tuples(WIDTHS, RATIOS, RATIOS), min_size=1, max_size=2), st.integers(2, 5), st.integers(0, 4))
def test_discs_and_coated_balls(layers, dimension, degree):
    nu = degree + mp.mpf(dimension) / 2 - 1

    def function(z):
        r, data = 0, None
        for width, p, w in (map(number, layer) for layer in layers):
            k, flux = z * mp.sqrt(w / p), mp.diag([1, p])
            if data is None:
                data = flux * mp.matrix(waves(mp.besselj, nu, dimension, k, width))
            else:
                near, far = (
                    flux * mp.matrix([waves(kind, nu, dimension, k, x) for kind in (mp.besselj, hankel)]).T
                    for x in (r, r + width)
                )
                data = far * near**-1 * data
            r += width
        value, slope = waves(hankel, nu, dimension, z, r)
        return data[0] * slope - data[1] * value

    problem = Problem(**media(layers), dimension=dimension, angular_momenta=[degree], re=BOX[0], im=BOX[1])
    harmonics = mp.binomial(degree + dimension - 1, degree) - mp.binomial(degree + dimension - 3, dimension - 1) * (
        degree > 1
    )
    assert_lists_the_zeros(certify(problem, jobs=1), function, *BOX, weight=harmonics)


def ball_of(dimension, degree, p, w, q=0, spike=0):
    """The Jost function of a homogeneous unit ball, with a shell at its edge."""
    nu = degree + mp.mpf(dimension) / 2 - 1

    def function(z):
        k = mp.sqrt((w * z * z - q) / p)
        (u, slope), (wave, rate) = waves(mp.besselj, nu, dimension, k, 1), waves(hankel, nu, dimension, z, 1)
        return (u * rate - (p * slope + spike * u) * wave) / k**nu

    return function


def homogeneous(dimension, degree, p, w, q=0, **keys):
    media = {key: {"expression": value, "radius": 1} for key, value in (("kinetic", p), ("weight", w))}
    return Problem(q, radius=1, **media, dimension=dimension, angular_momenta=[degree], re=BOX[0], im=BOX[1], **keys)


@pytest.mark.parametrize(("dimension", "degree", "harmonics"), [(2, 0, 1), (3, 2, 5), (4, 1, 4), (5, 0, 1)])
def test_complex_coefficients_with_a_shell_at_the_edge(dimension, degree, harmonics):
    certificate = certify(homogeneous(dimension, degree, "1/2 + i/16", "2 - i/8", -3, spikes=[(1, 2)]), jobs=1)
    function = ball_of(dimension, degree, 0.5 + 0.0625j, 2 - 0.125j, -3, 2)
    assert certificate.poles
    assert_lists_the_zeros(certificate, function, *BOX, weight=harmonics)


def test_a_plan_that_divides_the_piece_leaves_none_of_it_out(monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr(Planner, "divisions", lambda plan, block, _: plan._count(2 if block.half_width > 0.3 else 1))
        certificate = certify(homogeneous(3, 1, "1/4", "1"), jobs=1)
    assert certificate.poles and verify(certificate, jobs=1).outcome == "verified"
    assert_lists_the_zeros(certificate, ball_of(3, 1, 0.25, 1), *BOX, weight=3)


@pytest.mark.parametrize("dimension", [1, 3])
@pytest.mark.parametrize("flipped", [None, [1], [2], [1, 2]])
@settings(max_examples=3)
@given(st.lists(st.tuples(WIDTHS, MATRICES), min_size=1, max_size=2), st.sampled_from([(1, 5), (7, 14)]))
def test_coupled_steps_on_every_sheet(dimension, flipped, steps, energy):
    steps = [(F(1), [[-5, 1], [2, -9]]), *steps]

    def function(E):
        roots = [mp.sqrt(E - t) if t < energy[0] else 1j * mp.sqrt(t - E) for t in THRESHOLDS]
        ik, one = mp.diag([k * (-1j if n in (flipped or []) else 1j) for n, k in enumerate(roots, 1)]), mp.eye(2)
        data, generator = mp.zeros(4, 2), mp.zeros(4)
        data[:2, :], data[2:, :] = (one, -ik) if dimension == 1 else (0 * one, one)
        for width, q in steps:
            generator[:2, 2:], generator[2:, :2] = one, mp.matrix(q) + mp.diag(THRESHOLDS) - E * one
            data = _exponential(generator * number(width)) * data
        return mp.det(data[2:, :] - ik * data[:2, :])

    keys = {"breaks": [0, *accumulate(width for width, _ in steps)], "values": [q for _, q in steps]}
    keys |= {"dimension": 3, "angular_momenta": [0]} if dimension == 3 else {}
    problem = Problem(**keys, thresholds=THRESHOLDS, energy=energy, width=(-6, 10), flipped=flipped)
    assert_lists_the_zeros(certify(problem, jobs=1), function, energy, (-5, 3))


def _exponential(matrix):
    """Floats are enough for counting."""
    return mp.expm(matrix) if mp.mp.dps > 15 else mp.matrix(expm(np.array(matrix.tolist(), dtype=complex)).tolist())


@pytest.mark.parametrize("dimension", [1, 3])
def test_uncoupled_channels_have_the_poles_of_each(dimension):
    common = {"dimension": dimension, "support": (0, 2), "energy": (4, 14), "width": (-1, 16)}
    common |= {"weight": {"expression": "2", "support": (0, 1)}}

    def poles(potential, thresholds, momenta):
        own = {"channel_momenta": momenta} if dimension > 1 else {}
        certificate = certify(Problem(potential, thresholds=thresholds, **common, **own), jobs=1)
        assert certificate.complete and certificate.poles
        return [pole.z for pole in certificate.poles]

    both, each = poles([[-7, 0], [0, 3]], [0, 3], [0, 2]), poles(-7, [0], [0]) + poles(3, [3], [2])
    assert sorted(both, key=abs) == pytest.approx(sorted(each, key=abs), abs=1e-9)


def test_a_weight_that_changes_sign_is_not_self_adjoint():
    weight = {"breaks": [0, 1, 2], "values": [2, -2]}
    operator = Problem(weight=weight).operator
    assert operator.is_real and not operator.is_self_adjoint
    assert Problem(weight=weight | {"values": [2, 3]}).operator.is_self_adjoint


def test_a_zero_at_the_origin_stays_open_beside_a_potential():
    """The Neumann problem has the level 0, and nothing says whether that is a pole."""
    weight = {"expression": "4", "support": (0, 1)}
    certificate = certify(Problem("-pi^2", support=(0, 1), weight=weight, re=(-1, 1), im=(-1, 1)), jobs=1)
    undecided = [box.box for box in certificate.boxes if box.status == "undecided"]
    assert any(box.holds(0, 0) for box in undecided) and all(box.width < 1e-6 for box in undecided)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"kinetic": {"expression": "x - 1/4", "support": (0, 1)}}, r"\[kinetic\].*vanishes near x = 0.25"),
        ({"mass": {"expression": "(x - 1/3)^2", "support": (0, 1)}}, r"\[mass\].*vanishes near x = 0.3333"),
        ({"weight": {"breaks": [0, 1, 2], "values": [2, 0]}}, r"\[weight\].*vanishes near x = 1"),
        ({"weight": {"expression": "r", "radius": 1}, "dimension": 3}, r"\[weight\].*vanishes near r = 0"),
        ({"kinetic": {"table": {"x": [0, 1, 2], "values": [1, 2, -2]}, "interpolation": "linear"}}, "near x = 1.5"),
        ({"weight": {"expression": "1/(x - 1/2)", "support": (0, 1)}}, r"\[weight\].*(0\.5|1/2)"),
        ({"weight": {"expression": "1/r", "radius": 1}, "dimension": 3}, r"\[weight\].*unbounded near r = 0"),
        ({"weight": {"expression": "2", "support": (0, 1), "outside": 0}}, r"\[weight\].*'outside'"),
        ({"potential": [[1, 2], [2, 1]], "support": (0, 1), "thresholds": [0]}, "'thresholds' has 1 entr.*2 channels"),
        (
            {"potential": [[1, 2], [2, 1]], "radius": 1, "dimension": 3, "channel_momenta": [0, 1, 2]},
            "'channel_momenta' has 3 entries.*2 channels",
        ),
        ({"weight": {"breaks": [0, 1, 2], "values": [2]}}, r"\[weight\].*values"),
    ],
)
def test_bad_coefficients_get_one_message_that_names_the_place(keys, message):
    with pytest.raises(InputError, match=message):
        Problem(**keys)
