"""The Jost determinant of a case, from power series and special functions. It uses nothing of certres.

The unknown is u = r^((d-1)/2) psi, carried with the flux kinetic * r^((d-1)/2) psi', so both are continuous.
"""

import cmath
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import count, product, zip_longest
from operator import mul
from typing import Any

import mpmath as mp
from flint import acb, ctx
from scipy import special

from campaign.cutting import cut_off
from campaign.model import UNCERTAINTY, Case, End, Layer, Term
from campaign.transfer import Transfer
from tests.support.closed_forms import number

_PHASE_A_STEP = 4
_UNIT = Fraction(1), Fraction(0)


class Doubles:
    """For counting. mpmath is too slow for the hundreds of points of a contour."""

    sqrt, exp, cos, eps = cmath.sqrt, cmath.exp, cmath.cos, 1e-16
    cosh, sinh = cmath.cosh, cmath.sinh
    pi, hankel1, besselj = math.pi, special.hankel1, special.jv

    @staticmethod
    def number(value: Any) -> Any:
        return complex(*value) if isinstance(value, tuple) else float(value)

    @staticmethod
    def dot(first: Any, second: Any) -> Any:
        return sum(map(mul, first, second))

    @staticmethod
    def hyperu(a: Any, b: Any, x: Any) -> complex:
        with ctx.workprec(160):
            return complex(acb(x).hypgeom_u(acb(a), acb(b)))


class Digits:
    """mpmath at its working precision."""

    def __init__(self) -> None:
        self.number, self.dot = number, lambda first, second: mp.fdot(zip(first, second, strict=False))

    def __getattr__(self, name: str) -> Any:
        return getattr(mp.mp, name)


