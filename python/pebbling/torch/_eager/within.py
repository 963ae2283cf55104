"""The context manager, and what it learns from one step for the next."""

import collections
import contextlib
import dataclasses
import time
from types import TracebackType

import torch

from ..._bridge import Error, warn
from .._adapter.runtime import unseen
from .._budget import Allowance, Budget, Folder, cache_folder, checked_seconds
from .._devices import kernels, make_workspaces
from .._plan.cache import Cache
from .._plan.planner import plan_for
from .._plan.report import Plan
from .advice import Advice, StepModel
from .deferral import Deferral
from .ledger import ledger
from .needs import Needs
from .regions import intercepting
from .room import Room
from .saved import pack, unpack
from .slow import slow_memory
from .spill import Spill
from .step import Step
from .trace import Trace

# After the first plan, planning may take this share of the time of the steps.
_PLANNING_SHARE = 0.05
# So many kinds of step are remembered, and so many of them with their advice.
_MOST_KINDS = 4096
_MOST_ADVICE = 32
# A plan is made anew once the budget has moved by this share, as it does with what is free.
_DRIFT = 0.1


class Within(contextlib.ContextDecorator):
    """Enter it for each step, or decorate the function that runs one."""

    peak: int
    """That of the latest step, in bytes."""

    def __init__(self, budget: Budget, seconds: float, cache: Folder | None, spill: Folder | None) -> None:
        self._seconds = checked_seconds(seconds)
        self._allowance = None if budget == "auto" else Allowance(budget)
        self._cache = cache
        self._spill = None if spill is None else Spill(slow_memory(spill))
        self._needs = Needs()
        self._whole = 0
        self._was_short = True
        self._seen: collections.OrderedDict[int, int | None] = collections.OrderedDict()
        """Each kind, with the budget that it was planned for."""
        self._advice: dict[int, Advice] = {}
        self._planning_seconds_left = seconds
        self._latest: tuple[Trace, int, str] | None = None
        self._plan: Plan | None = None
        self.peak = 0
        make_workspaces()

    @property
    def plan(self) -> Plan:
        """The latest. If no step has needed one, the last step is planned now."""
        if self._plan is None:
            if self._latest is None:
                raise Error("nothing is planned yet; run a step that needs gradients first")
            self._plan = self._advise(*self._latest).plan
        return self._plan

    def __enter__(self) -> "Within":
        if Step.current is not None:
            raise Error("a step is running under `within` already, and budgets do not nest")
        make_workspaces()
        ledger.open()
        ledger.is_short = self._was_short
        self._needs.open()
        room = Room(self._allowance, self._whole, self._spill)
        self._step = step = Step(room, self._needs, list(reversed(self._advice.values())), pack)
        with contextlib.ExitStack() as stack:
            stack.enter_context(torch.autograd.graph.saved_tensors_hooks(pack, unpack))
            stack.enter_context(intercepting())
            stack.enter_context(step)
            self._contexts = stack.pop_all()
        Step.current, Deferral.current = step, step.deferral
        self._started = time.monotonic()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        step = self._step
        del self._step
        with self._contexts:
            try:
                if error is None:
                    step.deferral.close()
            finally:
                Step.current = Deferral.current = None
                # It refers to the step, which would then only go with the next garbage collection.
                del step.deferral
        if self._spill is not None:
            self._spill.memory.wait()
            if step.room.was_short and step.room.eviction.spill is None:
                warn('spill="host" moves nothing, since this step runs on the host; give a folder')
        with unseen():
            step.recipes.settle()
        self.peak, self._whole = step.room.net_peak, step.room.whole
        self._was_short = step.room.was_short or step.guide.advice is not None
        is_over = step.room.is_over
        if error is None:
            self._learn_from(step, is_over)
            if is_over:
                raise step.room.error()
        elif is_over and isinstance(error, torch.OutOfMemoryError):
            raise step.room.error(is_cut_short=True) from error

    def _learn_from(self, step: Step, is_over: bool) -> None:
        """A kind is planned when it comes a second time and does not fit as it is, if the solver has time left."""
        trace, budget = step.trace, step.room.budget
        earned = _PLANNING_SHARE * (time.monotonic() - self._started)
        self._planning_seconds_left = min(self._planning_seconds_left + earned, self._seconds)
        if not trace.calls or not trace.is_whole:
            return
        self._latest = trace, budget, kernels(ledger.device)
        is_known = trace.kind in self._seen
        planned_for = self._seen.pop(trace.kind, None)
        is_planned = planned_for is not None and abs(planned_for - budget) <= _DRIFT * budget
        if trace.kind in self._advice:
            # The advice that was last followed is tried first.
            self._advice[trace.kind] = advice = self._advice.pop(trace.kind)
            self._plan = advice.plan
            is_planned &= advice.plan.peak <= budget
        is_short = self._was_short or trace.kind in self._advice
        if is_known and is_short and not is_planned and not is_over and self._planning_seconds_left > 0:
            advice = self._advise(*self._latest)
            self._plan, planned_for = advice.plan, budget
            self._planning_seconds_left -= advice.plan.seconds
            self._advice.pop(trace.kind, None)
            if advice.plan.peak <= budget:
                self._advice[trace.kind] = advice
        self._seen[trace.kind] = planned_for
        if len(self._seen) > _MOST_KINDS:
            self._seen.popitem(last=False)
        if len(self._advice) > _MOST_ADVICE:
            del self._advice[next(iter(self._advice))]

    def _advise(self, trace: Trace, budget: int, kernel_names: str) -> Advice:
        started = time.monotonic()
        step = StepModel(trace, self._spill.rates if self._spill else None)
        cache = Cache(cache_folder(self._cache), [kernel_names, *step.description()])
        plan = plan_for(step.model, budget, cache, self._seconds, started + self._seconds)
        plan = dataclasses.replace(plan, split=trace.split, seconds=time.monotonic() - started)
        return Advice(plan, trace.kinds, step.moves(plan))


def within(
    budget: Budget = "auto", *, seconds: float = 10, cache: Folder | None = None, spill: Folder | None = None
) -> Within:
    """A context manager, inside which a forward and a backward pass allocate at most `budget`.

    That is a number of bytes, a size such as "2GiB", a share such as "40%" of the peak without recomputing, or "auto"
    for what the device has free, less a margin. It has the new gradients in it, but nothing that was there on entry.
    A kind of step that comes again is planned, for up to `seconds`, and the plan is kept in the folder `cache`.
    With `spill`, which is "host" or a folder, values may also be moved out there and loaded again.

    If the budget cannot be kept, the step is finished in as little as was possible, and then raises `BudgetError`.
    """
    return Within(budget, seconds, cache, spill)
