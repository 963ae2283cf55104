"""What `torch.compile` and Inductor are given."""

from collections.abc import Callable, Sequence
from typing import Any

import torch
from torch.fx import GraphModule

from ..._bridge import Error
from ..._native import __version__
from .._adapter import compiler
from .._budget import Allowance, Budget, Folder, cache_folder, checked_seconds
from .._plan.report import Plan
from .attempts import Attempts
from .promise import promise_for_frame
from .unroll import two_passes


class _Budgeted:
    plans: list[Plan]
    """One for each graph that was compiled, in order."""

    def __init__(self, budget: Budget, seconds: float, cache: Folder | None) -> None:
        self._seconds = checked_seconds(seconds)
        self._allowance = Allowance(budget)
        self._cache = cache
        self.plans = []

    @property
    def plan(self) -> Plan:
        """The latest."""
        if not self.plans:
            raise Error("nothing is planned yet; run a step that needs gradients first")
        return self.plans[-1]

    def _partition(
        self, module: GraphModule, inputs: Sequence[object], fuses: bool, **options: Any
    ) -> tuple[GraphModule, GraphModule]:
        promise = promise_for_frame(self._allowance)
        existing = promise.inputs_with_gradients() if promise else []
        attempts = Attempts(module, options["num_fwd_outputs"], fuses, existing, cache_folder(self._cache))
        attempt, plan = attempts.plan(self._allowance, self._seconds)
        self.plans.append(plan)
        if promise:
            promise.add(attempt, plan)
        return two_passes(attempt.joint, attempt.memory, plan, inputs, **options)


class Backend(_Budgeted):
    """For `torch.compile(..., backend=...)`. It runs PyTorch's own kernels."""

    __name__ = "pebbling"

    def __call__(self, module: GraphModule, inputs: Sequence[Any]) -> Callable[..., Any]:
        def partition(joint: GraphModule, inputs: Sequence[object], **options: Any) -> tuple[GraphModule, GraphModule]:
            return self._partition(joint, inputs, fuses=False, **options)

        # A graph without gradients gets no plan, but it too counts towards the limit on recompiling.
        promise_for_frame(self._allowance)
        return compiler.compile_with(partition, module, inputs)


class Partitioner(_Budgeted, compiler.CustomPartitionerFn):
    """For Inductor's `custom_partitioner_fn`."""

    def __init__(self, budget: Budget, seconds: float, cache: Folder | None) -> None:
        super().__init__(budget, seconds, cache)
        # A partitioner is called after the tracing, so this cannot wait until then.
        compiler.trace_backward_without_autocast()

    def __call__(
        self, gm: GraphModule, joint_inputs: Sequence[object], **options: Any
    ) -> tuple[GraphModule, GraphModule]:
        options.pop("compiler", None)
        return self._partition(gm, joint_inputs, fuses=True, **options)

    def uuid(self) -> str:
        """Inductor's caches ask for this. They may keep the code for a plan, but may not take the place of planning."""
        promise = promise_for_frame(self._allowance)
        if promise is not None and not promise.has_plan and torch.is_grad_enabled():
            raise compiler.BypassFxGraphCache("the step is not planned yet")
        return f"pebbling {__version__} {self._allowance.text} {self._seconds}"

    def __getstate__(self) -> dict[str, Any]:
        """Inductor pickles its options into the keys of its caches, and a plan's timings differ in each process."""
        return vars(self) | {"plans": []}

    def __deepcopy__(self, memo: object) -> "Partitioner":
        """Inductor copies its options, and the plans must still come here."""
        return self


def backend(budget: Budget, *, seconds: float = 10, cache: Folder | None = None) -> Backend:
    """A backend for `torch.compile`, under which the forward and the backward pass allocate at most `budget`.

    That is a number of bytes, a size such as "2GiB", or a share such as "40%" of the peak without recomputing. It has
    the gradients in it, but not the parameters. Planning takes up to `seconds`, and is kept in the folder `cache`.
    The whole step must be one graph. For any other, there is `within`.
    """
    return Backend(budget, seconds, cache)


def partitioner(budget: Budget, *, seconds: float = 10, cache: Folder | None = None) -> Partitioner:
    """The same as `backend`, for `torch.compile(step, options={"custom_partitioner_fn": ...})`."""
    return Partitioner(budget, seconds, cache)
