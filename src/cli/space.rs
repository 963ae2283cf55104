//! `pebbling space`.

use super::Exit;
use super::input::any_size;
use super::output::Output;
use num_bigint::BigUint;
use pebbling_model::error::{Result, bail};
use pebbling_theory::evaluate::space_table;
use pebbling_theory::internal::*;

/// Tabulate the memory of each evaluation method, without running any
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pebbling space --height 40 -k 2^64")]
pub(super) struct Arguments {
    /// The tree's number of levels
    #[arg(long, value_name = "H")]
    height: u64,
    /// The number of values, such as 1000 or 2^64
    #[arg(short = 'k', value_name = "K", value_parser = any_size)]
    k: BigUint,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit> {
    let k = arguments.k;
    if k == BigUint::ZERO {
        bail!("k must be at least 1");
    }
    let table = space_table(arguments.height, (&k - 1u32).bits())?.counting_states_at(&k);
    arguments
        .output
        .print(table, &table)
        .map(|()| Exit::Answered)
}
