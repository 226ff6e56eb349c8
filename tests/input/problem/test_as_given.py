"""What is certified is what the user gave."""

import functools
import itertools
import math
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from certres import Certificate, InputError, Problem, certify, functions, verify
from certres.input.files.values import values_of
from certres.planning.sampling import sample_formula

W = {"support": (-1, 1), "re": (-3, 3), "im": (-2, 3)}
BOX = {"lipschitz": 1, "evaluation_error": 1e-15, "samples": 5}


def expression(problem):
    return problem.to_dict()["potential"]["expression"]


def value_at(problem, x):
    return complex(sample_formula(problem.profile.pieces[0].formula, x=x))


def test_the_real_part_is_taken():
    poles = certify(Problem(lambda x: -10 * np.real(np.exp(2j * x)), **W, digits=6), jobs=1).array()
    assert sorted(poles, key=np.imag) == pytest.approx([-1.7795j, -0.2756j, 2.4201j], abs=1e-4)


@pytest.mark.parametrize("caught", [ValueError, Exception, BaseException])
@pytest.mark.parametrize(
    "attempt",
    [
        lambda x: -10 * math.sqrt(1 - x * x),
        lambda x: 1 if abs(x - 0.3) < 1e-9 else 0,
        lambda x: 0 * (x % 2),
        lambda x: 0 * (2 // x),
        lambda x: 0 * math.trunc(x),
        lambda x: 0 * x.is_integer(),
        lambda x: 0 * float(f"{x:.3f}"),
        lambda x: 0 * np.floor(x),
        lambda x: 0 * np.exp(np.asarray([x]))[0],
    ],
)
def test_a_refusal_survives_a_handler_even_where_no_sample_would_tell(attempt, caught):
    def potential(x):
        try:
            return attempt(x)
        except caught:
            return 0

    with pytest.raises(InputError, match="cannot be traced"):
        Problem(potential, **W)


@pytest.mark.parametrize(
    ("function", "keywords"),
    [
        (lambda x: x if np.isscalar(x) else 0, W),
        (lambda x: np.sqrt(-(x + 2 + 0j)), W),
        (lambda x: -10 + np.asarray(1e-9j * x).real[()], W),
        (lambda x: np.exp(-x * x) * (2 if isinstance(x, float) and x > 3 else 1), {"support": ("-inf", "inf")}),
        (lambda x, count=itertools.count(): x + next(count), W),  # noqa: B008
        (lambda x, y: x if isinstance(y, float) else y, {"dimension": 2, "side": 1}),
        ([[1, 0], [0, lambda x: float(isinstance(x, float))]], W),
        (None, {"pieces": [(1, (0, 1)), (lambda x: int(isinstance(x, float) and x > 5), (5, 6))]}),
    ],
)
def test_a_function_that_differs_from_its_trace_is_refused(function, keywords):
    with pytest.raises(InputError, match="but it was traced to"):
        Problem(function, **keywords)


@pytest.mark.parametrize(
    "function",
    [
        lambda x: (x + 1e9) - 1e9,
        lambda x: (1 - np.cos(x)) / x**2,
        lambda x: 1 / (1 + np.exp(2000 * x)),
        lambda x: np.exp(-1 / (1 - x * x)),
        lambda x: np.exp(400 + x) / (1 + np.exp(400 + x)) ** 2,
        lambda x: np.sin(1e6 * x),
        lambda x: np.float32(0.1) * x + np.exp(x),
        lambda x: Decimal("0.1") * x + Fraction(1, 3),
        lambda x: np.polyval([1, 2, 3], x) + np.polynomial.Polynomial([1, 2])(x),
        lambda x: functions.sqrt(-4) * x + functions.pi.real,
        lambda x: (1j * x + 2) ** 2.5 * (1j * x).conjugate().imag,
        np.cos,
    ],
)
def test_rounding_is_no_mismatch(function):
    assert "x" in expression(Problem(function, **W))


@pytest.mark.parametrize("unit", "ij")
def test_a_parameter_is_not_taken_for_the_imaginary_unit(unit):
    given = {"parameters": {unit: 1.5}, **W}
    with pytest.raises(InputError, match=rf"write 2\*{unit}"):
        Problem(f"-(2{unit}+1)", **given)
    assert value_at(Problem(f"-(2*{unit}+1)", **given), 0) == -4


def test_no_parameter_captures_a_python_constant():
    given = {"parameters": dict.fromkeys(["i", "j", "e", "pi"], 7) | {"c": 2j}, **W}
    for more in ({}, {"π": 7}):
        given["parameters"] |= more
        problem = Problem(lambda x, c, e: 1j * x + functions.e + functions.pi * c + e, **given)
        assert value_at(problem, 0.5) == pytest.approx(0.5j + math.e + 2j * math.pi + 7)
        assert Problem.from_dict(problem.to_dict()) == problem
    assert value_at(Problem(breaks=(0, 1), values=np.array([1 - 2j]), **given), 0) == 1 - 2j


def test_a_stored_complex_number_opens_beside_a_parameter_j():
    stored = {"parameters": {"j": "1.5"}, "potential": {"breaks": ["0", "1"], "values": ["-1.5+2j"]}}
    assert value_at(Problem.from_dict(stored), 0) == -1.5 + 2j


@pytest.mark.parametrize("names", ["i", "j", "ij"])
def test_1j_is_imaginary_beside_any_parameter(names):
    problem = Problem("a1j+3*1j-2*1i", parameters=dict.fromkeys([*names, "a1j"], 7), **W)
    assert value_at(problem, 0) == 7 + 1j and Problem.from_dict(problem.to_dict()) == problem


@pytest.mark.parametrize(
    "given, low, high",
    [
        ({"potential": "sqrt(x-a)", "support": (0, 1)}, -0.1, 1e-12),
        ({"potential": "sqrt(r-a)", "radius": 1, "dimension": 3}, -0.1, 0.001),
        ({"potential": "x*sqrt(-a)", "support": (0, 1)}, -0.1, 0.001),
        ({"potential": "asin((1+a)*x)", "support": (0, 1)}, -0.1, 0.001),
        ({"potential": "exp(-x)*sqrt(abs(x-7)-a)", "support": (0, "inf")}, -0.1, 0.01),
        ({"potential": [["1", "sqrt(x-a)"], ["0", "1"]], "support": (0, 1)}, -0.1, 0.001),
        ({"potential": "sqrt(x1+1-a)", "radius": 1, "dimension": 2}, -0.1, 0.05),
        ({"breaks": (0, "1+sqrt(-a)"), "values": [1]}, -0.001, 0.0001),
        ({"spikes": [(0, "sqrt(-a)")]}, -0.1, 0.001),
    ],
)
def test_every_value_of_an_interval_must_leave_the_formula_defined(given, low, high):
    assert Problem(**given, parameters={"a": (low, 0)}).operator.is_uncertain
    with pytest.raises(InputError, match="is undefined at a = "):
        Problem(**given, parameters={"a": (low, high)})


def test_a_zero_imaginary_part_is_dropped_where_a_real_value_is_needed():
    assert value_at(Problem("min(sqrt(x+4+0i), 3) + sign(log(9+x+0*i)) + cbrt((x+8+0j)^1)", **W), 0) == pytest.approx(5)
    assert value_at(Problem("max(0, imag(sqrt(x-4+0i))) + sqrt(x-9+0i)", **W), 0) == pytest.approx(2 + 3j)


def test_another_value_of_a_parameter_keeps_the_table_and_is_read_as_if_typed():
    given = {"table": ([0, 1, 2], [1, 3, 2]), "spikes": [(1, "a*b")], "kinetic": "k"}
    first = Problem(**given, parameters={"a": 1, "b": "2*a", "k": 1})
    for name, is_shared in ("a", True), ("k", False):
        second = first.replace(parameters={name: " 3 "})
        typed = Problem(**given, parameters=first.parameters | {name: 3})
        assert second == typed and second.profile.spikes == typed.profile.spikes != first.profile.spikes
        assert (second.profile.pieces[0].interpolant is first.profile.pieces[0].interpolant) == is_shared


def test_a_formula_need_not_be_defined_beyond_its_uncertain_end():
    assert Problem("sqrt(x-a)", support=("a", 1), parameters={"a": (-0.001, 0.001)}).operator.is_uncertain


@pytest.mark.parametrize("name", ["Inf", "infinity", "a·b"])
def test_a_name_that_formulas_read_otherwise_is_refused(name):
    with pytest.raises(InputError, match="cannot name"):
        Problem("1", parameters={name: 1}, **W)


def test_replace_does_not_change_what_a_kept_name_means():
    with pytest.raises(InputError, match="between a constant and a parameter"):
        Problem(lambda x: 1j * x, **W).replace(parameters={"i": 2}, support=(0, "i"))
    with pytest.raises(InputError, match="between a constant and a parameter"):
        Problem("e*x", parameters={"e": 2}, **W).replace(parameters=None)
    assert value_at(Problem("e", **W).replace(potential="e*x", parameters={"e": 2}), 1) == 2


@pytest.mark.parametrize(
    ("function", "text", "note"),
    [
        (lambda r, depth: -depth * np.exp(-r * r), "-depth*exp(-r*r)", None),
        (lambda depth, r: depth - r, "depth - r", None),
        (lambda r, *, depth: depth - r, "depth - r", None),
        (lambda r, depth=10: depth - r, "depth - r", None),
        (lambda r, depth=10: math.log10(depth) - r, "1 - r", "keeps its own depth = 10"),
        (lambda x, y, depth: depth * x - y, "depth*x1 - x2", None),
        (lambda y, x: x - y, "x1 - x2", None),
        (lambda x2, x1: x1 - x2, "x1 - x2", None),
        (lambda x1: x1, "x1", None),
        (lambda r, x2: r - x2, "r - x2", None),
        (lambda x0, x1: x0 - x1, "x1 - x2", "x0 as x1, x1 as x2"),
        (lambda u, v: u - v, "x1 - x2", "u as x1, v as x2"),
        (lambda x: x, "r", "x as the radius r"),
    ],
)
def test_arguments_are_read_by_name(function, text, note):
    problem = Problem(function, dimension=2, radius=1, parameters={"depth": 10})
    assert expression(problem) == text
    assert note in problem.notes[0] if note else not problem.notes


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda r, theta: -10 * r * np.cos(theta), "angles are not variables"),
        (lambda s, phi: s * phi, "angles are not variables"),
        (lambda r, width: r * width, "only names from 'parameters'"),
        (lambda x, depth: x * depth, "call the radius r"),
        (lambda x, y=0: x + y, "call the radius r"),
        (lambda depth: depth, "none is left"),
        (lambda r, depth=12: r * depth, "12 in the function and 10 in"),
        (functools.partial(lambda r, depth: r * depth, depth=12), "12 in the function and 10 in"),
    ],
)
@pytest.mark.parametrize("box", [{}, BOX])
def test_doubtful_arguments_are_refused(function, message, box):
    with pytest.raises(InputError, match=message):
        Problem(function, dimension=2, radius=1, parameters={"depth": 10}, **box)


