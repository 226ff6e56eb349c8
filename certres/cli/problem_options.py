"""A problem from the command line: a file, options, or a file with options on top."""

import argparse
from itertools import accumulate, pairwise
from typing import Any

from certres.certificates.reading import is_certificate, read_claims
from certres.input.files.text import reading
from certres.input.files.toml import toml_value
from certres.input.problem import Problem, keys
from certres.input.units import KINDS
from certres.kernel.errors import InputError

_PAIR = {"nargs": 2, "metavar": ("FROM", "TO")}
_OPTIONS: dict[str, dict[str, dict[str, Any]]] = {
    "potential (options replace the file's keys of the same names)": {
        "potential": {"metavar": "FORMULA", "help": "in x, or in r, x1, x2, ...; or a matrix: [[-4, x], [x, -12]]"},
        "support": _PAIR | {"help": "the potential is zero outside; -inf and inf are allowed"},
        "radius": {"metavar": "R", "help": "the support is this ball, from dimension 2; inf is allowed"},
        "side": {"metavar": "L", "help": "the support is this cube"},
        "breaks": {"nargs": "+", "metavar": "X", "help": "the ends of the steps"},
        "values": {"nargs": "+", "metavar": "Q", "help": "the heights of the steps"},
        "table": {"metavar": "FILE", "help": "a table of positions and values: text, .xlsx, .mat or .npy"},
        "interpolation": {"metavar": "KIND", "help": "spline or linear"},
        "ends": {"metavar": "KIND", "help": "of a spline: clamped, natural or not-a-knot"},
        "spike": {"nargs": 2, "action": "append", "metavar": ("AT", "STRENGTH"), "help": "a delta spike or shell"},
        "error": {"metavar": "BOUND", "help": "certify every potential within this distance of the given one"},
        "set": {"action": "append", "metavar": "NAME=VALUE", "help": "a parameter; NAME=FROM:TO is an interval"},
        "thresholds": {"nargs": "+", "metavar": "T", "help": "added to the diagonal of the potential everywhere"},
        "left": {"metavar": "KIND", "help": "at the left or inner end: outgoing, dirichlet, neumann or robin=H"},
        "right": {"metavar": "KIND", "help": "the same at the right or outer end"},
    },
    "particle, medium and units": {
        "dimension": {"metavar": "D", "help": "default 1"},
        "mass": {"metavar": "M", "help": "the operator is -hbar^2/(2 mass) Laplacian + potential"},
        "hbar": {"metavar": "H", "help": "goes with --mass"},
        "kinetic": {"metavar": "K", "help": "hbar^2/(2 mass) as one number; default 1"},
        "weight": {
            "metavar": "W",
            "help": "multiplies the energy. It, --mass and --kinetic may vary, given as --index is",
        },
        "index": {"metavar": "N", "help": "a refractive index, as a TOML table: '{expression = 1.5, radius = 1}'"},
        "field": {"metavar": "KIND", "help": "goes with --index: electric or magnetic, whichever is along the axis"},
        "channel-momenta": {"nargs": "+", "metavar": "L", "help": "each radial channel's own angular momentum"},
        "units": {"nargs": "+", "metavar": "UNIT", "help": "of energy, length and mass: meV nm m_e, or length=nm"},
    },
    "region and accuracy": {
        "energy": _PAIR | {"help": "the range of Re E"},
        "width": _PAIR
        | {"help": "the range of the width, for E = energy - i width/2; default 0 to the length of --energy"},
        "flipped": {
            "nargs": "+",
            "metavar": "N",
            "help": "channels, or ends (1 left, 2 right), whose k has the other sign",
        },
        "re": _PAIR | {"help": "the range of Re z, the wavenumber, in place of --energy and --width"},
        "im": _PAIR | {"help": "the range of Im z; resonances have Im z < 0"},
        "tiles": {"metavar": "N", "help": "the region is N unit squares of z, in a spiral round 0"},
        "sheets": {"nargs": "+", "metavar": "S", "help": "sheets of the logarithm, in even dimensions; default 0"},
        "angular-momenta": {"nargs": "+", "metavar": "L", "help": "only these, for a radial potential"},
        "digits": {"metavar": "N", "help": "proved digits of each pole; default 15"},
        "method": {"metavar": "NAME", "help": "auto, determinant, resolvent, spectral or both"},
    },
}
_POTENTIALS = ("potential", "breaks", "values", "table", "spikes")
_LISTS = ("breaks", "flipped", "thresholds", "values", "sheets", "angular_momenta", "channel_momenta")


