import html
import importlib.util
import json
import pathlib
import pickle
from fractions import Fraction

import networkx
import pebbling
import pytest

EXAMPLES = pathlib.Path(__file__).parents[2] / "examples"


def ladder():
    graph = networkx.DiGraph()
    for node, size, cost in [("a", 4, 1), ("b", 4, 9), ("c", 4, 0.1), (("d", 1), 4, 1), (0, 1, 1)]:
        graph.add_node(node, size=size, cost=cost)
    networkx.add_path(graph, list(graph))
    graph.add_edges_from([("a", 0), ("b", ("d", 1))])
    return graph


def test_attributes_dicts_and_networkx_files_give_one_answer(tmp_path):
    graph = ladder()
    solution = pebbling.solve(graph, size="size", cost="cost", pebbles="75%", certificate=tmp_path / "c")
    assert (solution.pebbles, solution.cost, solution.time, solution.cost_optimal) == (12, Fraction(131, 10), 6, True)
    assert pebbling.verify(solution) == pebbling.Cost(Fraction(12), 6, Fraction(131, 10))
    assert pebbling.verify_certificate(tmp_path / "c", solution).cost_lower_bound == solution.cost
    assert pebbling.verify_bound(tmp_path / "c", graph, size="size", cost="cost").lower_bound == 12

    by_node = {key: dict(graph.nodes(data=key)) for key in ("size", "cost")}
    assert pebbling.solve(graph.edges, **by_node, pebbles=12).cost == solution.cost
    networkx.write_graphml(graph, tmp_path / "g.graphml")
    networkx.write_gml(graph, tmp_path / "g.gml", stringizer=str)
    (tmp_path / "g.json").write_text(json.dumps(networkx.node_link_data(graph, edges="edges"), indent=1))
    for name in ("g.graphml", "g.gml", "g.json"):
        assert pebbling.solve(tmp_path / name, size="size", cost="cost", pebbles="12B").cost == solution.cost


def test_sliding_and_recomputing_can_be_chosen():
    assert pebbling.solve(ladder(), size="size", recompute=False).pebbles == 16
    assert pebbling.solve(ladder(), size="size", recompute=False, slide=True).pebbles == 12
    curve = pebbling.tradeoff(ladder(), size="size", cost="cost")
    assert [(it.pebbles, it.cost) for it in curve.points] == [(12, Fraction(131, 10)), (16, Fraction(121, 10))]


@pytest.mark.parametrize("value", [-1, "big", "4 apples", "-4 KiB", None, float("nan"), True])
def test_a_bad_size_names_its_node(value):
    graph = ladder()
    graph.nodes["b"]["size"] = value
    with pytest.raises(pebbling.InputError, match="`size` of node `b`"):
        pebbling.solve(graph, size="size")


@pytest.mark.parametrize(
    ("written", "size"),
    [("4 KiB", 4096), ("1.5MB", 1572864), ("1/2 g", 2**29), ("1Ti", 2**40), ("1e3B", 1000), ("7 bytes", 7)],
)
def test_a_unit_means_the_same_in_a_graph_and_in_its_file(written, size, tmp_path):
    graph = networkx.DiGraph()
    graph.add_node("a", size=written)
    networkx.write_graphml(graph, tmp_path / "g.graphml")
    assert pebbling.solve(graph, size="size").pebbles == size
    assert pebbling.solve(tmp_path / "g.graphml", size="size").pebbles == size


def test_a_cost_takes_only_units_that_are_plainly_bytes():
    assert pebbling.solve([("a", "b")], cost={"a": "1 KiB", "b": 1}).cost == 1025
    with pytest.raises(pebbling.InputError, match="`5m` is not a number"):
        pebbling.solve([("a", "b")], cost={"a": "5m", "b": 1})


def test_sizes_that_are_missing_or_unused_are_reported():
    with pytest.raises(pebbling.InputError, match="node `a` has no `bytes`"):
        pebbling.solve(ladder(), size="bytes")
    with pytest.warns(UserWarning, match="size="):
        assert pebbling.solve(ladder()).cost is None


def test_a_jax_training_step_gives_the_same_gradients_in_less_memory():
    import jax
    import numpy

    spec = importlib.util.spec_from_file_location("training_step", EXAMPLES / "training_step.py")
    example = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(example)
    arguments = example.example_arguments()
    step = example.Step(jax.make_jaxpr(jax.grad(example.loss))(*arguments))

    plain, plain_peak = step.run(step.traced_order(), arguments)
    gradients, peak = step.run(step.schedule("60%"), arguments)
    for own, unscheduled, expected in zip(gradients, plain, jax.grad(example.loss)(*arguments), strict=True):
        numpy.testing.assert_array_equal(own, unscheduled)
        numpy.testing.assert_allclose(own, expected, rtol=1e-5, atol=1e-8)
    assert 0 < peak <= 0.6 * plain_peak


