"""Quantum circuits from netlists."""

import html
import time
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

from ._bridge import DEFAULT_LIMITS, Document, Limits, Path, Result, document, stored_document
from ._executors import spread


@dataclass(frozen=True, repr=False)
class Circuit(Result):
    """A circuit that was simulated on `checked_inputs` inputs, which were all if `exhaustive`.

    Its qubits are the `inputs`, then the `outputs`, and then the ancillas.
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

    def to_qiskit(self) -> Any:
        """A `QuantumCircuit` with the registers `inp`, `out` and `anc`."""
        try:
            from qiskit import qasm2
        except ImportError:
            raise ImportError("to_qiskit() needs Qiskit: pip install qiskit") from None
        return qasm2.loads(self.qasm)

    def to_html(self) -> str:
        return f"<!DOCTYPE html><title>Circuit</title><pre>{html.escape(repr(self))}</pre>"

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


@dataclass(frozen=True)
class CircuitPoint:
    qubits: int
    toffolis: int


@dataclass(frozen=True, repr=False)
class CircuitCurve(Result):
    """The fewest Toffolis found for each number of qubits."""

    points: tuple[CircuitPoint, ...]
    stopped: str | None


def _netlist_document(netlist: Path) -> Document:
    if isinstance(netlist, str) and ("\n" in netlist or netlist.rstrip().endswith("endmodule")):
        return document("netlist", netlist)
    return stored_document(netlist)


def _request(
    netlist: Path, qubits: int | None, xor_outputs: bool, format: str | None, max_moves: int | None, seed: int
) -> dict[str, Any]:
    return {
        "netlist": _netlist_document(netlist),
        "qubits": qubits,
        "xor_outputs": xor_outputs,
        "format": format,
        "max_moves": max_moves,
        "seed": seed,
    }


def circuit(
    netlist: Path,
    qubits: int | None = None,
    *,
    xor_outputs: bool = False,
    format: str | None = None,
    max_moves: int | None = None,
    seed: int = 0,
    limits: Limits = DEFAULT_LIMITS,
    executor: Executor | None = None,
    workers: int | None = None,
) -> Circuit:
    """A circuit for a netlist's file or text, with the fewest Toffolis within `qubits`, or else the fewest qubits.

    It takes |x>|0>|0> to |x>|f(x)>|0>, or with `xor_outputs` |x>|y>|0> to |x>|y xor f(x)>|0>. `executor` and `workers`
    are as for `solve`.
    """
    request = _request(netlist, qubits, xor_outputs, format, max_moves, seed)
    reply = spread("circuit", limits, time.monotonic(), executor, workers, **request)
    data = reply.data()
    plain = ["qubits", "ancillas", "toffolis", "cnots", "nots", "depth", "qasm", "stopped"]
    return Circuit(
        reply,
        inputs=tuple(data["inputs"]),
        outputs=tuple(data["outputs"]),
        exhaustive=data["checked"]["exhaustive"],
        checked_inputs=data["checked"]["inputs"],
        **{key: data[key] for key in plain},
    )


def circuit_curve(
    netlist: Path,
    qubits: int | None = None,
    *,
    xor_outputs: bool = False,
    format: str | None = None,
    max_moves: int | None = None,
    seed: int = 0,
    limits: Limits = DEFAULT_LIMITS,
    executor: Executor | None = None,
    workers: int | None = None,
) -> CircuitCurve:
    """Toffolis against qubits, up to `qubits`. Give a point's qubits to `circuit` to build it."""
    request = _request(netlist, qubits, xor_outputs, format, max_moves, seed)
    reply = spread("circuit_curve", limits, time.monotonic(), executor, workers, **request)
    data = reply.data()
    return CircuitCurve(reply, tuple(CircuitPoint(**point) for point in data["points"]), data["stopped"])
