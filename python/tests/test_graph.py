"""A `Graph` is read once, and then serves wherever a graph does."""

import pickle
import shutil
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from multiprocessing import get_context
from pathlib import Path

import networkx
import pebbling
import pytest
from pebbling import Graph, Reading

EXAMPLES = Path(__file__).parents[2] / "examples"
EDGES = [("1", (0, 0)), (1, (0, 0)), ((0, 0), "top")]
SIZES = {"1": 1, 1: "1 KiB", (0, 0): 0.5, "top": 0}


def test_it_has_the_caller_s_labels():
    graph = Graph(EDGES, size=SIZES)
    assert (graph.nodes, graph.edges, graph.targets) == (("1", (0, 0), 1, "top"), tuple(EDGES), ("top",))
    assert (graph.sizes, graph.costs) == ({"1": 1, 1: 1024, (0, 0): Fraction(1, 2), "top": 0}, None)
    assert repr(graph) == "<pebbling.Graph with 4 nodes, 3 edges, 1 target, sizes>"
    assert pebbling.solve(graph) == pebbling.solve(EDGES, size=SIZES)
    assert Graph(EDGES, reading=Reading(reverse=True)).targets == ("1", 1)


def test_it_reads_families_and_networkx_graphs():
    assert Graph("tree:2").edges == (("2", "1"), ("3", "1"))
    source = networkx.DiGraph([("a", "b")])
    source.add_node("alone")
    networkx.set_node_attributes(source, 3, "flops")
    graph = Graph(source, cost="flops")
    source.add_edge("b", "c")
    assert (graph.targets, graph.sizes, graph.costs) == (("b", "alone"), None, {"a": 3, "b": 3, "alone": 3})


def test_it_serves_every_function_without_being_read_again(tmp_path, monkeypatch):
    path = tmp_path / "g.csv"
    path.write_text("child,parent\na,c\nb,c\n")
    with pytest.warns(UserWarning, match="read as a header"):
        graph = Graph(path)
    path.unlink()
    monkeypatch.delattr(pebbling._native, "read_graph")
    assert pebbling.solve(graph, certificate=tmp_path / "c").pebbles == 2
    assert pebbling.verify_bound(tmp_path / "c", graph).lower_bound == 2
    assert pebbling.tradeoff(graph).points[0].time == 3
    assert pebbling.synthesize(k=2, graph=graph).states == pebbling.synthesize(2, 2).states
    assert pebbling.generate(k=2, graph=graph) == pebbling.generate(2, 2)


def test_sizes_of_1_still_forbid_sliding():
    graph = Graph([("a", "b")], size={"a": 1, "b": 1})
    for same in [graph, pickle.loads(pickle.dumps(graph)), Graph(graph, targets=["b"])]:
        assert pebbling.solve(same).pebbles == 2
    assert pebbling.solve(Graph([("a", "b")], cost={"a": 1, "b": 1})).pebbles == 1


def test_an_evaluation_problem_ignores_the_sizes():
    assert pebbling.generate(k=2, graph=Graph(EDGES, size=SIZES)) == pebbling.generate(k=2, graph=EDGES)


def test_a_call_can_change_the_targets_and_the_weights():
    graph = Graph(EDGES, size=SIZES)
    assert pebbling.solve(graph, targets=[1]).pebbles == 1024
    assert pebbling.solve(graph, cost=dict.fromkeys(graph.nodes, 2)).cost == 8
    assert graph == Graph(EDGES, size=SIZES) != Graph(EDGES)
    assert Graph(Graph("tree:3"), targets="2,3") == Graph("tree:3", targets=[2, 3])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"reading": Reading(reverse=True)}, "^reading: this Graph is read already"),
        ({"size": "bytes"}, "^size: a Graph keeps no attributes"),
        ({"cost": {"top": 1}}, "node `1` has no cost"),
        ({"size": 3}, "^size: expected"),
        ({"targets": ["x"]}, "no node `x`"),
    ],
)
def test_what_cannot_be_changed_is_refused(arguments, message):
    with pytest.raises(pebbling.InputError, match=message):
        pebbling.solve(Graph(EDGES), **arguments)


def test_it_never_changes():
    graph = Graph(EDGES, size=SIZES)
    with pytest.raises(AttributeError, match="never changes"):
        graph.targets = (1,)
    with pytest.raises(AttributeError, match="never changes"):
        del graph.nodes
    with pytest.raises(TypeError):
        graph.sizes[1] = 2
    assert len({graph, Graph(EDGES, size=SIZES), Graph(EDGES)}) == 2


def test_it_pickles_without_its_file(tmp_path):
    path = Path(shutil.copy(EXAMPLES / "layers.dot", tmp_path))
    graphs = [
        Graph(path, size="bytes", cost="flops"),
        Graph(EXAMPLES / "adder.bench"),
        Graph("pyramid:3", reading=Reading(reverse=True)),
        Graph(EDGES, size=SIZES, targets=["top", 1]),
    ]
    path.unlink()
    for graph in graphs:
        sizes = graph.sizes
        copy = pickle.loads(pickle.dumps(graph))
        assert (copy, copy.sizes) == (graph, sizes)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert list(pool.map(pebbling.solve, graphs)) == [pebbling.solve(graph) for graph in graphs]
