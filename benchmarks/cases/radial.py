"""Radial potentials, with every angular momentum. cxroots is told which six channels have poles."""

from collections.abc import Iterator

from benchmarks.baselines import closed_forms
from benchmarks.frame import Row, measure
from benchmarks.subjects import certifying


def rows() -> Iterator[Row]:
    yield Row("well-3d", certifying("well-3d"), "gaussian-well", certifying("gaussian-well"), at_most=20)
    roots = measure(closed_forms.spherical_well, 20, (-6.5, 6.5), (-3, 4.5), 6)
    yield Row("well-3d", certifying("well-3d"), "cxroots, channel by channel", roots, faster_by=10)
    yield Row("whispering-gallery", certifying("whispering-gallery"), megabytes=1000)
