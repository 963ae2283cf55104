"""A joint graph as a model to pebble.

A view belongs to its base, and a primal is no node, since it is there before the step. These nodes fix the order:

- A *gate* stands between one effect and the next, and holds the state of the generator where that is saved.
- The *turn* is the gate between the passes. It needs the forward outputs, and the tangents need it.
"""

import re
from collections.abc import Iterable

from torch.fx import Node

from .._plan.model import Model
from .._tensors import allocated_bytes, is_permuted, tensors
from . import random
from .costs import Costs
from .joint import OPERATIONS, Joint, Kind, is_backward, must_be_saved
from .nodes import value

TURN = "turn"


def _label(node: Node) -> str:
    """The node's name, and the module that it belongs to."""
    stack = node.meta.get("nn_module_stack") or node.meta.get("fwd_nn_module_stack")
    if not stack:
        return node.name
    path, _ = list(stack.values())[-1]
    # Dynamo gives the path as an expression, such as `L['self']._modules['h'][0]`.
    words = [word for word in re.findall(r"\w+", path) if word not in ("L", "G", "self", "_modules", "getattr")]
    return f"{node.name} in {'.'.join(words)}" if words else node.name


def _is_copied(tangent: Node) -> bool:
    """A gradient arrives in whatever layout it has, and is copied if the graph expects a permuted one."""
    return any(map(is_permuted, tensors(value(tangent))))


class Memory:
    model: Model
    operations: dict[str, Node]
    """What runs when a node is placed."""
    kept_parts: set[Node]
    """Those that stay as they are when their operation runs again."""

    def __init__(self, joint: Joint, costs: Costs) -> None:
        self._joint = joint
        self._costs = costs
        # The nodes that must be pebbled for each value to be read.
        self._holders: dict[Node, list[str]] = {node: [] for node in joint.nodes(Kind.PRIMAL)}
        self.operations = {}
        self.model = model = Model(joint.largest_result())
        model.estimated = costs.estimated
        self._gate = model.add("start", 0, [], once=True)

        # Each effect stays in its pass, whatever it depends on.
        for node in joint.nodes(*OPERATIONS):
            if not is_backward(node) and self._is_ready(node):
                self._add_operation(node)
        outputs = self._needed_by(joint.forward_outputs, joint.mutations(backward=False))
        self._gate = model.add(TURN, 0, [self._gate, *outputs], once=True)
        for tangent in joint.nodes(Kind.TANGENT):
            size = joint.result_bytes(tangent) * (2 if _is_copied(tangent) else 1)
            self._holders[tangent] = [model.add(tangent.name, size, [TURN], once=True)]
        for node in joint.nodes(*OPERATIONS):
            if node not in self._holders:
                self._add_operation(node)

        # The caller holds the outputs and the tangents to the end, so they are not to be made again.
        held = self._needed_by([*joint.forward_outputs, *joint.nodes(Kind.TANGENT)], [])
        model.once.update(held)
        self.kept_parts = {part for part in joint.nodes(Kind.PART) if self._holders[part][0] in model.once}
        gradients = self._needed_by(joint.backward_outputs, joint.mutations(backward=True))
        model.targets = [*held, *gradients, self._gate]

    def _is_ready(self, node: Node) -> bool:
        """Whether all that it reads has a place in the graph already."""
        is_inline = {Kind.INLINE, Kind.MUTATION}
        return all(
            operand in self._holders or self._joint.kinds[operand] in is_inline and self._is_ready(operand)
            for operand in node.all_input_nodes
        )

    def _holders_of(self, nodes: Iterable[Node]) -> list[str]:
        holders: list[str] = []
        for node in nodes:
            if node not in self._holders:
                is_mutation = self._joint.kinds[node] == Kind.MUTATION
                self._holders[node] = [] if is_mutation else self._holders_of(node.all_input_nodes)
            holders += self._holders[node]
        return list(dict.fromkeys(holders))

    def _needed_by(self, outputs: Iterable[object], mutations: Iterable[Node]) -> list[str]:
        operands = [operand for mutation in mutations for operand in mutation.all_input_nodes]
        return self._holders_of([*(output for output in outputs if isinstance(output, Node)), *operands])

    def _add_operation(self, node: Node) -> None:
        kind = self._joint.kinds[node]
        name = _label(node)
        children = self._holders_of(node.all_input_nodes)
        is_in_turn = kind in (Kind.RANDOM, Kind.EFFECT)
        if is_in_turn:
            children.append(self._gate)
        scratch = self._costs.scratch(node)
        if kind == Kind.RANDOM and (state := random.state(node)) is not None and state.device == self._joint.device:
            self.model.sizes[self._gate] = allocated_bytes(state)
            # While it runs again, the generator's present state is put aside.
            scratch += allocated_bytes(state)

        parts = self._joint.parts(node)
        self.model.add_operation(
            name,
            self._joint.result_bytes(node),
            children,
            scratch=scratch,
            microseconds=self._costs.microseconds(node),
            once=kind in (Kind.NUMBER, Kind.EFFECT) or any(map(must_be_saved, [node, *parts])),
        )
        self.operations[name] = node
        self._holders[node] = [name]
        if is_in_turn:
            self._gate = self.model.add(f"after {node.name}", 0, [name], once=True)
        results = {part: (int(str(part.args[1])), self._joint.result_bytes(part)) for part in parts}
        for part, holder in self.model.add_parts(name, results).items():
            self._hold_part(part, holder)

    def _hold_part(self, part: Node, holder: str) -> None:
        self._holders[part] = [holder]
        for inner in self._joint.parts(part):
            self._hold_part(inner, holder)
