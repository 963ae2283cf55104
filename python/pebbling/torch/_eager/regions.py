"""What PyTorch does behind the dispatcher's back: compiled graphs, `autograd.Function`, and resizing a storage.

A compiled graph or a Function is a *region*. Its kernels write where we cannot see, so its results have no recipe of
their own. But the region can run again as a whole. A Function's code may do anything, so it is *doubtful*: its results
get checksums, and are the last to be evicted until it has once come out the same.
"""

import contextlib
import functools
import inspect
from collections.abc import Callable, Iterator
from typing import Any

import torch

from .._adapter import compiler
from .._adapter.runtime import autocasting, unseen
from .._devices import most_taken
from .._estimates import moving_seconds
from .._tensors import replaced, tensors
from .ledger import Buffer, ledger
from .needs import Need
from .operands import Operand, is_plain, is_weight, operands_of
from .recipes import may_be_saved
from .step import Region, Step, running_step
from .values import Call, doubt_of
from .watch import notice_hidden_write, unwatch, watch

_apply = inspect.getattr_static(torch.autograd.Function, "apply")
_run_graph = compiler.CompiledFxGraph.__call__
_resize = torch.UntypedStorage.resize_


def _record(
    step: Step, name: str, function: Callable[..., Any], arguments: Any, operands: list[Operand], written: list[Buffer]
) -> Call | None:
    # A named tuple cannot be put together again with other tensors.
    if not all(map(is_plain, tensors(arguments))) or tensors(replaced(arguments, torch.Tensor, lambda _: None)):
        return None
    need = Need(name, hash(name), ledger.device)
    for _, buffer in operands:
        if buffer.is_watched:
            unwatch(buffer)
    return step.recipes.record(function, need, arguments, operands, written, is_region=True)


@contextlib.contextmanager
def _open(step: Step, operands: list[Operand]) -> Iterator[Region]:
    region = Region(operands)
    step.regions.append(region)
    try:
        yield region
    finally:
        step.regions.remove(region)


def _close(step: Step, region: Region, call: Call, result: Any, changed: dict[int, Buffer]) -> None:
    """Gives the region's recipe to its results that have none. `changed` is by the place among the written operands."""
    returned = tensors(result)
    if region.has_effects or not all(map(is_plain, returned)):
        return
    places = {buffer: place for place, (_, buffer) in enumerate(operands_of(returned)) if buffer in region.born}
    places.update({buffer: len(returned) + place for place, buffer in changed.items() if not buffer.is_old})
    places = {buffer: place for buffer, place in places.items() if buffer() is not None and not buffer.is_recomputable}
    if not places:
        return
    need = call.need
    step.guide.before(need.key)
    call.draws = region.draws
    need.results = sum(buffer.counted for buffer in places if buffer in region.born)
    need.scratch = max(region.peak - need.results, 0)
    # The kernels that we cannot see take at least as long as writing their results.
    need.seconds = region.seconds + moving_seconds(sum(buffer.size for buffer in places), need.device)
    need.measured_runs = 1
    need.may_be_retried = not call.written
    for buffer, place in places.items():
        unwatch(buffer)
        buffer.is_exposed = False
        step.adopt(buffer, call, place)
    step.trace.add(need.key, need, call, 0)


def _apply_again(function: Any, device: str, autocast: torch.dtype | None, /, *args: Any, **kwargs: Any) -> Any:
    with torch.no_grad(), autocasting(device, autocast):
        return _apply.__get__(None, function)(*args, **kwargs)


