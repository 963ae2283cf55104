"""A strategy as the steps that allocate."""

import collections
from dataclasses import dataclass

from torch.fx import Node

from .._games import Solution
from ._memory import Memory


@dataclass(frozen=True)
class Step:
    name: str
    owner: str
    """The name of the operation that the memory is for."""
    operation: Node | None
    """What runs, unless the step only counts memory."""
    size: int
    held: int
    """The bytes that are held once it is done, before anything is freed."""


def schedule(solution: Solution, memory: Memory) -> list[Step]:
    sizes = {name: int(size) for name, size in (memory.graph.sizes or {}).items()}
    steps = []
    held = 0
    for move in solution.moves:
        name = str(move.node)
        if move.op == "remove":
            held -= sizes[name]
            continue
        held += sizes[name] - sum(sizes[child] for child in move.lift)
        steps.append(Step(name, memory.owners.get(name, name), memory.operations.get(name), sizes[name], held))
    return steps


def recomputed(steps: list[Step]) -> dict[str, int]:
    """How many more times each operation runs, if it runs more than once."""
    runs = collections.Counter(step.name for step in steps if step.operation is not None)
    return {name: count - 1 for name, count in runs.items() if count > 1}
