//! `check` against recorded verdicts and against enumeration of all inputs.

use crate::naive::programs::Plain;
use crate::naive::truth::Truth;
use crate::support::*;
use pebbling::*;
use std::time::Duration;

/// Judges a witness by the definition of its property, without the library's help.
fn assert_witness(plain: &Plain, truth: &Truth, property: Property, witness: &Witness) {
    let input = witness
        .input
        .as_ref()
        .map(|input| plain.input(&json(input)));
    let run = input.as_ref().map(|input| plain.run(input));
    let path: Vec<usize> = witness
        .path
        .iter()
        .flatten()
        .map(|name| plain.state(name))
        .collect();
    let answers: Vec<usize> = witness
        .answers
        .iter()
        .flatten()
        .map(|&answer| answer as usize - 1)
        .collect();
    if let Some(&last) = path.last() {
        assert!(
            path[0] == plain.start && plain.asks(last).is_none() && answers.len() + 1 == path.len()
        );
        assert!((0..answers.len()).all(|at| {
            plain
                .next(path[at], input.as_deref())
                .any(|it| it == (answers[at], path[at + 1]))
        }));
    }
    let pairs =
        || (0..answers.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
    let mut repeats =
        pairs().filter(|&(first, second)| plain.asks(path[first]) == plain.asks(path[second]));
    let state = witness.state.as_ref().map(|name| plain.state(name));
    let shows_it = match (property, run) {
        (Property::Correct, Some(run)) => path.last().map_or(!run.through[plain.start], |&it| {
            !plain.is_right(it, &run.values)
        }),
        (Property::Thrifty, Some(run)) => path
            .iter()
            .any(|&state| !plain.is_thrifty(state, &run.values)),
        (Property::SemanticReadOnce, Some(_)) | (Property::SyntacticReadOnce, None) => {
            repeats.next().is_some()
        }
        (Property::NullPathFree, None) => {
            repeats.any(|(first, second)| answers[first] != answers[second])
        }
        (Property::Deterministic, None) => (0..plain.k).any(|answer| {
            plain
                .next(state.unwrap(), None)
                .filter(|edge| edge.0 == answer)
                .count()
                != 1
        }),
        (Property::NodeIndependent | Property::BitwiseIndependent, Some(run)) => {
            let state = state.unwrap();
            let bits = (property == Property::BitwiseIndependent).then_some(plain.k);
            !run.reached[state] && truth.reach[state].encloses(&run.values, bits)
                || !run.through[state] && truth.complete[state].encloses(&run.values, bits)
        }
        _ => false,
    };
    assert!(shows_it, "{property}: {}", witness.reason);
}

pub fn assert_matches_enumeration(program: &Program) {
    let (plain, report) = (Plain::of(program), checked(program));
    let truth = plain.enumerate();
    for (&property, expected) in Property::ALL.iter().zip(truth.verdicts) {
        assert_eq!(
            report.verdict(property).holds(),
            expected,
            "{property} of\n{program}"
        );
        report
            .verdict(property)
            .witness()
            .inspect(|witness| assert_witness(&plain, &truth, property, witness));
    }
    for (state, sets) in state_sets(program, &Budget::default())
        .unwrap()
        .into_iter()
        .enumerate()
    {
        let (reach, complete) = (&truth.reach[state], &truth.complete[state]);
        assert_eq!(
            (&sets.reach, &sets.complete),
            (&reach.inputs.into(), &complete.inputs.into()),
            "{program}"
        );
        assert!(
            (0..plain.graph.node_count())
                .all(|it| sets.r(it) == reach.side(it) && sets.a(it) == complete.side(it))
        );
    }
}

#[test]
fn recorded_verdicts() {
    for case in cases("programs") {
        let report = json(&checked(&program(case["program"].as_str().unwrap())));
        for (name, expected) in case["properties"].as_object().unwrap() {
            assert_eq!(
                report["properties"][name]["holds"], *expected,
                "{name} of {}",
                case["program"]
            );
            assert_eq!(
                report["properties"][name]["witness"].is_object(),
                *expected == false
            );
        }
    }
}

pub fn assert_mutants_match(graph: &str, k: u32, cases: u64) {
    for_seeds(cases, |random| {
        assert_matches_enumeration(&crate::generators::mutant(graph, k, random).program());
    });
}

#[test]
fn mutants_at_height_2_with_k_2() {
    assert_mutants_match("tree:2", 2, 1500);
}

#[test]
fn mutants_at_height_2_with_k_3() {
    assert_mutants_match("tree:2", 3, 12);
}

#[test]
fn mutants_at_height_3_with_k_2() {
    assert_mutants_match("tree:3", 2, 16);
}

/// Many edges go anywhere, so cycles nest and cross.
#[test]
fn programs_that_are_full_of_cycles() {
    for (graph, k, cases) in [("tree:2", 2, 600), ("path:3", 2, 300), ("path:2", 3, 200)] {
        for_seeds(cases, |random| {
            let goal = *random.choice(Goal::ALL).unwrap();
            let mut plain = Plain::of(&compiled(graph, Game::Black, k, goal).program);
            while !plain.has_cycle() || random.u8(..8) > 0 {
                plain.mutate(random);
                if plain.states.iter().all(|state| state.edges.is_empty()) {
                    return;
                }
            }
            assert_matches_enumeration(&plain.program());
        });
    }
}

#[test]
#[ignore = "needs ../shared"]
fn small_cyclic_programs_are_decided() {
    for name in ["cyclic-7-2", "cyclic-10-2"] {
        let program = Program::read(&shared(&format!("cases/hard-programs/{name}.bp"))).unwrap();
        let report = check(&program, &Budget::default().memory_limit(1 << 29)).unwrap();
        for &property in Property::ALL {
            let expected = matches!(property, Property::Correct | Property::Deterministic);
            assert_eq!(report.verdict(property).holds(), Some(expected), "{name}");
        }
    }
}

#[test]
fn mutants_where_bits_matter() {
    assert_mutants_match("path:2", 4, 300);
    assert_mutants_match("tree:1", 8, 100);
    assert_mutants_match("tree:2", 1, 50);
}

#[test]
fn the_examples_separate_the_classes() {
    use Property::*;
    let separations = [
        (
            "semantic-not-syntactic",
            SemanticReadOnce,
            SyntacticReadOnce,
        ),
        (
            "null-path-free-not-read-once",
            NullPathFree,
            SemanticReadOnce,
        ),
        ("read-once-not-thrifty", SyntacticReadOnce, Thrifty),
        ("node-not-bitwise", NodeIndependent, BitwiseIndependent),
        ("guess", Thrifty, NodeIndependent),
    ];
    for (name, has, lacks) in separations {
        let report = checked(&example(name));
        assert!(
            report.holds(Correct)
                && report.holds(has)
                && report.verdict(lacks).holds() == Some(false),
            "{name}"
        );
    }
}

#[test]
fn a_witness_is_one_plain_sentence() {
    let report = checked(&program(
        &example("black")
            .to_string()
            .replace("b: v3 1->d", "b: v3 1->e"),
    ));
    assert_eq!(
        report.verdict(Property::Thrifty).witness().unwrap().reason,
        "state e asks f1(1,2), but on this input v3 = 1"
    );
}

#[test]
fn one_stray_edge_among_many_states_is_found() {
    let text = compiled("tree:4", Game::Black, 5, Goal::Value)
        .program
        .to_string();
    let line = text
        .lines()
        .filter(|line| line.contains(": f7("))
        .nth(300)
        .unwrap();
    let stray = line
        .replacen(" 1->", " x->", 1)
        .replacen(" 2->", " 1->", 1)
        .replacen(" x->", " 2->", 1);
    let report = checked(&program(&text.replace(line, &stray)));
    let holds = |property| report.verdict(property).holds().unwrap();
    assert!(
        !holds(Property::Correct)
            && !holds(Property::Thrifty)
            && holds(Property::SyntacticReadOnce)
    );
}

#[test]
fn a_limit_keeps_what_was_decided() {
    let program = compiled("tree:4", Game::Black, 6, Goal::Value).program;
    let report = check(&program, &Budget::default().memory_limit(1200 << 10)).unwrap();
    assert_eq!(
        *report.verdict(Property::Correct),
        Verdict::Unknown(Stop::Memory)
    );
    assert!(report.holds(Property::Deterministic) && report.holds(Property::SemanticReadOnce));
    let report = check(&program, &Budget::default().time_limit(Duration::ZERO)).unwrap();
    assert_eq!(json(&report)["properties"]["thrifty"]["holds"], "unknown");
}

/// Point 5 of the corrections: the white half of Proposition 7.1 is false for general programs.
#[test]
fn a_confirming_state_can_have_white_on_the_root() {
    let sets = state_sets(&example("guess"), &Budget::default()).unwrap();
    let confirming = sets.iter().find(|sets| sets.state == "c12").unwrap();
    assert_eq!((confirming.r(0), confirming.a(0)), (vec![1, 2], vec![2]));
}