class Jost:
    """A function of the region's variable whose zeros are the poles with these angular momenta, one for each channel.

    `member` in [-1, 1] picks one of the admitted potentials. `reach` is about the largest |E| that is asked for.
    An end that has no closed form is cut off where that changes no more than the last of so many `digits`.
    """

    def __init__(
        self, case: Case, momenta: Sequence[int], member: int, reach: float, arithmetic: Any, digits: int = 16
    ) -> None:
        self.case, self.member, self.m = cut_off(case, reach, digits), member, arithmetic
        self.kinetic = self.m.number(case.kinetic)
        self.orders = [Fraction(2 * degree + case.dimension - 2, 2) for degree in momenta]
        self.is_singular = case.dimension > 1 or case.ends[0].kind == "origin"
        self.barriers = [self.m.number(order**2 - Fraction(1, 4)) for order in self.orders]
        self.radius, self.transfers = 1.1 * reach + 1, dict[float, Transfer]()
        self.layers = [(self._constants(layer), self._steps(layer, reach)) for layer in self.case.layers]

    def near(self, anchor: complex, variable: str, sheet: int = 0) -> Callable[[Any], Any]:
        """The branch that is continued from `anchor`, which tells the side of each cut."""
        case, m = self.case, self.m
        limits = [[m.number(end.limit + shift) for shift in case.thresholds] for end in case.ends]
        flipped = case.keys.get("region", {}).get("flipped", [])
        is_two_sided = case.dimension == 1 and len(case.channels) == 1

        def jost(point: Any) -> Any:
            point = complex(point) if m is Doubles else point

            def wave(side: int, channel: int) -> tuple[Any, float]:
                """k and its argument on the surface of the logarithm."""
                if variable == "wavenumber":
                    turn = cmath.phase(complex(point) / anchor) if anchor else 0
                    return point, cmath.phase(anchor) + turn + 2 * math.pi * sheet
                limit = limits[side][channel]
                square = (point - limit) / self.kinetic
                k = m.sqrt(square) if anchor.real > limit else 1j * m.sqrt(-square)
                angle = cmath.phase(complex(k))
                return (-k, angle - math.pi) if (side if is_two_sided else channel) + 1 in flipped else (k, angle)

            if variable == "energy":
                return self._determinant(point, wave)
            return self._determinant(limits[case.ends[1].is_open][0] + self.kinetic * point**2, wave)

        return jost

    def _determinant(self, energy: Any, wave: Callable[[int, int], tuple[Any, float]]) -> Any:
        case = self.case
        right = [self._end(1, channel, energy, wave) for channel in case.channels]
        rows = []
        for channel in case.channels:
            start = (1, 0) if case.ends[0].kind == "origin" else self._end(0, channel, energy, wave)
            u, flux = ([part * (k == channel) for k in case.channels] for part in start)
            for (p, drift, growth, spike), steps in self.layers:
                for x, h, fixed, of_energy in steps:
                    if self.is_singular and not x:
                        u, slope = self._from_origin(channel, h, _table(fixed, of_energy, energy))
                    else:
                        slope = [f / p + (drift + self._bend(x)) * v for v, f in zip(u, flux, strict=True)]
                        u, slope = self._carry(u, slope, energy, x, h, fixed, of_energy)
                    flux = [p * (s - (drift + self._bend(x + h)) * v) for v, s in zip(u, slope, strict=True)]
                if drift:
                    u, flux = [v / growth for v in u], [f * growth for f in flux]
                flux = [f + spike * v for v, f in zip(u, flux, strict=True)]
            rows.append([a * f - b * v for (a, b), v, f in zip(right, u, flux, strict=True)])
        return _determinant(rows)

    def _carry(self, u: Any, slope: Any, energy: Any, x: Any, h: Any, fixed: Any, of_energy: Any) -> tuple[Any, Any]:
        ratio = h / x if self.is_singular else 0
        if self.m is not Doubles or abs(energy) > self.radius or len(u) == len(fixed[0][0]) == 1:
            return self._step(u, slope, ratio, h, _table(fixed, of_energy, energy))
        if x not in self.transfers:
            self.transfers[x] = Transfer(ratio, h, fixed, of_energy, self.radius)
        return self.transfers[x].carry(energy, u, slope)

    def _constants(self, layer: Layer) -> tuple[Any, Any, Any, Any]:
        """Where kinetic = p exp(2 drift s), the steps carry u exp(drift s), whose equation has no first derivative."""
        m, drift = self.m, layer.kinetic_rate / 2
        growth = m.exp(m.number(drift * (layer.right - layer.left)))
        return self.kinetic * m.number(layer.kinetic), m.number(drift), growth, m.number(layer.spike)

    def _bend(self, x: Any) -> Any:
        return (self.case.dimension - 1) / (2 * x) if self.case.dimension > 1 else 0

    def _steps(self, layer: Layer, reach: float) -> list[tuple[Any, Any, Any, Any]]:
        """Each is (x, h, A, B) for P u'' = (A - E B) u in t = (place - x)/h, where P is 1, (1 + t h/x)^2 or t^2."""
        case, m, steps = self.case, self.m, []
        p = self.kinetic * m.number(layer.kinetic)
        size, rate = reach * abs(complex(*layer.weight)) + 30, layer.kinetic_rate
        steep = [
            term for term in layer.terms if term.shape == "exp" or (term.shape == "power" and not -2 <= term.a <= 3)
        ]
        terms = layer.terms + [
            Term((t + self.member * case.error, 0), entry=(k, k)) for k, t in enumerate(case.thresholds)
        ]
        left = layer.left
        while left < layer.right:
            width = min(layer.right - left, left * Fraction(2, 5) if self.is_singular and left else 1)
            tallest = size + sum(max(term.size(left), term.size(left + width / 2)) for term in steep)
            width = min(width, Fraction(math.ceil(10**4 * _PHASE_A_STEP * math.sqrt(abs(p) / tallest)), 10**4))
            depth = m.number(left - layer.left)
            x, h, left = m.number(left), m.number(width), left + width
            extra = 2 if self.is_singular else 0
            scale = (1 if not x else h * h / x**2) if self.is_singular else h * h
            of_energy = [scale * m.number(layer.weight) / p * c for c in _power(x, h, extra)]
            fixed = [[[0] * (extra + 1) * (j == k) for j in case.channels] for k in case.channels]
            for term in terms:
                height = m.number(term.height) + self.member * term.is_uncertain * m.number(UNCERTAINTY)
                entry = fixed[term.entry[0]][term.entry[1]]
                series = self._series(term, x, h, extra)
                entry += [0] * (len(series) - len(entry))
                for n, c in enumerate(series):
                    entry[n] += scale * height / p * c
            if rate != layer.weight_rate:
                of_energy = self._times(
                    of_energy, self._series(Term(_UNIT, "exp", layer.weight_rate - rate), depth, h, 0)
                )
            if rate:
                falling = self._series(Term(_UNIT, "exp", -rate), depth, h, 0)
                fixed = [[self._times(entry, falling) for entry in row] for row in fixed]
                for power, c in (extra, rate**2 / 4), (1, rate * (case.dimension - 1) / 2):
                    for k, (n, value) in product(case.channels, enumerate(_power(x, h, power))):
                        fixed[k][k][n] += scale * m.number(c) * value
            for k in case.channels:
                fixed[k][k][0] += scale * self.barriers[k]
                fixed[k][k] += [0] * (len(of_energy) - len(fixed[k][k]))
            steps.append((x, h, fixed, of_energy))
        return steps

    def _series(self, term: Term, x: Any, h: Any, extra: int) -> list[Any]:
        """The Taylor coefficients in t of y^extra * shape(y) at y = x + h t."""
        m = self.m
        if term.shape == "power":
            return _power(x, h, term.a + extra) if term.a + extra >= 0 else self._inverse(x, h, -term.a - extra)
        a = m.number(term.a)
        if term.shape == "cos":
            series = [m.cos(a * x), a * h * m.cos(a * x + m.pi / 2)]
        else:
            series = [m.exp(a * x if term.shape == "exp" else -a * x * x)]
            series.append(series[0] * a * h * (1 if term.shape == "exp" else -2 * x))
        while abs(series[-1]) + abs(series[-2]) > m.eps:
            n = len(series)
            if term.shape == "gauss":
                series.append(-2 * a * h * (x * series[-1] + h * series[-2]) / n)
            else:
                series.append((-1 if term.shape == "cos" else 1) * (a * h) ** 2 * series[-2] / (n * (n - 1)))
        return self._times(_power(x, h, extra), series) if extra else series

    def _inverse(self, x: Any, h: Any, power: int) -> list[Any]:
        """The Taylor coefficients in t of (x + h t)^-power."""
        series, ratio = [x**-power], -h / x
        while abs(series[-1]) > self.m.eps * abs(series[0]):
            series.append(series[-1] * ratio * (power + len(series) - 1) / len(series))
        return series

    def _times(self, first: list[Any], second: list[Any]) -> list[Any]:
        backwards, padded = first[::-1], [0] * (len(first) - 1) + second
        return [self.m.dot(backwards, padded[n:]) for n in range(len(padded))]

    def _step(self, u: list[Any], slope: list[Any], ratio: Any, h: Any, table: Any) -> tuple[list[Any], list[Any]]:
        if not ratio and len(u) == len(table[0][0]) == 1 and (root := self.m.sqrt(table[0][0][0])):
            even, odd = self.m.cosh(root), self.m.sinh(root)
            return [even * u[0] + odd / root * h * slope[0]], [odd * root / h * u[0] + even * slope[0]]
        series = [[v, s * h] for v, s in zip(u, slope, strict=True)]
        small, quiet = self.m.eps * sum(abs(c) for one in series for c in one), 0
        for n in count():
            sums = self._products(table, [one[n::-1] for one in series])
            for one, total in zip(series, sums, strict=True):
                if ratio:
                    total -= ratio * n * (2 * (n + 1) * one[n + 1] + ratio * (n - 1) * one[n])
                one.append(total / ((n + 1) * (n + 2)))
            quiet = quiet + 1 if all(abs(one[-1]) <= small for one in series) else 0
            if quiet > 5:
                break
        return [sum(one) for one in series], [self.m.dot(one, count()) / h for one in series]

    def _from_origin(self, channel: int, h: Any, table: Any) -> tuple[list[Any], list[Any]]:
        """Frobenius' series. Channels that it couples have the same exponent."""
        power = 0.5 + self.m.sqrt(0.25 + table[channel][channel][0])
        series, quiet = [[int(k == channel)] for k in self.case.channels], 0
        later = [[entry[1:] for entry in row] for row in table]
        for n in count(1):
            for one, total in zip(series, self._products(later, [one[::-1] for one in series]), strict=True):
                one.append(total / (n * (n + 2 * power - 1)))
            quiet = quiet + 1 if all(abs(one[-1]) <= self.m.eps for one in series) else 0
            if quiet > 5:
                break
        return [sum(one) for one in series], [(self.m.dot(one, count()) + power * sum(one)) / h for one in series]

    def _products(self, table: Any, backwards: list[list[Any]]) -> list[Any]:
        return [sum(map(self.m.dot, row, backwards)) for row in table]

    def _end(self, side: int, channel: int, energy: Any, wave: Any) -> tuple[Any, Any]:
        """u and the flux of the solution that the end allows, up to a factor without zeros."""
        case, m = self.case, self.m
        end, layer = case.ends[side], case.layers[-side]
        if end.is_wall:
            h = m.number(end.height) if end.kind == "robin" else 0
            p, _, growth, _ = self.layers[-side][0]
            return (0, 1) if end.kind == "dirichlet" else (1, h * p * growth ** (2 * side))
        x = m.number(layer.right if side else -layer.left)
        order, height = abs(self.orders[channel]), m.number(end.height) / self.kinetic
        if end.kind == "harmonic":
            u, slope = self._decaying(m.number(order), m.sqrt(height), energy / self.kinetic, x)
        elif end.kind == "coulomb":
            u, slope = self._coulomb(m.number(order), height, wave(side, channel)[0], x)
        elif end.kind == "power":
            u, slope = self._along_ray(self.barriers[channel], height, int(end.a), wave(side, channel)[0], x)
        elif end.kind == "outgoing":
            u, slope = self._free(order, *wave(side, channel), x)
        else:
            u, slope = self._exponential(end, height, wave(side, channel)[0], x)
        return u, self.kinetic * (slope - self._bend(x) * u if side else -slope)

    def _free(self, order: Fraction, k: Any, angle: float, x: Any) -> tuple[Any, Any]:
        """k^order sqrt(x) H_order(k x)."""
        m, y = self.m, k * x
        if order.denominator == 2:
            degree, low, high = int(order), 1, 1 - 1j * y  # y^n times the Riccati-Hankel functions, without exp(i y)
            for n in range(1, degree + 1):
                low, high = high, (2 * n + 1) * high - y * y * low
            return (low, ((degree + 1) * low - high) / x) if degree else (1, 1j * k)
        y, n = y + 0j, int(order)
        turns = round((angle - cmath.phase(complex(y))) / (2 * math.pi))
        low, high = (m.hankel1(j, y) - (4 * turns * m.besselj(j, y) if turns else 0) for j in (n, n + 1))
        return y**n * low, y**n * ((n + 0.5) * low - y * high) / x

    def _exponential(self, end: End, height: Any, k: Any, x: Any) -> tuple[Any, Any]:
        """The series in exp(-a x), without the factor exp(i k x)."""
        m, a = self.m, self.m.number(end.a)
        y, potential, series = m.exp(-a * x), [], [1]
        for n in count(1):
            sign = (-1) ** (n - 1)
            potential.append(height * y**n * {"exp": n == 1, "sech": 4 * n * sign, "fermi": sign}[end.kind])
            series.append(m.dot(potential, series[::-1]) / (n * a * (n * a - 2j * k)))
            if abs(series[-1]) + abs(series[-2]) < m.eps:
                break
        return sum(series), 1j * k * sum(series) - a * m.dot(series, count())

    def _along_ray(self, barrier: Any, height: Any, power: int, k: Any, x: Any) -> tuple[Any, Any]:
        """The asymptotic series for height/x^power, from far up the ray on which exp(i k x) falls fastest."""
        m, direction = self.m, 1j * abs(k) / k
        distance = (12 - math.log(m.eps)) / (2 * abs(k)) + x
        far, series = x + distance * direction, [1]
        for n in range(1, int(2 * abs(k * far))):
            total = (n * (n - 1) - barrier) * series[-1] / far
            if n + 1 >= power:
                total -= height * series[n + 1 - power] * far ** (1 - power)
            series.append(total / (2j * k * n))
        wave = m.exp(1j * k * (far - x))
        u, slope = [wave * sum(series)], [wave * (1j * k * sum(series) - m.dot(series, count()) / far)]
        while distance:
            at = x + distance * direction
            length = min(distance, abs(at) / 3, _PHASE_A_STEP / abs(k))
            h, distance = -length * direction, distance - length
            terms = zip_longest(self._inverse(at, h, power), self._inverse(at, h, 2) if barrier else [], fillvalue=0)
            table = [h * h * (height * own + barrier * centrifugal) for own, centrifugal in terms]
            table[0] -= (h * k) ** 2
            u, slope = self._step(u, slope, 0, h, [[table]])
        return u[0], slope[0]

    def _coulomb(self, order: Any, charge: Any, k: Any, x: Any) -> tuple[Any, Any]:
        """Whittaker's W, scaled to tend to 1."""
        a, b, y = order + 0.5 + 0.5j * charge / k, 2 * order + 1, -2j * k * x
        u, change = self._tricomi(a, b, y)
        return y**a * u, y**a * ((order + 0.5 - y / 2) * u + change) / x

    def _decaying(self, order: Any, rate: Any, energy: Any, x: Any) -> tuple[Any, Any]:
        """x^(order + 1/2) exp(-y/2) U(a, order + 1, y) with y = rate x^2, without the first two factors."""
        a, y = (order + 1) / 2 - energy / (4 * rate), rate * x * x
        u, change = self._tricomi(a, order + 1, y)
        return u, ((order + 0.5 - y) * u + 2 * change) / x

    def _tricomi(self, a: Any, b: Any, y: Any) -> tuple[Any, Any]:
        return self.m.hyperu(a, b, y), -a * y * self.m.hyperu(a + 1, b + 1, y)


def _table(fixed: Any, of_energy: Any, energy: Any) -> Any:
    table = [[list(entry) for entry in row] for row in fixed]
    for k, row in enumerate(table):
        for n, value in enumerate(of_energy):
            row[k][n] -= energy * value
    return table


def _power(x: Any, h: Any, n: int) -> list[Any]:
    return [math.comb(n, k) * x ** (n - k) * h**k for k in range(n + 1)]


def _determinant(rows: list[list[Any]]) -> Any:
    if len(rows) == 1:
        return rows[0][0]
    minors = ([row[:k] + row[k + 1 :] for row in rows[1:]] for k in range(len(rows)))
    return sum((-1) ** k * rows[0][k] * _determinant(minor) for k, minor in enumerate(minors))
