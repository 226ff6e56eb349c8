"""A job's deadline, stop flag and progress report."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from numbers import Real

from certres.errors import InputError
from certres.work.workers import Workers

Progress = Callable[[float, str], None]


class OutOfTime(Exception):
    """The time budget ran out, or the user pressed Ctrl-C. A search catches this and returns what it has proved."""


@dataclass(frozen=True)
class Job:
    """`deadline` is on the monotonic clock."""

    deadline: float
    stop: threading.Event
    progress: Progress | None
    workers: Workers


current: ContextVar[Job | None] = ContextVar("certres_job", default=None)


@contextmanager
def entered(setting: Job) -> Iterator[None]:
    token = current.set(setting)
    try:
        yield
    finally:
        current.reset(token)


@contextmanager
def job(
    seconds: float | None = None,
    progress: Progress | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
) -> Iterator[None]:
    """Run the block with a time budget, on `jobs` local processes (by default, where they pay) or on an executor.

    The first Ctrl-C ends the budget and the second aborts. A nested job never outlasts the outer one, and inherits
    what it does not set.
    """
    if seconds is not None and not (isinstance(seconds, Real) and seconds >= 0):
        raise InputError(f"the time budget must be a number of seconds, 0 or more, not {seconds!r}")
    deadline = math.inf if seconds is None else time.monotonic() + seconds
    outer = current.get()
    with ExitStack() as stack:
        if outer is None:
            stop = stack.enter_context(_stopped_by_ctrl_c())
            outer = Job(deadline, stop, progress, stack.enter_context(Workers(jobs, executor)))
        elif jobs is not None or executor is not None:
            outer = replace(outer, workers=stack.enter_context(Workers(jobs, executor)))
        with entered(replace(outer, deadline=min(deadline, outer.deadline), progress=progress or outer.progress)):
            yield


@contextmanager
def _stopped_by_ctrl_c() -> Iterator[threading.Event]:
    stop = threading.Event()
    # A program that handles or ignores the signal itself keeps its way.
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield stop
        return

    def on_first_press(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        stop.set()

    signal.signal(signal.SIGINT, on_first_press)
    try:
        yield stop
    except OutOfTime:
        if stop.is_set():
            raise KeyboardInterrupt from None
        raise
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def interrupted() -> bool:
    """Whether Ctrl-C was pressed during this job."""
    setting = current.get()
    return setting is not None and setting.stop.is_set()


def seconds_left() -> float:
    setting = current.get()
    if setting is None:
        return math.inf
    return 0 if setting.stop.is_set() else setting.deadline - time.monotonic()


def check() -> None:
    """Raise OutOfTime if the job must stop. Long loops call this many times a second."""
    if seconds_left() <= 0:
        raise OutOfTime


def report(fraction: float, label: str) -> None:
    """Say what fraction of the job is done."""
    setting = current.get()
    if setting is not None and setting.progress is not None:
        setting.progress(fraction, label)
