"""What is known about one kind of step, kept between runs: its measurements, and the plan for each budget.

A stored plan is only ever a start for the solver, which has it refereed. So a damaged file cannot change a gradient.
"""

import contextlib
import dataclasses
import hashlib
import json
import os
import pathlib
import shutil
import tempfile
from collections.abc import Iterable

import platformdirs

from ..._bridge import warn


@dataclasses.dataclass(frozen=True)
class Measurement:
    seconds: float
    scratch: int


Measurements = dict[str, Measurement]
"""By the operation's signature."""


def default_folder() -> pathlib.Path:
    if folder := os.environ.get("PEBBLING_CACHE"):
        return pathlib.Path(folder)
    return platformdirs.user_cache_path("pebbling", appauthor=False)


class Cache:
    def __init__(self, root: pathlib.Path, description: Iterable[str]) -> None:
        """The description has all that sets this step and its kernels apart from others."""
        self._folder = root / "torch" / hashlib.sha256("\n".join(description).encode()).hexdigest()[:32]

    def forget(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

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

    def store_miss(self, budget: int, seconds: float) -> None:
        """No plan was found for that budget in that time."""
        self._write(f"miss-{budget}-{seconds:f}", "")

    def was_missed(self, budget: int, seconds: float) -> bool:
        return os.path.exists(self._folder / f"miss-{budget}-{seconds:f}")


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
