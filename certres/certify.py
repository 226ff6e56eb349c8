"""The main job: choose the methods, run their searches, and assemble the certificate."""

from concurrent.futures import Executor
from os import PathLike

from certres import work
from certres.certificate import Certificate, assemble
from certres.errors import InputError
from certres.findings import Findings
from certres.geometry.shapes import Box
from certres.problem import Problem, as_problem
from certres.report.progress import progress_bar


def certify(
    problem: Problem | str | PathLike[str],
    *,
    time_budget: float | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> Certificate:
    """Mark every box of the problem's region and enclose every pole in it.

    `problem` is a Problem or the path of a problem file. After `time_budget` seconds, or on Ctrl-C, what is proved so
    far comes back with the rest undecided. Large problems use up to `jobs` processes (default: all cores, where that
    pays), or the given executor. `progress` shows a bar on standard error during long work.
    """
    problem = as_problem(problem)
    if problem.region is None:
        raise InputError("the problem has no region: give re and im, or tiles")
    with progress_bar(progress) as bar, work.job(time_budget, bar, jobs, executor):
        findings = _search(problem, problem.region.areas())
    return assemble(problem, findings)


def _search(problem: Problem, areas: list[tuple[Box, int]]) -> Findings:
    from certres.search import determinant

    return determinant.search(problem, areas)
