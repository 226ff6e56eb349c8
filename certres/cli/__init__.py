"""The `certres` command. Each subcommand is a module here with `add_parser(subparsers)` and `run(args)`."""

import atexit
import gc
import sys
from collections.abc import Sequence

_INTERRUPTED = 130
_OBJECTS_BETWEEN_COLLECTIONS = 50_000

COMMANDS = {
    "certify": "find and prove every resonance and bound state in a region",
    "verify": "prove a saved certificate again",
    "plot": "draw a saved certificate",
    "export": "print a saved certificate, or write its poles as CSV or LaTeX",
    "scatter": "enclose transmission and reflection, phase shifts, or the S-matrix",
    "state": "enclose a pole's wave function and partial widths",
    "sweep": "certify each value of a parameter, and follow the poles",
    "check": "judge another solver's values against certified poles",
    "resolvent": "enclose the error estimates and resolvent norms of Ben-Artzi, Marletta and Rösler",
    "gamma": "decide their set Gamma_n, or a level set of the resolvent norm",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status."""
    if argv is None:
        # The process is the command's own. Imports and long inputs make many objects and next to no cycles.
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)
    # Everything is imported in here, so that an early Ctrl-C is caught too.
    try:
        from certres.interrupts import ctrl_c_aborts

        with ctrl_c_aborts():
            from certres.cli.frame import run_command

            return run_command(COMMANDS, list(sys.argv[1:] if argv is None else argv))
    except KeyboardInterrupt:
        print("certres: interrupted", file=sys.stderr)
        return _INTERRUPTED
