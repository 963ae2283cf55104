"""Adding the gradient of a lookup straight to that of the table's other uses, as when weights are tied.

On its own it would be a second table, of zeros but for a few rows.
"""

from typing import Any, NamedTuple

import torch
from torch.fx import GraphModule, Node

from .._split.sums import add_rows
from .._tensors import fills_storage
from .nodes import is_backward, is_random, is_view, operator, value

_aten: Any = torch.ops.aten
_PUTTING = ("index_put", "_unsafe_index_put", "_unsafe_masked_index_put_accumulate")


class _Rows(NamedTuple):
    """The operands of `add_rows`."""

    indices: Node
    rows: Node
    skipped: int = -1
    mask: Node | None = None


def _rows_of(node: Any) -> _Rows | None:
    """If it is such a table. Inductor has it as zeros that the rows are put into, and then perhaps a cast."""
    if operator(node).name == "convert_element_type" and len(node.users) == 1:
        node = node.args[0]
    if len(node.users) != 1 or not operator(node).is_trusted:
        return None
    given = operator(node).by_name(node.args, node.kwargs)
    if operator(node).name == "embedding_dense_backward":
        skipped = given["padding_idx"]
        is_plain = isinstance(skipped, int) and not given["scale_grad_by_freq"]
        return _Rows(given["indices"], given["grad_output"], skipped) if is_plain else None
    if operator(node).name not in _PUTTING or not given.get("accumulate", True) or value(node).dim() != 2:
        return None
    if given["self"].target is not _aten.full.default or given["self"].args[1] != 0 or len(given["indices"]) != 1:
        return None
    (indices,) = given["indices"]
    has_a_row_for_each = value(given["values"]).shape == (*value(indices).shape, value(node).shape[1])
    if not has_a_row_for_each or value(indices).dtype != torch.int64:
        return None
    return _Rows(indices, given["values"], mask=given.get("mask"))


def _may_be_overwritten(node: Node, like: torch.Tensor) -> bool:
    """Whether it is new memory of the backward pass, in that layout, which has no other reader."""
    own = value(node)
    if (own.dtype, str(own.shape), str(own.stride())) != (like.dtype, str(like.shape), str(like.stride())):
        return False
    while len(node.users) == 1 and operator(node).is_trusted and is_view(node):
        node = node.all_input_nodes[0]
    is_new = node.target is add_rows or operator(node).is_trusted and not is_random(node) and not is_view(node)
    return is_new and len(node.users) == 1 and is_backward(node) and fills_storage(own)


def add_lookups_in_place(module: GraphModule) -> None:
    for node in module.graph.find_nodes(op="call_function", target=_aten.add.Tensor):
        if node.kwargs or len(node.all_input_nodes) != 2 or not is_backward(node):
            continue
        for total, table in (node.args, node.args[::-1]):
            rows = _rows_of(table)
            is_same_kind = rows and (value(table).shape, value(table).dtype) == (value(node).shape, value(node).dtype)
            if rows and is_same_kind and _may_be_overwritten(total, value(node)):
                node.target, node.args = add_rows, (total, *rows)
                node.meta.pop("eager_input_vals", None)
                break
    module.graph.eliminate_dead_code()
