//! The heuristics' pieces of work, which a thread or a worker can do.

use super::anneal::{BYTES_PER_WORK, Run, anneal};
use super::construct::Recipe;
use super::plan::{Front, Plan, events_kept};
use pebbling_model::budget::{Budget, Job, JobKind};
use pebbling_model::game::{Rules, RulesFields};
use pebbling_model::graph::{Dag, Units};
use serde::{Deserialize, Serialize};

/// About how long it takes to construct a plan.
const CONSTRUCTION_NANOSECONDS_PER_NODE: u128 = 300;

#[doc(hidden)]
pub const JOBS: &[JobKind] = &[JobKind::of::<Annealing>(), JobKind::of::<Constructions>()];

/// One run of the annealer.
#[derive(Serialize, Deserialize)]
pub(super) struct Annealing {
    #[serde(with = "RulesFields")]
    pub rules: Rules,
    pub start: Plan,
    pub run: Run,
}

impl Job for Annealing {
    const NAME: &'static str = "annealing";
    type Subject = Dag;
    /// What [`anneal`] gives, unless the start is too long for the memory.
    type Output = Option<(Front, f64)>;

    fn run(&self, dag: &Dag, budget: &Budget) -> Self::Output {
        // A new layout is built while the old one stands.
        let mut memory = budget.claim();
        memory.resize(2 * self.start.time * BYTES_PER_WORK).ok()?;
        Some(anneal(dag, self.rules, &self.start, self.run, budget))
    }
}

/// Some recipes to follow, each with its seed.
#[derive(Serialize, Deserialize)]
pub(super) struct Constructions {
    #[serde(with = "RulesFields")]
    pub rules: Rules,
    pub most_time: usize,
    pub recipes: Vec<(Recipe, u64)>,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Constructed {
    pub front: Front,
    /// Each recipe that gave a plan, with that plan's pebbles.
    pub pebbles: Vec<(Units, Recipe)>,
}

pub(super) fn has_time_to_construct(dag: &Dag, budget: &Budget) -> bool {
    let needed = CONSTRUCTION_NANOSECONDS_PER_NODE * dag.len() as u128;
    let is_late = budget
        .remaining()
        .is_some_and(|left| left.as_nanos() < needed);
    !is_late && budget.check().is_ok()
}

impl Job for Constructions {
    const NAME: &'static str = "constructions";
    type Subject = Dag;
    type Output = Constructed;

    fn run(&self, dag: &Dag, budget: &Budget) -> Constructed {
        let mut built = Constructed::default();
        for &(recipe, seed) in &self.recipes {
            if !has_time_to_construct(dag, budget) {
                break;
            }
            let mut random = fastrand::Rng::with_seed(seed);
            let plan = recipe.follow(dag, self.rules, self.most_time, &mut random, budget);
            if let Some(plan) = plan {
                built.pebbles.push((plan.pebbles, recipe));
                built.front.insert(plan);
                built.front.thin(events_kept(budget), 0);
            }
        }
        built
    }
}
