//! DAG evaluation: the same code as for trees, against enumeration.

use crate::arguments::{assert_audit_matches_traces, audited, failures};
use crate::check::assert_mutants_match;
use crate::generators::*;
use crate::naive::programs::Plain;
use crate::support::*;
use pebbling::*;

const DIAMOND: &str = "examples/diamond.edges";

#[test]
fn verdicts_match_enumeration() {
    for (graph, cases) in [(DIAMOND, 150), ("tree:2:3", 60), ("pyramid:3", 12)] {
        assert_mutants_match(graph, 2, cases);
    }
}

/// As `jq --sort-keys` and many other tools would save it.
#[test]
fn an_input_may_list_its_nodes_in_any_order() {
    let graph = read_graph("g.edges", "z y\nz b\nx b\ny a\nb a\n").unwrap();
    let strategy = solved(&graph, Rules::new(Game::Black), |_| ())
        .unwrap()
        .strategy;
    let program = compile(&strategy, 3, Goal::Value).unwrap().program;
    let mut following = EvaluateOptions::default();
    following.strategy = Some(strategy);
    for_seeds(20, |random| {
        let input = Input::random(program.problem(), random.u64(..));
        let mut file = json(&input);
        file.sort_all_objects();
        let sorted = Input::read(&Source::new("sorted", file.to_string())).unwrap();
        assert_eq!(program.run(&sorted).unwrap().value, Some(input.value()));
        let evaluation = evaluate(&sorted, Method::Pebbling, &following, &Budget::default());
        assert_eq!(evaluation.unwrap().value, Some(input.value()));
        file["graph"]["children"]["a"]
            .as_array_mut()
            .unwrap()
            .reverse();
        assert_refused(
            program.run(&Input::read(&Source::new("other", file.to_string())).unwrap()),
            &["another graph"],
        );
    });
}

#[test]
fn audits_match_traces() {
    for_seeds(3, |random| {
        assert_audit_matches_traces(&guessing_program(DIAMOND, 2, random.usize(..2), random));
        let strategy = wandering_strategy(&family(DIAMOND), Rules::new(Game::Black), random);
        assert_audit_matches_traces(&Plain::of(
            &compile(&strategy, 2, Goal::Value).unwrap().program,
        ));
    });
}

#[test]
fn the_arguments_survive_on_the_small_dags() {
    for graph in [DIAMOND, "pyramid:3", "tree:2:3"] {
        let black = audited(&compiled(graph, Game::Black, 4, Goal::Value).program, false);
        assert_eq!(
            black
                .arguments
                .iter()
                .map(|it| it.applies)
                .collect::<Vec<_>>(),
            [true, true, false, true, true].map(Some)
        );
        assert!(!black.has_failure(), "{black}");
        for_seeds(60, |random| {
            let program = match random.u8(..3) {
                0 => {
                    guessing_program(graph, random.u32(2..=3), random.usize(..2), random).program()
                }
                1 => wasteful_program(graph, 2, random).program(),
                _ => {
                    let strategy = wandering_strategy(
                        &family(graph),
                        Rules::new(*random.choice(GAMES).unwrap()),
                        random,
                    );
                    compile(
                        &strategy,
                        random.u32(2..=4),
                        *random.choice(Goal::ALL).unwrap(),
                    )
                    .unwrap()
                    .program
                }
            };
            let audit = audited(&program, false);
            assert!(failures(&audit).is_empty(), "{audit}\n{program}");
        });
    }
}

#[test]
fn the_commands_chain_on_a_dag() {
    let program = run("compile - -k 3", &run("solve pyramid:3 --json", "").out).out;
    let input = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(
        &input,
        run("generate --graph pyramid:3 -k 3 --seed 5", "").out,
    )
    .unwrap();
    let line = |command: &str| command.replace("INPUT", input.path().to_str().unwrap());
    assert_eq!(
        run(&line("eval INPUT --program - --json"), &program).json()["correct"],
        true
    );
    assert_eq!(
        run(&line("trace - INPUT --argument thrifty --json"), &program).json()["tag_decodes"],
        true
    );
    let refused = run("trace - --argument read-once --force", &program);
    assert!(refused.code == 2 && refused.err.contains("binary trees only"));
    let by_family = format!(
        "graph pyramid:3\n{}",
        &program[program.find("k 3").unwrap()..]
    );
    assert_eq!(
        crate::support::program(&by_family),
        crate::support::program(&program)
    );
}

#[test]
fn the_arguments_on_fractions_take_the_real_number() {
    let graph = Graph::load("examples/thirds.edges", &Default::default(), drop).unwrap();
    let strategy = solved(&graph, Rules::new(Game::Black), |_| ())
        .unwrap()
        .strategy;
    let program = compile(&strategy, 2, Goal::Value).unwrap().program;
    let arguments = [Argument::Bitwise, Argument::NodeIndependent];
    let options = AuditOptions::default().arguments(arguments);
    let audit = audit(&program, &options, &Budget::default()).unwrap();
    assert!(!audit.has_failure());
    let pebbles = Vec::from_iter(audit.arguments.iter().map(|it| it.pebbles));
    assert_eq!(pebbles, ["8/3".parse().ok(); 2]);
}
