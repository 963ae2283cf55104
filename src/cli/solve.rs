//! `pebbling solve`.

use super::Exit;
use super::draw::Page;
use super::input::PebblingFlags;
use super::limits::Limits;
use super::output::{Output, write_any_size};
use super::save::{Written, writable};
use super::spelling::{spelled, warn};
use pebbling_model::error::{Error, ErrorKind, Result, bail};
use pebbling_solver::{Allowance, Solution};
use serde_json::json;

/// Find the fewest pebbles, with a strategy
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pebbling solve pyramid:6 --game reversible --minimize time")]
pub(super) struct Arguments {
    /// Stay within P pebbles instead of minimising them. P may be a size such as 12GiB, or a share
    /// such as 80% of what the file's own order takes
    #[arg(long, value_name = "P")]
    pebbles: Option<Allowance>,
    /// With `time`, also find the least time, at the fewest pebbles or within --pebbles. Under
    /// --cost that is the least cost, and `cost` says the same
    #[arg(long, alias = "minimise", value_name = "WHAT", value_parser = ["pebbles", "time", "cost"])]
    minimize: Option<String>,
    /// Write the evidence for the lower bounds to FILE, for `verify --certificate`
    #[arg(long, value_name = "FILE", value_parser = writable())]
    certificate: Option<Written>,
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

impl Arguments {
    /// Only the JSON is a strategy file.
    pub fn renews_start(&self) -> bool {
        self.output.wants_json()
    }
}

pub(super) fn run(arguments: Arguments) -> Result<Exit> {
    let certificate = arguments.certificate.as_deref();
    if arguments.minimize.as_deref() == Some("pebbles") && arguments.pebbles.is_some() {
        bail!("--minimize pebbles contradicts --pebbles, which stops once they are few enough");
    }
    let minimize_time = matches!(arguments.minimize.as_deref(), Some("time" | "cost"));
    let request = arguments.pebbling.request(arguments.pebbles, minimize_time);
    let question = request.load(&arguments.limits.room(), &mut warn)?;
    let solved = arguments
        .limits
        .within(|budget| question.solve(certificate.is_some(), budget))?;
    // The result goes first, so that it is not lost if the disk has no room for the certificate.
    let exit = report(&arguments, solved.solution);
    if let Some(evidence) = solved.certificate {
        write_any_size(certificate, |out| evidence.write(out))?;
    }
    exit
}

fn report(arguments: &Arguments, solution: Result<Solution>) -> Result<Exit> {
    let output = &arguments.output;
    let solution = match solution {
        Ok(solution) => solution,
        Err(error) => return report_failure(error, output),
    };
    match arguments.moves {
        true => output.print(format_args!("{solution:#}"), &solution)?,
        false => output.print(&solution, &solution)?,
    }
    arguments
        .page
        .write_about(arguments.pebbling.origin(), &solution)?;
    Ok(Exit::Answered)
}

/// Prints that a budget is too small, or was not met, as the command's answer.
pub(super) fn report_failure(error: Error, output: &Output) -> Result<Exit> {
    let (possible, exit) = match error.kind() {
        // There is nothing to store, so a file named by -o stays as it is.
        _ if output.destination.output.is_some() => return Err(error),
        ErrorKind::Refuted => (json!(false), Exit::No),
        ErrorKind::Limit => (json!("unknown"), Exit::Stopped),
        ErrorKind::Input | ErrorKind::Internal => return Err(error),
    };
    let message = spelled(&error);
    let json = json!({"possible": possible, "message": message});
    output
        .print(format_args!("{message}\n"), &json)
        .map(|()| exit)
}
