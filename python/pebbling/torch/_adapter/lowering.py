"""How Inductor turns a graph into loops and calls, and what a fence does to that."""

import contextlib
import functools
import itertools
from collections.abc import Callable, Iterator
from typing import Any
from unittest import mock

import torch
from torch._inductor import ir, lowering
from torch._inductor.codegen.wrapper import AllocateLine, PythonWrapperCodegen
from torch._inductor.graph import GraphLowering
from torch._inductor.virtualized import V
from torch.fx import GraphModule

from .._tensors import examples


def is_fallback(target: object) -> bool:
    """Whether Inductor calls eager mode's kernel for it."""
    return target in lowering.fallbacks


def prefers_channels_last(module: GraphModule) -> bool:
    """Whether Inductor would run the graph's convolutions in that layout."""
    return GraphLowering.decide_layout_opt(module, is_inference=False)


class _Fence(ir.ExternKernel):
    """It runs no code. As a library's call, it ends the C++ function of the loops before it, and so frees values."""

    def __init__(self, device: torch.device) -> None:
        super().__init__(None, ir.NoneLayout(device=device), [])
        self.name = V.graph.register_buffer(self)
        V.graph.register_operation(self)

    def should_allocate(self) -> bool:
        return False

    def has_side_effects(self) -> bool:
        return True

    def codegen(self, wrapper: PythonWrapperCodegen) -> None:
        wrapper.make_comment(f"{wrapper.comment} fence")


def lower_as_fence(operator: Any) -> None:
    """The operator takes the values that must exist by then, and a device. A pass must begin with it."""
    lowering.register_lowering(operator, type_promotion_kind=None)(_lower_fence)


def _lower_fence(values: list[Any], device: torch.device) -> None:
    graph: Any = V.graph
    if "codegen" not in vars(graph):
        _keep_layouts(graph)
        graph.codegen = _keeping_to_fences(graph)(graph.codegen)
    for value, node in zip(values, graph.current_node.args[0], strict=True):
        value.realize()
        buffer = getattr(value.data, "data", None)
        # A free layout would let it be a part of a later `cat`, all of which would be allocated now.
        if isinstance(buffer, ir.Buffer) and isinstance(buffer.layout, ir.FlexibleLayout):
            buffer.freeze_layout_with_stride_order(ir.get_stride_order(examples(node.meta["val"].stride())))
    _Fence(device)


def _keep_layouts(graph: Any) -> None:
    """Inductor has already put copies in the place of the convolutions' weights. Unread, those are dropped."""
    if graph.layout_opt:
        for node in graph.module.graph.find_nodes(op="placeholder"):
            if node in graph.nodes_prefer_channels_last and node in graph.env:
                graph.env[node] = graph.graph_inputs[node.name]
        graph.layout_opt = False
        graph.nodes_prefer_channels_last.clear()


def _order_by_fences(graph: Any) -> None:
    """These dependencies fix the order, and keep no buffer alive."""
    since: list[Any] = []
    for operation in graph.operations:
        is_fence = isinstance(operation, _Fence)
        for earlier in since if is_fence else [it for it in since[:1] if isinstance(it, _Fence)]:
            names = (buffer.get_name() for buffer in earlier.get_outputs())
            graph.additional_buffer_deps[operation.get_operation_name()].update(names)
        if is_fence:
            since.clear()
        since.append(operation)


@contextlib.contextmanager
def _keeping_to_fences(graph: Any) -> Iterator[None]:
    _order_by_fences(graph)
    calls = (it for it in graph.operations if getattr(getattr(it, "op_overload", None), "namespace", "") == "pebbling")
    # Our own operators may return their first operand, which Inductor takes for dead.
    returned = {call.inputs[0].get_name() for call in calls if call.inputs}
    can_reuse: Callable[..., bool] = PythonWrapperCodegen.can_reuse

    def can_overwrite(wrapper: Any, buffer: Any, writer: Any = None) -> bool:
        return can_reuse(wrapper, buffer, writer) and (writer is None or buffer.get_name() not in returned)

    @functools.cache
    def stages(scheduler: Any) -> list[int]:
        return list(itertools.accumulate(isinstance(it.node, _Fence) for it in scheduler.nodes))

    def should_reuse(allocation: Any, free: Any, _size: int) -> bool:
        """Each stage has room for all its buffers from its start to its end, but for no other stage's."""
        if V.graph is not graph or free.node.get_name() in returned:
            return False
        freed, needed = (stages(graph.scheduler)[line.scheduler_node_index] for line in (free, allocation))
        return bool(needed - freed <= 1)

    with mock.patch.object(PythonWrapperCodegen, "can_reuse", can_overwrite):
        with mock.patch.object(AllocateLine, "should_reuse_buffer", should_reuse):
            yield
