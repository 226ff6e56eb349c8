"""The [boundary] of a problem."""

from collections.abc import Mapping
from typing import Any

from certres.input.closures import SIDES
from certres.input.problem import keys, scalars
from certres.input.problem.scope import Scope
from certres.kernel.closures import Condition
from certres.kernel.errors import InputError
from certres.kernel.formula import constant

_NAMED = ("outgoing", "dirichlet", "neumann")


def normal_boundary(raw: object) -> dict[str, Any]:
    """Each side's name or {"robin": h}. An outgoing side is left out."""
    sides = {side: _side(value, side) for side, value in keys.section(raw, keys.BOUNDARY, "[boundary]").items()}
    return {side: value for side, value in sides.items() if value != "outgoing"}


def _side(value: object, side: str) -> str | dict[str, str]:
    what = f"the {side} boundary"
    if isinstance(value, str) and value.strip().lower().startswith("robin"):
        if not (h := value.partition("=")[2].strip()):
            raise InputError(f"{what} needs the h of u' = h u: {{robin = h}}, or robin=H on the command line")
        value = {"robin": h}
    if not isinstance(value, Mapping):
        return keys.choice(value, (*_NAMED, "robin"), what)
    given = keys.section(value, ("robin",), what)
    keys.require_keys(given, ("robin",), what)
    return {"robin": scalars.text(given["robin"], f"the h of {what}")}


def condition_text(given: str | dict[str, str]) -> str:
    if isinstance(given, str):
        return "u = 0" if given == "dirichlet" else "u' = 0"
    return f"u' = ({given['robin']}) u"


def conditions_of(given: Mapping[str, Any], scope: Scope) -> list[Condition | None]:
    def condition(side: str) -> Condition:
        if isinstance(value := given[side], str):
            return Condition(None if value == "dirichlet" else constant(0))
        return Condition(scope.value(value["robin"], f"the h of the {side} boundary"))

    return [condition(side) if side in given else None for side in SIDES]
