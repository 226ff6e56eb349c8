"""The quick evaluation of a graph on real balls. It gives up as soon as a step is not finite.

Real nodes are arb and complex ones acb. See proofs/potential-models.md, Lemma F1.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

from flint import acb, arb, ctx

from certres.kernel.arithmetic.exact import as_real, real_ball
from certres.kernel.deadline import watched
from certres.kernel.formula import lambert
from certres.kernel.formula.memory import remembered
from certres.kernel.formula.nodes import HALF, Node, walk

Ball: TypeAlias = arb | acb
Rules = Mapping[str, Callable[..., Any]]
_Step = tuple[Node, int, int | None]  # with the numbers of its arguments

NAN, INFINITY = arb.nan(), arb.pos_inf()
UNIT_BOX = acb(arb(0, 1), arb(0, 1))
_LONG = 256  # steps, from which one evaluation must heed the deadline
METHODS = ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "erf", "erfc")


def off_cut(op: str, z: Ball) -> bool:
    """Whether the box is proved to miss the branch cuts of the principal "log", "asin", "atan" or "asinh"."""
    if op == "log":
        return z.real > 0 or z.imag != 0
    along, across = (z.real, z.imag) if op == "asin" else (z.imag, z.real)
    return across != 0 or abs(along) < 1


def _complex_branch(node: Node, op: str, z: Ball) -> bool:
    """Whether the function cannot jump as the variables move."""
    return not node.args[0].variables or off_cut(op, z)


def _from_zero(top: arb) -> arb:
    return arb(0).union(top).nonnegative_part()


def _ipow(node: Node, a: Ball) -> Ball:
    if not node.real or a != 0:
        return a**node.value
    if node.value % 2:
        return (as_real(a).lower() ** node.value).union(as_real(a).upper() ** node.value)
    return _from_zero(a.abs_upper() ** node.value)


def _pow(node: Node, a: Ball, b: Ball) -> Ball:
    if a.is_zero():
        return a * b if b.real > 0 else NAN
    if not node.args[0].real:
        if not _complex_branch(node, "log", a):
            return NAN
    elif not as_real(a) > 0:
        top = as_real(a).upper()
        return _from_zero(top ** as_real(b)) if node.real and as_real(b) > 0 and top > 0 else NAN
    return a.sqrt() if node.args[1] is HALF else a**b


def _with_cut(node: Node, a: Ball) -> Ball:
    if node.real and node.op == "asin" and not abs(a) < 1 and a.overlaps(arb(0, 1)):
        return as_real(a).lower().max(-1).asin().union(as_real(a).upper().min(1).asin())
    return getattr(a, node.op)() if node.real or _complex_branch(node, node.op, a) else NAN


def _abs(node: Node, a: arb) -> arb:
    return abs(a) if a != 0 else _from_zero(a.abs_upper())


ARITHMETIC: Rules = {
    "add": lambda node, a, b: a + b,
    "sub": lambda node, a, b: a - b,
    "mul": lambda node, a, b: a * b,
    "div": lambda node, a, b: a / b,
    "slope": lambda node, derivative, function: derivative,
    "positive": lambda node, a: a,
}

_RULES: Rules = {
    **ARITHMETIC,
    **dict.fromkeys(METHODS, lambda node, a: getattr(a, node.op)()),
    **dict.fromkeys(("log", "asin", "atan", "asinh"), _with_cut),
    **dict.fromkeys(("lambertw", "wrightomega"), lambda node, a: lambert.on_ball(node.op, a)),
    "number": lambda node: real_ball(node.value),
    "pi": lambda node: arb.pi(),
    "i": lambda node: acb(0, 1),
    "uncertain": lambda node, low, high: low.union(high),
    "ipow": _ipow,
    "pow": _pow,
    "abs": _abs,
    "min": lambda node, a, b: a.min(b),
    "max": lambda node, a, b: a.max(b),
    "sign": lambda node, a: a.sgn(),
    "impulse": lambda node, a: arb(0) if a != 0 else NAN,
    "conj": lambda node, a: a.conjugate(),
    "real": lambda node, a: a.real,
    "hump": lambda node, a: a * (-a).exp(),
    "quotient": lambda node, a: on_balls(node.value[0], {"": a}) / a ** node.value[1],
}


def constant_ball(root: Node) -> Ball:
    """A ball that holds every value of a node without variables."""
    bits, stack = ctx.prec, [root]
    while bits not in root.balls:
        node = stack[-1]
        if missing := [arg for arg in node.args if bits not in arg.balls]:
            stack += missing
            continue
        args = [arg.balls[bits] for arg in stack.pop().args]
        node.balls[bits] = _RULES[node.op](node, *args) if all(arg.is_finite() for arg in args) else NAN
    return root.balls[bits]


def real_constant(root: Node) -> arb:
    """`constant_ball` of a real node."""
    return as_real(constant_ball(root))


@remembered(1024)
def _compile(root: Node, bits: int) -> tuple[list[Ball], list[str], list[_Step]]:
    """The largest constant parts, the variables, and the steps, whose results are numbered in that order."""
    steps = [node for node in walk(root) if node.variables and node.args]
    variables = [node for node in walk(root) if node.op == "variable"]
    constants = list(dict.fromkeys(arg for node in steps for arg in node.args if not arg.variables))
    constants = constants if root.variables else [root]
    slot = {node: index for index, node in enumerate(constants + variables + steps)}
    return (
        [constant_ball(node) for node in constants],
        [node.value for node in variables],
        [(node, slot[node.args[0]], slot[node.args[1]] if len(node.args) > 1 else None) for node in steps],
    )


def _started(
    root: Node, inputs: Mapping[str, Any], lift: Callable[[Ball], Any] | None
) -> tuple[list[Any], Iterable[_Step]]:
    constants, names, steps = _compile(root, ctx.prec)
    values = [*(map(lift, constants) if lift else constants), *map(inputs.__getitem__, names)]
    return values, steps if len(steps) < _LONG else watched(steps)


def run(root: Node, rules: Rules, inputs: Mapping[str, Any], lift: Callable[[Ball], Any] | None = None) -> Any:
    """Evaluate the graph in the arithmetic that the rules define; `lift` takes a constant's ball into it."""
    values, steps = _started(root, inputs, lift)
    for node, first, second in steps:
        rule = rules[node.op]
        values.append(rule(node, values[first]) if second is None else rule(node, values[first], values[second]))
    return values[-1]


def run_finite(
    root: Node, rules: Rules, inputs: Mapping[str, Ball], lift: Callable[[Ball], Ball] | None = None
) -> Ball:
    """As `run`, on balls. The result is finite only if every step is."""
    values, steps = _started(root, inputs, lift)
    for value in values:
        if not value.is_finite():
            return NAN
    for node, first, second in steps:
        rule = rules[node.op]
        value = rule(node, values[first]) if second is None else rule(node, values[first], values[second])
        if not value.is_finite():
            return NAN
        values.append(value)
    return values[-1]


def on_balls(root: Node, inputs: Mapping[str, arb]) -> Ball:
    """Enclose the values on real balls. A finite result proves the graph continuous there, but for `sign`."""
    return real_ball(root.value) if root.op == "number" else run_finite(root, _RULES, inputs)
