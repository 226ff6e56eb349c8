"""Potentials that are not cut off."""

from collections.abc import Iterator

from benchmarks.frame import Row
from benchmarks.subjects import certifying


def rows() -> Iterator[Row]:
    for name in ["bain", "eckart", "rittby"]:
        yield Row(name, certifying(name, digits=15), "gaussian-well", certifying("gaussian-well"), at_most=100)
    yield Row("rittby, 50 digits", certifying("rittby", digits=50))
