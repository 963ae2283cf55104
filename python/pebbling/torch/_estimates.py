"""An operation's time and scratch space, as far as its shapes tell. *Scratch space* is held only while it runs."""

from typing import Any, NamedTuple

import torch
from torch.utils.flop_counter import flop_registry

from ._devices import HOST
from ._operators import Operator
from ._split.sums import ADDITIONS, adding_scratch
from ._tensors import allocated_bytes, element_bytes, example, is_permuted, tensors


class _Pace(NamedTuple):
    """The seconds that each takes."""

    call: float
    byte: float
    flop: float
    fast_flop: float
    """One of a convolution or of a product in 16 bits, for which a GPU has special units."""


# A slow processor, and about an H100. A plan only depends on the ratios.
_HOST_PACE = _Pace(call=4e-6, byte=2e-10, flop=2e-11, fast_flop=2e-11)
_GPU_PACE = _Pace(call=1e-5, byte=4e-13, flop=2e-14, fast_flop=2e-15)
_FLOPS_PER_ELEMENT = {"inductor_random": 1000} | dict.fromkeys(("exp", "log", "tanh", "sigmoid", "erf"), 50)

# On the CPU, these hold one more value of the size of their first operand.
_WITH_TEMPORARY = ("native_dropout", "native_dropout_backward", "native_batch_norm_backward")
# These read a mask, or the value to cast, as it is.
_READING_ANY_TYPE = ("where", "masked_fill", "_to_copy", "convert_element_type")


def _pace(device: torch.device) -> _Pace:
    return _HOST_PACE if device == HOST else _GPU_PACE


def is_product(operator: Operator) -> bool:
    """A product of matrices, a convolution or attention."""
    return operator.packet in flop_registry


def arithmetic_seconds(operator: Operator, result: Any, device: torch.device) -> float:
    """Those of an operator that is no product, if it moved no data."""
    flops = _FLOPS_PER_ELEMENT.get(operator.name)
    return _pace(device).flop * flops * int(example(result.numel())) if flops and result is not None else 0


def _attention_flops(operator: Operator, args: Any, kwargs: Any) -> int:
    """PyTorch 2.11's formula refuses heads that share their keys, as Llama's do."""
    query, key = (operator.argument(name, args, kwargs) for name in ("query", "key"))
    products = 5 if "backward" in operator.name else 2
    return 2 * products * int(example(query.numel() * key.shape[-2]))


def _product_flops(operator: Operator, args: Any, kwargs: Any, result: Any) -> int:
    if operator.is_attention:
        return _attention_flops(operator, args, kwargs)
    kwargs = {name: given for name, given in kwargs.items() if name != "out"}
    try:
        return int(example(flop_registry[operator.packet](*args, **kwargs, out_val=result)))
    except Exception:
        # Anyone may register a formula, and no step is to fail for an estimate.
        return 0


def moving_seconds(size: int, device: torch.device) -> float:
    """Those of a kernel that only reads or writes so many bytes."""
    return _pace(device).call + _pace(device).byte * size


def likely_seconds(operator: Operator, args: Any, kwargs: Any, result: Any, device: torch.device) -> float:
    moving = moving_seconds(sum(map(element_bytes, tensors((args, kwargs, result)))), device)
    if not is_product(operator) or result is None:
        return moving + arithmetic_seconds(operator, result, device)
    is_fast = "convolution" in operator.name or any(tensor.element_size() == 2 for tensor in tensors(args))
    pace = _pace(device).fast_flop if is_fast else _pace(device).flop
    return moving + pace * _product_flops(operator, args, kwargs, result)


def _converted_bytes(operator: Operator, operands: list[torch.Tensor], result: torch.Tensor) -> int:
    """On the CPU, arithmetic first copies each operand of another type into that of its result."""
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
    is_on_host = all(operand.device == HOST for operand in operands)
    if operator.name in _WITH_TEMPORARY and is_on_host:
        return element_bytes(operands[0])
    if operator.is_pointwise:
        return _converted_bytes(operator, operands, results[0]) if is_on_host else 0
    return sum(element_bytes(tensor) for tensor in operands if is_permuted(tensor))
