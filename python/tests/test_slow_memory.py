import networkx
import pebbling
import pytest


def test_the_red_blue_game_counts_transfers_and_its_certificate_holds(tmp_path):
    graph = networkx.DiGraph([(1, (2, 2)), ("b", (2, 2))])
    solution = pebbling.solve(graph, game="red-blue", pebbles=3, certificate=tmp_path / "c")
    assert (solution.cost, solution.loads, solution.stores, solution.cost_optimal) == (3, 2, 1, True)
    assert {move.node for move in solution.moves if move.op == "load"} == {1, "b"}
    assert pebbling.verify(solution) == pebbling.Cost(3, 1, 3, stores=1, loads=2)
    assert pebbling.verify_certificate(tmp_path / "c", solution).cost_lower_bound == 3
    assert pebbling.solve(graph, game="red-blue", spill=(5, 0.5), pebbles=3).cost == 6


def test_a_slow_memory_lowers_the_cost_as_far_as_its_limit_allows():
    costs = [
        pebbling.solve("ladder:10", pebbles=2, minimize_time=True, **slow).cost
        for slow in ({"spill": 0}, {"spill": "1,1"}, {"spill": 1, "spill_limit": 1}, {"spill": 1, "spill_limit": 0})
    ]
    assert costs[0] < costs[1] < costs[2] < costs[3] == pebbling.solve("ladder:10", pebbles=2, minimize_time=True).time
    curve = pebbling.tradeoff("ladder:10", spill=1, pebbles=2)
    assert curve.points[-1].cost == costs[1]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"game": "reversible", "spill": 1}, "reversible"),
        ({"spill_limit": 3}, "spill"),
        ({"spill": -1}, "spill"),
        ({"spill": (1, 2, 3)}, "spill"),
        ({"spill": True}, "spill"),
    ],
)
def test_what_is_no_slow_memory_is_refused_by_name(arguments, cause):
    with pytest.raises(pebbling.InputError, match=cause):
        pebbling.solve("path:3", pebbles=3, **arguments)
