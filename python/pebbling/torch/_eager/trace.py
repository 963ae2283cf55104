"""The record of one step, from which later steps of its kind are planned.

An *event* is an operation, or autograd's unpacking of a saved tensor. Two steps are of one *kind* if they have the same
events on the same layouts. The record has numbers only, so that it keeps no tensor alive.
"""

import weakref
from typing import NamedTuple

from .ledger import Buffer, ledger
from .needs import Need
from .spill import SMALLEST
from .values import Call, Value

Name = tuple[int, int]
"""A value, by the event that made it and its place among the results. One that is kept has a negative place."""
# A longer step is not planned, since the record would grow without end where one `with` holds a whole epoch.
_MOST_EVENTS = 200_000


class Made(NamedTuple):
    """A call that can run again."""

    operands: list[Name]
    sizes: dict[int, int]
    """Of its results, by place."""
    overwritten: int
    """The bytes of those results that took an operand's place."""
    draws: int
    is_doubtful: bool


class Event(NamedTuple):
    need: Need | None
    made: Made | None
    in_use: list[Name]
    """The values that tensors have at the time, and that we could otherwise evict."""
    rest: int
    """The bytes of all that cannot be made again, with the scratch space unless `made` stands for that."""
    kept: dict[Name, int]
    """The values without a recipe that autograd has just saved, with their sizes. These are not in `rest`."""


class Trace:
    def __init__(self) -> None:
        self.events: list[Event] = []
        self.kinds: list[int] = []
        """After each event, a hash of the step so far."""
        self.kind = 0
        self.calls: dict[int, weakref.ref[Call]] = {}
        self.split: dict[str, int] = {}
        """The number of pieces of each operation that was split."""
        self._in_use: dict[Buffer, tuple[Name, int]] = {}
        self._kept: weakref.WeakValueDictionary[Name, Value] = weakref.WeakValueDictionary()
        self._kept_names: weakref.WeakKeyDictionary[Value, Name] = weakref.WeakKeyDictionary()
        self._newly_kept: dict[Name, int] = {}

    @property
    def is_whole(self) -> bool:
        return len(self.events) < _MOST_EVENTS

    def keep(self, value: Value) -> None:
        """It cannot be made again, but a plan may move it out."""
        if value.is_planned or value.buffer is None or value.counted < SMALLEST or not self.is_whole:
            return
        name = len(self.events), -1 - len(self._newly_kept)
        self._kept[name] = value
        self._kept_names[value] = name
        self._newly_kept[name] = value.counted
        value.is_planned = True
        ledger.link(value.buffer, value)
        self.comes_into_use(value)

    def name_of(self, value: Value) -> Name | None:
        if value.is_planned:
            return self._kept_names.get(value)
        call = value.call
        if call is None or call.event not in self.calls or self.calls[call.event]() is not call:
            return None
        return call.event, value.place

    def value_of(self, name: Name) -> Value | None:
        if name[1] < 0:
            return self._kept.get(name)
        call = self.calls[name[0]]() if name[0] in self.calls else None
        return call.results[name[1]]() if call is not None and name[1] in call.results else None

    def comes_into_use(self, value: Value) -> None:
        if value.buffer is not None and (name := self.name_of(value)) is not None:
            self._in_use[value.buffer] = name, value.buffer.writes

    def unsaved_bytes(self) -> int:
        """Of the values in use that autograd has not saved."""
        return sum(it.counted for it in self._in_use if it.value is not None and it.value.slot is None)

    def add(self, key: int, need: Need | None, call: Call | None, scratch: int) -> None:
        """An event is over."""
        self._in_use = {
            buffer: entry
            for buffer, entry in self._in_use.items()
            if (buffer.is_recomputable or buffer.is_planned) and buffer.writes == entry[1] and buffer.is_in_use()
        }
        if not self.is_whole:
            return
        made = None
        if call is not None and call.results:
            made = self._made(call)
            scratch = 0
        in_use = [name for name, _ in self._in_use.values()]
        rest = ledger.held - ledger.recomputable - ledger.planned + scratch
        self.events.append(Event(need, made, in_use, rest, self._newly_kept))
        self._newly_kept = {}
        self.kind = hash((self.kind, key))
        self.kinds.append(self.kind)

    def _made(self, call: Call) -> Made:
        call.event = len(self.events)
        self.calls[call.event] = weakref.ref(call)
        sizes = {}
        overwritten = 0
        for value in call.live_results():
            sizes[value.place] = value.counted
            self.comes_into_use(value)
            if value.buffer is not None and value.buffer.writes and call.written:
                overwritten += value.counted
        operands = [name for name in map(self.name_of, call.operands) if name is not None]
        return Made(operands, sizes, overwritten, len(call.draws), call.is_doubtful())
