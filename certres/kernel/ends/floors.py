"""On the real axis, for every admitted q: its limits, and floors of the Hermitian part of q + (nu^2 - 1/4) / x^2."""

from fractions import Fraction
from functools import reduce

from flint import acb, arb

from certres.kernel.arithmetic.exact import precision, real_ball
from certres.kernel.formula import Formula, constant, nodes
from certres.kernel.formula.memory import remembered
from certres.kernel.formula.names import UNARY
from certres.kernel.formula.trends import floor_beyond, limit, seen_from
from certres.kernel.medium import outward
from certres.kernel.ode.equation import Equation
from certres.kernel.operator import LEFT, Operator

FLOOR_BITS = 96


def values_on(equation: Equation, x: arb, repelled: bool = True) -> list[list[acb]]:
    """Encloses the matrix on a ball, spikes aside; with the centrifugal term if `repelled`."""
    values = [[entry.enclose(x) for entry in row] for row in equation.q]
    for channel, row in enumerate(values):
        if repelled and (c := equation.repulsion(channel)):
            inverse = (1 / x.lower() ** 2).union(1 / x.upper() ** 2) if x > 0 else arb.nan()
            row[channel] += real_ball(c) * inverse
    return values


def hermitian_floor(values: list[list[acb]]) -> arb:
    """An exact lower bound by Gershgorin's theorem, or minus infinity."""
    if not all(value.is_finite() for row in values for value in row):
        return arb.neg_inf()

    def row_floor(i: int) -> arb:
        others = (abs(values[i][j]) + abs(values[j][i]) for j in range(len(values)) if j != i)
        return (values[i][i].real - sum(others, arb(0)) / 2).lower()

    return min(map(row_floor, range(len(values))))


def gershgorin_rows(q: list[list[Formula]]) -> list[Formula]:
    """The least of their real parts is a lower bound of the Hermitian part of q."""

    def row(i: int) -> Formula:
        others = [one for j in range(len(q)) if j != i for one in (q[i][j], q[j][i]) if one.exact() != 0]
        halves = (Formula(UNARY["abs"](one.node)) / constant(2) for one in others)
        return reduce(Formula.__sub__, halves, q[i][i])

    return list(map(row, range(len(q))))


def at_infinity(formula: Formula, end: Formula | None, side: int) -> Formula:
    """In a variable that tends to plus infinity at the end: q for an infinite end, and r^2 q for a finite one."""
    if end is None:
        return outward(formula, side)
    tangents = [node for node in nodes.walk(formula.node) if node.op == "tan"]  # whose poles are not followed
    quotients = {node: nodes.div(UNARY["sin"](*node.args), UNARY["cos"](*node.args)) for node in tangents}
    return seen_from(Formula(nodes.substitute(formula.node, quotients)), end, 1 if side == LEFT else -1)


def has_its_limits(operator: Operator) -> bool:
    """Whether q is proved to tend to the operator's limits at each open end. Only then are they thresholds.

    In a medium that is said of q / w, and p and w must tend to their values outside.
    """
    medium = operator.medium
    for side in operator.open_sides:
        w = shift = None
        if medium and medium.p.profile.support[side] is None:
            (p, w), shift = medium.outside[side], medium.shift
            if not (_vanishes(medium.p.outward(side) - p) and _vanishes(medium.w.outward(side) - w)):
                return False
        for i, row in enumerate(operator.entries or ()):
            for j, entry in enumerate(row):
                if entry.support[side] is None and (q := entry.pieces[-side].formula) is not None:
                    far = operator.limit(side, i)
                    far = far if w is None or shift is None else (far + shift) * w - shift
                    if not _vanishes(outward(q - far if i == j else q, side)):
                        return False
    return True


def _vanishes(formula: Formula) -> bool:
    return (found := limit(formula)) is not None and found.exact() == 0


def far_floor(equation: Equation, side: int, start: Fraction) -> arb:
    """For the outermost piece, in the terms of `at_infinity`, from `start` on. A stated `error` is left out."""
    q = [[entry.pieces[0 if side == LEFT else -1].formula for entry in row] for row in equation.q]
    x = Formula(nodes.variable(equation.q[0][0].variable))
    rows = gershgorin_rows([[one for one in row if one is not None] for row in q])
    repelled = (row + constant(c) / (x * x) if (c := equation.repulsion(i)) else row for i, row in enumerate(rows))
    return min(remembered_floor(at_infinity(row, equation.support[side], side), start) for row in repelled)


@remembered(1024)
def remembered_floor(formula: Formula, start: Fraction) -> arb:
    with precision(FLOOR_BITS):
        return floor_beyond(formula, start)
