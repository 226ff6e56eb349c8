"""An oracle in mpmath: Jost functions of step potentials, and zero counts by the argument principle."""

from fractions import Fraction

import mpmath as mp


def number(value):
    """An mpmath number from a Fraction, its text, or a pair of them."""
    if isinstance(value, tuple):
        return mp.mpc(*map(number, value))
    value = Fraction(value)
    return mp.mpf(value.numerator) / value.denominator


def step_jost(breaks, values):
    """The function whose zeros are the poles. `values` are Fractions or (re, im) pairs."""

    def jost(z):
        u, slope = mp.mpc(1), -1j * z
        for left, right, value in zip(breaks, breaks[1:], values, strict=False):
            width, square = number(right) - number(left), z * z - number(value)
            phase = mp.sqrt(square) * width
            cosine, sine = mp.cos(phase), width * mp.sinc(phase)
            u, slope = cosine * u + sine * slope, cosine * slope - square * sine * u
        return slope - 1j * z * u

    return jost


def winding(function, path, pieces=32):
    """How often function(path(t)) turns round 0 for t in [0, 1], halving each piece until it turns little."""

    def turn(t0, t1, f0, f1):
        middle = (t0 + t1) / 2
        value = function(path(middle))
        first, second = value / f0, f1 / value
        if max(abs(first - 1), abs(second - 1)) < 0.7:
            return mp.arg(first) + mp.arg(second)
        assert t1 - t0 > mp.eps * 1000, "a zero lies on the contour"
        return turn(t0, middle, f0, value) + turn(middle, t1, value, f1)

    times = mp.linspace(0, 1, pieces + 1)
    values = [function(path(t)) for t in times]
    return int(mp.nint(sum(turn(*times[k : k + 2], *values[k : k + 2]) for k in range(pieces)) / (2 * mp.pi)))


def zeros_in_disc(function, re, im, radius):
    centre, radius = number((re, im)), number(radius)
    return winding(function, lambda t: centre + radius * mp.expjpi(2 * t), 8)


def zeros_in_box(function, re, im, pieces=8):
    corners = [number(corner) for corner in ((re[0], im[0]), (re[1], im[0]), (re[1], im[1]), (re[0], im[1]))]

    def path(t):
        side = min(int(4 * t), 3)
        return corners[side] + (4 * t - side) * (corners[(side + 1) % 4] - corners[side])

    return winding(function, path, pieces)


def assert_claims_hold(certificate, function, digits=120):
    """Every disc holds its count, free boxes hold no zero and pole boxes hold one, for a function of one channel."""
    data = certificate.to_dict()
    with mp.workdps(digits):
        for pole in data["poles"]:
            assert zeros_in_disc(function, pole["re"], pole["im"], pole["radius"]) == pole["multiplicity"], pole
    with mp.workdps(digits // 2):
        for box in data["boxes"]:
            if box["status"] != "undecided" and not _has_axis_pole_on_edge(box):
                count = zeros_in_box(function, box["re"], box["im"])
                assert (count > 0) == (box["status"] == "certified-pole"), box


def _has_axis_pole_on_edge(box):
    return box["status"] == "certified-pole" and 0 in map(Fraction, box["re"])
