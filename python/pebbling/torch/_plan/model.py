"""A step as a graph to pebble, in which a pebble is memory that is allocated.

An operation is one node, with the size of all its results. These other nodes only count memory:

- An operation's *scratch space* is a leaf, which only that operation needs.
- A *part* takes one of several results out of their operation's node, so that the others can go. It works in place.
"""

from collections.abc import Hashable, Iterable, Mapping
from typing import NamedTuple, TypeVar

from ..._graphs import Graph

Result = TypeVar("Result", bound=Hashable)

# Results under this share of their operation's are parts together, and one that is larger than the rest of it is none.
_SMALL_SHARE = 1 / 16
# Scratch space under this share of the largest result has no node. The most of it is set aside for the whole step.
_NEGLIGIBLE_SHARE = 1 / 64
SCALAR_BYTES = 16
"""What a kernel takes to make a tensor of a number. Setting it aside would put eager mode's own peak out of reach."""


class Rates(NamedTuple):
    """The seconds that a byte takes to and from a slow memory."""

    store: float
    load: float


class Model:
    """Its nodes keep their order, which is that of eager mode. A share is of that order's peak."""

    def __init__(self, largest_result: int) -> None:
        self.children: dict[str, list[str]] = {}
        self.sizes: dict[str, int] = {}
        self.microseconds: dict[str, int] = {}
        """Of each operation."""
        self.once: set[str] = set()
        self.in_place: set[str] = set()
        self.targets: list[str] = []
        self.owners: dict[str, str] = {}
        """The operation that a node's memory is for, where that is not the node itself."""
        self.margin = 0
        """The scratch space that the graph leaves out."""
        self.estimated = 0
        """How many operations were not measured."""
        self.rates: Rates | None = None
        """Set if there is a slow memory."""
        self.movable: set[str] = set()
        """The nodes that may go there."""
        self._negligible = _NEGLIGIBLE_SHARE * largest_result

    def add(self, name: str, size: int, children: Iterable[str], once: bool = False) -> str:
        self.children[name] = list(dict.fromkeys(children))
        self.sizes[name] = size
        if once:
            self.once.add(name)
        return name

    def add_operation(
        self, name: str, size: int, children: Iterable[str], *, scratch: int, microseconds: int, once: bool
    ) -> None:
        children = list(children)
        if scratch > self._negligible:
            children.append(self.add(f"scratch space of {name}", scratch, []))
            self.owners[children[-1]] = name
        elif scratch > SCALAR_BYTES:
            self.margin = max(self.margin, scratch)
        self.add(name, size, children, once)
        self.microseconds[name] = microseconds

    def add_parts(self, name: str, results: Mapping[Result, tuple[int, int]]) -> dict[Result, str]:
        """From each result's number and size, to the node that holds it."""
        whole = self.sizes[name]
        # The smallest go first, since only the last can take the operation's place.
        parts = sorted(results, key=lambda part: results[part][1])
        small = [part for part in parts if results[part][1] <= _SMALL_SHARE * whole]
        holders = {}
        for group in [small, *([part] for part in parts if part not in small)]:
            size = sum(results[part][1] for part in group)
            holder = name
            if group and size < (1 - _SMALL_SHARE) * whole:
                numbers = " and ".join(str(results[part][0]) for part in group)
                holder = self.add(f"result {numbers} of {name}", size, [name])
                self.owners[holder] = name
                self.in_place.add(holder)
            holders.update(dict.fromkeys(group, holder))
        return holders

    def scratch(self, name: str) -> int:
        """That of an operation, if it has a node."""
        return sum(self.sizes[child] for child in self.children[name] if self.owners.get(child) == name)

    def floor(self) -> int:
        """A quick lower bound on the peak. It leaves out scratch space, which may only be an estimate."""
        floor = sum(self.sizes[target] for target in set(self.targets))
        for name in self.microseconds:
            operands = sum(self.sizes[child] for child in self.children[name]) - self.scratch(name)
            size = self.sizes[name]
            floor = max(floor, max(operands, size) if name in self.in_place else operands + size)
        return floor

    def graph(self) -> Graph:
        return Graph(
            _Ordered(self.children),
            targets=self.targets,
            size={node: f"{size} B" for node, size in self.sizes.items()},
            cost={node: self.microseconds.get(node, 0) for node in self.sizes},
            once=self.once,
            in_place=self.in_place,
        )


class _Ordered:
    def __init__(self, children: dict[str, list[str]]) -> None:
        self.nodes = list(children)
        self.edges = [(child, parent) for parent in children for child in children[parent]]

    def is_directed(self) -> bool:
        return True
