//! From a netlist to a circuit.

use crate::naive::qasm::{Program, bits};
use crate::support::*;
use pebbling::*;
use std::time::Duration;

fn netlist(name: &str, text: &str) -> Netlist {
    Netlist::read(&Source::new(name, text), &Default::default()).unwrap()
}

fn built(
    netlist: &Netlist,
    qubits: Option<usize>,
    xor_outputs: bool,
    budget: &Budget,
) -> Result<Circuit> {
    let mut options = CircuitOptions::default();
    (options.qubits, options.xor_outputs) = (qubits, xor_outputs);
    circuit(netlist, &options, budget)
}

/// The first pebbling is taken, which computes each value once.
fn at_once(netlist: &Netlist) -> Circuit {
    built(netlist, Some(1 << 20), false, &Budget::default()).unwrap()
}

#[test]
fn the_text_of_a_circuit_computes_its_netlist_within_the_budget() {
    for_seeds(60, |random| {
        let inputs = random.usize(1..=5);
        let netlist = netlist("n.bench", &random_bench(inputs, 14, random));
        let (xor_outputs, budget) = (random.bool(), Budget::default().threads(1));
        let fewest = built(&netlist, None, xor_outputs, &budget).unwrap();
        let roomier = built(&netlist, Some(fewest.qubits() + 1), xor_outputs, &budget).unwrap();
        assert!(roomier.qubits() <= fewest.qubits() + 1);
        assert!(roomier.toffolis() <= fewest.toffolis());
        for found in [fewest, roomier] {
            let program = Program::parse(&found.qasm().to_string());
            let with = |qubits| program.gates.iter().filter(|it| it.len() == qubits).count();
            assert_eq!(
                [program.qubits, with(3), with(2)],
                [found.qubits(), found.toffolis(), found.cnots()]
            );
            for input in (0..1 << inputs).map(|number| bits(number, inputs)) {
                let mut expected = netlist.evaluate(&input).unwrap();
                let start = Vec::from_iter(expected.iter().map(|_| xor_outputs && random.bool()));
                expected
                    .iter_mut()
                    .zip(&start)
                    .for_each(|(bit, old)| *bit ^= old);
                assert_eq!(program.run(&input, &start), expected);
            }
        }
    });
}

