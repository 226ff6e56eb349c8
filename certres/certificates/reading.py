"""Claims from JSON that may be damaged or hostile. The kernel checks their form, and `verify` their truth."""

import json
import os
from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial
from typing import Any, TypeVar

from certres.certificates.writing import FORMAT, layout_entries
from certres.claims import VERSION, Claims
from certres.input.files.text import quoted, read_text, reading
from certres.input.problem import question_of, surveyed_problem
from certres.input.problem.normal_form import beyond_version_1
from certres.kernel.arithmetic.exact import from_text
from certres.kernel.check.form import require_bound_states, require_form
from certres.kernel.check.records import FREE, POLE, UNDECIDED, BoundStates, MarkedBox, Pole
from certres.kernel.coefficients.mesh import Mesh
from certres.kernel.errors import InputError
from certres.kernel.geometry.shapes import Box, Disc
from certres.kernel.geometry.tiling import Tiles
from certres.work.garbage import uncollected

Entry = TypeVar("Entry")

_TYPE_NAMES = {int: "a whole number", str: "a string", bool: "true or false", list: "a list", dict: "an object"}
_TOP_KEYS = {"format", "version", "problem", "complete", "assumptions", "notes", "poles", "boxes", "evidence"}
_POLE_KEYS = {"re", "im", "radius", "multiplicity", "sheet", "angular_momentum", "kind", "crosses_edge", "method"}
_PLACE_KEYS = {"tile", "re", "im", "sheet", "status"}
_BOX_KEYS = {
    FREE: _PLACE_KEYS | {"method", "figures"},
    POLE: _PLACE_KEYS | {"method", "figures", "count"},
    UNDECIDED: _PLACE_KEYS | {"reason", "detail"},
}
_ABSURD_VERSION = 10**6
_REQUIRED = object()


def is_certificate(path: str) -> bool:
    """Whether the file is JSON and not TOML. A pipe can be read only once, so it is judged by its name."""
    return read_text(path).lstrip().startswith("{") if os.path.isfile(path) else path.lower().endswith(".json")


@uncollected()
def read_claims(path: str | os.PathLike[str]) -> Claims:
    text = read_text(path)
    with reading(os.fspath(path)):
        return from_document(_parse(text))


def _parse(text: str) -> object:
    if not text.lstrip().startswith("{"):
        cause = "it is not a JSON object" if text.strip() else "the file is empty"
        raise InputError(f"not a certificate: {cause}. `certres certify PROBLEM -o FILE` makes one")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_constant=_refuse_constant)
    except json.JSONDecodeError as error:
        raise InputError(f"the certificate is cut short or damaged at line {error.lineno} ({error.msg})") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("the certificate is damaged: it is nested too deeply or holds an overlong integer") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    # With a repeated key, a person and a program could read different claims.
    entry = dict(pairs)
    if len(entry) != len(pairs):
        raise InputError("the certificate is damaged: an object gives one key twice")
    return entry


def _refuse_constant(name: str) -> None:
    raise InputError(f"the certificate is damaged: {name} is not a JSON value")


def from_document(document: object) -> Claims:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'not a certificate: it lacks "format": "{FORMAT}"')
    if not 1 <= (version := _field(document, "version", int)) < _ABSURD_VERSION:
        raise InputError('"version" is out of range')
    if version > VERSION:
        raise InputError(f"the certificate has format version {version}, newer than {VERSION}; upgrade certres")
    _check_keys(document, _TOP_KEYS | {"survey", "variable", "tile_side", "bound_states"} if version > 1 else _TOP_KEYS)
    survey = tuple(None if mesh is None else Mesh.from_json(mesh) for mesh in _field(document, "survey", list, []))
    try:
        problem = surveyed_problem(_field(document, "problem", dict), survey, version)
    except InputError as error:
        raise InputError(f"in its problem, {error}") from None
    if version == 1 and (novelty := beyond_version_1(problem.to_dict())):
        raise InputError(f"its problem has {novelty}, which needs format version 2")
    if problem.region is None:
        raise InputError("its problem has no region")
    stated = {"variable": "wavenumber"} | {key: document[key] for key in ("variable", "tile_side") if key in document}
    if stated != layout_entries(problem):
        raise InputError('"variable" and "tile_side" must be those that its problem has')
    strips = problem.region.tiles if problem.variable == "energy" else None
    unnamed_sheet = _REQUIRED if problem.surface.has_sheets else 0
    claims = Claims(
        problem,
        _entries(document, "poles", "pole", partial(_pole, unnamed_sheet=unnamed_sheet)),
        _entries(
            document, "boxes", "box", partial(_box, unnamed_sheet=unnamed_sheet, strips=strips, number=cache(from_text))
        ),
        _field(document, "complete", bool),
        _sentences(document, "assumptions"),
        _sentences(document, "notes"),
        _field(document, "evidence", dict, {}),
        version,
        _bound_states(_field(document, "bound_states", dict)) if "bound_states" in document else None,
    )
    require_form(question_of(problem), claims.answer)
    return claims


