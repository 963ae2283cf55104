"""What `torch.compile` and Inductor are given."""

import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import torch
from torch.fx import GraphModule

from ..._bridge import Error
from ..._native import __version__, bytes_text
from .._adapter import compiler
from .._budget import Allowance, Budget, Folder, cache_folder, checked_seconds
from .._devices import kernels
from .._plan.cache import Cache
from .._plan.planner import plan_for
from .._plan.report import BudgetError, Plan
from .._tensors import example, tensors
from .costs import Costs, measure, signature
from .joint import Joint, must_be_saved
from .memory import Memory
from .nodes import value
from .promise import promise_for_frame
from .unroll import split

# The share of the time limit that measuring may take.
_MEASURING_SHARE = 0.4


def _guard_against_growth(joint: Joint) -> None:
    """A plan holds while no value is larger than it was made for. A larger one now compiles anew."""
    sizes = (size for node in joint.kinds for tensor in tensors(value(node)) for size in tensor.shape)
    for size in {str(size): size for size in sizes if isinstance(size, torch.SymInt)}.values():
        # Deciding a comparison of symbolic sizes makes PyTorch guard on it.
        bool(size <= example(size))


def _description(joint: Joint) -> Iterator[str]:
    yield f"{kernels(joint.device)} {joint.fuses}"
    for node, kind in joint.kinds.items():
        yield f"{node.name} {kind} {must_be_saved(node)} {node.all_input_nodes} {signature(node)}"
    yield f"{joint.forward_outputs} {joint.backward_outputs}"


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
        started = time.monotonic()
        joint = Joint(module, options["num_fwd_outputs"], fuses)
        if not self._allowance.is_share:
            _guard_against_growth(joint)
        cache = Cache(cache_folder(self._cache), _description(joint))
        measurements = cache.measurements()
        if measurements is None:
            measurements = measure(joint, _MEASURING_SHARE * self._seconds)
            if measurements:
                cache.store_measurements(measurements)
        memory = Memory(joint, Costs(joint, measurements))
        plan = plan_for(memory.model, self._allowance.of, cache, self._seconds, started)
        if plan.peak > plan.budget:
            raise _shortfall(plan)
        self.plans.append(plan)
        if promise := promise_for_frame(self._allowance):
            promise.add(joint, plan, cache)
        return split(joint, memory, plan, inputs, **options)


def _shortfall(plan: Plan) -> BudgetError:
    verdict = "is impossible" if plan.lower_bound > plan.budget else "was not met"
    return BudgetError(
        f"a budget of {bytes_text(plan.budget)} {verdict}: the least peak found is {bytes_text(plan.peak)} "
        f"({plan.peak} bytes), at {plan.binding_operation}, and none is below {bytes_text(plan.lower_bound)}. "
        "Raise the budget, use a smaller batch, or try pebbling.torch.within",
        plan.peak,
        plan.binding_operation,
    )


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
