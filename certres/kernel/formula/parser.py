"""Text to an expression graph, by recursive descent. Nothing is executed, and numbers are exact.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = {"+" | "-"} atom [("^" | "**") signed]
atom    = number ["i" | "j"] | name | name "(" sum {"," sum} ")" | "(" sum ")"

MATLAB's ".*", "./" and ".^" are "*", "/" and "^".
"""

import difflib
import math
import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, NoReturn

from certres.kernel.arithmetic.exact import log2_size, precision
from certres.kernel.errors import InputError
from certres.kernel.formula import nodes
from certres.kernel.formula.balls import constant_ball, real_constant
from certres.kernel.formula.indicators import INDICATORS, indicator
from certres.kernel.formula.limits import MAX_DECADES, MAX_LENGTH, MAX_NESTING
from certres.kernel.formula.names import BINARY, CONSTANTS, FUNCTIONS, UNARY, imaginary_spelling
from certres.kernel.formula.nodes import Node
from certres.kernel.formula.principal import WITH_CUT, principal

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?(?:[ij](?![^\W²³]))?)"
    r"|(?P<name>[^\W\d²³][^\W²³]*)|(?P<symbol>\*\*|\.[*/^]|[-+*/^(),²³])|(?P<other>\S)"
)
_TYPOGRAPHY = str.maketrans("−–×·⋅÷", "--***/")
_SUPERSCRIPTS = {"²": 2, "³": 3}
_OPERATORS = {"+": nodes.add, "-": nodes.sub, "*": nodes.mul, "/": nodes.div, ".*": nodes.mul, "./": nodes.div}
_POWERS = ("^", "**", ".^")
_HINTS = {
    "[": "use round brackets",
    "{": "use round brackets",
    "|": "write abs(...)",
    "=": "give only the right-hand side",
    "<": "use pieces, min, max or heaviside for cases",
    ">": "use pieces, min, max or heaviside for cases",
    ".": "write plain names and operators, such as exp and ^",
}
_CALLABLE = (*FUNCTIONS, *INDICATORS)
_OF_REALS, _REAL_VALUED = ("min", "max", "sign", "heaviside", "cbrt"), ("real", "imag", "abs")
_EXCERPT = 40
_SHORT = 10**100
_MAX_BITS = MAX_DECADES * math.log2(10) + 1


class _Token(NamedTuple):
    kind: str
    text: str
    start: int


def parse_text(text: str, names: Mapping[str, Node], drops_zero_i: bool = False) -> Node:
    """The graph of the text, in which each of the names stands for its node.

    With `drops_zero_i`, sqrt(x + 0i) and its like are the real functions, as in version 1.
    """
    if not isinstance(text, str):
        raise InputError(f"a formula must be text, not {type(text).__name__}")
    if len(text) > MAX_LENGTH:
        raise InputError(f"the formula has {len(text):,} characters; the limit is {MAX_LENGTH:,}")
    if not text.strip():
        raise InputError("the formula is empty")
    with precision(64):
        return _Parser(text, names, drops_zero_i).whole()


def names_in(text: str) -> set[str]:
    """The names that the parser would look up."""
    tokens = _tokens(text)
    return {token.text for token in tokens if token.kind == "name"} | {_factor(token) for token in tokens} - {""}


def _factor(token: _Token) -> str:
    """The name that a Fortran number would hold if it were a product without its sign: d in 2d-1."""
    found = re.search("[dD][0-9]*", token.text) if token.kind == "number" else None
    return found.group() if found else ""


def _tokens(text: str) -> list[_Token]:
    matches = _TOKEN.finditer(text.translate(_TYPOGRAPHY))
    return [_Token(str(match.lastgroup), match.group(), match.start()) for match in matches]


def _is_short(node: Node) -> bool:
    """Whether it is a fraction that is plainly within the limits."""
    return node.op == "number" and abs(node.value.numerator) < _SHORT > node.value.denominator


