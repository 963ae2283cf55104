"""Running a random operation again, from the state that its generator had."""

from collections.abc import Callable
from operator import getitem
from typing import Any

import torch
from torch.fx import Graph, Node

from .._adapter.compiler import run_and_save_rng_state, run_with_rng_state
from .._devices import numbered
from .._tensors import tensors
from .nodes import is_aten, operands, operator, value


def state(node: Node) -> torch.Tensor | None:
    """A fake state of the generator that it draws from, if PyTorch can save that."""
    args, kwargs = operands(node)
    fake: Any = tensors(value(node))[0]
    try:
        with fake.fake_mode:
            saved, _ = run_and_save_rng_state(node.target, *args, **kwargs)
            return torch.empty(saved.shape, dtype=saved.dtype, device=saved.device)
    except (AssertionError, RuntimeError):
        return None


def can_replay(node: Node) -> bool:
    """Only the state of the current device's default generator is saved. Inductor's own seeds are small, and kept."""
    has_generator = operator(node).argument("generator", node.args, node.kwargs) is not None
    device = tensors(value(node))[0].device
    is_current = device == numbered(torch.device(device.type))
    return not has_generator and is_current and is_aten(node) and state(node) is not None


def first_run(graph: Graph, node: Node, operand: Callable[[Node], Node]) -> tuple[Node, Node]:
    """Adds the operation to the graph, and gives the generator's state before it, and its result."""
    target: Any = node.target
    args, kwargs = torch.fx.map_arg((node.args, node.kwargs), operand)
    both = graph.call_function(run_and_save_rng_state, (target, *args), kwargs)
    both.meta.update(node.meta, val=(state(node), value(node)))
    both.meta.pop("tensor_meta", None)
    saved = graph.call_function(getitem, (both, 0))
    saved.meta["val"] = value(both)[0]
    result = graph.call_function(getitem, (both, 1))
    result.meta.update(node.meta)
    return saved, result


def replay(graph: Graph, node: Node, saved: Node, operand: Callable[[Node], Node]) -> Node:
    target: Any = node.target
    args, kwargs = torch.fx.map_arg((node.args, node.kwargs), operand)
    result = graph.call_function(run_with_rng_state, (saved, target, *args), kwargs)
    result.meta.update(node.meta)
    return result
