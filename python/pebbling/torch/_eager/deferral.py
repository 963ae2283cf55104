"""Which operations of a step are deferred, and when they are computed.

An operation is deferred if it widens its rows to a result that the budget has no room for. So is each that makes a
large result from a deferred one. One that makes a small result *ends* them: it is computed piece by piece, with all
that it needs. The backward pass goes the same way, since autograd saves deferred tensors as it does any others.
"""

import weakref
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import torch

from .._adapter.runtime import backward_pass, is_accumulating, is_in_function, running_node, seen_only_by, unseen
from .._estimates import is_product
from .._operators import Operator
from .._split.operations import SMALLEST_SPLIT, Operation, Value
from .._split.rules import RESHAPES, axes, can_split
from .._split.stretches import LARGE_SHARE
from .._tensors import example, replaced, tensors
from .deferred import Deferred, Hollow, run_whole
from .evaluation import Evaluation, Given
from .ledger import ledger
from .needs import Need, as_meta
from .operands import is_plain, is_weight
from .recipes import unbounded
from .room import Room

if TYPE_CHECKING:
    from .step import Step

# The backward pass of a product of two wide values holds those, their gradients and its own.
_HELD_AT_ONCE = 5
# A loss first casts its logits to float32.
_WIDEST_ELEMENT = 4
_LEAST_WIDENING = 2


def _as_value(tensor: torch.Tensor) -> Value:
    return tensor.value if isinstance(tensor, Deferred) else Value(Given(tensor), 0, as_meta(tensor))


def _widens(operation: Operation) -> bool:
    """Whether its pieces, along its first axis, would read much less than they write."""
    result = operation.results[0]
    for axis in () if operation.operator.name in RESHAPES else axes(operation):
        dimension = axis[len(operation.operands)]
        if dimension is not None and example(result.like.shape[dimension]) > 1:
            read = (it for it, own in zip(operation.operands, axis, strict=False) if own is not None)
            return _LEAST_WIDENING * sum(_distinct_elements(it.like) for it in read) <= result.count
    return False


