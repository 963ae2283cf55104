"""Running convolutions with the channels innermost, where Inductor would.

Inductor's own copies into that layout would be hidden from the plan. So they become nodes of the joint graph.
"""

from operator import getitem
from typing import Any

import torch
from torch.fx import GraphModule, Node

from .._adapter.compiler import enable_python_dispatcher
from .._adapter.lowering import prefers_channels_last
from .._split.pieces import laid_out
from .._tensors import tensors
from .nodes import is_random, operands, operator, value
from .recorder import Recorder

_aten: Any = torch.ops.aten
_CONVOLUTIONS = (_aten.convolution.default, _aten.convolution_backward.default)


def _takes_any_layout(node: Node) -> bool:
    """Random numbers are drawn in the order of memory."""
    is_plain = operator(node).is_trusted and not operator(node).declared_writes and not is_random(node)
    return node.target is getitem or is_plain and bool(tensors(value(node)))


class _Relaying:
    def __init__(self, module: GraphModule) -> None:
        self._recorder = Recorder(module.graph)
        self._traced: dict[Node, Any] = {}
        """The former result of each node that has run again."""
        self._copies: dict[tuple[Node, bool, str], Node] = {}

    def visit(self, node: Node) -> None:
        if node.target in _CONVOLUTIONS:
            for operand in node.all_input_nodes:
                if isinstance(value(operand), torch.Tensor) and value(operand).dim() == 4:
                    self._copy(node, operand, is_channels_last=True)
            self._run_again(node)
            return
        changed = [operand for operand in node.all_input_nodes if operand in self._traced]
        if not changed or operator(node).name == "sym_size":
            return
        if _takes_any_layout(node):
            try:
                return self._run_again(node)
            except (RuntimeError, ValueError):
                # It is a view that these strides do not allow.
                pass
        for operand in changed:
            self._copy(node, operand, is_channels_last=False)

    def _run_again(self, node: Node) -> None:
        args, kwargs = operands(node)
        fake: Any = tensors((args, kwargs))[0]
        with enable_python_dispatcher(), fake.fake_mode:
            result = operator(node).function(*args, **kwargs)
        # A view must share its new base's storage, so its readers run again even if its strides are the same.
        self._traced[node] = value(node)
        node.meta["val"] = result
        node.meta.pop("tensor_meta", None)

    def _copy(self, reader: Node, operand: Node, is_channels_last: bool) -> None:
        """The reader gets the operand with the channels last, or else in the layout that was traced."""
        key = operand, is_channels_last, reader.op
        if key not in self._copies:
            recorder = self._recorder
            # An output's copy belongs to the pass that makes it.
            origin, place = (operand, operand.next) if reader.op == "output" else (reader, reader)
            recorder.origin, recorder.suffix = origin, "layout"
            with recorder.before(place, value(operand)):
                tensor = recorder.read(operand)
                if is_channels_last:
                    tensor = tensor.contiguous(memory_format=torch.channels_last)
                else:
                    tensor = laid_out(tensor, self._traced[operand])
            self._copies[key] = recorder.node_of(tensor)
        reader.replace_input_with(operand, self._copies[key])


def put_channels_last(module: GraphModule) -> None:
    # Those read a storage whatever its layout is.
    has_raw_views = any("as_strided" in operator(node).name for node in module.graph.nodes)
    if prefers_channels_last(module) and not has_raw_views:
        relaying = _Relaying(module)
        for node in list(module.graph.nodes):
            relaying.visit(node)
