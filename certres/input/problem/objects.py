"""Sympy expressions and scipy splines among a problem's keywords, turned into formulas and pieces."""

from collections.abc import Mapping
from functools import cmp_to_key
from itertools import pairwise
from typing import Any

from certres.input import splines, symbolic
from certres.input.layout import nominal_order
from certres.input.problem import keys, scalars
from certres.input.problem.normal_form import Data, parameter_texts
from certres.input.problem.scope import Scope, variables_of
from certres.kernel.arithmetic.exact import to_text
from certres.kernel.errors import InputError
from certres.kernel.formula.parser import names_in

Pieces = list[tuple[str, list[str]]]


def without_objects(flat: Data, dimension: int, notes: list[str]) -> Data:
    """The keywords, with text in place of each such object. A spline with a Lipschitz bound stays a black box."""
    if "lipschitz" in flat or "evaluation_error" in flat:
        return flat
    reader = _Reader(dimension, flat.get("parameters", {}))
    apart = ["expression", "pieces", "table", *(key for key in keys.MEDIA if isinstance(flat.get(key), Mapping))]
    flat = {key: value if key in apart else reader.plain(value) for key, value in flat.items()}
    if splines.is_spline(flat.get("expression")) or symbolic.is_symbolic(flat.get("expression")):
        for other in ("pieces", "breaks", "table"):
            keys.refuse_together(flat, "expression", [other])
        keys.refuse_together(flat, "radius", ["support"])
        span = flat.get("support", [0, flat["radius"]] if "radius" in flat else None)
        if pieces := reader.pieces(flat["expression"], span):
            notes.append(keys.CUT_NOTE)
            del flat["expression"]
            return flat | {"pieces": pieces}
    if isinstance(given := flat.get("pieces"), list | tuple | Mapping):
        entries = [given] if isinstance(given, Mapping) else given
        flat["pieces"] = [piece for entry in entries for piece in reader.entry(entry)]
    return flat | {"expression": reader.plain(flat["expression"])} if "expression" in flat else flat


def _name(key: Any) -> Any:
    return key.name if symbolic.is_symbolic(key) and getattr(key, "is_Symbol", False) else key


class _Reader:
    def __init__(self, dimension: int, parameters: Any) -> None:
        self.variables = variables_of(dimension)
        self.parameters = parameters
        self.names = set(map(_name, parameters)) if isinstance(parameters, Mapping) else set()

    def plain(self, value: Any) -> Any:
        if isinstance(value, list | tuple):
            return type(value)(map(self.plain, value)) if type(value) in (list, tuple) else value
        if isinstance(value, Mapping):
            return {_name(key): self.plain(entry) for key, entry in value.items()}
        if splines.is_spline(value):
            raise InputError("a spline can be the whole potential, a coefficient or a whole piece, and nothing else")
        if not symbolic.is_symbolic(value):
            return value
        return self.plain(value.tolist()) if getattr(value, "is_Matrix", False) else self.text(value)

    def text(self, expression: Any) -> str:
        meanings = {name: name for name in self.variables}
        used = {str(symbol) for symbol in expression.free_symbols} - self.names
        # A lone x could be meant as the radius.
        if len(self.variables) in (3, 4) and used & {"y", "z"} and "x" not in self.names:
            meanings |= dict(zip("xyz", self.variables[1:], strict=False))
        return symbolic.formula_text(expression, meanings, self.names)

    def entry(self, piece: Any) -> list[Any]:
        if isinstance(piece, Mapping) and piece.keys() == {"expression", "support"}:
            piece = piece["expression"], piece["support"]
        is_pair = isinstance(piece, list | tuple) and len(piece) == 2
        return (is_pair and self.pieces(piece[0], self.plain(piece[1]))) or [self.plain(piece)]

    def pieces(self, value: Any, span: Any) -> Pieces:
        """Empty, unless the value is a spline, or a Piecewise that can be cut at known places."""
        if not (splines.is_spline(value) or symbolic.is_symbolic(value)):
            return []
        ends = None if span is None else scalars.pair(span, "support")
        order = _Order(Scope(parameter_texts(self.plain(self.parameters)), self.variables), self.names)
        if ends is not None and order(*ends) >= 0:
            raise InputError("support must be [from, to] with from < to")
        if splines.is_spline(value):
            return self._spline(value, ends, order)
        return [] if ends is None or getattr(value, "is_Matrix", False) else self._cases(value, ends, order)

    def _spline(self, spline: Any, ends: list[str] | None, order: "_Order") -> Pieces:
        real, imaginary = splines.cells_of(spline)
        first, last = to_text(real[0].left), to_text(real[-1].right)
        low, high = ends or (first, last)
        if order.may_move(low) or order.may_move(high):
            raise InputError("the support of a spline cannot depend on a parameter")
        if order(low, first) < 0 or order(high, last) > 0:
            raise InputError(f"the spline is not extrapolated: its support must lie in [{first}, {last}], the default")
        pieces = []
        for re, im in zip(real, imaginary, strict=True):
            left, right = to_text(re.left), to_text(re.right)
            if order(right, low) > 0 and order(left, high) < 0:
                text = re.text(self.variables[0])
                text += f" + sqrt(-1)*({im.text(self.variables[0])})" if any(im.coefficients) else ""
                pieces.append(
                    (text, [low if order(left, low) < 0 else left, high if order(right, high) > 0 else right])
                )
        return pieces

    def _cases(self, expression: Any, ends: list[str], order: "_Order") -> Pieces:
        """Each case then needs a value only where it holds.

        Which case holds follows from the order of the cuts alone. Other values of the parameters keep that order or
        are refused, since no piece may be empty; so a cut that may move must be an end of a piece.
        """
        expression, cuts = symbolic.with_linear_conditions(expression, self.variables[0], self.names)
        places = {condition: self.text(place) for condition, (place, _) in cuts.items()}
        low, high = ends
        inner = {place for place in places.values() if order(low, place) < 0 < order(high, place)}
        breaks = [low, *sorted(inner, key=cmp_to_key(order)), high]
        if not cuts or not all(order(a, b) for a, b in pairwise(breaks)):
            return []
        for place in set(places.values()) - set(breaks):
            if order.may_move(place) or order.may_move(low if order(place, low) <= 0 else high):
                return []
        pieces = []
        for left, right in pairwise(breaks):
            truth = {key: (order(places[key], left) <= 0) == holds_above for key, (_, holds_above) in cuts.items()}
            pieces.append((self.text(symbolic.case_of(expression, truth)), [left, right]))
        return pieces


class _Order:
    """Compares places that are given as text."""

    def __init__(self, scope: Scope, parameters: set[str]) -> None:
        self._scope, self._parameters = scope, parameters

    def __call__(self, first: str, second: str) -> int:
        a, b = ({"-inf": -1, "inf": 1}.get(text, 0) for text in (first, second))
        if a or b:
            return a - b
        return nominal_order(self._scope.place(first, "support"), self._scope.place(second, "support"))

    def may_move(self, place: str) -> bool:
        return bool(names_in(place) & self._parameters)
