"""Imaginary numbers beside a parameter i or j, where the parser refuses 2j: it might mean 2*j."""

import re
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from certres.input.problem import scalars
from certres.kernel.formula.names import imaginary_spelling

_IMAGINARY = re.compile(r"(?<![\w.])((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)([ij])(?![^\W²³])")
_STORED_COMPLEX = re.compile(r"-?{0}[+-]{0}j".format(r"[0-9]+(?:/[0-9]+|(?:\.[0-9]+)?(?:e[+-]?[0-9]+)?)"))


def respelled(top: Mapping[str, Any], is_stored: bool, is_version_1: bool = False) -> Any:
    """The problem with another spelling for each such number that is surely imaginary.

    Those are Python's complex numbers, 1j, a value that is stored as 1+2j, and all in a certificate of version 1.
    """
    names = top.get("parameters")
    if not isinstance(names, Mapping) or not names.keys() & {"i", "j"}:
        return top

    def within(value: Any) -> Any:
        if isinstance(value, Mapping):
            kept = () if value is names else ("table",)  # A table holds numbers, never formulas.
            return {key: entry if key in kept else within(entry) for key, entry in value.items()}
        if scalars.is_list(value):
            return list(map(within, value))
        if isinstance(value, str):
            return _text(value, names, is_version_1 or bool(is_stored and _STORED_COMPLEX.fullmatch(value)))
        return _text(scalars.text(value, "a complex number"), names, True) if np.iscomplexobj(value) else value

    return within(top)


def _text(text: str, hidden: Collection[str], is_sure: bool) -> str:
    def spelled(found: re.Match[str]) -> str:
        digits, unit = found.groups()
        return imaginary_spelling(digits, hidden) if unit in hidden and (is_sure or digits == "1") else found.group()

    return _IMAGINARY.sub(spelled, text)
