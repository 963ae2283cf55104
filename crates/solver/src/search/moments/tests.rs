//! Each moment against all ways to stand at it, and the bounds against the naive solver.

use super::charges::Charges;
use super::network::{Cut, MomentNetwork};
use super::pricing::{MOST, Pricing};
use super::{CostMoments, PeakMoments};
use crate::bounds::proved::Proved;
use crate::plan::Plan;
use crate::question::instance::Instance;
use crate::search::{self, Aim, Answer, Question, Refutation};
use crate::{Certificate, SolveOptions, solve};
use fastrand::Rng;
use pebbling_checker::certificate::{CertificateChecker, Verified};
use pebbling_model::budget::Budget;
use pebbling_model::error::Result;
use pebbling_model::game::{Ending, Game, Rules, Scale, Strategy};
use pebbling_model::graph::{Dag, Units};
use pebbling_model::internal::*;
use pebbling_testing::seeded::{Variant, dag, for_seeds, tight_dag, variants};
use pebbling_testing::spilling::{SpillCase, spill_variants};
use pebbling_testing::{Case, count_in_small_cases};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

fn variants_without_white() -> Vec<Variant> {
    let mut all = variants();
    all.retain(|it| !it.rules.game().has_white());
    all
}

#[derive(Clone, Copy, PartialEq)]
enum Standing {
    Fresh,
    Held,
    Recomputed,
    Done,
}

/// What the nodes take if they stand so just before `own` is first placed, and if they can.
fn taken(dag: &Dag, rules: Rules, own: usize, standings: &[Standing]) -> Option<Cut> {
    use Standing::*;
    let mut cut = Cut { cost: 0, size: 0 };
    for node in dag.nodes() {
        let is_kept = rules.ending() == Ending::Keep && dag.is_target(node);
        let has_child = |standing| {
            dag.children(node)
                .iter()
                .any(|&it| standings[it] == standing)
        };
        let is_possible = match standings[node] {
            Fresh if node == own => !has_child(Fresh) && !has_child(Recomputed) && !has_child(Done),
            _ if node == own => false,
            Fresh => !has_child(Done),
            _ if has_child(Fresh) => false,
            Held => is_kept || rules.game() == Game::Black || !has_child(Done),
            Recomputed => rules.may_recompute(dag, node) && !has_child(Done),
            Done => !is_kept,
        };
        match standings[node] {
            _ if !is_possible => return None,
            Held => cut.size += dag.sizes.of(node),
            Recomputed => cut.cost += dag.costs.of(node),
            Fresh | Done => {}
        }
    }
    Some(cut)
}

fn all_cuts(dag: &Dag, rules: Rules, own: usize) -> Vec<Cut> {
    use Standing::*;
    let cut = |number: usize| {
        let standing = |node| [Fresh, Held, Recomputed, Done][number >> (2 * node) & 3];
        taken(dag, rules, own, &Vec::from_iter(dag.nodes().map(standing)))
    };
    (0..1 << (2 * dag.len())).filter_map(cut).collect()
}

#[test]
fn no_way_to_stand_is_cheaper_than_the_cut_and_no_price_proves_more() {
    const SCALE: Units = 5;
    let budget = Budget::default().threads(1);
    let gains = AtomicUsize::new(0);
    for_seeds(4, |random| {
        for variant in variants_without_white() {
            let graph = variant.weigh(&tight_dag(7, random), random);
            let dag = &*Instance::new(&graph, variant.rules).dag;
            let node = random.usize(dag.len() / 2..dag.len());
            let cuts = all_cuts(dag, variant.rules, node);
            let charges = Charges::new(dag, variant.rules, SCALE);
            let network = || MomentNetwork::new(dag, variant.rules, &[node], &budget).unwrap();
            let priced = |cut: &Cut, price| SCALE * cut.cost + price * cut.size;
            let least = |price| cuts.iter().map(|it| priced(it, price)).min().unwrap();
            for price in [1, SCALE, random.u128(1..100)] {
                let cut = network().cheapest(price, &charges, &budget).unwrap();
                assert_eq!(cut.cost + price * cut.size, least(price), "{variant:?}");
            }

            let smallest = cuts.iter().map(|it| it.size).min().unwrap();
            let room = smallest + random.u128(..2);
            let ceiling = charges.total();
            let pricing = Pricing {
                charges: &charges,
                room,
                all_sizes: dag.sizes.sum(dag.nodes()),
                first_price: random.u128(..50),
                floor: 0,
                ceiling,
            };
            let found = pricing.best(network(), &budget).unwrap();
            let gain = |price| least(price).saturating_sub(price * room);
            // The gain is concave in the price, so a price that beats its neighbours is the best.
            assert_eq!(found.gain, gain(found.price));
            assert!(gain(found.price.saturating_sub(1)) <= found.gain);
            if found.price < MOST / pricing.all_sizes.max(1) {
                assert!(gain(found.price + 1) <= found.gain);
                assert_eq!(found.ceiling, found.gain);
            }
            gains.fetch_add(usize::from(found.gain > 0), Relaxed);
        }
    });
    assert!(gains.into_inner() > 20);
}

/// A case with a cheapest strategy within some units.
struct Trial<'a> {
    case: &'a Case,
    instance: Instance,
    question: Question,
    plan: Plan,
    strategy: Strategy,
}

