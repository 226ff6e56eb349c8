import random

from flint import arb

from certres.kernel.arithmetic.exact import precision
from certres.kernel.errors import InputError
from certres.kernel.formula import parse
from certres.kernel.formula.intervals import Interval, Undefined, on_intervals, to_ball
from certres.kernel.formula.sameness import is_even_in

# Several put the argument of a function on its branch cut.
LEAVES = ["x", "(-x)", "(3*x)", "(3i*x)", "(x+0i)", "(3*i*i*x)", "2", "i"]
FUNCTIONS = ["asin", "atan", "asinh", "atanh", "sqrt", "log", "cos", "tanh", "erf", "abs", "sign", "conj", "imag"]


def drawn(rng, depth):
    if not depth:
        return rng.choice(LEAVES)
    if rng.random() < 0.55:
        return f"{rng.choice(FUNCTIONS)}({drawn(rng, depth - 1)})"
    return f"({drawn(rng, depth - 1)}{rng.choice('+-**/')}{drawn(rng, rng.randrange(depth))})"


def test_a_formula_that_is_called_even_is_even():
    rng, compared = random.Random(0), 0
    texts = [f"x*{name}({leaf})" for name in FUNCTIONS for leaf in LEAVES] + [drawn(rng, 3) for _ in range(1500)]
    for text in texts:
        try:
            root = parse(text).node
            if not (root.variables and is_even_in(root, "x")):
                continue
            with precision(64):
                right, left = (to_ball(on_intervals(root, {"x": Interval.of(arb(x))})) for x in (0.75, -0.75))
        except (InputError, Undefined):
            continue
        compared += right.is_finite()
        assert (right - left).contains(0), text
    assert compared > 100
