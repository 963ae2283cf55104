"""Choosing the plan for a budget, so that a lower budget never gets a higher peak."""

import time
from fractions import Fraction
from typing import Any

from ..._bridge import InputError, LimitError, Limits, Refuted, allowed
from ..._games import Solution, solve
from .cache import Cache, Stored
from .model import Model
from .report import Plan
from .schedule import loaded, recomputed, schedule

# The share of the time limit that is left for putting the strategy to use.
_WRITING_SHARE = 0.05
# Where nothing fits, the lowest peak is looked for in at least this share of the time limit, on top of it.
_LOWEST_SHARE = 0.5
# A transfer costs whole microseconds for so many bytes.
_RATE_BYTES = 10**8


class _Planner:
    """Its budgets and peaks are those of the graph to pebble."""

    def __init__(self, model: Model, cache: Cache, seconds: float, deadline: float) -> None:
        self._model = model
        self._graph = model.graph()
        self._cache = cache
        self._seconds = seconds
        self._deadline = deadline
        self.was_cached = False

    def _question(self, budget: int | None, seconds: float) -> dict[str, Any]:
        """A slow memory needs a budget."""
        question: dict[str, Any] = {"pebbles": budget, "limits": Limits(seconds=max(seconds, 0))}
        rates = self._model.rates
        if rates is not None and budget is not None:
            store, load = (Fraction(max(round(1e6 * rate * _RATE_BYTES), 1), _RATE_BYTES) for rate in rates)
            question.update(spill=(store, load), _resident=self._model.sizes.keys() - self._model.movable)
        return question

    def _solve(self, budget: int | None, start: Stored | None, seconds: float) -> Solution:
        question = self._question(budget, seconds)
        if start is not None and (self._model.rates is None or budget is not None):
            try:
                return solve(self._graph, start=start.path, **question)
            except InputError:
                start.forget()
        return solve(self._graph, **question)

    def _reopen(self, stored: Stored) -> Solution | None:
        try:
            return self._solve(stored.peak, stored, 0)
        except (Refuted, LimitError):
            stored.forget()
            return None

    def _keep(self, budget: int, solution: Solution) -> Solution:
        self._cache.store_plan(budget, int(solution.pebbles), self._seconds, solution.to_json())
        return solution

    def fit(self, budget: int) -> Solution | None:
        """The cheapest plan that is found within the budget."""
        stored = self._cache.plans()
        lower = [it for it in stored if it.budget <= budget]
        higher = [it for it in stored if it.budget > budget]
        # A plan that fits, and was made for at least this budget with at least this much time, will not be beaten.
        for known in stored:
            is_settled = known.peak <= budget <= known.budget and known.seconds >= self._seconds
            if is_settled and (solution := self._reopen(known)) is not None:
                self.was_cached = True
                return solution

        ceiling = min([budget, *(it.peak for it in higher)])
        try:
            solution = self._solve(ceiling, self._start(budget), self._deadline - time.monotonic())
        except (Refuted, LimitError):
            return None

        below = [it for it in lower if it.budget < budget]
        if below and solution.pebbles < below[-1].peak:
            # That budget would now have the higher peak, so its plan serves this one too.
            solution = self._reopen(below[-1]) or solution
        return self._keep(budget, solution)

    def lowest(self, budget: int) -> Solution:
        """The plan with the lowest peak that is found, where none was found within the budget. It moves nothing out."""
        seconds = max(self._deadline - time.monotonic(), _LOWEST_SHARE * self._seconds)
        solution = self._solve(None, self._start(budget), seconds)
        if self._model.rates is not None:
            # Its lower bounds were proved without the slow memory.
            solution = solve(self._graph, start=solution, **self._question(int(solution.pebbles), 0))
        return self._keep(max(budget, int(solution.pebbles)), solution)

    def _start(self, budget: int) -> Stored | None:
        stored = self._cache.plans()
        lower = [it for it in stored if it.budget <= budget]
        return lower[-1] if lower else stored[0] if stored else None


def peak_without_recomputing(model: Model) -> int:
    return int(allowed(model.graph()._native, "100%")) + model.margin


def fits(model: Model, budget: int, cache: Cache, seconds: float) -> bool:
    """Whether a plan is found in that time. Either answer is cached, and `plan_for` goes on from the plan."""
    budget -= model.margin
    if any(stored.peak <= budget for stored in cache.plans()):
        return True
    if budget < 0 or cache.was_missed(budget, seconds):
        return False
    is_found = _Planner(model, cache, seconds, time.monotonic() + seconds).fit(budget) is not None
    if not is_found:
        cache.store_miss(budget, seconds)
    return is_found


def plan_for(model: Model, budget: int, cache: Cache, seconds: float, deadline: float) -> Plan:
    """Where nothing fits, the plan's peak is over its budget."""
    started = time.monotonic()
    planner = _Planner(model, cache, seconds, deadline - _WRITING_SHARE * seconds)
    pebbles = max(budget - model.margin, 0)
    solution = planner.fit(pebbles) or planner.lowest(pebbles)
    placements = schedule(solution, model)
    once = max(sum(model.microseconds.values()), 1)
    return Plan(
        budget=budget,
        peak=int(solution.pebbles) + model.margin,
        peak_without_recomputing=peak_without_recomputing(model),
        lower_bound=int(solution.lower_bound),
        cost=float((solution.cost or once) / once),
        cost_lower_bound=float((solution.cost_lower_bound or once) / once),
        recomputed=recomputed(placements, model),
        loaded=loaded(solution),
        split={},
        binding_operation=max(placements, key=lambda placement: placement.held).owner,
        estimated=model.estimated,
        seconds=time.monotonic() - started,
        was_cached=planner.was_cached,
        solution=solution,
    )
