//! Each step alone. Inside `circuit`, another folding would hide one that goes wrong.

use crate::check::Checked;
use crate::decompose::decompose;
use crate::emit::emit;
use crate::fold::fold;
use crate::foldings::{FOLDINGS, as_terms, with_blocks};
use crate::gate::Gate;
use crate::network::Network;
use crate::options::{CircuitOptions, Writing};
use crate::pieces::in_pieces;
use crate::proof::{Finding, prove};
use crate::rewrite::rewrite;
use crate::translate::translate;
use crate::wide::Gathering;
use crate::words::counting_word;
use crate::xag::{Literal, Node, Xag};
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::error::Result;
use pebbling_model::game::{Game, Rules};
use pebbling_model::graph::Netlist;
use pebbling_model::internal::*;
use pebbling_model::limits;
use pebbling_model::source::Source;
use pebbling_solver::solve;
use pebbling_testing::seeded::{for_seeds, random_bench};
use std::cell::Cell;
use std::time::Duration;

pub(crate) fn read(text: &str) -> Netlist {
    Netlist::read(&Source::new("n.bench", text), &Default::default()).unwrap()
}

fn module(text: &str, options: &CircuitOptions) -> Netlist {
    let mut netlist = Netlist::read(&Source::new("m.v", text), &Default::default()).unwrap();
    if options.phase {
        netlist.keep_first_output();
    }
    netlist
}

pub(crate) fn xag_of(netlist: &Netlist) -> Xag {
    translate(netlist, None, &Budget::default()).unwrap()
}

pub(crate) fn rewritten(netlist: &Netlist) -> Xag {
    rewrite(xag_of(netlist), &Budget::default()).0
}

fn check(
    netlist: &Netlist,
    gates: &[Gate],
    qubits: usize,
    writing: Writing,
    budget: &Budget,
) -> Result<Checked> {
    crate::check::check(netlist, &xag_of(netlist), gates, qubits, writing, budget)
}

/// The circuit of the network passes the simulation on all inputs, and the proof too.
#[track_caller]
pub(crate) fn assert_right(netlist: &Netlist, xag: &Xag, network: &Network) -> Vec<Gate> {
    let ((gates, qubits), budget) = (gates_of(network), Budget::default());
    assert!(
        check(netlist, &gates, qubits, network.writing, &budget)
            .unwrap()
            .exhaustive
    );
    let proved = prove(netlist, xag, &gates, qubits, network.writing, &budget);
    assert_eq!(proved, Ok(Finding::Equal));
    gates
}

/// The outputs' truth tables, for up to six inputs.
fn tables(xag: &Xag) -> Vec<u64> {
    simulated(xag, |index| counting_word(0, index))
}

fn simulated(xag: &Xag, input: impl Fn(usize) -> u64) -> Vec<u64> {
    let mut values: Vec<u64> = Vec::new();
    let read =
        |values: &[u64], it: Literal| values[it.node()] ^ (u64::MAX * u64::from(it.is_negated()));
    for node in &xag.nodes {
        values.push(match *node {
            Node::False => 0,
            Node::Block(..) => unreachable!("these netlists are plain"),
            Node::Input(index) => input(index),
            Node::And([left, right]) => read(&values, left) & read(&values, right),
            Node::Xor([left, right]) => read(&values, left) ^ read(&values, right),
        });
    }
    xag.outputs.iter().map(|&it| read(&values, it)).collect()
}

#[test]
fn rewriting_keeps_the_function_and_adds_no_and() {
    for_seeds(300, |random| {
        let netlist = read(&random_bench(random.usize(1..=6), 40, random));
        let words = Vec::from_iter((0..netlist.inputs().len()).map(|it| counting_word(0, it)));
        let given = xag_of(&netlist);
        let rewritten = rewritten(&netlist);
        assert_eq!(tables(&given), netlist.simulate(&words));
        assert_eq!(tables(&rewritten), tables(&given));
        assert!(rewritten.and_count() <= given.and_count());
    });
}

#[test]
fn a_full_adder_of_nine_nands_comes_to_one_and() {
    let adder = read(
        "INPUT(a,b,c)\nOUTPUT(sum,carry)\nn1=NAND(a,b)\nn2=NAND(a,n1)\nn3=NAND(b,n1)\n\
         x=NAND(n2,n3)\nn4=NAND(x,c)\nn5=NAND(x,n4)\nn6=NAND(c,n4)\nsum=NAND(n5,n6)\n\
         carry=NAND(n1,n4)",
    );
    assert_eq!(rewritten(&adder).and_count(), 1);
}

