"""The names under which the entries of an S-matrix are reported, and the tables that show them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import product

from flint import acb, arb

from certres.input.problem import Problem
from certres.kernel.amplitudes import Scattered
from certres.kernel.jost import Jost

Values = dict[str, arb | acb]
_COLUMNS = 4


@dataclass(frozen=True)
class Naming:
    """`values` names what one Jost function gives at one energy."""

    kind: str
    title: str
    note: str
    values: Callable[[Jost, Scattered], Values]


def naming_of(problem: Problem, jost: Jost) -> Naming:
    size, is_two_sided = jost.equation.channels, len(jost.equation.operator.open_sides) == 2
    if size > 1:
        numbers = f" Channels 1 to {size} are on the left, and {size + 1} to {2 * size} on the right." * is_two_sided
        note = f"S_i_j takes unit flux from channel j to channel i, and P = |S|^2.{numbers} A closed channel has zeros."
        return Naming("matrix", "The S-matrix between open channels", note, _matrix)
    if is_two_sided:
        note = "A wave exp(ikx) from the left leaves as t exp(ikx) and r_left exp(-ikx). T = |t|^2 and R = |r|^2."
        if len(problem.thresholds.distinct) > 1 or problem.operator.medium:
            note += " Each wave is scaled to unit flux, and a closed side has zeros."
        return Naming("line", "Transmission and reflection", note, _line)
    title = f"Phase shifts in dimension {problem.dimension}" if problem.dimension > 1 else "The phase shift"
    note = "S_l = exp(2i delta_l). Phase shifts are in radians, modulo pi."
    return Naming("radial", title, note if jost.angular_momentum is not None else note.replace("_l", ""), _shift)


def tables_of(kind: str, names: list[str], is_real: bool) -> list[list[str]]:
    def rows(prefix: str, width: int) -> list[list[str]]:
        chosen = [name for name in names if name.partition("_")[0] == prefix]
        return [chosen[k : k + width] for k in range(0, len(chosen), width)]

    if kind == "line":
        return [["T", "R_left", "R_right"], ["t"], ["r_left", "r_right"]]
    if kind == "matrix":
        return rows("P", _COLUMNS) + rows("S", _COLUMNS // 2) + rows("sigma", _COLUMNS)
    pairs = [shift + element for shift, element in zip(rows("delta", 1), rows("S", 1), strict=True)]
    return (rows("delta", _COLUMNS) if is_real else pairs) + rows("sigma", _COLUMNS)


def _line(jost: Jost, scattered: Scattered) -> Values:
    S = scattered.S
    amplitudes = {"t": S[0, 1], "r_left": S[0, 0], "r_right": S[1, 1]}
    if _is_free(jost):
        amplitudes = {"t": acb(1), "r_left": acb(0), "r_right": acb(0)}
    return {**{name.capitalize(): _squared(value) for name, value in amplitudes.items()}, **amplitudes}


def _shift(jost: Jost, scattered: Scattered) -> Values:
    assert scattered.shift is not None
    shift, element = (acb(0), acb(1)) if _is_free(jost) else (scattered.shift, scattered.S[0, 0])
    name = partial(_name, jost)
    values = {name("delta"): _real_if(jost, shift), name("S"): element}
    return values | {name("sigma"): _real_if(jost, sigma) for sigma in scattered.sigmas if not sigma.is_zero()}


def _matrix(jost: Jost, scattered: Scattered) -> Values:
    S, values = scattered.S, Values()
    for i, j in product(range(S.nrows()), repeat=2):
        values |= {_name(jost, "S", i + 1, j + 1): S[i, j], _name(jost, "P", i + 1, j + 1): _squared(S[i, j])}
    sigmas = enumerate(scattered.sigmas, 1)
    return values | {_name(jost, "sigma", j): _real_if(jost, sigma) for j, sigma in sigmas if not sigma.is_zero()}


def _name(jost: Jost, stem: str, *channels: int) -> str:
    degree = () if jost.angular_momentum is None else (jost.angular_momentum,)
    return "_".join(map(str, (stem, *degree, *channels)))


def _is_free(jost: Jost) -> bool:
    profile = jost.equation.operator.profile
    return profile is not None and profile.is_zero


def _real_if(jost: Jost, angle: acb) -> arb | acb:
    return angle.real if jost.equation.operator.is_real else angle


def _squared(value: acb) -> arb:
    return abs(value) * abs(value)
