"""The nodes' sizes and costs, in the library's terms."""

import re
from collections.abc import Hashable, Mapping
from fractions import Fraction
from typing import Any

from ._bridge import InputError, warn

Weights = str | Mapping[Any, Any]

# The units that a file may give. Each prefix is a power of 1,024.
_PREFIXES = "kmgtpe"
_WITH_UNIT = re.compile(rf"(.*[\d.])\s*(?:([{_PREFIXES}])i?b?|b|bytes?)", re.IGNORECASE)


def attributes(graph: Any, node: Hashable) -> Mapping[str, Any]:
    nodes = getattr(graph, "nodes", None)
    return nodes[node] if isinstance(nodes, Mapping) else {}


def _split_unit(text: str, kind: str) -> tuple[str, int]:
    """The number and its unit's bytes. A cost's `5m` is more likely minutes, so its unit must name bytes."""
    match = _WITH_UNIT.fullmatch(text.strip())
    if match is None or kind == "cost" and "b" not in text.lower():
        return text, 1
    number, prefix = match.groups()
    power = _PREFIXES.index(prefix.lower()) + 1 if prefix else 0
    return number, 1024**power


def _exact(value: object, kind: str, place: str) -> str:
    """A float counts as the decimal that it prints as, just as it would in a file."""
    # A numpy or JAX scalar prints as its number.
    text, unit = _split_unit(str(value), kind)
    try:
        number = Fraction(text) * unit
    except (ValueError, ZeroDivisionError):
        raise InputError(f"{place}: `{value}` is not a number") from None
    if number < 0:
        raise InputError(f"{place}: `{value}` is negative")
    return str(number)


def _column(graph: Any, nodes: list[Hashable], kind: str, weights: Weights) -> list[str]:
    title = f"`{weights}`" if isinstance(weights, str) else kind
    column = []
    for node in nodes:
        try:
            value = attributes(graph, node)[weights] if isinstance(weights, str) else weights[node]
        except KeyError:
            raise InputError(f"node `{node}` has no {title}") from None
        column.append(_exact(value, kind, f"the {title} of node `{node}`"))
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
    """The request for the weights of these nodes: a number for each."""
    return {kind + "s": _column(graph, nodes, kind, weights) for kind, weights in _given(size, cost).items()}


def warn_of_ignored_sizes(graph: Any, node: Hashable) -> None:
    if "size" in attributes(graph, node):
        warn('the nodes\' attribute `size` is ignored; pass size="size" to count it')
