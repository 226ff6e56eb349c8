"""Resonant states, transmission and reflection, and phase shifts: lines through the centres of their enclosures."""

import os
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from certres.input.problem import Problem
from certres.output.plot.canvas import BLUE, GREEN, GREY, INK, PALETTE, VERMILION, chosen_caption, drawing, drawing_in
from certres.output.plot.labels import labelled
from certres.output.plot.potential import draw_potential

Arrays = dict[str, np.ndarray]
_MOST_MARKERS = 40
_MOST_LABELS = 14


def draw_curves(
    kind: str,
    problem: Problem,
    caption: Sequence[str],
    arrays: Arrays,
    path: str | os.PathLike[str] | None = None,
    own_axes: Axes | None = None,
    title: bool | str | None = None,
) -> Figure:
    """The first of the arrays has the points. The user's own axes get the first panel of curves."""
    order = np.argsort(next(iter(arrays.values())), kind="stable")  # a peak can be narrower than a float resolves
    arrays = {name: np.where(np.isfinite(values), values, np.nan)[order] for name, values in arrays.items()}
    heights = [1.5, 3.2] if kind == "state" else [1.5, 2.6, 2.1]
    if sparse := kind == "state" and any(map(_is_sparse, list(arrays.values())[1:])):
        caption = [*caption, "The points are too few to follow the state's waves, so they are not joined."]
    if own_axes is not None:
        with drawing_in(own_axes, path, title) as figure, np.errstate(all="ignore"):
            # The panels of the potential and of the phases go to a figure that is dropped.
            spare = Figure().subplots()
            own_axes.set_xlabel(_draw_panels(kind, problem, arrays, sparse, (spare, own_axes, spare)))
        return figure
    with drawing(7.5, sum(heights) + 0.4, path, chosen_caption(title, caption)) as figure, np.errstate(all="ignore"):
        panels = figure.subplots(len(heights), height_ratios=heights)
        points = next(iter(arrays.values()))
        draw_potential(panels[0], problem, span=list(points[np.isfinite(points)]) if kind == "state" else ())
        panels[-1].set_xlabel(_draw_panels(kind, problem, arrays, sparse, panels))
        if kind != "state":
            panels[1].sharex(panels[2])
    return figure


def _draw_panels(kind: str, problem: Problem, arrays: Arrays, sparse: bool, panels: Sequence[Axes]) -> str:
    """The first panel is the potential's. Returns the label of the points."""
    top, *lower = panels
    if kind == "state":
        _draw_state(top, lower[0], arrays, sparse)
    else:
        {"line": _draw_line, "radial": _draw_radial, "matrix": _draw_matrix}[kind](lower[0], lower[1], arrays)
    for axes in lower:
        if 0 < len(axes.get_legend_handles_labels()[0]) <= _MOST_LABELS:
            axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=7, borderaxespad=0)
    if kind == "state":
        return labelled(f"${next(iter(arrays))}$", problem, "length")
    return labelled("$k$", problem, "wavenumber") if "k" in arrays else labelled("$E$", problem, "energy")


def _is_sparse(u: np.ndarray) -> bool:
    """Whether the values bend as a wave does that has fewer than six points to its length. A decay does not."""
    with np.errstate(all="ignore"):
        bent = ((u[2:] + u[:-2]) / u[1:-1]).real < 1
    return bool(bent.sum() > len(u) / 4)