def _field(entry: dict[str, Any], key: str, kind: type, default: Any = _REQUIRED) -> Any:
    value = entry.get(key, default)
    if type(value) is kind or (value is default and default is not _REQUIRED):
        return value
    raise InputError(f'"{key}" is missing' if value is _REQUIRED else f'"{key}" must be {_TYPE_NAMES[kind]}')


def _check_keys(entry: dict[str, Any], known: set[str]) -> None:
    if not entry.keys() <= known:
        raise InputError(f"the key {quoted(next(key for key in entry if key not in known))} does not belong here")


def _sentences(document: dict[str, Any], key: str) -> tuple[str, ...]:
    sentences = _field(document, key, list, [])
    if not all(isinstance(sentence, str) for sentence in sentences):
        raise InputError(f'"{key}" must be a list of strings')
    return tuple(sentences)


def _entries(
    document: dict[str, Any], key: str, noun: str, read: Callable[[dict[str, Any]], Entry]
) -> tuple[Entry, ...]:
    entries = []
    for position, entry in enumerate(_field(document, key, list), 1):
        try:
            if not isinstance(entry, dict):
                raise InputError("it must be an object")
            entries.append(read(entry))
        except InputError as error:
            raise InputError(f"{noun} {position}: {error}") from None
    return tuple(entries)


def _bound_states(entry: dict[str, Any]) -> BoundStates:
    try:
        _check_keys(entry, {"floor", "below", "slope", "every_angular_momentum"})
        floor, slope = (from_text(_field(entry, key, str)) for key in ("floor", "slope"))
        below = from_text(_field(entry, "below", str)) if "below" in entry else None
        claim = BoundStates(floor, below, slope, _field(entry, "every_angular_momentum", bool))
    except InputError as error:
        raise InputError(f'"bound_states": {error}') from None
    require_bound_states(claim)
    return claim


def _pole(entry: dict[str, Any], unnamed_sheet: object) -> Pole:
    _check_keys(entry, _POLE_KEYS)
    return Pole(
        Disc(*(from_text(_field(entry, key, str)) for key in ("re", "im", "radius"))),
        _field(entry, "multiplicity", int),
        _field(entry, "method", str, ""),
        _field(entry, "kind", str, None),
        _field(entry, "sheet", int, unnamed_sheet),
        _field(entry, "angular_momentum", int, None),
        _field(entry, "crosses_edge", bool, False),
    )


def _box(
    entry: dict[str, Any], unnamed_sheet: object, strips: Tiles | None, number: Callable[[str], Fraction]
) -> MarkedBox:
    status = _field(entry, "status", str)
    if status not in _BOX_KEYS:
        raise InputError(f'"status" must be one of {", ".join(_BOX_KEYS)}')
    _check_keys(entry, _BOX_KEYS[status])
    re, im = _field(entry, "re", list), _field(entry, "im", list)
    if len(re) != 2 or len(im) != 2 or not all(isinstance(side, str) for side in re + im):
        raise InputError('"re" and "im" must each be two numbers in strings')
    box = Box(*map(number, re + im))
    # A box in energy names no tile. If it lies across a cut, any number will be found wrong.
    tile = _field(entry, "tile", int) if strips is None else strips.holding(box) or 1
    sheet = _field(entry, "sheet", int, unnamed_sheet)
    if status == UNDECIDED:
        reason, detail = _field(entry, "reason", str), _field(entry, "detail", str, "")
        return MarkedBox(box, tile, sheet, status, reason=reason, detail=detail)
    count = _field(entry, "count", int) if status == POLE else 0
    return MarkedBox(box, tile, sheet, status, count, _field(entry, "method", str), _field(entry, "figures", dict, {}))
