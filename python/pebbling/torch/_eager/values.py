"""Values, and the calls that make them.

A *value* is what a storage holds between two writes. Its *recipe* is the call that made it, if that can run again.
Autograd's saved tensors refer to values, values to their calls, and calls to the values that they read. So Python's own
counting of references keeps just the recipes that a backward pass may still need.
"""

import itertools
import weakref
from collections.abc import Callable
from typing import Any

import torch

from .ledger import Buffer, ledger
from .needs import Need
from .slow import Copy

_numbers = itertools.count()


class Value:
    def __init__(self, buffer: Buffer) -> None:
        self.buffer: Buffer | None = buffer
        self.storage: torch.UntypedStorage | None = None
        """Set while we hold it in memory. Others may hold it too."""
        self.size = buffer.size
        self.device = buffer.device
        self.counted = buffer.counted
        self.call: Call | None = None
        self.place = 0
        """Among its call's results."""
        self.slot: weakref.ref[Slot] | None = None
        self.readers = 0
        """The calls that have it as an operand."""
        self.users: list[weakref.ref[Call]] = []
        self.epoch = ledger.epoch
        self.pins = 0
        """While there are any, it must stay in memory."""
        self.wishes = 0
        """While there are any, it is needed soon."""
        self.last_use = 0
        """The number of the last call that made or read it."""
        self.checksum: torch.Tensor | None = None
        """Where a change to it would otherwise go unnoticed."""
        self.stretch: Any = None
        self.copy: Copy | None = None
        """In the slow memory."""
        self.is_stuck = False
        """Whether letting go of it was seen to free nothing."""
        self.is_planned = False
        """Whether it has no recipe, but a plan may move it out."""
        ledger.link(buffer, self)

    def memory(self) -> torch.UntypedStorage | None:
        return None if self.buffer is None else self.buffer()

    def is_in_memory(self) -> bool:
        return self.memory() is not None

    def saved_in(self) -> "Slot | None":
        return None if self.slot is None else self.slot()

    def is_worth_holding(self) -> bool:
        """One with several readers, such as a residual stream, spares long chains of recomputing."""
        if self.slot is not None:
            return True
        if self.call is None or self.call.is_doubtful():
            return self.readers > 0
        return self.readers > 1 and ledger.is_short

    def hold(self) -> None:
        if self.storage is None:
            self.storage = self.memory()
        if self.storage is not None and self.call is not None:
            ledger.evictable[self] = None

    def drop(self) -> None:
        ledger.evictable.pop(self, None)
        if self.copy is not None:
            self.copy.wait()
        self.storage = None

    def release(self) -> None:
        """Lets go of it if nothing needs it. From the backward pass on, no new call will read it either."""
        if self.readers or self.slot is not None or self.pins:
            return
        buffer = self.buffer
        self.drop()
        if self.epoch != ledger.epoch and buffer is not None and buffer.value is self:
            ledger.link(buffer, None)

    def move_to(self, buffer: Buffer) -> None:
        """It was made again, copied or loaded."""
        ledger.absent.pop(self, None)
        self.buffer = buffer
        self.storage = None
        ledger.link(buffer, self)
        self.hold()

    def made_by(self, call: "Call", place: int) -> None:
        assert self.buffer is not None
        self.call, self.place, self.last_use = call, place, call.number
        call.results[place] = weakref.ref(self)
        ledger.link(self.buffer, self)
        if self.is_worth_holding():
            self.hold()
        self._recount()

    def lose_recipe(self) -> None:
        """It must be in memory, and stays there for as long as it is needed."""
        assert self.buffer is not None
        ledger.evictable.pop(self, None)
        call, self.call = self.call, None
        if call is not None:
            del call.results[self.place]
        ledger.link(self.buffer, self)
        self._recount()
        self.hold()
        self.release()

    def _recount(self) -> None:
        slot = self.saved_in()
        if slot is not None:
            slot.point_at(self)


class Slot:
    """What autograd has saved of one storage. As in eager mode, that is whatever was last written there."""

    __slots__ = ("value", "_counted", "__weakref__")

    def __init__(self, value: Value) -> None:
        self._counted = 0
        self.point_at(value)

    def point_at(self, value: Value) -> None:
        self.value = value
        value.slot = weakref.ref(self)
        value.hold()
        counted = value.counted if value.call is not None else 0
        ledger.saved += counted - self._counted
        self._counted = counted

    def __del__(self) -> None:
        ledger.saved -= self._counted
        self.value.slot = None
        self.value.release()


def value_of(buffer: Buffer) -> Value:
    return buffer.value or Value(buffer)


def overwritten(buffer: Buffer) -> None:
    """The buffer holds a new value, with no recipe as yet."""
    buffer.writes += 1
    old = buffer.value
    if old is None:
        return
    new = Value(buffer)
    slot = old.saved_in()
    if slot is not None:
        old.slot = None
        slot.point_at(new)
    old.buffer = None
    old.drop()
    # The write may have overtaken its store.
    old.copy = None


class Layout:
    """How a tensor lies in its storage."""

    __slots__ = ("dtype", "offset", "shape", "strides")

    def __init__(self, tensor: torch.Tensor) -> None:
        self.dtype = tensor.dtype
        self.offset = tensor.storage_offset()
        self.shape = tensor.shape
        self.strides = tensor.stride()

    def on(self, storage: torch.UntypedStorage) -> torch.Tensor:
        empty = torch.empty(0, dtype=self.dtype, device=storage.device)
        return empty.set_(storage, self.offset, self.shape, self.strides)


class Call:
    """An operation as it ran: a kernel of PyTorch's, a compiled graph, or an `autograd.Function`."""

    def __init__(self, function: Callable[..., Any], need: Need) -> None:
        self.function = function
        self.need = need
        self.arguments: Any = None
        """By position and by name, with a layout in place of each tensor."""
        self.operands: list[Value] = []
        """One for each layout."""
        self.written: list[Value] = []
        self.results: dict[int, weakref.ref[Value]] = {}
        """By their places: first the tensors that it returns, and then those that it writes to."""
        self.number = next(_numbers)
        self.event = -1
        self.draws: list[tuple[torch.Generator, torch.Generator]] = []
        """Each generator that it draws from, with a copy from before that."""
        self.has_grad_mode = torch.is_grad_enabled()
        self.default_dtype = torch.get_default_dtype()
        self.doubt: Doubt | None = None
        self.checksums: dict[int, torch.Tensor] | None = None

    def read(self, value: Value) -> None:
        self.operands.append(value)
        value.readers += 1
        value.last_use = self.number
        if value.call is not None:
            value.users.append(weakref.ref(self))
        if value.is_worth_holding():
            value.hold()

    def live_results(self) -> list[Value]:
        return [value for reference in self.results.values() if (value := reference()) is not None]

    def is_doubtful(self) -> bool:
        return self.doubt is not None and not self.doubt.came_out_the_same

    def __del__(self) -> None:
        for value in self.operands:
            value.readers -= 1
            value.release()


class Doubt:
    """What is known of an `autograd.Function` or a custom operator, whose kernel PyTorch cannot see."""

    def __init__(self) -> None:
        self.came_out_the_same = False
        self.came_out_otherwise = False


_doubts: weakref.WeakKeyDictionary[object, Doubt] = weakref.WeakKeyDictionary()


def doubt_of(function: object) -> Doubt:
    return _doubts.setdefault(function, Doubt())
