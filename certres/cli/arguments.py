"""argparse, taught that -2-0.5i and -10*exp(x) are values, and that a mistake is one line."""

import argparse
import re
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any, NoReturn

from certres.kernel.errors import InputError

_SHORT_OPTIONS = {"-h", "-o"}
_PAIR_OPTIONS = {"--re", "--im", "--support"}
_PAIR = re.compile(r"\[?([^,:\[\]]+)[,:]([^,:\[\]]+)\]?")
# argparse never takes a word that begins with a space for an option, and int() and float() ignore the space.
_SHIELD = " "


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)

    def format_help(self) -> str:
        """The usage names only what is required: the full one would fill the first screen, and the list follows."""
        if self.usage is None and self.prog != "certres":
            self.usage = " ".join(["%(prog)s", *filter(None, map(_required_words, self._actions)), "[options]"])
        return super().format_help()

    def options(self) -> list[str]:
        return [name for action in self._actions for name in action.option_strings if name.startswith("--")]

    def error(self, message: str) -> NoReturn:
        message = message.replace(f"'{_SHIELD}-", "'-").replace(f" {_SHIELD}-", " -")
        raise InputError(f"{message} (see `{self.prog} --help`)")


def _required_words(action: argparse.Action) -> str:
    name = " ".join(action.metavar) if isinstance(action.metavar, tuple) else action.metavar or action.dest.upper()
    if not action.option_strings:
        return f"[{name}]" if action.nargs == "?" else name
    return f"{action.option_strings[0]} {name}" if action.required else ""


def parse(parser: Parser, commands: Mapping[str, Parser], words: list[str]) -> argparse.Namespace:
    args, unknown = parser.parse_known_args([_shielded(word) for word in _pairs_split(words)])
    if unknown:
        command = commands.get(args.command, parser)
        near = get_close_matches(unknown[0].partition("=")[0], command.options(), 1)
        advice = f"did you mean {near[0]}?" if near else f"see `{command.prog} --help`"
        raise InputError(f"unexpected {' '.join(_bare(unknown))} ({advice})")
    return argparse.Namespace(**{name: _bare(value) for name, value in vars(args).items()})


def _pairs_split(words: list[str]) -> list[str]:
    """Let `--re=-1,2`, `--re -1:2` and `--re [-1,2]` stand for `--re -1 2`."""
    result: list[str] = []
    for word in words:
        option, equals, value = word.partition("=")
        if equals and option in _PAIR_OPTIONS:
            result.append(option)
            word = value
        pair = _PAIR.fullmatch(word) if result and result[-1] in _PAIR_OPTIONS else None
        if pair and pair[1].count("(") == pair[1].count(")"):
            result += [pair[1].strip(), pair[2].strip()]
        else:
            result.append(word)
    return result


def _shielded(word: str) -> str:
    is_value = word.startswith("-") and not word.startswith("--") and word not in _SHORT_OPTIONS
    return _SHIELD + word if is_value else word


def _bare(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_bare, value))
    return value.removeprefix(_SHIELD) if isinstance(value, str) and value.startswith(_SHIELD + "-") else value
