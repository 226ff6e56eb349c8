import mpmath as mp
import pytest
from flint import acb, arb, ctx

from certres.kernel.arithmetic.exact import precision
from certres.kernel.formula import Formula, parse
from certres.kernel.formula.analytic import bound_on_disc, cauchy_tail, divided_difference, on_box, series
from certres.kernel.formula.calculus import LOCAL, quotient

SMOOTH = ["exp", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh", "sech", "erf", "erfc"]


@pytest.mark.parametrize("name", [*SMOOTH, "asin", "acos", "atan", "asinh", "acosh", "atanh"])
@pytest.mark.parametrize("centre", [0.5 + 0.5j, -2 - 1j])
def test_taylor_models_hold_on_the_circle(name, centre):
    with precision(120), mp.workprec(200):
        poly, error = parse(f"{name}(x)").taylor("x", acb(centre), arb(2**-4), 14)
        assert error < 1e-6
        for t in (1, -1, 1j, -1j):
            assert abs(poly(acb(t)) - acb(getattr(mp, name)(mp.mpc(centre + t / 16)))) < error


@pytest.mark.parametrize(
    ("text", "centre"),
    [
        ("1/x", 0.4 + 0.2j),
        ("sqrt(x)", -3 + 0.4j),
        ("log(x)", -3),
        ("x^1.5", -3),
        ("abs(x)", 0.4 + 3j),
        ("atan(x)", 3j),
        ("asinh(x)", -3j),
        ("asin(x)", 3),
        ("tanh(x)", 1.5j),
        ("abs(x+i)", 1.2j),
    ],
)
def test_a_disc_that_meets_a_pole_or_a_cut_has_no_model(text, centre):
    assert parse(text).taylor("x", acb(centre), arb(0.5), 5) is None


def test_the_callers_series_length_is_kept():
    before = ctx.cap
    assert parse("exp(x)").taylor("x", acb(0), arb(1), 40)[0].degree() == 39 and ctx.cap == before


def test_cauchy_tail_is_sharp_for_a_monomial():
    # t^5 is at most 256^5 on the wide disc, and is its own tail.
    assert 1 <= cauchy_tail(arb(256) ** 5, 256, 5) < 1.01


def test_cauchy_tail_needs_its_geometric_factor():
    # (a - s)/(1 - a s) with s = t/reach has modulus 1 on the wide circle, and a tail above 1/reach.
    a, s = 0.7, 1 / 1.0625
    assert s < a - (a - s) / (1 - a * s) < cauchy_tail(arb(1), 1.0625, 1)


def test_a_quartered_square_still_covers_the_disc():
    # The pole lies in the square but outside the disc.
    pole = parse("1/(x-0.9-0.9i)").node
    assert not bound_on_disc(pole, arb(0), arb(1)).is_finite()
    assert 1 / (abs(0.9 + 0.9j) - 1) < bound_on_disc(pole, arb(0), arb(1), cuts=3) < 20
    for k in range(16):
        inside = parse(f"1/(x-0.999*exp(i*pi*{k}/8))").node
        assert not bound_on_disc(inside, arb(0), arb(1), cuts=3).is_finite()


def test_wide_boxes_of_inverse_sines_are_bounded():
    for name, centre, corner in [("asinh", acb(10), mp.mpc(19, 9)), ("asin", acb(0, 10), mp.mpc(9, 19))]:
        assert abs(getattr(mp, name)(corner)) < bound_on_disc(parse(f"{name}(x)").node, centre, arb(9)) < 6


def test_a_divided_difference_spans_the_way_to_zero():
    template = parse("exp(x)-1-x").substitute(x=Formula(LOCAL)).node
    value = divided_difference(template, 2, arb(0.125))
    assert value.contains((arb(0.125).expm1() - 0.125) * 64) and value.rad() < 0.04


def test_wide_boxes_hold_the_values_at_their_corners():
    assert on_box(parse("x^8").node, acb(arb(0, 1), arb(0, 1))).contains(16)
    angles = on_box(parse("asinh(x)").node, acb(arb(10, 9.875), arb(0, 9)))
    assert angles.is_finite() and angles.contains(acb(mp.asinh(0.125 + 9j)))


def test_the_series_of_a_quotient_holds_all_over_a_ball_round_zero():
    template = parse("exp(x)-1-x").substitute(x=Formula(LOCAL)).node
    coefficients = series(quotient(template, 2), arb(0, 0.5), arb(1), 3)
    with mp.workprec(100):
        expected = mp.taylor(lambda y: (mp.exp(y) - 1 - y) / y**2, 0.5, 2)
    assert all(
        ball.rad() < 0.5 and ball.contains(arb(value)) for ball, value in zip(coefficients, expected, strict=True)
    )


@pytest.mark.parametrize("n", [2, 4, 12])
def test_a_quotient_by_a_power_is_bounded_as_far_as_its_base_avoids_zero(n):
    root = parse(f"3/x^{n}").node
    with precision(64):
        values = on_box(root, acb(arb(2, 1), arb(0, 3)))
        assert values.contains(3) and values.contains(3 / acb(1, 0.25) ** n) and values.real.upper() < 3.01
        assert not on_box(root, acb(arb(1, 1), arb(0, 3))).is_finite()
