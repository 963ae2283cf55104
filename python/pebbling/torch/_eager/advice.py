"""From a trace to a model to pebble, and from its plan to what is done before each event.

In the model, the events are a chain of nodes of size 0 that are placed once. Each needs the values that are in use at
the time, and a node with the size of all other memory, which slides on from event to event. A call needs its operands
and the event before it. With a slow memory, a saved value that cannot be made again has a node too, which is placed
once.

A plan is only advice. It is followed while the step matches its trace, and the budget never depends on it.
"""

import collections
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._plan.model import Model, Rates
from .._plan.report import Plan
from .loads import Loads
from .replay import state_bytes
from .spill import SMALLEST
from .trace import Event, Made, Name, Trace

# Other memory is rounded up to this share of the largest result, so that it needs fewer nodes.
_GRAIN_SHARE = 1 / 32
# Slow memories share their cached plans if they are within about this factor of each other.
_RATE_CLASS = 3


class Move(NamedTuple):
    call: int | None = None
    """The event whose call runs again, if any."""
    freed: Sequence[Name] = ()
    """What goes then. The call may overwrite these."""
    stored: Sequence[Name] = ()
    """What is to be in the slow memory when it next goes."""
    loaded: Sequence[Name] = ()


class _Moment(NamedTuple):
    """Events between which nothing is worth doing."""

    first: int
    event: Event


def _moments(events: list[Event]) -> Iterator[_Moment]:
    """A new one begins where a value is made or comes into use, or where room may have to be made after one goes."""
    moment = None
    for number, event in enumerate(events):
        if moment is not None and event.made is None and moment.event.made is None and not event.kept:
            if event.in_use == moment.event.in_use and event.rest <= moment.event.rest:
                continue
        if moment is not None:
            yield moment
        moment = _Moment(number, event)
    if moment is not None:
        yield moment


class StepModel:
    def __init__(self, trace: Trace, rates: Rates | None) -> None:
        """There are rates if values can be moved out."""
        self._events = trace.events
        largest = max((sum(it.made.sizes.values()) for it in trace.events if it.made), default=0)
        self.model = model = Model(largest)
        self._holders: dict[Name, str] = {}
        self._calls: dict[str, int] = {}
        self._results: dict[str, list[Name]] = collections.defaultdict(list)
        """The values that are in memory while a node is pebbled."""
        self._follows: dict[str, int] = {}
        """The event that comes next once a node has been placed."""

        grain = max(int(_GRAIN_SHARE * largest), 1)
        moments = list(_moments(trace.events))
        last = model.add("start", 0, [], once=True)
        rest = model.add("other memory", 0, [], once=True)
        for (first, event), following in zip(moments, [*(it.first for it in moments[1:]), -1], strict=True):
            name = f"{event.need or 'unpack'}_{first}"
            if not event.rest <= model.sizes[rest] < event.rest + 2 * grain:
                size = -(-event.rest // grain) * grain
                rest = model.add(f"other memory at {name}", size, [rest, last], once=True)
                model.in_place.add(rest)
                model.owners[rest] = name
            needed = [rest, last]
            for value, size in event.kept.items():
                self._holders[value] = model.add(f"saved value {-value[1]} before {name}", size, [last], once=True)
                self._results[self._holders[value]].append(value)
                needed.append(self._holders[value])
            if event.made is not None:
                self._add_call(name, first, event, event.made, last)
                self._follows[name] = following
            needed += [self._holders[value] for value in event.in_use]
            last = model.add(f"after {name}", 0, needed, once=True)
            model.owners[last] = name
            self._follows[last] = following
        model.targets = [last]
        model.rates = rates
        model.movable = {node for node in self._results if model.sizes[node] >= SMALLEST}

    def _add_call(self, name: str, number: int, event: Event, made: Made, last: str) -> None:
        assert event.need is not None
        self.model.add_operation(
            name,
            sum(made.sizes.values()),
            [*(self._holders[operand] for operand in made.operands), last],
            scratch=event.need.scratch + state_bytes(made.draws),
            microseconds=max(round(event.need.seconds * 1e6), 1),
            once=made.is_doubtful,
        )
        self.model.estimated += not event.need.measured_runs
        if made.overwritten:
            self.model.in_place.add(name)
        self._calls[name] = number
        results = {(number, place): (place, size) for place, size in made.sizes.items()}
        for value, holder in self.model.add_parts(name, results).items():
            self._holders[value] = holder
            for node in {name, holder}:
                self._results[node].append(value)

    def description(self) -> Iterator[str]:
        yield from (f"{node} {size} {self.model.children[node]}" for node, size in self.model.sizes.items())
        if self.model.rates is not None:
            # Rates that are measured again differ a little, and should find the same plan.
            yield f"slow memory {round(math.log(sum(self.model.rates), _RATE_CLASS))}"

    def moves(self, plan: Plan) -> dict[int, list[Move]]:
        """By the event before which they are made."""
        moves = collections.defaultdict(list)
        holders: collections.Counter[Name] = collections.Counter()
        placed_at: dict[str, int] = {}
        loads = Loads(self._events, self.model, plan.budget)
        event = 0
        for move in plan.solution.moves:
            node = str(move.node)
            own = self._results[node]
            call = None
            loads.note(event, move)
            if move.op == "place":
                if node in placed_at:
                    call = self._calls.get(node)
                else:
                    event = self._follows.get(node, event)
                placed_at[node] = event
            elif move.op == "store":
                # A transfer that starts early is done by the time that its room is needed.
                moves[placed_at[node]].append(Move(stored=own))
            elif move.op == "load":
                moves[loads.start(node, event)].append(Move(loaded=own))
            if move.op in ("place", "load"):
                holders.update(own)
            lifted = [node] if move.op == "remove" else map(str, move.lift)
            values = [value for it in lifted for value in self._results[it]]
            holders.subtract(values)
            freed = [value for value in values if not holders[value]]
            if call is not None or freed:
                moves[event].append(Move(call, freed))
        return dict(moves)


class Advice(NamedTuple):
    plan: Plan
    kinds: list[int]
    """Those of the trace."""
    moves: dict[int, list[Move]]

    def suits(self, event: int, kind: int, budget: int) -> bool:
        """Whether it is for a step that is of this kind after this event."""
        return event < len(self.kinds) and self.kinds[event] == kind and self.plan.peak <= budget
