"""Measuring memory, by the profiler's record of each allocation."""

import os
from collections.abc import Callable
from typing import Any

import torch

MARK = "pebbling: "
"""A stretch whose name starts with this gets its own peak."""


def profiling() -> Any:
    # Otherwise the profiler writes a line to the terminal whenever it starts or stops.
    os.environ.setdefault("KINETO_LOG_LEVEL", "6")
    return torch.autograd.profiler.profile(profile_memory=True, use_kineto=True)


def peaks(profile: Any) -> dict[str, int]:
    """The most bytes that were allocated at once in each marked stretch, beyond those at its start."""
    events = sorted(profile.kineto_results.events(), key=lambda event: event.start_ns())
    found: dict[str, int] = {}
    mark, end, held = "", 0, 0
    for event in events:
        if event.name().startswith(MARK):
            mark, end, held = event.name(), event.end_ns(), 0
            found[mark] = 0
        elif event.name() == "[memory]" and event.start_ns() <= end:
            held += event.nbytes()
            found[mark] = max(found[mark], held)
    return found


def measure_peak(function: Callable[[], object]) -> int:
    """Calls the function, and gives the most bytes that it had allocated at once.

    To compare that with a budget, let it run the forward and the backward pass, after a first step that compiles them.
    """
    with profiling() as profile, torch.profiler.record_function(MARK):
        function()
    return peaks(profile)[MARK]
