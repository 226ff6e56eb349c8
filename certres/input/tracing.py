"""Turn a Python function into the text of a formula, by calling it on values that record what is done to them."""

import cmath
import math
import numbers
import operator
from collections.abc import Callable, Collection, Sequence, Sized
from contextvars import ContextVar
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any, NoReturn

import numpy as np

from certres.kernel.errors import InputError
from certres.kernel.formula import parse
from certres.kernel.formula.indicators import INDICATORS
from certres.kernel.formula.limits import MAX_LENGTH
from certres.kernel.formula.names import FUNCTIONS, spelling
from certres.kernel.formula.nodes import IMAGINARY_UNIT, ZERO, add, mul, variable
from certres.planning.floats import on_floats

# How tightly a text binds.
_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_BINDING = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER}
_UFUNC_OPERATORS = {"add": "+", "subtract": "-", "multiply": "*", "divide": "/", "power": "^", "float_power": "^"}
_UFUNC_NAMES = {"absolute": "abs", "fabs": "abs", "minimum": "min", "maximum": "max", "conjugate": "conj"}
_UFUNC_RULES: dict[str, Callable[..., Any]] = {
    "negative": lambda a: -a,
    "positive": lambda a: a,
    "square": lambda a: a**2,
    "reciprocal": lambda a: 1 / a,
    "exp2": lambda a: 2**a,
    "heaviside": lambda a, at_zero: _heaviside(a, at_zero),
    "_lambertw": lambda a, branch, tolerance: _lambertw(a, branch),  # behind scipy.special.lambertw
}
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": operator.pow}
_COMPARISONS = operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge
_DIVISIONS = operator.mod, operator.floordiv, divmod


@dataclass(frozen=True)
class _Trace:
    hidden: Collection[str]  # the names that do not mean constants
    refusals: list[InputError] = field(default_factory=list)


_tracing: ContextVar[_Trace | None] = ContextVar("certres_tracing", default=None)


class NotTraceable(InputError):
    """The function does something to its argument that a formula cannot record."""


def _refuse(error: InputError) -> NoReturn:
    """The trace keeps the refusal, since the function may catch it and go on to return something else."""
    if current := _tracing.get():
        current.refusals.append(error)
    raise error


def _spelled(constant: str) -> str:
    current = _tracing.get()
    return spelling(constant, current.hidden if current else ())


def _on_number(operation: Any) -> Any:
    return lambda traced, *args: operation(traced.number(), *args)


def _reflected(operation: Any) -> Any:
    return lambda traced, other: operation(other, traced.number())


