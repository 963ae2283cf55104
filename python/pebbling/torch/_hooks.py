"""What `torch.compile` and Inductor are given."""

import os
import pathlib
import time
from collections.abc import Callable, Sequence
from typing import Any

import torch
from torch._dynamo.backends.common import aot_autograd
from torch._dynamo.backends.debugging import boxed_nop
from torch._guards import TracingContext
from torch._inductor.custom_graph_pass import CustomPartitionerFn
from torch.fx import GraphModule

from .._bridge import Error, InputError, allowed, warn
from .._graphs import Graph
from .._native import __version__
from ._cache import Cache, default_folder
from ._costs import Costs, measure
from ._joint import Joint, Kind
from ._memory import Memory
from ._plan import BudgetError, Plan, readable
from ._planner import Planner
from ._schedule import recomputed, schedule
from ._tensors import example, tensors, value
from ._unroll import split

Budget = int | float | str
Folder = str | os.PathLike[str]

# The shares of the time limit that measuring may take, and that is left for writing out the two graphs.
_MEASURING_SHARE = 0.4
_WRITING_SHARE = 0.05


def _bytes(budget: str, whole: int) -> int:
    """The library reads a share as one of a graph's peak, so it is given a graph whose peak is the whole."""
    return int(allowed(Graph([("a", "b")], size={"a": whole - 1, "b": 1})._native, budget))


def _checked(budget: Budget) -> str:
    if isinstance(budget, bool) or isinstance(budget, float) and 0 <= budget <= 1:
        raise InputError(f'budget: {budget} would be bytes; write a share as "40%"')
    try:
        _bytes(str(budget), 1)
    except InputError:
        raise InputError(
            f'budget: expected bytes, a size such as "2GiB" or a share such as "40%", found {budget!r}'
        ) from None
    return str(budget)


def _is_part_of_step() -> bool:
    """Whether the graph goes on from values whose own backward pass is still to come."""
    context = TracingContext.try_get()
    # A partitioner is given detached inputs. These are the real ones.
    inputs = context.tensor_to_context if context else ()
    return any(tensor.grad_fn is not None for tensor in inputs)


def _compile_pass(module: GraphModule, inputs: list[torch.Tensor]) -> Callable[..., Any]:
    """The pass frees each saved value after its last use. It overwrites none, so it may run a second time."""
    context = TracingContext.try_get()
    if context and context.fw_metadata:
        context.fw_metadata.bw_donated_idxs = []
    return boxed_nop(module, inputs)


def _guard_against_growth(joint: Joint) -> None:
    """A plan holds for the sizes that it was made for, and smaller ones. A larger size now compiles anew."""
    for primal in joint.nodes(Kind.PRIMAL):
        for tensor in tensors(value(primal)):
            for size in tensor.shape:
                # Deciding a comparison of symbolic sizes makes PyTorch guard on it.
                bool(size <= example(size))


