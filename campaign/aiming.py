"""Draw a case's region again if it is empty, as more than half of them are at first."""

from contextlib import suppress
from fractions import Fraction

from campaign.counting import count_in_box
from campaign.drawing import Dice, draw
from campaign.model import Case
from campaign.truth import Doubles, Jost

_ATTEMPTS = 5


def aimed(dice: Dice) -> Case:
    for attempt in range(_ATTEMPTS):
        case = draw(dice, attempt)
        if case.bound_states or attempt == _ATTEMPTS - 1 or _seems_to_hold_a_pole(case):
            break
    return case


def _seems_to_hold_a_pole(case: Case) -> bool:
    """A guess: it ignores cuts and singular points."""
    region = case.keys["region"]
    variable = "energy" if "energy" in region else "wavenumber"
    re = list(map(Fraction, region.get("energy") or region["re"]))
    im = list(map(Fraction, region["im"])) if "im" in region else [-Fraction(w) / 2 for w in region["width"][::-1]]
    size = max(abs(complex(x, y)) for x in re for y in im)
    for degree in case.keys.get("angular_momenta", [0] if case.dimension == 1 else [0, 1, 2]):
        momenta = case.keys.get("channel_momenta") or [degree] * len(case.channels)
        jost = Jost(case, momenta, 0, size if variable == "energy" else float(case.kinetic) * size**2, Doubles)
        function = jost.near(complex(sum(re) / 2, sum(im) / 2), variable, region.get("sheets", [0])[0])
        with suppress(AssertionError, ArithmeticError, ValueError):
            if not count_in_box(function, re, im, 4):
                continue
        return True
    return False
