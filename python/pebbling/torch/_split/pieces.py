"""Running a stretch piece by piece, and putting its results together.

This calls only operators that Inductor compiles as they are, so that a graph can record it on fake tensors.
"""

from collections.abc import Callable
from typing import Any

import torch

from .._tensors import examples, replaced, tensors
from .cuts import Cut, slices_along
from .operations import Operation, Value
from .rules import MEAN, RESHAPES, SUM
from .stretches import Stretch
from .sums import add_product, cast, precise

_aten: Any = torch.ops.aten


def _contiguous(tensor: torch.Tensor) -> Any:
    return tensor if tensor.is_contiguous() else _aten.clone.default(tensor, memory_format=torch.contiguous_format)


def _reshaped(tensor: torch.Tensor, shape: list[Any]) -> Any:
    """A piece of an operand may lie scattered where the whole did not."""
    try:
        return _aten.view.default(tensor, shape)
    except (RuntimeError, ValueError):
        return _aten.view.default(_contiguous(tensor), shape)


def _unmerged(tensor: torch.Tensor, cut: Cut) -> Any:
    """With the axis at the start of the dimension after the cut's."""
    shape = list(tensor.shape)
    shape[cut.dimension : cut.dimension + 1] = cut.outer, shape[cut.dimension] // cut.outer
    return _aten.view.default(tensor, shape)


class Piece:
    """One of a stretch's `count` pieces."""

    def __init__(self, stretch: Stretch, number: int, count: int) -> None:
        self._stretch = stretch
        self._number = number
        self._count = count
        self.values: dict[Value, torch.Tensor] = {}
        """Its part of each result so far."""

    def _rounds(self, cut: Cut) -> tuple[Any, Any]:
        """From the start of a value with that cut. The outermost pieces take what only some values have."""
        stretch, number = self._stretch, self._number
        offset = stretch.start - cut.start
        first = offset + stretch.length * number // self._count if number else 0
        end = offset + stretch.length * (number + 1) // self._count if number + 1 < self._count else cut.length
        return first, end

    def _shape(self, value: Value, cut: Cut) -> list[Any]:
        first, end = self._rounds(cut)
        shape = list(value.like.shape)
        shape[cut.dimension] = cut.outer * (end - first) * cut.inner(value)
        return shape

    def _window(self, whole: torch.Tensor, value: Value, cut: Cut) -> Any:
        first, end = self._rounds(cut)
        inner = cut.inner(value)
        return _aten.slice.Tensor(_unmerged(whole, cut), cut.dimension + 1, first * inner, end * inner)

    def copy_into(self, whole: torch.Tensor, value: Value, cut: Cut) -> None:
        _aten.copy_.default(self._window(whole, value, cut), _unmerged(self.values[value], cut))

    def operands(self, operation: Operation, whole: Callable[[Value], torch.Tensor]) -> list[torch.Tensor]:
        operands = []
        for place, (value, cut) in enumerate(zip(operation.operands, self._stretch.cuts[operation], strict=False)):
            if self._stretch.reads_piece(operation, place):
                operands.append(self.values[value])
            elif cut is None:
                operands.append(whole(value))
            else:
                operands.append(_reshaped(self._window(whole(value), value, cut), self._shape(value, cut)))
        if operation.is_view or operation.operator.is_pointwise or "mm" in operation.operator.name:
            return operands
        # A kernel may take an operand's layout for granted, as that of a norm's gradient does for the statistics.
        return [
            _contiguous(own) if it.like.is_contiguous() else own
            for it, own in zip(operation.operands, operands, strict=True)
        ]

    def run(self, operation: Operation, whole: Callable[[Value], torch.Tensor], sums: "Sums") -> None:
        """`whole` gives the operands that are not read piece by piece."""
        operands = self.operands(operation, whole)
        cut = self._stretch.cut_of(operation.results[0])
        if cut is None and operation.operator.name == "mm":
            sums.add_product(operation.results[0], *operands)
            return
        given = iter(operands)
        arguments = replaced(operation.arguments, Value, lambda _: next(given))
        results = self._summed(operation, arguments) if cut is None else self._part(operation, arguments, cut)
        for value, result in zip(operation.results, tensors(results), strict=True):
            if self._stretch.cut_of(value) is None:
                sums.add(value, result)
            else:
                self.values[value] = result

    def _part(self, operation: Operation, arguments: dict[str, Any], cut: Cut) -> Any:
        """The piece of an operation whose first result has that cut."""
        operator = operation.operator
        shape = self._shape(operation.results[0], cut)
        if operator.name in RESHAPES:
            return _reshaped(arguments["self"], shape)
        for name in ("size", "input_sizes"):
            if name in arguments:
                arguments[name] = shape
        if "N" in arguments:
            arguments["N"] = shape[0]
        if slices_along(operation, cut):
            arguments["start"], arguments["end"] = self._slice(operation)
        if _is_mean_loss(operation) and "total_weight" not in arguments:
            arguments["reduction"] = SUM
            arguments["grad_output"] = _aten.div.Tensor(arguments["grad_output"], operation.results[0].like.numel())
        return operator.call(arguments)

    def _slice(self, operation: Operation) -> tuple[Any, Any]:
        """Where the piece of the slice lies in the piece of the whole."""
        cuts = [cut for cut in self._stretch.cuts[operation] if cut is not None]
        whole, part = cuts if operation.operator.name == "slice" else reversed(cuts)
        offset = part.start - whole.start - self._rounds(whole)[0]
        first, end = self._rounds(part)
        return offset + first, offset + end

    def _summed(self, operation: Operation, arguments: dict[str, Any]) -> Any:
        """The piece of an operation whose results are sums. A mean is divided at the end."""
        operator = operation.operator
        dtype = precise(operation.results[0].like.dtype)
        if operator.name in ("sum", "mean"):
            dimensions = arguments.get("dim", arguments.get("dims")) or []
            (operand,) = tensors(arguments)
            return _aten.sum.dim_IntList(operand, dimensions, arguments.get("keepdim", False), dtype=dtype)
        if "N" in arguments:
            arguments["N"] = arguments["input"].shape[0]
        if "reduction" in arguments:
            arguments = replaced(arguments, torch.Tensor, lambda it: cast(it, dtype) if it.is_floating_point() else it)
            arguments["reduction"] = SUM
        return operator.call(arguments)


