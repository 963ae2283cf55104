"""A strategy as the placements that allocate."""

import collections
from dataclasses import dataclass

from ..._games import Solution
from .model import Model


@dataclass(frozen=True)
class Placement:
    name: str
    owner: str
    """The name of the operation that the memory is for."""
    size: int
    held: int
    """The bytes that are held once it is done, before anything is freed."""
    lifted: list[str]
    """The children whose place it takes."""


def schedule(solution: Solution, model: Model) -> list[Placement]:
    placements = []
    held = 0
    for move in solution.moves:
        name = str(move.node)
        if move.op == "remove":
            held -= model.sizes[name]
        elif move.op == "load":
            held += model.sizes[name]
        if move.op != "place":
            continue
        lifted = list(map(str, move.lift))
        held += model.sizes[name] - sum(model.sizes[child] for child in lifted)
        placements.append(Placement(name, model.owners.get(name, name), model.sizes[name], held, lifted))
    return placements


def recomputed(placements: list[Placement], model: Model) -> dict[str, int]:
    """How many more times each operation runs, if it runs more than once."""
    runs = collections.Counter(placement.name for placement in placements if placement.name in model.microseconds)
    return {name: count - 1 for name, count in runs.items() if count > 1}


def loaded(solution: Solution) -> dict[str, int]:
    """How often each value comes back from the slow memory."""
    return dict(collections.Counter(str(move.node) for move in solution.moves if move.op == "load"))
