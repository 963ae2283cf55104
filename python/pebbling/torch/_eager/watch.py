"""Noticing writes that the dispatcher does not see, such as those of Triton, numpy or a C++ extension.

A storage that was allocated in the step is *watched*: it is marked as copy-on-write. Whoever takes a pointer through
which it could be written to clears the mark, and we then take its value as changed. A storage from before the step may
have such pointers already, so it gets a checksum instead.
"""

import math

import torch

from .._adapter.runtime import is_copy_on_write, lazy_clone
from .._tensors import bytes_of
from .ledger import Buffer, ledger
from .values import overwritten

_WORD = 8


def watch(buffer: Buffer, tensor: torch.Tensor | None = None) -> None:
    """The tensor is any on that buffer, and saves making one."""
    value, storage = buffer.value, buffer()
    if value is None or storage is None or buffer.is_old or buffer.is_exposed or not buffer.size:
        return
    if value.call is None and (not value.readers or value.checksum is not None):
        return
    try:
        clone = lazy_clone(bytes_of(storage) if tensor is None else tensor)
    except RuntimeError:
        # Its allocator has no copy-on-write, as for pinned memory.
        buffer.is_exposed = True
        value.lose_recipe()
        return
    buffer.is_watched = True
    # While a clone lives, a writer gets a copy, and a value that could not be made again survives in the clone.
    if value.call is None:
        buffer.clone = clone
        ledger.cloned.add(buffer)


def unwatch(buffer: Buffer) -> None:
    """PyTorch's own kernels take such pointers for reading too, some where clearing the mark is forbidden."""
    storage = buffer()
    buffer.is_watched = False
    buffer.clone = None
    ledger.cloned.discard(buffer)
    if storage is not None:
        storage.data_ptr()


def notice_hidden_write(buffer: Buffer, tensor: torch.Tensor | None = None) -> None:
    storage = buffer()
    if not buffer.is_watched or storage is None or is_copy_on_write(bytes_of(storage) if tensor is None else tensor):
        return
    old, clone = buffer.value, buffer.clone
    unwatch(buffer)
    overwritten(buffer)
    buffer.is_exposed = True
    if old is not None and old.readers and clone is not None:
        survivor = ledger.add(clone.untyped_storage())
        assert survivor is not None
        old.move_to(survivor)


def checksum(storage: torch.UntypedStorage) -> torch.Tensor:
    """The sums of its words by row and by column. Rows of odd length keep a change of all signs from cancelling."""
    data = bytes_of(storage)
    count = len(data) // _WORD
    words = data[: count * _WORD].view(torch.int64)
    width = math.isqrt(count) | 1
    rows = words[: count - count % width].view(-1, width)
    sums = torch.cat([rows.sum(0), rows.sum(1), words[rows.numel() :], data[count * _WORD :].long()])
    ledger.add(sums.untyped_storage())
    return sums


def checksum_bytes(size: int) -> int:
    """At least what making a checksum of so many bytes allocates."""
    return 6 * _WORD * (math.isqrt(size // _WORD) + _WORD)