impl<'a> Trial<'a> {
    fn new(case: &'a Case, units: Units) -> Self {
        let budget = Budget::default().threads(1);
        let instance = Instance::new(&case.graph, case.rules);
        let question = Question {
            rules: case.rules,
            units,
            aim: Aim::CheaperThan(Units::MAX),
            most_moves: usize::MAX,
            keeps_evidence: true,
        };
        let mut search = search::start(&instance.dag, question, &budget).unwrap();
        let Ok(Answer::Found(moves)) = search.run(question, &budget) else {
            panic!("{case}");
        };
        Self {
            case,
            plan: Plan::from_moves(&instance.dag, case.rules, &moves).unwrap(),
            strategy: instance.strategy(&case.graph, case.rules, moves).unwrap(),
            instance,
            question,
        }
    }

    fn refutation(&self, is_of_cost: bool) -> Option<Refutation> {
        let budget = Budget::default().threads(1);
        let (dag, plan) = (&self.instance.dag, &self.plan);
        let random = &mut Rng::with_seed(0);
        if is_of_cost {
            return CostMoments::new(dag, self.case.rules).refute(
                dag,
                self.question,
                plan,
                1 << 30,
                random,
                &budget,
            );
        }
        let question = Question {
            units: 0,
            ..self.question
        };
        PeakMoments::new(dag).refute(dag, question, plan, 1 << 30, random, &budget)
    }

    fn certificate(&self, refutation: Refutation) -> String {
        let scale = Scale::new(&self.instance.dag, self.case.rules);
        let mut proved = Proved::new(&self.instance, self.case.rules, None);
        proved.record(refutation);
        let certificate = Certificate {
            graph: self.case.graph.clone(),
            original: self.instance.original.clone(),
            scale,
            costs: self.instance.dag.costs.clone(),
            proved,
            enough: None,
            pebbles: Some(scale.pebbles(self.question.units)),
            threads: 1,
        };
        let mut text = Vec::new();
        certificate.write(&mut text).unwrap();
        String::from_utf8(text).unwrap()
    }
}

fn check(text: &str, strategy: &Strategy) -> Result<Verified> {
    let checker = CertificateChecker::new("moments.cert", text.as_bytes());
    checker.check(strategy, &Budget::default().threads(1))
}

/// Gives how many bounds it has found.
fn assert_bounds_hold_and_are_certified(case: &Case) -> usize {
    if case.rules.game().has_white() {
        return 0;
    }
    let mut found = 0;
    for least in &case.least {
        let trial = Trial::new(case, least.units);
        if let Some(refutation) = trial.refutation(true) {
            assert!(
                refutation.aim().cost_to_beat() <= Some(least.cost),
                "{case}"
            );
            let text = trial.certificate(refutation);
            let verified = check(&text, &trial.strategy).expect(&text);
            assert!(verified.lemmas.contains(&"moments"), "{text}");
            found += 1;
        }
        if let Some(refutation) = trial.refutation(false) {
            // The checker fails if the bound is above the strategy's pebbles.
            check(&trial.certificate(refutation), &trial.strategy).unwrap();
        }
    }
    found
}

#[test]
fn the_bounds_hold_on_small_graphs() {
    assert!(count_in_small_cases(assert_bounds_hold_and_are_certified) > 0);
}

#[test]
fn the_bounds_hold_on_tight_graphs() {
    let found = AtomicUsize::new(0);
    for_seeds(5, |random| {
        for variant in variants_without_white() {
            let case = Case::new(&tight_dag(random.usize(7..=9), random), variant, random);
            found.fetch_add(assert_bounds_hold_and_are_certified(&case), Relaxed);
        }
    });
    assert!(found.into_inner() > 30);
}

/// The exact search gives the least cost here, and has its own test against the naive one.
#[test]
fn the_bound_holds_with_a_slow_memory() {
    let found = AtomicUsize::new(0);
    let of_sets = AtomicUsize::new(0);
    for_seeds(3, |random| {
        for variant in spill_variants().into_iter().filter(|it| !it.1) {
            let SpillCase { graph, rules } =
                SpillCase::new(&tight_dag(10, random), variant, random);
            let instance = Instance::new(&graph, rules);
            let least = Proved::new(&instance, rules, None).pebbles().pebbles;
            let fewest = Scale::new(&instance.dag, rules).units(least);
            let case = Case {
                graph,
                rules,
                fewest,
                least: Vec::new(),
            };
            let trial = Trial::new(&case, fewest);
            if let Some(refutation) = trial.refutation(true) {
                assert!(
                    refutation.aim().cost_to_beat() <= Some(trial.plan.cost),
                    "{case}"
                );
                let text = trial.certificate(refutation);
                check(&text, &trial.strategy).expect(&text);
                found.fetch_add(1, Relaxed);
                let is_of_set =
                    |line: &str| line.starts_with("moment") && line.split(' ').count() > 4;
                of_sets.fetch_add(text.lines().any(is_of_set).into(), Relaxed);
            }
        }
    });
    assert!(found.into_inner() > 50 && of_sets.into_inner() > 5);
}

/// In each block a leaf is read before a step that takes all the room, and again after it.
#[test]
fn moments_that_are_far_apart_add_up() {
    const BLOCKS: usize = 30;
    let mut edges = Vec::new();
    for block in 0..BLOCKS {
        let [start, leaf, first, left, right, wide, end] = std::array::from_fn(|it| 6 * block + it);
        edges.extend([(start, first), (leaf, first), (first, left), (first, right)]);
        edges.extend([(left, wide), (right, wide), (wide, end), (leaf, end)]);
    }
    let graph = dag(6 * BLOCKS + 1, |child, parent| {
        edges.contains(&(child, parent))
    });
    let options = SolveOptions::default().pebbles(3);
    let rules = Rules::new(Game::Black).with_slide(false);
    let solution = solve(&graph, rules, &options, &Budget::default().threads(1)).unwrap();
    assert_eq!(solution.time_lower_bound, graph.node_count() + BLOCKS);
    assert!(solution.is_time_optimal());
}
