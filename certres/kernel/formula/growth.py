"""Functions of the form exp(E(t)) t^k (log t)^m g(t), with g bounded, in a sector (proofs/decay.md)."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction

from flint import acb, acb_poly, arb

from certres.kernel.arithmetic.exact import as_real, lower, real_ball, upper
from certres.kernel.errors import OutOfReach
from certres.kernel.formula import nodes, sums
from certres.kernel.formula.balls import INFINITY
from certres.kernel.formula.memory import remembered
from certres.kernel.formula.nodes import MINUS_ONE, ZERO, Node
from certres.kernel.formula.sums import CONSTANT, Exact, Order, Rational, tidy, tight_ball

_WEAKENINGS = Fraction(63, 64), Fraction(1, 2), Fraction(1, 8)  # shares of a rate that a common shape may keep


@dataclass(frozen=True)
class Sector:
    """The points apex + s u, with s >= 0 and u on the short arc between two unit vectors.

    The apex and both vectors lie in one quarter of the open right half-plane, so |t| >= |apex| throughout.
    """

    apex: acb
    edges: tuple[acb, acb]
    beyond: int = 0  # with a real apex nearer than this, only the points with |t| >= beyond count

    @property
    def for_powers(self) -> Sector:
        """A sector with the same least modulus and angles, which is all that a bound without exp uses."""
        return Sector(acb(self.beyond), self.edges) if self.beyond else self

    @classmethod
    def real_axis(cls, start: Rational) -> Sector:
        return cls(acb(real_ball(start)), (acb(1), acb(1)))

    @property
    def is_real(self) -> bool:
        return all(z.imag.is_zero() for z in (self.apex, *self.edges))

    def growth_of(self, coefficient: acb | arb, power: int | arb) -> arb:
        """An upper bound of Re(coefficient u^power) on the arc (Lemma D1)."""
        first, second = self.edges
        ends = (coefficient * first**power).real.max((coefficient * second**power).real).upper()
        is_short = abs(power * (first.arg() - second.arg())) < arb.pi()
        return ends if ends <= 0 and is_short else coefficient.abs_upper()

    def growth_at_points(self, coefficient: acb | arb, power: arb) -> arb:
        """An upper bound of Re(coefficient (t/|t|)^power) on the sector: arg t lies between the apex and an edge."""
        start = acb(0, self.apex.arg()).exp()
        first, second = (Sector(self.apex, (start, edge)).growth_of(coefficient, power) for edge in self.edges)
        return max(first, second) if first.is_finite() and second.is_finite() else INFINITY


def box(radius: arb) -> acb:
    return acb(arb(0, radius.upper()), arb(0, radius.upper()))


def _peak(rise: arb, rate: arb) -> arb:
    """An upper bound of (1 + x)^rise exp(-rate x) for x >= 0, where rise >= 0."""
    if rise.is_zero() and rate >= 0:
        return arb(1)
    return (rise / rate).upper().max(arb(1)) ** rise if rate > 0 else INFINITY


def _upper(bound: arb) -> arb:
    return bound.upper() if bound.is_finite() else INFINITY


@remembered(4096)
def _power_sum(a: Node, b: Node) -> Node:
    return tidy(nodes.add(a, b))


@dataclass(frozen=True)
class Term:
    """exp(exponent(t)) t^power (log t)^logs g(t), where g is analytic round the sector and has its values in `factor`.

    All but g is the term's shape. Where `parts` is given, the same function is also their sum.
    """

    exponent: Exact  # positive powers of t, and perhaps a constant beside them
    power: Node
    factor: acb
    logs: Rational = 0
    parts: tuple[Term, ...] = field(default=(), compare=False)
    farther: Callable[[int], Term | None] | None = field(default=None, compare=False)  # the same for |t| >= a radius

    @classmethod
    def of_monomial(cls, order: Order, coefficient: Node) -> Term:
        return cls((), nodes.number(order[0]), acb(tight_ball(coefficient)), order[1])

    @classmethod
    def of_sum(cls, a: Exact, sector: Sector) -> list[Term]:
        """One term for each power of log t."""
        terms: dict[Rational, Term] = {}
        for (k, m), c in a:
            if (top := terms.get(m)) is not None:
                share = abs(tight_ball(c)) * abs(sector.for_powers.apex) ** real_ball(k - top.power.value)
                terms[m] = Term((), top.power, top.factor + box(share), m)
            else:
                terms[m] = cls.of_monomial((k, m), c)
        return list(terms.values())

    def __mul__(self, other: Term) -> Term:
        exponent, factor = sums.plus(self.exponent, other.exponent), self.factor * other.factor
        if [order for order, _ in exponent] == [CONSTANT]:
            exponent, factor = (), factor * tight_ball(nodes.call("exp", sums.coefficient_of(exponent, CONSTANT)))
        return Term(exponent, _power_sum(self.power, other.power), factor, self.logs + other.logs)

    def with_factor(self, factor: acb) -> Term:
        return Term(self.exponent, self.power, factor, self.logs)

    def scaled(self, factor: acb | arb) -> Term:
        return self.with_factor(self.factor * factor)

    def shape_to(self, b: Node) -> Term:
        """The shape to a real power."""
        if self.logs and b.op != "number":
            raise OutOfReach("a logarithm has a power that is not rational")
        logs = self.logs * b.value if self.logs else 0
        return Term(sums.scaled(self.exponent, b), tidy(nodes.mul(self.power, b)), acb(1), logs)

    def shape_graph(self, t: Node) -> Node:
        return nodes.mul(nodes.call("exp", sums.as_graph(self.exponent, t)), sums.shape_graph(self.power, self.logs, t))

    def is_positive_shape(self, sector: Sector) -> bool:
        """Whether the shape is positive on the real axis beyond a real apex."""
        return all(c.real for _, c in self.exponent) and (not self.logs or sector.apex.real > 1)

    def plus(self, other: Term, sector: Sector) -> Term | None:
        """The sum in the shape of one of the two, if that is proved to dominate."""
        if (self.exponent, self.power, self.logs) == (other.exponent, other.power, other.logs):
            return self.with_factor(self.factor + other.factor)
        for major, minor in (self, other), (other, self):
            if (share := minor.share_of(major, sector)).is_finite():
                return major.with_factor(major.factor + box(share))
        return None

    def share_of(self, major: Term, sector: Sector) -> arb:
        """An upper bound of the modulus over that of another's shape, or infinity."""
        if major.logs > 0 and not abs(sector.apex) > 1:
            return INFINITY
        return (self * major.shape_to(MINUS_ONE)).bound(sector)

    def _rise(self) -> arb:
        k = as_real(tight_ball(self.power)).upper()
        return arb(0) if k < 0 else (k + real_ball(max(self.logs, 0))).upper()

    def _is_stretched(self) -> bool:
        return bool(self.exponent) and self.exponent[0][0][0] < 1

    def rise(self) -> arb:
        """The power in `envelope`."""
        return arb(0) if self._is_stretched() else self._rise()

    def _algebraic(self, sector: Sector) -> arb:
        """A with |t^k (log t)^m| <= A |t/apex|^rise (Lemma D2(a))."""
        a, k = abs(sector.apex), as_real(tight_ball(self.power))
        if not self.logs:
            return a**k
        m = real_ball(self.logs)
        if self.logs < 0:
            return a**k * a.log() ** m if a > 1 else INFINITY
        theta = abs(sector.apex.arg()).max(abs(sector.edges[0].arg())).max(abs(sector.edges[1].arg()))
        L = abs(acb(a.log(), theta)).upper().max(arb(1))
        return a**k * L**m * (_peak(m, -k.upper() * L) if k.upper() < 0 else 1)

    def _exponential(self, sector: Sector) -> tuple[arb, arb, arb]:
        """(F, alpha, kappa) with Re E <= F - alpha s, and Re E <= F - kappa (|t/apex|^n - 1)/n for E of degree n.

        F is infinite where that is not proved. A polynomial has only the first bound (Lemmas D2b and D2c).
        """
        zero = arb(0)
        if not self.exponent:
            return zero, zero, zero
        if sums.is_polynomial(self.exponent):
            c = acb_poly([tight_ball(c) for c in sums.dense(self.exponent)])(acb_poly([sector.apex, 1]))
            gamma = [sector.growth_of(c[j], j) for j in range(1, max(2, len(c)))]
            return (c[0].real, -gamma[0], zero) if all(rate <= 0 for rate in gamma[1:]) else (INFINITY, zero, zero)
        a, F, kappa = abs(sector.apex), zero, zero
        for index, ((power, _), coefficient) in enumerate(self.exponent):
            j, ball = real_ball(power), tight_ball(coefficient)
            gamma_j = sector.growth_at_points(ball, j) if power else ball.real.upper()
            F += gamma_j * a**j
            kappa -= j * (gamma_j.max(zero) if index else gamma_j) * a**j
        if not kappa >= 0:
            return INFINITY, zero, zero
        first, second = ((sector.apex.conjugate() * edge).real / a for edge in sector.edges)
        return F, zero if self._is_stretched() else (kappa / a * first.min(second)).lower(), kappa.lower()

    def envelope(self, sector: Sector) -> tuple[arb, arb]:
        """(Q, alpha) with |term| <= Q (1 + s/|apex|)^rise() exp(-alpha s); Q is infinite where that is not proved."""
        F, alpha, kappa = self._exponential(sector)
        Q = abs(self.factor) * F.upper().exp() * self._algebraic(sector)
        if self._is_stretched():
            n = real_ball(self.exponent[0][0][0])
            Q *= _peak(self._rise() / n, kappa / n)
        return (Q.upper(), alpha) if Q.is_finite() and F.is_finite() else (INFINITY, arb(0))

    def bound(self, sector: Sector) -> arb:
        """An upper bound of the modulus on the sector, or infinity (Lemma D2)."""
        Q, alpha = self.envelope(sector if self.exponent else sector.for_powers)
        bounds = [_upper(Q * _peak(self.rise(), alpha * abs(sector.apex)))]
        if self.parts:
            bounds.append(total_bound(self.parts, sector))
        if (sharper := self.on(sector)) is not self:
            bounds.append(sharper.bound(sector))
        return min(bounds)

    def on(self, part: Sector) -> Term:
        """The same function on a far part of its sector, where the ball round the factor of a power is smaller."""
        if self.farther is None or not (least := abs(part.apex)) > 1:
            return self
        return self.farther(1 << (int(lower(least)).bit_length() - 1)) or self

    def tends_to_zero(self, sector: Sector) -> bool:
        """Whether the term is proved bounded on the sector, and to tend to 0 there uniformly (Lemma D2)."""
        if self.parts and all(part.tends_to_zero(sector) for part in self.parts):
            return True
        (_, alpha, kappa), k = self._exponential(sector), as_real(tight_ball(self.power))
        falls = alpha > 0 or kappa > 0 or (alpha >= 0 and (k < 0 or (k <= 0 and self.logs < 0)))
        return falls and self.with_factor(self.factor).bound(sector).is_finite()

    def lean(self, sector: Sector) -> arb:
        """A lower bound of Re(term)/|shape| on a sector with a real apex (Lemma D4)."""
        if sector.is_real and self.is_positive_shape(sector):
            return self.factor.real.lower()
        if self.exponent or self.logs:
            return -self.factor.abs_upper()
        return -sector.growth_at_points(-self.factor, as_real(tight_ball(self.power)))

    def floor(self, sector: Sector) -> arb:
        """A lower bound of the real part on a sector with a real apex, or minus infinity (Lemma D4)."""
        lean = self.lean(sector)
        if lean >= 0:
            inverse = UNIT.share_of(self, sector)
            return (lean / inverse).lower() if inverse.is_finite() else arb(0)
        return -self.with_factor(acb(lean)).bound(sector)


