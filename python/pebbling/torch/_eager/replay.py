"""Making values again."""

import collections
import contextlib
import functools
from collections.abc import Collection, Iterator
from typing import Any

import torch

from ..._bridge import Error
from .._tensors import found, replaced, tensors
from .ledger import ledger
from .room import Room
from .values import Call, Layout, Value
from .watch import checksum, checksum_bytes, notice_hidden_write, unwatch, watch

# A generator's state is a tensor on the host of about this size.
_STATE_BYTES = 5056


class Changed(Error):
    """What a recipe reads is not what it was."""


def is_ready(value: Value) -> bool:
    """Whether it is in memory, with nothing written over it."""
    if value.buffer is not None:
        notice_hidden_write(value.buffer)
    return value.is_in_memory()


def state_bytes(generators: int) -> int:
    """What setting generators back takes."""
    return _STATE_BYTES if generators else 0


def _missing_calls(target: Call) -> list[Call]:
    """Those that must run for this one to run, in the order in which they first ran."""
    calls = {target}
    pending = [target]
    while pending:
        for operand in pending.pop().operands:
            is_missing = not is_ready(operand) and operand.copy is None
            if is_missing and operand.call is not None and operand.call not in calls:
                calls.add(operand.call)
                pending.append(operand.call)
    return sorted(calls, key=lambda call: call.number)


@contextlib.contextmanager
def _as_it_was(call: Call) -> Iterator[None]:
    dtype = torch.get_default_dtype()
    states = [(generator, generator.clone_state()) for generator, _ in call.draws]
    try:
        # A region may draw several times from one generator, and it starts where the first draw did.
        for generator, before in reversed(call.draws):
            generator.set_state(before.get_state())
        if call.default_dtype != dtype:
            torch.set_default_dtype(call.default_dtype)
        # No operand needs a gradient, but some kernels only make their workspace in grad mode.
        with torch.set_grad_enabled(call.has_grad_mode):
            yield
    finally:
        if call.default_dtype != dtype:
            torch.set_default_dtype(dtype)
        for generator, now in states:
            generator.set_state(now.get_state())


