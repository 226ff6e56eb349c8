"""The plane of energies: its wavenumbers against mpmath, its sheets, and whole problems against closed forms."""

from fractions import Fraction as F

import mpmath as mp
import pytest
from flint import acb
from hypothesis import given, settings
from hypothesis import strategies as st

import certres
from certres.kernel.arithmetic.exact import precision
from certres.kernel.formula import constant, parse
from certres.kernel.geometry.shapes import Box, Disc
from certres.kernel.surface import EnergySurface, Opening


def surface(thresholds, flipped=(), logarithmic=False):
    two = constant(2)
    side = tuple(Opening(parse(t, ()), k in flipped) for k, t in enumerate(thresholds))
    return EnergySurface(True, True, logarithmic, constant(0), two, ((), side))


def true_k(energy, threshold, is_right):
    return mp.sqrt((energy - threshold) / 2) if is_right else 1j * mp.sqrt((threshold - energy) / 2)


@pytest.mark.parametrize("centre", [(5, -3), (5, 3), (-2, -3), (F(29, 10), -4), (F(31, 10), -4), (-4, 0), (9, 0)])
@pytest.mark.parametrize("flipped", [(), (0,)])
def test_a_wavenumber_follows_the_side_of_the_centre(centre, flipped):
    disc = Disc(F(centre[0]), F(centre[1]), F(2))
    with precision(80), mp.workprec(200):
        k = surface(["3"], flipped).view(disc, 0).wavenumber(1, 0)
        model, worst = k.model(30), 0
        for w in (0, 1, -1, 1j, -1j):
            truth = true_k(mp.mpc(disc.point) + 2 * w, 3, disc.re >= 3) * (-1 if flipped else 1)
            assert model.at(acb(w)).contains(acb(mp.nstr(truth.real, 50), mp.nstr(truth.imag, 50)).mid())
            assert abs(truth - k.disc.point) <= float(k.disc.radius)
            worst = max(worst, abs(truth - k.disc.point))
        assert worst > 0.8 * float(k.disc.radius)
        assert float(k.angle) == pytest.approx(
            float(mp.arg(true_k(disc.point, 3, disc.re >= 3)) - mp.pi * len(flipped))
        )


def test_the_tail_of_the_binomial_series_is_nearly_attained():
    with precision(12), mp.workprec(100):
        k = surface(["0"]).view(Disc(F(2), F(0), F(14, 10)), 0).wavenumber(1, 0)
    with precision(100), mp.workprec(100):
        fitted = k.disc.point + float(k.disc.radius) * complex(k.inner.poly(acb(-1)).mid())
        bound = float(k.inner.error) * float(k.disc.radius)
        rounding = sum(float(term.rad()) for term in k.inner.poly.coeffs()) * float(k.disc.radius)
        assert abs(mp.sqrt(0.3) - fitted) <= bound + rounding


def test_a_disc_across_a_cut_has_a_part_on_another_sheet():
    plane, disc = surface(["0", "1"]), Disc(F(1, 2), F(-5), F(1))
    parts = plane.parts(disc, disc.bounds(), 0)
    assert [(part.box.left, part.box.right) for part in parts] == [(F(-1, 2), 0), (0, 1), (1, F(3, 2))]
    assert [part.sheet for part in parts] == [plane.sheet_reached((disc.re, disc.im), 0, p.box.centre) for p in parts]
    assert parts[1].sheet == 0 and len({part.sheet for part in parts}) == 3
    above = Disc(F(1, 2), F(5), F(1))
    assert [part.sheet for part in plane.parts(above, above.bounds(), 0)] == [0]


@pytest.mark.parametrize("flipped", [(), (0,)])
@pytest.mark.parametrize("box", [(3, 7, -2, 1), (-4, 3, -2, -1), (0, 9, 1, 2), (3, 5, -3, -1)])
def test_wavenumber_boxes_hold_every_wavenumber(box, flipped):
    box = Box(*map(F, box))
    boxes = [one for one, _ in surface(["3"], flipped).wavenumber_boxes(box, 0)]
    for part in box.split(4, 4):
        for re, im in part.corners():
            k = complex(true_k(mp.mpc(float(re), float(im)), 3, box.centre[0] >= 3)) * (-1 if flipped else 1)
            assert any(Disc(F(k.real), F(k.imag), F(1, 10**12)).meets(one) for one in boxes)


