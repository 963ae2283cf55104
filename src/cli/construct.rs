//! `pebbling construct`.

use super::Exit;
use super::input::load;
use super::output::{Destination, write_json};
use pebbling_model::budget::Room;
use pebbling_model::error::{Result, bail};
use pebbling_model::problem::Input;
use pebbling_model::program::Program;
use pebbling_theory::argument::Prefix;
use std::path::PathBuf;

/// Build the inputs that Propositions 4.1, 5.6, 5.7, 5.8 and 5.13 promise
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pebbling construct examples/read-once-not-thrifty.bp examples/input.json --at r2 --separate 3"
)]
pub(super) struct Arguments {
    /// A .bp file, or `-`
    program: PathBuf,
    /// The input I, whose path is kept up to the state
    input: PathBuf,
    /// The state γ
    #[arg(long, value_name = "STATE")]
    at: String,
    /// Give these nodes these values (5.6(ii)); with --with, on both paths at once (5.13)
    #[arg(long, value_name = "NODE=VALUE,...", value_delimiter = ',', value_parser = assignment)]
    values: Vec<(String, u32)>,
    /// A second input J through the state; alone, follow I up to the state and J after it (4.1)
    #[arg(long, value_name = "INPUT")]
    with: Option<PathBuf>,
    /// Make two inputs that differ only below this active node, and in the root's value (5.8)
    #[arg(long, value_name = "NODE", conflicts_with_all = ["values", "with"])]
    separate: Option<String>,
    /// The two inequivalent values that the separated node takes (5.7)
    #[arg(long, num_args = 2, value_names = ["A1", "A2"], requires = "separate")]
    between: Vec<u32>,
    #[command(flatten)]
    destination: Destination,
}

fn assignment(text: &str) -> Result<(String, u32), &'static str> {
    let parsed = text
        .split_once('=')
        .and_then(|(node, value)| Some((node.trim().to_owned(), value.trim().parse().ok()?)));
    parsed.ok_or("expected NODE=VALUE, such as 3=1")
}

pub(super) fn run(arguments: Arguments) -> Result<Exit> {
    let program = load(&arguments.program, &Room::default(), Program::read)?;
    let cut = |path: &PathBuf| {
        Prefix::new(
            &program,
            &load(path, &Room::default(), Input::read)?,
            &arguments.at,
        )
    };
    let prefix = cut(&arguments.input)?;
    let other = arguments.with.as_ref().map(cut).transpose()?;
    let values: Vec<(&str, u32)> = arguments
        .values
        .iter()
        .map(|(node, value)| (node.as_str(), *value))
        .collect();
    let inputs: Vec<Input> = match (&arguments.separate, &other, values.is_empty()) {
        (Some(node), ..) => prefix
            .separating(node, arguments.between.try_into().ok())?
            .into(),
        (None, Some(other), true) => vec![prefix.composed_with(other)?],
        (None, Some(other), false) => prefix.with_values_beside(other, &values)?.into(),
        (None, None, false) => vec![prefix.with_values(&values)?],
        (None, None, true) => bail!("say what to build, with --values, --with or --separate"),
    };
    arguments
        .destination
        .write(|out| inputs.iter().try_for_each(|input| write_json(out, input)))?;
    Ok(Exit::Answered)
}
