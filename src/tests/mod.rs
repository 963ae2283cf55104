//! What the unit tests share: the naive solvers, the list of all rules, and every small graph.

mod case;
#[path = "../../tests/all/naive/games.rs"]
pub mod naive;
#[allow(dead_code, reason = "the integration tests use the rest")]
#[path = "../../tests/all/seeded.rs"]
pub mod seeded;
mod small;
#[path = "../../tests/all/naive/weighted.rs"]
pub mod weighted;

pub use case::Case;
pub use small::{count_in_small_cases, for_small_cases, permutations};

use crate::{Ending, Game, Rules};
use seeded::{Variant, dag, variants};
use std::collections::BTreeSet;

/// A new field of `Rules` stops this from compiling, and a new field of a graph fails it. Add the
/// option to `variants`, and then here.
#[test]
fn the_list_of_variants_is_the_product_of_all_options() {
    let options = |variant: Variant| {
        let Rules {
            game,
            ending,
            slide,
            // It is no switch, so the tests of fractions choose their own.
            denominator: _,
            recompute,
        } = variant.rules;
        (
            game,
            ending,
            slide,
            recompute,
            variant.has_sizes,
            variant.has_costs,
        )
    };
    let listed = BTreeSet::from_iter(variants().into_iter().map(options));
    for &game in Game::ALL {
        let switches = match game {
            Game::Black => 4,
            Game::Reversible => 3,
            Game::BlackWhite | Game::Fractional => 1,
        };
        let count = listed.iter().filter(|options| options.0 == game).count();
        assert_eq!(count, Ending::ALL.len() << switches, "{game}");
    }

    let graph = serde_json::json!(dag(1, |_, _| false).dag());
    let fields = Vec::from_iter(graph.as_object().unwrap().keys());
    let shape = ["children", "parents", "targets", "is_target"];
    assert_eq!(fields, [&shape[..], &["sizes", "costs"]].concat());
}
