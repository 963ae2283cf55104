"""The caller's graphs, in the library's terms."""

import functools
import json
import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from types import MappingProxyType
from typing import Any, NoReturn, Protocol, SupportsFloat, TypeAlias, runtime_checkable

from . import _native
from ._bridge import DEFAULT_LIMITS, InputError, Limits, Path, encode_path, read_graph, warn
from ._node_rules import NodeSet, chosen_names, refuse_mask
from ._weights import Weights, attribute_names, columns, warn_of_ignored_sizes


@runtime_checkable
class DiGraph(Protocol):
    """What is needed of a networkx or Sage graph, beside iterating over its nodes."""

    def is_directed(self) -> bool: ...
    @property
    def edges(self) -> Any: ...


Labels = dict[str, Hashable]
"""The caller's label behind each of the library's names. It is empty for a file, whose labels are its names."""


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


def _label(nodes: list[Hashable]) -> Labels:
    labels: Labels = {}
    for node in nodes:
        name = str(node)
        # Labels such as 1 and "1" are different nodes.
        while name in labels:
            name += "'"
        labels[name] = node
    return labels


def _target_names(targets: Iterable[Hashable], labels: Labels) -> list[str]:
    wanted = list(targets) if isinstance(targets, Iterable) and not isinstance(targets, str) else [targets]
    refuse_mask("targets", wanted, labels.values())
    if not labels or not wanted:
        return [str(target) for target in wanted]
    names = {node: name for name, node in labels.items()}
    # A string that is no label is a list of one-letter labels.
    if isinstance(targets, str) and targets not in names and all(letter in names for letter in targets):
        wanted = list(targets)
    if unknown := [target for target in wanted if target not in names]:
        raise InputError(f"target: the graph has no node `{unknown[0]}`")
    return [names[target] for target in wanted]


def _read(
    graph: "GraphLike",
    targets: Iterable[Hashable],
    size: Weights | None,
    cost: Weights | None,
    node_rules: Mapping[str, NodeSet],
    reading: Reading | None,
    limits: Limits,
) -> tuple[_native.Graph, Labels]:
    request: dict[str, object] = dict(vars(reading or Reading()), memory_limit=limits.memory)
    if isinstance(graph, Graph):
        if reading not in (None, Reading()):
            raise InputError("reading: this Graph is read already; give `reading` where it is made")
        for kind, given in ({"size": size, "cost": cost} | dict(node_rules)).items():
            if isinstance(given, str):
                instead = "the nodes" if kind in node_rules else "a dict by node"
                raise InputError(f"{kind}: a Graph keeps no attributes; name one where it is made, or give {instead}")
        native = _change(graph, targets, size, cost)
        return _with_node_rules(native, graph._labels, None, node_rules), graph._labels
    if isinstance(graph, str | bytes | os.PathLike):
        named = {rule: chosen for rule, chosen in node_rules.items() if isinstance(chosen, str)}
        listed = {rule: chosen for rule, chosen in node_rules.items() if rule not in named}
        request.update(attribute_names(size, cost), path=encode_path(graph), targets=_target_names(targets, {}))
        return _with_node_rules(read_graph(request | named), {}, None, listed), {}
    nodes, edges = _nodes_and_edges(graph)
    labels = _label(nodes)
    numbers = {node: number for number, node in enumerate(nodes)}
    request.update(nodes=list(labels), edges=[(numbers[child], numbers[parent]) for child, parent in edges])
    request.update(targets=_target_names(targets, labels))
    request.update(columns(graph, nodes, size, cost))
    return _with_node_rules(read_graph(request), labels, graph, node_rules), labels


def _change(graph: "Graph", targets: Iterable[Hashable], size: Weights | None, cost: Weights | None) -> _native.Graph:
    """The same nodes and edges, with what is given in place of the graph's own."""
    names = _target_names(targets, graph._labels)
    if not names and size is None and cost is None:
        return graph._native
    request = vars(Reading()) | columns(None, list(graph.nodes), size, cost) | {"targets": names}
    return read_graph(request, graph._native)


def _with_node_rules(
    native: _native.Graph, labels: Labels, source: object, node_rules: Mapping[str, NodeSet]
) -> _native.Graph:
    """`source` is the caller's graph, which has the attributes."""
    if not node_rules:
        return native
    names: dict[Hashable, str] = {labels.get(name, name): name for name in native.names()}
    lists = {rule + "_nodes": chosen_names(source, names, rule, chosen) for rule, chosen in node_rules.items()}
    return read_graph(vars(Reading()) | lists | {"targets": []}, native)


def path_of(graph: object) -> str | None:
    """It is absolute, since the working directory may change before anything is written."""
    if isinstance(graph, Graph):
        return graph._path
    return os.path.abspath(os.fsdecode(graph)) if isinstance(graph, str | bytes | os.PathLike) else None


def _name_of(graph: object) -> str | None:
    if isinstance(graph, Graph):
        return graph._name
    if isinstance(graph, str | bytes | os.PathLike):
        return os.path.basename(os.fsencode(graph)).decode(errors="replace")
    name = getattr(graph, "name", None)
    return name if isinstance(name, str) and name else None


