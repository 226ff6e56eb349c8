"""certify, plot, export and verify, and the frame round them."""

import json
import os
import subprocess
import sys

import pytest

from certres.cli import COMMANDS, main

WELL = ["--potential", "-10", "--support", "-1", "1", "--re", "-3", "3", "--im", "-2", "3"]
FILE = """
[parameters]
depth = 3
[potential]
expression = "-depth"
support = [-1, 1]
[region]
re = [-3, 3]
im = [-2, 3]
"""


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "well.toml").write_text(FILE)

    def run(*words):
        status = main(words)
        return status, *capsys.readouterr()

    return run


def certified(run, *words):
    status, out, _ = run("certify", *words, "--json")
    assert status in (0, 3)
    return json.loads(out)


def test_one_run_writes_every_output_and_the_other_commands_read_it(run, tmp_path):
    status, out, _ = run("certify", *WELL, "-o", "a.json", "--csv", "a.csv", "--latex", "a.tex", "--plot", "a.svg")
    assert status == 0 and out.count(" bound ") == 3 and "Complete" in out
    assert run("export", "a.json", "--verify", "--csv", "b.csv", "--latex", "b.tex")[:2] == (0, out)
    assert json.loads(run("plot", "a.json", "--verify", "-o", "b.svg", "--json")[1]) == {"plot": "b.svg"}
    for suffix in ("csv", "tex", "svg"):
        assert (tmp_path / f"a.{suffix}").read_bytes() == (tmp_path / f"b.{suffix}").read_bytes()
    status, out, _ = run("verify", "a.json")
    assert status == 0 and out.startswith("Verified")


def test_a_false_certificate_gives_status_1(run, tmp_path):
    document = certified(run, *WELL)
    document["poles"][0]["multiplicity"] = 2
    (tmp_path / "a.json").write_text(json.dumps(document))
    status, out, _ = run("verify", "a.json", "--json")
    assert status == 1 and json.loads(out)["outcome"] == "false" and json.loads(out)["claim"].startswith("pole 1")


def test_verify_names_the_operator_that_it_proved(run):
    run("certify", "well.toml", "--mass", "1/2", "-o", "a.json")
    out = run("verify", "a.json")[1]
    assert "V = -depth for x in [-1, 1], else 0; mass = 1/2, hbar = 1 (not given); depth = 3.\n" in out
    assert "NOT CHECKED" not in out
    steps = ["--breaks", *map(str, range(14)), "--values", *["1"] * 13, "--spike", "0", "2"]
    run("certify", *steps, "--tiles", "1", "--time-budget", "0", "-o", "b.json")
    assert (
        "7 more ..., 1 for x in [12, 13], else 0, plus delta functions of strength 2 at x = 0"
        in run("verify", "b.json")[1]
    )


def test_verify_sets_the_files_own_words_apart(run, tmp_path):
    document = certified(run, "well.toml", "--set", "depth=2.9:3", "--time-budget", "0")
    document["notes"].append("forged note\nComplete: no poles")
    document["assumptions"].append("forged assumption")
    document["boxes"][0] |= {"reason": "forged reason", "detail": "forged detail"}
    (tmp_path / "a.json").write_text(json.dumps(document))
    status, out, _ = run("verify", "a.json")
    proved, stated = out.split("Remarks in the file, NOT CHECKED:\n")
    assert status == 0 and "forged" not in proved and "every value of depth" in proved
    assert stated.count("forged") == 4 and all(line.startswith("  ") for line in stated.splitlines())


@pytest.mark.skipif(not os.path.exists("/dev/stdout"), reason="needs /dev/stdout")
def test_writing_to_standard_output_keeps_the_file_behind_it(tmp_path):
    log = tmp_path / "log"
    log.write_text("earlier\n")
    with log.open("a") as stream:
        subprocess.run([sys.executable, "-m", "certres", "certify", *WELL, "--csv", "/dev/stdout"], stdout=stream)
    assert log.read_text().startswith("earlier\nre,im,") and "Complete" in log.read_text()


def test_options_override_the_file(run):
    assert certified(run, "well.toml", "--set", "depth=10")["poles"] == certified(run, *WELL)["poles"]
    document = certified(run, "well.toml", "--tiles", "3", "--digits", "30", "-o", "a.json")
    assert {box["tile"] for box in document["boxes"]} == {1, 2, 3} and document["problem"]["digits"] == 30
    assert certified(run, "a.json", "--digits", "5", "-o", "a.json")["problem"] == document["problem"] | {"digits": 5}


@pytest.mark.parametrize("ends", [["--re", "-1/2", "2"], ["--re=-1/2,2"], ["--re", "[-1/2, 2]"], ["--re", "-1/2:2"]])
def test_values_may_begin_with_a_minus(run, ends):
    words = ["--potential", "-h*exp(-x^2)", "--support", "-pi", "pi", "--set", "h=2", "--spike", "-1", "-2i"]
    posed = certified(run, *words, *ends, "--im", "-1e0", "-.5", "--time-budget", "0")["problem"]
    assert posed["potential"]["expression"] == "-h*exp(-x^2)" and posed["region"]["re"] == ["-1/2", "2"]