/// The product of the options that change the gates.
pub(crate) fn styles() -> impl Iterator<Item = CircuitOptions> {
    let plain = CircuitOptions::default;
    let writings = [plain(), plain().xor_outputs(true), plain().phase(true)];
    writings
        .into_iter()
        .flat_map(|it| [it.clone(), it.measure(true)])
}

/// With the fewest qubits, so that values are computed again.
pub(crate) fn gates_of(network: &Network) -> (Vec<Gate>, usize) {
    let Some(graph) = network.graph().unwrap() else {
        return emit(network, &[]);
    };
    let budget = Budget::default().threads(1);
    let solution = solve(
        &graph,
        Rules::new(Game::Reversible),
        &Default::default(),
        &budget,
    )
    .unwrap();
    let (gates, qubits) = emit(network, solution.strategy.moves());
    assert_eq!(qubits, network.qubits(solution.pebbles.units(1)));
    let toffolis = gates.iter().filter(|it| it.name() == "ccx").count() as u64;
    let cost = solution
        .cost
        .map_or(solution.time as u64, |it| it.numerator() as u64);
    assert!(toffolis * network.cost_of_toffoli() <= cost);
    (gates, qubits)
}

pub(crate) fn random_netlist(options: &CircuitOptions, random: &mut fastrand::Rng) -> Netlist {
    let mut netlist = read(&random_bench(random.usize(1..=8), 14, random));
    if options.phase {
        netlist.keep_first_output();
    }
    netlist
}

#[test]
fn every_folding_gives_a_right_circuit_in_as_many_qubits_as_it_says() {
    for_seeds(25, |random| {
        for options in styles() {
            let netlist = random_netlist(&options, random);
            for (folding, xag) in FOLDINGS.into_iter().zip([xag_of, rewritten].iter().cycle()) {
                let xag = xag(&netlist);
                assert_right(
                    &netlist,
                    &xag,
                    &fold(&xag, folding, &options, limits::GATES).unwrap(),
                );
            }
        }
    });
}

/// Sums of products of small gates, two of which share their terms.
#[test]
fn outputs_in_pieces_give_right_circuits() {
    let in_several = Cell::new(0);
    for_seeds(20, |random| {
        let mut term = || {
            let [a, b, c, d] = [0; 4].map(|_| random.usize(..8));
            format!("(x[{a}] & ~x[{b}] | x[{c}] & x[{d}])")
        };
        let terms = [0; 4].map(|_| term());
        let [y, z] = [&terms[..3], &terms[2..]].map(|it| it.join(" ^ "));
        let text = format!(
            "module m(input [7:0] x, output y, z, w); assign y = ~({y}), z = {z}, w = z ^ x[0]; endmodule"
        );
        for options in styles() {
            let netlist = module(&text, &options);
            let xag = xag_of(&netlist);
            if let Some(network) =
                in_pieces(&fold(&xag, FOLDINGS[0], &options, limits::GATES).unwrap())
            {
                assert_right(&netlist, &xag, &network);
                in_several.set(in_several.get() + 1);
            }
        }
    });
    assert!(in_several.get() > 60);
}

#[test]
fn the_check_fails_without_any_one_correction_or_sign_gate() {
    let text = "INPUT(a,b,c,d,e,f,g)\nOUTPUT(y)\np=AND(a,b)\nq=XOR(p,c)\nr=AND(q,d)\ns=OR(r,g)\nt=AND(s,e)\ny=XOR(t,f)";
    let netlist = read(text);
    let options = CircuitOptions::default().phase(true).measure(true);
    let network = fold(&xag_of(&netlist), FOLDINGS[0], &options, limits::GATES).unwrap();
    let (gates, qubits) = gates_of(&network);
    let verdict =
        |gates: &[Gate]| check(&netlist, gates, qubits, Writing::Phase, &Budget::default());
    assert!(verdict(&gates).is_ok());
    let mut causes = std::collections::BTreeSet::new();
    for (place, gate) in gates.iter().enumerate() {
        let cause = match gate {
            Gate::ConditionalNot(_) => "does not reset",
            Gate::ConditionalZ(_) | Gate::ConditionalCz(_) => "after a measurement",
            Gate::Z(_) | Gate::Cz(_) => "a sign wrong",
            Gate::Measure(_) => "one outcome only",
            _ => continue,
        };
        let error = verdict(&[&gates[..place], &gates[place + 1..]].concat()).unwrap_err();
        assert!(error.to_string().contains(cause), "{gate:?}: {error}");
        causes.insert(cause);
    }
    assert_eq!(causes.len(), 4);
    // This sign is the same for all 64 inputs of a word.
    assert!(verdict(&[&gates[..], &[Gate::Z(6)]].concat()).is_err());
    // And this one for all inputs.
    let minus = [Gate::Not(0), Gate::Z(0)].repeat(2);
    let error = verdict(&[&gates[..], &minus].concat()).unwrap_err();
    assert!(error.to_string().contains("a sign wrong"));
}

