"""`certres gamma`."""

import argparse
from typing import Any

from certres.certificates.certificate import Certificate
from certres.certify import certify
from certres.cli import common
from certres.cli.problem_options import add_problem_options, read_problem
from certres.kernel.errors import InputError
from certres.tools.gamma import LevelSet, attouch_wets, gamma_set, level_set, theta_set
from certres.tools.gamma.sets import MOST_BOXES


def add_parser(subparsers: Any) -> None:
    description = "Decide the set Gamma_n of Ben-Artzi, Marletta and Rösler, or the set of their Section 5."
    parser = common.add_command(subparsers, "gamma", description)
    parser.add_argument("--n", required=True, metavar="N", help="cells to a unit of length")
    parser.add_argument("--spacing", metavar="H", help="with --threshold: the lattice H (Z + iZ) in the region")
    parser.add_argument("--threshold", metavar="C", help="with --spacing: the points where the norm exceeds C")
    parser.add_argument("--theta", action="store_true", help="the paper's Theta_n in the region, in place of Gamma_n")
    parser.add_argument("--distance", action="store_true", help="enclose the Attouch-Wets distance to the poles")
    parser.add_argument("--plot", metavar="FILE", help="draw the set with certified poles on top (.png, .svg, .pdf)")
    parser.add_argument("--no-poles", action="store_true", help="leave the poles out of the plot")
    parser.add_argument("--max-boxes", default=MOST_BOXES, metavar="N", help=f"stop after N (default {MOST_BOXES:,})")
    common.add_work_options(parser)
    add_problem_options(parser)


def run(args: argparse.Namespace) -> int:
    if (args.spacing is None) != (args.threshold is None) or (args.theta and args.spacing is not None):
        raise InputError("give both --spacing and --threshold, or neither; --theta takes the paper's own")
    problem = read_problem(args)
    common.check_plot(args.plot)
    common.check_outputs(args.plot, inputs=(args.problem, args.problem_table))
    options = {"max_boxes": args.max_boxes, "time_budget": common.time_left(args), "progress": not args.quiet}
    if args.spacing is not None:
        points = level_set(problem, args.n, args.spacing, args.threshold, **options)
    else:
        points = (theta_set if args.theta else gamma_set)(problem, args.n, **options)
    document, lines = points.to_dict(), [] if args.json else [str(points)]
    try:
        wants_poles = args.distance or (args.plot is not None and not args.no_poles)
        certificate = _certify_round(points, args) if wants_poles else None
        if certificate is not None and args.distance:
            _add_distances(points, certificate, document, lines)
        if args.plot is not None:
            points.plot(args.plot, None if args.no_poles else certificate)
    finally:
        common.show(args, document, "\n".join(lines))
    return common.DONE if points.complete else common.INCOMPLETE


def _certify_round(points: LevelSet, args: argparse.Namespace) -> Certificate:
    """The problem's own region if it covers the set's; else the tiles of Gamma_n."""
    problem = points.problem
    region = problem.region
    if region is None or not all(sheet in region.sheets and region.covers(box) for box, sheet in points.areas):
        sheets = list(dict.fromkeys(sheet for _, sheet in points.areas))
        problem = problem.replace(tiles=points.lattice.n, sheets=sheets if problem.surface.has_sheets else None)
    with common.executor_of(args) as executor:
        return certify(
            problem, time_budget=common.time_left(args), jobs=args.jobs, executor=executor, progress=not args.quiet
        )


def _add_distances(points: LevelSet, certificate: Certificate, document: dict[str, Any], lines: list[str]) -> None:
    document["distances"] = []
    for sheet in dict.fromkeys(sheet for _, sheet in points.areas):
        entry: dict[str, Any] = {"sheet": sheet}
        for key, within, words in ("to_all_poles", False, "all poles"), ("to_region", True, "the region's poles"):
            entry[key] = ends = attouch_wets(points, certificate, sheet=sheet, within_region=within).texts(3)
            where = f" on sheet {sheet}" if certificate.has_sheets else ""
            lines.append(f"Attouch-Wets distance to {words}{where}: in [{', '.join(ends)}].")
        document["distances"].append(entry)
