//! Each construction alone. Inside `solve`, the annealer would hide one that miscounts.

use super::chain::Chain;
use super::checkpoints::Checkpoints;
use super::curve::Curve;
use super::guesses::Guesses;
use super::memo::Memo;
use super::{ORDERS, Recipe, Relief, once_each};
use crate::bounds::enough::Enough;
use crate::plan::plans::Cap;
use crate::question::instance::Instance;
use crate::question::subject::Subject;
use pebbling_model::budget::Budget;
use pebbling_model::game::{Ending, Game, Pebbles, Rules};
use pebbling_model::graph::{Dag, Graph};
use pebbling_model::internal::*;
use pebbling_testing::seeded::{dag, for_seeds, plain_rules, random_dag, tight_dag, variants};
use pebbling_testing::{naive, weighted};

/// Enough for every split of these small graphs.
const AMPLE_EFFORT: usize = usize::MAX / 2;

fn whole_rules(games: &[Game]) -> Vec<Rules> {
    let mut rules = plain_rules();
    rules.retain(|rules| games.contains(&rules.game()));
    rules
}

/// The time, or cost, of the curve's plan, once the referee has accepted it within what the curve
/// promised.
fn refereed_time(curve: &dyn Curve, graph: &Graph, rules: Rules, pebbles: usize) -> Option<usize> {
    let promised = curve.time(pebbles)?;
    let instance = Instance::new(graph, rules);
    let plan = curve.plan(pebbles, &Budget::default()).unwrap();
    let strategy = instance
        .strategy(graph, rules, plan.moves(&instance.dag, rules))
        .unwrap();
    let context = format!("{pebbles}, {rules}, {}", serde_json::json!(graph));
    let cost = strategy.verify().expect(&context);
    assert!(cost.pebbles <= Pebbles::from_units(pebbles, 1), "{context}");
    let time = cost
        .cost
        .map_or(cost.time, |it| weighted::whole(it) as usize);
    let is_loose = rules.game() == Game::Reversible && graph.targets().len() > 1;
    assert!(time <= promised << u8::from(is_loose), "{context}");
    Some(time)
}

/// The refereed time for each number of pebbles from 1 to `most`.
fn times(curve: &dyn Curve, graph: &Graph, rules: Rules, most: usize) -> Vec<Option<usize>> {
    let time = |pebbles| refereed_time(curve, graph, rules, pebbles);
    (1..=most).map(time).collect()
}

fn naive_times(graph: &Graph, rules: Rules, most: usize) -> Vec<Option<usize>> {
    let time = |pebbles| naive::least_time(graph, rules, pebbles as u8);
    (1..=most).map(time).collect()
}

fn chain_times(graph: &Graph, rules: Rules, most: usize, effort: usize) -> Vec<Option<usize>> {
    let instance = Instance::new(graph, rules);
    let budget = Budget::default();
    let Some(chain) = Chain::affordable(instance.dag.len(), rules, (most, 1), effort, &budget)
    else {
        return Vec::new();
    };
    let curve = chain.fill(&instance.dag, rules, &budget).unwrap();
    times(&*curve, graph, rules, most)
}

#[test]
fn chains_are_optimal_on_paths_and_ladders() {
    let paths = (1..=13).map(|nodes| (format!("path:{nodes}"), Game::Reversible));
    let ladders = (1..=8).map(|rungs| (format!("ladder:{rungs}"), Game::Black));
    for (name, game) in paths.chain(ladders) {
        let graph = Graph::family(&name).unwrap();
        for rules in whole_rules(&[game]) {
            let found = chain_times(&graph, rules, 7, AMPLE_EFFORT);
            assert_eq!(found, naive_times(&graph, rules, 7), "{name}, {rules}");
        }
    }
}

