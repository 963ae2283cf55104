"""The paper's lower-bound arguments."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from ._bridge import DEFAULT_LIMITS, Limits, Medium, Result, call, draw
from ._programs import Goal, Input, Program, Verdict, Witness, input_document, program_document, verdicts

Argument = Literal["thrifty", "black-white", "read-once", "bitwise", "node-independent"]


@dataclass(frozen=True)
class Step:
    """One state of a path. `pebbles` is a string only where it is irrational, such as "log_3(18)"."""

    state: str
    query: str
    answer: int | None
    pebbles: Fraction | str
    details: dict[str, Any]


@dataclass(frozen=True, repr=False)
class Trace(Result):
    """`legal` is the referee's verdict, or None where the argument makes no claim about the path."""

    input: Input
    steps: tuple[Step, ...]
    supercritical: str | None
    paths: int | None
    legal: bool | None

    def draw(self, medium: Medium = "svg", steps: Sequence[int] = ()) -> str:
        return draw(self.to_json(), medium, steps)


def _step(data: dict[str, Any]) -> Step:
    state, query, answer, pebbles = (data.pop(key) for key in ["state", "query", "answer", "pebbles"])
    return Step(state, query, answer, pebbles if pebbles.startswith("log") else Fraction(pebbles), data)


def trace(
    program: Program,
    argument: Argument,
    input: Input | None = None,
    *,
    seed: int = 0,
    path: int = 1,
    force: bool = False,
    limits: Limits = DEFAULT_LIMITS,
) -> Trace:
    """One of the input's complete paths, counted from 1, as a pebbling. Without an input, a random one."""
    started = time.monotonic()
    given = None if input is None else input_document(input)
    request: dict[str, Any] = {"argument": argument, "input": given, "seed": seed, "path": path, "force": force}
    reply = call("trace", limits, None, started, program=program_document(program), **request)
    data = reply.data()
    steps = tuple(map(_step, data["steps"]))
    return Trace(reply, data["input"], steps, data["supercritical"], data["paths"], data["referee"]["valid"])


@dataclass(frozen=True)
class Findings:
    """What one argument finds. `applies` is None if a limit left that open.

    `theorem_proved` says whether `theorem_bound` is proved in Lean for programs like this one. `count_holds` says
    whether the bottleneck forces that many states, and is None unless the shares are exact.
    """

    applies: bool | None
    reason: str | None
    exact: bool
    pebbles: Fraction | None
    bottleneck: Fraction | None
    uncovered: Fraction | None
    bound: int | None
    theorem_bound: int | None
    supercritical: dict[str, Fraction]
    statements: dict[str, str]
    witnesses: dict[str, Witness]
    theorem_proved: bool = False
    count_holds: bool | None = None


def _findings(data: dict[str, Any]) -> Findings:
    def optional(key: str, kind: type) -> Any:
        return None if data.get(key) is None else kind(data[key])

    return Findings(
        applies=None if data["applies"] == "unknown" else data["applies"],
        reason=data["reason"],
        exact=data.get("exact", False),
        theorem_proved=data.get("theorem_proved", False),
        count_holds=data.get("count_holds"),
        supercritical={state: Fraction(share) for state, share in data.get("supercritical", {}).items()},
        statements=data.get("statements", {}),
        witnesses={number: Witness(**witness) for number, witness in data.get("witnesses", {}).items()},
        **{key: optional(key, Fraction) for key in ["pebbles", "bottleneck", "uncovered"]},
        **{key: optional(key, int) for key in ["bound", "theorem_bound"]},
    )


def _arguments(data: dict[str, Any]) -> dict[str, Findings]:
    return {name: _findings(findings) for name, findings in data.get("arguments", {}).items()}


@dataclass(frozen=True, repr=False)
class Audit(Result):
    states: int
    properties: dict[str, Verdict]
    arguments: dict[str, Findings]


def audit(
    program: Program,
    arguments: Iterable[Argument] = (),
    *,
    force: bool = False,
    sample: int | None = None,
    seed: int = 0,
    limits: Limits = DEFAULT_LIMITS,
) -> Audit:
    """Replays the arguments, or all of them, over all inputs or over `sample` random ones."""
    chosen = [arguments] if isinstance(arguments, str) else list(arguments)
    request: dict[str, Any] = {"arguments": chosen, "force": force, "sample": sample, "seed": seed}
    reply = call("audit", limits, program=program_document(program), **request)
    data = reply.data()
    return Audit(reply, data["states"], verdicts(data["properties"]), _arguments(data))


@dataclass(frozen=True)
class StudyRow:
    """One program of a study. If it was too large to build, `refused` says so and the rest is empty."""

    game: str
    goal: Goal
    pebbles: Fraction
    states: int | None
    refused: str | None
    properties: dict[str, Verdict]
    arguments: dict[str, Findings]
    name: str = ""


@dataclass(frozen=True, repr=False)
class Study(Result):
    height: int
    k: int
    programs: tuple[StudyRow, ...]


def study(height: int, k: int, *, limits: Limits = DEFAULT_LIMITS) -> Study:
    """The whole paper at one size."""

    def row(data: dict[str, Any]) -> StudyRow:
        pebbles, properties = Fraction(data["pebbles"]), verdicts(data.get("properties", {}))
        size, refused = data.get("states"), data.get("refused")
        return StudyRow(data["game"], data["goal"], pebbles, size, refused, properties, _arguments(data), data["name"])

    reply = call("study", limits, height=height, k=k)
    return Study(reply, int(height), int(k), tuple(map(row, reply.data()["programs"])))
