//! Running each argument over all inputs, or over a sample where that is out of reach.

use super::findings::{Audit, Findings};
use super::shared::class::{Argument, Obstacle};
use super::shared::context::Context;
use super::shared::ledger::{Ledger, PEBBLING, Status, demand};
use super::shared::logarithm::reaches;
use super::trace::{follow, random_input};
use super::{bitwise, black_white, node_independent, read_once, thrifty};
use crate::internal::*;
use derive_setters::Setters;
use num_rational::BigRational;
use num_traits::{One, Zero};
use pebbling_checker::check::{Analysis, Halt, Set, Witness};
use pebbling_checker::internal::*;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::error::{ErrorKind, Result};
use pebbling_model::internal::*;
use pebbling_model::program::Program;
use std::collections::{BTreeMap, BTreeSet};

/// The random inputs that stand in for a count that a limit has stopped.
const SAMPLE: usize = 1000;
/// The share of the time that is held back for each argument that has not ended.
const RESERVED_SHARE: f64 = 0.1;
/// Of a sampled input's complete paths, this many are followed.
const PATHS_SAMPLED: usize = 64;

/// What to audit.
#[derive(Clone, Debug, Default, Setters)]
#[setters(strip_option)]
#[non_exhaustive]
pub struct AuditOptions {
    /// The arguments to run, or all of them if this is empty.
    #[setters(into)]
    pub arguments: Vec<Argument>,
    /// Run arguments and check statements even where the program is outside their class.
    pub force: bool,
    /// Follow this many random inputs instead of counting all. The result is then no proof.
    pub sample: Option<usize>,
    /// The seed of any sample.
    pub seed: u64,
}

/// Checks the program, then replays each argument that applies to it over all inputs.
///
/// ```
/// use pebbling::{Argument, AuditOptions, Budget, Program, Source, audit};
///
/// # std::env::set_current_dir("../..").unwrap();
/// let program = Program::read(&Source::open("examples/black.bp")?)?;
/// let options = AuditOptions::default().arguments([Argument::Thrifty]);
/// let findings = &audit(&program, &options, &Budget::default())?.arguments[0];
/// assert_eq!(findings.bound(), Some(4.into()));
/// # Ok::<(), pebbling::Error>(())
/// ```
///
/// # Errors
///
/// [`Internal`](pebbling_model::error::ErrorKind::Internal) only, if a witness fails its replay. A statement that
/// fails, an argument that does not apply, and a limit are each reported in the [`Findings`].
pub fn audit(program: &Program, options: &AuditOptions, budget: &Budget) -> Result<Audit> {
    let mut analysis = Analysis::new(program, budget);
    let report = analysis.check()?;
    let chosen =
        |argument: &Argument| options.arguments.is_empty() || options.arguments.contains(argument);
    let plan: Vec<_> = Argument::ALL
        .iter()
        .copied()
        .filter(chosen)
        .map(|it| (it, it.obstacle(&report)))
        .collect();
    let runs = |obstacle: &Option<Obstacle>| {
        obstacle
            .as_ref()
            .is_none_or(|it| options.force && !matches!(it, Obstacle::Undefined(_)))
    };
    let mut left = plan.iter().filter(|(_, obstacle)| runs(obstacle)).count() as u32;
    let mut all = Vec::new();
    for (argument, obstacle) in plan {
        let mut findings = Findings::new(argument, &report, obstacle.as_ref());
        if runs(&obstacle) {
            let threshold = argument.threshold(program, budget)?;
            let context = Context {
                argument,
                report: &report,
                threshold,
                force: options.force,
            };
            // One hard argument must leave time for its own sample and for the arguments after it.
            analysis.set_budget(budget.share(1.0 - RESERVED_SHARE * f64::from(left)));
            let mut ledger = Ledger::new(
                statements(argument)
                    .iter()
                    .copied()
                    .chain([argument.theorem(), PEBBLING]),
            );
            let exact = options
                .sample
                .is_none()
                .then(|| count(&mut analysis, &context, &mut ledger, &mut findings));
            match exact {
                Some(Err(Halt::Stopped(stop))) => findings.stopped = Some(stop),
                Some(counted) => findings.exact = counted.map(|()| true)?,
                None => {}
            }
            if !findings.exact {
                analysis.set_budget(budget.share(1.0 / f64::from(left)));
                sample(&mut analysis, &context, options, &mut ledger, &mut findings)?;
                statements(argument)
                    .iter()
                    .chain(&[PEBBLING])
                    .for_each(|number| ledger.doubt(number));
            }
            let (size, k) = (program.size(), program.problem().k());
            let is_large = reaches(&BigRational::from_integer(size.into()), k, threshold);
            let cause = || {
                format!(
                    "the program has {size} states, fewer than {k}^{}",
                    pebbling_model::program::power(threshold)
                )
            };
            if context.expects_threshold() {
                let witness = |cause| Ok(Witness::new(cause));
                ledger.outcome(argument.theorem(), demand(is_large, cause), witness)?;
            }
            findings.pebbling = ledger.0.pop();
            (findings.statements, findings.pebbles) = (ledger.0, Some(threshold));
            left -= 1;
        }
        all.push(findings);
    }
    Ok(Audit {
        report,
        arguments: all,
    })
}

