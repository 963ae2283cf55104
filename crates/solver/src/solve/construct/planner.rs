//! Running the dynamic programs: on which order, with how much effort, and for which pebbles.

use super::chain::{Chain, Rounding, area};
use super::checkpoints::Checkpoints;
use super::guesses::{self, Guesses};
use super::orders::{ORDERS, Order, order};
use super::picker::{Picker, Wish};
use crate::solve::nesting::Nesting;
use crate::solve::plan::{Front, Plan};
use fastrand::Rng;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::game::Rules;
use pebbling_model::graph::{Dag, Units};
use std::sync::Arc;

/// The effort of making an order and numbering the graph by it, for each node.
const ORDER_EFFORT: usize = 60;
/// How many times more effort a method gets while it leads, and less while it trails.
const PROMOTION: usize = 8;
const DEMOTION: usize = 16;
/// A plan is nearly the best unless another has this many times fewer pebbles and less time.
const NEARLY: f64 = 1.05;
/// A finer table can make a coarse one's plan this many times faster.
const REFINEMENT: f64 = 1.5;

/// A graph numbered in one of its topological orders, with its weights rounded.
struct Ordered {
    order: Vec<usize>,
    dag: Dag,
    area: usize,
}

impl Ordered {
    fn new(dag: &Dag, order: Vec<usize>, rounding: &Rounding) -> Arc<Self> {
        let mut dag = dag.induced(&order, dag.targets());
        rounding.apply(&mut dag);
        let area = area(&dag);
        Arc::new(Self { order, dag, area })
    }
}

#[derive(Clone, Copy)]
enum Method {
    Chain,
    Guesses,
    Checkpoints,
}

/// How a method's last plans compared with all others.
#[derive(Clone, Copy)]
enum Standing {
    Leading,
    Level,
    Trailing,
}

enum Job<'a> {
    Chain(Chain, Arc<Ordered>),
    Guesses(Arc<Ordered>, usize),
    Checkpoints(&'a mut Checkpoints, usize),
}

pub(in crate::solve) struct Planner<'a> {
    dag: &'a Dag,
    rules: Rules,
    rounding: Rounding,
    /// The order of the user's file, if it is yet to be tried.
    pub given_order: Option<Vec<usize>>,
    orders_made: usize,
    narrowest: Option<Arc<Ordered>>,
    /// The table that was last filled for the narrowest order.
    filled: Option<Chain>,
    /// The most pebbles from which the guesses have been worked out to the end.
    guessed: usize,
    checkpoints: Option<Checkpoints>,
    /// For each [`Method`].
    standings: [Standing; 3],
}

impl<'a> Planner<'a> {
    pub fn new(dag: &'a Dag, rules: Rules, most_time: usize, budget: &Budget) -> Self {
        Self {
            dag,
            rules,
            rounding: Rounding::new(dag),
            given_order: None,
            orders_made: 0,
            narrowest: None,
            filled: None,
            guessed: 0,
            checkpoints: Checkpoints::new(dag, rules, most_time, budget),
            standings: [Standing::Level; 3],
        }
    }

    fn effort(&self, method: Method, wish: Wish) -> usize {
        match self.standings[method as usize] {
            Standing::Leading => wish.effort * PROMOTION,
            Standing::Level => wish.effort,
            Standing::Trailing => wish.effort / DEMOTION,
        }
    }

    /// Runs each method that has something new to try. `rivals` are the best plans so far.
    pub fn plan(&mut self, wish: Wish, rivals: &Front, random: &mut Rng, budget: &Budget) -> Front {
        let column = self.rounding.column(self.dag, wish.pebbles);
        let mut jobs = self.ordered_jobs(wish, column, random, budget);
        let effort = self.effort(Method::Checkpoints, wish);
        if let Some(checkpoints) = self.checkpoints.as_mut().filter(|it| it.is_open(column)) {
            jobs.insert(0, Job::Checkpoints(checkpoints, effort));
        }
        // The narrowest order is not always the best, but another is tried only on a free thread.
        if jobs.len() > budget.thread_count().max(2) {
            jobs.pop();
        }
        let picker = Picker {
            dag: self.dag,
            rules: self.rules,
            wish,
            column,
            cost_resolution: self.rounding.cost_resolution,
        };
        let outcomes = budget.map(jobs, |job| job.run(picker, budget));

        let mut front = Front::default();
        for outcome in &outcomes {
            front.merge(&outcome.plans);
        }
        // The narrowest order comes first, and has the last word.
        for outcome in outcomes.iter().rev() {
            self.standings[outcome.method as usize] = outcome.standing(wish, rivals, &front);
            if matches!(outcome.method, Method::Guesses) && !outcome.is_promising {
                self.guessed = column;
            }
        }
        front
    }

