"""The careful evaluation of a graph: real nodes as intervals with exact ends, which may be infinite.

It is slower than ball arithmetic, but tight on wide arguments, and it passes through infinity, as exp(-1/x) needs
on [0, 1]. Complex nodes stay boxes. See proofs/potential-models.md, Lemma F1.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeAlias

from flint import acb, arb

from certres.kernel.formula import lambert
from certres.kernel.formula.analytic import divided_difference
from certres.kernel.formula.balls import INFINITY, NAN, UNIT_BOX, Ball, run
from certres.kernel.formula.nodes import HALF, Node

_ZERO, _ONE, _TWO = arb(0), arb(1), arb(2)


class Interval(NamedTuple):
    low: arb
    high: arb

    @staticmethod
    def of(ball: arb) -> "Interval":
        return _span(ball, ball)

    def ball(self) -> arb:
        ball = self.low.union(self.high)
        return ball.nonnegative_part() if self.low >= 0 and ball.is_finite() else ball


class Undefined(ArithmeticError):
    """The graph has a value at no point of the arguments."""


_LINE = Interval(-INFINITY, INFINITY)
Value: TypeAlias = Interval | acb


def _span(low: arb, high: arb) -> Interval:
    """From the least point of one ball to the greatest of another."""
    return Interval(low.lower() if low.is_finite() else -INFINITY, high.upper() if high.is_finite() else INFINITY)


def from_ball(ball: Ball) -> Value:
    return Interval.of(ball) if isinstance(ball, arb) else ball


def to_ball(value: Value) -> Ball:
    return value.ball() if isinstance(value, Interval) else value


def _negate(a: Interval) -> Interval:
    return Interval(a.high.neg(exact=True), a.low.neg(exact=True))


def _add(a: Interval, b: Interval) -> Interval:
    return _span(a.low + b.low, a.high + b.high)


def _corner(s: arb, t: arb) -> Interval:
    if s.is_zero() or t.is_zero():
        return Interval(_ZERO, _ZERO)
    if s.is_finite() and t.is_finite():
        product = s * t
        return Interval(product.lower(), product.upper())
    end = INFINITY if (s > 0) == (t > 0) else -INFINITY
    return Interval(end, end)


def _multiply(a: Interval, b: Interval) -> Interval:
    corners = [_corner(s, t) for s in a for t in b]
    return Interval(min(corner.low for corner in corners), max(corner.high for corner in corners))


def _invert(a: Interval) -> Interval:
    if a.low.is_zero() and a.high.is_zero():
        raise Undefined("divides by zero")
    if a.low >= 0:
        return _span(1 / a.high if a.high.is_finite() else _ZERO, 1 / a.low)
    return _negate(_invert(_negate(a))) if a.high <= 0 else _LINE


def _abs(a: Interval) -> Interval:
    return a if a.low >= 0 else _negate(a) if a.high <= 0 else Interval(_ZERO, max(_negate(a).high, a.high))


def _increasing(function: Callable[[arb], arb], a: Interval, limits: Interval = _LINE) -> Interval:
    """The image under an increasing function with values between the limits."""
    image = _span(*(function(end) if end.is_finite() else NAN for end in a))
    return Interval(max(image.low, limits.low), min(image.high, limits.high))


def _clip(a: Interval, low: arb, high: arb, complaint: str) -> Interval:
    if a.high < low or a.low > high:
        raise Undefined(complaint)
    return Interval(max(a.low, low), min(a.high, high))


def _exp(a: Interval) -> Interval:
    return _increasing(arb.exp, a, Interval(_ZERO, INFINITY))


def _log(a: Interval) -> Interval:
    if a.high <= 0:
        raise Undefined("takes the logarithm of a number that is not positive")
    return _increasing(arb.log, a)


def _pow(node: Node, a: Interval, b: Interval) -> Interval:
    a = _clip(a, _ZERO, INFINITY, "takes a root or a fractional power of a negative number")
    if node.args[1] is HALF:
        return _increasing(arb.sqrt, a, Interval(_ZERO, INFINITY))
    if a.high.is_zero():
        return a if b.low > 0 else Interval(_ZERO, INFINITY)
    return _exp(_multiply(b, _log(a)))


def _wave(node: Node, a: Interval) -> Interval:
    ball = a.ball()
    if not ball.is_finite():
        return Interval(-_ONE, _ONE)
    function = getattr(arb, node.op)
    slope = ball.cos() if node.op == "sin" else -ball.sin()
    ends = a if slope >= 0 else a[::-1] if slope <= 0 else (ball, ball)
    return _clip(_span(*map(function, ends)), -_ONE, _ONE, "")


def _hump(a: Interval) -> Interval:
    """v exp(-v) rises to 1/e at v = 1 and then falls to 0."""
    ends = [end * (-end).exp() if end.is_finite() else _ZERO if end > 0 else NAN for end in a]
    if a.high <= 1 or a.low >= 1:
        return _span(*(ends if a.high <= 1 else ends[::-1]))
    return _span(ends[0].min(ends[1]), (-_ONE).exp())


def _quotient(node: Node, a: Value) -> Value:
    template, order = node.value
    y = to_ball(a)
    value = divided_difference(template, order, y) if y.is_finite() else NAN
    if y != 0 and isinstance(a, Interval):
        direct = to_ball(on_intervals(template, {"": a})) / y**order
        if direct.is_finite() and not value.rad() < direct.rad():
            value = direct
    return from_ball(value.real if node.real else acb(value))


def _lambertw(node: Node, a: Interval) -> Interval:
    a = _clip(a, lambert.branch_point().lower(), INFINITY, "takes lambertw below -1/e")
    return _increasing(arb.lambertw, a, Interval(-_ONE, INFINITY))


_REAL: Mapping[str, Callable[..., Value]] = {
    "add": lambda node, a, b: _add(a, b),
    "sub": lambda node, a, b: _add(a, _negate(b)),
    "mul": lambda node, a, b: _multiply(a, b),
    "div": lambda node, a, b: _multiply(a, _invert(b)),
    "ipow": lambda node, a: _increasing(lambda end: end**node.value, a if node.value % 2 else _abs(a)),
    "pow": _pow,
    "exp": lambda node, a: _exp(a),
    "log": lambda node, a: _log(a),
    "sin": _wave,
    "cos": _wave,
    "tan": lambda node, a: _increasing(arb.tan, a) if a.ball().cos() != 0 else _LINE,
    "sinh": lambda node, a: _increasing(arb.sinh, a),
    "cosh": lambda node, a: _increasing(arb.cosh, _abs(a), Interval(_ONE, INFINITY)),
    "tanh": lambda node, a: _increasing(arb.tanh, a, Interval(-_ONE, _ONE)),
    "asin": lambda node, a: _increasing(arb.asin, _clip(a, -_ONE, _ONE, "takes asin or acos outside [-1, 1]")),
    "atan": lambda node, a: _increasing(arb.atan, a, _span(-arb.pi() / 2, arb.pi() / 2)),
    "asinh": lambda node, a: _increasing(arb.asinh, a),
    "erf": lambda node, a: _increasing(arb.erf, a, Interval(-_ONE, _ONE)),
    "erfc": lambda node, a: _increasing(lambda end: (-end).erfc(), _negate(a), Interval(_ZERO, _TWO)),
    "lambertw": _lambertw,
    "wrightomega": lambda node, a: _increasing(lambert.real_omega, a, Interval(_ZERO, INFINITY)),
    "abs": lambda node, a: _abs(a),
    "min": lambda node, a, b: Interval(min(a.low, b.low), min(a.high, b.high)),
    "max": lambda node, a, b: Interval(max(a.low, b.low), max(a.high, b.high)),
    "sign": lambda node, a: Interval(*(arb((end > 0) - (end < 0)) for end in a)),
    "positive": lambda node, a: Interval(max(a.low, _ZERO), max(a.high, _ZERO)),
    "hump": lambda node, a: _hump(a),
    "impulse": lambda node, a: Interval(_ZERO, _ZERO),
}


def _complex_pow(node: Node, base: Value, exponent: Value) -> acb:
    a, b = acb(to_ball(base)), acb(to_ball(exponent))
    if isinstance(base, Interval):
        angle = b.imag * _log(base).ball() if not base.high.is_zero() else NAN
        turn = acb(0, angle).exp() if angle.is_finite() else UNIT_BOX
        return _pow(node, base, Interval.of(b.real)).ball() * turn
    if a.contains(0) and b.real > 0:
        size = arb(0, a.abs_upper() ** b.real * (arb.pi() * b.imag.abs_upper()).exp())
        return acb(size, size)
    return a**b


def _step(node: Node, *args: Value) -> Value:
    if node.op == "slope":
        return args[0] if node.real else acb(to_ball(args[0]))
    if node.op == "quotient":
        return _quotient(node, *args)
    if node.real and node.op != "real":
        return _REAL[node.op](node, *args)
    if node.op == "pow":
        return _complex_pow(node, *args)
    a, b = acb(to_ball(args[0])), acb(to_ball(args[-1]))
    if node.op == "div" and isinstance(args[1], Interval):
        return a * _invert(args[1]).ball()
    if not (a.is_finite() and b.is_finite()):
        return _LINE if node.real else acb(NAN, NAN)
    if node.op in ("add", "sub", "mul", "div"):
        return a + b if node.op == "add" else a - b if node.op == "sub" else a * b if node.op == "mul" else a / b
    if node.op == "wrightomega":
        return acb(lambert.on_ball(node.op, a))
    if node.op == "real":
        return from_ball(a.real)
    return a**node.value if node.op == "ipow" else a.conjugate() if node.op == "conj" else getattr(a, node.op)()


_RULES = dict.fromkeys([*_REAL, "slope", "quotient", "conj", "real"], _step)


def on_intervals(root: Node, inputs: Mapping[str, Interval]) -> Value:
    """Enclose the values that the graph has on the intervals. Raises Undefined if it is proved to have none."""
    return run(root, _RULES, inputs, from_ball)
