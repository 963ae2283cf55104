"""Planning a joint graph, with no more changes to it than the budget needs.

An *attempt* is one form of the graph. The first that a plan is found for is taken, in this order:

1. The graph as it was traced.
2. Other people's operators that turn out to be pure may run again. Finding that out runs them, so it comes second.
3. Large operations are split, ever more finely.
4. All that again, counting on the gradients that exist now. Such a plan fails once they are set to None.
"""

import dataclasses
import functools
import itertools
import pathlib
import time
from collections.abc import Collection, Iterator
from typing import NamedTuple

import torch
from torch.fx import GraphModule

from ..._native import bytes_text
from .._budget import Allowance
from .._devices import kernels
from .._plan.cache import Cache, Measurements
from .._plan.planner import fits, peak_without_recomputing, plan_for
from .._plan.report import BudgetError, Plan
from .._tensors import example, tensors
from .costs import Costs, measure, signature
from .joint import Joint, Kind, copied
from .layouts import put_channels_last
from .lookups import add_lookups_in_place
from .memory import Memory, label
from .nodes import must_be_saved, value
from .purity import pure_nodes
from .splitting import Splitter

# These are shares of the time limit. Measuring and a trial are for each attempt that is not plainly too large.
_MEASURING_SHARE = 0.4
_TRIAL_SHARE = 0.2
_LEAST_PLANNING_SHARE = 0.3


class _Form(NamedTuple):
    joint: Joint
    split: dict[str, int]


class Attempt:
    def __init__(self, form: _Form, existing: Collection[int], folder: pathlib.Path, known: Measurements) -> None:
        """`known` is shared among the attempts, since most of their operations are the same."""
        self.joint, self.split = form
        self._existing = existing
        self._folder = folder
        self._known = known
        self._is_measured = False
        self.memory = Memory(self.joint, Costs(self.joint, known), existing)
        self.floor = self.memory.model.floor()

    @functools.cached_property
    def cache(self) -> Cache:
        return Cache(self._folder, self._description())

    def _description(self) -> Iterator[str]:
        joint = self.joint
        yield f"{kernels(joint.device)} {joint.fuses} {sorted(self._existing)}"
        for node, kind in joint.kinds.items():
            yield f"{node.name} {kind} {must_be_saved(node)} {node.all_input_nodes} {signature(node)}"
        yield f"{joint.forward_outputs} {joint.backward_outputs}"

    def measure(self, seconds: float) -> None:
        if self._is_measured:
            return
        measurements = self.cache.measurements()
        if measurements is None:
            measurements = self._known | measure(self.joint, seconds, self._known)
            if measurements:
                self.cache.store_measurements(measurements)
        self._known.update(measurements)
        self.memory = Memory(self.joint, Costs(self.joint, measurements), self._existing)
        self._is_measured = True


def _guard_against_growth(joint: Joint) -> None:
    """A plan holds while no value is larger than it was made for. A larger one now compiles anew."""
    sizes = (size for node in joint.kinds for tensor in tensors(value(node)) for size in tensor.shape)
    for size in {str(size): size for size in sizes if isinstance(size, torch.SymInt)}.values():
        # Deciding a comparison of symbolic sizes makes PyTorch guard on it.
        bool(size <= example(size))


class Attempts:
    def __init__(
        self, module: GraphModule, forward_outputs: int, fuses: bool, existing: Collection[int], folder: pathlib.Path
    ) -> None:
        """The inputs with the numbers in `existing` have a gradient now. Plans are cached in the folder."""
        module.graph.eliminate_dead_code()
        add_lookups_in_place(module)
        if fuses:
            put_channels_last(module)
        self._module = module
        self._joint = functools.partial(Joint, forward_outputs=forward_outputs, fuses=fuses)
        self._existing = existing
        self._folder = folder
        self._known: Measurements = {}

    def _forms(self) -> Iterator[_Form]:
        traced = self._joint(copied(self._module)[0])
        yield _Form(traced, {})
        if pure := pure_nodes(traced):
            yield _Form(self._joint(copied(self._module)[0], pure=pure), {})
        splitter = Splitter(self._module)
        for split in splitter.splits():
            names = {label(node): count for node, count in splitter.names(split).items()}
            yield _Form(self._joint(splitter.applied(split), pure=pure), names)

    def _attempts(self) -> Iterator[Attempt]:
        forms = []
        for form in self._forms():
            forms.append(form)
            yield Attempt(form, (), self._folder, self._known)
        for form in forms if self._existing else ():
            yield Attempt(form, self._existing, self._folder, self._known)

    def plan(self, allowance: Allowance, seconds: float) -> tuple[Attempt, Plan]:
        started = time.monotonic()
        attempts = self._attempts()
        traced = next(attempts)
        if not allowance.is_share:
            _guard_against_growth(traced.joint)
        if allowance.is_share or traced.floor <= allowance.of(0):
            traced.measure(_MEASURING_SHARE * seconds)
        whole = peak_without_recomputing(traced.memory.model)
        budget = allowance.of(whole)

        attempt = _first_to_fit(itertools.chain([traced], attempts), budget, seconds)
        deadline = max(started + seconds, time.monotonic() + _LEAST_PLANNING_SHARE * seconds)
        plan = plan_for(attempt.memory.model, budget, attempt.cache, seconds, deadline)
        plan = dataclasses.replace(
            plan, peak_without_recomputing=whole, split=attempt.split, seconds=time.monotonic() - started
        )
        if plan.peak > plan.budget:
            raise _shortfall(attempt, plan)
        return attempt, plan


def _first_to_fit(attempts: Iterator[Attempt], budget: int, seconds: float) -> Attempt:
    """Or else the one that is likeliest to have the lowest peak."""
    tried = []
    for attempt in attempts:
        if attempt.floor <= budget:
            attempt.measure(_MEASURING_SHARE * seconds)
            if fits(attempt.memory.model, budget, attempt.cache, _TRIAL_SHARE * seconds):
                return attempt
        tried.append(attempt)
    # A floor is often just that of the gradients. Finer pieces then still take less beside those.
    attempt = min(reversed(tried), key=lambda attempt: attempt.floor)
    attempt.measure(_MEASURING_SHARE * seconds)
    return attempt


def _shortfall(attempt: Attempt, plan: Plan) -> BudgetError:
    form = "these kernels and whole operations"
    if plan.split:
        form = f"these kernels and {len(plan.split)} operations in up to {max(plan.split.values())} pieces"
    if attempt.memory.counted_on:
        form += ", adding to the gradients that exist"
    verdict = f"is impossible with {form}" if plan.lower_bound > plan.budget else f"was not met with {form}"
    advice = "Raise the budget, use a smaller batch, or try pebbling.torch.within"
    joint = attempt.joint
    outputs = sum(joint.result_bytes(tangent) for tangent in joint.nodes(Kind.TANGENT))
    if 4 * outputs > plan.peak:
        advice = (
            f"Its outputs take {bytes_text(outputs)}, and are never split; compile a function that returns the loss"
        )
    return BudgetError(
        f"a budget of {bytes_text(plan.budget)} {verdict}: the least peak found is {bytes_text(plan.peak)} "
        f"({plan.peak} bytes), at {plan.binding_operation}, and no such plan is below {bytes_text(plan.lower_bound)}. "
        + advice,
        plan.peak,
        plan.binding_operation,
    )
