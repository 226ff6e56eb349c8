import math
from fractions import Fraction

import numpy as np
import pytest
import scipy.special

from certres import Problem, functions
from certres.functions import e, exp, heaviside, maximum, minimum, pi, sech, sin, sqrt
from certres.input.tracing import NotTraceable, trace
from certres.kernel.errors import InputError
from certres.kernel.formula import parse
from certres.planning.sampling import sample_formula


@pytest.mark.parametrize(
    ("function", "text"),
    [
        (lambda x: -10 * exp(-((3 * x) ** 2)), "-10*exp(-(3*x)^2)"),
        (lambda x: 0.1 * x + Fraction(1, 3) - 1e-20, "0.1*x + 1/3 - 1e-20"),
        (lambda x: sin(2 * pi * x) / sqrt(2), "sin(2*pi*x)/sqrt(2)"),
        (lambda x: np.float64(0.3) * np.exp(-np.abs(x)), "0.3*exp(-abs(x))"),
        (lambda x: np.maximum(0, 1 - np.square(x)) + scipy.special.erf(x), "max(0, 1 - x^2) + erf(x)"),
        (lambda x: 7, "7"),
    ],
)
def test_traced_text_is_exact(function, text):
    assert trace(function) == text


@pytest.mark.parametrize(
    "function",
    [
        lambda x: (-x) ** 2 - (x - 1) - -x,
        lambda x: 1 / (2 * x) / (x / 3) * -(x + 1),
        lambda x: (x**2) ** 0.5 + 2**x**2 + (-2) ** 3 * x**-1.5,
        lambda x: (3 - 2j) * exp(1j * pi * x) / -1j - pi,
        lambda x: minimum(x, 1, sech(x)) + maximum(abs(x - 1), 0.4) * heaviside(x - 1),
        lambda x: e**x * np.arctan(x) + np.hypot(x, pi) * -pi,
    ],
)
def test_a_function_and_its_formula_agree(function):
    x = np.array([0.3, 0.9, 1.7])
    assert sample_formula(parse(trace(function)), x=x) == pytest.approx(function(x))
    assert complex(function(0.3)) == pytest.approx(function(x)[0])


def test_every_function_traces_to_a_known_name():
    for name, function in vars(functions).items():
        if getattr(function, "__doc__", None) == f"{name}(x), as in a formula.":
            x = 1.5 if name == "acosh" else 0.5
            assert sample_formula(parse(trace(function)), x=x) == pytest.approx(function(x))


def test_several_variables():
    assert trace(lambda x1, x2: x1 * x2 - 1, ["x1", "x2"]) == "x1*x2 - 1"


def test_constants_are_numbers_outside_a_trace():
    assert 3 < pi < 4 and pi == math.pi and math.cos(pi) == -1 and 2 * pi == math.tau


@pytest.mark.parametrize(
    "function",
    [
        math.exp,
        lambda x: 1 if x > 0 else 2,
        lambda x: 1 if x == 0 else 2,
        lambda x: 1 if x else 2,
        lambda x: 1 if pi > x else 2,
        lambda x: max(x, 0),
        lambda x: np.where(x < 0, 1, 2),
        lambda x: np.interp(x, [0, 1], [0, 1]),
        np.floor,
        scipy.special.j0,
        lambda x: x % 2,
        lambda x: x * np.ones(3),
        lambda x: x + math.nan,
        lambda x: None,
    ],
)
def test_black_boxes_are_not_traced(function):
    with pytest.raises(NotTraceable):
        trace(function)
    assert exp(0) == 1


def test_runaway_growth_is_refused():
    def doubling(x):
        for _ in range(100):
            x = x * x + x
        return x

    with pytest.raises(InputError, match="limit"):
        trace(doubling)


@pytest.mark.parametrize("at_zero", [0, 0.5, 1])
def test_numpys_step_keeps_its_value_at_zero(at_zero):
    def step(x):
        return np.heaviside(np.maximum(x, 0), at_zero) + 2 * np.heaviside(x, at_zero)

    x = np.array([-1.0, 1.0])
    assert sample_formula(parse(trace(step)), x=x) == pytest.approx(step(x))


def test_shapes_are_traced_by_name_and_computed_on_floats():
    def ring(x1, x2):
        return -10 * functions.ellipse((x1, x2), 0, 0, 1, 0.6, pi / 2) + 4 * functions.disc((x1, x2), 0.3, 0, 0.2)

    traced = Problem(ring, dimension=2, radius=1).to_dict()["potential"]["expression"]
    assert traced == "-10*ellipse(0, 0, 1, 0.6, pi/2) + 4*disc(0.3, 0, 0.2)"
    assert list(ring(np.array([0.3, 0, 0.7]), np.array([0, 0.9, 0]))) == [-6, -10, 0]
    assert functions.polygon((0.2, 0.2), 0, 0, 1, 0, 0, 1) == 1 == functions.ellipsoid((0, 0, 2), 0, 0, 0, 1, 1, 3)
    assert functions.ball((0, 0, 2), 0, 0, 0, 1) == 0


@pytest.mark.parametrize("point", [lambda x1, x2: (x2, x1), lambda x1, x2: (x1 - 1, x2), lambda x1, x2: x1])
def test_a_shape_takes_the_coordinates_as_they_are(point):
    with pytest.raises(InputError, match=r"must be the coordinates \(x1, x2\)"):
        Problem(lambda x1, x2: functions.disc(point(x1, x2), 0, 0, 0.5), dimension=2, radius=1)
