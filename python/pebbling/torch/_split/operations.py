"""Operations and their values, as far as splitting needs to know them."""

import itertools
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import torch

from .._operators import Operator
from .._tensors import example, found

SMALLEST_SPLIT = 2**20
"""No value of fewer bytes is worth splitting."""
MOST_PIECES = 64
_numbers = itertools.count()


@dataclass(frozen=True)
class Value:
    origin: Hashable
    """The operation that makes it, or else whatever the caller knows it by."""
    place: int
    """Among that operation's results."""
    like: torch.Tensor = field(compare=False)
    """A tensor of its shape, type and strides, with no data."""

    @property
    def maker(self) -> "Operation | None":
        return self.origin if isinstance(self.origin, Operation) else None

    @property
    def count(self) -> int:
        """Of its elements."""
        return int(example(self.like.numel()))

    @property
    def size(self) -> int:
        return self.count * self.like.element_size()


class Operation:
    def __init__(self, operator: Operator, args: Any, kwargs: Any, results: list[torch.Tensor]) -> None:
        """The arguments have a `Value` in place of each tensor."""
        self.operator = operator
        self.number = next(_numbers)
        """Its operands' operations have lower ones."""
        self.arguments: dict[str, Any] = operator.by_name(args, kwargs)
        named = [(name, value) for name, argument in self.arguments.items() for value in found(argument, Value)]
        self.operands: list[Value] = [value for _, value in named]
        self.names: list[str] = [name for name, _ in named]
        """The argument that each operand is, or is in."""
        self._results = results

    @property
    def results(self) -> list[Value]:
        # A value refers to its operation. If that kept its values, only the garbage collector could free them.
        return [Value(self, place, like) for place, like in enumerate(self._results)]

    @property
    def values(self) -> list[Value]:
        return self.operands + self.results

    @property
    def is_view(self) -> bool:
        return self.operator.moves_no_data
