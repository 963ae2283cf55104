"""Following advice through a step."""

import contextlib
from collections.abc import Sequence

from .._adapter.runtime import bare
from .advice import Advice, Move
from .replay import Changed, Replay
from .room import Room
from .trace import Name, Trace
from .values import Value
from .watch import notice_hidden_write


class Guide:
    def __init__(self, known: list[Advice], trace: Trace, room: Room, replay: Replay) -> None:
        """The advice that comes first is preferred."""
        self._candidates = known
        self._trace = trace
        self._room = room
        self._replay = replay
        self._overdue: list[Name] = []
        self._outgoing: set[Name] = set()
        """The values that are to be in the slow memory when they next go."""
        self.advice: Advice | None = None
        """What is being followed."""

    def before(self, key: int) -> None:
        """An event with this key is about to happen."""
        if not self._candidates:
            return
        event, kind = len(self._trace.events), hash((self._trace.kind, key))
        if self.advice is None or not self.advice.suits(event, kind, self._room.budget):
            self._candidates = [it for it in self._candidates if it.suits(event, kind, self._room.budget)]
            self.advice = self._candidates[0] if self._candidates else None
        if self.advice is None:
            return
        overdue, self._overdue = self._overdue, []
        self._free(overdue)
        for move in self.advice.moves.get(event, ()):
            if move.call is not None:
                self._run(move.call, move.freed)
            if move.stored or move.loaded:
                with bare():
                    self._transfer(move)
            self._free(move.freed)

    def _transfer(self, move: Move) -> None:
        spill = self._room.eviction.spill
        if spill is None:
            return
        self._outgoing.update(move.stored)
        for value in self._values(move.stored):
            value.hold()
            spill.store_early(value)
        self._overdue = [name for name in self._overdue if name not in move.loaded]
        for value in self._values(move.loaded):
            # It will be loaded when it is needed, if there is no room for it yet.
            if value.copy is not None and not value.is_in_memory() and self._room.fits(value.size):
                self._replay.load(value)

    def _values(self, names: Sequence[Name]) -> list[Value]:
        return [value for value in map(self._trace.value_of, names) if value is not None]

    def _run(self, event: int, freed: Sequence[Name]) -> None:
        self._overdue = [name for name in self._overdue if name[0] != event]
        call = self._trace.calls[event]() if event in self._trace.calls else None
        if call is None:
            return
        for value in call.live_results():
            value.hold()
        if not all(value.is_in_memory() for value in call.live_results()):
            # It may be too early for weights that FSDP has emptied. They will be back when the value is needed.
            with bare(), contextlib.suppress(Changed):
                self._replay.run(call, self._values(freed))

    def _free(self, names: Sequence[Name]) -> None:
        """A value that is in use could still be written to, which we would have to notice."""
        for name in names:
            value = self._trace.value_of(name)
            if value is None or value.buffer is None or value.storage is None:
                continue
            if value.buffer.is_in_use():
                self._overdue.append(name)
                continue
            notice_hidden_write(value.buffer)
            spill = self._room.eviction.spill
            if spill is not None and name in self._outgoing and value.is_in_memory():
                self._outgoing.remove(name)
                with bare():
                    spill.move_out(value)
            elif value.call is not None:
                value.drop()
