//! The proof against simulation, and on faults that no sample of inputs would find.

use super::*;
use crate::block::Kind;
use crate::check::check;
use crate::fold::fold;
use crate::foldings::FOLDINGS;
use crate::tests::{gates_of, random_netlist, read, rewritten, styles, xag_of};
use pebbling_model::limits;
use pebbling_testing::seeded::for_seeds;
use std::cell::Cell;

/// The gates that flip the target on just one input of 64 bits. They use 63 qubits from `free` on.
fn flip_on(input: u64, target: Gate, free: u32) -> Vec<Gate> {
    let zeros = (0..64)
        .filter(|place| input >> place & 1 == 0)
        .map(Gate::Not);
    let below = |place: u32| if place == 1 { 0 } else { free + place - 2 };
    let chain = (1..64).map(|place| Gate::Toffoli([below(place), place, free + place - 1]));
    let forward = Vec::from_iter(zeros.chain(chain));
    let back = forward.iter().rev().copied();
    forward
        .iter()
        .copied()
        .chain([target])
        .chain(back)
        .collect()
}

fn wide_netlist(last_line: &str) -> Netlist {
    let inputs = Vec::from_iter((0..64).map(|it| format!("x{it}"))).join(",");
    read(&format!(
        "INPUT({inputs})\nOUTPUT(y)\nall=XOR({inputs})\n{last_line}"
    ))
}

