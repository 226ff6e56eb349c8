"""A formula as a combination, with constant coefficients, of products of the parts that vary."""

from collections import Counter
from itertools import product

from certres.kernel.formula import nodes
from certres.kernel.formula.expression import Formula
from certres.kernel.formula.nodes import Monomial, Node

_Terms = dict[Monomial, Node]
_MOST_PRODUCTS = 400
_HIGHEST_POWER = 8


def linear_terms(formula: Formula) -> dict[Monomial, Formula]:
    """Only the ring laws are used, so the sum equals the formula. Different monomials may still be dependent."""
    return {monomial: Formula(value) for monomial, value in nodes.fold(formula.node, _step).items()}


def _step(node: Node, *parts: _Terms) -> _Terms:
    if not node.variables:
        return {frozenset(): node}
    if node.op in ("add", "sub"):
        total, combine = dict(parts[0]), nodes.add if node.op == "add" else nodes.sub
        for monomial, value in parts[1].items():
            total[monomial] = combine(total.get(monomial, nodes.ZERO), value)
        return total
    factors: list[_Terms] = []
    if node.op == "mul":
        factors = list(parts)
    elif node.op == "div":
        factors = [parts[0], _atom(nodes.div(nodes.ONE, node.args[1]))]
    elif node.op == "ipow" and 0 < node.value <= _HIGHEST_POWER:
        factors = [parts[0]] * node.value
    total = factors.pop() if factors else _atom(node)
    for factor in factors:
        if len(total) * len(factor) > _MOST_PRODUCTS:
            return _atom(node)
        total = _product(total, factor)
    return total


def _atom(node: Node) -> _Terms:
    return {frozenset([(node, 1)]): nodes.ONE} if node.variables else {frozenset(): node}


def _product(first: _Terms, second: _Terms) -> _Terms:
    total: _Terms = {}
    for (one, a), (other, b) in product(first.items(), second.items()):
        monomial = frozenset((Counter(dict(one)) + Counter(dict(other))).items())
        total[monomial] = nodes.add(total.get(monomial, nodes.ZERO), nodes.mul(a, b))
    return total