/// One or two ladders in a row, with a few short edges and long ones added, and inner targets.
fn near_chain(random: &mut fastrand::Rng) -> Graph {
    let rungs = random.usize(2..24);
    let ladders = random.usize(1..=2);
    let has_rungs = random.bool();
    let nodes = 2 * rungs * ladders;
    let graph = dag(nodes, |child, parent| {
        let top = 2 * rungs * (child / (2 * rungs)) + rungs;
        let is_rung = child < top && child + parent + 1 == 2 * top;
        let odds = if parent - child < 4 { 8 } else { 8 * nodes };
        let is_link = child + 1 == parent && random.u8(..12) > 0;
        is_link || has_rungs && is_rung || random.usize(..odds) == 0
    });
    let mut targets = graph.targets().to_vec();
    targets.extend((0..random.usize(..3)).map(|_| random.usize(..nodes)));
    graph
        .with_targets(targets.iter().map(|&node| graph.name(node)))
        .unwrap()
}

#[test]
fn a_chain_keeps_its_promise_at_every_grain() {
    for_seeds(60, |random| {
        for graph in [near_chain(random), tight_dag(random.usize(1..30), random)] {
            for rules in whole_rules(&[Game::Black, Game::Reversible]) {
                let most = graph.node_count() + 1;
                chain_times(&graph, rules, most, 1 << random.u32(6..17));
                let times = chain_times(&graph, rules, most, 1 << 20);
                assert!(times[most - 1].is_some());
            }
        }
    });
}

/// Small weights, as rounding leaves them. The first is 1, so that their unit is too.
fn with_small_weights(graph: &Graph, most_size: u64, random: &mut fastrand::Rng) -> Graph {
    let mut weights = |most: u64| {
        let weight = |node| if node == 0 { 1 } else { random.u64(1..=most) };
        Vec::from_iter((0..graph.node_count()).map(weight))
    };
    graph
        .with_sizes(weights(most_size))
        .unwrap()
        .with_costs(weights(9))
        .unwrap()
}

#[test]
fn a_chain_keeps_its_promise_with_sizes_and_costs() {
    for_seeds(40, |random| {
        for graph in [near_chain(random), tight_dag(random.usize(1..30), random)] {
            let graph = with_small_weights(&graph, 4, random);
            for rules in whole_rules(&[Game::Black, Game::Reversible]) {
                let most = 4 * graph.node_count() + 4;
                chain_times(&graph, rules, most, 1 << random.u32(8..17));
                assert!(chain_times(&graph, rules, most, 1 << 20)[most - 1].is_some());
            }
        }
    });
}

#[test]
fn chains_are_optimal_on_ladders_with_costs() {
    for_seeds(10, |random| {
        let graph = with_small_weights(&Graph::family("ladder:6").unwrap(), 1, random);
        for rules in whole_rules(&[Game::Black]) {
            let least =
                |pebbles| weighted::least_cost(&graph, rules, pebbles).map(|it| it as usize);
            assert_eq!(
                chain_times(&graph, rules, 7, AMPLE_EFFORT),
                Vec::from_iter((1..=7).map(least))
            );
        }
    });
}

#[test]
fn guesses_keep_their_promise_and_meet_the_bound_by_unfolding() {
    let binary = |random: &mut fastrand::Rng| {
        let nodes = random.usize(2..40);
        let mut near = |parent: usize| random.usize(parent.saturating_sub(8)..parent.max(1));
        let children: Vec<_> = (0..nodes).map(|it| [near(it), near(it)]).collect();
        dag(nodes, |child, parent| children[parent].contains(&child))
    };
    for_seeds(40, |random| {
        let pyramid = Graph::family(&format!("pyramid:{}", random.usize(1..12))).unwrap();
        for graph in [binary(random), tight_dag(20, random), pyramid] {
            for rules in whole_rules(&[Game::BlackWhite]) {
                let instance = Instance::new(&graph, rules);
                let budget = Budget::default();
                let most = 2 * graph.node_count() + 2;
                let mut guesses = Guesses::new(&instance.dag, rules, 1 << 20, &budget);
                guesses.search(most, &budget).unwrap();
                let times = times(&guesses, &graph, rules, most.min(30));
                if let Some(enough) = Enough::by_unfolding(&instance.dag, rules) {
                    assert!(
                        guesses.time(most.min(enough.pebbles().units(1))).is_some(),
                        "{rules}"
                    );
                }
                assert!(times.iter().any(Option::is_some));
            }
        }
    });
}

