"""The rules for single nodes, in the library's terms."""

from collections.abc import Hashable, Iterable, Mapping, Set
from typing import Any

from ._bridge import InputError, warn
from ._weights import attributes

NodeSet = str | Iterable[Hashable]
"""The name of an attribute that is true on the nodes, or the nodes themselves."""

# The words that a file may give.
_TRUE = {"true", "t", "yes", "y", "on", "1", "1.0"}
_FALSE = {"false", "f", "no", "n", "off", "0", "0.0", "", "null", "none", "nan"}
_WITHOUT = {"once": "none is held to one placement", "in_place": "none works in place"}


def _truth(value: object, place: str) -> bool:
    word = str(value).strip().lower()
    if word not in _TRUE | _FALSE:
        raise InputError(f"{place}: expected true or false, found `{value}`")
    return word in _TRUE


def _flags(graph: Any, nodes: Iterable[Hashable], rule: str, attribute: str) -> dict[Hashable, object]:
    flags = {node: attributes(graph, node)[attribute] for node in nodes if attribute in attributes(graph, node)}
    if not flags:
        warn(f"no node has `{attribute}`, so {_WITHOUT[rule]}")
    return flags


def chosen_names(graph: Any, names: Mapping[Hashable, str], rule: str, chosen: NodeSet) -> list[str]:
    """The library's names of the chosen nodes. A dict says of each of its nodes whether it is one."""
    title = rule
    if isinstance(chosen, str):
        title = f"`{chosen}`"
        chosen = _flags(graph, names, rule, chosen)
    # The nodes of a networkx graph are both.
    if isinstance(chosen, Mapping) and not isinstance(chosen, Set):
        chosen = [node for node, flag in chosen.items() if _truth(flag, f"the {title} of node `{node}`")]
    if not isinstance(chosen, Iterable):
        raise InputError(f"{rule}: expected the name of an attribute, or a collection of nodes")
    result = []
    for node in chosen:
        if not isinstance(node, Hashable) or node not in names:
            raise InputError(f"{rule}: the graph has no node `{node}`")
        result.append(names[node])
    return result
