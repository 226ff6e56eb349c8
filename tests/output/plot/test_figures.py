"""Figures in energy, and the options that fit them for a paper."""

import numpy as np
import pytest
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.figure import Figure

import certres
from certres import Certificate, InputError, Problem
from certres.cli import main

UNITS = {"energy": "cm^-1", "length": "angstrom", "mass": "u"}
STEPS = [(0, ("-inf", 0)), (30, (0, 1)), (-9, (1, 3)), (30, (3, 4)), (-4, (4, "inf"))]


@pytest.fixture(scope="module")
def biased():
    return certres.certify(Problem(pieces=STEPS, energy=(-9, 9), width=(0, 1)), jobs=1)


@pytest.fixture(scope="module")
def raised():
    pieces = [(700, ("-inf", -1)), (600, (-1, 1)), (700, (1, "inf"))]
    return certres.certify(Problem(pieces=pieces, mass=1, units=UNITS, re=(-4, 4), im=(-1.2, 3)), jobs=1)


def points(axes):
    dots = [one for one in axes.collections if isinstance(one, PathCollection)]
    return sorted(tuple(point) for one in dots for point in one.get_offsets().tolist())


def lines(axes, name):
    return [line.get_xydata() for line in axes.lines if line.get_gid() == name]


def height_at(axes, x):
    curve = max(axes.lines, key=lambda line: len(line.get_xdata()))
    return np.interp(x, *curve.get_xydata().T)


def test_the_energy_plane_has_widths_and_thresholds(biased):
    plane = biased.plot().axes[1]
    assert points(plane) == [(pole.energy, pole.width) for pole in biased]
    assert plane.get_yscale() == "symlog" and biased.plot(log_width=False).axes[1].get_yscale() == "linear"
    assert [line[0, 0] for line in lines(plane, "threshold")] == [-4, 0]
    assert [text.get_text() for text in plane.texts] == ["opens the right end", "opens the left end"]


def test_levels_span_the_well_and_the_potential_keeps_its_limits(biased):
    potential = biased.plot().axes[0]
    expected = [[[1, pole.energy], [3, pole.energy]] for pole in biased]
    assert np.allclose(lines(potential, "level"), expected, atol=1e-6)
    assert height_at(potential, [-0.2, 0.5, 2, 4.2]) == pytest.approx([0, 30, -9, -4])
    assert not lines(biased.plot(levels=False).axes[0], "level")


def test_a_threshold_is_added_back_and_units_are_named(raised):
    potential, plane = raised.plot(plane="energy").axes
    assert height_at(potential, [-1.1, 0]) == pytest.approx([700, 600])
    assert points(plane) == sorted((pole.energy, pole.width) for pole in raised if pole.z.real >= 0)
    assert plane.get_xlabel().endswith("(cm$^{-1}$)") and "mathring" in potential.get_xlabel()
    assert raised.plot()._repr_png_() and "^{-1}" in raised.plot().axes[1].get_xlabel()


def test_a_well_stays_visible_beside_a_wall():
    walled = Problem(breaks=[0, 1, 3], values=[1e7, -20], re=(-0.1, 0.1), im=(1, 5), digits=6)
    low, high = certres.certify(walled, jobs=1).plot().axes[0].get_ylim()
    assert -25 < low < -20 and 0 < high < 40


def test_a_medium_is_drawn_where_there_is_no_potential():
    slab = Problem(index={"breaks": [0, 2], "values": [3], "outside": 2}, re=(0.5, 1), im=(-1, 0), digits=6)
    assert height_at(certres.certify(slab, jobs=1).plot().axes[0], [-0.1, 1, 2.1]) == pytest.approx([2, 3, 2])


def test_own_axes_get_one_bare_panel(biased, tmp_path):
    figure = Figure()
    axes = figure.subplots()
    assert biased.plot(tmp_path / "own.svg", ax=axes, boxes=False, legend=False) is figure
    assert figure.axes == [axes] and len(points(axes)) == 3 and (tmp_path / "own.svg").exists()
    assert not (figure.get_suptitle() or axes.get_title() or axes.get_legend() or figure.legends)
    assert not any(isinstance(one, PolyCollection) for one in axes.collections)


