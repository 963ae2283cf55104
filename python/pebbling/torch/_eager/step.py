"""One step: each operation runs once there is room for it, and is recorded so that it can run again."""

import functools
from typing import Any

import torch

from .._adapter.runtime import TorchDispatchMode, backward_pass, is_active, is_faking
from .._devices import default_generator, most_taken
from .._kernels import KERNELS
from .._operators import Operator, operator_of
from .._tensors import tensors
from .advice import Advice
from .deferral import Deferral
from .deferred import Deferred
from .guide import Guide
from .ledger import Buffer, ledger
from .needs import Need, Needs, is_dense
from .operands import ORDINARY, Operand, is_plain, operands_of, parts
from .recipes import Recipes, may_be_saved
from .replay import Replay
from .room import Room
from .trace import Trace
from .values import Call, doubt_of, value_of
from .watch import checksum, checksum_bytes, unwatch, watch

_KNOWN_TYPES = {*ORDINARY, Deferred}
Draw = tuple[torch.Generator, torch.Generator]


class Region:
    """Operations that can also run again as a whole."""

    def __init__(self, operands: list[Operand]) -> None:
        self.given = {buffer for _, buffer in operands}
        self.born: set[Buffer] = set()
        self.peak = 0
        self.seconds = 0.0
        self.draws: list[Draw] = []
        self.has_effects = False

    def add(self, need: Need, born: list[Buffer], written: list[Buffer], scratch: int) -> None:
        self.born = {buffer for buffer in self.born if buffer() is not None}.union(born)
        self.peak = max(self.peak, sum(most_taken(it.counted, it.device) for it in self.born) + scratch)
        self.seconds += need.seconds
        self.has_effects |= any(buffer not in self.born and buffer not in self.given for buffer in written)


