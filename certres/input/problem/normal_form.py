"""The normal form of a problem: JSON data in the shape of the file, with exact strings and tables inlined."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from certres.input import limits
from certres.input.files.text import quoted, reading
from certres.input.problem import keys, scalars
from certres.input.problem.boundary_input import normal_boundary
from certres.input.problem.imaginary import respelled
from certres.input.problem.units_input import normal_units
from certres.kernel.coefficients.interpolant import SPLINE_ENDS
from certres.kernel.errors import InputError
from certres.work.garbage import uncollected

Data = dict[str, Any]

_TABLE_ENTRY = ("table", "interpolation", "ends")
_TABLE_PIECE = (*_TABLE_ENTRY, "support")
_PIECE_ENDS = "not-a-knot"  # A piece joins its neighbours at any slope, so its spline is not clamped.


@uncollected()
def normalise(raw: object, folder: Path | None, notes: list[str]) -> Data:
    """Check the keys and shapes, and add to `notes` how the input was read.

    Table files are looked for in `folder`. Without one, the data is a stored normal form, and none is opened.
    """
    top = keys.section(raw, (*keys.TOP, "potential", "boundary", "region"), "the problem")
    is_medium = any(isinstance(top.get(key), Mapping) for key in keys.MEDIA)
    if "potential" not in top and not is_medium:
        raise InputError("the problem needs a [potential]")
    if (given := top.get("potential")) and is_medium and isinstance(given, Mapping) and given.keys() <= {*keys.EXTENTS}:
        raise InputError(f"'{next(iter(given))}' has no potential beside it; a coefficient has its own, inside it")
    top = respelled(top, is_stored=folder is None)
    data = settings(top)
    if "index" in top and "units" in top:
        raise InputError("an index takes no [units]: z is in the inverse of whichever unit the lengths are typed in")
    keys.refuse_together(top, "kinetic", ("mass", "hbar"))
    if "units" in top:
        data["units"] = normal_units(top)
    if "hbar" in top and "mass" not in top:
        raise InputError("'hbar' needs 'mass' beside it; or give hbar^2/(2 mass) as 'kinetic'")
    data |= {key: _coefficient(top[key], key, folder, notes) for key in (*keys.MEDIA, "hbar") if key in top}
    data |= _field(top, data["dimension"])
    if "channel_momenta" in top:
        momenta = scalars.items(top["channel_momenta"], "channel_momenta", limits.CHANNELS)
        data["channel_momenta"] = [
            scalars.integer(one, "channel_momenta", 0, limits.ANGULAR_MOMENTUM) for one in momenta
        ]
    if parameters := parameter_texts(top.get("parameters", {})):
        data["parameters"] = parameters
    if "thresholds" in top:
        thresholds = scalars.items(top["thresholds"], "thresholds", limits.CHANNELS)
        data["thresholds"] = [scalars.text(value, "each of the thresholds") for value in thresholds]
    given = top.get("potential", {})
    data["potential"] = (
        {} if is_medium and isinstance(given, Mapping) and not given else _potential(given, folder, notes)
    )
    if boundary := normal_boundary(top.get("boundary", {})):
        data["boundary"] = boundary
    return data


def matrices_in(potential: Data) -> list[list[list[Any]]]:
    entries = [*potential.get("values", []), *(spike["strength"] for spike in potential.get("spikes", []))]
    entries += [part.get("expression") for part in (potential, *potential.get("pieces", []))]
    return [entry for entry in entries if isinstance(entry, list)]


def tables_in(matrix: Any) -> list[tuple[int, int, Data]]:
    """The entries that are tables, each with its row and column from 1. A formula has none."""
    rows = enumerate(matrix if isinstance(matrix, list) else [], 1)
    return [(i, j, entry) for i, row in rows for j, entry in enumerate(row, 1) if isinstance(entry, dict)]


def beyond_version_1(data: Data) -> str | None:
    """Something in a problem that format version 1 cannot state."""
    found = [f"'{key}'" for key in (*keys.VERSION_2, "energy") if key in data or key in data.get("region", {})]
    found += [f"[{key}]" for key in keys.MEDIA if isinstance(data.get(key), dict)]
    for matrix in matrices_in(data["potential"]):
        found += ["a radial matrix"] * (data["dimension"] > 1) + ["a table in a matrix"] * bool(tables_in(matrix))
    return next(iter(found), None)


def settings(top: Mapping[str, Any]) -> Data:
    """The keys that do not enter the potential, and the dimension."""
    data: Data = {
        "dimension": scalars.integer(top.get("dimension", 1), "dimension", 1, limits.DIMENSION),
        "digits": scalars.integer(top.get("digits", 15), "digits", 1, limits.DIGITS),
        "method": keys.choice(top.get("method", "auto"), keys.METHODS, "method"),
    }
    if "angular_momenta" in top:
        momenta = scalars.integers(top["angular_momenta"], "angular_momenta", 0, limits.ANGULAR_MOMENTUM)
        data["angular_momenta"] = sorted(momenta)
    if region := _region(top.get("region", {})):
        data["region"] = region
    return data


def _region(raw: object) -> Data:
    given = keys.section(raw, keys.REGION, "[region]")
    if scalars.is_list(flipped := given.get("flipped", ())) and not len(flipped):
        given = {key: value for key, value in given.items() if key != "flipped"}
    keys.refuse_together(given, "tiles", ("re", "im"))
    for key in ("energy", "width", "flipped"):
        keys.refuse_together(given, key, ("re", "im", "tiles", "sheets"))
        if key in given:
            keys.require_keys(given, ("energy",), f"'{key}'")
    if "re" in given or "im" in given:
        keys.require_keys(given, ("re", "im"), "the region")
    region: Data = {key: scalars.pair(given[key], key) for key in ("re", "im", "energy", "width") if key in given}
    if "flipped" in given:
        region["flipped"] = sorted(scalars.integers(given["flipped"], "flipped", 1, limits.CHANNELS))
    if "tiles" in given:
        region["tiles"] = scalars.integer(given["tiles"], "tiles", 1, limits.TILES)
    if "sheets" in given:
        region["sheets"] = scalars.integers(given["sheets"], "sheets", -limits.SHEET, limits.SHEET)
    return region


def parameter_texts(raw: object) -> Data:
    if not isinstance(raw, Mapping):
        raise InputError(f"[parameters] must be a table of names and values, not {quoted(raw)}")
    limits.require(len(raw), limits.PARAMETERS, "parameters")
    parameters: Data = {}
    for name, value in raw.items():
        if not isinstance(name, str) or not name.isidentifier():
            raise InputError(f"{quoted(name)} cannot name a parameter: use letters, digits and underscores")
        read = scalars.pair if scalars.is_list(value) else scalars.text
        parameters[name] = read(value, f"parameter '{name}'")
    return parameters


def _coefficient(raw: object, key: str, folder: Path | None, notes: list[str]) -> str | Data:
    """A number, or something in the form of [potential] with its value `outside`."""
    if not isinstance(raw, Mapping) or key not in keys.MEDIA:
        return scalars.text(raw, key)
    given = keys.section(raw, (*keys.COEFFICIENT, "outside"), f"[{key}]")
    outside = {"outside": scalars.text(given.pop("outside"), "outside")} if "outside" in given else {}
    with reading(f"[{key}]"):
        if not given.keys() - keys.EXTENTS:
            raise InputError("it needs an 'expression', 'breaks' and 'values', 'pieces' or a 'table'")
        own_notes: list[str] = []
        form = _potential(given, folder, own_notes)
        notes += [keys.about(key, note) for note in own_notes]
        if matrices_in(form):
            raise InputError("it is one function for all channels, and no matrix")
    return form | outside


def _field(top: Data, dimension: int) -> Data:
    """Which field an index is for. On the line both have the same poles."""
    keys.refuse_together(top, "index", ("mass", "kinetic", "weight"))
    if "field" not in top:
        if "index" in top and dimension > 1:
            raise InputError('an index needs field = "electric" or "magnetic": the one that is along the axis')
        return {}
    keys.require_keys(top, ("index",), "'field'")
    if (field := keys.choice(top["field"], keys.FIELDS, "field")) == "magnetic" and dimension > 2:
        raise InputError("a sphere's modes with a tangential magnetic field are not those of -div(grad u / index^2)")
    return {"field": field}


def _potential(raw: object, folder: Path | None, notes: list[str]) -> Data:
    given = keys.section(raw, keys.POTENTIAL, "[potential]")
    for form in keys.FORMS.values():
        others = [key for other in keys.FORMS.values() if other != form for key in other]
        for key in form:
            keys.refuse_together(given, key, others)
    keys.refuse_together(given, "radius", ("support", "side"))
    keys.refuse_together(given, "support", ("side",))
    potential: Data = {}
    if "expression" in given:
        potential["expression"] = _entry(given["expression"], "expression", _table_reader(folder, notes, "clamped"))
    elif "breaks" in given or "values" in given:
        potential |= _steps(given)
    elif "pieces" in given:
        pieces = enumerate(_entries(given["pieces"], "pieces"), 1)
        potential["pieces"] = [_piece(entry, f"entry {number} of pieces", folder, notes) for number, entry in pieces]
    elif any(key in given for key in keys.FORMS["table"]):
        potential |= _table(given, folder, notes)
    elif "spikes" not in given:
        raise InputError("the potential needs an 'expression', 'breaks' and 'values', 'pieces', a 'table' or 'spikes'")
    if "support" in given:
        potential["support"] = scalars.pair(given["support"], "support")
    potential |= {key: scalars.text(given[key], key) for key in ("radius", "side", "error") if key in given}
    if "spikes" in given:
        potential["spikes"] = [
            {
                "position": scalars.text(position, "a spike's position"),
                "strength": _entry(strength, "a spike's strength"),
            }
            for number, entry in enumerate(_entries(given["spikes"], "spikes"), 1)
            for position, strength in [_record(entry, ("position", "strength"), f"entry {number} of spikes")]
        ]
    return potential


def _entry(value: Any, what: str, table: Callable[[Any], Data] | None = None) -> str | list[list[str | Data]]:
    """A formula, or a square matrix of them. With `table` to read them, its entries may be tables."""
    if not scalars.is_list(value):
        return scalars.text(value, what)
    if what == "expression" and len(value) and not scalars.is_list(value[0]):
        raise InputError("expression takes a formula or a square matrix; give sampled values as a 'table'")
    rows = scalars.items(value, what, limits.CHANNELS)
    if not all(scalars.is_list(row) and len(row) == len(rows) for row in rows):
        raise InputError(f'{what} must be a number, a formula such as "3-2i", or a square matrix, not {quoted(value)}')

    def read(i: int, j: int) -> str | Data:
        if table is None or not isinstance(rows[i][j], Mapping):
            return scalars.text(rows[i][j], what)
        with reading(f"entry ({i + 1}, {j + 1}) of the matrix"):
            return table(rows[i][j])

    rows = [list(row) for row in rows]
    return [[read(i, j) for j in range(len(rows))] for i in range(len(rows))]


def _table_reader(folder: Path | None, notes: list[str], ends: str) -> Callable[[Any], Data]:
    def read(entry: Any) -> Data:
        given = keys.section(entry, _TABLE_ENTRY, "it")
        keys.require_keys(given, ("table",), "it")
        return _table(given, folder, notes, ends)

    return read


def _entries(value: Any, what: str) -> list[Any]:
    return scalars.items([value] if isinstance(value, Mapping) else value, what, limits.PIECES)


def _record(entry: Any, fields: tuple[str, str], where: str) -> tuple[Any, Any]:
    """From a table with these two keys, or a pair in their order."""
    if scalars.is_list(entry) and len(entry) == 2:
        return entry[0], entry[1]
    record = keys.section(entry, fields, where)
    keys.require_keys(record, fields, where)
    return record[fields[0]], record[fields[1]]


def _piece(entry: Any, where: str, folder: Path | None, notes: list[str]) -> Data:
    if not (isinstance(entry, Mapping) and "table" in entry):
        expression, ends = _record(entry, ("expression", "support"), where)
        return {
            "expression": _entry(expression, "a piece's expression", _table_reader(folder, notes, _PIECE_ENDS)),
            "support": scalars.pair(ends, "a piece's support"),
        }
    keys.refuse_together(entry, "table", ("expression",))
    given = keys.section(entry, _TABLE_PIECE, where)
    table = _table(given, folder, notes, _PIECE_ENDS)
    return table | ({"support": scalars.pair(given["support"], "a piece's support")} if "support" in given else {})


def _steps(given: Data) -> Data:
    keys.require_keys(given, ("breaks", "values"), "a step potential")
    places = scalars.items(given["breaks"], "breaks", limits.PIECES + 1)
    breaks = scalars.plain_texts(places) or [scalars.text(place, "breaks") for place in places]
    heights = scalars.items(given["values"], "values", limits.PIECES)
    values: list[Any] = scalars.plain_texts(heights) or [_entry(height, "each of the values") for height in heights]
    if len(breaks) != len(values) + 1:
        raise InputError(f"steps need one more break than values, not {len(breaks)} breaks and {len(values)} values")
    return {"breaks": breaks, "values": values}


def _table(given: Data, folder: Path | None, notes: list[str], ends: str = "clamped") -> Data:
    from certres.input.problem.table_input import inline_table

    keys.require_keys(given, ("table",), f"'{next(key for key in keys.FORMS['table'] if key in given)}'")
    black_box = "lipschitz" in given or "evaluation_error" in given
    kind = given.get("interpolation", "linear" if black_box else "spline")
    table: Data = {"interpolation": keys.choice(kind, ("spline", "linear"), "interpolation")}
    if table["interpolation"] == "spline":
        if black_box:
            raise InputError('a Lipschitz bound goes with interpolation = "linear"')
        table["ends"] = keys.choice(given.get("ends", ends), SPLINE_ENDS, "ends")
    elif "ends" in given:
        raise InputError("'ends' goes with interpolation = \"spline\"")
    if black_box:
        keys.require_keys(given, ("lipschitz", "evaluation_error"), "a sampled function")
        table |= {key: scalars.text(given[key], key) for key in ("lipschitz", "evaluation_error")}
    return table | {"table": inline_table(given["table"], folder, notes)}
