"""Finding what to split.

A *stretch* is a set of operations that are split along one axis. A value that only its own operations read is *spared*:
it never exists whole. All other results are put together from their pieces.
"""

import collections
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any

from .._tensors import example
from .cuts import Cut, Cuts, along, cuts_of, is_same
from .operations import MOST_PIECES, SMALLEST_SPLIT, Operation, Value
from .sums import precise

LARGE_SHARE = 1 / 3
"""A stretch grows through values with more than this share of the elements of the one that it began with."""
# It also grows through values as narrow as a row's maximum, where they lead back to large ones.
_NARROW_SHARE = 1 / 16


class Stretch:
    def __init__(self, cuts: dict[Operation, Cuts]) -> None:
        self.cuts = cuts
        """In an order in which the operations can run."""
        known = [cut for own in cuts.values() for cut in own if cut is not None]
        self.start: Any = max((cut.start for cut in known), key=example)
        self.length: Any = min((cut.start + cut.length for cut in known), key=example) - self.start
        """Of the rounds that all its values have. The pieces meet within those."""

    def cut_of(self, result: Value) -> Cut | None:
        if result.maker not in self.cuts:
            return None
        assert result.maker is not None
        return self.cuts[result.maker][len(result.maker.operands) + result.place]

    def reads_piece(self, operation: Operation, place: int) -> bool:
        """Whether each of its pieces reads just the same piece of that operand's operation."""
        return operation in self.cuts and is_same(self.cuts[operation][place], self.cut_of(operation.operands[place]))

    def without_dear_sums(self) -> "Stretch":
        """Low precision is added up in float32. For few rows, that takes more than the operand does whole."""
        return Stretch({operation: cuts for operation, cuts in self.cuts.items() if not _is_dear_sum(operation, cuts)})

    @property
    def most_pieces(self) -> int:
        return min(int(example(self.length)), MOST_PIECES)


class Network:
    """Operations that have rules. The `wanted` values are needed whole."""

    def __init__(self, operations: Sequence[Operation], wanted: Collection[Value]) -> None:
        self._operations = operations
        self._wanted = wanted
        self._readers: dict[Value, list[tuple[Operation, int]]] = collections.defaultdict(list)
        for operation in operations:
            for place, operand in enumerate(operation.operands):
                self._readers[operand].append((operation, place))

    def spared(self, stretch: Stretch) -> list[Value]:
        whole = self._needed_whole(stretch)
        return [value for value in _pieced_results(stretch) if value not in whole]

    def gain(self, stretch: Stretch) -> float:
        """The bytes that it spares, less those of the results that it copies together."""
        spared = sum(value.size for value in self.spared(stretch))
        copied = sum(value.size for value in _pieced_results(stretch)) - spared
        return spared * (1 - 1 / stretch.most_pieces) - copied

    def _needed_whole(self, stretch: Stretch) -> set[Value]:
        whole = set()
        for operation in reversed(stretch.cuts):
            for result in operation.results:
                is_read_whole = not all(stretch.reads_piece(*reader) for reader in self._readers[result])
                if result in self._wanted or is_read_whole:
                    whole.add(result)
                # A whole view is taken of its whole base.
                if result in whole and operation.is_view:
                    whole.update(operation.operands)
        return whole

    def candidates(self) -> Iterator[Stretch]:
        """One for each dimension of each large result that no earlier one has cut."""
        results = [result for operation in self._operations for result in operation.results]
        tried: set[tuple[Value, int]] = set()
        for seed in sorted(results, key=lambda result: -result.count):
            for dimension, size in enumerate(seed.like.shape if seed.size >= SMALLEST_SPLIT else ()):
                if (seed, dimension) in tried or example(size) < 2:
                    continue
                stretch = self.grown(seed, along(seed, dimension), LARGE_SHARE * seed.count)
                if stretch is not None:
                    tried.update(_dimensions_cut(stretch))
                    yield stretch

    def grown(self, seed: Value, cut: Cut, large: float) -> Stretch | None:
        """Through all values with more than `large` elements."""
        cuts: dict[Operation, Cuts] = {}
        pending = [(seed, cut)]
        while pending:
            value, cut = pending.pop()
            for operation, place in self._neighbours(value):
                if operation in cuts or (own := cuts_of(operation, place, cut)) is None:
                    continue
                # What is far larger has a stretch of its own, so that it can be split where this need not be.
                if LARGE_SHARE * max(value.count for value in _pieced(operation, own)) > seed.count:
                    continue
                cuts[operation] = own
                for other, its_cut in zip(operation.values, own, strict=True):
                    is_narrow = other.maker is operation and other.count <= _NARROW_SHARE * seed.count
                    if its_cut is not None and other.maker is not None and (other.count > large or is_narrow):
                        pending.append((other, its_cut))
        if seed.maker not in cuts:
            return None
        stretch = Stretch(self._pruned(cuts, lambda value: value.maker is not None and value.count > large))
        return stretch if example(stretch.length) > 1 else None

    def _neighbours(self, value: Value) -> list[tuple[Operation, int]]:
        assert value.maker is not None
        return [(value.maker, len(value.maker.operands) + value.place), *self._readers[value]]

    def _pruned(self, cuts: dict[Operation, Cuts], is_large: Callable[[Value], bool]) -> dict[Operation, Cuts]:
        """In order, and without the operations on narrow values that lead to no large one."""
        kept: dict[Operation, Cuts] = {}
        for operation in sorted(cuts, key=lambda operation: operation.number, reverse=True):
            pieced = _pieced(operation, cuts[operation])
            readers = (reader for value in pieced if value.maker is operation for reader, _ in self._readers[value])
            if any(map(is_large, pieced)) or any(reader in kept for reader in readers):
                kept[operation] = cuts[operation]
        return dict(reversed(kept.items()))

    def stretches(self) -> list[Stretch]:
        """Those that gain most, and share no operation."""
        candidates = [stretch.without_dear_sums() for stretch in self.candidates()]
        gains = {stretch: self.gain(stretch) for stretch in candidates}
        chosen = []
        taken: set[Operation] = set()
        for stretch in sorted(gains, key=lambda stretch: -gains[stretch]):
            if gains[stretch] > 0 and taken.isdisjoint(stretch.cuts):
                chosen.append(stretch)
                taken.update(stretch.cuts)
        return chosen


def _pieced(operation: Operation, cuts: Cuts) -> list[Value]:
    return [value for value, cut in zip(operation.values, cuts, strict=True) if cut is not None]


def _is_dear_sum(operation: Operation, cuts: Cuts) -> bool:
    result = operation.results[0]
    dtype = precise(result.like.dtype)
    is_widened_sum = operation.operator.name == "mm" and cuts[-1] is None and dtype != result.like.dtype
    return is_widened_sum and result.count * dtype.itemsize > max(operand.size for operand in operation.operands)


def _pieced_results(stretch: Stretch) -> list[Value]:
    """Those that take memory, and are no sums."""
    results = (result for operation in stretch.cuts if not operation.is_view for result in operation.results)
    return [result for result in results if stretch.cut_of(result) is not None]


def _dimensions_cut(stretch: Stretch) -> Iterator[tuple[Value, int]]:
    """Those that are the axis, with no other merged into them."""
    for operation, cuts in stretch.cuts.items():
        for value, cut in zip(operation.values, cuts, strict=True):
            if cut is not None and example(cut.length) == example(value.like.shape[cut.dimension]):
                yield value, cut.dimension
