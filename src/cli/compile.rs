//! `pebbling compile`.

use super::Exit;
use super::input::{any_size, load};
use super::output::{Output, tell};
use num_bigint::BigUint;
use pebbling_model::budget::Room;
use pebbling_model::error::{Result, bail};
use pebbling_model::game::Strategy;
use pebbling_model::json::Text;
use pebbling_model::program::{Compiled, Goal, compile};
use pebbling_model::text::counted;
use pebbling_theory::evaluate::{compile_catalytic, count_catalytic};
use std::path::{Path, PathBuf};

/// Turn a strategy into a branching program, or write Cook and Mertz's
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pebbling solve tree:3 --game fractional --json | pebbling compile - -k 4 --goal decision"
)]
pub(super) struct Arguments {
    /// A strategy file, or `-`
    #[arg(required_unless_present = "catalytic", conflicts_with = "catalytic")]
    strategy: Option<PathBuf>,
    /// The number of values, such as 4 or 2^16
    #[arg(short, value_parser = any_size)]
    k: BigUint,
    /// Write Cook and Mertz's procedure for a complete binary tree, which follows no strategy
    #[arg(long, requires = "height")]
    catalytic: bool,
    /// That tree's number of levels
    #[arg(
        long,
        value_name = "H",
        requires = "catalytic",
        conflicts_with = "strategy"
    )]
    height: Option<u32>,
    /// Write no program, but count its states beside pebbling's, at any size
    #[arg(long, requires = "catalytic", conflicts_with = "strategy")]
    count: bool,
    /// What the program has to find out
    #[arg(long, default_value = "value", ignore_case = true)]
    goal: Goal,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit> {
    let height = arguments.height.unwrap_or_default();
    if arguments.count {
        if arguments.goal != Goal::Value {
            bail!("--count is for the value goal only");
        }
        let count = count_catalytic(height, arguments.k)?;
        return arguments
            .output
            .print(&count, &count)
            .map(|()| Exit::Answered);
    }
    let Ok(k) = u32::try_from(&arguments.k) else {
        bail!("k is too large for any program");
    };
    match &arguments.strategy {
        Some(strategy) => follow(strategy, k, &arguments),
        None => catalytic(height, k, &arguments),
    }
}

fn catalytic(height: u32, k: u32, arguments: &Arguments) -> Result<Exit> {
    #[derive(serde::Serialize)]
    struct Json<'a> {
        states: usize,
        program: Text<&'a pebbling_model::program::Program>,
    }
    let program = compile_catalytic(height, k, arguments.goal)?;
    tell(counted(program.size(), "state"));
    let json = Json {
        states: program.size(),
        program: Text(&program),
    };
    arguments
        .output
        .print(&program, &json)
        .map(|()| Exit::Answered)
}

fn follow(strategy: &Path, k: u32, arguments: &Arguments) -> Result<Exit> {
    #[derive(serde::Serialize)]
    struct Json<'a> {
        states: usize,
        exponent: pebbling_model::game::Pebbles,
        decision_exponent: pebbling_model::game::Pebbles,
        program: Text<&'a pebbling_model::program::Program>,
    }
    let compiled = compile(
        &load(strategy, &Room::default(), Strategy::read)?,
        k,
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
