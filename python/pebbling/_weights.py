"""The nodes' sizes and costs, in the library's terms."""

from collections.abc import Hashable, Mapping
from typing import Any

from ._bridge import InputError, warn

Weights = str | Mapping[Any, Any]


def attributes(graph: Any, node: Hashable) -> Mapping[str, Any]:
    nodes = getattr(graph, "nodes", None)
    return nodes[node] if isinstance(nodes, Mapping) else {}


def _column(graph: Any, nodes: list[Hashable], kind: str, weights: Weights) -> list[str]:
    """The library reads each number as it prints, just as it would in a file. A numpy or JAX scalar prints as one."""
    title = f"`{weights}`" if isinstance(weights, str) else kind
    column = []
    for node in nodes:
        try:
            value = attributes(graph, node)[weights] if isinstance(weights, str) else weights[node]
        except KeyError:
            raise InputError(f"node `{node}` has no {title}") from None
        column.append(str(value))
    return column


def _given(size: Weights | None, cost: Weights | None) -> dict[str, Weights]:
    given = {kind: weights for kind, weights in (("size", size), ("cost", cost)) if weights is not None}
    for kind, weights in given.items():
        if not isinstance(weights, str | Mapping):
            raise InputError(f"{kind}: expected the name of an attribute, or a dict by node")
    return given


def attribute_names(size: Weights | None, cost: Weights | None) -> dict[str, object]:
    """The request for the weights in a file."""
    given = _given(size, cost)
    for kind, weights in given.items():
        if not isinstance(weights, str):
            raise InputError(f"{kind}: for a file, give the name of an attribute")
    return dict(given)


def columns(graph: Any, nodes: list[Hashable], size: Weights | None, cost: Weights | None) -> dict[str, object]:
    """The request for the weights of these nodes: a number for each, and the name of their attribute."""
    request: dict[str, object] = {}
    for kind, weights in _given(size, cost).items():
        request[kind + "s"] = _column(graph, nodes, kind, weights)
        request[kind] = weights if isinstance(weights, str) else None
    return request


def warn_of_ignored_sizes(graph: Any, node: Hashable) -> None:
    if "size" in attributes(graph, node):
        warn('the nodes\' attribute `size` is ignored; pass size="size" to count it')
