//! `pebbling verify`.

use super::Exit;
use super::input::load;
use super::output::Output;
use crate::error::Result;
use crate::game::{Cost, Strategy, Violation};
use crate::text::counted;
use serde_json::json;
use std::path::PathBuf;

/// Referee a strategy
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pebbling solve tree:3 --game fractional --json | pebbling verify -"
)]
pub(super) struct Arguments {
    /// A strategy file, or `-`
    strategy: PathBuf,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit> {
    let strategy = load(&arguments.strategy, Strategy::read)?;
    match strategy.verify() {
        Ok(Cost { pebbles, time }) => {
            let text = format!(
                "legal: {}, time {time} ({})\n",
                counted(pebbles, "pebble"),
                strategy.rules()
            );
            arguments.output.print(
                text,
                &json!({"valid": true, "pebbles": pebbles, "time": time}),
            )?;
            Ok(Exit::Answered)
        }
        Err(Violation {
            move_number,
            rule,
            message,
        }) => {
            let json =
                json!({"valid": false, "move": move_number, "rule": rule, "message": message});
            arguments
                .output
                .print(format!("illegal: {message}\n"), &json)?;
            Ok(Exit::No)
        }
    }
}
