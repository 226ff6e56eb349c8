"""From counts to findings on the logarithmic cover. Most counts here come from a list of poles."""

import cmath
import random
from fractions import Fraction

from certres import Problem
from certres.input.problem import question_of
from certres.kernel.geometry.shapes import Box, Disc
from certres.kernel.resolvent.evidence import CountedHint, MatrixChoice, PoleHint
from certres.kernel.resolvent.neumann import Counter, NeumannBounds
from certres.kernel.resolvent.prover import ResolventProver
from certres.planning.meshes import plan_mesh

QUESTION = question_of(Problem("1", radius=1, dimension=2, re=(-30, -10), im=(-9, 9)))


def argument(x, y, sheet):
    return cmath.phase(complex(x, y)) + 2 * cmath.pi * sheet


def in_lift(poles, shape, sheet):
    centre = argument(*(shape.bounds() if isinstance(shape, Disc) else shape).centre, sheet)
    return [pole for pole in poles if shape.holds(*pole[:2]) and abs(argument(*pole) - centre) < cmath.pi]


def on_sheet(poles, box, sheet):
    return [pole for pole in poles if box.holds(*pole[:2]) and pole[2] == sheet]


class KnownPoles(Counter):
    def __init__(self, poles, sheet):
        super().__init__(QUESTION.surface, sheet)
        self.poles = poles

    def exclude(self, box):
        return NeumannBounds(0.1, 1.0, None if on_sheet(self.poles, box, self.sheet) else 0)

    def _count(self, contour, edges):
        return NeumannBounds(0.1, 1.0, len(in_lift(self.poles, contour, self.sheet)))


def findings_of_random_hints(seed):
    draw = random.Random(seed).randint

    def box_in(outer):
        left, low = draw(int(outer.left), int(outer.right) - 1), draw(int(outer.low), int(outer.high) - 1)
        return Box(*map(Fraction, (left, draw(left + 1, int(outer.right)), low, draw(low + 1, int(outer.high)))))

    def choice():
        return MatrixChoice(1, draw(-1, 1), order=2)

    poles, area = {(draw(-21, -19), draw(-1, 1), draw(-1, 1)) for _ in range(4)}, Box(-22, -18, -2, 2)
    prover = ResolventProver(QUESTION, plan_mesh)
    prover.counter = lambda choice: KnownPoles(poles, choice.sheet)
    discs = [Disc(Fraction(draw(-21, -19)), Fraction(draw(-1, 1)), Fraction(draw(2, 4))) for _ in range(12)]
    pole_hints = [PoleHint(choice(), box_in(area), disc) for disc in discs]
    counted = [CountedHint(choice(), box_in(contour), contour) for contour in map(box_in, [area] * 6)]
    return poles, prover.prove((), (), pole_hints, counted)


def test_no_hint_misplaces_repeats_or_hides_a_pole():
    across = with_poles = 0
    for seed in range(400):
        poles, findings = findings_of_random_hints(seed)
        counted = []
        for one in findings.enclosures:
            held = in_lift(poles, one.disc, one.sheet)
            assert len(held) == one.multiplicity and all(one.hull.holds(x, y) for x, y, _ in held)
            counted += held
            across += one.hull.low < 0 <= one.hull.high
        assert len(counted) == len(set(counted))
        for one in findings.clearings:
            held = on_sheet(poles, one.box, one.sheet)
            assert set(held) <= set(counted)
            with_poles += bool(held)
    assert across > 50 and with_poles > 20


def test_poles_above_one_another_are_both_enclosed():
    poles, prover = {(-20, 0, 0), (-20, 0, 1)}, ResolventProver(QUESTION, plan_mesh)
    prover.counter = lambda choice: KnownPoles(poles, choice.sheet)
    hull, disc = Box(*map(Fraction, (-21, -19, -1, 1))), Disc(*map(Fraction, (-20, 0, 2)))
    assert [prover.enclose(PoleHint(MatrixChoice(1, sheet), hull, disc)) for sheet in (0, 1, 0)] == [True, True, False]


def test_a_box_takes_the_sheet_that_its_contour_gives_it():
    prover = ResolventProver(QUESTION, plan_mesh)
    prover.counter = lambda choice: KnownPoles({(-20, -1, 0)}, choice.sheet)
    box, contour = (Box(*map(Fraction, (-21, -19, -2, high))) for high in (-1, 3))
    assert prover.clear_counted(CountedHint(MatrixChoice(1), box, contour))
    assert [one.sheet for one in prover.findings().clearings] == [1]


def test_each_edge_takes_the_sheet_that_the_centre_reaches():
    """By the determinant method, there is a pole at -1.1875 - 0.1360i on sheet 1."""
    question = question_of(Problem("(-1-4*i)*(1-r^2)^2", radius=1, dimension=2, re=(-2, -1), im=(-1, 1)))
    counter = ResolventProver(question, plan_mesh).counter(MatrixChoice(9, 0, order=2))
    contour, cuts = Box.from_json(["-1.5", "-0.95", "-0.4", "0.4"]), tuple(Fraction(k, 7) for k in range(28))
    assert counter.count(contour, cuts).poles == 1
