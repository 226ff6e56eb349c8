from fractions import Fraction as F

import mpmath as mp
import pytest
from flint import acb, acb_poly, arb
from hypothesis import given, settings
from hypothesis import strategies as st

from certres import InputError, Problem, certify, verify
from certres.balls.exact import precision
from certres.balls.taylor import TaylorModel
from certres.determinant.tails.free import LINE_ORDER, Cut, exponential
from certres.determinant.tails.inward import step_in
from certres.determinant.tails.rays import Tail
from certres.formula import parse
from certres.geometry.shapes import Disc
from tests.support.closed_forms import number
from tests.support.steps import tenths

LINE = ("-inf", "inf")


def assert_lists_exactly(certificate, expected):
    assert certificate.complete and len(certificate.poles) == len(expected)
    for z in expected:
        assert any(abs(number((p.disc.re, p.disc.im)) - z) <= number(p.disc.radius) for p in certificate.poles)


@settings(max_examples=4)
@given(tenths(2, 12), tenths(0.5, 2))
def test_eckart_barriers(strength, width):
    with mp.workdps(40):
        centre = mp.sqrt(number(strength) - 0.25)
        expected = [(centre - 1j * (n + 0.5)) / number(width) for n in (0, 1)]
        re = [(F(round(float(centre) * 8), 8) + side) / width for side in (F(-1, 4), F(1, 4))]
        problem = Problem(f"{strength / width**2}/cosh(x/({width}))^2", support=LINE, re=re, im=(F(-7, 4) / width, 0))
        assert_lists_exactly(certify(problem), expected)


@settings(max_examples=4)
@given(tenths(0.1, 3.9).filter(lambda order: order % 1 != F(7, 10)), tenths(0.5, 2))
def test_poeschl_teller_wells(order, width):
    levels = [order - n for n in range(6) if order - n > F(-3, 10)]
    formula = f"-{order * (order + 1) / width**2}*(1-tanh(x/({width}))^2)"
    certificate = certify(Problem(formula, support=LINE, re=(-0.1, 0.1), im=(F(-3, 10) / width, 4 / width)))
    with mp.workdps(90):
        assert_lists_exactly(certificate, [1j * number(level / width) for level in levels])


def test_an_exponential_well_matches_its_bessel_function():
    problem = Problem("-8*exp(-r)", radius="inf", dimension=3, angular_momenta=[0], re=(-0.2, 0.2), im=(-0.2, 2))
    certificate = certify(problem)
    with mp.workdps(40):
        orders = [mp.findroot(lambda order: mp.besselj(order, 2 * mp.sqrt(8)), guess) for guess in (0.1, 2.4)]
        assert_lists_exactly(certificate, [0.5j * order for order in orders])
    assert verify(certificate) and "not cut off" in certificate.assumptions[0]


@pytest.mark.parametrize("dimension, degree, sheet", [(3, 2, 0), (2, 1, 0), (2, 0, 1), (4, 0, 0)])
def test_a_gaussian_tail_agrees_with_a_far_cut_off(dimension, degree, sheet):
    options = {"dimension": dimension, "angular_momenta": [degree], "re": (0.7, 5), "im": (-3, -0.2), "digits": 8}
    options |= {"sheets": [sheet]} if sheet else {}
    uncut, cut = (certify(Problem("-60*exp(-4*r^2)", radius=radius, **options)) for radius in ("inf", 4))
    assert uncut.complete and len(uncut.poles) == len(cut.poles) > 0
    assert all(one.disc.meets(other.disc) for one, other in zip(uncut.poles, cut.poles, strict=True))


def test_a_tail_that_vanishes_gives_the_compact_poles():
    region = {"re": (0.2, 4), "im": (-2, 0)}
    uncut, cut = (certify(Problem("5*max(0, 1-x^2)", support=support, **region)) for support in (LINE, (-1, 1)))
    assert uncut.array() == pytest.approx(cut.array(), abs=1e-14) and len(cut.poles) > 0


def test_boxes_beyond_every_ray_say_so():
    certificate = certify(Problem("1/cosh(x)^2", support=LINE, re=(-0.05, 0.05), im=(-3, -2)))
    assert {(box.status, box.reason) for box in certificate.boxes} == {("undecided", "out-of-reach")}


def test_a_radial_tail_needs_its_angular_momenta():
    with pytest.raises(InputError, match="angular_momenta"):
        certify(Problem("exp(-r)", radius="inf", dimension=3, re=(1, 2), im=(0, 1)))


@pytest.mark.parametrize("z", [F(0), F(-1, 4), F(1)])
def test_the_cut_bounds_the_exact_jost_solution(z):
    """For q = exp(-x)/10 and wavenumber iz, u = exp(-zx) 0F1(; 1 + 2z; q)."""
    ray = Tail(parse("exp(-x)/10"), "x", None).rays[0]
    with precision(100), mp.workdps(30):
        share, _ = Cut(ray, F(2), LINE_ORDER, Disc(F(0), z, F(1, 10**9)), 0).share()
        miss = mp.hyp0f1(1 + 2 * number(z), mp.exp(-3) / 10) - 1
    assert 0.05 * float(share) < miss < float(share)


@pytest.mark.parametrize("order, z", [(F(5, 2), 2 - 0.25j), (F(3), 1 + 1j), (F(0), 0.125 - 0.25j)])
def test_the_free_solution_obeys_its_growth_bound(order, z):
    disc, nu = Disc(F(z.real), F(z.imag), F(1, 10**6)), number(order)
    for ray in Tail(parse("exp(-3*x)"), "x", None).rays[:2]:
        with precision(100):
            cut = Cut(ray, F(3), order, disc, 0)
            height, scale = cut.share()[1], abs(complex(cut.state(60)[0].poly[0]))
        if height is not None:
            waves = [mp.sqrt(x) * mp.hankel1(nu, z * x) for x in (number(ray.place(F(3 + s))) for s in range(9))]
            sizes = [scale * abs(wave / waves[0]) * mp.exp(-float(cut.rise()) * s) for s, wave in enumerate(waves)]
            assert 0.05 * float(height) < max(sizes) <= float(height)


def test_damping_is_sharp():
    one, zero, small = (TaylorModel.constant(arb(value)) for value in (1, 0, 2.0**-10))
    _, slope = step_in([[one, zero], [zero, small]], arb(2.0**-10), [one.widened(arb(0.125)), one.widened(arb(0.25))])
    assert float(slope.error) == pytest.approx(2.0**-10 * (1.25 / 0.875 - 1), rel=1e-6)


def test_the_exponential_model_holds_its_tail():
    model = exponential(acb_poly([0.5, 3]), 10)
    assert 0.4 * model.error < abs(model.poly(acb(1)) - arb(3.5).exp()) < model.error
