"""Keeping to the budget: making room before memory is taken, and noting the peak after."""

import pathlib
import sys
import threading
from collections.abc import Callable
from typing import Any, TypeVar

import torch

from ..._native import bytes_text
from .._adapter.runtime import backward_pass
from .._budget import Allowance
from .._devices import HOST, allocated, bounded, free, most_taken
from .._plan.report import BudgetError
from .eviction import Eviction
from .ledger import Buffer, ledger
from .spill import Spill
from .watch import notice_hidden_write

Result = TypeVar("Result")

# Without a budget, a step may take this share of what is free. The rest is for fragmentation, and for other programs.
_FREE_SHARE = 0.85
# From this share of the budget on, a GPU's allocator is asked for its own count. That may be twice ours.
_NEAR_SHARE = 0.5
# Each time that the allocator fails, this share of what is held is evicted.
_FRAGMENTED_SHARE = 1 / 16
_LIBRARIES = (str(pathlib.Path(torch.__file__).parent), str(pathlib.Path(__file__).parents[2]))


def _place() -> str:
    """Where the user's code is."""
    if backward_pass() >= 0:
        return "the backward pass"
    frame: Any = sys._getframe()
    while frame.f_back and frame.f_code.co_filename.startswith(_LIBRARIES):
        frame = frame.f_back
    return f"{pathlib.Path(frame.f_code.co_filename).name}, line {frame.f_lineno}"


