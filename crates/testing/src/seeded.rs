//! Seeded graphs and rules.

use pebbling_model::game::{Ending, Game, Rules, Strategy};
use pebbling_model::graph::{Graph, GraphBuilder};
use pebbling_model::internal::*;

/// One choice for every option of a game, whether it is set on the rules or on the graph.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Variant {
    pub rules: Rules,
    pub has_sizes: bool,
    pub has_costs: bool,
    pub has_once: bool,
    pub has_in_place: bool,
}

impl Variant {
    /// The graph with random sizes, costs and rules for single nodes, as far as this variant has them.
    pub fn weigh(self, graph: &Graph, random: &mut fastrand::Rng) -> Graph {
        let mut graph = graph.clone();
        if self.has_sizes {
            graph = graph.with_sizes(weights(&graph, random)).unwrap();
        }
        if self.has_costs {
            graph = graph.with_costs(weights(&graph, random)).unwrap();
        }
        if self.has_once {
            graph = graph.with_once(some_nodes(&graph, random)).unwrap();
        }
        if self.has_in_place {
            graph = graph.with_in_place(some_nodes(&graph, random)).unwrap();
        }
        graph
    }

    /// The library itself is asked, so that a combination is tested as soon as it is allowed.
    fn is_allowed(self) -> bool {
        let graph = self.weigh(&dag(1, |_, _| false), &mut fastrand::Rng::with_seed(0));
        Strategy::new(graph, self.rules, Vec::new()).is_ok()
    }
}

/// One node, and each other at random odds.
fn some_nodes<'a>(graph: &'a Graph, random: &mut fastrand::Rng) -> Vec<&'a str> {
    let first = random.usize(..graph.node_count());
    let odds = random.u8(2..=4);
    let is_chosen = |&node: &usize| node == first || random.u8(..odds) == 0;
    let chosen = graph.dag().nodes().filter(is_chosen);
    chosen.map(|node| graph.name(node)).collect()
}

/// Each variant with each value of one more option. A value that changes nothing adds none.
fn times<T: Copy>(variants: &[Variant], values: &[T], set: fn(&mut Variant, T)) -> Vec<Variant> {
    let mut product = Vec::new();
    for variant in variants {
        for &value in values {
            let mut variant = *variant;
            set(&mut variant, value);
            if !product.contains(&variant) {
                product.push(variant);
            }
        }
    }
    product
}

/// The games that need no slow memory.
pub const GAMES: &[Game] = &[
    Game::Black,
    Game::BlackWhite,
    Game::Fractional,
    Game::Reversible,
];

/// The full product of the options, without a slow memory. With
/// [`spill_variants`](crate::spilling::spill_variants) it is the only list of rules that the tests
/// have, and the test below fails while an option is missing from it.
pub fn variants() -> Vec<Variant> {
    let usual = |&game: &Game| Rules::new(game).with_denominator(2);
    product(&Vec::from_iter(GAMES.iter().map(usual)))
}

/// Each of these rules under all choices of the other options.
pub(crate) fn product(games: &[Rules]) -> Vec<Variant> {
    let usual = |&rules: &Rules| Variant {
        rules,
        has_sizes: false,
        has_costs: false,
        has_once: false,
        has_in_place: false,
    };
    let mut all = Vec::from_iter(games.iter().map(usual));
    all = times(&all, Ending::ALL, |it, ending| {
        it.rules = it.rules.with_ending(ending)
    });
    all = times(&all, &[true, false], |it, slide| {
        it.rules = it.rules.with_slide(slide)
    });
    all = times(&all, &[true, false], |it, again| {
        it.rules = it.rules.with_recompute(again)
    });
    all = times(&all, &[false, true], |it, sizes| it.has_sizes = sizes);
    all = times(&all, &[false, true], |it, costs| it.has_costs = costs);
    // A ban on all nodes leaves nothing for these two to say. `tests/all/node_rules.rs` has that.
    all = times(&all, &[false, true], |it, once| {
        it.has_once = once && it.rules.recompute()
    });
    all = times(&all, &[false, true], |it, in_place| {
        it.has_in_place = in_place && it.rules.slide()
    });
    all.retain(|variant| variant.is_allowed());
    all
}

/// Those without sliding, with nodes in place all the same. That changes no game, but a certificate's
/// symmetries must still tell such nodes apart.
pub fn idle_in_place_variants() -> Vec<Variant> {
    let mut variants = variants();
    variants.retain(|it| !it.rules.slide());
    variants.iter_mut().for_each(|it| it.has_in_place = true);
    variants.retain(|it| it.is_allowed());
    variants
}

