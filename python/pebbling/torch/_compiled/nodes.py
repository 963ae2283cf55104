"""What a node of a traced graph calls, reads and gives."""

from typing import Any

import torch
from torch.fx import Node

from .._devices import rounded
from .._operators import Operator, operator_of
from .._tensors import allocated_bytes, tensors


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
    return sum(rounded(allocated_bytes(tensor), device) for tensor in tensors(value(node)) if tensor.device == device)
