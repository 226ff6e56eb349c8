"""What every command shares: finding it, and turning each way it can end into an exit status and one message."""

import argparse
import errno
import io
import os
import sys
import time
from difflib import get_close_matches
from types import ModuleType

from certres.cli.arguments import Parser, parse
from certres.cli.common import BAD_INPUT, DONE, FAILED
from certres.kernel.errors import Contradiction, InputError
from certres.output.text import plain

_BROKEN_PIPE = 141
_DESCRIPTION = (
    "Proved enclosures of the resonances and bound states of Schrödinger operators. "
    "Try: certres certify --potential -10 --support -1 1 --energy -10 30"
)
_EPILOG = (
    "`certres COMMAND --help` lists a command's options. Exit status: 0 done, 1 a certificate or a solver's values "
    "failed, 2 bad input, 3 sound but incomplete."
)


def run_command(commands: dict[str, str], words: list[str]) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        status = _dispatch(commands, words)
        if sys.stdout is not None:
            sys.stdout.flush()
        return status
    except InputError as error:
        return _complain(str(error))
    except Contradiction as error:
        _complain(str(error))
        return FAILED
    except BrokenPipeError:
        _discard_output()
        return _BROKEN_PIPE
    except OSError as error:
        if error.filename is None:
            _discard_output()
            if sys.platform == "win32" and error.errno == errno.EINVAL:  # its name for a closed pipe
                return _BROKEN_PIPE
        return _complain(f"{error.filename}: {error.strerror}" if error.filename else error.strerror or str(error))
    except MemoryError:
        return _complain("the problem needs more memory than there is; try a smaller region or fewer digits")


def _dispatch(commands: dict[str, str], words: list[str]) -> int:
    parser = Parser(prog="certres", description=_DESCRIPTION, epilog=_EPILOG)
    parser.set_defaults(started=time.monotonic())
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    subparsers = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND", parser_class=Parser)
    # Only the chosen command is imported, so that none pays for another's libraries.
    module = _module_of(words[0]) if words and words[0] in commands else None
    if module is not None:
        module.add_parser(subparsers)
    elif words and not words[0].startswith("-"):
        hint = _instead_of(words[0], commands)
        raise InputError(f"unknown command {words[0]!r} ({hint}); the commands are {', '.join(commands)}")
    elif words[:1] not in (["-h"], ["--help"]) and (late := [word for word in words if word in commands]):
        raise InputError(f"the command goes before its options: `certres {late[0]} {words[0]} ...`")
    else:
        for name, summary in commands.items():
            subparsers.add_parser(name, help=summary)
    try:
        args = parse(parser, subparsers.choices, words)
    except SystemExit:  # after --help
        return DONE
    return module.run(args) if module is not None else _without_command(parser, args)


def _module_of(command: str) -> ModuleType:
    module: ModuleType
    match command:
        case "certify":
            from certres.cli import certify as module
        case "plot":
            from certres.cli import plot as module
        case "export":
            from certres.cli import export as module
        case "verify":
            from certres.cli import verify as module
        case "check":
            from certres.cli import check as module
        case "resolvent":
            from certres.cli import resolvent as module
        case "gamma":
            from certres.cli import gamma as module
        case "sweep":
            from certres.cli import sweep as module
        case "state":
            from certres.cli import state as module
        case "scatter":
            from certres.cli import scatter as module
    return module


def _instead_of(word: str, commands: dict[str, str]) -> str:
    if os.path.isfile(word):
        return f"did you mean `certres {'verify' if word.endswith('.json') else 'certify'} {word}`?"
    near = get_close_matches(word, commands, 1)
    return f"did you mean {near[0]!r}?" if near else "see `certres --help`"


def _without_command(parser: Parser, args: argparse.Namespace) -> int:
    if not args.version:
        parser.print_help(sys.stderr)
        return BAD_INPUT
    from importlib.metadata import version

    print(f"certres {version('certres')}")
    return DONE


def _complain(message: str) -> int:
    print("certres: error: " + "\n".join(map(plain, message.split("\n"))), file=sys.stderr)
    return BAD_INPUT


def _discard_output() -> None:
    """Keep Python from failing once more when it flushes standard output at exit."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
