"""A sweep of the square well's depth from 6 to 25, with proved links. Its speed-up needs the wall clock."""

from collections.abc import Iterator
from fractions import Fraction
from tempfile import TemporaryDirectory

import certres
from benchmarks.frame import Row, measure

_ALLOWED_GROWTH = 1.05


def _sweep(count: int, jobs: int) -> None:
    well = certres.Problem("-depth", support=(-1, 1), re=(-6, 6), im=(-3, 5), parameters={"depth": 6})
    depths = [6 + Fraction(19 * step, count - 1) for step in range(count)]
    with TemporaryDirectory() as folder:
        if not certres.sweep(well, "depth", depths, folder, jobs=jobs).complete:
            raise RuntimeError("the sweep is not complete")


def rows() -> Iterator[Row]:
    few, serial, parallel = measure(_sweep, 20, 1), measure(_sweep, 200, 1), measure(_sweep, 200, 2)
    yield Row("20 values, one core", few)
    yield Row("200 values, one core", serial, megabytes=_ALLOWED_GROWTH * few.megabytes)
    yield Row("200 values, two cores", parallel, "one core", serial, faster_by=1.7)
    yield Row("1,000 values, two cores", measure(_sweep, 1000, 2), megabytes=_ALLOWED_GROWTH * parallel.megabytes)
