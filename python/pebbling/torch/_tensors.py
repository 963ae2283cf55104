"""The sizes of the fake tensors that PyTorch traces with."""

from typing import Any

import torch
from torch.fx import Node
from torch.fx.node import map_aggregate

from .._bridge import InputError


def tensors(value: Any) -> list[torch.Tensor]:
    """All those in a result or in some arguments."""
    leaves: list[Any] = []
    map_aggregate(value, leaves.append)
    return [leaf for leaf in leaves if isinstance(leaf, torch.Tensor)]


def value(node: Node) -> Any:
    return node.meta.get("val")


def example(number: Any) -> Any:
    """What a symbolic number was when the step was traced. Asking this way does not fix it to that."""
    if not isinstance(number, torch.SymInt | torch.SymFloat | torch.SymBool):
        return number
    if number.node.hint is None:
        raise InputError(
            f"the size `{number}` depends on the data, so no budget can be planned for it; "
            "pad that tensor to a fixed size, or compute it outside the compiled function"
        )
    return number.node.hint


def allocated_bytes(tensor: torch.Tensor) -> int:
    """The whole storage, which a view keeps alive."""
    if tensor.layout != torch.strided:
        raise InputError(f"the step makes a tensor of layout {tensor.layout}, whose size is not known; make it dense")
    return int(example(tensor.untyped_storage().nbytes()))


def element_bytes(tensor: torch.Tensor) -> int:
    """What reading or writing it moves. A broadcast element counts once."""
    return min(int(example(tensor.numel())) * tensor.element_size(), allocated_bytes(tensor))


def result_bytes(node: Node) -> int:
    return sum(allocated_bytes(tensor) for tensor in tensors(value(node)))


def shares_storage(first: torch.Tensor, second: torch.Tensor) -> bool:
    are_dense = first.layout == second.layout == torch.strided
    return are_dense and first.untyped_storage() is second.untyped_storage()
