"""Building, compiling and checking branching programs, and evaluating inputs."""

import json
import time
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, overload

from ._bridge import (
    DEFAULT_LIMITS,
    Document,
    InputError,
    Limits,
    Medium,
    Path,
    Reply,
    Result,
    call,
    document,
    draw,
    encode,
    known_document,
    stored_document,
)
from ._games import Solution, strategy_document
from ._graphs import GraphLike, Reading, shape

Goal = Literal["value", "decision"]
Method = Literal["direct", "pebbling", "cook-mertz", "cook-mertz-packed"]
Input = dict[str, Any]
"""An input in the form of its JSON file."""


@dataclass(frozen=True)
class Program:
    """A branching program. `str` gives its `.bp` text."""

    text: str = field(repr=False)
    states: int
    height: int | None
    k: int
    goal: Goal

    @staticmethod
    def parse(text: str) -> "Program":
        return _program(call("parse", program=document("program", text)))

    @staticmethod
    def load(path: Path) -> "Program":
        return _program(call("parse", program=stored_document(path)))

    def draw(self, medium: Medium = "svg") -> str:
        return draw(self.text, medium)

    def __str__(self) -> str:
        return self.text

    def _repr_svg_(self) -> str:
        return self.draw()


def _program(reply: Reply) -> Program:
    return Program(reply.text, **reply.data())


def program_document(program: Program) -> Document:
    if not isinstance(program, Program):
        raise InputError(f"expected a Program, such as Program.load gives, found a {type(program).__name__}")
    return known_document("program", program.text)


def input_document(input: Input) -> Document:
    if isinstance(input, Mapping) and isinstance(input.get("nodes"), Mapping):
        input = {**input, "nodes": {str(node): table for node, table in input["nodes"].items()}}
    return document("input", encode(input))


class ProgramBuilder:
    """Builds a program for the tree of this height. An edge may lead to a state that is defined later."""

    def __init__(self, height: int, k: int, goal: Goal = "value") -> None:
        self._lines = [f"height {height}", f"k {k}", f"goal {goal}"]

    def _define(self, state: str, body: str) -> "ProgramBuilder":
        self._lines.append(f"{json.dumps(str(state))}: {body}")
        return self

    def query(
        self, state: str, node: int, arguments: Sequence[int], edges: Mapping[int, str] | Iterable[tuple[int, str]]
    ) -> "ProgramBuilder":
        """Asks a leaf, with no arguments, or a table entry. Each edge is an answer and the state it leads to."""
        asked = f"f{node}({','.join(map(str, arguments))})" if arguments else f"v{node}"
        pairs = edges.items() if isinstance(edges, Mapping) else edges
        return self._define(state, " ".join([asked, *(f"{answer}->{json.dumps(str(to))}" for answer, to in pairs)]))

    def output(self, state: str, value: int) -> "ProgramBuilder":
        return self._define(state, f"output {value}")

    def accept(self, state: str) -> "ProgramBuilder":
        return self._define(state, "accept")

    def reject(self, state: str) -> "ProgramBuilder":
        return self._define(state, "reject")

    def build(self, start: str) -> Program:
        return Program.parse("\n".join([*self._lines, f"start {json.dumps(str(start))}"]))


@dataclass(frozen=True)
class CatalyticCount:
    """`states` counts each content of the registers at each query. `pebbling_states` is (k + 1)^h."""

    states: int
    pebbling_states: int
    variant: str


def _count_catalytic(height: int, k: int) -> CatalyticCount:
    if not hasattr(k, "__index__"):
        raise InputError(f"k: expected a whole number, found a {type(k).__name__}")
    states, pebbling_states, variant = call("count_catalytic", height=height, k=f"{k:x}").data()
    return CatalyticCount(int(states, 16), int(pebbling_states, 16), variant)


