"""Changing some keywords of a problem, and keeping the rest."""

from collections.abc import Mapping, Sequence
from typing import Any

from certres.input.files.text import quoted
from certres.input.problem import keys, scalars
from certres.input.problem.imaginary import respelled
from certres.input.problem.keywords import KEYWORDS, with_sides
from certres.input.problem.normal_form import Data, parameter_texts
from certres.input.problem.scope import Scope
from certres.input.problem.units_input import changed_units
from certres.kernel.arithmetic.exact import from_text
from certres.kernel.errors import InputError
from certres.kernel.formula.names import CONSTANTS
from certres.kernel.formula.parser import names_in

_INPUTS = {"expression", "pieces", "table"}  # the keys that notes are about


def changed(data: Data, changes: Data) -> tuple[Data, Data]:
    """All the keywords of a normal form after the changes, and those among them that are changed or removed."""
    keys.section(changes, KEYWORDS, "the changes")
    if "boundary" in changes:
        changes = dict.fromkeys(keys.BOUNDARY) | with_sides(changes)
    if "potential" in changes:
        changes["expression"] = changes.pop("potential")
    flat = {key: value for key, value in data.items() if key in keys.TOP}
    flat |= data["potential"] | data.get("boundary", {}) | data.get("region", {})
    for key in _displaced(changes):
        flat.pop(key, None)
    if isinstance(changes.get("parameters"), Mapping):
        if not changes.keys() & {*keys.POTENTIAL, *keys.MEDIA}:
            _require_parameters(changes["parameters"], data.get("parameters", {}))
        changes["parameters"] = data.get("parameters", {}) | dict(changes["parameters"])
    if changes.get("units") is not None:
        changes["units"] = changed_units(data.get("units", {}), changes["units"])
    return {key: value for key, value in (flat | changes).items() if value is not None}, changes


def only_values(data: Data, changes: Data) -> Data | None:
    """The new parameters in normal form, if only their texts change, as in a sweep. Then the rest is normal still."""
    new = changes.get("parameters")
    if changes.keys() != {"parameters"} or not isinstance(new, dict) or new.keys() != data.get("parameters", {}).keys():
        return None
    texts = [end for value in new.values() for end in (value if type(value) is list else [value])]
    if not texts or not all(type(text) is str for text in texts):
        return None
    return parameter_texts(respelled({"parameters": new}, is_stored=False)["parameters"])


def kept_notes(data: Data, notes: Sequence[str], flat: Data, changes: Data) -> list[str]:
    """The notes on what is kept. Raises InputError unless that means what it meant."""
    unchanged = {key: value for key, value in flat.items() if key not in changes}
    if "lipschitz" in data["potential"] and "table" in unchanged and changes.get("expression") is None:
        xs = unchanged["table"]["x"]
        for key in keys.EXTENTS:
            if changes.get(key) is not None and not _is_span(key, changes[key], xs[0], xs[-1]):
                raise InputError(
                    f"a black box is known only by its samples on [{xs[0]}, {xs[-1]}]; for another {key}, "
                    "give the function again, with its 'lipschitz' and 'evaluation_error'"
                )
    if keys.CUT_NOTE in notes and "pieces" in unchanged and any(key in changes for key in keys.EXTENTS):
        raise InputError("the spline or Piecewise was stored as pieces; for another support, give it again")
    old = data.get("parameters", {})
    new = changes.get("parameters", old) or {}
    if isinstance(new, Mapping) and (clashes := (old.keys() ^ new.keys()) & CONSTANTS.keys()):
        kept: list[Any] = [{key: value for key, value in unchanged.items() if key != "units"}]
        kept += [value for name, value in old.items() if new.get(name) == value]
        if used := sorted(clashes & _names_within(kept)):
            raise InputError(
                f"'{used[0]}' would change between a constant and a parameter in the formulas that are kept; "
                "give them again, or choose another name"
            )
    is_same_input = not changes.keys() & _INPUTS and unchanged.keys() & _INPUTS
    subjects = {*unchanged, *[None] * bool(is_same_input)}
    return [note for note in notes if keys.subject_of(note) in subjects]


def _require_parameters(names: Mapping[str, Any], known: Data) -> None:
    for name in names:
        if name not in known:
            advice = f"did you mean '{keys.nearest(name, known)}'?" if known else "it has no [parameters]"
            raise InputError(f"the problem has no parameter {quoted(name)}; {advice}")


def _is_span(key: str, extent: Any, left: str, right: str) -> bool:
    ends = scalars.pair(extent if key == "support" else [0, extent], key)
    return [Scope({}, ()).place(end, key).exact() for end in ends if "inf" not in end] == [
        *map(from_text, (left, right))
    ]


def _names_within(value: Any) -> set[str]:
    if isinstance(value, dict):
        return _names_within([entry for key, entry in value.items() if key != "table"])
    if isinstance(value, list):
        return set().union(*map(_names_within, value))
    return names_in(value) if isinstance(value, str) else set()


def _displaced(changes: Data) -> list[str]:
    """The old keys that would contradict the changes."""
    given = {key for key, value in changes.items() if value is not None}
    alternatives: list[list[tuple[str, ...]]] = [
        list(keys.FORMS.values()),
        [(key,) for key in keys.EXTENTS],
        [("re", "im"), ("tiles",), ("energy", "width", "flipped")],
        [("sheets",), ("energy",)],
        [("mass", "hbar"), ("kinetic",)],
        [("mass", "hbar", "kinetic", "weight"), ("index", "field")],
        [("angular_momenta",), ("channel_momenta",)],
        [("interpolation",), ("ends",)] if changes.get("interpolation") == "linear" else [],
    ]
    return [
        key
        for groups in alternatives
        if any(given.intersection(group) for group in groups)
        for group in groups
        if not given.intersection(group)
        for key in group
    ]
