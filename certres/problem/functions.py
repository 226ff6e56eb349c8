"""Python functions as potentials: traced to a formula, or sampled as a black box."""

import cmath
import inspect
import math
import numbers
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from certres import limits
from certres.errors import InputError
from certres.files.text import quoted
from certres.formula import NotTraceable, trace
from certres.problem import scalars
from certres.problem.normal_form import Data
from certres.problem.potential_input import variables_of
from certres.problem.scope import Scope

_DEFAULT_SAMPLES = 2001


def replace_functions(flat: Data, samples: int | None) -> Data:
    """The constructor's keywords, with every Python function turned into data."""
    dimension = scalars.integer(flat.get("dimension", 1), "dimension", 1, limits.DIMENSION)
    function = flat.get("expression")
    if callable(function) and ("lipschitz" in flat or "evaluation_error" in flat):
        rest = {key: value for key, value in flat.items() if key != "expression"}
        return rest | {"table": _sample(function, flat, _DEFAULT_SAMPLES if samples is None else samples)}
    if samples is not None:
        raise InputError("'samples' goes with a Python function and its 'lipschitz' bound")
    return flat | {key: _traced(flat[key], dimension) for key in ("expression", "pieces") if key in flat}


def _traced(value: Any, dimension: int) -> Any:
    if isinstance(value, list | tuple):
        return [_traced(entry, dimension) for entry in value]
    if isinstance(value, dict):
        return {key: _traced(entry, dimension) for key, entry in value.items()}
    if not callable(value):
        return value
    variables = variables_of(dimension)
    try:
        return trace(value, variables[1:] if 1 < dimension == _argument_count(value) else variables[:1])
    except NotTraceable as error:
        advice = "" if "certres.functions" in str(error) else "; write it with certres.functions"
        raise InputError(
            f"{error}{advice}. Or state 'lipschitz' and 'evaluation_error' to use it as a black box"
        ) from None


def _argument_count(function: Callable[..., Any]) -> int:
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return 1
    return sum(p.default is p.empty and p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD) for p in parameters)


def _sample(function: Callable[[float], Any], flat: Data, samples: int) -> Data:
    """Evenly spaced samples. `potentials.black_box` bounds the rounding of the arguments and values here."""
    if _argument_count(function) > 1:
        raise InputError("a black-box function takes one argument, x or r")
    count = scalars.integer(samples, "samples", 2, limits.TABLE_ROWS)
    left, right = _rational_support(flat)
    xs = [left + (right - left) * k / (count - 1) for k in range(count)]
    first, last = float(left), float(right)
    first = math.nextafter(first, math.inf) if first < left else first
    last = math.nextafter(last, -math.inf) if last > right else last
    if first > last:
        raise InputError("the support is too narrow for floating-point arguments")
    return {"x": xs, "values": [_call(function, min(max(float(x), first), last)) for x in xs]}


def _rational_support(flat: Data) -> tuple[Fraction, Fraction]:
    texts = scalars.pair(flat["support"] if "support" in flat else [0, flat.get("radius", "inf")], "support")
    if not {"inf", "-inf"} & set(texts):
        left, right = (Scope({}, ()).place(text, "the support of a black-box function").exact() for text in texts)
        if left is not None and right is not None and left < right:
            return left, right
    raise InputError("a black-box function needs a finite 'support' (from < to) or 'radius', as decimals or fractions")


def _call(function: Callable[[float], Any], x: float) -> complex:
    try:
        value = function(x)
        if isinstance(value, np.ndarray) and value.size == 1:
            value = value.item()
        if isinstance(value, numbers.Complex) and cmath.isfinite(value):
            return complex(value)
    except Exception as error:
        raise InputError(f"the function fails at {x!r}: {quoted(error)}") from error
    raise InputError(f"the function gives {quoted(value)} at {x!r}, which is not a finite number")
