"""The `certres` command. Each subcommand is a module here with `add_parser(subparsers)` and `run(args)`."""

import sys
from collections.abc import Sequence

from certres.cli.frame import run_command

COMMANDS = {
    "certify": "enclose every pole of a problem and mark every box of its region",
    "plot": "draw a saved certificate",
    "export": "print a saved certificate, or write its poles as CSV or LaTeX",
    "verify": "prove a saved certificate again",
    "check": "judge another solver's values against certified poles",
    "sweep": "certify each value of a parameter, and follow the poles",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status."""
    return run_command(COMMANDS, list(sys.argv[1:] if argv is None else argv))