def add_problem_options(parser: argparse.ArgumentParser, required: bool = False) -> argparse.Action:
    count: dict[str, Any] = {} if required else {"nargs": "?"}
    problem = parser.add_argument("problem", metavar="PROBLEM", help="a problem file, or a certificate of one", **count)
    for title, options in _OPTIONS.items():
        group = parser.add_argument_group(title)
        for name, settings in options.items():
            group.add_argument(f"--{name}", dest=_destination(name), **settings)
    return problem


def read_problem(args: argparse.Namespace) -> Problem:
    changes = problem_changes(args)
    if args.problem is None:
        if not changes.keys() & {*_POTENTIALS, *keys.MEDIA}:
            raise InputError("give a problem file, or a problem by options: --potential and --support")
        return problem_from_options(changes)
    problem = read_claims(args.problem).problem if is_certificate(args.problem) else Problem.load(args.problem)
    return problem.replace(**changes) if changes else problem


def problem_from_options(changes: dict[str, Any]) -> Problem:
    """With no file. Mistakes that Problem would explain by a file's layout are explained by options."""
    if "units" in changes and not changes.keys() & keys.MEDIA:
        raise InputError("--units needs the particle's mass too, as in --mass 1 --units eV nm m_e")
    if isinstance(changes.get("index"), str) and not changes.keys() & _POTENTIALS:
        raise InputError("--index has a support of its own, as in --index '{expression = 1.5, support = [0, 2]}'")
    return Problem(**changes)


def problem_changes(args: argparse.Namespace) -> dict[str, Any]:
    """The options that were given, as keywords of Problem."""
    given = {
        name.replace("-", "_"): value
        for options in _OPTIONS.values()
        for name in options
        if (value := getattr(args, _destination(name))) is not None
    }
    if given.get("potential", "").replace(" ", "").startswith("[["):
        given["potential"] = _matrix(given["potential"])
    for name in given.keys() & keys.MEDIA:
        if given[name].lstrip().startswith("{"):
            with reading(f"--{name}"):
                given[name] = toml_value(given[name])
    for name in given.keys() & _LISTS:
        given[name] = [item for word in given[name] for item in _items(word)]
    if "spike" in given:
        given["spikes"] = given.pop("spike")
    if "units" in given:
        given["units"] = _units([item for word in given["units"] for item in _items(word)])
    if "set" in given:
        given["parameters"] = dict(map(_parameter, given.pop("set")))
    return given


def _destination(name: str) -> str:
    """Kept apart from the names that commands use for their own arguments."""
    return "problem_" + name.replace("-", "_")


def _items(word: str) -> list[str]:
    return [word] if "(" in word else [item.strip() for item in word.strip("[]").split(",") if item.strip()]


def _matrix(text: str) -> Any:
    """As in a problem file, or with formulas that have no quotes."""
    with reading("--potential"):
        if set(text) & set("\"'{"):
            return toml_value(text)
        rows = _split(text.strip().removeprefix("[").removesuffix("]"))
        if not all(row.startswith("[") and row.endswith("]") for row in rows):
            raise InputError("write a matrix row by row, as in [[-4, x], [x, -12]]")
        return [_split(row[1:-1]) for row in rows]


def _split(text: str) -> list[str]:
    """At the commas that no bracket encloses."""
    depths = accumulate((letter in "([") - (letter in ")]") for letter in text)
    commas = [k for k, depth in enumerate(depths) if text[k] == "," and not depth]
    return [text[start + 1 : stop].strip() for start, stop in pairwise([-1, *commas, len(text)])]


def _units(words: list[str]) -> dict[str, str]:
    named = [word.split("=", 1) for word in words if "=" in word]
    pairs = [*zip(KINDS, (word for word in words if "=" not in word), strict=False), *named]
    units = {kind.strip(): unit for kind, unit in pairs}
    if len(units) != len(words):
        raise InputError("--units takes one unit each of energy, length and mass, in that order or as length=nm")
    return units


def _parameter(setting: str) -> tuple[str, str | list[str]]:
    name, equals, value = setting.partition("=")
    if not equals or not value.strip():
        raise InputError(f"--set takes NAME=VALUE or NAME=FROM:TO, not {setting!r}")
    return name.strip(), value.split(":") if ":" in value else value