/// The rules of some variants, each once.
fn rules_where(is_wanted: fn(&Variant) -> bool) -> Vec<Rules> {
    let mut variants = variants();
    variants.retain(|it| is_wanted(it) && !it.has_once && !it.has_in_place);
    variants.into_iter().map(|it| it.rules).collect()
}

/// The rules of the variants that count plain pebbles, and allow recomputing.
pub fn plain_rules() -> Vec<Rules> {
    rules_where(|it| !it.has_sizes && !it.has_costs && it.rules.recompute())
}

/// The rules of the variants with both sizes and costs.
pub fn weighted_rules() -> Vec<Rules> {
    rules_where(|it| it.has_sizes && it.has_costs)
}

/// The DAG on `nodes` nodes with the edges `child < parent` that `has_edge` picks.
pub fn dag(nodes: usize, mut has_edge: impl FnMut(usize, usize) -> bool) -> Graph {
    let mut builder = GraphBuilder::default();
    for parent in 0..nodes {
        builder.node(&format!("n{parent}")).unwrap();
        for child in (0..parent).filter(|&child| has_edge(child, parent)) {
            builder
                .edge(&format!("n{child}"), &format!("n{parent}"))
                .unwrap();
        }
    }
    builder.build().unwrap()
}

/// A sparse DAG, sometimes with targets that are not sinks.
pub fn random_dag(nodes: usize, random: &mut fastrand::Rng) -> Graph {
    let degree = 1.2 + random.f64() * 1.3;
    let graph = dag(nodes, |_, parent| random.f64() * (parent as f64) < degree);
    if random.bool() {
        return graph;
    }
    let targets = [
        nodes - 1,
        random.usize(..nodes),
        random.usize(nodes / 2..nodes),
    ];
    graph
        .with_targets(
            targets[..random.usize(1..=3)]
                .iter()
                .map(|&node| graph.name(node)),
        )
        .unwrap()
}

/// A DAG on which pruning is easy to get wrong: wide nodes, children that several nodes share, and
/// inner targets.
pub fn tight_dag(nodes: usize, random: &mut fastrand::Rng) -> Graph {
    let mut children: Vec<Vec<usize>> = Vec::new();
    for parent in 0..nodes {
        let width = match random.u8(..6) {
            0 => 0,
            1 => random.usize(3..=4),
            _ => random.usize(1..=2),
        };
        if parent > 0 && random.u8(..5) == 0 {
            // Twins share all their children, and give the graph symmetries.
            children.push(children[parent - 1].clone());
        } else {
            children.push(random.choose_multiple(0..parent, width));
        }
    }
    let graph = dag(nodes, |child, parent| children[parent].contains(&child));
    let mut targets = graph.targets().to_vec();
    let inner = random.usize(..=2);
    targets.extend(random.choose_multiple(0..nodes, inner));
    graph
        .with_targets(targets.iter().map(|&node| graph.name(node)))
        .unwrap()
}

/// The same shape, with other names and with its edges in another order.
pub fn shuffled(graph: &Graph, random: &mut fastrand::Rng) -> Graph {
    let mut names = Vec::from_iter((0..graph.node_count()).map(|node| format!("n{node}")));
    let mut edges = Vec::from_iter(graph.dag().edges());
    random.shuffle(&mut names);
    random.shuffle(&mut edges);
    let named = |(child, parent): (usize, usize)| (&names[child], &names[parent]);
    Graph::from_edges(edges.into_iter().map(named)).unwrap()
}

/// How many times the usual number of cases is asked for.
pub(crate) fn more_cases() -> u64 {
    std::env::var("PEBBLING_MORE_CASES").map_or(1, |factor| factor.parse().unwrap())
}

/// Runs `test` on seeded cases, and names the seed that fails. `PEBBLING_MORE_CASES` multiplies
/// their number.
pub fn for_seeds(cases: u64, test: impl Fn(&mut fastrand::Rng)) {
    for seed in 0..cases * more_cases() {
        let run = std::panic::AssertUnwindSafe(|| test(&mut fastrand::Rng::with_seed(seed)));
        assert!(std::panic::catch_unwind(run).is_ok(), "seed {seed} fails");
    }
}

