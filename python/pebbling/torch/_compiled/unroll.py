"""From a schedule to the two graphs that PyTorch runs.

The schedule is written out as a joint graph in which each recomputation is a node of its own. PyTorch's plainest
partitioner then cuts that at the turn, and saves whatever crosses.
"""

import collections
import contextlib
import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import torch
from torch.fx import Graph, GraphModule, Node

from .._adapter.compiler import default_partition
from .._plan.report import Plan
from .._plan.schedule import Placement, schedule
from . import random
from .gradients import deliver
from .joint import Joint, Kind
from .memory import TURN, Memory
from .nodes import TAG, value
from .overwriting import OVERWRITTEN, spare_what_is_read_again, write_in_place
from .stages import STAGE, add_fences, stages


class _Unrolling:
    def __init__(self, joint: Joint, repeated: set[Node], kept_parts: set[Node]) -> None:
        self.joint = joint
        self.graph = Graph()
        self._repeated = repeated
        self._kept_parts = kept_parts
        self._states: dict[Node, Node] = {}
        self._effects: set[Node] = set()
        # The latest copy of each value that is not inline.
        self._copies = {node: self._copy(node) for node in joint.nodes(Kind.PRIMAL, Kind.TANGENT)}
        self._tagged = set(self.graph.nodes)

    def _copy(self, node: Node) -> Node:
        operands = {operand: self._read(operand) for operand in node.all_input_nodes}
        return self.graph.node_copy(node, operands.__getitem__)

    def _read(self, node: Node) -> Node:
        """Each reader gets its own copy of what is inline. Inductor might allocate one that had two readers."""
        return self._copy(node) if self.joint.is_inline(node) else self._copies[node]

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

    @contextlib.contextmanager
    def _in_stage(self, stage: int) -> Iterator[None]:
        last = next(iter(reversed(self.graph.nodes)))
        yield
        for written in itertools.takewhile(lambda it: it is not last, reversed(self.graph.nodes)):
            written.meta[STAGE] = stage

    def run(self, node: Node, stage: int, overwritten: int | None) -> None:
        with self._in_stage(stage):
            self._write(node)
        if overwritten is not None:
            self._copies[node].meta[OVERWRITTEN] = overwritten

    def deliver(self, place: int, stage: int) -> Node:
        """The backward output at that place."""
        gradient = self.joint.backward_outputs[place]
        with self._in_stage(stage):
            delivery = self.graph.call_function(deliver, (self._read(gradient), self.joint.gradients[place]))
        with value(gradient).fake_mode:
            delivery.meta["val"] = deliver(value(gradient), 0)
        self._effects.add(delivery)
        return delivery

    def end_pass(self, outputs: Sequence[Any], side: str) -> list[Any]:
        """Inductor expects a pass to write to its primals last."""
        mutations = self.joint.mutations(backward=side == "backward")
        nodes = dict.fromkeys(output for output in outputs if output in self.joint.kinds)
        copies = {output: self._read(output) for output in nodes if output not in mutations}
        for mutation in mutations:
            self._write(mutation)
            copies[mutation] = self._copies[mutation]
        results = [copies.get(output, output) for output in outputs]

        # The partitioner cuts after the last node that is tagged `is_forward`. This one is never run.
        end = self.graph.call_function(torch.ops.aten.empty.memory_format, ([0],))
        end.meta.update(val=torch.empty(0, device="meta"), tensor_meta=None)
        for node in self.graph.nodes:
            if node not in self._tagged:
                node.meta[TAG] = f"must_be_in_{side}" if node in self._effects else f"is_{side}"
                # The plan takes the place of the user's checkpoints.
                node.meta.pop("recompute", None)
                self._tagged.add(node)
        return results


def _delivery_times(placements: list[Placement], memory: Memory) -> dict[int, list[int]]:
    """The places of the backward outputs that are delivered after each placement."""
    latest = {placement.name: time for time, placement in enumerate(placements)}
    times = collections.defaultdict(list)
    for place, nodes in memory.deliveries.items():
        times[max(latest[node] for node in nodes)].append(place)
    return times


def two_passes(
    joint: Joint, memory: Memory, plan: Plan, inputs: Sequence[object], **options: Any
) -> tuple[GraphModule, GraphModule]:
    """The forward graph and the backward graph. The options are those of PyTorch's partitioners."""
    unrolling = _Unrolling(joint, {memory.operations[name] for name in plan.recomputed}, memory.kept_parts)
    placements = schedule(plan.solution, memory.model)
    deliveries = _delivery_times(placements, memory)
    outputs = []
    gradients = list(joint.backward_outputs)
    numbers = stages(placements, memory.model, plan.budget - memory.model.margin)
    for time, (placement, stage) in enumerate(zip(placements, numbers, strict=True)):
        if placement.name == TURN:
            outputs += unrolling.end_pass(joint.forward_outputs, "forward")
        elif placement.name in memory.operations:
            places = memory.overwritable.get(placement.name, {})
            overwritten = next((places[child] for child in placement.lifted if child in places), None)
            unrolling.run(memory.operations[placement.name], stage, overwritten)
        for place in deliveries[time]:
            gradients[place] = unrolling.deliver(place, stage)
    outputs += unrolling.end_pass(gradients, "backward")
    unrolling.graph.output(outputs).meta.update(joint.output.meta)
    spare_what_is_read_again(unrolling.graph)
    module = GraphModule(joint.module, unrolling.graph)
    module.meta.update(joint.module.meta)
    forward, backward = default_partition(module, inputs, **options)
    for module in (forward, backward):
        if joint.fuses:
            add_fences(module, joint.device)
        else:
            write_in_place(module)
    return forward, backward
