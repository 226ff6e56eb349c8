"""The Problem: a potential, a region and settings."""

from __future__ import annotations

import copy
import os
from collections.abc import Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

from certres.input.files.text import quoted, reading
from certres.input.files.toml import read_toml
from certres.input.problem import keys
from certres.input.problem.assumptions import assumptions
from certres.input.problem.boundary_input import require_settings_for_ends
from certres.input.problem.keywords import displaced, is_span, names_within, nested, with_sides
from certres.input.problem.normal_form import Data, normalise, settings
from certres.input.problem.potential_input import Channels, build_operator, media_of
from certres.input.problem.region_input import build_region, build_surface
from certres.input.problem.scope import Scope, variables_of
from certres.input.problem.thresholds import Thresholds, with_thresholds
from certres.input.problem.units_input import Units, changed_units, require_stored_values, units_of
from certres.input.survey import PieceExaminer, SurveyRecord
from certres.kernel.arithmetic.lock import one_at_a_time
from certres.kernel.coefficients.field import Field
from certres.kernel.coefficients.profile import Profile
from certres.kernel.deadline import unhurried
from certres.kernel.errors import InputError
from certres.kernel.formula import Formula
from certres.kernel.formula.names import CONSTANTS
from certres.kernel.geometry.region import Region
from certres.kernel.geometry.shapes import Box
from certres.kernel.operator import Operator, Question
from certres.kernel.surface import Surface
from certres.work.garbage import uncollected

if TYPE_CHECKING:
    from certres.kernel.spectrum.claim import Spectrum


_SETTINGS = {"digits", "method", "angular_momenta", *keys.REGION}
_INPUTS = {"expression", "pieces", "table"}  # the keys that notes are about
_KEYWORDS = ("potential", *keys.TOP, *keys.POTENTIAL, *keys.BOUNDARY, *keys.REGION, "boundary", "samples")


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
        given = {key: value for key, value in locals().items() if key in _KEYWORDS}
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
        keys.section(changes, _KEYWORDS, "the changes")
        if "boundary" in changes:
            changes = dict.fromkeys(keys.BOUNDARY) | with_sides(changes)
        if "potential" in changes:
            changes["expression"] = changes.pop("potential")
        flat = {key: value for key, value in self._data.items() if key in keys.TOP}
        flat |= self._data["potential"] | self._data.get("boundary", {}) | self._data.get("region", {})
        for key in displaced(changes):
            flat.pop(key, None)
        if isinstance(changes.get("parameters"), Mapping):
            if not changes.keys() & {*keys.POTENTIAL, *keys.MEDIA}:
                self._require_parameters(changes["parameters"])
            changes["parameters"] = self.parameters | dict(changes["parameters"])
        if changes.get("units") is not None:
            changes["units"] = changed_units(self._data.get("units", {}), changes["units"])
        flat = {key: value for key, value in (flat | changes).items() if value is not None}
        problem = copy.copy(self)
        if not changes.keys() <= _SETTINGS or ("channel_momenta" in self._data and "channel_momenta" not in flat):
            unchanged = {key: value for key, value in flat.items() if key not in changes}
            self._require_same_meaning(unchanged, changes)
            is_same_input = not changes.keys() & _INPUTS and unchanged.keys() & _INPUTS
            subjects = {*unchanged, *[None] * bool(is_same_input)}
            problem._read_keywords(flat, [note for note in self._notes if keys.subject_of(note) in subjects])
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
    def channels(self) -> Channels | None:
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
    def _of(cls, raw: object, folder: Path | None, recorded: SurveyRecord = ()) -> Problem:
        problem = cls.__new__(cls)
        problem._build(raw, folder, [], recorded)
        return problem

    def _read_keywords(self, given: Data, notes: list[str]) -> None:
        # Functions are traced and compared in floating point, which reading a certificate must not load.
        from certres.input.problem.functions import Functions

        functions = Functions({key: value for key, value in given.items() if value is not None}, notes)
        self._build(nested(functions.as_data()), Path(), notes)
        functions.require_agreement(self._data, self._scope())

    @unhurried()
    @uncollected()
    def _build(self, raw: object, folder: Path | None, notes: list[str], recorded: SurveyRecord = ()) -> None:
        self._data = data = normalise(raw, folder, notes)
        self._notes = tuple(dict.fromkeys(notes))
        scope = self._scope()
        survey = PieceExaminer(recorded)
        media = media_of(data, scope, survey)
        operator = build_operator(data, scope, media, survey)
        self._survey, self._kinetic, self._references = survey.record(), media.kinetic, media.references
        self._operator, self._thresholds = with_thresholds(operator, data.get("thresholds"), scope, media)
        self._lay_out(scope)

    def _lay_out(self, scope: Scope) -> None:
        given = self._data.get("region", {})
        self._surface = build_surface(given, self._operator, self._thresholds)
        self._region, self._region_notes = build_region(given, scope, self._surface)
        self._check_settings()

    def _scope(self) -> Scope:
        return Scope(self._data.get("parameters", {}), variables_of(self.dimension))

    def _check_settings(self) -> None:
        if tuple(self._data.get("region", {}).get("sheets", (0,))) != (0,) and not self._surface.has_sheets:
            raise InputError(f"dimension {self.dimension} is odd and has one sheet: 'sheets' is for even dimensions")
        if self.angular_momenta is not None and not self._operator.is_radial:
            raise InputError("'angular_momenta' needs a radial potential in dimension 2 or more")
        keys.refuse_together(self._data, "channel_momenta", ("angular_momenta",))
        require_settings_for_ends(self._operator, self.method, self.angular_momenta)

    def _require_same_meaning(self, unchanged: Data, changes: Data) -> None:
        """What `replace` keeps must mean what it meant."""
        if "lipschitz" in self._data["potential"] and "table" in unchanged and changes.get("expression") is None:
            xs = unchanged["table"]["x"]
            for key in keys.EXTENTS:
                if changes.get(key) is not None and not is_span(key, changes[key], xs[0], xs[-1]):
                    raise InputError(
                        f"a black box is known only by its samples on [{xs[0]}, {xs[-1]}]; for another {key}, "
                        "give the function again, with its 'lipschitz' and 'evaluation_error'"
                    )
        if keys.CUT_NOTE in self._notes and "pieces" in unchanged and any(key in changes for key in keys.EXTENTS):
            raise InputError("the spline or Piecewise was stored as pieces; for another support, give it again")
        old, new = self.parameters, changes.get("parameters", self.parameters) or {}
        if isinstance(new, Mapping) and (clashes := (old.keys() ^ new.keys()) & CONSTANTS.keys()):
            kept: list[Any] = [{key: value for key, value in unchanged.items() if key != "units"}]
            kept += [value for name, value in old.items() if new.get(name) == value]
            if used := sorted(clashes & names_within(kept)):
                raise InputError(
                    f"'{used[0]}' would change between a constant and a parameter in the formulas that are kept; "
                    "give them again, or choose another name"
                )

    def _require_parameters(self, names: Mapping[str, Any]) -> None:
        known = self.parameters
        for name in names:
            if name not in known:
                advice = f"did you mean '{keys.nearest(name, known)}'?" if known else "it has no [parameters]"
                raise InputError(f"the problem has no parameter {quoted(name)}; {advice}")


