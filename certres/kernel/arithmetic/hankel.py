"""Hankel functions of the first kind on every sheet, at points and on discs. Proofs: proofs/green.md.

Arguments are lifted to the logarithmic cover by their midpoint. Arb's Bessel functions blow up on wide balls, so they
are only ever called at exact points. F_v(w) stands for w^v H_v(w), which is entire for v = 1/2, 3/2, ...
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple, TypeVar

from flint import acb, acb_poly, arb, ctx

from certres.kernel.arithmetic.rounding import with_enough_bits
from certres.kernel.arithmetic.taylor import TaylorModel, epsilon
from certres.kernel.deadline import checkpoint

Value = TypeVar("Value", acb, TaylorModel)

_MOST_TERMS = 150  # for the distance of a function from its central value
_TAIL_SHARE = 16  # That distance is sharp enough once its tail is this many times smaller than the rest.
_TERMS_A_STEP = 4  # between two bounds of the tails


class Spread(NamedTuple):
    """A function on a disc: its value at the centre, and an upper bound of its distance from that value."""

    value: acb
    distance: arb

    def ball(self) -> acb:
        part = arb(0, self.distance.upper()) if self.distance.is_finite() else arb.nan()
        return self.value + acb(part, part)

    def size(self) -> arb:
        return abs(self.value) + self.distance

    def times(self, factor: acb | arb) -> "Spread":
        return Spread(self.value * factor, self.distance * abs(factor))


def scaled_hankel(order: int | Fraction, centre: acb, radius: arb, sheet: int = 0) -> Spread:
    """F_order within `radius` of the ball `centre`, for order >= 0. Infinite if an integer order's disc nears 0."""
    if not (centre.is_finite() and radius.is_finite()):
        return Spread(acb(arb.nan(), arb.nan()), arb.pos_inf())
    radius = (radius + centre.rad()).upper()
    if order.denominator == 2:
        return _half_integer_spread(int(order), centre.mid(), radius)
    return _integer_spread(int(order), centre.mid(), radius, sheet)


def next_order(below: Value, own: Value, square: Value, twice_nu: int) -> tuple[Value, Value]:
    """From (w^2 F_(nu-1), F_nu) to the pair for nu + 1, by F_(nu+1) = 2 nu F_nu - w^2 F_(nu-1). `square` is w^2."""
    return square * own, own * twice_nu - below


def integer_order_models(nu: int, w: acb_poly, sheet: int, bits: int) -> tuple[TaylorModel, TaylorModel]:
    """Models of F_nu and F_(nu+1) at w = c + rho t, with remainders under 2^-bits of their largest terms (Lemma G3).

    The caller proves |rho| < |c|. The number of terms grows like bits / log(|c|/|rho|).
    """
    goal, sizes, seen = epsilon(bits), (arb(0), arb(0)), 0
    starts = (scaled_hankel(order, w[0], arb(0), sheet).ball() for order in (nu, nu + 1))
    for a, b, tails in _taylor_terms(nu, w[0], w[1], *starts):
        sizes = max(sizes[0], *map(acb.abs_upper, a[seen:])), max(sizes[1], *map(acb.abs_upper, b[seen:]))
        seen = len(a)
        if tails is not None and not (tails[0] > sizes[0] * goal or tails[1] > sizes[1] * goal):
            return TaylorModel(acb_poly(a), tails[0]), TaylorModel(acb_poly(b), tails[1])
    raise AssertionError("the terms have no end")


