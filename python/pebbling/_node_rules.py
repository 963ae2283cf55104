"""The rules for single nodes, in the library's terms."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Set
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


def _is_bool(value: object) -> bool:
    """numpy's is no `bool`, but prints as one."""
    return not isinstance(value, str) and str(value) in ("True", "False")


def refuse_mask(argument: str, chosen: list[Any], nodes: Collection[Hashable]) -> None:
    """True and False equal 1 and 0, so a flag for each node would pass for a list of those two nodes."""
    has_flags = any(map(_is_bool, chosen)) and not any(map(_is_bool, nodes))
    are_bits = len(chosen) == len(nodes) > 2 and all(str(it) in ("0", "1", "0.0", "1.0") for it in chosen)
    if has_flags or are_bits:
        recipe = "[node for node, flag in zip(nodes, flags) if flag]"
        raise InputError(f"{argument}: expected nodes, found a true or false for each; pass {recipe}")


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
    chosen = list(chosen)
    refuse_mask(rule, chosen, names)
    result = []
    for node in chosen:
        if not isinstance(node, Hashable) or node not in names:
            raise InputError(f"{rule}: the graph has no node `{node}`")
        result.append(names[node])
    return result
