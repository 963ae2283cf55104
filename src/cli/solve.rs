//! `pebbling solve`.

use super::Exit;
use super::draw::Page;
use super::input::PebblingFlags;
use super::limits::Limits;
use super::output::Output;
use crate::error::{ErrorKind, Result};
use crate::game::Pebbles;
use crate::solve::{SolveOptions, solve};
use serde_json::json;

/// Find the fewest pebbles, with a strategy
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pebbling solve pyramid:6 --game reversible --minimize time")]
pub(super) struct Arguments {
    /// Stay within P pebbles instead of minimising them
    #[arg(long, value_name = "P")]
    pebbles: Option<Pebbles>,
    /// With `time`, also find the least time, at the fewest pebbles or within --pebbles
    #[arg(long, alias = "minimise", value_name = "WHAT", value_parser = ["pebbles", "time"])]
    minimize: Option<String>,
    /// List every move, however many there are
    #[arg(long)]
    moves: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    page: Page,
    #[command(flatten)]
    pebbling: PebblingFlags,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit> {
    let Arguments {
        pebbles, output, ..
    } = arguments;
    let (rules, graph, options) = arguments.pebbling.load()?;
    let minimize_time = arguments.minimize.as_deref() == Some("time");
    let options = SolveOptions {
        pebbles,
        minimize_time,
        ..options
    };
    match arguments
        .limits
        .within(|budget| solve(&graph, rules, &options, budget))
    {
        Ok(solution) => {
            match arguments.moves {
                true => output.print(format_args!("{solution:#}"), &solution)?,
                false => output.print(&solution, &solution)?,
            }
            arguments.page.write(&solution)?;
        }
        // Without a strategy there is nothing to store, so a file named by -o stays as it is.
        Err(error)
            if matches!(error.kind(), ErrorKind::Refuted | ErrorKind::Limit)
                && output.destination.output.is_none() =>
        {
            let refuted = error.kind() == ErrorKind::Refuted;
            let possible = if refuted {
                json!(false)
            } else {
                json!("unknown")
            };
            output.print(
                format_args!("{error}\n"),
                &json!({"possible": possible, "message": error.to_string()}),
            )?;
            return Ok(if refuted { Exit::No } else { Exit::Stopped });
        }
        Err(error) => return Err(error),
    }
    Ok(Exit::Answered)
}