/// Weights of one of several kinds. Few values give ties and symmetries, and huge ones differ only
/// in digits that a float would lose.
fn weights(graph: &Graph, random: &mut fastrand::Rng) -> Vec<u64> {
    let kind = random.u8(..8);
    let weight = |_| match kind {
        0 => 3,
        1 => random.u64(0..=1),
        2 => random.u64(1..=2),
        3 => (1 << 62) + random.u64(..4),
        4 => 1 << random.u32(..40),
        _ => random.u64(0..30),
    };
    (0..graph.node_count()).map(weight).collect()
}

/// The graph with random sizes and costs.
pub fn weighted(graph: &Graph, random: &mut fastrand::Rng) -> Graph {
    let sized = graph.with_sizes(weights(graph, random)).unwrap();
    sized.with_costs(weights(graph, random)).unwrap()
}

/// A `.bench` netlist with many XORs, and with constants, repeated operands, and outputs that are
/// inputs or copies.
pub fn random_bench(inputs: usize, gates: usize, random: &mut fastrand::Rng) -> String {
    let mut text = String::new();
    for signal in 0..inputs + gates {
        let mut operands = |count: usize| {
            let mut pick = || random.usize(..signal).max(random.usize(..signal));
            Vec::from_iter((0..count).map(|_| format!("s{}", pick()))).join(", ")
        };
        if signal < inputs {
            text += &format!("INPUT(s{signal})\n");
            continue;
        }
        let [one, two, three, four] = [1, 2, 3, 4].map(&mut operands);
        let gate = match random.u8(..24) {
            0 => ["gnd", "vdd"][random.usize(..2)].to_owned(),
            1 => format!("NOT({one})"),
            2 => format!("LUT {:#x} ({four})", random.u16(..)),
            3 => format!("LUT {:#x} ({three})", random.u8(..)),
            4 => format!("NOR({three})"),
            5 => format!("XNOR({three})"),
            6..=9 => format!("NAND({two})"),
            10..=12 => format!("OR({two})"),
            _ => format!("XOR({two})"),
        };
        text += &format!("s{signal} = {gate}\n");
    }
    for _ in 0..random.usize(1..=8) {
        let signal = random
            .usize(..inputs + gates)
            .max(random.usize(..inputs + gates));
        text += &format!("OUTPUT(s{signal})\n");
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spilling::spill_variants;
    use pebbling_model::game::RulesFields;
    use std::collections::BTreeSet;

    /// A new field of `Rules` or of a graph fails this. Add the option to `variants`, and then here.
    #[test]
    fn the_list_of_variants_is_the_product_of_all_options() {
        let rules = RulesFields::serialize(&Rules::new(Game::Black), serde_json::value::Serializer)
            .unwrap();
        let fields = Vec::from_iter(rules.as_object().unwrap().keys());
        // The denominator is no switch, so the tests of fractions choose their own, or any.
        assert_eq!(
            fields,
            [
                "game",
                "ending",
                "slide",
                "denominator",
                "recompute",
                "spill",
                "any_denominator"
            ]
        );

        let options = |variant: Variant| {
            let rules = variant.rules;
            (
                rules.game(),
                rules.ending(),
                rules.slide(),
                rules.recompute(),
                variant.has_sizes,
                variant.has_costs,
                variant.has_once,
                variant.has_in_place,
            )
        };
        let spilling = spill_variants().into_iter().map(|it| it.0);
        let all = variants().into_iter().chain(spilling);
        let listed = BTreeSet::from_iter(all.map(|it| (options(it), it.rules.spills())));
        for &game in Game::ALL {
            // Sliding and recomputing are each for all nodes, for some, or for none.
            let choices = match game {
                // Each ending, with a slow memory and without.
                Game::Black => 3 * 3 * 2 * 2 * 2 * 2,
                Game::RedBlue => 3 * 3 * 2 * 2,
                Game::Reversible => 3 * 2 * 2 * 2,
                Game::BlackWhite | Game::Fractional => 2 * 2,
            };
            let count = listed
                .iter()
                .filter(|(options, _)| options.0 == game)
                .count();
            assert_eq!(count, choices, "{game}");
        }

        let graph = serde_json::json!(dag(1, |_, _| false).dag());
        let fields = Vec::from_iter(graph.as_object().unwrap().keys());
        let shape = ["children", "parents", "targets", "is_target"];
        assert_eq!(
            fields,
            [&shape[..], &["sizes", "costs", "transfers", "node_rules"]].concat()
        );
        let fields = Vec::from_iter(graph["node_rules"].as_object().unwrap().keys());
        // The last changes no game.
        assert_eq!(fields, ["once", "in_place", "resident"]);
    }
}