X = np.linspace(0, 1, 5)
MASKED = np.ma.masked_greater([1.0, 2, 999, 2, 1], 100)


@pytest.mark.parametrize(
    "given",
    [
        {"table": (X, MASKED)},
        {"table": {"x": X, "values": MASKED}},
        {"table": np.ma.column_stack([X, MASKED])},
        {"table": list(np.ma.column_stack([X, MASKED]))},
        {"breaks": range(6), "values": MASKED},
        {"potential": lambda x: x + np.ma.masked, **W},
        {"potential": lambda x: np.ma.sqrt(x) * 0, **W, **BOX},
        {"potential": lambda x: np.ma.array([1.0], mask=True), **W, **BOX},
    ],
)
def test_masked_entries_are_refused(given):
    with pytest.raises(InputError, match="(?i)masked"):
        Problem(**given)


def test_a_mask_hides_only_what_it_covers():
    assert Problem(table=(X, np.ma.array(X))) == Problem(table=(X, X))
    found = values_of(MASKED + 1j)
    assert ([value.re for value in found.values], found.skipped) == ([1, 2, 2, 1], 1)


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("", "column 1 as the position, column 2 as Re V, column 3 as Im V."),
        ("x,V,err\n", "column 'x' as the position, column 'V' as V, and left out column 'err'."),
    ],
)
def test_the_report_says_how_a_table_was_read(tmp_path, header, words):
    (tmp_path / "t.csv").write_text(header + "-1,0,0.1\n0.5,-1,0.1\n1,0,0.1\n")
    problem = Problem(table=tmp_path / "t.csv").replace(re=(1, 2), im=(1, 2)).replace(interpolation="linear")
    certificate = Certificate.from_dict(certify(pickle.loads(pickle.dumps(problem)), jobs=1).to_dict())
    assert certificate.notes[0].endswith(words) and words in " ".join(repr(certificate).split())
    assert verify(certificate, jobs=1)
    assert problem.replace(table=(X, X)).notes == problem.replace(breaks=(0, 1), values=[1]).notes == []


def test_a_black_box_is_not_extended_by_zero():
    line = Problem(math.cos, support=(-1, 1), **BOX)
    ball = Problem(math.cos, dimension=3, radius=1, **BOX)
    for problem, change in ((line, {"support": (-2, 2)}), (line, {"support": (-1, "inf")}), (ball, {"radius": 2})):
        with pytest.raises(InputError, match="give the function again"):
            problem.replace(**change)
    assert line.replace(support=(-1.0, "2/2")).assumptions == line.assumptions
    assert line.replace(potential=math.cos, support=(-2, 2), **BOX) == Problem(math.cos, support=(-2, 2), **BOX)
