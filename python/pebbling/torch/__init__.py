"""Training a PyTorch model within a memory budget. It needs the extra `pebbling[torch]`.

step = torch.compile(step, backend=pebbling.torch.backend("2GiB"))
"""

try:
    import torch._functorch._aot_autograd.descriptors
    import torch._inductor.fx_passes.control_dependencies  # noqa: F401
except ImportError as error:
    raise ImportError("pebbling.torch needs PyTorch 2.16 or later: pip install 'pebbling[torch]'") from error

from ._hooks import Backend, Partitioner, backend, partitioner
from ._plan import BudgetError, Plan
from ._profile import measure_peak

__all__ = ["Backend", "BudgetError", "Partitioner", "Plan", "backend", "measure_peak", "partitioner"]
