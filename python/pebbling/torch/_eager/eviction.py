"""Which value to free, without knowing the future.

The rule is that of Kirisame et al., *Dynamic Tensor Rematerialization*: free what is cheap to make again, large, and
not needed soon. A value's cost includes the *stretches* of missing values next to it, since those would be made again
together. So what stays is spread out over the step. A backward pass needs values in the reverse of their order, so
"soon" is the distance to where the step now is.

With a slow memory, any value can be moved out instead, at the cost of its transfers.
"""

import math
import random
from collections.abc import Iterator

from .ledger import ledger
from .spill import Spill
from .values import Value
from .watch import notice_hidden_write

# Scoring every value for each eviction would take quadratic time.
_SAMPLE = 48
# Values under this share of the largest go only once no other can.
_SMALL_SHARE = 1 / 64
# Making a stretch again serves several values, so one of them is moved out only for this share of that time.
_STRETCH_SHARE = 1 / 4


class _Stretch:
    """Missing values that are connected, as a set of a union-find forest."""

    def __init__(self, generation: int) -> None:
        self.generation = generation
        self.seconds = 0.0
        self.parent: _Stretch | None = None

    def root(self) -> "_Stretch":
        stretch = self
        while stretch.parent is not None:
            stretch = stretch.parent
        if stretch is not self:
            self.parent = stretch
        return stretch


def _missing_neighbours(value: Value) -> Iterator[Value]:
    assert value.call is not None
    neighbours = list(value.call.operands)
    for reference in value.users:
        if (call := reference()) is not None:
            neighbours += call.live_results()
    return (it for it in neighbours if it.call is not None and it.copy is None and not it.is_in_memory())


def _can_go(value: Value) -> bool:
    return not value.pins and value.buffer is not None and value.buffer.counted > 0 and not value.buffer.is_in_use()


def _without_recipes() -> Iterator[Value]:
    """Those that we hold."""
    values = (buffer.value for buffer in list(ledger.buffers.values()) if buffer.counted)
    return (it for it in values if it is not None and it.call is None and it.storage is not None and not it.is_stuck)


class Eviction:
    def __init__(self) -> None:
        self.position = 0
        """The number of the call that the step has come to, or come back to."""
        self.spill: Spill | None = None
        """Set while there is one that serves the step's device."""
        self._generation = 0
        self._random = random.Random(0)

    def forget_stretches(self) -> None:
        """A value was made again, which may have cut one in two."""
        self._generation += 1

    def choose(self, is_urgent: bool) -> Value | None:
        """Unless it is urgent, none that is needed soon or that is in doubt."""
        values = list(ledger.evictable)
        if self.spill is not None:
            values = [it for it in values if not it.is_stuck] + list(_without_recipes())
        if len(values) > 4 * _SAMPLE:
            sample = self._random.sample(values, 4 * _SAMPLE)
            sample = [it for it in sample if _can_go(it) and not self._reluctance(it)]
            if len(sample) >= _SAMPLE:
                return self._best(sample)
        values = list(filter(_can_go, values))
        least = min(map(self._reluctance, values), default=0)
        if not values or least and not is_urgent:
            return None
        return self._best([value for value in values if self._reluctance(value) == least])

    def _reluctance(self, value: Value) -> int:
        if self.spill is None and value.call is not None and value.call.is_doubtful():
            return 2
        return 1 if value.wishes else 0

    def _best(self, values: list[Value]) -> Value:
        smallest = _SMALL_SHARE * max(value.size for value in values)
        values = [value for value in values if value.size >= smallest]
        if len(values) > _SAMPLE:
            values = self._random.sample(values, _SAMPLE)
        return min(values, key=self._score)

    def evict(self, value: Value) -> None:
        assert value.buffer is not None
        notice_hidden_write(value.buffer)
        if self.spill is not None and value.is_in_memory():
            if value.copy is None:
                self.spill.measure(value)
            if self.spill.seconds(value) < self._recomputing_seconds(value, _STRETCH_SHARE):
                self.spill.move_out(value)
                return
        value.drop()
        value.copy = None
        if value.call is not None and not value.is_in_memory():
            value.stretch = None
            self._stretch(value)

    def _recomputing_seconds(self, value: Value, stretch_share: float = 1) -> float:
        if value.call is None or self.spill is not None and value.call.is_doubtful():
            return math.inf
        stretches = {self._stretch(neighbour) for neighbour in _missing_neighbours(value)}
        return value.call.need.seconds + stretch_share * sum(it.seconds for it in {it.root() for it in stretches})

    def _score(self, value: Value) -> float:
        seconds = self._recomputing_seconds(value)
        if self.spill is not None:
            seconds = min(seconds, self.spill.seconds(value) or seconds)
        return seconds / (value.size * (1 + abs(self.position - value.last_use)))

    def _known_stretch(self, value: Value) -> _Stretch | None:
        stretch: _Stretch | None = value.stretch
        return stretch.root() if stretch is not None and stretch.generation == self._generation else None

    def _stretch(self, start: Value) -> _Stretch:
        """Values also go missing when the step itself frees them, so a stretch is filled in when it is first met."""
        if known := self._known_stretch(start):
            return known
        start.stretch = stretch = _Stretch(self._generation)
        pending = [start]
        while pending:
            value = pending.pop()
            assert value.call is not None
            stretch.seconds += value.call.need.seconds
            for neighbour in _missing_neighbours(value):
                other = self._known_stretch(neighbour)
                if other is None:
                    neighbour.stretch = stretch
                    pending.append(neighbour)
                elif other is not stretch:
                    other.parent = stretch
                    stretch.seconds += other.seconds
        return stretch
