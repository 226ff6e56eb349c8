"""`certres sweep`."""

import argparse
import os
import re
from typing import Any

from certres.cli import common
from certres.cli.figure_options import add_title_options
from certres.cli.problem_options import add_problem_options, problem_changes, problem_from_options, read_problem
from certres.input.problem import Problem
from certres.kernel.errors import InputError
from certres.output.plot.formats import plot_format
from certres.output.text import plain
from certres.tools.sweep.grid import spaced
from certres.tools.sweep.run import LINK_EFFORT, sweep

_VARY = re.compile(r"([^=]+)=([^:]+):([^:]+):([^:]+)")


def add_parser(subparsers: Any) -> None:
    description = "Certify a problem at each value of a parameter, and follow its poles. A rerun does only the rest."
    parser = common.add_command(subparsers, "sweep", description)
    add_problem_options(parser)
    group = parser.add_argument_group("sweep")
    group.add_argument(
        "--vary", required=True, action="append", metavar="NAME=FROM:TO:COUNT", help="evenly spaced, with both ends"
    )
    group.add_argument("-o", "--output", required=True, metavar="FOLDER", help="for the certificates and the summary")
    group.add_argument("--plot", metavar="FILE", help="draw the paths here (default: FOLDER/paths.png)")
    group.add_argument(
        "--link-effort",
        metavar="N",
        help=f"halve up to N - 1 times to prove a link; 0 only draws (default: {LINK_EFFORT}, or 0 for slow methods)",
    )
    add_title_options(group)
    common.add_work_options(parser)


def run(args: argparse.Namespace) -> int:
    if len(args.vary) > 1:
        raise InputError("a sweep varies one parameter, so give --vary once")
    if not (parts := _VARY.fullmatch(args.vary[0])):
        raise InputError(f"--vary takes NAME=FROM:TO:COUNT, such as depth=6:25:20, not {args.vary[0]!r}")
    name, start, stop, count = map(str.strip, parts.groups())
    values = spaced(start, stop, count)
    problem = read_problem(args) if args.problem is not None else _from_options(args, name, start)
    picture = os.path.join(args.output, "paths.png") if args.plot is None else args.plot
    if os.path.abspath(os.path.dirname(picture)) == os.path.abspath(args.output):
        plot_format(picture)
    else:
        common.check_plot(picture)
    with common.executor_of(args) as executor:
        result = sweep(
            problem,
            name,
            values,
            args.output,
            link_effort=args.link_effort,
            time_budget=common.time_left(args),
            jobs=args.jobs,
            executor=executor,
            progress=not args.quiet,
        )
    result.plot(picture, title=args.title)
    common.show(args, lambda: result.to_dict() | {"plot": picture}, f"{result}\nWrote {plain(picture)}")
    return common.DONE if result.complete else common.INCOMPLETE


def _from_options(args: argparse.Namespace, name: str, start: str) -> Problem:
    """With no file, --vary is enough to introduce the parameter."""
    changes = problem_changes(args)
    if not changes:
        return read_problem(args)
    return problem_from_options(changes | {"parameters": changes.get("parameters", {}) | {name: start}})
