from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from mpmath import findroot, mpc

from certres import InputError, Problem, certify, work
from certres.certificates.evidence.resolvent import replay_resolvent
from certres.input.problem import question_of
from certres.search.resolvent import discs, free_part, ladder
from certres.verify import verify
from tests.support.closed_forms import assert_claims_hold, step_jost
from tests.support.combs import TRAP, WELL
from tests.support.steps import regions, steps


def by_resolvent(problem, **options):
    return certify(problem.replace(method="resolvent"), **options)


def test_the_trap():
    """The poles are model-computed by multiprecision shooting."""
    certificate = by_resolvent(TRAP.problem(re=(0.5, 5.5), im=(-1, 0)))
    poles = [1.4002863483 - 0.1326030090j, 2.9595873031 - 0.4187665958j, 4.6432081812 - 0.7172650445j]
    assert certificate.complete and verify(certificate)
    assert all(abs(one.z - z) < one.disc.radius < 2e-4 for one, z in zip(certificate.poles, poles, strict=True))
    for marked in certificate.boxes:
        n, a_n, criterion, norm = (Fraction(marked.figures[key]) for key in ("n", "a_n", "criterion", "norm_bound"))
        assert marked.method == "resolvent" and a_n == 1 / n and criterion < 1 and n < 500 and "C" in marked.figures
        assert marked.pole_count or TRAP.inverse_norm(100, complex(*marked.box.centre)) < norm
    hint, question = certificate.evidence["resolvent"]["poles"][0], question_of(certificate.problem)
    for change, is_proved in ({}, True), ({"order": 1}, False), ({"centred": False}, False), ({"n": 100}, False):
        evidence = {"meshes": certificate.evidence["resolvent"]["meshes"], "poles": [hint | change]}
        assert bool(replay_resolvent(question, evidence).enclosures) == is_proved


@settings(max_examples=settings().max_examples // 2)
@given(steps(height=20, width=0.7, most=3), regions(width=3, height=2))
def test_random_steps(potential, region):
    certificate = by_resolvent(potential.problem(**region))
    assert certificate.complete
    assert_claims_hold(certificate, potential.jost(), digits=30)


def test_breaks_that_no_grid_meets():
    breaks = [Fraction(-700001, 999983), Fraction(1, 7919), Fraction(654321, 1000003)]
    certificate = by_resolvent(Problem(breaks=breaks, values=[8, -12], re=(2, 5), im=(-2, -1)))
    assert certificate.complete and certificate.poles and verify(certificate)
    assert_claims_hold(certificate, step_jost(breaks, [8, -12]), digits=30)
    # Cells longer than a wavelength need the first-order criterion, which takes such jumps in L^1.
    far = by_resolvent(certificate.problem.replace(re=(5000, 5001)))
    assert far.complete and all(one.figures["space"] == "L1" and "criterion" not in one.figures for one in far.boxes)


@pytest.mark.parametrize(
    "depth, kind", [("10", "bound"), ("pi^2", None), ("1e-6", "bound"), ("-0.2", "antibound"), ("4", "none")]
)
def test_regions_round_zero(depth, kind):
    certificate = by_resolvent(Problem(f"-({depth})", support=(-1, 1), re=(-0.5, 0.5), im=(-0.5, 0.5)))
    assert certificate.complete and [pole.kind for pole in certificate.poles] == ([] if kind == "none" else [kind])
    assert {marked.reason for marked in certificate.boxes} <= ({None} if kind else {None, "pole-on-edge"})
    assert kind or certificate.poles[0].disc.holds(0, 0)


def test_zero_has_no_poles():
    certificate = by_resolvent(Problem("0", support=(0, 1), tiles=9))
    assert certificate.complete and not certificate.poles and verify(certificate)


def test_a_double_pole_gets_one_disc():
    """Two antibound states of the well collide at z = -i, at a depth between 7 and 9."""
    depth = findroot(
        lambda v: step_jost([-1, 1], [-Fraction(float(v))])(mpc(0, -1)).real, (7.0, 9.0), "anderson", tol=1e-20
    )
    certificate = by_resolvent(Problem(f"-{float(depth)!r}", support=(-1, 1), re=(-0.5, 0.5), im=(-1.5, -0.5)))
    assert certificate.complete and [pole.multiplicity for pole in certificate.poles] == [2]


def test_few_digits_are_reached():
    (pole,) = by_resolvent(WELL.problem(re=(3, 3.5), im=(-1.5, -1), digits=3)).poles
    assert pole.disc.radius < 1e-3 * abs(pole.z)


@pytest.mark.parametrize(
    "options",
    [
        {"potential": "-a", "support": (-1, 1), "parameters": {"a": (9.99, 10.01)}},
        {"table": (np.linspace(-1, 1, 201), -10 + np.linspace(-1, 1, 201) * 1j)},
        {"potential": "-12*sqrt(1-x^2)", "support": (-1, 1)},
    ],
)
def test_other_potentials_agree_with_the_determinant(options):
    problem = Problem(re=(2.5, 4.5), im=(-2.5, -1), **options)
    ours, theirs = by_resolvent(problem), certify(problem.replace(method="determinant", digits=6))
    assert ours.complete and len(ours.poles) == len(theirs.poles) > 0
    assert all(one.disc.meets(other.disc) for one, other in zip(ours.poles, theirs.poles, strict=True))


def test_gaps_say_why(monkeypatch):
    (deep,) = by_resolvent(WELL.problem(re=(10**6, 10**6 + 0.5), im=(-15, -14))).boxes
    assert deep.reason == "size-limit" and "n of about" in deep.detail
    vague = by_resolvent(WELL.problem(re=(3, 3.5), im=(-2, -1), error=3))
    assert {marked.reason for marked in vague.boxes} == {"uncertain-input"}
    monkeypatch.setattr(ladder, "_SECONDS", 0.1)
    wide = by_resolvent(WELL.problem(re=(-200, 200), im=(-2, 0)))
    assert not wide.complete and {marked.reason for marked in wide.boxes} == {None, "budget"}
    assert not by_resolvent(WELL.problem(re=(1, 2), im=(0, 1)), time_budget=0).complete


def test_the_free_part_follows_tiles_and_holds_no_pole():
    problem = WELL.problem(re=(-90.2, 60), im=(-2.5, 14))
    boxes = [clearing.box for clearing in free_part(problem, problem.region.areas()).clearings]
    assert sum(box.area for box in boxes) > 0.75 * problem.region.bounds().area
    assert not any(a.overlaps(b) for k, a in enumerate(boxes) for b in boxes[:k])
    assert all(side in (Fraction("-90.2"), 60) or side % 1 == 0.5 for box in boxes for side in (box.left, box.right))
    poles = certify(problem.replace(method="determinant", digits=3)).poles
    assert poles and not any(pole.disc.meets(box) for pole in poles for box in boxes)


def test_a_support_with_too_many_cells_for_any_n_is_refused():
    with pytest.raises(InputError, match="even n = 1 gives 3,000,000 cells"):
        by_resolvent(Problem("-1e-20", support=(0, 3_000_000), tiles=1))


def test_a_proved_disc_is_kept_when_time_runs_out_before_a_smaller_one(monkeypatch):
    def interrupted(*_):
        raise work.OutOfTime

    monkeypatch.setattr(discs.Encloser, "_wanted_n", interrupted)
    certificate = by_resolvent(WELL.problem(re=(3, 3.5), im=(-1.5, -1)))
    assert len(certificate.poles) == 1 and not certificate.complete and verify(certificate)
