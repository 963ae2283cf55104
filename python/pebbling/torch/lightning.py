"""A budget for Lightning: `Trainer(callbacks=[pebbling.torch.lightning.Callback(budget)])`."""

import contextlib
from typing import Any

import lightning

from .._bridge import Error
from ._eager.within import Within


class Callback(lightning.Callback):
    """It bounds each training batch up to the optimiser's step. Under manual optimisation it bounds that too."""

    def __init__(self, budget: Within) -> None:
        self.budget = budget
        self._step: contextlib.ExitStack | None = None

    def _end_step(self, error: BaseException | None = None) -> None:
        step, self._step = self._step, None
        if step is not None:
            step.__exit__(None if error is None else type(error), error, None)

    def on_train_batch_start(self, *_: Any, **__: Any) -> None:
        step = contextlib.ExitStack()
        step.enter_context(self.budget)
        self._step = step

    def on_before_backward(self, *_: Any, **__: Any) -> None:
        if self._step is None:
            raise Error("the optimiser runs the step more than once for a batch, and the budget bounds only the first")

    def on_before_optimizer_step(self, trainer: Any, pl_module: lightning.LightningModule, optimizer: Any) -> None:
        if pl_module.automatic_optimization:
            self._end_step()

    def on_train_batch_end(self, *_: Any, **__: Any) -> None:
        self._end_step()

    def on_exception(self, trainer: Any, pl_module: Any, exception: BaseException) -> None:
        self._end_step(exception)
