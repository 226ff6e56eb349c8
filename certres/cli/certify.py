"""`certres certify`."""

import argparse
from typing import Any

from certres.certificates.reading import is_certificate
from certres.certify import certify
from certres.cli import common, outputs
from certres.cli.problem_options import add_problem_options, read_problem


def add_parser(subparsers: Any) -> None:
    description = "Enclose every pole (resonance or bound state) in a region, and prove that there is no other."
    parser = common.add_command(subparsers, "certify", description)
    add_problem_options(parser)
    outputs.add_output_options(parser).add_argument("-o", "--output", metavar="FILE", help="save the certificate")
    meaning = "every bound state, with a proof that none lies deeper; no region is needed"
    parser.add_argument("--bound-states", action="store_true", help=meaning)
    common.add_work_options(parser)


def run(args: argparse.Namespace) -> int:
    problem = read_problem(args)
    renewing = args.output is not None and args.output == args.problem and is_certificate(args.problem)
    outputs.check_output_options(args, (None if renewing else args.problem, args.problem_table), args.output)
    with common.executor_of(args) as executor:
        certificate = certify(
            problem,
            bound_states=args.bound_states,
            time_budget=common.time_left(args),
            jobs=args.jobs,
            executor=executor,
            progress=not args.quiet,
        )
    # A full disk must not cost the printed result, nor a closed pipe the files.
    is_saved = False
    try:
        if args.output is not None:
            certificate.save(args.output)
        outputs.write_outputs(args, certificate)
        is_saved = True
    finally:
        outputs.print_certificate(args, certificate, is_saved)
    return (
        common.DONE
        if certificate.complete and (certificate.bound_states or not args.bound_states)
        else common.INCOMPLETE
    )
