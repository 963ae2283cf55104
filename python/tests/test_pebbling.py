import _thread
import doctest
import os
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


class DataFrame:
    """Like pandas', it iterates over its columns' titles."""

    columns = ["ab", "bc"]

    def __iter__(self):
        return iter(self.columns)


def test_tables_and_adjacency_are_not_taken_for_edges():
    adjacency = {(0, 0): [(1, 0)], (0, 1): [(1, 0)]}
    nested = {(0, 0): {(1, 0): {}}, (1, 0): {}}
    for graph in [DataFrame(), {"ab": ["cd"]}, adjacency, nested, adjacency.items(), [{"child": 1, "parent": 2}]]:
        with pytest.raises(pebbling.InputError, match=r"\(child, parent\)"):
            pebbling.solve(graph)
    assert pebbling.solve({(1, 2): 0.5, (2, 3): {"weight": 1}}).targets == (3,)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_a_path_need_not_be_utf8(tmp_path):
    path = tmp_path / os.fsdecode(b"caf\xe9")
    path.write_text("a b\n")
    solution = pebbling.solve(path)
    path.write_text(solution.to_json())
    assert pebbling.verify(os.fsencode(path)).time == 2
    path.write_text((EXAMPLES / "black.bp").read_text())
    assert pebbling.Program.load(path).states == 9


def test_cells_can_be_described(tmp_path):
    path = tmp_path / "cells.blif"
    path.write_text(".model m\n.inputs a\n.outputs y\n.gate odd r=y p=a\n")
    assert pebbling.solve(path, reading=pebbling.Reading(output_pins=["r"])).targets == ("y",)


def test_a_curve_says_what_its_bound_covers():
    assert pebbling.tradeoff("tree:3", "fractional", denominator=1).proof_scope == "among multiples of 1/1"


class Integer:
    """Like Sage's and numpy's, it is no `int`."""

    def __init__(self, value):
        self.value = value

    def __index__(self):
        return self.value

    def __str__(self):
        return str(self.value)


class SageDiGraph:
    """Sage's has no `nodes`, and its edges carry a label."""

    def is_directed(self):
        return True

    def __iter__(self):
        return iter([0, 1, "alone"])

    def edges(self):
        return [(0, 1, None)]


def test_sage_s_graphs_and_numbers():
    limits = pebbling.Limits(seconds=Fraction(101, 2), threads=Integer(1))
    assert set(pebbling.solve(SageDiGraph(), seed=Integer(3), limits=limits).targets) == {1, "alone"}
    assert pebbling.study(Integer(2), Integer(2)).programs[0].states == 9
    assert pebbling.evaluate({"height": Integer(1), "k": 3, "nodes": {Integer(1): Integer(3)}}).value == 3


def test_edges_and_targets_as_people_write_them():
    weighted = networkx.DiGraph([("in", "mid", {"weight": 2}), ("mid", "out")])
    with pytest.warns(match="weights are ignored") as caught:
        assert pebbling.solve(weighted.edges(data=True), targets="mid").targets == ("mid",)
    assert caught[0].filename == __file__
    assert pebbling.solve("tree:4", targets="12").targets == ("12",)
    assert pebbling.solve([(1, 2), (2, 3)], targets=2).targets == (2,)
    for odd in [{"ab": "cd"}, ["abc"], [("a", "b", "c")], [{1, 2}], 7]:
        with pytest.raises(pebbling.InputError, match="^expected"):
            pebbling.solve(odd)


def test_every_flag_that_a_message_names_can_be_given(tmp_path):
    (tmp_path / "g.csv").write_text("kind,eltern\na,b\n")
    (tmp_path / "g.dot").write_text("graph { a -- b }")
    for name, flag in [("g.csv", "header"), ("g.dot", "directed")]:
        with pytest.raises(pebbling.InputError, match=rf"Reading\({flag}=True\)"):
            pebbling.solve(tmp_path / name)
        assert pebbling.solve(tmp_path / name, reading=pebbling.Reading(**{flag: True})).targets == ("b",)


