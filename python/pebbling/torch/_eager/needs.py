"""How much memory an operation will take, known before it runs.

Its results' sizes come from running it on meta tensors, which have no data. Its scratch space is measured when it first
runs with those shapes. Until then it gets a generous *reserve*, which is made free if that can be done.
"""

import time
from collections.abc import Hashable
from typing import Any

import torch

from .._adapter.runtime import is_profiling
from .._devices import HOST, bounded, kernel_flags, most_taken, numbered, rounded
from .._estimates import likely_scratch, likely_seconds
from .._operators import Operator
from .._profile import Recording
from .._tensors import allocated_bytes, element_bytes, replaced, shares_storage, tensors

# A reserve is a multiple of the bytes that the operation reads and writes. These are for operators not yet seen.
_POINTWISE_RESERVE = 1
_KERNEL_RESERVE = 8
_UNKNOWN_RESERVE = 32
# The first run may prepare a kernel, and keep memory for that.
_MEASURED_RUNS = 2
_MOST_NEEDS = 50_000
_INDEX_BYTES = 8
_PLAIN_ARGUMENTS = (int, bool, str, type(None), torch.dtype, torch.device, torch.layout, torch.memory_format)


class Need:
    """Of one operator, on operands of one layout."""

    def __init__(self, name: str, key: int, device: torch.device) -> None:
        self.name = name
        self.key = key
        """It is the same for the same operator and layouts."""
        self.device = device
        self.results = 0
        self.scratch = 0
        """With what the allocator may add to the results."""
        self.reserve = 0
        self.seconds = 0.0
        self.moved = 0
        self.kernel: Hashable = None
        """The operator and its operands' types, which choose the code that runs."""
        self.measured_runs = 0
        self.varies = False
        """Whether the layouts do not settle what it takes."""
        self.may_be_retried = False
        """Whether it can start anew where it has run out of memory halfway."""
        self.whole_peak = 0
        """Where it was deferred, what that step would have taken with nothing deferred or recomputed."""

    def __str__(self) -> str:
        return self.name


def signature(arguments: Any, operands: list[torch.Tensor], has_sizes: bool) -> tuple[Hashable, ...]:
    """It also collects the operands. Numbers are left out unless they may be sizes, since a learning rate changes."""
    key: list[Any] = []
    for argument in arguments:
        if isinstance(argument, torch.Tensor):
            operands.append(argument)
            strides = argument.stride() if is_dense(argument) else None
            key.append((argument.dtype, strides and argument.shape, strides, argument.device))
        elif isinstance(argument, (list, tuple)):
            key.append(signature(argument, operands, has_sizes))
        elif isinstance(argument, dict):
            key.append((*argument, signature(argument.values(), operands, has_sizes)))
        elif type(argument) in (int, float):
            key.append(argument if has_sizes else type(argument))
        else:
            key.append(argument if isinstance(argument, _PLAIN_ARGUMENTS) else type(argument))
    return tuple(key)


def is_dense(tensor: torch.Tensor) -> bool:
    return tensor.layout is torch.strided and not tensor.is_nested


def as_meta(given: Any) -> Any:
    if isinstance(given, torch.Tensor):
        return torch.empty_strided(given.shape, given.stride(), dtype=given.dtype, device="meta")
    return torch.device("meta") if isinstance(given, torch.device) else None


def _foreseen_result(operator: Operator, args: Any, kwargs: Any) -> tuple[Any, list[torch.Tensor]] | None:
    """Its result on meta tensors, and the new tensors in that."""
    has_place = bool(tensors((args, kwargs))) or "device" in kwargs
    if not operator.is_trusted or not has_place:
        return None
    try:
        args, kwargs = replaced((args, kwargs), (torch.Tensor, torch.device, torch.Generator), as_meta)
        kwargs.pop("pin_memory", None)
        given = tensors((args, kwargs))
        result = operator.function(*args, **kwargs)
    except Exception:
        # The sizes depend on the data, or the call is wrong and will say so itself.
        return None
    if not all(map(is_dense, tensors(result))):
        return None
    return result, [it for it in tensors(result) if not any(shares_storage(it, operand) for operand in given)]


def _device(kwargs: Any, operands: list[torch.Tensor]) -> torch.device:
    """Where the results will be."""
    if isinstance(kwargs.get("device"), torch.device):
        return numbered(kwargs["device"])
    if any(operand.is_meta for operand in operands):
        return torch.device("meta")
    return bounded(operand.device for operand in operands)


