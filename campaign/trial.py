"""One problem, from its file to a verdict; and the plainest problem that fails as it does."""

import json
import tempfile
import time
import traceback
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

import certres
from campaign.aiming import aimed
from campaign.claims import Unjudged, false_claims
from campaign.drawing import Dice
from campaign.model import Case
from certres import work
from proofs import recheck

FAILURES = ("false claim", "crash", "not verified", "refused")
OUTCOMES = ("complete", "incomplete", "unjudged", *FAILURES)
_EVEN_RECHECK_PERIOD = 5  # in even dimensions the second checker costs ten times as much as all the rest
_SECONDS_A_PROBLEM = 180  # on the clock, so it leaves room for a busy machine


@dataclass
class Trial:
    """A problem is not `ordinary` if its region holds a branch point, where a box may stay undecided."""

    seed: int
    features: list[str]
    outcome: str = "complete"
    detail: str = ""
    poles: int = 0
    undecided: float = 0  # as a share of the region
    is_ordinary: bool = True
    is_rechecked: bool = False  # in the second checker's scope, and accepted
    seconds: dict[str, float] = field(default_factory=dict)


def problem_file(case: Case) -> str:
    def typed(value: Any) -> str:
        if isinstance(value, dict):
            return "{" + ", ".join(f"{key} = {typed(one)}" for key, one in value.items()) + "}"
        return f"[{', '.join(map(typed, value))}]" if isinstance(value, list) else json.dumps(value)

    lines = ["# Certify it with --bound-states."] * case.bound_states
    return "\n".join(lines + [f"{key} = {typed(value)}" for key, value in case.document().items()]) + "\n"


def run(seed: int, plain: frozenset[str] = frozenset()) -> Trial:
    start, case = time.process_time(), aimed(Dice(seed, plain))
    trial = Trial(seed, sorted(case.features), seconds={"drawing": round(time.process_time() - start, 3)})
    try:
        trial.outcome, trial.detail = _judge(case, trial)
    except work.OutOfTime:
        raise
    except certres.InputError as error:
        trial.outcome, trial.detail = "refused", str(error)
    except Unjudged as error:
        trial.outcome, trial.detail = "unjudged", str(error)
    except Exception:
        trial.outcome, trial.detail = "crash", traceback.format_exc(limit=-4)
    work.check()  # What Ctrl-C cut short is no result.
    return trial


def shrunk(failure: Trial) -> Case:
    """Make one choice after another plain, and keep each change with which the problem still fails."""
    plain: frozenset[str] = frozenset()
    tried: set[str] = set()
    while True:
        dice = Dice(failure.seed, plain)
        case = aimed(dice)
        if (name := next((name for name in dice.names if name not in tried), None)) is None:
            return case
        tried.add(name)
        if run(failure.seed, plain | {name}).outcome == failure.outcome:
            plain |= {name}


def _judge(case: Case, trial: Trial) -> tuple[str, str]:
    clock = time.process_time()

    def lap(name: str) -> None:
        nonlocal clock
        trial.seconds[name], clock = round(time.process_time() - clock, 3), time.process_time()

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.toml")
        path.write_text(problem_file(case), encoding="utf-8")
        saved = certres.certify(path, bound_states=case.bound_states, time_budget=_SECONDS_A_PROBLEM, jobs=1).to_json()
    lap("certify")
    data = json.loads(saved)
    undecided = [box for box in data["boxes"] if box["status"] == "undecided"]
    trial.poles = len(data["poles"])
    trial.undecided = float(sum(map(_area, undecided)) / sum(map(_area, data["boxes"])))
    trial.is_ordinary = not any(_holds_branch_point(case, data["variable"], box) for box in data["boxes"])
    verdict = certres.verify(certres.Certificate.from_dict(data), jobs=1)
    lap("verify")
    fault = next(false_claims(case, data), None)
    lap("oracle")
    is_due = case.dimension % 2 or trial.seed % _EVEN_RECHECK_PERIOD == 0
    status, line = recheck.verdict(saved) if is_due else (None, "")
    lap("second checker")
    trial.is_rechecked = status == 0
    if fault:
        return "false claim", fault
    if not verdict:
        return "not verified", str(verdict)
    if status == 1:
        return "false claim" if line.startswith("FALSE") else "not verified", f"second checker: {line}"
    if case.bound_states and "bound_states" not in data:
        return "incomplete", "no claim of all bound states"
    return ("complete", "") if data["complete"] else ("incomplete", ", ".join(sorted({b["reason"] for b in undecided})))


def _area(box: dict[str, Any]) -> Fraction:
    left, right, low, high = map(Fraction, box["re"] + box["im"])
    return (right - left) * (high - low)


def _holds_branch_point(case: Case, variable: str, box: dict[str, Any]) -> bool:
    left, right, low, high = map(Fraction, box["re"] + box["im"])
    points = case.limits if variable == "energy" else [0] * (case.dimension % 2 == 0)
    return low <= 0 <= high and any(left <= point <= right for point in points)
