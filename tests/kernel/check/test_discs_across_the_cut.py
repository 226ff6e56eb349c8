"""Lemma K2: a disc across the cut holds only the poles on the sheets that it reaches."""

from fractions import Fraction as F

from certres.input.problem import question_of
from certres.kernel.check.knowledge import Knowledge
from certres.kernel.check.records import Pole
from certres.kernel.geometry.shapes import Disc
from tests.support.made_up import cleared, enclosure, problem


def test_a_pole_under_the_disc_on_another_sheet_is_not_counted():
    """The disc lies on sheet 0 above the axis, and on sheet 1 below it. All three poles share a tile."""
    posed = problem("i", 2, re=(-2, 1), im=(-1, 1), sheets=(0, 1))
    poles = [enclosure(-1, im, sheet=sheet) for im, sheet in (("0.02", 0), ("-0.02", 1), ("-0.03", 0))]
    disc = Pole(Disc(F(-1), F("0.01"), F("0.1")), 2, "determinant", None, 0, None, False)
    count = Knowledge(question_of(posed), cleared(posed, *poles)).count_in_disc(disc)
    assert count.least == count.most == 2
