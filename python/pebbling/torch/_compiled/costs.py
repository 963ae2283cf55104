"""How long each operation of a joint graph takes, and its scratch space.

Scratch space depends on the kernel, so each distinct operation is run on tensors of its shapes. One for which that
would take too long or too much, or would not be safe, is estimated from its shapes instead.
"""

import time
from typing import Any

import torch
from torch.fx import Node
from torch.fx.node import map_aggregate

from ..._bridge import InputError
from .._adapter.runtime import is_profiling
from .._devices import most_taken, wait_for
from .._estimates import arithmetic_seconds, likely_scratch, likely_seconds
from .._plan.cache import Measurement, Measurements
from .._profile import Recording
from .._tensors import allocated_bytes, example, examples, tensors
from .fusion import formula, is_loop
from .joint import Joint, Kind
from .nodes import is_aten, operands, operator, value
from .stand_ins import aside, can_run_on_stand_ins, stand_ins


def _describe(operand: Any) -> Any:
    if not isinstance(operand, torch.Tensor):
        return str(operand) if isinstance(operand, torch.SymInt) and operand.node.hint is None else example(operand)
    return f"{operand.dtype}{examples(operand.shape)}{examples(operand.stride())}{operand.device}"


def signature(node: Node) -> str:
    try:
        return f"{node.target}{map_aggregate(operands(node), _describe)}"
    except InputError:
        # An operand is a number that depends on the data.
        return node.name


def _likely_seconds(node: Node, joint: Joint) -> float:
    return likely_seconds(operator(node), *operands(node), value(node), joint.device)


def _run(node: Node, joint: Joint) -> Measurement:
    """The quicker of two runs, and the scratch space of the second, since the first may prepare a kernel."""
    args, kwargs = stand_ins(node)
    seconds = []
    for _ in range(2):
        wait_for(joint.device)
        recording = Recording()
        try:
            started = time.perf_counter()
            operator(node).function(*args, **kwargs)
            wait_for(joint.device)
            seconds.append(time.perf_counter() - started)
        finally:
            usage = recording.stop(joint.device)
    results = 0 if joint.kinds[node] == Kind.ADDITION else joint.result_bytes(node)
    return Measurement(min(seconds), max(usage.most - results, 0))


def _measure(nodes: dict[str, Node], joint: Joint, deadline: float) -> Measurements:
    measurements = {}
    pace = 1.0
    estimated, started = 0.0, time.monotonic()
    for name, node in nodes.items():
        needed = 3 * _likely_seconds(node, joint)
        if time.monotonic() + needed * pace > deadline:
            continue
        try:
            measurements[name] = _run(node, joint)
        except (RuntimeError, IndexError, InputError):
            # It refuses these values, or the memory is short.
            continue
        estimated += needed
        pace = min(1, (time.monotonic() - started) / estimated)
    return measurements


def _kernels(joint: Joint) -> list[Node]:
    """The operations that may have scratch space. Inductor's own loops have none."""
    nodes = [node for node in joint.nodes(Kind.PURE, Kind.ADDITION, Kind.RANDOM, Kind.EFFECT) if tensors(value(node))]
    if joint.fuses:
        return [node for node in nodes if not operator(node).is_trusted or is_aten(node) and not is_loop(node)]
    return nodes


def _can_be_measured(node: Node, joint: Joint) -> bool:
    """Other people's operators may have side effects, until they have been seen to be pure."""
    is_own = operator(node).is_trusted or operator(node).namespace == "torch_nn"
    return (is_own or joint.kinds[node] != Kind.EFFECT) and can_run_on_stand_ins(node, joint)


def measure(joint: Joint, seconds: float, known: Measurements) -> Measurements:
    """Those that are not known. The likeliest to have scratch space go first, the quickest of them first."""
    distinct = {signature(node): node for node in _kernels(joint)}
    nodes = {name: node for name, node in distinct.items() if name not in known and _can_be_measured(node, joint)}
    if not nodes or is_profiling():
        return {}
    names = sorted(nodes, key=lambda name: (operator(nodes[name]).is_pointwise, _likely_seconds(nodes[name], joint)))
    ordered = {name: nodes[name] for name in names}
    deadline = time.monotonic() + seconds
    return aside(joint, lambda: _measure(ordered, joint, deadline))


def _copied_bytes(node: Node, operand: torch.Tensor) -> int:
    """Before it calls a library's kernel, Inductor copies a slice, and for attention also spreads out a mask."""
    spread = int(example(operand.numel())) * operand.element_size()
    is_slice = spread < allocated_bytes(operand)
    is_spread = spread > allocated_bytes(operand) and operator(node).is_attention
    return spread if is_slice or is_spread else 0


class Costs:
    """Measured where that was done, and else estimated at the pace of what was measured."""

    def __init__(self, joint: Joint, measurements: Measurements) -> None:
        self._joint = joint
        nodes = _kernels(joint)
        self._kernels = set(nodes)
        signatures = {node: signature(node) for node in nodes}
        self._measured = {node: measurements[name] for node, name in signatures.items() if name in measurements}
        self.estimated = len(nodes) - len(self._measured)
        self._pace = 1.0
        if self._measured:
            estimated = sum(_likely_seconds(node, joint) for node in self._measured)
            self._pace = sum(it.seconds for it in self._measured.values()) / estimated

    def microseconds(self, node: Node) -> int:
        if self._joint.kinds[node] == Kind.NUMBER:
            return 0
        if node in self._measured:
            seconds = self._measured[node].seconds
        elif node in self._kernels:
            seconds = self._pace * _likely_seconds(node, self._joint)
        else:
            seconds = self._pace * self._loop_seconds(node)
        return max(round(seconds * 1e6), 1)

    def _loop_seconds(self, node: Node) -> float:
        device = self._joint.device
        operations, read = formula(node, self._joint.is_inline)
        fused = sum(arithmetic_seconds(operator(it), value(it), device) for it in set(operations) - {node})
        return fused + likely_seconds(operator(node), [value(it) for it in read], {}, value(node), device)

    def scratch(self, node: Node) -> int:
        if node not in self._kernels or not self._joint.result_bytes(node):
            return 0
        if node in self._measured:
            scratch = self._measured[node].scratch
        else:
            scratch = most_taken(likely_scratch(operator(node), *operands(node), value(node)), self._joint.device)
        if self._joint.fuses:
            copies = (_copied_bytes(node, operand) for operand in tensors(operands(node)))
            scratch += sum(most_taken(size, self._joint.device) for size in copies)
        return scratch
