"""A joint graph as a graph to pebble, in which a pebble is memory that is allocated.

An operation is one node, with the size of all its results. A view belongs to its base, and a primal is no node, since
it is there before the step. These other nodes only count memory or fix the order:

- An operation's *scratch space* is a leaf, which only that operation needs.
- A *part* takes one of several results out of their operation's node, so that the others can go. It works in place.
- A *gate* stands between one effect and the next, and holds the state of the generator where that is saved.
- The *turn* is the gate between the passes. It needs the forward outputs, and the tangents need it.
"""

import re
from collections.abc import Iterable

from torch.fx import Node

from .._graphs import Graph
from . import _random
from ._costs import Costs
from ._joint import OPERATIONS, Joint, Kind, is_backward, must_be_saved
from ._tensors import allocated_bytes, result_bytes

TURN = "turn"
# Results under this share of their operation's are parts together, and one that is larger than the rest of it is none.
_SMALL_SHARE = 1 / 16
# Scratch space under this share of the largest result has no node. The most of it is set aside for the whole step.
_NEGLIGIBLE_SHARE = 1 / 64


def _label(node: Node) -> str:
    """The node's name, and the module that it belongs to."""
    stack = node.meta.get("nn_module_stack") or node.meta.get("fwd_nn_module_stack")
    if not stack:
        return node.name
    path, _ = list(stack.values())[-1]
    # Dynamo gives the path as an expression, such as `L['self']._modules['h'][0]`.
    words = [word for word in re.findall(r"\w+", path) if word not in ("L", "G", "self", "_modules", "getattr")]
    return f"{node.name} in {'.'.join(words)}" if words else node.name


class Memory:
    graph: Graph
    operations: dict[str, Node]
    """What runs when a node is placed."""
    owners: dict[str, str]
    """The operation's node, for each part and each scratch space."""
    margin: int
    """The scratch space that the graph leaves out."""
    kept_parts: set[Node]
    """Those that stay as they are when their operation runs again."""

    def __init__(self, joint: Joint, costs: Costs) -> None:
        self._joint = joint
        self._costs = costs
        self._children: dict[str, list[str]] = {}
        self._sizes: dict[str, int] = {}
        self._once: set[str] = set()
        self._parts: set[str] = set()
        # The nodes that must be pebbled for each value to be read.
        self._holders: dict[Node, list[str]] = {node: [] for node in joint.nodes(Kind.PRIMAL)}
        self.operations = {}
        self.owners = {}
        self.margin = 0
        self._negligible = _NEGLIGIBLE_SHARE * max(map(result_bytes, joint.nodes(*OPERATIONS)), default=0)
        self._gate = self._add("start", 0, [], once=True)

        # Each effect stays in its pass, whatever it depends on.
        for node in joint.nodes(*OPERATIONS):
            if not is_backward(node) and self._is_ready(node):
                self._add_operation(node)
        outputs = self._needed_by(joint.forward_outputs, joint.mutations(backward=False))
        self._gate = self._add(TURN, 0, [self._gate, *outputs], once=True)
        for tangent in joint.nodes(Kind.TANGENT):
            self._holders[tangent] = [self._add(tangent.name, result_bytes(tangent), [TURN], once=True)]
        for node in joint.nodes(*OPERATIONS):
            if node not in self._holders:
                self._add_operation(node)

        # The caller holds the outputs and the tangents to the end, so they are not to be made again.
        held = self._needed_by([*joint.forward_outputs, *joint.nodes(Kind.TANGENT)], [])
        self._once.update(held)
        self.kept_parts = {part for part in joint.nodes(Kind.PART) if self._holders[part][0] in self._once}
        gradients = self._needed_by(joint.backward_outputs, joint.mutations(backward=True))
        self.graph = self._graph([*held, *gradients, self._gate])

    def _add(self, name: str, size: int, children: Iterable[str], once: bool = False) -> str:
        self._children[name] = list(children)
        self._sizes[name] = size
        if once:
            self._once.add(name)
        return name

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
        if kind == Kind.RANDOM and (state := _random.state(node)) is not None:
            self._sizes[self._gate] = allocated_bytes(state)
            # While it runs again, the generator's present state is put aside.
            scratch += allocated_bytes(state)

        if scratch > self._negligible:
            children.append(self._add(f"scratch space of {name}", scratch, []))
            self.owners[children[-1]] = name
        else:
            self.margin = max(self.margin, scratch)

        is_saved = any(map(must_be_saved, [node, *self._joint.parts(node)]))
        self._add(name, result_bytes(node), children, once=is_saved or kind in (Kind.NUMBER, Kind.EFFECT))
        self.operations[name] = node
        self._holders[node] = [name]
        if is_in_turn:
            self._gate = self._add(f"after {node.name}", 0, [name], once=True)
        self._add_parts(node, name)

    def _add_parts(self, node: Node, name: str) -> None:
        """The smallest go first, since only the last can take the operation's place."""
        whole = self._sizes[name]
        parts = sorted(self._joint.parts(node), key=result_bytes)
        small = [part for part in parts if result_bytes(part) <= _SMALL_SHARE * whole]
        for group in [small, *([part] for part in parts if part not in small)]:
            size = sum(map(result_bytes, group))
            holder = name
            if group and size < (1 - _SMALL_SHARE) * whole:
                numbers = " and ".join(str(part.args[1]) for part in group)
                holder = self._add(f"result {numbers} of {name}", size, [name])
                self.owners[holder] = name
                self._parts.add(holder)
            while group:
                part = group.pop()
                self._holders[part] = [holder]
                group += self._joint.parts(part)

    def _graph(self, targets: list[str]) -> Graph:
        costs = dict.fromkeys(self._sizes, 0)
        costs.update({name: self._costs.microseconds(node) for name, node in self.operations.items()})
        return Graph(
            _Ordered(self._children),
            targets=targets,
            size={node: f"{size} B" for node, size in self._sizes.items()},
            cost=costs,
            once=self._once,
            in_place=self._parts,
        )


class _Ordered:
    """A graph whose nodes keep their order, which is that of eager mode. A share is of that order's peak."""

    def __init__(self, children: dict[str, list[str]]) -> None:
        self.nodes = list(children)
        self.edges = [(child, parent) for parent in children for child in children[parent]]

    def is_directed(self) -> bool:
        return True
