"""Measuring memory, by the profiler's record of each allocation."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

from .._bridge import Error
from ._adapter.runtime import is_profiling, start_profiler, stop_profiler


class Usage(NamedTuple):
    """Bytes beyond those that were allocated at the start."""

    peak: int
    left: int


class Recording:
    """What is allocated between its making and `stop`. PyTorch has one profiler, so ask `is_profiling` first."""

    def __init__(self) -> None:
        start_profiler()

    def stop(self, on_host: bool | None = None) -> Usage:
        """By default, of the GPU if that was used at all."""
        changes = stop_profiler()
        if on_host is None:
            on_host = not any(on_gpu for _, on_gpu in changes)
        held = list(itertools.accumulate((change[0 if on_host else 1] for change in changes), initial=0))
        return Usage(max(held), held[-1])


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
