"""Arithmetic on functions in a sector, each an exact sum of powers plus terms (proofs/decay.md, Theorem D3)."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import takewhile

from flint import acb, arb

from certres.kernel.arithmetic.exact import as_real, lower
from certres.kernel.errors import OutOfReach
from certres.kernel.formula import nodes, sums
from certres.kernel.formula.analytic import on_box, series
from certres.kernel.formula.balls import INFINITY
from certres.kernel.formula.calculus import LOCAL, derivative
from certres.kernel.formula.growth import UNIT, Sector, Term, box, dominant, total_bound
from certres.kernel.formula.memory import remembered
from certres.kernel.formula.nodes import MINUS_ONE, ONE, ZERO, Node
from certres.kernel.formula.sums import CONSTANT, LINEAR, LOGARITHM, Exact, Order, tight_ball

_MOST_MONOMIALS = 32  # slower ones join the terms
_MOST_TERMS = 8  # more are summed into one
_LARGEST_DERIVATIVE = 300  # nodes
_LARGEST_COEFFICIENT = 48  # nodes, in a series that is cut off anyway
_DECAY_POWERS = 1, Fraction(1, 2), Fraction(1, 8)  # tried for an exponent that is not exact
_EXP, _LOG, _RECIPROCAL = nodes.call("exp", LOCAL), nodes.call("log", LOCAL), nodes.div(ONE, LOCAL)


@dataclass(frozen=True)
class Expansion:
    """exact(t) plus the sum of the rest. The first is exact so that limits, such as that of 1 - tanh t, cancel."""

    exact: Exact = ()
    rest: tuple[Term, ...] = ()

    @classmethod
    def constant(cls, node: Node) -> "Expansion":
        return cls(sums.monomial(node))

    @classmethod
    def of(cls, term: Term) -> "Expansion":
        if not term.factor.is_finite():
            raise OutOfReach("a factor is not proved bounded")
        return cls((), (term,))

    @property
    def terms(self) -> list[Term]:
        return [Term.of_monomial(*monomial) for monomial in self.exact] + list(self.rest)

    @property
    def resolution(self) -> Order | None:
        """The order of the fastest power of t in the rest: slower monomials tell nothing."""
        powers = (term for term in self.rest if not term.exponent and term.power.op == "number")
        return max(((term.power.value, term.logs) for term in powers), default=None)


def _is_short(coefficient: Node) -> bool:
    return len(nodes.walk(coefficient)) <= _LARGEST_COEFFICIENT


@remembered(1024)
def _taylor(function: Node, c: Node, count: int) -> list[Node]:
    """The first Taylor coefficients at c, exactly; fewer if the derivatives grow long."""
    coefficients = [nodes.substitute(function, {LOCAL: c})]
    b = MINUS_ONE if function is _RECIPROCAL else function.args[1] if function.op == "pow" else ZERO
    slope = function
    for j in range(1, count):
        if function is _LOG and j == 1:
            coefficient = nodes.div(ONE, c)
        elif function is _LOG or b is not ZERO:
            ratio = nodes.div(nodes.sub(b, nodes.number(j - 1)), nodes.mul(nodes.number(j), c))
            coefficient = nodes.mul(coefficients[-1], ratio)
        elif len(nodes.walk(slope := derivative(slope, ""))) < _LARGEST_DERIVATIVE:
            coefficient = nodes.div(nodes.substitute(slope, {LOCAL: c}), nodes.number(math.factorial(j)))
        else:
            break
        if not _is_short(coefficient := sums.tidy(coefficient)) and j > 1:
            break
        coefficients.append(coefficient)
    return coefficients


class Arithmetic:
    """The rules in a sector with a real apex and a real edge. `depth` Taylor coefficients of a function stay exact."""

    def __init__(self, sector: Sector, depth: int) -> None:
        self.sector, self.depth = sector, depth
        self.lost_exponent = False  # whether a power of t in an exponent was only bounded

    def collapsed(self, a: Expansion) -> Term:
        terms = [*Term.of_sum(a.exact, self.sector), *a.rest]
        if not terms or (whole := dominant(terms, self.sector)) is None:
            raise OutOfReach("no term of a sum is proved to dominate the others")
        return whole

    def _gathered(self, terms: list[Term]) -> tuple[Term, ...]:
        """The same sum, with one term for each exponent where that can be had."""
        kept: list[Term] = []
        for term in terms:
            for index, other in enumerate(kept):
                if other.exponent == term.exponent and (both := other.plus(term, self.sector)):
                    kept[index] = both
                    break
            else:
                kept.append(term)
        if len(kept) > _MOST_TERMS and (whole := dominant(kept, self.sector)):
            return (whole,)
        if len(kept) > _MOST_TERMS**2:
            raise OutOfReach("the formula has too many terms of different growth")
        return tuple(kept)

    def add(self, a: Expansion, b: Expansion) -> Expansion:
        return Expansion(sums.plus(a.exact, b.exact), self._gathered([*a.rest, *b.rest]))

    def subtract(self, a: Expansion, b: Expansion) -> Expansion:
        return self.add(a, self.scale(b, MINUS_ONE))

    def scale(self, a: Expansion, factor: Node) -> Expansion:
        return self.multiply(a, Expansion.constant(factor))

    def multiply(self, a: Expansion, b: Expansion) -> Expansion:
        rest = [x * y for x in Term.of_sum(a.exact, self.sector) for y in b.rest] if b.rest else []
        rest += [x * y for y in (*Term.of_sum(b.exact, self.sector), *b.rest) for x in a.rest] if a.rest else []
        product = Expansion(sums.times(a.exact, b.exact), self._gathered(rest))
        kept = product.exact[:_MOST_MONOMIALS]
        if self.depth and (resolution := product.resolution) is not None:
            kept = tuple(takewhile(lambda m: m[0] > resolution and (m is product.exact[0] or _is_short(m[1])), kept))
        if len(kept) == len(product.exact):
            return product
        return Expansion(kept, self._gathered([*product.rest, *Term.of_sum(product.exact[len(kept) :], self.sector)]))

    def _offset(self, a: Expansion) -> tuple[Node, Expansion, arb]:
        """(c, w, B) with a = c + w and |w| <= B."""
        w = Expansion(tuple(m for m in a.exact if m[0] != CONSTANT), a.rest)
        B = INFINITY if sums.growing_part(a.exact) else total_bound(w.terms, self.sector)
        return sums.coefficient_of(a.exact, CONSTANT), w, B

    def near_limit(self, function: Node, a: Expansion) -> Expansion | None:
        """f(c + w) = sum of f_j w^j for j < N, plus w^N times a mean of f_N, for a constant c and a bounded w."""
        c, w, B = self._offset(a)
        if not (B.is_finite() and on_box(function, S := tight_ball(c) + box(B)).is_finite()):
            return None
        coefficients = _taylor(function, c, max(self.depth, 1) if w.exact else 1)
        N = len(coefficients)
        mean = on_box(derivative(function, ""), S) if N == 1 else series(function, S, arb(1), N + 1)[N]
        if not mean.is_finite():
            return None
        result = Expansion.of(UNIT.scaled(mean))
        for coefficient in reversed(coefficients):
            result = self.add(Expansion.constant(coefficient), self.multiply(w, result))
        return result

    def _of_unit(self, function: Node, a: Expansion) -> tuple[Term, Expansion]:
        """A shape, and the function of a over that shape."""
        if a.exact and (self.depth or (len(a.exact) == 1 and not a.rest)):
            (k, m), _ = a.exact[0]
            shape = Term.of_monomial((k, m), ONE)
            if shape.is_positive_shape(self.sector):
                unit = self.multiply(a, Expansion(sums.monomial(ONE, (-k, -m))))
                if near := self.near_limit(function, unit):
                    return shape, near
        whole = self.collapsed(a)
        if not whole.is_positive_shape(self.sector) and (whole.logs or function is not _RECIPROCAL):
            raise OutOfReach("the argument of a root or a logarithm is not proved to keep its phase")
        if not (factor := acb(on_box(function, whole.factor))).is_finite():
            raise OutOfReach("a denominator, or the argument of a root or a logarithm, is not proved to avoid 0")
        return whole.with_factor(acb(1)), Expansion.of(UNIT.scaled(factor))

    def raised(self, a: Expansion, b: Node) -> tuple[Term, Expansion]:
        """A shape S, and a^b continued as S^b (a/S)^b, for a real constant b."""
        function = _RECIPROCAL if b is MINUS_ONE else nodes.power(LOCAL, b)
        if near := self.near_limit(function, a):
            return UNIT, near
        shape, unit = self._of_unit(function, a)
        power = shape.shape_to(b)
        if power.exponent or power.power.op != "number":
            return shape, self.multiply(Expansion.of(power), unit)
        return shape, self.multiply(Expansion(sums.monomial(ONE, (power.power.value, power.logs))), unit)

    def invert(self, a: Expansion) -> Expansion:
        return self.raised(a, MINUS_ONE)[1]

    def log(self, a: Expansion) -> tuple[Term, Expansion]:
        """A shape S = exp(E) t^k, and log a continued as E + k log t + log(a/S)."""
        if near := self.near_limit(_LOG, a):
            return UNIT, near
        shape, unit = self._of_unit(_LOG, a)
        if shape.logs:
            raise OutOfReach("the logarithm of a logarithm is not followed")
        return shape, self.add(Expansion(sums.plus(shape.exponent, sums.monomial(shape.power, LOGARITHM))), unit)

    def exp(self, a: Expansion) -> Expansion:
        if near := self.near_limit(_EXP, a):
            return near
        E = tuple(m for m in sums.growing_part(a.exact) if not m[0][1])
        k = sums.coefficient_of(a.exact, LOGARITHM)
        k = k if k.real else ZERO
        others = tuple(m for m in a.exact if m not in E and m != (LOGARITHM, k))
        c, _, B = self._offset(Expansion(others, a.rest))
        if not B.is_finite():
            return self._exp_of_falling(a)
        if E and "uncertain" in c.ops:  # a ball round exp(c) may hold 0
            E, c = sums.plus(E, sums.monomial(c)), ZERO
        return Expansion.of(Term(E, k, (tight_ball(c) + box(B)).exp()))

    def _exp_of_falling(self, a: Expansion) -> Expansion:
        """|exp a| <= |exp(-gamma t^j)| where Re a <= -gamma |t|^j (Lemma D4)."""
        whole = self.collapsed(a).scaled(arb(-1))
        self.lost_exponent |= not whole.exponent
        for j in _DECAY_POWERS:
            gamma = whole.lean(self.sector) / Term.of_monomial((j, 0), ONE).share_of(whole, self.sector)
            if gamma.is_finite() and gamma > 0:
                rate = lower(gamma.lower().min(arb(2**64)).lower()) if gamma > 2.0**-64 else 0
                return Expansion.of(Term(sums.monomial(nodes.number(-rate), (j, 0)), ZERO, box(arb(1))))
        raise OutOfReach("an exponent is neither a sum of powers nor proved to fall")

    def sign(self, a: Expansion) -> int:
        """The sign of the real part on the sector's real edge."""
        whole = self.collapsed(a)
        if whole.is_positive_shape(self.sector) and whole.factor.real != 0:
            return 1 if whole.factor.real > 0 else -1
        raise OutOfReach("an argument is not proved to keep its sign")

    def floor(self, a: Expansion) -> arb:
        """A lower bound of the real part on the sector, or minus infinity (Lemma D4)."""
        apex = self.sector.apex.real
        floors = [term.floor(self.sector) for term in a.rest]
        for order, c in a.exact:
            if order in (LINEAR, LOGARITHM) and c.real and (rate := as_real(tight_ball(c))) > 0:
                floors.append(rate * (apex if order == LINEAR else apex.log()))
            else:
                floors.append(Term.of_monomial(order, c).floor(self.sector))
        candidates = [sum(floors, arb(0))]
        if len(floors) > 1 and (whole := dominant(a.terms, self.sector)):
            candidates.append(whole.floor(self.sector))
        return max((floor.lower() for floor in candidates if floor.is_finite()), default=-INFINITY)
