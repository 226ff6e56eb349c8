from fractions import Fraction as F

import mpmath as mp
import pytest
from flint import arb

from certres.kernel.arithmetic.exact import precision
from certres.kernel.errors import OutOfReach
from certres.kernel.formula import constant, parse, uncertain
from certres.kernel.formula.algebra import equal
from certres.kernel.formula.decay import continued
from certres.kernel.formula.exponential_series import exponential_series
from certres.kernel.formula.growth import Sector
from certres.kernel.formula.trends import Kind, floor_beyond, limit, seen_from, trend

PARAMETERS = {"V": uncertain(constant(2), constant(3)), "c": uncertain(constant(-1), constant(1))}
ORIGIN = constant(0)
TANG_TOENNIES = "(1-exp(-x)*(1+x+x^2/2+x^3/6+x^4/24+x^5/120+x^6/720))/x^6"


def read(text):
    return parse(text, parameters=PARAMETERS)


def core_trend(formula, end=ORIGIN, side=1):
    return trend(seen_from(formula, end, side))


def core_floor(formula, radius, end=ORIGIN, side=1):
    return floor_beyond(seen_from(formula, end, side), 1 / radius)


@pytest.mark.parametrize(
    "text, value",
    [
        ("31250*(1-exp(-1.5*(x-1.5)))^2", "31250"),
        ("1/x", "0"),
        ("7", "7"),
        ("tanh(x)", "1"),
        ("(2*x^2+1)/(1+x^2)", "2"),
        ("atan(-x)", "-pi/2"),
        ("V*x/sqrt(1+x^2)", "V"),
        ("V*exp(abs(x))/(1+exp(abs(x)))", "V"),
        ("log(2+3*exp(x))-x", "log(3)"),
        ("(1+1/x)^x", "e"),
        ("wrightomega(2*x)/x + i", "2+i"),
    ],
)
def test_limits_are_exact_and_what_is_left_tends_to_zero(text, value):
    found, sector = limit(read(text)), Sector.real_axis(8)
    with precision(64):
        assert equal(found.node, read(value).node)
        term = continued(read(text) - found, sector)[1]
        assert term is None or term.tends_to_zero(sector)


KINDS = {
    Kind.RISES: ["9*exp(2*x)-18*exp(x)", "x^4-10*x^2", "abs(x)", "cosh(x)", "log(x)", "x^2*(2+sin(x))", "V*x+i*x^3"],
    Kind.FALLS: ["-x", "x^9-1e-30*exp(x)", "x-sqrt(x^2+x^1.5)"],
    Kind.UNKNOWN: ["sin(x)", "x*sin(x)", "c*x^2", "i*x", "x^c", "tan(x)", "x*(1+sin(x))", "sin(log(x))"],
}
KINDS[Kind.RISES] += ["x^2+abs(sin(x))", "x*(2+sign(cos(x)))", "x^2-abs(x*sin(x))", "x*(0.1+abs(sin(x)))"]
KINDS[Kind.FALLS] += ["max(sin(x), cos(x))-x"]
KINDS[Kind.UNKNOWN] += ["abs(sin(x))", "abs(x*sin(x))", "x*sign(sin(x))", "x*(1-abs(sin(x)))", "min(x, x^2*sin(x))"]


@pytest.mark.parametrize("kind", KINDS)
def test_growth_is_classified(kind):
    for text in KINDS[kind]:
        found = trend(read(text))
        assert found == (kind, None), text


@pytest.mark.parametrize(
    "text, start, least",
    [
        ("9*exp(2*x)-18*exp(x)", -3, -9),
        ("9*exp(2*x)-18*exp(x)", 4, 9 * mp.exp(8) - 18 * mp.exp(4)),
        ("x^4-10*x^2", 0, -25),
        ("x^4-10*x^2", 100, 10**8 - 10**5),
        ("abs(x)", 7, 7),
        ("log(x)", 3, mp.log(3)),
        ("cosh(x)", 3, mp.cosh(3)),
        ("(x-30)^2+1", 1, 1),
        ("V*x^2+i*x^3", 2, 8),
        ("sin(x)", 0, -1),
        ("1-abs(sin(x))/2", 0, 0.5),
        ("2+sign(sin(x))", 0, 1),
        ("3+min(sin(x), 0.5)/8", 0, 2.875),
        ("3-max(sin(x), 0.5)/8", 0, 2.875),
        ("2+1/x", 1, 2),
        ("-log(x)/x", 1, -1 / mp.e),
        ("x-1e6*exp(-1e4*(x-50)^2)", 1, 50 - 10**6),
    ],
)
def test_floors_are_below_the_least_value_and_near_it(text, start, least):
    assert least - abs(least) / 10 < float(floor_beyond(read(text), F(start))) <= least + 1e-14 * abs(least)


