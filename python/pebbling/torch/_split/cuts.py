"""Following one axis from a value of an operation to all its other values."""

import math
from typing import Any, NamedTuple

from .._tensors import example
from .operations import Operation, Value
from .rules import RESHAPES, axes


class Cut(NamedTuple):
    """Where an axis lies in a value. Its numbers may be symbolic.

    A view may have merged the axis with others. So its dimension is read as `outer` × `length` × whatever is left.
    """

    dimension: int
    outer: Any
    length: Any
    start: Any = 0
    """The value may be a slice, which begins at this round of the axis."""

    def inner(self, value: Value) -> Any:
        return value.like.shape[self.dimension] // (self.outer * self.length)


Cuts = list[Cut | None]
"""One for each operand of an operation, and then for each result."""


def along(value: Value, dimension: int) -> Cut:
    return Cut(dimension, 1, value.like.shape[dimension])


def is_same(first: Cut | None, second: Cut | None) -> bool:
    if first is None or second is None:
        return False
    return all(bool(own == other) for own, other in zip(first, second, strict=True))


def cuts_of(operation: Operation, place: int, cut: Cut) -> Cuts | None:
    """From the cut of the value at that place, if the operation can be split so."""
    if operation.operator.name in RESHAPES:
        return _through_reshape(operation, place, cut)
    if slices_along(operation, cut):
        return _through_slice(operation, place, cut)
    for axis in axes(operation):
        if axis[place] == cut.dimension:
            return [None if dimension is None else cut._replace(dimension=dimension) for dimension in axis]
    return None


def _through_reshape(operation: Operation, place: int, cut: Cut) -> Cuts | None:
    """The axis must lie within one dimension of the other shape."""
    known, other = operation.values[place].like, operation.values[1 - place].like
    if known.dtype != other.dtype:
        return None
    before_axis = math.prod(known.shape[: cut.dimension]) * cut.outer
    before = 1
    for dimension, size in enumerate(other.shape):
        if example(before * size) > example(before_axis):
            if before_axis % before != 0 or before * size % (before_axis * cut.length) != 0:
                return None
            own = cut._replace(dimension=dimension, outer=before_axis // before)
            return [own, cut] if place else [cut, own]
        before = before * size
    return None


def slices_along(operation: Operation, cut: Cut) -> bool:
    is_slice = operation.operator.name in ("slice", "slice_backward")
    return is_slice and operation.arguments["dim"] % operation.values[0].like.dim() == cut.dimension


def _through_slice(operation: Operation, place: int, cut: Cut) -> Cuts | None:
    """As when the last position's logits are dropped. The two values then cover different rounds of the axis."""
    of_whole = 0 if operation.operator.name == "slice" else 1
    whole = operation.values[of_whole].like.shape[cut.dimension]
    part = operation.values[1 - of_whole].like.shape[cut.dimension]
    if operation.arguments["step"] != 1 or cut.length != (whole if place == of_whole else part):
        return None
    # Much less than the whole would leave few rounds that all values have.
    if 2 * example(part) <= example(whole):
        return None
    offset = operation.arguments["start"] or 0
    if offset < 0:
        offset = whole + offset if whole + offset > 0 else 0
    start = cut.start if place == of_whole else cut.start - offset
    cuts: Cuts = [cut._replace(length=whole, start=start), cut._replace(length=part, start=start + offset)]
    return cuts[::-1] if of_whole else cuts
