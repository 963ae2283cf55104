"""Giving a call a recipe, if all that it reads will still be there, unchanged, when it runs again."""

from collections.abc import Callable, Iterable
from typing import Any

import torch

from .._adapter.runtime import base, is_in_function, pack_hook
from .._tensors import replaced
from .ledger import Buffer, ledger
from .needs import Need, is_dense
from .room import Room
from .values import Call, Layout, Value, overwritten, value_of
from .watch import checksum, checksum_bytes, notice_hidden_write, unwatch, watch

ORDINARY = {torch.Tensor, torch.nn.Parameter}
# An operand of at most so many bytes that cannot be made again is copied, so it does not matter what becomes of it.
_SMALL = 4096
# A checksum may read so many times the bytes of the call's results. Beyond that, the results are simply kept.
_CHECKSUM_FACTOR = 16


def is_plain(tensor: torch.Tensor) -> bool:
    """Whether its storage and its layout are all there is to it."""
    is_ordinary = type(tensor) in ORDINARY and is_dense(tensor)
    return is_ordinary and not (tensor.is_conj() or tensor.is_neg() or tensor.is_quantized or tensor.is_meta)


def is_weight(tensor: torch.Tensor) -> bool:
    """We rely on the dispatcher to show each change to one."""
    whole = base(tensor)
    return isinstance(whole, torch.nn.Parameter) or whole.requires_grad and whole.is_leaf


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

    def record(
        self,
        function: Callable[..., Any],
        need: Need,
        arguments: tuple[Any, Any],
        operands: list[tuple[torch.Tensor, Buffer]],
        written: list[Buffer],
        is_region: bool = False,
    ) -> Call | None:
        """Call it before the function runs. Its operands must be plain."""
        call = Call(function, need)
        copies: dict[Buffer, Value] = {}
        for tensor, buffer in operands:
            value = buffer.value
            if value is None or value.call is None:
                if buffer.size <= _SMALL and not is_weight(tensor):
                    value = copies[buffer] = copies.get(buffer) or self._copied(buffer)
                elif self._can_rely_on(tensor, buffer, buffer in written, operands, need, is_region):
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
        operands: list[tuple[torch.Tensor, Buffer]],
        need: Need,
        is_region: bool,
    ) -> bool:
        """For an operand that has no recipe itself."""
        if is_weight(tensor):
            if not buffer.is_old:
                # It was made in this step, as FSDP's are in the first. From now on it is treated as any other weight.
                buffer.is_exposed = True
            return True
        if buffer.is_exposed:
            return False
        if buffer.is_old:
            return is_written or self._add_checksum(buffer, need, is_region)
        if is_written:
            return False
        if buffer.value is not None and buffer.value.storage is not None:
            return True
        # The recipe would hold what eager mode frees. That only pays where autograd may save something through us.
        is_saving = (torch.is_grad_enabled() or is_region) and pack_hook() is self._pack
        return is_saving and any(operand.requires_grad for operand, _ in operands)

    def _add_checksum(self, buffer: Buffer, need: Need, is_region: bool) -> bool:
        value = value_of(buffer)
        if value.checksum is None:
            if not is_region and buffer.size > _CHECKSUM_FACTOR * need.results:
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
