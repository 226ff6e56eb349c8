"""The second checker accepts true certificates, rejects false ones, and has error bounds that cannot be shrunk.

CERTRES_RECHECKS sets the number of forgeries.
"""

import ast
import copy
import importlib.util
import json
import math
import os
import sys
from collections import Counter
from functools import cache
from pathlib import Path

import mpmath
import pytest
from flint import acb, acb_poly, arb, ctx, fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

import certres
from certres.cli import main
from tests.support.forger import forge
from tests.verify import test_tampering as tampering

ROOT = Path(__file__).parents[2]
SCRIPT = ROOT / "proofs" / "recheck.py"
RELEASED = ROOT / "tests" / "released" / "certificates"
FORGERIES = int(os.environ.get("CERTRES_RECHECKS", "12"))

_spec = importlib.util.spec_from_file_location("recheck", SCRIPT)
recheck = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(recheck)

WELL = {"potential": "-10", "support": (-1, 1), "re": (-1, 4), "im": (-2, 3)}
PROBLEMS = {
    "well": WELL,
    "poles on the edge": WELL | {"re": (0, "pi")},
    "a side that is whole": WELL | {"re": (1, "sqrt(16)")},
    "root of a negative constant": WELL | {"potential": "sqrt(-4)-9"},
    "removable singularity": WELL | {"potential": "-9*sin(3*x)/sinh(x)"},
    "no potential": WELL | {"potential": "0"},
    "complex pieces and spikes": {
        "pieces": [("-a*cos(x)", ("-pi/4", 0)), ("(10-2i)*x", (0.5, 1))],
        "spikes": [(0.75, "1+i"), (1.5, -2)],
        "parameters": {"a": "2*b", "b": 3},
        "mass": 2,
        "hbar": "sqrt(3)",
        "re": (-1, 3),
        "im": (-1, 1),
    },
    "double pole at 0": {
        "potential": "-pi^2",
        "radius": 1,
        "dimension": 3,
        "angular_momenta": [1],
        "re": (-0.4, 0.4),
        "im": (-0.5, 0.5),
    },
    "cavity": {
        "potential": 30,
        "support": (1, 1.5),
        "dimension": 3,
        "angular_momenta": [0],
        "kinetic": 2,
        "re": (2, 3),
        "im": (-1, 0),
    },
    "Coulomb": {
        "potential": "1-9/r",
        "radius": 1,
        "dimension": 5,
        "angular_momenta": [0],
        "re": (-2, 2),
        "im": (-1, 1),
    },
    "across the cut": {
        "potential": -10,
        "radius": 1,
        "dimension": 2,
        "angular_momenta": [2],
        "sheets": [0, 1],
        "re": (-1.5, -1.3),
        "im": (-0.4, 0.1),
    },
}


@cache
def _certified(name):
    return certres.certify(certres.Problem(**PROBLEMS[name], digits=6), jobs=1).to_dict()


def certified(name):
    return copy.deepcopy(_certified(name))


def status(document):
    return recheck.verdict(json.dumps(document))[0]


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(200), mpmath.workprec(200):
        yield


def ball(number):
    number = mpmath.mpc(number)
    return acb(arb(str(number.real)), arb(str(number.imag)))


