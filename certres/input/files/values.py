"""The values that another solver wrote, with the precision to which it printed them."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any, Literal

import numpy as np

from certres.input.files import listings
from certres.input.files.arrays import is_mat, is_npy, read_mat, read_npy
from certres.input.files.columns import best_header, first_with, role
from certres.input.files.listings import Entry, Grid
from certres.input.files.numbers import NOT_FINITE, Number, is_number
from certres.input.files.structured import grid_of, is_sequence, parse_json
from certres.input.files.tables import parse_table, read_cell
from certres.input.files.text import ascii_forms, decode, quoted, read_bytes, reading
from certres.input.files.workbooks import is_workbook, read_sheets, sheet_of_numbers
from certres.kernel.errors import InputError


@dataclass(frozen=True, slots=True)
class Value:
    """re + i im, with the unit of the last printed place of each part."""

    re: Fraction
    im: Fraction
    re_unit: Fraction
    im_unit: Fraction
    line: int | None
    sheet: int | None = None
    angular_momentum: int | None = None


@dataclass(frozen=True)
class Values:
    values: list[Value]
    names: tuple[str, ...]  # of the columns or the variable that the values come from
    kind: Literal["energy", "width"] | None  # what a header says they are; with "width", re is the position
    skipped: int  # values that are Inf or NaN


@dataclass(frozen=True)
class _Columns:
    """Columns that are read only when asked for, with their names if they have any."""

    read: Callable[[int], list[Entry]]
    count: int
    names: tuple[str, ...] = ()


def read_values(path: str | os.PathLike[str], select: Sequence[str] = ()) -> Values:
    """Read any of the formats in docs/checking.md. `select` names one or two columns or variables."""
    data = read_bytes(path)
    with reading(os.fspath(path)):
        if is_npy(data):
            return values_of(read_npy(data), select)
        if is_mat(data, os.fspath(path)):
            return values_of(read_mat(data), select)
        if is_workbook(data):
            title = sheet_of_numbers(sheets := read_sheets(data), fewest=1)
            with reading(f"sheet {quoted(title)}"):
                return _from_table(ascii_forms(sheets[title]), select)
        try:
            return _from_text(ascii_forms(decode(data)), select)
        except RecursionError:
            raise InputError("lists or records are nested too deeply") from None


def values_of(source: Any, select: Sequence[str] = ()) -> Values:
    """From numbers, strings, pairs, records or a data frame. A float's unit is the spacing of floats at its size."""
    if isinstance(source, Mapping):
        return _from_mapping(source, select)
    if labels := _column_labels(source):
        return _from_frame(source, labels, select)
    if hasattr(source, "__array__"):
        source = np.asanyarray(source)  # a list would widen its floats, whose type sets the tolerance
    elif not isinstance(source, str) and hasattr(source, "__iter__"):
        source = list(source)
    if is_sequence(source) and len(source) and all(isinstance(record, Mapping) for record in source):
        names = list(dict.fromkeys(name for record in source for name, item in record.items() if _is_numeric(item)))
        for record in source:
            if missing := [name for name in names if name not in record and role(name) in ("re", "im")]:
                raise InputError(f"the record {quoted(record)} has no {quoted(missing[0])}")
        return _from_mapping({name: [record.get(name) for record in source] for name in names}, select)
    return _from_grid(grid_of(source), select)


def _column_labels(source: Any) -> list[Any]:
    """Those of a data frame or a structured array; none for anything else."""
    names = getattr(getattr(source, "dtype", None), "names", None)
    return list(names or getattr(source, "columns", ()))


def _from_frame(frame: Any, labels: list[Any], select: Sequence[str]) -> Values:
    """As the same table in a file, without its columns of words."""
    if len(set(labels)) < len(labels):
        raise InputError("two columns have the same name")
    columns = {}
    for label in labels:
        name = str(label)
        try:
            with reading(f"column {quoted(name)}"):
                columns[name] = [entry for row in grid_of(np.asanyarray(frame[label])) for entry in row]
        except InputError:
            if name in select or role(name) not in (None, "index", "ignored"):
                raise
    # Labels that only number the columns are no names.
    names = tuple(columns) if any(isinstance(label, str) for label in labels) else ()
    return _from_columns(_Columns(list(columns.values()).__getitem__, len(columns), names), select)


def _is_numeric(item: Any) -> bool:
    if isinstance(item, str):
        return is_number(ascii_forms(item).strip()) and not item.isalpha()
    return not isinstance(item, bool) and item is not None


