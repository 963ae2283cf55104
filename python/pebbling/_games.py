"""Pebbling graphs."""

import functools
import json
import time
from collections.abc import Hashable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from ._bridge import (
    DEFAULT_LIMITS,
    Document,
    Limits,
    Medium,
    Path,
    Reply,
    Result,
    call,
    document,
    draw,
    output_file,
    stored_document,
)
from ._executors import spread
from ._graphs import Graph, GraphLike, Reading, path_of
from ._node_rules import NodeSet
from ._weights import Weights

Game = Literal["black", "black-white", "fractional", "reversible", "red-blue"]
Denominator = int | Literal["any"]
Ending = Literal["keep", "visit"]
Rate = int | float | Fraction | str
Spill = Rate | tuple[Rate, Rate]


@dataclass(frozen=True)
class Move:
    op: Literal["place", "remove", "guess", "confirm", "store", "load", "erase"]
    node: Hashable
    amount: Fraction
    lift: dict[Hashable, Fraction]


@dataclass(frozen=True)
class _UnreadMoves:
    reply: Reply
    labels: dict[str, Hashable]

    def read(self) -> tuple[Move, ...]:
        label = self.labels.get
        fraction = functools.cache(Fraction)

        def move(step: dict[str, Any]) -> Move:
            lift = {label(child, child): fraction(amount) for child, amount in step.get("lift", {}).items()}
            return Move(step["op"], label(step["node"], step["node"]), fraction(step.get("amount", 1)), lift)

        return tuple(map(move, self.reply.data()["moves"]))


class _MovesField:
    """Makes the `Move`s when they are first used. Millions of them take longer than the time limit of the call."""

    def __get__(self, solution: object, owner: object = None) -> tuple[Move, ...]:
        if solution is None:
            # This tells `dataclass` that the field has no default.
            raise AttributeError("moves")
        moves: tuple[Move, ...] | _UnreadMoves = vars(solution)["moves"]
        if isinstance(moves, _UnreadMoves):
            moves = vars(solution)["moves"] = moves.read()
        return moves

    def __set__(self, solution: object, moves: tuple[Move, ...] | _UnreadMoves) -> None:
        vars(solution)["moves"] = moves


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
    moves: _MovesField = _MovesField()
    enough: Fraction | None = None
    enough_by: str = "strategy"
    cost: Fraction | None = None
    cost_lower_bound: Fraction | None = None
    cost_optimal: bool | None = None
    budget: Fraction | None = None
    stores: int | None = None
    loads: int | None = None

    def draw(self, medium: Medium = "svg", steps: Sequence[int] = ()) -> str:
        return draw(self.to_json(), medium, steps, self._reply.name)


@dataclass(frozen=True)
class Point:
    pebbles: Fraction
    time: int
    time_optimal: bool
    time_lower_bound: int
    cost: Fraction | None = None
    cost_optimal: bool | None = None
    cost_lower_bound: Fraction | None = None


@dataclass(frozen=True, repr=False)
class Tradeoff(Result):
    """The least time, or cost, found for each number of pebbles."""

    points: tuple[Point, ...]
    lower_bound: Fraction
    stopped: str | None
    proof: str = ""
    proof_scope: str | None = None


@dataclass(frozen=True)
class Cost:
    pebbles: Fraction
    time: int
    cost: Fraction | None = None
    stores: int | None = None
    loads: int | None = None


def rules(
    game: Game | None, ending: Ending | None, slide: bool | None, recompute: bool, denominator: Denominator | None
) -> dict[str, Any]:
    return {"game": game, "ending": ending, "slide": slide, "recompute": recompute, "denominator": denominator}


def slow_memory(spill: Spill | None, limit: int | Fraction | str | None) -> dict[str, Any]:
    rates = spill if isinstance(spill, tuple | list) else [spill]
    return {
        "spill": None if spill is None else ",".join(map(str, rates)),
        "spill_limit": None if limit is None else str(limit),
    }


def _search(
    pebbles: int | Fraction | str | None,
    start: Solution | Path | None,
    search: bool,
    heuristics_only: bool,
    max_moves: int | None,
    seed: int,
) -> dict[str, Any]:
    """What `solve` and `tradeoff` are both asked, beside the graph and the rules."""
    return {
        "pebbles": None if pebbles is None else str(pebbles),
        "start": None if start is None else strategy_document(start),
        "search": search,
        "heuristics_only": heuristics_only,
        "max_moves": max_moves,
        "seed": seed,
    }


def fractions(data: dict[str, Any], *keys: str) -> dict[str, Any]:
    """Those of the exact numbers that are there."""
    return {key: Fraction(data[key]) for key in keys if key in data}


def spent(data: dict[str, Any]) -> Cost:
    return Cost(
        time=data["time"], stores=data.get("stores"), loads=data.get("loads"), **fractions(data, "pebbles", "cost")
    )


