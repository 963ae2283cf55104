import dataclasses
import pathlib
import pickle
import re

import pebbling
import pytest

LESS = pathlib.Path(__file__).parents[2] / "examples" / "less.v"
# Only x = 0b10110 satisfies this.
PUZZLE = LESS.with_name("puzzle.cnf")


def test_a_circuit_has_the_counts_that_qiskit_finds():
    found = pebbling.circuit(LESS, 12)
    loaded = pickle.loads(pickle.dumps(found)).to_qiskit()
    counts = loaded.count_ops()
    assert (loaded.num_qubits, loaded.depth()) == (found.qubits, found.depth)
    assert (counts["ccx"], counts["cx"], counts["x"]) == (found.toffolis, found.cnots, found.nots)
    assert (found.inputs[:2], found.outputs, found.exhaustive) == (("a[0]", "a[1]"), ("y",), True)
    assert pebbling.circuit_curve(LESS).points[-1] == pebbling.CircuitPoint(12, found.toffolis)


def test_budgets_that_are_not_met_say_what_is_known():
    with pytest.raises(pebbling.Refuted):
        pebbling.circuit(LESS, 8)
    with pytest.raises(pebbling.LimitError, match="11 are enough"):
        pebbling.circuit(LESS, 9)


def grovers_search(oracle):
    from qiskit import QuantumCircuit
    from qiskit.circuit.library import grover_operator

    search = QuantumCircuit(*oracle.qregs, *oracle.cregs)
    search.h(range(5))
    for _ in range(4):
        search.compose(grover_operator(oracle), inplace=True)
    return search


def test_grovers_search_finds_the_one_solution_of_a_cnf():
    from qiskit.quantum_info import Statevector

    found = pebbling.circuit(PUZZLE, phase=True)
    assert found.ancillas > 0 and not found.outputs and found.t_count == 7 * found.toffolis
    assert Statevector(grovers_search(found.to_qiskit())).probabilities()[0b10110] > 0.99


def test_a_circuit_with_measurements_runs_on_aer():
    from qiskit_aer import AerSimulator

    found = pebbling.circuit(PUZZLE, 12, phase=True, measure=True)
    assert found.measurements > 2 and found.t_count == 4 * found.toffolis

    def share_found(oracle):
        search = grovers_search(oracle)
        search.measure_all()
        counts = AerSimulator(seed_simulator=1).run(search, shots=40).result().get_counts()
        return sum(count for bits, count in counts.items() if int(bits.split()[0], 2) == 0b10110) / 40

    assert share_found(found.to_qiskit()) > 0.9
    uncorrected = dataclasses.replace(found, qasm=re.sub(r"if \(c==1\) cz .*\n", "", found.qasm))
    assert share_found(uncorrected.to_qiskit()) < 0.5


def test_a_list_is_a_look_up_table_from_the_lowest_bit():
    from qiskit.quantum_info import Statevector

    table = [5, 0, 6, 1, 4]
    found = pebbling.circuit(table)
    assert (len(found.inputs), len(found.outputs)) == (3, 3)
    for row, value in enumerate([*table, 0, 0, 0]):
        state = Statevector.from_int(row, 2**found.qubits).evolve(found.to_qiskit())
        assert state.probabilities()[value << 3 | row] == pytest.approx(1)
    for bad in [[], [1, -1], [0.5], {0: 1}, 7]:
        with pytest.raises(pebbling.InputError, match="^netlist: "):
            pebbling.circuit(bad)
    with pytest.raises(pebbling.InputError, match="either a netlist, or expression="):
        pebbling.circuit()


@pytest.mark.parametrize("expression", ["a | b | c", "~a ^ b & c", "~(a & b & c)", "a & b | ~c", "a | ~a | b | c"])
def test_a_phase_oracle_has_its_exact_sign_under_control(expression):
    import numpy
    from qiskit import qasm2
    from qiskit.quantum_info import Operator

    found = pebbling.circuit(expression=expression, phase=True)
    signs = [(-1) ** (eval(expression, {"a": x & 1, "b": x >> 1 & 1, "c": x >> 2}) & 1) for x in range(8)]
    for oracle in (found.to_qiskit(), qasm2.loads(found.qasm)):
        # The control is the lowest qubit, and the ancillas are the highest.
        diagonal = Operator(oracle.control()).data.diagonal()
        numpy.testing.assert_allclose(diagonal[1:16:2], signs, atol=1e-9)


def test_a_wide_circuit_is_proved_and_names_a_cheaper_point():
    chain = "x0"
    for place in range(1, 32):
        chain = f"~({chain} & x{place})"
    found = pebbling.circuit(expression=chain)
    assert found.proved and not found.exhaustive
    assert found.cheaper.qubits > found.qubits and found.cheaper.toffolis < found.toffolis
