"""Single terms of X1, X8, X9 and S4 to S6, each on an input where it outweighs the others."""

from fractions import Fraction as F

import mpmath as mp
import pytest
from flint import acb, arb

from certres.kernel.arithmetic.exact import precision
from certres.kernel.arithmetic.taylor import TaylorModel
from certres.kernel.ends import asymptotics, volterra
from certres.kernel.ends.asymptotics import Asymptote, Reach
from certres.kernel.ends.inward import Solutions
from certres.kernel.ends.series import ExponentialSeries
from certres.kernel.ends.short_range import with_short_range
from certres.kernel.formula import Formula, constant, nodes
from certres.kernel.plan import REAL_AXIS
from tests.support.kernel_parts import tail_of, wavenumber
from tests.support.radial_forms import error_of, miss, to_mp

Y = Formula(nodes.variable("y"))
TINY = 2.0**-60  # a wavenumber at which no oscillation cancels anything


@pytest.fixture(autouse=True)
def many_digits():
    with mp.workdps(30), precision(160):
        yield


def test_the_centrifugal_term_sets_the_growth_of_free_solutions_near_the_cut():
    """At k = 0 they are x^(1/2 + nu) and x^(1/2 - nu). This one starts at x = 1 with the slope 0."""
    nu, tau = 400.5, mp.mpf(1) / 32
    Gamma, kappa = volterra._Free(F(nu), wavenumber(0j), (F(1), F(0)), REAL_AXIS).kernels[1]
    truth = sum((0.5 - sign / (4 * nu)) * (1 + tau) ** (0.5 + sign * nu) for sign in (1, -1))
    assert 0.4 < truth / (float(Gamma) * mp.exp(float(kappa) * tau)) <= 1


def short_range_errors(strength, k, data=(0, 0), errors=(0, 0)):
    """For the rest w = strength exp(-8 s), and no long-range part."""
    axis = tail_of(f"{strength}*exp(8-8*x)").ray(F(0), F(1), REAL_AXIS, is_split=True)
    U, V = ([[TaylorModel.constant(acb(value))]] for value in data)
    state = with_short_range(Solutions(U, V, *map(arb, errors)), axis, [k])
    return None if state is None else (float(state.e0), float(state.e1))


def carried(strength, kappa, U, V):
    """The data of the solution that is U cosh(kappa s) + V sinh(kappa s) / kappa far out."""

    def solution(s):
        waves = (sign * mp.mpf(kappa) for sign in (1, -1))
        y = strength * mp.exp(-8 * s) / 64
        return sum((U + V / rate) / 2 * mp.exp(rate * s) * mp.hyp0f1(1 - rate / 4, y) for rate in waves)

    return solution(0), mp.diff(solution, 0)


@pytest.mark.parametrize("is_exact", [True, False])
@pytest.mark.parametrize(
    ("kappa", "data", "shares"),
    [(0.125, (1, 0), (0, 0.95)), (3.875, (0, 1), (0.23, 0.23)), (3.875, (1, 3.875), (0.48, 0.48))],
)
def test_a_short_range_rest_moves_the_data_and_its_errors_alike(kappa, data, shares, is_exact):
    """Only the growing half of a solution is moved much, and its value and its slope share that."""
    k = wavenumber(-1j * kappa)
    for strength in (-0.001, 0.001):
        moved = carried(strength, kappa, *data)
        bounds = short_range_errors(strength, k, data) if is_exact else short_range_errors(strength, k, errors=data)
        for start, end, bound, share in zip(data, moved, bounds, shares, strict=True):
            assert abs(end - start * is_exact) <= bound
            assert abs(end - start) > share * (bound - start * (not is_exact))


def test_a_strong_rest_moves_the_data_by_more_than_its_first_order():
    bounds, moved = short_range_errors(1000, wavenumber(-2j), (1, 2)), carried(1000, 2, 1, 2)
    assert 1000 / (2 * (8 - 4)) < moved[0] - 1 <= bounds[0] and abs(moved[1] - 2) <= bounds[1]


def test_a_rest_is_refused_on_a_disc_that_reaches_a_pole_of_the_outgoing_solution():
    """That pole is k = -4i."""
    assert short_range_errors(1, wavenumber(-3j, F(101, 100)), (1, 3)) is None
    assert short_range_errors(1, wavenumber(-3j, F(99, 100)), (1, 3)) is not None


def test_the_series_remainder_is_attained_on_the_rim_nearest_to_a_singular_point():
    """For q = c y^3 and N = 2 the whole of q is in the remainder. At k = -1.45i, 3 + sigma is 0.1."""
    series = ExponentialSeries(constant(1), constant(F(1, 10**4)) * Y * Y * Y, F(3), F(3))
    alpha, _, t = series._bounds
    vars(series)["_bounds"] = alpha, arb(1) / 10**4, t  # the true maximum on the circle
    value, slope = series.data(wavenumber(-1.25j, F(1, 5)), 2, 100)
    sigma, y = mp.mpf("-2.9"), mp.exp(-9) / 9e4
    P, series_at = (1 + sigma) * (1 + sigma / 2), mp.hyp0f1(1 + sigma / 3, y)
    truths = P * series_at, P * (-sigma / 2 * series_at - 3 * y * mp.hyp0f1(2 + sigma / 3, y) / (1 + sigma / 3))
    assert 0.9 < miss(value[0], -1j, truths[0]) / error_of(value[0]) <= 1
    assert miss(slope[0], -1j, truths[1]) <= error_of(slope[0])


