"""Running a random operation again, from the state that its generator had."""

from collections.abc import Callable
from operator import getitem
from typing import Any

import torch
from torch.fx import Graph, Node

from .._adapter.compiler import run_and_save_rng_state, run_with_rng_state
from .._devices import default_generator, numbered
from .._operators import operator_of
from .._tensors import tensors
from .nodes import has_generator, is_aten, operands, value


def _draw_and_save(function: Any, /, *args: Any, **kwargs: Any) -> tuple[torch.Tensor, Any]:
    """PyTorch's operators for this know the default generator only. These two are for one that is an argument."""
    saved = operator_of(function).argument("generator", args, kwargs).get_state()
    return saved, function(*args, **kwargs)


def _draw_again(saved: torch.Tensor, function: Any, /, *args: Any, **kwargs: Any) -> Any:
    generator = operator_of(function).argument("generator", args, kwargs)
    now = generator.get_state()
    generator.set_state(saved)
    try:
        return function(*args, **kwargs)
    finally:
        generator.set_state(now)


def state(node: Node) -> torch.Tensor | None:
    """A fake state of the generator that it draws from, if PyTorch can save that."""
    args, kwargs = operands(node)
    fake: Any = tensors(value(node))[0]
    if has_generator(node):
        # A state's size depends on the device alone.
        generator = default_generator(fake.device)
        with fake.fake_mode:
            return None if generator is None else torch.empty(len(generator.get_state()), dtype=torch.uint8)
    try:
        with fake.fake_mode:
            saved, _ = run_and_save_rng_state(node.target, *args, **kwargs)
            return torch.empty(saved.shape, dtype=saved.dtype, device=saved.device)
    except (AssertionError, RuntimeError):
        return None


def can_replay(node: Node, fuses: bool) -> bool:
    """Inductor only saves the state of the current device's default generator. Its own seeds are small, and kept."""
    device = tensors(value(node))[0].device
    can_be_saved = not fuses if has_generator(node) else device == numbered(torch.device(device.type))
    return can_be_saved and is_aten(node) and state(node) is not None


def first_run(graph: Graph, node: Node, operand: Callable[[Node], Node]) -> tuple[Node, Node]:
    """Adds the operation to the graph, and gives the generator's state before it, and its result."""
    target: Any = node.target
    args, kwargs = torch.fx.map_arg((node.args, node.kwargs), operand)
    both = graph.call_function(
        _draw_and_save if has_generator(node) else run_and_save_rng_state, (target, *args), kwargs
    )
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
    result = graph.call_function(
        _draw_again if has_generator(node) else run_with_rng_state, (saved, target, *args), kwargs
    )
    result.meta.update(node.meta)
    return result
