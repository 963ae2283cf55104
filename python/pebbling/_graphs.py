"""The caller's graphs, in the library's terms."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, SupportsFloat, runtime_checkable

from ._bridge import InputError, Path, encode_path, warn


@runtime_checkable
class DiGraph(Protocol):
    """What is needed of a networkx or Sage graph, beside iterating over its nodes."""

    def is_directed(self) -> bool: ...
    @property
    def edges(self) -> Any: ...


GraphLike = DiGraph | Iterable[Iterable[Any]] | Path


@dataclass(frozen=True)
class Reading:
    """How to read a graph, as with the command line's flags of the same names."""

    format: str | None = None
    reverse: bool = False
    pebble_inputs: bool = False
    fold_wires: bool = False
    directed: bool = False
    header: bool | None = None
    output_pins: Sequence[str] = ()
    flip_flops: Sequence[str] = ()


def _maps_edges(mapping: Mapping[Any, Any]) -> bool:
    """Whether the keys are edges with their weights or attributes, and not nodes with their neighbours."""

    def has_neighbours(value: object) -> bool:
        if isinstance(value, Mapping):
            return not all(isinstance(key, str) for key in value)
        return isinstance(value, Iterable) and not isinstance(value, str)

    return all(isinstance(key, tuple) and not has_neighbours(value) for key, value in mapping.items())


def _refuse_other_shapes(rows: object) -> None:
    """Iterating over these gives titles or nodes, which could pass for edges. Neither says which end is the child."""
    if hasattr(rows, "columns"):
        recipe = "zip(table[child_column], table[parent_column])"
        raise InputError(f"expected (child, parent) pairs, found a {type(rows).__name__}; pass {recipe}")
    if isinstance(rows, Mapping) and not _maps_edges(rows):
        recipe = "[(child, node) for node in graph for child in graph[node]]"
        raise InputError(f"expected (child, parent) pairs, found a dict; for a dict of children, pass {recipe}")
    if not isinstance(rows, Iterable):
        raise InputError(f"expected a graph, (child, parent) pairs, a path or a family, found a {type(rows).__name__}")


def _listed_edges(rows: Iterable[Iterable[Any]]) -> list[tuple[Any, ...]]:
    _refuse_other_shapes(rows)
    edges = []
    for row in rows:
        edge = tuple(row) if isinstance(row, Iterable) and not isinstance(row, set | frozenset | Mapping) else ()
        has_shape = len(edge) == 2 or len(edge) == 3 and isinstance(edge[2], Mapping | SupportsFloat | None)
        if not has_shape or not all(isinstance(node, Hashable) for node in edge[:2]):
            raise InputError(f"expected (child, parent), found {row!r}")
        edges.append(edge)
    if any(len(edge) == 3 and edge[2] not in (None, {}) for edge in edges):
        warn("only the child and the parent of each edge are used; weights are ignored")
    return [edge[:2] for edge in edges]


def _nodes_and_edges(graph: Any) -> tuple[list[Hashable], list[tuple[Any, ...]]]:
    if not isinstance(graph, DiGraph):
        edges = _listed_edges(graph)
        return list(dict.fromkeys(node for edge in edges for node in edge)), edges
    if not graph.is_directed():
        raise InputError("the graph is undirected; an edge must lead from a child to its parent")
    nodes: Any = getattr(graph, "nodes", graph)
    return list(nodes), [tuple(edge[:2]) for edge in (graph.edges() if callable(graph.edges) else graph.edges)]


def describe(
    graph: GraphLike, targets: Iterable[Hashable], reading: Reading | None
) -> tuple[dict[str, object], dict[str, Hashable]]:
    """The request for a graph, whose names are strings, and the label behind each name."""
    request: dict[str, object] = dict(vars(reading or Reading()))
    wanted = list(targets) if isinstance(targets, Iterable) and not isinstance(targets, str) else [targets]
    if isinstance(graph, str | bytes | os.PathLike):
        return request | {"path": encode_path(graph), "targets": [str(target) for target in wanted]}, {}
    nodes, edges = _nodes_and_edges(graph)
    labels: dict[str, Hashable] = {}
    for node in nodes:
        name = str(node)
        # Labels such as 1 and "1" are different nodes.
        while name in labels:
            name += "'"
        labels[name] = node
    names = {node: name for name, node in labels.items()}
    # A string that is no label is a list of one-letter labels.
    if isinstance(targets, str) and targets not in names and all(letter in names for letter in targets):
        wanted = list(targets)
    if unknown := [target for target in wanted if target not in names]:
        raise InputError(f"target: the graph has no node `{unknown[0]}`")
    request.update(nodes=list(labels), edges=[(names[child], names[parent]) for child, parent in edges])
    return request | {"targets": [names[target] for target in wanted]}, labels
