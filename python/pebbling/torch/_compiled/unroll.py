"""From a schedule to the two graphs that PyTorch runs.

The schedule is written out as a joint graph in which each recomputation is a node of its own. PyTorch's plainest
partitioner then cuts that at the turn, and saves whatever crosses.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import torch
from torch.fx import Graph, GraphModule, Node

from .._adapter.compiler import default_partition
from .._plan.report import Plan
from .._plan.schedule import Placement, schedule
from . import random
from .joint import TAG, Joint, Kind
from .memory import TURN, Memory
from .stages import STAGE, is_loop, order_stages


class _Unrolling:
    def __init__(self, joint: Joint, repeated: set[Node], kept_parts: set[Node]) -> None:
        self.joint = joint
        self.graph = Graph()
        self._repeated = repeated
        self._kept_parts = kept_parts
        self._states: dict[Node, Node] = {}
        self._effects: set[Node] = set()
        # The latest copy of each value. Those that are inline serve one operation only.
        self._inlined: dict[Node, Node] = {}
        self._copies = {node: self._copy(node) for node in joint.nodes(Kind.PRIMAL, Kind.TANGENT)}
        self._tagged = set(self.graph.nodes)

    def _copy(self, node: Node) -> Node:
        return self.graph.node_copy(node, self._read)

    def _read(self, node: Node) -> Node:
        if self.joint.kinds[node] != Kind.INLINE:
            return self._copies[node]
        if node not in self._inlined:
            self._inlined[node] = self._copy(node)
        return self._inlined[node]

    def _write(self, node: Node) -> None:
        kind = self.joint.kinds[node]
        if node in self._states:
            copy = random.replay(self.graph, node, self._states[node], self._read)
        elif kind == Kind.RANDOM and node in self._repeated:
            self._states[node], copy = random.first_run(self.graph, node, self._read)
            self._effects.update(copy.all_input_nodes)
        else:
            copy = self._copy(node)
            if kind in (Kind.RANDOM, Kind.EFFECT, Kind.MUTATION):
                self._effects.add(copy)
        self._copies[node] = copy
        for part in self.joint.parts(node):
            if part not in self._copies or part not in self._kept_parts:
                self._write(part)

    def run(self, node: Node, stage: int) -> None:
        last = next(iter(reversed(self.graph.nodes)))
        self._write(node)
        self._inlined.clear()
        # Inductor keeps all else in order by itself.
        if self.joint.kinds[node] == Kind.PURE:
            for written in itertools.takewhile(lambda it: it is not last, reversed(self.graph.nodes)):
                written.meta[STAGE] = stage

    def end_pass(self, outputs: Sequence[Any], side: str) -> list[Any]:
        """Inductor expects a pass to write to its primals last."""
        mutations = self.joint.mutations(backward=side == "backward")
        for output in outputs:
            if isinstance(output, Node) and output not in mutations:
                self._read(output)
        for mutation in mutations:
            self._write(mutation)
        results = list(torch.fx.map_arg(tuple(outputs), self._read))

        # The partitioner cuts after the last node that is tagged `is_forward`. This one is never run.
        end = self.graph.call_function(torch.ops.aten.empty.memory_format, ([0],))
        end.meta.update(val=torch.empty(0, device="meta"), tensor_meta=None)
        for node in self.graph.nodes:
            if node not in self._tagged:
                node.meta[TAG] = f"must_be_in_{side}" if node in self._effects else f"is_{side}"
                # The plan takes the place of the user's checkpoints.
                node.meta.pop("recompute", None)
                self._tagged.add(node)
        self._inlined.clear()
        return results


def _stages(placements: list[Placement], operations: dict[str, Node]) -> Iterator[int]:
    """The stage of each. Fused loops hold all their results at once, so a stage ends before that passes the peak."""
    peak = max(placement.held for placement in placements)
    stage = 0
    held = 0
    was_loop = False
    for placement in placements:
        held += placement.size
        if placement.name in operations:
            if held > peak or not (was_loop and is_loop(operations[placement.name])):
                stage += 1
                held = placement.held
            was_loop = is_loop(operations[placement.name])
        yield stage


def split(
    joint: Joint, memory: Memory, plan: Plan, inputs: Sequence[object], **options: Any
) -> tuple[GraphModule, GraphModule]:
    """The forward graph and the backward graph. The options are those of PyTorch's partitioners."""
    unrolling = _Unrolling(joint, {memory.operations[name] for name in plan.recomputed}, memory.kept_parts)
    placements = schedule(plan.solution, memory.model)
    outputs = []
    for placement, stage in zip(placements, _stages(placements, memory.operations), strict=True):
        if placement.name == TURN:
            outputs += unrolling.end_pass(joint.forward_outputs, "forward")
        elif placement.name in memory.operations:
            unrolling.run(memory.operations[placement.name], stage)
    outputs += unrolling.end_pass(joint.backward_outputs, "backward")
    unrolling.graph.output(outputs).meta.update(joint.output.meta)
    module = GraphModule(joint.module, unrolling.graph)
    module.meta.update(joint.module.meta)
    forward, backward = default_partition(module, inputs, **options)
    if joint.fuses:
        order_stages(forward)
        order_stages(backward)
    return forward, backward
