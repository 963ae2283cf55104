"""What a Dask worker costs beside a second thread, and a model of many workers. The cluster is on this machine."""

import argparse
import statistics
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pebbling
from distributed import Client, LocalCluster

RUNS = 3
MODELLED_WORKERS = 64


def fixed_work(data: Path) -> dict[str, Callable[..., Any]]:
    """With no search and no clock, a worker does just what a thread would. So both give the same result."""

    def solve(file: str, pebbles: int, threads: int, **options: Any) -> Any:
        graph = pebbling.Graph(data / file, reading=pebbling.Reading(fold_wires=True))
        limits = pebbling.Limits(None, threads=threads)
        return pebbling.solve(graph, "reversible", pebbles=pebbles, heuristics_only=True, limits=limits, **options)

    return {
        "c880 within 30 pebbles": lambda **options: solve("xmg/c880.bench", 30, **options),
        "c1908 within 33 pebbles": lambda **options: solve("xmg/c1908.bench", 33, **options),
    }


def compare(data: Path, executor: Executor) -> None:
    print("| work | 2 threads | 1 thread and 1 on Dask | ratio |\n|---|---|---|---|")
    for title, work in fixed_work(data).items():
        times: list[list[float]] = [[], []]
        results = []
        for _ in range(RUNS):
            for seconds, threads, lent in [(times[0], 2, None), (times[1], 1, executor)]:
                start = time.monotonic()
                results.append(work(threads=threads, executor=lent))
                seconds.append(time.monotonic() - start)
        assert all(result == results[0] for result in results), "the work differs"
        cells = [f"{statistics.median(it):.2f} s ({min(it):.2f} to {max(it):.2f})" for it in times]
        ratio = statistics.median(times[1]) / statistics.median(times[0])
        print(f"| {title} | {' | '.join(cells)} | {ratio:.2f} |", flush=True)


@dataclass
class Task:
    seconds: float
    job: int
    subject: int
    answer: int


class Recorder(Executor):
    """Does each task at once, and notes its time and the lengths of its messages."""

    def __init__(self) -> None:
        self.tasks: list[Task] = []

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **_: Any) -> Future[Any]:
        start = time.monotonic()
        future: Future[Any] = Future()
        future.set_result(function(*arguments))
        job, _, subject = arguments[0].rpartition("\n")
        self.tasks.append(Task(time.monotonic() - start, len(job), len(subject), len(future.result())))
        return future


def message_cost(executor: Executor) -> tuple[float, float]:
    """The seconds that the caller and the scheduler spend on a task, and on each byte there and back."""

    def seconds(length: int) -> float:
        start = time.process_time()
        futures = [executor.submit(str.upper, f"{index}{'x' * length}") for index in range(MODELLED_WORKERS)]
        for future in futures:
            future.result()
        return (time.process_time() - start) / MODELLED_WORKERS

    short, long = (statistics.median(seconds(length) for _ in range(RUNS)) for length in [100, 1 << 20])
    return short, (long - short) / (2 << 20)


def model(data: Path, executor: Executor) -> None:
    """In each turn, every worker waits until one process has dealt with the messages of all."""
    per_task, per_byte = message_cost(executor)
    print(f"\nA task costs {per_task * 1e3:.1f} ms, and a megabyte {per_byte * 1e9:.1f} ms.\n")
    print(
        "| graph | turns | work in all | the graph | largest job | busy with a graph in each task | with it sent once |"
    )
    print("|---|---|---|---|---|---|---|")
    graphs: dict[str, Any] = {"sin.aig": data / "files/sin.aig", "grid:300:300": "grid:300:300"}
    for title, graph in graphs.items():
        recorder = Recorder()
        # The caller and the worker take turns here, so each gets half of the time.
        pebbling.solve(graph, "reversible", limits=pebbling.Limits(20, threads=1), executor=recorder, workers=1)
        tasks = recorder.tasks
        work = sum(task.seconds for task in tasks)
        subject = max(task.subject for task in tasks)
        messages = sum(per_task + per_byte * (task.job + task.answer) for task in tasks)
        shares = [work / (work + MODELLED_WORKERS * (messages + per_byte * subject * it)) for it in [len(tasks), 1]]
        sizes = f"{subject / 1e6:.2f} MB | {max(task.job for task in tasks) / 1e6:.2f} MB"
        print(f"| {title} | {len(tasks)} | {work:.1f} s | {sizes} | {shares[0]:.0%} | {shares[1]:.0%} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of public graphs")
    data = parser.parse_args().data
    cluster = LocalCluster(host="127.0.0.1", n_workers=1, threads_per_worker=1, dashboard_address=None)
    with cluster, Client(cluster) as client:
        compare(data, client.get_executor())
        model(data, client.get_executor())


if __name__ == "__main__":
    main()
