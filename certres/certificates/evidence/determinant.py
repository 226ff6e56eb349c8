"""The determinant method's evidence as JSON."""

from fractions import Fraction
from itertools import groupby
from typing import Any

from certres.certificates.evidence.reader import Reader, write_areas
from certres.kernel.arithmetic.exact import MOST_BITS, from_text, to_text
from certres.kernel.coefficients.mesh import Mesh
from certres.kernel.determinant.completeness import METHOD
from certres.kernel.determinant.evidence import CellEvidence, DeterminantEvidence, PatchEvidence, WaveEvidence
from certres.kernel.determinant.partial_waves import MOST_PARTIAL_WAVES, Survey
from certres.kernel.ends.series import MOST_TERMS
from certres.kernel.errors import InputError
from certres.kernel.geometry.region import Area
from certres.kernel.geometry.shapes import Box, Disc
from certres.kernel.plan import MOST_STEPS, Effort, Record, Route, Zone

READ = Reader(METHOD)
_SIDES = "left", "right"
_LARGEST = 10**100
_MOST_ANSWERS = 20_000_000
_MOST_PLACES = 1000
_MOST_LEGS = 100_000
_FARTHEST_SHEET = 10**100


def write_determinant(evidence: DeterminantEvidence) -> dict[str, Any]:
    """Patches share meshes, so those stand once, and are named by their places in the list."""
    meshes: dict[Mesh, int] = {}

    def named(used: tuple[Mesh, ...]) -> list[int]:
        return [meshes.setdefault(mesh, len(meshes)) for mesh in used]

    def patch_entry(patch: PatchEvidence) -> dict[str, Any]:
        record = patch.record
        return _without_empty(
            domain=patch.domain.to_json(),
            bits=list(patch.bits),
            rough=record.is_rough,
            folded=record.is_folded,
            meshes=named(record.meshes),
            counts=[[count, len(list(run))] for count, run in groupby(record.counts)],
            shares=_texts(record.shares),
            routes=list(map(_route_entry, record.routes)),
            zones=_without_empty(**dict(zip(_SIDES, map(_zone_entry, record.zones), strict=True))),
            cells=list(map(_cell_entry, patch.cells)),
            cleared=write_areas(list(patch.cleared)),
        )

    survey = evidence.survey
    waves = [
        _without_empty(cleared=write_areas(list(wave.cleared)), patches=list(map(patch_entry, wave.patches)))
        for wave in evidence.waves
    ]
    return {
        "areas": write_areas(list(evidence.areas)),
        "survey": _without_empty(
            witnesses=_texts(survey.witnesses),
            meshes=named(survey.meshes),
            first_free=survey.first_free,
            reflects=survey.reflects,
        ),
        "waves": waves,
        "meshes": [mesh.to_json() for mesh in meshes],
    }


def _without_empty(**entries: Any) -> dict[str, Any]:
    return {key: value for key, value in entries.items() if value}


def _texts(numbers: tuple[Fraction, ...]) -> list[str]:
    return list(map(to_text, numbers))


def _route_entry(route: Route) -> dict[str, Any]:
    lengths = {"origin": to_text(route.origin), "apex": to_text(route.apex), "step": to_text(route.step)}
    legs = {"extra_bits": list(route.extra_bits), "perturbed": route.perturbed}
    ways = {key: value for key, value in (("split", route.is_split), ("terms", route.terms)) if value}
    return {**lengths, "direction": _texts(route.direction), **legs, **ways}


def _zone_entry(zone: Zone | None) -> dict[str, Any] | None:
    if zone is None:
        return None
    return {"ceiling": to_text(zone.ceiling), "places": _texts(zone.places), "guard": zone.guard} | _without_empty(
        uneven=zone.is_uneven
    )


def _cell_entry(cell: CellEvidence) -> dict[str, Any]:
    contours = [{"disc": disc.to_json(), "box": box.to_json()} for disc, box in cell.contours]
    zeros = [disc.to_json() for disc in cell.zeros]
    bits = cell.effort.bits if cell.effort.bits < MOST_BITS else None
    legs = {side: list(own) for side, own in zip(_SIDES, cell.effort.legs, strict=True) if own is not None}
    return _without_empty(
        disc=cell.disc.to_json(), sheet=cell.sheet, bits=bits, legs=legs, zeros=zeros, contours=contours
    )


