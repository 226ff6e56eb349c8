"""Random step potentials, as problems and as closed forms."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate

from hypothesis import strategies as st

from certres import Problem
from tests.support.closed_forms import step_jost


@dataclass(frozen=True)
class Steps:
    breaks: list[Fraction]
    values: list[tuple[Fraction, Fraction]]

    def problem(self, **options):
        return Problem(breaks=self.breaks, values=[f"{re} + ({im})*i" for re, im in self.values], **options)

    def jost(self):
        return step_jost(self.breaks, self.values)


def tenths(low, high):
    return st.integers(round(10 * low), round(10 * high)).map(lambda n: Fraction(n, 10))


@st.composite
def steps(draw, height=30, width=1.0, most=4):
    widths = draw(st.lists(tenths(0.2, width), min_size=1, max_size=most))
    heights = tenths(-height, height)
    values = st.tuples(heights.filter(bool), heights if draw(st.booleans()) else st.just(Fraction(0)))
    return Steps(list(accumulate(widths, initial=draw(tenths(-2, 2)))), [draw(values) for _ in widths])


@st.composite
def regions(draw, reach=6, width=4, height=3):
    left, low = draw(tenths(-reach, reach)) + Fraction(1, 37), draw(tenths(-3, 1)) + Fraction(1, 41)
    return {"re": (left, left + draw(tenths(0.5, width))), "im": (low, low + draw(tenths(0.5, height)))}
