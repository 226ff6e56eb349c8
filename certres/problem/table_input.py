"""A potential table from a file, an array or inline lists, as exact columns of text."""

import os
from collections.abc import Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from certres import limits
from certres.balls.exact import to_text
from certres.errors import InputError
from certres.files.arrays import is_npy, read_npy
from certres.files.columns import best_header, first_with, role
from certres.files.numbers import read_number
from certres.files.tables import Table, parse_table
from certres.files.text import ascii_forms, decode, quoted, read_bytes, reading
from certres.problem import keys, scalars

Column = list[tuple[Fraction, Fraction]]

_ZERO = Fraction(0)
_COLUMNS = ("x", "values", "imaginary")


def inline_table(table: Any, folder: Path | None) -> dict[str, list[str]]:
    if not isinstance(table, str | os.PathLike):
        with reading("the table"):
            return _checked(_given_columns(table), None)
    if folder is None:
        raise InputError(f"the table must be inline here, as 'x' and 'values'; the file {quoted(table)} is not opened")
    path = folder / table
    data = read_bytes(path)
    with reading(str(path)):
        if is_npy(data):
            return _checked(_given_columns(read_npy(data)), None)
        parsed = parse_table(decode(data), fewest=2)
        columns = [[(number.re, number.im) for number in parsed.column(k)] for k in _choose(parsed)]
        return _checked(columns, parsed.lines)


def _choose(table: Table) -> list[int]:
    """The columns of x and of the value, or of its real and imaginary parts."""
    names = best_header(table.headers)
    roles = [role(name) for name in names]
    x = first_with(roles, "place", "radius")
    value, imaginary = first_with(roles, "re", "potential"), first_with(roles, "im")
    if x is not None and value is not None and roles.count(roles[value]) == 1:
        return [x, value] if imaginary is None else [x, value, imaginary]
    left = list(range(table.width))
    if names and table.width > 2 and roles[0] in ("index", "ignored") and table.counts_rows(0):
        left.pop(0)
    if x in left:
        left.sort(key=lambda k: k != x)
    elif value in left:
        left.sort(key=lambda k: (k in (value, imaginary), k == imaginary))
    if imaginary in left and len(left) == 2:
        raise InputError(f"column {quoted(names[imaginary])} is an imaginary part, and no column is the real part")
    if len(left) == 2 or (len(left) == 3 and imaginary == left[2]):
        return left
    if len(left) == 3 and not any(roles):
        if table.counts_rows(0) and _is_monotone([number.re for number in table.column(1)]):
            raise InputError(
                "the first of three columns may be x or a row number; add a header such as x,re,im or n,x,V"
            )
        if not names:
            return left
    found = f"the columns {quoted(list(names), 100)}" if names else f"{table.width} column(s) of numbers"
    raise InputError(f"line {table.lines[0]}: expected the columns x,V or x,re,im, and found {found}")


def _given_columns(table: Any) -> list[Column]:
    columns: Sequence[Any]
    if isinstance(table, Mapping):
        given = keys.section(table, _COLUMNS, "an inline table")
        keys.require_keys(given, _COLUMNS[:2], "it")
        columns = list(given.values())
    else:
        rows = scalars.items(np.asarray(table) if hasattr(table, "__array__") else table, "it", limits.TABLE_ROWS)
        rows = [scalars.items(_as_list(row), "each row or column", limits.TABLE_ROWS) for row in rows]
        if len(rows) in (2, 3) and (isinstance(table, tuple) or len(rows[0]) > 3):
            columns = rows
        elif all(len(row) == len(rows[0]) for row in rows) and len(rows[0]) in (2, 3):
            columns = list(zip(*rows, strict=True))
        else:
            raise InputError("expected (x, values), or rows of x and a value")
    cells = [[_cell(entry) for entry in scalars.items(_as_list(c), "a column", limits.TABLE_ROWS)] for c in columns]
    # Two complex points, read the other way round, are three real ones.
    two_points = not isinstance(table, Mapping) and [len(column) for column in cells] == [2, 2, 2]
    if two_points and _is_monotone([column[0][0] for column in cells]):
        raise InputError("these may be rows or columns; name them, as in {'x': [...], 'values': [...]}")
    return cells


def _as_list(column: Any) -> Any:
    return np.asarray(column) if hasattr(column, "__array__") else column


def _cell(entry: Any) -> tuple[Fraction, Fraction]:
    if isinstance(entry, str):
        number = read_number(ascii_forms(entry).strip())
        return number.re, number.im
    if isinstance(entry, complex | np.complexfloating):
        return scalars.fraction(entry.real, "an entry"), scalars.fraction(entry.imag, "an entry")
    return scalars.fraction(entry, "an entry"), _ZERO


def _is_monotone(xs: Sequence[Fraction]) -> bool:
    return _first_disorder(xs) is None


def _first_disorder(xs: Sequence[Fraction]) -> int | None:
    rising = xs[0] < xs[-1]
    return next((k for k in range(1, len(xs)) if not (xs[k - 1] < xs[k] if rising else xs[k] < xs[k - 1])), None)


def _checked(columns: list[Column], lines: list[int] | None) -> dict[str, list[str]]:
    def where(index: int) -> str:
        return f"line {lines[index]}" if lines else f"row {index + 1}"

    if len({len(column) for column in columns}) > 1:
        raise InputError(f"its columns differ in length: {[len(column) for column in columns]}")
    limits.require(len(columns[0]), limits.TABLE_ROWS, "rows")
    if len(columns[0]) < 2:
        raise InputError("it needs at least two rows")
    for column in columns if len(columns) == 3 else columns[:1]:
        if (index := next((k for k, (_, im) in enumerate(column) if im), None)) is not None:
            raise InputError(f"{where(index)}: x, and a real or imaginary part, cannot be complex")
    xs = [re for re, _ in columns[0]]
    if (index := _first_disorder(xs)) is not None:
        fault = "is repeated; use 'pieces' or steps for a jump" if xs[index] == xs[index - 1] else "is out of order"
        raise InputError(f"{where(index)}: x = {to_text(xs[index])[:40]} {fault}")
    imaginary = [re for re, _ in columns[2]] if len(columns) == 3 else [im for _, im in columns[1]]
    parts = [xs, [re for re, _ in columns[1]], *([imaginary] if any(imaginary) else [])]
    step = 1 if xs[0] < xs[-1] else -1
    return {key: [to_text(value) for value in part[::step]] for key, part in zip(_COLUMNS, parts, strict=False)}