def test_a_figure_without_a_caption_still_says_what_is_not_proved(biased):
    figure = Certificate.from_dict(biased.to_dict()).plot(title=False, panels="poles")
    assert not figure.get_suptitle() and "NOT VERIFIED" in [text.get_text() for text in figure.axes[0].texts]
    stopped = certres.certify(biased.problem, time_budget=0, jobs=1)
    assert [text.get_text() for text in stopped.plot(boxes=False).legends[0].get_texts()][0] == "undecided"
    assert stopped.plot(title="A", panels="potential").axes[0].texts[0].get_text() == "list incomplete"


def test_checks_and_sweeps_draw_energies_in_own_axes(biased, tmp_path):
    left, right = Figure().subplots(1, 2)
    values = [complex(pole.energy, pole.width) for pole in biased]
    certres.check(biased, values, quantity="position-width", tolerance=1e-9).plot(ax=left)
    [confirmed] = [line for line in left.lines if line.get_label() == "confirmed value"]
    assert np.allclose(confirmed.get_xydata(), points(left)) and not left.get_title()
    problem = biased.problem.replace(pieces=[*STEPS[:-1], ("-b", (4, "inf"))], parameters={"b": 4})
    result = certres.sweep(problem, "b", [4, 5], tmp_path, jobs=1)
    result.plot(ax=right, title="Mine")
    assert points(right) == sorted((one["energy"], one["width"]) for one in result.records())
    assert right.get_title() == "Mine" and not result.plot(title=False).get_suptitle()


def test_curves_name_their_units_in_own_axes():
    axes = Figure().subplots()
    curves = certres.scatter(Problem(-50, support=(0, 1), mass=1, units=UNITS), [1, 2, 3])
    curves.plot(ax=axes)
    assert axes.get_xlabel().endswith("$^{-1}$)") and axes.figure.axes == [axes]
    assert np.allclose(axes.lines[0].get_ydata(), curves.array("T")) and not curves.plot(title=False).get_suptitle()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"plane": "wavenumber"}, "no one wavenumber"),
        ({"plane": "k"}, "wavenumber, energy"),
        ({"panels": "both", "ax": Figure().subplots()}, "call of its own"),
        ({"ax": Figure()}, "one matplotlib Axes"),
        ({"size": (0, 3)}, "inches"),
        ({"sheet": 2}, "sheet 2"),
    ],
)
def test_bad_options_are_refused(biased, options, message):
    with pytest.raises(InputError, match=message):
        biased.plot(**options)


def test_the_command_line_gives_the_same_figure(biased, tmp_path):
    saved, typed, called = (str(tmp_path / name) for name in ("a.json", "typed.svg", "called.svg"))
    biased.save(saved)
    options = ["--no-title", "--no-boxes", "--no-log-width", "--panels", "poles", "--size", "3.4", "2.5"]
    assert main(["plot", saved, "--verify", "-o", typed, *options]) == 0
    biased.plot(called, title=False, boxes=False, log_width=False, panels="poles", size=(3.4, 2.5))
    assert (tmp_path / "typed.svg").read_bytes() == (tmp_path / "called.svg").read_bytes()
    assert main(["export", saved, "--no-title"]) == 2


def test_the_potential_is_drawn_as_far_as_the_state():
    step = certres.Problem(pieces=[(-10, (0, 2)), (-1, (2, "inf"))], energy=(-10, -5))
    top = certres.resonant_state(step, -8.5, between=(-6, 9), points=5).plot().axes[0]
    x, values = max(top.lines, key=lambda line: len(line.get_xdata())).get_data()
    assert (x[0], values[0], x[-1], values[-1]) == (-6, 0, 9, -1)


@pytest.mark.parametrize(
    ("near", "between", "points", "is_joined"), [(-398, (1, 3), 9, True), (-4, (-1, 1), 21, False)]
)
def test_a_steep_decay_is_joined_and_a_fast_wave_is_not(near, between, points, is_joined):
    well = Problem(-400, support=(-1, 1), energy=(-400, -1))
    axes = certres.resonant_state(well, near, between=between, points=points).plot().axes[1]
    assert (axes.lines[-1].get_linestyle() != "None") == is_joined
