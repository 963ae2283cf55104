import _thread
import doctest
import pickle
import subprocess
import sys
import threading
from fractions import Fraction
from pathlib import Path

import networkx
import pebbling
import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_labels_come_back():
    graph = networkx.DiGraph([(1, (0, 0)), ("1", (0, 0))])
    graph.add_node("alone")
    solution = pebbling.solve(graph, targets=[(0, 0)])
    assert (solution.pebbles, solution.optimal, solution.targets) == (2, True, ((0, 0),))
    assert solution.moves[-1] == pebbling.Move("place", (0, 0), Fraction(1), {1: 1, "1": 1})


def test_edge_lists_files_and_families():
    assert pebbling.solve([(1, 2), (2, 3), (3, 4)], "reversible", minimize_time=True).time == 9
    assert pebbling.solve(EXAMPLES / "adder.bench").targets == ("s0", "s1", "c2")
    assert pebbling.verify(pebbling.solve("tree:3", "fractional")).pebbles == Fraction(5, 2)
    assert [(it.pebbles, it.time) for it in pebbling.tradeoff("path:4", "reversible").points] == [(3, 9), (4, 7)]


def test_programs_are_built_checked_traced_and_audited():
    builder = pebbling.ProgramBuilder(1, 2).query("a: b", 1, [], {1: "one", 2: "one"}).output("one", 1)
    witness = pebbling.check(builder.build("a: b")).properties["correct"].witness
    assert (witness.path, witness.input["nodes"]) == (["a: b", "one"], {"1": 2})

    program = pebbling.compile(pebbling.solve("tree:3"), 3)
    assert program.states == 64 and pebbling.state_sets(program)["s0"].reach == 3**31
    given = pebbling.generate(3, 3, seed=4)
    trace = pebbling.trace(program, "thrifty", given)
    assert trace.legal and trace.steps[-1].query == f"output {pebbling.evaluate(given, 'cook-mertz').value}"
    findings = pebbling.audit(program).arguments["read-once"]
    assert (findings.bottleneck, findings.bound, findings.statements["5.12"]) == (Fraction(1, 27), 27, "holds")


def test_results_pickle_and_draw_themselves():
    program = pebbling.Program.load(EXAMPLES / "guess.bp")
    results = [
        pebbling.solve("tree:3"),
        pebbling.tradeoff("path:3"),
        pebbling.check(program),
        pebbling.trace(program, "black-white"),
        pebbling.audit(program),
        pebbling.study(2, 2),
    ]
    for result in results:
        copy = pickle.loads(pickle.dumps(result))
        assert copy == result and "&lt;svg" in copy._repr_html_()
    assert pickle.loads(pickle.dumps(program))._repr_svg_().startswith("<svg")


def test_errors_are_the_command_line_s():
    with pytest.raises(pebbling.InputError) as caught:
        pebbling.solve("tree:70")
    command = subprocess.run([sys.executable, "-m", "pebbling", "solve", "tree:70"], capture_output=True, text=True)
    assert (command.returncode, command.stderr) == (2, f"error: {caught.value}\n")
    with pytest.raises(pebbling.InputError, match="unknown game `blue`; expected one of .*reversible$"):
        pebbling.solve("tree:2", "blue")
    with pytest.raises(pebbling.InputError, match="undirected"):
        pebbling.solve(networkx.path_graph(3))
    with pytest.raises(pebbling.Refuted, match="impossible with 2 pebbles"):
        pebbling.solve("tree:3", pebbles=2)
    with pytest.raises(pebbling.LimitError):
        pebbling.solve("pyramid:30", pebbles=29, limits=pebbling.Limits(seconds=0))


def test_a_long_call_releases_the_gil_and_answers_ctrl_c():
    # The timer is Python code, so it fires only if the GIL is free. Nothing else would end the call.
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        pebbling.solve("pyramid:30", "reversible", limits=pebbling.Limits(seconds=None))


def test_the_sweep_runs_on_a_local_cluster():
    printed = subprocess.run([sys.executable, EXAMPLES / "sweep.py"], capture_output=True, text=True, check=True).stdout
    assert "tree:4: 6 pebbles, time 53, optimal" in printed


def test_the_documented_session():
    outcome = doctest.testfile(str(EXAMPLES.parent / "docs/python.md"), module_relative=False)
    assert outcome.attempted > 0 and outcome.failed == 0