def _draw_state(top: Axes, axes: Axes, arrays: Arrays, sparse: bool) -> None:
    (variable, x), *channels = arrays.items()
    axes.axhline(0, color=GREY, linewidth=0.7)
    if len(channels) == 1:
        _curve(axes, x, abs(arrays["u"]), color=INK, linewidth=1, linestyle=":", label="$|u|$")
        _curve(axes, x, arrays["u"].real, color=BLUE, label="Re $u$")
        _curve(axes, x, arrays["u"].imag, color=VERMILION, label="Im $u$")
    else:
        for number, ((_, u), colour) in enumerate(zip(channels, cycle(PALETTE)), 1):
            _curve(axes, x, u.real, color=colour, label=f"Re $u_{{{number}}}$")
            _curve(axes, x, u.imag, color=colour, linewidth=1, linestyle="--", label=f"Im $u_{{{number}}}$")
    for line in axes.lines[1:] if sparse else ():
        line.set(linestyle="", marker=".")
    axes.set(xlabel=f"${variable}$", ylabel=f"$u({variable})$")
    if x[0] < x[-1]:
        top.set(xlim=(x[0], x[-1]), xlabel="")
        axes.set_xlim(x[0], x[-1])


def _draw_line(upper: Axes, lower: Axes, arrays: Arrays) -> None:
    k, alike = next(iter(arrays.values())), np.allclose(arrays["R_left"], arrays["R_right"], equal_nan=True)
    _curve(upper, k, arrays["T"], color=BLUE, zorder=3, label="transmission $|t|^2$")
    _curve(upper, k, arrays["R_left"], color=VERMILION, label="reflection $|r|^2$" + ", from the left" * (not alike))
    if not alike:
        _curve(upper, k, arrays["R_right"], color=GREEN, label="from the right")
    upper.set_ylabel("probability")
    _angles(lower, k, np.angle(arrays["t"]) / np.pi, 2, color=BLUE)
    lower.set_ylabel(r"arg $t$ / $\pi$")


def _draw_radial(upper: Axes, lower: Axes, arrays: Arrays) -> None:
    k, degrees = next(iter(arrays.values())), [name[1:] for name in arrays if name.startswith("S")]
    absorbing = np.iscomplexobj(arrays[f"delta{degrees[0]}"])
    for degree, colour in zip(degrees, cycle(PALETTE)):
        shift, element = arrays[f"delta{degree}"].real, arrays[f"S{degree}"]
        _angles(upper, k, shift / np.pi, 1, color=colour, label=rf"$\ell$ = {degree[1:]}" if degree else None)
        _curve(lower, k, abs(element) if absorbing else np.sin(shift) ** 2, color=colour)
    upper.set_ylabel("Re " * absorbing + r"$\delta_\ell$ / $\pi$, modulo 1")
    lower.set_ylabel(r"$|S_\ell|$" if absorbing else r"$\sin^2 \delta_\ell$")


def _draw_matrix(upper: Axes, lower: Axes, arrays: Arrays) -> None:
    """Of two probabilities that reciprocity makes equal, one is drawn."""
    k, colours = next(iter(arrays.values())), cycle(PALETTE)
    for name in (name for name in arrays if name.startswith("P_")):
        *stem, i, j = name.split("_")
        if int(i) < int(j) and np.allclose(arrays[name], arrays["_".join([*stem, j, i])], equal_nan=True):
            continue
        label, colour = f"{j} to {i}" + "".join(rf", $\ell$ = {degree}" for degree in stem[1:]), next(colours)
        if arrays[name].any():
            _curve(upper, k, arrays[name], color=colour, label=label)
        if i == j and (element := arrays["S" + name[1:]]).any():
            _angles(lower, k, np.where(element == 0, np.nan, np.angle(element)) / np.pi, 2, color=colour)
    upper.set_ylabel("probability")
    lower.set_ylabel(r"arg $S_{jj}$ / $\pi$")


def _angles(axes: Axes, x: np.ndarray, y: np.ndarray, period: float, **look: Any) -> None:
    """The line is broken where the angle wraps round."""
    wraps = np.flatnonzero(abs(np.diff(y)) > period / 2) + 1
    _curve(axes, np.insert(x, wraps, np.nan), np.insert(y, wraps, np.nan), **look)


def _curve(axes: Axes, x: np.ndarray, y: np.ndarray, **look: Any) -> None:
    axes.plot(x, y, marker="." if len(x) <= _MOST_MARKERS else "", **look)