def _apply_in_step(function: Any, /, *args: Any, **kwargs: Any) -> Any:
    apply = _apply.__get__(None, function)
    step = running_step()
    if step is None or not torch.is_grad_enabled() or compiler.is_compiled_function(function):
        return apply(*args, **kwargs)
    doubt = doubt_of(function)
    if doubt.came_out_otherwise:
        return apply(*args, **kwargs)

    device = ledger.device.type
    autocast = torch.get_autocast_dtype(device) if torch.is_autocast_enabled(device) else None
    with step.lock, unseen():
        operands = operands_of(tensors((args, kwargs)))
        again = functools.partial(_apply_again, function, device, autocast)
        call = _record(step, function.__name__, again, (args, kwargs), operands, [])
        for tensor, buffer in operands:
            watch(buffer, tensor)
        step.room.allow_for_copies()
        writes = [buffer.writes for _, buffer in operands]
    if call is None:
        return apply(*args, **kwargs)

    with _open(step, operands) as region:
        result = apply(*args, **kwargs)
    with step.lock, unseen():
        changed = {}
        for (tensor, buffer), before, value in zip(operands, writes, call.operands, strict=True):
            notice_hidden_write(buffer)
            if buffer.writes != before:
                if value not in call.written:
                    call.written.append(value)
                region.has_effects |= is_weight(tensor)
                changed[call.written.index(value)] = buffer
        call.doubt, call.checksums = doubt, {}
        _close(step, region, call, result, changed)
    return result


def _run_graph_again(graph: compiler.CompiledFxGraph, *inputs: Any) -> Any:
    return _run_graph(graph, list(inputs))


def _run_graph_in_step(graph: compiler.CompiledFxGraph, inputs: Any) -> Any:
    step = running_step()
    if step is None:
        return _run_graph(graph, inputs)
    with step.lock, unseen():
        operands = operands_of(tensors(inputs))
        mutated = {buffer for _, buffer in operands_of(tensors([inputs[it] for it in compiler.mutated_inputs(graph)]))}
        buffers = list(dict.fromkeys(buffer for _, buffer in operands))
        written = [buffer for buffer in buffers if buffer in mutated]
        call = None
        if may_be_saved():
            again = functools.partial(_run_graph_again, graph)
            call = _record(step, "compiled", again, (tuple(inputs), {}), operands, written)
        changed = _places_of(call, operands, written)
        step.recipes.prepare_writes(written)
        for buffer in buffers:
            if buffer.is_watched:
                unwatch(buffer)

    try:
        with _open(step, operands) as region, compiler.allocating_openly(graph):
            # The graph frees each input after its last use, unless we hold it.
            operands.clear()
            step.is_in_compiled_graph = True
            result = _run_graph(graph, inputs)
    finally:
        step.is_in_compiled_graph = False
        with step.lock, unseen():
            for buffer in buffers:
                watch(buffer)
    if call is not None:
        with step.lock, unseen():
            _close(step, region, call, result, changed)
    return result


def _places_of(call: Call | None, operands: list[Operand], written: list[Buffer]) -> dict[int, Buffer]:
    if call is None:
        return {}
    pairs = zip(operands, call.operands, strict=True)
    return {call.written.index(value): buffer for (_, buffer), value in pairs if buffer in written}


def _resize_in_step(storage: torch.UntypedStorage, size: int) -> Any:
    step = running_step()
    if step is None or size == storage.nbytes():
        return _resize(storage, size)
    with step.lock, unseen():
        buffer = ledger.find(storage)
        ledger.resize(buffer, storage.nbytes())
        notice_hidden_write(buffer)
        step.recipes.lend(buffer)
        step.room.use(storage.device)
        step.room.make(most_taken(size, ledger.device) if storage.device == ledger.device else 0)
        resized = step.room.retrying(lambda: _resize(storage, size))
        ledger.resize(buffer, size)
        step.room.note("resize_", buffer.counted, 0)
    return resized


@contextlib.contextmanager
def _replacing(owner: type, name: str, replacement: object) -> Iterator[None]:
    own = vars(owner).get(name)
    setattr(owner, name, replacement)
    try:
        yield
    finally:
        if own is None:
            delattr(owner, name)
        else:
            setattr(owner, name, own)


_REPLACEMENTS = [
    (torch.autograd.Function, "apply", classmethod(torch.compiler.disable(_apply_in_step))),
    (compiler.CompiledFxGraph, "__call__", _run_graph_in_step),
    (torch.UntypedStorage, "resize_", torch.compiler.disable(_resize_in_step)),
]


@contextlib.contextmanager
def intercepting() -> Iterator[None]:
    """PyTorch has no hooks for these, so their methods are replaced while a step runs."""
    with contextlib.ExitStack() as stack:
        for replacement in _REPLACEMENTS:
            stack.enter_context(_replacing(*replacement))
        yield
