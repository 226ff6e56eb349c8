"""`certres state`."""

import argparse
from typing import Any

from certres.cli import common
from certres.cli.curve_options import add_curve_options, run_curves
from certres.cli.problem_options import add_problem_options, read_problem
from certres.tools.scattering import resonant_state


def add_parser(subparsers: Any) -> None:
    parser = common.add_command(
        subparsers, "state", "Enclose the wave function and partial widths of one pole of a problem."
    )
    parser.add_argument(
        "--near",
        required=True,
        metavar="VALUE",
        help="take the pole nearest to this, as in 2-0.5i: an energy if the region is in energy, else a wavenumber",
    )
    add_curve_options(parser, "positions", required=False)
    add_problem_options(parser)


def run(args: argparse.Namespace) -> int:
    return run_curves(args, resonant_state, read_problem(args), args.near)
