"""Principal branches at an argument that involves i but is real, as in sqrt(x + 0i).

Such an argument may run along the cut, where no complex box is analytic, so each step is written with real functions.
See proofs/potential-models.md, Lemma F12.
"""

from collections.abc import Callable

from flint import arb

from certres.kernel.formula import nodes
from certres.kernel.formula.intervals import Interval, Undefined, on_intervals
from certres.kernel.formula.names import UNARY
from certres.kernel.formula.nodes import HALF, IMAGINARY_UNIT, ONE, PI, ZERO, Node, add, call, extreme, mul, neg, sub

# The functions of one argument, besides sqrt, whose cut lies on the real axis.
WITH_CUT = {"ln", "log", "log1p", "log2", "log10"} | {
    prefix + name for prefix in ("a", "arc") for name in ("sin", "cos", "cosh", "tanh")
}
# The i that a cut brings in. No constructor makes this node, so it marks the graphs that come from here.
CUT_UNIT = nodes.make("mul", ONE, IMAGINARY_UNIT)


def principal(function: Callable[..., Node], u: Node, *others: Node) -> Node:
    """function(u + 0i, *others) for a real node u."""
    if function is UNARY["acosh"]:  # its logarithm has a product of two imaginary roots on the cut
        return _acosh(u)
    as_complex = nodes.make("add", u, nodes.make("mul", ZERO, IMAGINARY_UNIT))

    def rule(node: Node, *args: Node) -> Node:
        if node is as_complex:
            return u
        if node.op in _ON_AXIS and args[0].real and not node.args[0].real:
            return _ON_AXIS[node.op](*args)
        return nodes.rebuild(node, *args)

    return nodes.fold(function(as_complex, *others), rule)


def _never_negative(u: Node) -> bool:
    try:
        values = on_intervals(u, dict.fromkeys(u.variables, Interval(arb.neg_inf(), arb.pos_inf())))
    except Undefined:
        return False
    return isinstance(values, Interval) and values.low >= 0


def _angle(u: Node) -> Node:
    """i arg u."""
    return mul(mul(CUT_UNIT, PI), UNARY["heaviside"](neg(u)))


def _power(u: Node, v: Node) -> Node:
    if _never_negative(u):
        return nodes.power(u, v)
    if v is HALF:
        above, below = (nodes.sqrt(extreme("max", part, ZERO)) for part in (u, neg(u)))
        return add(above, mul(CUT_UNIT, below))
    return mul(nodes.power(call("abs", u), v), call("exp", mul(v, _angle(u))))


def _log(u: Node) -> Node:
    return call("log", u) if _never_negative(u) else add(call("log", call("abs", u)), _angle(u))


def _clip(u: Node, low: Node, high: Node) -> Node:
    return extreme("max", extreme("min", u, high), low)


def _beyond_one(u: Node) -> Node:
    """acosh |u| where |u| >= 1, and else 0."""
    return call("asinh", nodes.sqrt(extreme("max", sub(nodes.ipow(u, 2), ONE), ZERO)))


def _asin(u: Node) -> Node:
    if _never_negative(sub(ONE, call("abs", u))):
        return call("asin", u)
    return sub(call("asin", _clip(u, nodes.MINUS_ONE, ONE)), mul(CUT_UNIT, mul(call("sign", u), _beyond_one(u))))


def _acosh(u: Node) -> Node:
    if _never_negative(sub(u, ONE)):
        return UNARY["acosh"](u)
    half_angle = call("asin", nodes.sqrt(_clip(mul(HALF, sub(ONE, u)), ZERO, ONE)))
    return add(_beyond_one(u), mul(CUT_UNIT, mul(nodes.TWO, half_angle)))


_ON_AXIS: dict[str, Callable[..., Node]] = {"pow": _power, "log": _log, "asin": _asin}