def test_it_stands_alone_and_is_short():
    text = SCRIPT.read_text(encoding="utf-8")
    nodes = list(ast.walk(ast.parse(text)))
    modules = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    modules |= {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert {name.split(".")[0] for name in modules} - sys.stdlib_module_names == {"flint"}
    assert sum(bool(line) for line in text.splitlines()) <= 720


@pytest.mark.parametrize("name", PROBLEMS)
def test_version_2_is_accepted(name):
    document = certified(name)
    assert document["version"] == 2 and document["complete"] and bool(document["poles"]) != (name == "no potential")
    assert recheck.verdict(json.dumps(document)) == (0, "Every claim holds.")


@pytest.mark.parametrize("name", ["line-complex", "line-spikes", "line-steps", "line-threshold", "line-tiles"])
def test_version_1_is_accepted_whatever_its_evidence(name):
    assert status(json.loads((RELEASED / f"{name}.json").read_text()) | {"evidence": None}) == 0


@pytest.mark.parametrize("name", ["line-coupled", "line-table", "line-tails", "line-uncertain", "radial-3d-all"])
def test_other_problems_are_outside_the_scope(name):
    assert recheck.verdict((RELEASED / f"{name}.json").read_text())[0] == 2


def test_a_pole_that_forged_evidence_hides_is_found():
    sides = {"re": ["1", "1.4"], "im": ["-0.9", "-0.1"]}
    document = {
        "format": "certres-certificate",
        "version": 1,
        "problem": {"dimension": 1, "region": sides, "potential": {"expression": "1", "support": ["-1", "1"]}},
        "complete": True,
        "poles": [],
        "boxes": [{"tile": 4, **sides, "status": "certified-free", "method": "determinant"}],
    }
    code, line = recheck.verdict(json.dumps(document))
    assert code == 1 and line.startswith("FALSE: a pole near 1.15918-0.733361j")


def test_forgeries_are_refuted_and_their_true_twins_accepted():
    for false, expected in (True, 1), (False, 0):
        statuses = Counter(status(forge(seed, false, version=1 + seed % 2).document) for seed in range(FORGERIES))
        assert set(statuses) <= {expected, 2} and statuses[expected] > FORGERIES / 2


@pytest.mark.parametrize(
    "name", ["moved_disc", "dropped_pole", "flipped_box", "gap", "changed_count", "changed_potential"]
)
@settings(max_examples=2)
@given(data=st.data())
def test_what_is_altered_to_deceive_verify_is_refuted(name, data):
    getattr(tampering, name)(document := copy.deepcopy(tampering.honest("well")), data.draw)
    assert status(document) == 1


@pytest.mark.parametrize("side", ["sqrt(49)/3", "abs(-7/3)", "2+2^-60*sqrt(1)"])
def test_a_fraction_in_disguise_is_not_rounded_and_called_false(side):
    document = certres.certify(certres.Problem(**WELL | {"re": (1, side)}, digits=3), jobs=1).to_dict()
    assert status(document) == 2


def test_even_dimensions_are_searched_round_the_branch_point():
    problem = certres.Problem(-10, radius=1, dimension=2, angular_momenta=[1], re=(-0.4, 0.4), im=(-0.3, 0.3), digits=3)
    document = certres.certify(problem, jobs=1).to_dict()
    assert status(document) == 0
    assert status(document | {"complete": True}) == 1


@pytest.mark.parametrize(
    "change",
    [
        {"potential": {}},
        {"potential": {"expression": "(7^9999)^9999", "support": ["0", "1"]}},
        {"potential": {"expression": "1", "support": ["0"]}},
        {"potential": {"expression": "sqrt(-a)", "support": ["0", "1"]}, "parameters": {"a": "4"}},
        {"parameters": {"a": "b", "b": "a"}, "mass": "a"},
        {"parameters": {"1": "2"}},
        {"dimension": 3, "potential": {"expression": "1", "radius": "1"}, "angular_momenta": [10**30]},
    ],
)
def test_a_damaged_problem_gives_no_verdict(change):
    document = certified("no potential")
    document["problem"] |= change
    assert status(document) == 2


def box_with(document, status):
    return next(box for box in document["boxes"] if box["status"] == status)


def pole_with(document, kind):
    return next(pole for pole in document["poles"] if pole["kind"] == kind)


LIES = {
    "pole left out": lambda d: d["poles"].pop(),
    "pole twice": lambda d: d["poles"].append(d["poles"][0] | {"radius": "0.01"}),
    "disc too small": lambda d: d["poles"][0].update(radius="1e-30"),
    "multiplicity": lambda d: d["poles"][0].update(multiplicity=2),
    "edge flag": lambda d: d["poles"][0].update(crosses_edge=True),
    "resonance as antibound": lambda d: pole_with(d, "resonance").update(kind="antibound"),
    "bound as resonance": lambda d: pole_with(d, "bound").update(kind="resonance"),
    "count": lambda d: box_with(d, "certified-pole").update(count=7),
    "pole in a free box": lambda d: box_with(d, "certified-free").update(status="certified-pole", count=1),
    "gap": lambda d: d["boxes"].remove(box_with(d, "certified-free")),
    "overlap": lambda d: d["boxes"].__setitem__(0, d["boxes"][1]),
    "tile": lambda d: d["boxes"][0].update(tile=999),
    "larger region": lambda d: d["problem"]["region"].update(re=["-1", "4.001"]),
    "other mass": lambda d: d["problem"].update(mass="0.5001"),
}


@pytest.mark.parametrize("lie", LIES)
def test_a_false_claim_is_refuted(lie):
    LIES[lie](document := certified("well"))
    code, line = recheck.verdict(json.dumps(document))
    assert code == 1 and line.startswith("FALSE")


def test_a_pole_on_the_wrong_sheet_is_refuted():
    document = certified("across the cut")
    document["poles"][0]["sheet"] = 0
    assert status(document) == 1


def test_a_listed_pole_does_not_stand_in_for_one_on_another_sheet():
    F = jost({"expression": "-10", "radius": "1"}, 2, 2, bits=60)
    box = recheck.Box(fmpq(-3, 2), fmpq(-13, 10), fmpq(-2, 5), fmpq(-3, 10))
    (zeros,) = recheck.Census(F, box, 1, []).zeros
    elsewhere = zeros._replace(angle=zeros.angle - 2 * arb.pi())
    assert recheck.Census(F, box, 1, [zeros]).zeros[0] is zeros
    assert recheck.Census(F, box, 1, [elsewhere]).zeros[0].angle > arb.pi()


def test_a_pole_just_off_the_axis_is_not_antibound():
    document = certified("well")
    document["problem"]["potential"]["expression"] = "-10+1e-40i"
    assert pole_with(document, "antibound") and status(document) == 1


def test_an_unknown_key_anywhere_gives_no_verdict():
    def objects(document):
        problem = document["problem"]
        potential = problem["potential"]
        inner = potential["pieces"][0], potential["spikes"][0], document["poles"][0], document["boxes"][0]
        return document, problem, problem["region"], potential, *inner

    for k in range(8):
        objects(document := certified("complex pieces and spikes"))[k]["novel"] = "1"
        assert status(document) == 2


@pytest.mark.parametrize(
    "change", [{"version": 3}, {"version": True}, {"variable": "energy"}, {"complete": "no"}, {"bound_states": {}}]
)
def test_an_unknown_claim_gives_no_verdict(change):
    assert status(certified("well") | change) == 2


@pytest.mark.parametrize(
    "text",
    ["abs(x)", "sqrt(x)", "1/x", "log(-1)", "x-x", "2x", "2d-1", "abs(i)", "(1,2)", "1/0", "sin(x)/x^2", "sin(1/x)"]
    + ["cos(x)/x", "sin(x+1)/x", "1 2", "x//2", "x*/2", "exp(*x)", "exp(^x)", "x.real", "x(2)", "2(3)", "1#", "t0", ""],
)
def test_a_formula_that_is_not_analytic_or_not_understood_gives_no_verdict(text):
    document = certified("well")
    document["problem"]["potential"]["expression"] = text
    assert status(document) == 2


@pytest.mark.parametrize("text", ["", "[]", "{", "[" * 100_000], ids=len)
def test_other_files_give_no_verdict(text):
    assert recheck.verdict(text)[0] == 2


def test_a_missing_file_gives_no_verdict(tmp_path):
    assert recheck.verdict(tmp_path / "absent.json")[0] == 2


def test_a_repeated_key_gives_no_verdict():
    assert recheck.verdict('{"poles": [], ' + json.dumps(certified("well"))[1:])[0] == 2


FORMULAS = {
    "-x^2 + 2^3^2 - 2**-x*3": lambda x: -(x**2) + 512 - 2**-x * 3,
    "1/2i/x - 1.5e-1j^2 + e^x.*pi": lambda x: 1 / 2j / x + mpmath.mpf(9) / 400 + mpmath.exp(x) * mpmath.pi,
    "cbrt(-x) + abs(x-1) + heaviside(x) + min(x, 1, -2)": lambda x: -mpmath.cbrt(x) - x,
    "max(x, 0) + hypot(x, 1) + pow(x, x)": lambda x: x + mpmath.hypot(x, 1) + x**x,
    "log2(x) + log10(x) + log1p(x) + ln(x)": lambda x: mpmath.log(x, 2) + mpmath.log10(x) + mpmath.log(x + x * x),
    "arcsin(x) + acosh(x+1)": lambda x: mpmath.asin(x) + mpmath.acosh(x + 1),
    **{
        f"{name}(x-2+i)": lambda x, name=name: getattr(mpmath, name)(x - 2 + 1j)
        for name in [*sorted(recheck.MEROMORPHIC), *recheck.CUTS]
    },
}


@pytest.mark.parametrize("text", FORMULAS)
def test_formulas_have_mpmaths_values(text):
    value = recheck.evaluate(recheck.parse(text, {"x": "x"}), acb(0.375))
    assert abs(value - ball(FORMULAS[text](mpmath.mpf(0.375)))) < arb(1e-50)


@pytest.mark.parametrize("text", ["sin(2*x^2)/x^2", "x/sinh(x+x^2)", "exp(sin(sin(x))/x)-1/x", "sin(1/x)*sinh(1+x)"])
def test_cancelling_powers_of_x_changes_no_value(text):
    tree, x = recheck.parse(text, {"x": "x"}), acb(0.375, 0.25)
    assert (
        abs(recheck.evaluate(recheck.times_power(*recheck.factor_out_x(tree)), x) - recheck.evaluate(tree, x)) < 1e-50
    )


@pytest.mark.parametrize(
    "text", ["sqrt(x-2)", "log(x-2)", "asin(x+2)", "acos(x-2)", "atanh(x+2)", "acosh(x)", "atan(x+2i)", "asinh(x-2i)"]
)
def test_a_ball_on_a_cut_has_no_value(text):
    assert not recheck.evaluate(recheck.parse(text, {"x": "x"}), recheck.within(arb(0.01))).is_finite()


@pytest.mark.parametrize("ratio", [2, 8])
def test_the_interpolation_error_is_nearly_attained(ratio):
    """Lemma SC1, for f = (s/ratio)^8, which the samples take for a constant."""
    coefficients, error = recheck.interpolate(lambda s: (s / ratio) ** 8, arb(1), ratio, 8)
    s = acb(fmpq(1, 8)).exp_pi_i()
    assert error * arb(0.49) < abs(acb_poly(coefficients)(s) - (s / ratio) ** 8) < error


@pytest.mark.parametrize("start, c", [([1, 0], -1), ([0, 1], -1), ([1], 0)])
def test_the_taylor_tail_covers_the_truth(start, c):
    """Lemma SC2, for g = G (s/4)^m, whose first effect is the first term that is left out."""
    G, n = arb(1e-6), 8
    power = start.index(1)
    m = n - len(start) - power
    lost = n * G / 4**m / (n * (n + c))
    tail = recheck.taylor_tail(G, n)
    _, slope = recheck.taylor_sum([acb_poly([G / 4**m] if j == m else []) for j in range(n)], start, c, tail)
    assert slope(acb(0)).contains(acb(power + lost)) and tail < 1100 * lost


def test_the_taylor_tail_is_the_lemmas():
    """Cauchy's estimate of each term, summed: the factor 8n has less than a third to spare."""
    M = 4 * (mpmath.cosh(4 * mpmath.sqrt(3)) - 1)
    total = ball(mpmath.nsum(lambda k: k * M / 4**k, [12, mpmath.inf])).real
    assert total < recheck.taylor_tail(arb(3), 12) < total * 3 / 2


def jost(potential, dimension=1, momentum=None, bits=8):
    operator = recheck.read_operator({"dimension": dimension, "potential": potential}, {})
    return recheck.Jost(operator, momentum, 4.0, bits)


def ramp(z):
    """F for q = 30 x on [0, 1], from Airy's functions."""
    c = mpmath.cbrt(30)

    def frame(x):
        y = c * x - (z / c) ** 2
        return mpmath.matrix([[c**k * f(y, k) for f in (mpmath.airyai, mpmath.airybi)] for k in (0, 1)])

    u, du = frame(1) * mpmath.lu_solve(frame(0), [1, -1j * z])
    return du - 1j * z * u


def test_coarse_steps_and_patches_enclose_the_jost_function():
    F = jost({"expression": "30*x", "support": ["0", "1"]}, bits=16)
    for z in mpmath.mpc(3, -2), mpmath.mpc(-1.5, 1.75), mpmath.mpc(0.25, -3.5):
        assert F.value(ball(z)).contains(ball(ramp(z)))
        coefficients, error, _, _ = F.near(ball(z))
        assert abs(coefficients[0] - ball(ramp(z))) < error < abs(coefficients[0])


@pytest.mark.parametrize("dimension", [2, 5])
def test_coarse_radial_steps_enclose_the_closed_form(dimension):
    """The frames differ by the factor h^(nu + 1/2)."""
    stepped, closed = (jost({"expression": text, "radius": "1"}, dimension, 1) for text in ("9+0*r", "9"))
    t, factor = acb(1, -0.75), stepped.h ** (arb(stepped.twice_nu + 1) / 2)
    assert (stepped.value(t) * factor).contains(closed.value(t)) and not stepped.value(t).contains(0)


def test_a_patchs_error_is_nearly_attained():
    """The values are sharp here, so the error is that of the dropped terms and of the samples."""
    F = jost({"breaks": ["0", "1"], "values": ["5"]})
    polynomial, error = F.patch(2, 1.0)
    rim = [acb(fmpq(2 * k + 1, 37)).exp_pi_i() for k in range(37)]
    worst = max(abs(polynomial(s) - F.value(2 + s)).mid() for s in rim)
    assert error / 4 < worst < error


def test_a_patchs_error_covers_the_radii_of_its_samples():
    F = jost({"breaks": ["0", "1"], "values": ["5"]})
    F.value = lambda t: acb(arb(1, 0.125))
    assert F.patch(2, 1.0)[1] > arb(0.125)


def test_a_formulas_coefficients_are_enclosed():
    F = jost({"breaks": ["0", "1"], "values": ["5"]})
    coefficients, _ = F.expand_formula(recheck.parse("1/(5-x)", {"x": "x"}), arb(0), arb(1), arb(1), arb(1))
    assert all(b.contains(acb(fmpq(1, 5 ** (k + 1)))) for k, b in enumerate(coefficients))


def steps(breaks, values):
    return {"breaks": breaks.split(), "values": values.split()}


TEETH = steps(" ".join(f"{k}/10 {k}/10+1/1000" for k in range(6)), "1e6 0 " * 5 + "1e6")
# Each case is ruled by one term of Lemma SC3: potential, dimension, angular momentum, t, and the most slack.
RULED_BY = {
    "a wave on the line": (steps("0 1", "1e-9"), 1, None, acb(0, 30), 3),
    "a barrier": (steps("0 1", "400"), 1, None, acb(0), 9),
    "a barrier in Taylor steps": ({"expression": "400+x", "support": ["0", "1"]}, 1, None, acb(0), 9),
    "a steep core with a long tail": (steps("0 1/2 20", "1e4 1e-9"), 1, None, acb(0), 300),
    "an absorbing barrier": (steps("0 1", "1e4i"), 1, None, acb(0), 1e14),
    "a thick barrier": (steps("0 1", "1e6"), 1, None, acb(0), 9),
    "a short support": (steps("0 1e-3", "1e6"), 1, None, acb(0), 9),
    "a long support": (steps("0 8", "1e-9"), 1, None, acb(0, 30), 3),
    "a rise within each step": ({"expression": "1e5*x^2", "support": ["0", "1"]}, 1, None, acb(0), 1e9),
    "many absorbing spikes": (
        {"spikes": [{"position": str(k), "strength": "1e4i"} for k in range(17)]},
        1,
        None,
        acb(0),
        1e9,
    ),
    "a wide barrier at the origin": (steps("0 100", "1"), 3, 0, acb(0), 1e47),
    "a wide ball": (steps("0 1e6", "1e-30"), 3, 0, acb(0), 30),
    "a short first step": (steps("0 1e-6 1", "1e-9 1e-9"), 3, 0, acb(0), 30),
    "the outgoing wave of a wide disc": (steps("0 1/8 8", "1e-9 1"), 2, 0, acb(3, -math.pi / 2), 1e15),
    "changes of sigma": (TEETH, 1, None, acb(0), 1e5),
    "spikes": ({"spikes": [{"position": place, "strength": "1e4"} for place in "012"]}, 1, None, acb(0), 70),
    "a wave from the origin": (steps("0 1", "1e-9"), 3, 0, acb(0, 30), 6000),
    "a wave beyond the first step": (steps("0 1/8 1", "1e-9 1e-9"), 3, 0, acb(0, 30), 2000),
    "a Coulomb barrier at the origin": ({"expression": "400/r", "radius": "1"}, 3, 0, acb(0), 1e5),
    "the centrifugal barrier": (steps("0 1/8 1", "1e-9 1e-9"), 3, 12, acb(0), 3e4),
    "the outgoing wave on a far sheet": (steps("0 1", "1"), 2, 0, acb(3, 2 * 480 * math.pi + math.pi / 2), 1e8),
}


@pytest.mark.parametrize("term", RULED_BY)
def test_the_bound_of_the_jost_function_is_nearly_attained(term):
    potential, dimension, momentum, t, slack = RULED_BY[term]
    operator = recheck.read_operator({"dimension": dimension, "potential": potential}, {})
    F = recheck.Jost(operator, momentum, 1.0 if t == 0 else 40.0, 60)
    size = abs(F.value(t))
    assert size < F.bound(t, arb(0)) < slack * size
    assert all(size < F.bound(t + shift, arb(3)) for shift in (-3, 3, 3j, -3j))


def test_many_steps_cost_few_bits():
    F = jost(steps(" ".join(map(str, range(401))), "1e-3 " * 400))
    assert F.value(acb(0.8, 0.01)).rel_accuracy_bits() > ctx.prec - 30


@pytest.mark.parametrize(
    "w", [mpmath.mpc(2, 1), mpmath.mpc(-3, 2), mpmath.mpc(-1, -4), mpmath.mpc(0, 2.404825557695773)]
)
def test_the_jost_function_of_a_disc_has_mpmaths_value(w):
    """The last point is all but a zero of I_0, by which the code divides."""
    k = mpmath.sqrt(9 + w * w)
    truth = k * mpmath.besseli(1, k) * mpmath.besselk(0, w) + w * mpmath.besselk(1, w) * mpmath.besseli(0, k)
    value = jost(steps("0 1", "9"), 2, 0).value(ball(mpmath.log(w) + 0.5j * mpmath.pi))
    assert abs(value - ball(truth)) < 1e-30


def coulomb(dimension, momentum, t):
    """F for q = 3i - 5 + (2 - i)/r within R = 2, with a spike 1 + 4i at R, from Kummer's function. Here u = r^p f."""
    z = mpmath.exp(t) if dimension % 2 == 0 else t
    nu, w, k = momentum + mpmath.mpf(dimension) / 2 - 1, -2j * z, mpmath.sqrt(3j - 5 - z * z)
    p = nu + 0.5
    a = p + (2 - 1j) / (2 * k)
    f, raised = (mpmath.exp(-2 * k) * mpmath.hyp1f1(a + j, 2 * p + j, 4 * k) for j in (0, 1))
    slope = k * a / p * raised + (1 + 4j - k) * f

    def g(n):
        if dimension % 2:
            return w**n * mpmath.besselk(n, w) * mpmath.exp(w) / mpmath.sqrt(mpmath.pi / 2)
        turns = mpmath.nint((t.imag - mpmath.pi / 2 - mpmath.arg(w)) / (2 * mpmath.pi))
        return w**n * (mpmath.besselk(n, w) - (-1) ** n * 2j * mpmath.pi * turns * mpmath.besseli(n, w))

    return 2**p * (2 * g(nu) * slope + g(nu + 1) * f)


@pytest.mark.parametrize(
    "dimension, momentum, points",
    [(2, 1, [1 - 1.5j, 0.5 + 4j, 1 - 40j, -20 + 9j]), (4, 12, [1 + 5j]), (3, 0, [1e-9, 1 - 3.5j]), (5, 12, [3 + 1j])],
)
def test_the_value_and_the_bound_of_a_complex_coulomb_well_agree_with_mpmath(dimension, momentum, points):
    potential = {"expression": "3i-5+(2-i)/r", "radius": "2", "spikes": [{"position": "2", "strength": "1+4i"}]}
    F = jost(potential, dimension, momentum, bits=40)
    for t in points:
        truth = ball(coulomb(dimension, momentum, mpmath.mpc(t))) / F.h ** (arb(F.twice_nu + 1) / 2)
        value = F.value(acb(t))
        assert value.overlaps(truth) and value.rel_accuracy_bits() > 16 and abs(truth) < F.bound(acb(t), arb(0))


def test_a_sample_at_a_zero_of_the_wronskians_divisor_gives_no_count():
    with mpmath.workprec(400):
        F = jost(steps(f"0 {mpmath.besseljzero(0, 1)}", "9"), 2, 0)
    assert not F.value(acb(0)).is_finite()
    box = recheck.Box(fmpq(2), fmpq(3), fmpq(1), fmpq(2))
    census = recheck.Census(F, box, 0, [])
    F.cached_patch = cache(lambda centre, r: F.patch(r, r))  # whose samples include t = 0
    assert census.winding(box) is None


@pytest.mark.parametrize("dimension, momentum", [(2, 0), (2, 3), (3, 0), (3, 4)])
def test_the_crude_radial_bound_holds(dimension, momentum):
    F = jost({"breaks": ["0", "1/4", "1"], "values": ["900", "400"]}, dimension, momentum)
    for t in [acb(-9, 300), acb(1.25, -1.5), acb(1.25, 8)] if dimension == 2 else [acb(0), acb(0, -4), acb(3, 2)]:
        assert abs(F.value(t)) < F.bound(t, arb(0))


def test_a_patchs_error_covers_the_terms_that_it_drops():
    F = jost({"breaks": ["0", "1"], "values": ["5"]})
    F.value, F.bound = lambda t: 1 + t / 512, lambda t, rho: 1 + rho / 512
    polynomial, error = F.patch(0, 1.0)
    assert polynomial.degree() == 0 and error > fmpq(1, 512)


@pytest.mark.parametrize(
    "dimension, q, t", [(3, "400", acb(0)), (3, "1e-9", acb(0, -30)), (2, "1", acb(-3, 3000)), (2, "1", acb(3, 8))]
)
def test_the_crude_bound_of_a_round_well_holds(dimension, q, t):
    F = recheck.Jost(recheck.Operator(dimension, [fmpq(0), fmpq(1)], [recheck.exact(q)], [fmpq(0)] * 2), 0, 40.0, 30)
    assert abs(F.value(t)) < F.bound(t, arb(0))


def test_a_step_keeps_four_lengths_from_a_singularity_and_bounds_its_equation(monkeypatch):
    seen, expand = [], recheck.Jost.expand_formula
    monkeypatch.setattr(recheck.Jost, "expand_formula", lambda *given: seen.append(given) or expand(*given))
    jost({"expression": "1/(x+1/8)", "support": ["0", "1"]})
    assert seen
    for F, _, a, h, M, G in seen:
        assert a - 4 * h > fmpq(-1, 8) and 1 / (a - 4 * h + fmpq(1, 8)) <= M and h * h * (M + F.Lambda) <= G


def test_winding_uses_a_patch_only_where_it_holds():
    F = jost({"breaks": ["0", "1"], "values": ["5"]})
    census = recheck.Census(F, square := recheck.ORIGIN.widened(fmpq(1)), 0, [])
    F.near = lambda t: ([(t / abs(t)) ** 3], arb(0.4), arb(1), arb(0.1))
    assert census.winding(square) == 3


def test_winding_counts_zeros_that_hug_the_edge_and_heeds_the_error():
    F = jost({"breaks": ["0", "1"], "values": ["5"]})
    census = recheck.Census(F, square := recheck.ORIGIN.widened(fmpq(1)), 0, [])
    polynomial = acb_poly.from_roots([acb(0.3, 0.999), acb(0.31, 0.999), acb(-0.999, 0.2), acb(1.001, -0.6)])
    for error, expected in (arb(0), 3), (arb(1e-4), None):
        F.near = lambda t, error=error: (polynomial(acb_poly([t, 1])).coeffs(), error, arb(1), arb(9))
        assert census.winding(square) == expected


def test_verify_runs_it_on_request(tmp_path, capsys):
    path = tmp_path / "well.json"
    path.write_text(json.dumps(certified("well")))
    assert main(["verify", str(path), "--second", "--jobs", "1"]) == 0
    assert capsys.readouterr().out.endswith("Second checker: Every claim holds.\n")
    assert main(["verify", str(RELEASED / "line-table.json"), "--second", "--json", "--jobs", "1"]) == 2
    printed = json.loads(capsys.readouterr().out)
    assert printed["verified"] and printed["second"]["status"] == 2


@pytest.mark.parametrize("script", ["print('FALSE'); raise SystemExit(1)", "raise MemoryError", "pass"])
def test_verify_fails_unless_the_second_checker_agrees(script, tmp_path, monkeypatch):
    (other := tmp_path / "recheck.py").write_text(script)
    monkeypatch.setattr("certres.cli.second.PLACES", [other])
    assert main(["verify", str(RELEASED / "line-tiles.json"), "--second", "--jobs", "1"]) == 1