fn statements(argument: Argument) -> &'static [&'static str] {
    match argument {
        Argument::Thrifty => thrifty::STATEMENTS,
        Argument::BlackWhite => black_white::STATEMENTS,
        Argument::ReadOnce => read_once::STATEMENTS,
        Argument::Bitwise => bitwise::STATEMENTS,
        Argument::NodeIndependent => node_independent::STATEMENTS,
    }
}

fn count(
    analysis: &mut Analysis,
    context: &Context,
    ledger: &mut Ledger,
    findings: &mut Findings,
) -> Result<(), Halt> {
    let supercritical = match context.argument {
        Argument::Thrifty => thrifty::audit(analysis, context, ledger),
        Argument::BlackWhite => black_white::audit(analysis, context, ledger),
        Argument::ReadOnce => read_once::audit(analysis, context, ledger),
        Argument::Bitwise => bitwise::audit(analysis, context, ledger),
        Argument::NodeIndependent => node_independent::audit(analysis, context, ledger),
    }?;
    let (mut shares, mut covered) = (Vec::new(), Set::EMPTY);
    for (state, set) in supercritical
        .into_iter()
        .enumerate()
        .filter(|(_, set)| !set.is_empty())
    {
        covered = analysis.sets.or(covered, set)?;
        shares.push((
            analysis.program.name(state).to_owned(),
            context.share(analysis, set)?,
        ));
    }
    shares.retain(|(_, share)| !share.is_zero());
    findings.uncovered = Some(BigRational::one() - context.share(analysis, covered)?);
    findings.supercritical = shares;
    Ok(())
}

/// Estimates the shares from random inputs. Of the statements, only the legality of each pebbling
/// is looked at.
fn sample(
    analysis: &mut Analysis,
    context: &Context,
    options: &AuditOptions,
    ledger: &mut Ledger,
    findings: &mut Findings,
) -> Result<()> {
    let program = analysis.program;
    let mut random = fastrand::Rng::with_seed(options.seed);
    let (mut hits, mut missed) = (BTreeMap::<usize, usize>::new(), 0usize);
    let mut one = |analysis: &mut Analysis| -> Result<BTreeSet<usize>> {
        analysis.budget.check()?;
        let (input, mut states) = (random_input(program, random.u64(..)), BTreeSet::new());
        for path in program
            .flow()
            .complete_paths(&input, PATHS_SAMPLED, &analysis.budget)?
        {
            let course = follow(analysis, context.argument, &input, &path, context.threshold)?;
            states.extend(course.supercritical.map(|at| path.states[at]));
            let witness = |cause| Ok(Witness::new(cause).along(program, &path).on(input.clone()));
            ledger.outcome(PEBBLING, course.verdict.unwrap_or(Ok(())), witness)?;
        }
        Ok(states)
    };
    while findings.sampled < options.sample.unwrap_or(SAMPLE) {
        match one(analysis) {
            Ok(states) if states.is_empty() => missed += 1,
            Ok(states) => states
                .into_iter()
                .for_each(|state| *hits.entry(state).or_default() += 1),
            Err(error) if error.kind() == ErrorKind::Limit => {
                findings
                    .stopped
                    .get_or_insert(analysis.budget.check().err().unwrap_or(Stop::Memory));
                break;
            }
            Err(error) => return Err(error),
        }
        findings.sampled += 1;
    }
    let share = |count: usize| BigRational::new(count.into(), findings.sampled.into());
    findings.supercritical = hits
        .into_iter()
        .map(|(state, count)| (program.name(state).to_owned(), share(count)))
        .collect();
    findings.uncovered = (findings.sampled > 0).then(|| share(missed));
    Ok(())
}

impl Audit {
    /// Whether some statement that was checked fails, or the referee rejects some pebbling.
    pub fn has_failure(&self) -> bool {
        self.arguments
            .iter()
            .flat_map(Findings::checks)
            .any(|statement| statement.status == Status::Fails)
    }
}
