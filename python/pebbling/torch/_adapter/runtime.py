"""PyTorch's dispatcher, storages, autograd engine and profiler."""

import contextlib
from collections.abc import Iterator
from typing import Any

import torch
from torch._C._profiler import ProfilerConfig, ProfilerState, _ExperimentalConfig
from torch._higher_order_ops.effects import _get_effect
from torch.utils._python_dispatch import TorchDispatchMode as TorchDispatchMode
from torch.utils._python_dispatch import _get_current_dispatch_mode_stack

_C: Any = torch._C

unseen = _C._DisableTorchDispatch
"""A context in which no mode sees the operations."""
storage_users = _C._storage_Use_Count
"""By a storage's key. Its Python object is one of them."""
is_copy_on_write = _C._is_cow_tensor
lazy_clone = torch._lazy_clone
backward_pass = _C._current_graph_task_id
"""The number of the one that is running, or -1."""
no_torch_function = _C._disabled_torch_function_impl
running_node = _C._current_autograd_node
keeps_graph = _C._autograd._get_current_graph_task_keep_graph
is_profiling = _C._autograd._profiler_enabled


def schema(function: Any) -> Any:
    """A plain function has none, nor has an operator that takes functions."""
    return function._schema if isinstance(function, torch._ops.OpOverload) else None


def has_effects(function: Any) -> bool:
    """Whether its author has said so."""
    return _get_effect(function) is not None or function in torch.fx.node._side_effectful_functions


def is_composite(function: Any) -> bool:
    return bool(_C._dispatch_has_kernel_for_dispatch_key(function.name(), "CompositeImplicitAutograd"))


def storage_key(storage: torch.UntypedStorage) -> int:
    key: int = storage._cdata
    return key


def version(tensor: torch.Tensor) -> int:
    return tensor._version


def base(tensor: torch.Tensor) -> torch.Tensor:
    return tensor if tensor._base is None else tensor._base


def sparse_parts(tensor: torch.Tensor) -> list[torch.Tensor]:
    return [tensor._indices(), tensor._values()]


def tensor_without_data(kind: Any, like: torch.Tensor, device: torch.device) -> Any:
    """Of a subclass. A C++ extension that asks for its pointer gets an error."""
    layout = {"strides": like.stride(), "storage_offset": like.storage_offset(), "dtype": like.dtype}
    tensor = kind._make_wrapper_subclass(kind, like.shape, device=device, **layout)
    _C._set_storage_data_ptr_access_error_msg(
        storage_key(torch.Tensor.untyped_storage(tensor)),
        "`within` has not made this tensor, which is too large; register the kernel as a custom operator",
    )
    return tensor


def take_layout(tensor: torch.Tensor, like: torch.Tensor) -> None:
    """For one without data."""
    # In PyTorch 2.11 the last guard leaves a part of its key behind.
    with _C._PreserveDispatchKeyGuard(), unseen(), _C._IncludeDispatchKeyGuard(_C.DispatchKey.Meta):
        tensor.as_strided_(like.shape, like.stride(), like.storage_offset())


def is_accumulating() -> bool:
    """Whether autograd is about to store a gradient in a leaf."""
    return isinstance(running_node(), _C._functions.AccumulateGrad)


def has_hooks(weight: torch.Tensor) -> bool:
    """Whether any would see its new gradient."""
    return bool(weight._backward_hooks or weight._post_accumulate_grad_hooks)


def will_accumulate(accumulator: object) -> bool:
    """Whether the running backward pass will add to that leaf's `grad`, which `torch.autograd.grad` does not."""
    try:
        return bool(_C._will_engine_execute_node(accumulator))
    except RuntimeError:
        return False


def is_active(mode: object) -> bool:
    """Whether it sees this thread's operations just now."""
    is_off = _C._dispatch_tls_is_dispatch_key_excluded(_C.DispatchKey.Python)
    return not is_off and mode in _get_current_dispatch_mode_stack()


def is_faking() -> bool:
    return _C._get_dispatch_mode(_C._TorchDispatchModeKey.FAKE) is not None


def is_in_function() -> bool:
    """Whether this is the `forward` of an `autograd.Function`, which unlike `no_grad` turns forward mode off too."""
    return not _C._is_fwd_grad_enabled() and not torch.is_inference_mode_enabled()


def pack_hook() -> object:
    hooks = _C._autograd._top_saved_tensors_default_hooks(True)
    return hooks and hooks[0]


@contextlib.contextmanager
def seen_only_by(mode: Any) -> Iterator[None]:
    """Operations go to the mode, and are not changed by autograd or autocast on their way."""
    entering = contextlib.nullcontext() if mode is None or is_active(mode) else mode
    with _C.DisableTorchFunction(), _C._DisableAutocast(), torch.no_grad(), entering:
        yield


@contextlib.contextmanager
def bare() -> Iterator[None]:
    """Operations go straight to their kernels, as they do when a mode passes them on."""
    with unseen(), _C.DisableTorchFunction(), _C._DisableAutocast(), _C._DisableFuncTorch():
        yield


def autocasting(device: str, dtype: torch.dtype | None) -> torch.autocast:
    """Turns autocast on again inside `bare`, unless the type is None."""
    return torch.autocast(device, dtype, enabled=dtype is not None, cache_enabled=False)


def cuda_allocated(device: torch.device) -> int:
    """`torch.cuda.memory_allocated` flattens all statistics first, which is too slow for each operation."""
    return int(_C._cuda_memoryStats(device.index)["allocated_bytes"]["all"]["current"])


def start_profiler() -> None:
    """The legacy profiler starts and stops in microseconds, where the other takes milliseconds."""
    config = ProfilerConfig(ProfilerState.CPU, False, True, False, False, False, _ExperimentalConfig())
    _C._autograd._enable_profiler_legacy(config)


def stop_profiler() -> list[tuple[int, int]]:
    """Each change in the bytes that are allocated, on the host and on a GPU, in order."""
    threads = _C._autograd._disable_profiler_legacy()
    events = [event for thread in threads for event in thread if event.kind() == "memory_alloc"]
    if len(threads) > 1 and events:
        events.sort(key=events[0].cpu_elapsed_us)
    return [(event.cpu_memory_usage(), event.cuda_memory_usage()) for event in events]
