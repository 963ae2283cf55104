//! `pebbling study`.

use super::Exit;
use super::draw::Page;
use super::limits::Limits;
use super::output::Output;
use pebbling_model::error::Result;
use pebbling_theory::argument::study;
use pebbling_theory::internal::*;

/// Run the whole paper at one size: upper bounds beside lower bounds
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pebbling study --height 4 -k 4")]
pub(super) struct Arguments {
    /// The tree's number of levels
    #[arg(long, value_name = "H")]
    height: u32,
    /// The number of values
    #[arg(short)]
    k: u32,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    page: Page,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit> {
    let study = arguments
        .limits
        .within(|budget| study(arguments.height, arguments.k, budget))?;
    arguments.output.print(&study, &study)?;
    arguments.page.write(&study)?;
    Ok(super::audit::exit_for(study.audits()))
}