fn checkpoint_times(graph: &Graph, rules: Rules, most: usize) -> Vec<Option<usize>> {
    let instance = Instance::new(graph, rules);
    let budget = Budget::default();
    if !Checkpoints::applies(&instance.dag, rules) {
        assert!(rules.ending() == Ending::Visit && graph.targets().len() > 1);
        return Vec::new();
    }
    let mut checkpoints = Checkpoints::new(&instance.dag, rules, usize::MAX, &budget);
    checkpoints.search(most, &budget);
    times(&checkpoints, graph, rules, most)
}

/// On so few nodes every checkpoint is tried, and Chan's theorem says that one of them is enough.
#[test]
fn checkpoints_find_the_fewest_pebbles_on_small_graphs() {
    for_seeds(60, |random| {
        for graph in [tight_dag(11, random), random_dag(13, random)] {
            for rules in whole_rules(&[Game::Reversible]) {
                let times = checkpoint_times(&graph, rules, 13);
                if let Some(too_few) = times.iter().position(Option::is_some) {
                    assert_eq!(too_few + 1, usize::from(naive::optimum(&graph, rules).0));
                }
            }
        }
    });
}

#[test]
fn checkpoints_find_the_least_time_on_small_trees() {
    for name in ["tree:3", "tree:4", "tree:3:3", "path:12"] {
        let graph = Graph::family(name).unwrap();
        let rules = Rules::new(Game::Reversible);
        let found = checkpoint_times(&graph, rules, 8);
        assert_eq!(found, naive_times(&graph, rules, 8), "{name}");
    }
}

/// The count is by recurrence and the plan by unfolding, so each checks the other.
#[test]
fn a_memo_s_plans_are_legal_and_take_the_time_that_it_counts() {
    for_seeds(10, |random| {
        for variant in variants() {
            let rules = variant.rules;
            if !Memo::applies(rules) {
                continue;
            }
            let graph = variant.weigh(&tight_dag(14, random), random);
            let instance = Instance::new(&graph, rules);
            let dag = &instance.dag;
            let budget = Budget::default();
            let mut memo = Memo::new(dag);
            while memo.can_grow(u128::MAX) {
                let moves = memo.plan(dag, rules, &budget).moves(dag, rules);
                let cost = instance
                    .strategy(&graph, rules, moves)
                    .unwrap()
                    .verify()
                    .unwrap();
                // With nodes that are placed once, a plan loses the placements that nothing uses.
                let is_pruned = variant.has_once && (cost.time as f64) < memo.time();
                assert!(cost.time as f64 == memo.time() || is_pruned, "{rules}");
                memo.grow(dag, &budget);
            }
            assert_eq!(memo.time(), dag.len() as f64, "{rules}");
        }
    });
}

#[test]
fn a_memo_keeps_the_one_node_that_saves_most() {
    for_seeds(30, |random| {
        let dag = Instance::new(&tight_dag(12, random), Rules::new(Game::Black)).dag;
        fn moves(dag: &Dag, node: usize, is_kept: &dyn Fn(usize) -> bool) -> usize {
            let recomputed = dag.children(node).iter().filter(|&&child| !is_kept(child));
            1 + recomputed
                .map(|&child| moves(dag, child, is_kept))
                .sum::<usize>()
        }
        let time_keeping = |kept: usize| -> usize {
            let is_kept = |node| node == kept || dag.is_target(node);
            dag.nodes()
                .filter(|&it| is_kept(it))
                .map(|it| moves(&dag, it, &is_kept))
                .sum()
        };
        let mut memo = Memo::new(&dag);
        memo.grow(&dag, &Budget::default());
        assert_eq!(
            Some(memo.time() as usize),
            dag.nodes().map(time_keeping).min()
        );
    });
}

