"""The storages that steps have touched, and the bytes that the running step holds.

Memory belongs to the process, so there is one ledger. It learns of a storage's death through a weak reference, so its
count is right whoever frees the storage, and whenever.
"""

import weakref
from typing import TYPE_CHECKING, Any

import torch

from .._adapter.runtime import storage_key, storage_users
from .._devices import HOST, rounded

if TYPE_CHECKING:
    from .values import Value


class Buffer(weakref.ref[torch.UntypedStorage]):
    """One storage. Calling it gives the storage, or None once that is freed."""

    __hash__ = object.__hash__
    __eq__ = object.__eq__

    def __init__(self, storage: torch.UntypedStorage, _callback: Any) -> None:
        self.key = storage_key(storage)
        self.size = storage.nbytes()
        self.device = storage.device
        self.counted = 0
        """Its bytes that count towards the budget."""
        self.is_old = True
        """Whether it was there before the step."""
        self.value: Value | None = None
        """What it holds, if that matters to anything."""
        self.is_recomputable = False
        self.is_planned = False
        self.writes = 0
        self.is_watched = False
        self.is_exposed = False
        """Whether it may be written to at any time without notice."""
        self.clone: torch.Tensor | None = None

    def is_in_use(self) -> bool:
        """Whether a tensor has it, so that letting go of it would free nothing."""
        storage = self()
        return storage is not None and storage_users(self.key) > 1


class Ledger:
    def __init__(self) -> None:
        self.buffers: dict[int, Buffer] = {}
        self.evictable: dict[Value, None] = {}
        """The values that we hold and can make again, from the oldest on."""
        self.absent: weakref.WeakKeyDictionary[Value, int] = weakref.WeakKeyDictionary()
        """The values that cannot be made again and are only in the slow memory, with their bytes."""
        self.cloned: set[Buffer] = set()
        """Those with a clone that a tensor may have."""
        self.saved = 0
        """The bytes of the values that autograd has saved and we can make again, be they in memory or not."""
        self.is_short = True
        """Whether this step or the last one had to evict. Before the first, we assume so."""
        self.epoch = 0
        """It moves on when a backward pass begins."""
        self.open()

    def open(self) -> None:
        """A step begins."""
        self.device = HOST
        self.held = 0
        """What was allocated in the step and is not freed."""
        self.recomputable = 0
        """The part of that which can be made again."""
        self.planned = 0
        """The part that cannot, but that a plan may move out."""
        self.freed = 0
        """What was there before the step, and was freed in it."""
        self.epoch += 1
        self.absent.clear()
        for buffer in list(self.buffers.values()):
            buffer.counted = 0
            buffer.is_old = True
            buffer.is_exposed = False

    def move_to(self, device: torch.device) -> None:
        """The step turns out to use an accelerator, so the host's memory no longer counts."""
        self.device = device
        self.freed = 0
        for buffer in list(self.buffers.values()):
            self._count(buffer, 0)

    def find(self, storage: torch.UntypedStorage) -> Buffer:
        """One that was not seen before was there before the step."""
        buffer = self.buffers.get(storage_key(storage))
        if buffer is None:
            buffer = Buffer(storage, self._forget)
            self.buffers[buffer.key] = buffer
        return buffer

    def add(self, storage: torch.UntypedStorage) -> Buffer | None:
        """Counts a storage that was just allocated. If it is known after all, this gives None."""
        if storage_key(storage) in self.buffers:
            return None
        buffer = self.find(storage)
        buffer.is_old = False
        self._count(buffer, self._bytes(buffer))
        return buffer

    def resize(self, buffer: Buffer, size: int) -> None:
        if size != buffer.size:
            self._uncount(buffer)
            buffer.size = size
            self._count(buffer, self._bytes(buffer))

    def link(self, buffer: Buffer, value: "Value | None") -> None:
        """Call it again when the value gains or loses its recipe."""
        is_recomputable = value is not None and value.call is not None
        self.recomputable += (is_recomputable - buffer.is_recomputable) * buffer.counted
        buffer.is_recomputable = is_recomputable
        is_planned = value is not None and value.is_planned and not is_recomputable
        self.planned += (is_planned - buffer.is_planned) * buffer.counted
        buffer.is_planned = is_planned
        buffer.value = value

    def _bytes(self, buffer: Buffer) -> int:
        return rounded(buffer.size, self.device) if buffer.device == self.device else 0

    def _count(self, buffer: Buffer, counted: int) -> None:
        change = counted - buffer.counted
        buffer.counted = counted
        self.held += change
        self.recomputable += change * buffer.is_recomputable
        self.planned += change * buffer.is_planned

    def _uncount(self, buffer: Buffer) -> None:
        if buffer.is_old and not buffer.counted:
            self.freed += self._bytes(buffer)
        self._count(buffer, 0)

    def _forget(self, buffer: Any) -> None:
        del self.buffers[buffer.key]
        self._uncount(buffer)
        buffer.clone = None
        self.cloned.discard(buffer)
        self.link(buffer, None)


ledger = Ledger()
