"""Pebbling graphs."""

import os
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, Protocol, runtime_checkable

from ._bridge import DEFAULT_LIMITS, InputError, Limits, Medium, Reply, Result, call, document, draw

Game = Literal["black", "black-white", "fractional", "reversible"]
Ending = Literal["keep", "visit"]


@runtime_checkable
class DiGraph(Protocol):
    """What is needed of a networkx graph."""

    def is_directed(self) -> bool: ...
    @property
    def nodes(self) -> Any: ...
    @property
    def edges(self) -> Any: ...


GraphLike = DiGraph | Iterable[tuple[Hashable, Hashable]] | str | os.PathLike[str]


@dataclass(frozen=True)
class Reading:
    """How to read a graph, as with the command line's flags of the same names."""

    format: str | None = None
    reverse: bool = False
    pebble_inputs: bool = False
    fold_wires: bool = False


@dataclass(frozen=True)
class Move:
    op: Literal["place", "remove", "guess", "confirm"]
    node: Hashable
    amount: Fraction
    lift: dict[Hashable, Fraction]


@dataclass(frozen=True, repr=False)
class Solution(Result):
    """A refereed strategy, on the caller's own node labels, and what is proved about it."""

    pebbles: Fraction
    lower_bound: Fraction
    optimal: bool
    proof: str
    proof_scope: str | None
    time: int
    time_lower_bound: int
    time_optimal: bool
    stopped: str | None
    targets: tuple[Hashable, ...]
    moves: tuple[Move, ...]

    def draw(self, medium: Medium = "svg", steps: Sequence[int] = ()) -> str:
        return draw(self.to_json(), medium, steps)


@dataclass(frozen=True)
class Point:
    pebbles: Fraction
    time: int
    time_optimal: bool
    time_lower_bound: int


@dataclass(frozen=True, repr=False)
class Tradeoff(Result):
    """The least time found for each number of pebbles."""

    points: tuple[Point, ...]
    lower_bound: Fraction
    stopped: str | None


@dataclass(frozen=True)
class Cost:
    pebbles: Fraction
    time: int


def _describe(graph: GraphLike, targets: Iterable[Hashable]) -> tuple[dict[str, object], dict[str, Hashable]]:
    """The graph for the library, whose names are strings, and the label behind each name."""
    if isinstance(graph, str | os.PathLike):
        return {"path": os.fspath(graph), "targets": [str(target) for target in targets]}, {}
    if isinstance(graph, DiGraph):
        if not graph.is_directed():
            raise InputError("the graph is undirected; an edge must lead from a child to its parent")
        nodes, edges = list(graph.nodes), [tuple(edge[:2]) for edge in graph.edges]
    else:
        edges = [tuple(edge) for edge in graph]
        if odd := [edge for edge in edges if len(edge) != 2]:
            raise InputError(f"expected (child, parent), found {odd[0]!r}")
        nodes = list(dict.fromkeys(node for edge in edges for node in edge))
    labels: dict[str, Hashable] = {}
    for node in nodes:
        name = str(node)
        # Labels such as 1 and "1" are different nodes.
        while name in labels:
            name += "'"
        labels[name] = node
    names = {node: name for name, node in labels.items()}
    targets = list(targets)
    if unknown := [target for target in targets if target not in names]:
        raise InputError(f"target: the graph has no node `{unknown[0]}`")
    named_edges = [(names[child], names[parent]) for child, parent in edges]
    return {"nodes": list(labels), "edges": named_edges, "targets": [names[target] for target in targets]}, labels


def _solution(reply: Reply, labels: dict[str, Hashable]) -> Solution:
    data = reply.data()

    def move(step: dict[str, Any]) -> Move:
        lift = {labels.get(child, child): Fraction(amount) for child, amount in step.get("lift", {}).items()}
        return Move(step["op"], labels.get(step["node"], step["node"]), Fraction(step.get("amount", 1)), lift)

    plain = ["optimal", "proof", "proof_scope", "time", "time_lower_bound", "time_optimal", "stopped"]
    return Solution(
        reply,
        pebbles=Fraction(data["pebbles"]),
        lower_bound=Fraction(data["lower_bound"]),
        targets=tuple(labels.get(name, name) for name in data["graph"]["targets"]),
        moves=tuple(map(move, data["moves"])),
        **{key: data[key] for key in plain},
    )


def solve(
    graph: GraphLike,
    game: Game = "black",
    *,
    ending: Ending | None = None,
    slide: bool = True,
    denominator: int | None = None,
    targets: Iterable[Hashable] = (),
    pebbles: int | Fraction | None = None,
    minimize_time: bool = False,
    search: bool = False,
    max_moves: int | None = None,
    seed: int = 0,
    reading: Reading | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Solution:
    """The fewest pebbles for a networkx DiGraph, `(child, parent)` pairs, a file, or a family such as "tree:4"."""
    request, labels = _describe(graph, targets)
    request.update(game=game, ending=ending, slide=slide, denominator=denominator, seed=seed, max_moves=max_moves)
    request.update(pebbles=None if pebbles is None else str(pebbles), minimize_time=minimize_time, search=search)
    return _solution(call("solve", limits, **request, **vars(reading or Reading())), labels)


def tradeoff(
    graph: GraphLike,
    game: Game = "black",
    *,
    ending: Ending | None = None,
    slide: bool = True,
    denominator: int | None = None,
    targets: Iterable[Hashable] = (),
    seed: int = 0,
    reading: Reading | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Tradeoff:
    """The least time for each number of pebbles."""
    request = _describe(graph, targets)[0] | vars(reading or Reading())
    request.update(game=game, ending=ending, slide=slide, denominator=denominator, seed=seed)
    reply = call("tradeoff", limits, **request)
    data = reply.data()
    points = tuple(Point(**{**point, "pebbles": Fraction(point["pebbles"])}) for point in data["points"])
    return Tradeoff(reply, points, Fraction(data["lower_bound"]), data["stopped"])


def strategy_document(strategy: Solution | str | os.PathLike[str]) -> dict[str, str | None]:
    if isinstance(strategy, Solution):
        return document("strategy", strategy.to_json())
    return document(os.fspath(strategy), None)


def verify(strategy: Solution | str | os.PathLike[str]) -> Cost:
    """Referees a solution or a strategy file. An illegal one raises `Refuted`."""
    data = call("verify", document=strategy_document(strategy)).data()
    return Cost(Fraction(data["pebbles"]), data["time"])
