//! The evaluators against a naive one, and their formulas against their meters.

use crate::generators::{blank, wandering_strategy};
use crate::support::*;
use pebbling::*;

fn evaluated(
    input: &Input,
    method: Method,
    configure: impl FnOnce(&mut EvaluateOptions),
) -> Result<Evaluation> {
    let mut options = EvaluateOptions::default();
    configure(&mut options);
    evaluate(input, method, &options, &Budget::default())
}

fn random_input(graph: &str, k: u32, seed: u64) -> Input {
    Input::random(&Problem::on(&family(graph), k).unwrap(), seed)
}

#[test]
fn every_method_finds_the_value_from_any_registers() {
    for_seeds(150, |random| {
        let graph = *random
            .choice(&[
                "tree:1",
                "tree:2",
                "tree:3",
                "pyramid:3",
                "tree:2:3",
                "path:3",
            ])
            .unwrap();
        let k = *random.choice(&[1, 2, 3, 4, 5, 8, 17]).unwrap();
        let (input, plain) = (random_input(graph, k, random.u64(..)), blank(graph, k));
        let expected =
            plain.value(plain.graph.targets()[0], &plain.input(&json(&input))) as u32 + 1;
        for &method in Method::ALL {
            let dirty = matches!(method, Method::CookMertz | Method::CookMertzPacked)
                .then(|| random.u64(..));
            let evaluation = evaluated(&input, method, |options| options.dirty = dirty).unwrap();
            assert_eq!(evaluation.value, Some(expected), "{graph} {k} {method}");
            assert!(
                dirty.is_none()
                    || evaluation.steps[0].registers[1..] == evaluation.steps[1].registers[1..]
            );
        }
    });
}

#[test]
fn the_formulas_match_the_measured_peaks() {
    for (height, k) in (1..=3)
        .flat_map(|height| [1u32, 2, 3, 16, 17].map(|k| (height, k)))
        .chain([(5, 2), (2, 300)])
    {
        let input = random_input(&format!("tree:{height}"), k, 1);
        let table = space_table(height, k.next_power_of_two().ilog2().into());
        for &method in Method::ALL {
            let measured = evaluated(&input, method, |_| ()).unwrap().peak_bits;
            assert_eq!(
                table.as_ref().unwrap().bits(method),
                measured.into(),
                "{method} at {height}, {k}"
            );
        }
    }
}

#[test]
fn cook_mertz_overtakes_pebbling_where_the_table_says() {
    for method in [Method::CookMertz, Method::CookMertzPacked] {
        let height = space_table(1, 64)
            .unwrap()
            .overtaking_height(method)
            .unwrap();
        let wins = |height| {
            space_table(height, 64)
                .map(|it| it.bits(method) < it.bits(Method::Pebbling))
                .unwrap()
        };
        assert!(wins(height) && !wins(height - 1));
        assert_eq!(space_table(1, 4).unwrap().overtaking_height(method), None);
    }
}

#[test]
fn calls_are_predicted_and_hopeless_sizes_refused() {
    // With k = 2 the field has 4 elements, so a node makes 2 · 2 · 3 calls.
    let evaluation = evaluated(&random_input("tree:3", 2, 0), Method::CookMertz, |it| {
        it.trace = true
    })
    .unwrap();
    assert_eq!(evaluation.calls, Some(1 + 12 + 144));
    assert_eq!(
        evaluation
            .steps
            .iter()
            .filter(|step| step.action.contains("+= v"))
            .count(),
        157
    );
    assert_refused(
        evaluated(&random_input("tree:12", 2, 0), Method::CookMertz, |_| ()),
        &["810554586205 calls"],
    );
    assert_refused(
        evaluated(
            &random_input("path:100000", 2, 0),
            Method::CookMertz,
            |_| (),
        ),
        &["limit"],
    );
}

#[test]
fn a_user_s_strategy_is_followed() {
    for_seeds(20, |random| {
        let (input, tree) = (random_input("tree:3", 8, random.u64(..)), family("tree:3"));
        let strategy = wandering_strategy(&tree, Rules::new(Game::Black), random);
        let cost = strategy.verify().unwrap();
        let evaluation =
            evaluated(&input, Method::Pebbling, |it| it.strategy = Some(strategy)).unwrap();
        assert_eq!(
            (evaluation.queries, evaluation.peak[0]),
            (
                cost.time as u64,
                ("values", 3 * cost.pebbles.numerator() as u64)
            )
        );
    });
    let follow = |graph, game| {
        let strategy = solved(&family(graph), Rules::new(game), |_| ())
            .unwrap()
            .strategy;
        evaluated(&random_input("tree:4", 2, 0), Method::Pebbling, |it| {
            it.strategy = Some(strategy)
        })
    };
    assert_refused(follow("tree:4", Game::BlackWhite), &["guesses"]);
    assert_refused(follow("tree:3", Game::Black), &["another graph"]);
}

#[test]
fn a_user_s_program_is_run() {
    let ran = run(
        "eval examples/input.json --program examples/guess.bp --json",
        "",
    )
    .json();
    assert_eq!(
        [&ran["value"], &ran["queries"], &ran["peak_bits"]],
        [1, 3, 4]
    );
    let wrong = example("black").to_string().replace("output 1", "output 2");
    assert_eq!(run("eval examples/input.json --program -", &wrong).code, 1);
    assert_refused(
        example("black").run(&random_input("tree:2", 3, 0)),
        &["k = 2", "k = 3"],
    );
}
