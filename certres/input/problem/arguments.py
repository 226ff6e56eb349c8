"""What each argument of a Python function stands for: a variable or a parameter."""

import inspect
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from certres.input.problem.scope import variables_of
from certres.kernel.errors import InputError

_RADII = {"r", "rr", "rho", "ρ", "rad", "radius"}
_ANGLES = {"theta", "th", "θ", "phi", "varphi", "ph", "φ", "angle", "azimuth"}


@dataclass(frozen=True)
class Call:
    """A function whose arguments are given as the values of variables and parameters, in the order of `names`."""

    function: Callable[..., Any]
    positional: tuple[str, ...]
    keywords: tuple[str, ...]
    defaults: dict[str, Any]  # of the keywords that have one
    note: str | None  # how the arguments were read, unless their names say it

    @property
    def names(self) -> tuple[str, ...]:
        return self.positional + self.keywords

    def __call__(self, *values: Any) -> Any:
        count = len(self.positional)
        return self.function(*values[:count], **dict(zip(self.keywords, values[count:], strict=True)))


def bind(function: Callable[..., Any], dimension: int, parameters: Collection[str]) -> Call:
    """An argument with a parameter's name is that parameter. The others without a default are the position."""
    try:
        arguments = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        arguments = []
    arguments = [a for a in arguments if a.kind not in (a.VAR_POSITIONAL, a.VAR_KEYWORD)]
    required = [a.name for a in arguments if a.default is a.empty and a.kind != a.KEYWORD_ONLY]
    required = required or [a.name for a in arguments if a.kind != a.KEYWORD_ONLY][:1]
    keywords = [a for a in arguments if a.name in parameters and a.name not in required and a.kind != a.POSITIONAL_ONLY]
    places = [name for name in required if name not in parameters]
    if not places:
        if required:
            raise InputError(f"the function's argument '{required[0]}' is a parameter; none is left for the position")
        variable = variables_of(dimension)[0]
        return Call(function, (variable,), *_named(keywords), _note({"argument": variable}, dimension))
    others = {a.name for a in arguments} - set(places)
    # Beside a parameter, or a y with a default, a lone x may be the first coordinate.
    is_vague = len(places) == 1 and places[0] not in {*_RADII, *variables_of(dimension)}
    if dimension > 1 and is_vague and others & {*required, "y", "x2"}:
        raise InputError(f"the function's argument '{places[0]}' may be a coordinate or the radius; call the radius r")
    meaning = dict(zip(places, _variables(places, dimension), strict=True))
    positional = tuple(meaning.get(name, name) for name in required)
    return Call(function, positional, *_named(keywords), _note(meaning, dimension))


def _named(keywords: list[inspect.Parameter]) -> tuple[tuple[str, ...], dict[str, Any]]:
    return tuple(a.name for a in keywords), {a.name: a.default for a in keywords if a.default is not a.empty}


def _variables(places: list[str], dimension: int) -> list[str]:
    variables = variables_of(dimension)
    if set(places) <= set(variables):
        return places
    words = {name.lower().strip("_") for name in places}
    if len(places) == 1 and (dimension == 1 or not words & _ANGLES):
        return [variables[0]]
    if len(places) != dimension or words & (_RADII | _ANGLES):
        wanted = "x" if dimension == 1 else f"r, or the {dimension} Cartesian coordinates"
        raise InputError(
            f"the function takes ({', '.join(places)}). It must take {wanted}, and otherwise only names from "
            "'parameters'" + ("; angles are not variables" if words & _ANGLES else "")
        )
    order = places
    if len(words) == dimension and words <= set("xyz"):
        order = sorted(places, key=lambda name: name.lower().strip("_"))
    elif all(re.fullmatch(r"x_?[0-9]+", name) for name in places):
        order = sorted(places, key=lambda name: int(name.lstrip("x_")))
    return [variables[1 + order.index(name)] for name in places]


def _note(meaning: dict[str, str], dimension: int) -> str | None:
    usual = dict(zip("xyz", ("x1", "x2", "x3"), strict=True))
    if dimension == 1 or all(variable in (name, usual.get(name)) for name, variable in meaning.items()):
        return None
    read = (f"{name} as {'the radius r' if variable == 'r' else variable}" for name, variable in meaning.items())
    return f"certres read the function's {', '.join(read)}."
