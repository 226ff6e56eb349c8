"""A kinetic coefficient, a mass, a weight or a refractive index, from the normal form."""

from dataclasses import dataclass, replace
from functools import cmp_to_key

from flint import arb

from certres.input.files.text import reading
from certres.input.layout import arrange, cut_at, cut_like, in_order
from certres.input.problem.keys import BOUNDARY, how_to_vary
from certres.input.problem.normal_form import Data
from certres.input.problem.piece_input import PieceReader
from certres.input.problem.scope import Scope, variables_of
from certres.input.survey import PieceExaminer
from certres.kernel.arithmetic.exact import from_text, precision
from certres.kernel.closures import Condition
from certres.kernel.coefficients.pieces import FormulaPiece, Piece
from certres.kernel.coefficients.places import ball, compare
from certres.kernel.coefficients.profile import Profile
from certres.kernel.errors import InputError
from certres.kernel.formula import Formula, constant
from certres.kernel.formula.parser import names_in
from certres.kernel.formula.trends import limit
from certres.kernel.medium import Coefficient, Medium, Outside, near_part, outward, unproved_place
from certres.kernel.operator import LEFT, RIGHT, Operator

_ZERO, _ONE = constant(0), constant(1)
_SIGN_BITS = 96
_NARROW = 2.0**-20  # of a piece: where a search gives up on so small a ball, it has found the trouble


@dataclass(frozen=True)
class _Given:
    """coefficient = unit pieces^power. The pieces are consecutive, and `sides` has the values at infinity."""

    unit: Formula
    power: int = 1
    pieces: tuple[Piece, ...] = ()
    sides: tuple[Formula, Formula] = (_ONE, _ONE)
    is_hollow: bool = False  # The first piece only fills the way from r = 0, so an inner wall may stand after it.

    def ends(self) -> list[Formula]:
        ends = [end for piece in self.pieces for end in (piece.left, piece.right) if end is not None]
        return ends[self.is_hollow :]

    def has_tail(self, side: int) -> bool:
        return bool(self.pieces) and (self.pieces[-side].left, self.pieces[-side].right)[side] is None

    def on(self, like: Profile) -> Coefficient:
        start, stop = (self.pieces[0].left, self.pieces[-1].right) if self.pieces else (None, None)
        pieces: list[Piece] = [FormulaPiece(self.sides[LEFT], like.variable, None, start)] * (not self.has_tail(LEFT))
        pieces += [*self.pieces, *[FormulaPiece(self.sides[RIGHT], like.variable, stop, None)] * (stop is not None)]
        return Coefficient(Profile(like.variable, cut_like(pieces, like.pieces)), self.power)


