"""Measuring memory, by the profiler's record of each allocation."""

import itertools
from collections.abc import Callable, Iterable
from typing import NamedTuple

import torch

from .._bridge import Error
from ._adapter.runtime import is_profiling, start_profiler, stop_profiler
from ._devices import HOST, most_taken


class Usage(NamedTuple):
    """Bytes beyond those that were allocated at the start."""

    peak: int
    left: int
    most: int
    """The highest peak that the same requests could have another time."""


def _peak(changes: Iterable[int]) -> int:
    return max(itertools.accumulate(changes, initial=0))


class Recording:
    """What is allocated between its making and `stop`. PyTorch has one profiler, so ask `is_profiling` first."""

    def __init__(self) -> None:
        start_profiler()

    def stop(self, device: torch.device | None = None) -> Usage:
        """By default, of the GPU if that was used at all."""
        events = stop_profiler()
        if device is None:
            device = torch.device("cuda") if any(on_gpu for _, on_gpu in events) else HOST
        changes = [on_host if device == HOST else on_gpu for on_host, on_gpu in events]
        largest = (most_taken(it, device) if it > 0 else -most_taken(-it, device) for it in changes)
        return Usage(_peak(changes), sum(changes), _peak(largest))


def measure_peak(function: Callable[[], object]) -> int:
    """Calls the function, and gives the most bytes that it had allocated at once: on the GPU if it uses one.

    To compare that with a budget, let it run the forward and the backward pass, after a first step.
    """
    if is_profiling():
        raise Error("measure_peak needs PyTorch's profiler, which is running already")
    recording = Recording()
    try:
        function()
    finally:
        usage = recording.stop()
    return usage.peak
