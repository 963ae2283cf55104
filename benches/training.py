"""Measured peak against step time, for PyTorch's ways of saving memory and for ours.

python benches/training.py measure gpt2 > gpt2.jsonl       # with --inductor, all but eager mode is compiled by Inductor
python benches/training.py report *.jsonl -o training.svg  # tables, and a picture
python benches/training.py spill gpt2 --to FOLDER          # `within` with a slow memory and without; or --to host
python benches/training.py llama                           # the time to plan for a large model, on fake tensors
"""

import argparse
import contextlib
import dataclasses
import json
import pathlib
import sys
import tempfile
import time
import types
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import models
import pebbling.torch
import torch
import transformers
from torch._dynamo.exc import BackendCompilerFailed
from torch._subclasses import FakeTensorMode
from training_report import (
    CHECKPOINT,
    CHUNKED,
    EAGER,
    OURS,
    PLAIN,
    SAVED_ON_HOST,
    SAVED_SHARE,
    SPILLING,
    WITHIN,
    Row,
    draw,
    spill_table,
    tables,
)

SAVED_SHARES = (0.5, 0.05)
# Peers whose peaks are this close meet the same plan of ours, which is that for the lower.
CLOSE = 1.05
# Inductor takes long to compile our lowest peak, so it gets this share of the best peer's instead.
TARGET = 0.8
# Within this multiple of eager mode's peak, `within` only watches the step.
AMPLE = 1.01
# The budgets at which a slow memory is tried, as shares of eager mode's peak. The last gets the least peak found.
SPILL_SHARES = (0.7, 0.5, 0.35, 0)


@dataclass
class Variant:
    row: Row
    step: Callable[[], None]


class Trial:
    """One model, under each method."""

    def __init__(self, model: str, size: models.Size, inductor: bool, cache: str) -> None:
        self._model = model
        self._device = size.device
        self._inductor = inductor
        self._cache = cache
        with torch.device(size.device):
            self._plain, self._checkpointed = (models.WORKLOADS[model](size) for _ in range(2))
        self._checkpointed.checkpoint_each_layer()

    def _variant(self, method: str, setting: str, loss: Any, around: Any = None, **compiling: Any) -> Variant:
        if compiling:
            # Compiled code is kept with a function's code object, so each variant needs its own.
            own = types.FunctionType(loss.__code__.replace(), loss.__globals__, closure=loss.__closure__)
            # Liger's loss breaks the graph.
            loss = torch.compile(own, fullgraph=method != CHUNKED, **compiling)

        def step() -> None:
            try:
                with around or contextlib.nullcontext():
                    loss().backward()
            finally:
                self._plain.model.zero_grad()
                self._checkpointed.model.zero_grad()
            if self._device != "cpu":
                torch.accelerator.synchronize()

        first = seconds_of(step)
        if around:
            # The second step ends by making the plan.
            step()
        row = Row(self._model, self._inductor, method, setting, pebbling.torch.measure_peak(step), first)
        print(row, file=sys.stderr)
        return Variant(row, step)

    def eager(self) -> Variant:
        return self._variant(EAGER, "", self._plain.loss)

    def saved_on_host(self) -> Variant:
        return self._variant(SAVED_ON_HOST, "", self._plain.loss, torch.autograd.graph.save_on_cpu(pin_memory=True))

    def peers(self) -> Iterator[Variant]:
        yield self.eager()
        compiling = {"backend": "inductor"} if self._inductor else {}
        if self._inductor:
            yield self._variant(PLAIN, "", self._plain.loss, **compiling)
        yield self._variant(CHECKPOINT, "", self._checkpointed.loss, **compiling)
        for share in SAVED_SHARES:
            with torch._functorch.config.patch(activation_memory_budget=share):
                variant = self._variant(
                    SAVED_SHARE, str(share), self._plain.loss, **compiling or {"backend": "aot_eager"}
                )
            yield variant
        for name, loss in self._checkpointed.chunked_losses.items():
            # Compiled with a frozen output layer, Liger 0.8.7 makes an illegal access, which ends the process.
            if (self._model, name, self._inductor) != ("lora", "fused", True):
                yield self._variant(CHUNKED, name, loss, **compiling)

    def compiled(self, budget: int) -> Variant:
        """Where the budget is not met, it is raised to the least peak found."""
        planner: pebbling.torch.Backend | pebbling.torch.Partitioner
        if self._inductor:
            planner = pebbling.torch.partitioner(budget, cache=self._cache)
            compiling: dict[str, Any] = {"options": {"custom_partitioner_fn": planner}}
        else:
            planner = pebbling.torch.backend(budget, cache=self._cache)
            compiling = {"backend": planner}
        try:
            variant = self._variant(OURS, "", self._plain.loss, **compiling)
        except BackendCompilerFailed as error:
            if not isinstance(error.inner_exception, pebbling.torch.BudgetError):
                raise
            return self.compiled(error.inner_exception.least_peak)
        variant.row.budget = budget
        return variant

    def within(self, budget: int, spill: str | None = None) -> Variant:
        """The same."""
        around = pebbling.torch.within(budget, cache=self._cache, spill=spill)
        try:
            variant = self._variant(SPILLING if spill else WITHIN, "", self._plain.loss, around)
        except pebbling.torch.BudgetError as error:
            return self.within(error.least_peak, spill)
        variant.row.budget = budget
        return variant


