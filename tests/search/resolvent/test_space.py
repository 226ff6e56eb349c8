from dataclasses import replace

import pytest

from certres import Problem, certify
from certres.certificates.evidence.resolvent import replay_resolvent
from certres.input.problem import question_of
from certres.search.resolvent import space, squares
from certres.verify import verify

BUMP = "-2*(1-r^2)^2*(1+x1/2)"
CUTS = [str(k / 2) for k in range(1, 8)]


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_box_is_proved_free(dimension):
    certificate = certify(Problem(BUMP, radius=1, dimension=dimension, re=(1, 2), im=(-0.25, 1), method="resolvent"))
    assert certificate.complete and not certificate.poles and (dimension == 3 or verify(certificate))
    for figures in (marked.figures for marked in certificate.boxes):
        assert float(figures["criterion"]) < 1 and {"n", "a_n", "C", "norm_bound"} <= figures.keys()


def test_gaps_give_the_n_that_would_do():
    (deep,) = certify(Problem(BUMP, radius=1, dimension=3, re=(1, 1.5), im=(-5, -4), method="resolvent")).boxes
    assert deep.reason == "size-limit" and "n of about" in deep.detail


def test_no_free_box_meets_a_radial_pole_or_the_branch_point(monkeypatch):
    monkeypatch.setattr(space, "_SECONDS", 1)
    monkeypatch.setattr(squares, "_SECONDS", 0)
    problem = Problem("-2*(1-r^2)^2", radius=1, dimension=2, re=(-0.5, 0.5), im=(0, 1), method="resolvent")
    free = [marked.box for marked in certify(problem).boxes if marked.status == "certified-free"]
    (pole,) = certify(problem.replace(method="determinant", im=(0.01, 1), digits=3)).poles
    assert free and not any(pole.disc.meets(box) or box.holds(0, 0) for box in free)


def test_a_ground_state_is_enclosed_in_its_tile():
    problem = Problem("-10*(1-r^2)^2", radius=1, dimension=2, re=(-0.5, 0.5), im=(1, 2), method="resolvent")
    certificate, truth = certify(problem), 1.6145891960061387j  # by the determinant method
    (pole,), (marked,) = certificate.poles, certificate.boxes
    assert abs(pole.z - truth) < pole.disc.radius < 0.75 and pole.kind == "bound" and marked.pole_count == 1
    assert certificate.complete and verify(certificate)
    (hint,) = certificate.evidence["resolvent"]["poles"]
    for change in {"n": 4}, {"order": 1}, {"hull_cuts": []}:
        assert not replay_resolvent(question_of(problem), {"meshes": [], "poles": [hint | change]}).enclosures


def test_a_contour_crosses_the_edges_of_tiles(monkeypatch):
    """The pole is far too near the edge Im z = 2 for K_n to tell its side."""
    monkeypatch.setattr(squares, "_N_FOR_A_TILE", 1)
    problem = Problem("-12.8*(1-r^2)^2", radius=1, dimension=2, re=(-0.5, 0.5), im=(1.6, 2.4))
    certificate, (truth,) = certify(problem, method="resolvent"), certify(problem).poles
    assert certificate.complete and [pole.disc.contains(truth.disc) for pole in certificate.poles] == [True]
    assert [marked.reason for marked in certificate.boxes] == ["pole-on-edge"] * 2


def test_a_contour_of_version_1_is_proved_by_the_first_order_criterion():
    problem = Problem("-2*(1-r^2)^2", radius=1, dimension=2, re=(1, 1.5), im=(1, 1.5), method="resolvent")
    certificate, sides = certify(problem), ["1", "1.5", "1", "1.5"]
    for n, is_enough in (3, True), (1, False):
        evidence = {"resolvent": {"counted": [{"box": sides, "contour": sides, "n": n, "sheet": 0}]}}
        assert bool(verify(replace(certificate, evidence=evidence))) == is_enough


def test_a_contour_crosses_the_cut():
    """The pole is just past the negative axis, seen from the upper half of sheet 0."""
    problem = Problem("(-1-4*i)*(1-r^2)^2", radius=1, dimension=2, re=(-1.5, -1), im=(-0.3, 0), sheets=[1])
    certificate, truth = certify(problem, method="resolvent"), -1.187496705672 - 0.135969849019j  # by the determinant
    (pole,), (marked,) = certificate.poles, certificate.boxes
    assert abs(pole.z - truth) < pole.disc.radius and pole.disc.bounds().high > 0 and pole.sheet == 1
    assert certificate.complete and marked.pole_count == 1
    (hint,), question = certificate.evidence["resolvent"]["poles"], question_of(problem)
    assert not replay_resolvent(question, {"meshes": [], "poles": [hint | {"sheet": 0}]}).enclosures


def test_a_box_below_the_cut_needs_the_axis_of_its_own_sheet():
    """On sheet 0 this potential has a pole within 0.001 of -1.45. A contour just below the axis is a
    whole turn away from it."""
    problem = Problem("(-0.8546-4.9779*i)*(1-r^2)^2", radius=1, dimension=2, re=(-2, -1), im=(-1, 0))
    contour = ["-1.6", "-1.3", "-0.1", "0"]
    for high, is_cleared in ("-0.01", True), ("0", False):
        hint = {"box": [*contour[:3], high], "contour": contour, "n": 12, "sheet": 0, "order": 2, "cuts": CUTS}
        assert bool(replay_resolvent(question_of(problem), {"meshes": [], "counted": [hint]}).clearings) == is_cleared
