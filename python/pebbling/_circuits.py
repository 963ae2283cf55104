"""Quantum circuits from netlists."""

import html
import operator
import os
import time
from collections.abc import Iterable, Mapping, Set
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, SupportsIndex

from ._bridge import DEFAULT_LIMITS, Document, InputError, Limits, Path, Result, document, stored_document
from ._executors import spread


@dataclass(frozen=True)
class CircuitPoint:
    qubits: int
    toffolis: int


@dataclass(frozen=True, repr=False)
class Circuit(Result):
    """A circuit that is right on all inputs if `proved`.

    It was simulated on `checked_inputs` inputs, which were all if `exhaustive`.
    Its qubits are the `inputs`, then the `outputs`, and then the ancillas. Where they were minimised, `cheaper` may
    have a point with a few more.
    """

    qubits: int
    ancillas: int
    toffolis: int
    cnots: int
    nots: int
    depth: int
    qasm: str
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    exhaustive: bool
    checked_inputs: int
    stopped: str | None
    measurements: int = 0
    t_count: int = 0
    proved: bool = False
    cheaper: CircuitPoint | None = None

    def to_qiskit(self) -> Any:
        """A `QuantumCircuit` with the registers `inp`, `out` and `anc`.

        The last is an `AncillaRegister`, so that `grover_operator` reflects about the others only.
        """
        try:
            from qiskit import AncillaRegister, QuantumCircuit, qasm2
        except ImportError:
            raise ImportError("to_qiskit() needs Qiskit: pip install qiskit") from None
        loaded = qasm2.loads(self.qasm)
        registers = [AncillaRegister(it.size, it.name) if it.name == "anc" else it for it in loaded.qregs]
        return QuantumCircuit(*registers, *loaded.cregs, name="oracle").compose(loaded, copy=False)

    def to_html(self) -> str:
        return f"<!DOCTYPE html><title>Circuit</title><pre>{html.escape(repr(self))}</pre>"

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


@dataclass(frozen=True, repr=False)
class CircuitCurve(Result):
    """The fewest Toffolis found for each number of qubits."""

    points: tuple[CircuitPoint, ...]
    stopped: str | None


Netlist = Path | Iterable[SupportsIndex]
"""A file, its text, or a look-up table."""


def _table_text(table: Iterable[SupportsIndex]) -> str:
    """A PLA. Its inputs and outputs start from the lowest bit, and rows past the table's end are 0."""
    try:
        values = [operator.index(value) for value in table]
    except TypeError:
        raise InputError("netlist: expected a file, its text, or a list of whole numbers") from None
    if not values or min(values) < 0:
        raise InputError("netlist: a table needs at least one value, and no negative one")
    inputs = max((len(values) - 1).bit_length(), 1)
    outputs = max(max(values).bit_length(), 1)
    rows = (f"{value:0{outputs}b} {row:0{inputs}b}"[::-1] for row, value in enumerate(values))
    return "\n".join([f".i {inputs}", f".o {outputs}", *rows])


def _netlist_document(netlist: Netlist | None) -> Document | None:
    if netlist is None:
        return None
    if isinstance(netlist, str) and ("\n" in netlist or netlist.rstrip().endswith("endmodule")):
        return document("netlist", netlist)
    if isinstance(netlist, Mapping | Set):
        raise InputError(
            f"netlist: a table is a list of values in the order of their rows, not a {type(netlist).__name__}"
        )
    if isinstance(netlist, str | bytes | os.PathLike):
        return stored_document(netlist)
    return document("table", _table_text(netlist))


def circuit(
    netlist: Netlist | None = None,
    qubits: int | None = None,
    *,
    expression: str | None = None,
    xor_outputs: bool = False,
    phase: bool = False,
    measure: bool = False,
    format: str | None = None,
    max_moves: int | None = None,
    seed: int = 0,
    limits: Limits = DEFAULT_LIMITS,
    executor: Executor | None = None,
    workers: int | None = None,
) -> Circuit:
    """A circuit with the fewest Toffolis found within `qubits`, or else the fewest qubits.

    The function f is a netlist's file or text, a list of whole numbers as a look-up table, or an `expression`.
    It takes |x>|0>|0> to |x>|f(x)>|0>, or with `xor_outputs` |x>|y>|0> to |x>|y xor f(x)>|0>. With `phase` it takes
    |x>|0> to (-1)^f(x) |x>|0>. `measure` uncomputes ANDs by measurement. `executor` and `workers` are as for `solve`.
    """
    request: dict[str, Any] = {"netlist": _netlist_document(netlist), "expression": expression, "format": format}
    request.update(qubits=qubits, xor_outputs=xor_outputs, phase=phase, measure=measure, max_moves=max_moves, seed=seed)
    reply = spread("circuit", limits, time.monotonic(), executor, workers, **request)
    data = reply.data()
    plain = ["qubits", "ancillas", "toffolis", "cnots", "nots", "depth", "qasm", "stopped", "measurements", "t_count"]
    return Circuit(
        reply,
        inputs=tuple(data["inputs"]),
        outputs=tuple(data["outputs"]),
        exhaustive=data["checked"]["exhaustive"],
        proved=data["checked"]["proved"],
        cheaper=CircuitPoint(**data["cheaper"]) if data["cheaper"] else None,
        checked_inputs=data["checked"]["inputs"],
        **{key: data[key] for key in plain},
    )


def circuit_curve(
    netlist: Netlist | None = None,
    qubits: int | None = None,
    *,
    expression: str | None = None,
    xor_outputs: bool = False,
    phase: bool = False,
    measure: bool = False,
    format: str | None = None,
    max_moves: int | None = None,
    seed: int = 0,
    limits: Limits = DEFAULT_LIMITS,
    executor: Executor | None = None,
    workers: int | None = None,
) -> CircuitCurve:
    """Toffolis against qubits, up to `qubits`. Give a point's qubits to `circuit` to build it."""
    request: dict[str, Any] = {"netlist": _netlist_document(netlist), "expression": expression, "format": format}
    request.update(qubits=qubits, xor_outputs=xor_outputs, phase=phase, measure=measure, max_moves=max_moves, seed=seed)
    reply = spread("circuit_curve", limits, time.monotonic(), executor, workers, **request)
    data = reply.data()
    return CircuitCurve(reply, tuple(CircuitPoint(**point) for point in data["points"]), data["stopped"])
