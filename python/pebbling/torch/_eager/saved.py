"""What autograd holds in place of a saved tensor."""

import torch

from ..._bridge import warn
from .._adapter.runtime import bare, unseen, version
from .ledger import ledger
from .operands import is_plain, is_weight, operands_of
from .recipes import unbounded
from .replay import Replay, is_ready
from .step import Step
from .values import Layout, Slot, value_of

_UNPACKING = hash("unpacking")


class Handle:
    """With hooks, autograd no longer checks that a saved tensor is unchanged, so this does."""

    __slots__ = ("alias", "version", "slot", "layout")

    def __init__(self, tensor: torch.Tensor) -> None:
        # A result that held its own node would never be freed.
        self.alias = tensor if tensor.is_leaf else tensor.detach()
        self.version = version(tensor)
        self.slot: Slot | None = None

    def let_go_of(self, tensor: torch.Tensor, slot: Slot) -> None:
        """The alias gives up the storage, and still shares the count of changes."""
        self.slot = slot
        self.layout = Layout(tensor)
        self.alias = tensor.detach()
        self.alias.data = tensor.new_empty(0)


@torch.compiler.disable  # type: ignore[untyped-decorator]
def pack(tensor: torch.Tensor) -> Handle:
    step = Step.current
    if step is None or not is_plain(tensor):
        return Handle(tensor)
    with step.lock, unseen():
        handle = Handle(tensor)
        ((_, buffer),) = operands_of([tensor])
        if not buffer.is_old and not is_weight(tensor):
            value = value_of(buffer)
            handle.let_go_of(tensor, value.saved_in() or Slot(value))
            if value.call is None and step.room.eviction.spill is not None:
                step.trace.keep(value)
    return handle


@torch.compiler.disable  # type: ignore[untyped-decorator]
def unpack(handle: Handle) -> torch.Tensor:
    if version(handle.alias) != handle.version:
        shape = handle.alias.shape if handle.slot is None else handle.layout.shape
        raise RuntimeError(
            "one of the variables needed for gradient computation has been modified by an inplace operation: "
            f"a tensor of shape {list(shape)} is at version {version(handle.alias)}; expected version {handle.version}"
        )
    step = Step.current
    if handle.slot is None:
        return handle.alias
    with bare():
        return _outside(handle, handle.slot) if step is None else _inside(handle, handle.slot, step)


def _inside(handle: Handle, slot: Slot, step: Step) -> torch.Tensor:
    with step.lock:
        step.notice_backward_pass()
        step.guide.before(_UNPACKING)
        is_ready(slot.value)
        step.room.eviction.position = slot.value.last_use or step.room.eviction.position
        tensor = handle.layout.on(step.replay.restore(slot.value))
        if slot.value.buffer is not None and slot.value.buffer.clone is not None:
            ledger.cloned.add(slot.value.buffer)
            step.room.allow_for_copies()
        step.trace.comes_into_use(slot.value)
        step.trace.add(_UNPACKING, None, None, 0)
        return tensor


def _outside(handle: Handle, slot: Slot) -> torch.Tensor:
    warn("this backward pass runs outside `within`, so no budget bounds it; call backward() inside the `with`")
    with unbounded() as room:
        return handle.layout.on(Replay(room).restore(slot.value))
