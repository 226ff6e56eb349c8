"""A tail's outgoing solutions with their normalisation at infinity (proofs/scattering.md, Theorems S4 and S5).

This is the Riccati ball of Theorem X6 round an asymptotic series, with a radius that can be integrated.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from flint import acb, acb_mat, acb_poly, arb

from certres.kernel.arithmetic.exact import complex_ball, precision, real_ball
from certres.kernel.arithmetic.matrices import mapped
from certres.kernel.coefficients.places import compare
from certres.kernel.ends.rays import RAY_BITS
from certres.kernel.ends.tail import Tail
from certres.kernel.errors import OutOfReach
from certres.kernel.formula import Formula, constant
from certres.kernel.formula.balls import INFINITY
from certres.kernel.formula.decay import Follower
from certres.kernel.formula.growth import Sector, Term, box
from certres.kernel.formula.memory import remembered
from certres.kernel.formula.nodes import Node
from certres.kernel.formula.sums import tight_ball
from certres.kernel.plan import REAL_AXIS, Direction, is_unit

_DEPTH = 16  # Taylor coefficients that stay exact in each function of a formula
_ROOT = 12  # The series is one in a root of 1/x whose degree divides this.


@dataclass(frozen=True)
class Reach:
    """q is followed in the sector at `apex` between the real axis and `direction`, and cut at place + length direction.

    The series runs to x^-order.
    """

    apex: Fraction
    place: Fraction
    direction: Direction = REAL_AXIS
    length: Fraction = Fraction(0)
    order: int = 1


class Waves(NamedTuple):
    """The outgoing solutions at the cut above their outward slopes, each eta, and about the relative error."""

    data: acb_mat
    etas: list[acb]
    error: arb


class _Form(NamedTuple):
    """The sum of c x^-n over `powers`, of the `slow` terms without an exponential, and of the `fast` ones."""

    powers: dict[Fraction, Node]
    slow: tuple[Term, ...]
    fast: tuple[Term, ...]


class _Moments(NamedTuple):
    """Upper bounds of the integrals of f(s) and s f(s) over s >= 0."""

    first: arb
    second: arb


class _Channel(NamedTuple):
    """One channel with its slow terms alone. Its solution has a slope y + delta, where delta has an integral <= drift.

    With the series y, |Re d (y - ik)| <= b / (1 + s/ell). `exponent` is the logarithm of the series' own solution.
    """

    slope: acb
    exponent: acb
    eta: acb
    b: arb
    drift: arb


class Asymptote:
    """Raises OutOfReach. Its enclosures hold for q and for its transpose, and for every admitted parameter."""

    def __init__(self, tail: Tail, reach: Reach) -> None:
        apex, direction = reach.apex, reach.direction
        if tail.medium:
            raise OutOfReach("waves are not normalised on a tail where the kinetic coefficient or the weight is not 1")
        if not (is_unit(direction) and direction[0] > 0 and 0 < apex <= reach.place and reach.length >= 0):
            raise OutOfReach("a ray must lie in its sector, and point outwards")
        if tail.start is not None and compare(constant(apex), tail.start) <= 0:
            raise OutOfReach("a ray must start beyond the last break")
        self._tail, self._order, self._is_real = tail, reach.order, direction == REAL_AXIS
        self._forms = mapped(lambda rest: _form(rest, apex, direction), tail.rests)
        self._d = d = complex_ball(*direction)
        self._x = x = d * real_ball(reach.length) + real_ball(reach.place)
        self._beyond = Sector(x, (d, d))
        self._ell = abs(x) * abs(x) / (x.conjugate() * d).real  # |x + s d| >= |x| (1 + s/ell)
        self._series = [self._coefficients(channel) for channel in range(tail.equation.channels)]

    @property
    def is_short(self) -> bool:
        """Whether every term falls exponentially."""
        return not any(c for _, c in self._series) and not any(f.powers or f.slow for r in self._forms for f in r)

    def waves(self, ks: Sequence[acb], logs: Sequence[acb | None]) -> Waves:
        """Column j tends to exp(i k_j x - i eta_j (logs[j] + log 2x)) in channel j, and to 0 beside the wave of each
        other channel that has a logarithm. The other columns complete the outgoing subspace (Theorem S5).
        """
        size, rises = len(ks), [-(self._d * k).imag for k in ks]
        channels = [self._channel(j, ks[j], logs[j], rises[j]) for j in range(size)]
        top = reduce(arb.max, rises)
        gaps = [top - rise for rise, log in zip(rises, logs, strict=True) if log is not None and size > 1]
        beta = reduce(arb.max, [2 * top, *gaps], arb(0)).upper()
        p = (2 * self._ell * reduce(arb.max, (channel.b for channel in channels))).upper()
        G = (2 * reduce(arb.max, (channel.drift for channel in channels))).exp()
        with precision(RAY_BITS):
            parts = [[self._moments(self._coupling(i, j), beta, p) for j in range(size)] for i in range(size)]
            # A norm's integral is at most the sum of its entries' integrals.
            rho = _total(part for row in parts for part in row)
        delta, drift = _riccati_ball(rho, G)
        theta = G * drift * (G * drift).exp()
        if not theta < 1:
            raise OutOfReach("the tail is too strong beyond its cut")
        U, Y = (acb_mat(size, size, [box(error)] * size**2) for error in (theta / (1 - theta), delta))
        scales, errors = acb_mat(size, size), [theta, delta * abs(self._x)]
        for j, channel in enumerate(channels):
            U[j, j] += 1
            Y[j, j] += channel.slope
            scales[j, j] = 1 if logs[j] is None else (channel.exponent + box(channel.drift)).exp()
            errors.append(channel.drift)
        U *= scales
        data = acb_mat(U.tolist() + (Y * U).tolist())
        return Waves(data, [channel.eta for channel in channels], sum(errors, arb(0)))

    def _coefficients(self, channel: int) -> tuple[int, dict[int, acb]]:
        """(D, c): the channel's powers, with the centrifugal one, are the sum of c[n] (x/X)^(-n/D), for the cut X."""
        powers = {n: acb(tight_ball(c)) for n, c in self._forms[channel][channel].powers.items()}
        if repulsion := self._tail.equation.repulsion(channel):
            powers[Fraction(2)] = powers.get(Fraction(2), acb(0)) + real_ball(repulsion)
        D = math.lcm(*(n.denominator for n in powers))
        return D, {int(n * D): c * self._x ** -real_ball(n) for n, c in powers.items()}

    def _channel(self, j: int, k: acb, log: acb | None, rise: arb) -> _Channel:
        (D, c), slow, ik, X = self._series[j], self._forms[j][j].slow, k * acb(0, 1), self._x
        if not c and not slow:
            return _Channel(ik, ik * X, acb(0), arb(0), arb(0))
        if not (rise <= 0 and k != 0):
            raise OutOfReach("a wave grows along the ray of a long tail")
        y, residual = _series(c, D, ik, X, max(self._order, 1) * D)
        b = sum((abs(term.real if self._is_real else term) for term in y), arb(0)).upper()
        p = (2 * self._ell * (b + rise).max(arb(0))).upper()
        with precision(RAY_BITS):
            # Each power of the residual is at most its size at the cut times the slowest one.
            size = sum((abs(term) for term in residual), arb(0))
            slowest = len(y) + next((n for n, term in enumerate(residual) if not term.is_zero()), 0)
            cut_off = self._power_moments(size, real_ball(Fraction(slowest, D)), arb(0), p)
            rho = _total([cut_off, self._moments(slow, arb(0), p)])
        delta, drift = _riccati_ball(rho, arb(1))
        if not drift.is_finite():
            raise OutOfReach("the tail is not proved to be a series in powers of 1/x, from the first on")
        exponent = ik * X - X * sum((y[n] * D / (n - D) for n in range(D + 1, len(y))), acb(0))
        if log is not None and D in c:
            exponent += y[D] * X * (log + (2 * X).log())
        return _Channel(sum(y, ik) + box(delta), exponent, y[D] * X * acb(0, 1), b, drift)

    def _coupling(self, i: int, j: int) -> list[Term]:
        """What the channels' own equations leave of an entry."""
        form = self._forms[i][j]
        powers = (Term.of_monomial((-n, 0), c) for n, c in form.powers.items())
        return [*form.fast] if i == j else [*form.fast, *form.slow, *powers]

    def _moments(self, terms: Iterable[Term], beta: arb, p: arb) -> _Moments:
        """Of exp(beta s) (1 + s/ell)^p times the modulus of the terms' sum (Lemma S6)."""
        return _total(self._term_moments(term, beta, p) for term in terms)

    def _term_moments(self, term: Term, beta: arb, p: arb) -> _Moments:
        Q, alpha = term.envelope(self._beyond)
        if term.exponent and (a := alpha - term.rise() / abs(self._x) - beta - p / self._ell) > 0:
            return _Moments(Q / a, Q / a / a)
        # Any m is sound. A stretched exponential beats every power, and a logarithm costs a little of one.
        m = p + 3 if term.exponent else -tight_ball(term.power).real - real_ball(Fraction(term.logs > 0, 4))
        exact = Fraction(math.floor(float(m.mid()) * 64), 64)
        size = (term * Term((), constant(exact).node, acb(1))).bound(self._beyond)
        return self._power_moments(size / abs(self._x) ** real_ball(exact), real_ball(exact), beta, p)

    def _power_moments(self, size: arb, m: arb, beta: arb, p: arb) -> _Moments:
        """For a function whose modulus is at most size (1 + s/ell)^-m."""
        if size.is_zero():
            return _Moments(arb(0), arb(0))
        if not (beta <= 0 and m - p > 2):
            return _Moments(INFINITY, INFINITY)
        first = size * self._ell / (m - p - 1)
        return _Moments(first, first * self._ell / (m - p - 2))


