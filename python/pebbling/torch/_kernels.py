"""Our own operators. Each may return its first operand, which a compiler takes for a new tensor."""

from collections.abc import Callable
from typing import Any

import torch

Kernel = Callable[..., torch.Tensor]

KERNELS: dict[Any, Kernel] = {}
"""The code of each, so that `within` can watch it run."""
# Unlike `custom_op`, this lets a kernel return its operand.
_library = torch.library.Library("pebbling", "FRAGMENT")


def _like_first(first: torch.Tensor, *_: object) -> torch.Tensor:
    return first.new_empty_strided(first.shape, first.stride())


def own_operator(schema: str) -> Callable[[Kernel], Any]:
    def define(kernel: Kernel) -> Any:
        _library.define(kernel.__name__ + schema, tags=(torch.Tag.flexible_layout,))
        _library.impl(kernel.__name__, kernel, "CompositeExplicitAutograd")
        operator = getattr(torch.ops.pebbling, kernel.__name__).default
        torch.library.register_fake(operator, _like_first, lib=_library)
        KERNELS[operator] = kernel
        return operator

    return define
