"""Solves a sweep of graphs, games and seeds on dask.distributed.

With no argument it starts a cluster on this machine. With a scheduler's address it uses that cluster,
whose workers need `pebbling` installed.
"""

import itertools
import sys

import pebbling
from distributed import Client, LocalCluster

GRAPHS = ["tree:4", "pyramid:5", "butterfly:3"]
SEEDS = range(2)


def work(graph: str, seed: int) -> pebbling.Solution:
    # One thread a task, since the cluster already spreads the tasks over the cores.
    return pebbling.solve(graph, "reversible", seed=seed, limits=pebbling.Limits(seconds=10, threads=1))


def sweep(client: Client) -> None:
    jobs = list(itertools.product(GRAPHS, SEEDS))
    solutions = client.gather([client.submit(work, graph, seed) for graph, seed in jobs])
    for graph in GRAPHS:
        found = [solution for (name, _), solution in zip(jobs, solutions, strict=True) if name == graph]
        best = min(found, key=lambda solution: (solution.pebbles, solution.time))
        print(f"{graph}: {best.pebbles} pebbles, time {best.time}, {'optimal' if best.optimal else 'not proved'}")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        with Client(sys.argv[1]) as client:
            sweep(client)
    else:
        with LocalCluster(host="127.0.0.1", n_workers=2, dashboard_address=None) as cluster, Client(cluster) as client:
            sweep(client)
