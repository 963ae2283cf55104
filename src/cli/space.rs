//! `pebbling space`.

use super::Exit;
use super::output::Output;
use num_bigint::BigUint;
use pebbling_model::error::Result;
use pebbling_theory::evaluate::space_table;

/// Tabulate the memory of each evaluation method, without running any
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pebbling space --height 40 -k 2^64")]
pub(super) struct Arguments {
    /// The tree's number of levels
    #[arg(long, value_name = "H")]
    height: u64,
    /// The number of values, such as 1000 or 2^64
    #[arg(short = 'k', value_name = "K", value_parser = value_bits)]
    value_bits: u64,
    #[command(flatten)]
    output: Output,
}

fn value_bits(k: &str) -> Result<u64, &'static str> {
    let bits = match k.strip_prefix("2^") {
        Some(power) => power.parse().ok(),
        None => k
            .parse::<BigUint>()
            .ok()
            .filter(|k| *k > BigUint::ZERO)
            .map(|k| (k - 1u32).bits()),
    };
    bits.ok_or("expected a whole number of at least 1, or a power such as 2^64")
}

pub(super) fn run(arguments: Arguments) -> Result<Exit> {
    let table = space_table(arguments.height, arguments.value_bits)?;
    arguments
        .output
        .print(table, &table)
        .map(|()| Exit::Answered)
}
