//! The annealer alone. Inside `solve`, other methods would hide one that miscounts or stalls.

use super::timeline::Timeline;
use super::{Run, anneal, edits};
use crate::construct::first_plan;
use crate::plan::Plan;
use crate::plan::plans::Cap;
use crate::question::instance::Instance;
use crate::question::subject::Subject;
use crate::tuning::annealing::{ODDS_WHILE_HIGH, ODDS_WHILE_LOW};
use pebbling_model::budget::Budget;
use pebbling_model::game::{Game, Rules};
use pebbling_model::graph::{Dag, Graph, Units};
use pebbling_model::internal::*;
use pebbling_testing::naive;
use pebbling_testing::seeded::{for_seeds, tight_dag, variants};
use pebbling_testing::spilling::{SpillCase, spill_variants};

const BASE: f64 = 1.5;

/// log Σ β^level over the moments at which a pebble is added, from the plan's own moves.
fn naive_soft_peak(plan: &Plan, dag: &Dag, rules: Rules) -> f64 {
    let size = |node| dag.sizes.of(node) as f64 / dag.sizes.mean();
    let mut level = 0.0;
    let mut sum = 0.0;
    for step in plan.moves(dag, rules) {
        if step.op.adds_pebble() {
            level += size(step.node) - step.lift.iter().map(|it| size(it.0)).sum::<f64>();
            sum += BASE.powf(level);
        } else if step.op.takes_pebble() {
            level -= size(step.node);
        }
    }
    sum.log(BASE)
}

/// Edits are taken whatever they cost, so the walk comes to far stranger plans than annealing does.
#[test]
fn every_edit_is_legal_and_counted_and_can_be_taken_back() {
    for_seeds(3, |random| {
        let mut games = Vec::new();
        for variant in variants() {
            games.push((variant.weigh(&tight_dag(12, random), random), variant.rules));
        }
        // A timeline leaves a limit on the slow memory to the plan that is written.
        for variant in spill_variants().into_iter().filter(|it| !it.1) {
            let case = SpillCase::new(&tight_dag(12, random), variant, random);
            games.push((case.graph, case.rules));
        }
        for (graph, rules) in games {
            let instance = Instance::new(&graph, rules);
            let dag = &instance.dag;
            let mut timeline = Timeline::new(dag, rules, &first_plan(dag, rules), BASE);
            let most_work = if rules.recompute() {
                200
            } else {
                timeline.work
            };
            let mut taken = 0;
            for step in 0..300 {
                let before = (
                    timeline.spans.clone(),
                    timeline.uses.clone(),
                    timeline.profile.soft_peak(),
                );
                let odds = [ODDS_WHILE_HIGH, ODDS_WHILE_LOW][step % 2];
                let is_legal = edits::propose(&mut timeline, odds, random).is_some();
                if is_legal {
                    timeline.weigh();
                }
                if !is_legal || timeline.work > most_work || random.u8(..4) == 0 {
                    timeline.roll_back(is_legal);
                    assert!(
                        before
                            == (
                                timeline.spans.clone(),
                                timeline.uses.clone(),
                                timeline.profile.soft_peak()
                            ),
                        "{rules}"
                    );
                    continue;
                }
                taken += usize::from(timeline.changes() > 0);
                timeline.commit();
                let plan = timeline.plan();
                let strategy = instance
                    .strategy(&graph, rules, plan.moves(dag, rules))
                    .unwrap();
                let spent = strategy.verify().unwrap();
                assert_eq!(spent.time, timeline.work, "{rules}");
                assert_eq!(
                    spent.cost,
                    instance.tariff.total(timeline.cost()),
                    "{rules}"
                );
                // Huge sizes are rounded up.
                let excess = timeline.profile.peak() - plan.pebbles;
                assert!(excess <= plan.pebbles >> 50, "{rules}");
                let error = timeline.profile.soft_peak() - naive_soft_peak(&plan, dag, rules);
                assert!(error.abs() < 1e-3, "{rules}: {error}");
            }
            assert!(taken > 0, "{rules}");
        }
    });
}

fn subject(graph: &Graph, rules: Rules, most_time: usize) -> Subject {
    Subject {
        dag: Instance::new(graph, rules).dag,
        rules,
        cap: Cap {
            most_time,
            is_soft: true,
        },
    }
}

fn run(pebbles: Option<Units>) -> Run {
    Run {
        pebbles,
        ceiling: None,
        prices: (0.3, 10.0),
        bases: (BASE, 3.0),
        heat: 1.0,
        keeps_all: false,
        steps: 30_000,
        seed: 1,
    }
}

#[test]
fn it_finds_the_fewest_pebbles_and_then_the_least_time_on_small_graphs() {
    for (name, game) in [
        ("path:9", Game::Reversible),
        ("pyramid:3", Game::Reversible),
        ("ladder:5", Game::Black),
        ("tree:3", Game::BlackWhite),
    ] {
        let graph = Graph::family(name).unwrap();
        let rules = Rules::new(game);
        let subject = subject(&graph, rules, 1000);
        let budget = Budget::default();
        let (fewest, least_time) = naive::optimum(&graph, rules);
        let start = first_plan(&subject.dag, rules);
        let lowered = anneal(&subject, &start, run(None), &budget);
        let small = lowered.plans.smallest();
        assert_eq!(small.pebbles, fewest.into(), "{name}");

        let holding = Run {
            ceiling: Some(small.pebbles + 1),
            ..run(Some(small.pebbles))
        };
        let shortened = anneal(&subject, small, holding, &budget);
        let best = shortened.plans.front.within(small.pebbles).unwrap();
        assert_eq!(
            (best.time, shortened.was_hurried),
            (least_time, false),
            "{name}"
        );
    }
}

#[test]
fn it_keeps_to_the_cap_on_time_and_says_when_it_was_cut_short() {
    let rules = Rules::new(Game::Reversible);
    let subject = subject(&Graph::family("path:30").unwrap(), rules, 70);
    let start = first_plan(&subject.dag, rules);
    let capped = anneal(&subject, &start, run(None), &Budget::default());
    assert!(capped.plans.smallest().pebbles < 30 && capped.plans.smallest().time <= 70);
    assert!(capped.plans.too_long.plans().next().is_none());

    let no_time = Budget::default().time_limit(std::time::Duration::ZERO);
    assert!(anneal(&subject, &start, run(None), &no_time).was_hurried);
}