class Step(TorchDispatchMode):
    supports_higher_order_operators = True
    current: "Step | None" = None
    """There is one at a time, in whichever thread."""

    def __init__(self, room: Room, needs: Needs, advice: list[Advice], pack: object) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.room = room
        self.trace = Trace()
        self.recipes = Recipes(room, pack)
        self.replay = Replay(room)
        self.guide = Guide(advice, self.trace, room, self.replay)
        self.deferral = Deferral(self)
        self.regions: list[Region] = []
        self.is_in_compiled_graph = False
        self.lock = room.lock
        self._needs = needs
        self._backward_pass = -1

    @classmethod
    def ignore_compile_internals(cls) -> bool:
        """Otherwise `torch.compile` would not compile."""
        return True

    def __torch_dispatch__(self, function: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        kwargs = kwargs or {}
        if is_faking():
            # Under DDP, PyTorch compiles with this mode still on.
            return function(*args, **kwargs)
        if types and not _KNOWN_TYPES.issuperset(types):
            # A subclass, such as DTensor, comes back with operations on plain tensors.
            return NotImplemented
        if function in KERNELS:
            with self:
                return KERNELS[function](*args, **kwargs)
        operator = operator_of(function)
        self.deferral.notice_node()
        if Deferred in types:
            return self.deferral.go_on(operator, args, kwargs, functools.partial(self._dispatch, operator))
        return self._dispatch(operator, *args, **kwargs)

    def _dispatch(self, operator: Operator, /, *args: Any, **kwargs: Any) -> Any:
        if operator.shows_new_tensor and is_dense(args[0]) and args[0].untyped_storage().resizable():
            ledger.add(args[0].untyped_storage())
        if operator.moves_no_data:
            return operator.function(*args, **kwargs)
        return self._run(operator, args, kwargs)

    def _run(self, operator: Operator, args: Any, kwargs: Any) -> Any:
        given: list[torch.Tensor] = []
        with self.lock:
            need = self._needs.of(operator, args, kwargs, given)
            self.room.use(need.device)
            if (deferred := self.deferral.begin(operator, need, args, kwargs)) is not None:
                return deferred
            self.room.allow_for_copies()
            self.guide.before(need.key)
            operands = operands_of(given)
            written = self._written(operator, args, kwargs, operands)
            watched = [(tensor, buffer) for tensor, buffer in operands if buffer.is_watched]
            for _, buffer in watched:
                unwatch(buffer)
            call = None
            if self._may_run_again(operator, need, written) and all(map(is_plain, given)):
                call = self.recipes.record(operator.function, need, (args, kwargs), operands, written)
            if call is not None and not operator.is_trusted:
                call.doubt, call.checksums = doubt_of(operator.function), {}
            call, draw = self._note_effects(operator, need, args, kwargs, call)
            self.recipes.prepare_writes(written)
            self._make_room(need)
        try:
            result, peak = self._run_first(operator, need, args, kwargs, draw)
        except BaseException:
            for tensor, buffer in watched:
                watch(buffer, tensor)
            raise
        with self.lock:
            self._account(operator, need, call, result, peak, operands, written)
            for tensor, buffer in operands if call is not None else watched:
                if not buffer.is_old and not buffer.is_watched:
                    watch(buffer, tensor)
            self.room.allow_for_copies()
        return result

    def _run_first(
        self, operator: Operator, need: Need, args: Any, kwargs: Any, draw: Draw | None
    ) -> tuple[Any, int | None]:
        def run() -> tuple[Any, int | None]:
            try:
                return self._needs.run(operator, need, args, kwargs)
            except torch.OutOfMemoryError:
                if draw is not None:
                    generator, before = draw
                    generator.set_state(before.get_state())
                raise

        return self.room.retrying(run) if need.may_be_retried else run()

    def _written(self, operator: Operator, args: Any, kwargs: Any, operands: list[Operand]) -> list[Buffer]:
        """In the order of the operands."""
        if operator.may_write_to_any:
            return list(dict.fromkeys(buffer for _, buffer in operands))
        if not operator.writes:
            return []
        targets = tensors([operator.argument(name, args, kwargs) for name in operator.writes])
        written = {buffer for _, buffer in operands_of(targets)}
        return [buffer for buffer in dict.fromkeys(buffer for _, buffer in operands) if buffer in written]

    def _may_run_again(self, operator: Operator, need: Need, written: list[Buffer]) -> bool:
        has_results = need.results > 0 or need.varies or any(not buffer.is_old for buffer in written)
        is_pure = operator.is_trusted or operator.promises_purity and not doubt_of(operator.function).came_out_otherwise
        is_our_own = self.is_in_compiled_graph or self.deferral.is_evaluating
        return has_results and is_pure and not is_our_own and may_be_saved()

    def _note_effects(
        self, operator: Operator, need: Need, args: Any, kwargs: Any, call: Call | None
    ) -> tuple[Call | None, Draw | None]:
        """Gives the call, unless it draws from a generator that cannot be set back, and its draw."""
        has_effects = not operator.is_trusted and operator.namespace not in ("pebbling", "inductor")
        draw = None
        if operator.is_random(args, kwargs) or operator.promises_purity:
            generator = operator.argument("generator", args, kwargs) or default_generator(need.device)
            if generator is None:
                has_effects, call = True, None
            else:
                draw = generator, generator.clone_state()
                if call is not None:
                    call.draws.append(draw)
                for region in self.regions:
                    region.draws.append(draw)
        for region in self.regions:
            region.has_effects |= has_effects
        return call, draw

    def _make_room(self, need: Need) -> None:
        if need.device == ledger.device:
            size = need.results + need.scratch
            self.grow(size)
            self.room.make(size, need.reserve)

    def grow(self, size: int) -> None:
        """Notes what the step would take with so much more, if nothing were recomputed or deferred."""
        if self.deferral.is_evaluating or not (self.room.is_share or self.deferral.is_in_use):
            return
        whole = ledger.held - ledger.recomputable + ledger.saved + self.trace.unsaved_bytes() + size
        whole += self.deferral.hollow_bytes() + sum(ledger.absent.values())
        self.deferral.whole_peak = max(self.deferral.whole_peak, whole)
        self.room.grow(whole)

    def _account(
        self,
        operator: Operator,
        need: Need,
        call: Call | None,
        result: Any,
        peak: int | None,
        operands: list[Operand],
        written: list[Buffer],
    ) -> None:
        before = ledger.held
        returned = tensors(result)
        born = []
        for place, tensor in enumerate(returned):
            for part in parts(tensor):
                if (buffer := ledger.add(part.untyped_storage())) is not None:
                    born.append(buffer)
                    if call is not None and all(map(is_plain, returned)):
                        self.adopt(buffer, call, place, tensor)
        for place, buffer in enumerate(written, len(returned)):
            storage = buffer()
            size = buffer.size if storage is None else storage.nbytes()
            buffer.is_exposed |= operator.is_collective
            if call is not None and not buffer.is_old and not buffer.is_exposed and size == buffer.size:
                self.adopt(buffer, call, place)
            ledger.resize(buffer, size)

        results = sum(buffer.counted for buffer in born) if born else max(ledger.held - before, 0)
        scratch = self._needs.learn(operator, need, results, peak)
        if need.device != ledger.device:
            scratch = 0
        for region in self.regions:
            region.add(need, born, written, scratch)
        self.trace.add(need.key, need, call, scratch)
        self.grow(scratch)
        self.deferral.note_scratch(operator, scratch)
        self.room.note(need, results + scratch, scratch)

    def adopt(self, buffer: Buffer, call: Call, place: int, tensor: torch.Tensor | None = None) -> None:
        """The buffer's value is the call's result at that place."""
        if call.checksums is not None and (storage := buffer()) is not None:
            self.room.make(checksum_bytes(buffer.size))
            call.checksums[place] = checksum(storage)
        value = value_of(buffer)
        value.made_by(call, place)
        self.room.eviction.position = call.number
        if self.guide.advice is not None:
            value.hold()
        watch(buffer, tensor)

    def notice_backward_pass(self) -> None:
        """A recipe that only a live tensor keeps, as the loss does, would keep all before it to the end."""
        if backward_pass() == self._backward_pass:
            return
        self._backward_pass = backward_pass()
        ledger.epoch += 1
        for buffer in list(ledger.buffers.values()):
            if buffer.value is not None:
                buffer.value.release()


def running_step() -> Step | None:
    """The one that sees this thread's operations just now."""
    step = Step.current
    return step if step is not None and is_active(step) and not is_faking() else None