class Traced:
    """A value under trace: the text of the formula that computes it.

    Whatever a float can do is recorded or refused, so that no handler takes a branch that a float would not take.
    """

    def __init__(self, text: str, binding: int = _ATOM) -> None:
        if len(text) > MAX_LENGTH:
            _refuse(InputError(f"the traced formula is longer than the limit of {MAX_LENGTH:,} characters"))
        self._text, self.binding = text, binding

    @property
    def text(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return self.text

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"

    def __add__(self, other: Any) -> "Traced":
        return _operate("+", self, other)

    def __radd__(self, other: Any) -> "Traced":
        return _operate("+", other, self)

    def __sub__(self, other: Any) -> "Traced":
        return _operate("-", self, other)

    def __rsub__(self, other: Any) -> "Traced":
        return _operate("-", other, self)

    def __mul__(self, other: Any) -> "Traced":
        return _operate("*", self, other)

    def __rmul__(self, other: Any) -> "Traced":
        return _operate("*", other, self)

    def __truediv__(self, other: Any) -> "Traced":
        return _operate("/", self, other)

    def __rtruediv__(self, other: Any) -> "Traced":
        return _operate("/", other, self)

    def __pow__(self, other: Any) -> "Traced":
        return _operate("^", self, other)

    def __rpow__(self, other: Any) -> "Traced":
        return _operate("^", other, self)

    def __neg__(self) -> "Traced":
        return Traced(f"-{self.within(_PRODUCT)}", _PRODUCT)

    def __pos__(self) -> "Traced":
        return self

    def __abs__(self) -> "Traced":
        return apply("abs", self)

    @property
    def real(self) -> Any:
        return apply("real", self)

    @property
    def imag(self) -> Any:
        return apply("imag", self)

    def conjugate(self) -> Any:
        return apply("conj", self)

    def __getattr__(self, name: str) -> Any:
        # numpy looks for a method such as `exp` on each entry of an array of objects.
        if _tracing.get() and name[0] != "_" and (hasattr(float, name) or isinstance(vars(np).get(name), np.ufunc)):
            _refuse(NotTraceable(f"'{name}' cannot be traced as a method, or on an array made from the argument"))
        raise AttributeError(f"a traced value has no attribute '{name}'")

    def __format__(self, style: str) -> str:
        return format(self.number(), style) if style else self.text

    def number(self) -> Any:
        """What comparisons and conversions see."""
        _refuse(
            NotTraceable(
                "the function compares or rounds its argument, or turns it into a number, so it cannot be traced; "
                "write it with certres.functions, using minimum, maximum or heaviside for cases"
            )
        )

    __bool__, __float__, __complex__, __int__, __round__, __hash__ = map(
        _on_number, (bool, float, complex, int, round, hash)
    )
    __eq__, __ne__, __lt__, __le__, __gt__, __ge__ = map(_on_number, _COMPARISONS)
    __trunc__, __mod__, __floordiv__, __divmod__ = map(_on_number, (math.trunc, *_DIVISIONS))
    __rmod__, __rfloordiv__, __rdivmod__ = map(_reflected, _DIVISIONS)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> "Traced":
        name = _UFUNC_NAMES.get(ufunc.__name__, ufunc.__name__)
        if method == "__call__" and not options:
            if name in _UFUNC_OPERATORS:
                return _operate(_UFUNC_OPERATORS[name], *inputs)
            if name in _UFUNC_RULES:
                return _UFUNC_RULES[name](*inputs)
            if name in FUNCTIONS:
                return apply(name, *inputs)
        _refuse(NotTraceable(f"numpy.{ufunc.__name__} cannot be traced"))


class Constant(Traced):
    """A named constant: exact under trace, and its floating-point value elsewhere."""

    def __init__(self, name: str, value: float) -> None:
        super().__init__(name)
        self.value = value

    @property
    def text(self) -> str:
        return _spelled(self._text)

    def number(self) -> float:
        return self.value

    def __neg__(self) -> Any:
        return -1 * self

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if _tracing.get():
            return super().__array_ufunc__(ufunc, method, *inputs, **options)
        return getattr(ufunc, method)(*map(_plain, inputs), **options)


def _plain(value: Any) -> Any:
    return value.value if isinstance(value, Constant) else value


def lift(value: Any) -> Traced:
    """A float stands for the decimal that repr prints."""
    if isinstance(value, Traced):
        return value
    if isinstance(value, np.ndarray) and value.shape == () and not np.ma.is_masked(value):
        return lift(value[()])
    if isinstance(value, numbers.Rational):
        text = str(Fraction(int(value.numerator), int(value.denominator)))
    elif not isinstance(value, numbers.Complex | Decimal) or not cmath.isfinite(value):
        _refuse(NotTraceable(f"the function uses a {type(value).__name__} that is not one finite number"))
    elif isinstance(value, numbers.Real | Decimal):
        text = str(value) if isinstance(value, Decimal) else repr(float(value)).removesuffix(".0")
    else:
        imaginary = lift(value.imag) * Traced(_spelled("i"))
        return value.real + imaginary if value.real else imaginary
    return Traced(text, _PRODUCT if text.startswith("-") or "/" in text else _ATOM)


def _operate(symbol: str, left: Any, right: Any) -> Any:
    if not _tracing.get():
        return _ARITHMETIC[symbol](_plain(left), _plain(right))
    binding = _BINDING[symbol]
    first, second = lift(left).within(binding + (symbol == "^")), lift(right).within(binding + 1)
    return Traced(f"{first} {symbol} {second}" if binding == _SUM else f"{first}{symbol}{second}", binding)


def apply(name: str, *args: Any) -> Any:
    """The named function: recorded under trace, and computed in floating point elsewhere."""
    if _tracing.get():
        return Traced(f"{name}({', '.join(lift(arg).text for arg in args)})")
    arrays = {str(place): np.asarray(_plain(arg)) for place, arg in enumerate(args)}
    # A complex variable is a pair of real ones.
    inputs = {key + part: getattr(array, part) for key, array in arrays.items() for part in ("real", "imag")}
    leaves = [
        add(variable(key + "real"), mul(IMAGINARY_UNIT, variable(key + "imag")) if np.iscomplexobj(array) else ZERO)
        for key, array in arrays.items()
    ]
    root = FUNCTIONS[name](*leaves)
    values = on_floats(root, inputs)
    return (values.real if root.real else values)[()]


def apply_shape(name: str, point: Sequence[Any], args: Sequence[Any]) -> Any:
    """The named shape, whose formula takes the coordinates for granted."""
    names = [f"x{axis + 1}" for axis in range(INDICATORS[name].dimension)]
    usage = f"the first argument of {name} must be the coordinates ({', '.join(names)})"
    if not isinstance(point, Sized) or len(point) != len(names):
        _refuse(InputError(usage))
    text = f"{name}({', '.join(lift(arg).text for arg in args)})"
    if not _tracing.get():
        return on_floats(parse(text, names).node, dict(zip(names, point, strict=True))).real[()]
    if [lift(one).text for one in point] != names:
        _refuse(InputError(f"{usage}, unchanged; move the shape by its other arguments"))
    return Traced(text)


def _lambertw(a: Any, branch: Any) -> Any:
    if np.any(branch):
        raise NotTraceable("only the principal branch of lambertw can be traced")
    return apply("lambertw", a)


def _heaviside(a: Any, at_zero: Any) -> Any:
    """numpy's step. Its value at 0 matters where the argument vanishes on a whole stretch, as max(x, 0) does."""
    step, excess = apply("heaviside", a), lift(at_zero) - Fraction(1, 2)
    return step if lift(at_zero).text in ("0.5", "1/2") else step + excess * (1 - apply("sign", a) ** 2)


def trace(function: Callable[..., Any], names: Sequence[str] = ("x",), parameters: Collection[str] = ()) -> str:
    """The formula that the function computes from one argument for each name. No parameter hides its constants."""
    current = _Trace({*names, *parameters})
    token = _tracing.set(current)
    try:
        text = lift(function(*map(Traced, names))).text
    except Exception as error:
        if not current.refusals:
            raise NotTraceable(f"the function cannot be traced: {str(error) or type(error).__name__}") from error
    finally:
        _tracing.reset(token)
    if current.refusals:
        raise current.refusals[0]
    return text