class Media:
    """p and w as given. The kernel's are divided by `p.unit` and `w.unit`, their values outside."""

    def __init__(self, data: Data, scope: Scope, survey: PieceExaminer) -> None:
        self._data, self._scope, self._survey = data, scope, survey
        self._variable = variables_of(data["dimension"])[0]
        self.references: dict[str, Formula] = {}  # for each key that may vary, the value by which it is divided
        if "index" in data and data.get("field") == "magnetic":
            self.p, self.w = self._given("index", -2), _Given(_ONE)
        elif "index" in data:
            self.p, self.w = _Given(_ONE), self._given("index", 2)
        elif "mass" in data:
            mass = self._given("mass", -1)
            self.p, self.w = (
                replace(mass, unit=_product(self._half_hbar_squared(), mass.unit)),
                self._given("weight", 1),
            )
        else:
            self.p, self.w = self._given("kinetic", 1), self._given("weight", 1)

    @property
    def kinetic(self) -> Formula:
        """E - threshold = kinetic z^2."""
        return _product(self.p.unit, _raised(self.w.unit, -1))

    @property
    def varies(self) -> bool:
        return bool(self.p.pieces or self.w.pieces)

    def cuts(self) -> list[Formula]:
        """The ends of the pieces, in order."""
        ends = {end: None for one in (self.p, self.w) for end in one.ends()}
        return sorted(ends, key=cmp_to_key(compare))

    def on(self, operator: Operator) -> Operator:
        """The operator with its medium, if that varies. q, p and w then have one support, and are cut alike."""
        if not self.varies:
            return operator
        cuts, tails = self.cuts(), [self.p.has_tail(side) or self.w.has_tail(side) for side in (LEFT, RIGHT)]
        if operator.entries is None:
            raise InputError("a coefficient that varies needs a potential on the line or a radial one")
        for side, closure in enumerate(operator.closures):
            if closure and (end := operator.entries[0][0].support[side]) is not None:
                kept = [cut for cut in cuts if compare(cut, end) != (1 if side == RIGHT else -1)]
                # A radius says nothing of where an inner wall stands.
                if (len(kept) < len(cuts) or tails[side]) and (side == RIGHT or self._variable == "x"):
                    raise InputError(
                        "a coefficient reaches beyond the potential's support, at whose end the operator stops"
                    )
                cuts = kept

        def refined(entry: Profile) -> Profile:
            pieces = in_order(entry.variable, entry.pieces, cuts)
            if tails[LEFT] and pieces[0].left is not None:
                pieces = [FormulaPiece(_ZERO, entry.variable, None, pieces[0].left), *pieces]
            if tails[RIGHT] and pieces[-1].right is not None:
                pieces = [*pieces, FormulaPiece(_ZERO, entry.variable, pieces[-1].right, None)]
            return replace(entry, pieces=tuple(cut_at(pieces, cuts)))

        q = tuple(tuple(map(refined, row)) for row in operator.entries)
        left, right = (
            Outside(*(_raised(one.sides[side], one.power) for one in (self.p, self.w))) for side in (LEFT, RIGHT)
        )
        medium = Medium(self.p.on(q[0][0]), self.w.on(q[0][0]), (left, right), _ZERO)
        for side, closure in enumerate(operator.closures):
            if closure and not isinstance(closure, Condition) and medium.pieces(-side):
                raise InputError(
                    "where the potential has a core or rises without bound, "
                    "the kinetic coefficient, mass, weight or index must have its value 'outside'"
                )
        return replace(operator, q=q, medium=medium)

    def _half_hbar_squared(self) -> Formula:
        if "units" in self._data:
            return constant(from_text(self._data["units"]["hbar_squared_over_2"]))
        hbar = self._scope.positive(self._data.get("hbar", "1"), "hbar")
        return hbar * hbar / constant(2)

    def _read(self, given: Data, scale: Formula) -> list[Piece]:
        return PieceReader(self._data["dimension"], self._scope, scale).pieces(given)

    def _given(self, key: str, power: int) -> _Given:
        given = self._data.get(key, "1")
        if isinstance(given, str):
            if self._variable in names_in(given):
                raise InputError(how_to_vary(key))
            return _Given(_raised(self._scope.positive(given, key), power))
        with reading(f"[{key}]"):
            outside = self._scope.positive(given.get("outside", "1"), "'outside'")
            as_typed = self._read(given, _ONE)
            typed = in_order(self._variable, as_typed, [], outside)
            right = _far_value(typed[-1], RIGHT) or outside
            left = (_far_value(typed[0], LEFT) or outside) if self._variable == "x" else right
            is_even = compare(left, right) == 0
            at_left, at_right = (side in self._data.get("boundary", {}) for side in BOUNDARY)
            # Behind a wall nothing is far away, so z belongs to the other end.
            reference = right if is_even or at_left else left if at_right else outside
            scale = _raised(reference, -1)
            scaled = as_typed if reference.exact() == 1 else self._read(given, scale)
            pieces = self._varying(scaled, _ONE if reference == outside else outside * scale)
        self.references[key] = reference
        sides = (_ONE, _ONE) if is_even else (_product(left, scale), _product(right, scale))
        is_hollow = self._variable == "r" and compare(typed[0].left or _ZERO, _ZERO) > 0
        return _Given(_raised(reference, power), power, pieces, (sides[LEFT], sides[RIGHT]), is_hollow)

    def _varying(self, given: list[Piece], filler: Formula) -> tuple[Piece, ...]:
        """All but constants that reach infinity, with the gaps filled. Of a lone half line, a unit length stands in."""
        ends = [end for piece in given for end in (piece.left, piece.right) if end is not None]
        if any(part.is_uncertain for part in (*given, *ends)):
            raise InputError("it must be known exactly, so it cannot depend on an interval parameter")
        filled = in_order(self._variable, given, [_ZERO] * (self._variable == "r"), filler)
        pieces = [
            piece for piece in filled if (piece.left and piece.right) or (piece.formula and piece.formula.variables)
        ]
        if not pieces and ends and self._variable == "x":
            half = filled[0]
            assert isinstance(half, FormulaPiece), "a table ends"
            pieces = [replace(half, left=half.left or ends[0] - _ONE, right=half.right or ends[0] + _ONE)]
        if not pieces:
            return ()
        profile = arrange(self._variable, pieces, [], self._survey)
        if profile.singular_at_origin:
            raise InputError("it is unbounded near r = 0")
        for piece in profile.pieces:
            with precision(_SIGN_BITS):
                near = near_part(piece)
            if near is None:
                raise InputError("it is not proved to stay away from 0 towards infinity")
            if near != piece and isinstance(near, FormulaPiece):
                self._survey.require_bounded(near)
            _require_nonzero(near, self._variable)
        return profile.pieces


def _far_value(piece: Piece, side: int) -> Formula | None:
    if (piece.left, piece.right)[side] is not None:
        return None
    value: Formula | None = outward(piece.formula, side)
    if value and value.variables and (value := limit(value)) and (exact := value.exact()) is not None:
        value = constant(exact)
    if value is None:
        raise InputError(f"it is not proved to tend to a limit at {('-infinity', 'infinity')[side]}")
    with precision(_SIGN_BITS):
        if value.is_uncertain or not (value.is_real and ball(value) > 0):
            raise InputError("at infinity it must be positive, and known exactly")
    return value


def _require_nonzero(piece: Piece, variable: str) -> None:
    assert piece.left is not None and piece.right is not None
    with precision(_SIGN_BITS):
        place = unproved_place(piece, lambda value: abs(value) > 0)
        if place is not None and place.rad() < ball(piece.right - piece.left) * arb(_NARROW):
            where = f"{variable} = {round(float(place.mid()), 9) + 0:.6g}"
            raise InputError(f"it vanishes near {where}, or changes its sign there within one formula")


def _product(a: Formula, b: Formula) -> Formula:
    return a if b.exact() == 1 else b if a.exact() == 1 else a * b


def _raised(value: Formula, power: int) -> Formula:
    size = value if abs(power) == 1 or value.exact() == 1 else value * value
    return size if power > 0 or size.exact() == 1 else _ONE / size
