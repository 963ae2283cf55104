"""What is known about one joint graph, kept between runs: its measurements, and the plan for each budget.

A stored plan is only ever a start for the solver, which has it refereed. So a damaged file cannot change a gradient.
"""

import contextlib
import dataclasses
import hashlib
import json
import os
import pathlib
import platform
import tempfile

import torch

from .._bridge import warn
from .._native import __version__
from ._costs import Measurement, Measurements, signature
from ._joint import Joint, must_be_saved


def default_folder() -> pathlib.Path:
    if folder := os.environ.get("PEBBLING_CACHE"):
        return pathlib.Path(folder)
    return pathlib.Path(os.environ.get("XDG_CACHE_HOME") or pathlib.Path.home() / ".cache") / "pebbling"


def _fingerprint(joint: Joint) -> str:
    """Kernels differ in their scratch space from one machine to another, and with the number of threads."""
    lines = [f"{__version__} {torch.__version__} {platform.machine()} {torch.get_num_threads()} {joint.fuses}"]
    for node, kind in joint.kinds.items():
        lines.append(f"{node.name} {kind} {must_be_saved(node)} {node.all_input_nodes} {signature(node)}")
    lines.append(f"{joint.forward_outputs} {joint.backward_outputs}")
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()[:32]


class Cache:
    def __init__(self, joint: Joint, root: pathlib.Path) -> None:
        self._folder = root / "torch" / _fingerprint(joint)

    def _write(self, name: str, text: str) -> None:
        """The ranks of one job may all write at once, so a file appears whole or not at all."""
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile("w", encoding="utf-8", dir=self._folder, delete=False) as file:
                file.write(text)
            os.replace(file.name, self._folder / name)
        except OSError as error:
            warn(f"the plan is not cached: {error}; give `cache` a folder that can be written to")

    def measurements(self) -> Measurements | None:
        try:
            stored = json.loads((self._folder / "measurements.json").read_text(encoding="utf-8"))
            return {name: Measurement(float(it["seconds"]), int(it["scratch"])) for name, it in stored.items()}
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return None

    def store_measurements(self, measurements: Measurements) -> None:
        self._write("measurements.json", json.dumps({key: dataclasses.asdict(it) for key, it in measurements.items()}))

    def plans(self) -> "list[Stored]":
        """By their budgets, from the lowest up."""
        plans = []
        for path in self._folder.glob("plan-*.json"):
            with contextlib.suppress(ValueError):
                budget, peak, seconds = path.stem.split("-")[1:]
                plans.append(Stored(int(budget), int(peak), float(seconds), path))
        return sorted(plans)

    def store_plan(self, budget: int, peak: int, seconds: float, strategy: str) -> None:
        for stored in self.plans():
            if stored.budget == budget:
                stored.forget()
        self._write(f"plan-{budget}-{peak}-{seconds:f}.json", strategy)


@dataclasses.dataclass(frozen=True, order=True)
class Stored:
    budget: int
    peak: int
    seconds: float
    """The time limit that it was planned with."""
    path: pathlib.Path

    def forget(self) -> None:
        with contextlib.suppress(OSError):
            self.path.unlink()
