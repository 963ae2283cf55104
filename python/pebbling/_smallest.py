"""The smallest programs, and certificates that none is smaller."""

import time
from collections.abc import Hashable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass

from ._bridge import DEFAULT_LIMITS, Limits, Path, Result, call, draw, encode_path, output_file
from ._certificates import NO_TIME_LIMIT
from ._executors import spread
from ._graphs import GraphLike, Reading, path_of, shape
from ._programs import Goal, Program, program_document


@dataclass(frozen=True, repr=False)
class Synthesis(Result):
    """A program that has passed `check`. None with its restrictions has fewer states than `lower_bound`."""

    program: Program
    states: int
    lower_bound: int
    optimal: bool
    proof: str
    proof_scope: str | None
    stopped: str | None

    def to_html(self) -> str:
        return draw(self.program.text, "html")


def synthesize(
    height: int | None = None,
    k: int | None = None,
    goal: Goal | None = None,
    require: str | Iterable[str] = (),
    *,
    graph: GraphLike | None = None,
    targets: Iterable[Hashable] = (),
    reading: Reading | None = None,
    start: Program | None = None,
    certificate: Path | None = None,
    seed: int = 0,
    limits: Limits = DEFAULT_LIMITS,
    executor: Executor | None = None,
    workers: int | None = None,
) -> Synthesis:
    """The smallest program for the tree of this height, or for `graph`. A `start` gives what is left out.

    Each round also gives seeds and blocks to the `executor`, for as many `workers` as it has unless you say.
    """
    started = time.monotonic()
    request = {
        "height": height,
        "graph": shape(graph, targets, reading, limits),
        "k": k,
        "goal": goal,
        "require": require.split(",") if isinstance(require, str) else list(require),
        "start": None if start is None else program_document(start),
        **output_file(certificate, path_of(graph)),
        "seed": seed,
    }
    reply = spread("synthesize", limits, started, executor, workers, **request)
    data = reply.data()
    return Synthesis(
        reply,
        program=Program(data["program"], data["states"], data["height"], data["k"], data["goal"]),
        states=data["states"],
        lower_bound=data["lower_bound"],
        optimal=data["optimal"],
        proof=data["proof"],
        proof_scope=data["proof_scope"],
        stopped=data["stopped"],
    )


@dataclass(frozen=True)
class VerifiedStates:
    """The claim of a certificate of states whose every step holds."""

    lower_bound: int
    optimal: bool
    require: tuple[str, ...]
    proof_scope: str | None
    trusts: tuple[str, ...]
    lemmas: tuple[str, ...] = ()


def verify_states(certificate: Path, program: Program, *, limits: Limits = NO_TIME_LIMIT) -> VerifiedStates:
    """Checks what `synthesize(..., certificate=...)` wrote, and that the program is in its class."""
    data = call("verify_states", limits, program=program_document(program), certificate=encode_path(certificate)).data()
    return VerifiedStates(
        lower_bound=data["lower_bound"],
        optimal=data["optimal"],
        require=tuple(data["require"]),
        proof_scope=data["proof_scope"],
        trusts=tuple(data["trusts"]),
        lemmas=tuple(data["lemmas"]),
    )