#[test]
fn the_check_names_each_kind_of_fault() {
    let netlist = read("INPUT(a,b)\nOUTPUT(y)\ny=AND(a,b)");
    let and = Gate::Toffoli([0, 1, 2]);
    let budget = Budget::default();
    for (gates, writing, cause) in [
        (vec![Gate::Cnot([0, 2])], Writing::Clean, "an output wrong"),
        (
            vec![and, Gate::Cnot([2, 0])],
            Writing::Clean,
            "changes an input",
        ),
        (
            vec![and, Gate::Cnot([2, 3])],
            Writing::Clean,
            "ancilla dirty",
        ),
        (
            vec![Gate::Toffoli([0, 0, 2])],
            Writing::Clean,
            "one qubit twice",
        ),
        (
            vec![Gate::Cnot([2, 3]), and],
            Writing::Xor,
            "reads an output",
        ),
    ] {
        let error = check(&netlist, &gates, 4, writing, &budget).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    assert_eq!(
        check(&netlist, &[and], 4, Writing::Xor, &budget)
            .unwrap()
            .inputs,
        4
    );

    // Fair random bits would never move this gate.
    let inputs = Vec::from_iter((0..60).map(|it| format!("x{it}"))).join(",");
    let wide = read(&format!("INPUT({inputs})\nOUTPUT(y)\ny=AND({inputs})"));
    assert!(check(&wide, &[], 61, Writing::Clean, &budget).is_err());
}

#[test]
fn a_check_that_is_cut_short_does_not_claim_all_inputs() {
    let inputs = Vec::from_iter((0..24).map(|it| format!("x{it}"))).join(",");
    let netlist = read(&format!("INPUT({inputs})\nOUTPUT(y)\ny=AND(x0,x23)"));
    let mut gates = vec![Gate::Not(24); 20];
    gates.push(Gate::Toffoli([0, 23, 24]));
    let spent = Budget::default().time_limit(Duration::ZERO);
    let checked = check(&netlist, &gates, 25, Writing::Clean, &spent).unwrap();
    assert_eq!((checked.exhaustive, checked.inputs), (false, 16_384));

    // This fault shows only where the last input is 1, which the inputs in order reach late.
    gates.insert(0, Gate::Toffoli([22, 23, 24]));
    assert!(check(&netlist, &gates, 25, Writing::Clean, &spent).is_err());
}

#[test]
fn rewriting_that_is_cut_short_keeps_the_function() {
    let cut_short = Cell::new(0);
    for_seeds(100, |random| {
        let netlist = read(&random_bench(random.usize(1..=6), 40, random));
        let budget = Budget::default().memory_limit(random.usize(..20_000));
        let (rewritten, stopped) = rewrite(xag_of(&netlist), &budget);
        assert_eq!(tables(&rewritten), tables(&xag_of(&netlist)));
        cut_short.set(cut_short.get() + usize::from(stopped == Some(Stop::Memory)));
    });
    assert!(cut_short.get() > 10);
}

/// A module whose outputs mix tables, comparisons, products and wide ANDs, which read each other. Operands
/// repeat, overlap and are constant, so that blocks cannot just borrow their qubits.
fn random_module(random: &mut fastrand::Rng) -> String {
    let mut bits = Vec::from_iter((0..8).map(|it| format!("x[{it}]")));
    let mut body = String::new();
    let mut wires = 0;
    for _ in 0..random.usize(1..=3) {
        let operands = |count: usize, random: &mut fastrand::Rng| {
            let operand = |_| {
                let [one, other] = [0; 2].map(|_| &bits[random.usize(..bits.len())]);
                match random.u8(..12) {
                    0 => "1'b1".to_owned(),
                    1 | 2 => format!("{one} ^ {other}"),
                    3..=5 => format!("~{one}"),
                    _ => one.clone(),
                }
            };
            format!("{{{}}}", Vec::from_iter((0..count).map(operand)).join(", "))
        };
        let size = random.usize(2..=4);
        let values = match random.u8(..4) {
            3 => {
                let (width, factors) = (size + 1, [2, size].map(|it| operands(it, random)));
                body += &format!("wire [{size}:0] p{wires} = {};\n", factors.join(" * "));
                (0..width).map(|bit| format!("p{wires}[{bit}]")).collect()
            }
            0 => vec![format!(
                "&{}",
                operands(2 * size + random.usize(..2), random)
            )],
            1 => vec![format!(
                "{} < {}",
                operands(size, random),
                operands(size, random)
            )],
            _ => {
                let selectors = operands(4, random);
                (0..size)
                    .map(|_| format!("16'd{} >> {selectors}", random.u16(..)))
                    .collect()
            }
        };
        for value in values {
            body += &format!("wire w{wires} = {value};\n");
            bits.push(format!("w{wires}"));
            wires += 1;
        }
    }
    let mut outputs = Vec::from_iter((0..wires).map(|it| format!("w{it}")));
    for output in &mut outputs {
        let other = &bits[random.usize(..bits.len())];
        match random.u8(..10) {
            0 => *output += &format!(" ^ {other}"),
            1 => *output += &format!(" & {other}"),
            2 => output.insert(0, '~'),
            _ => {}
        }
    }
    let ports = format!("input [7:0] x, output [{}:0] y", wires - 1);
    format!(
        "module m({ports});\n{body}assign y = {{{}}}; endmodule",
        outputs.join(", ")
    )
}

#[test]
fn blocks_give_right_circuits_wherever_they_stand() {
    let with_some = Cell::new(0);
    for_seeds(60, |random| {
        let text = random_module(random);
        let budget = Budget::default();
        for options in styles() {
            let netlist = module(&text, &options);
            let Some(xag) = with_blocks(&netlist, &rewritten(&netlist), &budget).unwrap() else {
                continue;
            };
            let folding = FOLDINGS[random.usize(..FOLDINGS.len())];
            assert_right(
                &netlist,
                &xag,
                &fold(&xag, folding, &options, limits::GATES).unwrap(),
            );
            with_some.set(with_some.get() + 1);
        }
    });
    assert!(with_some.get() > 200);
}

/// Cubes that overlap in part, and share their first factors.
#[test]
fn covers_are_right_term_by_term_with_and_without_borrowing() {
    let without_ancilla = Cell::new(0);
    for_seeds(40, |random| {
        let mut text = format!(".i 8\n.o 1\n.type {}\n", ["f", "esop"][random.usize(..2)]);
        for _ in 0..random.usize(1..7) {
            text.extend((0..8).map(|_| ['0', '1', '1', '-'][random.usize(..4)]));
            text += " 1\n";
        }
        let netlist = Netlist::read(&Source::new("f.pla", text), &Default::default()).unwrap();
        for options in styles() {
            for gathering in [Gathering::Cubes, Gathering::BorrowingCubes] {
                let xag = as_terms(&netlist, gathering, &Budget::default())
                    .unwrap()
                    .unwrap();
                let network = fold(&xag, FOLDINGS[0], &options, limits::GATES).unwrap();
                assert_right(&netlist, &xag, &network);
                without_ancilla
                    .set(without_ancilla.get() + usize::from(network.stored_values() == 0));
            }
        }
    });
    assert!(without_ancilla.get() > 60);
}

#[test]
fn decomposing_keeps_the_function() {
    let gained = Cell::new(0);
    for_seeds(300, |random| {
        let given = xag_of(&read(&random_bench(random.usize(1..=6), 40, random)));
        if let (Some(decomposed), _) = decompose(&given, &Budget::default()) {
            assert_eq!(tables(&decomposed), tables(&given));
            gained.set(gained.get() + 1);
        }
    });
    assert!(gained.get() > 100);
}

/// A formula that names each variable once, in any order, is hidden in its truth table.
#[test]
fn decomposing_recovers_each_read_once_formula() {
    for_seeds(40, |random| {
        let inputs = random.usize(7..=11);
        let mut formula = Xag::new(inputs);
        let mut parts = Vec::from_iter((0..inputs).map(Xag::input));
        while parts.len() > 1 {
            let [one, other] = [0; 2].map(|_| {
                parts
                    .swap_remove(random.usize(..parts.len()))
                    .negated_if(random.bool())
            });
            parts.push(if random.u8(..3) == 0 {
                formula.xor(one, other)
            } else {
                formula.and(one, other)
            });
        }
        formula.outputs = parts;
        let row = |row: usize| {
            let value = simulated(&formula, |place| u64::MAX * (row >> place & 1) as u64)[0] & 1;
            let marks = String::from_iter((0..inputs).map(|place| ['0', '1'][row >> place & 1]));
            format!("{marks} {value}\n")
        };
        let text = String::from_iter((0..1 << inputs).map(row));
        let table =
            xag_of(&Netlist::read(&Source::new("f.pla", text), &Default::default()).unwrap());
        let (decomposed, _) = decompose(&table, &Budget::default());
        assert_eq!(decomposed.unwrap_or(table).and_count(), formula.and_count());
    });
}
