"""Holding Inductor to a plan, as far as the budget needs it.

Left alone, Inductor fuses loops that read the same value, however far apart the plan has them. That undoes a
recomputation, or holds a large value for the sake of a small sum. So *fences* cut a pass into *stages*, which run in
order. A stage is as long as the budget allows even if it frees nothing, so Inductor may fuse and reorder all within it.
"""

import itertools
from collections.abc import Collection, Iterator

import torch
from torch.fx import GraphModule, Node

from .._adapter.lowering import lower_as_fence
from .._plan.model import Model
from .._plan.schedule import Placement
from .._tensors import example
from .nodes import value

STAGE = "pebbling_stage"
"""The key under which a node has the number of its stage."""


def stages(placements: list[Placement], model: Model, room: int) -> Iterator[int]:
    """The stage of each placement. A part is no new memory, and one operation at a time has scratch space."""
    stage = held = most_scratch = 0
    for placement in placements:
        if placement.name not in model.owners:
            held += placement.size
        if placement.name in model.microseconds:
            scratch = model.scratch(placement.name)
            most_scratch = max(most_scratch, scratch)
            if held + most_scratch > room:
                stage += 1
                held, most_scratch = placement.held - scratch, scratch
        yield stage


@torch.library.custom_op("pebbling::fence", mutates_args=())
def _fence(values: list[torch.Tensor], device: torch.device) -> None:
    """The values are those that the stage before it leaves for later ones."""


_fence.register_fake(lambda *_: None)
# It has no result, so it would be dropped.
torch.fx.node.has_side_effect(torch.ops.pebbling.fence.default)
lower_as_fence(torch.ops.pebbling.fence.default)


def _is_left_over(node: Node, stage: Collection[Node]) -> bool:
    """Whether Inductor might put it off until a later stage reads it. An empty tensor may be an effect's token."""
    is_tensor = isinstance(value(node), torch.Tensor) and 0 not in map(example, value(node).shape)
    return is_tensor and any(user not in stage and user.op != "output" for user in node.users)


def add_fences(module: GraphModule, device: torch.device) -> None:
    graph = module.graph
    nodes = [node for node in graph.nodes if node.op == "call_function" and STAGE in node.meta]
    left_over: list[Node] = []
    for _, group in itertools.groupby(nodes, key=lambda node: node.meta[STAGE]):
        stage = dict.fromkeys(group)
        with graph.inserting_before(next(iter(stage))):
            graph.call_function(torch.ops.pebbling.fence.default, (left_over, device)).meta["val"] = None
        left_over = [node for node in stage if _is_left_over(node, stage)]
    module.recompile()
