//! `pebbling tradeoff`.

use super::Exit;
use super::draw::Page;
use super::input::PebblingFlags;
use super::limits::Limits;
use super::output::Output;
use super::spelling::warn;
use pebbling_model::error::Result;
use pebbling_solver::Allowance;

/// Find the least time, or cost, for each number of pebbles
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pebbling tradeoff pyramid:5 --game reversible --csv")]
pub(super) struct Arguments {
    /// Go no further than P pebbles. P may be a size such as 12GiB, or a share such as 80%
    #[arg(long, value_name = "P")]
    pebbles: Option<Allowance>,
    /// Print CSV instead of text
    #[arg(long, conflicts_with = "json")]
    csv: bool,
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
    let question = arguments
        .pebbling
        .request(pebbles, false)
        .load(&arguments.limits.room(), &mut warn)?;
    let curve = arguments
        .limits
        .within(|budget| question.tradeoff(budget))?;
    if arguments.csv || output.destination.has_extension("csv") && !output.json {
        output
            .destination
            .write(|out| out.write_all(curve.csv().as_bytes()))?;
    } else {
        output.print(&curve, &curve)?;
    }
    arguments
        .page
        .write_about(arguments.pebbling.origin(), &curve)?;
    Ok(Exit::Answered)
}
