"""Single terms of the bounds in proofs/spectral.md, each on an input where it outweighs the others."""

from dataclasses import replace
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from flint import acb, arb, arb_poly, fmpq

from benchmarks.baselines import beyn
from certres.input.problem import Problem
from certres.kernel.arithmetic.cell_models import CellModels, monomials
from certres.kernel.arithmetic.dense import BallArray, quiet
from certres.kernel.arithmetic.exact import precision
from certres.kernel.coefficients.segments import Segment
from certres.kernel.formula import nodes, parse
from certres.kernel.geometry.shapes import Disc
from certres.kernel.spectral import functions, reduction, winding
from certres.kernel.spectral.basis import basis
from certres.kernel.spectral.boundary import TERMS, boundary
from certres.kernel.spectral.galerkin import Galerkin
from certres.kernel.spectral.jumps import Part
from certres.kernel.spectral.pencil import JointError, Pencil
from certres.kernel.spectral.shapes import ellipsoids, polynomials
from certres.planning.meshes import plan_mesh
from tests.support.spectral import galerkin, modelled

UNIT = Disc(Fraction(0), Fraction(0), Fraction(1))
FINE = 20
KAPPA = 0.125  # At z = i KAPPA the form is weakest on nearly constant functions, where gamma is about 0.45.


def constant(value):
    """The matrix T at z = i KAPPA, on far more modes than are kept."""
    return beyn.Operator(lambda x, y: value + 0 * x, 2, FINE).at(1j * KAPPA).real


def response_errors(made, forcing, solution, gamma, omitted_gamma, lift=None, kappa=KAPPA):
    """The two bounds of Theorem SP7, part 3, for one column at z = i kappa."""
    lift = np.zeros((len(forcing), 1)) if lift is None else lift
    with precision(128):
        edge = boundary(made.basis, acb(0, kappa), arb(2.0**-60), 0)
        energy = BallArray(np.array([-(kappa**2) + 0j, 0, 0]))
        coercivity = reduction.Coercivity(gamma**-0.5, omitted_gamma**-0.5)
        columns = BallArray(forcing[:, None]), solution[None, :, None] + 0j
        errors, joint = quiet(reduction._response_errors)(made, edge, energy, lift, *columns, coercivity)
    return sum(errors.values()).item(), (joint.left * joint.right + joint.rest).item()


def kept_modes(degree):
    return basis(2, FINE).degrees <= degree


@pytest.mark.parametrize("share_solved", [1, 0.7])
def test_a_large_doubt_along_the_weakest_direction_attains_the_bound(share_solved):
    """The doubt enters to second order, through theta and gamma. A poor solution adds its residual to that."""
    kept, admitted = kept_modes(12), constant(-0.5)
    values, vectors = np.linalg.eigh(admitted)
    forcing = vectors[kept, 0]
    solution = share_solved * np.linalg.solve(constant(0)[np.ix_(kept, kept)], forcing)
    truth = 1 / values[0] - forcing @ solution
    for bound in response_errors(galerkin("0*x1", 12, error="0.5"), forcing, solution, values[0], 0.9):
        assert 0.93 < truth / bound <= 1


def test_a_doubt_on_a_small_disc_acts_through_the_omitted_modes():
    """With q = z^2 off the disc, the solution is J_0(k r) on it and a + b log r outside."""
    depth, radius, kappa = 8, 0.1, 0.625
    formula = f"(a + 1e-9)*disc(0, 0, {radius}) - {kappa**2}"
    made = galerkin(formula, 4, shapes=True, parameters={"a": (-depth, depth)})
    x, outgoing = mp.sqrt(depth) * radius, kappa * mp.besselk(1, kappa) / mp.besselk(0, kappa)
    flux = -x * mp.besselj(1, x) / mp.besselj(0, x)
    response, nominal = 1 / (flux / (1 - flux * mp.log(radius)) + outgoing), float(1 / outgoing)
    # The nominal form is at least 1. The doubt takes at most its integral against Green's function at the centre.
    gamma, forcing = 1 - depth * radius**2 / 2 * (1.5 - np.log(radius)), np.eye(len(made.basis.labels))[0]
    for bound in response_errors(made, forcing, nominal * forcing, gamma, gamma, kappa=kappa):
        assert 0.45 < (response - nominal) / bound <= 1


