"""Pebble games and branching programs, with evidence you can check."""

from ._arguments import Audit, Findings, Step, Study, StudyRow, Trace, audit, study, trace
from ._bridge import Error, InputError, LimitError, Limits, Refuted
from ._certificates import Verified, verify_bound, verify_certificate
from ._circuits import Circuit, CircuitCurve, CircuitPoint, circuit, circuit_curve
from ._games import Cost, Move, Point, Solution, Tradeoff, solve, tradeoff, verify
from ._graphs import Graph, Reading
from ._native import __version__ as __version__
from ._programs import (
    CatalyticCount,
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
from ._smallest import Synthesis, VerifiedStates, synthesize, verify_states

__all__ = [
    "Audit",
    "CatalyticCount",
    "Circuit",
    "CircuitCurve",
    "CircuitPoint",
    "Cost",
    "Error",
    "Evaluation",
    "Findings",
    "Graph",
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
    "Synthesis",
    "Trace",
    "Tradeoff",
    "Verdict",
    "Verified",
    "VerifiedStates",
    "Witness",
    "audit",
    "check",
    "circuit",
    "circuit_curve",
    "compile",
    "evaluate",
    "generate",
    "solve",
    "state_sets",
    "study",
    "synthesize",
    "trace",
    "tradeoff",
    "verify",
    "verify_bound",
    "verify_certificate",
    "verify_states",
]