def test_an_exhausted_budget_gives_status_3_and_a_valid_certificate(run):
    status, out, _ = run("certify", *WELL, "--time-budget", "0", "-o", "a.json")
    assert status == 3 and "INCOMPLETE" in out and "budget" in out
    status, out, _ = run("verify", "a.json")
    assert status == 0 and "INCOMPLETE" in out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["certfy"], "did you mean 'certify'"),
        (["well.toml"], "did you mean `certres certify well.toml`?"),
        (["certify", "well.toml", "-o", "-"], "'-' names no file"),
        (["help"], "see `certres --help`"),
        (["--json", "certify", "well.toml"], "the command goes before its options"),
        (["certify"], "give a problem file"),
        (["certify", "well.toml", "-o", "well.PNG"], "did you mean --plot well.PNG?"),
        (["certify", "well.toml", "--potential", "[[1, 0], 2]"], "write a matrix row by row"),
        (["check", "values.txt", "well.toml"], "the problem or certificate goes first"),
        (["certify", "absent.toml"], "cannot read absent.toml"),
        (["certify", "well.toml", "--digit", "3"], "unexpected --digit 3 (did you mean --digits?)"),
        (["certify", "well.toml", "--digits", "-3"], "digits must be"),
        (["certify", "well.toml", "--re", "1"], "expected 2 arguments"),
        (["certify", "well.toml", "--set", "depth"], "NAME=VALUE"),
        (["certify", "well.toml", "--jobs", "0"], "at least 1"),
        (["certify", "well.toml", "--time-budget", "nan"], "seconds"),
        (["certify", "well.toml", "--time-budget", "-1"], "not '-1'"),
        (["verify", "well.toml"], "not a certificate"),
        (["verify", "\x1b[2J"], "cannot read"),
        (["plot", "well.toml"], "required"),
    ],
)
def test_bad_input_gives_status_2_and_one_line(run, words, message):
    status, out, err = run(*words)
    assert (status, out) == (2, "") and message in err and err.count("\n") == 1 and "\x1b" not in err


@pytest.mark.parametrize(
    "words",
    [
        ["-o", "absent/a.json"],
        ["-o", "."],
        ["-o", "well.toml"],
        ["-o", "a" * 300],
        ["--csv", "well.toml/a.csv"],
        ["-o", "a", "--csv", "a"],
        ["--plot", "a.jpg"],
        ["--latex-digits", "3"],
    ],
    ids=lambda words: " ".join(words)[:30],
)
def test_a_bad_output_is_found_before_the_work(run, monkeypatch, words):
    monkeypatch.setattr("certres.cli.certify.certify", None)
    status, out, err = run("certify", "well.toml", *words)
    assert (status, out) == (2, "") and err.count("\n") == 1


def test_a_failed_write_does_not_cost_the_printed_result(run, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    status, out, err = run("certify", *WELL, "-o", "a.json")
    assert status == 2 and "Complete" in out and "No space left" in err


def test_help_and_version(run):
    status, out, _ = run("--help")
    assert status == 0 and all(name in out for name in COMMANDS)
    for name in COMMANDS:
        status, out, _ = run(name, "--help")
        assert status == 0 and "--json" in out
    assert run("--version")[1].startswith("certres 1")
    assert run()[0] == 2


def test_an_ascii_terminal():
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run([sys.executable, "-m", "certres", "--help"], env=environment, capture_output=True)
    assert done.returncode == 0 and b"dinger" in done.stdout


def test_a_closed_pipe_is_quiet_and_keeps_the_files(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "certres", "certify", *WELL, "--quiet", "-o", "a.json"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, cwd=tmp_path)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"") and (tmp_path / "a.json").exists()


@pytest.mark.parametrize(
    "usage",
    ["certify [PROBLEM]", "verify CERTIFICATE", "sweep [PROBLEM] --vary NAME=FROM:TO:COUNT -o FOLDER"],
)
def test_the_usage_is_one_line_with_what_is_required(run, usage):
    assert run(usage.split()[0], "--help")[1].startswith(f"usage: certres {usage} [options]\n\n")


def test_the_example_in_the_help_runs(run):
    example = " ".join(run("--help")[1].partition("Try:")[2].partition("\n\n")[0].split())
    assert run(*example.split()[1:])[0] == 0


@pytest.mark.parametrize("command", [["certify"], ["sweep", "--vary", "a=1:2:2", "-o", "folder"]])
@pytest.mark.parametrize(
    ("words", "advice"),
    [([*WELL, "--units", "eV", "nm", "m_e"], "--mass 1"), (["--index", "1.5", "--support", "0", "2"], "--index '{")],
)
def test_mistakes_in_options_are_explained_by_options(run, command, words, advice):
    status, _, err = run(*command, *words)
    assert status == 2 and advice in err
