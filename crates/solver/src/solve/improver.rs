//! The heuristics: varied constructions, and annealing from the best of them.

use super::anneal::Run;
use super::construct::{Planner, Recipe, Wish};
use super::jobs::{Annealing, Constructed, Constructions, has_time_to_construct};
use super::plan::{Front, Plan, events_kept};
use fastrand::Rng;
use pebbling_model::budget::{Budget, Job};
use pebbling_model::game::Rules;
use pebbling_model::graph::{Dag, Units};
use std::collections::BTreeMap;

/// Each run draws its settings from these ranges, since no one value suits all graphs. The greed
/// is how many times a start's pebbles outweigh its time, on a logarithmic scale.
const GREED: (f64, f64) = (2.0, 40.0);
/// At a price of 1, a hundredth of the pebbles is worth a hundredth of the time.
const FIRST_PRICE: (f64, f64) = (0.3, 3.0);
/// The first base of the soft peak, less 1.
const FIRST_SHARPNESS: (f64, f64) = (0.05, 0.6);
/// So high that the run ends by caring for pebbles alone.
const LAST_PRICE: f64 = 30.0;
/// A plan is worth annealing only if the steps reach one in this many of its moves.
const MOVES_PER_STEP: usize = 2;
/// About how long it takes to lay out a plan.
const LAYOUT_MICROSECONDS_PER_EVENT: u128 = 2;
/// A construction costs about this many annealing steps for each node. With fewer steps than that,
/// constructions gain more, and get the first of these shares of the time and not the second.
const CONSTRUCTION_STEPS_PER_NODE: usize = 8;
const CONSTRUCTION_SHARES: (f64, f64) = (0.8, 0.4);
/// The constructions on each thread in one round: the safe recipes at least.
const CONSTRUCTIONS: (usize, usize) = (6, 100);

/// The effort of one annealing step, in the units of [`Budget::effort`].
pub(super) const STEP_EFFORT: usize = 250;
/// Each dynamic program gets the effort of a round's annealing over this.
const PLANNING_DIVISOR: usize = 2;

/// A number in the range, with each doubling as likely as the next.
fn draw((low, high): (f64, f64), random: &mut Rng) -> f64 {
    low * (high / low).powf(random.f64())
}

pub(super) struct Improver<'a> {
    dag: &'a Dag,
    rules: Rules,
    most_time: usize,
    random: Rng,
    pub front: Front,
    /// Whether every number of pebbles matters, as for a trade-off curve.
    pub keeps_all: bool,
    variants: usize,
    /// The recipe that has given the fewest pebbles, with those pebbles.
    best_recipe: Option<(Units, Recipe)>,
    pub planner: Planner<'a>,
    runs: usize,
    /// The price that last held each number of pebbles.
    prices: BTreeMap<Units, f64>,
}

impl<'a> Improver<'a> {
    pub fn new(dag: &'a Dag, rules: Rules, most_time: usize, seed: u64, budget: &Budget) -> Self {
        let (random, front, prices) = (Rng::with_seed(seed), Front::default(), BTreeMap::new());
        Self {
            dag,
            rules,
            most_time,
            random,
            front,
            keeps_all: false,
            variants: 0,
            best_recipe: None,
            planner: Planner::new(dag, rules, most_time, budget),
            runs: 0,
            prices,
        }
    }

    /// Spends about `steps` annealing steps on each thread and worker, on the least cost within
    /// `pebbles` or on the fewest pebbles.
    pub fn round(&mut self, pebbles: Option<Units>, steps: usize, budget: &Budget) {
        let fresh = self.construct(steps, budget);
        self.plan(pebbles, steps, budget);
        let mut jobs = |count: usize| -> Vec<Annealing> {
            let next = |_| self.next_job(&fresh, pebbles, steps, budget);
            (0..count).filter_map(next).collect()
        };
        let jobs = jobs(budget.thread_count() + budget.worker_count());
        let outcomes = budget.spread(self.dag, jobs, budget.thread_count());
        for (front, price) in outcomes.into_iter().flatten().flatten() {
            self.front.merge(&front);
            if let Some(most) = pebbles {
                self.prices.insert(most, price);
            }
        }
        self.front.thin(events_kept(budget), pebbles.unwrap_or(0));
    }

