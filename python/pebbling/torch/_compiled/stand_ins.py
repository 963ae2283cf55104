"""Running an operation of a traced graph for real, on *stand-ins*, which are tensors of its operands' shapes."""

import concurrent.futures
from collections.abc import Callable
from operator import getitem
from typing import Any, TypeVar

import torch
from torch.fx import Node
from torch.fx.node import map_aggregate, map_arg

from .._devices import HOST
from .._tensors import element_bytes, example, examples, tensors
from .joint import Joint
from .nodes import has_generator, operands, operator, value

Result = TypeVar("Result")

# Stand-ins for an operation's operands may take so many times the step's largest result. Frozen weights can be larger.
_STAND_IN_FACTOR = 8
# An integer is an index or a label to the operators whose names begin like this, so zeros are valid.
_INDEXING = ("embedding_dense", "nll_loss", "gather", "scatter", "index", "_unsafe_index")


def _filled(operand: Any) -> Any:
    """Zeros are valid as any index, and a half is valid as any probability."""
    if not isinstance(operand, torch.Tensor):
        return example(operand)
    shape, strides = examples(operand.shape), examples(operand.stride())
    length = 1 + sum((size - 1) * stride for size, stride in zip(shape, strides, strict=True)) if all(shape) else 0
    filling = 0.5 if operand.is_floating_point() else 0
    return torch.full([length], filling, dtype=operand.dtype, device=operand.device).as_strided(shape, strides)


def _is_integer(given: Any) -> bool:
    if not isinstance(given, torch.Tensor):
        return False
    return not (given.is_floating_point() or given.is_complex() or given.dtype == torch.bool)


def _forward_kernel(operand: Node) -> Node | None:
    """The one that left this operand for its backward kernel: a workspace, a seed or indices.

    No stand-in will do for those. A workspace is traced with the wrong size, and attention's seed on the wrong device.
    """
    if operand.target is not getitem or not _is_integer(value(operand)):
        return None
    kernel = operand.all_input_nodes[0]
    return kernel if operator(kernel).is_trusted else None


def _stand_in(operand: Node) -> Any:
    kernel = _forward_kernel(operand)
    if kernel is None:
        return map_aggregate(value(operand), _filled)
    args, kwargs = stand_ins(kernel)
    # Some kernels only make their workspace in grad mode.
    with torch.enable_grad():
        return operator(kernel).function(*args, **kwargs)[operand.args[1]]


def stand_ins(node: Node) -> tuple[Any, Any]:
    """Its arguments by position, and those by name."""
    return map_arg((node.args, node.kwargs), _stand_in)


def _is_safe(operand: Node, node: Node, joint: Joint) -> bool:
    """On a GPU, a kernel that refuses an integer ends the process."""
    if (kernel := _forward_kernel(operand)) is not None:
        return can_run_on_stand_ins(kernel, joint)
    integers = list(filter(_is_integer, tensors(value(operand))))
    if any(tensor.dtype == torch.uint8 for tensor in integers):
        # It may be the workspace of someone else's kernel.
        return False
    takes_zeros = operator(node).is_pointwise or operator(node).name.startswith(_INDEXING)
    return takes_zeros and operator(node).is_trusted or all(tensor.device == HOST for tensor in integers)


def can_run_on_stand_ins(node: Node, joint: Joint) -> bool:
    if has_generator(node) or any(value(operand) is None for operand in node.all_input_nodes):
        return False
    is_small = sum(map(element_bytes, tensors(operands(node)))) <= _STAND_IN_FACTOR * joint.largest_result
    is_safe = all(_is_safe(operand, node, joint) for operand in node.all_input_nodes)
    return is_small and is_safe and tensors(value(node))[0].device.type != "meta"


def aside(joint: Joint, function: Callable[[], Result]) -> Result:
    """Runs real kernels while PyTorch is tracing, and leaves the generators as they were."""

    def run() -> Result:
        accelerators = [] if joint.device == HOST else [joint.device]
        with torch.no_grad(), torch.random.fork_rng(accelerators, device_type=joint.device.type):
            return function()

    # A new thread is free of all the modes in which PyTorch is tracing.
    with concurrent.futures.ThreadPoolExecutor(1) as thread:
        return thread.submit(run).result()
