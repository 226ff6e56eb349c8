from fractions import Fraction

import mpmath as mp
import pytest
from flint import acb, acb_poly, arb, arb_poly
from hypothesis import given, settings
from hypothesis import strategies as st

from certres import InputError, Problem, certify
from certres.kernel.arithmetic.exact import precision
from certres.kernel.arithmetic.matrices import _enough_terms, determinant, transposed
from certres.kernel.arithmetic.taylor import TaylorModel
from certres.kernel.coefficients.pieces import FormulaPiece
from certres.kernel.coefficients.segments import Segment
from certres.kernel.determinant.free_channels import rank, without_free_channels
from certres.kernel.formula import constant, parse
from certres.kernel.formula.linear import linear_terms
from certres.kernel.geometry.shapes import Disc
from certres.kernel.ode.blocks import Block
from certres.kernel.ode.common_mesh import blocks_of, common_mesh
from certres.kernel.ode.energies import Energies
from certres.kernel.ode.fixed_point import _column_norms
from certres.kernel.ode.propagator import product
from certres.kernel.ode.steps import series_step
from certres.planning.meshes import plan_mesh
from certres.verify import verify
from tests.support.closed_forms import zeros_in_disc
from tests.support.kernel_parts import waves_of
from tests.support.radial_forms import error_of, miss, to_mp

REGION = {"re": (-5, 5), "im": (-2.2, 3.3)}


def rotated(first, second, c="3/5", s="4/5"):
    across = f"({c})*({s})*(({first})-({second}))"
    return [[f"({c})^2*({first})+({s})^2*({second})", across], [across, f"({s})^2*({first})+({c})^2*({second})"]]


def assert_poles_of(coupled, *scalars):
    """The coupled problem has the poles of the scalar ones, with multiplicity, and verifies."""
    certificate = certify(coupled, jobs=1)
    separate = [certify(scalar, jobs=1) for scalar in scalars]
    assert certificate.complete and all(one.complete for one in separate) and verify(certificate)
    poles = [pole for one in separate for pole in one.poles]
    assert sum(pole.multiplicity for pole in certificate.poles) == len(poles) > 0
    for pole in certificate.poles:
        assert sum(pole.disc.meets(other.disc) for other in poles) == pole.multiplicity
        assert pole.disc.radius < 1e-15
    return certificate


@pytest.mark.parametrize(
    "first, second, angle",
    [
        ("-10", "4", ()),
        ("-10*exp(-(3*x)^2)", "8*x^2-5", ("cos(0.4)", "sin(0.4)")),
        ("-6+2*i*x", "-9*abs(x-0.3)", ()),
    ],
)
def test_a_rotated_diagonal_potential_has_the_poles_of_its_channels(first, second, angle):
    problems = (Problem(q, support=(-1, 1), **REGION) for q in (rotated(first, second, *angle), first, second))
    assert_poles_of(*problems)


def test_spikes_rotate_too():
    def problem(q, at_end, inside):
        return Problem(q, support=(0, 1), spikes=[(0, at_end), ("1/3", inside), (2, at_end)], **REGION)

    assert_poles_of(problem(rotated(-7, 2), rotated(3, -1), rotated(0, 5)), problem(-7, 3, 0), problem(2, -1, 5))


def test_degenerate_channels_give_double_poles():
    well = Problem(-10, support=(-1, 1), **REGION)
    for matrix in ([[-10, 0], [0, -10]], [[-10, "x"], [0, -10]]):
        certificate = assert_poles_of(well.replace(potential=matrix), well, well)
        assert {pole.multiplicity for pole in certificate.poles} == {2}


@pytest.mark.parametrize(
    "matrix, scalar",
    [
        ([[0, 0], [0, -9]], "-9"),
        (rotated("-9*cos(x)/(2+x)", 0), "-9*cos(x)/(2+x)"),
        (rotated("x-9", 0, "cos(1)", "sin(1)"), "x-9"),
        (rotated("-9", 0, "1/2", "sqrt(3)/2"), "-9"),
        ([["x-3"] * 3] * 3, "3*x-9"),
        ([[-9, 0], ["x", 0]], "-9"),
        ([[-3, -6], ["-3*i", "-6*i"]], "-3-6*i"),
    ],
)
def test_a_free_channel_adds_no_pole_and_leaves_no_gap(matrix, scalar):
    assert_poles_of(*(Problem(q, support=(-1, 1), **REGION) for q in (matrix, scalar)))


