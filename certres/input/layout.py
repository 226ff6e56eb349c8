"""From pieces and spikes as a user gives them to a profile."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from fractions import Fraction
from functools import cmp_to_key
from itertools import pairwise

from flint import arb

from certres.input.closures import bounded_parts
from certres.input.files.text import reading
from certres.input.survey import PieceExaminer
from certres.kernel.arithmetic.exact import lower, precision, upper
from certres.kernel.closures import Closures, Condition
from certres.kernel.coefficients.pieces import FormulaPiece, Piece
from certres.kernel.coefficients.places import ball, compare, rough
from certres.kernel.coefficients.profile import Profile, Spike
from certres.kernel.errors import InputError
from certres.kernel.formula import Formula, constant, parse, uncertain
from certres.kernel.formula.names import UNARY
from certres.kernel.formula.nodes import walk
from certres.kernel.formula.principal import CUT_UNIT
from certres.kernel.operator import LEFT

ZERO = constant(0)
_R = parse("r", variables=("r",))
_LONE_SPIKE_ROOM = constant(Fraction(1, 16))
_EITHER_SIDE = uncertain(ZERO, constant(1))  # One for all entries, so that a symmetric matrix stays symmetric.


def arrange(
    variable: str,
    pieces: Sequence[Piece],
    spikes: Sequence[Spike],
    survey: PieceExaminer,
    reach: Sequence[Formula] = (),
    closures: Closures = (None, None),
) -> Profile:
    """Order the pieces, fill gaps with zero, cut at the spikes and check that the potential is bounded, cores aside.

    Where it is not closed, the support is extended to hold the spikes, the places in `reach`, and r = 0.
    """
    merged = _merge(spikes)
    ordered = _fill_gaps(variable, pieces)
    has_origin = variable == "r" and not closures[LEFT]
    places = [*reach, *(spike.position for spike in merged[:1] + merged[-1:]), *[ZERO] * has_origin]
    _require_inside(ordered, merged, closures)
    ordered = _extend(variable, ordered, sorted(places, key=cmp_to_key(nominal_order)))
    if variable == "r":
        _require_positive(ordered, merged)
    ordered = _blur_uncertain_ends(variable, ordered)
    ordered = cut_at(ordered, [spike.position for spike in merged])
    ordered = [_real_if_off_cuts(piece, survey) if isinstance(piece, FormulaPiece) else piece for piece in ordered]
    singular = has_origin and _is_singular(ordered[0], survey)
    for piece in bounded_parts(ordered, closures)[singular:]:
        if isinstance(piece, FormulaPiece) and piece.formula.variables:
            with reading("on the whole range of an uncertain break") if piece.may_jump else nullcontext():
                survey.require_bounded(piece)
    return Profile(variable, tuple(ordered), tuple(merged), singular_at_origin=singular)


def in_order(variable: str, pieces: Sequence[Piece], reach: list[Formula], filler: Formula = ZERO) -> list[Piece]:
    """From left to right, with the filler in the gaps and out to these places, which are in order."""
    return _extend(variable, _fill_gaps(variable, pieces, filler), reach, filler)


def cut_like(pieces: Sequence[Piece], finer: Sequence[Piece]) -> tuple[Piece, ...]:
    """Consecutive pieces on the intervals of the finer ones, each of which lies in one of theirs."""
    parts, k = [], 0
    for one in finer:
        while (end := pieces[k].right) is not None and one.left is not None and compare(end, one.left) <= 0:
            k += 1
        parts.append(replace(pieces[k], left=one.left, right=one.right))  # type: ignore[arg-type]
    return tuple(parts)


def nominal_order(first: Formula, second: Formula) -> int:
    """Compare places, taking uncertain ones at their nominal values."""
    if first.is_uncertain or second.is_uncertain:
        return compare(first.nominal(), second.nominal())
    return compare(first, second)


def _merge(spikes: Sequence[Spike]) -> list[Spike]:
    if any(spike.position.is_uncertain for spike in spikes):
        raise InputError("the position of a spike cannot depend on an interval parameter; its strength can")
    merged: list[Spike] = []
    by_position = cmp_to_key(compare)
    for spike in sorted(spikes, key=lambda spike: by_position(spike.position)):
        if merged and compare(merged[-1].position, spike.position) == 0:
            spike = Spike(spike.position, merged.pop().strength + spike.strength)
        merged.append(spike)
    return merged


def _fill_gaps(variable: str, pieces: Sequence[Piece], filler: Formula = ZERO) -> list[Piece]:
    def by_left(a: Piece, b: Piece) -> int:
        if a.left is None or b.left is None:
            return (b.left is None) - (a.left is None)
        return nominal_order(a.left, b.left)

    if all(a.right is b.left and a.right is not None for a, b in pairwise(pieces)):
        return list(pieces)
    filled: list[Piece] = []
    for piece in sorted(pieces, key=cmp_to_key(by_left)):
        if filled:
            end = filled[-1].right
            if end is None or piece.left is None:
                raise InputError("two pieces overlap: only the first and the last can have an infinite end")
            order = nominal_order(end, piece.left)
            if order > 0 or (order == 0 and (end.is_uncertain or piece.left.is_uncertain) and end != piece.left):
                raise InputError(f"two pieces overlap near {variable} = {rough(piece.left):.6g}")
            if order < 0:
                filled.append(FormulaPiece(filler, variable, end, piece.left))
        filled.append(piece)
    return filled


def _require_inside(pieces: list[Piece], spikes: list[Spike], closures: Closures) -> None:
    for side, closure in enumerate(closures):
        end = (pieces[0].left, pieces[-1].right)[side] if closure else None
        if end is not None and spikes:
            depth = compare(spikes[-side].position, end) * (1 if side == LEFT else -1)
            if depth < (0 if isinstance(closure, Condition) else 1):
                where = "behind a wall" if isinstance(closure, Condition) else "at a core or behind it"
                raise InputError(f"the spike at {rough(spikes[-side].position):.6g} lies {where}")


def _require_positive(pieces: list[Piece], spikes: list[Spike]) -> None:
    if spikes and compare(spikes[0].position, ZERO) <= 0:
        raise InputError("a delta shell needs a position r > 0")
    if pieces[0].left is None or nominal_order(pieces[0].left, ZERO) < 0:
        raise InputError("a radial potential cannot reach below r = 0")


def _extend(variable: str, pieces: list[Piece], places: list[Formula], filler: Formula = ZERO) -> list[Piece]:
    """Pad so that the pieces reach these places, which are in order."""
    if not places:
        return pieces
    low, high = places[0], places[-1]
    if not pieces:
        return [FormulaPiece(ZERO, variable, low, high if nominal_order(low, high) else high + _LONE_SPIKE_ROOM)]
    left, right = pieces[0].left, pieces[-1].right
    if left is not None and nominal_order(low, left) < 0:
        pieces = [FormulaPiece(filler, variable, low, left), *pieces]
    if right is not None and nominal_order(high, right) > 0:
        pieces = [*pieces, FormulaPiece(filler, variable, right, high)]
    return pieces


def _blur_uncertain_ends(variable: str, pieces: list[Piece]) -> list[Piece]:
    """Turn each uncertain break into a piece that admits both sides (proofs/interpolants.md, Lemma I5)."""
    ends = [end for piece in pieces for end in (piece.left, piece.right) if end is not None]
    if not any(end.is_uncertain for end in ends):
        return pieces
    scale = Fraction(max(abs(rough(end)) for end in ends))
    outside = FormulaPiece(ZERO, variable, None, None)
    blurred: list[Piece] = [replace(outside, right=pieces[0].left)]
    for piece in [*pieces, replace(outside, left=pieces[-1].right)]:
        before = blurred[-1]
        if piece.left is None or not piece.left.is_uncertain:
            blurred.append(piece)
            continue
        if not isinstance(before, FormulaPiece) or not isinstance(piece, FormulaPiece):
            raise InputError("the ends of a table cannot depend on an interval parameter")
        with precision(128):
            low, high = lower(ball(piece.left)), upper(ball(piece.left))
        # Thin certain pieces on each side keep the balls of wide neighbouring segments off the uncertain stretch.
        margin = max((high - low) / 32, scale / 2**26)
        a, b, c, d = map(constant, (low - margin, low, high, high + margin))
        mixed = before.formula + _EITHER_SIDE * (piece.formula - before.formula)
        blurred[-1:] = [
            replace(before, right=a),
            replace(before, left=a, right=b),
            FormulaPiece(mixed, variable, b, c, may_jump=True),
            replace(piece, left=c, right=d),
            replace(piece, left=d),
        ]
    blurred = blurred[1:-1]
    for piece in blurred:
        if piece.left is not None and piece.right is not None and compare(piece.left, piece.right) >= 0:
            raise InputError(f"the uncertain break near {variable} = {rough(piece.left):.6g} can reach its neighbour")
    if variable == "r" and blurred[0].left is not None and compare(blurred[0].left, ZERO) < 0:
        raise InputError("an uncertain break can reach r = 0")
    return blurred


def cut_at(pieces: list[Piece], positions: list[Formula]) -> list[Piece]:
    if not positions:
        return pieces
    waiting = positions[::-1]
    parts: list[Piece] = []
    for piece in pieces:
        ends = [piece.left]
        while waiting and (piece.right is None or compare(waiting[-1], piece.right) < 0):
            position = waiting.pop()
            if piece.left is None or compare(position, piece.left) > 0:
                ends.append(position)
        spans = list(pairwise([*ends, piece.right]))
        parts += [piece] if len(spans) == 1 else [replace(piece, left=a, right=b) for a, b in spans]  # type: ignore[arg-type]
    return parts


def _real_if_off_cuts(piece: FormulaPiece, survey: PieceExaminer) -> FormulaPiece:
    """The piece as a real one, if it is like sqrt(1 - x^2 + 0i) on [-1, 1]."""
    root = piece.formula.node
    if root.real or CUT_UNIT not in walk(root):
        return piece
    bounded = piece.times(_R) if piece.variable == "r" and not survey.is_bounded(piece) else piece
    return replace(piece, formula=Formula(UNARY["real"](root))) if survey.proves_real(bounded) else piece


def _soars(piece: FormulaPiece) -> bool:
    """Two values show a term in 1/r much sooner than the search for a bound gives up."""
    with precision(64):
        near, nearer = (piece.formula.enclose(**{piece.variable: arb((1, -bits))}) for bits in (600, 700))
        return bool(nearer.abs_lower() > near.abs_upper() * arb((1, 50)) + 1)


def _is_singular(piece: Piece, survey: PieceExaminer) -> bool:
    """Whether the piece at r = 0 may be unbounded, without a core. Then r q(r) must be bounded."""
    if not isinstance(piece, FormulaPiece) or (not _soars(piece) and survey.is_bounded(piece)):
        return False
    try:
        survey.require_bounded(piece.times(_R))
    except InputError as error:
        raise InputError(
            f"{error} (at r = 0 a potential may be like 1/r, or like g/r^2 plus that, or rise faster than 1/r^2)"
        ) from None
    return True
