"""From the outgoing solutions of a tail's long-range part to those of the whole tail (proofs/tails.md)."""

from collections.abc import Sequence
from fractions import Fraction

from flint import arb

from certres.kernel.ends.inward import Solutions, norm
from certres.kernel.ends.rays import Ray
from certres.kernel.ends.riccati import pace_of
from certres.kernel.surface import Wavenumber


def short_range_share(axis: Ray, wavenumbers: Sequence[Wavenumber]) -> tuple[arb, arb]:
    """(e, kappa): the rest w changes data (U, V) at the vertex by e max(kappa |U|, |V|) in that norm (Theorem X8).

    `axis` is the real ray of the long-range part L. On it |w| <= W exp(-beta s) and |L + C/x^2 - K^2| <= kappa^2, and
    e = exp(W / (kappa (beta - 2 kappa))) - 1. It is infinite unless beta > 2 kappa.
    """
    W, beta = axis.short_range
    kappa = (axis.bound(Fraction(0)) + pace_of(wavenumbers) ** 2).upper().sqrt().upper()
    if not (beta > 2 * kappa and kappa > 0):
        return arb.pos_inf(), kappa
    return (W / (kappa * (beta - 2 * kappa))).expm1().upper(), kappa


def with_short_range(state: Solutions, axis: Ray, wavenumbers: Sequence[Wavenumber]) -> Solutions | None:
    e, kappa = short_range_share(axis, wavenumbers)
    change = e * (kappa * (norm(state.U) + state.e0)).max(norm(state.V) + state.e1)
    if not change.is_finite():
        return None
    return Solutions(state.U, state.V, (state.e0 + change / kappa).upper(), (state.e1 + change).upper())
