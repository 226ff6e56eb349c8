"""The points and the outputs of `state` and `scatter`."""

import argparse
from collections.abc import Callable
from typing import Any

from certres.cli import common
from certres.cli.figure_options import add_title_options
from certres.tools.scattering import Curves


def add_curve_options(parser: argparse.ArgumentParser, points: str, required: bool) -> None:
    group = parser.add_argument_group(points + " (give --at or --between)" * required)
    place = group.add_mutually_exclusive_group(required=required)
    place.add_argument("--at", nargs="+", metavar="VALUE", help=f"these {points}")
    place.add_argument("--between", nargs=2, metavar=("FROM", "TO"), help="equally spaced ones, from end to end")
    group.add_argument(
        "--points", metavar="N", help="exactly N of them; default 201, and in `scatter` more at resonances"
    )
    group = parser.add_argument_group("output")
    group.add_argument("--plot", metavar="FILE", help="draw the values (.png, .svg, .pdf)")
    add_title_options(group)
    group.add_argument("--csv", metavar="FILE", help="write the enclosures as CSV")
    common.add_budget_option(parser).add_argument("--quiet", action="store_true", help="show no progress bar")


def run_curves(args: argparse.Namespace, enclose: Callable[..., Curves], *leading: Any) -> int:
    common.check_plot(args.plot)
    common.check_outputs(args.plot, args.csv, inputs=(args.problem, args.problem_table))
    curves = enclose(
        *leading,
        args.at,
        between=args.between,
        points=args.points,
        time_budget=common.time_left(args),
        progress=not args.quiet,
    )
    try:
        if args.csv is not None:
            curves.to_csv(args.csv)
        if args.plot is not None and curves.names:
            curves.plot(args.plot, title=args.title)
    finally:
        common.show(args, curves.to_dict, curves.__repr__)
    return common.DONE if curves.sharp else common.INCOMPLETE
