"""Recognise a graph as a polynomial and expand it."""

from collections.abc import Sequence
from functools import reduce
from operator import add

from flint import acb

from certres.kernel.formula import nodes
from certres.kernel.formula.algebra import simplify
from certres.kernel.formula.balls import constant_ball
from certres.kernel.formula.calculus import derivative
from certres.kernel.formula.memory import remembered
from certres.kernel.formula.nodes import Node, fold
from certres.kernel.formula.powers import by_squaring

Terms = dict[tuple[int, ...], acb]

_MOST_PRODUCTS = 1_000_000


@remembered(1024)
def degree(root: Node) -> int | None:
    """An upper bound of the total degree, or None if the graph is not written as a polynomial."""

    def rule(node: Node, *degrees: int | None) -> int | None:
        known = [value for value in degrees if value is not None]
        if not node.variables or node.op == "variable":
            return len(node.variables)
        if len(known) < len(degrees):
            return None
        if node.op in ("add", "sub"):
            return max(known)
        if node.op == "mul" or (node.op == "div" and not node.args[1].variables):
            return sum(known)
        return known[0] * node.value if node.op == "ipow" else known[0] if node.op == "positive" else None

    return fold(root, rule)


def recentre(root: Node, name: str, point: Node) -> Node:
    """The polynomial of one variable in Horner's form about the point, by Taylor's formula."""
    terms = [root]
    for order in range(degree(root) or 0):
        terms.append(nodes.div(derivative(terms[-1], name), nodes.number(order + 1)))
    x = nodes.variable(name)
    coefficients = [nodes.substitute(term, {x: point}) for term in reversed(terms)]
    return reduce(lambda inner, value: nodes.add(nodes.mul(inner, nodes.sub(x, point)), value), coefficients)


def with_radius(root: Node, names: Sequence[str]) -> Node:
    """The graph with r^2 for the sum of the squares of these variables, and r for its root (Lemma F11)."""
    r, (first, *others) = nodes.variable("r"), map(nodes.variable, names)
    square = reduce(nodes.add, (nodes.ipow(x, 2) for x in (first, *others)))

    def on_axis(part: Node, x: Node) -> Node:
        return nodes.substitute(part, {first: x} | dict.fromkeys(others, nodes.ZERO))

    def rule(old: Node, *args: Node) -> Node:
        node = nodes.rebuild(old, *args)
        if node.op == "pow" and node.args == (nodes.ipow(r, 2), nodes.HALF):
            return r
        if node.op in ("add", "sub") and node.variables == set(names) and degree(node) == 2:
            centre = on_axis(node, nodes.ZERO)
            radial = nodes.add(centre, nodes.mul(nodes.sub(on_axis(node, nodes.ONE), centre), square))
            if simplify(nodes.sub(node, radial)) is nodes.ZERO:
                return on_axis(node, r)
        return node

    return fold(root, rule)


class _NotPolynomial(Exception):
    pass


def _add(a: Terms, b: Terms, sign: int) -> Terms:
    return a | {powers: a.get(powers, 0) + sign * coefficient for powers, coefficient in b.items()}


def _multiply(a: Terms, b: Terms) -> Terms:
    if len(a) * len(b) > _MOST_PRODUCTS:
        raise _NotPolynomial
    total: Terms = {}
    for first, s in a.items():
        for second, t in b.items():
            powers = tuple(map(add, first, second))
            total[powers] = total.get(powers, 0) + s * t
    return total


def multiplied_out(root: Node, names: Sequence[str]) -> Terms | None:
    """The coefficient of each product of powers. Unless it is among the names, r^2 is the sum of their squares."""
    axes = [*names, *(["r"] if "r" not in names else [])]

    def monomial(name: str | None, exponent: int = 1) -> Terms:
        return {tuple(exponent * (axis == name) for axis in axes): acb(1)}

    def rule(node: Node, *args: Terms) -> Terms:
        if not node.variables:
            return dict.fromkeys(monomial(None), acb(constant_ball(node)))
        if node.op == "variable" and node.value in axes:
            return monomial(node.value)
        if node.op in ("add", "sub"):
            return _add(args[0], args[1], 1 if node.op == "add" else -1)
        if node.op == "mul":
            return _multiply(*args)
        if node.op == "div" and not node.args[1].variables:
            return {powers: value / constant_ball(node.args[1]) for powers, value in args[0].items()}
        if node.op == "ipow":
            return by_squaring(_multiply, args[0], node.value)
        if node.op == "slope":
            return args[0]
        raise _NotPolynomial

    try:
        terms = {powers: value for powers, value in fold(root, rule).items() if not value.is_zero()}
        if len(axes) == len(names):
            return terms
        square = {powers[:-1]: acb(1) for name in names for powers in monomial(name, 2)}
        total: Terms = {}
        for powers, value in terms.items():
            if powers[-1] % 2:
                return None
            term = {powers[:-1]: value}
            if powers[-1]:
                term = _multiply(term, by_squaring(_multiply, square, powers[-1] // 2))
            total = _add(total, term, 1)
        return total
    except _NotPolynomial:
        return None