    /// The jobs of the methods that work on an order.
    fn ordered_jobs(
        &mut self,
        wish: Wish,
        column: usize,
        random: &mut Rng,
        budget: &Budget,
    ) -> Vec<Job<'a>> {
        let (dag, effort) = (self.dag, self.effort(Method::Chain, wish));
        let mut jobs = Vec::new();
        if wish.effort < ORDER_EFFORT * dag.len() {
            return jobs;
        }
        if self.rules.game().has_white()
            && dag.len() <= guesses::MOST_NODES
            && column > self.guessed
        {
            // Depth first, a top uses its row one node at a time.
            let ordered =
                Ordered::new(dag, order(dag, Order::ShallowFirst, random), &self.rounding);
            jobs.push(Job::Guesses(ordered, self.effort(Method::Guesses, wish)));
        }
        let pebbles = (column, self.rounding.size_resolution);
        if let Some(chain) = Chain::affordable(dag.len(), self.rules, pebbles, effort, budget)
            && let Some(newest) = self.add_orders(random, budget)
            && let Some(narrowest) = self.narrowest.clone()
        {
            let is_other = newest.order != narrowest.order;
            if self.filled.is_none_or(|filled| !filled.covers(chain)) {
                self.filled = Some(chain);
                jobs.push(Job::Chain(chain, narrowest));
            }
            if is_other {
                jobs.push(Job::Chain(chain, newest));
            }
        }
        jobs
    }

    /// Makes an order of each kind at first, and later one random order. Gives the last.
    fn add_orders(&mut self, random: &mut Rng, budget: &Budget) -> Option<Arc<Ordered>> {
        loop {
            budget.check().ok()?;
            let nodes = self.given_order.take().unwrap_or_else(|| {
                let kind = ORDERS.get(self.orders_made).unwrap_or(&Order::Shuffled);
                self.orders_made += 1;
                order(self.dag, *kind, random)
            });
            let ordered = Ordered::new(self.dag, nodes, &self.rounding);
            if self
                .narrowest
                .as_ref()
                .is_none_or(|it| ordered.area < it.area)
            {
                (self.narrowest, self.filled) = (Some(ordered.clone()), None);
            }
            if self.orders_made >= ORDERS.len() {
                return Some(ordered);
            }
        }
    }

    /// Fewer than `pebbles` that are enough, however long their strategy is.
    pub fn enough(&self, pebbles: Units, budget: &Budget) -> Option<(usize, Nesting)> {
        let checkpoints = self.checkpoints.as_ref()?;
        let fewest = checkpoints
            .fewest()
            .filter(|&fewest| (fewest as Units) < pebbles)?;
        Some((fewest, checkpoints.nesting(fewest, budget)?))
    }
}

struct Outcome {
    method: Method,
    plans: Front,
    /// Whether the method deserves its effort even if these plans are poor.
    is_promising: bool,
    is_coarse: bool,
}

impl Outcome {
    /// `old` has the best plans before this round, and `new` those of all methods in it.
    fn standing(&self, wish: Wish, old: &Front, new: &Front) -> Standing {
        let time = |front: &Front| {
            front
                .within(wish.pebbles)
                .map_or(f64::INFINITY, |it| it.cost as f64)
        };
        let own = time(&self.plans);
        let leads = own < time(old) && own <= time(new);
        let may_lead = self.is_coarse && own < REFINEMENT * time(old).min(time(new));
        if leads || may_lead {
            return Standing::Leading;
        }
        let is_nearly_best = |plan: &Plan| {
            let fewer = (plan.pebbles as f64 / NEARLY).ceil() as Units;
            let beats = |rival: &Plan| NEARLY * (rival.cost as f64) < plan.cost as f64;
            !old.within(fewer).is_some_and(beats) && !new.within(fewer).is_some_and(beats)
        };
        if self.is_promising || self.plans.plans().any(is_nearly_best) {
            Standing::Level
        } else {
            Standing::Trailing
        }
    }
}

impl Job<'_> {
    fn run(self, picker: Picker, budget: &Budget) -> Outcome {
        let Picker {
            rules,
            wish,
            column,
            ..
        } = picker;
        match self {
            Self::Chain(chain, ordered) => {
                let curve = chain.fill(&ordered.dag, rules, budget);
                let plans = curve.map(|curve| picker.plans(&*curve, &ordered.order, budget));
                Outcome {
                    method: Method::Chain,
                    plans: plans.unwrap_or_default(),
                    is_promising: false,
                    is_coarse: chain.is_coarse(),
                }
            }
            Self::Guesses(ordered, effort) => {
                let mut guesses = Guesses::new(&ordered.dag, rules, wish.most_time, budget);
                let searched = guesses.search(column, &budget.effort(effort));
                Outcome {
                    method: Method::Guesses,
                    plans: picker.plans(&guesses, &ordered.order, budget),
                    is_promising: searched == Err(Stop::Time),
                    is_coarse: false,
                }
            }
            Self::Checkpoints(checkpoints, effort) => {
                checkpoints.search(column, &budget.effort(effort));
                Outcome {
                    method: Method::Checkpoints,
                    plans: picker.plans(checkpoints, &Vec::from_iter(picker.dag.nodes()), budget),
                    is_promising: checkpoints.is_promising(column),
                    is_coarse: false,
                }
            }
        }
    }
}