    /// The next run of the annealer, unless its start is too long for the steps or the time.
    fn next_job(
        &mut self,
        fresh: &Front,
        pebbles: Option<Units>,
        steps: usize,
        budget: &Budget,
    ) -> Option<Annealing> {
        // Annealing keeps a plan's coarse shape, so every other run tries a new one.
        self.runs += 1;
        let is_fresh = self.runs.is_multiple_of(2) && fresh.plans().next().is_some();
        let pool = if is_fresh { fresh } else { &self.front };
        let greed = draw(GREED, &mut self.random);
        let first_price = draw(FIRST_PRICE, &mut self.random);
        let base = 1.0 + draw(FIRST_SHARPNESS, &mut self.random);

        let goal = pebbles.unwrap_or(0);
        let log = |units: Units| (units.max(1) as f64).ln();
        let demerit = |plan: &Plan| log(plan.cost) + greed * log(plan.pebbles.max(goal));
        // A short plan with a few pebbles too many often leads further than a long one that fits,
        // so only one run in four must start from the latter.
        let start = match pool.within(goal) {
            Some(plan) if self.runs % 4 == 1 => plan,
            _ => {
                let usable = pool.plans().filter(|plan| plan.time <= self.most_time);
                usable.min_by(|a, b| demerit(a).total_cmp(&demerit(b)))?
            }
        };
        let layout = LAYOUT_MICROSECONDS_PER_EVENT * start.events.len() as u128;
        let is_late = budget
            .remaining()
            .is_some_and(|left| left.as_micros() <= layout);
        if is_late || start.time > MOVES_PER_STEP * steps {
            return None;
        }

        let unit = self.dag.sizes.mean() / start.pebbles.max(1) as f64;
        let last_held = pebbles.and_then(|most| self.prices.get(&most)).copied();
        let run = Run {
            pebbles,
            prices: (last_held.unwrap_or(unit * first_price), unit * LAST_PRICE),
            base,
            keeps_all: self.keeps_all,
            most_time: self.most_time,
            steps,
            seed: self.random.u64(..),
        };
        Some(Annealing {
            rules: self.rules,
            start: start.clone(),
            run,
        })
    }

    /// Adds what the dynamic programs find. They would crowd out the variety of the fresh plans, so
    /// they join only the front.
    fn plan(&mut self, pebbles: Option<Units>, steps: usize, budget: &Budget) {
        if !self.rules.recompute() {
            return;
        }
        let usable = self.front.plans().find(|plan| plan.time <= self.most_time);
        let fewest = usable.map_or(self.dag.sizes.sum(self.dag.nodes()), |plan| plan.pebbles);
        let wish = Wish {
            pebbles: pebbles.unwrap_or(fewest),
            keeps_all: self.keeps_all,
            most_time: self.most_time,
            effort: steps * STEP_EFFORT / PLANNING_DIVISOR,
        };
        let planned = self
            .planner
            .plan(wish, &self.front, &mut self.random, budget);
        self.front.merge(&planned);
    }

    /// The best of a batch of new constructions, which also join the front.
    fn construct(&mut self, steps: usize, budget: &Budget) -> Front {
        let affordable = steps / self.dag.len() / CONSTRUCTION_STEPS_PER_NODE;
        let share = if affordable == 0 {
            CONSTRUCTION_SHARES.0
        } else {
            CONSTRUCTION_SHARES.1
        };
        let budget = budget.share(share);
        let count = affordable.clamp(CONSTRUCTIONS.0, CONSTRUCTIONS.1);
        // The safe recipes are for our own threads, and workers get later ones of the series.
        let later = self.variants.max(CONSTRUCTIONS.0);
        let batch = |_| self.constructions(later, count);
        let batches = (0..budget.worker_count()).map(batch).collect();
        let lent = budget.lend(self.dag, batches);

        let mut fresh = Front::default();
        for _ in 0..count {
            if !has_time_to_construct(self.dag, &budget) {
                break;
            }
            let mut jobs = Vec::new();
            for _ in 0..budget.thread_count() {
                jobs.push(self.constructions(self.variants, 1));
                self.variants += 1;
            }
            let built = budget.map(jobs, |job| job.run(self.dag, &budget));
            self.admit(built, &mut fresh, &budget);
        }
        let built = lent.collect(&budget).into_iter().flatten().collect();
        self.admit(built, &mut fresh, &budget);
        self.front.merge(&fresh);
        fresh
    }

    /// So many recipes of the series, from the one numbered `first`.
    fn constructions(&mut self, first: usize, count: usize) -> Constructions {
        let best = self.best_recipe.map(|(_, recipe)| recipe);
        let mut recipes = Vec::new();
        for index in first..first + count {
            let recipe = Recipe::new(index, best, self.dag, self.rules, &mut self.random);
            recipes.push((recipe, self.random.u64(..)));
        }
        Constructions {
            rules: self.rules,
            most_time: self.most_time,
            recipes,
        }
    }

    fn admit(&mut self, built: Vec<Constructed>, fresh: &mut Front, budget: &Budget) {
        for batch in built {
            for (pebbles, recipe) in batch.pebbles {
                if self.best_recipe.is_none_or(|(fewest, _)| pebbles < fewest) {
                    self.best_recipe = Some((pebbles, recipe));
                }
            }
            fresh.merge(&batch.front);
        }
        fresh.thin(events_kept(budget), 0);
    }
}
