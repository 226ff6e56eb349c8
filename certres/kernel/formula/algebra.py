"""Exact identities between constants, by a normal form: sums of rational multiples of products of atoms.

The form is not unique, so it proves a constant zero but never the opposite. See proofs/potential-models.md, Lemma F5.
"""

import math
from fractions import Fraction
from functools import reduce

from flint import acb

from certres.kernel.errors import InputError
from certres.kernel.formula import nodes
from certres.kernel.formula.balls import constant_ball, real_constant
from certres.kernel.formula.calculus import LOCAL, derivative
from certres.kernel.formula.memory import remembered
from certres.kernel.formula.nodes import HALF, IMAGINARY_UNIT, PI, ZERO, Monomial, Node
from certres.kernel.formula.powers import by_squaring

_Sum = dict[Monomial, Fraction]

_MOST_PRODUCTS = 4000
_UNIT: Monomial = frozenset()
# The squares of sin(k pi/12), where they are rational.
_SINE_SQUARES = {0: Fraction(0), 2: Fraction(1, 4), 3: Fraction(1, 2), 4: Fraction(3, 4), 6: Fraction(1)}


class _Unknown(Exception):
    """The constant may be undefined, or its normal form is too long."""


def _atom(node: Node) -> _Sum:
    if node.op == "number":
        return {_UNIT: node.value} if node.value else {}
    return {frozenset([(node, 1)]): Fraction(1)}


def _add(a: _Sum, b: _Sum, sign: int = 1) -> _Sum:
    total = dict(a)
    for monomial, coefficient in b.items():
        total[monomial] = total.get(monomial, 0) + sign * coefficient
    return {monomial: coefficient for monomial, coefficient in total.items() if coefficient}


def _as_root(atom: Node) -> tuple[Node, int]:
    """(u, n) with atom^n = u, or n = 0."""
    exponent = nodes.rational(atom.args[1]) if atom.op == "pow" else None
    if exponent is not None and exponent.numerator == 1:
        return atom.args[0], exponent.denominator
    return (nodes.MINUS_ONE, 2) if atom is IMAGINARY_UNIT else (atom, 0)


