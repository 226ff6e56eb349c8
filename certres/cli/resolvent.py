"""`certres resolvent`."""

import argparse
from typing import Any

from certres.cli import common
from certres.cli.problem_options import add_problem_options, read_problem
from certres.tools.norms import resolvent_norm


def add_parser(subparsers: Any) -> None:
    description = "Enclose the errors of K_n (arXiv:2006.03368) and the norms of (I + K_n(z))^-1 and (I + K(z))^-1."
    parser = common.add_command(subparsers, "resolvent", description)
    place = parser.add_mutually_exclusive_group(required=True)
    place.add_argument("--at", metavar="Z", help="a point, such as 2-0.5i")
    place.add_argument("--box", nargs=4, metavar=("LEFT", "RIGHT", "LOW", "HIGH"), help="a box, for all its points")
    parser.add_argument("--n", required=True, metavar="N", help="cells to a unit of length")
    parser.add_argument("--sheet", default="0", metavar="S", help="the sheet of z, in even dimensions; default 0")
    add_problem_options(parser)


def run(args: argparse.Namespace) -> int:
    at = args.at if args.box is None else (args.box[:2], args.box[2:])
    result = resolvent_norm(read_problem(args), at, args.n, args.sheet)
    common.show(args, result.to_dict, str(result))
    return common.DONE
