"""Moving values out to a slow memory, and what that takes."""

import time

from .._devices import wait_for
from .._plan.model import Rates
from .ledger import ledger
from .slow import SlowMemory
from .values import Value
from .watch import notice_hidden_write, unwatch, watch

# What a store and a load take in Python, whatever their size.
_CALL_SECONDS = 1e-4
# Transfers are timed until so many have been. Timing makes a GPU wait.
_TIMED = 8
SMALLEST = 2**16
"""A plan moves no value of fewer bytes, since its transfers would be mostly such overhead."""


class Spill:
    """One serves all steps of a budget. Its methods must run where no mode sees them."""

    def __init__(self, memory: SlowMemory) -> None:
        self.memory = memory
        self.rates: Rates | None = None
        """The best that were measured. The first transfer also has to allocate."""
        self._timed = 0

    def seconds(self, value: Value) -> float:
        """Those of moving it out, if it is not out already, and back in."""
        if self.rates is None:
            return 0.0
        return _CALL_SECONDS + value.size * (self.rates.load + (self.rates.store if value.copy is None else 0))

    def measure(self, value: Value) -> None:
        """Stores a value that no tensor has, and loads it over itself, which needs no memory."""
        storage = value.memory()
        if self._timed >= (_TIMED if value.size >= SMALLEST else 1) or storage is None:
            return
        self._timed += 1
        wait_for(storage.device)
        started = time.perf_counter()
        self.store(value)
        wait_for(storage.device)
        stored = time.perf_counter()
        assert value.copy is not None and value.buffer is not None
        unwatch(value.buffer)
        value.copy.load_into(storage)
        wait_for(storage.device)
        watch(value.buffer)
        rates = Rates((stored - started) / value.size, (time.perf_counter() - stored) / value.size)
        self.rates = Rates(*map(min, rates, self.rates or rates))

    def store(self, value: Value) -> None:
        """It must be in memory. It is held until it is dropped, since the transfer may take that long."""
        buffer, storage = value.buffer, value.memory()
        assert buffer is not None and storage is not None
        value.hold()
        was_watched = buffer.is_watched
        unwatch(buffer)
        try:
            value.copy = self.memory.store(storage)
        finally:
            if was_watched:
                watch(buffer)

    def store_early(self, value: Value) -> None:
        """Only if a write to it would be noticed."""
        if value.buffer is not None:
            notice_hidden_write(value.buffer)
        if value.copy is None and value.call is not None and value.buffer is not None and value.buffer.is_watched:
            self.store(value)

    def move_out(self, value: Value) -> None:
        """No tensor may have it."""
        if value.copy is None:
            self.store(value)
        value.drop()
        if value.is_in_memory():
            # The user's code holds the storage itself, and may yet write to it.
            value.copy = None
            value.is_stuck = True
            value.hold()
        elif value.call is None:
            ledger.absent[value] = value.counted