class _Budgeted:
    plans: list[Plan]
    """One for each graph that was compiled, in order."""

    def __init__(self, budget: Budget, seconds: float, cache: Folder | None) -> None:
        if not 0 <= seconds < float("inf"):
            raise InputError(f"seconds: expected a time limit of 0 or more, found {seconds!r}")
        self._budget = _checked(budget)
        self._seconds = seconds
        self._cache = None if cache is None else pathlib.Path(cache)
        self.plans = []

    @property
    def plan(self) -> Plan:
        """The latest."""
        if not self.plans:
            raise Error(
                "nothing is planned yet; run a step that needs gradients first. Inductor asks for no plan where it "
                "has the compiled step in its cache, unless TORCHINDUCTOR_AUTOGRAD_CACHE=0 is set"
            )
        return self.plans[-1]

    def _partition(
        self, module: GraphModule, inputs: Sequence[object], fuses: bool, **options: Any
    ) -> tuple[GraphModule, GraphModule]:
        started = time.monotonic()
        if _is_part_of_step():
            warn(
                "this graph is only a part of the step, and has the whole budget to itself, so the step can take more; "
                "compile the model and its loss as one function, with fullgraph=True to find any graph break"
            )
        joint = Joint(module, options["num_fwd_outputs"], fuses)
        if not self._budget.strip().endswith("%"):
            _guard_against_growth(joint)
        cache = Cache(joint, self._cache or default_folder())
        measurements = cache.measurements()
        if measurements is None:
            measurements = measure(joint, _MEASURING_SHARE * self._seconds)
            if measurements:
                cache.store_measurements(measurements)
        costs = Costs(joint, measurements)
        memory = Memory(joint, costs)

        whole = int(allowed(memory.graph._native, "100%")) + memory.margin
        budget = _bytes(self._budget, whole)
        planner = Planner(memory.graph, cache, self._seconds, started + (1 - _WRITING_SHARE) * self._seconds)
        solution = planner.plan(max(budget - memory.margin, 0))
        steps = schedule(solution, memory)
        once = max(sum((memory.graph.costs or {}).values()), 1)
        plan = Plan(
            budget=budget,
            peak=int(solution.pebbles) + memory.margin,
            peak_without_recomputing=whole,
            lower_bound=int(solution.lower_bound),
            cost=float((solution.cost or once) / once),
            cost_lower_bound=float((solution.cost_lower_bound or once) / once),
            recomputed=recomputed(steps),
            binding_operation=max(steps, key=lambda step: step.held).owner,
            estimated=costs.estimated,
            seconds=time.monotonic() - started,
            was_cached=planner.was_cached,
            solution=solution,
        )
        if plan.peak > budget:
            raise _shortfall(plan)
        self.plans.append(plan)
        return split(joint, memory, steps, inputs, **options)


def _shortfall(plan: Plan) -> BudgetError:
    verdict = "is impossible" if plan.lower_bound > plan.budget else "was not met"
    return BudgetError(
        f"a budget of {readable(plan.budget)} {verdict}: the least peak found is {readable(plan.peak)} "
        f"({plan.peak} bytes), at {plan.binding_operation}, and none is below {readable(plan.lower_bound)}. "
        "Raise the budget, or use a smaller batch. If a graph break cuts the step, this is for one part; "
        "fullgraph=True finds such breaks",
        plan.peak,
        plan.binding_operation,
    )


class Backend(_Budgeted):
    """For `torch.compile(..., backend=...)`. It runs PyTorch's own kernels."""

    __name__ = "pebbling"

    def __call__(self, module: GraphModule, inputs: Sequence[Any]) -> Callable[..., Any]:
        def partition(joint: GraphModule, inputs: Sequence[object], **options: Any) -> tuple[GraphModule, GraphModule]:
            return self._partition(joint, inputs, fuses=False, **options)

        return aot_autograd(fw_compiler=_compile_pass, partition_fn=partition)(module, inputs)


class Partitioner(_Budgeted, CustomPartitionerFn):
    """For Inductor's `custom_partitioner_fn`."""

    def __call__(
        self, gm: GraphModule, joint_inputs: Sequence[object], **options: Any
    ) -> tuple[GraphModule, GraphModule]:
        options.pop("compiler", None)
        return self._partition(gm, joint_inputs, fuses=True, **options)

    def uuid(self) -> str:
        """Inductor's cache tells partitioners apart by this."""
        return f"pebbling {__version__} {self._budget} {self._seconds}"

    def __deepcopy__(self, memo: object) -> "Partitioner":
        """Inductor copies its options, and the plans must still come here."""
        return self


def backend(budget: Budget, *, seconds: float = 10, cache: Folder | None = None) -> Backend:
    """A backend for `torch.compile`, under which the forward and the backward pass allocate at most `budget`.

    That is a number of bytes, a size such as "2GiB", or a share such as "40%" of the peak without recomputing. It has
    the gradients in it, but not the parameters. Planning takes up to `seconds`, and is kept in the folder `cache`.
    """
    return Backend(budget, seconds, cache)


def partitioner(budget: Budget, *, seconds: float = 10, cache: Folder | None = None) -> Partitioner:
    """The same as `backend`, for `torch.compile(step, options={"custom_partitioner_fn": ...})`."""
    return Partitioner(budget, seconds, cache)