class _Parser:
    def __init__(self, text: str, names: Mapping[str, Node], drops_zero_i: bool) -> None:
        self.text, self.given, self.names = text, names, {**CONSTANTS, **names}
        self.tokens = [*_tokens(text), _Token("end", "", len(text.rstrip()))]
        self.place = self.depth = 0
        self.last_i = -1  # the last token that involves i, which folding may have removed from the graph
        # 0i is dropped too where a real value is needed, as in min(sqrt(x + 0i), 1).
        self.drops_zero_i = self.always_drops = drops_zero_i

    @property
    def next(self) -> _Token:
        return self.tokens[self.place]

    def take(self) -> _Token:
        self.place += 1
        return self.tokens[self.place - 1]

    def fail(self, token: _Token, message: str) -> NoReturn:
        start, stop = max(0, token.start - _EXCERPT), token.start + _EXCERPT
        before = "..." * (start > 0) + self.text[start : token.start]
        line = before + self.text[token.start : stop] + "..." * (stop < len(self.text))
        shown = "".join(char if char.isprintable() else " " if char.isspace() else "?" for char in line)
        raise InputError(f"column {token.start + 1} of the formula: {message}\n  {shown}\n  {' ' * len(before)}^")

    def unexpected(self, wanted: str) -> NoReturn:
        token = self.next
        if token.kind == "end":
            self.fail(token, f"the formula ends where {wanted} should follow")
        if token.kind in ("number", "name") or token.text == "(":
            self.fail(token, f"an operator is missing; write {self.tokens[self.place - 1].text[:20]}*{token.text[:20]}")
        hint = f"; {_HINTS[token.text]}" if token.text in _HINTS else ""
        self.fail(token, f"expected {wanted}, not {token.text!r}{hint}")

    def build(self, token: _Token, constructor: Callable[..., Node], *args: object) -> Node:
        """Apply the constructor, and refuse a constant that has no value or is out of range."""
        try:
            node = constructor(*args)
        except InputError as error:
            self.fail(token, str(error))
        if node.op == "div" and node.args[1] is nodes.ZERO:
            self.fail(token, "division by zero")
        if not node.variables and not _is_short(node):
            value = constant_ball(node)
            if not value.is_finite():
                with precision(2048):
                    value = constant_ball(node)
            if not value.is_finite():
                self.fail(token, "this constant is undefined or too large (a function of a real number must be real)")
            if log2_size(value) > _MAX_BITS or (not value.is_zero() and log2_size(value) < -_MAX_BITS):
                self.fail(token, f"the size of this constant is outside the limits 1e-{MAX_DECADES} to 1e{MAX_DECADES}")
        return node

    def whole(self) -> Node:
        node = self.sum()
        if self.next.text == ")":
            self.fail(self.next, "this bracket was never opened")
        if self.next.kind != "end":
            self.unexpected("an operator")
        return node

    def sum(self) -> Node:
        node = self.product()
        while self.next.text in ("+", "-"):
            token = self.take()
            node = self.build(token, _OPERATORS[token.text], node, self.product())
        return node

    def product(self) -> Node:
        node = self.signed()
        while self.next.text in ("*", "/", ".*", "./"):
            token = self.take()
            node = self.build(token, _OPERATORS[token.text], node, self.signed())
        return node

    def signed(self, is_exponent: bool = False) -> Node:
        if self.depth > MAX_NESTING:
            self.fail(self.next, f"the formula is nested deeper than the limit of {MAX_NESTING}")
        self.depth += 1
        negative = False
        while self.next.text in ("+", "-"):
            negative ^= self.take().text == "-"
        start, node = self.place, self.atom()
        involves_i = self.last_i >= start and not self.drops_zero_i
        if self.next.text in _SUPERSCRIPTS:
            token = self.take()
            node = self.build(token, nodes.ipow, node, _SUPERSCRIPTS[token.text])
        elif self.next.text in _POWERS:
            if is_exponent and any(other.text in (".^", ".*", "./") for other in self.tokens):
                self.fail(self.next, "MATLAB reads a^b^c as (a^b)^c, and others as a^(b^c); add brackets")
            token, exponent = self.take(), self.signed(is_exponent=True)
            node = self.power(token, start, node, exponent, involves_i)
        self.last_i = self.last_i if node.real else self.place - 1
        self.depth -= 1
        return nodes.neg(node) if negative else node

    def power(self, token: _Token, start: int, base: Node, exponent: Node, involves_i: bool) -> Node:
        """The square root of a negative constant is imaginary, if no parameter is named from token `start` on.

        The root of a parameter stays the real function, so that one value means what it means within an interval.
        """
        if involves_i and base.real:
            return self.build(token, principal, nodes.power, base, exponent)
        is_negative = exponent is nodes.HALF and base.real and not base.variables and real_constant(base) < 0
        if is_negative and not any(other.text in self.given for other in self.tokens[start : self.place]):
            return nodes.mul(self.build(token, nodes.sqrt, nodes.neg(base)), nodes.IMAGINARY_UNIT)
        return self.build(token, nodes.power, base, exponent)

    def atom(self) -> Node:
        if self.next.kind == "number":
            return self.number(self.take())
        if self.next.kind == "name":
            return self.name(self.take())
        if self.next.text != "(":
            self.unexpected("a number, a name or '('")
        opening = self.take()
        node = self.sum()
        self.close(opening)
        return node

    def close(self, opening: _Token) -> None:
        if self.next.kind == "end":
            self.fail(opening, "this bracket is never closed")
        if self.next.text != ")":
            self.unexpected("an operator or ')'")
        self.take()

    def number(self, token: _Token) -> Node:
        if (factor := _factor(token)) and factor in self.given:
            self.fail(token, f"{factor} is a parameter here; write * for the product, or e for the exponent")
        digits = token.text.rstrip("ij")
        if (unit := token.text[len(digits) :]) in self.given:
            self.fail(
                token,
                f"{unit} is a parameter here; write {digits[:20]}*{unit} for the product, "
                f"or {imaginary_spelling(digits[:20], self.given)} for the imaginary number",
            )
        decimal = digits.lower().replace("d", "e")
        if len(decimal.partition("e")[2].lstrip("+-0")) > 5:
            self.fail(token, f"the size of this number is outside the limits 1e-{MAX_DECADES} to 1e{MAX_DECADES}")
        node = self.build(token, nodes.number, Fraction(*Decimal(decimal).as_integer_ratio()))
        self.last_i = self.last_i if digits == token.text else self.place - 1
        return node if digits == token.text else nodes.mul(node, nodes.IMAGINARY_UNIT)

    def name(self, token: _Token) -> Node:
        name = token.text
        if name in _CALLABLE and self.next.text == "(":
            return self.call(token)
        if name in self.names:
            return self.names[name]
        if name in _CALLABLE:
            self.fail(token, f"{name} is a function; write {name}(...)")
        self.fail(token, f"unknown name {name[:40]!r}{self.suggestion(name)}")

    def suggestion(self, name: str) -> str:
        if name in ("np", "numpy", "math"):
            return f"; leave out '{name}.'"
        if name == "x" and "x1" in self.names and self.next.text != "(":
            return "; did you mean 'r' or 'x1'?" if "r" in self.names else "; did you mean 'x1'?"
        known = {other.lower(): other for other in (_CALLABLE if self.next.text == "(" else self.names)}
        for cut in range(1, min(len(name), 20)):
            if name[:cut] in self.names and name[cut:] in (FUNCTIONS if self.next.text == "(" else self.names):
                return f"; did you mean '{name[:cut]}*{name[cut:]}'?"
        nearest = difflib.get_close_matches(name[:40].lower(), known, n=1)
        if nearest:
            return f"; did you mean {known[nearest[0]]!r}?"
        if self.next.text == "(":
            return "; it is not a known function"
        names = ", ".join([other for other in self.names if other != "π"][:20])
        return f"; the names here are {names}, and any other must be a parameter"

    def call(self, token: _Token) -> Node:
        start, earlier_i, opening = self.place, self.last_i, self.take()
        outer = self.drops_zero_i
        self.drops_zero_i = self.always_drops or token.text in _OF_REALS or (outer and token.text not in _REAL_VALUED)
        args = [self.sum()]
        involves_i = self.last_i >= start and not outer
        while self.next.text == ",":
            self.take()
            args.append(self.sum())
        self.close(opening)
        name, self.drops_zero_i = token.text, outer
        if name in INDICATORS:
            x = [node for key, node in self.given.items() if re.fullmatch("x[0-9]+", key) and node.variables]
            return self.build(token, indicator, name, sorted(x, key=lambda node: node.value), args)
        if (len(args) == 1) != (name in UNARY) or (name in BINARY and len(args) != 2):
            wanted = "one argument" if name in UNARY else "two arguments" if name in BINARY else "two or more arguments"
            self.fail(token, f"{name} takes {wanted}, not {len(args)}")
        if name in ("sqrt", "pow"):
            return self.power(token, start, args[0], args[1] if name == "pow" else nodes.HALF, involves_i)
        if name in _REAL_VALUED:
            self.last_i = earlier_i
        elif involves_i and name in WITH_CUT and args[0].real:
            return self.build(token, principal, UNARY[name], args[0])
        return self.build(token, FUNCTIONS[name], *args)
