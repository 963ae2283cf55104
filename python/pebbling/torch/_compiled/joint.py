"""What each node of a joint graph is, for memory.

The *joint graph* is PyTorch's trace of a step's forward and backward pass. Its inputs are the *primals*, which are the
step's parameters and arguments, and the *tangents*, which are the gradients of its outputs.
"""

import enum
from operator import getitem
from typing import Any

import torch
from torch.fx import GraphModule, Node
from torch.utils.checkpoint import CheckpointPolicy

from ..._bridge import InputError
from .._adapter.compiler import InputMutationAOTOutput
from .._devices import bounded
from .._tensors import shares_storage, tensors
from . import random
from .nodes import is_random, operator, result_bytes, value
from .stages import is_loop

TAG = "partitioner_tag"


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
    RANDOM = enum.auto()
    """It first runs in its turn among the effects, and can be run again from the same state of the generator."""
    EFFECT = enum.auto()
    """It runs once, in its turn."""
    MUTATION = enum.auto()
    """It writes to a primal, at the end of its pass."""


OPERATIONS = {Kind.NUMBER, Kind.PURE, Kind.RANDOM, Kind.EFFECT}


def is_backward(node: Node) -> bool:
    """Whether eager mode runs it in the backward pass."""
    return node.meta.get(TAG) in ("is_backward", "must_be_in_backward")


def must_be_saved(node: Node) -> bool:
    """Whether the user's own policy of checkpointing forbids recomputing it."""
    return node.meta.get("recompute") == CheckpointPolicy.MUST_SAVE


def _written(node: Node) -> list[Node]:
    """The operands that it writes to."""
    written: list[Node] = []
    for name in operator(node).declared_writes:
        torch.fx.map_arg(operator(node).argument(name, node.args, node.kwargs), written.append)
    return written


def _is_view(node: Node) -> bool:
    if getattr(node.target, "is_view", False):
        return True
    results = tensors(value(node))
    operands = tensors([value(operand) for operand in node.all_input_nodes])
    return bool(results) and all(any(shares_storage(result, it) for it in operands) for result in results)


def _will_be_fused(node: Node) -> bool:
    """Inductor computes a pointwise result within its only reader, if that is a loop too."""
    if not operator(node).is_pointwise or must_be_saved(node):
        return False
    reader = node
    while reader is node or _is_view(reader):
        if len(reader.users) != 1:
            return False
        (reader,) = reader.users
    is_plain_loop = operator(reader).is_trusted and is_loop(reader) and not _written(reader) and not is_random(reader)
    return is_plain_loop and is_backward(reader) == is_backward(node)


class Joint:
    """It changes the graph that it is given, so that no value is read from a primal that is then overwritten."""

    def __init__(self, module: GraphModule, forward_outputs: int, fuses: bool) -> None:
        self.module = module
        self.fuses = fuses
        module.graph.eliminate_dead_code()
        self.output = module.graph.output_node()
        outputs: Any = self.output.args[0]
        self.forward_outputs = list(outputs[:forward_outputs])
        self.backward_outputs = list(outputs[forward_outputs:])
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

    def largest_result(self) -> int:
        return max(map(self.result_bytes, self.nodes(*OPERATIONS)), default=0)

    def subgraph_caller(self) -> Node | None:
        """An operation such as `torch.cond`, whose own values are no nodes here. Attention's subgraphs are fused."""
        for node in self.module.graph.find_nodes(op="get_attr"):
            if isinstance(getattr(self.module, str(node.target), None), GraphModule):
                users: list[Node] = list(node.users)
                for user in users:
                    if not operator(user).name.startswith("flex_attention"):
                        return user
        return None

    def nodes(self, *kinds: Kind) -> list[Node]:
        return [node for node, kind in self.kinds.items() if kind in kinds]

    def mutations(self, backward: bool) -> list[Node]:
        return [node for node in self.nodes(Kind.MUTATION) if is_backward(node) == backward]

    def parts(self, node: Node) -> list[Node]:
        return [user for user in node.users if self.kinds.get(user) == Kind.PART]

    def _kind(self, node: Node) -> Kind:
        if node.op == "placeholder":
            return Kind.TANGENT if "tangents" in str(node.target) else Kind.PRIMAL
        if node.op == "get_attr":
            return Kind.INLINE
        if node.target is getitem:
            return Kind.INLINE if self.kinds[node.all_input_nodes[0]] == Kind.INLINE else Kind.PART
        if _written(node):
            return Kind.MUTATION
        if is_random(node) and operator(node).is_trusted:
            return Kind.RANDOM if random.can_replay(node, self.fuses) else Kind.EFFECT
        if isinstance(value(node), torch.SymInt | torch.SymFloat | torch.SymBool | int | float):
            return Kind.NUMBER
        if node.is_impure(impure_random=False) or node in self._snapshots or not operator(node).is_trusted:
            return Kind.EFFECT
        if _is_view(node) or self.fuses and _will_be_fused(node):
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
            for primal in _written(node):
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
                if reader is self.output or primal in _written(reader) or not tensors(value(reader)):
                    continue
                backward = is_backward(reader) and not is_mutated_forwards
                if backward not in copies:
                    with graph.inserting_before(reader):
                        copy = graph.call_function(torch.ops.aten.clone.default, (primal,))
                    copy.meta.update({"val": value(primal).clone(), TAG: "is_backward" if backward else "is_forward"})
                    self._snapshots.add(copy)
                    copies[backward] = copy
                reader.replace_input_with(primal, copies[backward])
