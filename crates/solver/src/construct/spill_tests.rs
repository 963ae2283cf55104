//! The constructions for a slow memory, each alone.

use super::{Eviction, Tiling, two_levels};
use crate::bounds::theorems::widest_node;
use crate::plan::Plan;
use crate::plan::plans::Cap;
use crate::question::instance::Instance;
use crate::question::subject::Subject;
use pebbling_model::budget::Budget;
use pebbling_model::game::{Cost, Game, Rules, Spill};
use pebbling_model::graph::{Dag, Graph, Units};
use pebbling_model::internal::*;
use pebbling_testing::seeded::{for_seeds, shuffled, tight_dag};
use pebbling_testing::spilling::{SpillCase, spill_variants};
use std::collections::HashMap;

fn refereed(plan: &Plan, graph: &Graph, instance: &Instance, rules: Rules) -> Cost {
    let moves = plan.moves(&instance.dag, rules);
    let spent = instance
        .strategy(graph, rules, moves)
        .unwrap()
        .verify()
        .unwrap();
    assert_eq!(spent.pebbles, instance.dag.sizes.amount(plan.pebbles));
    assert_eq!(spent.cost, instance.tariff.total(plan.cost));
    spent
}

fn tiled(
    dag: &Dag,
    rules: Rules,
    height: usize,
    room: Units,
    random: &mut fastrand::Rng,
) -> Vec<usize> {
    let tiling = Tiling {
        height,
        is_late: random.bool(),
        room,
        trials: 64,
    };
    tiling
        .order(dag, rules, random, &Budget::default())
        .unwrap()
}

#[test]
fn any_tiling_fits_any_budget_that_each_placement_does() {
    for_seeds(2, |random| {
        for variant in spill_variants() {
            let case = SpillCase::new(&tight_dag(30, random), variant, random);
            let instance = Instance::new(&case.graph, case.rules);
            let dag = &instance.dag;
            let kept = dag
                .sizes
                .sum(dag.nodes().filter(|&it| case.rules.keeps(dag, it)));
            let least = widest_node(dag, case.rules).1.max(kept);
            let pebbles = least + random.u128(..=least / 2);
            let order = tiled(dag, case.rules, random.usize(1..6), pebbles, random);
            let bias = 1.0 + 3.0 * random.f64();
            match (Eviction { pebbles, bias }).plan(dag, case.rules, &order) {
                Some(plan) => {
                    assert!(plan.pebbles <= pebbles && !plan.overflows, "{case}");
                    refereed(&plan, &case.graph, &instance, case.rules);
                }
                None => assert!(case.rules.spill().unwrap().limit.is_some(), "{case}"),
            }
        }
    });
}

/// The fewest loads for the inner nodes in the order of their numbers, over all choices of what to keep.
fn fewest_loads(dag: &Dag, pebbles: u32) -> usize {
    let mut loads = HashMap::from([(0u32, 0)]);
    for node in dag.nodes().filter(|&it| !dag.is_leaf(it)) {
        let children: u32 = dag.children(node).iter().map(|it| 1 << it).sum();
        let mut next = HashMap::new();
        for (held, count) in loads {
            let count = count + (children & !held).count_ones() as usize;
            for kept in (0..=held).filter(|kept| kept & !held == 0) {
                let after = kept | children | 1 << node;
                if after.count_ones() <= pebbles {
                    let least = next.entry(after).or_insert(count);
                    *least = count.min(*least);
                }
            }
        }
        loads = next;
    }
    loads.into_values().min().unwrap()
}

#[test]
fn evicting_the_furthest_takes_the_fewest_loads() {
    let rules = Rules::new(Game::RedBlue);
    for_seeds(30, |random| {
        let dag = Instance::new(&tight_dag(11, random), rules).dag;
        let pebbles = widest_node(&dag, rules).1 + random.u128(..2);
        let order = Vec::from_iter(dag.nodes());
        let plan = Eviction::furthest_first(pebbles)
            .plan(&dag, rules, &order)
            .unwrap();
        assert_eq!(plan.loads(), fewest_loads(&dag, pebbles as u32));
    });
}

