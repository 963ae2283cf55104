"""Writing a joint graph again, with some of its stretches in pieces."""

import math
from collections.abc import Iterator
from operator import getitem

import torch
from torch.fx import GraphModule, Node

from .._split.operations import SMALLEST_SPLIT, Operation, Value
from .._split.pieces import Piece, Sums, joined
from .._split.rules import can_split
from .._split.stretches import Network, Stretch
from .._tensors import replaced, tensors
from .joint import copied
from .nodes import is_backward, is_random, operator, value
from .recorder import Recorder

Split = dict[Stretch, int]
"""The number of pieces of each stretch that is split."""

# A stretch that is split at all gets pieces this much smaller than the largest value that stays whole.
_FINENESS = 4
_MOST_ROUNDS = 6


def _has_rule(node: Node) -> bool:
    if node.op != "call_function" or not can_split(operator(node)) or not tensors(value(node)):
        return False
    return all(isinstance(value(operand), torch.Tensor | torch.SymInt) for operand in node.all_input_nodes)


class Splitter:
    def __init__(self, module: GraphModule) -> None:
        self._module = module
        self._nodes: dict[Operation, Node] = {}
        self._values: dict[Node, Value] = {}
        wanted: set[Value] = set()
        for node in module.graph.nodes:
            if _has_rule(node):
                self._add_operation(node)
            elif node not in self._values:
                wanted.update(self._values[operand] for operand in node.all_input_nodes if operand in self._values)
                if isinstance(value(node), torch.Tensor):
                    self._values[node] = Value(node, 0, value(node))
        network = Network(list(self._nodes), wanted)
        sizes = {stretch: max(it.size for it in network.spared(stretch)) for stretch in network.stretches()}
        self._sizes = {stretch: size for stretch, size in sizes.items() if size >= SMALLEST_SPLIT}

    def _add_operation(self, node: Node) -> None:
        args, kwargs = replaced((node.args, node.kwargs), Node, lambda it: self._values.get(it) or value(it))
        operation = Operation(operator(node), args, kwargs, tensors(value(node)))
        self._nodes[operation] = node
        results = operation.results
        if isinstance(value(node), torch.Tensor):
            self._values[node] = results[0]
            return
        for part in node.users:
            if part.target is getitem and value(part) is not None:
                self._values[part] = results[len(tensors(value(node)[: part.args[1]]))]

    def splits(self) -> Iterator[Split]:
        """Ever finer ones. Each halves the size above which a value is split. They do not depend on the budget."""
        largest = max(self._sizes.values(), default=0)
        latest: Split = {}
        for halvings in range(1, _MOST_ROUNDS + 1):
            limit = largest / 2**halvings
            split = {
                stretch: min(_FINENESS * 2 ** math.ceil(math.log2(size / limit)), stretch.most_pieces)
                for stretch, size in self._sizes.items()
                if size > limit
            }
            if split != latest:
                yield split
            latest = split

    def names(self, split: Split) -> dict[Node, int]:
        """The number of pieces of each operation, views aside."""
        return {self._nodes[it]: count for stretch, count in split.items() for it in stretch.cuts if not it.is_view}

    def applied(self, split: Split) -> GraphModule:
        module, copies = copied(self._module)
        nodes = {operation: copies[node] for operation, node in self._nodes.items()}
        values = {copies[node]: value for node, value in self._values.items()}
        holders = {value: node for node, value in values.items()}
        for stretch, count in split.items():
            _Rewriting(stretch, count, nodes, values, holders).run()
        module.graph.eliminate_dead_code()
        return module


class _Rewriting:
    """Of one stretch.

    Its operations are gathered for as long as none needs a whole result of another. They are then written out one
    piece after the other, so that the order of the graph is already one that needs little memory. An old node stays,
    as a view of its pieces put together. Most of those have no readers left, and go.
    """

    def __init__(
        self,
        stretch: Stretch,
        count: int,
        nodes: dict[Operation, Node],
        values: dict[Node, Value],
        holders: dict[Value, Node],
    ) -> None:
        self._stretch = stretch
        self._pieces = [Piece(stretch, number, count) for number in range(count)]
        self._nodes = {operation: nodes[operation] for operation in stretch.cuts}
        self._values = values
        self._holders = holders
        self._graph = next(iter(self._nodes.values())).graph
        self._recorder = Recorder(self._graph)
        self._gathered: list[Operation] = []
        self._waiting: dict[Node, None] = {}
        """The gathered nodes, and all that must come after them."""
        self._has_waiting_effect = False

    def run(self) -> None:
        operations = {node: operation for operation, node in self._nodes.items()}
        is_forward = True
        for node in list(self._graph.nodes):
            operation = operations.pop(node, None)
            turns = is_forward and is_backward(node) and node.op != "placeholder"
            is_forward &= not turns
            if turns or node.op == "output" or operation is not None and self._must_wait(operation):
                self._write_gathered()
            if operation is not None:
                self._gathered.append(operation)
                self._waiting[node] = None
            elif self._waiting:
                self._pass_over(node)

    def _must_wait(self, operation: Operation) -> bool:
        whole = (it for place, it in enumerate(operation.operands) if not self._stretch.reads_piece(operation, place))
        return any(self._holders[operand] in self._waiting for operand in whole)

    def _pass_over(self, node: Node) -> None:
        has_effect = node.is_impure() or is_random(node) or bool(operator(node).namespace) != operator(node).is_trusted
        if has_effect and self._has_waiting_effect or any(it in self._waiting for it in node.all_input_nodes):
            self._waiting[node] = None
            self._has_waiting_effect |= has_effect

    def _write_gathered(self) -> None:
        """The pieces go where the last gathered node is, and the waiting nodes before that place move behind them."""
        if not self._gathered:
            return
        last = self._nodes[self._gathered[-1]]
        waiting = list(self._waiting)
        for node in waiting[: waiting.index(last)]:
            last.prepend(node)
        like = self._gathered[0].results[0].like
        with self._recorder.before(waiting[0], like):
            self._write_pieces()
        self._gathered.clear()
        self._waiting.clear()
        self._has_waiting_effect = False

    def _write_pieces(self) -> None:
        recorder, sums = self._recorder, Sums()
        for number, piece in enumerate(self._pieces):
            for operation in self._gathered:
                recorder.origin, recorder.suffix = self._nodes[operation], f"piece{number}"
                piece.run(operation, lambda operand: recorder.read(self._holders[operand]), sums)
        for operation in self._gathered:
            if not operation.is_view:
                recorder.origin, recorder.suffix = self._nodes[operation], "whole"
                self._replace(operation, sums.finish(operation))

    def _replace(self, operation: Operation, totals: dict[Value, torch.Tensor]) -> None:
        node = self._nodes[operation]
        for holder in [node] if node in self._values else [part for part in node.users if part in self._values]:
            result = self._values[holder]
            cut = self._stretch.cut_of(result)
            whole = totals[result] if cut is None else joined([it.values[result] for it in self._pieces], result, cut)
            holder.target = torch.ops.aten.alias.default
            holder.args, holder.kwargs = (self._recorder.node_of(whole),), {}
            holder.meta.pop("eager_input_vals", None)
