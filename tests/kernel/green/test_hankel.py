from fractions import Fraction

import mpmath
import pytest
from flint import acb, arb, ctx
from hypothesis import given
from hypothesis import strategies as st

from certres.kernel.arithmetic.exact import precision
from certres.kernel.arithmetic.hankel import scaled_hankel


def as_ball(value):
    return acb(value) + acb(arb(0, 1), arb(0, 1)) * abs(acb(value)) * arb(2) ** (30 - mpmath.mp.prec)


def hankel(order, w, sheet=0):
    return scaled_hankel(order, w, arb(0), sheet).ball()


def continued(order, w, sheet):
    """w^order H on a sheet from mpmath's principal values, by DLMF 10.11.3 in the limit form for integers."""
    order = mpmath.mpf(order.numerator) / order.denominator
    if order == int(order):
        return w**order * (mpmath.hankel1(order, w) - 4 * sheet * mpmath.besselj(order, w))
    return w**order * mpmath.hankel1(order, w)


@given(
    st.integers(0, 40).map(lambda twice: Fraction(twice, 2)),
    st.sampled_from([1e-5, 0.7, 9, 45]),
    st.sampled_from([1, 1j, -1, -1j, 1 + 1j, -1 + 0.5j, -1 - 0.25j, 0.25 - 1j]),
    st.integers(-2, 2),
    st.sampled_from([30, 64, 200]),
)
def test_points_have_full_relative_accuracy(order, size, direction, sheet, bits):
    w = complex(size * direction)
    with precision(bits):
        value = hankel(order, acb(w), sheet)
        assert ctx.prec == bits and value.rel_accuracy_bits() >= bits - 6
    with mpmath.workprec(500), precision(500):
        assert value.overlaps(as_ball(continued(order, mpmath.mpc(w), sheet)))


@pytest.mark.parametrize("order", [300, Fraction(601, 2)])
def test_high_orders_stay_tight(order):
    with precision(64):
        value = hankel(order, acb(250, -3))
    with mpmath.workprec(200), precision(200):
        assert value.rel_accuracy_bits() >= 58 and value.overlaps(as_ball(continued(order, mpmath.mpc(250, -3), 0)))


@pytest.mark.parametrize("order", [0, 3, Fraction(3, 2)])
def test_a_ball_across_the_cut_is_continued(order):
    value = hankel(order, acb(-2, arb(0.0001, 0.001)), 1)
    assert value.rel_accuracy_bits() >= 5
    assert value.contains(hankel(order, acb(-2, -0.0005), 2)) and value.contains(hankel(order, acb(-2), 1))


@pytest.mark.parametrize("order", [0, 1, 4, Fraction(1, 2), Fraction(3, 2), Fraction(5, 2)])
@pytest.mark.parametrize(("centre", "radius"), [(5 - 2j, 0.01), (1j, 0.2), (6j, 1), (0.25j, 0.125), (2, 1e-9)])
def test_distance_on_a_disc_is_a_sharp_bound(order, centre, radius):
    spread = scaled_hankel(order, acb(centre), arb(radius))
    with mpmath.workdps(25):
        nu = mpmath.mpf(float(order))
        rim = [centre + radius * mpmath.expjpi(mpmath.mpf(k) / 4) for k in range(8)]
        moved = max(
            abs(w**nu * mpmath.hankel1(nu, w) - mpmath.mpc(centre) ** nu * mpmath.hankel1(nu, centre)) for w in rim
        )
    assert float(moved) * (1 - 1e-12) <= spread.distance <= float(moved) * (1.1 if radius < 0.1 else 3.5)


def test_the_tail_of_a_high_order_is_not_cut_while_its_terms_grow():
    with mpmath.workdps(40):
        centre, rim = (w**30 * mpmath.hankel1(30, w) for w in map(mpmath.mpc, (-21j, -23j)))
        moved = abs(rim - centre)
    assert float(moved) <= scaled_hankel(30, acb(-21j), arb(2)).distance <= 1.07 * float(moved)


def test_no_claim_at_the_branch_point():
    assert not hankel(0, acb(arb(0.1, 0.2))).is_finite()
    assert not scaled_hankel(1, acb(1), arb(1)).ball().is_finite()
    assert scaled_hankel(Fraction(3, 2), acb(0), arb(1)).ball().is_finite()