UNIT = Term((), ZERO, acb(1))


def total_bound(terms: Iterable[Term], sector: Sector) -> arb:
    return _upper(sum((term.bound(sector) for term in terms), arb(0)))


def dominant(terms: Iterable[Term], sector: Sector) -> Term | None:
    """The sum of some terms in the shape of one of them."""
    whole, *others = sorted(terms, key=lambda term: bool(term.exponent))
    while others:
        left = []
        for term in others:
            if total := whole.plus(term, sector):
                whole = total
            else:
                left.append(term)
        if len(left) == len(others):
            return None
        others = left
    return whole


def _weaker_shapes(terms: list[Term]) -> Iterator[Term]:
    """Guesses at a shape that dominates all the terms."""
    for share in _WEAKENINGS:
        for term in terms:
            if term.exponent and (rate := tight_ball(term.exponent[0][1]).real) < 0:
                yield Term(sums.monomial(nodes.number(upper(rate) * share), term.exponent[0][0]), ZERO, acb(1))
    for term in terms:
        if (k := as_real(tight_ball(term.power))).is_finite():
            yield Term((), nodes.number(upper(k + abs(k) / 1024)), acb(1))


def total(terms: list[Term], sector: Sector) -> Term:
    """The sum as one term, which remembers its parts."""
    whole = dominant(terms, sector)
    if whole is None and total_bound(terms, sector).is_finite():
        for shape in _weaker_shapes(terms):
            if (share := sum((term.share_of(shape, sector) for term in terms), arb(0))).is_finite():
                whole = shape.with_factor(box(share))
                break
    if whole is None or not whole.factor.is_finite():
        raise OutOfReach("no term of a sum is proved to dominate the others")
    return replace(whole, parts=tuple(terms)) if len(terms) > 1 else whole
