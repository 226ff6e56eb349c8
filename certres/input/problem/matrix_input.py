"""A matrix potential as its entries, each in the form of a scalar one."""

from typing import Any

from certres.input.problem.keys import FORMS
from certres.input.problem.normal_form import Data, matrices_in
from certres.kernel.errors import InputError
from certres.kernel.operator import Operator


def entries_of(given: Data) -> list[list[Data]] | None:
    """None if the potential has no matrix."""
    sizes = set(map(len, matrices_in(given)))
    if len(sizes) > 1:
        raise InputError(f"the matrices of the potential differ in size: {sorted(sizes)}")
    if not sizes:
        return None
    if "side" in given:
        raise InputError("a matrix potential is on the line or radial, so it has a 'support' or 'radius' and no 'side'")
    if "lipschitz" in given:
        raise InputError("a function that is known only by its samples has one channel, and takes no matrix")
    size = sizes.pop()
    return [[_channel(given, i, j) for j in range(size)] for i in range(size)]


def require_one_for_each_channel(entries: list[Any], key: str, operator: Operator) -> None:
    if len(entries) != (size := operator.channels):
        raise InputError(f"'{key}' has {len(entries)} entries, but the potential has {size} channel{'s' * (size > 1)}")


def _channel(given: Data, row: int, column: int) -> Data:
    """One entry of a matrix potential. A scalar among matrices is a multiple of the identity."""

    def pick(entry: Any) -> str | Data:
        return entry[row][column] if isinstance(entry, list) else entry if row == column else "0"

    channel = dict(given)
    if "expression" in given:
        channel["expression"] = pick(given["expression"])
    if "values" in given:
        channel["values"] = [pick(value) for value in given["values"]]
    for key, name in (("pieces", "expression"), ("spikes", "strength")):
        if key in given:
            channel[key] = [record | {name: pick(record[name])} if name in record else record for record in given[key]]
    if row != column and "pieces" in given:
        channel["pieces"] = [_zero_like(piece) if "table" in piece else piece for piece in channel["pieces"]]
    if row != column and "table" in given:
        return {key: value for key, value in channel.items() if key not in FORMS["table"]} | {
            "pieces": [_zero_like({"table": given["table"]})]
        }
    return channel


def _zero_like(table: Data) -> Data:
    xs = table["table"]["x"]
    return {"expression": "0", "support": table.get("support", [xs[0], xs[-1]])}