def test_a_free_channel_that_algebra_misses_leaves_a_tiny_gap_and_no_pole():
    matrix = [["-cos(1)^2", "-sin(2)/2"], ["-sin(1)*cos(1)", "-sin(1)^2"]]
    certificate = certify(Problem(matrix, support=(-1, 1), re=(-0.1, 0.1), im=(-0.1, 0.1)), jobs=1)
    assert not certificate.complete and not certificate.poles
    assert all(Disc(0, 0, Fraction(1, 10**7)).contains(box.box) for box in certificate.boxes if box.reason)


def test_poles_at_zero():
    def poles(matrix, **more):
        certificate = certify(Problem(matrix, support=(-1, 1), re=(-0.1, 0.1), im=(-0.1, 0.1), **more), jobs=1)
        assert certificate.complete and all(abs(pole.z) < 1e-15 for pole in certificate.poles)
        return [pole.multiplicity for pole in certificate.poles]

    assert poles([[0, 0], [0, 0]]) == []
    assert poles([[0, 1], [0, 0]]) == [1]  # (I + K)^-1 = I - K has the pole of K
    assert poles(rotated("-pi^2/4", 0)) == [1]
    assert poles([[-9, 0], [0, "1e-40"]]) == [1]  # a weak channel is not a free one


def test_a_coupling_that_is_confined_to_one_piece_or_spike_is_not_overlooked():
    for more in ({"spikes": [(0, [[0, 0], [0, 1]])]}, {"potential": [[-9, 0], [0, "max(0, 1e-3-abs(x-0.7))"]]}):
        waves = waves_of(**{"potential": [[-9, 0], [0, 0]], "support": (-1, 1)} | more)
        q = waves.question.operator.entries
        assert len(without_free_channels(q)) == 2 and rank(q, waves.survey.witnesses) == 2


def step_transfer(value, width, energy):
    size = value.rows
    generator = mp.zeros(2 * size)
    generator[:size, size:], generator[size:, :size] = mp.eye(size), value - energy * mp.eye(size)
    return mp.expm(generator * width)


entries = st.builds(complex, st.integers(-9, 9), st.sampled_from([0, 0, 2]))
matrices = st.lists(st.lists(entries, min_size=2, max_size=2), min_size=2, max_size=2)


@settings(max_examples=3, deadline=None)
@given(matrices, matrices)
def test_steps_that_do_not_commute_agree_with_matrix_exponentials(first, second):
    spike = [[1, 2], [-1, 3]]
    problem = Problem(breaks=[0, 0.5, 1.25], values=[first, second], spikes=[(0.5, spike)], re=(-3, 3), im=(-2, 2))
    certificate = certify(problem, jobs=1)
    assert certificate.complete

    def jost(z):
        jump = mp.eye(4)
        jump[2:, :2] = mp.matrix(spike)
        t = step_transfer(mp.matrix(second), 0.75, z * z) * jump * step_transfer(mp.matrix(first), 0.5, z * z)
        return mp.det(t[2:, :2] - z * z * t[:2, 2:] - 1j * z * (t[:2, :2] + t[2:, 2:]))

    with mp.workdps(40):
        for pole in certificate.poles[:2]:
            assert zeros_in_disc(jost, pole.disc.re, pole.disc.im, pole.disc.radius) == pole.multiplicity


def test_kinds_need_symmetry():
    # This real matrix has the eigenvalues -10 +- 3i, so its bound states lie off the imaginary axis.
    certificate = certify(Problem([[-10, 3], [-3, -10]], support=(-1, 1), **REGION), jobs=1)
    upper = [pole for pole in certificate.poles if pole.z.imag > 0]
    assert upper and all(pole.kind == "bound" and abs(pole.z.real) > 0.1 for pole in upper)


@pytest.mark.parametrize("error, least_share", [(0, -1), (2.0**-20, 1 / 7)])
def test_a_block_step_holds_every_potential_within_its_errors(error, least_share):
    """The bound adds up four starts, so a constant change of one entry uses about a sixth of it."""
    values = [[0.25, -0.5], [0.125j, 0]]
    with precision(128), mp.workdps(60):
        block = [[Segment(arb(0), arb(0.5), acb_poly([value]), arb(0)) for value in row] for row in values]
        block[0][1] = Segment(arb(0), arb(0.5), acb_poly([values[0][1]]), arb(error))
        inward, outward = series_step(Block.of(block), Energies(Disc(Fraction(0), Fraction(0), Fraction(1, 64)), 80))
        truth = step_transfer(mp.matrix(values) + mp.matrix([[0, error], [0, 0]]), 0.5, mp.mpf(1) / 64)
        for step in (inward, outward):
            ratios = [miss(step[i][j], 1, truth[i, j]) / error_of(step[i][j]) for i in range(4) for j in range(4)]
            assert least_share < max(ratios) <= 1
        assert error_of(product([inward, outward], 2, 80)[0][0]) < 1e-20 + 10 * error


