from flint import acb, acb_poly, arb, arb_poly
from hypothesis import given
from hypothesis import strategies as st

from certres.kernel.arithmetic.taylor import TaylorModel

terms = st.lists(st.integers(0, 9), min_size=1, max_size=6)
errors = st.integers(0, 3)


def assert_sharp_at_one(model, truth):
    """With positive terms and errors, every inequality is an equality at w = 1."""
    assert model.at(acb(1)).contains(truth)
    assert abs(model.poly(arb(1)) + model.error - truth) < 1e-5 * (truth + 1)


@given(terms, errors, terms, errors)
def test_arithmetic_bounds_are_attained(p, p_error, r, r_error):
    f, g = TaylorModel(arb_poly(p), p_error), TaylorModel(arb_poly(r), r_error)
    f_value, g_value = sum(p) + p_error, sum(r) + r_error
    assert_sharp_at_one(f + g, f_value + g_value)
    assert_sharp_at_one(f * g, f_value * g_value)
    assert_sharp_at_one(-(f * -3), 3 * f_value)
    assert_sharp_at_one((f * g).trimmed(1), f_value * g_value)
    assert_sharp_at_one(f.trimmed_below(arb(12)).composed(acb_poly([0.25, 0.75])), f_value)
    assert (f - g).at(acb(1)).contains(f_value - sum(r) + r_error)
    assert f.bound() >= f_value


def test_the_error_of_a_model_after_another_is_attained():
    """f = 2 + w + 4 w^2 + 1/8 at g = w/2 + 1/4, for w = 1."""
    model = TaylorModel(arb_poly([2, 1, 4]), arb(0.125)).after(TaylorModel(arb_poly([0, 0.5]), arb(0.25)), 40)
    assert 0.999 * model.error < 5.125 - model.poly(arb(1)) <= model.error


def test_what_a_composition_trims_is_in_its_error():
    model = TaylorModel(arb_poly([1] * 30)).after(TaylorModel(arb_poly([0, 0.5])), 10)
    assert len(model.poly) < 20 and 0.999 * model.error < 2 - 2.0**-29 - model.poly(arb(1)) <= model.error


def test_centring_moves_the_radii_into_the_error():
    """The corner 3 + 4i of a ball is 5 from its centre."""
    model = TaylorModel(acb_poly([acb(arb(1, 3), arb(0, 4)), arb(2, 0.5)]), arb(0.25)).centred()
    assert model.poly.coeffs() == [1, 2] and 5.75 <= model.error < 5.751
    assert 0.75 <= TaylorModel(arb_poly([arb(1, 0.5), arb(2, 0.25)])).centred().error < 0.751


def test_a_composition_takes_every_term_whatever_their_number():
    inner = arb_poly([0.25, -0.5, 0.125])
    for count in range(19):
        outer = arb_poly([k + 1 for k in range(count)])
        model = TaylorModel(outer).after(TaylorModel(inner), 20)
        assert all(abs(model.poly(w) - outer(inner(w))) < model.error + 1e-12 < 1e-3 for w in map(arb, (-1, 0.5, 1)))
