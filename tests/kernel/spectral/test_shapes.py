from fractions import Fraction

import numpy as np
import pytest
from flint import acb, arb, fmpq
from scipy.special import eval_jacobi

import certres
from certres.input.problem import Problem
from certres.kernel.arithmetic.dense import BallArray
from certres.kernel.arithmetic.exact import precision
from certres.kernel.formula import nodes, parse
from certres.kernel.spectral.basis import basis
from certres.kernel.spectral.shapes import ellipsoids, layers, polygons, polynomials, rules, weights
from certres.planning.sampling import sample_field
from tests.support.spectral import galerkin

STAR = ", ".join(f"{r}*cos({k}*pi/3), {r}*sin({k}*pi/3)" for k, r in enumerate([1, 0.3] * 3))
LEAVES = {nodes.variable("x1"): {(0,): acb(1)}, nodes.variable("x2"): {(1,): acb(1)}}


def field_of(expression, dimension=2, **support):
    return Problem(expression, dimension=dimension, **(support or {"radius": 1})).field()


def holds(shape, y):
    if isinstance(shape, ellipsoids.Ellipsoid):
        rows = np.vstack([y, np.ones(y.shape[1])])
        return (rows * (np.array(shape.form.tolist(), dtype=float) @ rows)).sum(axis=0) < 0
    total = 0
    for p, q, count in shape.triangles:
        sides = np.array([p, q], dtype=float).T
        if abs(np.linalg.det(sides)) > 1e-12:
            shares = np.linalg.solve(sides, y)
            total += count * np.sign(np.linalg.det(sides)) * ((shares > 0).all(axis=0) & (shares.sum(axis=0) < 1))
    return total


@pytest.mark.parametrize(
    ("expression", "keywords", "count"),
    [
        ("-10*heaviside(1-x1^2-(x2/0.6)^2)", {}, 1),
        ("disc(0.5, 0, 0.5) + 2*i*disc(-0.25, sqrt(3)/4, sqrt(3)/2-0.5) + exp(x1)", {}, 1),
        ("(3+x1*x2)*ellipse(0.2, 0.1, 1.2, 0.8, 1)*(1-disc(0.2, 0.1, 0.8))", {"radius": 2}, 1),
        ("r^2*heaviside(hypot(x1-0.1, x2)-0.4) - sign(0.7-r)", {}, 1),
        ("disc(0.2, 0, 0.5) - 3*disc(-0.2, 0, 0.5) + polygon(0, 0, 1, 0, 0, 1)", {}, 3),
        (f"x2*polygon({STAR})", {}, 1),
        ("sqrt(2)*heaviside(0.5-abs(x1))*heaviside(x2+0.1)*heaviside(0.6-x2) + abs(x1)", {}, 1),
        ("heaviside(0.5-max(abs(x1-0.1), 2*abs(x2))) - heaviside(min(x1, x2, 0.7-x1-x2))", {}, 1),
        ("heaviside(x1-0.3*x2) + disc(0.5, 0.5, 1)", {"side": 3}, 2),
        ("ellipsoid(0, 0, 0.1, 0.9, 0.5, 0.6) + x3*ball(0.1, 0, 0.1, 0.3)", {"dimension": 3}, 1),
        ("exp(-r^2)*ellipse(0.2, 0, 0.7, 0.4) + cos(3*x2)*disc(0.3, 0, 0.2)", {}, 1),
        ("exp(i*x1)*polygon(0.1, 0.1, 1.5, 0.2, 0.3, 1)", {"radius": 2}, 1),
        ("exp(3*x1)*polygon(0, 0, 0.9, 0.1, 0.7, 0.6)", {}, 1),
        ("exp(x3)*ball(0.2, 0, 0, 0.5)", {"dimension": 3}, 1),
        ("sqrt(3+x1+disc(0.2, 0, 0.5))", {}, 1),
        ("-10*disc(0.2, 0, 0.5) + sqrt(((x1-0.2)^2+x2^2-0.2+disc(0.2, 0, 0.5))/1e5)", {}, 0),
        ("abs(x1)*disc(0.2, 0, 0.5)", {}, 0),
        ("disc(0.5, 0, 0.5000001)", {}, 0),
        ("disc(0.5, 0, 0.5000001)", {"side": 2}, 0),
        ("polygon(0, 0, 0.8, 0.6000001, 0, 1)", {}, 0),
        ("disc(0.2, 0, 0.5)*disc(-0.2, 0, 0.5)", {}, 0),
        ("heaviside(0.1-x1^2+x2^2) + heaviside(x1-0.2) + heaviside(0.2-x1^2)", {}, 0),
    ],
)
def test_layers_and_background_add_up_to_the_potential(expression, keywords, count):
    field = field_of(expression, **keywords)
    background, found = layers.separated(field)
    assert len(found) == count
    y = np.random.default_rng(0).uniform(-1, 1, (field.dimension, 3000))
    error = sum(layer.bounds.error for layer in found)
    x, total = y * float(field.size.exact()), 0
    for layer in found:
        j = 0
        for shape, *sides in layer.pieces:
            inner, outer = (side.values(list(map(BallArray, y))).mid for side in sides)
            j = j + holds(shape, y) * (inner - outer)
        assert abs(j).max() <= layer.bounds.height <= layer.bounds.slip and -j.real.min() <= layer.bounds.depth
        total = total + j
    assert abs(sample_field(background, x) + total - sample_field(field, x)).max() < 1e-12 + error
    assert error < 1e-5