def wavenumbers_of(certificate):
    roots = [complex(mp.sqrt(pole.z / 2)) for pole in certificate.poles]
    return sorted((z if z.real > 1e-9 else 1j * abs(z) for z in roots), key=lambda z: (z.real, z.imag))


@settings(max_examples=6)
@given(depth=st.integers(-40, 40).filter(bool), shift=st.integers(-9, 9), dimension=st.sampled_from([1, 2, 3]))
def test_energy_and_wavenumber_give_the_same_poles(depth, shift, dimension):
    common = {"breaks": [0, 1, 1.5], "values": [depth, 7], "kinetic": 2, "dimension": dimension}
    common |= {"angular_momenta": [1]} if dimension > 1 else {}
    by_z = certres.certify(certres.Problem(re=(0, 6), im=(-3, 5), **common))
    by_energy = certres.certify(
        certres.Problem(thresholds=[shift], energy=(shift - 41, shift + 40), width=(0, 16), **common)
    )
    assert certres.verify(by_energy)
    assert {box.reason for box in by_energy.boxes} <= {None, "branch-point"}
    wanted = [
        2 * z * z + shift
        for z in by_z.array()
        if (z.real == 0 and z.imag > 0) or (z.real > abs(z.imag) and (2 * z * z).real < 40 and (2 * z * z).imag > -8)
    ]
    assert sorted(by_energy.array(), key=lambda e: e.real) == pytest.approx(sorted(wanted, key=lambda e: e.real))
    assert [pole.kind for pole in by_energy.poles] == [
        "bound" if e.imag == 0 else "resonance" for e in by_energy.array()
    ]


@pytest.mark.parametrize("flipped", [[], [1], [2], [1, 2]])
def test_a_step_between_two_limits_on_every_sheet(flipped):
    pieces = [("-12", (0, 2)), ("pi", (2, "inf"))]
    problem = certres.Problem(pieces=pieces, energy=(-13, 30), width=(-20, 20), flipped=flipped or None)
    certificate = certres.certify(problem)
    assert certificate.complete and certres.verify(certificate) and len(certificate.poles) >= 2

    def jost(energy):
        left, right = (
            (-1 if end in flipped else 1) * (mp.sqrt(energy - t) if energy.real > t else 1j * mp.sqrt(t - energy))
            for end, t in ((1, 0), (2, mp.pi))
        )
        inner = mp.sqrt(energy + 12)
        return (inner + left * right / inner) * mp.sin(2 * inner) + 1j * (left + right) * mp.cos(2 * inner)

    with mp.workdps(30):
        for pole in certificate.poles:
            assert abs(mp.findroot(jost, mp.mpc(pole.z)) - pole.z) < 1e-13
    assert all(not box.box.left < 3.1415 < 3.1416 < box.box.right for box in certificate.boxes)


def test_the_limit_at_infinity_is_read_from_the_formula():
    problem = certres.Problem("6*tanh(x)^2", support=("-inf", "inf"), energy=(0, 5.5))
    certificate = certres.certify(problem)
    assert certificate.complete and certificate.to_dict()["variable"] == "energy"
    assert list(certificate.array()) == pytest.approx([2, 5], abs=1e-14)
    assert [pole.kind for pole in certificate.poles] == ["bound", "bound"]
    assert all(box.status != "undecided" for box in certificate.boxes)


def test_all_angular_momenta_in_energy():
    common = {"potential": "-20", "radius": 1, "dimension": 3}
    by_energy = certres.certify(certres.Problem(energy=(-21, -0.01), **common))
    by_z = certres.certify(certres.Problem(re=(-0.1, 0.1), im=(0.1, 5), **common))
    assert by_energy.complete and certres.verify(by_energy)
    assert list(by_energy.array()) == pytest.approx([z * z for z in by_z.array()])


def test_a_piece_of_the_imaginary_axis_is_a_region():
    certificate = certres.certify(certres.Problem("-10", support=(-1, 1), re=(0, 0), im=(0.1, 4)))
    assert certificate.complete and certres.verify(certificate)
    assert [pole.kind for pole in certificate.poles] == ["bound", "bound"]
    assert any("widened by 1e-9" in note for note in certificate.notes)