def as_problem(problem: Problem | str | os.PathLike[str]) -> Problem:
    if isinstance(problem, Problem):
        return problem
    if not isinstance(problem, str | os.PathLike):
        raise InputError(f"expected a Problem or the path of a problem file, not {quoted(problem)}")
    return Problem.load(problem)


def region_of(problem: Problem) -> Region:
    if problem.region is None:
        raise InputError("the problem has no region: give re and im, energy, or tiles")
    return problem.region


def on_rectangle(problem: Problem, box: Box, **changes: Any) -> Problem:
    """The problem with this rectangle of its variable as the region."""
    if problem.variable == "energy":
        return problem.replace(energy=[box.left, box.right], width=[-2 * box.high, -2 * box.low], **changes)
    return problem.replace(re=[box.left, box.right], im=[box.low, box.high], **changes)


def accuracy_unit(problem: Problem) -> Fraction:
    """s in radius <= 10^-digits max(s, |centre|): 1, or in energy the largest size of a side if that is less."""
    if problem.variable == "wavenumber":
        return Fraction(1)
    box = region_of(problem).bounds()
    return min(Fraction(1), max(map(abs, (box.left, box.right, box.low, box.high))))


def question_of(problem: Problem) -> Question:
    return Question(problem.operator, problem.surface, region_of(problem), problem.angular_momenta)


def spectrum_of(problem: Problem) -> Spectrum:
    from certres.kernel.spectrum.claim import Spectrum

    return Spectrum(question_of(problem), problem.thresholds.origin, problem.thresholds.kinetic)


def describes_waves(problem: Problem) -> bool:
    """Whether E is taken for the square of a frequency: with an index or a weight, or in a medium with no potential."""
    return bool(problem._data.keys() & {"index", "weight"} or not problem._data["potential"]) and not problem.units


def references_of(problem: Problem) -> dict[str, Formula]:
    """For each coefficient that is given as a table, the value by which the operator's medium divides it."""
    return problem._references


def survey_of(problem: Problem) -> SurveyRecord:
    """The meshes with which `surveyed_problem` reads the same problem without planning."""
    return problem._survey


def surveyed_problem(data: Mapping[str, Any], survey: SurveyRecord) -> Problem:
    require_stored_values(data)
    return Problem._of(data, None, survey)


def _copied(data: Any) -> Any:
    """A deep copy of JSON data, in one step for a long list of texts."""
    if isinstance(data, dict):
        return {key: _copied(value) for key, value in data.items()}
    if isinstance(data, list):
        return data.copy() if set(map(type, data)) == {str} else list(map(_copied, data))
    return data