@pytest.mark.parametrize("degree", [2, 3, 4, 7, 8])
def test_rules_are_exact_up_to_their_degree(degree):
    def integral(rule, direction):
        return (1 + sum(a * x.mid for a, x in zip(direction, rule.points, strict=True))) ** degree @ rule.weights.mid

    t, w = np.polynomial.legendre.leggauss(20)
    c, s = np.cos(np.pi * (t + 1) / 2), np.sin(np.pi * (t + 1) / 2)
    assert integral(rules.on_ball(2, degree), [0.6, 0.8]) == pytest.approx(np.pi * w @ ((1 + c) ** degree * s * s))
    slices = np.pi * w @ ((1 + t) ** degree * (1 - t * t))
    assert integral(rules.on_ball(3, degree), [0.48, 0.64, 0.6]) == pytest.approx(slices, rel=1e-12)
    triangle = rules.on_triangle([arb(1), arb(0)], [arb(1), arb(1)], arb(0.5), degree)
    assert integral(triangle, [1, 0]) == pytest.approx(w @ ((1.5 + t / 2) ** degree * (1 + t)) / 4, rel=1e-12)


def zernike(degree, x, y):
    """The orthonormal polynomials of the disc, from scipy."""
    r, angle = np.hypot(x, y), np.arctan2(y, x)
    rows = []
    for wave, k in basis(2, degree).labels:
        m = (wave + 1) // 2
        angular = np.sqrt(0.5) if not m else np.cos(m * angle) if wave % 2 else np.sin(m * angle)
        rows.append(np.sqrt((2 * m + 4 * k + 2) / np.pi) * r**m * eval_jacobi(k, 0, m, 2 * r * r - 1) * angular)
    return np.array(rows)


def on_ellipse(cx, cy, a, b, count):
    t, w = np.polynomial.legendre.leggauss(count)
    r, angle = (one.ravel() for one in np.meshgrid((t + 1) / 2, np.pi * np.arange(2 * count) / count))
    return cx + a * r * np.cos(angle), cy + b * r * np.sin(angle), np.tile(w, 2 * count) * r * a * b * np.pi / 2 / count


def on_rectangles(*rectangles):
    t, w = np.polynomial.legendre.leggauss(12)
    parts = [
        (*np.meshgrid(a + (b - a) * (t + 1) / 2, c + (d - c) * (t + 1) / 2), np.outer(w, w) * (b - a) * (d - c) / 4)
        for a, b, c, d in rectangles
    ]
    return [np.ravel(one) for one in zip(*parts, strict=True)]


