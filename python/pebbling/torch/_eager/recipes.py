"""Giving a call a recipe, if all that it reads will still be there, unchanged, when it runs again."""

import contextlib
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import torch

from .._adapter.runtime import base, is_in_function, pack_hook
from .._budget import Allowance
from .._tensors import replaced
from .ledger import Buffer, ledger
from .needs import Need
from .operands import Operand, is_weight, operands_of
from .room import Room
from .values import Call, Layout, Value, overwritten, value_of
from .watch import checksum, checksum_bytes, notice_hidden_write, unwatch, watch

# An operand of at most so many bytes that cannot be made again is copied, so it does not matter what becomes of it.
_SMALL = 4096
# A checksum may read so many times the bytes of the call's results. Beyond that, the results are simply kept.
_CHECKSUM_FACTOR = 16


def may_be_saved() -> bool:
    """Whether what is computed just now may matter to a backward pass."""
    return torch.is_grad_enabled() or is_in_function()


def seal(buffer: Buffer) -> None:
    """Its value loses its recipe."""
    notice_hidden_write(buffer)
    if buffer.value is not None:
        buffer.value.lose_recipe()
    unwatch(buffer)
    watch(buffer)


class Recipes:
    def __init__(self, room: Room, pack: object) -> None:
        self._room = room
        self._pack = pack
        self._weights: dict[int, torch.Tensor] = {}

    def note_weight(self, tensor: torch.Tensor) -> None:
        weight = base(tensor)
        self._weights[id(weight)] = weight

    def gradients_to_come(self) -> int:
        """The bytes of those of the weights that were read so far."""
        return sum(it.nbytes for it in self._weights.values() if it.requires_grad and it.grad is None)

    def hold(self, need: Need, given: list[torch.Tensor]) -> Call | None:
        """A call that only keeps its operands as they are now.

        They lose their recipes, or else logits that outlive the step would keep all that came before them.
        """
        operands = operands_of(given)
        for _, buffer in operands:
            if buffer.is_recomputable:
                seal(buffer)
        call = self.record(tuple, need, (given, {}), operands, [], may_hold=True)
        for tensor, buffer in operands:
            if not buffer.is_watched:
                watch(buffer, tensor)
        return call

    def record(
        self,
        function: Callable[..., Any],
        need: Need,
        arguments: tuple[Any, Any],
        operands: list[Operand],
        written: list[Buffer],
        is_region: bool = False,
        may_hold: bool = False,
    ) -> Call | None:
        """Call it before the function runs. Its operands must be plain."""
        call = Call(function, need)
        copies: dict[Buffer, Value] = {}
        for tensor, buffer in operands:
            value = buffer.value
            if value is None or value.call is None:
                if buffer.size <= _SMALL and not is_weight(tensor):
                    value = copies[buffer] = copies.get(buffer) or self._copied(buffer)
                elif self._can_rely_on(tensor, buffer, buffer in written, operands, need, is_region, may_hold):
                    value = value_of(buffer)
                else:
                    return None
            call.read(value)
            # What a region writes to is only known once it has run.
            if (buffer in written or is_region and buffer in copies) and value not in call.written:
                call.written.append(value)
        call.arguments = replaced(arguments, torch.Tensor, Layout)
        return call

    def _copied(self, buffer: Buffer) -> Value:
        storage = buffer()
        assert storage is not None
        own, _copy = self._room.copy(storage)
        # Nothing else can reach it, so it needs no watching.
        own.is_exposed = True
        value = Value(own)
        value.hold()
        return value

    def _can_rely_on(
        self,
        tensor: torch.Tensor,
        buffer: Buffer,
        is_written: bool,
        operands: list[Operand],
        need: Need,
        is_region: bool,
        may_hold: bool,
    ) -> bool:
        """For an operand that has no recipe itself."""
        if is_weight(tensor):
            self.note_weight(tensor)
            if not buffer.is_old:
                # It was made in this step, as FSDP's are in the first. From now on it is treated as any other weight.
                buffer.is_exposed = True
            return True
        if buffer.is_exposed:
            return False
        if buffer.is_old:
            return is_written or self._add_checksum(buffer, need, is_region or may_hold)
        if is_written:
            return False
        if may_hold or buffer.value is not None and buffer.value.storage is not None:
            return True
        # The recipe would hold what eager mode frees. That only pays where autograd may save something through us.
        is_saving = (torch.is_grad_enabled() or is_region) and pack_hook() is self._pack
        return is_saving and any(operand.requires_grad for operand, _ in operands)

    def _add_checksum(self, buffer: Buffer, need: Need, is_worth_it: bool) -> bool:
        value = value_of(buffer)
        if value.checksum is None:
            if not is_worth_it and buffer.size > _CHECKSUM_FACTOR * need.results:
                return False
            self.add_checksum(value)
        return True

    def add_checksum(self, value: Value) -> None:
        storage = value.memory()
        assert storage is not None
        self._room.make(checksum_bytes(value.size))
        value.checksum = checksum(storage)

    def prepare_writes(self, written: Iterable[Buffer]) -> None:
        """A value that recipes read, and that cannot be made again, moves to a copy before it is overwritten."""
        for buffer in written:
            old, storage = buffer.value, buffer()
            unwatch(buffer)
            must_survive = old is not None and old.call is None and old.readers > 0
            survivor = self._room.copy(storage) if must_survive and storage is not None else None
            overwritten(buffer)
            if old is not None and survivor is not None:
                survivor[0].is_exposed = True
                old.move_to(survivor[0])

    def lend(self, buffer: Buffer) -> None:
        """Its storage is about to be emptied, as FSDP does with a layer's weights, and filled again when needed.

        Recipes that read it then only work during that layer's backward pass. So what other layers may go on to read
        loses its recipe.
        """
        value = buffer.value
        if value is None or value.call is not None or not value.readers:
            self.prepare_writes([buffer])
            return
        unwatch(buffer)
        self.add_checksum(value)
        ledger.link(buffer, None)
        for other in list(ledger.buffers.values()):
            if other.value is not None and other.is_recomputable and other.is_in_use():
                seal(other)

    def settle(self) -> None:
        """Nothing is evicted from now on, and no write is seen. What is still missing is checked when it is made."""
        for buffer in list(ledger.buffers.values()):
            notice_hidden_write(buffer)
            if buffer.is_watched:
                unwatch(buffer)
        ledger.epoch += 1
        for buffer in list(ledger.buffers.values()):
            if buffer.value is not None:
                buffer.value.lose_recipe()
        for buffer in list(ledger.buffers.values()):
            value = buffer.value
            if value is not None and value.readers and value.checksum is None:
                self.add_checksum(value)
            ledger.link(buffer, None)


@contextlib.contextmanager
def unbounded() -> Iterator[Room]:
    """For making values again where no step is running."""
    ledger.open()
    room = Room(Allowance(2**60), 0)
    yield room
    Recipes(room, None).settle()
