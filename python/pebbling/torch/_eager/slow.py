"""The slow memories: a file in a folder, and the host's pinned memory. Each gives a `Copy` of a storage."""

import ctypes
import io
import os
import pathlib
import tempfile
import weakref
from typing import Any, Protocol

import torch

from ..._bridge import Error, InputError
from ..._native import bytes_text
from .._budget import Folder
from .._devices import HOST
from .._tensors import bytes_of

# A GPU's values pass through the host in pieces of this size, on their way to a file.
_PIECE = 2**24


class Copy:
    """What a storage held. It gives its room back when nothing refers to it."""

    def load_into(self, storage: torch.UntypedStorage) -> None:
        """The transfer may still be under way afterwards."""
        raise NotImplementedError

    def wait(self) -> None:
        """Kernels that are called from now on run after the latest transfer."""


class SlowMemory(Protocol):
    def serves(self, device: torch.device) -> bool: ...

    def store(self, storage: torch.UntypedStorage) -> Copy: ...

    def wait(self) -> None:
        """As `Copy.wait`, for all copies."""


def slow_memory(spill: Folder) -> SlowMemory:
    if not isinstance(spill, str | os.PathLike):
        raise InputError(f'spill: expected "host" or a folder, found {spill!r}')
    return Host() if spill == "host" else Disk(pathlib.Path(spill))


def _view(data: torch.Tensor) -> memoryview:
    """Of bytes on the host. It needs no numpy, and leaves the storage resizable."""
    return memoryview((ctypes.c_char * len(data)).from_address(data.data_ptr())).cast("B")


class _File:
    """It has no name, so the system deletes it however the process ends."""

    def __init__(self, folder: pathlib.Path) -> None:
        self._file: io.FileIO = tempfile.TemporaryFile(buffering=0, prefix="pebbling-", dir=folder)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._end = 0
        self._taken = 0
        self._gaps: dict[int, list[int]] = {}
        """By their sizes, since a step's values come in few."""

    def take(self, size: int) -> int:
        self._taken += 1
        if gaps := self._gaps.get(size):
            return gaps.pop()
        self._end += size
        return self._end - size

    def give_back(self, offset: int, size: int) -> None:
        self._taken -= 1
        self._gaps.setdefault(size, []).append(offset)
        if not self._taken:
            self._end = 0
            self._gaps.clear()

    def write(self, offset: int, data: torch.Tensor) -> None:
        self._file.seek(offset)
        for piece in data.split(_PIECE):
            on_host = piece.to(HOST)
            left = _view(on_host)
            while left:
                left = left[self._file.write(left) :]

    def read(self, offset: int, data: torch.Tensor) -> None:
        self._file.seek(offset)
        for piece in data.split(_PIECE):
            on_host = piece if piece.device == HOST else torch.empty_like(piece, device=HOST, pin_memory=True)
            left = _view(on_host)
            while left:
                count = self._file.readinto(left)
                if not count:
                    raise OSError("the file has been cut short")
                left = left[count:]
            if on_host is not piece:
                piece.copy_(on_host, non_blocking=True)


class _OnDisk(Copy):
    def __init__(self, file: _File, size: int) -> None:
        self.file = file
        self.size = size
        self.offset = file.take(size)

    def load_into(self, storage: torch.UntypedStorage) -> None:
        try:
            self.file.read(self.offset, bytes_of(storage))
        except OSError as error:
            raise Error(f"spill: cannot read a value back: {error}") from error

    def __del__(self) -> None:
        self.file.give_back(self.offset, self.size)


class Disk:
    def __init__(self, folder: pathlib.Path) -> None:
        self._folder = folder.expanduser().absolute()
        try:
            self._file: _File | None = _File(self._folder)
        except OSError as error:
            cause = f"cannot write in {self._folder}: {error.strerror}"
            raise InputError(f'spill: expected "host" or a folder, and {cause}') from None

    def serves(self, device: torch.device) -> bool:
        return True

    def store(self, storage: torch.UntypedStorage) -> Copy:
        try:
            self._file = self._file or _File(self._folder)
            copy = _OnDisk(self._file, storage.nbytes())
            self._file.write(copy.offset, bytes_of(storage))
        except OSError as error:
            # The file then goes with the last copy in it, which frees the disk.
            self._file = None
            raise Error(
                f"spill: cannot write {bytes_text(storage.nbytes())} more in {self._folder}: {error.strerror}. "
                "The step is not finished. Free some space, give another folder, or raise the budget"
            ) from None
        return copy

    def wait(self) -> None:
        pass


class _OnHost(Copy):
    """It is copied on a side stream, so that kernels run meanwhile."""

    def __init__(self, storage: torch.UntypedStorage, side: Any) -> None:
        self._device = storage.device
        self._module = torch.get_device_module(self._device)
        self._side = side
        self._done: Any = None
        self._data = torch.empty(storage.nbytes(), dtype=torch.uint8, device=HOST, pin_memory=self._device != HOST)
        self._transfer(self._data, bytes_of(storage))

    def _transfer(self, to: torch.Tensor, source: torch.Tensor) -> None:
        # Earlier kernels may still be writing the source, or using the memory that the target has been given.
        self._side.wait_stream(self._module.current_stream(self._device))
        with self._module.stream(self._side):
            to.copy_(source, non_blocking=True)
        self._done = self._module.Event()
        self._done.record(self._side)

    def load_into(self, storage: torch.UntypedStorage) -> None:
        self._transfer(bytes_of(storage), self._data)

    def wait(self) -> None:
        if self._done is not None:
            self._done.wait(self._module.current_stream(self._device))
            self._done = None

    def __del__(self) -> None:
        # The memory that a load is writing to may be handed out again.
        self.wait()


class Host:
    def __init__(self) -> None:
        self._sides: dict[torch.device, Any] = {}

    def serves(self, device: torch.device) -> bool:
        return device != HOST

    def store(self, storage: torch.UntypedStorage) -> Copy:
        device = storage.device
        if device not in self._sides:
            self._sides[device] = torch.get_device_module(device).Stream(device)
        return _OnHost(storage, self._sides[device])

    def wait(self) -> None:
        for device, side in self._sides.items():
            torch.get_device_module(device).current_stream(device).wait_stream(side)
