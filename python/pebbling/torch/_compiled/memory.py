"""A joint graph as a model to pebble.

A view belongs to its base, and a primal is no node, since it is there before the step. These nodes fix the order:

- A *gate* stands between one effect and the next, and holds the state of the generator where that is saved.
- The *turn* is the gate between the passes. It needs the forward outputs, and the tangents need it.
- A *delivery* adds a gradient to an existing one. It is then a target in that gradient's place.
"""

import re
from collections.abc import Collection, Iterable

from torch.fx import Node

from .._plan.model import SCALAR_BYTES, Model
from .._tensors import allocated_bytes, fills_storage, is_permuted, tensors
from . import random
from .costs import Costs
from .joint import OPERATIONS, Joint, Kind
from .nodes import is_backward, must_be_saved, value
from .overwriting import overwritable

TURN = "turn"
# A smaller gradient is only delivered if the plan counts on that.
_WORTH_DELIVERING = 2**16


def label(node: Node) -> str:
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
    overwritable: dict[str, dict[str, int]]
    """For a node that may work in place, the place of each child among its operation's arguments."""
    deliveries: dict[int, list[str]]
    """For a place among the backward outputs, the nodes after whose last placement it is delivered."""

    def __init__(self, joint: Joint, costs: Costs, existing: Collection[int] = ()) -> None:
        """The inputs with the numbers in `existing` are taken to have a gradient already."""
        self._joint = joint
        self._costs = costs
        # The nodes that must be pebbled for each value to be read.
        self._holders: dict[Node, list[str]] = {node: [] for node in joint.nodes(Kind.PRIMAL)}
        self.operations = {}
        self.overwritable = {}
        self.deliveries = {}
        self.counted_on: set[int] = set()
        self.model = model = Model(joint.largest_result)
        model.estimated = costs.estimated
        self._gate = model.add("start", 0, [], once=True)

        # Each effect stays in its pass, whatever it depends on.
        for node in joint.nodes(*OPERATIONS):
            if not is_backward(node) and self._is_ready(node):
                self._add_operation(node)
        # So does each sum. A second backward pass would add to one that was saved.
        additions = [name for name, node in self.operations.items() if joint.kinds[node] == Kind.ADDITION]
        outputs = self._needed_by(joint.forward_outputs, joint.mutations(backward=False))
        self._gate = model.add(TURN, 0, [self._gate, *outputs, *additions], once=True)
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
        gradients = [it for place in range(len(joint.backward_outputs)) for it in self._gradient(place, existing)]
        model.targets = list(dict.fromkeys([*held, *gradients, *self._needed_by([], joint.mutations(backward=True))]))
        model.targets.append(self._gate)

    def _gradient(self, place: int, existing: Collection[int]) -> list[str]:
        """The nodes that must be pebbled at the end for that backward output."""
        output = self._joint.backward_outputs[place]
        holders = self._needed_by([output], [])
        number = self._joint.gradients.get(place)
        if number is None or not holders or not fills_storage(value(output)):
            return holders
        if number in existing:
            holders = [self.model.add(f"delivery {place} of {output.name}", 0, [*holders, TURN], once=True)]
            self.counted_on.add(number)
        if number in existing or allocated_bytes(value(output)) >= _WORTH_DELIVERING:
            self.deliveries[place] = [*holders, TURN]
        return holders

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
        name = label(node)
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
            0 if kind == Kind.ADDITION else self._joint.result_bytes(node),
            children,
            scratch=scratch,
            microseconds=self._costs.microseconds(node),
            once=kind in (Kind.NUMBER, Kind.EFFECT, Kind.ADDITION) or any(map(must_be_saved, [node, *parts])),
        )
        self.operations[name] = node
        self._holders[node] = [name]
        if kind == Kind.ADDITION:
            self._keep_with_first_term(node, name)
        if kind == Kind.PURE and not self._joint.fuses:
            self._allow_overwriting(node, name)
        if is_in_turn:
            self._gate = self.model.add(f"after {node.name}", 0, [name], once=True)
        results = {part: (int(str(part.args[1])), self._joint.result_bytes(part)) for part in parts}
        for part, holder in self.model.add_parts(name, results).items():
            self._hold_part(part, holder)

    def _keep_with_first_term(self, node: Node, name: str) -> None:
        """A sum's memory stays with the value that it began as."""
        first = self._holders[node.all_input_nodes[0]][0]
        self.model.once.add(first)
        if is_backward(node) and TURN not in self.model.children[first]:
            self.model.children[first].append(TURN)
        self._holders[node] = [first, name]

    def _allow_overwriting(self, node: Node, name: str) -> None:
        """The game lets it take the place of any child, so it must be able to overwrite each."""
        sizes = self.model.sizes
        children = [child for child in self.model.children[name] if sizes[child] > SCALAR_BYTES]
        places = {}
        for operand, place in overwritable(node).items():
            holder, *_ = self._holders_of([operand]) or [""]
            # Another view of it would be read after it was overwritten.
            readers = [it for it in node.all_input_nodes if holder in self._holders_of([it])]
            if holder in children and sizes[holder] == sizes[name] and readers == [operand]:
                places[holder] = place
        if places and len(places) == len(children):
            self.model.in_place.add(name)
            self.overwritable[name] = places

    def _hold_part(self, part: Node, holder: str) -> None:
        self._holders[part] = [holder]
        for inner in self._joint.parts(part):
            self._hold_part(inner, holder)
