"""Run independent tasks, here or on workers, with the same results either way."""

import math
import time
from collections import OrderedDict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from dataclasses import replace
from typing import TypeVar

from certres.work import setting
from certres.work.errand import errand, run_errand
from certres.work.setting import Job, OutOfTime

Task = TypeVar("Task")
Result = TypeVar("Result")

_POLL_SECONDS = 0.1
_WARM_UP_SECONDS = 1.0  # What a first task may spend on imports and caches.
_GRACE_SECONDS = 5.0  # The wait for partial results from workers that cannot be told to stop.


def run_tasks(
    function: Callable[[Task], Result], tasks: Sequence[Task], label: str, *, in_order: bool = True
) -> Iterator[Result]:
    """Yield function(task) for each task. The function is at module level; tasks and results hold no balls.

    Once time is up no task starts. What the running ones return is still yielded, and then OutOfTime is raised if any
    result is missing. In order, the results end at the first missing one.
    """
    job = setting.current.get()
    if job is None:
        yield from map(function, tasks)
        return
    left = OrderedDict.fromkeys(range(len(tasks)))
    ran, first, later = 0, 0.0, 0.0
    while left:
        setting.check()
        seconds_each = later / (ran - 1) if ran > 1 else first - _WARM_UP_SECONDS
        executor = job.workers.executor_for(len(left), seconds_each)
        if executor is not None:
            try:
                yield from _on_workers(job, executor, function, tasks, left, label, in_order)
            except BrokenExecutor:
                # A local worker died, most likely for want of memory.
                if job.workers.pool is None:
                    raise
                job.workers.go_serial()
            continue
        index, start = next(iter(left)), time.monotonic()
        result = _here(job, function, tasks[index], len(tasks) - len(left), len(tasks), label)
        seconds = time.monotonic() - start
        ran, first, later = (ran + 1, first, later + seconds) if ran else (1, seconds, 0.0)
        del left[index]
        yield result


def _here(job: Job, function: Callable[[Task], Result], task: Task, done: int, count: int, label: str) -> Result:
    outer = job.progress
    if outer is None:
        return function(task)
    outer(done / count, label)
    with setting.entered(replace(job, progress=lambda fraction, _: outer((done + fraction) / count, label))):
        return function(task)


def _on_workers(
    job: Job,
    executor: Executor,
    function: Callable[[Task], Result],
    tasks: Sequence[Task],
    left: OrderedDict[int, None],
    label: str,
    in_order: bool,
) -> Iterator[Result]:
    """Each index is taken out of `left` as its result is yielded."""
    unsent = iter(list(left))
    sent: dict[Future[Result], int] = {}
    give_up = math.inf
    try:
        while left:
            setting.report(1 - len(left) / len(tasks), label)
            if setting.seconds_left() > 0:
                while len(sent) < job.workers.window and (index := next(unsent, None)) is not None:
                    sent[executor.submit(run_errand, errand(function, tasks[index]))] = index
            elif job.workers.pool is None:
                give_up = min(give_up, time.monotonic() + _GRACE_SECONDS)
            elif job.stop.is_set():
                job.workers.pool.stop_tasks()
            awaited = list(sent)[:1] if in_order else list(sent)
            finished = wait(awaited, _POLL_SECONDS, FIRST_COMPLETED).done
            if not sent or (not finished and time.monotonic() > give_up):
                raise OutOfTime
            for future in sorted(finished, key=sent.__getitem__):
                index = sent.pop(future)
                if in_order or not isinstance(future.exception(), OutOfTime):
                    result = future.result()
                    del left[index]
                    yield result
    finally:
        # The local pool's few queued tasks are left to run out: loky cannot be shut down over cancelled ones.
        if job.workers.executor is not None:
            for future in sent:
                future.cancel()