def test_a_huge_region_gets_scaled_tiles():
    small = certres.certify(certres.Problem("-10", support=(-1, 1), re=(0, 9), im=(-3, 4)))
    large = certres.certify(certres.Problem("-10e16", support=(-1e-8, 1e-8), re=(0, 9e8), im=(-3e8, 4e8)))
    document = large.to_dict()
    assert large.complete and document["tile_side"] == "10000000"
    assert list(large.array()) == pytest.approx(list(1e8 * small.array()))
    assert certres.verify(certres.Certificate.from_dict(document))
    with pytest.raises(certres.InputError, match="tile_side"):
        certres.Certificate.from_dict(document | {"tile_side": "1"})


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"potential": "tanh(x)", "support": ("-inf", "inf"), "re": (0, 1), "im": (0, 1)}, "several thresholds"),
        ({"potential": "1", "support": (0, 1), "thresholds": [0, 1]}, "2 entries, but the potential has 1 channel"),
        ({"potential": "1", "support": (0, 1), "energy": (0, 1), "flipped": [3]}, "'flipped' names 3"),
        ({"potential": "1", "support": (0, 1), "width": (0, 1)}, "needs 'energy'"),
        ({"potential": "1", "support": (0, 1), "energy": (1, 1)}, "single point"),
        ({"potential": [["0", "tanh(x)"], ["1", "0"]], "support": (0, "inf")}, r"entry \(1, 2\) at infinity is not 0"),
        ({"potential": "a*tanh(x)", "support": (0, "inf"), "parameters": {"a": (1, 2)}}, "real and exact"),
    ],
)
def test_refusals_name_their_cause(keywords, message):
    with pytest.raises(certres.InputError, match=message):
        certres.Problem(**keywords)


@pytest.mark.parametrize("end", [1, 2])
def test_one_flipped_end_of_a_well_gives_its_energies_without_reflection(end):
    problem = certres.Problem("-2", support=(-1, 1), energy=(0.2, 9), width=(-1, 1), flipped=[end])
    certificate = certres.certify(problem, jobs=1)
    assert certificate.complete
    found = sorted(pole.disc.point.real for pole in certificate.poles)
    assert found == pytest.approx([float((n * mp.pi / 2) ** 2 - 2) for n in (1, 2)])


def test_a_flipped_channel_has_its_own_wavenumber():
    def levels(potential, **flips):
        problem = certres.Problem(potential, support=(-1, 1), energy=(-2.9, -0.05), width=(-1, 1), **flips)
        certificate = certres.certify(problem, jobs=1)
        assert certificate.complete
        return sorted(pole.disc.point.real for pole in certificate.poles)

    apart = sorted(levels("-2") + levels("-3", flipped=[1, 2]))
    assert levels([["-2", "0"], ["0", "-3"]], flipped=[2]) == pytest.approx(apart)


def test_no_potential_between_opposite_wavenumbers_is_not_free_of_poles():
    problem = certres.Problem("0", support=(-1, 1), energy=(1, 2), width=(-1, 1), flipped=[1])
    assert {box.status for box in certres.certify(problem, jobs=1, time_budget=1).boxes} == {"undecided"}


def test_a_flipped_wave_in_an_even_dimension_is_never_bound():
    problem = certres.Problem(
        "-20", radius=1, dimension=2, angular_momenta=[3], flipped=[1], energy=(1, 5), width=(1, 3)
    )
    (pole,) = certres.certify(problem, jobs=1).poles

    def jost(energy):
        k, inner = mp.sqrt(energy), mp.sqrt(energy + 20)
        # H1(k exp(-i pi)) = (-1)^n (2 H1(k) + H2(k)), and H1(k) grows with r, since Im k < 0.
        outer = lambda r: 2 * mp.hankel1(3, k * r) + mp.hankel2(3, k * r)  # noqa: E731
        return inner * mp.besselj(3, inner, 1) * outer(1) - mp.besselj(3, inner) * mp.diff(outer, 1)

    assert abs(mp.findroot(jost, mp.mpc(3, -1)) - pole.z) < 1e-12
    assert pole.kind == "resonance"