def _taylor_terms(
    nu: int, c: acb, rho: acb, first: acb, second: acb
) -> Iterator[tuple[list[acb], list[acb], tuple[arb, arb] | None]]:
    """Ever more coefficients a and b of F_nu and F_(nu+1) at c + rho t, from their values at c (Lemma G3).

    With them come bounds s and S of the sums of the moduli of all later ones, as soon as kappa < 1:
    s <= (kappa |a_N| + beta (eta + |b_N|))/(1 - kappa) and S <= gamma (s + |a_N|) + eta.
    """
    a, b, ratio, before, N = [first], [second], rho / c, acb(0), 0
    e, step = abs(ratio), abs(rho)
    while True:
        checkpoint()
        for n in range(N, N + _TERMS_A_STEP):
            a.append(ratio * ((2 * nu - n) * a[n] - b[n]) / (n + 1))
            b.append(rho * (c * a[n] + rho * before) / (n + 1))
            before = a[n]
        N += _TERMS_A_STEP
        alpha, beta = e * max(N + 1, abs(2 * nu - N)) / (N + 1), e / (N + 1)
        gamma, eta = step * (abs(c) + step) / (N + 1), step * step * abs(before) / (N + 1)
        kappa = alpha + beta * gamma
        if kappa < 1:
            s = ((kappa * abs(a[N]) + beta * (eta + abs(b[N]))) / (1 - kappa)).upper()
            yield a, b, (s, (gamma * (s + abs(a[N])) + eta).upper())
        else:
            yield a, b, None


def _accurately(evaluate: Callable[[], list[acb]], extra: int) -> list[acb]:
    """With the last value as accurate as the caller's precision."""
    wanted = ctx.prec
    return with_enough_bits(wanted, extra, evaluate, lambda values: wanted - values[-1].rel_accuracy_bits())


def _integer_order(order: int, w: acb, sheet: int) -> acb:
    """Lemma G1. Each half-plane gets the formula that has no cancellation there."""

    def evaluate() -> list[acb]:
        if w.imag > 0:
            value = acb(w.imag, -w.real).bessel_k(order) * 2 / arb.pi() * acb(0, -1) ** ((order + 1) % 4)
            return [value - 4 * sheet * w.bessel_j(order) if sheet else value]
        if w.real >= 0:
            return [(1 - 4 * sheet) * w.bessel_j(order) + acb(0, 1) * w.bessel_y(order)]
        half_turns = 2 * sheet + (1 if w.imag.is_zero() else -1)
        return [(-1) ** (order % 2) * ((1 - 2 * half_turns) * (-w).bessel_j(order) + acb(0, 1) * (-w).bessel_y(order))]

    # Arb sums the power series, which cancels, until |w| is about half the precision.
    size = float(abs(w))
    return _accurately(evaluate, 16 + (int(3 * size) if size < ctx.prec else 0))[0]


def _half_integer_spread(degree: int, centre: acb, radius: arb) -> Spread:
    """For the order degree + 1/2 (Lemma G2).

    D_(1/2) <= |F_(1/2)(c)| (exp(delta) - 1), and D_(nu+1) <= delta (|c| + delta) (|F_nu(c)| + D_nu).
    """

    def evaluate() -> list[acb]:
        values = [acb(0, -1) * (2 / arb.pi()).sqrt() * (acb(0, 1) * centre).exp()]
        below, square = values[0] * acb(0, 1) * centre, centre * centre
        for k in range(degree):
            below, own = next_order(below, values[k], square, 2 * k + 1)
            values.append(own)
        return values

    values = _accurately(evaluate, 16 + degree)
    distance = abs(values[0]) * radius.expm1()
    for value in values[:-1]:
        distance = radius * (abs(centre) + radius) * (abs(value) + distance)
    return Spread(values[-1], distance)


def _integer_spread(order: int, centre: acb, radius: arb, sheet: int) -> Spread:
    """D_nu <= |a_1| + ... + |a_N| + s (Lemma G3)."""
    if not radius < abs(centre):
        return Spread(acb(arb.nan(), arb.nan()), arb.pos_inf())
    power = centre**order
    value = power * _integer_order(order, centre, sheet)
    if radius.is_zero():
        return Spread(value, arb(0))
    higher = power * centre * _integer_order(order + 1, centre, sheet)
    total, distance = arb(0), arb.pos_inf()
    for a, _, tails in _taylor_terms(order, centre, acb(radius), value, higher):
        total += sum(map(abs, a[-_TERMS_A_STEP:]), arb(0))
        if tails is not None:
            distance = min(distance, (total + tails[0]).upper())
        if len(a) > _MOST_TERMS or (tails is not None and _TAIL_SHARE * tails[0] < total):
            break
    return Spread(value, distance)
