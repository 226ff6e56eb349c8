"""Whether two formulas are the same function, up to the order of terms and the signs of even and odd functions."""

from collections import defaultdict
from collections.abc import Hashable
from fractions import Fraction

from certres.kernel.formula.memory import remembered
from certres.kernel.formula.nodes import Node, fold, neg, substitute, variable

_EVEN = frozenset({"cos", "cosh", "abs"})
_ODD = frozenset({"sin", "tan", "sinh", "tanh", "erf", "sign"})
_ODD_IF_REAL = frozenset({"asin", "atan", "asinh"})  # A complex argument may lie on a cut.
_UNIT = 0  # the number of the term 1

_Sum = frozenset[tuple[int, Fraction]]  # numbered terms, with their coefficients


def is_same(first: Node, second: Node) -> bool:
    """True only if the two agree wherever both are defined."""
    if first is second:
        return True
    forms = _Forms()
    return "quotient" not in first.ops | second.ops and fold(first, forms.of) == fold(second, forms.of)


@remembered(1024)
def is_even_in(root: Node, name: str) -> bool:
    """True only if a change of that variable's sign keeps the value, wherever both are defined."""
    x = variable(name)
    return is_same(root, substitute(root, {x: neg(x)}))


class _Forms:
    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {"1": _UNIT}

    def of(self, node: Node, *args: _Sum) -> _Sum:
        if node.op == "number":
            return _combined((frozenset({(_UNIT, Fraction(1))}), node.value))
        if node.op in ("add", "sub"):
            return _combined((args[0], Fraction(1)), (args[1], Fraction(1 if node.op == "add" else -1)))
        if node.op == "mul":
            for factor, other in (args, args[::-1]):
                if all(number == _UNIT for number, _ in factor):
                    return _combined((other, sum((value for _, value in factor), Fraction(0))))
        if node.op in ("mul", "div"):
            (s, a), (t, b) = map(_without_sign, args)
            return self._term(s * t, (node.op, frozenset({a, b}) if node.op == "mul" else (a, b)))
        if node.op == "ipow" or node.op in _EVEN | _ODD or (node.op in _ODD_IF_REAL and node.real):
            sign, a = _without_sign(args[0])
            is_even = node.op in _EVEN or (node.op == "ipow" and node.value % 2 == 0)
            return self._term(1 if is_even else sign, (node.op, a, node.value))
        return self._term(1, (node.op, args, node.value, node.real))

    def _term(self, sign: int, key: Hashable) -> _Sum:
        return frozenset({(self._numbers.setdefault(key, len(self._numbers)), Fraction(sign))})


def _combined(*parts: tuple[_Sum, Fraction]) -> _Sum:
    total: dict[int, Fraction] = defaultdict(Fraction)
    for terms, factor in parts:
        for number, value in terms:
            total[number] += value * factor
    return frozenset(term for term in total.items() if term[1])


def _without_sign(terms: _Sum) -> tuple[int, _Sum]:
    return (-1, _combined((terms, Fraction(-1)))) if terms and min(terms)[1] < 0 else (1, terms)
