"""Adding a gradient to the existing one as soon as it is made, as eager mode does.

A compiled backward pass returns all its gradients at its end, and so would hold them beside the existing ones. So the
pass *delivers* each: where autograd would only add it to `grad`, that is done at once, and autograd is given nothing.
"""

from collections.abc import Collection, Sequence
from typing import Any

import torch

from .._adapter.runtime import has_hooks, running_node, will_accumulate
from .._kernels import own_operator
from .._plan.report import BudgetError
from .._tensors import allocated_bytes

_KEY = "pebbling"


def has_gradient(weight: object) -> bool:
    """Whether it has one that a new gradient can be added to, with no hook that would miss the new one."""
    if not isinstance(weight, torch.Tensor) or not weight.is_leaf or not weight.requires_grad or has_hooks(weight):
        return False
    gradient = weight.grad
    is_plain = type(gradient) is torch.Tensor and gradient.layout is torch.strided and not gradient.requires_grad
    return is_plain and gradient is not None and allocated_bytes(gradient) >= weight.numel() * weight.element_size()


class Deliveries:
    """For the backward pass of one call of a graph. Its plan counts on the gradients of the `counted` inputs."""

    def __init__(self, node: Any, inputs: Sequence[object], counted: Collection[int]) -> None:
        # Autograd's node for a leaf has the leaf as its `variable`.
        edges = {id(getattr(it, "variable", None)): (place, it) for place, (it, _) in enumerate(node.next_functions)}
        self._edges = {
            number: edges[id(given)]
            for number, given in enumerate(inputs)
            if isinstance(given, torch.Tensor) and id(given) in edges
        }
        self._counted = counted
        self._open: set[int] = set()
        self._delivered: set[int] = set()
        node.metadata[_KEY] = self
        node.register_prehook(self._start)
        node.register_hook(self._finish)

    def _start(self, _tangents: object) -> None:
        self._delivered.clear()
        self._open = {
            number
            for number, (_, accumulator) in self._edges.items()
            if has_gradient(accumulator.variable) and will_accumulate(accumulator) and not torch.is_grad_enabled()
        }
        if not self._open.issuperset(self._counted):
            raise BudgetError(
                "the budget only holds where the new gradients are added to existing ones, as when the step was "
                "compiled; call zero_grad(set_to_none=False) and backward(), or raise the budget"
            )

    def add(self, gradient: torch.Tensor, number: int) -> torch.Tensor:
        if number not in self._open:
            return gradient
        place, accumulator = self._edges[number]
        total: torch.Tensor = accumulator.variable.grad
        total.add_(gradient)
        self._delivered.add(place)
        # Inductor and autograd check the layout of what is returned. This has it, and takes no memory.
        return total.as_strided(gradient.shape, gradient.stride(), 0)

    def _finish(self, gradients: Sequence[Any], _tangents: object) -> tuple[Any, ...]:
        return tuple(None if place in self._delivered else it for place, it in enumerate(gradients))


@own_operator("(Tensor gradient, int number) -> Tensor")
def deliver(gradient: torch.Tensor, number: int) -> torch.Tensor:
    """The gradient is that of the graph's input with that number, and fills its storage."""
    node = running_node()
    deliveries: Deliveries | None = node and node.metadata.get(_KEY)
    return deliveries.add(gradient, number) if deliveries else gradient
