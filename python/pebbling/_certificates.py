"""Checking certificates of lower bounds."""

import time
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction

from ._bridge import Limits, Path, Reply, call, encode_path
from ._games import (
    Cost,
    Denominator,
    Ending,
    Game,
    Solution,
    Spill,
    fractions,
    rules,
    slow_memory,
    spent,
    strategy_document,
)
from ._graphs import Graph, GraphLike, Reading
from ._node_rules import NodeSet
from ._weights import Weights

# A check always ends, and one that is cut short shows nothing.
NO_TIME_LIMIT = Limits(seconds=None)


@dataclass(frozen=True)
class Verified:
    """The claims of a certificate whose every step holds. Without a strategy, `cost` is None."""

    cost: Cost | None
    lower_bound: Fraction
    optimal: bool
    proof_scope: str | None
    time_lower_bound: int
    time_optimal: bool
    trusts: tuple[str, ...]
    enough: Fraction | None = None
    cost_lower_bound: Fraction | None = None
    cost_optimal: bool | None = None
    lemmas: tuple[str, ...] = ()


def _verified(reply: Reply) -> Verified:
    data = reply.data()
    return Verified(
        cost=spent(data) if "pebbles" in data else None,
        optimal=data.get("optimal", False),
        proof_scope=data["proof_scope"],
        time_lower_bound=data.get("time_lower_bound", 0),
        time_optimal=data.get("time_optimal", False),
        trusts=tuple(data["trusts"]),
        lemmas=tuple(data["lemmas"]),
        cost_optimal=data.get("cost_optimal"),
        **fractions(data, "lower_bound", "enough", "cost_lower_bound"),
    )


def verify_certificate(certificate: Path, strategy: Solution | Path, *, limits: Limits = NO_TIME_LIMIT) -> Verified:
    """Checks what `solve(..., certificate=...)` wrote. A step that fails raises `Refuted`."""
    reply = call("verify", limits, strategy=strategy_document(strategy), certificate=encode_path(certificate))
    return _verified(reply)


def verify_bound(
    certificate: Path,
    graph: GraphLike,
    game: Game = "black",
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
    reading: Reading | None = None,
    limits: Limits = NO_TIME_LIMIT,
) -> Verified:
    """Checks a certificate that has no strategy, against the graph and rules that `solve` was given."""
    started = time.monotonic()
    graph = Graph(
        graph, targets=targets, size=size, cost=cost, once=once, in_place=in_place, reading=reading, limits=limits
    )
    request = rules(game, ending, slide, recompute, denominator) | slow_memory(spill, spill_limit)
    request.update(graph=graph._native, certificate=encode_path(certificate))
    return _verified(call("verify_bound", limits, None, started, **request))
