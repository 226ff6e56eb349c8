"""Claims as JSON. docs/certificate.md describes the format."""

import json
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from certres.claims import Claims
from certres.input.problem import Problem, recorded_survey, region_of
from certres.kernel.arithmetic.exact import to_text
from certres.kernel.check.records import POLE, UNDECIDED, BoundStates, MarkedBox, Pole
from certres.work.garbage import uncollected

FORMAT = "certres-certificate"


@uncollected()
def to_document(claims: Claims) -> dict[str, Any]:
    texts: dict[tuple[int, int], str] = {}

    def side(number: Fraction) -> str:
        ratio = number.as_integer_ratio()
        return texts.get(ratio) or texts.setdefault(ratio, to_text(number))

    has_sheets, has_tiles = claims.has_sheets, claims.problem.variable == "wavenumber"
    document = {
        "format": FORMAT,
        "version": claims.version,
        "problem": claims.problem.to_dict(),
        **(layout_entries(claims.problem) if claims.version > 1 else {}),
        "complete": claims.complete,
        **({"bound_states": _bound_states_entry(claims.bound_states)} if claims.bound_states else {}),
        "assumptions": list(claims.assumptions),
        "notes": list(claims.notes),
        "poles": [pole_entry(pole, has_sheets) for pole in claims.poles],
        "boxes": [_box_entry(marked, has_sheets, has_tiles, side) for marked in claims.boxes],
        "evidence": json.loads(json.dumps(claims.evidence)),
    }
    if claims.version > 1 and (survey := recorded_survey(claims.problem)):
        document["survey"] = [mesh and mesh.to_json() for mesh in survey]
    return document


def layout_entries(problem: Problem) -> dict[str, str]:
    """What the discs and boxes are given in. It follows from the problem, and is stated for the reader."""
    side = region_of(problem).tiles.side
    is_scaled = problem.variable == "wavenumber" and side != 1
    return {"variable": problem.variable, **({"tile_side": to_text(side)} if is_scaled else {})}


@uncollected()
def to_json(claims: Claims) -> str:
    """One pole or box a line, so that certificates can be read and compared with line tools."""
    fields = []
    for key, value in to_document(claims).items():
        if key in ("poles", "boxes") and value:
            fields.append(f' "{key}": [\n  {_one_a_line(value)}\n ]')
        else:
            fields.append(f' "{key}": {json.dumps(value)}')
    return "{\n" + ",\n".join(fields) + "\n}\n"


def _one_a_line(entries: list[dict[str, Any]]) -> str:
    """Encoded in one call, which is far quicker. A quote within a string is escaped, so no string holds the joint."""
    start = "{" + json.dumps(next(iter(entries[0]))) + ": "
    return json.dumps(entries, check_circular=False)[1:-1].replace("}, " + start, "},\n  " + start)


def _bound_states_entry(claim: BoundStates) -> dict[str, Any]:
    return {
        "floor": to_text(claim.floor),
        **({} if claim.below is None else {"below": to_text(claim.below)}),
        "slope": to_text(claim.slope),
        "every_angular_momentum": claim.every_angular_momentum,
    }


def pole_entry(pole: Pole, has_sheets: bool) -> dict[str, Any]:
    re, im, radius = pole.disc.to_json()
    entry: dict[str, Any] = {"re": re, "im": im, "radius": radius, "multiplicity": pole.multiplicity}
    if has_sheets or pole.sheet:
        entry["sheet"] = pole.sheet
    if pole.angular_momentum is not None:
        entry["angular_momentum"] = pole.angular_momentum
    if pole.kind is not None:
        entry["kind"] = pole.kind
    return entry | {"crosses_edge": pole.crosses_edge, "method": pole.method}


def _box_entry(marked: MarkedBox, has_sheets: bool, has_tiles: bool, side: Callable[[Fraction], str]) -> dict[str, Any]:
    box = marked.box
    entry: dict[str, Any] = {
        **({"tile": marked.tile} if has_tiles else {}),
        "re": [side(box.left), side(box.right)],
        "im": [side(box.low), side(box.high)],
    }
    if has_sheets:
        entry["sheet"] = marked.sheet
    entry["status"] = marked.status
    if marked.status == UNDECIDED:
        entry["reason"] = marked.reason
        if marked.detail:
            entry["detail"] = marked.detail
        return entry
    if marked.status == POLE:
        entry["count"] = marked.pole_count
    entry["method"] = marked.method
    entry["figures"] = dict(marked.figures or {})
    return entry
