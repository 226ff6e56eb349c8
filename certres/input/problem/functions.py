"""Python functions as potentials: traced to a formula, or sampled as a black box."""

import cmath
import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from certres.input import limits, splines, symbolic
from certres.input.files.text import quoted, reading
from certres.input.problem import keys, scalars
from certres.input.problem.arguments import Call, bind
from certres.input.problem.comparison import require_agreement
from certres.input.problem.normal_form import Data
from certres.input.problem.objects import without_objects
from certres.input.problem.scope import Scope, variables_of
from certres.input.tracing import NotTraceable, trace
from certres.kernel.errors import InputError

_AS_A_BLACK_BOX = "state 'lipschitz' and 'evaluation_error' to use it as a black box"
_AS_A_TABLE = "give its values as a 'table'"
_DEFAULT_SAMPLES = 2001
_POINTS, _FEWEST_POINTS = 120, 6  # for the comparison: of all functions together, and of each


class Functions:
    """Turns the Python functions among a problem's keywords into data, and compares the result with them."""

    def __init__(self, flat: Data, notes: list[str], advice: str = _AS_A_BLACK_BOX) -> None:
        flat = flat | {key: _as_table(flat[key], key) for key in keys.MEDIA if key in flat}
        self._advice, self._coefficients = advice, dict[str, Functions]()
        self._dimension = scalars.integer(flat.get("dimension", 1), "dimension", 1, limits.DIMENSION)
        flat = without_objects(flat, self._dimension, notes)
        self._flat, self._notes = flat, notes
        self._parameters = flat["parameters"] if isinstance(flat.get("parameters"), Mapping) else {}
        self._traces: list[tuple[Call, str, int | None]] = []  # each with the number of its piece

    def as_data(self) -> Data:
        flat = dict(self._flat)
        flat |= {key: self._coefficient(key) for key in keys.MEDIA if isinstance(flat.get(key), Mapping)}
        if callable(flat.get("expression")) and ("lipschitz" in flat or "evaluation_error" in flat):
            function = self._black_box(flat.pop("expression"))
            return flat | {"table": _sample(function, flat, flat.get("samples", _DEFAULT_SAMPLES))}
        if "samples" in flat:
            raise InputError("'samples' goes with a Python function and its 'lipschitz' bound")
        if "expression" in flat:
            flat["expression"] = self._traced(flat["expression"], None)
        if isinstance(pieces := flat.get("pieces"), list | tuple | Mapping):
            pieces = [pieces] if isinstance(pieces, Mapping) else pieces
            flat["pieces"] = [self._traced(piece, number) for number, piece in enumerate(pieces)]
        return flat

    def require_agreement(self, data: Data, scope: Scope) -> None:
        """`data` is the normal form of `as_data`, found valid."""
        self._compare(data["potential"], scope)
        for key, functions in self._coefficients.items():
            with reading(f"[{key}]"):
                functions._compare(data[key], scope)

    def _coefficient(self, key: str) -> Data:
        given = keys.section(self._flat[key], (*keys.COEFFICIENT, "outside"), f"[{key}]")
        shared, notes = {"dimension": self._dimension, "parameters": self._parameters}, list[str]()
        with reading(f"[{key}]"):
            self._coefficients[key] = functions = Functions(given | shared, notes, _AS_A_TABLE)
            data = functions.as_data()
        self._notes += [keys.about(key, note) for note in notes]
        return {name: value for name, value in data.items() if name not in shared}

    def _compare(self, potential: Data, scope: Scope) -> None:
        for call, text, piece in self._traces:
            extent = potential if piece is None else potential["pieces"][piece]
            count = max(_FEWEST_POINTS, _POINTS // len(self._traces))
            require_agreement(call, text, extent, self._dimension, scope, count, self._advice)

    def _bind(self, function: Callable[..., Any]) -> Call:
        call = bind(function, self._dimension, self._parameters)
        for name, default in call.defaults.items():
            if default is not None and not _is_same_number(default, self._parameters[name]):
                raise InputError(
                    f"'{name}' is {quoted(default)} in the function and {quoted(self._parameters[name])} in "
                    "'parameters'; remove the function's default, or rename one of them"
                )
        if call.note:
            self._notes.append(call.note)
        return call

    def _traced(self, value: Any, piece: int | None) -> Any:
        if isinstance(value, list | tuple):
            return [self._traced(entry, piece) for entry in value]
        if isinstance(value, Mapping):
            return {key: entry if key == "table" else self._traced(entry, piece) for key, entry in value.items()}
        if not callable(value):
            return value
        call = self._bind(value)
        try:
            try:
                text = trace(call, call.names, self._parameters)
            except NotTraceable:
                if not call.defaults or None in call.defaults.values():
                    raise
                call = self._with_defaults(call)
                text = trace(call, call.names, self._parameters)
        except NotTraceable as error:
            advice = "" if "certres.functions" in str(error) else "; write it with certres.functions"
            raise InputError(f"{error}{advice}. Or {self._advice}") from error.__cause__
        self._traces.append((call, text, piece))
        return text

    def _with_defaults(self, call: Call) -> Call:
        """For a function that needs numbers where it could take parameters."""
        for name, default in call.defaults.items():
            self._notes.append(f"The function keeps its own {name} = {quoted(default)}, whatever the parameter is.")
        return replace(call, keywords=tuple(name for name in call.keywords if name not in call.defaults))

    def _black_box(self, function: Callable[..., Any]) -> Call:
        call = self._with_defaults(self._bind(function))
        if call.names != variables_of(self._dimension)[:1]:
            raise InputError("a black-box function takes one argument, x or r")
        return call


def _as_table(coefficient: Any, key: str) -> Any:
    """A spline knows its support. Anything else that varies must be told one."""
    if splines.is_spline(coefficient):
        return {"expression": coefficient}
    if callable(coefficient) and not symbolic.is_symbolic(coefficient):
        raise InputError(keys.how_to_vary(key))
    return coefficient


def _is_same_number(first: Any, second: Any) -> bool:
    try:
        return scalars.text(first, "") == scalars.text(second, "")
    except InputError:
        return False


def _sample(function: Callable[[float], Any], flat: Data, samples: int) -> Data:
    """Evenly spaced samples. `potentials.black_box` bounds the rounding of the arguments and values here."""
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
        if isinstance(value, np.ndarray) and value.size == 1 and not np.ma.is_masked(value):
            value = value.item()
        if isinstance(value, numbers.Complex) and cmath.isfinite(value):
            return complex(value)
    except Exception as error:
        raise InputError(f"the function fails at {x!r}: {quoted(error)}") from error
    raise InputError(f"the function gives {quoted(value)} at {x!r}, which is not a finite number")
