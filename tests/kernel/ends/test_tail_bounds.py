"""The inequalities of proofs/tails.md, against Bessel functions and numerical integration."""

from fractions import Fraction as F

import mpmath as mp
import numpy as np
import pytest
from flint import acb, arb
from scipy.integrate import solve_ivp

from certres.kernel.arithmetic.exact import precision
from certres.kernel.arithmetic.taylor import TaylorModel
from certres.kernel.arithmetic.waves import exponential
from certres.kernel.ends.inward import Solutions, step_in
from certres.kernel.ends.riccati import rise
from certres.kernel.ends.tail import Tail
from certres.kernel.ends.volterra import Cut
from certres.kernel.ode.energies import Energies
from certres.kernel.ode.equation import LINE_ORDER
from certres.kernel.operator import RIGHT
from certres.kernel.plan import FULL_EFFORT, REAL_AXIS, Route
from certres.planning.domains import energy_disc
from certres.planning.planner import Planner
from tests.support.closed_forms import number
from tests.support.kernel_parts import PLANE, tail_of, wavenumber
from tests.support.radial_forms import error_of, miss, to_mp

UP, DOWN = (F(15, 17), F(8, 17)), (F(15, 17), F(-8, 17))


class OneCut:
    """The Volterra cut of one channel."""

    def __init__(self, text, direction, length, order, z, radius=F(1, 10**9), sheet=0):
        self.ray, self.k = tail_of(text, order).ray(F(0), F(1), direction), wavenumber(z, radius, sheet)
        self.length, self.order, self.disc, self.sheet = F(length), F(order), self.k.disc, sheet
        self.cut = Cut(self.ray, self.length, [self.k])

    def state(self, bits):
        """The solution and its derivative along the ray."""
        data = self.cut.data(bits)
        return data and [data[0][0], data[1][0] * self.ray.unit()]

    def growth_bounds(self):
        """(Gamma, kappa, size) of Lemma X1."""
        (free,) = self.cut._frees
        return [(*kernel, size) for kernel in free.kernels for size in free.sizes()]


def free_wave(cut, z, s, kind="outgoing"):
    """A free solution and its s-derivative: Lemma X1's h without its factor exp(-izx*), or the regular one."""
    x, end = (number(cut.ray.place(cut.length + F(step))) for step in (s, 0))
    nu, centre = number(cut.order), cut.disc.point
    turns = cut.sheet + mp.nint((mp.arg(centre) + mp.arg(z / centre) + mp.arg(x) - mp.arg(z * x)) / (2 * mp.pi))

    def bessel(order):
        if kind == "regular":
            return mp.besselj(order, z * x)
        if cut.order.denominator == 2:
            return 1j * mp.sqrt(mp.pi / 2) * mp.hankel1(order, z * x)
        return mp.hankel1(order, z * x) - 4 * turns * mp.besselj(order, z * x)

    scale = (end / x) ** (nu - 0.5) * (z * x) ** nu
    slope = ((nu + 0.5) / x * bessel(nu) - z * bessel(nu + 1)) * number(cut.ray.direction)
    return scale * bessel(nu), scale * slope


def outgoing(cut, z, s):
    return [part * mp.exp(-1j * z * number(cut.ray.place(cut.length))) for part in free_wave(cut, z, s)]


def share_of_error(state, truth, w=0):
    """The largest part of its error that a model of the state needs in order to hold the truth."""
    pairs = zip(state, truth, strict=True)
    return max(abs(complex(model.poly(acb(w))) - part) / float(model.error) for model, part in pairs)


@pytest.mark.parametrize(
    "rate, z, least", [(32, 0j, 0.85), (32, -14j, 0.3), (32, 20 + 0j, 0.6), (2, 1j, 0.2), (0.125, 0j, 0.04)]
)
def test_the_cut_bounds_the_exact_jost_solution(rate, z, least):
    """For q = Q exp(-a s), u = exp(izs) 0F1(; 1 - 2iz/a; q/a^2)."""
    cut = OneCut(f"exp(-{rate}*(x-3))/10000", REAL_AXIS, 2, LINE_ORDER, z, F(1, 10**20))
    with precision(100), mp.workdps(30):
        start = number(cut.ray.place(cut.length)).real

        def u(s):
            return mp.exp(1j * z * s) * mp.hyp0f1(1 - 2j * z / rate, mp.exp(rate * (3 - start - s)) / 10000 / rate**2)

        assert least < share_of_error(cut.state(60), [u(0), mp.diff(u, 0)]) <= 1


