//! `pebbling compile`.

use super::Exit;
use super::input::load;
use super::output::{Output, tell};
use pebbling_model::error::Result;
use pebbling_model::game::Strategy;
use pebbling_model::json::Text;
use pebbling_model::program::{Compiled, Goal, compile};
use std::path::PathBuf;

/// Turn a strategy into a branching program
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pebbling solve tree:3 --game fractional --json | pebbling compile - -k 4 --goal decision"
)]
pub(super) struct Arguments {
    /// A strategy file, or `-`
    strategy: PathBuf,
    /// The number of values
    #[arg(short)]
    k: u32,
    /// What the program has to find out
    #[arg(long, default_value = "value", ignore_case = true)]
    goal: Goal,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit> {
    #[derive(serde::Serialize)]
    struct Json<'a> {
        states: usize,
        exponent: pebbling_model::game::Pebbles,
        decision_exponent: pebbling_model::game::Pebbles,
        program: Text<&'a pebbling_model::program::Program>,
    }
    let compiled = compile(
        &load(&arguments.strategy, Strategy::read)?,
        arguments.k,
        arguments.goal,
    )?;
    tell(&compiled);
    let Compiled {
        ref program,
        exponent,
        decision_exponent,
        ..
    } = compiled;
    let json = Json {
        states: program.size(),
        exponent,
        decision_exponent,
        program: Text(program),
    };
    arguments
        .output
        .print(program, &json)
        .map(|()| Exit::Answered)
}
