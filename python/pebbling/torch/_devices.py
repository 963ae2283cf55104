"""What differs between the host and an accelerator. A budget bounds the memory of one device."""

import platform
from collections.abc import Iterable
from typing import Any

import torch

from .._bridge import InputError
from .._native import __version__, free_memory
from ._adapter.runtime import cuda_allocated, unseen

HOST = torch.device("cpu")
# A GPU's allocator hands out multiples of so many bytes.
_BLOCK = 512
# A request for more than this gets a whole free block, if no more than this would be left of it.
_SLACK = 2**20


def bounded(devices: Iterable[torch.device]) -> torch.device:
    """The device whose memory a budget is for: the accelerator, if the step uses one."""
    accelerators = sorted({device for device in devices if device.type not in ("cpu", "meta")}, key=str)
    if len(accelerators) > 1:
        raise InputError(
            f"a budget is for one device, and this step uses both {accelerators[0]} and {accelerators[1]}; "
            "run one process for each"
        )
    return accelerators[0] if accelerators else HOST


def numbered(device: torch.device) -> torch.device:
    """`cuda` as, say, `cuda:0`."""
    if device.index is None and device.type not in ("cpu", "meta"):
        return torch.device(device.type, torch.accelerator.current_device_index())
    return device


def rounded(size: int, device: torch.device) -> int:
    return size if device == HOST else -(-size // _BLOCK) * _BLOCK


def most_taken(size: int, device: torch.device) -> int:
    """What the allocator may hand out for it, which depends on the blocks that happen to be free."""
    return rounded(size, device) + (_SLACK if device.type == "cuda" and size > _SLACK else 0)


def allocated(device: torch.device) -> int | None:
    """The allocator's own count, where it keeps one."""
    return cuda_allocated(device) if device.type == "cuda" else None


def free(device: torch.device) -> int:
    if device == HOST:
        return free_memory()
    module = torch.get_device_module(device)
    unreserved, total = module.mem_get_info(device)
    usable = unreserved + module.memory_reserved(device)
    if device.type == "cuda":
        usable = min(usable, total * torch.cuda.get_per_process_memory_fraction(device))
    return int(usable - module.memory_allocated(device))


def make_workspaces() -> None:
    """cuBLAS takes tens of MiB for each thread that uses it, and keeps them. That must not fall into a step.

    Once is not enough, since frameworks free them, as Lightning does before it trains.
    """
    if torch.cuda.is_initialized():
        for index in range(torch.cuda.device_count()):
            device = torch.device("cuda", index)
            if cuda_allocated(device):
                _multiply_in_both_passes(device)


def _multiply_in_both_passes(device: torch.device) -> None:
    """Autograd has its own thread. A product with a bias has its own workspace, and may be recomputed there."""
    with unseen(), torch.inference_mode(False), torch.enable_grad():
        weight = torch.ones(8, 8, device=device, requires_grad=True)
        product = torch.addmm(weight[0], weight, weight @ weight)
        product.register_hook(lambda gradient: torch.addmm(weight[0], weight, gradient))
        product.sum().backward()


def wait_for(device: torch.device) -> None:
    if device != HOST:
        torch.accelerator.synchronize(device)


def default_generator(device: torch.device) -> torch.Generator | None:
    if device == HOST:
        return torch.default_generator
    generators = getattr(getattr(torch, device.type, None), "default_generators", ())
    return generators[device.index] if generators else None


def kernel_flags() -> str:
    """The settings by which PyTorch chooses among kernels, which differ in their scratch space."""
    backends: Any = torch.backends
    cudnn, cuda, mkldnn = backends.cudnn, backends.cuda, backends.mkldnn
    flags = (
        (torch.get_num_threads(), torch.are_deterministic_algorithms_enabled()),
        (mkldnn.enabled, mkldnn.deterministic, mkldnn.matmul.fp32_precision, mkldnn.conv.fp32_precision),
        (cudnn.enabled, cudnn.benchmark, cudnn.deterministic, cudnn.conv.fp32_precision, cuda.matmul.fp32_precision),
        (cuda.flash_sdp_enabled(), cuda.mem_efficient_sdp_enabled(), cuda.cudnn_sdp_enabled()),
    )
    return str(flags)


def kernels(device: torch.device) -> str:
    """All that decides which kernels run, and how."""
    model = torch.backends.cpu.get_cpu_capability()
    if device != HOST:
        name = getattr(torch.get_device_module(device), "get_device_name", None)
        model = name(device) if name else device.type
    return f"{__version__} {torch.__version__} {platform.machine()} {model} {kernel_flags()}"