def test_hulthens_potential_attains_the_growth_of_the_series():
    """Every coefficient of M y / (1 - y) meets Cauchy's estimate. The solution is 2F1(a, b; 1 + sigma; y)."""
    M, N, sigma, t = 400, 40, 2, mp.mpf(0.5)
    series = ExponentialSeries(constant(1), constant(M) * Y / (constant(1) - Y), F(1), F(1))
    vars(series)["_bounds"] = arb(1), arb(M), arb(0.5)
    a, b = (sigma / 2 + sign * mp.sqrt(mp.mpf(sigma**2) / 4 - M) for sign in (1, -1))
    terms = {n: (mp.rf(a, n) * mp.rf(b, n) / mp.rf(1 + sigma, n) / mp.fac(n)).real * t**n for n in range(N + 1, 140)}
    P, bounds = mp.binomial(N + sigma, N), series.remainders(wavenumber(1j).disc, N)
    for weight, bound in enumerate(bounds):
        assert 0.8 < P * sum(n**weight * term for n, term in terms.items()) / to_mp(bound).real <= 1


def waves(potential, ks, place, wanted=True):
    """A column that is not wanted starts at 1, so the lower rows hold the slope matrix."""
    ks = list(map(acb, ks))
    return Asymptote(tail_of(potential), Reach(F(place), F(place))).waves(ks, [k.log() if wanted else None for k in ks])


def share(ball, truth):
    """Of the ball's radius, in its real or its imaginary part, that the truth needs."""
    error = truth - to_mp(ball.mid())
    return max(abs(error.real) / to_mp(ball.real.rad()).real, abs(error.imag) / to_mp(ball.imag.rad()).real)


def growing(power):
    """The potential whose outgoing solution at k = TINY is x^power exp(ikx)."""
    return f"{2 * power}*i/2^60/x + {power * (power - 1)}/x^2"


def test_a_spike_attains_the_riccati_ball_to_second_order():
    """For q = -a delta(s - 1) at k = 0, the solution that ends as 1 starts as 1 - a, with the slope a."""
    a = 0.0625
    delta, drift = asymptotics._riccati_ball(asymptotics._Moments(arb(a), arb(a)), arb(1))
    assert 0.99 < a / (1 - a) / float(delta) <= 1 and 0.95 < -mp.log(1 - a) / float(drift) <= 1


def test_a_wave_that_grows_like_a_power_magnifies_its_own_residual():
    """At k = 0 the solution for q = x^-6 that ends as x is x 0F1(3/4; x^-4 / 16)."""
    data = waves(f"{growing(1)} + 1/x^6", [TINY], 16, wanted=False).data
    slope = mp.diff(lambda x: mp.log(x * mp.hyp0f1(0.75, x**-4 / 16)), 16)
    assert 0.99 < share(data[1, 0], slope) <= 1


def test_waves_that_grow_like_a_power_magnify_an_exponential_coupling():
    """Both are x^96, and the slope matrix gains minus the integral of their product with the coupling."""
    own = growing(96)
    data = waves([[own, 0], ["exp(-x)", own]], [TINY] * 2, 256, wanted=False).data
    truth = -sum(mp.ff(192, n) / mp.mpf(256) ** n for n in range(193)) * mp.exp(-256)
    assert 0.35 < share(data[3, 0], truth) <= 1


@pytest.mark.parametrize("m", [F(5), F(321, 64)])
def test_a_power_couples_a_wave_that_grows_to_one_that_falls(m):
    """u = x drives v'' = 2 v / x^2 + x^-m u, whose own wave is 1/x. The first power is exact, and the second slow."""
    data = waves([[growing(1), 0], [f"x^-({m})", growing(-1)]], [TINY] * 2, 16).data
    m = mp.mpf(m.numerator) / m.denominator
    assert 0.49 < share(data[1, 0], 2 * TINY * 16 ** (3 - m) / ((m - 1) * (m - 4))) <= 1


def test_a_wanted_wave_that_falls_is_harder_to_keep_out():
    """The coupling drives exp(-x) in a channel whose own wave is exp(-x/2)."""
    data = waves([[0, 0], ["exp(-x)", 0]], [TINY, 0.5j], 8).data
    assert 0.33 < share(data[1, 0], mp.exp(-8) / (1 - 0.25)) <= 1


def test_the_drift_of_the_channels_magnifies_their_coupling():
    """Both waves are x sin(1/x), which grows though its series is empty."""
    asymptote = Asymptote(tail_of([["-1/x^4", 0], ["exp(8-8*x)/10^6", "-1/x^4"]]), Reach(F(1), F(1)))
    data = asymptote.waves([acb(TINY)] * 2, [None, acb(TINY).log()]).data

    def driven(x):
        return (x * mp.sin(1 / x)) ** 2 * (mp.cot(1 / x) - mp.cot(1)) * mp.exp(8 - 8 * x) / 10**6

    with mp.workdps(15):
        assert 0.4 < share(data[1, 0], mp.quad(driven, [1, 2, 8])) <= 1


def test_a_power_before_an_exponential_slows_its_fall():
    data = waves([[0, 0], ["x^4*exp(-x)/1000", 0]], [TINY] * 2, 16).data
    assert 0.95 < share(data[3, 0], -mp.gammainc(5, 16) / 1000) <= 1


def test_a_power_falls_more_slowly_along_a_slanting_ray():
    """The slope is analytic, so it cannot show this: it is the same along every ray."""
    asymptote = Asymptote(tail_of([[0, 0], ["1/x^12", 0]]), Reach(F(2), F(2), (F(3, 5), F(4, 5))))
    first, second = asymptote._moments(asymptote._coupling(1, 0), arb(0), arb(0))
    for power, bound in enumerate((first, second)):
        truth = mp.quad(lambda s, power=power: s**power * abs(2 + s * mp.mpc(3, 4) / 5) ** -12, [0, 2, mp.inf])
        assert 0.6 < truth / float(bound) <= 1
