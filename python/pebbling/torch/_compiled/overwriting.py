"""Letting a pointwise operation write its result over an operand, as eager mode does to add up gradients."""

import functools
from operator import getitem
from typing import Any

import torch
from torch.fx import Graph, GraphModule, Node

from .._adapter.runtime import backward_pass, keeps_graph, schema
from .._operators import operator_of
from .._tensors import allocated_bytes, examples, tensors
from .nodes import is_aten, operator, value

OVERWRITTEN = "pebbling_overwritten"
"""The key under which a node has the place of the argument that it overwrites."""


def _inputs(function: Any) -> list[tuple[str, str]]:
    return [(it.name, str(it.type)) for it in schema(function).arguments if not it.is_out]


@functools.cache
def _writing_variant(function: Any, place: int) -> tuple[Any, str | None] | None:
    """The operator that writes to that argument, with the name of its `out` unless it works in place."""
    name = operator_of(function).name
    packets = [getattr(torch.ops.aten, f"{name}_", None) if place == 0 else None, getattr(torch.ops.aten, name)]
    for variant in (getattr(packet, overload) for packet in packets if packet for overload in packet.overloads()):
        written = operator_of(variant).declared_writes
        # What PyTorch generates computes a new result, and then copies it.
        if len(written) == 1 and torch.Tag.generated not in variant.tags and _inputs(variant) == _inputs(function):
            return variant, written[0] if operator_of(variant).name == name else None
    return None


def _lies_as(operand: torch.Tensor, result: torch.Tensor) -> bool:
    layouts = [
        (it.dtype, it.device, str(it.shape), examples(it.stride()), allocated_bytes(it)) for it in (operand, result)
    ]
    return layouts[0] == layouts[1]


def overwritable(node: Node) -> dict[Node, int]:
    """The operands that it can overwrite, with their places among its arguments."""
    if not is_aten(node) or not operator(node).is_pointwise or not isinstance(value(node), torch.Tensor):
        return {}
    return {
        operand: place
        for place, operand in reversed(list(enumerate(node.args)))
        if isinstance(operand, Node)
        and isinstance(value(operand), torch.Tensor)
        and _lies_as(value(operand), value(node))
        and _writing_variant(node.target, place)
    }


def spare_what_is_read_again(graph: Graph) -> None:
    """A plan may take a part out of its operation's results twice. It has then paid for a copy, so we write to that."""
    # Each run of an operation has the same fake results, so memory is known by those and by the run.
    makers: dict[tuple[Node, torch.UntypedStorage], Node] = {}
    last_readers = {}
    for node in graph.nodes:
        read = {}
        for operand in node.all_input_nodes:
            for storage in _storages(operand):
                read[storage] = makers[operand, storage]
                if node.target is not getitem:
                    last_readers[read[storage], storage] = node
        makers.update({(node, storage): read.get(storage, node) for storage in _storages(node)})
    for node in graph.nodes:
        if OVERWRITTEN in node.meta:
            target: Any = node.args[node.meta[OVERWRITTEN]]
            (storage,) = _storages(target)
            if last_readers[makers[target, storage], storage] is not node:
                del node.meta[OVERWRITTEN]


def _storages(node: Node) -> list[torch.UntypedStorage]:
    return [tensor.untyped_storage() for tensor in tensors(value(node))]


def _overwrite(function: Any, place: int, /, *args: Any, **kwargs: Any) -> Any:
    # A second backward pass will read the saved values again.
    if backward_pass() >= 0 and keeps_graph():
        return function(*args, **kwargs)
    variant, out = _writing_variant(function, place) or (function, None)
    return variant(*args, **kwargs, **{out: args[place]} if out else {})


def write_in_place(module: GraphModule) -> None:
    """PyTorch's partitioner expects no writes, so this comes after it."""
    for node in module.graph.nodes:
        if node.op == "call_function" and OVERWRITTEN in node.meta:
            node.args = (node.target, node.meta[OVERWRITTEN], *node.args)
            node.target = _overwrite
    module.recompile()