class Needs:
    def __init__(self) -> None:
        self._known: dict[Hashable, Need] = {}
        self._surprises: dict[Hashable, float] = {}
        """The most that each kernel took beyond its foreseen results, over the bytes that it moved."""
        self._flags = ""

    def open(self) -> None:
        """A step begins."""
        flags = kernel_flags()
        if flags != self._flags or len(self._known) > _MOST_NEEDS:
            self._known.clear()
        if flags != self._flags:
            self._surprises.clear()
        self._flags = flags

    def of(self, operator: Operator, args: Any, kwargs: Any, operands: list[torch.Tensor]) -> Need:
        """It also collects the operands."""
        has_sizes = not operator.is_pointwise and not operator.name.startswith("_foreach")
        key = (operator, signature((args, kwargs) if kwargs else args, operands, has_sizes))
        need = self._known.get(key)
        if need is None:
            need = Need(operator.name, hash(key), _device(kwargs, operands))
            self._foresee(need, operator, args, kwargs, operands)
            self._known[key] = need
        return need

    def _foresee(self, need: Need, operator: Operator, args: Any, kwargs: Any, operands: list[torch.Tensor]) -> None:
        dense = list(filter(is_dense, operands))
        need.kernel = operator, *(operand.dtype for operand in operands)
        need.may_be_retried = operator.promises_purity or operator.is_trusted and not operator.declared_writes
        need.moved = sum(map(element_bytes, dense))
        need.seconds = likely_seconds(operator, dense, {}, None, need.device)
        foreseen = _foreseen_result(operator, args, kwargs) if len(dense) == len(operands) else None
        if foreseen is not None:
            result, new = foreseen
            sizes = list(map(allocated_bytes, new))
            need.results = sum(rounded(size, need.device) for size in sizes)
            requests = [*sizes, likely_scratch(operator, args, kwargs, result)]
            need.scratch = sum(most_taken(size, need.device) for size in requests) - need.results
            need.seconds = likely_seconds(operator, args, kwargs, result, need.device)
            need.moved += need.results

        need.varies = not operator.is_trusted or foreseen is None and operator.has_varying_results
        need.varies |= len(dense) < len(operands)
        if operator.is_collective:
            # It takes its memory in another thread, where nothing can be measured.
            need.reserve = need.moved
        elif need.varies and operator.is_trusted:
            # At worst it gives each element with its index.
            need.reserve = sum(it.numel() * (it.element_size() + _INDEX_BYTES * (it.dim() + 1)) for it in dense)
        else:
            need.reserve = int(need.moved * self._reserve_factor(operator, need))

    def _reserve_factor(self, operator: Operator, need: Need) -> float:
        if operator.is_pointwise:
            return _POINTWISE_RESERVE
        # An operator that takes functions has no packet, and may run any of them.
        if need.kernel in self._surprises and operator.packet is not None:
            return 1 + 2 * self._surprises[need.kernel]
        return _KERNEL_RESERVE if operator.is_trusted and "rnn" not in operator.name else _UNKNOWN_RESERVE

    def run(self, operator: Operator, need: Need, args: Any, kwargs: Any) -> tuple[Any, int | None]:
        """The operation's result, and the most that it can take if that was measured."""
        is_settled = need.measured_runs >= _MEASURED_RUNS and not need.varies
        recording = None if is_settled or operator.is_collective or is_profiling() else Recording()
        started = time.perf_counter()
        try:
            result = operator.function(*args, **kwargs)
            seconds = time.perf_counter() - started
        finally:
            usage = recording and recording.stop(need.device)
        # An accelerator's kernel is still running, so its estimate stands.
        if need.device == HOST and (need.measured_runs or usage):
            need.seconds = min(need.seconds, seconds) if need.measured_runs else seconds
        return result, usage.most if usage else None

    def learn(self, operator: Operator, need: Need, results: int, peak: int | None) -> int:
        """Gives the scratch space of the run."""
        if peak is None:
            need.results = max(need.results, results)
            return need.scratch
        surprise = max(peak - need.results, 0) / max(need.moved, 1)
        self._surprises[need.kernel] = max(self._surprises.get(need.kernel, 0), surprise)
        scratch = max(peak - results, 0)
        need.scratch = max(need.scratch, scratch) if need.varies and need.measured_runs else scratch
        need.results = max(need.results, results)
        need.measured_runs += 1
        if not need.varies:
            need.reserve = 0
        elif not operator.is_trusted and operator.packet is not None:
            need.reserve = need.scratch
        return scratch
