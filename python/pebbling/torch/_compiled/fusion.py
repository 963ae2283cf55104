"""Which values Inductor computes within the loops that read them, and so never allocates."""

import itertools
from collections.abc import Callable

from torch.fx import Node

from .._adapter.lowering import is_fallback
from .._estimates import is_product
from .._tensors import allocated_bytes, example, tensors
from .nodes import is_aten, is_backward, is_random, is_view, must_be_saved, operator, value, written

# A value that is computed anew for each reader takes at most so many operations.
_MOST_OPERATIONS = 12
# Beside it, values of this share of its size do not count, such as a row's mean.
_SMALL_SHARE = 1 / 16


def is_loop(node: Node) -> bool:
    """Whether Inductor writes the code for it."""
    # Its own random numbers are `prims`. It calls the others' kernels, and does not list them all as fallbacks.
    if is_random(node) and is_aten(node):
        return False
    is_library = is_fallback(node.target) or is_fallback(operator(node).packet) or is_product(operator(node))
    return not is_library or operator(node).is_pointwise


def _readers(node: Node) -> list[Node]:
    """Also those of its views."""
    return [reader for user in node.users for reader in (_readers(user) if is_view(user) else [user])]


def _is_plain_loop(node: Node) -> bool:
    return operator(node).is_trusted and is_loop(node) and not written(node) and not is_random(node)


def formula(node: Node, is_inline: Callable[[Node], bool]) -> tuple[list[Node], set[Node]]:
    """The operations that run in its loop, each as often as it is written out, and the values read from memory."""
    operations = []
    read: set[Node] = set()
    pending = [node]
    while pending:
        operation = pending.pop()
        operations += [] if is_view(operation) else [operation]
        pending += filter(is_inline, operation.all_input_nodes)
        read.update(itertools.filterfalse(is_inline, operation.all_input_nodes))
    return operations, read


def _elements(node: Node) -> int:
    return sum(int(example(tensor.numel())) for tensor in tensors(value(node)))


def _bytes(node: Node) -> int:
    return sum(map(allocated_bytes, tensors(value(node))))


def will_be_fused(node: Node, is_inline: Callable[[Node], bool]) -> bool:
    """Each reader gets a copy of such a node. With several, holding its operands must be as good as holding it."""
    is_elementwise = operator(node).is_pointwise or operator(node).name in ("full", "iota")
    if not is_elementwise or must_be_saved(node):
        return False
    readers = _readers(node)
    if not all(map(_is_plain_loop, readers)):
        return False
    if len(readers) == 1 and is_backward(readers[0]) == is_backward(node):
        return True
    operations, read = formula(node, is_inline)
    large = [operation for operation in operations if _elements(operation) > _SMALL_SHARE * _elements(node)]
    return len(large) <= _MOST_OPERATIONS and sum(map(_bytes, read)) <= (1 + _SMALL_SHARE) * _bytes(node)