@overload
def compile(strategy: Solution | Path, k: int, goal: Goal = "value") -> Program: ...
@overload
def compile(
    *, k: int, goal: Goal = "value", catalytic: Literal[True], height: int, count: Literal[False] = False
) -> Program: ...
@overload
def compile(*, k: int, catalytic: Literal[True], height: int, count: Literal[True]) -> CatalyticCount: ...
def compile(
    strategy: Solution | Path | None = None,
    k: int | None = None,
    goal: Goal = "value",
    *,
    catalytic: bool = False,
    height: int | None = None,
    count: bool = False,
) -> Program | CatalyticCount:
    """Turns a solution or a strategy file into a program.

    With `catalytic`, it writes Cook and Mertz's procedure for the complete binary tree of this `height` instead.
    `count` then bounds that program's size without writing it, for k up to 2^1000.
    """
    if k is None:
        raise InputError("k: expected the number of values that a node can have")
    if strategy is not None and not catalytic and height is None and not count:
        return _program(call("compile", strategy=strategy_document(strategy), k=k, goal=goal))
    if strategy is not None or not catalytic or height is None:
        raise InputError("expected either a strategy, or `catalytic=True` with a `height`; `count` is for the latter")
    if count:
        if goal != "value":
            raise InputError("count=True is for the value goal only")
        return _count_catalytic(height, k)
    return _program(call("compile_catalytic", height=height, k=k, goal=goal))


@dataclass(frozen=True)
class Witness:
    reason: str
    state: str | None = None
    input: Input | None = None
    path: list[str] | None = None
    answers: list[int] | None = None
    other_input: Input | None = None


@dataclass(frozen=True)
class Verdict:
    """`holds` is None where the property is undefined, or where the limit `stopped` left it unknown."""

    holds: bool | None
    witness: Witness | None
    stopped: str | None

    def __bool__(self) -> bool:
        return self.holds is True


def verdicts(properties: dict[str, Any]) -> dict[str, Verdict]:
    def verdict(data: dict[str, Any]) -> Verdict:
        witness = Witness(**data["witness"]) if "witness" in data else None
        return Verdict(None if "stopped" in data else data["holds"], witness, data.get("stopped"))

    return {name: verdict(data) for name, data in properties.items()}


@dataclass(frozen=True, repr=False)
class Report(Result):
    states: int
    properties: dict[str, Verdict]


def check(program: Program, *, limits: Limits = DEFAULT_LIMITS) -> Report:
    """Decides correctness and every restriction."""
    reply = call("check", limits, program=program_document(program))
    return Report(reply, program.states, verdicts(reply.data()["properties"]))


@dataclass(frozen=True)
class StateSets:
    """How many inputs reach a state and complete through it, and the sets R and A by node."""

    reach: int
    complete: int
    r: dict[str, list[int]]
    a: dict[str, list[int]]


def state_sets(program: Program, *, limits: Limits = DEFAULT_LIMITS) -> dict[str, StateSets]:
    rows = call("states", limits, program=program_document(program)).data()
    return {name: StateSets(int(reach, 16), int(done, 16), sets["R"], sets["A"]) for name, reach, done, sets in rows}


def generate(
    height: int | None = None,
    k: int | None = None,
    seed: int = 0,
    *,
    graph: GraphLike | None = None,
    targets: Iterable[Hashable] = (),
    reading: Reading | None = None,
) -> Input:
    """A random input for the tree of this height, or for `graph`."""
    return dict(call("generate", height=height, graph=shape(graph, targets, reading), k=k, seed=seed).data())


@dataclass(frozen=True)
class Evaluation:
    value: int
    queries: int
    peak_bits: int


def evaluate(
    input: Input,
    method: Method | None = None,
    *,
    strategy: Solution | Path | None = None,
    dirty: bool = False,
    seed: int = 0,
    limits: Limits = DEFAULT_LIMITS,
) -> Evaluation:
    """The root's value. The method is "direct", or "pebbling" if there is a `strategy` to follow.

    With `dirty`, Cook-Mertz starts from random registers.
    """
    started = time.monotonic()
    request: dict[str, Any] = {"input": input_document(input), "method": method, "dirty": dirty, "seed": seed}
    if strategy is not None:
        request.update(strategy=strategy_document(strategy))
    data = call("evaluate", limits, None, started, **request).data()
    return Evaluation(data["value"], data["queries"], data["peak_bits"])
