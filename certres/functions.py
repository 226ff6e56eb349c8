"""Elementary functions and constants for writing a potential as a Python function.

certres traces such a function to an exact formula. On numbers and numpy arrays they compute in floating point, so
the same function can be plotted. Python's own `abs` and operators work as they are.

    from certres.functions import exp, pi

    def well(x):
        return -10 * exp(-((pi * x) ** 2))
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

from certres.input.tracing import Constant, apply, apply_shape

pi = Constant("pi", math.pi)
e = Constant("e", math.e)


def _elementary(name: str) -> Callable[[Any], Any]:
    def function(x: Any) -> Any:
        return apply(name, x)

    function.__name__ = function.__qualname__ = name
    function.__doc__ = f"{name}(x), as in a formula."
    return function


exp = _elementary("exp")
expm1 = _elementary("expm1")
log = _elementary("log")
log1p = _elementary("log1p")
log2 = _elementary("log2")
log10 = _elementary("log10")
sqrt = _elementary("sqrt")
cbrt = _elementary("cbrt")
sin = _elementary("sin")
cos = _elementary("cos")
tan = _elementary("tan")
cot = _elementary("cot")
sec = _elementary("sec")
csc = _elementary("csc")
sinh = _elementary("sinh")
cosh = _elementary("cosh")
tanh = _elementary("tanh")
coth = _elementary("coth")
sech = _elementary("sech")
csch = _elementary("csch")
asin = _elementary("asin")
acos = _elementary("acos")
atan = _elementary("atan")
asinh = _elementary("asinh")
acosh = _elementary("acosh")
atanh = _elementary("atanh")
erf = _elementary("erf")
erfc = _elementary("erfc")
lambertw = _elementary("lambertw")
wrightomega = _elementary("wrightomega")
sign = _elementary("sign")
heaviside = _elementary("heaviside")
conj = _elementary("conj")
real = _elementary("real")
imag = _elementary("imag")


def _shape(name: str) -> Callable[..., Any]:
    def shape(point: Sequence[Any], *args: Any) -> Any:
        return apply_shape(name, point, args)

    shape.__name__ = shape.__qualname__ = name
    shape.__doc__ = f"1 inside and 0 outside. `point` holds the coordinates; the rest is as for {name} in a formula."
    return shape


disc = disk = _shape("disc")
ellipse = _shape("ellipse")
polygon = _shape("polygon")
ball = _shape("ball")
ellipsoid = _shape("ellipsoid")


def minimum(first: Any, second: Any, *others: Any) -> Any:
    """The least of real values. Python's `min` compares them, which cannot be traced."""
    return apply("min", first, second, *others)


def maximum(first: Any, second: Any, *others: Any) -> Any:
    """The greatest of real values. Python's `max` compares them, which cannot be traced."""
    return apply("max", first, second, *others)
