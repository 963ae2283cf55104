"""A tensor that is too large to make, and stands for the operations that would make it."""

import copy
import functools
from collections.abc import Callable
from typing import Any

import torch

from .._adapter import runtime
from .._operators import operator_of
from .._split.operations import Value
from .._tensors import replaced
from .values import Layout


class Hollow:
    """The storage of a deferred result, which its views share. It is *filled* if something needs all of it."""

    def __init__(self, value: Value, device: torch.device, fill: Callable[["Hollow"], None]) -> None:
        self.value = value
        self.device = device
        self.whole: torch.Tensor | None = None
        self._fill = fill

    def storage(self) -> torch.UntypedStorage:
        if self.whole is None:
            self._fill(self)
        assert self.whole is not None
        return self.whole.untyped_storage()


class Deferred(torch.Tensor):
    """Operations that can be split take it as it is. For all else it is made whole, and then acts as any tensor."""

    hollow: Hollow
    value: Value
    __torch_function__ = runtime.no_torch_function

    def __new__(cls, hollow: Hollow, value: Value) -> "Deferred":
        tensor: Deferred = runtime.tensor_without_data(cls, value.like, hollow.device)
        tensor.hollow, tensor.value = hollow, value
        return tensor

    def plain(self) -> torch.Tensor:
        storage = self.hollow.storage()
        with runtime.bare():
            return Layout(self).on(storage)

    @classmethod
    def __torch_dispatch__(cls, function: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:  # type: ignore[override]
        return run_whole(function, function, args, kwargs or {})


def run_whole(function: Any, run: Callable[..., Any], args: Any, kwargs: Any) -> Any:
    """Calls `run` with plain tensors."""
    plain_args, plain_kwargs = replaced((args, kwargs), Deferred, Deferred.plain)
    result = run(*plain_args, **plain_kwargs)
    if operator_of(function).changes_layout and isinstance(args[0], Deferred):
        # As for `t_`, it is the deferred tensor whose layout must change.
        runtime.take_layout(args[0], plain_args[0])
        if plain_args[0].untyped_storage() is not args[0].hollow.storage():
            args[0].hollow = copy.copy(args[0].hollow)
            args[0].hollow.whole = plain_args[0]
    return result


def _on_plain(name: str) -> Callable[..., Any]:
    @functools.wraps(getattr(torch.Tensor, name))
    def method(self: Deferred, *args: Any, **kwargs: Any) -> Any:
        return getattr(self.plain().requires_grad_(self.requires_grad), name)(*args, **kwargs)

    return method


# These reach the memory without the dispatcher, as Triton and numpy do.
for _name in "data_ptr untyped_storage numpy tolist __array__ __dlpack__ __repr__ __format__ __reduce_ex__".split():
    setattr(Deferred, _name, _on_plain(_name))
