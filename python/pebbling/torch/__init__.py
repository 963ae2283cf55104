"""Training a PyTorch model within a memory budget. It needs the extra `pebbling[torch]`.

budget = pebbling.torch.within("2GiB")
with budget:
    model(**batch).loss.backward()
"""

try:
    from . import _adapter  # noqa: F401
except ImportError as error:
    raise ImportError("pebbling.torch needs PyTorch 2.11 or later: pip install 'pebbling[torch]'") from error

from ._compiled.hooks import Backend, Partitioner, backend, partitioner
from ._eager.within import Within, within
from ._plan.report import BudgetError, Plan
from ._profile import measure_peak

__all__ = [
    "Backend",
    "BudgetError",
    "Partitioner",
    "Plan",
    "Within",
    "backend",
    "measure_peak",
    "partitioner",
    "within",
]
