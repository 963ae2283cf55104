"""Finding out which of other people's operators may run again.

An operator that declares no write and no effect promises PyTorch to be pure, but many draw random numbers all the same.
So each is run twice on stand-ins, and must give the same results and leave the generator alone.
"""

from typing import Any

import torch
from torch.fx import Node
from torch.fx.node import map_aggregate

from .._devices import HOST, default_generator
from .._tensors import tensors
from .costs import signature
from .joint import Joint, Kind
from .nodes import is_random, operator, value
from .stand_ins import aside, can_run_on_stand_ins, stand_ins


def _promises_purity(node: Node) -> bool:
    """PyTorch wraps a kernel that writes to its operands, be it Triton's, in an operator that gives copies."""
    is_wrapped = operator(node).name.startswith(("auto_functionalized", "triton_kernel_wrapper_functional"))
    return (operator(node).promises_purity or is_wrapped) and not is_random(node) and bool(tensors(value(node)))


def _varied(tensor: Any) -> Any:
    """Equal elements could hide a random order or a random choice."""
    if isinstance(tensor, torch.Tensor) and tensor.is_floating_point():
        elements = torch.empty(0, dtype=tensor.dtype, device=tensor.device).set_(tensor.untyped_storage())
        elements.copy_(torch.rand(len(elements), device=tensor.device) / 2 + 0.25)
    return tensor


def _comes_out_the_same(node: Node, device: torch.device) -> bool:
    generators = [it for it in map(default_generator, {HOST, device}) if it is not None]
    try:
        args, kwargs = map_aggregate(stand_ins(node), _varied)
        before = [generator.get_state() for generator in generators]
        first, second = (tensors(operator(node).function(*args, **kwargs)) for _ in range(2))
        after = [generator.get_state() for generator in generators]
        torch.testing.assert_close([first, before], [second, after], rtol=0, atol=0, equal_nan=True)
    except Exception:
        # It differs, or it refuses these values in its own way.
        return False
    return True


def pure_nodes(joint: Joint) -> set[str]:
    """By name."""
    nodes = [node for node in joint.nodes(Kind.EFFECT) if _promises_purity(node) and can_run_on_stand_ins(node, joint)]
    distinct = {signature(node): node for node in nodes}
    pure = aside(joint, lambda: {name for name, node in distinct.items() if _comes_out_the_same(node, joint.device)})
    return {node.name for node in nodes if signature(node) in pure}
