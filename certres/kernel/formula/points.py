"""Find exact points at which a graph may fail to be analytic. They guide the search; proofs never rest on them."""

import math
from collections.abc import Iterator
from fractions import Fraction

from flint import arb, ctx

from certres.kernel.arithmetic.exact import as_real, log2_size, lower, precision, upper
from certres.kernel.formula import nodes
from certres.kernel.formula.algebra import simplify, value_at
from certres.kernel.formula.balls import on_balls, real_constant
from certres.kernel.formula.calculus import derivative
from certres.kernel.formula.memory import remembered
from certres.kernel.formula.nodes import ONE, PI, TWO, ZERO, Node, add, div, ipow, mul, neg, number, sub
from certres.kernel.formula.polynomials import degree

_LARGEST_DENOMINATOR = 10**6


def switch(node: Node) -> Node:
    """What changes sign at the kink or jump of an "abs", "sign", "min" or "max" node."""
    return sub(*node.args) if node.op in ("min", "max") else node.args[0]


@remembered(1024)
def _critical(root: Node, name: str) -> list[Node]:
    """The graphs in that variable alone at whose zeros some step is not analytic."""
    found = []
    for node in nodes.walk(root):
        if node.op in (*nodes.KINKS, "log", "pow"):
            found.append(switch(node))
        elif node.op == "div":
            found.append(node.args[1])
        elif node.op == "tan":
            found.append(nodes.call("cos", node.args[0]))
        elif node.op == "lambertw":
            found.append(nodes.add(node.args[0], nodes.call("exp", nodes.MINUS_ONE)))
        elif node.op == "asin":
            found.append(sub(ONE, ipow(node.args[0], 2)))
    return [node for node in dict.fromkeys(found) if node.variables == {name}]


@remembered(1024)
def cancelling_sums(root: Node) -> list[Node]:
    """The critical polynomials with the variable in several terms, whose plain enclosure is loose near a root."""

    def cancels(node: Node) -> bool:
        return node.op in ("add", "sub") and all(arg.variables for arg in node.args)

    critical = (node for name in root.variables for node in _critical(root, name))
    return [node for node in critical if 2 <= (degree(node) or 0) <= 12 and any(map(cancels, nodes.walk(node)))]


def _roots(polynomial: Node, name: str) -> Iterator[Node]:
    """The real roots of a polynomial of degree 1 or 2."""
    slope = derivative(polynomial, name)
    c, b, a = (value_at(node, name, ZERO) for node in (polynomial, slope, div(derivative(slope, name), TWO)))
    if a is None or b is None or c is None:
        return
    if a is ZERO:
        yield div(neg(c), b)
        return
    middle = div(neg(b), mul(TWO, a))
    square = simplify(sub(ipow(middle, 2), div(c, a)))
    if square is not None and real_constant(square) >= 0:
        yield from (sub(middle, nodes.sqrt(square)), add(middle, nodes.sqrt(square)))


def _is_critical(root: Node, name: str, point: Node) -> bool:
    ball = real_constant(point)
    around = arb(ball, arb(2) ** (16 - ctx.prec))
    for node in _critical(root, name):
        # Nothing happens inside a stretch of zeros, such as max(x, 0) has.
        may_vanish = on_balls(node, {name: ball}).contains(0) and not on_balls(node, {name: around}).is_zero()
        if may_vanish and value_at(node, name, point) is ZERO:
            return True
    return False


@remembered(1024)
def algebraic_points(root: Node, name: str) -> list[Node]:
    """The critical points among 0 and the roots of the graph's linear and quadratic parts."""
    parts = dict.fromkeys(part for node in _critical(root, name) for part in nodes.walk(node))
    with precision(128):
        usable = (part for part in parts if part.real and part.variables and "uncertain" not in part.ops)
        roots = (simplify(point) for part in usable if degree(part) in (1, 2) for point in _roots(part, name))
        return [point for point in dict.fromkeys(roots) if point is not None and _is_critical(root, name, point)]


def _simplest(low: Fraction, high: Fraction) -> Fraction | None:
    """The fraction of least denominator in [low, high], unless that is large."""
    if low <= 0 <= high:
        return Fraction(0)
    previous, current = (0, 1), (1, 0)
    while current[1] <= _LARGEST_DENOMINATOR:
        whole = math.ceil(low) if math.ceil(low) <= high else math.floor(low)
        previous, current = current, (whole * current[0] + previous[0], whole * current[1] + previous[1])
        if whole >= low:
            return Fraction(*current)
        low, high = 1 / (high - whole), 1 / (low - whole)
    return None


def guessed_points(root: Node, name: str, where: arb) -> list[Node]:
    """The critical points among the ball's simplest fraction, simplest multiple of pi, and quarter turns."""
    if not _critical(root, name) or not abs(log2_size(where)) < 2000 or not abs(log2_size(where.rad())) < 20000:
        return []
    points = []
    for unit in (ONE, PI) if root.ops & {"sin", "cos", "tan"} else (ONE,):
        scaled = where / real_constant(unit)
        fraction = _simplest(lower(scaled), upper(scaled))
        if fraction is not None and _is_critical(root, name, point := mul(number(fraction), unit)):
            points.append(point)
    return points or [point for point in _quarter_turns(root, name, where) if _is_critical(root, name, point)]


def _quarter_turns(root: Node, name: str, where: arb) -> Iterator[Node]:
    """The points near the ball's centre at which the linear argument of a sin, cos or tan is a multiple of pi/2."""
    waves = (node for part in _critical(root, name) for node in nodes.walk(part) if node.op in ("sin", "cos", "tan"))
    for angle in dict.fromkeys(wave.args[0] for wave in waves):
        if not angle.real or "uncertain" in angle.ops or degree(angle) != 1:
            continue
        turns = as_real(on_balls(angle, {name: where.mid()})) * 2 / arb.pi()
        if abs(turns) < _LARGEST_DENOMINATOR:
            multiple = mul(number(Fraction(round(float(turns)), 2)), PI)
            points = map(simplify, _roots(sub(angle, multiple), name))
            yield from (point for point in points if point is not None and where.overlaps(real_constant(point)))
