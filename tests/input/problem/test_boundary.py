"""Reading walls, cores and tables among pieces, and what is said and refused of them."""

from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import eigh_tridiagonal

from certres import InputError, Problem, certify, resolvent_norm
from certres.cli import main
from certres.output.operator import operator_line

EXAMPLES = Path(__file__).parents[3] / "examples"
LINE, HALF = {"support": ("-inf", "inf")}, {"support": (0, "inf")}
BALL = {"radius": 1, "dimension": 3}
ROWS = ([1, 2, 3, 4], [1, 4, 9, 16])


def test_every_spelling_gives_one_problem(tmp_path):
    (tmp_path / "p.toml").write_text(
        '[potential]\nexpression = "1"\nsupport = [0, 1]\n[boundary]\nleft = {robin = -2}\nright = "outgoing"'
    )
    problem, free = Problem.load(tmp_path / "p.toml"), Problem(1, support=(0, 1))
    assert problem.to_dict()["boundary"] == {"left": {"robin": "-2"}}
    assert problem == free.replace(left="robin=-2") == Problem(1, support=(0, 1), boundary={"left": {"robin": -2}})
    assert problem == Problem.from_dict(problem.to_dict()) == problem.replace(digits=9).replace(digits=15)
    assert free == problem.replace(left=None) == problem.replace(left="Outgoing") == problem.replace(boundary=None)


def test_the_command_line_takes_walls(capsys):
    words = "certify --potential 0 --support 0 pi --left dirichlet --right robin=0 --energy 0 3 --jobs 1"
    assert main(words.split()) == 0
    printed = capsys.readouterr().out
    assert "2.25" in printed and "u = 0 at the end x = 0; u' = (0) u at the end x = 3.14159" in printed


def test_assumptions_define_the_poles():
    closed = Problem("x^2 + 2/x^2", **HALF)
    core, growth, poles = closed.assumptions
    assert "Friedrichs" in core and "square-integrable" in growth and "eigenvalue" in poles
    assert "else 0" not in operator_line(closed)
    obstacle = Problem(0, support=(1, 2), dimension=2, left="neumann")
    assert "whole radial factor" in obstacle.assumptions[0] and "outgoing" in obstacle.assumptions[1]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"support": (0, 1), "left": "dirichlett"}, "did you mean 'dirichlet'"),
        ({"support": (0, 1), "left": "robin"}, "needs the h"),
        ({"support": (0, 1), "left": {"h": 1}}, "unknown key"),
        ({"support": (0, 1), "left": {"robin": "1/0"}}, "h of the left boundary"),
        ({"support": (0, 1), "left": "neumann", "boundary": {"left": "neumann"}}, "contradict"),
        ({"support": (0, 1), "left": "neumann", "spikes": [(-1, 1)]}, "behind a wall"),
        ({"potential": None, "left": "neumann", "spikes": [(1, 1)]}, "give a 'support'"),
        ({"support": ("a", 2), "parameters": {"a": (0, 1)}, "left": "neumann"}, "moving a wall"),
        ({**HALF, "right": "dirichlet"}, "finite end"),
        ({**BALL, "left": "dirichlet"}, "inner radius above 0"),
        ({**BALL, "potential": "x1", "right": "dirichlet"}, "on the line or a radial one"),
        ({"support": (0, 1), "left": "neumann", "right": "neumann", "tiles": 1}, "no open end"),
        ({"support": (0, 1), "left": "neumann", "method": "resolvent"}, "need the determinant method"),
        ({**BALL, "potential": "r^-4", "method": "spectral"}, "need the determinant method"),
        ({**LINE, "potential": "x^3"}, "falls without bound at x = -inf"),
        ({**BALL, "potential": "-r^-3"}, "attracts more strongly"),
        ({**BALL, "potential": "-0.26/r^2"}, "below -1/4"),
        ({**BALL, "potential": "-2.3/r^2", "angular_momenta": [1, 2]}, "below -9/4, for angular momentum 1"),
        ({**HALF, "potential": "i/x^2"}, "real g"),
        ({**HALF, "potential": "g/x^2", "parameters": {"g": (1, 2)}}, "known exactly"),
        ({**HALF, "potential": "1/x^2 + 1/x^1.5"}, "unbounded"),
        ({**HALF, "potential": "1/x"}, "unbounded"),
        ({**HALF, "potential": "1/x", "left": "neumann"}, "unbounded"),
        ({**HALF, "potential": "x^-4", "left": "neumann"}, "leave out the left boundary"),
        ({**HALF, "potential": "x^-4", "spikes": [(0, 1)]}, "at a core"),
        ({"support": (0, 2), "potential": "x^-4 + 1/(x-1)^2"}, "unbounded"),
        ({**HALF, "potential": [["1/x^2", 0], [0, "1/x^2"]]}, "a matrix cannot have a term like g/r"),
        ({**LINE, "potential": [["x^2", 0], [0, 0]]}, "every diagonal entry"),
        ({**LINE, "potential": [["x^2", "2*x^2"], ["2*x^2", "x^2"]]}, "more than its couplings"),
        ({"potential": None, "pieces": [{"table": ROWS, "support": (0, 3)}]}, "beyond the rows"),
        ({"potential": None, "pieces": [{"table": ROWS, "expression": "1"}]}, "contradict"),
        ({"potential": None, "pieces": [{"table": ROWS}, (1, (3, 5))]}, "overlap"),
    ],
)
def test_bad_ends_are_refused_with_the_cause(given, message):
    with pytest.raises(InputError, match=message):
        Problem(**{"potential": 1} | given)