class Room:
    def __init__(self, allowance: Allowance | None, whole: int, spill: Spill | None = None) -> None:
        """With no allowance, the budget comes from what is free. A share is of `whole`, which may yet grow."""
        self._allowance = allowance
        self.is_share = allowance is not None and allowance.is_share
        self.saves_nothing = allowance is not None and allowance.saves_nothing
        self.whole = whole
        self.peak = 0
        """The most that the step has had allocated."""
        self.net_peak = 0
        """The same, less the old memory that it had freed by then, as when DDP replaces its buckets."""
        self.was_short = False
        """Whether anything had to be evicted."""
        self.eviction = Eviction()
        self._spill = spill
        # Autograd has a thread for each device, and collectives call back from theirs. No kernel runs under this.
        self.lock = threading.RLock()
        self._credit = 0
        self._unseen = 0
        self._fragmented = 0
        """What is left of the budget unused, since the device could not hand it out."""
        self._shortfall: tuple[str, str] = ("", "")
        self._open()

    def _open(self) -> None:
        self.budget = self._allowance.of(self.whole) if self._allowance else int(_FREE_SHARE * free(ledger.device))
        self._allocated_before = allocated(ledger.device)
        self.eviction.spill = self._spill if self._spill and self._spill.memory.serves(ledger.device) else None

    def use(self, device: torch.device) -> None:
        if device != ledger.device and device != HOST and bounded([ledger.device, device]) != ledger.device:
            ledger.move_to(device)
            self.peak = self.net_peak = self._credit = 0
            self._open()

    def grow(self, whole: int) -> None:
        """The step would take so much if nothing were recomputed."""
        if whole > self.whole:
            self.whole = whole
            if self._allowance is not None:
                self.budget = self._allowance.of(whole)

    @property
    def is_over(self) -> bool:
        return self.net_peak > self.budget

    def _excess(self, size: int) -> int:
        # Once the budget is lost, the step only has to find its least peak.
        limit = self.peak if self.is_over else self.budget + self._credit
        return ledger.held + self._unseen + size - limit

    def most_free(self) -> int:
        """What would fit if all were evicted that can be made again."""
        return ledger.recomputable - self._excess(0)

    def fits(self, size: int) -> bool:
        """Whether so much more does, with nothing evicted."""
        return self._excess(most_taken(size, ledger.device) + self._fragmented) <= 0

    def _copies_to_come(self) -> int:
        """A kernel that takes the pointer of a cloned buffer gets a copy of it, with no warning."""
        held = ledger.held
        for buffer in list(ledger.cloned):
            notice_hidden_write(buffer)
            if not buffer.is_in_use():
                ledger.cloned.discard(buffer)
        if ledger.held > held:
            self.note("a write behind PyTorch's back", ledger.held - held, 0)
        return sum(buffer.counted for buffer in ledger.cloned)

    def allow_for_copies(self) -> None:
        """Call it whenever the user's code has run or is about to."""
        if ledger.cloned:
            self.make(0)

    def _ask_allocator(self, size: int) -> None:
        """It hands out larger blocks than were asked for, and libraries keep workspaces in it."""
        if self._allocated_before is not None and ledger.held + size > _NEAR_SHARE * self.budget:
            taken = (allocated(ledger.device) or 0) - self._allocated_before
            self._unseen = max(taken + ledger.freed - ledger.held, 0)

    def make(self, size: int, reserve: int = 0) -> None:
        """Evicts until `size` more bytes fit, and the reserve too if that is easily done."""
        if ledger.cloned:
            reserve += self._copies_to_come()
        self._ask_allocator(size + reserve)
        reserve += self._fragmented
        while self._excess(size + reserve) > 0:
            self.was_short = ledger.is_short = True
            value = self.eviction.choose(is_urgent=self._excess(size) > 0)
            if value is None:
                break
            self.eviction.evict(value)
        if self._excess(size) > 0:
            # The credit comes last, since a profiler does not see old memory being freed.
            self._credit = ledger.freed
            if self._excess(size) > 0 and size > free(ledger.device):
                self.note("an operation", size, size)
                raise self.error(is_cut_short=True)

    def retrying(self, allocate: Callable[[], Result]) -> Result:
        """A GPU can run out within the budget, if its free blocks are too small. Then the rest of the step holds less.

        The function must do no harm by running twice.
        """
        while True:
            try:
                return allocate()
            except torch.OutOfMemoryError:
                with self.lock:
                    held = ledger.held
                    self._fragmented = max(self._fragmented, -self._excess(0)) + int(_FRAGMENTED_SHARE * held)
                    self.make(0)
                if ledger.held == held:
                    raise

    def note(self, operation: object, own: int, scratch: int) -> None:
        """An operation has run. It took `own` bytes, of which the scratch space is no longer held."""
        peak = ledger.held + self._unseen + scratch
        self.net_peak = max(self.net_peak, peak - ledger.freed)
        if peak <= self.peak:
            return
        self.peak = peak
        if peak > self.budget:
            rest = peak - own
            in_use = min(ledger.recomputable, max(rest, 0))
            self._shortfall = (
                f"{operation} in {_place()}",
                f"That takes {bytes_text(own)}, beside {bytes_text(in_use)} of values in use, "
                f"and {bytes_text(max(rest - in_use, 0))} of gradients and values that cannot be made again",
            )

    def _allocate(
        self, what: str, size: int, device: torch.device, allocate: Callable[[], torch.UntypedStorage]
    ) -> tuple[Buffer, torch.UntypedStorage]:
        self.make(most_taken(size, device) if device == ledger.device else 0)
        storage = self.retrying(allocate)
        buffer = ledger.add(storage)
        assert buffer is not None
        self.note(what, buffer.counted, 0)
        return buffer, storage

    def copy(self, storage: torch.UntypedStorage) -> tuple[Buffer, torch.UntypedStorage]:
        return self._allocate("a copy", storage.nbytes(), storage.device, storage.clone)

    def for_load(self, size: int, device: torch.device) -> tuple[Buffer, torch.UntypedStorage]:
        return self._allocate("a load", size, device, lambda: torch.UntypedStorage(size, device=device))

    def error(self, is_cut_short: bool = False) -> BudgetError:
        operation, cause = self._shortfall
        least = f"{bytes_text(self.peak)} ({self.peak} bytes)"
        if is_cut_short:
            least += " or more, since the device has no memory left to go on"
        return BudgetError(
            f"a budget of {bytes_text(self.budget)} was not met: the least peak found is {least}, at {operation}. "
            f"{cause}. Raise the budget, or use a smaller batch",
            self.peak,
            operation,
        )