class Replay:
    """Its methods must run where no mode sees them."""

    def __init__(self, room: Room) -> None:
        self._room = room

    def restore(self, value: Value) -> torch.UntypedStorage:
        if not is_ready(value) and value.copy is not None:
            self.load(value)
        elif not value.is_in_memory():
            assert value.call is not None
            self.run(value.call)
        storage = value.memory()
        assert storage is not None and value.buffer is not None
        if value.copy is not None:
            value.copy.wait()
            if not value.buffer.is_watched:
                # A write to it would not be noticed, and would leave the copy behind.
                value.copy = None
        return storage

    def load(self, value: Value) -> None:
        """The transfer may go on until the value is restored."""
        assert value.copy is not None
        buffer, storage = self._room.for_load(value.size, value.device)
        value.copy.load_into(storage)
        value.move_to(buffer)
        watch(buffer)

    def operand(self, call: Call, place: int) -> torch.Tensor:
        layout: Layout = found(call.arguments, Layout)[place]
        return layout.on(self._checked(call.operands[place]))

    def run(self, target: Call, spare: Collection[Value] = ()) -> None:
        """Runs it, after all that it needs, and holds its results. It may overwrite the spare operands.

        What is made on the way stays until its last use here. Evicting that could take exponential time.
        """
        calls = _missing_calls(target)
        uses = collections.Counter(operand for call in calls for operand in call.operands)
        made: set[Value] = set()
        for operand in uses:
            operand.wishes += 1
            operand.hold()
        try:
            for call in calls:
                uses.subtract(call.operands)
                done = [operand for operand in dict.fromkeys(call.operands) if not uses[operand]]
                unwanted = [operand for operand in done if operand in made and not operand.is_worth_holding()]
                results = self._run_one(call, [*unwanted, *spare] if call is target else unwanted)
                for result in results if call is not target else ():
                    if uses[result]:
                        result.pins += 1
                        made.add(result)
                    elif not result.is_worth_holding():
                        result.drop()
                for operand in done:
                    del uses[operand]
                    self._finish_with(operand, made)
                for operand in unwanted:
                    operand.drop()
        finally:
            for operand in uses:
                self._finish_with(operand, made)

    def _finish_with(self, operand: Value, made: set[Value]) -> None:
        operand.wishes -= 1
        operand.pins -= operand in made

    def _run_one(self, call: Call, spare: list[Value]) -> list[Value]:
        """Gives the results that were missing."""
        operands = list(dict.fromkeys(call.operands))
        for operand in operands:
            operand.pins += 1
        try:
            storages = {operand: self._checked(operand) for operand in operands}
            missing = [result for result in call.live_results() if not is_ready(result)]
            if missing:
                self._make(call, storages, missing, spare)
            return missing
        finally:
            for operand in operands:
                operand.pins -= 1

    def _checked(self, operand: Value) -> torch.UntypedStorage:
        storage = self.restore(operand)
        if operand.checksum is not None:
            self._room.make(checksum_bytes(operand.size))
            if storage.nbytes() != operand.size or not torch.equal(checksum(storage), operand.checksum):
                raise Changed(
                    "a tensor that the forward pass read has been changed or emptied since, so a value that the "
                    "backward pass needs cannot be made again; change it after the backward pass, or pass on a clone"
                )
        return storage

    def _make(
        self, call: Call, storages: dict[Value, torch.UntypedStorage], missing: list[Value], spare: list[Value]
    ) -> None:
        watched = [it.buffer for it in storages if it.buffer is not None and it.buffer.is_watched]
        for buffer in watched:
            unwatch(buffer)
        try:
            for operand in call.written:
                storages[operand] = self._writable(operand, storages[operand], operand in spare)
            scratch = call.need.scratch + state_bytes(len(call.draws))
            self._room.make(call.need.results + scratch, call.need.reserve)
            run = functools.partial(self._call, call, storages)
            results = self._room.retrying(run) if call.need.may_be_retried else run()
            new = [buffer for buffer in map(ledger.add, results) if buffer is not None]
            self._room.note(call.need, sum(buffer.counted for buffer in new) + scratch, scratch)
        finally:
            for buffer in watched:
                watch(buffer)
        for value in missing:
            self._compare(call, value, results[value.place])
        for value in missing:
            storage = results[value.place]
            assert storage is not None
            buffer = ledger.find(storage)
            value.move_to(buffer)
            watch(buffer)
        self._room.eviction.forget_stretches()

    def _writable(self, operand: Value, storage: torch.UntypedStorage, is_spare: bool) -> torch.UntypedStorage:
        """The operand's own storage, if it can do without that, and else a copy."""
        buffer = operand.buffer
        assert buffer is not None
        if not is_spare or operand.call is None or operand.pins > 2 or buffer.is_in_use():
            return self._room.copy(storage)[1]
        operand.drop()
        operand.buffer = None
        ledger.link(buffer, None)
        return storage

    def _call(self, call: Call, storages: dict[Value, torch.UntypedStorage]) -> list[Any]:
        """The storage at each place of its results."""
        operands = iter(call.operands)
        args, kwargs = replaced(call.arguments, Layout, lambda layout: layout.on(storages[next(operands)]))
        with _as_it_was(call):
            returned = tensors(call.function(*args, **kwargs))
        return [*(tensor.untyped_storage() for tensor in returned), *map(storages.get, call.written)]

    def _compare(self, call: Call, value: Value, storage: torch.UntypedStorage) -> None:
        is_same = storage.nbytes() == value.size
        if is_same and call.checksums is not None:
            self._room.make(checksum_bytes(value.size))
            is_same = torch.equal(checksum(storage), call.checksums[value.place])
        if call.doubt is not None:
            call.doubt.came_out_the_same = is_same
            call.doubt.came_out_otherwise = not is_same
        if not is_same:
            raise Changed(
                f"the budget called for running {call.need} again, and it gave another result; "
                "later steps will keep its results"
            )
