"""Giving the library's tasks to a `concurrent.futures` executor.

The library keeps the best so far and every task's job, and does a job itself if no answer comes. So a task
that fails or is not sent needs no retry.
"""

import contextlib
import functools
import os
from concurrent.futures import Executor, Future, wait
from typing import Any

from . import _native
from ._bridge import InputError, Limits, Reply, call, warn

# A round has up to two tasks for each worker. An executor that is a further round behind gets no more for now.
MOST_TASKS_PER_WORKER = 4
# Dask logs an error if a task is cancelled just as it ends, so short ones are left to end.
SECONDS_BEFORE_CANCELLING = 0.25


def work(task: str) -> str:
    """What a worker runs. The task brings its own limits."""
    return call("work", Limits(seconds=None, threads=1), task=task).text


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

    def submit(self, text: str, task: _native.Task) -> None:
        self.pending = [future for future in self.pending if not future.done()]
        if len(self.pending) >= MOST_TASKS_PER_WORKER * self.workers:
            return
        if _is_closed(self.executor):
            self.failures.append(RuntimeError("the Dask client is closed"))
            return
        try:
            future = self.executor.submit(work, text)
        except Exception as error:
            self.failures.append(error)
            return
        self.pending.append(future)
        future.add_done_callback(functools.partial(self.receive, task))

    def receive(self, task: _native.Task, future: Future[str]) -> None:
        if future.cancelled():
            return
        error = future.exception()
        if error is None:
            task.answer(future.result())
        else:
            self.failures.append(error)

    def close(self) -> None:
        # Cancelling through a closed client only logs an error.
        if not _is_closed(self.executor):
            for future in wait(self.pending, SECONDS_BEFORE_CANCELLING).not_done:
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
