"""The hints from which a spectral proof is run again. They say what to count, and hold no result."""

from dataclasses import dataclass
from typing import Any

from certres.errors import InputError
from certres.geometry.shapes import Box, Disc
from certres.spectral.counts import HIGHEST_DEGREE, LOWEST_DEGREE, Area, Count, Level, Patch, Piece
from certres.spectral.mesh import Mesh

_MOST_MESHES = 8
_MOST_ENTRIES = 50_000
_FARTHEST_SHEET = 10**6


@dataclass(frozen=True)
class Evidence:
    meshes: list[Mesh]
    areas: list[Area]
    pieces: list[Piece]
    discs: list[Count[Disc]]

    def counts(self) -> list[Count[Any]]:
        return [*(count for piece in self.pieces for count in piece.counts), *self.discs]

    def to_json(self) -> dict[str, Any]:
        used = sorted({count.patch.level.mesh for count in self.counts()})

        def written(count: Count[Any]) -> dict[str, Any]:
            (degree, mesh), disc, sheet = count.patch
            patch = {"degree": degree, "mesh": used.index(mesh), "patch": disc.to_json(), "sheet": sheet}
            return {"shape": count.shape.to_json(), **patch}

        return {
            "meshes": [self.meshes[number].cuts for number in used],
            "areas": [{"box": box.to_json(), "sheet": sheet} for box, sheet in self.areas],
            "pieces": [
                {"box": piece.box.to_json(), "sheet": piece.sheet, "counts": [written(one) for one in piece.counts]}
                for piece in self.pieces
            ],
            "discs": [written(one) for one in self.discs],
        }

    @classmethod
    def from_json(cls, data: object, dimension: int) -> "Evidence":
        """Raises InputError unless the shapes and sizes are as `to_json` makes them."""
        texts = _entries(data, "meshes", _MOST_MESHES)
        if not all(isinstance(text, str) for text in texts):
            raise InputError("the spectral evidence has a mesh that is not a string")
        farthest = _FARTHEST_SHEET if dimension == 2 else 0

        def area(entry: object) -> Area:
            box = Box.from_json(_field(entry, "box"))
            if not box.area:
                raise InputError("the spectral evidence has an empty box")
            return box, _integer(entry, "sheet", -farthest, farthest)

        def count(entry: object, kind: Any) -> Count[Any]:
            degree = _integer(entry, "degree", LOWEST_DEGREE, HIGHEST_DEGREE[dimension])
            level = Level(degree, _integer(entry, "mesh", 0, len(texts) - 1))
            disc = Disc.from_json(_field(entry, "patch"))
            if not disc.radius:
                raise InputError("the spectral evidence has an empty patch")
            patch = Patch(level, disc, _integer(entry, "sheet", -farthest, farthest))
            return Count(patch, kind.from_json(_field(entry, "shape")))

        return cls(
            [Mesh(dimension, text) for text in texts],
            [area(entry) for entry in _entries(data, "areas", _MOST_ENTRIES)],
            [
                Piece(*area(entry), tuple(count(one, Box) for one in _entries(entry, "counts", 2)))
                for entry in _entries(data, "pieces", _MOST_ENTRIES)
            ],
            [count(entry, Disc) for entry in _entries(data, "discs", _MOST_ENTRIES)],
        )


def _field(entry: object, key: str) -> Any:
    if not isinstance(entry, dict) or key not in entry:
        raise InputError(f'the spectral evidence lacks an entry "{key}"')
    return entry[key]


def _entries(entry: object, key: str, most: int) -> list[Any]:
    value = _field(entry, key)
    if not isinstance(value, list) or len(value) > most:
        raise InputError(f'"{key}" in the spectral evidence must be a list of at most {most:,} entries')
    return value


def _integer(entry: object, key: str, low: int, high: int) -> int:
    value = _field(entry, key)
    if type(value) is not int or not low <= value <= high:
        raise InputError(f'"{key}" in the spectral evidence must be an integer from {low} to {high}')
    return value
