"""Between the flat keywords of `Problem` and the tables of a problem file."""

from collections.abc import Sequence

from certres.input.problem import keys
from certres.input.problem.normal_form import Data
from certres.kernel.errors import InputError

KEYWORDS = ("potential", *keys.TOP, *keys.POTENTIAL, *keys.BOUNDARY, *keys.REGION, "boundary", "samples")


def nested(flat: Data) -> Data:
    def part(names: Sequence[str]) -> Data:
        return {key: flat[key] for key in names if key in flat}

    sections = {"potential": keys.POTENTIAL, "boundary": keys.BOUNDARY, "region": keys.REGION}
    return part(keys.TOP) | {name: part(names) for name, names in sections.items()}


def with_sides(given: Data) -> Data:
    """The keywords, with `left` and `right` in place of a whole `boundary`."""
    whole = given.get("boundary")
    sides = keys.section({} if whole is None else whole, keys.BOUNDARY, "the boundary")
    if twice := [side for side in sides if given.get(side) is not None]:
        raise InputError(f"'boundary' and '{twice[0]}' contradict each other: give one of them")
    return {key: value for key, value in given.items() if key != "boundary"} | sides
