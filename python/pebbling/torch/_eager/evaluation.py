"""Computing deferred values, in as many pieces as the room calls for."""

import math
from collections.abc import Sequence

import torch

from ..._bridge import Error
from .._adapter.runtime import bare
from .._split.operations import Operation, Value
from .._split.pieces import Piece, Sums, laid_out
from .._split.stretches import Network, Stretch
from .._tensors import replaced, tensors
from .replay import Changed, Replay
from .room import Room
from .values import Call

# A piece takes at most about this share of the room. More would evict all else, and thin pieces are slow.
_PIECE_SHARE = 2 / 3


class Given:
    """An operand that exists. Where it must last, a call holds it, and so guards it against writes."""

    def __init__(self, tensor: torch.Tensor) -> None:
        self._tensor: torch.Tensor | None = tensor
        self._call: Call | None = None
        self._place = 0

    def hold_by(self, call: Call, place: int) -> None:
        self._tensor, self._call, self._place = None, call, place

    def read(self, replay: Replay) -> torch.Tensor:
        if self._call is None:
            assert self._tensor is not None
            return self._tensor
        try:
            with bare():
                return replay.operand(self._call, self._place)
        except Changed:
            raise Error(
                "this tensor was too large for the budget, so it was never made, and what it is made from has changed "
                "since; read it before the optimiser's step"
            ) from None


def _ancestry(wanted: Sequence[Value]) -> list[Operation]:
    """In the order in which they were called."""
    operations: set[Operation] = set()
    pending = list(wanted)
    while pending:
        maker = pending.pop().maker
        if maker is not None and maker not in operations:
            operations.add(maker)
            pending += maker.operands
    return sorted(operations, key=lambda operation: operation.number)


def _last_reads(stretch: Stretch, wanted: Sequence[Value]) -> dict[Operation, list[Value]]:
    """The operations whose pieces lead to the wanted values, in order, each with the values that can go after it."""
    needed = set(wanted)
    reads = {}
    for operation in reversed(stretch.cuts):
        if not needed.isdisjoint(operation.results):
            pieced = [it for place, it in enumerate(operation.operands) if stretch.reads_piece(operation, place)]
            reads[operation] = [value for value in {*pieced, *operation.results} if value not in needed]
            needed.update(pieced)
    return dict(reversed(reads.items()))


def _working_bytes(last_reads: dict[Operation, list[Value]]) -> int:
    """The peak if there were just one piece. Each operation is taken to need as much again for scratch space."""
    peak = 0
    bases: dict[Value, Value] = {}
    live: list[Value] = []
    for operation, done in last_reads.items():
        for result in operation.results:
            bases[result] = bases.get(operation.operands[0], result) if operation.is_view else result
        live += operation.results
        held = sum(base.size for base in {bases[value] for value in live})
        peak = max(peak, held + max(value.size for value in operation.results))
        live = [value for value in live if value not in done]
    return peak


class Evaluation:
    """Its operations run as any others, so the step's mode must be on if there is a step."""

    def __init__(self, room: Room, device: torch.device) -> None:
        self._room = room
        self._replay = Replay(room)
        self._device = device
        self._wholes: dict[Value, torch.Tensor] = {}
        self.split: dict[Operation, int] = {}
        """The number of pieces of each operation that it has split."""

    def of(self, wanted: Sequence[Value]) -> list[torch.Tensor]:
        """Those that can be are computed together, so that each piece of what they share is made once."""
        for value in wanted:
            if value not in self._wholes:
                self._compute(value, [it for it in wanted if it not in self._wholes])
        return [self._wholes[value] for value in wanted]

    def _whole(self, value: Value) -> torch.Tensor:
        return self.of([value])[0]

    def _compute(self, value: Value, wanted: list[Value]) -> None:
        operation = value.maker
        if operation is None:
            assert isinstance(value.origin, Given)
            self._wholes[value] = value.origin.read(self._replay)
            return
        network = Network(_ancestry(wanted), wanted)
        stretches = [it for it in network.candidates() if operation in it.cuts and network.spared(it)]
        if stretches and not operation.is_view:
            stretch = max(stretches, key=network.gain)
            self._in_pieces(stretch, [it for it in wanted if it.maker in stretch.cuts])
            return
        results = tensors(operation.operator.call(replaced(operation.arguments, Value, self._whole)))
        for result, tensor in zip(operation.results, results, strict=True):
            self._wholes[result] = tensor if operation.is_view else laid_out(tensor, result.like)

    def _count(self, stretch: Stretch, last_reads: dict[Operation, list[Value]], wanted: list[Value]) -> int:
        """A power of two, so that steps which differ a little have the same."""
        room = _PIECE_SHARE * (self._room.most_free() - sum(value.size for value in wanted))
        needed = _working_bytes(last_reads) / max(room, 1)
        return min(int(2 ** math.ceil(math.log2(max(needed, 2)))), stretch.most_pieces)

    def _in_pieces(self, stretch: Stretch, wanted: list[Value]) -> None:
        last_reads = _last_reads(stretch, wanted)
        count = self._count(stretch, last_reads, wanted)
        self.split.update((operation, count) for operation in last_reads if not operation.is_view)
        cuts = {value: cut for value in wanted if (cut := stretch.cut_of(value)) is not None}
        joined = {value: self._empty(value) for value in cuts}
        sums = Sums()
        for number in range(count):
            piece = Piece(stretch, number, count)
            for operation, done in last_reads.items():
                piece.run(operation, self._whole, sums)
                for result in cuts.keys() & operation.results:
                    piece.copy_into(joined[result], result, cuts[result])
                for value in done:
                    piece.values.pop(value, None)
        self._wholes.update(joined)
        for operation in last_reads:
            self._wholes.update(sums.finish(operation))

    def _empty(self, value: Value) -> torch.Tensor:
        return torch.empty_strided(value.like.shape, value.like.stride(), dtype=value.like.dtype, device=self._device)
