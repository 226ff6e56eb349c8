"""The setting of a running job: its deadline, its progress report and where its tasks run."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")


class OutOfTime(Exception):
    """The time budget ran out, or the user pressed Ctrl-C. A search catches this and returns what it has proved."""


@dataclass
class _Job:
    deadline: float
    progress: Callable[[float, str], None] | None


_current: ContextVar[_Job | None] = ContextVar("certres_job", default=None)


@contextmanager
def job(seconds: float | None = None, progress: Callable[[float, str], None] | None = None) -> Iterator[None]:
    token = _current.set(_Job(math.inf if seconds is None else time.monotonic() + seconds, progress))
    try:
        yield
    finally:
        _current.reset(token)


def seconds_left() -> float:
    current = _current.get()
    return math.inf if current is None else current.deadline - time.monotonic()


def check() -> None:
    """Raise OutOfTime if the job must stop. Long loops call this many times a second."""
    if seconds_left() <= 0:
        raise OutOfTime


def report(fraction: float, label: str) -> None:
    """Say what fraction of the job is done."""
    current = _current.get()
    if current is not None and current.progress is not None:
        current.progress(fraction, label)


def run_tasks(function: Callable[[Task], Result], tasks: Sequence[Task], label: str) -> Iterator[Result]:
    """Yield function(task) in order. The function is at module level; tasks and results hold no balls."""
    for done, task in enumerate(tasks):
        check()
        report(done / len(tasks), label)
        yield function(task)
