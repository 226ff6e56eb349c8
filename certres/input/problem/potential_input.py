"""The operator of a problem: its potential from the normal form, with the ends that close it."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cmp_to_key
from itertools import pairwise
from typing import NamedTuple

from certres.input.black_box import sampling_error
from certres.input.boundedness import require_bounded_field
from certres.input.closures import SIDES, closure_at
from certres.input.layout import arrange, cut_at, cut_like, in_order, nominal_order
from certres.input.problem.boundary_input import conditions_of
from certres.input.problem.keys import MEDIA
from certres.input.problem.matrix_input import entries_of, require_one_for_each_channel
from certres.input.problem.media_input import Media
from certres.input.problem.normal_form import Data
from certres.input.problem.piece_input import Ends, PieceReader
from certres.input.problem.scope import Scope
from certres.input.survey import PieceExaminer
from certres.kernel.arithmetic.matrices import mapped
from certres.kernel.closures import Closures, Condition
from certres.kernel.coefficients.field import Field
from certres.kernel.coefficients.pieces import FormulaPiece, Piece, TablePiece
from certres.kernel.coefficients.places import compare
from certres.kernel.coefficients.profile import Profile, Spike
from certres.kernel.errors import InputError
from certres.kernel.formula import Formula, constant
from certres.kernel.operator import LEFT, RIGHT, Operator

_ONE = constant(1)


def build_operator(data: Data, scope: Scope, media: Media, survey: PieceExaminer) -> Operator:
    conditions = conditions_of(data.get("boundary", {}), scope)
    builder = _Builder(PieceReader(data["dimension"], scope, _ONE / media.p.unit), survey, conditions)
    if data["potential"]:
        operator = builder.operator(data["potential"])
    elif not media.varies:
        raise InputError("the problem needs a [potential], or a coefficient that varies")
    else:
        operator = builder.without_potential(media.cuts(), [data[k] for k in MEDIA if isinstance(data.get(k), dict)])
    if "channel_momenta" in data:
        if not operator.is_radial:
            raise InputError("'channel_momenta' needs a radial potential in dimension 2 or more")
        require_one_for_each_channel(data["channel_momenta"], "channel_momenta", operator)
        operator = replace(operator, momenta=tuple(data["channel_momenta"]))
    return media.on(operator)


def _cut_alike(drafts: list[list["_Draft"]]) -> list[list["_Draft"]]:
    """Entries differ in their pieces only where a table begins or ends."""
    tables = [piece for row in drafts for draft in row for piece in draft.pieces if isinstance(piece, TablePiece)]
    if len(drafts) == 1 or not tables:
        return drafts
    ends = [end for piece in drafts[0][0].pieces for end in (piece.left, piece.right) if end is not None]
    if any(end.is_uncertain for end in ends):
        raise InputError("in a matrix that has tables, no end of a piece can depend on an interval parameter")
    ends = sorted({end: None for table in tables for end in (table.left, table.right)}, key=cmp_to_key(compare))
    finest = cut_at(drafts[0][0].pieces, [a for a, b in pairwise(ends) if compare(a, b)] + ends[-1:])
    return mapped(lambda draft: draft._replace(pieces=list(cut_like(draft.pieces, finest))), drafts)


class _Draft(NamedTuple):
    """One entry of q, before its ends are known. The pieces are in order, and reach the walls."""

    pieces: list[Piece]
    spikes: list[Spike]
    error: Fraction
    extent: Ends | None


@dataclass(frozen=True)
class _Builder:
    read: PieceReader  # which divides by the kinetic coefficient
    survey: PieceExaminer
    conditions: list[Condition | None]

    def operator(self, given: Data) -> Operator:
        entries, dimension = entries_of(given), self.read.dimension
        if entries is None and dimension > 1:
            formula = self.read.formula(given["expression"], "expression") if "expression" in given else None
            if formula and ("side" in given or formula.variables - {"r"}):
                return Operator(dimension, self._field(given, formula))
            if "side" in given:
                raise InputError("'side' goes with an 'expression'; steps, pieces, tables and shells are radial")
        return self._closed(_cut_alike(mapped(self._draft, entries or [[given]])))

    def _closed(self, drafts: list[list[_Draft]]) -> Operator:
        pieces = mapped(lambda draft: draft.pieces, drafts)
        left, right = (
            closure_at(side, pieces, condition, self.read.variable, self.survey)
            for side, condition in enumerate(self.conditions)
        )
        q = mapped(lambda draft: self._profile(draft, (left, right)), drafts)
        return Operator(self.read.dimension, tuple(map(tuple, q)), closures=(left, right))

    def without_potential(self, cuts: list[Formula], coefficients: list[Data]) -> Operator:
        """q = 0 where the other coefficients vary, and out to the walls."""
        ends = ((constant(0) if self.read.variable == "r" else cuts[0]), cuts[-1]) if cuts else (None, None)
        left, right = (
            self._wall(side, coefficients) if self.conditions[side] else ends[side] for side in (LEFT, RIGHT)
        )
        if left and right and nominal_order(left, right) == 0:  # One piece reaches from there to infinity.
            left, right = (left - _ONE, right) if self.conditions[RIGHT] else (left, right + _ONE)  # A wall stays.
        return self._closed(
            [[_Draft([FormulaPiece(constant(0), self.read.variable, left, right)], [], Fraction(0), None)]]
        )

    def _wall(self, side: int, coefficients: list[Data]) -> Formula:
        """The outermost end of their supports."""
        ends = []
        for given in coefficients:
            pieces = in_order(self.read.variable, self.read.pieces(given), [])
            # A radius says nothing of where an inner wall stands.
            stated = None if side == LEFT and "radius" in given else self.read.extent(given)
            if (end := (stated or (pieces[0].left, pieces[-1].right))[side]) is None:
                raise InputError(f"the {SIDES[side]} boundary needs a finite end of the support")
            ends.append(end)
        return sorted(ends, key=cmp_to_key(nominal_order))[-side]

    def _draft(self, given: Data) -> _Draft:
        extent, pieces = self.read.extent(given), self.read.pieces(given)
        error = self.read.scope.bound(given.get("error", "0"), "error", self.read.scale)
        if "lipschitz" in given:
            table = pieces[0]
            assert isinstance(table, TablePiece)
            bounds = [self.read.scope.bound(given[key], key, _ONE) for key in ("lipschitz", "evaluation_error")]
            error += sampling_error(table.interpolant, *bounds) * self.read.scope.bound("1", "kinetic", self.read.scale)
        # A radius says nothing of where an inner wall stands.
        stated = (None, extent[1]) if extent and "radius" in given and pieces else extent or (None, None)
        walls = [end for end, condition in zip(stated, self.conditions, strict=True) if condition and end]
        pieces = in_order(self.read.variable, pieces, walls) if pieces else []
        if not pieces and any(self.conditions):
            if extent is None:
                raise InputError("a [boundary] stands at an end of the support: give a 'support' beside the spikes")
            pieces = [FormulaPiece(constant(0), self.read.variable, *extent)]
        for side, end in enumerate(extent or ()):
            if self.conditions[side] and end is None:
                raise InputError(f"the {SIDES[side]} boundary needs a finite end of the support")
        return _Draft(pieces, self.read.spikes(given), error, extent)

    def _profile(self, draft: _Draft, closures: Closures) -> Profile:
        pieces, spikes, error, extent = draft
        if not error:
            return arrange(self.read.variable, pieces, spikes, self.survey, closures=closures)
        ends = [end for piece in pieces for end in (piece.left, piece.right)] + list(extent or ())
        if not ends or any(end is None for end in ends):
            raise InputError("'error' bounds the error in q on its support, so it needs a finite support")
        reach = [end for end, closure in zip(extent or (), closures, strict=False) if end and not closure]
        if any(end.is_uncertain and all(end not in (piece.left, piece.right) for piece in pieces) for end in reach):
            raise InputError("with 'error', an uncertain end of the support must also be the end of a step or a piece")
        return replace(arrange(self.read.variable, pieces, spikes, self.survey, reach, closures), error=error)

    def _field(self, given: Data, formula: Formula) -> Field:
        if any(self.conditions):
            raise InputError("a [boundary] needs a potential on the line or a radial one")
        key = "side" if "side" in given else "radius"
        if key not in given or given[key] == "inf" or "spikes" in given:
            raise InputError("a potential that is not radial needs a finite 'radius' or 'side', and takes no shells")
        self.read.scope.place(given[key], key)
        size = self.read.scope.positive(given[key], f"the {key} of a potential that is not radial")
        shape, size = ("cube", size / constant(2)) if key == "side" else ("ball", size)
        error = self.read.scope.bound(given.get("error", "0"), "error", self.read.scale)
        q = Field(self.read.dimension, shape, size, formula, error)
        require_bounded_field(q)
        return q