#[test]
fn a_fault_in_the_gates_on_one_input_in_2_to_the_64_is_caught() {
    const INPUT: u64 = 0x9e37_79b9_7f4a_7c15;
    let netlist = wide_netlist("y=AND(all,x0)");
    let (hint, budget) = (xag_of(&netlist), Budget::default());
    let network = fold(&hint, FOLDINGS[0], &Default::default(), limits::GATES).unwrap();
    let (right, qubits) = gates_of(&network);
    assert_eq!(qubits, 65);
    assert!(
        check(&netlist, &hint, &right, qubits, Writing::Clean, &budget)
            .unwrap()
            .proved
    );
    let is_hit = 65 + 62;
    for (target, cause) in [
        (Gate::Cnot([is_hit, 64]), "gets an output wrong"),
        (Gate::Cnot([is_hit, 128]), "leaves an ancilla dirty"),
        (Gate::Z(is_hit), "gets a sign wrong"),
    ] {
        let gates = [&right[..], &flip_on(INPUT, target, 65)].concat();
        let input = Vec::from_iter((0..64).map(|place| INPUT >> place & 1 == 1));
        let found = prove(&netlist, &hint, &gates, 129, Writing::Clean, &budget);
        assert_eq!(found, Ok(Finding::Differs(input)));
        let error = check(&netlist, &hint, &gates, 129, Writing::Clean, &budget).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    let corrected = flip_on(INPUT, Gate::ConditionalZ(is_hit), 65);
    let gates = [
        &right[..],
        &[Gate::Measure(128), Gate::ConditionalNot(128)],
        &corrected,
    ]
    .concat();
    let error = check(&netlist, &hint, &gates, 129, Writing::Clean, &budget).unwrap_err();
    assert!(error.to_string().contains("after a measurement"), "{error}");
}

/// The gates are true to their hint, which has lost a term.
#[test]
fn a_fault_in_the_rewriting_on_one_input_in_2_to_the_64_is_caught() {
    let nots = String::from_iter((0..32).map(|it| format!("n{it}=NOT(x{})\n", 2 * it)));
    let factors = Vec::from_iter((0..32).map(|it| format!("n{it},x{}", 2 * it + 1))).join(",");
    let netlist = wide_netlist(&format!("{nots}rare=AND({factors})\ny=XOR(all,rare)"));
    let mut hint = xag_of(&netlist);
    let both = hint.operands(hint.outputs[0].node());
    hint.outputs[0] = *both
        .iter()
        .find(|it| matches!(hint.nodes[it.node()], Node::Xor(_)))
        .unwrap();
    let gates = Vec::from_iter((0..64).map(|input| Gate::Cnot([input, 64])));
    let error = check(
        &netlist,
        &hint,
        &gates,
        65,
        Writing::Clean,
        &Budget::default(),
    )
    .unwrap_err();
    assert!(error.to_string().contains("an output wrong"), "{error}");
}

#[test]
fn the_proof_passes_a_damaged_circuit_just_if_all_inputs_do() {
    let verdicts = [Cell::new(0), Cell::new(0)];
    for_seeds(40, |random| {
        for options in styles() {
            let netlist = random_netlist(&options, random);
            let (hint, budget) = (rewritten(&netlist), Budget::default());
            let network = fold(&hint, FOLDINGS[2], &options, limits::GATES).unwrap();
            let (right, qubits) = gates_of(&network);
            for _ in 0..if right.len() < 2 { 0 } else { 10 } {
                let (mut gates, place) = (right.clone(), random.usize(1..right.len()));
                let is_reset =
                    |gate: &Gate| matches!(gate, Gate::Measure(_) | Gate::ConditionalNot(_));
                match random.bool() {
                    _ if gates[place - 1..=place].iter().any(is_reset) => continue,
                    true => gates.swap(place - 1, place),
                    false => drop(gates.remove(place)),
                }
                let is_right =
                    check(&netlist, &hint, &gates, qubits, options.writing(), &budget).is_ok();
                let found = prove(&netlist, &hint, &gates, qubits, options.writing(), &budget);
                assert_eq!(found == Ok(Finding::Equal), is_right);
                verdicts[usize::from(is_right)].update(|count| count + 1);
            }
        }
    });
    assert!(verdicts.iter().all(|count| count.get() > 300));
}

/// With more than 16 inputs, so that the solver is asked. The terms are often nearly disjoint.
#[test]
fn an_xor_is_taken_for_an_or_just_if_no_two_terms_overlap() {
    let verdicts = [Cell::new(0), Cell::new(0)];
    for_seeds(300, |random| {
        let mut xag = Xag::new(24);
        let mut cube =
            || Vec::from_iter((0..24).map(|_| (random.u8(..2) == 0).then(|| random.bool())));
        let cubes = [0; 6].map(|_| cube());
        let terms = cubes.each_ref().map(|cube| {
            let factor = |(place, sign): (usize, &Option<bool>)| {
                Some(Xag::input(place).negated_if((*sign)?))
            };
            xag.all(cube.iter().enumerate().filter_map(factor))
        });
        let clash = |a: usize, b: usize| {
            cubes[a]
                .iter()
                .zip(&cubes[b])
                .any(|(x, y)| x.zip(*y).is_some_and(|(x, y)| x != y))
        };
        let are_disjoint = (0..6).all(|a| (0..a).all(|b| clash(a, b)));
        let (pair, budget) = ([xag.any(terms), xag.sum(terms)], Budget::default());
        assert_eq!(
            terms::have_same_terms(&xag, pair, &budget),
            Ok(are_disjoint)
        );
        assert_eq!(
            compare(&xag, pair, &[], &budget) == Ok(Finding::Equal),
            are_disjoint
        );
        verdicts[usize::from(are_disjoint)].update(|count| count + 1);
    });
    assert!(verdicts.iter().all(|count| count.get() > 50));
}

#[test]
fn forms_add_as_sets_do() {
    for_seeds(200, |random| {
        let (mut sum, mut set) = (Form::default(), std::collections::BTreeSet::new());
        for _ in 0..10 {
            let mut other = Form::default();
            for atom in (0..random.usize(..6)).map(|_| 50 * random.usize(..8) + random.usize(..2)) {
                other.add(&Form::of(atom));
                if !set.insert(atom) {
                    set.remove(&atom);
                }
            }
            sum.add(&other);
            assert!(sum.atoms().eq(set.iter().copied()) && sum.is_constant() == set.is_empty());
        }
    });
}

#[test]
fn wide_blocks_compute_what_they_mean_and_nothing_else() {
    let kinds = [Kind::And, Kind::BorrowingAnd, Kind::Carry];
    for (own, kind) in kinds.iter().enumerate() {
        let template = Template::new(kind, 200);
        for (place, meant) in kinds.iter().enumerate() {
            assert_eq!(
                template.computes(meant, &Budget::default()),
                Ok(place == own)
            );
        }
    }
}
