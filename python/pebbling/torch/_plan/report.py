"""A plan as the user sees it."""

import collections
import html
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ..._bridge import Error, embedded
from ..._games import Solution
from ..._native import bytes_text


class BudgetError(Error):
    """The budget cannot be kept. While `torch.compile` plans, it gives this as the `inner_exception` of its own."""

    def __init__(self, message: str, least_peak: int = 0, operation: str = "") -> None:
        super().__init__(message)
        self.least_peak = least_peak
        """The lowest peak that was found, in bytes. A budget of that much works."""
        self.operation = operation
        """What runs at that peak."""


def _summary(operations: Collection[str]) -> str:
    kinds = collections.Counter(re.sub(r"(_\d+)?(_piece\d+|_whole)?(_\d+)?$", "", it.split()[0]) for it in operations)
    commonest = ", ".join(f"{count} {kind}" for kind, count in kinds.most_common(5))
    return f"{len(operations)} operations: {commonest}{', ...' if len(kinds) > 5 else ''}"


@dataclass(frozen=True, repr=False)
class Plan:
    """How one kind of step is run. Sizes are in bytes, and a cost is in times that of computing each value once."""

    budget: int
    peak: int
    """It is predicted, and has scratch space in it."""
    peak_without_recomputing: int
    lower_bound: int
    """No plan has a lower peak with these kernels, and with the operations split as they are here."""
    cost: float
    cost_lower_bound: float
    recomputed: Mapping[str, int]
    """How many more times each operation runs, if it runs more than once."""
    loaded: Mapping[str, int]
    """How often each value that is moved out comes back."""
    split: Mapping[str, int]
    """The number of pieces of each operation that is split."""
    binding_operation: str
    """What runs at the peak."""
    estimated: int
    """The operations whose time and scratch space could not be measured."""
    seconds: float
    """What the planning took."""
    was_cached: bool
    solution: Solution = field(compare=False)
    """The refereed strategy. Its costs are in microseconds."""

    def __repr__(self) -> str:
        least = bytes_text(self.lower_bound)
        lines = {
            "budget": f"{bytes_text(self.budget)}; without recomputing, {bytes_text(self.peak_without_recomputing)}",
            "peak": f"{bytes_text(self.peak)}, at {self.binding_operation}; none is below {least}",
            "cost": f"{self.cost:.3f} times that of computing each value once; at least {self.cost_lower_bound:.3f}",
            "again": _summary(self.recomputed) if self.recomputed else "nothing is recomputed",
        }
        if self.loaded:
            lines["moved"] = f"out and back, the results of {_summary(self.loaded)}"
        if self.split:
            lines["split"] = f"into up to {max(self.split.values())} pieces, {_summary(self.split)}"
        lines["planned"] = "from the cache" if self.was_cached else f"in {self.seconds:.1f} s"
        if self.estimated:
            lines["estimated"] = f"the time and scratch space of {self.estimated} operations, which were not measured"
        return "\n".join(f"{title:<10}{text}" for title, text in lines.items())

    def to_html(self) -> str:
        """A page with memory over time, each value's lifetimes, what is held at the peak, and what is recomputed."""
        return self.solution.to_html()

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>{embedded(self.to_html())}"
