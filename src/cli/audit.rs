//! `pebbling audit`.

use super::Exit;
use super::draw::Page;
use super::input::load;
use super::limits::Limits;
use super::output::Output;
use pebbling_checker::check::Property;
use pebbling_model::error::Result;
use pebbling_model::program::Program;
use pebbling_theory::argument::{Argument, Audit, AuditOptions, audit};
use pebbling_theory::internal::*;
use std::path::PathBuf;

/// Replay each argument that applies, over all inputs
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pebbling audit examples/read-once-not-thrifty.bp")]
pub(super) struct Arguments {
    /// A .bp file, or `-`
    program: PathBuf,
    /// Run only these arguments
    #[arg(
        long,
        value_name = "NAME,...",
        value_delimiter = ',',
        ignore_case = true
    )]
    argument: Vec<Argument>,
    /// Run arguments and check statements outside their class too, to see where they break
    #[arg(long)]
    force: bool,
    /// Follow N random inputs instead of counting all; the result is no proof
    #[arg(long, value_name = "N")]
    sample: Option<std::num::NonZeroUsize>,
    /// The seed of any sample
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    page: Page,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit> {
    let Arguments { force, seed, .. } = arguments;
    let program = load(&arguments.program, &arguments.limits.room(), Program::read)?;
    let mut options = AuditOptions::default();
    options.arguments = arguments.argument;
    options.force = force;
    options.sample = arguments.sample.map(usize::from);
    options.seed = seed;
    let audit = arguments
        .limits
        .within(|budget| audit(&program, &options, budget))?;
    arguments.output.print(&audit, &audit)?;
    arguments.page.write(&audit)?;
    Ok(exit_for([&audit]))
}

/// A limit counts as no answer only if it left no argument with an exact result or a sample.
pub(super) fn exit_for<'a>(audits: impl IntoIterator<Item = &'a Audit>) -> Exit {
    let audits: Vec<&Audit> = audits.into_iter().collect();
    let findings = || audits.iter().flat_map(|audit| &audit.arguments);
    if audits
        .iter()
        .any(|it| it.has_failure() || it.report.verdict(Property::Correct).holds() == Some(false))
    {
        Exit::No
    } else if findings().any(|it| it.is_cut_short()) && findings().all(|it| it.uncovered.is_none())
    {
        Exit::Stopped
    } else {
        Exit::Answered
    }
}
