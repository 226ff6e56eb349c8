"""Replace Gaussian tails, steep cores and growing walls by layers that reach so far that the rest cannot be seen."""

import math
from dataclasses import replace
from fractions import Fraction

from campaign.model import STEEP, ZERO, Case, End, Layer, Term

_DEEPEST = 3  # no region with a Gaussian tail has a lower Im k


def cut_off(case: Case, reach: float, digits: int) -> Case:
    """The case whose poles with |E| < reach are those of the given one, to so many digits."""
    layers, ends, decay = list(case.layers), list(case.ends), digits * math.log(10)
    for core in (term for term in case.layers[0].terms if term.shape == "power" and term.a < -2):
        wall = _inside_barrier(core, layers[0].right, Fraction(49, 50), reach, decay * math.sqrt(case.kinetic))
        layers[0], ends[0] = replace(layers[0], left=wall), End("dirichlet")
    for side, end in enumerate(case.ends):
        sign, start = 2 * side - 1, layers[-1].right if side else layers[0].left
        if end.kind == "gauss":
            far = sign * Fraction(math.ceil(10 * (_DEEPEST + math.sqrt(_DEEPEST**2 + end.a * decay)) / end.a), 10)
            pairs = [(j, k) for j in case.channels for k in case.channels]
            terms = [Term(end.height if j == k else end.coupling, "gauss", end.a, (j, k)) for j, k in pairs]
            terms += [Term((end.limit, ZERO), entry=(k, k)) for k in case.channels]
            ends[side] = End(limit=end.limit)
        elif end.kind in STEEP:
            terms = [Term(end.height, "power", 4) if end.kind == "quartic" else Term(end.height, "exp", sign * end.a)]
            far = _inside_barrier(terms[0], start, Fraction(51, 50), reach, decay * math.sqrt(case.kinetic))
            ends[side] = End("dirichlet")
        else:
            continue
        layers.insert(side * len(layers), Layer(min(start, far), max(start, far), terms))
    return replace(case, layers=layers, ends=(ends[0], ends[1]))


def _inside_barrier(term: Term, x: Fraction, factor: Fraction, reach: float, decay: float) -> Fraction:
    """Go on from x by this factor, until twice the integral of sqrt(term - E) is `decay`."""
    while decay > 0:
        decay -= 2 * abs(x * (factor - 1)) * math.sqrt(max(0, term.size(x) - reach - 30))
        x = Fraction(round(x * factor * 10**6), 10**6)
    return x
