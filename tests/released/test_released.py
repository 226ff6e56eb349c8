"""What version 1.0.0 made keeps working. Only the public interface may appear here."""

import json
import shutil
import sys
from fractions import Fraction
from pathlib import Path
from zipfile import ZipFile

import pytest

import certres
from tests.released import program

HERE = Path(__file__).parent
AS_READ = json.loads((HERE / "problems" / "as-read.json").read_bytes())


@pytest.mark.parametrize("part", program.PARTS)
def test_the_program_runs(part, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [])
    part()


def holds(data, old):
    """Whether nothing of the old data is lost or changed. Keys may be added."""
    if isinstance(old, dict):
        return all(key in data and holds(data[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(data) == len(old) and all(map(holds, data, old))
    return data == old


@pytest.mark.parametrize("name", AS_READ)
def test_a_problem_file_means_the_same(name):
    problem = certres.Problem.load(HERE / "problems" / name)
    assert holds(problem.to_dict(), AS_READ[name])
    assert problem == certres.Problem.from_dict(AS_READ[name])


@pytest.mark.parametrize("path", sorted((HERE / "certificates").glob("*.json")), ids=lambda path: path.stem)
def test_a_certificate_opens_whole_and_verifies(path, tmp_path):
    saved, certificate = json.loads(path.read_bytes()), certres.Certificate.load(path)
    assert certificate.complete == saved["complete"] != path.stem.startswith("incomplete")
    assert [(pole.disc.re, pole.disc.im, pole.disc.radius) for pole in certificate.poles] == [
        tuple(Fraction(pole[key]) for key in ("re", "im", "radius")) for pole in saved["poles"]
    ]
    claims = {key: value for key, value in saved.items() if key not in ("version", "evidence")}
    assert holds(certificate.to_dict(), claims)
    again = certificate.to_dict()
    assert (again["version"], again["evidence"], again.keys()) == (1, saved["evidence"], saved.keys())
    assert certres.verify(path, jobs=1).outcome == "verified"
    certificate.save(tmp_path / "again.json")
    assert certres.verify(tmp_path / "again.json", jobs=1).outcome == "verified"


@pytest.mark.parametrize("path", sorted((HERE / "ambiguous").glob("*.json")), ids=lambda path: path.stem)
def test_a_certificate_means_what_the_release_read(path):
    certificate = certres.Certificate.load(path)
    assert certificate.poles and certres.verify(certificate, jobs=1).outcome == "verified"
    assert certres.verify(certres.Certificate.from_dict(certificate.to_dict()), jobs=1).outcome == "verified"


def test_a_sweep_with_2j_beside_a_parameter_j_resumes(tmp_path):
    folder = shutil.copytree(HERE / "ambiguous" / "sweep", tmp_path / "sweep")
    given = {"support": (-1, 1), "parameters": {"j": 0.1}, "re": (-0.4, 0.4), "im": (2.1, 2.99), "digits": 6}
    with pytest.raises(certres.InputError, match="or 2i for the imaginary"):
        certres.Problem("-10+2j*j", **given)
    result = certres.sweep(certres.Problem("-10+2i*j", **given), "j", ["0.1", "0.101"], folder, jobs=1)
    assert result.complete and result.to_dict()["reused"] == 2 and result.proved_links == 2


def swept(folder, values):
    well = certres.Problem.load(HERE / "problems" / "well-depth.toml").replace(re=(-0.4, 3.4), im=(-1.4, 3))
    return certres.sweep(well, "depth", values, folder, jobs=1)


@pytest.mark.parametrize("more", [[], ["10.03"]])
def test_a_sweep_opens_and_resumes_without_repeating_work(tmp_path, more):
    folder = shutil.copytree(HERE / "sweep", tmp_path / "sweep")
    before = {path: path.stat().st_ino for path in [*folder.glob("*.json"), *folder.glob("links/*")]}
    result = swept(folder, ["10", "10.01", "10.02", *more])
    assert result.complete and result.to_dict()["reused"] == 3 and len(before) == 5
    assert before == {path: path.stat().st_ino for path in before}
    poles = len(result.certificate(0).poles)
    assert (result.proved_links, result.drawn_links) == (poles * (2 + len(more)), 0) and poles > 1
    assert all(certres.verify(result.certificate(index), jobs=1) for index in range(len(result.values)))


def test_the_links_of_a_sweep_verify():
    with ZipFile(HERE / "sweep" / "links" / "00000.zip") as archive:
        documents = [json.loads(archive.read(name)) for name in archive.namelist() if "/" in name]
    assert documents and all(certres.verify(certres.Certificate.from_dict(data), jobs=1) for data in documents)
