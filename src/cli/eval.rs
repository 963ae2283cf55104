//! `pebbling eval`.

use super::Exit;
use super::input::load;
use super::limits::Limits;
use super::output::Output;
use super::spelling::warn;
use crate::request::{Document, EvaluateRequest};
use pebbling_model::error::Result;
use pebbling_model::problem::Input;
use pebbling_model::program::Program;
use pebbling_theory::evaluate::Method;
use std::path::PathBuf;

/// Evaluate an input, and report the space used
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pebbling generate --height 2 -k 2 | pebbling eval - --method cook-mertz --dirty --trace"
)]
pub(super) struct Arguments {
    /// An input file, or `-`
    input: PathBuf,
    /// How to evaluate [default: direct, or pebbling with --strategy]
    #[arg(long, ignore_case = true)]
    method: Option<Method>,
    /// The strategy for the method `pebbling` to follow
    #[arg(long, value_name = "FILE")]
    strategy: Option<PathBuf>,
    /// Run this branching program instead of a method
    #[arg(long, value_name = "FILE", conflicts_with_all = ["method", "strategy", "dirty", "seed", "trace"])]
    program: Option<PathBuf>,
    /// Start Cook–Mertz from random register contents
    #[arg(long)]
    dirty: bool,
    /// The seed of those contents
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Show the registers of Cook–Mertz after every step
    #[arg(long)]
    trace: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit> {
    let evaluation = if let Some(program) = &arguments.program {
        let input = load(&arguments.input, &arguments.limits.room(), Input::read)?;
        load(program, &arguments.limits.room(), Program::read)?.run(&input)?
    } else {
        let request = EvaluateRequest {
            input: Document::Stored(arguments.input),
            method: arguments.method,
            strategy: arguments.strategy.map(Document::Stored),
            dirty: arguments.dirty,
            seed: arguments.seed,
            trace: arguments.trace,
        };
        let question = request.load(&arguments.limits.room(), &mut warn)?;
        arguments
            .limits
            .within(|budget| question.evaluate(budget))?
    };
    arguments.output.print(&evaluation, &evaluation)?;
    Ok(if evaluation.correct == Some(false) {
        Exit::No
    } else {
        Exit::Answered
    })
}
