"""Holding Inductor to a plan's order.

Left alone, Inductor fuses loops that read the same value, however far apart the plan has them. That undoes a
recomputation, or holds a large value for the sake of a small sum. So a pass is cut into *stages*, which run in order.
A stage is one call of a library's kernel, or loops between two such calls, which Inductor may fuse as it likes.
"""

import itertools
from operator import getitem
from typing import Any

import torch
from torch.fx import Graph, GraphModule, Node

from .._adapter.compiler import control_deps, forbid_reuse_with, is_fallback
from .._estimates import is_product
from .._tensors import tensors
from .nodes import is_aten, is_random, operator, value

STAGE = "pebbling_stage"
"""The key under which a node has the number of its stage."""


def is_loop(node: Node) -> bool:
    """Whether Inductor writes the code for it."""
    # Its own random numbers are `prims`. It calls the others' kernels, and does not list them all as fallbacks.
    if is_random(node) and is_aten(node):
        return False
    is_library = is_fallback(node.target) or is_fallback(operator(node).packet) or is_product(operator(node))
    return not is_library or operator(node).is_pointwise


def _wrap(module: GraphModule, nodes: list[Node], results: list[Node], earlier: list[Node]) -> list[Node]:
    """Puts the nodes into a subgraph that runs after the earlier ones, and gives its results."""
    inside = set(nodes)
    operands = list(dict.fromkeys(it for node in nodes for it in node.all_input_nodes if it not in inside))
    body = Graph()
    copies = {operand: body.placeholder(operand.name) for operand in operands}
    for operand, copy in copies.items():
        copy.meta["val"] = value(operand)
    for node in nodes:
        copies[node] = body.node_copy(node, copies.__getitem__)
    body.output(tuple(copies[result] for result in results))
    name = f"stage_{nodes[0].name}"
    module.add_submodule(name, GraphModule(module, body))

    graph = module.graph
    with graph.inserting_before(nodes[0]):
        call = graph.call_function(control_deps, (tuple(earlier), graph.get_attr(name), *operands))
        call.meta["val"] = tuple(map(value, results))
        parts = [graph.call_function(getitem, (call, place)) for place in range(len(results))]
    for result, part in zip(results, parts, strict=True):
        result.replace_all_uses_with(part, lambda user: user not in inside, propagate_meta=True)
    for node in reversed(nodes):
        graph.erase_node(node)
    return parts


@torch.library.custom_op("pebbling::fence", mutates_args=(), tags=(torch.Tag.flexible_layout,))
def _fence(device: torch.device) -> torch.Tensor:
    """Inductor makes one call of adjacent loops on the CPU, and frees nothing within it. This stands between them."""
    return torch.empty(1, dtype=torch.uint8, device=device)


@_fence.register_fake
def _(device: torch.device) -> torch.Tensor:
    return torch.empty(1, dtype=torch.uint8, device=device)


# Nothing reads its result, so it would be dropped.
torch.fx.node.has_side_effect(torch.ops.pebbling.fence.default)
forbid_reuse_with(torch.ops.pebbling.fence.default)


def _add_fence(module: GraphModule, before: Node, earlier: list[Node]) -> list[Node]:
    like: Any = tensors(value(earlier[0]))[0]
    with module.graph.inserting_before(before), like.fake_mode:
        fence = module.graph.call_function(torch.ops.pebbling.fence.default, (like.device,))
        fence.meta["val"] = _fence(like.device)
    return _wrap(module, [fence], [fence], earlier)


def order_stages(module: GraphModule) -> None:
    """Inductor then sees no convolution in the pass itself, so it does not copy all weights into another layout."""
    # The first stage needs something to come after.
    earlier = [node for node in module.graph.find_nodes(op="placeholder") if tensors(value(node))][:1]
    nodes = [node for node in module.graph.nodes if node.op != "placeholder"]
    is_first = True
    were_loops = False
    for stage, group in itertools.groupby(nodes, key=lambda node: node.meta.get(STAGE)):
        if stage is None:
            continue
        members = list(group)
        inside = set(members)
        results = [node for node in members if not inside.issuperset(node.users)]
        are_loops = all(map(is_loop, members))
        if earlier and (is_first or are_loops and were_loops):
            earlier = _add_fence(module, members[0], earlier)
        is_first = False
        were_loops = are_loops
        if earlier:
            results = _wrap(module, members, results, earlier)
        earlier = [result for result in results if tensors(value(result))] or earlier
    module.recompile()