def test_bounds_are_certified(tmp_path):
    path, graph = tmp_path / "bound.cert", networkx.path_graph(6, networkx.DiGraph)
    solution = pebbling.solve(graph, "reversible", search=True, minimize_time=True, certificate=path)
    verified = pebbling.verify_certificate(path, solution)
    assert (verified.lower_bound, verified.optimal, verified.time_optimal) == (4, True, True)
    assert (verified.cost, verified.trusts) == (pebbling.verify(solution), ("Chan's theorem",))
    with pytest.raises(pebbling.Refuted, match="line 4: checkpoints prove nothing"):
        pebbling.verify_certificate(path, pebbling.solve(graph))

    with pytest.raises(pebbling.Refuted):
        pebbling.solve("pyramid:5", pebbles=4, certificate=path)
    verified = pebbling.verify_bound(path, "pyramid:5")
    assert (verified.lower_bound, verified.cost, verified.optimal) == (5, None, False)
    with pytest.raises(pebbling.InputError, match="cannot write"):
        pebbling.solve("tree:2", certificate=tmp_path / "none" / "bound.cert")


def test_a_run_goes_on_from_a_start():
    earlier = pebbling.solve("path:20", "reversible", ending="visit")
    at_once = pebbling.Limits(seconds=0)
    onward = pebbling.solve("path:20", start=earlier, limits=at_once)
    assert (onward.pebbles, onward.time) == (earlier.pebbles, earlier.time)
    assert pebbling.tradeoff("path:20", start=earlier, limits=at_once).points[0].time == earlier.time
    with pytest.raises(pebbling.InputError, match="another graph"):
        pebbling.solve("path:21", start=earlier)


def test_pebbles_past_the_cap_are_enough(tmp_path):
    path = tmp_path / "bound.cert"
    solution = pebbling.solve("path:32", "reversible", max_moves=70, certificate=path)
    assert (solution.enough, solution.enough_by) == (6, "edge-ranking theorem")
    assert pebbling.verify_certificate(path, solution).enough == 6 < solution.pebbles


def test_the_smallest_program_is_certified(tmp_path):
    path = tmp_path / "states.cert"
    found = pebbling.synthesize(3, 2, "decision", ["thrifty"], certificate=path)
    assert (found.states, found.lower_bound, found.optimal, found.stopped) == (24, 24, True, None)
    assert found.program == pebbling.Program.parse(found.program.text)
    assert "<svg" in found.to_html() and pickle.loads(pickle.dumps(found)) == found
    verified = pebbling.verify_states(path, found.program)
    assert (verified.lower_bound, verified.optimal, verified.require) == (24, True, ("thrifty",))

    black = pebbling.compile(pebbling.solve("tree:3"), 2, "decision")
    assert not pebbling.verify_states(path, black).optimal
    assert pebbling.synthesize(start=black).states == 24
    assert pebbling.synthesize(k=2, graph=[("a", "b")], require="deterministic,thrifty").states == 5
    with pytest.raises(pebbling.InputError, match="power of two"):
        pebbling.synthesize(2, 3, require=["bitwise-independent"])
    with pytest.raises(pebbling.InputError, match="another problem"):
        pebbling.synthesize(k=3, start=black)
    with pytest.raises(pebbling.InputError, match="give k"):
        pebbling.synthesize(3)


def test_work_can_be_kept_short():
    assert pebbling.solve("pyramid:5", "reversible", heuristics_only=True).stopped == "heuristics-only"
    assert [point.pebbles for point in pebbling.tradeoff("path:4", "reversible", pebbles=3).points] == [3]
    assert not pebbling.audit(pebbling.Program.load(EXAMPLES / "black.bp"), sample=5).arguments["thrifty"].exact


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
    with pytest.raises(pebbling.InputError, match="unknown game `blue`; expected one of .*reversible, red-blue$"):
        pebbling.solve("tree:2", "blue")
    with pytest.raises(pebbling.InputError, match="Program.load"):
        pebbling.check("black.bp")
    with pytest.raises(pebbling.InputError, match="float"):
        pebbling.solve("tree:2", limits=pebbling.Limits(seconds=float("nan")))
    with pytest.raises(pebbling.InputError, match="^k: .*-1"):
        pebbling.study(2, -1)
    with pytest.raises(pebbling.InputError, match="undirected"):
        pebbling.solve(networkx.path_graph(3))
    with pytest.raises(pebbling.Refuted, match="impossible with 2 pebbles"):
        pebbling.solve("tree:3", pebbles=2)
    with pytest.raises(pebbling.LimitError):
        pebbling.solve("butterfly:7", pebbles=65, limits=pebbling.Limits(seconds=0))


