"""Measured peak against step time, for PyTorch's ways of saving memory and for ours.

python benches/training.py measure gpt2 > gpt2.jsonl       # with --inductor, all but eager mode is compiled by Inductor
python benches/training.py report *.jsonl -o training.svg  # tables, and a picture
python benches/training.py within resnet50                 # `within` against eager mode and checkpoints
python benches/training.py llama                           # the time to plan for a large model, on fake tensors
"""

import argparse
import dataclasses
import itertools
import json
import pathlib
import statistics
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
from training_report import CHECKPOINT, EAGER, OURS, PLAIN, SAVED_SHARE, Row, draw, tables, within_table

SAVED_SHARES = (0.5, 0.2, 0.05)


@dataclass
class Variant:
    row: Row
    step: Callable[[], None]


class Trial:
    """One model, under each method."""

    def __init__(self, model: str, inductor: bool, cache: str) -> None:
        self._model = model
        self._inductor = inductor
        self._cache = cache

    def _workload(self) -> models.Workload:
        torch.manual_seed(0)
        return models.WORKLOADS[self._model]()

    def _variant(self, method: str, setting: str, workload: models.Workload, **compiling: Any) -> Variant:
        loss = workload.loss
        if compiling:
            # Compiled code is kept with a function's code object, so each variant needs its own.
            own = types.FunctionType(loss.__code__.replace(), loss.__globals__, closure=loss.__closure__)
            loss = torch.compile(own, fullgraph=True, **compiling)

        def step() -> None:
            loss().backward()
            workload.model.zero_grad()

        step()
        return Variant(Row(self._model, self._inductor, method, setting, pebbling.torch.measure_peak(step)), step)

    def peers(self) -> Iterator[Variant]:
        yield self._variant(EAGER, "", self._workload())
        compiling = {"backend": "inductor"} if self._inductor else {}
        if self._inductor:
            yield self._variant(PLAIN, "", self._workload(), **compiling)
        workload = self._workload()
        workload.checkpoint_each_layer()
        yield self._variant(CHECKPOINT, "", workload, **compiling)
        for share in SAVED_SHARES:
            with torch._functorch.config.patch(activation_memory_budget=share):
                variant = self._variant(
                    SAVED_SHARE, str(share), self._workload(), **compiling or {"backend": "aot_eager"}
                )
            yield variant

    def ours(self, budget: int) -> Variant:
        """Where the budget is not met, it is raised to the least peak found."""
        planner: pebbling.torch.Backend | pebbling.torch.Partitioner
        if self._inductor:
            planner = pebbling.torch.partitioner(budget, cache=self._cache)
            compiling: dict[str, Any] = {"options": {"custom_partitioner_fn": planner}}
        else:
            planner = pebbling.torch.backend(budget, cache=self._cache)
            compiling = {"backend": planner}
        try:
            variant = self._variant(OURS, "", self._workload(), **compiling)
        except BackendCompilerFailed as error:
            if not isinstance(error.inner_exception, pebbling.torch.BudgetError):
                raise
            return self.ours(error.inner_exception.least_peak)
        variant.row.budget = budget
        variant.row.planning = planner.plan.seconds
        return variant

    def within(self, budget: int) -> Variant:
        """Its first two steps evict by the rule that needs no future, and later ones follow the plan."""
        workload = self._workload()
        context = pebbling.torch.within(budget, cache=self._cache)

        def step() -> None:
            with context:
                workload.loss().backward()
            workload.model.zero_grad()

        for _ in range(3):
            step()
        row = Row(self._model, False, OURS, "", pebbling.torch.measure_peak(step), budget=budget)
        return Variant(row, step)


def take_turns(variants: list[Variant], rounds: int) -> None:
    for _ in range(rounds):
        for variant in variants:
            started = time.perf_counter()
            variant.step()
            variant.row.seconds.append(time.perf_counter() - started)


def is_beaten(row: Row, rows: list[Row]) -> bool:
    seconds = statistics.median(row.seconds)
    return any(other.peak < row.peak and statistics.median(other.seconds) <= seconds for other in rows)


def measure(model: str, inductor: bool, rounds: int) -> list[Row]:
    """Our budgets are eager mode's peak, that of each peer which no other beats, and the lowest that we can meet."""
    with tempfile.TemporaryDirectory() as cache:
        trial = Trial(model, inductor, cache)
        variants = list(trial.peers())
        take_turns(variants, 3)
        peers = [variant.row for variant in variants]
        budgets = {row.peak for row in peers if row.method == EAGER or not is_beaten(row, peers)}
        variants += [trial.ours(budget) for budget in [*sorted(budgets, reverse=True), 0]]
    for row in peers:
        row.seconds.clear()
    take_turns(variants, rounds)
    return [variant.row for variant in variants]


def measure_within(model: str, rounds: int) -> list[Row]:
    """The budgets are the peak of a checkpoint on each layer, halfway from there to eager mode's, and ample."""
    with tempfile.TemporaryDirectory() as cache:
        trial = Trial(model, False, cache)
        variants = list(itertools.islice(trial.peers(), 2))
        eager, checkpoints = (variant.row.peak for variant in variants)
        variants += [trial.within(budget) for budget in (checkpoints, (eager + checkpoints) // 2, 2 * eager)]
    take_turns(variants, rounds)
    return [variant.row for variant in variants]


def plan_llama(budget: str) -> None:
    with tempfile.TemporaryDirectory() as cache, FakeTensorMode(allow_non_fake_inputs=True):
        planner = pebbling.torch.backend(budget, cache=cache)
        torch.compile(models.llama().loss, backend=planner, fullgraph=True)()
    print(planner.plan)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    jobs = parser.add_subparsers(dest="job", required=True)
    measuring = jobs.add_parser("measure")
    measuring.add_argument("model", choices=models.WORKLOADS)
    measuring.add_argument("--inductor", action="store_true")
    measuring.add_argument("--layers", type=int, default=models.LAYERS, help="of a transformer")
    measuring.add_argument("--rounds", type=int, default=9)
    comparing = jobs.add_parser("within")
    comparing.add_argument("model", choices=models.WORKLOADS)
    comparing.add_argument("--rounds", type=int, default=9)
    reporting = jobs.add_parser("report")
    reporting.add_argument("files", nargs="+", type=pathlib.Path)
    reporting.add_argument("-o", "--output", type=pathlib.Path, required=True)
    jobs.add_parser("llama").add_argument("--budget", default="60%")
    arguments = parser.parse_args()

    transformers.logging.set_verbosity_error()
    if arguments.job == "measure":
        models.LAYERS = arguments.layers
        for row in measure(arguments.model, arguments.inductor, arguments.rounds):
            print(json.dumps(dataclasses.asdict(row)))
    elif arguments.job == "within":
        print(within_table(measure_within(arguments.model, arguments.rounds)))
    elif arguments.job == "report":
        rows = [Row(**json.loads(line)) for path in arguments.files for line in path.read_text().splitlines()]
        print(tables(rows))
        draw(rows, arguments.output)
    else:
        plan_llama(arguments.budget)


if __name__ == "__main__":
    main()
