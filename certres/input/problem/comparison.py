"""A traced formula against the function that it came from, at points of the support."""

import math
import random
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from certres.input.agreement import SINGLE_BITS, agrees
from certres.input.files.text import quoted
from certres.input.problem.arguments import Call
from certres.input.problem.normal_form import Data
from certres.input.problem.scope import Scope, variables_of
from certres.kernel.errors import InputError
from certres.kernel.formula import Formula
from certres.planning.sampling import sample_formula

Point = dict[str, float]

_REACH = 40.0  # how far an infinite support is followed
# An overflow on the way turns a tiny value into 0: tiny beside the largest value, or in any units.
_NEGLIGIBLE, _TINY = 1e-30, 1e-100


def require_agreement(
    call: Call, text: str, extent: Data, dimension: int, scope: Scope, count: int, advice: str
) -> None:
    """`extent` holds the support, radius or side in normal form."""
    variables = variables_of(dimension)
    formula = scope.formula(text, "expression", variables).nominal()
    parameters = {name: _number(scope.value(name, name)) for name in call.names if name not in variables}
    points = _points(extent, dimension, scope, count)
    values = [_value(call, point | parameters) for point in points]
    slack = _NEGLIGIBLE * max((abs(value) for value in values if value is not None), default=0) + _TINY
    for point, value in zip(points, values, strict=True):
        if value is None or agrees(formula, point, value, slack):
            continue
        # A single-precision constant rounds its product with a Python float, but not with a numpy double.
        double = _value(call, {name: np.float64(x) for name, x in point.items()} | parameters)
        if double is None or not (
            agrees(formula, point, double, slack) and agrees(formula, point, value, slack, SINGLE_BITS)
        ):
            found = complex(sample_formula(formula, **point))
            raise InputError(
                f"the function gives {_shown(value)} at {_place(call, point)}, but it was traced to {quoted(text)}, "
                f"which is {_shown(found)} there. Write it with certres.functions, or {advice}"
            )


def _value(call: Call, point: Mapping[str, Any]) -> complex | None:
    """None where floating point finds no value."""
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            value = call(*(point[name] for name in call.names))
        if np.ma.is_masked(value):
            raise ValueError("its value is masked")
        number = complex(value)
        return number if math.isfinite(abs(number)) else None
    except ArithmeticError:
        return None
    except Exception as error:
        if isinstance(error, TypeError) and "Decimal" in str(error):
            return None  # a trace takes decimals exactly, while floats do not mix with them
        raise InputError(f"the function fails at {_place(call, point)}: {quoted(error)}") from error


def _points(extent: Data, dimension: int, scope: Scope, count: int) -> list[Point]:
    """Spread evenly, with a quarter of them crowded towards the origin, where narrow features usually are."""
    draw = random.Random(0)
    if "side" in extent:
        low, high = 0.0, _end(extent["side"], scope) / 2
    else:
        low, high = (_end(end, scope) for end in extent.get("support") or ("0", extent["radius"]))
    low = low if math.isfinite(low) else min(high, 0) - _REACH
    high = high if math.isfinite(high) else max(low, 0) + _REACH
    places = [low + (high - low) * (k + draw.random()) / count for k in range(count)]
    centre = min(max(0, low), high)
    places += [centre + (x - centre) * 10 ** (-4 * draw.random()) for x in places[::3]]
    if dimension == 1:
        return [{"x": x} for x in places]
    return [_in_space(size, dimension, "side" in extent, draw) for size in places]


def _in_space(size: float, dimension: int, in_cube: bool, draw: random.Random) -> Point:
    direction = [draw.gauss() for _ in range(dimension)]
    length = max(map(abs, direction)) if in_cube else math.hypot(*direction)
    xs = [size * x / length for x in direction]
    return dict(zip(variables_of(dimension), (math.hypot(*xs), *xs), strict=True))


def _end(text: str, scope: Scope) -> float:
    return float(text) if text in ("inf", "-inf") else _number(scope.value(text, "support")).real


def _number(constant: Formula) -> complex:
    value = complex(sample_formula(constant.nominal()))
    return value.real if constant.is_real else value


def _shown(value: complex) -> str:
    return f"{value if value.imag else value.real:.15g}"


def _place(call: Call, point: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {_shown(point[name])}" for name in call.names if name in point)
