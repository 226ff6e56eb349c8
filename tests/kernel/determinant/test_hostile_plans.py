"""Whatever a plan answers, the kernel proves nothing false, and fails only by proving less.

CERTRES_HOSTILE_PLANS sets the number of cases for each problem.
"""

import math
import os
import random
from dataclasses import replace
from fractions import Fraction as F
from functools import cache

import mpmath as mp
import pytest

from certres import InputError, Problem, certify
from certres.certificates.evidence.determinant import read_determinant, write_determinant
from certres.input.problem import question_of
from certres.kernel.coefficients.mesh import MeshCell
from certres.kernel.determinant.replay import replay
from certres.kernel.geometry.shapes import Disc
from certres.kernel.plan import Effort
from tests.support.kernel_parts import LINE
from tests.support.known_poles import Pole, round_well, square_well

CASES = int(os.environ.get("CERTRES_HOSTILE_PLANS", "25"))
WELL, BALL, RESONANCE = {"support": (-1, 1)}, {"radius": 1, "dimension": 3}, {"re": (1.2, 1.4), "im": (-0.6, -0.4)}
AXIS = {"re": (-0.2, 0.2), "im": (-0.3, 1.5)}
WIDE = {"re": (2.6, 3.4), "im": (-0.6, 0.1)}
ONE = "(sin({0})^2+cos({0})^2)"  # needs a mesh

# Each problem, and the poles of some of its members.
SUBJECTS = {
    "formula": ({"potential": "-3*" + ONE.format("x"), **WELL, **AXIS}, lambda: [square_well(-3)]),
    "free channel": ({"potential": [[-1, -2], [-1, -2]], **WELL, **AXIS}, lambda: [square_well(-3)]),
    "error": (
        {"potential": -3, "error": 0.001, **WELL, **AXIS},
        lambda: [square_well(-3 + change) for change in (0.001, -0.001, 0.001j)],
    ),
    "ball": ({"potential": "-12*" + ONE.format("r"), **BALL, **AXIS}, lambda: [round_well(3, -12)]),
    "ball with error": (
        {"potential": -4, "error": 0.001, **BALL, **AXIS, "angular_momenta": [0]},
        lambda: [[p for p in round_well(3, -4 + change) if p.channel == 0] for change in (0.001, -0.001)],
    ),
    # The equation is tan 2z = 2z / (4iz - 3).
    "medium": (
        {"kinetic": {"expression": "1/4", "radius": 1}, "dimension": 3, "angular_momenta": [0], **WIDE},
        lambda: [[Pole(complex(mp.findroot(lambda z: mp.tan(2 * z) * (4j * z - 3) - 2 * z, 3 - 0.3j)), 0, 0)]],
    ),
    "tails": ({"potential": "2/cosh(x)^2", "support": LINE, **RESONANCE}, lambda: [[Pole(math.sqrt(1.75) - 0.5j)]]),
    "coulomb": (
        {"potential": "-2/r", **BALL, "radius": "inf", "angular_momenta": [0], "re": (0, 0.1), "im": (0.9, 1.1)},
        lambda: [[Pole(1j / n, 0, 0) for n in range(1, 99)]],
    ),
}
COUNTS = 0, 1, 1, 2, 3, 7, -1, 10**7
SHARES = [F(k, 8) for k in (0, 1, 2, 4, 7, 8, 9, 16, 24, -1)] + [F(1, 10**9), F(10**9)]
DIRECTIONS = [
    (F(a, 5), F(b, 5)) for a, b in [(5, 0), (3, 4), (4, -3), (0, 5), (-3, 4), (-5, 0), (0, 0), (4, 4), (1, 0)]
]


@cache
def honest(name):
    problem = Problem(**SUBJECTS[name][0], digits=6, method="determinant")
    return question_of(problem), read_determinant(certify(problem, jobs=1).evidence["determinant"])


def edited(rng, items, change):
    """With one item changed, dropped or repeated, or with all changed."""
    if not items or rng.random() < 0.2:
        return tuple(map(change, items))
    k = rng.randrange(len(items))
    middle = rng.choices([(change(items[k]),), (), (items[k],) * 2], [6, 1, 1])[0]
    return (*items[:k], *middle, *items[k + 1 :])


def hostile_mesh(rng, mesh):
    def cell(_):
        return MeshCell(rng.choice(["polynomial", "range", 1.25, 2.0, 50.0]), rng.choice([2, 20, 128]))

    return rng.choice(
        [
            replace(mesh, cells=tuple(map(cell, mesh.cells))),
            replace(mesh, cuts=(), cells=(cell(None),)),
            replace(mesh, cuts=mesh.cuts[::-1]),
            replace(mesh, terms=rng.choice([1, 3, 8])),
            replace(mesh, bits=rng.choice([0, 8, 500])),
        ]
    )