def rigid(degree, well):
    """A lift so strong that only the omitted modes can move: it, the forcing, the solution, gamma* and the error."""
    kept = kept_modes(degree)
    lifted = constant(well) + 1e4 * np.diag(kept)
    solution = 1.0 * ((basis(2, FINE).degrees == degree) & (basis(2, FINE).momenta == 0))
    forcing = kept * (lifted @ solution)
    residual = forcing - lifted @ solution
    truth = residual @ np.linalg.solve(lifted, residual)
    return 100 * np.eye(kept.sum()), forcing[kept], solution[kept], np.linalg.eigvalsh(lifted)[0], truth


def test_weak_omitted_modes_magnify_what_they_see():
    lift, forcing, solution, gamma, truth = rigid(8, -110)
    assert 0 < gamma < 0.2
    for bound in response_errors(galerkin("-110+0*x1", 8), forcing, solution, gamma, gamma, lift):
        assert 0.2 < truth / bound <= 1


def test_splitting_the_error_by_cause_loses_none_of_it():
    """For one column the two bounds are the same number. Here each cause has a like share."""
    lift, forcing, solution, gamma, _ = rigid(8, -20)
    made = galerkin("-20+0*x1", 8, error="0.05")
    by_cause, joint = response_errors(made, forcing + 0.01 * solution, solution, gamma, gamma, lift)
    assert by_cause == pytest.approx(joint, rel=1e-9)


def test_the_powers_past_those_of_the_pencil_are_paid_for(monkeypatch):
    """Each wild numerator becomes t^13, so that the pencil keeps only the constant term of its row of W."""

    def late(*arguments):
        edge = boundary(*arguments)
        one, last = (BallArray(np.eye(TERMS)[:, [k] * len(edge.is_tame)] + 0j) for k in (0, -1))
        return replace(edge, numerator=last, denominator=one)

    def recording(*arguments):
        seen.extend(arguments)
        return errors(*arguments)

    seen, errors, centre, radius = [], reduction._response_errors, 0.4375 - 1.28125j, 0.0625  # by a zero of H_2
    monkeypatch.setattr(reduction, "boundary", late)
    monkeypatch.setattr(reduction, "_response_errors", recording)
    pencil = reduction.reduce(galerkin("0*x1", 12), Disc(*map(Fraction, (centre.real, centre.imag, radius))), 0)
    assert seen[1].is_tame.tolist().index(False) == 2
    misses = []
    for t in np.exp(2j * np.pi * np.arange(8) / 8):
        # The lift acts on l = 0 alone. For l = 2 the response is omega / (sigma + r u'/u), with u = J_2(z r).
        z = centre + radius * t
        response = complex(4 / (2 + z * mp.besselj(2, z, 1) / mp.besselj(2, z)))
        misses.append(abs(1 - t**13 * response - np.polyval(pencil.coefficients[::-1, -1, -1], t)))
    assert 0.95 < max(misses) / pencil.error[-1, -1] <= 1 and max(misses) <= pencil.joint.rest[-1, -1] + 1e-12


def test_the_next_momentum_may_outweigh_the_last_one_kept():
    def ratio(order, z):
        return z * mp.hankel1(order - 1, z) / mp.hankel1(order, z)

    zero = mp.findroot(lambda z: mp.hankel1(7, z), 4.5 - 2j)
    z = complex(mp.findroot(lambda z: ratio(8, z) - 1, (zero, zero + 0.01)))
    truth = abs(ratio(9, z)) / 18
    assert truth > 1 / 18 and 0.53 < truth / float(boundary(basis(2, 8), acb(z), arb(1e-9), 0).beyond) <= 1


def test_a_product_just_past_the_degree_needs_the_factor_two():
    """p is the polynomial of the degrees past n that the omitted modes see best, and u = 1."""
    degree, fine = 16, basis(2, 40)
    radial = np.flatnonzero((fine.momenta == 0) & (fine.degrees > degree))
    _, sizes, directions = np.linalg.svd(fine.test(BallArray(np.eye(len(fine.labels))[:, radial])).mid[radial])
    made = galerkin("0*x1", degree)
    unit = BallArray.identity(len(made.basis.labels))
    one = unit[None, :, :1]
    # On the constant, such a p has the image 0, and its square has the entry |p u|^2.
    made.parts = [Part(unit * float(directions[0] @ directions[0]), unit * 0.0)]
    bound = float(made.smallness()) * np.sqrt(made.omitted(one, one * 0.0, one * 0.0)).sum()
    assert 0.6 < sizes[0] / bound <= 1