#[test]
fn tiles_are_the_textbooks_blocks_and_passes_whatever_the_names() {
    let rules = Rules::new(Game::RedBlue);
    for_seeds(3, |random| {
        // Blocks of 3 × 3 take 2 · 9³/3 loads and 9² stores. Three passes each load and store a row.
        for (name, pebbles, height, transfers) in
            [("matmul:9", 14, 9, 567), ("butterfly:7", 6, 2, 384)]
        {
            let dag = Instance::new(&shuffled(&Graph::family(name).unwrap(), random), rules).dag;
            let order = tiled(&dag, rules, height, pebbles, random);
            let plan = Eviction::furthest_first(pebbles)
                .plan(&dag, rules, &order)
                .unwrap();
            assert!(plan.cost <= transfers, "{name}: {}", plan.cost);
        }
    });
}

fn reversed_ladder(steps: usize, pebbles: Units, spill: Spill) -> (SpillCase, Plan) {
    let graph = Graph::family(&format!("ladder:{steps}")).unwrap();
    let rules = Rules::new(Game::Black).with_spill(spill);
    let instance = Instance::new(&graph, rules);
    let subject = Subject {
        dag: instance.dag.clone(),
        rules,
        cap: Cap {
            most_time: 1 << 20,
            is_soft: true,
        },
    };
    let order = Vec::from_iter(subject.dag.nodes());
    let plan = two_levels(&subject, &order, pebbles, &Budget::default())
        .pop()
        .unwrap();
    assert!(plan.pebbles <= pebbles && !plan.overflows, "{rules}");
    refereed(&plan, &graph, &instance, rules);
    (SpillCase { graph, rules }, plan)
}

/// The recurrences of H-Revolve, as they are printed. `slots` has that of the state which is advanced.
struct Recurrences {
    slots: usize,
    store: Units,
    load: Units,
    known: HashMap<(usize, Option<usize>, usize), Units>,
}

impl Recurrences {
    const NEVER: Units = 1 << 60;

    /// With `disk`, the first state is stored and so many more slots are free there.
    fn cost(&mut self, stages: usize, disk: Option<usize>, slots: usize) -> Units {
        if stages == 1 || disk.is_none() && slots < 2 {
            return if stages == 1 { 0 } else { Self::NEVER };
        } else if let Some(&cost) = self.known.get(&(stages, disk, slots)) {
            return cost;
        }
        let mut least = disk.map_or(Self::NEVER, |_| self.cost(stages, None, slots));
        for first in 1..stages {
            let late = match disk {
                Some(free) => self.load + self.fresh(stages - first, free),
                None => self.cost(stages - first, None, slots - 1),
            };
            least = least.min(first as Units + late + self.cost(first, disk, slots));
        }
        self.known.insert((stages, disk, slots), least);
        least
    }

    fn fresh(&mut self, stages: usize, free: usize) -> Units {
        let stored = free
            .checked_sub(1)
            .map(|it| self.store + self.cost(stages, Some(it), self.slots));
        self.cost(stages, None, self.slots)
            .min(stored.unwrap_or(Self::NEVER))
    }
}

#[test]
fn two_levels_cost_no_more_than_the_recurrences_of_h_revolve() {
    for_seeds(60, |random| {
        let steps = random.usize(2..70);
        let mut naive = Recurrences {
            slots: random.usize(2..6),
            store: random.u128(..12),
            load: random.u128(..12),
            known: HashMap::new(),
        };
        let disk = [0, 1, 2, 5, 100][random.usize(..5)];
        let spill = Spill::new(naive.store as u64, naive.load as u64).with_limit(disk as u64);
        let (case, plan) = reversed_ladder(steps, naive.slots as Units + 1, spill);
        // The first state is placed, and so is each backward node.
        let most = naive.fresh(steps, disk) + 1 + steps as Units;
        assert!(
            plan.cost <= most,
            "{} is over {most}: {steps} steps, {}",
            plan.cost,
            case.rules
        );
    });
}

#[test]
fn a_ladder_that_is_too_long_for_one_table_is_cut_into_pieces() {
    let (_, plan) = reversed_ladder(6000, 8, Spill::new(5, 5));
    // Without the disk it takes over 9 for each step.
    assert!(plan.cost < 5 * 6000, "{}", plan.cost);
}