def test_cancellation_in_a_threshold_does_not_move_its_cut():
    (point,) = surface(["1e20*(sin(1)^2 + cos(1)^2 - 1) + pi"]).branch_points()
    with mp.workdps(60):
        assert 0 < mp.pi - mp.mpf(point.left.numerator) / point.left.denominator < 1e-38
    for threshold in ("2 + sign(sin(1)^2 + cos(1)^2 - 1)", "1e70*(sin(1)^2 + cos(1)^2 - 1) + pi"):
        with pytest.raises(certres.InputError, match="threshold cannot be evaluated"):
            certres.Problem("-1", support=(0, 1), thresholds=[threshold], energy=(1, 3))


def test_a_pole_of_another_sheet_cannot_be_listed():
    problem = certres.Problem("-9", support=(0, 1), energy=(-1, -0.01), width=(-1, 1), digits=6)
    document, shadow = (certres.certify(one, jobs=1).to_dict() for one in (problem, problem.replace(flipped=[1, 2])))
    assert not document["poles"] and len(shadow["poles"]) == 1  # 3 < pi, so there is no second bound state
    for patch in shadow["evidence"]["determinant"]["waves"][0]["patches"]:
        patch["cells"] = [cell | {"sheet": 1} for cell in patch.get("cells", [])]
        document["evidence"]["determinant"]["waves"][0]["patches"].append(patch | {"cleared": []})
    document["poles"] = [shadow["poles"][0] | {"sheet": 1, "kind": None, "crosses_edge": True}]
    with pytest.raises(certres.InputError, match="no point on the region's sheet"):
        certres.verify(certres.Certificate.from_dict(document))


def test_an_uncertain_break_of_a_matrix_between_two_thresholds():
    well = {"breaks": [0, "a"], "values": [[[-5, 1], [1, -2]]], "thresholds": [0, 1], "energy": (-4, -1)}
    certificate = certres.certify(certres.Problem(parameters={"a": (1, 1.001)}, **well), jobs=1)
    assert certificate.complete and certres.verify(certificate)
    (pole,) = certificate.poles

    def even(energy, a):
        levels, basis = mp.eigsy(mp.matrix([[-5, 1], [1, -1]]))
        inner = [mp.sqrt(energy - level) for level in levels]
        slope = basis * mp.diag([-k * mp.tan(k * a / 2) for k in inner]) * basis.T
        return mp.det(slope + mp.diag([mp.sqrt(t - energy) for t in (0, 1)]))

    for a in (1, 1.001):
        assert abs(mp.findroot(lambda energy, a=a: even(energy, a), -2.6) - pole.z) <= float(pole.disc.radius) < 0.1


@pytest.mark.parametrize("flipped", [None, [1], [2], [1, 3]])
@pytest.mark.parametrize("energy", [2.01 - 0.02j, 1.99 - 0.02j, 2.02 + 0.01j])
def test_beside_a_threshold_a_box_view_has_every_wavenumber_of_its_points(flipped, energy):
    q, thresholds = [[0, 1, 0], [1, 0, 1], [0, 1, 0]], [0, 2, 5]
    problem = certres.Problem(q, support=(0, 1), thresholds=thresholds, kinetic=3, energy=(1, 3), flipped=flipped)
    left = F(2) if energy.real > 2 else F(195, 100)
    with precision(64):
        view = problem.surface.box_view(Box(left, left + F(1, 20), F(-1, 20), F(1, 20)), 0)
        models = [view.wavenumber(1, channel).model(50) for channel in range(3)]
        roots = [((energy - t) / 3) ** 0.5 if energy.real > t else 1j * ((t - energy) / 3) ** 0.5 for t in thresholds]
        w = acb(roots[1] / float(view.wavenumber(1, 1).disc.radius))
        assert abs(w) < 1 and complex(view.energy(w)) == pytest.approx(energy / 3)
        assert 1 <= view.wavenumber(1, 1).disc.radius / (abs(0.05 + 0.05j) / 3) ** 0.5 < 1.1  # k at the far corners
        for number, (model, root) in enumerate(zip(models, roots, strict=True), 1):
            assert complex(model.at(w)) == pytest.approx(-root if number in (flipped or ()) else root, abs=1e-12)