def _term(coefficient: Fraction, *monomials: Monomial) -> _Sum:
    """A product of monomials, with whole powers of i and of roots multiplied out."""
    powers: dict[Node, int] = {}
    for monomial in monomials:
        for atom, exponent in monomial:
            powers[atom] = powers.get(atom, 0) + exponent
    radicands = []
    for atom, exponent in powers.items():
        radicand, index = _as_root(atom)
        if index and not 0 <= exponent < index:
            radicands.append(_normal(nodes.ipow(radicand, exponent // index)))
            powers[atom] = exponent % index
    nodes.number(coefficient)  # refuses runaway growth
    return reduce(_multiply, radicands, {frozenset(item for item in powers.items() if item[1]): coefficient})


def _multiply(a: _Sum, b: _Sum) -> _Sum:
    if len(a) * len(b) > _MOST_PRODUCTS:
        raise _Unknown
    total: _Sum = {}
    for first, s in a.items():
        for second, t in b.items():
            for monomial, coefficient in _term(s * t, first, second).items():
                total[monomial] = total.get(monomial, 0) + coefficient
    return _add({}, total)


def _node(a: _Sum) -> Node:
    terms = sorted((sorted((atom.serial, n, atom) for atom, n in monomial), c) for monomial, c in a.items())
    products = (
        reduce(nodes.mul, (nodes.ipow(atom, n) for _, n, atom in factors), nodes.number(c)) for factors, c in terms
    )
    return reduce(nodes.add, products, ZERO)


def _invert(a: _Sum) -> _Sum:
    if not constant_ball(_node(a)) != 0:
        raise _Unknown
    [(monomial, coefficient)] = (a if len(a) == 1 else _atom(_node(a))).items()
    return _term(1 / coefficient, frozenset((atom, -exponent) for atom, exponent in monomial))


def _sine(turns: Fraction) -> _Sum | None:
    """sin(turns pi), where its square is rational."""
    twelfths = 12 * (turns % 1)
    square = _SINE_SQUARES.get(int(min(twelfths, 12 - twelfths))) if twelfths.denominator == 1 else None
    return None if square is None else _add({}, _square_root(square), 1 if turns % 2 < 1 else -1)


def _square_root(value: Fraction) -> _Sum:
    """A rational multiple of the root of an integer without small square factors."""
    whole, factor = value.numerator * value.denominator, Fraction(1, value.denominator)
    for prime in (2, 3, 5, 7, 11, 13):
        while whole and whole % prime**2 == 0:
            whole, factor = whole // prime**2, factor * prime
    return _multiply({_UNIT: factor}, _atom(nodes.sqrt(nodes.number(whole))))


def _special_value(node: Node, a: _Sum, args: list[Node]) -> _Sum | None:
    """Values of functions that the constructors do not fold."""
    op, u = node.op, args[0]
    if op in ("sin", "cos", "tan") and list(a) == list(_atom(PI)):
        [turns] = a.values()
        sine, cosine = _sine(turns), _sine(turns + Fraction(1, 2))
        if sine is not None and cosine is not None:
            return sine if op == "sin" else cosine if op == "cos" else _multiply(sine, _invert(cosine))
    if op == "pow" and args[1] is HALF and u.op == "number" and u.value >= 0:
        return _square_root(u.value)
    if op == "pow" and args[1] is HALF and len(a) == 1 and u.op != "number":
        [(monomial, coefficient)] = a.items()
        if coefficient > 0 and all(n % 2 == 0 and atom.real and real_constant(atom) > 0 for atom, n in monomial):
            return _multiply(_square_root(coefficient), _term(Fraction(1), frozenset((b, n // 2) for b, n in monomial)))
    if op == "asin" and u.op == "number" and abs(u.value) == 1:
        return _multiply({_UNIT: u.value / 2}, _atom(PI))
    if (op, u.op) == ("exp", "log") or ((op, u.op) == ("log", "exp") and u.real):
        return _normal(u.args[0])
    if op in ("abs", "min", "max"):
        first, second = (a, _add({}, a, -1)) if op == "abs" else (a, _normal(args[1]))
        gap = real_constant(_node(_add(first, second, -1)))
        if gap >= 0 or gap <= 0:
            return first if (gap >= 0) == (op != "min") else second
    return None


def _step(node: Node, *sums: _Sum) -> _Sum:
    op = node.op
    if not sums or op == "uncertain":
        return _atom(node)
    if op in ("add", "sub"):
        return _add(sums[0], sums[1], 1 if op == "add" else -1)
    if op in ("mul", "div"):
        return _multiply(sums[0], sums[1] if op == "mul" else _invert(sums[1]))
    if op == "ipow":
        return by_squaring(_multiply, sums[0], node.value)
    if op in ("positive", "slope"):
        return sums[0]
    args = [_node(a) for a in sums]
    if op == "quotient":
        template, order = node.value
        if sums[0]:
            return _normal(nodes.div(nodes.substitute(template, {LOCAL: args[0]}), nodes.ipow(args[0], order)))
        for _ in range(order):
            template = derivative(template, "")
        return _normal(nodes.div(nodes.substitute(template, {LOCAL: ZERO}), nodes.number(math.factorial(order))))
    if op == "real" and not args[0].real:
        return _atom(nodes.call(op, args[0]))
    special = _special_value(node, sums[0], args)
    if special is not None:
        return special
    value = nodes.rebuild(node, *args)
    if not constant_ball(value).is_finite():
        raise _Unknown
    return _atom(value) if value.op in (op, "number") else _normal(value)


@remembered(4096)
def _normal(root: Node) -> _Sum:
    return nodes.fold(root, _step)


def simplify(constant: Node) -> Node | None:
    """The constant in normal form, or None if it may be undefined or the form is too long."""
    if constant.op == "number":
        return constant
    try:
        return _node(_normal(constant))
    except (_Unknown, InputError):
        return None


def value_at(root: Node, name: str, point: Node) -> Node | None:
    """The simplified value of a graph of one variable at a constant."""
    try:
        return simplify(nodes.substitute(root, {nodes.variable(name): point}))
    except InputError:
        return None


def equal(a: Node, b: Node) -> bool:
    """Whether two constants are proved equal."""
    return a is b or (acb(constant_ball(a)).overlaps(constant_ball(b)) and simplify(nodes.sub(a, b)) is ZERO)
