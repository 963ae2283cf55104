"""What a Dask worker adds, beside what a second thread adds. The cluster is on this machine."""

import argparse
import statistics
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pebbling
from distributed import Client, LocalCluster

SEEDS = range(5)
SECONDS = 10


def tasks(data: Path) -> dict[str, Callable[..., float]]:
    def pebbles(threads: int, **options: Any) -> float:
        limits = pebbling.Limits(SECONDS, threads=threads)
        return float(pebbling.solve(data / "files/sin.aig", "reversible", limits=limits, **options).pebbles)

    def qubits(threads: int, **options: Any) -> float:
        limits = pebbling.Limits(SECONDS, threads=threads)
        return pebbling.circuit(data / "files/sin.aig", limits=limits, **options).qubits

    def seconds_to_prove(threads: int, **options: Any) -> float:
        start, limits = time.monotonic(), pebbling.Limits(120, threads=threads)
        pebbling.synthesize(3, 2, require="deterministic", limits=limits, **options)
        return time.monotonic() - start

    return {
        f"`solve`: reversible pebbles for sin.aig in {SECONDS} s": pebbles,
        f"`circuit`: qubits for sin.aig in {SECONDS} s": qubits,
        "`synthesize`: seconds to prove 27 states, deterministic, h = 3, k = 2": seconds_to_prove,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of public graphs")
    parser.add_argument("--workers", type=int, default=1)
    arguments = parser.parse_args()
    count = arguments.workers
    cluster = LocalCluster(host="127.0.0.1", n_workers=count, threads_per_worker=1, dashboard_address=None)
    with cluster, Client(cluster) as client:
        print(f"| task | 1 thread | {1 + count} threads | 1 thread and {count} on Dask |\n|---|---|---|---|")
        for title, task in tasks(arguments.data).items():
            cells = []
            for threads, executor in [(1, None), (1 + count, None), (1, client.get_executor())]:
                figures = [task(threads, executor=executor, seed=seed) for seed in SEEDS]
                cells.append(f"{statistics.median(figures):.0f} ({min(figures):.0f} to {max(figures):.0f})")
            print(f"| {title} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