def _from_text(text: str, select: Sequence[str]) -> Values:
    lines = list(enumerate(text.split("\n"), 1))
    if listings.is_octave_file(lines):
        return _from_variables(listings.octave_variables(lines), select)
    if re.search(r'\A\s*[\[{]|\{\s*"[^"]*"\s*:', text[:1000]) and (document := parse_json(text)) is not None:
        return values_of(document, select)
    if (grid := listings.bracketed_grid(text)) is not None:
        return _from_grid(grid, select)
    if listings.is_session(lines):
        return _from_variables(listings.session_variables(lines), select)
    if not select and (row := _complex_listing(lines)):
        return _from_grid([row], select)
    return _from_table(text, select)


def _from_table(text: str, select: Sequence[str]) -> Values:
    table = parse_table(text)

    @cache
    def read(index: int) -> list[Entry]:
        lost = re.compile(NOT_FINITE, re.IGNORECASE).fullmatch
        cells = zip(table.lines, table.cells[index], strict=True)
        return [Entry(None if lost(cell) else read_cell(line, cell), line) for line, cell in cells]

    return _from_columns(_Columns(read, table.width, best_header(table.headers)), select)


def _complex_listing(lines: Sequence[tuple[int, str]]) -> list[Entry]:
    """Complex numbers and nothing else, any number of them on a line."""
    try:
        row = [entry for number, text in lines for entry in listings.entries(number, text)]
    except InputError:
        return []
    return row if all(entry.number is None or entry.number.is_complex for entry in row) else []


def _from_mapping(source: Mapping[Any, Any], select: Sequence[str]) -> Values:
    source = {str(name): item for name, item in source.items()}
    nested = [name for name, item in source.items() if is_sequence(item) or isinstance(item, Mapping)]
    nested = [name for name in nested if name in select[:1]] or [n for n in nested if role(n) == "wavenumber"] or nested
    if len(nested) == 1 and _holds_records(source[nested[0]]):
        return values_of(source[nested[0]], [name for name in select if name != nested[0]])
    variables = {}
    for name, item in source.items():
        try:
            variables[name] = grid_of(item)
        except InputError:
            if name in nested and not _holds_records(item) and (role(name) or name in select or len(nested) == 1):
                raise
    return _from_variables(variables, select)


def _holds_records(item: Any) -> bool:
    return isinstance(item, Mapping) or any(isinstance(record, Mapping) for record in item)


def _from_variables(variables: Mapping[str, Grid], select: Sequence[str]) -> Values:
    """Vectors of one length serve as the columns of a table."""
    flat = {name: [entry for row in grid for entry in row] for name, grid in variables.items()}
    names = [name for name in variables if flat[name]]
    chosen = [name for name in names if name in select[:1]] if select else [n for n in names if _is_complex(flat[n])]
    if not select and not chosen and not any(role(name) in ("re", "im", "width") for name in names):
        chosen = [name for name in names if len(flat[name]) > 1]
    if len(names) == 1 or (len(chosen) == 1 and not set(select[1:]) & set(names) and "sheet" not in names):
        name = (chosen or names)[0]
        values = _from_grid(variables[name], [column for column in select if column != name])
        return Values(values.values, (name,) if name else (), None, values.skipped)
    return _from_columns(_Columns(lambda k: flat[names[k]], len(names), tuple(names)), select)


def _from_grid(grid: Grid, select: Sequence[str]) -> Values:
    flat = [entry for row in grid for entry in row]
    if not flat:
        raise InputError("there are no values")
    width = len(grid[0])
    columns = [[row[k] for row in grid if k < len(row)] for k in range(width)]
    if not select and _is_complex(flat) and (len(grid) == 1 or not _counts_rows(columns[0])):
        columns = [flat]
    elif ragged := [row for row in grid if len(row) != width]:
        raise InputError(f"{_where(ragged[0])}the rows differ in length")
    elif len(grid) == 1 and width == 2 and not select:
        raise InputError("two real numbers may be one complex value or two real ones: write 1+2i, or a column")
    elif len(grid) <= 2 < width and not select:
        columns = grid
    return _from_columns(_Columns(columns.__getitem__, len(columns)), select)