@pytest.mark.parametrize(
    "order, direction, z, sheet, least",
    [
        (2.5, UP, 2 - 0.25j, 0, 0.4),
        (3.5, REAL_AXIS, 0.25j, 0, 0.4),
        (1, UP, 3 - 2j, 0, 0.4),
        (0, DOWN, -2 - 0.5j, 1, 0.4),
        (0, REAL_AXIS, 0.25 + 0.25j, 1, 0.4),
        (1, REAL_AXIS, -3 - 1j, 0, 0.1),
    ],
)
def test_the_cut_bounds_a_radial_jost_solution(order, direction, z, sheet, least):
    cut = OneCut("exp(-40*(x-3))", direction, 2 / direction[0], order, z, sheet=sheet)
    unit, start = (complex(number(pair)) for pair in (direction, cut.ray.place(cut.length)))

    def equation(s, state):
        x = start + unit * s
        return state[1], unit**2 * ((order**2 - 0.25) / x**2 + complex(mp.exp(-40 * (x - 3))) - z * z) * state[0]

    far = list(map(complex, outgoing(cut, z, 1)))
    truth = solve_ivp(equation, (1, 0), far, "DOP853", rtol=1e-11, atol=1e-14).y[:, -1]
    with precision(100):
        assert least < share_of_error(cut.state(60), truth) <= 1


@pytest.mark.parametrize(
    "order, direction, z, sheet", [(2.5, UP, 2 - 1j, 0), (2, UP, -2 + 0.5j, 0), (0, DOWN, -2 - 0.5j, 1)]
)
def test_the_free_models_hold_on_the_rim_and_across_the_negative_axis(order, direction, z, sheet):
    cut = OneCut("exp(-40*x)", direction, 4, order, z, F(1, 4), sheet)
    with precision(100), mp.workdps(30):
        state = cut.state(30)
        assert all(part.error < 1e-7 * part.norm for part in state)
        for w in 1, 1j, -1, -1j:
            truth = outgoing(cut, z + w / 4, 0)
            assert [complex(part.poly(acb(w))) for part in state] == pytest.approx(truth, rel=1e-6)


@pytest.mark.parametrize(
    "order, direction, z, sheet",
    [
        (2.5, UP, 2 - 2j, 0),
        (6.5, REAL_AXIS, 0.125 + 0j, 0),
        (3, REAL_AXIS, 1 - 1j, 0),
        (1, REAL_AXIS, 0.25 + 2j, 0),
        (0, UP, 4 - 1j, 0),
        (3, UP, 0.5 + 0j, 0),
        (4, REAL_AXIS, 0.25 + 0j, 1),
        (1, REAL_AXIS, 1 + 2j, 1),
        (1, REAL_AXIS, 0.25 - 1j, -1),
    ],
)
def test_the_free_solutions_obey_every_growth_bound(order, direction, z, sheet):
    """Lemma X1, for h and for the free solutions with the data (1, 0) and (0, 1)."""
    cut = OneCut("exp(-3*x)", direction, 1, order, z, F(1, 16), sheet)
    with precision(100), mp.workdps(30):
        bounds = cut.growth_bounds()
        assert len(bounds) >= 2
        for point in (z + w / 16 for w in (1j, -1j)):
            (h0, h1), (j0, j1) = outgoing(cut, point, 0), free_wave(cut, point, 0, "regular")
            for s in 0, 1, 8:
                h, j = outgoing(cut, point, s)[0], free_wave(cut, point, s, "regular")[0]
                kernel = max(abs(h * j1 - j * h1), abs(j * h0 - h * j0) / (s or 1)) / abs(h0 * j1 - j0 * h1)
                for Gamma, kappa, (gamma, excess, S, is_plane) in bounds:
                    size = mp.mpf(float(excess)) * (abs(h0) + abs(h1) if S is None else float(S))
                    own = -(point * number(direction)).imag
                    assert abs(h) <= size * (1 + s) * mp.exp((own if is_plane else float(gamma)) * s)
                    assert not is_plane or own <= float(gamma) + 1e-12
                    assert kernel <= float(Gamma) * mp.exp(float(kappa) * s) * (1 + 1e-12)


@pytest.mark.parametrize("order", [0, 3])
def test_the_cut_stays_accurate_near_the_branch_point(order):
    with precision(128):
        state = OneCut("exp(-x^2)", REAL_AXIS, 7, order, 1e-6 + 1e-6j, F(1, 10**7)).state(64)
        assert all(part.error < 1e-15 * part.norm for part in state)


def test_the_rise_is_attained_on_the_rim():
    cut = OneCut("exp(-x)", UP, 1, LINE_ORDER, 1 - 2j, F(1, 2))
    rim = (1 - 2j + mp.expjpi(k / 500) / 2 for k in range(1000))
    assert float(rise(cut.k, UP)) == pytest.approx(max(-(z * number(UP)).imag for z in rim), abs=1e-5)