def seconds_of(step: Callable[[], None]) -> float:
    started = time.perf_counter()
    step()
    return time.perf_counter() - started


def distinct(peaks: list[int]) -> list[int]:
    kept: list[int] = []
    for peak in sorted(peaks):
        if not kept or peak > CLOSE * kept[-1]:
            kept.append(peak)
    return kept


def measure(model: str, size: models.Size, inductor: bool, rounds: int) -> list[Row]:
    """Our budgets are the peers' peaks, and the lowest that we meet. `within` gets the first peer's and the best's."""
    with tempfile.TemporaryDirectory() as cache:
        trial = Trial(model, size, inductor, cache)
        variants = list(trial.peers())
        peaks = [variant.row.peak for variant in variants[int(inductor) :]]
        lowest = int(TARGET * min(peaks)) if inductor else 0
        variants += [trial.compiled(budget) for budget in [*reversed(distinct(peaks)), lowest]]
        if not inductor:
            variants += [trial.within(int(AMPLE * peaks[0])), trial.within(min(peaks))]
    return timed_in_turns(variants, rounds)


def measure_spill(model: str, size: models.Size, spill: str, rounds: int) -> list[Row]:
    with tempfile.TemporaryDirectory() as cache:
        trial = Trial(model, size, False, cache)
        variants = [trial.eager()]
        budgets = [int(share * variants[0].row.peak) for share in SPILL_SHARES]
        if size.device != "cpu":
            variants.append(trial.saved_on_host())
            budgets.append(variants[-1].row.peak)
        for budget in budgets:
            variants += [trial.within(budget), trial.within(budget, spill)]
        return timed_in_turns(variants, rounds)


def timed_in_turns(variants: list[Variant], rounds: int) -> list[Row]:
    for _ in range(rounds):
        for variant in variants:
            variant.row.seconds.append(seconds_of(variant.step))
    return [variant.row for variant in variants]


def plan_llama(budget: str) -> None:
    with tempfile.TemporaryDirectory() as cache, FakeTensorMode(allow_non_fake_inputs=True):
        planner = pebbling.torch.backend(budget, cache=cache)
        torch.compile(models.llama_7b().loss, backend=planner, fullgraph=True)()
    print(planner.plan)


def size_in(arguments: argparse.Namespace) -> models.Size:
    return models.Size(arguments.device, arguments.layers, arguments.batch, arguments.tokens)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    jobs = parser.add_subparsers(dest="job", required=True)
    timing = argparse.ArgumentParser(add_help=False)
    timing.add_argument("model", choices=models.WORKLOADS)
    timing.add_argument("--device", default="cpu")
    timing.add_argument("--layers", type=int, help="of a language model; by default its real number")
    timing.add_argument("--batch", type=int, default=8)
    timing.add_argument("--tokens", type=int, default=1024, help="in each text")
    timing.add_argument("--rounds", type=int, default=5)
    jobs.add_parser("measure", parents=[timing]).add_argument("--inductor", action="store_true")
    jobs.add_parser("spill", parents=[timing]).add_argument("--to", required=True, help="a folder, or host")
    reporting = jobs.add_parser("report")
    reporting.add_argument("files", nargs="+", type=pathlib.Path)
    reporting.add_argument("-o", "--output", type=pathlib.Path, required=True)
    jobs.add_parser("llama").add_argument("--budget", default="60%")
    arguments = parser.parse_args()

    transformers.logging.set_verbosity_error()
    # Llama's layers set a context variable, which the compiler otherwise refuses inside a checkpoint.
    torch._dynamo.config.skip_fwd_side_effects_in_bwd_under_checkpoint = True
    if arguments.job == "measure":
        for row in measure(arguments.model, size_in(arguments), arguments.inductor, arguments.rounds):
            print(json.dumps(dataclasses.asdict(row)))
    elif arguments.job == "spill":
        print(spill_table(measure_spill(arguments.model, size_in(arguments), arguments.to, arguments.rounds)))
    elif arguments.job == "report":
        rows = [Row(**json.loads(line)) for path in arguments.files for line in path.read_text().splitlines()]
        print(tables(rows))
        draw(rows, arguments.output)
    else:
        plan_llama(arguments.budget)


if __name__ == "__main__":
    main()