def _is_mean_loss(operation: Operation) -> bool:
    return bool(operation.arguments.get("reduction") == MEAN)


class Sums:
    """The results that are sums over the pieces. Low precision is added up in float32."""

    def __init__(self) -> None:
        self._totals: dict[Value, torch.Tensor] = {}

    def add(self, value: Value, term: torch.Tensor) -> None:
        term = cast(term, precise(term.dtype))
        self._totals[value] = _aten.add.Tensor(self._totals[value], term) if value in self._totals else term

    def add_product(self, value: Value, left: torch.Tensor, right: torch.Tensor) -> None:
        """A weight's gradient is large, so it is added up in place."""
        if value not in self._totals:
            self._totals[value] = _aten.full.default(value.like.shape, 0, dtype=precise(left.dtype), device=left.device)
        self._totals[value] = add_product(self._totals[value], left, right)

    def finish(self, operation: Operation) -> dict[Value, torch.Tensor]:
        totals = {value: self._totals.pop(value) for value in operation.results if value in self._totals}
        first = operation.results[0]
        if first in totals and (operation.operator.name == "mean" or _is_mean_loss(operation)):
            # A loss over classes leaves out the labels that are ignored, and gives the weight of the others.
            weights = [total for value, total in totals.items() if value != first]
            terms = weights[0] if weights else operation.operands[0].like.numel() // first.like.numel()
            totals[first] = _aten.div.Tensor(totals[first], terms)
        return {value: laid_out(cast(total, value.like.dtype), value.like) for value, total in totals.items()}


def _order(tensor: torch.Tensor) -> list[int]:
    """Its dimensions, from the outermost in memory."""
    strides = examples(tensor.stride())
    return sorted(range(len(strides)), key=lambda dimension: -strides[dimension])


def _permuted(tensor: torch.Tensor, order: list[int]) -> torch.Tensor:
    return tensor if order == sorted(order) else _aten.permute.default(tensor, order)


def _inverse(order: list[int]) -> list[int]:
    return [order.index(dimension) for dimension in range(len(order))]


def laid_out(tensor: torch.Tensor, like: torch.Tensor) -> torch.Tensor:
    """With the other's strides, on which later views rely."""
    strides = zip(examples(tensor.shape), examples(tensor.stride()), examples(like.stride()), strict=True)
    if all(size < 2 or own == wanted for size, own, wanted in strides):
        return tensor
    order = _order(like)
    return _permuted(_contiguous(_permuted(tensor, order)), _inverse(order))


def joined(parts: list[torch.Tensor], value: Value, cut: Cut) -> torch.Tensor:
    order = _order(value.like)
    cut = cut._replace(dimension=order.index(cut.dimension))
    whole = _aten.cat.default([_unmerged(_permuted(part, order), cut) for part in parts], cut.dimension + 1)
    whole = _reshaped(whole, [value.like.shape[dimension] for dimension in order])
    return laid_out(_permuted(whole, _inverse(order)), value.like)
