"""The pieces and spikes of one function, from its normal form: formulas, steps and tables."""

from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise, repeat
from operator import lt
from weakref import WeakValueDictionary

from certres.input import limits
from certres.input.files.decimals import ExactColumn, plain_decimals
from certres.input.layout import nominal_order
from certres.input.problem.normal_form import Data
from certres.input.problem.scope import Scope, is_within, require_finite, variables_of
from certres.kernel.arithmetic.exact import from_text
from certres.kernel.coefficients.field import coordinates
from certres.kernel.coefficients.interpolant import Interpolant
from certres.kernel.coefficients.pieces import FormulaPiece, Piece, TablePiece
from certres.kernel.coefficients.places import compare
from certres.kernel.coefficients.profile import Spike
from certres.kernel.errors import InputError
from certres.kernel.formula import Formula, constant

Ends = tuple[Formula | None, Formula | None]  # None is infinite

# Equal tables share one interpolant. So a matrix is seen to be symmetric, and a sweep solves for a spline once.
_interpolants: WeakValueDictionary[object, Interpolant] = WeakValueDictionary()


@dataclass(frozen=True)
class PieceReader:
    """Reads anything in the form of [potential], and multiplies it by `scale`."""

    dimension: int
    scope: Scope
    scale: Formula

    @property
    def variable(self) -> str:
        return variables_of(self.dimension)[0]

    def pieces(self, given: Data) -> list[Piece]:
        extent = self.extent(given)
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

    def extent(self, given: Data) -> Ends | None:
        if self.dimension == 1 and ("radius" in given or "side" in given):
            raise InputError("in dimension 1 give 'support' as [from, to]; 'radius' and 'side' need dimension >= 2")
        if "radius" in given:
            return self._span(["0", given["radius"]], "radius")
        return self._span(given["support"], "support") if "support" in given else None

    def formula(self, text: str, what: str) -> Formula:
        formula = self.scope.formula(text, what, variables_of(self.dimension))
        if formula.variables - {self.variable}:
            formula = formula.with_radius(coordinates(self.dimension))
        return self._scaled(formula if formula.variables else require_finite(formula, what))

    def spikes(self, given: Data) -> list[Spike]:
        return [
            Spike(
                self.scope.place(spike["position"], f"the position of spike {number}"),
                self._scaled(self.scope.value(spike["strength"], f"the strength of spike {number}")),
            )
            for number, spike in enumerate(given.get("spikes", []), 1)
        ]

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

    def _entry(self, entry: str | Data, what: str, span: Ends) -> list[Piece]:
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

    def _scaled(self, formula: Formula) -> Formula:
        scaled = formula if self.scale.exact() == 1 else formula * self.scale
        if not scaled.variables and not is_within(scaled, limits.POTENTIAL):
            raise InputError(f"a value of the potential is beyond the limit of {limits.POTENTIAL:.0e}")
        return scaled

    def _piece(self, text: str, what: str, span: Ends) -> FormulaPiece:
        formula = self.formula(text, what)
        if formula.variables - {self.variable}:
            raise InputError(f"{what} must be a formula in r alone: pieces, matrices and coefficients are radial")
        return FormulaPiece(formula, self.variable, *span)

    def _span(self, texts: list[str], what: str) -> Ends:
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
        is_moderate = is_within(largest * self.scale, limits.POTENTIAL)
        if not (is_moderate and places[0] > -limits.COORDINATE and places[-1] < limits.COORDINATE):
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
        kind = given.get("ends", "linear")
        key = tuple(columns["x"]), tuple(texts), kind, self.scale
        return TablePiece(_interpolants.setdefault(key, Interpolant(xs, re, im, kind, self.scale)), *ends)


def _require_within(pieces: list[Piece], extent: Ends) -> None:
    for piece in pieces:
        for end, limit, outward in ((piece.left, extent[0], -1), (piece.right, extent[1], 1)):
            if limit is not None and (end is None or nominal_order(end, limit) == outward):
                raise InputError("the support or radius contradicts the steps, pieces or table, which reach beyond it")
