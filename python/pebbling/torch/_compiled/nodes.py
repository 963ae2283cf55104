"""What a node of a traced graph calls, reads and gives."""

from typing import Any

import torch
from torch.fx import Node
from torch.utils.checkpoint import CheckpointPolicy

from .._devices import most_taken
from .._operators import Operator, operator_of
from .._tensors import allocated_bytes, shares_storage, tensors

TAG = "partitioner_tag"


def operator(node: Node) -> Operator:
    return operator_of(node.target)


def is_aten(node: Node) -> bool:
    return operator(node).namespace == "aten"


def is_random(node: Node) -> bool:
    return operator(node).is_random(node.args, node.kwargs)


def has_generator(node: Node) -> bool:
    return operator(node).argument("generator", node.args, node.kwargs) is not None


def value(node: Node) -> Any:
    """Its result, in fake tensors."""
    return node.meta.get("val")


def operands(node: Node) -> tuple[Any, Any]:
    return torch.fx.map_arg((node.args, node.kwargs), value)


def result_bytes(node: Node, device: torch.device) -> int:
    return sum(most_taken(allocated_bytes(it), device) for it in tensors(value(node)) if it.device == device)


def is_backward(node: Node) -> bool:
    """Whether eager mode runs it in the backward pass."""
    return node.meta.get(TAG) in ("is_backward", "must_be_in_backward")


def must_be_saved(node: Node) -> bool:
    """Whether the user's own policy of checkpointing forbids recomputing it."""
    return node.meta.get("recompute") == CheckpointPolicy.MUST_SAVE


def written(node: Node) -> list[Node]:
    """The operands that it writes to."""
    targets: list[Node] = []
    for name in operator(node).declared_writes:
        torch.fx.map_arg(operator(node).argument(name, node.args, node.kwargs), targets.append)
    return targets


def is_view(node: Node) -> bool:
    if getattr(node.target, "is_view", False):
        return True
    results = tensors(value(node))
    given = tensors([value(operand) for operand in node.all_input_nodes])
    return bool(results) and all(any(shares_storage(result, it) for it in given) for result in results)
