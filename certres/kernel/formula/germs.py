"""A graph on one side of an exact point, rewritten so that the powers of the distance cancel.

Each node becomes w^p U(w), where w^m is the distance to the point. A factor is taken out only where exact algebra
proves that the node vanishes. See proofs/potential-models.md, Lemma F6 and Theorem F7.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb

from certres.kernel.arithmetic.exact import precision
from certres.kernel.errors import InputError
from certres.kernel.formula import nodes
from certres.kernel.formula.algebra import value_at
from certres.kernel.formula.analytic import on_box, series
from certres.kernel.formula.balls import constant_ball, real_constant
from certres.kernel.formula.calculus import LOCAL, derivative, quotient
from certres.kernel.formula.limits import MAX_VANISHING_ORDER
from certres.kernel.formula.memory import remembered
from certres.kernel.formula.nodes import HALF, ONE, PI, ZERO, Node, add, call, div, ipow, mul, neg, number, power, sub

_LOG_COST = Fraction(1, 64)  # log w counts as this power of 1/w
_FLAT_ORDER = 16  # exp(-1/w) counts as at least this power of w
_MOST_RAMIFIED = 6
_LARGEST_DERIVATIVE = 3000  # nodes
_NONE = Fraction(0)


class _Germ(NamedTuple):
    order: Fraction
    unit: Node

    def whole(self, less: Fraction = _NONE) -> Node:
        """w^(order - less) times the unit."""
        exponent = self.order - less
        return self.unit if not exponent else mul(power(LOCAL, number(exponent)), self.unit)


def _vanishing_order(unit: Node) -> int:
    """How many Taylor coefficients at w = 0 are proved zero, for a unit that is holomorphic there."""
    if unit.variables != LOCAL.variables:
        return 0
    value = on_box(unit, acb(0))
    if not (value.is_finite() and value.contains(0)):
        return 0
    coefficients = series(unit, acb(0), arb(1), MAX_VANISHING_ORDER)
    slope, taken = unit, 0
    for order, coefficient in enumerate(coefficients):
        if coefficient.is_zero():
            continue
        if not coefficient.contains(0):
            return order
        while taken < order and len(nodes.walk(slope)) < _LARGEST_DERIVATIVE:
            slope, taken = derivative(slope, ""), taken + 1
        if taken < order or value_at(slope, "", ZERO) is not ZERO:
            return order
    return MAX_VANISHING_ORDER


def _deflate(order: Fraction, unit: Node) -> _Germ:
    extra = _vanishing_order(unit)
    return _Germ(order + extra, quotient(unit, extra)) if extra else _Germ(order, unit)


def _sign_at_origin(unit: Node) -> int:
    if not unit.real or not unit.variables <= LOCAL.variables:
        return 0
    value = on_box(unit, acb(0)).real
    return (value > 0) - (value < 0)


def _step(node: Node, *germs: _Germ) -> _Germ:
    op, a, b = node.op, germs[0], germs[-1]
    if op in ("add", "sub", "min", "max"):
        order = min((germ.order for germ in germs if germ.unit is not ZERO), default=_NONE)
        first, second = (germ.whole(order) if germ.unit is not ZERO else ZERO for germ in germs)
        return _deflate(order, nodes.rebuild(node, first, second))
    if op in ("mul", "div"):
        return _Germ(a.order + b.order if op == "mul" else a.order - b.order, nodes.rebuild(node, a.unit, b.unit))
    if op == "ipow":
        return _Germ(a.order * node.value, ipow(a.unit, node.value))
    if op == "pow" and node.args[1].op == "number":
        return _Germ(a.order * node.args[1].value, nodes.rebuild(node, a.unit, b.unit))
    if (
        op == "pow"
        and a.order
        and not node.args[1].variables
        and node.args[1].real
        and abs(constant_ball(node.args[1])) < 100
    ):
        # An irrational power keeps a small positive part of its exponent.
        exponent = mul(number(a.order), node.args[1])
        order = Fraction(math.floor(float(real_constant(exponent).lower()) / _LOG_COST) - 1) * _LOG_COST
        return _Germ(order, mul(power(LOCAL, sub(exponent, number(order))), nodes.rebuild(node, a.unit, b.unit)))
    if op == "pow" and node.args[1].variables and (a.order < 0 or b.order < 0 == a.order):
        # The forms 1^inf and inf^0 cancel in the exponent of exp(v log u).
        logarithm = nodes.make("log", node.args[0])
        exponent = nodes.make("mul", node.args[1], logarithm)
        return _step(nodes.make("exp", exponent), _step(exponent, b, _step(logarithm, a)))
    if op == "tan" and (cosine := _deflate(_NONE, call("cos", a.whole()))).order:
        return _Germ(-cosine.order, div(call("sin", a.whole()), cosine.unit))
    if op in ("abs", "conj", "real", "sign"):
        return _Germ(_NONE if op == "sign" else a.order, call(op, a.unit))
    if op == "log" and a.order:
        damped_log = div(nodes.make("hump", mul(number(-_LOG_COST), call("log", LOCAL))), number(-_LOG_COST))
        rest = _Germ(_LOG_COST, nodes.rebuild(node, a.unit)).whole()
        return _Germ(-_LOG_COST, add(mul(number(a.order), damped_log), rest))
    if op == "exp" and a.order < 0 and _sign_at_origin(a.unit) < 0:
        times = 2 * math.ceil(_FLAT_ORDER / (-2 * a.order))
        hump = nodes.make("hump", div(a.whole(), number(-times)))
        return _Germ(-a.order * times, mul(ipow(div(number(times), a.unit), times), ipow(hump, times)))
    if op == "atan" and a.order < 0 and _sign_at_origin(a.unit):
        inverse = _Germ(-a.order, div(ONE, a.unit)).whole()
        return _Germ(_NONE, sub(mul(mul(HALF, PI), call("sign", a.unit)), call("atan", inverse)))
    return _deflate(_NONE, nodes.rebuild(node, *(germ.whole() for germ in germs)))


def _factor(root: Node, name: str, point: Node, side: int, ramification: int) -> tuple[_Germ, int]:
    """The germ with name = point + side w^ramification, and the denominator that its rational powers share."""
    denominators = {1}

    def rule(node: Node, *germs: _Germ) -> _Germ:
        if name not in node.variables:
            return _Germ(_NONE, node)
        if node.op != "variable":
            germ = _step(node, *germs)
            denominators.add(germ.order.denominator if germ.order.denominator <= _MOST_RAMIFIED else 1)
            return germ
        offset = _Germ(Fraction(ramification), number(side))
        return offset if point is ZERO else _Germ(_NONE, add(point, offset.whole()))

    return nodes.fold(root, rule), math.lcm(*denominators)


def _with_half_angles(root: Node, name: str, point: Node) -> Node:
    """Where a real asin reaches +-1 at the point, bring out the square root with which it leaves +-pi/2."""

    def rule(node: Node, *args: Node) -> Node:
        if node.op == "asin" and node.real and node.variables == {name}:
            end = value_at(node.args[0], name, point)
            if end is not None and end in (ONE, nodes.MINUS_ONE):
                half_angle = call("asin", nodes.sqrt(mul(HALF, sub(ONE, mul(end, args[0])))))
                return mul(end, sub(mul(HALF, PI), mul(nodes.TWO, half_angle)))
        return nodes.rebuild(node, *args)

    return nodes.fold(root, rule) if "asin" in root.ops else root


@remembered(1024)
def one_sided(root: Node, name: str, point: Node, side: int) -> Node:
    """A graph equal to the root wherever that is defined and side * (name - point) > 0. The side is 1 or -1."""
    try:
        with precision(128):
            form = _with_half_angles(root, name, point)
            germ, ramification = _factor(form, name, point, side, 1)
            if ramification > 1:
                germ, _ = _factor(form, name, point, side, ramification)
        offset = sub(nodes.variable(name), point)
        distance = nodes.make("positive", offset if side > 0 else neg(offset))
        return nodes.substitute(germ.whole(), {LOCAL: power(distance, div(ONE, number(ramification)))})
    except InputError:  # an exponent grew past its limit
        return root
