"""The coefficients of -(p u')' + q u = λ w u, where they are not 1 (proofs/media.md)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from flint import acb, arb, ctx

from certres.kernel.arithmetic.exact import precision, upper
from certres.kernel.coefficients.pieces import FormulaPiece, Piece
from certres.kernel.coefficients.places import ball, split
from certres.kernel.coefficients.profile import Profile
from certres.kernel.deadline import checkpoint
from certres.kernel.formula import Formula, constant, nodes
from certres.kernel.formula.sameness import is_even_in
from certres.kernel.formula.trends import floor_beyond

_SIGN_BITS = 96
_MOST_HALVINGS = 20_000
_MOST_STARTS = 24  # of a half line on which a coefficient is positive, each 4 times as far out
_FINEST = 2.0**-40  # of a piece


class Coefficient(NamedTuple):
    """profile^power on the support. A mass has the power -1, and a refractive index 2 or -2."""

    profile: Profile
    power: int = 1

    def beside(self, side: int) -> acb:
        """Encloses the limit at the left (0) or right (1) end of the support, from within."""
        piece = self.profile.pieces[-side]
        end = (piece.left, piece.right)[side]
        assert end is not None, "a wall stands at a finite end"
        length = ball(piece.right - piece.left) if piece.left and piece.right else arb(1)
        return piece.enclose(ball(end) + length * arb(0, 1) * arb((1, -ctx.prec))) ** self.power

    def outward(self, side: int) -> Formula:
        """The coefficient on a piece that reaches infinity, in x on the right and in -x on the left."""
        base = outward(self.profile.pieces[-side].formula, side)
        size = base if abs(self.power) == 1 else Formula(nodes.ipow(base.node, 2))
        return size if self.power > 0 else constant(1) / size


class Outside(NamedTuple):
    """The positive constants beyond one end of the support, or the limits at an infinite one."""

    p: Formula
    w: Formula

    @property
    def is_plain(self) -> bool:
        return self.p.exact() == self.w.exact() == 1

    def impedance(self) -> arb:
        """An outgoing wave has p u' = i k sqrt(p w) u, where k^2 = λ - q / w (Lemma N1)."""
        return (ball(self.p) * ball(self.w)).sqrt()


@dataclass(frozen=True, eq=False)
class Medium:
    """p and w are known exactly, and cut as q is. They are 1 on a piece where q has a core or grows.

    The potential is the operator's q plus `shift` (1 - w), which is what measuring E from a threshold leaves.
    """

    p: Coefficient
    w: Coefficient
    outside: tuple[Outside, Outside]
    shift: Formula

    @property
    def is_real(self) -> bool:
        return self.p.profile.is_real and self.w.profile.is_real

    @cached_property
    def is_positive(self) -> bool:
        """Whether p and w are proved positive, as a self-adjoint operator with a lowest energy needs."""
        with precision(_SIGN_BITS):
            parts = (near_part(piece) for one in (self.p, self.w) for piece in one.profile.pieces)
            return self.is_real and all(
                part is not None and unproved_place(part, lambda value: value.real > 0) is None for part in parts
            )

    def varies_at_infinity(self, side: int) -> bool:
        pieces = self.pieces(-side) if self.p.profile.support[side] is None else []
        return any(piece.formula is not None and piece.formula.variables for piece in pieces)

    def edge(self, side: int) -> Formula | None:
        """Up to here, coming from that side, p = w = 1 on the support. None if they are throughout.

        It is not asked of a side on which the medium reaches infinity.
        """
        pieces = self.p.profile.pieces
        inwards = range(len(pieces))[:: -1 if side else 1]
        return next(((pieces[k].left, pieces[k].right)[side] for k in inwards if self.pieces(k)), None)

    def pieces(self, index: int) -> list[Piece]:
        """Those of p and of w; none where both are 1."""
        pieces = [self.p.profile.pieces[index], self.w.profile.pieces[index]]
        return [] if all(piece.formula is not None and piece.formula.exact() == 1 for piece in pieces) else pieces


def outward(formula: Formula | None, side: int) -> Formula:
    """The formula of a piece that reaches infinity, in a variable that tends to plus infinity on that side."""
    assert formula is not None, "a table ends"
    # An even formula stays as it is, so that both tails share their models.
    if side or all(is_even_in(formula.node, name) for name in formula.variables):
        return formula
    return formula.substitute(**{name: -Formula(nodes.variable(name)) for name in formula.variables})


def near_part(piece: Piece) -> Piece | None:
    """A part of the piece beyond which its real part is proved positive; finite, unless the piece is a constant."""
    if not isinstance(piece, FormulaPiece) or not piece.formula.variables:
        return piece
    ends = [piece.left, piece.right]
    for side, (sign, other) in enumerate(((-1, piece.right), (1, piece.left))):
        if ends[side] is None:
            near = Fraction(0) if other is None else upper(sign * ball(other))
            starts = (near + 4**k for k in range(_MOST_STARTS))
            if (
                start := next((one for one in starts if floor_beyond(outward(piece.formula, side), one) > 0), None)
            ) is None:
                return None
            ends[side] = constant(sign * start)
    return replace(piece, left=ends[0], right=ends[1])


def unproved_place(piece: Piece, holds: Callable[[acb], bool]) -> arb | None:
    """None if bisection proves that something holds of the piece's values. Otherwise the ball at which it gave up."""
    is_finite = piece.left is not None and piece.right is not None
    whole = ball(piece.left).union(ball(piece.right)) if piece.left and piece.right else arb(0, "inf")
    pending = [whole]
    for _ in range(_MOST_HALVINGS):
        checkpoint()
        if not holds(piece.enclose(x := pending.pop())):
            if not is_finite or x.rad() < whole.rad() * arb(_FINEST):
                return x
            pending += split(x, 2)[::-1]
        if not pending:
            return None
    return whole