def test_rules_for_single_nodes_come_from_an_attribute_or_a_collection():
    path = "tests/cases/files/in-place.dot"
    block = networkx.DiGraph(pebbling.Graph(path, size="bytes").edges)
    networkx.set_node_attributes(block, {node: 100 if node == "c2" else 400 for node in block}, "bytes")
    block.nodes["add"]["inplace"] = True
    for graph, in_place in [(path, "inplace"), (path, ["add"]), (block, "inplace"), (block, {"add": True, "c1": 0})]:
        assert pebbling.solve(graph, size="bytes", in_place=in_place, recompute=False).pebbles == 900

    assert pebbling.solve(ladder(), size="size", once=ladder().nodes).pebbles == 16
    assert pebbling.tradeoff(ladder(), size="size", once=ladder().nodes).lower_bound == 16
    assert pebbling.solve(ladder(), size="size", once=[]).pebbles < 16


def test_a_graph_keeps_its_rules_for_single_nodes():
    graph = pebbling.Graph([(1, 2), (2, 3)], once=[1], in_place=[])
    for same in (graph, pickle.loads(pickle.dumps(graph)), pebbling.Graph(graph, size={1: 1, 2: 1, 3: 1})):
        assert (same.once, same.in_place) == ({1}, set())
    assert pebbling.Graph(graph, in_place=[3]).in_place == {3}
    assert pebbling.Graph("path:3").in_place is None


def test_rules_for_single_nodes_that_cannot_be_meant_are_refused():
    for once, cause in [([7], "once: the graph has no node `7`"), (7, "a collection"), ({1: "maybe"}, "true or false")]:
        with pytest.raises(pebbling.InputError, match=cause):
            pebbling.solve([(1, 2)], once=once)
    with pytest.raises(pebbling.InputError, match="keeps no attributes"):
        pebbling.solve(pebbling.Graph("path:2"), once="random")
    with pytest.warns(UserWarning, match="no node has `random`"):
        pebbling.solve(ladder(), size="size", once="random")


@pytest.mark.parametrize("argument", ["once", "in_place", "targets"])
def test_a_flag_for_each_node_is_not_taken_for_the_nodes_0_and_1(argument):
    import numpy

    path = [(0, 1), (1, 2), (2, 3)]
    for mask in ([False, False, True, True], numpy.arange(4) > 1, [0, 0, 1, 1]):
        with pytest.raises(pebbling.InputError, match=f"^{argument}: expected nodes"):
            pebbling.Graph(path, **{argument: mask})
    assert set(getattr(pebbling.Graph(path, **{argument: [0, 1]}), argument)) == {0, 1}
    assert set(getattr(pebbling.Graph([(False, True)], **{argument: [True]}), argument)) == {True}


def test_arguments_overrule_a_start():
    start = pebbling.solve(ladder(), size="size", once=ladder().nodes, in_place=[])
    assert pebbling.solve(ladder(), size="size", start=start).pebbles == 16
    assert pebbling.solve(ladder(), size="size", start=start, once=[]).pebbles == 12
    assert pebbling.solve(ladder(), size="size", start=start, slide=True).pebbles == 12


def test_a_size_is_read_as_in_a_file_and_its_page_has_the_name_and_the_unit():
    with pytest.raises(pebbling.InputError, match="size of node `a`: `8 Mb` may be bits"):
        pebbling.Graph([("a", "b")], size={"a": "8 Mb", "b": 1})
    graph = networkx.DiGraph([("a", "b")], name="<my net>")
    networkx.set_node_attributes(graph, 2048, "nbytes")
    read = pickle.loads(pickle.dumps(pebbling.Graph(graph, size="nbytes")))
    solution = pebbling.solve(read, pebbles="100%")
    assert solution.budget == 4096 and "budget 4.0 KiB" in solution.to_html()
    for page in (solution.to_html(), pebbling.tradeoff(read).to_html()):
        assert ": <my net></h1>" in html.unescape(page) and "<my net>" not in page and "memory (KiB)" in page


def test_a_certificate_does_not_replace_an_input(tmp_path):
    graph, start = tmp_path / "g.edges", tmp_path / "start.json"
    graph.write_text("a b\n")
    start.write_text(pebbling.solve(graph).to_json())
    for attempt in (
        lambda: pebbling.solve(graph, certificate=graph),
        lambda: pebbling.solve(pebbling.Graph(graph), certificate=graph),
        lambda: pebbling.solve(graph, start=start, certificate=start),
        lambda: pebbling.synthesize(k=2, graph=graph, certificate=graph),
    ):
        with pytest.raises(pebbling.InputError, match="would overwrite the input"):
            attempt()
    assert graph.read_text() == "a b\n" and pebbling.verify(start).time == 2