class Graph:
    """A graph that is read once, and then serves wherever a graph does. It never changes.

    It is made from a networkx or Sage DiGraph, `(child, parent)` pairs, a file, a family like "tree:4", or another
    `Graph`. The other arguments are those of `solve`.
    """

    _native: _native.Graph
    _labels: Labels
    _path: str | None = None
    """The file or family that it was read from."""
    _name: str | None = None

    def __init__(
        self,
        graph: "GraphLike",
        *,
        targets: Iterable[Hashable] = (),
        size: Weights | None = None,
        cost: Weights | None = None,
        once: NodeSet | None = None,
        in_place: NodeSet | None = None,
        reading: Reading | None = None,
        limits: Limits = DEFAULT_LIMITS,
    ) -> None:
        node_rules = {rule: chosen for rule, chosen in (("once", once), ("in_place", in_place)) if chosen is not None}
        native, labels = _read(graph, targets, size, cost, node_rules, reading, limits)
        vars(self).update(_native=native, _labels=labels, _path=path_of(graph), _name=_name_of(graph))
        if labels and size is None and cost is None and not isinstance(graph, Graph):
            warn_of_ignored_sizes(graph, next(iter(labels.values())))

    @functools.cached_property
    def nodes(self) -> tuple[Hashable, ...]:
        """The caller's own labels, or a file's names."""
        return tuple(self._labels.values() or self._native.names())

    @functools.cached_property
    def edges(self) -> tuple[tuple[Hashable, Hashable], ...]:
        """The `(child, parent)` pairs, by parent."""
        nodes = self.nodes
        return tuple((nodes[child], nodes[parent]) for child, parent in self._native.edges())

    @functools.cached_property
    def targets(self) -> tuple[Hashable, ...]:
        return tuple(self.nodes[target] for target in self._native.targets())

    @functools.cached_property
    def sizes(self) -> Mapping[Hashable, Fraction] | None:
        """By node, or None if it was given none."""
        return self._by_node(self._native.sizes())

    @functools.cached_property
    def costs(self) -> Mapping[Hashable, Fraction] | None:
        """By node, or None if it was given none."""
        return self._by_node(self._native.costs())

    @functools.cached_property
    def once(self) -> frozenset[Hashable]:
        """The nodes that may be placed only once."""
        return frozenset(self.nodes[node] for node in self._native.once() or ())

    @functools.cached_property
    def in_place(self) -> frozenset[Hashable] | None:
        """The only nodes that may slide, or None if the rules decide for all."""
        nodes = self._native.in_place()
        return None if nodes is None else frozenset(self.nodes[node] for node in nodes)

    def _by_node(self, column: list[str] | None) -> Mapping[Hashable, Fraction] | None:
        if column is None:
            return None
        return MappingProxyType(dict(zip(self.nodes, map(Fraction, column), strict=True)))

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"cannot set `{name}`: a Graph never changes")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"cannot delete `{name}`: a Graph never changes")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Graph):
            return NotImplemented
        return self._native == other._native and self.nodes == other.nodes

    def __hash__(self) -> int:
        return hash((self._native.counts(), self.targets))

    def __repr__(self) -> str:
        nodes, edges = self._native.counts()
        counts = {"node": nodes, "edge": edges, "target": len(self._native.targets())}
        parts = [f"{count} {noun}{'' if count == 1 else 's'}" for noun, count in counts.items()]
        if self._native.sizes() is not None:
            parts.append("sizes")
        if self._native.costs() is not None:
            parts.append("costs")
        return f"<pebbling.Graph with {', '.join(parts)}>"

    def __getstate__(self) -> tuple[dict[str, object], Labels]:
        """The graph itself and not its path, since another machine may lack the file."""
        native = self._native
        names = native.names()
        request: dict[str, object] = {"nodes": names, "edges": native.edges()}
        request.update(targets=[names[target] for target in native.targets()])
        request.update(sizes=native.sizes(), costs=native.costs(), size_unit=json.loads(native.size_unit()))
        for key, nodes in (("once_nodes", native.once()), ("in_place_nodes", native.in_place())):
            request[key] = None if nodes is None else [names[node] for node in nodes]
        return request | {"name": self._name}, self._labels

    def __setstate__(self, state: tuple[dict[str, object], Labels]) -> None:
        request, labels = state
        name = request.pop("name", None)
        vars(self).update(_native=read_graph(vars(Reading()) | request), _labels=labels, _name=name)


GraphLike: TypeAlias = Graph | DiGraph | Iterable[Iterable[Any]] | Path


def shape(
    graph: GraphLike | None, targets: Iterable[Hashable], reading: Reading | None, limits: Limits = DEFAULT_LIMITS
) -> _native.Graph | None:
    """The graph of an evaluation problem, on which sizes mean nothing and so get no warning."""
    if graph is not None:
        return _read(graph, targets, None, None, {}, reading, limits)[0]
    if _target_names(targets, {}) or reading not in (None, Reading()):
        raise InputError("targets= and reading= are for a graph, but none is given")
    return None
