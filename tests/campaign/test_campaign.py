"""A few problems of the campaign, and faults planted in the kernel that it must catch."""

import json
import subprocess
import sys
from decimal import Decimal, localcontext
from pathlib import Path

import pytest

import certres
from campaign import trial
from campaign.__main__ import main
from campaign.aiming import aimed
from campaign.claims import false_claims
from campaign.drawing import Dice, draw

ROOT = Path(__file__).parents[2]
# Each fault, and the feature of the problems on which it can show.
PLANTED = {
    "a dropped remainder": (
        "expression",
        """
from certres.kernel.coefficients import segments
expand = segments.expand
segments.expand = lambda *given: (expand(*given)[0][:6], arb(0))
""",
    ),
    "a dropped slack": (
        "uncertain",
        "from certres.kernel.ode import perturbation; perturbation.slack = lambda *given: arb(0)",
    ),
    "a wrong sign": (
        "wall",
        """
from certres.kernel.ends.wall import Wall
slope = Wall.inward_slope
Wall.inward_slope = lambda wall: None if wall.h is None else -slope(wall)
""",
    ),
    "a skipped disc": (
        "steps",
        """
from certres.kernel.determinant import completeness
class Forgetful(completeness.Findings):
    def __setattr__(self, name, value):
        super().__setattr__(name, value[1:] if name == "enclosures" else value)
completeness.Findings = Forgetful
""",
    ),
}
HUNT = """
from flint import arb
{fault}
from campaign import drawing, trial
seeds = [seed for seed in range(150) if {feature!r} in drawing.draw(drawing.Dice(seed)).features]
print(next(one.detail for one in map(trial.run, seeds) if one.outcome == "false claim"))
"""


def test_a_short_campaign_passes_and_resumes(tmp_path, capsys):
    options, log = ["--first", "14", "--jobs", "1", "--folder", str(tmp_path)], tmp_path / "trials.jsonl"
    assert main([*options, "--count", "4"]) == 0
    begun = log.read_text()
    log.write_text(begun + '{"seed": 18, "feat')
    assert main([*options, "--count", "16"]) == 0
    assert log.read_text().startswith(begun)
    assert [json.loads(line)["seed"] for line in log.read_text().splitlines()] == list(range(14, 30))
    assert "16 problems" in capsys.readouterr().out
    assert main([*options, "--count", "17", "--time-budget", "0"]) == 3


@pytest.mark.parametrize("name", PLANTED)
def test_a_fault_in_the_kernel_is_caught_by_the_independent_values(name):
    """In a process of its own, since the kernel remembers results."""
    feature, fault = PLANTED[name]
    script = HUNT.format(fault=fault, feature=feature)
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, timeout=600)
    assert "lacks its poles" in done.stdout or "not listed" in done.stdout, done.stderr


def test_a_wrong_count_of_a_box_is_caught():
    case = draw(Dice(16))
    data = certres.certify(certres.Problem.from_dict(case.document()), jobs=1).to_dict()
    assert not list(false_claims(case, data))
    data["boxes"][0]["count"] = data["boxes"][0].get("count", 0) + 1
    assert "the box" in next(false_claims(case, data))


@pytest.mark.parametrize(
    "kind",
    [
        "Gaussian tail",
        "power tail",
        "steep core",
        "steep growth",
        "graded",
        "channels with tails",
        "method resolvent",
        "no symmetry in 2D",
    ],
)
def test_the_independent_values_of_a_rare_kind_tell_a_disc_from_its_neighbour(kind):
    seeds = (seed for seed in range(5000) if kind in draw(Dice(seed)).features)
    for case in (aimed(Dice(seed)) for seed in seeds):
        data = certres.certify(certres.Problem.from_dict(case.document()), jobs=1).to_dict()
        if data["poles"]:
            break
    assert not list(false_claims(case, data))
    pole = data["poles"][0]
    with localcontext(prec=200):
        pole["re"] = str(Decimal(pole["re"]) + 3 * Decimal(pole["radius"]))
    assert "the disc" in next(false_claims(case, data))


def test_a_crash_is_counted_and_shrunk_to_a_problem_file(tmp_path, monkeypatch, capsys):
    def judge(case, _):
        if "spikes" in case.features:
            raise ZeroDivisionError
        return "complete", ""

    monkeypatch.setattr(trial, "_judge", judge)
    assert main(["--count", "20", "--jobs", "1", "--shrink", "1", "--folder", str(tmp_path)]) == 1
    assert "ZeroDivisionError" in capsys.readouterr().out
    [file] = tmp_path.glob("*.toml")
    potential = certres.Problem.load(file).to_dict()["potential"]
    assert potential["values"] == ["(1)"] and len(potential["spikes"]) == 1


@pytest.mark.parametrize("seed", [4881, 603])
def test_a_count_is_right_deep_below_a_harmonic_wall_and_beside_a_threshold(seed):
    assert trial.run(seed).outcome == "complete"
