"""The cost of ten times the usual size."""

from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import certres
from benchmarks.baselines import potentials
from benchmarks.frame import Row, measure
from benchmarks.subjects import certify_whole, certifying

_REGION = {"re": [-21, 21], "im": [-8, "2.5"]}


def _steps(count: int) -> int:
    """A staircase of uneven steps on [-1, 1]."""
    breaks = [str(Fraction(2 * k, count) - 1) for k in range(count + 1)]
    potential = {"breaks": breaks, "values": [-5 - 7 * k % 11 for k in range(count)]}
    return certify_whole(certres.Problem.from_dict({"potential": potential, "region": _REGION}))


def _formulas(count: int) -> int:
    pieces = [
        {
            "expression": f"-{5 + 7 * k % 11}*cos(x)",
            "support": [str(Fraction(2 * end, count) - 1) for end in (k, k + 1)],
        }
        for k in range(count)
    ]
    return certify_whole(certres.Problem.from_dict({"potential": {"pieces": pieces}, "region": _REGION}))


def _write_table(folder: Path, rows: int) -> Path:
    """The Gaussian well, sampled."""
    x = np.linspace(*potentials.GAUSSIAN_SUPPORT, rows)
    np.savetxt(folder / f"{rows}.csv", np.column_stack([x, potentials.gaussian_well(x)]), "%.12g", ",")
    path = folder / f"{rows}.toml"
    potential = f'[potential]\ntable = "{rows}.csv"\ninterpolation = "spline"\n'
    path.write_text(f"{potential}[region]\nre = [-21, 21]\nim = [-8, 2.5]\n")
    return path


def _table(path: Path) -> int:
    return certify_whole(certres.Problem.load(path))


def rows() -> Iterator[Row]:
    yield Row("1,000 steps", measure(_steps, 1000), "100 steps", measure(_steps, 100), at_most=20)
    yield Row("200 formula pieces", measure(_formulas, 200), "20 pieces", measure(_formulas, 20), at_most=20)
    with TemporaryDirectory() as folder:
        small, large = (measure(_table, _write_table(Path(folder), size)) for size in (1000, 10_000))
    yield Row("spline of 10,000 rows", large, "1,000 rows", small, at_most=20)
    for name, reach, limit in [("square-well", 200, 20), ("gaussian-well", 210, 100)]:
        wide = certifying(name, re=(-reach, reach))
        yield Row(f"{name}, Re z to ±{reach}", wide, f"to ±{reach // 10}", certifying(name), at_most=limit)
    precise = certifying("gaussian-well", digits=150)
    yield Row("gaussian-well, 150 digits", precise, "15 digits", certifying("gaussian-well"), at_most=100)
