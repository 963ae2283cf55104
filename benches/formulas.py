"""Oracles for random 3-CNF formulas, from `circuit` and from Qiskit, in one run.

python benches/formulas.py
"""

import multiprocessing
import random
import time

import pebbling
from qiskit.circuit import ControlledGate
from qiskit.circuit.library import BitFlipOracleGate, PhaseOracleGate

VARIABLES = (8, 12, 16, 20, 50, 100)
OUR_SECONDS = 5
QISKIT_SECONDS = 30
T_GATES = 7


def formula(variables: int) -> str:
    """It has twice as many clauses as variables, and each variable occurs."""
    generator = random.Random(variables)
    clauses = []
    for clause in range(2 * variables):
        first = clause % variables
        chosen = [first, *generator.sample([it for it in range(variables) if it != first], 2)]
        clauses.append(" | ".join(f"{generator.choice(['', '~'])}x{it}" for it in chosen))
    return " & ".join(f"({clause})" for clause in clauses)


def cell(qubits: int, t_count: int, started: float) -> str:
    return f"{qubits}, {t_count:,}, {time.monotonic() - started:.2f} s"


def ours(expression: str, phase: bool, qubits: int | None = None, measure: bool = False) -> str:
    started = time.monotonic()
    limits = pebbling.Limits(OUR_SECONDS)
    found = pebbling.circuit(
        expression=expression, qubits=qubits, phase=phase, xor_outputs=not phase, measure=measure, limits=limits
    )
    return cell(found.qubits, found.t_count, started)


def qiskit_s(expression: str, phase: bool) -> str:
    """Its gates have many controls. Each is priced as our own wide AND, whose ancilla is not counted against it."""
    started = time.monotonic()
    circuit = (PhaseOracleGate if phase else BitFlipOracleGate)(expression).definition
    toffolis = 0
    for instruction in circuit.data:
        if isinstance(instruction.operation, ControlledGate):
            controls = instruction.operation.num_ctrl_qubits
            toffolis += max(2 * controls - 3, 0)
    return cell(circuit.num_qubits, T_GATES * toffolis, started)


def qiskit_s_in_time(expression: str, phase: bool) -> str:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        pool.apply(formula, (3,))
        try:
            return pool.apply_async(qiskit_s, (expression, phase)).get(QISKIT_SECONDS)
        except multiprocessing.TimeoutError:
            return f"over {QISKIT_SECONDS} s"


def main() -> None:
    print("| variables | oracle | Qiskit | fewest qubits | ample qubits | ample, with `--measure` |")
    print("|---|---|---|---|---|---|")
    for phase in (True, False):
        theirs = ""
        for variables in VARIABLES:
            expression = formula(variables)
            # It lists all 2^n rows, so a larger formula would only fill the memory.
            is_hopeless = theirs.startswith(("over", "not"))
            theirs = "not run" if is_hopeless else qiskit_s_in_time(expression, phase)
            ample = 8 * variables
            cells = [ours(expression, phase), ours(expression, phase, ample), ours(expression, phase, ample, True)]
            print(f"| {variables} | {'phase' if phase else 'bit flip'} | {theirs} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
