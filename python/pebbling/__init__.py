"""Pebble games and branching programs, with evidence you can check."""

from ._arguments import Audit, Findings, Step, Study, StudyRow, Trace, audit, study, trace
from ._bridge import Error, InputError, LimitError, Limits, Refuted
from ._certificates import Verified, verify_bound, verify_certificate
from ._games import Cost, Move, Point, Solution, Tradeoff, solve, tradeoff, verify
from ._graphs import Reading
from ._native import __version__ as __version__
from ._programs import (
    Evaluation,
    Program,
    ProgramBuilder,
    Report,
    StateSets,
    Verdict,
    Witness,
    check,
    compile,
    evaluate,
    generate,
    state_sets,
)

__all__ = [
    "Audit",
    "Cost",
    "Error",
    "Evaluation",
    "Findings",
    "InputError",
    "LimitError",
    "Limits",
    "Move",
    "Point",
    "Program",
    "ProgramBuilder",
    "Reading",
    "Refuted",
    "Report",
    "Solution",
    "StateSets",
    "Step",
    "Study",
    "StudyRow",
    "Trace",
    "Tradeoff",
    "Verdict",
    "Verified",
    "Witness",
    "audit",
    "check",
    "compile",
    "evaluate",
    "generate",
    "solve",
    "state_sets",
    "study",
    "trace",
    "tradeoff",
    "verify",
    "verify_bound",
    "verify_certificate",
]
