//! Each test is named for the bad strategy that the referee rejects.

use crate::support::*;
use pebbling::*;
use serde_json::json;

/// Moves are `op node`, then an amount, then `child=amount` for each lift.
fn strategy(rules: serde_json::Value, moves: &str) -> Result<Strategy> {
    let one = |text: &str| {
        let words: Vec<&str> = text.split_whitespace().collect();
        let mut step = json!({"op": words[0], "node": words[1]});
        for word in &words[2..] {
            match word.split_once('=') {
                Some((child, amount)) => step["lift"][child] = json!(amount),
                None => step["amount"] = json!(word),
            }
        }
        step
    };
    let graph = json!({"children": {"1": ["2", "3"], "2": [], "3": []}, "targets": ["1"]});
    let file = json!({"graph": graph, "rules": rules, "pebbles": "0", "moves": moves.split(',').map(one).collect::<Vec<_>>()});
    Strategy::read(&Source::new("test.json", file.to_string()))
}

macro_rules! rejects {
    ($($name:ident: $rules:tt, $moves:literal => $number:expr, $rule:literal;)*) => {$(
        #[test]
        fn $name() {
            let violation = strategy(json!($rules), $moves).unwrap().verify().unwrap_err();
            assert_eq!((violation.move_number, violation.rule), ($number, $rule), "{violation}");
        }
    )*};
}

rejects! {
    placing_over_a_bare_child: {"game": "black"}, "place 2, place 1" => Some(2), "children";
    placing_over_half_a_child: {"game": "fractional"}, "place 2, guess 3 1/2, place 1" => Some(3), "children";
    confirming_over_a_bare_child: {"game": "black-white"}, "guess 1, confirm 1" => Some(2), "children";
    removing_irreversibly: {"game": "reversible"}, "place 2, place 3, place 1, remove 2, remove 1" => Some(5), "children";
    placing_twice: {"game": "black"}, "place 2, place 2" => Some(2), "capacity";
    overfilling_a_node: {"game": "fractional"}, "place 2 2/3, guess 2 1/2" => Some(2), "capacity";
    removing_nothing: {"game": "black"}, "remove 2" => Some(1), "absent";
    removing_white: {"game": "black-white"}, "guess 2, remove 2" => Some(2), "absent";
    sliding_white: {"game": "black-white"}, "guess 2, place 3, place 1 2=1" => Some(3), "absent";
    guessing_in_the_black_game: {"game": "black"}, "guess 2" => Some(1), "colour";
    halving_a_whole_pebble: {"game": "black-white"}, "place 2 1/2" => Some(1), "amount";
    leaving_the_grid: {"game": "fractional", "denominator": 2}, "place 2 1/3" => Some(1), "amount";
    moving_nothing: {"game": "fractional"}, "place 2 0" => Some(1), "amount";
    moving_a_huge_amount: {"game": "fractional"}, "place 2 1/7, place 2 18446744073709551615" => Some(2), "amount";
    sliding_when_forbidden: {"game": "black", "slide": false}, "place 2, place 3, place 1 2=1" => Some(3), "slide";
    sliding_reversibly: {"game": "reversible", "slide": true}, "place 2, place 3, place 1 2=1" => Some(3), "slide";
    sliding_from_a_stranger: {"game": "black"}, "place 2, place 3 2=1" => Some(2), "slide";
    sliding_on_a_confirmation: {"game": "black-white"}, "guess 1, place 2, place 3, confirm 1 2=1" => Some(4), "slide";
    stopping_short: {"game": "black"}, "place 2, remove 2" => None, "ending";
    leaving_litter: {"game": "black"}, "place 2, place 3, place 1 2=1" => None, "ending";
    leaving_a_guess: {"game": "black-white"}, "guess 2, place 3, place 1 3=1, remove 1" => None, "ending";
    visiting_in_white: {"game": "black-white"}, "guess 1, place 2, place 3, confirm 1, remove 2, remove 3" => None, "ending";
}

#[test]
fn a_legal_strategy_is_costed_afresh() {
    let moves = "place 2 1/3, guess 2 2/3, place 3, place 1 2=1/3 3=1, remove 1, confirm 2 2/3";
    let cost = strategy(json!({"game": "fractional"}), moves)
        .unwrap()
        .verify()
        .unwrap();
    assert_eq!((cost.pebbles, cost.time), (2.into(), 4));
}

#[test]
fn malformed_files_name_the_cause() {
    assert_refused(
        strategy(json!({"game": "black"}), "place 2, place 9"),
        &["move 2", "`9`"],
    );
    assert_refused(
        strategy(json!({"game": "blue"}), "place 2"),
        &["unknown game `blue`", "line 1"],
    );
    assert_refused(
        strategy(json!({"game": "black", "slides": false}), "place 2"),
        &["slides"],
    );
    assert_refused(
        strategy(json!({"game": "fractional"}), "place 2 1/0"),
        &["`1/0`"],
    );
    assert_refused(
        strategy(
            json!({"game": "fractional"}),
            "place 2 1/999983, place 3 1/999979",
        ),
        &["denominator"],
    );
}

#[test]
fn strategies_survive_their_file() {
    for rules in plain_rules() {
        let solution = solved(&family("tree:3"), rules, |_| ()).unwrap();
        let read = Strategy::read(&Source::new("-", json(&solution).to_string())).unwrap();
        assert_eq!(read, solution.strategy);
    }
}
