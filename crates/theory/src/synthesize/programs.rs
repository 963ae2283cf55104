//! The smallest program so far, and the ways to a smaller one. Each passes `check` to be kept.

use super::draft::Draft;
use super::gadgets::{Gadgets, Router, Wirings};
use super::jobs::{Reordering, Walk};
use super::order::Orders;
use super::shrink::Shrinker;
use pebbling_checker::check::Property;
use pebbling_checker::state_bound::Class;
use pebbling_model::budget::Budget;
use pebbling_model::error::{Error, ErrorKind, Result, bail};
use pebbling_model::game::{Ending, Game, Rules, Strategy};
use pebbling_model::internal::*;
use pebbling_model::limits;
use pebbling_model::program::{Goal, Label, Program, compile, predicted_size};
use pebbling_solver::{SolveOptions, solve};

/// The share of the time that checking one construction may take, while another is left to try.
const CHECK_SHARE: f64 = 0.75;
/// About one run in thirty finds the best router known.
const ROUTER_RUNS: usize = 128;

enum Construction<'a> {
    /// With one value there is nothing to ask.
    Constant,
    Pebbling(Strategy),
    Gadgets(Gadgets<'a>),
    /// What a worker's walk ended at.
    Walked(Draft),
}

pub(super) struct Programs<'a> {
    class: &'a Class,
    pub best: Program,
    orders: Orders<'a>,
    /// `None` where crossings cannot pay, and once the routers have been searched.
    wirings: Option<Wirings>,
    /// A walk from the user's program, which goes on even while a construction is smaller.
    own: Option<Shrinker<'a>>,
    /// Walks from the best program, one for each thread.
    walks: Vec<Shrinker<'a>>,
    /// Where each worker's walk from the best program has got to.
    lent_walks: Vec<Draft>,
    random: fastrand::Rng,
}

impl<'a> Programs<'a> {
    /// `start` must be in the class.
    pub fn new(
        class: &'a Class,
        start: Option<&Program>,
        seed: u64,
        budget: &Budget,
    ) -> Result<Self> {
        let orders = Orders::new(class);
        let mut best = start.cloned();
        let mut failure = None;
        let mut random = fastrand::Rng::with_seed(seed);
        let wirings = Gadgets::new(class, None)
            .filter(Gadgets::wants_router)
            .map(|_| Wirings::new());
        let router = wirings
            .as_ref()
            .map(|it| Router::search(it, 1, budget, &mut random));
        let constructions = constructions(class, &orders, router, budget)?;
        for (place, (states, construction)) in constructions.iter().enumerate() {
            if best
                .as_ref()
                .is_some_and(|best| best.size() as f64 + 1.0 < *states)
            {
                break;
            }
            let share = if place + 1 < constructions.len() {
                CHECK_SHARE
            } else {
                1.0
            };
            let ceiling = best.as_ref().map_or(usize::MAX, Program::size);
            match construction.checked(class, ceiling, &budget.share(share)) {
                Ok(program) => best = program.or(best),
                Err(error) if error.kind() == ErrorKind::Internal => return Err(error),
                Err(error) => failure = failure.or(Some(error)),
            }
        }
        let Some(best) = best else {
            return Err(
                failure.unwrap_or_else(|| Error::internal("no construction is in the class"))
            );
        };
        Ok(Self {
            class,
            best,
            orders,
            wirings,
            own: start.and_then(|program| Shrinker::new(class, program, seed)),
            walks: Vec::new(),
            lent_walks: Vec::new(),
            random,
        })
    }

    /// Tries other orders of the nodes, for about this much effort on each thread and worker.
    pub fn reorder(&mut self, effort: usize, budget: &Budget) -> Result<()> {
        let job = |_| Reordering {
            effort,
            seed: self.random.u64(..),
        };
        let jobs = (0..budget.thread_count() + budget.worker_count())
            .map(job)
            .collect();
        let orders = budget.spread(self.class, jobs, budget.thread_count());
        for order in orders.into_iter().flatten() {
            let strategy = self.orders.strategy(&order)?;
            // One that can do without its `reject` has a state fewer.
            if predicted_size(&strategy, self.class.problem.k(), self.class.goal)?
                > self.best.size() as f64
            {
                continue;
            }
            self.offer(&Construction::Pebbling(strategy), budget)?;
        }
        Ok(())
    }

    /// Tries other routers for crossings. Only the first call does anything.
    pub fn reroute(&mut self, budget: &Budget) -> Result<()> {
        let Some(wirings) = &self.wirings.take() else {
            return Ok(());
        };
        let seeds = (0..budget.thread_count()).map(|_| self.random.fork());
        let seeds: Vec<fastrand::Rng> = seeds.collect();
        let runs = ROUTER_RUNS.div_ceil(seeds.len());
        let routers = budget.map(seeds, |mut random| {
            Router::search(wirings, runs, budget, &mut random)
        });
        let smallest = routers.into_iter().min_by_key(|router| router.states.len());
        match Gadgets::new(self.class, smallest) {
            Some(gadgets) if gadgets.states() < self.best.size() as f64 => {
                self.offer(&Construction::Gadgets(gadgets), budget)
            }
            _ => Ok(()),
        }
    }

