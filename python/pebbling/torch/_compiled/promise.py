"""Holding a compiled frame to its budget when it runs.

A plan bounds one graph. So a graph that is only a part of the step is refused, unless `within` bounds the whole. And a
plan rests on measurements and estimates, so the first real step is measured.
"""

import weakref
from collections.abc import Callable
from typing import Any

from ..._native import bytes_text
from .._adapter import compiler
from .._adapter.runtime import is_profiling, keeps_graph
from .._budget import Allowance
from .._devices import make_workspaces
from .._eager.step import running_step
from .._plan.cache import Cache
from .._plan.report import BudgetError, Plan
from .._profile import Recording, Usage
from .._tensors import allocated_bytes, tensors
from .attempts import Attempt
from .gradients import Deliveries, has_gradient

# A step may pass its budget by this share, and so many bytes for the scalars that no graph shows.
_TOLERANCE = 0.03
_TOLERATED_BYTES = 8192
_ADVICE = "Run the step inside `with pebbling.torch.within(budget):`, which bounds all of it"


def _backward_node(outputs: Any) -> Any:
    """Autograd's node for the backward pass of the graph that gave them."""
    nodes = (output.grad_fn for output in tensors(outputs))
    return next((node for node in nodes if node is not None and "CompiledFunction" in node.name()), None)


class Promise:
    """For one compilation of one frame."""

    def __init__(self, frame: Any, allowance: Allowance) -> None:
        self._frame = weakref.ref(frame)
        self._allowance = allowance
        self._counted_on: set[int] | None = None
        """The inputs whose existing gradients the plan counts on. It is None if no gradient is to be delivered."""
        self._plan: Plan | None = None
        self._cache: Cache | None = None
        self._is_checked = False
        self._calls_to_skip = 0
        self._objection = ""
        if compiler.ends_in_graph_break(frame):
            self._objection = "a graph break cuts the step, which fullgraph=True would find"
        self._is_last = compiler.is_last_recompilation()
        compiler.wrap_compiled(frame, self._guarded)

    @property
    def has_plan(self) -> bool:
        return self._plan is not None

    def inputs_with_gradients(self) -> list[int]:
        """By their numbers. Call it while the frame is being compiled."""
        return [number for number, given in enumerate(compiler.real_inputs(self._frame())) if has_gradient(given)]

    def add(self, attempt: Attempt, plan: Plan) -> None:
        joint = attempt.joint
        # Among several graphs, the numbers of a graph's inputs are not those of the frame's.
        self._counted_on = attempt.memory.counted_on if attempt.memory.deliveries and not self.has_plan else None
        if self.has_plan:
            self._objection = "PyTorch cuts the step into several graphs, for DDP's buckets or for nested regions"
        elif (caller := joint.subgraph_caller()) is not None:
            self._objection = f"no plan sees the memory within `{caller.target}`"
        self._plan, self._cache = plan, attempt.cache
        # On an accelerator, Inductor tries out its kernels in the first step, on copies of their operands.
        self._calls_to_skip = int(joint.fuses and joint.device.type != "cpu")

    def _guarded(self, graph: Callable[..., Any]) -> Callable[..., Any]:
        def compiled(*inputs: Any) -> Any:
            outputs = graph(*inputs)
            if self._counted_on is not None and (node := _backward_node(outputs)) is not None:
                Deliveries(node, inputs, self._counted_on)
            return outputs

        def run(*inputs: Any) -> Any:
            if self._allowance.saves_nothing or running_step() is not None:
                return compiled(*inputs)
            self._refuse_part(inputs)
            if self._plan is None or self._is_checked:
                return compiled(*inputs)
            make_workspaces()
            if self._calls_to_skip:
                self._calls_to_skip -= 1
                return compiled(*inputs)
            # A share is of the first sizes' peak, and says nothing of later ones.
            self._is_checked = self._allowance.is_share
            return compiled(*inputs) if is_profiling() else self._measured(compiled, inputs)

        return run

    def _refuse_part(self, inputs: Any) -> None:
        if self._is_last:
            objection = "the step was compiled so often that PyTorch will now run it with no plan"
        elif self._plan is None:
            return
        elif any(tensor.grad_fn is not None for tensor in tensors(inputs)):
            objection = "this graph goes on from values whose own backward pass is still to come"
        else:
            objection = self._objection
        if objection:
            raise BudgetError(f"a budget of {self._allowance.text} would not hold, since {objection}. {_ADVICE}")

    def _measured(self, compiled: Callable[..., Any], inputs: Any) -> Any:
        recording = Recording()
        try:
            outputs = compiled(*inputs)
        finally:
            forward = recording.stop()
        self._check(forward.peak)
        if (node := _backward_node(outputs)) is not None:
            self._measure_backward(node, forward, list(inputs))
        return outputs

    def _measure_backward(self, node: Any, forward: Usage, inputs: list[Any]) -> None:
        """If the pass fails between the two hooks, autograd puts the profiler back as it was."""
        started: list[tuple[Recording, int]] = []

        def start(tangents: Any) -> None:
            if not is_profiling():
                started.append((Recording(), sum(map(allocated_bytes, tensors(tangents)))))

        def stop(_gradients: Any, _tangents: Any) -> None:
            for hook in hooks:
                hook.remove()
            for recording, tangents in started:
                backward = recording.stop()
                # The profiler would have printed a warning if one of them had been freed while it ran.
                inputs.clear()
                # With `retain_graph` the saved values stay, which no plan counts.
                if not keeps_graph():
                    self._check(forward.left + tangents + backward.peak)
                    self._is_checked = True

        hooks = [node.register_prehook(start), node.register_hook(stop)]

    def _check(self, peak: int) -> None:
        assert self._plan is not None and self._cache is not None
        if peak > (1 + _TOLERANCE) * self._plan.budget + _TOLERATED_BYTES:
            self._cache.forget()
            self._is_checked = False
            raise BudgetError(
                f"the step took {bytes_text(peak)}, over its budget of {bytes_text(self._plan.budget)}, "
                "so a kernel takes more than the plan foresaw; "
                f"{self._plan.estimated} of them were estimated. {_ADVICE}",
                peak,
            )


def promise_for_frame(allowance: Allowance) -> Promise | None:
    """That of the frame which Dynamo is compiling, if it is."""
    frame = compiler.traced_frame()
    if frame is None:
        return None
    if not hasattr(frame, "pebbling_promise"):
        frame.pebbling_promise = Promise(frame, allowance)
    promise: Promise = frame.pebbling_promise
    return promise
