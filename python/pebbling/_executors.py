"""Giving the library's tasks to a `concurrent.futures` executor.

The library keeps the best so far and every task's job, and does a job itself if no answer comes. So a task
that fails or is not sent needs no retry.
"""

import contextlib
import functools
import os
import threading
import uuid
from collections import Counter
from concurrent.futures import Executor, Future, wait
from typing import Any

from . import _native
from ._bridge import InputError, Limits, Reply, call, warn

# A turn has up to two tasks for each worker. An executor that is a further turn behind gets no more for now.
MOST_TASKS_PER_WORKER = 4
# Dask logs an error if a task is cancelled just as it ends, so short ones are left to end.
SECONDS_BEFORE_CANCELLING = 0.25
# A task's last line is its subject, such as a graph. One that is longer than this goes to each worker only once.
SHORT_SUBJECT = 1 << 14
# A circuit has a graph for each of six foldings.
SUBJECTS_KEPT = 8
# What a worker answers if it has not been sent the subject.
UNKNOWN_SUBJECT = ""

_subjects: dict[str, str] = {}
_subjects_lock = threading.Lock()


def work(task: str) -> str:
    """What a worker runs. The task brings its own limits. A long subject is `#KEY`, and the first time `#KEY TEXT`."""
    job, _, subject = task.rpartition("\n")
    if subject.startswith("#"):
        key, _, subject = subject.partition(" ")
        with _subjects_lock:
            subject = _subjects.pop(key, subject)
            if not subject:
                return UNKNOWN_SUBJECT
            _subjects[key] = subject
            if len(_subjects) > SUBJECTS_KEPT:
                del _subjects[next(iter(_subjects))]
    return call("work", Limits(seconds=None, threads=1), task=f"{job}\n{subject}").text


def _is_closed(executor: Any) -> bool:
    """Other executors refuse tasks once they are shut down. Dask's takes them, and never answers."""
    return getattr(getattr(executor, "_client", None), "status", None) in ("closing", "closed")


def _count_workers(executor: Any) -> int:
    """`Executor` has no public size, so this asks the standard library's pools and Dask in their own ways."""
    if hasattr(executor, "_max_workers"):
        return int(executor._max_workers)
    threads = 0
    # Only Dask has a client, and one that is closed or cut off cannot say.
    with contextlib.suppress(Exception):
        threads = sum(executor._client.nthreads().values())
    return threads or os.cpu_count() or 1


class _Dispatcher:
    def __init__(self, executor: Executor, workers: int) -> None:
        self.executor = executor
        self.workers = workers
        self.pending: list[Future[str]] = []
        self.failures: list[BaseException] = []
        self.keys: dict[str, str] = {}
        self.uses: Counter[str] = Counter()
        self.is_open = True

    def submit(self, text: str, task: _native.Task) -> None:
        for future in [future for future in self.pending if future.done()]:
            self.pending.remove(future)
        if len(self.pending) >= MOST_TASKS_PER_WORKER * self.workers:
            return
        job, _, subject = text.rpartition("\n")
        if len(subject) <= SHORT_SUBJECT:
            self.send(task, text)
            return
        key = self.keys.setdefault(subject, f"#{uuid.uuid4().hex}")
        self.uses[key] += 1
        whole = f"{job}\n{key} {subject}"
        # The first tasks are likely to reach one worker each.
        if self.uses[key] <= self.workers:
            self.send(task, whole)
        else:
            self.send(task, f"{job}\n{key}", whole)

    def send(self, task: _native.Task, text: str, whole: str | None = None) -> None:
        """`whole` is sent next if the worker lacks the subject."""
        if _is_closed(self.executor):
            self.failures.append(RuntimeError("the Dask client is closed"))
            return
        try:
            future = self.executor.submit(work, text)
        except Exception as error:
            self.failures.append(error)
            return
        self.pending.append(future)
        future.add_done_callback(functools.partial(self.receive, task, whole))

    def receive(self, task: _native.Task, whole: str | None, future: Future[str]) -> None:
        if future.cancelled():
            return
        error = future.exception()
        if error is not None:
            self.failures.append(error)
        elif future.result() != UNKNOWN_SUBJECT:
            task.answer(future.result())
        elif whole is not None and self.is_open:
            self.send(task, whole)

    def close(self) -> None:
        self.is_open = False
        # Cancelling through a closed client only logs an error.
        if not _is_closed(self.executor):
            for future in wait(list(self.pending), SECONDS_BEFORE_CANCELLING).not_done:
                future.cancel()
        if self.failures:
            count, first = len(self.failures), self.failures[0]
            warn(f"{count} of the executor's tasks failed, and were left to this process: {first!r}")


def spread(
    command: str, limits: Limits, started: float, executor: Executor | None, workers: int | None, **request: Any
) -> Reply:
    """As `call`, with the executor's help if there is one."""
    if executor is None:
        if workers is not None:
            raise InputError("workers: give an executor too; `Limits(threads=...)` sets this process's threads")
        return call(command, limits, None, started, **request)
    if not isinstance(executor, Executor):
        kind = type(executor).__name__
        raise InputError(f"executor: expected a concurrent.futures.Executor, found a {kind}; Dask has get_executor()")
    if workers is None:
        workers = _count_workers(executor)
    dispatcher = _Dispatcher(executor, workers)
    try:
        return call(command, limits, dispatcher.submit, started, workers=workers, **request)
    finally:
        dispatcher.close()