def _solution(reply: Reply, labels: dict[str, Hashable]) -> Solution:
    data = json.loads(reply.summary)
    plain = ["optimal", "proof", "proof_scope", "time", "time_lower_bound", "time_optimal", "stopped", "enough_by"]
    return Solution(
        reply,
        cost_optimal=data.get("cost_optimal"),
        stores=data.get("stores"),
        loads=data.get("loads"),
        targets=tuple(labels.get(name, name) for name in data["targets"]),
        moves=_UnreadMoves(reply, labels),
        **fractions(data, "pebbles", "lower_bound", "enough", "cost", "cost_lower_bound", "budget"),
        **{key: data[key] for key in plain},
    )


def solve(
    graph: GraphLike,
    game: Game | None = None,
    *,
    ending: Ending | None = None,
    slide: bool | None = None,
    recompute: bool = True,
    size: Weights | None = None,
    cost: Weights | None = None,
    once: NodeSet | None = None,
    in_place: NodeSet | None = None,
    denominator: Denominator | None = None,
    spill: Spill | None = None,
    spill_limit: int | Fraction | str | None = None,
    targets: Iterable[Hashable] = (),
    pebbles: int | Fraction | str | None = None,
    minimize_time: bool = False,
    search: bool = False,
    heuristics_only: bool = False,
    max_moves: int | None = None,
    seed: int = 0,
    start: Solution | Path | None = None,
    certificate: Path | None = None,
    reading: Reading | None = None,
    limits: Limits = DEFAULT_LIMITS,
    executor: Executor | None = None,
    workers: int | None = None,
    _resident: Iterable[str] = (),
) -> Solution:
    """The fewest pebbles for a `Graph`, or for anything that one can be made from.

    The evidence for the lower bounds goes to the file `certificate`, also where `pebbles` are too few.
    It goes on from `start`, which also gives the rules that are left out. Otherwise the game is black.

    `size` and `cost` name an attribute of the nodes, or are dicts by node. `pebbles` is then a total size, and may be
    "12GiB" or "80%". With sizes there is no sliding unless `slide` is true.

    The nodes of `once` are placed at most once, and just those of `in_place` may slide. Each is the name of an
    attribute that is true on those nodes, or a collection of them.

    `spill` adds a slow memory: a store and a load each cost so much times the node's size, or it is a pair of those
    costs. `spill_limit` is the total size that may be stored. It needs `pebbles`, as the game "red-blue" does.

    Each round also gives `workers` seeds to the `executor`, by default as many as it has workers.
    """
    started = time.monotonic()
    graph = Graph(
        graph, targets=targets, size=size, cost=cost, once=once, in_place=in_place, reading=reading, limits=limits
    )
    request = rules(game, ending, slide, recompute, denominator) | slow_memory(spill, spill_limit)
    request.update(_search(pebbles, start, search, heuristics_only, max_moves, seed), graph=graph._native)
    request.update(minimize_time=minimize_time, resident=list(_resident))
    request.update(**output_file(certificate, path_of(graph), path_of(start)))
    reply = spread("solve", limits, started, executor, workers, **request)
    return _solution(reply._replace(name=graph._name), graph._labels)


def tradeoff(
    graph: GraphLike,
    game: Game | None = None,
    *,
    ending: Ending | None = None,
    slide: bool | None = None,
    recompute: bool = True,
    size: Weights | None = None,
    cost: Weights | None = None,
    once: NodeSet | None = None,
    in_place: NodeSet | None = None,
    denominator: Denominator | None = None,
    spill: Spill | None = None,
    spill_limit: int | Fraction | str | None = None,
    targets: Iterable[Hashable] = (),
    pebbles: int | Fraction | str | None = None,
    search: bool = False,
    heuristics_only: bool = False,
    max_moves: int | None = None,
    seed: int = 0,
    start: Solution | Path | None = None,
    reading: Reading | None = None,
    limits: Limits = DEFAULT_LIMITS,
    executor: Executor | None = None,
    workers: int | None = None,
) -> Tradeoff:
    """The least time, or cost, for each number of pebbles, up to `pebbles`. The arguments are those of `solve`."""
    started = time.monotonic()
    graph = Graph(
        graph, targets=targets, size=size, cost=cost, once=once, in_place=in_place, reading=reading, limits=limits
    )
    request = rules(game, ending, slide, recompute, denominator) | slow_memory(spill, spill_limit)
    request.update(_search(pebbles, start, search, heuristics_only, max_moves, seed), graph=graph._native)
    request.update(minimize_time=False, resident=[], name=graph._name)
    reply = spread("tradeoff", limits, started, executor, workers, **request)
    data = reply.data()
    exact = ("pebbles", "cost", "cost_lower_bound")
    points = tuple(Point(**point | fractions(point, *exact)) for point in data["points"])
    return Tradeoff(reply, points, Fraction(data["lower_bound"]), data["stopped"], data["proof"], data["proof_scope"])


def strategy_document(strategy: Solution | Path) -> Document:
    if isinstance(strategy, Solution):
        return document("strategy", strategy.to_json())
    return stored_document(strategy)


def verify(strategy: Solution | Path) -> Cost:
    """Referees a solution or a strategy file. An illegal one raises `Refuted`."""
    return spent(call("verify", strategy=strategy_document(strategy)).data())
