"""Formulas as shared expression graphs, and the constructors that fold exact constants.

Equal subexpressions are one object, so `is` compares structure. Nothing here recurses, however deep the graph.
"""

from collections.abc import Callable, Mapping
from fractions import Fraction
from itertools import count
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from flint import acb, arb, fmpz

from certres.kernel.errors import InputError
from certres.kernel.formula.limits import MAX_EXPONENT, MAX_RATIONAL_BITS
from certres.kernel.formula.memory import remembered

Value = TypeVar("Value")

DEFINED_EVERYWHERE = frozenset(
    {"number", "variable", "pi", "i", "uncertain", "add", "sub", "mul", "ipow", "abs", "min", "max", "sign"}
    | {"exp", "sin", "cos", "sinh", "cosh", "erf", "erfc", "conj", "real"}
)
KINKS = frozenset({"abs", "sign", "min", "max"})
_AT_ZERO = dict.fromkeys(["sin", "tan", "sinh", "tanh", "asin", "atan", "asinh", "erf", "lambertw"], 0) | dict.fromkeys(
    ["exp", "cos", "cosh", "erfc"], 1
)
_NOTHING, _NUMBER = frozenset[str](), frozenset(["number"])


class Node:
    """One operation on earlier nodes. Build it with `make` or a constructor below, and never change it.

    `value` holds what is not a node: a number, a variable's name, an integer exponent. `real` says that the node is
    real wherever it is defined, and `ops` lists every operation in and below it.
    """

    __slots__ = ("op", "args", "value", "variables", "ops", "real", "serial", "balls", "__weakref__")

    def __init__(self, op: str, args: tuple["Node", ...], value: Any) -> None:
        self.op, self.args, self.value = op, args, value
        self.variables: frozenset[str] = frozenset([value]) if op == "variable" else _NOTHING
        self.ops: frozenset[str] = _NUMBER if op == "number" else frozenset([op])
        self.real: bool = op != "i"
        for arg in args:
            self.variables |= arg.variables
            self.ops |= arg.ops
            self.real &= op == "real" or arg.real
        if op == "quotient":
            self.real &= value[0].real
        self.serial = next(_serials)
        self.balls: dict[int, arb | acb] = {}  # a constant's value at each precision so far; never pickled

    def __reduce__(self) -> tuple[Any, ...]:
        nodes = walk(self)
        place = {node: index for index, node in enumerate(nodes)}
        return _from_rows, ([(node.op, [place[arg] for arg in node.args], node.value) for node in nodes],)


Monomial = frozenset[tuple[Node, int]]  # factors with their exponents
_serials = count()
_known: WeakValueDictionary[tuple[Any, ...], Node] = WeakValueDictionary()


def make(op: str, *args: Node, value: Any = None) -> Node:
    key = value.as_integer_ratio() if op == "number" else (op, args, value)  # A fraction is slow to hash.
    node = _known.get(key)
    if node is None:
        node = _known[key] = Node(op, args, value)
    return node


def _from_rows(rows: list[tuple[str, list[int], Any]]) -> Node:
    nodes: list[Node] = []
    for op, places, value in rows:
        nodes.append(make(op, *(nodes[place] for place in places), value=value))
    return nodes[-1]


@remembered(1024)
def walk(root: Node) -> tuple[Node, ...]:
    """Every node of the graph once, each after its arguments."""
    seen, stack = {root}, [root]
    while stack:
        for arg in stack.pop().args:
            if arg not in seen:
                seen.add(arg)
                stack.append(arg)
    return tuple(sorted(seen, key=lambda node: node.serial))


def fold(root: Node, rule: Callable[..., Value]) -> Value:
    """Apply rule(node, *results for its arguments) from the leaves up."""
    results: dict[Node, Value] = {}
    for node in walk(root):
        results[node] = rule(node, *[results[arg] for arg in node.args])
    return results[root]


def number(value: Fraction | int) -> Node:
    if max(value.numerator.bit_length(), value.denominator.bit_length()) > MAX_RATIONAL_BITS:
        raise InputError(f"an exact constant needs more than the limit of {MAX_RATIONAL_BITS:,} bits")
    return make("number", value=value if type(value) is Fraction else Fraction(value))


def variable(name: str) -> Node:
    return make("variable", value=name)


ZERO, ONE, MINUS_ONE, TWO, HALF = number(0), number(1), number(-1), number(2), number(Fraction(1, 2))
PI, IMAGINARY_UNIT, E = make("pi"), make("i"), make("exp", ONE)


def rational(node: Node) -> Fraction | None:
    return node.value if node.op == "number" else None


def _is_total(node: Node) -> bool:
    """Whether the node has a value everywhere, so that dropping it hides no error."""
    return node.ops <= DEFINED_EVERYWHERE


