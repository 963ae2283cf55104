"""The sizes of tensors, be they real or the fake ones that PyTorch traces with."""

from collections.abc import Callable
from typing import Any

import torch

from .._bridge import InputError


def found(value: Any, kind: Any) -> list[Any]:
    """All of the kind in a result or in some arguments."""
    if isinstance(value, kind):
        return [value]
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, (list, tuple)):
        return [it for item in value for it in found(item, kind)]
    return []


def tensors(value: Any) -> list[torch.Tensor]:
    return found(value, torch.Tensor)


def replaced(value: Any, kind: Any, replace: Callable[[Any], Any]) -> Any:
    """Arguments, with something else for each one of the kind. They come in the order of `tensors`."""
    if isinstance(value, kind):
        return replace(value)
    if isinstance(value, dict):
        return {name: replaced(item, kind, replace) for name, item in value.items()}
    if isinstance(value, list):
        return [replaced(item, kind, replace) for item in value]
    if type(value) is tuple:
        return tuple([replaced(item, kind, replace) for item in value])
    return value


def example(number: Any) -> Any:
    """What a symbolic number was when the step was traced. Asking this way does not fix it to that."""
    if not isinstance(number, torch.SymInt | torch.SymFloat | torch.SymBool):
        return number
    if number.node.hint is None:
        raise InputError(
            f"the size `{number}` depends on the data, so no budget can be planned for it; "
            "pad that tensor to a fixed size, or use pebbling.torch.within"
        )
    return number.node.hint


def examples(numbers: Any) -> list[int]:
    return [example(number) for number in numbers]


def is_permuted(tensor: torch.Tensor) -> bool:
    strides = examples(tensor.stride())
    return strides != sorted(strides, reverse=True)


def allocated_bytes(tensor: torch.Tensor) -> int:
    """The whole storage, which a view keeps alive."""
    if tensor.layout != torch.strided:
        raise InputError(
            f"the step makes a tensor of layout {tensor.layout}, whose size is not known; "
            "make it dense, or use pebbling.torch.within"
        )
    return int(example(tensor.untyped_storage().nbytes()))


def bytes_of(storage: torch.UntypedStorage) -> torch.Tensor:
    return torch.empty(0, dtype=torch.uint8, device=storage.device).set_(storage)


def element_bytes(tensor: torch.Tensor) -> int:
    """What reading or writing it moves. A broadcast element counts once."""
    return min(int(example(tensor.numel())) * tensor.element_size(), allocated_bytes(tensor))


def shares_storage(first: torch.Tensor, second: torch.Tensor) -> bool:
    are_dense = first.layout == second.layout == torch.strided
    return are_dense and first.untyped_storage() is second.untyped_storage()


def fills_storage(tensor: torch.Tensor) -> bool:
    """Whether it has each element of its storage once."""
    shape, strides = examples(tensor.shape), examples(tensor.stride())
    is_repeated = any(size > 1 and not stride for size, stride in zip(shape, strides, strict=True))
    return not is_repeated and example(tensor.numel()) * tensor.element_size() == allocated_bytes(tensor)
