"""Adding to a joint graph by running operations on its fake tensors."""

import contextlib
from collections.abc import Iterator
from operator import getitem
from typing import Any

import torch
from torch.fx import Graph, Node
from torch.fx.node import map_aggregate

from .._adapter.compiler import enable_python_dispatcher, number_in
from .._adapter.runtime import TorchDispatchMode
from .._tensors import tensors
from .nodes import TAG, value

# What a new node inherits from its origin: its pass, the user's policy of checkpoints, and where it comes from.
_INHERITED = (TAG, "recompute", "nn_module_stack", "fwd_nn_module_stack", "stack_trace", "original_aten")


class Recorder(TorchDispatchMode):
    """It adds a node for each operation on fake tensors."""

    def __init__(self, graph: Graph) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self._graph = graph
        # By identity. Each node keeps its tensor alive.
        self._nodes: dict[int, Node] = {}
        self._numbers: dict[str, Any] = {}
        self.origin: Node | None = None
        """The operation that the new nodes are for."""
        self.suffix = ""

    def read(self, node: Node) -> torch.Tensor:
        tensor: torch.Tensor = value(node)
        self._nodes[id(tensor)] = node
        return tensor

    def node_of(self, given: Any) -> Any:
        if isinstance(given, torch.SymInt):
            if str(given) not in self._numbers:
                self._numbers[str(given)] = number_in(self._graph, given)
            return self._numbers[str(given)]
        return self._nodes[id(given)] if isinstance(given, torch.Tensor) else given

    @contextlib.contextmanager
    def before(self, node: Node, fake: Any) -> Iterator[None]:
        """It records in the fake tensor's mode, and puts the new nodes before that node."""
        self._numbers.clear()
        with self._graph.inserting_before(node), enable_python_dispatcher(), fake.fake_mode, self:
            yield

    def __torch_dispatch__(self, function: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        kwargs = kwargs or {}
        result = function(*args, **kwargs)
        if tensors(result):
            node = self._add(function, *map_aggregate((args, kwargs), self.node_of), result)
            for place, part in enumerate(() if isinstance(result, torch.Tensor) else result):
                if part is not None:
                    self._add(getitem, (node, place), {}, part)
        return result

    def _add(self, function: Any, args: Any, kwargs: Any, result: Any) -> Node:
        assert self.origin is not None
        name = f"{self.origin.name}_{self.suffix}"
        node = self._graph.create_node("call_function", function, tuple(args), dict(kwargs), name)
        node.meta = {key: self.origin.meta[key] for key in _INHERITED if key in self.origin.meta}
        node.meta["val"] = result
        self._nodes[id(result)] = node
        return node