    /// A construction that is past the size limits is passed over.
    fn offer(&mut self, construction: &Construction, budget: &Budget) -> Result<()> {
        match construction.checked(self.class, self.best.size(), budget) {
            Ok(Some(program)) => self.keep(program),
            Err(error) if error.kind() != ErrorKind::Input => return Err(error),
            Ok(None) | Err(_) => {}
        }
        Ok(())
    }

    /// Shrinks, for about this much effort on each thread and worker.
    pub fn shrink(&mut self, effort: usize, budget: &Budget) -> Result<()> {
        if self.walks.is_empty() {
            let walk = |_| Shrinker::new(self.class, &self.best, self.random.u64(..));
            self.walks = (0..budget.thread_count()).filter_map(walk).collect();
        }
        let lent = budget.lend(self.class, self.walks_to_lend(effort, budget));
        let walks: Vec<&mut Shrinker> = self.walks.iter_mut().chain(&mut self.own).collect();
        let outcomes = budget.map(walks, |walk| (walk.walk(effort, budget), walk.best()));
        self.lent_walks = lent
            .collect(budget)
            .into_iter()
            .flatten()
            .flatten()
            .collect();
        let smallest = self.lent_walks.iter().min_by_key(|it| it.len()).cloned();
        let mut outcome = Ok(());
        for (walked, program) in outcomes {
            outcome = outcome.and(walked);
            self.keep(program);
        }
        if let Some(draft) = smallest {
            self.offer(&Construction::Walked(draft), budget)?;
        }
        outcome
    }

    fn walks_to_lend(&mut self, effort: usize, budget: &Budget) -> Vec<Walk> {
        // The best program is too large to walk from.
        if self.walks.is_empty() {
            return Vec::new();
        }
        let mut starts = std::mem::take(&mut self.lent_walks);
        starts.resize_with(budget.worker_count(), || Draft::of(&self.best));
        let walk = |start| Walk {
            start,
            effort,
            seed: self.random.u64(..),
        };
        starts.into_iter().map(walk).collect()
    }

    fn keep(&mut self, program: Program) {
        if program.size() < self.best.size() {
            self.best = program;
            self.walks.clear();
            self.lent_walks.clear();
        }
    }
}

/// Each with no fewer than its states, the smallest first.
fn constructions<'a>(
    class: &'a Class,
    orders: &Orders,
    router: Option<Router>,
    budget: &Budget,
) -> Result<Vec<(f64, Construction<'a>)>> {
    let (problem, goal) = (&class.problem, class.goal);
    if problem.k() == 1 {
        return Ok(vec![(1.0, Construction::Constant)]);
    }
    // Asking each node once, children first, is in every class.
    let mut strategies = vec![orders.strategy(&orders.first())?];
    for game in [Game::Black, Game::BlackWhite, Game::Fractional] {
        if !game.has_white() || !class.has(Property::Deterministic) {
            let ending = if goal == Goal::Value {
                Ending::Keep
            } else {
                Ending::Visit
            };
            let rules = Rules::new(game).with_ending(ending);
            // With no effort to search, the solver gives its constructions.
            let solution = solve(
                problem.graph(),
                rules,
                &SolveOptions::default(),
                &budget.effort(0),
            );
            strategies.extend(solution.map(|solution| solution.strategy));
        }
    }
    let mut all = Vec::new();
    for strategy in strategies {
        all.push((
            predicted_size(&strategy, problem.k(), goal)?,
            Construction::Pebbling(strategy),
        ));
    }
    if let Some(gadgets) = Gadgets::new(class, router) {
        all.push((gadgets.states(), Construction::Gadgets(gadgets)));
    }
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(all)
}

impl Construction<'_> {
    /// The program, if it has fewer than `ceiling` states and is in the class.
    fn checked(&self, class: &Class, ceiling: usize, budget: &Budget) -> Result<Option<Program>> {
        let program = match self {
            Self::Constant => {
                let mut draft = Draft::default();
                let ending = match class.goal {
                    Goal::Value => Label::Output(0),
                    Goal::Decision => Label::Accept,
                };
                draft.push(ending, Vec::new());
                draft.program(class)
            }
            Self::Pebbling(strategy) => {
                let compiled = compile(strategy, class.problem.k(), class.goal)?;
                Draft::of(&compiled.program).program(class)
            }
            Self::Gadgets(gadgets) => build(gadgets, class)?,
            Self::Walked(draft) => draft.program(class),
        };
        if program.size() >= ceiling {
            return Ok(None);
        }
        budget.report(|| format!("checking a program of {} states", program.size()));
        let unchecked = format!("a program of {} states is not checked", program.size());
        let fault = class
            .fault(&program, budget)
            .map_err(|error| error.within(unchecked))?;
        Ok(fault.is_none().then_some(program))
    }
}

pub(super) fn build(gadgets: &Gadgets, class: &Class) -> Result<Program> {
    let (states, k) = (gadgets.states(), f64::from(class.problem.k()));
    if states > limits::STATES as f64 || states * k > limits::PROGRAM_EDGES as f64 {
        bail!(
            "the smallest program that can be built has about {:.1e} states, and the limits are {} states and {} edges",
            states.min(f64::MAX),
            limits::STATES,
            limits::PROGRAM_EDGES
        );
    }
    Ok(gadgets.program())
}
