"""The potential as it was typed, in floating point: a curve, or an image where it has no symmetry."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from certres.input.problem import Problem
from certres.kernel.arithmetic.exact import precision
from certres.kernel.closures import Growth
from certres.kernel.coefficients.places import rough
from certres.kernel.coefficients.profile import Profile
from certres.output.plot.admitted import members
from certres.output.plot.canvas import GREY, INK, PALETTE, VERMILION
from certres.output.plot.energies import CUT
from certres.output.plot.extent import ceiling, sample_entry, window
from certres.output.plot.labels import labelled
from certres.output.plot.media import draw_medium, relative_weight, weight_divisor
from certres.planning.sampling import sample_field, sample_formula

_SAMPLES = 1500
_PIXELS = 241
_MOST_LABELS = 16


class DrawnLevel(NamedTuple):
    """A state to draw on the potential."""

    energy: float
    width: float
    colour: Any = INK


class _Curve(NamedTuple):
    """An entry of V in energy: a row of values for the potential to draw, and then for others that it admits."""

    label: str
    profile: Profile
    samples: np.ndarray
    errors: np.ndarray
    is_diagonal: bool


def draw_potential(
    axes: Axes,
    problem: Problem,
    levels: Sequence[DrawnLevel] = (),
    show_levels: bool = True,
    span: Sequence[float] = (),
) -> None:
    """The levels also tell which part of the potential matters. The curve reaches the places in `span` too."""
    is_plain = problem.kinetic.exact() == 1 and problem.thresholds.origin.exact() == 0 and not problem.units
    name = "q" if is_plain and problem.variable == "wavenumber" else "V"
    with precision(64), np.errstate(all="ignore"):
        if problem.operator.entries is None:
            _draw_field(axes, problem, name)
            return
        x, curves = _sampled(problem, name, levels, span)
        is_flat = not any(np.nan_to_num(curve.samples).any() or curve.profile.spikes for curve in curves)
        is_medium = is_flat and problem.operator.medium is not None
        if not is_medium:
            _draw_curves(axes, problem, x, curves, [level.energy for level in levels])
        beside = draw_medium(axes, problem, x, alone=is_medium)
        _draw_walls(axes, problem, x)
        if show_levels and not is_medium:
            _draw_levels(
                axes, x, [one.samples[0].real for one in curves if one.is_diagonal], levels, problem.dimension > 1
            )
    variable = curves[0].profile.variable
    axes.set_xlabel(labelled(f"${variable}$", problem, "length"))
    if not is_medium:
        axes.set_ylabel(labelled(f"${name}({variable})${weight_divisor(problem)}", problem, "energy"))
    handles, labels = axes.get_legend_handles_labels()
    entries = dict(zip(labels, handles, strict=True)) | {str(line.get_label()): line for line in beside}
    if 0 < len(entries) <= _MOST_LABELS:
        axes.legend(entries.values(), entries, loc="lower right", bbox_to_anchor=(1, 1), ncols=8, borderaxespad=0)


def _sampled(
    problem: Problem, name: str, levels: Sequence[DrawnLevel], span: Sequence[float]
) -> tuple[np.ndarray, list[_Curve]]:
    """One curve, or one for each distinct entry of a matrix."""
    origin, kinetic = rough(problem.thresholds.origin), rough(problem.kinetic)
    operators = [member.operator for member in members(problem)]
    matrices = [operator.entries or () for operator in operators]
    places = [
        (i, j)
        for i, row in enumerate(matrices[0])
        for j, profile in enumerate(row)
        if i == j or (not profile.is_zero and (i < j or not problem.operator.is_self_adjoint))
    ]
    heights = [(level.energy - origin) / kinetic for level in levels]
    windows = np.array([window(operator, i, j, heights) for operator in operators for i, j in places])
    left, right = windows.min(), windows.max()
    breaks = np.array([float(point) for q in matrices for point in q[0][0].breakpoints()])
    nudge = (right - left) * 1e-9  # a point on each side of a break makes its jump upright
    grids = [np.linspace(left, right, _SAMPLES), breaks - nudge, breaks + nudge]
    if span:
        left, right = min(left, *span), max(right, *span)
        grids.append(np.linspace(left, right, _SAMPLES))
    x = np.unique(np.concatenate(grids))
    x = x[(x >= left) & (x <= right) & ((x > 0) | (problem.dimension == 1))]
    weight = relative_weight(problem, x)
    return x, [
        _Curve(
            name if problem.operator.channels == 1 else f"{name}_{{{i + 1},{j + 1}}}",
            matrices[0][i][j],
            (np.array([sample_entry(operator, i, j, x) for operator in operators]) * kinetic + origin * (i == j))
            / weight,
            np.array([_error(q[i][j], x) for q in matrices]) * kinetic / abs(weight),
            i == j,
        )
        for i, j in places
    ]


def _draw_curves(axes: Axes, problem: Problem, x: np.ndarray, curves: list[_Curve], levels: list[float]) -> None:
    origin, thresholds = rough(problem.thresholds.origin), list(map(rough, problem.thresholds.distinct))
    for threshold in thresholds:
        axes.axhline(threshold, **({"color": GREY, "linewidth": 0.7} if len(thresholds) == 1 else CUT))
    coloured = list(zip(curves, cycle(PALETTE)))
    for curve, colour in coloured:
        _draw_curve(axes, x, curve, colour, alone=len(curves) == 1, base=origin if len(thresholds) == 1 else None)
    _frame_heights(axes, problem, x, curves, levels, thresholds)
    shown = axes.dataLim.intervaly if axes.get_autoscaley_on() else np.array(axes.get_ylim())
    for curve, colour in coloured:
        _draw_spikes(axes, curve.profile, rough(problem.kinetic), origin, abs(shown - origin).max(), colour)
    axes.set_xlim(x[0] if problem.dimension == 1 else 0, x[-1])


def _draw_curve(axes: Axes, x: np.ndarray, curve: _Curve, colour: str, alone: bool, base: float | None) -> None:
    label, values = curve.label, curve.samples[0]
    if np.any(np.nan_to_num(curve.samples.imag)):
        other = VERMILION if alone else colour
        axes.plot(x, values.real, color=colour, label=f"Re ${label}$")
        axes.plot(x, values.imag, color=other, linestyle="--", label=f"Im ${label}$")
        _draw_band(axes, x, curve.samples.imag, curve.errors, other)
    elif alone:
        axes.plot(x, values.real, color=colour)
        if base is not None:
            axes.fill_between(x, values.real, base, color=colour, alpha=0.08, linewidth=0)
    else:
        axes.plot(x, values.real, color=colour, label=f"${label}$")
    _draw_band(axes, x, curve.samples.real, curve.errors, colour)


def _frame_heights(
    axes: Axes, problem: Problem, x: np.ndarray, curves: list[_Curve], levels: list[float], thresholds: list[float]
) -> None:
    """Cut off a singularity at the origin, and a wall that would flatten the rest."""
    values = np.array([curve.samples[0] for curve in curves])
    is_singular = any(curve.profile.singular_at_origin for curve in curves)
    calm = values[:, x > x[-1] / 25] if is_singular else values
    rises = any(isinstance(closure, Growth) for closure in problem.operator.closures)
    top, marks = ceiling(calm.real, levels, thresholds, rises), [*levels, *thresholds]
    if np.isnan(calm).all() or (top is None and not is_singular):
        return
    shown = np.concatenate([calm.real.ravel(), marks, calm.imag.ravel() if np.nan_to_num(calm.imag).any() else []])
    low, high = np.nanmin(shown), np.nanmax(shown) if top is None else top
    axes.set_ylim(low - (high - low) / 15, high + (high - low) / 15)
    if top is not None:
        axes.set_title("rises beyond the picture", loc="left", fontsize=8, color=GREY)


def _draw_walls(axes: Axes, problem: Problem, x: np.ndarray) -> None:
    """Hatch what lies beyond a closed end."""
    q = problem.operator.entries or ()
    for closure, end, edge in zip(problem.operator.closures, q[0][0].support, (x[0], x[-1]), strict=True):
        if closure and end is not None and (problem.dimension == 1 or rough(end) > 0):
            axes.axvspan(edge, rough(end), facecolor="none", edgecolor=GREY, hatch="////", linewidth=0.8, gid="wall")


def _draw_levels(
    axes: Axes, x: np.ndarray, diagonal: list[np.ndarray], levels: Sequence[DrawnLevel], is_radial: bool
) -> None:
    """Each spans the wells in which it lies above the potential, or else the whole picture. A resonance is dashed."""
    for energy, width, colour in levels:
        changes = [np.diff(np.concatenate([[False], values < energy, [False]])) for values in diagonal]
        turns = np.concatenate([np.flatnonzero(one) for one in changes]).reshape(-1, 2)
        wells = [(start, stop) for start, stop in turns if stop < len(x) and (start > 0 or is_radial)]
        for start, stop in wells or turns.tolist() or [(0, len(x))]:
            span = x[start], x[stop - 1]
            look: dict[str, Any] = {"linestyle": (0, (4, 1.5)) if width else "-", "linewidth": 0.9, "gid": "level"}
            axes.plot(span, [energy, energy], color=colour, **look)
            if width:
                axes.fill_between(span, energy - width / 2, energy + width / 2, color=colour, alpha=0.1, linewidth=0)


def _error(profile: Profile, x: np.ndarray) -> np.ndarray:
    """The further error that is admitted at each x. It is confined to the support."""
    if not profile.error:
        return np.zeros_like(x)
    left, *_, right = map(float, profile.breakpoints())
    return float(profile.error) * ((left <= x) & (x <= right))


def _draw_band(axes: Axes, x: np.ndarray, samples: np.ndarray, errors: np.ndarray, colour: str) -> None:
    low, high = (samples - errors).min(axis=0), (samples + errors).max(axis=0)
    if np.any(low < high):
        axes.fill_between(x, low, high, color=colour, alpha=0.3, linewidth=0, label="admitted potentials")


def _draw_spikes(axes: Axes, profile: Profile, kinetic: float, base: float, tallest: float, colour: str) -> None:
    """Arrows whose lengths compare the spikes with each other; a delta function has no height."""
    positions = np.array([rough(spike.position) for spike in profile.spikes])
    strengths = np.array([complex(sample_formula(spike.strength.nominal())) for spike in profile.spikes]) * kinetic
    positions, strengths = positions[strengths != 0], strengths[strengths != 0]
    if not positions.size:
        return
    heights = np.copysign(abs(strengths), strengths.real) * (tallest / abs(strengths).max() if tallest else 1)
    tips = base + heights
    axes.vlines(positions, base, tips, color=colour, label=r"$\delta$ spike")
    for marker, chosen in (("^", heights >= 0), ("v", heights < 0)):
        axes.plot(positions[chosen], tips[chosen], marker, color=colour, markersize=5)
    if len(positions) <= 8:
        for position, height, strength in zip(positions, tips, strengths, strict=True):
            text = f"{strength:.3g}".replace("j", "i") if strength.imag else f"{strength.real:.3g}"
            axes.annotate(text, (position, height), (5, 0), textcoords="offset points", va="center", fontsize=8)


def _draw_field(axes: Axes, problem: Problem, name: str) -> None:
    """Images of the real and imaginary parts on the plane x1, x2, or on three coordinate planes for a real 3D field."""
    field, kinetic = problem.field(), rough(problem.kinetic)
    size = rough(field.size)
    grid = np.meshgrid(*[np.linspace(-size, size, _PIXELS)] * 2)

    def on_plane(first: int, second: int) -> np.ndarray:
        point = [np.zeros_like(grid[0])] * field.dimension
        point[first], point[second] = grid
        return sample_field(field, point) * kinetic

    planes = [(0, 1)] if field.dimension == 2 else [(0, 1), (0, 2), (1, 2)]
    slices = {plane: on_plane(*plane) for plane in planes}
    if any(np.any(np.nan_to_num(values.imag)) for values in slices.values()):
        panels = [(f"Re ${name}$", (0, 1), slices[0, 1].real), (f"Im ${name}$", (0, 1), slices[0, 1].imag)]
    else:
        panels = [(f"${name}$", plane, values.real) for plane, values in slices.items()]
    reach = max(np.abs(values[np.isfinite(values)]).max(initial=0) for _, _, values in panels) or 1.0
    figure, place = axes.figure, axes.get_subplotspec()
    assert place is not None
    axes.remove()
    cells = place.subgridspec(1, len(panels))
    row = [figure.add_subplot(cells[k]) for k in range(len(panels))]
    for panel, (title, (first, second), values) in zip(row, panels, strict=True):
        image = panel.imshow(values, "RdBu_r", vmin=-reach, vmax=reach, origin="lower", extent=(-size, size) * 2)
        if field.shape == "ball":
            panel.add_artist(Circle((0, 0), size, fill=False, color=GREY, linewidth=0.7))
            image.set_clip_path(Circle((0, 0), size, transform=panel.transData))
        if field.dimension > 2:
            title += f" at $x_{3 - first - second + 1} = 0$" if field.dimension == 3 else ", other coordinates 0"
        across, up = (labelled(f"$x_{axis + 1}$", problem, "length") for axis in (first, second))
        panel.set(title=title, xlabel=across, ylabel=up)
    figure.colorbar(image, cax=row[-1].inset_axes((1.06, 0, 0.05, 1)), label=labelled("", problem, "energy").strip())
