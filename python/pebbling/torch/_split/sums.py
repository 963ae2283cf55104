"""Adding to a large sum, in place."""

from typing import Any

import torch
from torch.utils.flop_counter import register_flop_formula

from .._kernels import own_operator
from .._tensors import element_bytes, example

_LOW_PRECISION = (torch.bfloat16, torch.float16)
# A product of low precision is added in so many blocks of rows, so that it never exists whole.
_BLOCKS = 16


def precise(dtype: torch.dtype) -> torch.dtype:
    return torch.float32 if dtype in _LOW_PRECISION else dtype


def cast(tensor: torch.Tensor, dtype: torch.dtype) -> Any:
    return tensor if tensor.dtype == dtype else torch.ops.prims.convert_element_type.default(tensor, dtype)


@own_operator("(Tensor total, Tensor left, Tensor right) -> Tensor")
def add_product(total: torch.Tensor, left: torch.Tensor, right: torch.Tensor) -> torch.Tensor:
    """It overwrites the total, which nothing else may read."""
    if total.dtype == left.dtype:
        return total.addmm_(left, right)
    for block, rows in zip(total.chunk(_BLOCKS), left.chunk(_BLOCKS), strict=True):
        block.add_(torch.mm(rows, right))
    return total


@own_operator("(Tensor total, Tensor indices, Tensor rows, int skipped, Tensor? mask) -> Tensor")
def add_rows(
    total: torch.Tensor, indices: torch.Tensor, rows: torch.Tensor, skipped: int, mask: torch.Tensor | None
) -> torch.Tensor:
    """The same, for the gradient of looking up rows. Those with one index are added up first, in the first of them."""
    indices = indices.flatten() % len(total)
    ordered = indices.sort().values
    rows = rows if mask is None else rows.where(mask, 0)
    rows = rows.reshape(len(indices), total.shape[1]).to(precise(rows.dtype))
    sums = torch.ops.aten.embedding_dense_backward(rows, torch.searchsorted(ordered, indices), len(indices), -1, False)
    return total.index_add_(0, ordered, sums.masked_fill_((ordered == skipped)[:, None], 0).to(total.dtype))


ADDITIONS = (add_product, add_rows)


def adding_scratch(addition: Any, total: torch.Tensor, first: torch.Tensor, second: torch.Tensor) -> int:
    """A block of the product in both precisions, or else the rows, their sums, and a few copies of the indices."""
    if addition is add_rows:
        element = 3 * precise(second.dtype).itemsize + total.element_size()
        return element * int(example(second.numel())) + 8 * element_bytes(first)
    return 0 if total.dtype == first.dtype else 2 * element_bytes(total) // _BLOCKS


def _flops(_total: torch.Size, left: torch.Size, right: torch.Size, **_: object) -> int:
    return 2 * left[0] * left[1] * right[1]


register_flop_formula(add_product.overloadpacket)(_flops)
