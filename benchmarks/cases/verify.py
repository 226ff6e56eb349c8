"""Loading and verifying a certificate, against making and saving it, for every problem in benchmarks/problems."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import certres
from benchmarks.frame import Row, measure
from benchmarks.subjects import PROBLEMS


def _make(problem: Path, certificate: Path) -> None:
    certres.certify(problem, jobs=1).save(certificate)


def _verify(certificate: Path) -> None:
    if not certres.verify(certificate, jobs=1):
        raise RuntimeError(f"{certificate.name} was rejected")


def rows() -> Iterator[Row]:
    with TemporaryDirectory() as folder:
        for problem in sorted(PROBLEMS.glob("*.toml")):
            certificate = Path(folder) / f"{problem.stem}.json"
            made = measure(_make, problem, certificate)
            yield Row(problem.stem, measure(_verify, certificate), "making it", made, at_most=1)
