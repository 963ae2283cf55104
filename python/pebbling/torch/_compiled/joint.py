"""What each node of a joint graph is, for memory.

The *joint graph* is PyTorch's trace of a step's forward and backward pass. Its inputs are the *primals*, which are the
step's parameters and arguments, and the *tangents*, which are the gradients of its outputs.
"""

import enum
import functools
from collections.abc import Collection
from operator import getitem
from typing import Any

import torch
from torch.fx import Graph, GraphModule, Node

from ..._bridge import InputError
from .._adapter.compiler import InputMutationAOTOutput, gradient_of
from .._devices import bounded
from .._split.sums import ADDITIONS
from .._tensors import tensors
from . import random
from .fusion import will_be_fused
from .nodes import TAG, is_backward, is_random, is_view, operator, result_bytes, value, written


class Kind(enum.Enum):
    PRIMAL = enum.auto()
    TANGENT = enum.auto()
    PART = enum.auto()
    """One of an operation's several results."""
    INLINE = enum.auto()
    """It allocates nothing, and is written out wherever it is used: a view, or what Inductor will fuse."""
    NUMBER = enum.auto()
    """A size or some other scalar. It is computed once, and then kept at no cost."""
    PURE = enum.auto()
    ADDITION = enum.auto()
    """It adds to a large sum, in place."""
    RANDOM = enum.auto()
    """It first runs in its turn among the effects, and can be run again from the same state of the generator."""
    EFFECT = enum.auto()
    """It runs once, in its turn."""
    MUTATION = enum.auto()
    """It writes to a primal, at the end of its pass."""


OPERATIONS = {Kind.NUMBER, Kind.PURE, Kind.ADDITION, Kind.RANDOM, Kind.EFFECT}


def copied(module: GraphModule) -> tuple[GraphModule, dict[Node, Node]]:
    """With the copy of each node."""
    graph = Graph()
    copies: dict[Node, Node] = {}
    graph.output(graph.graph_copy(module.graph, copies)).meta.update(module.graph.output_node().meta)
    copy = GraphModule(module, graph)
    copy.meta.update(module.meta)
    return copy, copies


class Joint:
    """It changes the graph that it is given, so that no value is read from a primal that is then overwritten."""

    def __init__(self, module: GraphModule, forward_outputs: int, fuses: bool, pure: Collection[str] = ()) -> None:
        """`pure` names the nodes of other people's operators that may run again."""
        self.module = module
        self.fuses = fuses
        self._pure = pure
        self.output = module.graph.output_node()
        outputs: Any = self.output.args[0]
        self.forward_outputs = list(outputs[:forward_outputs])
        self.backward_outputs = list(outputs[forward_outputs:])
        descriptions = self.output.meta.get("desc", ())[forward_outputs:]
        self.gradients = {
            place: number
            for place, number in enumerate(map(gradient_of, descriptions))
            if number is not None and isinstance(self.backward_outputs[place], Node)
        }
        """From a place among the backward outputs to the number of the input whose gradient it is."""
        self._snapshots: set[Node] = set()
        self._snapshot_mutated_primals()
        self.kinds: dict[Node, Kind] = {}
        for node in module.graph.nodes:
            if node is not self.output:
                self.kinds[node] = self._kind(node)
        self.device = bounded(tensor.device for node in self.kinds for tensor in tensors(value(node)))

    def result_bytes(self, node: Node) -> int:
        """Those on the device that the budget is for."""
        return result_bytes(node, self.device)

    @functools.cached_property
    def largest_result(self) -> int:
        return max(map(self.result_bytes, self.nodes(*OPERATIONS)), default=0)

    def subgraph_caller(self) -> Node | None:
        """An operation such as `torch.cond`, whose own values are no nodes here. Attention's subgraphs are fused."""
        for node in self.module.graph.find_nodes(op="get_attr"):
            if isinstance(getattr(self.module, str(node.target), None), GraphModule):
                users: list[Node] = list(node.users)
                for user in users:
                    if not operator(user).is_flexible_attention:
                        return user
        return None

    def nodes(self, *kinds: Kind) -> list[Node]:
        return [node for node, kind in self.kinds.items() if kind in kinds]

    def mutations(self, backward: bool) -> list[Node]:
        return [node for node in self.nodes(Kind.MUTATION) if is_backward(node) == backward]

    def parts(self, node: Node) -> list[Node]:
        return [user for user in node.users if self.kinds.get(user) == Kind.PART]

    def is_inline(self, node: Node) -> bool:
        return self.kinds[node] == Kind.INLINE

    def _kind(self, node: Node) -> Kind:
        if node.op == "placeholder":
            return Kind.TANGENT if "tangents" in str(node.target) else Kind.PRIMAL
        if node.op == "get_attr":
            return Kind.INLINE
        if node.target is getitem:
            return Kind.INLINE if self.kinds[node.all_input_nodes[0]] == Kind.INLINE else Kind.PART
        if written(node):
            return Kind.MUTATION
        if is_random(node) and operator(node).is_trusted:
            return Kind.RANDOM if random.can_replay(node, self.fuses) else Kind.EFFECT
        if isinstance(value(node), torch.SymInt | torch.SymFloat | torch.SymBool | int | float):
            return Kind.NUMBER
        if node.target in ADDITIONS:
            return Kind.ADDITION
        is_known_pure = operator(node).is_trusted or operator(node).is_flexible_attention or node.name in self._pure
        if node.is_impure(impure_random=False) or node in self._snapshots or not is_known_pure:
            return Kind.EFFECT
        if is_view(node) or self.fuses and will_be_fused(node, self.is_inline):
            return Kind.INLINE
        return Kind.PURE

    def _mutated_primals(self) -> dict[Node, bool]:
        """Each primal that the step changes, and whether the forward pass does that."""
        graph = self.module.graph
        primals = {node.meta.get("desc"): node for node in graph.find_nodes(op="placeholder")}
        mutated = {}
        for description in self.output.meta.get("desc", ()):
            if isinstance(description, InputMutationAOTOutput):
                for source, primal in primals.items():
                    # A tensor subclass is traced as its inner tensors.
                    if description.mutated_input in (source, getattr(source, "base", None)):
                        mutated[primal] = True
        for node in graph.nodes:
            for primal in written(node):
                if primal.op != "placeholder" or node.target is not torch.ops.aten.copy_.default:
                    raise InputError(
                        f"`{node.target}` changes a tensor in a way that cannot be planned; "
                        "do that outside the compiled function, or use pebbling.torch.within"
                    )
                mutated[primal] = mutated.get(primal, False) or not is_backward(node)
        return mutated

    def _snapshot_mutated_primals(self) -> None:
        """Running statistics are the usual case. Recomputing from their new values would give a wrong gradient."""
        graph = self.module.graph
        places = {node: place for place, node in enumerate(graph.nodes)}
        for primal, is_mutated_forwards in self._mutated_primals().items():
            copies: dict[bool, Node] = {}
            for reader in sorted(primal.users, key=places.__getitem__):
                if reader is self.output or primal in written(reader) or not tensors(value(reader)):
                    continue
                backward = is_backward(reader) and not is_mutated_forwards
                if backward not in copies:
                    with graph.inserting_before(reader):
                        copy = graph.call_function(torch.ops.aten.clone.default, (primal,))
                    copy.meta.update({"val": value(primal).clone(), TAG: "is_backward" if backward else "is_forward"})
                    self._snapshots.add(copy)
                    copies[backward] = copy
                reader.replace_input_with(primal, copies[backward])