@pytest.mark.parametrize("text", ["-x", "x*sin(x)", "x^2+1/(x-pi)", "c*x"])
def test_no_floor(text):
    assert floor_beyond(read(text), F(1)) == arb.neg_inf()


def test_endless_kinks_have_a_limit_but_no_continuation():
    formula = read("2+exp(-x^2)*abs(sin(x))+abs(sin(x)/x)")
    assert limit(formula).exact() == 2
    with precision(64), pytest.raises(OutOfReach, match="kinks"):
        continued(formula, Sector.real_axis(8))


@pytest.mark.parametrize(
    "text, expected",
    [
        ("V/x^2-2/x", "V"),
        ("1/sinh(2*x)^2", "1/4"),
        ("2/x^2*exp(-x)", "2"),
        ("1/(1-cos(x))", "2"),
        ("log(x)", "0"),
        (TANG_TOENNIES + "/x^3", "1/5040"),
        ("400*(x^-12-2*x^-6)", Kind.RISES),
        ("exp(-x)/x^3", Kind.RISES),
        ("exp(1/x)", Kind.RISES),
        ("exp(-x)-x^-6", Kind.FALLS),
        ("sin(1/x)/x^2", Kind.UNKNOWN),
    ],
)
def test_cores(text, expected):
    found = core_trend(read(text))
    assert found.kind is expected if isinstance(expected, Kind) else equal(found.limit.node, read(expected).node)


def test_floors_of_cores_and_of_finite_ends():
    least = float(mp.sinh(1) ** -2)
    assert 0.9 * least < core_floor(read("1/sinh(x)^2"), F(1)) <= least
    assert 9e9 < core_floor(read("x^-12-2*x^-6"), F(1, 10)) <= 10**10 - 2 * 10**4
    assert 0.9 < core_floor(read("1/cos(x)^2"), F(1), read("pi/2"), -1) <= 1
    assert core_trend(read("1/cos(x)^2"), read("pi/2"), -1).limit.exact() == 1
    assert [core_trend(read("(x-1)^-3"), read("1"), side).kind for side in (1, -1)] == [Kind.RISES, Kind.FALLS]


@pytest.mark.parametrize(
    "text, rate",
    [
        ("sech(x)^2/4", "2"),
        ("1-tanh(x/pi)^2", "2/pi"),
        ("3*exp(x)/(1+exp(x)) + exp(x)/(1+exp(x))^2", "1"),
        ("-50/(1+exp((abs(x)-5)/0.65))", "1/0.65"),
        ("(1-exp(-sqrt(2)*(x-3)))^2", "sqrt(2)"),
        ("1/(exp(x)-1)", "1"),
        ("exp(-x) + 2^(-0*x)*exp(-1.5*x)", "1/2"),
        ("cosh(x)^-1.5", "1/2"),
        ("wrightomega(-x/2-1)", "1/2"),
    ],
)
def test_series_in_one_exponential(text, rate):
    alpha, f = exponential_series(read(text))
    with precision(128):
        assert equal(alpha.node, read(rate).node)
        assert abs(f.enclose(y=(-7 * alpha.enclose().real).exp()) - read(text).enclose(x=arb(7))) < 1e-30


@pytest.mark.parametrize("text", ["x*exp(-x)", "exp(-x)+exp(-pi*x)", "exp(-x^2)", "cosh(x)", "cos(x)*exp(-x)", "1/x"])
def test_no_series_in_one_exponential(text):
    assert exponential_series(read(text)) is None
