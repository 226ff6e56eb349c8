"""Rough potentials, narrow or deep poles, clusters and poles on edges."""

from collections.abc import Iterator

from benchmarks.frame import Row
from benchmarks.subjects import certifying

NAMES = [
    "bump",
    "comb",
    "deep",
    "high-frequency",
    "narrow",
    "near-double",
    "on-a-tile-edge",
    "semicircle",
    "threshold",
    "triangle",
]


def rows() -> Iterator[Row]:
    for name in NAMES:
        yield Row(name, certifying(name), "gaussian-well", certifying("gaussian-well"), at_most=50, megabytes=500)