def _distinct_elements(tensor: torch.Tensor) -> int:
    return min(tensor.numel(), tensor.untyped_storage().nbytes() // tensor.element_size())


class Deferral:
    current: "Deferral | None" = None

    def __init__(self, step: "Step") -> None:
        self._step = step
        self._room: Room = step.room
        self.is_evaluating = False
        self._hollows: weakref.WeakSet[Hollow] = weakref.WeakSet()
        self._firsts: set[Need] = set()
        """The operations that were deferred though all their operands existed."""
        self._counts: set[int] = set()
        """Of the elements of the deferred values."""
        self._ends: list[Hollow] = []
        """Small results of the running node of autograd. They wait for each other, and so share their pieces."""
        self._ends_node: object = None
        self.whole_peak = 0
        """What the step would have taken with nothing deferred or recomputed, apart from `_whole_scratch`."""
        self._whole_scratch = 0
        """The most scratch space that an operation which was split would have taken as a whole."""
        self._piece_scratch = 0

    @property
    def is_in_use(self) -> bool:
        return bool(self._firsts) and not self.is_evaluating

    def hollow_bytes(self) -> int:
        return sum(hollow.value.size for hollow in self._hollows if hollow.whole is None)

    def note_scratch(self, operator: Operator, scratch: int) -> None:
        """That of a product is for its blocks, and does not grow with the piece."""
        if self.is_evaluating and not is_product(operator):
            self._piece_scratch = max(self._piece_scratch, scratch)

    def begin(self, operator: Operator, need: Need, args: Any, kwargs: Any) -> Any:
        """The deferred result of an operation on plain tensors, or None if it is to run as it is."""
        if need.results < SMALLEST_SPLIT or not self._may_defer(operator, need) or not self._is_too_large(need, args):
            return None
        traced = self._traced(operator, args, kwargs)
        if traced is None or not _widens(traced[0]):
            return None
        is_known = torch.is_grad_enabled() or traced[0].results[0].count in self._counts
        if not is_known and need.results <= self._room.most_free() or not self._hold(traced[0], need, args, kwargs):
            return None
        self._firsts.add(need)
        return self._deferred(*traced, need)

    def _may_defer(self, operator: Operator, need: Need) -> bool:
        step = self._step
        is_training = torch.is_grad_enabled() or backward_pass() >= 0 and not is_in_function()
        is_free = not (self.is_evaluating or step.regions or self._room.saves_nothing)
        return is_training and is_free and need.device == ledger.device and can_split(operator)

    def _is_too_large(self, need: Need, args: Any) -> bool:
        """We cannot take back a tensor that the step's own code holds, which may be until all gradients are there."""
        self._step.grow(need.results)
        room = self._room.most_free()
        if need.results > room:
            return True
        if 0 < need.whole_peak <= self._room.budget:
            return False
        if not torch.is_grad_enabled():
            return bool(self._counts)
        for weight in filter(is_weight, tensors(args)):
            self._step.recipes.note_weight(weight)
        element = min((it.element_size() for it in tensors(args) if it.is_floating_point()), default=_WIDEST_ELEMENT)
        widened = need.results * max(_WIDEST_ELEMENT // element, 1)
        return _HELD_AT_ONCE * widened + self._step.recipes.gradients_to_come() > room

    def _traced(self, operator: Operator, args: Any, kwargs: Any) -> tuple[Operation, Any] | None:
        """The operation, and its result in meta tensors."""
        if not all(isinstance(it, Deferred) or is_plain(it) for it in tensors((args, kwargs))):
            return None
        args, kwargs = replaced((args, kwargs), torch.Tensor, _as_value)
        like_args, like_kwargs = replaced(replaced((args, kwargs), Value, lambda it: it.like), torch.device, as_meta)
        like_kwargs.pop("pin_memory", None)
        try:
            result = operator.function(*like_args, **like_kwargs)
        except Exception:
            # The call is wrong, and will say so itself.
            return None
        return (Operation(operator, args, kwargs, tensors(result)), result) if tensors(result) else None

    def _hold(self, operation: Operation, need: Need, args: Any, kwargs: Any) -> bool:
        """Whether its operands could be kept as they are now."""
        givens = [value.origin for value in operation.operands if isinstance(value.origin, Given)]
        plain = [it for it in tensors(operation.operator.by_name(args, kwargs)) if not isinstance(it, Deferred)]
        call = self._step.recipes.hold(need, plain)
        if call is None:
            return False
        for place, given in enumerate(givens):
            given.hold_by(call, place)
        return True

    def _deferred(self, operation: Operation, result: Any, need: Need) -> Any:
        hollows = [Hollow(value, need.device, fill) for value in operation.results]
        self._hollows.update(hollows)
        self._counts.add(operation.results[0].count)
        self._step.grow(0)
        remaining = iter(hollows)
        return replaced(result, torch.Tensor, lambda _: Deferred(hollow := next(remaining), hollow.value))

    def go_on(self, operator: Operator, args: Any, kwargs: Any, run: Callable[..., Any]) -> Any:
        """An operation with deferred operands. `run` runs it on plain tensors."""
        args, kwargs = replaced((args, kwargs), Deferred, lambda it: self._as_it_stays(it, operator))
        deferred = [it for it in tensors((args, kwargs)) if isinstance(it, Deferred)]
        traced = None
        if deferred and can_split(operator) and kwargs.get("device") in (None, deferred[0].device):
            traced = self._traced(operator, args, kwargs)
        if traced is None:
            return run_whole(operator.function, run, args, kwargs)

        operation, result = traced
        values = iter(operation.results)
        if operation.is_view:
            return replaced(result, torch.Tensor, lambda _: Deferred(deferred[0].hollow, next(values)))
        need = Need(operator.name, 0, deferred[0].device)
        need.results = sum(value.size for value in operation.results)
        # A weight's gradient may be nearly as large as the logits, but it is needed whole.
        share = 1 if is_product(operator) else LARGE_SHARE
        is_large = operation.results[0].count > share * max(it.value.count for it in deferred)
        if is_large and self._held_bytes(args) < need.results and self._hold(operation, need, args, kwargs):
            return self._deferred(operation, result, need)
        if not torch.is_grad_enabled() and self._may_wait() and self._hold(operation, need, args, kwargs):
            ends = replaced(result, torch.Tensor, lambda _: Deferred(Hollow(it := next(values), need.device, fill), it))
            self._ends += [tensor.hollow for tensor in tensors(ends) if isinstance(tensor, Deferred)]
            self._ends_node = running_node()
            return ends
        wholes = iter(self.evaluate(operation.results, need.device))
        return replaced(result, torch.Tensor, lambda _: next(wholes))

    def _as_it_stays(self, tensor: Deferred, operator: Operator) -> torch.Tensor:
        """It is plain if it is filled, or is about to be."""
        is_due = tensor.hollow in self._ends and not operator.moves_no_data or is_accumulating()
        is_plain_now = is_due or tensor.hollow.whole is not None
        return tensor.plain() if is_plain_now and not operator.changes_layout else tensor

    def _held_bytes(self, args: Any) -> int:
        """What deferring would keep from being freed."""
        plain = (it for it in tensors(args) if not isinstance(it, Deferred) and not is_weight(it))
        return sum(ledger.find(it.untyped_storage()).counted for it in plain)

    def _may_wait(self) -> bool:
        """The code of an `autograd.Function` might hand a result to a kernel that needs its pointer."""
        node = running_node()
        return node is not None and not isinstance(node, torch.autograd.function.BackwardCFunction)

    def notice_node(self) -> None:
        """Call it before each operation."""
        if self._ends and running_node() is not self._ends_node:
            self.fill(self._ends[0])

    def fill(self, hollow: Hollow) -> None:
        hollows = [hollow]
        if hollow in self._ends:
            hollows, self._ends, self._ends_node = self._ends, [], None
        for it, whole in zip(hollows, self.evaluate([it.value for it in hollows], hollow.device), strict=True):
            it.whole = whole

    def evaluate(self, values: list[Value], device: torch.device) -> list[torch.Tensor]:
        evaluation = Evaluation(self._room, device)
        self.is_evaluating = True
        self._piece_scratch = 0
        try:
            with seen_only_by(self._step):
                wholes = evaluation.of(values)
        finally:
            self.is_evaluating = False
        split = self._step.trace.split
        for operation, count in evaluation.split.items():
            name = f"{operation.operator.name} of shape {list(operation.results[0].like.shape)}"
            split[name] = max(split.get(name, 0), count)
            self._whole_scratch = max(self._whole_scratch, count * self._piece_scratch)
        return wholes

    def close(self) -> None:
        """The step has run to its end."""
        if self._ends:
            self.fill(self._ends[0])
        for need in self._firsts:
            need.whole_peak = self.whole_peak + self._whole_scratch


def fill(hollow: Hollow) -> None:
    """This may be during a later step, or during none."""
    if Deferral.current is not None:
        Deferral.current.fill(hollow)
        return
    with unbounded() as room, seen_only_by(None), unseen():
        (hollow.whole,) = Evaluation(room, hollow.device).of([hollow.value])
