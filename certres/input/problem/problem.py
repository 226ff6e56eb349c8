"""The Problem: a potential, a region and settings."""

from __future__ import annotations

import copy
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from certres.input.definedness import require_defined_throughout
from certres.input.files.text import quoted, reading
from certres.input.files.toml import read_toml
from certres.input.problem import keys
from certres.input.problem.assumptions import assumptions
from certres.input.problem.changes import changed, kept_notes, only_values
from certres.input.problem.imaginary import respelled
from certres.input.problem.keywords import KEYWORDS, nested, with_sides
from certres.input.problem.media_input import Media
from certres.input.problem.normal_form import Data, normalise, settings
from certres.input.problem.potential_input import build_operator
from certres.input.problem.region_input import build_region, build_surface
from certres.input.problem.scope import Scope, require_plain_names, variables_of
from certres.input.problem.settings_input import require_fitting_settings
from certres.input.problem.thresholds import Thresholds, with_thresholds
from certres.input.problem.units_input import Units, require_stored_values, units_of
from certres.input.survey import PieceExaminer, SurveyRecord
from certres.kernel.arithmetic.lock import one_at_a_time
from certres.kernel.coefficients.field import Field
from certres.kernel.coefficients.profile import Profile
from certres.kernel.deadline import unhurried
from certres.kernel.formula import Formula
from certres.kernel.geometry.region import Region
from certres.kernel.operator import Entries, Operator
from certres.kernel.surface import Surface
from certres.work.garbage import uncollected

_SETTINGS = {"digits", "method", "angular_momenta", *keys.REGION}


