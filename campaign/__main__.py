"""Run a campaign, or go on with one. The exit status is 1 if a problem failed, and 3 if the run was cut short."""

import argparse
import json
import sys
from collections import Counter
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from campaign.aiming import aimed
from campaign.drawing import Dice
from campaign.trial import FAILURES, OUTCOMES, Trial, problem_file, run, shrunk
from certres import InputError, work
from certres.output.atomic import write_text
from certres.output.progress import progress_bar

_SLOW_SECONDS = 5
_LISTED = 10


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m campaign", description=__doc__)
    parser.add_argument("--count", type=int, default=20_000, help="the number of problems")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--folder", type=Path, default=Path("out/campaign"), help="for the results and failures")
    parser.add_argument("--jobs", type=int, help="local processes (default: all cores)")
    parser.add_argument("--scheduler", help="the address of a dask scheduler whose workers have this checkout")
    parser.add_argument("--time-budget", type=float, help="seconds after which to stop")
    parser.add_argument("--shrink", type=int, default=3, help="how many failures to shrink")
    parser.add_argument("--show", type=int, metavar="SEED", help="print that problem's file, and run nothing")
    options = parser.parse_args(arguments)
    if options.show is not None:
        print(problem_file(aimed(Dice(options.show))), end="")
        return 0
    seeds, log = range(options.first, options.first + options.count), options.folder / "trials.jsonl"
    options.folder.mkdir(parents=True, exist_ok=True)
    done = _resumed(log)
    try:
        with (
            work.cluster(options.scheduler) as executor,
            progress_bar(sys.stderr.isatty()) as bar,
            work.job(options.time_budget, bar, options.jobs, executor),
            log.open("a", encoding="utf-8") as file,
            suppress(work.OutOfTime),
        ):
            for trial in work.run_tasks(run, [seed for seed in seeds if seed not in done], "problems", in_order=False):
                done[trial.seed] = trial
                print(json.dumps(asdict(trial)), file=file, flush=True)
            for failure in [done[seed] for seed in seeds if done[seed].outcome in FAILURES][: options.shrink]:
                if not (path := options.folder / f"{failure.seed}.toml").exists():
                    write_text(path, problem_file(shrunk(failure)))
    except InputError as error:
        parser.error(str(error))
    trials = [done[seed] for seed in seeds if seed in done]
    print(summary(trials))
    return 1 if any(trial.outcome in FAILURES for trial in trials) else 3 if len(trials) < len(seeds) else 0


def _resumed(log: Path) -> dict[int, Trial]:
    """A last line that a killed run left unfinished is dropped."""
    lines = log.read_text(encoding="utf-8").split("\n")[:-1] if log.exists() else []
    write_text(log, "".join(f"{line}\n" for line in lines))
    return {trial.seed: trial for trial in (Trial(**json.loads(line)) for line in lines)}


def summary(trials: list[Trial]) -> str:
    outcomes, ordinary = Counter(trial.outcome for trial in trials), [trial for trial in trials if trial.is_ordinary]
    slow = [trial for trial in trials if trial.seconds.get("certify", 0) > _SLOW_SECONDS]
    seconds = sum((Counter(trial.seconds) for trial in trials), Counter())
    features = Counter(feature for trial in trials for feature in trial.features)
    lines = [
        f"{len(trials)} problems with {sum(trial.poles for trial in trials)} poles",
        f"with a pole: {sum(trial.poles > 0 for trial in trials)}",
        ", ".join(f"{outcome}: {outcomes[outcome]}" for outcome in OUTCOMES),
        f"ordinary: {len(ordinary)}, of which complete: {sum(trial.outcome == 'complete' for trial in ordinary)}",
        f"accepted by the second checker too: {sum(trial.is_rechecked for trial in trials)}",
        f"largest undecided share of a region: {max((trial.undecided for trial in trials), default=0):.2g}",
        f"over {_SLOW_SECONDS} CPU seconds to certify: {len(slow)} {[trial.seed for trial in slow[:_LISTED]]}",
        "CPU seconds: " + ", ".join(f"{name} {total:.0f}" for name, total in seconds.items()),
        "kinds: " + ", ".join(f"{name} {count}" for name, count in features.most_common()),
    ]
    for outcome in OUTCOMES[1:]:
        found = [
            trial for trial in trials if trial.outcome == outcome and (trial.is_ordinary or outcome != "incomplete")
        ]
        lines += [f"seed {trial.seed}, {outcome}: {trial.detail}" for trial in found[:_LISTED]]
    return "\n".join(lines)


if __name__ == "__main__":
    sys.exit(main())