def _from_columns(columns: _Columns, select: Sequence[str]) -> Values:
    if not columns.count:
        raise InputError("there are no values")
    roles = [role(name) for name in columns.names]
    chosen = [_selected(columns, name) for name in select] or _choose(columns, roles)
    parts = [columns.read(index) for index in chosen]
    if len(parts) > 2 or len({len(part) for part in parts}) > 1 or (len(parts) == 2 and any(map(_is_complex, parts))):
        raise InputError("the values need one complex column, or two real ones of one length")
    labels = [first_with(roles, wanted) for wanted in ("sheet", "angular_momentum")]
    sheets, momenta = (_labels(columns, None if k in chosen else k, len(parts[0])) for k in labels)
    values = []
    for entries, sheet, momentum in zip(zip(*parts, strict=True), sheets, momenta, strict=True):
        numbers = [entry.number for entry in entries if entry.number is not None]
        if len(numbers) == len(parts):
            z = Number.of_parts(*numbers) if len(parts) == 2 else numbers[0]
            values.append(Value(z.re, z.im, z.re_unit, z.im_unit, entries[0].line, sheet, momentum))
    names = tuple(columns.names[index] for index in chosen) if columns.names else ()
    return Values(values, names, _kind(names), len(parts[0]) - len(values))


def _choose(columns: _Columns, roles: list[str | None]) -> list[int]:
    re_part, im_part = first_with(roles, "re"), first_with(roles, "im")
    if re_part is not None and im_part is not None:
        return [re_part, im_part]
    position, width = first_with(roles, "place", "energy", "re"), first_with(roles, "width")
    if position is not None and width is not None and roles.count("wavenumber") == 0:
        return [position, width]
    left = list(range(columns.count))
    if roles and columns.count > 1:
        left = [k for k in left if roles[k] not in ("index", "ignored", "radius", "sheet", "angular_momentum")] or left
    complex_ones = [k for k in left if _is_complex(columns.read(k))]
    if complex_ones:
        left = [k for k in complex_ones if roles and roles[k] == "wavenumber"] or complex_ones
    elif len(left) == 3 and _counts_rows(columns.read(left[0])):
        left.pop(0)
    whole = [k for k in left if roles and roles[k] in ("energy", "wavenumber")]
    if len(left) == 2 and not complex_ones and len(whole) < 2:
        return sorted(left, key=lambda k: (k == im_part) - (k == re_part))
    if len(left) == 1 and (complex_ones or left[0] not in (re_part, im_part)):
        return left
    if len(left) == 1:
        raise InputError(f"column {quoted(columns.names[left[0]])} has no partner; select it if the values are real")
    found = quoted([columns.names[k] for k in left], 100) if columns.names else f"{len(left)} columns"
    raise InputError(f"cannot tell which of {found} hold the values: name them re and im, or select one or two")


def _selected(columns: _Columns, name: str) -> int:
    lowered = [known.lower() for known in columns.names]
    if name in columns.names or name.lower() in lowered:
        return columns.names.index(name) if name in columns.names else lowered.index(name.lower())
    if name in map(str, range(1, columns.count + 1)):
        return int(name) - 1
    known = quoted(list(columns.names), 100) if columns.names else f"numbered 1 to {columns.count}"
    raise InputError(f"cannot select {quoted(name)}: the columns are {known}")


def _labels(columns: _Columns, index: int | None, count: int) -> list[int | None]:
    entries = [] if index is None else columns.read(index)
    numbers = [entry.number for entry in entries]
    if len(numbers) != count or any(n is not None and (n.im or n.re.denominator > 1) for n in numbers):
        return [None] * count
    return [None if number is None else int(number.re) for number in numbers]


def _kind(names: tuple[str, ...]) -> Literal["energy", "width"] | None:
    if len(names) == 2 and role(names[1]) == "width":
        return "width"
    energy = r"(?i)(?<![a-z])(?:re|im|real|imag)?(?:e|energy|energies)(?:r|i|re|im|real|imag)?(?![a-z])"
    return "energy" if names and all(re.search(energy, name) for name in names) else None


def _is_complex(entries: Sequence[Entry]) -> bool:
    return any(entry.number is not None and entry.number.is_complex for entry in entries)


def _counts_rows(entries: Sequence[Entry]) -> bool:
    numbers = [entry.number.re if entry.number and not entry.number.is_complex else None for entry in entries]
    return any(numbers == list(range(start, start + len(numbers))) for start in (0, 1))


def _where(row: Sequence[Entry]) -> str:
    return f"line {row[0].line}: " if row and row[0].line else ""