@one_at_a_time
class Problem:
    """An equation -div(kinetic grad u) + V u = E weight u, and a region of wavenumbers or energies. It is immutable.

    The keywords are the keys of a problem file (docs/problem-file.md). `potential` is a formula, a number, a Python
    function or a matrix of them. A float means the decimal that Python prints for it.

    >>> Problem("-10*exp(-(3*x)^2)", support=(-1, 1), re=(-21, 21), im=(-8, 2.5)).digits
    15
    """

    __slots__ = (
        "_data",
        "_kinetic",
        "_notes",
        "_operator",
        "_references",
        "_region",
        "_region_notes",
        "_surface",
        "_survey",
        "_thresholds",
    )

    def __init__(
        self,
        potential: Any = None,
        *,
        support: Sequence[Any] | None = None,
        radius: Any = None,
        side: Any = None,
        breaks: Any = None,
        values: Any = None,
        pieces: Sequence[Any] | None = None,
        table: Any = None,
        interpolation: str | None = None,
        ends: str | None = None,
        spikes: Sequence[Any] | None = None,
        error: Any = None,
        lipschitz: Any = None,
        evaluation_error: Any = None,
        samples: int | None = None,
        left: Any = None,
        right: Any = None,
        boundary: Mapping[str, Any] | None = None,
        re: Sequence[Any] | None = None,
        im: Sequence[Any] | None = None,
        tiles: int | None = None,
        sheets: Sequence[int] | None = None,
        energy: Sequence[Any] | None = None,
        width: Sequence[Any] | None = None,
        flipped: Sequence[int] | None = None,
        thresholds: Sequence[Any] | None = None,
        dimension: int = 1,
        digits: int = 15,
        method: str = "auto",
        angular_momenta: Sequence[int] | None = None,
        parameters: Mapping[str, Any] | None = None,
        mass: Any = None,
        hbar: Any = None,
        kinetic: Any = None,
        weight: Any = None,
        index: Any = None,
        field: str | None = None,
        channel_momenta: Sequence[int] | None = None,
        units: Mapping[str, Any] | None = None,
    ) -> None:
        given = {key: value for key, value in locals().items() if key in KEYWORDS}
        self._read_keywords(with_sides(given | {"expression": given.pop("potential")}), [])

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Problem:
        """Read a problem file. A table's path is relative to it."""
        raw = read_toml(path)
        with reading(os.fspath(path)):
            return cls._of(raw, Path(path).parent)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Problem:
        """From data in the shape of a problem file. It never opens a file, so a table must be inline."""
        return cls._of(data, None)

    def to_dict(self) -> dict[str, Any]:
        """Self-contained JSON data, with every real number as an exact string."""
        return _copied(self._data)

    def replace(self, **changes: Any) -> Problem:
        """A copy with other values for some keywords. None removes one; `parameters` and `units` are merged."""
        flat, changes = changed(self._data, changes)
        problem = copy.copy(self)
        if (parameters := only_values(self._data, changes)) is not None:
            problem._build(self._data | {"parameters": parameters}, self._notes)
            return problem
        if not changes.keys() <= _SETTINGS or ("channel_momenta" in self._data and "channel_momenta" not in flat):
            problem._read_keywords(flat, kept_notes(self._data, self._notes, flat, changes))
            return problem
        kept = {key: value for key, value in self._data.items() if key not in (*_SETTINGS, "region")}
        problem._data = settings(nested(flat)) | kept
        problem._lay_out(self._scope())
        return problem

    @property
    def dimension(self) -> int:
        return self._data["dimension"]

    @property
    def digits(self) -> int:
        return self._data["digits"]

    @property
    def method(self) -> str:
        return self._data["method"]

    @property
    def angular_momenta(self) -> tuple[int, ...] | None:
        return tuple(self._data["angular_momenta"]) if "angular_momenta" in self._data else None

    @property
    def parameters(self) -> dict[str, str | list[str]]:
        """Each parameter as exact text, or the two ends of its interval."""
        return copy.deepcopy(self._data.get("parameters", {}))

    @property
    def kinetic(self) -> Formula:
        """With one threshold t, the energy is t + kinetic * z^2."""
        return self._kinetic

    @property
    def units(self) -> Units | None:
        return units_of(self._data)

    @property
    def thresholds(self) -> Thresholds:
        """The limits of V at the open ends, and the energy from which q is measured."""
        return self._thresholds

    @property
    def variable(self) -> str:
        """What the region, the discs and the boxes are given in: wavenumber or energy."""
        return self._surface.variable

    @property
    def region(self) -> Region | None:
        return self._region

    @property
    def assumptions(self) -> list[str]:
        return assumptions(self._data, self._operator)

    @property
    def notes(self) -> list[str]:
        """How a table's columns, a function's arguments or a thin region were read. They are no part of `to_dict`."""
        return [*self._notes, *self._region_notes]

    @property
    def profile(self) -> Profile | None:
        """q = (V - threshold) / kinetic, if it is a scalar function of x (dimension 1) or of r."""
        return self._operator.profile

    @property
    def channels(self) -> Entries | None:
        """The entries of a matrix potential, all cut at the same places."""
        return self._operator.entries if self._operator.channels > 1 else None

    def field(self) -> Field:
        """q = V / kinetic as a function of x1, x2, ..., for dimension 2 and up."""
        return self._operator.field()

    @property
    def operator(self) -> Operator:
        """The operator as the kernel takes it."""
        return self._operator

    @property
    def surface(self) -> Surface:
        """Where the poles lie: the variable, its sheets and its symmetry."""
        return self._surface

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self._data == other._data

    def __hash__(self) -> int:
        return hash((self.dimension, self.digits, self.method, self._region))

    def __repr__(self) -> str:
        flat = self._data["potential"] | self._data.get("region", {}) | self._data
        shown = [f"{key}={quoted(flat[key], 80)}" for key in flat if key not in ("potential", "region")]
        return f"Problem({', '.join(shown).replace('expression=', '', 1)})"

    @classmethod
    def _of(cls, raw: object, folder: Path | None, recorded: SurveyRecord = (), is_version_1: bool = False) -> Problem:
        problem = cls.__new__(cls)
        problem._build(normalise(raw, folder, notes := list[str]()), notes, recorded, is_version_1)
        return problem

    def _read_keywords(self, given: Data, notes: list[str]) -> None:
        # Functions are traced and compared in floating point, which reading a certificate must not load.
        from certres.input.problem.functions import Functions

        functions = Functions({key: value for key, value in given.items() if value is not None}, notes)
        self._build(normalise(nested(functions.as_data()), Path(), notes), notes)
        functions.require_agreement(self._data, self._scope())

    @unhurried()
    @uncollected()
    def _build(self, data: Data, notes: Sequence[str], recorded: SurveyRecord = (), is_version_1: bool = False) -> None:
        """From a normal form. A stored one of version 1 is spared the guards that protect no proof."""
        self._data, self._notes = data, tuple(dict.fromkeys(notes))
        if not is_version_1:
            require_plain_names(data.get("parameters", ()))
        scope = self._scope(is_version_1)
        survey = PieceExaminer(recorded)
        media = Media(data, scope, survey)
        operator = build_operator(data, scope, media, survey)
        if not is_version_1 and scope.intervals:
            require_defined_throughout(operator, scope.uncertain_constants, scope.intervals)
        self._survey, self._kinetic, self._references = survey.record(), media.kinetic, media.references
        self._operator, self._thresholds = with_thresholds(operator, data.get("thresholds"), scope, media)
        self._lay_out(scope)

    def _lay_out(self, scope: Scope) -> None:
        given = self._data.get("region", {})
        self._surface = build_surface(given, self._operator, self._thresholds)
        self._region, self._region_notes = build_region(given, scope, self._surface)
        require_fitting_settings(self._data, self._operator, self._surface)

    def _scope(self, is_version_1: bool = False) -> Scope:
        return Scope(self._data.get("parameters", {}), variables_of(self.dimension), is_version_1)


def describes_waves(problem: Problem) -> bool:
    """Whether E is taken for the square of a frequency: with an index or a weight, or in a medium with no potential."""
    return bool(problem._data.keys() & {"index", "weight"} or not problem._data["potential"]) and not problem.units


def references_of(problem: Problem) -> dict[str, Formula]:
    """For each coefficient that is given as a table, the value by which the operator's medium divides it."""
    return problem._references


def recorded_survey(problem: Problem) -> SurveyRecord:
    """The meshes with which `surveyed_problem` reads the same problem without planning."""
    return problem._survey


def surveyed_problem(data: Mapping[str, Any], survey: SurveyRecord, version: int) -> Problem:
    """A certificate's problem. One of version 1 means what the release read, whatever else may have been meant."""
    require_stored_values(data)
    stored = respelled(data, is_stored=True, is_version_1=True) if version == 1 else data
    return Problem._of(stored, None, survey, is_version_1=version == 1)


def _copied(data: Any) -> Any:
    """A deep copy of JSON data, in one step for a long list of texts."""
    if isinstance(data, dict):
        return {key: _copied(value) for key, value in data.items()}
    if isinstance(data, list):
        return data.copy() if set(map(type, data)) == {str} else list(map(_copied, data))
    return data