def hostile_route(rng, route):
    choices = {
        "origin": [F(-1), F(-3), F(2), F(1, 4)],
        "apex": [F(0), F(-1), F(1, 8), F(3)],
        "direction": DIRECTIONS,
        "step": [F(0), -route.step, route.step / 8, F(1, 10**30)],
        "extra_bits": [(), (0,), (-1000,) * len(route.extra_bits), route.extra_bits[:-1]],
        "perturbed": [-1, 1, len(route.extra_bits), 1000],
    }
    return replace(route, **{key: rng.choice(choices[key]) for key in rng.sample(list(choices), rng.choice([1, 1, 2]))})


def hostile_effort(rng):
    legs = (rng.choice([None, (), (1,), (60,), (9, 60), (60,) * 1000]) for _ in range(2))
    return Effort(rng.choice([1, 5, 12, 30, 10**4]), tuple(legs))


def hostile_patch(rng, patch):
    record, domain = patch.record, patch.domain
    changes = {
        "is_rough": True,
        "meshes": edited(rng, record.meshes, lambda mesh: hostile_mesh(rng, mesh)),
        "counts": edited(rng, record.counts, lambda _: rng.choice(COUNTS)) + (1,) * 200,
        "shares": edited(rng, record.shares, lambda _: rng.choice(SHARES)) + (F(1, 2),),
        "routes": edited(rng, record.routes, lambda route: hostile_route(rng, route)),
    }
    key = rng.choice([key for key in changes if getattr(record, key)] * 3 + ["is_rough", "domain", "bits", "cells"])
    if key == "cells":
        return replace(patch, cells=edited(rng, patch.cells, lambda cell: replace(cell, effort=hostile_effort(rng))))
    if key == "domain":
        radius = domain.radius * rng.choice([0, -1, F(1, 2), F(9, 10), 2])
        return replace(patch, domain=Disc(domain.re + rng.choice([0, domain.radius / 4]), domain.im, radius))
    if key == "bits":
        return replace(patch, bits=(rng.choice([0, 1, 4, 12, 10**9]),))
    # Spare counts let the kernel go on where the edit makes it ask more.
    return replace(patch, record=replace(record, **{"counts": record.counts + (1,) * 200, key: changes[key]}))


def with_bait(rng, patch, areas):
    """Discs beside each zero, which a wrong model would fill, and boxes that are said to be free."""

    def beside(zero):
        return [replace(zero, im=zero.im + k * zero.radius) for k in (F(-9, 10), 2, -2)]

    cells = [replace(cell, zeros=tuple(rng.choice([z, z, *beside(z)]) for z in cell.zeros)) for cell in patch.cells]
    return replace(patch, cells=tuple(cells), cleared=areas)


def hostile(rng, evidence):
    waves = tuple(
        replace(wave, patches=tuple(with_bait(rng, hostile_patch(rng, one), evidence.areas) for one in wave.patches))
        for wave in evidence.waves
    )
    survey = evidence.survey
    changes = {
        "witnesses": tuple(rng.choices(SHARES, k=rng.randrange(3))),
        "meshes": edited(rng, survey.meshes, lambda mesh: hostile_mesh(rng, mesh)),
        "first_free": rng.choice([0, 1, 2, 9, -1, 10**6]),
    }
    survey = replace(survey, **{key: value for key, value in changes.items() if rng.random() < 0.2})
    return replace(evidence, survey=survey, waves=waves[:: -1 if rng.random() < 0.1 else 1])


def assert_true(findings, poles):
    def held(enclosure):
        disc, own = enclosure.disc, [pole for pole in poles if pole.channel == enclosure.angular_momentum]
        return [pole for pole in own if abs(pole.z - disc.point) <= disc.radius]

    poles = [*poles, *(p._replace(z=-p.z.conjugate()) for p in poles if len(poles) == 1 and p.z.real)]
    for enclosure in findings.enclosures:
        assert sum(pole.multiplicity for pole in held(enclosure)) == enclosure.multiplicity
    listed = {pole for enclosure in findings.enclosures for pole in held(enclosure)}
    for clearing in findings.clearings:
        assert {pole for pole in poles if clearing.box.holds(F(pole.z.real), F(pole.z.imag))} <= listed


@pytest.mark.parametrize("name", SUBJECTS)
def test_hostile_choices_prove_nothing_false(name):
    (question, evidence), members, fruitful = honest(name), SUBJECTS[name][1](), 0
    assert replay(question, evidence).enclosures
    for seed in range(CASES):
        forged = hostile(random.Random(f"{name} {seed}"), evidence)
        findings = replay(question, forged)
        fruitful += bool(findings.enclosures or findings.clearings)
        for poles in members:
            assert_true(findings, poles)
        try:
            assert read_determinant(write_determinant(forged)).survey.first_free == forged.survey.first_free
        except InputError as error:
            assert "\n" not in str(error)
    assert 0 < fruitful < CASES