def test_no_other_method_ignores_a_wall():
    with pytest.raises(InputError):
        resolvent_norm(Problem(1, support=(0, 1), left="dirichlet"), 1 + 1j, 8)
    # Far up the Neumann series of the whole line would converge.
    (pole,) = certify(Problem(0.01, support=(0, 1), left={"robin": -5}, re=(-9, 9), im=(1, 9)), jobs=1).poles
    assert pole.z == pytest.approx(5j, abs=0.01)


def test_a_table_between_a_core_and_a_formula():
    """Its spline is r^2 exactly. The core is 1/r, less the same."""
    table = {"table": ROWS, "support": (1.5, 4)}
    settings = {"dimension": 3, "angular_momenta": [0], "energy": (0, 8)}
    mixed = Problem(pieces=[("r^2 + (1.5 - r)/r", (0, 1.5)), table, ("r^2", (4, "inf"))], **settings)
    plain = Problem(pieces=[("r^2 + (1.5 - r)/r", (0, 1.5)), ("r^2", (1.5, "inf"))], **settings)
    found, known = ([pole.energy for pole in certify(one, jobs=1).poles] for one in (mixed, plain))
    assert len(known) > 0 and found == pytest.approx(known, abs=1e-13)
    assert Problem.from_dict(mixed.to_dict()) == mixed and "Piece 2 is the not-a-knot" in mixed.assumptions[0]


def test_the_molecule_has_the_levels_of_its_formula():
    table = Problem.load(EXAMPLES / "molecule-table.toml").replace(energy=(-100, -50))
    formula = table.replace(potential="100*((3.76/r)^12 - 2*(3.76/r)^6)", radius="inf", left=None)
    found, known = ([pole.energy for pole in certify(one, jobs=1).poles] for one in (table, formula))
    assert len(known) == 2 and found == pytest.approx(known, abs=0.01)


def test_a_potential_that_rises_may_have_kinks_without_end():
    def levels(h):
        x = h * np.arange(-round(7 / h), round(7 / h) + 1)
        diagonal = 2 / h**2 + x * x + abs(np.sin(x))
        return eigh_tridiagonal(diagonal, np.full(len(x) - 1, -1 / h**2), True, "i", (0, 1))

    certificate = certify(Problem("x^2+abs(sin(x))", support=("-inf", "inf"), energy=(0, 4), digits=8), jobs=1)
    truth = (4 * levels(np.pi / 800) - levels(np.pi / 400)) / 3
    assert certificate.complete and certificate.array() == pytest.approx(truth, abs=1e-7)