#[test]
fn every_recipe_gives_a_legal_strategy() {
    for_seeds(40, |random| {
        for variant in variants() {
            let rules = variant.rules;
            if rules.game() != Game::Reversible || !rules.recompute() {
                continue;
            }
            let graph = variant.weigh(&tight_dag(30, random), random);
            let instance = Instance::new(&graph, rules);
            let dag = &instance.dag;
            let order = ORDERS[random.usize(..ORDERS.len())];
            let halving = Recipe::halving(order, random.usize(..5), random.u32(..6), 1);
            for recipe in [halving, Recipe::new(100, Some(halving), dag, rules, random)] {
                let plan = recipe.follow(dag, rules, usize::MAX, random, &Budget::default());
                let moves = plan.unwrap().moves(dag, rules);
                let strategy = instance.strategy(&graph, rules, moves).unwrap();
                assert_eq!(strategy.verify().err().map(|it| it.to_string()), None);
            }
        }
    });
}

fn subject(instance: &Instance, rules: Rules) -> Subject {
    Subject {
        dag: instance.dag.clone(),
        rules,
        cap: Cap {
            most_time: 10_000,
            is_soft: true,
        },
    }
}

#[test]
fn each_leeway_gives_a_legal_plan_within_its_pebbles() {
    let rules = Rules::new(Game::Reversible);
    for_seeds(20, |random| {
        let graph = tight_dag(12, random);
        let instance = Instance::new(&graph, rules);
        let (subject, budget) = (subject(&instance, rules), Budget::default());
        let (fewest, _) = naive::optimum(&graph, rules);
        let plan = |pebbles: u8, leeway| {
            Checkpoints::with_leeway(&subject, pebbles.into(), leeway, &budget)
        };
        assert!(plan(fewest, 15).is_some());
        for leeway in 0..4 {
            for pebbles in fewest - 1..fewest + 3 {
                if let Some(plan) = plan(pebbles, leeway) {
                    let strategy =
                        instance.strategy(&graph, rules, plan.moves(&instance.dag, rules));
                    let cost = strategy.unwrap().verify().unwrap();
                    assert!(cost.pebbles <= Pebbles::from(u64::from(pebbles)));
                }
            }
        }
    });
}

/// The cost of the best plan within the pebbles, once the referee has accepted all plans.
fn relieved(graph: &Graph, rules: Rules, pebbles: impl Fn(u128) -> u128) -> Option<u128> {
    let instance = Instance::new(graph, rules);
    let dag = &instance.dag;
    let start = once_each(dag, rules, &Vec::from_iter(dag.nodes()));
    let relief = Relief {
        pebbles: pebbles(start.pebbles),
        headroom: 0.0,
        ageing: 0.3,
    };
    let budget = Budget::default().effort(1_000_000);
    let plans = relief.plans(&start, &subject(&instance, rules), &budget);
    for plan in plans.front.plans() {
        let strategy = instance.strategy(graph, rules, plan.moves(dag, rules));
        let context = rules.to_string();
        let cost = strategy.unwrap().verify().expect(&context);
        assert_eq!(cost.pebbles, dag.sizes.amount(plan.pebbles), "{rules}");
    }
    plans.front.within(relief.pebbles).map(|plan| plan.cost)
}

#[test]
fn relief_gives_legal_plans_under_all_rules() {
    for variant in variants() {
        let rules = variant.rules;
        if rules.game() == Game::Black && rules.recompute() {
            let fitted = std::sync::atomic::AtomicUsize::new(0);
            for_seeds(30, |random| {
                let graph = variant.weigh(&near_chain(random), random);
                if relieved(&graph, rules, |peak| peak - peak.div_ceil(5)).is_some() {
                    fitted.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
                }
            });
            assert!(fitted.into_inner() > 0, "{rules}");
        }
    }
}

/// Each rung that is dropped is made again from the one below it, once.
#[test]
fn relief_is_optimal_on_ladders_where_one_moment_decides() {
    let rules = Rules::new(Game::Black);
    for rungs in 5..=8 {
        let graph = Graph::family(&format!("ladder:{rungs}")).unwrap();
        for saved in 1..=rungs / 3 {
            let found = relieved(&graph, rules, |peak| peak - saved);
            let least = naive::least_time(&graph, rules, (rungs - saved) as u8);
            assert_eq!(found, least.map(|it| it as u128), "{rungs}, {saved}");
        }
    }
}