def test_a_long_call_releases_the_gil_and_answers_ctrl_c():
    # The timer is Python code, so it fires only if the GIL is free. Nothing else would end the call.
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        pebbling.solve("pyramid:30", "reversible", limits=pebbling.Limits(seconds=None))


def test_the_sweep_runs_on_a_local_cluster():
    printed = subprocess.run([sys.executable, EXAMPLES / "sweep.py"], capture_output=True, text=True, check=True).stdout
    assert "tree:4: 6 pebbles, time 53, optimal" in printed


@pytest.mark.parametrize("page", ["python.md", "circuits.md", "guides/oracle.md"])
def test_the_documented_session(page, monkeypatch):
    monkeypatch.chdir(EXAMPLES.parent)
    outcome = doctest.testfile(str(EXAMPLES.parent / "docs" / page), module_relative=False)
    assert outcome.attempted > 0 and outcome.failed == 0


def test_any_denominator():
    graph = pebbling.Graph(EXAMPLES / "thirds.edges")
    solution = pebbling.solve(graph, "fractional", denominator="any")
    assert solution.optimal and solution.pebbles == Fraction(8, 3)
    with pytest.raises(pebbling.InputError, match="denominator"):
        pebbling.solve(graph, "fractional", denominator="all")


def test_catalytic_programs():
    program = pebbling.compile(catalytic=True, height=3, k=2)
    assert pebbling.check(program).properties["correct"]
    assert program.states <= pebbling.compile(catalytic=True, height=3, k=2, count=True).states
    count = pebbling.compile(catalytic=True, height=100, k=2**200, count=True)
    assert count.states < count.pebbling_states == (2**200 + 1) ** 100
    for k in [-1, 2.5, "2"]:
        with pytest.raises(pebbling.InputError):
            pebbling.compile(catalytic=True, height=3, k=k, count=True)
    strategy = pebbling.solve("tree:2")
    for mixed in [{}, {"catalytic": True}, {"height": 3}, {"strategy": strategy, "count": True}]:
        with pytest.raises(pebbling.InputError, match="either a strategy, or"):
            pebbling.compile(k=2, **mixed)


def printed_program(script):
    printed = subprocess.run([sys.executable, EXAMPLES / script], capture_output=True, check=True)
    return pebbling.Program.parse(printed.stdout.decode())


def test_equivalent_values_break_the_paper_s_count_but_not_theorem_1_1():
    findings = pebbling.audit(printed_program("equivalent_values.py")).arguments["read-once"]
    assert findings.applies and findings.exact and findings.uncovered == 0
    assert findings.bottleneck == Fraction(2, 625) and len(findings.supercritical) == 624
    assert findings.theorem_proved and findings.theorem_bound == 625
    assert findings.count_holds is False
    assert set(findings.statements.values()) == {"holds"}


def test_a_program_on_a_wide_tree_has_fewer_states_than_k_to_the_pebbles():
    program = printed_program("fewer_states.py")
    report = pebbling.check(program, limits=pebbling.Limits(None))
    assert all(report.properties[name] for name in ["correct", "deterministic", "syntactic-read-once"])
    edges = [(f"c{child}.{leaf}", f"c{child}") for child in range(12) for leaf in range(8)]
    solution = pebbling.solve(edges + [(f"c{child}", "root") for child in range(12)])
    assert solution.optimal and program.states == 521_477 < 2**solution.pebbles
