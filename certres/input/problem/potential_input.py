"""The potential of a problem, from its normal form."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cmp_to_key
from itertools import pairwise, repeat
from operator import lt
from typing import Any, NamedTuple

from certres.input import limits
from certres.input.black_box import sampling_error
from certres.input.boundedness import require_bounded_field
from certres.input.closures import SIDES, closure_at
from certres.input.files.decimals import ExactColumn, plain_decimals
from certres.input.layout import arrange, cut_at, cut_like, in_order, nominal_order
from certres.input.problem.boundary_input import conditions_of
from certres.input.problem.keys import FORMS, MEDIA
from certres.input.problem.media_input import Media
from certres.input.problem.normal_form import Data, matrices_in
from certres.input.problem.scope import Scope, is_within, require_finite, variables_of
from certres.input.survey import PieceExaminer
from certres.kernel.arithmetic.exact import from_text
from certres.kernel.arithmetic.matrices import mapped
from certres.kernel.closures import Closures, Condition
from certres.kernel.coefficients.field import Field, coordinates
from certres.kernel.coefficients.interpolant import Interpolant
from certres.kernel.coefficients.pieces import FormulaPiece, Piece, TablePiece
from certres.kernel.coefficients.places import compare
from certres.kernel.coefficients.profile import Profile, Spike
from certres.kernel.errors import InputError
from certres.kernel.formula import Formula, constant
from certres.kernel.operator import LEFT, RIGHT, Operator

Channels = tuple[tuple[Profile, ...], ...]
Span = tuple[Formula | None, Formula | None]

ONE = constant(1)


def media_of(data: Data, scope: Scope, survey: PieceExaminer) -> Media:
    def read(given: Data, scale: Formula) -> list[Piece]:
        return _Reader(data["dimension"], scope, scale, survey, [None, None]).pieces(given)

    return Media(data, scope, survey, read)


def build_operator(data: Data, scope: Scope, media: Media, survey: PieceExaminer) -> Operator:
    conditions = conditions_of(data.get("boundary", {}), scope)
    reader = _Reader(data["dimension"], scope, ONE / media.p.unit, survey, conditions)
    if data["potential"]:
        operator = _of_potential(data["potential"], reader)
    elif not media.varies:
        raise InputError("the problem needs a [potential], or a coefficient that varies")
    else:
        operator = reader.without_potential(media.cuts(), [data[k] for k in MEDIA if isinstance(data.get(k), dict)])
    if "channel_momenta" in data:
        if not operator.is_radial:
            raise InputError("'channel_momenta' needs a radial potential in dimension 2 or more")
        require_one_for_each_channel(data["channel_momenta"], "channel_momenta", operator)
        operator = replace(operator, momenta=tuple(data["channel_momenta"]))
    return media.on(operator)


def require_one_for_each_channel(entries: list[Any], key: str, operator: Operator) -> None:
    if len(entries) != (size := operator.channels):
        raise InputError(f"'{key}' has {len(entries)} entries, but the potential has {size} channel{'s' * (size > 1)}")


def _of_potential(given: Data, reader: "_Reader") -> Operator:
    sizes = set(map(len, matrices_in(given)))
    if len(sizes) > 1:
        raise InputError(f"the matrices of the potential differ in size: {sorted(sizes)}")
    if not sizes:
        return reader.scalar(given)
    if "side" in given:
        raise InputError("a matrix potential is on the line or radial, so it has a 'support' or 'radius' and no 'side'")
    if "lipschitz" in given:
        raise InputError("a function that is known only by its samples has one channel, and takes no matrix")
    size = sizes.pop()
    return reader.operator([[_channel(given, i, j) for j in range(size)] for i in range(size)])


def _channel(given: Data, row: int, column: int) -> Data:
    """One entry of a matrix potential. A scalar among matrices is a multiple of the identity."""

    def pick(entry: Any) -> str | Data:
        return entry[row][column] if isinstance(entry, list) else entry if row == column else "0"

    channel = dict(given)
    if "expression" in given:
        channel["expression"] = pick(given["expression"])
    if "values" in given:
        channel["values"] = [pick(value) for value in given["values"]]
    for key, name in (("pieces", "expression"), ("spikes", "strength")):
        if key in given:
            channel[key] = [record | {name: pick(record[name])} if name in record else record for record in given[key]]
    if row != column and "pieces" in given:
        channel["pieces"] = [_zero_like(piece) if "table" in piece else piece for piece in channel["pieces"]]
    if row != column and "table" in given:
        return {key: value for key, value in channel.items() if key not in FORMS["table"]} | {
            "pieces": [_zero_like({"table": given["table"]})]
        }
    return channel


def _zero_like(table: Data) -> Data:
    xs = table["table"]["x"]
    return {"expression": "0", "support": table.get("support", [xs[0], xs[-1]])}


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


def _require_within(pieces: list[Piece], extent: Span) -> None:
    for piece in pieces:
        for end, limit, outward in ((piece.left, extent[0], -1), (piece.right, extent[1], 1)):
            if limit is not None and (end is None or nominal_order(end, limit) == outward):
                raise InputError("the support or radius contradicts the steps, pieces or table, which reach beyond it")


class _Draft(NamedTuple):
    """One entry of q, before its ends are known. The pieces are in order, and reach the walls."""

    pieces: list[Piece]
    spikes: list[Spike]
    error: Fraction
    extent: Span | None


@dataclass(frozen=True)
class _Reader:
    dimension: int
    scope: Scope
    scale: Formula  # one over the kinetic coefficient
    survey: PieceExaminer
    conditions: list[Condition | None]
    interpolants: dict[object, Interpolant] = field(default_factory=dict)

    @property
    def variable(self) -> str:
        return variables_of(self.dimension)[0]

    def scalar(self, given: Data) -> Operator:
        if self.dimension > 1 and "expression" in given:
            formula = self._formula(given["expression"], "expression")
            if "side" in given or formula.variables - {"r"}:
                return Operator(self.dimension, self._field(given, formula))
        if "side" in given and self.dimension > 1:
            raise InputError("'side' goes with an 'expression'; steps, pieces, tables and shells are radial")
        return self.operator([[given]])

    def operator(self, entries: list[list[Data]]) -> Operator:
        return self._closed(_cut_alike(mapped(self._draft, entries)))

    def _closed(self, drafts: list[list[_Draft]]) -> Operator:
        pieces = mapped(lambda draft: draft.pieces, drafts)
        left, right = (
            closure_at(side, pieces, condition, self.variable, self.survey)
            for side, condition in enumerate(self.conditions)
        )
        q = mapped(lambda draft: self._profile(draft, (left, right)), drafts)
        return Operator(self.dimension, tuple(map(tuple, q)), closures=(left, right))

    def without_potential(self, cuts: list[Formula], coefficients: list[Data]) -> Operator:
        """q = 0 where the other coefficients vary, and out to the walls."""
        ends = ((constant(0) if self.variable == "r" else cuts[0]), cuts[-1]) if cuts else (None, None)
        left, right = (
            self._wall(side, coefficients) if self.conditions[side] else ends[side] for side in (LEFT, RIGHT)
        )
        if left and right and nominal_order(left, right) == 0:  # One piece reaches from there to infinity.
            left, right = (left - ONE, right) if self.conditions[RIGHT] else (left, right + ONE)  # A wall stays.
        return self._closed([[_Draft([FormulaPiece(constant(0), self.variable, left, right)], [], Fraction(0), None)]])

    def _wall(self, side: int, coefficients: list[Data]) -> Formula:
        """The outermost end of their supports."""
        ends = []
        for given in coefficients:
            pieces = in_order(self.variable, self.pieces(given), [])
            # A radius says nothing of where an inner wall stands.
            stated = None if side == LEFT and "radius" in given else self._extent(given)
            if (end := (stated or (pieces[0].left, pieces[-1].right))[side]) is None:
                raise InputError(f"the {SIDES[side]} boundary needs a finite end of the support")
            ends.append(end)
        return sorted(ends, key=cmp_to_key(nominal_order))[-side]

    def pieces(self, given: Data) -> list[Piece]:
        extent = self._extent(given)
        pieces: list[Piece] = []
        if "expression" in given:
            if extent is None:
                needed = "'support' = [from, to]" if self.dimension == 1 else "a 'radius'"
                raise InputError(f'the expression needs {needed}; write "inf" for an end that is not cut off')
            pieces = self._entry(given["expression"], "expression", extent)
        elif "breaks" in given:
            pieces = self._steps(given["breaks"], given["values"])
        elif "pieces" in given:
            pieces = [part for k, piece in enumerate(given["pieces"], 1) for part in self._listed(piece, f"piece {k}")]
        elif "table" in given:
            pieces = [self._table(given)]
        if extent is not None and "expression" not in given:
            _require_within(pieces, extent)
        return pieces

    def _draft(self, given: Data) -> _Draft:
        extent, pieces = self._extent(given), self.pieces(given)
        error = self.scope.bound(given.get("error", "0"), "error", self.scale)
        if "lipschitz" in given:
            table = pieces[0]
            assert isinstance(table, TablePiece)
            bounds = [self.scope.bound(given[key], key, ONE) for key in ("lipschitz", "evaluation_error")]
            error += sampling_error(table.interpolant, *bounds) * self.scope.bound("1", "kinetic", self.scale)
        # A radius says nothing of where an inner wall stands.
        stated = (None, extent[1]) if extent and "radius" in given and pieces else extent or (None, None)
        walls = [end for end, condition in zip(stated, self.conditions, strict=True) if condition and end]
        pieces = in_order(self.variable, pieces, walls) if pieces else []
        if not pieces and any(self.conditions):
            if extent is None:
                raise InputError("a [boundary] stands at an end of the support: give a 'support' beside the spikes")
            pieces = [FormulaPiece(constant(0), self.variable, *extent)]
        for side, end in enumerate(extent or ()):
            if self.conditions[side] and end is None:
                raise InputError(f"the {SIDES[side]} boundary needs a finite end of the support")
        return _Draft(pieces, self._spikes(given), error, extent)

    def _profile(self, draft: _Draft, closures: Closures) -> Profile:
        pieces, spikes, error, extent = draft
        if not error:
            return arrange(self.variable, pieces, spikes, self.survey, closures=closures)
        ends = [end for piece in pieces for end in (piece.left, piece.right)] + list(extent or ())
        if not ends or any(end is None for end in ends):
            raise InputError("'error' bounds the error in q on its support, so it needs a finite support")
        reach = [end for end, closure in zip(extent or (), closures, strict=False) if end and not closure]
        if any(end.is_uncertain and all(end not in (piece.left, piece.right) for piece in pieces) for end in reach):
            raise InputError("with 'error', an uncertain end of the support must also be the end of a step or a piece")
        return replace(arrange(self.variable, pieces, spikes, self.survey, reach, closures), error=error)

    def _listed(self, given: Data, what: str) -> list[Piece]:
        span = self._span(given["support"], f"the support of {what}") if "support" in given else None
        if "table" not in given:
            assert span is not None
            return self._entry(given["expression"], what, span)
        table = self._table(given)
        left, right = span or (table.left, table.right)
        if (
            left is None
            or right is None
            or nominal_order(left, table.left) < 0
            or nominal_order(right, table.right) > 0
        ):
            raise InputError(f"the support of {what} reaches beyond the rows of its table")
        return [replace(table, left=left, right=right)]

    def _entry(self, entry: str | Data, what: str, span: Span) -> list[Piece]:
        """A formula, or a matrix entry's table, which is zero beyond its rows."""
        if isinstance(entry, str):
            return [self._piece(entry, what, span)]
        table, (start, stop) = self._table(entry), span
        if any(end is not None and end.is_uncertain for end in span):
            raise InputError("the ends of a table cannot depend on an interval parameter")
        left = start if start is not None and compare(start, table.left) >= 0 else table.left
        right = stop if stop is not None and compare(stop, table.right) <= 0 else table.right
        if compare(left, right) >= 0:
            raise InputError(f"a table in the matrix of {what} has no rows within its support")
        before = [FormulaPiece(constant(0), self.variable, start, left)] * (left is not start)
        after = [FormulaPiece(constant(0), self.variable, right, stop)] * (right is not stop)
        return [*before, replace(table, left=left, right=right), *after]

    def _field(self, given: Data, formula: Formula) -> Field:
        if any(self.conditions):
            raise InputError("a [boundary] needs a potential on the line or a radial one")
        key = "side" if "side" in given else "radius"
        if key not in given or given[key] == "inf" or "spikes" in given:
            raise InputError("a potential that is not radial needs a finite 'radius' or 'side', and takes no shells")
        self.scope.place(given[key], key)
        size = self.scope.positive(given[key], f"the {key} of a potential that is not radial")
        shape, size = ("cube", size / constant(2)) if key == "side" else ("ball", size)
        error = self.scope.bound(given.get("error", "0"), "error", self.scale)
        q = Field(self.dimension, shape, size, formula, error)
        require_bounded_field(q)
        return q

    def _scaled(self, formula: Formula) -> Formula:
        scaled = formula if self.scale.exact() == 1 else formula * self.scale
        if not scaled.variables and not is_within(scaled, limits.POTENTIAL):
            raise InputError(f"a value of the potential is beyond the limit of {limits.POTENTIAL:.0e}")
        return scaled

    def _formula(self, text: str, what: str) -> Formula:
        formula = self.scope.formula(text, what, variables_of(self.dimension))
        if formula.variables - {self.variable}:
            formula = formula.with_radius(coordinates(self.dimension))
        return self._scaled(formula if formula.variables else require_finite(formula, what))

    def _piece(self, text: str, what: str, span: Span) -> FormulaPiece:
        formula = self._formula(text, what)
        if formula.variables - {self.variable}:
            raise InputError(f"{what} must be a formula in r alone: pieces, matrices and coefficients are radial")
        return FormulaPiece(formula, self.variable, *span)

    def _extent(self, given: Data) -> Span | None:
        if self.dimension == 1 and ("radius" in given or "side" in given):
            raise InputError("in dimension 1 give 'support' as [from, to]; 'radius' and 'side' need dimension >= 2")
        if "radius" in given:
            return self._span(["0", given["radius"]], "radius")
        return self._span(given["support"], "support") if "support" in given else None

    def _span(self, texts: list[str], what: str) -> Span:
        left = None if texts[0] == "-inf" else self.scope.place(texts[0], what)
        right = None if texts[1] == "inf" else self.scope.place(texts[1], what)
        if left is not None and right is not None and nominal_order(left, right) >= 0:
            raise InputError(f"{what} must be " + ("positive" if what == "radius" else "[from, to] with from < to"))
        return left, right

    def _steps(self, texts: list[str], values: list[str]) -> list[Piece]:
        if (plain := self._plain_steps(texts, values)) is not None:
            return plain
        breaks = [self.scope.place(text, f"break {number}") for number, text in enumerate(texts, 1)]
        pieces: list[Piece] = []
        for number, (span, text) in enumerate(zip(pairwise(breaks), values, strict=True), 1):
            if nominal_order(*span) >= 0:
                raise InputError(f"breaks must increase, but break {number + 1} is not above break {number}")
            piece = self._piece(text, f"value {number}", span)
            if piece.formula.variables:
                raise InputError(f"value {number} must be a constant; use 'pieces' for formulas")
            pieces.append(piece)
        return pieces

    def _plain_steps(self, texts: list[str], values: list[str]) -> list[Piece] | None:
        """Decimals, checked together. None leaves other steps, and every message, to the reader of formulas."""
        places, heights = plain_decimals(texts), plain_decimals(values)
        if not (places and heights and all(map(lt, places, places[1:]))):
            return None
        largest = constant(Fraction(max(height.copy_abs() for height in heights)))
        if not (
            places[0] > -limits.COORDINATE
            and places[-1] < limits.COORDINATE
            and is_within(largest * self.scale, limits.POTENTIAL)
        ):
            return None
        breaks, levels = ([constant(Fraction(*one.as_integer_ratio())) for one in part] for part in (places, heights))
        if self.scale.exact() != 1:
            levels = [level * self.scale for level in levels]
        return list(map(FormulaPiece, levels, repeat(self.variable), breaks, breaks[1:]))

    def _table(self, given: Data) -> TablePiece:
        columns = given["table"]
        xs, re = ExactColumn(columns["x"]), ExactColumn(columns["values"])
        im = ExactColumn(columns["imaginary"]) if "imaginary" in columns else (Fraction(0),) * len(xs)
        # A normal form has no positive exponents, so only a long text or a large scale can pass the limit.
        texts = columns["values"] + columns.get("imaginary", [])
        longest = max(map(len, texts))
        if longest > limits.EXPONENT or not is_within(constant(10**longest) * self.scale, limits.POTENTIAL):
            self._scaled(constant(max(abs(from_text(text)) for text in texts)))
        ends = (self.scope.place(columns["x"][k], "the table's range") for k in (0, -1))
        # Equal tables share one interpolant, by which a matrix is seen to be symmetric.
        kind = given.get("ends", "linear")
        key = tuple(columns["x"]), tuple(texts), kind
        return TablePiece(self.interpolants.setdefault(key, Interpolant(xs, re, im, kind, self.scale)), *ends)

    def _spikes(self, given: Data) -> list[Spike]:
        return [
            Spike(
                self.scope.place(spike["position"], f"the position of spike {number}"),
                self._scaled(self.scope.value(spike["strength"], f"the strength of spike {number}")),
            )
            for number, spike in enumerate(given.get("spikes", []), 1)
        ]