@pytest.mark.parametrize(
    ("shape", "support", "radius", "rule"),
    [
        ("ellipse(0.3, -0.2, 0.5, 1.1)", {"radius": 2}, 2, on_ellipse(0.3, -0.2, 0.5, 1.1, 12)),
        (
            "polygon(-.5,-.3, .7,-.3, .7,.1, .2,.1, .2,1, -.5,1)",
            {"side": 2},
            2**0.5,
            on_rectangles((-0.5, 0.7, -0.3, 0.1), (-0.5, 0.2, 0.1, 1)),
        ),
    ],
)
def test_matrices_hold_an_independent_integral(shape, support, radius, rule):
    made = galerkin(f"(x1*x2-3+2*i*x2)*{shape}", 6, shapes=True, **support)
    x, y, w = rule
    values, q = zernike(6, x / radius, y / radius), radius**2 * (x * y - 3 + 2j * y)
    for matrix, density in ((made.potential, q), (made.parts[0].square, abs(q) ** 2)):
        assert (abs(matrix.mid - values * w * density / radius**2 @ values.T) < matrix.rad + 1e-13).all()
        assert matrix.rad.max() < 1e-7
    assert made.deepest >= -q.real.min() and made.height >= abs(q).max()


def test_an_uncertain_jump_is_charged_on_its_shape():
    made = galerkin(
        "a*disc(0.4, 0, 1) + b*disc(0.5, 0, 0.4)", 4, shapes=True, radius=2, parameters={"a": (1, 1.2), "b": (0, 1)}
    )
    truth = 0
    for x, y, w, spread in ((*on_ellipse(0.2, 0, 0.5, 0.5, 8), 0.1), (*on_ellipse(0.25, 0, 0.2, 0.2, 8), 0.5)):
        truth = truth + 4 * spread * zernike(4, x, y) * w @ zernike(4, x, y).T
    assert abs(made.doubt.mid - truth).max() < 1e-6 and 2.4 <= made.largest_doubt < 2.401


@pytest.mark.parametrize("shape, area", [("disc(0, 0, 0.1)", np.pi / 100), ("polygon(0, 0, 0.1, 0, 0, 0.1)", 1 / 200)])
def test_an_uncertain_jump_of_nominal_height_zero_is_charged_on_its_shape(shape, area):
    made = galerkin(f"a*{shape}", 4, shapes=True, radius=1, parameters={"a": (-8, 8)})
    assert made.doubt.mid[0, 0] == pytest.approx(8 * area * zernike(4, np.zeros(1), np.zeros(1))[0, 0] ** 2, rel=1e-5)


def test_the_terms_that_a_filling_drops_are_in_its_error():
    ((piece,),) = (layer.pieces for layer in layers.separated(field_of("exp(x1)*disc(0.2, 0, 0.5)"))[1])
    truth = np.exp(0.7) - piece.inner.values([BallArray([0.7]), BallArray([0.0])]).mid[0]
    assert 0.99 < truth / piece.inner.error <= 1


def test_a_ball_has_its_volume_and_its_centre():
    made = galerkin("ellipsoid(0.1, -0.2, 0.3, 0.3, 0.4, 0.5)", 4, dimension=3, shapes=True)
    linear = made.potential.mid[0, made.basis.degrees == 1] / made.potential.mid[0, 0] / 5**0.5
    assert made.potential.mid[0, 0] == pytest.approx(0.06) and linear == pytest.approx([0.3, 0.1, -0.2])


def test_the_flaw_holds_the_sliver(monkeypatch):
    monkeypatch.setattr(polynomials, "_DENOMINATOR", 12)
    monkeypatch.setattr(ellipsoids, "_SHRINK", fmpq(1, 10**6))
    monkeypatch.setattr(polygons, "_SHRINK", fmpq(0))
    with precision(200):
        level = ellipsoids.of_sign(parse("0.26-x1^2-x2^2", ("x1", "x2")).node, LEAVES, 2)
        lines = polygons.Arrangement([parse("sign(x1-0.26)", ("x1", "x2")).node], LEAVES)
    assert 0.15 < np.pi * (0.26 + float(level.ellipsoid.form[2, 2])) / float(level.flaw) <= 1
    assert 0.49 < 2 * (0.26 - 0.25) / float(lines.flaw) <= 1
    assert layers.separated(field_of("heaviside(0.26-(x1-0.25)^2-x2^2)"))[1] == []