@pytest.mark.parametrize(
    "poly, error, value, least_share",
    [
        (arb_poly([]), 36, 36, 1 / 100),  # all the growth comes from the coupling
        (arb_poly([arb(0, 2.0**-10)]), 0, 2.0**-10, 1 / 10),
        (acb_poly([acb(0, arb(0, 2.0**-10))]), 0, 1j * 2.0**-10, 1 / 10),
    ],
)
def test_a_block_step_counts_what_is_off_the_diagonal(poly, error, value, least_share):
    with precision(128), mp.workdps(60):
        zero, across = Segment(arb(0), arb(1), arb_poly([]), arb(0)), Segment(arb(0), arb(1), poly, arb(error))
        energies = Energies(Disc(Fraction(0), Fraction(0), Fraction(1, 10**30)), 80)
        truth = step_transfer(mp.matrix([[0, value], [value, 0]]), 1, 0)
        for step in series_step(Block.of([[zero, across], [across, zero]]), energies):
            ratios = [miss(step[i][j], 0, truth[i, j]) / error_of(step[i][j]) for i in range(4) for j in range(4)]
            assert least_share < max(ratios) <= 1


def test_the_norm_of_a_block_is_what_it_does_to_its_worst_unit_vector():
    # The constant term sends (0, 1) to (5, -3). No row adds up to as much.
    assert _column_norms([[[1], [5, 2]], [[], [-3]]]) == [8, 2]


def test_the_determinant_bound_is_attained():
    with precision(128), mp.workdps(50):
        w, zero = TaylorModel(arb_poly([1, 1]), arb(0.5)), TaylorModel.constant(0)
        model = determinant([[zero, w, zero], [w, zero, zero], [zero, zero, w]])
        assert 0.999 * error_of(model) < miss(model, 1, -(mp.mpf(2.5) ** 3)) <= error_of(model)
        model = determinant([[TaylorModel(arb_poly([]), 1)] * 2] * 2)
        assert 2 <= error_of(model) < 2.001  # [[1, -1], [1, 1]]
        rows = [[[1, 2, 3], [0, 1j]], [[5], [1, 0, 0, 2]]]
        model = determinant([[TaylorModel(acb_poly(entry)) for entry in row] for row in rows])
        assert all(abs(model.poly[k] - value) < 1e-30 for k, value in enumerate([1, 2 - 5j, 3, 2, 4, 6, 0]))


def test_a_determinant_holds_its_value_between_the_points(monkeypatch):
    """From w = 1 and -1 alone, (1 + w/8)^2 is missed by 1/32 at w = i."""
    monkeypatch.setattr("certres.kernel.arithmetic.matrices._SHARE_OF_ALIASING", 2**-40)
    with precision(128):
        g, zero = TaylorModel(arb_poly([1, 1 / 8]), arb(2**-30)), TaylorModel.constant(0)
        model = determinant([[g, zero], [zero, g]])
        assert error_of(model) / 5 < abs(complex(model.poly(1j)) - (1 + 1j / 8) ** 2) <= error_of(model)


def test_a_determinant_from_few_points_bounds_the_terms_that_it_folds():
    with precision(256), mp.workdps(70):
        f, zero = TaylorModel(arb_poly([1, 1 / 512]), arb(2**-18)), TaylorModel.constant(0)
        rows = [[f if i == j else zero for j in range(12)] for i in range(12)]
        for tolerance in 1, 1e-3, 1e-6:
            terms, missed = _enough_terms(rows, arb(tolerance))
            folded = sum(mp.binomial(12, k) / 512**k for k in range(terms, 13))
            assert terms < 13 and 2 * folded <= float(missed) < tolerance
        # The first term that is folded meets Cauchy's estimate on the widest circle, up to a factor of 4.
        g = TaylorModel(arb_poly([1, 1 / 8]))
        terms, missed = _enough_terms([[g, zero], [zero, g]], arb(1))
        assert terms == 2 and abs(float(missed) - 2 / 64 * 4 * 8 / 7) < 1e-6
        model = determinant(rows)
        assert len(model.poly) < 13
        assert (
            0.98 * error_of(model) < miss(model, 1, (1 + mp.mpf(1) / 512 + mp.mpf(2) ** -18) ** 12) <= error_of(model)
        )


