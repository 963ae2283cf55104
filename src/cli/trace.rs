//! `pebbling trace`.

use super::Exit;
use super::draw::Page;
use super::limits::Limits;
use super::output::Output;
use super::spelling::warn;
use crate::request::{Document, TraceRequest};
use pebbling_model::error::Result;
use pebbling_theory::argument::Argument;
use std::num::NonZeroUsize;
use std::path::PathBuf;

/// Show one computation path as a pebbling
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pebbling trace examples/read-once-not-thrifty.bp --argument read-once --seed 2"
)]
pub(super) struct Arguments {
    /// A .bp file, or `-`
    program: PathBuf,
    /// An input file, or `-` [default: a random input]
    input: Option<PathBuf>,
    /// The argument to run
    #[arg(long, value_name = "NAME", ignore_case = true)]
    argument: Argument,
    /// The seed of the random input
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Which of the input's complete paths to take
    #[arg(long, value_name = "N", default_value = "1")]
    path: NonZeroUsize,
    /// Run the argument even if the program is outside its class
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    page: Page,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit> {
    let request = TraceRequest {
        program: Document::Stored(arguments.program),
        argument: arguments.argument,
        input: arguments.input.map(Document::Stored),
        seed: arguments.seed,
        path: arguments.path.get(),
        force: arguments.force,
    };
    let question = request.load(&arguments.limits.room(), &mut warn)?;
    let trace = arguments.limits.within(|budget| question.trace(budget))?;
    arguments.output.print(&trace, &trace)?;
    arguments.page.write(&trace)?;
    Ok(if matches!(trace.referee, Some(Err(_))) {
        Exit::No
    } else {
        Exit::Answered
    })
}
