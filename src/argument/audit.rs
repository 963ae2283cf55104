//! Running each argument over all inputs, or over a sample where that is out of reach.

use super::ledger::{Ledger, PEBBLING, demand};
use super::logarithm::reaches;
use super::trace::{follow, random_input};
use super::{
    Argument, Audit, Findings, Obstacle, Status, black_white, read_once, state_statements, thrifty,
};
use crate::budget::{Budget, Stop};
use crate::check::{Analysis, Halt, Property, Report, Set, Witness};
use crate::error::{ErrorKind, Result};
use crate::game::Pebbles;
use crate::program::{Goal, Program};
use num_rational::BigRational;
use num_traits::{One, Zero};
use std::collections::{BTreeMap, BTreeSet};

const SAMPLE: usize = 1000;
/// Of a sampled input's complete paths, this many are followed.
const PATHS_SAMPLED: usize = 64;

/// What to audit.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct AuditOptions {
    /// The arguments to run, or all of them if this is empty.
    pub arguments: Vec<Argument>,
    /// Run arguments and check statements even where the program is outside their class.
    pub force: bool,
    /// Follow this many random inputs instead of counting all. The result is then no proof.
    pub sample: Option<usize>,
    /// The seed of any sample.
    pub seed: u64,
}

/// What one argument's audit goes by.
pub(super) struct Inquiry<'a> {
    pub argument: Argument,
    pub report: &'a Report,
    pub threshold: Pebbles,
    pub force: bool,
}

impl Inquiry<'_> {
    /// Whether to check the statements that assume this property.
    pub fn assumes(&self, property: Property) -> bool {
        self.force || self.report.holds(property)
    }

    /// A set's share of all inputs, or of the accepted ones in a decision program.
    pub fn share(&self, analysis: &mut Analysis, set: Set) -> Result<BigRational, Stop> {
        let problem = analysis.program.problem();
        if analysis.program.goal() == Goal::Value {
            return analysis.sets.share(set);
        }
        let accepted = analysis.sets.value_is(problem.root(), 0)?;
        let set = analysis.sets.and(set, accepted)?;
        Ok(analysis.sets.share(set)? * BigRational::from_integer(problem.k().into()))
    }
}

/// Checks the program, then replays each argument that applies to it over all inputs.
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
        let mut findings = Findings::new(argument, obstacle.as_ref());
        if runs(&obstacle) {
            let threshold = argument.threshold(program, budget)?;
            let inquiry = Inquiry {
                argument,
                report: &report,
                threshold,
                force: options.force,
            };
            // One hard argument must leave time for its own sample and for the arguments after it.

            analysis.set_budget(budget.share(1.0 - 0.1 * f64::from(left)));
            let mut ledger = Ledger::new(
                statements(argument)
                    .iter()
                    .copied()
                    .chain([argument.theorem(), PEBBLING]),
            );
            let exact = options
                .sample
                .is_none()
                .then(|| count(&mut analysis, &inquiry, &mut ledger, &mut findings));
            match exact {
                Some(Err(Halt::Stopped(stop))) => findings.stopped = Some(stop),
                Some(counted) => findings.exact = counted.map(|()| true)?,
                None => {}
            }
            if !findings.exact {
                analysis.set_budget(budget.share(1.0 / f64::from(left)));
                sample(&mut analysis, &inquiry, options, &mut ledger, &mut findings)?;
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
                    crate::program::power(threshold)
                )
            };
            ledger.outcome(argument.theorem(), demand(is_large, cause), |cause| {
                Ok(Witness::new(cause))
            })?;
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
        Argument::Bitwise => state_statements::BITWISE,
        Argument::NodeIndependent => state_statements::NODE_INDEPENDENT,
    }
}

fn count(
    analysis: &mut Analysis,
    inquiry: &Inquiry,
    ledger: &mut Ledger,
    findings: &mut Findings,
) -> Result<(), Halt> {
    let supercritical = match inquiry.argument {
        Argument::Thrifty => thrifty::audit(analysis, inquiry, ledger),
        Argument::BlackWhite => black_white::audit(analysis, inquiry, ledger),
        Argument::ReadOnce => read_once::audit(analysis, inquiry, ledger),
        Argument::Bitwise | Argument::NodeIndependent => {
            state_statements::audit(analysis, inquiry, ledger)
        }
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
            inquiry.share(analysis, set)?,
        ));
    }
    shares.retain(|(_, share)| !share.is_zero());
    findings.uncovered = Some(BigRational::one() - inquiry.share(analysis, covered)?);
    findings.supercritical = shares;
    Ok(())
}

/// Estimates the shares from random inputs. Of the statements, only the legality of each pebbling
/// is looked at.
fn sample(
    analysis: &mut Analysis,
    inquiry: &Inquiry,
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
            let course = follow(analysis, inquiry.argument, &input, &path, inquiry.threshold)?;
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
