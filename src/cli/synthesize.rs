//! `pebbling synthesize`.

use super::Exit;
use super::input::{GraphFlags, graph_request};
use super::limits::Limits;
use super::output::{Output, tell, write_any_size};
use super::places::Places;
use super::save::{Written, writable};
use super::spelling::warn;
use crate::request::{Document, ProblemRequest, SynthesizeRequest};
use clap::builder::{PathBufValueParser, TypedValueParser};
use pebbling_checker::check::Property;
use pebbling_model::error::{Error, Result};
use pebbling_model::internal::*;
use pebbling_model::program::Goal;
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
    certificate: Option<Written>,
    /// Write each block's formula into FOLDER, for another SAT solver
    #[arg(long, value_name = "FOLDER", value_parser = PathBufValueParser::new().map(Written))]
    dimacs: Option<Written>,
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

impl Arguments {
    /// Only the text is a program.
    pub fn renews_start(&self) -> bool {
        !self.output.wants_json()
    }
}

pub(super) fn run(arguments: Arguments, places: &Places) -> Result<Exit> {
    let output = &arguments.output;
    let certificate = arguments.certificate.as_deref();
    let request = SynthesizeRequest {
        problem: ProblemRequest {
            height: arguments.height,
            graph: graph_request(arguments.graph.as_deref(), arguments.graph_flags.options()),
            k: arguments.k,
        },
        goal: arguments.goal,
        require: arguments.require,
        start: arguments.start.map(Document::Stored),
        seed: arguments.seed,
    };
    let question = request.load(&arguments.limits.room(), &mut warn)?;
    if let Some(folder) = arguments.dimacs.as_deref() {
        let made = std::fs::create_dir_all(folder);
        made.map_err(|error| {
            Error::input(format!(
                "{}: cannot make the folder: {error}",
                folder.display()
            ))
        })?;
    }
    let found = arguments
        .limits
        .within(|budget| question.synthesize(budget))?;
    tell(found.to_string().trim_end());
    output.print(&found.program, &found)?;
    if certificate.is_some() {
        write_any_size(certificate, |out| found.write_certificate(out))?;
    }
    if let Some(folder) = arguments.dimacs.as_deref() {
        for (name, text) in found.dimacs() {
            let path = folder.join(name);
            places.keep_apart_from(&path)?;
            write_any_size(Some(&path), |out| out.write_all(text.as_bytes()))?;
        }
    }
    Ok(Exit::Answered)
}