#[test]
fn constants_copies_and_parities_take_no_toffoli_and_no_ancilla() {
    let text = "module m(input a, b, output [5:0] y);
                assign y = {1'b1, a, ~a, a & a, a & ~a, a & ~b | ~a & b}; endmodule";
    let found = built(&netlist("m.v", text), None, false, &Budget::default()).unwrap();
    assert_eq!((found.ancillas, found.toffolis()), (0, 0));
    let constant = at_once(&netlist("c.aag", "aag 0 0 0 1 0\n1\n"));
    assert!(
        constant
            .qasm()
            .to_string()
            .ends_with("\";\nqreg out[1];\nx out[0];\n")
    );
    assert_eq!((constant.depth(), constant.checked.inputs), (1, 1));
}

#[test]
fn an_adder_of_ands_and_ors_takes_a_toffoli_a_bit_and_no_ancilla() {
    let text = "module m(input [15:0] a, b, output [16:0] sum); wire [16:0] carry;
                wire [15:0] half = a & ~b | ~a & b;
                assign carry = {a & b | half & carry[15:0], 1'b0};
                assign sum = {carry[16], half & ~carry[15:0] | ~half & carry[15:0]}; endmodule";
    let adder = built(&netlist("m.v", text), None, false, &Budget::default()).unwrap();
    assert_eq!((adder.ancillas, adder.toffolis()), (0, 16));
    assert!(!adder.checked.exhaustive && adder.to_string().contains("all inputs, by a proof"));
    let sum = Program::parse(&adder.qasm().to_string())
        .run(&bits(54_321 << 16 | 45_678, 32), &[false; 17]);
    assert_eq!(sum, bits(99_999, 17));
}

/// A chain of NANDs, which is a path to pebble and has no wide AND in it.
fn alternating(inputs: usize) -> Netlist {
    let chain = (1..inputs).fold("x0".to_owned(), |chain, input| {
        format!("~({chain} & x{input})")
    });
    netlist("f.expr", &chain)
}

#[test]
fn each_point_of_a_small_curve_can_be_built() {
    let (netlist, budget) = (alternating(9), Budget::default());
    let curve = circuit_curve(&netlist, &Default::default(), &budget).unwrap();
    let points = Vec::from_iter(curve.points.iter().map(|it| (it.qubits, it.toffolis)));
    // The reversible path of 8 nodes, by Knill's recurrence.
    assert_eq!(points, [(13, 25), (14, 21), (15, 19), (16, 17), (17, 15)]);
    for (qubits, toffolis) in points {
        assert_eq!(
            built(&netlist, Some(qubits), false, &budget)
                .unwrap()
                .toffolis(),
            toffolis
        );
    }
    assert!(
        draw(&curve, Medium::Html, &Default::default())
            .unwrap()
            .text
            .contains("<td>25</td>")
    );
}

#[test]
fn only_a_budget_below_the_registers_is_called_impossible() {
    let impossible = run("circuit examples/less.v --qubits 8 --json", "");
    assert_eq!(
        (impossible.code, &impossible.json()["possible"]),
        (1, &false.into())
    );
    let unknown = run("circuit examples/less.v --qubits 9", "");
    assert_eq!((unknown.code, unknown.out.as_str()), (3, ""));
    assert!(unknown.err.contains("11 are enough"), "{}", unknown.err);
    assert_eq!(
        run("circuit examples/less.v --qubits 9 --curve", "").code,
        3
    );
    assert_eq!(run("circuit examples/less.v --time-limit 0", "").code, 0);
    let graph = run("circuit examples/diamond.edges", "");
    assert!(graph.code == 2 && graph.err.contains("no gates"));
}

#[test]
fn a_budget_that_is_not_met_names_the_fewest_qubits_that_can_be_found() {
    let netlist = alternating(16);
    let budget = Budget::default();
    for xor_outputs in [false, true] {
        let fewest = built(&netlist, None, xor_outputs, &budget).unwrap();
        assert_eq!(fewest.qubits(), 21);
        for qubits in 17..21 {
            let error = built(&netlist, Some(qubits), xor_outputs, &budget).unwrap_err();
            assert!(error.to_string().contains("; 21 are enough"), "{error}");
        }
    }
}

#[test]
fn a_wide_parity_takes_one_cnot_for_each_input() {
    let text = "module m(input [2047:0] x, output y); assign y = ^x; endmodule";
    let found = at_once(&netlist("m.v", text));
    assert_eq!((found.ancillas, found.gates.len()), (0, 2048));
}

/// A BLIF file of one table, whose rows are given without their last column.
fn cover(inputs: usize, cubes: &[String], value: bool) -> Netlist {
    let names = Vec::from_iter((0..inputs).map(|it| format!("x{it}"))).join(" ");
    let mut text = format!(".model m\n.inputs {names}\n.outputs y\n.names {names} y\n");
    for cube in cubes {
        text += &format!("{cube} {}\n", u8::from(value));
    }
    netlist("m.blif", &text)
}

fn random_cubes(inputs: usize, rows: usize, random: &mut fastrand::Rng) -> Vec<String> {
    let mut cube = || String::from_iter((0..inputs).map(|_| ['0', '1', '-'][random.usize(..3)]));
    (0..rows).map(|_| cube()).collect()
}

#[test]
fn the_circuit_of_a_cover_is_true_where_a_row_matches() {
    for_seeds(100, |random| {
        let inputs = random.usize(0..=7);
        let cubes = random_cubes(inputs, random.usize(0..=6), random);
        let value = cubes.is_empty() || random.bool();
        let found = at_once(&cover(inputs, &cubes, value));
        let program = Program::parse(&found.qasm().to_string());
        for input in (0..1 << inputs).map(|number| bits(number, inputs)) {
            let agrees = |(mark, &bit): (char, &bool)| mark == '-' || (mark == '1') == bit;
            let is_matched = cubes.iter().any(|it| it.chars().zip(&input).all(agrees));
            assert_eq!(program.run(&input, &[false]), [is_matched == value]);
        }
    });
}

#[test]
fn a_limit_that_cuts_any_step_short_is_named() {
    let cubes = random_cubes(64, 400, &mut fastrand::Rng::with_seed(1));
    let netlist = cover(64, &cubes, true);
    let within = |budget: Budget| built(&netlist, Some(1 << 20), false, &budget);
    let whole = within(Budget::default()).unwrap();
    assert_eq!((whole.stopped, whole.checked.inputs), (None, 16_384));

    let hurried = within(Budget::default().time_limit(Duration::ZERO)).unwrap();
    assert_eq!(hurried.stopped, Some(Stop::Time));
    assert!((512..16_384).contains(&hurried.checked.inputs));
    assert!(whole.checked.proved && !hurried.checked.proved);
    assert!(
        hurried
            .to_string()
            .contains("random inputs, which is no proof")
    );

    let cramped = within(Budget::default().memory_limit(10 << 20)).unwrap();
    assert_eq!(cramped.stopped, Some(Stop::Memory));
    for bytes in [1 << 10, 1 << 20, 5 << 20] {
        let error = within(Budget::default().memory_limit(bytes)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit);
        assert!(error.to_string().contains("memory limit"), "{error}");
    }
}

fn public(path: &str) -> Netlist {
    Netlist::read(&shared(&format!("public/{path}")), &Default::default()).unwrap()
}

#[test]
#[ignore = "needs ../shared"]
fn the_public_netlists_take_no_more_toffolis_than_recorded() {
    let records = std::fs::read(shared_path("public/xag/records.json")).unwrap();
    let records: serde_json::Value = serde_json::from_slice(&records).unwrap();
    for (name, record) in records.as_object().unwrap() {
        let recorded = |key: &str| record["tweedledum"][key].as_u64().unwrap() as usize;
        let netlist = public(&format!("xag/{name}.v"));
        let found = built(
            &netlist,
            Some(recorded("qubits")),
            false,
            &Budget::default(),
        );
        let found = found.unwrap();
        assert!(
            found.toffolis() <= recorded("toffoli") && found.checked.proved,
            "{name}"
        );
    }
    assert_eq!(at_once(&public("files/adder.aig")).toffolis(), 128);
}

/// Appendix C.1 of FIPS-197.
#[test]
#[ignore = "needs ../shared"]
fn the_circuit_for_aes_encrypts_the_standards_example() {
    let budget = Budget::default().time_limit(Duration::from_secs(5));
    let aes = built(&public("bristol/aes_128.txt"), None, false, &budget).unwrap();
    let key = bits(0x000102030405060708090a0b0c0d0e0f, 128);
    let block = bits(0x00112233445566778899aabbccddeeff, 128);
    let encrypted =
        Program::parse(&aes.qasm().to_string()).run(&[key, block].concat(), &[false; 128]);
    assert_eq!(encrypted, bits(0x69c4e0d86a7b0430d8cdb78070b4c55a, 128));
}

#[test]
fn a_phase_oracle_has_no_output_and_its_last_and_takes_no_toffoli() {
    let found = run("circuit --expression a&b^c --phase", "");
    assert!(
        found
            .out
            .ends_with("qreg inp[3];\ncz inp[1],inp[0];\nz inp[2];\n"),
        "{}",
        found.out
    );
    for (line, code, cause) in [
        (
            "examples/adder.bench --phase",
            2,
            "--phase needs a function with one output",
        ),
        (
            "examples/less.v --phase --xor-outputs",
            2,
            "contradicts --xor-outputs",
        ),
        (
            "examples/less.v --phase --qubits 7",
            1,
            "the inputs alone take 8",
        ),
        ("examples/adder.bench --qubits 6", 1, "permutation"),
    ] {
        let refused = run(&format!("circuit {line}"), "");
        assert!(
            refused.code == code && refused.err.contains(cause),
            "{}",
            refused.err
        );
    }
}

#[test]
fn with_measurements_each_and_takes_one_toffoli_and_the_curve_says_so() {
    let found = run(
        "circuit examples/lock.v --xor-outputs --measure --qubits 9 --json",
        "",
    )
    .json();
    let counts = ["toffolis", "measurements", "t_count"].map(|key| found[key].as_u64());
    assert_eq!(counts, [4, 3, 16].map(Some));
    let curve = run(
        "circuit examples/lock.v --xor-outputs --measure --curve --json",
        "",
    )
    .json();
    assert_eq!(
        curve["points"].as_array().unwrap().last().unwrap()["toffolis"],
        4
    );
}

#[test]
#[ignore = "needs ../shared"]
fn with_measurements_the_public_netlists_take_no_more_toffolis_than_ands() {
    let mut netlists = 0;
    for entry in std::fs::read_dir(shared_path("public/xag")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|it| it == "v") {
            let text = std::fs::read_to_string(&path).unwrap();
            let options = CircuitOptions::default().qubits(1 << 20).measure(true);
            let found = circuit(&netlist("m.v", &text), &options, &Budget::default()).unwrap();
            assert!(
                found.toffolis() <= text.matches(['&', '|']).count(),
                "{path:?}"
            );
            netlists += 1;
        }
    }
    assert_eq!(netlists, 13);
}

#[track_caller]
fn assert_reaches(netlist: &Netlist, qubits: usize, toffolis: usize) {
    let found = built(netlist, Some(qubits), true, &Budget::default().threads(1)).unwrap();
    assert!(
        found.toffolis() <= toffolis && found.checked.proved,
        "{found}"
    );
}

#[test]
fn wide_ands_and_comparisons_reach_their_known_counts() {
    for n in [2, 3, 4, 5, 6, 7, 8, 9, 33] {
        let module = |value: &str| {
            let ports = format!("input [{}:0] a, b, input c, output y", n - 1);
            netlist(
                "m.v",
                &format!("module m({ports}); assign y = {value}; endmodule"),
            )
        };
        let registers = 2 * n + 2;
        for value in ["&a", "|b", "a == b"] {
            assert_reaches(&module(value), registers + 1, 2 * n - 3);
            // With `c` to borrow, it needs no ancilla.
            assert_reaches(&module(value), registers, (4 * n - 8).max(1));
        }
        for value in ["a < b", "a >= b"] {
            assert_reaches(&module(value), registers + 1, 2 * n);
        }
        // The parts share their ancilla. One that is an operand gets a qubit, and is uncomputed.
        assert_reaches(&module("(a < b) ^ (&{a, b})"), registers + 1, 6 * n - 3);
        assert_reaches(&module("(a < b) & c"), registers + 2, 4 * n + 1);
    }
}

#[test]
fn tables_reach_their_known_counts() {
    let random = &mut fastrand::Rng::with_seed(1);
    for (n, m) in [
        (2, 3),
        (3, 1),
        (3, 8),
        (4, 2),
        (5, 1),
        (6, 1),
        (6, 8),
        (7, 1),
    ] {
        let rows = (0..1 << n).map(|row| format!("{row:0n$b} {:0m$b}\n", random.u32(..1 << m)));
        let table = netlist("t.pla", &String::from_iter(rows));
        assert_reaches(&table, 2 * n + m - 1, (2 << n) - 4);
    }
}

fn fewest_qubits(netlist: &Netlist) -> Circuit {
    built(netlist, None, false, &Budget::default().threads(1)).unwrap()
}

#[test]
fn a_sum_is_added_one_term_at_a_time() {
    for terms in [5, 20] {
        let term = |it| format!("(a{it} & b{it} | c{it} & d{it})");
        let sum = netlist("f.expr", &Vec::from_iter((0..terms).map(term)).join(" ^ "));
        assert_reaches(&sum, 4 * terms + 3, 5 * terms);
        let clean = fewest_qubits(&sum);
        assert_eq!((clean.ancillas, clean.toffolis()), (2, 5 * terms));
    }
    // The first four marks tell the cubes apart, so their OR is their XOR.
    let random = &mut fastrand::Rng::with_seed(1);
    let rests = random_cubes(26, 16, random).into_iter().enumerate();
    let cubes = Vec::from_iter(rests.map(|(number, rest)| format!("{number:04b}{rest}")));
    let factors = cubes.concat().matches(['0', '1']).count();
    assert_reaches(&cover(30, &cubes, true), 32, 2 * factors - 3 * 16);
    assert_reaches(&cover(30, &cubes, true), 31, 4 * factors - 8 * 16);
}

#[test]
#[ignore = "needs ../shared"]
fn the_recorded_covers_reach_their_known_counts() {
    let case = |name| {
        Netlist::read(
            &shared(&format!("cases/oracles/{name}")),
            &Default::default(),
        )
        .unwrap()
    };
    let [formula, table] = ["nested.expr", "nested.pla"].map(|it| fewest_qubits(&case(it)));
    assert!(table.qubits() <= formula.qubits() && table.toffolis() <= formula.toffolis());
    assert_reaches(&case("nested.pla"), 18, 14_000);
    assert_reaches(&case("many-cubes.pla"), 25, 35_060);
}

#[test]
fn a_product_takes_one_ancilla() {
    for n in [2, 3, 4, 16] {
        let ports = format!("input [{}:0] a, b, output [{}:0] y", n - 1, 2 * n - 1);
        let product = netlist(
            "m.v",
            &format!("module m({ports}); assign y = a * b; endmodule"),
        );
        let found = built(&product, Some(4 * n + 1), false, &Budget::default()).unwrap();
        assert!(
            found.toffolis() < 3 * n * n - n && found.checked.proved,
            "{found}"
        );
        let [a, b] = [0xbeef, 0xcafe].map(|it: u128| it % (1 << n));
        let input = [bits(a, n), bits(b, n)].concat();
        let result = Program::parse(&found.qasm().to_string()).run(&input, &vec![false; 2 * n]);
        assert_eq!(result, bits(a * b, 2 * n));
    }
}

#[test]
fn a_constraint_with_squares_holds_where_it_should() {
    let text =
        "module m(input [2:0] a, b, output y); assign y = a * a + (b * b << 0) < 20; endmodule";
    let program = Program::parse(&fewest_qubits(&netlist("m.v", text)).qasm().to_string());
    for input in 0..64 {
        let (a, b) = (input % 8, input / 8);
        assert_eq!(program.run(&bits(input, 6), &[false]), [a * a + b * b < 20]);
    }
}

#[test]
fn dear_last_qubits_come_with_a_cheaper_point_that_can_be_built() {
    let netlist = alternating(16);
    let fewest = fewest_qubits(&netlist);
    let cheaper = fewest.cheaper.unwrap();
    assert!(cheaper.qubits <= fewest.qubits() + 4 && cheaper.toffolis < fewest.toffolis());
    let line = format!(
        "cheaper  {} Toffolis on {} qubits",
        cheaper.toffolis, cheaper.qubits
    );
    assert!(fewest.to_string().contains(&line));
    let asked = built(&netlist, Some(cheaper.qubits), false, &Budget::default()).unwrap();
    assert_eq!((asked.toffolis(), asked.cheaper), (cheaper.toffolis, None));
}

#[test]
fn the_same_gates_have_the_same_t_count() {
    let [plain, allowed] = ["", "--measure"]
        .map(|flag| run(&format!("circuit examples/adder.bench --json {flag}"), "").json());
    assert_eq!(
        [&plain["qasm"], &plain["t_count"]],
        [&allowed["qasm"], &allowed["t_count"]]
    );
}