def test_the_flaw_holds_what_shrinking_and_dropping_lose(monkeypatch):
    monkeypatch.setattr(ellipsoids, "_SHRINK", fmpq(1, 10**4))
    monkeypatch.setattr(polygons, "_SHRINK", fmpq(1, 1000))
    cut = [parse("sign(x1-0.99)", ("x1", "x2")).node]
    with precision(200):
        level = ellipsoids.of_sign(parse("0.25-x1^2-x2^2", ("x1", "x2")).node, LEAVES, 2)
        shrunk = polygons.Arrangement(cut, LEAVES)
        monkeypatch.setattr(polygons, "_SHRINK", fmpq(0))
        monkeypatch.setattr(polygons, "_LEAST_AREA", fmpq(1, 10))
        dropped = polygons.Arrangement(cut, LEAVES)
    assert 0.39 < np.pi * (0.25 + float(level.ellipsoid.form[2, 2])) / float(level.flaw) <= 1
    assert 0.09 < (4 * (1 - 0.999**2) + 2 * 0.99 * 0.001 * 0.999 * 2) / float(shrunk.flaw) <= 1
    assert len(dropped.faces) == 1 and float(dropped.flaw) == pytest.approx(0.02)


def test_the_slip_covers_signs_that_only_the_flaw_has():
    """The discs touch. No point is in both, but the rational discs do not prove it."""
    left, right = "disc(-0.25, 0, 0.25)", "disc(0.25, 0, 0.25)"
    (layer,) = layers.separated(field_of(f"{left} + {right} + 1000*{left}*{right}"))[1]
    assert layer.bounds.height < 1.01 and 1002 <= layer.bounds.slip < 1100


def test_a_root_holds_those_of_the_ends():
    root = weights._root(BallArray([0.25], 0.24))
    assert 0.8 < (root.mid[0] - 0.1) / root.rad[0] <= 1


def test_a_flaw_is_charged_to_the_doubt():
    made = galerkin("1e6*disc(0.1, 0, 0.5)", 4, shapes=True)
    m, kappa = 2.0**40, 1e6 * layers.FLAW_SHARE
    assert 2 * layers.LARGEST_FLAW * 2**7 * m**6 * 4 + 8 / (2 * m) ** 2 <= layers.FLAW_SHARE
    assert made.doubt.rad.min() >= kappa and made.largest_doubt * 4 / 8**2 >= kappa


@pytest.mark.parametrize(
    ("discs", "slope"), [([(0.3, 0.1, 0.5)], 0), ([(0.1, 0, 0.3), (0.11, 0, 0.3)], 0), ([(0.3, 0.1, 0.5)], 40)]
)
def test_computed_modes_bound_the_truth_closely(discs, slope):
    n, fine = 8, basis(2, 44)
    made = galerkin("+".join(f"5*disc{one}" for one in discs) + f"+{slope}*x1", n, shapes=True)
    u = np.random.default_rng(1).standard_normal(len(made.basis.labels)) / (1 + made.basis.degrees) ** 3
    f = 0
    for x, y, w in (on_ellipse(cx, cy, a, a, 27) for cx, cy, a in discs):
        f = f + zernike(fine.degree, x, y) @ (5 * w * (u @ zernike(n, x, y)))
    x, y, w = on_ellipse(0, 0, 1, 1, 12)
    f[fine.degrees <= n + 1] += zernike(n + 1, x, y) @ (slope * x * w * (u @ zernike(n, x, y)))
    truth = np.linalg.norm(fine.test(BallArray(f[:, None])).mid[fine.degrees > n])
    for power, least in ((0, 0.5 if slope else 0.75), (1, 0.3)):
        functions = BallArray(np.array([u * (k == power) for k in range(2)])[:, :, None])
        images = made.potential @ functions
        assert least < truth / (float(made.smallness()) * np.sqrt(made.omitted(functions, images, images)).sum()) <= 1


def omitted_bound(made, u, v=0.0):
    functions = BallArray(u[None, :, None])
    images = made.potential @ functions
    return float(made.smallness()) * np.sqrt(made.omitted(functions, images, images + np.reshape(v, (-1, 1)))).sum()


@pytest.mark.parametrize("centres", [[0.3], [0.3, 0.301, 0.302]])
def test_the_modes_past_those_computed_are_paid_for(centres):
    made, fine = galerkin("+".join(f"5*disc({c}, 0.1, 0.12)" for c in centres), 4, shapes=True), basis(2, 40)
    f = sum(zernike(40, x, y) @ w for x, y, w in (on_ellipse(c, 0.1, 0.12, 0.12, 10) for c in centres))
    truth = np.linalg.norm(fine.test(BallArray(f[:, None] * 5 / np.sqrt(np.pi))).mid[fine.degrees > 4])
    assert 0.55 < truth / omitted_bound(made, np.eye(len(made.basis.labels))[0]) <= 1


