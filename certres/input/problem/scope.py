"""The named parameters of a problem, and the reading of formulas that use them."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter

from certres.input import limits
from certres.input.files.numbers import read_number
from certres.input.files.text import reading
from certres.kernel.arithmetic.exact import precision, upper
from certres.kernel.coefficients.field import coordinates
from certres.kernel.coefficients.places import ball, compare
from certres.kernel.errors import InputError
from certres.kernel.formula import Formula, constant, parse, uncertain
from certres.kernel.formula.names import FUNCTIONS
from certres.kernel.formula.nodes import Node
from certres.kernel.formula.parser import names_in

_SHORT_DECIMAL = re.compile(r"-?[0-9]{1,20}(?:\.[0-9]{1,20})?")  # within every limit on numbers
_PLAIN_NUMBER = re.compile(r"-?[0-9]+(?:/[0-9]+|(?:\.[0-9]+)?(?:e[+-]?[0-9]+)?)")
# A version 1 problem may have a parameter with the name of any function that version 1 lacks.
_RESERVED = FUNCTIONS.keys() - {"lambertw", "wrightomega"}


def require_finite(value: Formula, what: str) -> Formula:
    if value.exact() is None:
        with precision(256):
            if not (value.enclose().is_finite() and value.nominal().enclose().is_finite()):
                raise InputError(f"{what} is infinite or undefined")
    return value


def is_within(value: Formula, limit: int) -> bool:
    """Whether the modulus of a constant is proved to be at most the limit."""
    if (exact := value.exact()) is not None:
        return abs(exact.numerator) <= limit * exact.denominator
    with precision(256):
        return abs(value.enclose()) <= limit


def variables_of(dimension: int) -> tuple[str, ...]:
    return ("x",) if dimension == 1 else ("r", *coordinates(dimension))


def require_plain_names(names: Iterable[str]) -> None:
    for name in names:
        if name.lower() in ("inf", "infinity") or "·" in name:
            raise InputError(f"'{name}' is infinity or a product in formulas, so it cannot name a parameter")


class Scope:
    def __init__(
        self, texts: Mapping[str, str | list[str]], variables: tuple[str, ...], is_version_1: bool = False
    ) -> None:
        self._texts, self._is_version_1 = texts, is_version_1
        self._values: dict[str, Formula] = {}
        self.intervals: dict[Node, str] = {}  # the name of each uncertain parameter
        self.uncertain_constants: dict[Formula, str] = {}  # those that were read, each with what it is
        for name in self._in_order() if texts else ():
            if name in (*variables, *_RESERVED):
                raise InputError(f"'{name}' is a variable or a function in formulas, so it cannot name a parameter")
            self._define(name, texts[name])

    def formula(self, text: str, what: str, variables: tuple[str, ...] = ()) -> Formula:
        if _SHORT_DECIMAL.fullmatch(text):
            return constant(Fraction(*Decimal(text).as_integer_ratio()))
        with reading(what):
            if text in ("inf", "-inf"):
                raise InputError("it must be finite")
            if _PLAIN_NUMBER.fullmatch(text):
                return constant(read_number(text).re)
            formula = parse(text, variables, self._values, drops_zero_i=self._is_version_1)
        if formula.is_uncertain and not formula.variables:
            self.uncertain_constants.setdefault(formula, what)
        return formula

    def value(self, text: str, what: str) -> Formula:
        """A constant that is proved finite."""
        return require_finite(self.formula(text, what), what)

    def real(self, text: str, what: str) -> Formula:
        value = self.value(text, what)
        if not value.is_real:
            raise InputError(f"{what} must be real")
        return value

    def certain(self, text: str, what: str) -> Formula:
        value = self.real(text, what)
        if value.is_uncertain:
            raise InputError(f"{what} cannot depend on an interval parameter")
        return value

    def positive(self, text: str, what: str) -> Formula:
        value = self.certain(text, what)
        if compare(value, constant(0)) <= 0:
            raise InputError(f"{what} must be positive")
        return value

    def place(self, text: str, what: str) -> Formula:
        """A finite coordinate."""
        value = self.real(text, what)
        if not is_within(value, limits.COORDINATE):
            raise InputError(f"{what} is beyond the limit of {limits.COORDINATE:.0e} on coordinates")
        return value

    def bound(self, text: str, what: str, scale: Formula) -> Fraction:
        """A rational that is at least `scale` times this constant, which must not be negative."""
        if text == "0":
            return Fraction(0)
        value = self.certain(text, what)
        if compare(value, constant(0)) < 0:
            raise InputError(f"{what} cannot be negative")
        exact = (value * scale).exact()
        with precision(64):
            size = ball(value * scale)
            if not size < 10**limits.EXPONENT:
                raise InputError(f"{what} is beyond the limit of 1e{limits.EXPONENT}")
            return upper(size.max(ball(constant(Fraction(1, 10**limits.EXPONENT))))) if exact is None else exact

    def _define(self, name: str, text: str | list[str]) -> None:
        what = f"parameter '{name}'"
        if isinstance(text, list):
            low, high = (self.certain(end, f"each end of {what}") for end in text)
            order = compare(low, high)
            if order > 0:
                raise InputError(f"{what} is an interval whose ends are in the wrong order")
            self._values[name] = uncertain(low, high) if order else low
            self.intervals[self._values[name].node] = name
        else:
            self._values[name] = self.value(text, what)

    def _in_order(self) -> list[str]:
        uses = {
            name: sorted(names_in(" ".join(text) if isinstance(text, list) else text) & self._texts.keys())
            for name, text in self._texts.items()
        }
        try:
            return list(TopologicalSorter(uses).static_order())
        except CycleError as error:
            raise InputError(f"parameters are defined by each other: {' -> '.join(error.args[1])}") from None