@pytest.mark.parametrize("order, sheet", [(1.5, 0), (1, 1)])
def test_the_share_sums_the_neumann_series_of_the_majorant(order, sheet):
    """No true solution comes near these factors, so the majorant of Theorem X2 is integrated instead."""
    cut = OneCut("exp(-4*(x-3))/2", REAL_AXIS, 2, order, 4 - 0.25j, sheet=sheet)
    shares = []
    with precision(100):
        for factor, kappa, (gamma, excess, _, _) in cut.growth_bounds():
            if (margin := 4 - float(kappa + gamma)) > 0:
                norm = float(factor) / 2 * mp.quad(lambda s, a=margin: (1 + s) ** 2 * mp.exp(-a * s), [0, mp.inf])
                shares.append(sum(norm**k for k in range(1, 60)) * float(excess))
        assert float(cut.cut.share()) == pytest.approx(min(shares), rel=1e-6)


@pytest.mark.parametrize(
    "order, direction, z, sheet",
    [
        (0.5, REAL_AXIS, 1 - 1.5j, 0),
        (1.5, REAL_AXIS, 1 - 1.5j, 0),
        (1, REAL_AXIS, 1 + 1.5j, 1),
        (1, UP, 1 + 1j, 1),
        (1, UP, -0.125 - 0.5j, 1),
        (1, DOWN, 0.125 - 0.5j, 0),
    ],
)
def test_no_cut_is_made_outside_the_strip_or_the_hankel_sector(order, direction, z, sheet):
    with precision(100):
        assert OneCut("exp(-3*x)", direction, 40, order, z, sheet=sheet).state(60) is None


@pytest.mark.parametrize("z", [1 + 0.25j, 1 - 0.25j])
def test_an_error_at_the_cut_is_carried_to_the_vertex(z, monkeypatch):
    tail, k, exact = tail_of("exp(-4*x)"), wavenumber(z, F(1, 10**6)), Cut.data

    def spoiled(cut, bits):
        value, (slope,) = exact(cut, bits)
        return [value, [(slope + TaylorModel.constant(arb(2.0**-20))).widened(arb(2.0**-20))]]

    monkeypatch.setattr(Cut, "data", spoiled)
    monkeypatch.setattr(Tail, "cut", lambda self, *place: (arb(0), Cut(*place)))
    with precision(128), mp.workdps(40):
        energies, view = Energies(energy_disc(PLANE, [k.disc], False), 64), PLANE.view(k.disc, 0)
        plan = Planner({RIGHT: Route(F(0), F(1), REAL_AXIS, F(2), (0,) * 6)})
        (value,), (slope,) = tail.on(energies, plan, None).data(view, energies.on(view.energy), FULL_EFFORT)

        def u(x):
            return mp.exp(1j * z * x) * mp.hyp0f1(1 - 0.5j * z, mp.exp(-4 * x) / 16)

        ratio = mp.diff(u, 1) / u(1)
        miss = abs(slope.poly[0] - value.poly[0] * acb(str(ratio.real), str(ratio.imag)))
        error = slope.error + value.error * float(abs(ratio))
        assert 0.5 * error < miss < error


def slope_after(matrix, value, slope):
    return step_in(matrix, Solutions.of([[value], [slope]]), lambda _: TaylorModel.constant(1), 50).data()[1][0]


def test_the_radii_of_coefficients_are_carried_too():
    one, zero = TaylorModel.constant(1), TaylorModel.constant(0)
    slope = slope_after([[one, zero], [zero, one]], one, TaylorModel.constant(arb(1, 0.25)))
    assert float(slope.error) == pytest.approx(0.25, rel=1e-6)


def test_damping_allows_for_the_error_that_reaches_the_value():
    """The data (1, e) go to (1 + e, e), which is (1, e/(1 + e)) up to a factor; the worst e is -1/4."""
    one, zero = TaylorModel.constant(1), TaylorModel.constant(0)
    slope = slope_after([[one, one], [zero, one]], one, zero.widened(arb(0.25)))
    assert float(slope.error) == pytest.approx(1 / 3, rel=1e-6)


def test_damping_is_sharp():
    one, zero, small = (TaylorModel.constant(arb(value)) for value in (1, 0, 2.0**-10))
    slope = slope_after([[one, zero], [zero, small]], one.widened(arb(0.125)), one.widened(arb(0.25)))
    assert float(slope.error) == pytest.approx(2.0**-10 * (1.25 / 0.875 - 1), rel=1e-6)


