//! `pebbling synthesize`.

use super::Exit;
use super::input::{GraphFlags, load};
use super::limits::Limits;
use super::output::{Output, tell, write_any_size};
use super::save::writable;
use pebbling_checker::check::Property;
use pebbling_model::error::{Error, Result, bail};
use pebbling_model::problem::Problem;
use pebbling_model::program::{Goal, Program, tree_problem};
use pebbling_theory::synthesize::{SynthesizeOptions, synthesize};
use std::path::PathBuf;

/// Find the smallest program of a class, with a lower bound
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pebbling synthesize --height 3 -k 2 --goal decision -o smallest.bp"
)]
pub(super) struct Arguments {
    /// The number of levels of a complete binary tree
    #[arg(long, value_name = "H", required_unless_present_any = ["graph", "start"])]
    height: Option<u32>,
    /// Any other graph with one target: a file or a family
    #[arg(long, conflicts_with = "height")]
    graph: Option<PathBuf>,
    /// The number of values
    #[arg(short, required_unless_present = "start")]
    k: Option<u32>,
    /// Output the root's value, or decide whether it is 1 [default: value]
    #[arg(long, ignore_case = true)]
    goal: Option<Goal>,
    /// The restrictions, by their names in `check`. Without `deterministic`, programs may guess
    #[arg(
        long,
        value_name = "NAME,...",
        value_delimiter = ',',
        ignore_case = true,
        hide_possible_values = true
    )]
    require: Vec<Property>,
    /// Shrink this program too. It gives the graph, k and the goal where they are left out
    #[arg(long, value_name = "PROGRAM")]
    start: Option<PathBuf>,
    /// Write the evidence for the lower bound to FILE, for `check --certificate`
    #[arg(long, value_name = "FILE", value_parser = writable())]
    certificate: Option<PathBuf>,
    /// Write each block's formula into FOLDER, for another SAT solver
    #[arg(long, value_name = "FOLDER")]
    dimacs: Option<PathBuf>,
    /// The seed of the searches
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    graph_flags: GraphFlags,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit> {
    let (output, certificate) = (&arguments.output, arguments.certificate.as_deref());
    output.destination.keep_apart_from(certificate)?;
    let start = arguments
        .start
        .as_deref()
        .map(|path| load(path, Program::read))
        .transpose()?;
    let problem = problem(&arguments, start.as_ref())?;
    let goal = arguments.goal.or(start.as_ref().map(Program::goal));
    if let Some(folder) = &arguments.dimacs {
        let made = std::fs::create_dir_all(folder);
        made.map_err(|error| {
            Error::input(format!(
                "{}: cannot make the folder: {error}",
                folder.display()
            ))
        })?;
    }
    let mut options = SynthesizeOptions::default();
    options.require = arguments.require.clone();
    options.start = start;
    options.seed = arguments.seed;
    let found = arguments
        .limits
        .within(|budget| synthesize(&problem, goal.unwrap_or(Goal::Value), &options, budget))?;
    tell(found.to_string().trim_end());
    output.print(&found.program, &found)?;
    if certificate.is_some() {
        write_any_size(certificate, |out| found.write_certificate(out))?;
    }
    if let Some(folder) = &arguments.dimacs {
        for (name, text) in found.dimacs() {
            write_any_size(Some(&folder.join(name)), |out| {
                out.write_all(text.as_bytes())
            })?;
        }
    }
    Ok(Exit::Answered)
}

fn problem(arguments: &Arguments, start: Option<&Program>) -> Result<Problem> {
    let start = start.map(Program::problem);
    let k = arguments.k.or(start.map(Problem::k)).unwrap_or_default();
    match (&arguments.graph, arguments.height, start) {
        (Some(graph), ..) => Problem::on(&arguments.graph_flags.load(graph)?, k),
        (None, Some(height), _) => tree_problem(height, k),
        (None, None, Some(start)) if start.k() == k => Ok(start.clone()),
        (None, None, _) => bail!("the start is for another k than {k}"),
    }
}
