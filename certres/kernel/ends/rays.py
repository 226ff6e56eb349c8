"""A ray from the real axis to infinity, and what is proved of q along it (proofs/decay.md).

Everything here is in the outward coordinate, so a left tail has been reflected and transposed.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, reduce

from flint import acb, arb

from certres.kernel.arithmetic.exact import complex_ball, precision, real_ball
from certres.kernel.arithmetic.matrices import largest_sum, mapped
from certres.kernel.arithmetic.taylor import TaylorModel
from certres.kernel.coefficients.pieces import FormulaPiece
from certres.kernel.ends.far_medium import FarMedium
from certres.kernel.errors import OutOfReach
from certres.kernel.formula import Formula, constant, nodes
from certres.kernel.formula.decay import continued
from certres.kernel.formula.growth import Sector, Term
from certres.kernel.formula.long_range import long_range_part
from certres.kernel.formula.memory import remembered
from certres.kernel.geometry.sheets import Point
from certres.kernel.ode.blocks import Block
from certres.kernel.ode.common_mesh import blocks_of
from certres.kernel.ode.equation import Equation
from certres.kernel.plan import REAL_AXIS, Direction, Plan, is_unit

RAY_BITS = 64  # the precision of bounds along a ray
_NO_LIMIT = 2**200  # the rate of decay of 0
_UNIT_PACE = arb(1)
_S = Formula(nodes.variable("s"))
_I = Formula(nodes.IMAGINARY_UNIT)


@dataclass(frozen=True, eq=False)
class Ray:
    """x = origin + apex + s direction. Between it and the real axis q is analytic, and tends to diag(limits).

    `rests` are the entries of q - diag(limits) as formulas in s, and `terms` their forms in x - origin; None is 0.
    If q is split, all this is said of its long-range part, and `neglected` has the forms of the rest on the real axis.
    In a `medium`, the equation is that of Theorem N5, and `excess` has w/p - n^2 in s, and its form.
    """

    equation: Equation
    limits: list[Formula]
    origin: Fraction
    apex: Fraction
    direction: Direction
    rests: list[list[Formula]]
    terms: list[list[Term | None]]
    neglected: list[list[Term | None]]
    medium: FarMedium | None = None
    excess: tuple[Formula, Term | None] = (constant(0), None)
    _envelopes: dict[Fraction, tuple[arb, arb, arb]] = field(default_factory=dict)
    _bounds: dict[Fraction, tuple[arb, arb]] = field(default_factory=dict)

    @classmethod
    def proved(
        cls,
        equation: Equation,
        limits: list[Formula],
        rests: list[list[Formula]],
        origin: Fraction,
        apex: Fraction,
        direction: Direction,
        is_split: bool = False,
        medium: FarMedium | None = None,
    ) -> Ray:
        """From q - diag(limits) on the real axis, by Theorem D3. Raises OutOfReach."""
        if not (is_unit(direction) and direction[0] > 0 and apex > 0):
            raise OutOfReach("a ray must have a positive apex, and a unit direction that points outwards")
        along = constant(apex) + (constant(direction[0]) + constant(direction[1]) * _I) * _S
        parts = {rest: _parts(rest, origin, apex, is_split) for row in rests for rest in row}
        followed = {rest: _followed(kept, apex, direction) for rest, (kept, _) in parts.items()}
        formulas = {rest: one.substitute(**dict.fromkeys(one.variables, along)) for rest, (one, _) in followed.items()}
        terms, neglected = mapped(lambda rest: followed[rest][1], rests), mapped(lambda rest: parts[rest][1], rests)
        ray = cls(equation, limits, origin, apex, direction, mapped(formulas.__getitem__, rests), terms, neglected)
        if medium is None:
            return ray
        if is_split:
            raise OutOfReach("a tail in a medium is not split")
        *_, (excess, term) = [
            _followed(_parts(one, origin, apex, False)[0], apex, direction) for one in (*medium.guards, medium.excess)
        ]
        return replace(ray, medium=medium, excess=(excess.substitute(**dict.fromkeys(excess.variables, along)), term))

    def index(self) -> arb:
        """Far out, a wave is exp(i index k x)."""
        return arb(1) if self.medium is None else self.medium.index()

    def place(self, s: Fraction) -> Point:
        return self.origin + self.apex + s * self.direction[0], s * self.direction[1]

    def unit(self) -> arb | acb:
        return arb(1) if self.direction == REAL_AXIS else complex_ball(*self.direction)

    def envelope(self, start: Fraction, pace: arb = _UNIT_PACE) -> tuple[arb, arb]:
        """(Q, alpha) with |q - diag(limits)| <= Q exp(-alpha (s - start)) for s >= start (Lemma D2).

        In a medium it bounds rest - (w/p - n^2) K^2, for |K| <= pace (Theorem N5).
        """
        if start not in self._envelopes:
            with precision(RAY_BITS):
                Q, alpha = _common_envelope(self.terms, sector := self._beyond(start))
                size, rate = _envelope(self.excess[1], sector)
                self._envelopes[start] = Q, size, alpha.min(rate).lower() if self.excess[1] else alpha
        Q, size, alpha = self._envelopes[start]
        return (Q + size * pace * pace).upper() if self.excess[1] else Q, alpha

    @cached_property
    def short_range(self) -> tuple[arb, arb]:
        """(W, beta) with |the neglected rest| <= W exp(-beta s) on the real axis, at s beyond the vertex."""
        with precision(RAY_BITS):
            return _common_envelope(self.neglected, Sector.real_axis(self.apex))

    def bound(self, start: Fraction, pace: arb = _UNIT_PACE) -> arb:
        """An upper bound of the norm of q - diag(limits) + (nu^2 - 1/4) / x^2 for s >= start, where |x| grows.

        A medium counts as in `envelope`.
        """
        if start not in self._bounds:
            with precision(RAY_BITS):
                sector, x = self._beyond(start), abs(complex_ball(*self.place(start)))
                rest = largest_sum(mapped(lambda term: arb(0) if term is None else term.bound(sector), self.terms))
                c = max(abs(self.equation.repulsion(channel)) for channel in range(self.equation.channels))
                size = self.excess[1].bound(sector) if self.excess[1] else arb(0)
                self._bounds[start] = (rest + real_ball(c) / (x * x) if c else rest).upper(), size
        R, size = self._bounds[start]
        return (R + size * pace * pace).upper() if self.excess[1] else R

    def deviation(self, s: arb) -> arb:
        """An upper bound of the norm of q - nominal on a ball of s >= 0."""
        return largest_sum(mapped(lambda piece: piece.deviation(s), self._pieces))

    def path(self, start: Fraction, stop: Fraction, bits: int, plan: Plan) -> Iterator[Block]:
        vertex, unit = real_ball(self.origin + self.apex), self.unit()
        is_uncertain = any(rest.is_uncertain for row in self.rests for rest in row)
        deviation = (lambda x: self.deviation(((x - vertex) * acb(unit).conjugate()).real)) if is_uncertain else None
        weights = [] if self._weight.exact() == 1 else [FormulaPiece(self._weight, "s", constant(0), None)]
        for *cell, others in blocks_of([*self._pieces, weights], constant(start), constant(stop), bits, plan.mesh):
            block, w = Block.of(cell, deviation), TaylorModel(others[0].poly, others[0].error) if others else None
            turned = replace(block, centre=vertex + unit * block.centre, half_width=unit * block.half_width, w=w)
            yield from self.equation.repelled(turned, bits, plan)

    @cached_property
    def _weight(self) -> Formula:
        """w/p, in s."""
        return constant(1) if self.medium is None else self.excess[0] + self.medium.outside.w / self.medium.outside.p

    @cached_property
    def _pieces(self) -> list[list[FormulaPiece]]:
        def piece(i: int, j: int) -> FormulaPiece:
            limit = self.limits[i] if self.medium is None else self.limits[i] * self._weight
            return FormulaPiece(self.rests[i][j] + limit if i == j else self.rests[i][j], "s", constant(0), None)

        return [[piece(i, j) for j in range(len(self.rests))] for i in range(len(self.rests))]

    def _beyond(self, start: Fraction) -> Sector:
        unit = complex_ball(*self.direction)
        return Sector(real_ball(self.apex) + unit * real_ball(start), (unit, unit))


@remembered(1024)
def _parts(rest: Formula, origin: Fraction, apex: Fraction, is_split: bool) -> tuple[Formula, Term | None]:
    """What the ray carries, as a formula in x - origin, and the form of what it leaves out (Theorem D7)."""
    shifted = rest.substitute(**{name: Formula(nodes.variable(name)) + constant(origin) for name in rest.variables})
    with precision(RAY_BITS):
        return long_range_part(shifted, Sector.real_axis(apex)) if is_split else (shifted, None)


@remembered(1024)
def _followed(rest: Formula, apex: Fraction, direction: Direction) -> tuple[Formula, Term | None]:
    """The continuation into the sector, and its form, which tends to 0 there."""
    with precision(RAY_BITS):
        sector = Sector(acb(real_ball(apex)), (acb(1), complex_ball(*direction)))
        formula, term = continued(rest, sector)
        if term is not None and not term.tends_to_zero(sector):
            raise OutOfReach("the potential is not proved to tend to 0")
    return formula, term


def _common_envelope(terms: list[list[Term | None]], sector: Sector) -> tuple[arb, arb]:
    pairs = mapped(lambda term: _envelope(term, sector), terms)
    alpha = reduce(arb.min, (rate for row in pairs for _, rate in row)).lower()
    return largest_sum(mapped(lambda pair: pair[0], pairs)), alpha


def _envelope(term: Term | None, sector: Sector) -> tuple[arb, arb]:
    if term is None:
        return arb(0), arb(_NO_LIMIT)
    size, rate = term.envelope(sector)
    return size, rate - term.rise() / abs(sector.apex)