def test_blocks_cover_the_interval_and_model_every_entry():
    texts = ["abs(x-0.3)", "sign(x-3/10)*exp(x)", "1/(1+50*x^2)", "2"]
    truths = [lambda x: abs(x - mp.mpf("0.3")), lambda x: mp.sign(x - mp.mpf("0.3")) * mp.exp(x)]
    truths += [lambda x: 1 / (1 + 50 * x * x), lambda x: 2]
    pieces = [FormulaPiece(parse(text), "x", constant(-1), parse("pi/4")) for text in texts]
    with precision(128), mp.workdps(90):
        blocks = blocks_of([pieces[:2], pieces[2:]], constant(-1), parse("pi/4"), 60, plan_mesh)
        reached = arb(-1)
        for block in blocks:
            centre, half_width = block[0][0].centre, block[0][0].half_width
            assert (centre - half_width).overlaps(reached)
            reached = centre + half_width
            for entry, truth in zip([*block[0], *block[1]], truths, strict=True):
                model = TaylorModel(entry.poly, entry.error)
                for t in (-0.875, 0.875):
                    assert miss(model, t, truth(to_mp(centre).real + t * to_mp(half_width).real)) <= error_of(model)
                assert entry.error * half_width < 1e-16
        assert reached.overlaps(arb.pi() / 4)


def test_a_sliver_is_bounded_by_both_its_sides():
    def mesh(*values):
        half = arb(0.5, 2**-20)
        return [
            Segment(half * sign, half, arb_poly([value]), arb(0)) for sign, value in zip((-1, 1), values, strict=True)
        ]

    one, other = constant(1), constant(2)
    _, sliver, _ = common_mesh({one: mesh(1, -7), other: mesh(5, 2)}, constant(-1), constant(1), 30)
    assert sliver[one].half_width >= 2**-19
    for part, values in (sliver[one], (1, -7)), (sliver[other], (5, 2)):
        assert all(abs(value - part.poly[0]) <= part.error for value in values)


@pytest.mark.parametrize("text", ["-(x+2)^3/(1+x^2)-pi*x*exp(x)*x", "(1-sin(x))*(3+i*x)/7-abs(x)^-2"])
def test_linear_terms_add_up_to_the_formula(text):
    formula, total, x = parse(text), acb(0), arb(0.75)
    for monomial, coefficient in linear_terms(formula).items():
        value = coefficient.enclose()
        for atom, power in monomial:
            value *= type(formula)(atom).enclose(x=x) ** power
        total += value
    assert abs(total - formula.enclose(x=x)) < 1e-12 and len(linear_terms(formula)) > 3


def test_the_resolvent_method_refuses_a_matrix():
    problem = Problem([["exp(-x)", 0], [0, "-exp(-x)"]], support=(0, 1), method="resolvent", **REGION)
    with pytest.raises(InputError):
        certify(problem, jobs=1)


@pytest.mark.parametrize("flip", [list, transposed])
def test_block_stiffness_is_the_largest_row_or_column_sum(flip):
    def entry(coefficients, error=0):
        return Segment(arb(0), arb(2), arb_poly(coefficients), arb(error))

    # At t = 1 and the energy -1, the first row can be 3 + 1 and 5 + 2 + 1.
    block = flip([[entry([3]), entry([5, 2], 1)], [entry([]), entry([1])]])
    assert 4 * 12 <= Block.of(block).stiffness(Energies(Disc(Fraction(0), Fraction(0), Fraction(1)), 30)) < 4 * 12.001


def test_an_uncertain_matrix_that_is_not_symmetric_is_undecided_for_its_uncertainty():
    q, ranges = [["-3+a", "1"], ["2", "-1"]], {"a": (-0.001, 0.001)}
    problem = Problem(q, support=(-1, 1), parameters=ranges, re=(1, 2), im=(-1, -0.5))
    assert {box.reason for box in certify(problem, jobs=1).boxes} == {"uncertain-input"}