@pytest.mark.parametrize(
    ("shape", "keywords", "fine"),
    [("disc(0.3, 0.1, 0.5)", {"side": 2}, 24), ("ball(0.2, -0.1, 0.3, 0.5)", {"dimension": 3}, 11)],
)
def test_computed_modes_agree_with_the_matrix_of_a_higher_degree(shape, keywords, fine):
    low, high = (galerkin(f"(1+x1+5*i)*{shape}", degree, shapes=True, **keywords) for degree in (4, fine))
    u, is_kept = np.random.default_rng(1).standard_normal(len(low.basis.labels)), high.basis.degrees <= 4
    f, degrees = high.potential[:, is_kept] @ u[:, None], high.basis.degrees
    seen, bound = abs(high.basis.test(f).mid[:, 0]) ** 2, omitted_bound(low, u)
    assert 0.6 < np.sqrt(seen[~is_kept].sum()) / bound <= 1
    leak = u @ low.parts[0].square.mid @ u - (abs(f.mid[degrees <= 6]) ** 2).sum()
    g = seen[~is_kept & (degrees <= 8)].sum() + 4 * leak / (14 + low.basis.dimension) ** 2  # Lemma SS8, with m = 8
    assert bound**2 == pytest.approx(g, rel=1e-5)


def test_layers_that_nearly_coincide_cost_what_their_sum_does():
    u, parts = np.eye(15)[0], "disc(0.3, 0, 0.12) + disc(0.30001, 0, 0.12)"
    apart, whole = (galerkin(q, 4, shapes=True) for q in (parts, "2*disc(0.3, 0, 0.12)"))
    assert omitted_bound(apart, u) == pytest.approx(omitted_bound(whole, u), rel=1e-3)
    assert apart.coupling == pytest.approx(whole.coupling, rel=1e-3)


def test_the_polynomial_and_the_background_reach_the_omitted_modes():
    made, fine = galerkin("1e-9*disc(0.3, 0.1, 0.5) + 40*x1", 8, shapes=True), basis(2, 10)
    top = 1.0 * (made.basis.degrees == 8)
    x, y, w = on_ellipse(0, 0, 1, 1, 12)
    for u, v, least in ((0 * top, top, 0.999), (top, -made.potential.mid @ top, 0.3)):
        f = zernike(10, x, y) @ (w * ((40 * x * u[:, None] + v[:, None]) * zernike(8, x, y)).sum(axis=0))
        truth = np.linalg.norm(fine.test(BallArray(f[:, None])).mid[fine.degrees > 8])
        assert least < truth / omitted_bound(made, u, v) <= 1


def test_the_coupling_covers_every_layer():
    made, fine = galerkin("5*disc(0.3, 0, 0.5) + 5*disc(0.301, 0, 0.5) + x1/100", 6, shapes=True), basis(2, 24)
    x, y, w = on_ellipse(0.3005, 0, 0.5, 0.5, 20)
    form = fine.form(BallArray(10 * zernike(24, x, y) * w @ zernike(24, x, y).T)).mid
    truth = np.linalg.norm(form[np.ix_(fine.degrees > 6, fine.degrees <= 6)], 2)
    assert 0.25 < truth / (float(made.smallness()) * made.coupling) <= 1


@pytest.mark.parametrize(
    ("shape", "dimension", "digits"), [("disc(0.2, 0.1, 0.6)", 2, 4), ("ball(0.1, 0, 0.1, 0.8)", 3, 2)]
)
def test_an_off_centre_disc_has_the_pole_of_a_centred_one(shape, dimension, digits):
    region = {"dimension": dimension, "re": (-0.2, 0.2), "im": (1.5, 2.4)}
    (exact,) = certres.certify(Problem("-10", radius=Fraction(shape[-4:-1]), **region), jobs=1).poles
    certificate = certres.certify(Problem(f"-10*{shape}", radius=1, digits=digits, **region), jobs=1)
    (pole,) = certificate.poles
    assert certificate.complete and abs(pole.z - exact.z) <= pole.disc.radius <= 10**-digits * abs(exact.z)
    assert certres.verify(certificate)
