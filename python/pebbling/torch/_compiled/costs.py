"""How long each operation of a joint graph takes, and its scratch space.

Scratch space depends on the kernel, so each distinct operation is run on tensors of its shapes. One for which that
would take too long or too much, or would not be safe, is estimated from its shapes instead.
"""

import concurrent.futures
import time
from collections.abc import Callable
from typing import Any, TypeVar

import torch
from torch.fx import Node
from torch.fx.node import map_aggregate

from ..._bridge import InputError
from .._adapter.runtime import is_profiling
from .._devices import HOST, wait_for
from .._estimates import SECONDS_PER_FLOP, arithmetic, likely_scratch, work
from .._plan.cache import Measurement, Measurements
from .._profile import Recording
from .._tensors import allocated_bytes, element_bytes, example, examples, tensors
from .fusion import formula, is_loop
from .joint import Joint, Kind
from .nodes import has_generator, is_aten, operands, operator, value

Result = TypeVar("Result")

# Stand-ins for an operation's operands may take so many times the step's largest result. Frozen weights can be larger.
_STAND_IN_FACTOR = 8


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


def _work(node: Node) -> int:
    return work(operator(node), *operands(node), value(node))


def stand_in(operand: Any) -> Any:
    """Zeros are valid as any index, and a half is valid as any probability."""
    if not isinstance(operand, torch.Tensor):
        return example(operand)
    shape, strides = examples(operand.shape), examples(operand.stride())
    length = 1 + sum((size - 1) * stride for size, stride in zip(shape, strides, strict=True)) if all(shape) else 0
    filling = 0.5 if operand.is_floating_point() else 0
    return torch.full([length], filling, dtype=operand.dtype, device=operand.device).as_strided(shape, strides)


def _has_safe_stand_in(operand: torch.Tensor) -> bool:
    """Bytes may be a kernel's workspace, whose traced size is wrong. On a GPU, a refused index ends the process."""
    if operand.dtype == torch.uint8:
        return False
    return operand.device == HOST or operand.is_floating_point() or operand.dim() == 0 and operand.dtype != torch.bool


def _run(node: Node, joint: Joint) -> Measurement:
    """The quicker of two runs, and the scratch space of the second, since the first may prepare a kernel."""
    args, kwargs = map_aggregate(operands(node), stand_in)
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
            usage = recording.stop(on_host=joint.device == HOST)
    results = 0 if joint.kinds[node] == Kind.ADDITION else joint.result_bytes(node)
    return Measurement(min(seconds), max(usage.peak - results, 0))


def _measure(nodes: dict[str, Node], joint: Joint, deadline: float) -> Measurements:
    measurements = {}
    pace = SECONDS_PER_FLOP
    work_done, started = 0, time.monotonic()
    for name, node in nodes.items():
        work_needed = 3 * _work(node)
        if time.monotonic() + work_needed * pace > deadline:
            continue
        try:
            measurements[name] = _run(node, joint)
        except (RuntimeError, IndexError, InputError):
            # It refuses these values, or the memory is short.
            continue
        work_done += work_needed
        pace = min(SECONDS_PER_FLOP, (time.monotonic() - started) / work_done)
    return measurements


def _kernels(joint: Joint) -> list[Node]:
    """The operations that may have scratch space. Inductor's own loops have none."""
    nodes = [node for node in joint.nodes(Kind.PURE, Kind.ADDITION, Kind.RANDOM, Kind.EFFECT) if tensors(value(node))]
    if joint.fuses:
        return [node for node in nodes if not operator(node).is_trusted or is_aten(node) and not is_loop(node)]
    return nodes


def can_run_on_stand_ins(node: Node, joint: Joint) -> bool:
    if has_generator(node) or any(value(operand) is None for operand in node.all_input_nodes):
        return False
    given = tensors(operands(node))
    is_small = sum(map(element_bytes, given)) <= _STAND_IN_FACTOR * joint.largest_result
    return is_small and tensors(value(node))[0].device.type != "meta" and all(map(_has_safe_stand_in, given))


def _can_be_measured(node: Node, joint: Joint) -> bool:
    """Other people's operators may have side effects, until they have been seen to be pure."""
    is_own = operator(node).is_trusted or operator(node).namespace == "torch_nn"
    return (is_own or joint.kinds[node] != Kind.EFFECT) and can_run_on_stand_ins(node, joint)


def aside(joint: Joint, function: Callable[[], Result]) -> Result:
    """Runs real kernels while PyTorch is tracing, and leaves the generators as they were."""

    def run() -> Result:
        accelerators = [] if joint.device == HOST else [joint.device]
        with torch.no_grad(), torch.random.fork_rng(accelerators, device_type=joint.device.type):
            return function()

    # A new thread is free of all the modes in which PyTorch is tracing.
    with concurrent.futures.ThreadPoolExecutor(1) as thread:
        return thread.submit(run).result()


def measure(joint: Joint, seconds: float, known: Measurements) -> Measurements:
    """Those that are not known. The likeliest to have scratch space go first, the quickest of them first."""
    distinct = {signature(node): node for node in _kernels(joint)}
    nodes = {name: node for name, node in distinct.items() if name not in known and _can_be_measured(node, joint)}
    if not nodes or is_profiling():
        return {}
    ordered = dict(sorted(nodes.items(), key=lambda entry: (operator(entry[1]).is_pointwise, _work(entry[1]))))
    deadline = time.monotonic() + seconds
    return aside(joint, lambda: _measure(ordered, joint, deadline))


class Costs:
    """Measured where that was done, and else estimated at the pace of what was measured."""

    def __init__(self, joint: Joint, measurements: Measurements) -> None:
        self._joint = joint
        nodes = _kernels(joint)
        self._kernels = set(nodes)
        signatures = {node: signature(node) for node in nodes}
        self._measured = {node: measurements[name] for node, name in signatures.items() if name in measurements}
        self.estimated = len(nodes) - len(self._measured)
        self._pace = SECONDS_PER_FLOP
        if self._measured:
            self._pace = sum(it.seconds for it in self._measured.values()) / sum(map(_work, self._measured))

    def microseconds(self, node: Node) -> int:
        if self._joint.kinds[node] == Kind.NUMBER:
            return 0
        if node in self._measured:
            seconds = self._measured[node].seconds
        else:
            seconds = self._pace * (_work(node) if node in self._kernels else self._loop_work(node))
        return max(round(seconds * 1e6), 1)

    def _loop_work(self, node: Node) -> int:
        operations, read = formula(node, self._joint.is_inline)
        fused = sum(arithmetic(operator(it), value(it)) for it in set(operations) - {node})
        return fused + work(operator(node), [value(it) for it in read], {}, value(node))

    def scratch(self, node: Node) -> int:
        if node not in self._kernels or not self._joint.result_bytes(node):
            return 0
        if node in self._measured:
            scratch = self._measured[node].scratch
        else:
            scratch = likely_scratch(operator(node), *operands(node), value(node))
        if self._joint.fuses:
            # Inductor copies a slice before it calls a library's kernel on it.
            given = tensors(operands(node))
            scratch += sum(element_bytes(it) for it in given if element_bytes(it) < allocated_bytes(it))
        return scratch