def test_the_exponential_model_holds_its_tail():
    model = exponential(acb(0.5), acb(3), 10)
    assert 0.4 * model.error < abs(model.poly(acb(1)) - arb(3.5).exp()) < model.error


@pytest.mark.parametrize(
    "shape, orders, zs, least",
    [
        ([[0, 1], [1, 0]], (1.5, 2.5), (0.25j, 0.5j), 0.6),
        ([[0, 1], [0, 0]], (0.5, 3.5), (2 - 1j, 1j), 0.6),
        ([[0, 0], [1j, 0]], (2.5, 0.5), (1j, 2 - 1j), 0.6),
        ([[1, 1], [1, 1]], (1, 2), (3 - 1j, 2 + 0.5j), 0.1),
    ],
)
def test_the_cut_bounds_channels_with_their_own_orders_and_wavenumbers(shape, orders, zs, least):
    text = "exp(-40*(x-3))"
    tail = tail_of([[f"({c.real}+{c.imag}*i)*{text}" for c in row] for row in shape], *orders)
    far = [outgoing(OneCut(text, REAL_AXIS, 2, order, z), z, 1) for order, z in zip(orders, zs, strict=True)]

    def equation(x, state):
        q = np.array(shape) * np.exp(-40 * (x - 3)) + np.diag((np.array(orders) ** 2 - 0.25) / x**2 - np.array(zs) ** 2)
        return np.r_[state[4:], (q @ state[:4].reshape(2, 2)).ravel()]

    start = np.r_[tuple(np.diag([complex(wave[k]) for wave in far]).ravel() for k in (0, 1))]
    truth = solve_ivp(equation, (4, 3), start, "DOP853", rtol=1e-11, atol=1e-14).y[:, -1]
    with precision(100):
        data = Cut(tail.ray(F(0), F(1), REAL_AXIS), F(2), list(map(wavenumber, zs))).data(60)
        assert least < share_of_error([entry for row in data for entry in row], truth) <= 1


def test_one_channel_below_the_strip_spoils_the_cut_of_all():
    ray = tail_of([["0", "exp(-3*x)"], ["exp(-3*x)", "0"]], 1.5, 1.5).ray(F(0), F(1), REAL_AXIS)
    with precision(100):
        assert Cut(ray, F(40), [wavenumber(1 + 0j), wavenumber(1 - 1.25j)]).data(60) is not None
        assert Cut(ray, F(40), [wavenumber(1 + 0j), wavenumber(1 - 1.75j)]).data(60) is None
        # The kernel of a closed channel grows too.
        assert Cut(ray, F(40), [wavenumber(2j), wavenumber(1 - 1.25j)]).data(60) is None


@pytest.mark.parametrize("direction", [REAL_AXIS, UP, DOWN])
@pytest.mark.parametrize(
    "text, q", [("a*exp(-x)", lambda a, x: a * mp.exp(-x)), ("exp(-a*x)", lambda a, x: mp.exp(-a * x))]
)
def test_the_blocks_of_a_ray_hold_every_admitted_potential(text, q, direction):
    ray = tail_of(text, parameters={"a": ("0.999", "1.001")}).ray(F(0), F(1), direction)
    with precision(128), mp.workdps(40):
        for part in (part.with_uncertainty() for part in ray.path(F(2), F(9, 4), 60, Planner())):
            ((model,),), x = part.q, lambda t, part=part: to_mp(part.centre + t * part.half_width)
            worst = max(miss(model, t, q(mp.mpf(a), x(t))) for t in (-1, 0, 1) for a in ("0.999", "1.001"))
            assert part.deviation is None and 0.7 < worst / error_of(model) <= 1


@pytest.mark.parametrize("legs", [0, 1, 24])
def test_the_slope_of_an_uncertain_tail_holds_for_its_extreme_members(legs):
    tail, view = tail_of("a*exp(-x)", parameters={"a": ("-0.101", "-0.099")}), PLANE.view(wavenumber(1j).disc, 0)
    with precision(128), mp.workdps(30):
        energies = Energies(energy_disc(PLANE, [view.disc], False), 64)
        plan = Planner({RIGHT: Route(F(0), F(1), REAL_AXIS, F(1, 4), (0,) * legs)})
        (value,), (slope,) = tail.on(energies, plan, None).data(view, energies.on(view.energy), FULL_EFFORT)
        shares = []
        for a in "-0.101", "-0.099":
            truth = mp.diff(lambda x, a=a: mp.log(mp.hyp0f1(3, mp.mpf(a) * mp.exp(-x))) - x, 1)
            shares.append(miss(slope, 0, truth) / error_of(slope))
        assert value.norm == 1 and value.error == 0 and 0.1 < max(shares) <= 1
