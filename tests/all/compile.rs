//! From strategies to programs.

use crate::generators::wandering_strategy;
use crate::support::*;
use pebbling::*;

#[test]
fn any_legal_strategy_gives_a_correct_thrifty_program() {
    for_seeds(300, |random| {
        let graph = *random
            .choice(&[
                "tree:1",
                "tree:2",
                "tree:3",
                "pyramid:3",
                "tree:2:3",
                "path:4",
            ])
            .unwrap();
        let rules = Rules::new(*random.choice(GAMES).unwrap()).with_denominator(random.u32(1..=4));
        let strategy = wandering_strategy(&family(graph), rules, random);
        let (k, goal) = (random.u32(1..=5), *random.choice(Goal::ALL).unwrap());
        let compiled = compile(&strategy, k, goal).unwrap();
        let report = checked(&compiled.program);
        assert!(
            report.holds(Property::Correct) && report.holds(Property::Thrifty),
            "{}",
            compiled.program
        );
        assert!(compiled.decision_exponent <= strategy.verify().unwrap().pebbles);
        let sets = state_sets(&compiled.program, &Budget::default()).unwrap();
        assert!(
            sets.iter().all(|state| state.complete > 0u32.into()),
            "a useless state in\n{}",
            compiled.program
        );
    });
}

/// Point 3 of the corrections.
#[test]
fn the_black_program_has_k_plus_one_to_the_h_states() {
    for (height, k) in (1..=5).flat_map(|height| (1..=5).map(move |k| (height, k))) {
        let compiled = compiled(&format!("tree:{height}"), Game::Black, k, Goal::Value);
        assert_eq!(
            (compiled.program.size(), compiled.exponent),
            ((k as usize + 1).pow(height), u64::from(height).into())
        );
    }
}

/// Point 1: Corollary 2.8 is about the decision problem.
#[test]
fn the_value_goal_costs_more_than_the_decision_goal() {
    for (graph, game, decision, value) in [
        ("tree:3", Game::Fractional, 2.5, 3.0),
        ("tree:4", Game::BlackWhite, 3.0, 4.0),
    ] {
        for (goal, exponent) in [(Goal::Decision, decision), (Goal::Value, value)] {
            let [small, large] = [4, 16].map(|k| compiled(graph, game, k, goal));
            let stated = large.exponent.numerator() as f64 / large.exponent.denominator() as f64;
            let measured = (large.program.size() as f64 / small.program.size() as f64).log(4.0);
            assert!(
                stated >= exponent && (stated - 0.6..=stated).contains(&measured),
                "{graph} {goal}: {stated} {measured}"
            );
            assert_eq!(stated > decision, large.to_string().contains("raises"));
            assert_eq!(stated == decision, goal == Goal::Decision);
        }
        let keep = solved(
            &family(graph),
            Rules::new(game).with_ending(Ending::Keep),
            |_| (),
        )
        .unwrap();
        assert!(keep.is_optimal() && keep.pebbles == (value as u64).into());
    }
}

/// Point 4.
#[test]
fn the_usual_black_white_programs_are_not_node_independent() {
    for (graph, game) in [("tree:3", Game::Fractional), ("tree:4", Game::BlackWhite)] {
        let report = checked(&compiled(graph, game, 4, Goal::Decision).program);
        assert!(
            report.holds(Property::Correct)
                && report.verdict(Property::NodeIndependent).holds() == Some(false)
        );
    }
}

#[test]
fn a_tree_from_a_file_is_renamed_in_heap_order() {
    let graph = read_graph("t.edges", "a x\nb x\nc y\nd y\nx root\ny root\n").unwrap();
    let strategy = solved(&graph, Rules::new(Game::Reversible), |_| ())
        .unwrap()
        .strategy;
    let program = compile(&strategy, 3, Goal::Value).unwrap().program;
    assert_eq!(program.problem().height(), Some(3));
    assert!(checked(&program).holds(Property::Correct));
}

#[test]
fn what_will_not_fit_is_refused_with_its_size() {
    let strategy = |graph| {
        solved(&family(graph), Rules::new(Game::Black), |_| ())
            .unwrap()
            .strategy
    };
    assert_refused(
        compile(&strategy("tree:8"), 9, Goal::Value),
        &["100000000 states", "k^8"],
    );
    assert_refused(compile(&strategy("tree:2"), 1000, Goal::Value), &["edges"]);
    assert_refused(compile(&strategy("tree:2"), 0, Goal::Value), &["k must be"]);
    assert_refused(
        compile(&strategy("butterfly:2"), 2, Goal::Value),
        &["one target"],
    );
    let illegal = Strategy::new(
        family("tree:2"),
        Rules::new(Game::Black),
        vec![Move::new(Op::Place, 0)],
    )
    .unwrap();
    assert_eq!(
        compile(&illegal, 2, Goal::Value).unwrap_err().kind(),
        ErrorKind::Refuted
    );
}

#[test]
fn the_catalytic_program_is_correct_and_within_its_count() {
    for (height, k) in [(4, 2), (3, 3)] {
        let line = format!("compile --catalytic --height {height} -k {k}");
        let written = program(&run(&line, "").out);
        let report = checked(&written);
        assert!(report.holds(Property::Correct) && report.holds(Property::Deterministic));
        let count = run(&format!("{line} --count --json"), "").json();
        assert!(count["states"].as_str().unwrap().parse::<usize>().unwrap() >= written.size());
        assert_eq!(
            count["pebbling_states"],
            u32::pow(k + 1, height).to_string()
        );
    }
    assert_refused(compile_catalytic(13, 4, Goal::Value), &["than the limit"]);
    assert_refused(count_catalytic(1001, 2u32), &["from 1 to 1000"]);
    assert_refused(count_catalytic(2, 0u32), &["k from 1"]);
    for flags in [
        "-k 2",
        "--catalytic -k 2",
        "--count --height 2 -k 2",
        "- --count -k 2",
        "- --catalytic --height 2 -k 2",
    ] {
        assert_eq!(run(&format!("compile {flags}"), "").code, 2, "{flags}");
    }
}

#[test]
fn space_gives_the_first_height_at_which_the_count_wins() {
    for k in [4u32, 6, 100, 65536] {
        let table = run(&format!("space --height 3 -k {k} --json"), "").json();
        let first = table["catalytic_overtaking_height"].as_u64().unwrap() as u32;
        let wins =
            |height| count_catalytic(height, k).is_ok_and(|it| it.states < it.pebbling_states);
        assert!(wins(first) && !(1..first).any(wins), "{k}");
    }
}