def add(a: Node, b: Node) -> Node:
    if a.op == b.op == "number":
        return number(a.value + b.value)
    return b if a is ZERO else a if b is ZERO else make("add", a, b)


def sub(a: Node, b: Node) -> Node:
    if a.op == b.op == "number":
        return number(a.value - b.value)
    if a is b and _is_total(a):
        return ZERO
    return a if b is ZERO else make("sub", a, b)


def neg(a: Node) -> Node:
    return a.args[1] if a.op == "sub" and a.args[0] is ZERO else sub(ZERO, a)


def mul(a: Node, b: Node) -> Node:
    if a.op == b.op == "number":
        return number(a.value * b.value)
    if (a is ZERO and _is_total(b)) or (b is ZERO and _is_total(a)):
        return ZERO
    if a is b:
        return ipow(a, 2)
    return b if a is ONE else a if b is ONE else make("mul", a, b)


def div(a: Node, b: Node) -> Node:
    if b.op == "number" and b.value:
        return mul(number(1 / b.value), a)
    return make("div", a, b)


def ipow(base: Node, exponent: int) -> Node:
    if exponent < 0:
        return div(ONE, ipow(base, -exponent))
    if base.op == "number":
        size = max(base.value.numerator.bit_length(), base.value.denominator.bit_length()) - 1
        if size * exponent > MAX_RATIONAL_BITS:
            raise InputError(f"an exact power needs more than the limit of {MAX_RATIONAL_BITS:,} bits")
        return number(base.value**exponent)
    if exponent == 0:
        return add(ONE, mul(ZERO, base))
    return base if exponent == 1 else make("ipow", base, value=exponent)


def power(base: Node, exponent: Node) -> Node:
    if base is E:
        return call("exp", exponent)
    if exponent.op == "number":
        top, bottom = exponent.value.as_integer_ratio()
        if abs(exponent.value) > MAX_EXPONENT:
            raise InputError(f"an exponent is larger than the limit of {MAX_EXPONENT:,}")
        if bottom == 1:
            return ipow(base, top)
        if base.op == "number" and base.value >= 0 and bottom <= MAX_EXPONENT:
            root = Fraction(*(int(fmpz(part).root(bottom)) for part in base.value.as_integer_ratio()))
            if root**bottom == base.value:
                return ipow(number(root), top)
    return make("pow", base, exponent)


def sqrt(a: Node) -> Node:
    return power(a, HALF)


def call(op: str, a: Node) -> Node:
    """A function of one argument."""
    if a is ZERO and op in _AT_ZERO:
        return number(_AT_ZERO[op])
    if op == "log" and a in (ONE, E):
        return ZERO if a is ONE else ONE
    if op in ("conj", "real") and a.real:
        return a
    if op == "abs" and not a.real:
        return sqrt(call("real", mul(a, call("conj", a))))
    if op == "exp" and a.op in ("add", "sub") and any(arg.real and "div" in arg.ops for arg in a.args) and not a.real:
        # Only a real exponent can be followed to minus infinity.
        return mul(call(op, a.args[0]), call(op, a.args[1] if a.op == "add" else neg(a.args[1])))
    if op == "sign" and not a.real:
        raise InputError("sign needs a real argument")
    if op in ("abs", "sign") and a.op == "number":
        return number(abs(a.value) if op == "abs" else (a.value > 0) - (a.value < 0))
    return make(op, a)


def extreme(op: str, a: Node, b: Node) -> Node:
    """The "min" or "max" of two nodes."""
    if not (a.real and b.real):
        raise InputError(f"{op} needs real arguments")
    if a.op == b.op == "number":
        return number(min(a.value, b.value) if op == "min" else max(a.value, b.value))
    return a if a is b else make(op, a, b)


_BINARY = {"add": add, "sub": sub, "mul": mul, "div": div, "pow": power}


def rebuild(node: Node, *args: Node) -> Node:
    """The node's operation on other arguments."""
    if args == node.args:
        return node
    if node.op in ("pow", "log", "asin", "lambertw") and args[0].real and not node.args[0].real:
        # The complex function has values where the real one has none.
        args = (make("add", args[0], make("mul", ZERO, IMAGINARY_UNIT)), *args[1:])
    if node.op in _BINARY:
        return _BINARY[node.op](*args)
    if node.op in ("min", "max"):
        return extreme(node.op, *args)
    if node.op == "ipow":
        return ipow(args[0], node.value)
    if len(args) == 1 and node.value is None:
        return call(node.op, args[0])
    return make(node.op, *args, value=node.value)


def substitute(root: Node, replacements: Mapping[Node, Node]) -> Node:
    return fold(root, lambda node, *args: replacements.get(node) or rebuild(node, *args))
