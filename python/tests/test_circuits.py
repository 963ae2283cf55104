import pathlib
import pickle

import pebbling
import pytest

LESS = pathlib.Path(__file__).parents[2] / "examples" / "less.v"
# Only x = 0b10110 satisfies this.
PUZZLE = """
module puzzle(input [4:0] x, output y);
  assign y = (x[0] ^ x[1]) & (x[1] ~^ x[2]) & (x[3] ? x[0] & x[1] : x[4]) & ~x[0];
endmodule
"""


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


def test_grovers_search_finds_the_one_solution():
    from qiskit import QuantumCircuit
    from qiskit.quantum_info import Statevector

    oracle = pebbling.circuit(PUZZLE, xor_outputs=True).to_qiskit()
    inputs, output = oracle.qregs[:2]
    search = QuantumCircuit(*oracle.qregs)
    search.x(output)
    search.h([*inputs, *output])
    for _ in range(4):
        search.compose(oracle, inplace=True)
        search.h(inputs)
        search.x(inputs)
        search.h(inputs[-1])
        search.mcx(inputs[:-1], inputs[-1])
        search.h(inputs[-1])
        search.x(inputs)
        search.h(inputs)
    assert Statevector(search).probabilities(range(5))[0b10110] > 0.99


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