def read_determinant(data: object) -> DeterminantEvidence:
    """Raises InputError for anything malformed."""
    meshes = [Mesh.from_json(mesh) for mesh in READ.entry(data, "meshes", list)]
    room = _MOST_ANSWERS

    def named(holder: object) -> tuple[Mesh, ...]:
        numbers = _listed(holder, "meshes")
        if not all(type(number) is int and 0 <= number < len(meshes) for number in numbers):
            raise InputError("the determinant method's evidence names a mesh that it does not list")
        return tuple(meshes[number] for number in numbers)

    def counts(holder: object) -> tuple[int, ...]:
        nonlocal room
        runs = _listed(holder, "counts")
        for run in runs:
            is_pair = type(run) is list and len(run) == 2 and all(type(number) is int for number in run)
            if not (is_pair and 0 <= run[0] <= MOST_STEPS and 0 < run[1] <= room):
                raise InputError("the determinant method's evidence has no valid 'counts'")
            room -= run[1]
        return tuple(count for count, times in runs for _ in range(times))

    def patch(entry: Any) -> PatchEvidence:
        routes = tuple(map(_route, _listed(entry, "routes")))
        answers = named(entry), counts(entry), _numbers(entry, "shares"), routes
        left, right = (_zone(READ.entry({"zones": {}} | entry, "zones", dict).get(side)) for side in _SIDES)
        record = Record(entry.get("rough") is True, *answers, (left, right), entry.get("folded") is True)
        cells = tuple(read_cell(cell, "contours") for cell in _listed(entry, "cells"))
        return PatchEvidence(read_disc(entry, "domain"), read_bits(entry), record, cells, read_areas(entry, "cleared"))

    survey = READ.entry(data, "survey", dict)
    first_free = READ.integer({"first_free": 0} | survey, "first_free", 0, MOST_PARTIAL_WAVES)
    waves = tuple(
        WaveEvidence(read_areas(wave, "cleared"), tuple(map(patch, _listed(wave, "patches"))))
        for wave in READ.entry(data, "waves", list)
    )
    areas = read_areas(data, "areas")
    reflects = READ.entry({"reflects": False} | survey, "reflects", bool)
    return DeterminantEvidence(areas, Survey(_numbers(survey, "witnesses"), named(survey), first_free, reflects), waves)


def read_bits(patch: object) -> tuple[int, ...]:
    precisions = READ.entry(patch, "bits", list)
    if len(precisions) > 2 or not all(type(bits) is int and 1 <= bits <= MOST_BITS for bits in precisions):
        raise InputError(f"the evidence must give a patch one or two precisions of 1 to {MOST_BITS} bits")
    return tuple(precisions)


def read_cell(cell: Any, contours_key: str) -> CellEvidence:
    zeros = tuple(read_disc({"zeros": disc}, "zeros") for disc in _listed(cell, "zeros"))
    contours = tuple(
        (read_disc(contour, "disc"), Box.from_json(READ.entry(contour, "box", list)))
        for contour in _listed(cell, contours_key)
    )
    return CellEvidence(read_disc(cell, "disc"), _sheet(cell), zeros, contours, _effort(cell))


def _effort(cell: dict[str, Any]) -> Effort:
    sides = READ.entry({"legs": {}} | cell, "legs", dict)
    left, right = (tuple(READ.entries(sides, side, _MOST_LEGS)) if side in sides else None for side in _SIDES)
    if not all(type(bits) is int and 1 <= bits <= MOST_BITS for legs in (left, right) for bits in legs or ()):
        raise InputError(f"the evidence must give each leg of a cell a precision of 1 to {MOST_BITS} bits")
    return Effort(READ.integer({"bits": MOST_BITS} | cell, "bits", 1, MOST_BITS), (left, right))


def read_areas(holder: object, key: str) -> tuple[Area, ...]:
    return tuple((Box.from_json(READ.entry(area, "box", list)), _sheet(area)) for area in _listed(holder, key))


def read_disc(holder: object, key: str) -> Disc:
    disc = Disc.from_json(READ.entry(holder, key, list))
    if not (disc.radius > 0 and max(abs(disc.re), abs(disc.im), disc.radius) < _LARGEST):
        raise InputError("the determinant method's evidence has a disc of impossible size")
    return disc


def _sheet(holder: dict[str, Any]) -> int:
    return READ.integer({"sheet": 0} | holder, "sheet", -_FARTHEST_SHEET, _FARTHEST_SHEET)


def _listed(holder: object, key: str) -> list[Any]:
    """An empty list may be left out."""
    return [] if isinstance(holder, dict) and key not in holder else READ.entry(holder, key, list)


def _numbers(holder: object, key: str) -> tuple[Fraction, ...]:
    numbers = tuple(map(from_text, _listed(holder, key)))
    if len(numbers) > _MOST_PLACES or any(abs(number) > _LARGEST for number in numbers):
        raise InputError(f"the determinant method's evidence has no valid '{key}': it is too large")
    return numbers


def _zone(entry: object) -> Zone | None:
    if entry is None:
        return None
    (ceiling,) = _numbers({"ceiling": [READ.entry(entry, "ceiling", str)]}, "ceiling")
    return Zone(
        ceiling,
        _numbers(entry, "places"),
        READ.integer(entry, "guard", 0, _MOST_PLACES),
        isinstance(entry, dict) and entry.get("uneven") is True,
    )


def _route(entry: Any) -> Route:
    lengths = [READ.entry(entry, key, str) for key in ("origin", "apex", "step")]
    (origin, apex, step), direction = _numbers({"route": lengths}, "route"), _numbers(entry, "direction")
    extra_bits = READ.entries(entry, "extra_bits", _MOST_LEGS)
    if len(direction) != 2 or not all(type(bits) is int and abs(bits) <= MOST_BITS for bits in extra_bits):
        raise InputError("the determinant method's evidence has a route without a valid 'direction' or 'extra_bits'")
    perturbed = READ.integer(entry, "perturbed", 0, _MOST_LEGS)
    ways = entry.get("split") is True, READ.integer({"terms": 0} | entry, "terms", 0, MOST_TERMS)
    return Route(origin, apex, (direction[0], direction[1]), step, tuple(extra_bits), perturbed, *ways)
