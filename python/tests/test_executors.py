import os
import random
import signal
import threading
import warnings
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pebbling
import pytest
from distributed import Client, LocalCluster

# With no clock to cut a round short, a run depends only on its seed and its number of workers.
UNHURRIED = pebbling.Limits(seconds=None, threads=1)
WORKERS = 2


def tangle(nodes):
    """Each node needs the one before it, and another not far back. No construction settles that."""
    choose = random.Random(1).randrange
    return {node: (node - 1, choose(max(0, node - 9), node - 1)) for node in range(2, nodes)}


def solve(executor, workers=WORKERS):
    edges = [(child, node) for node, children in tangle(40).items() for child in children]
    options = {"pebbles": 14, "heuristics_only": True, "limits": UNHURRIED}
    return pebbling.solve(edges, "reversible", executor=executor, workers=workers, **options)


def circuit(executor):
    lines = [f"INPUT(x{node})\ns{node} = AND(s{a}, x{node}, s{b})" for node, (a, b) in tangle(30).items()]
    netlist = "\n".join(["INPUT(s0)", "INPUT(s1)", "OUTPUT(s29)", *lines])
    return pebbling.circuit(netlist, 48, limits=UNHURRIED, executor=executor, workers=WORKERS)


def synthesize(executor):
    return pebbling.synthesize(3, 2, require="thrifty", limits=UNHURRIED, executor=executor, workers=WORKERS)


class InPlace(Executor):
    """Answers every task at once."""

    def __init__(self):
        self.tasks = 0

    def submit(self, function, *arguments):
        self.tasks += 1
        future = Future()
        future.set_result(function(*arguments))
        return future


class Killing(Executor):
    """Passes tasks on, but the worker that gets the chosen one is killed while it holds it."""

    def __init__(self, inner, chosen, mark):
        self.inner, self.chosen, self.mark = inner, chosen, mark
        self.tasks = 0

    def submit(self, function, task):
        self.tasks += 1
        mark = self.mark

        def die_once(task):
            if not mark.exists():
                mark.touch()
                os.kill(os.getpid(), signal.SIGKILL)
            return function(task)

        future = self.inner.submit(die_once if self.tasks == self.chosen else function, task)
        # The caller would soon do such short tasks itself, and might end before the worker is killed.
        if self.tasks <= self.chosen + 1:
            future.result(timeout=120)
        return future


@pytest.mark.filterwarnings("error:.*executor's tasks failed")
@pytest.mark.parametrize("run", [solve, circuit, synthesize])
def test_a_killed_dask_worker_loses_nothing(run, tmp_path):
    undisturbed = InPlace()
    expected = run(undisturbed)
    assert undisturbed.tasks >= 4
    cluster = LocalCluster(host="127.0.0.1", n_workers=WORKERS, threads_per_worker=1, dashboard_address=None)
    with cluster, Client(cluster) as client:
        before = set(client.run(os.getpid).values())
        executor = Killing(client.get_executor(), undisturbed.tasks // 2, tmp_path / "killed")
        assert run(executor) == expected
        assert executor.mark.exists() and executor.tasks > executor.chosen
        assert len(before - set(client.run(os.getpid).values())) == 1


def test_a_broken_pool_loses_nothing():
    with ProcessPoolExecutor(WORKERS, mp_context=get_context("spawn")) as pool:
        assert solve(pool) == solve(InPlace())
        assert pool.submit(os._exit, 1).exception() is not None
        with pytest.warns(UserWarning, match="left to this process: BrokenProcessPool"):
            assert solve(pool) == solve(InPlace())


def test_a_closed_dask_client_loses_nothing():
    cluster = LocalCluster(host="127.0.0.1", n_workers=1, threads_per_worker=1, dashboard_address=None)
    with cluster, Client(cluster) as client:
        executor = client.get_executor()
    for workers in [None, WORKERS]:
        with pytest.warns(UserWarning, match="left to this process.*client is closed"):
            assert solve(executor, workers) == solve(InPlace(), workers or os.cpu_count())


def test_a_stuck_executor_gets_few_tasks_and_they_are_cancelled():
    release, futures = threading.Event(), []

    class Recording(ThreadPoolExecutor):
        def submit(self, *arguments):
            futures.append(super().submit(*arguments))
            return futures[-1]

    with Recording(1) as pool, warnings.catch_warnings():
        warnings.simplefilter("error")
        pool.submit(release.wait)
        try:
            assert solve(pool) == solve(InPlace())
        finally:
            release.set()
    assert len(futures) == 1 + 4 * WORKERS and all(future.cancelled() for future in futures[1:])


def test_a_large_graph_goes_to_each_worker_once():
    class Recording(InPlace):
        """With `forgets`, each task reaches a new worker."""

        def __init__(self, forgets):
            super().__init__()
            self.forgets, self.with_graph = forgets, 0

        def submit(self, function, task):
            self.with_graph += "children" in task
            if self.forgets:
                pebbling._executors._subjects.clear()
            return super().submit(function, task)

    def solve_ladder(**options):
        return pebbling.solve("ladder:600", pebbles=300, heuristics_only=True, **options)

    steady, changing = Recording(False), Recording(True)
    on_threads = solve_ladder(limits=pebbling.Limits(seconds=None, threads=1 + WORKERS))
    for executor in [steady, changing]:
        assert solve_ladder(limits=UNHURRIED, executor=executor, workers=WORKERS) == on_threads
    assert steady.with_graph == WORKERS < steady.tasks
    assert changing.with_graph == steady.tasks


def test_a_pool_s_size_is_the_default():
    class Pool(ThreadPoolExecutor):
        """Answers at once, so that no task is held back."""

        tasks = 0
        submit = InPlace.submit

    three, two = InPlace(), InPlace()
    with Pool(3) as pool:
        assert solve(pool, workers=None) == solve(three, workers=3)
    solve(two, workers=2)
    assert pool.tasks == three.tasks != two.tasks


def test_certificates_and_curves_take_an_executor_too(tmp_path):
    path, executor = tmp_path / "states.cert", InPlace()
    found = pebbling.synthesize(3, 2, require="thrifty", certificate=path, executor=executor, limits=UNHURRIED)
    assert executor.tasks > 0 and pebbling.verify_states(path, found.program).optimal
    assert pebbling.tradeoff("pyramid:4", "reversible", executor=executor).points[0].time == 27
    less = "module m(input [2:0] x, output y); assign y = &x; endmodule"
    assert pebbling.circuit_curve(less, executor=executor).points == pebbling.circuit_curve(less).points


def test_a_wrong_executor_is_refused():
    with pytest.raises(pebbling.InputError, match="get_executor"):
        pebbling.solve("tree:2", executor="tcp://scheduler")
    with pytest.raises(pebbling.InputError, match="give an executor"):
        pebbling.solve("tree:2", workers=2)
    with pytest.raises(pebbling.InputError, match="^workers: .*-1"):
        pebbling.solve("tree:2", executor=InPlace(), workers=-1)
