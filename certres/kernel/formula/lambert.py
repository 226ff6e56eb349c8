"""Lambert's W (the principal branch) and Wright's omega on balls and series (proofs/potential-models.md, Lemma F3a)."""

from collections.abc import Callable
from typing import Any

from flint import acb, arb, ctx

from certres.kernel.arithmetic.exact import precision

_NAN = acb(arb.nan(), arb.nan())
_INFLATIONS = 6
_INFLATION = 1.125
_GUARD_BITS = 20
_LARGEST_TURN = 2**40  # of the imaginary part of omega's argument


def branch_point() -> arb:
    return -arb(-1).exp()


def real_omega(x: arb) -> arb:
    return x.exp().lambertw()


def on_ball(op: str, x: arb | acb) -> arb | acb:
    """Enclose "lambertw" or "wrightomega". A finite result proves it analytic round the ball."""
    if not x.is_finite():
        return arb.nan() if isinstance(x, arb) else _NAN
    if isinstance(x, acb):
        return _lambertw(x) if op == "lambertw" else _omega(x)
    increasing = arb.lambertw if op == "lambertw" else real_omega
    if op == "lambertw" and not x > branch_point():
        return arb.nan()
    return increasing(x.lower()).union(increasing(x.upper()))


def _along_segments(centre: acb, slope: Callable[[acb], acb], z: acb) -> acb:
    """The values on the box z of the solution of w' = slope(w) that takes the value `centre` at its midpoint."""
    offset = z - z.mid()
    values = centre + offset * slope(centre)
    for _ in range(_INFLATIONS):
        margin = arb(0, values.rad() * arb(_INFLATION - 1) + values.abs_upper() * arb(2) ** -ctx.prec)
        trial = values + acb(margin, margin)
        values = centre + offset * slope(trial)
        if not values.is_finite():
            break
        if trial.contains_interior(values):
            return values
    return _NAN


def _useful_bits(z: acb) -> int:
    """The precision beyond which the value at the midpoint adds nothing to that on the box."""
    return min(ctx.prec, max(z.rel_accuracy_bits(), 0) + _GUARD_BITS)


def _lambertw(z: acb) -> acb:
    if not (z.imag != 0 or z.real > branch_point()):
        return _NAN
    if z.is_exact():
        return z.lambertw()
    with precision(_useful_bits(z)):
        centre = z.mid().lambertw()
    value = _along_segments(centre, lambda w: (-w).exp() / (1 + w), z)
    if not value.is_finite() and -z.abs_upper() > branch_point():
        size = arb(0, (-z.abs_upper()).lambertw().abs_upper())
        return acb(size, size)
    return value if value.is_finite() else z.lambertw()


def _omega(z: acb) -> acb:
    height = abs(z.imag)
    if not ((z.real > -1 or height < arb.pi() or height > arb.pi()) and height < _LARGEST_TURN):
        return _NAN
    # There omega is small, and this form keeps its relative accuracy.
    if z.real < 0 and height < arb.pi() and (small := _lambertw(z.exp())).is_finite():
        return small
    with precision(_useful_bits(z) + _GUARD_BITS):
        turns = (z.imag.mid() / (2 * arb.pi()) - arb(0.5)).ceil().unique_fmpz()
        centre = _NAN if turns is None else z.mid().exp().lambertw(int(turns))
    return centre if z.is_exact() else _along_segments(centre, lambda w: 1 - 1 / (1 + w), z)


def omega_series(u: Any) -> Any:
    """Omega of a power series, by Newton's method on w + log w = u. Each step doubles the number of right terms."""
    kind, length = type(u), min(u.prec, ctx.cap)
    start = on_ball("wrightomega", u[0])
    if not (start != 0 and start != -1):
        return kind([arb.nan()] * length)
    known = [start]
    while (count := len(known)) < length:
        end = min(2 * count, length)
        w = kind(known, prec=end)
        # The first `count` terms of the residual are exactly 0.
        residual = u - w - kind([1, *(c / start for c in known[1:])], prec=end).log()
        step = kind([residual[j] for j in range(count, end)], prec=end - count)
        step *= w * (1 + kind(known, prec=end - count)).inv()
        known += [step[j] for j in range(end - count)]
    return kind(known, prec=length)
