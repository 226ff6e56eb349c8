"""The constants and functions that a formula may name, in terms of the graph's few operations."""

from collections.abc import Callable, Collection
from functools import partial, reduce

from certres.kernel.formula.nodes import (
    HALF,
    IMAGINARY_UNIT,
    ONE,
    PI,
    TWO,
    E,
    Node,
    add,
    call,
    div,
    extreme,
    ipow,
    mul,
    neg,
    number,
    power,
    sqrt,
    sub,
)

CONSTANTS = {"pi": PI, "π": PI, "e": E, "i": IMAGINARY_UNIT, "j": IMAGINARY_UNIT}

# A parameter may hide any name, but no function.
_SPELLINGS = {"pi": ("pi", "π", "acos(-1)"), "e": ("e", "exp(1)"), "i": ("i", "sqrt(-1)")}


def spelling(constant: str, hidden: Collection[str]) -> str:
    """Text that means the constant where these names mean something else."""
    return next(text for text in _SPELLINGS[constant] if text not in hidden)


def imaginary_spelling(digits: str, hidden: Collection[str]) -> str:
    """Text that means this number times the imaginary unit, likewise."""
    return next((digits + unit for unit in "ij" if unit not in hidden), f"({digits}*sqrt(-1))")


_PRIMITIVE = "exp log sin cos tan sinh cosh tanh asin atan asinh erf erfc lambertw wrightomega abs sign conj"


def _real_part(u: Node) -> Node:
    # The "real" step may only mark what is real already, since it continues analytically as the identity.
    return u if u.real else call("real", mul(HALF, add(u, call("conj", u))))


UNARY: dict[str, Callable[[Node], Node]] = {name: partial(call, name) for name in _PRIMITIVE.split()}
UNARY |= {
    "sqrt": sqrt,
    "cbrt": lambda u: mul(call("sign", u), power(call("abs", u), div(ONE, number(3)))),
    "expm1": lambda u: sub(call("exp", u), ONE),
    "log1p": lambda u: call("log", add(ONE, u)),
    "log2": lambda u: div(call("log", u), call("log", TWO)),
    "log10": lambda u: div(call("log", u), call("log", number(10))),
    "cot": lambda u: div(call("cos", u), call("sin", u)),
    "sec": lambda u: div(ONE, call("cos", u)),
    "csc": lambda u: div(ONE, call("sin", u)),
    "coth": lambda u: div(ONE, call("tanh", u)),
    "sech": lambda u: div(ONE, call("cosh", u)),
    "csch": lambda u: div(ONE, call("sinh", u)),
    "acos": lambda u: sub(mul(HALF, PI), call("asin", u)),
    "acosh": lambda u: call("log", add(u, mul(sqrt(add(u, ONE)), sqrt(sub(u, ONE))))),
    "atanh": lambda u: mul(HALF, sub(call("log", add(ONE, u)), call("log", sub(ONE, u)))),
    "real": _real_part,
    "imag": lambda u: _real_part(mul(neg(IMAGINARY_UNIT), u)),
    "heaviside": lambda u: mul(HALF, add(ONE, call("sign", u))),
}
UNARY |= {"arc" + name[1:]: UNARY[name] for name in ("asin", "acos", "atan", "asinh", "acosh", "atanh")}
UNARY |= {"ln": UNARY["log"]}

BINARY: dict[str, Callable[[Node, Node], Node]] = {
    "pow": power,
    "hypot": lambda a, b: sqrt(add(ipow(a, 2), ipow(b, 2))),
}

VARIADIC: dict[str, Callable[..., Node]] = {
    "min": lambda *args: reduce(partial(extreme, "min"), args),
    "max": lambda *args: reduce(partial(extreme, "max"), args),
}

FUNCTIONS: dict[str, Callable[..., Node]] = {**UNARY, **BINARY, **VARIADIC}