def test_the_floor_leaves_room_for_a_doubt_that_couples_kept_and_omitted_modes():
    """Inequality (1). Without its factor two, nothing on the kept modes would pay for the mixed terms."""
    made, kept = galerkin("0*x1", 4, error="1"), kept_modes(4)
    floor = np.eye(len(kept)) * (1 - 8 * float(made.smallness()) ** 2 * made.largest_doubt)
    floor[np.ix_(kept, kept)] = made.floor_form.mid
    assert np.linalg.eigvalsh(beyn.Operator(lambda x, y: -1 + 0 * x, 2, FINE).fixed - floor)[0] > 0


def test_the_majorant_holds_a_square_that_the_product_drops_whole():
    """p = t^10 in the azimuth, and polynomials of degree 16 can gather where its square is near 1."""
    potential, cells, models = modelled("x1", most_cells=1)
    top = CellModels.from_rows(models.terms, [models.terms.place[0, 10]], BallArray(np.ones((1, len(cells)))))
    x, weights = beyn.ball_rule(2, 60)
    values, t = beyn.polynomials(16, x), np.arctan2(-x[1], -x[0]) / np.pi
    largest = np.linalg.eigvalsh(values * weights * t**20 @ values.T)[-1]
    assert len(cells) == 1
    assert 0.55 < largest / np.linalg.eigvalsh(Galerkin(potential, cells, top, 16).parts[0].square.mid)[0] <= 1


def test_the_error_of_a_radial_segment_is_attained(monkeypatch):
    """q = r is within 1/2 of the constant 1/2, and that far off at r = 0."""
    profile, half = Problem("r", dimension=2, radius=1).profile, arb(0.5)
    monkeypatch.setattr(type(profile), "segments", lambda *_: [Segment(half, half, arb_poly([half]), half)])
    r = CellModels.from_rows(monomials(2), [0], BallArray(np.array([[0.001]])))
    with precision(80):
        made = quiet(functions.of_profile(profile, plan_mesh, uncertain=False))(r, real=False)
    assert 0.99 < abs(made.coefficients[0, 0] - 0.001) / made.error[0] <= 1


@pytest.mark.parametrize(("square", "share"), [(0.25, 0.75), (0.26, 0.39)])
def test_the_flaw_holds_the_shell_that_a_ball_loses(monkeypatch, square, share):
    """To shrinking, and to rounding. The bound allows for rounding in both directions."""
    monkeypatch.setattr(polynomials, "_DENOMINATOR", 12)
    monkeypatch.setattr(ellipsoids, "_SHRINK", fmpq(1, 10**5))
    names = "x1", "x2", "x3"
    leaves = {nodes.variable(name): {(k,): acb(1)} for k, name in enumerate(names)}
    with precision(200):
        level = ellipsoids.of_sign(parse(f"{square}-x1^2-x2^2-x3^2", names).node, leaves, 3)
    lost = 4 * np.pi / 3 * (square**1.5 - (-float(level.ellipsoid.form[3, 3])) ** 1.5)
    assert share < lost / float(level.flaw) <= 1


def scalar_pencil(terms, error=0.0):
    coefficients = np.zeros((TERMS, 1, 1), dtype=complex)
    coefficients[list(terms), 0, 0] = list(terms.values())
    errors, tiny = np.full((1, 1), error), np.full(1, 1e-20)
    return Pencil(UNIT, 0, coefficients, {"modes": errors}, JointError(tiny, tiny, errors))


def test_a_poor_inverse_attains_the_error_of_a_step(monkeypatch):
    """Y is a tenth too small, and so is the integral. The step is at right angles to the zero."""
    guess = winding._inverse_series
    monkeypatch.setattr(winding, "_inverse_series", lambda *arguments: 0.9 * guess(*arguments))
    (turn,), (error,) = winding._steps(scalar_pencil({0: 1, 1: 1}), np.array([[-0.01j, 0.01j]]), 0.0)
    assert 0.97 < abs(turn - 2 * np.arctan(0.01)) / error <= 1


@pytest.mark.parametrize("power", [1, 7])
def test_a_step_is_refused_if_the_residual_and_the_error_together_allow_a_zero(power):
    """At the end t = -1/2 of the step, F is 0.9. The inverse sees the first power, and not the seventh."""

    def is_refused(error):
        pencil = scalar_pencil({0: 1, power: 0.1 * 2**power}, error)
        return np.isinf(winding._steps(pencil, np.array([[-0.5, 0.5]], dtype=complex), 0.0)[1][0])

    assert is_refused(0.901) and not is_refused(0.899)
