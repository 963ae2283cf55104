"""An operation's work and scratch space, as far as its shapes tell. *Scratch space* is held only while it runs."""

from typing import Any

import torch
from torch.utils.flop_counter import flop_registry

from ._operators import Operator
from ._split.sums import ADDITIONS, adding_scratch
from ._tensors import allocated_bytes, element_bytes, example, is_permuted, tensors

# Work is counted in flops. Moving a byte, and calling a kernel at all, are worth about so many.
_FLOPS_PER_BYTE = 10
_FLOPS_PER_CALL = 200_000
SECONDS_PER_FLOP = 2e-11
"""A slow processor's pace."""
# So is making one element with each of these.
_FLOPS_PER_ELEMENT = {"inductor_random": 1000} | dict.fromkeys(("exp", "log", "tanh", "sigmoid", "erf"), 50)

# On the CPU, these hold one more value of the size of their first operand.
_WITH_TEMPORARY = ("native_dropout", "native_dropout_backward", "native_batch_norm_backward")
# These read a mask, or the value to cast, as it is.
_READING_ANY_TYPE = ("where", "masked_fill", "_to_copy", "convert_element_type")


def is_product(operator: Operator) -> bool:
    """A product of matrices, a convolution or attention."""
    return operator.packet in flop_registry


def arithmetic(operator: Operator, result: Any) -> int:
    """The work of an operator that is no product, if it moved no data."""
    flops = _FLOPS_PER_ELEMENT.get(operator.name)
    return flops * int(example(result.numel())) if flops and result is not None else 0


def _flops(operator: Operator, args: Any, kwargs: Any, result: Any) -> int:
    if not is_product(operator) or result is None:
        return arithmetic(operator, result)
    kwargs = {name: given for name, given in kwargs.items() if name != "out"}
    return int(example(flop_registry[operator.packet](*args, **kwargs, out_val=result)))


def work(operator: Operator, args: Any, kwargs: Any, result: Any) -> int:
    moved = sum(element_bytes(tensor) for tensor in tensors((args, kwargs, result)))
    return _FLOPS_PER_CALL + _FLOPS_PER_BYTE * moved + _flops(operator, args, kwargs, result)


def writing_seconds(size: int) -> float:
    return SECONDS_PER_FLOP * (_FLOPS_PER_CALL + _FLOPS_PER_BYTE * size)


def _converted_bytes(operator: Operator, operands: list[torch.Tensor], result: torch.Tensor) -> int:
    """Arithmetic first copies each operand of another type into that of its result."""
    if not result.is_floating_point() or operator.name in _READING_ANY_TYPE:
        return 0
    others = [tensor for tensor in operands if tensor.dtype != result.dtype]
    return sum(element_bytes(tensor) // tensor.element_size() for tensor in others) * result.element_size()


def likely_scratch(operator: Operator, args: Any, kwargs: Any, result: Any) -> int:
    """Kernels copy operands whose dimensions are permuted, and convolutions copy all into layouts of their own."""
    operands, results = tensors((args, kwargs)), tensors(result)
    if operator.function in ADDITIONS:
        return adding_scratch(operator.function, *operands[:3])
    if not results or is_product(operator) and "convolution" not in operator.name:
        return 0
    if "convolution" in operator.name:
        return sum(map(element_bytes, operands)) + sum(map(allocated_bytes, results))
    if operator.name in _WITH_TEMPORARY:
        return element_bytes(operands[0])
    if operator.is_pointwise:
        return _converted_bytes(operator, operands, results[0])
    return sum(element_bytes(tensor) for tensor in operands if is_permuted(tensor))
