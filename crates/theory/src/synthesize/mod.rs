//! The smallest branching program of a class, from above and from below.
//!
//! Constructions and local search lower the size, and refuted blocks raise the bound. They take
//! turns, and each round is twice as long as the last.

mod bound;
mod draft;
mod gadgets;
mod jobs;
mod order;
mod programs;
mod shrink;
mod synthesis;
#[cfg(test)]
mod tests;

pub use jobs::JOBS;
pub use synthesis::Synthesis;

use bound::Prover;
use derive_setters::Setters;
use gadgets::Gadgets;
use pebbling_checker::check::Property;
use pebbling_checker::state_bound::Class;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::error::{Error, ErrorKind, Result, bail};
use pebbling_model::internal::*;
use pebbling_model::problem::Problem;
use pebbling_model::program::{Goal, Program, check_nodes};
use programs::Programs;
use std::sync::Arc;

/// A round's effort on each thread, in the units of [`Budget::effort`]: 20 ms to about a second.
const FIRST_EFFORT: usize = 2_000_000;
const MOST_EFFORT: usize = 128_000_000;
/// The search for programs is given up after so many rounds without a gain.
const PATIENCE: usize = 16;
/// The blocks get this many times the effort of each search for programs.
const PROVER_FACTOR: usize = 4;

/// What to ask of [`synthesize`].
#[derive(Clone, Debug, Default, Setters)]
#[setters(strip_option)]
#[non_exhaustive]
pub struct SynthesizeOptions {
    /// The restrictions. Without [`Property::Deterministic`], programs may guess.
    #[setters(into)]
    pub require: Vec<Property>,
    /// A program to shrink. It must be correct, and meet the restrictions.
    pub start: Option<Program>,
    /// The seed of the searches.
    pub seed: u64,
}

/// Finds a small program for the problem, and a lower bound on every program's states.
///
/// It ends when the two meet, when the budget ends, or when neither gains any more.
///
/// ```
/// use pebbling::{Budget, CertificateChecker, Goal, Problem, SynthesizeOptions, synthesize};
///
/// let (problem, budget) = (Problem::tree(3, 2)?, Budget::default());
/// let found = synthesize(&problem, Goal::Decision, &SynthesizeOptions::default(), &budget)?;
/// assert_eq!((found.program.size(), found.lower_bound), (24, 24));
///
/// let mut text = Vec::new();
/// found.write_certificate(&mut text).unwrap();
/// let checker = CertificateChecker::new("the certificate", &text[..]);
/// assert!(checker.check_program(&found.program, &budget)?.is_optimal());
/// # Ok::<(), pebbling::Error>(())
/// ```
///
/// # Errors
///
/// [`Input`](pebbling_model::error::ErrorKind::Input) if the class is not defined, the start is not in it, or no
/// program fits the size limits. [`Limit`](pebbling_model::error::ErrorKind::Limit) if none was checked in time.
pub fn synthesize(
    problem: &Problem,
    goal: Goal,
    options: &SynthesizeOptions,
    budget: &Budget,
) -> Result<Synthesis> {
    check_nodes(problem.dag().len())?;
    let problem = match &options.start {
        Some(start) if start.goal() != goal || start.problem().places_in(problem).is_none() => {
            let theirs = format!("{}, goal {}", start.problem(), start.goal());
            bail!(
                "the start is for another problem: it has {theirs}, and not {problem}, goal {goal}"
            )
        }
        // Its nodes may be listed in another order.
        Some(start) => start.problem(),
        None => problem,
    };
    let class = Class::new(problem, goal, &options.require)?;
    if let Some(start) = &options.start
        && let Some(fault) = class
            .fault(start, budget)
            .map_err(|error| error.within("the start"))?
    {
        bail!("the start cannot be used: {}", fault.reason);
    }
    let mut programs = Programs::new(&class, options.start.as_ref(), options.seed, budget)?;
    let mut prover = Prover::new(&class, options.seed);
    let stopped = match close_gap(&mut programs, &mut prover, budget) {
        Err(error) if error.kind() != ErrorKind::Limit => return Err(error),
        _ if programs.best.size() == prover.proved.states() => None,
        Err(_) => Some(budget.check().err().unwrap_or(Stop::Memory)),
        Ok(()) => Some(budget.check().err().unwrap_or(Stop::Size)),
    };
    if prover.proved.states() > programs.best.size() {
        return Err(Error::internal(
            "a contradiction: a program is smaller than the lower bound",
        ));
    }
    Ok(Synthesis {
        program: programs.best,
        require: class.restrictions.clone(),
        lower_bound: prover.proved.states(),
        proof: prover.proved.proof(),
        proof_scope: class.scope(),
        stopped,
        open: prover.open_blocks(),
        proved: Arc::new(prover.proved),
    })
}

fn close_gap(programs: &mut Programs, prover: &mut Prover, budget: &Budget) -> Result<()> {
    let (mut effort, mut idle_rounds) = (FIRST_EFFORT, 0);
    let is_open = |programs: &Programs, prover: &Prover| {
        let (lower, upper) = (prover.proved.states(), programs.best.size());
        budget.report(|| format!("at least {lower} states; best so far {upper}"));
        lower < upper
    };
    while is_open(programs, prover) && (idle_rounds < PATIENCE || !prover.has_given_up()) {
        budget.check()?;
        let before = programs.best.size();
        let searches = idle_rounds < PATIENCE;
        if searches {
            programs.reorder(effort, budget)?;
        }
        prover.round(PROVER_FACTOR * effort, programs.best.size(), budget)?;
        if searches && is_open(programs, prover) {
            programs.reroute(budget)?;
            programs.shrink(effort, budget)?;
        }
        idle_rounds = if programs.best.size() < before {
            0
        } else {
            idle_rounds + 1
        };
        effort = MOST_EFFORT.min(2 * effort);
    }
    Ok(())
}

/// The smallest deterministic read-once program that reading rows first gives, and its size at any
/// k.
pub(crate) struct RowFirst(Class);

impl RowFirst {
    pub fn new(problem: &Problem) -> Result<Self> {
        let required = [Property::Deterministic, Property::SyntacticReadOnce];
        Class::new(problem, Goal::Value, &required).map(Self)
    }

    pub fn states(&self) -> Option<f64> {
        Gadgets::new(&self.0, None).map(|gadgets| gadgets.states())
    }

    pub fn program(&self) -> Result<Program> {
        let gadgets =
            Gadgets::new(&self.0, None).ok_or_else(|| Error::input("k must be at least 2"))?;
        programs::build(&gadgets, &self.0)
    }
}