def _total(parts: Iterable[_Moments]) -> _Moments:
    return reduce(lambda a, b: _Moments(a.first + b.first, a.second + b.second), parts, _Moments(arb(0), arb(0)))


def _riccati_ball(rho: _Moments, G: arb) -> tuple[arb, arb]:
    """|delta(0)| <= c sigma, and the integral of exp(g) |delta| is at most c J (Theorem S4).

    Here sigma and J are G times the moments of exp(g) |rho|, and c = 2 / (1 + sqrt(1 - 4 G J)).
    """
    sigma, J = G * rho.first, G * rho.second
    if not 4 * G * J < 1:
        return INFINITY, INFINITY
    c = 2 / (1 + (1 - 4 * G * J).sqrt())
    return (c * sigma).upper(), (c * J).upper()


def _series(c: dict[int, acb], D: int, ik: acb, X: acb, last: int) -> tuple[list[acb], list[acb]]:
    """y = ik + the sum of y[n] t^n up to n = last, for t = (x/X)^(-1/D), and the later terms of y' + y^2 + k^2 - c."""
    y, factor = [acb(0)] * (last + 1), 1 / (2 * ik)
    for n in range(D, last + 1):
        square = 2 * sum((y[a] * y[n - a] for a in range(D, (n + 1) // 2)), acb(0))
        square += 0 if n % 2 else y[n // 2] * y[n // 2]
        y[n] = (c.get(n, 0) - square + y[n - D] * (n - D) / (X * D)) * factor
    poly, given = acb_poly(y), acb_poly([c.get(n, 0) for n in range(max(c, default=0) + 1)])
    slope = poly.derivative().left_shift(D + 1) * (-1 / (X * D))
    return y, (slope + poly * poly - given).coeffs()[last + 1 :]


@remembered(1024)
def _form(rest: Formula, apex: Fraction, direction: Direction) -> _Form:
    """The continuation of an entry of q - diag(limits) into a sector, by Theorem D3."""
    with precision(RAY_BITS):
        follower = Follower(rest.node, Sector(acb(real_ball(apex)), (acb(1), complex_ball(*direction))), _DEPTH)
        value = follower.follow(follower.root).value
        powers, terms = {}, list(value.rest)
        for (k, m), c in value.exact:
            if m == 0 and k <= -1 and _ROOT % k.denominator == 0:
                powers[Fraction(-k)] = c
            else:
                terms.append(Term.of_monomial((k, m), c))
    return _Form(powers, *(tuple(term for term in terms if bool(term.exponent) == fast) for fast in (False, True)))
