//! `pebbling generate`.

use super::Exit;
use super::input::GraphFlags;
use super::output::{Output, write_json};
use pebbling_model::error::Result;
use pebbling_model::problem::{Input, Problem};
use std::path::PathBuf;

/// Make a random input, as JSON
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pebbling generate --height 3 -k 4 --seed 7 -o input.json")]
pub(super) struct Arguments {
    /// The number of levels of a complete binary tree
    #[arg(long, value_name = "H", required_unless_present = "graph")]
    height: Option<u32>,
    /// Any other graph with one target: a file or a family
    #[arg(long, conflicts_with = "height")]
    graph: Option<PathBuf>,
    /// The number of values
    #[arg(short)]
    k: u32,
    /// The seed
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    graph_flags: GraphFlags,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit> {
    let problem = match &arguments.graph {
        Some(graph) => Problem::on(&arguments.graph_flags.load(graph)?, arguments.k)?,
        None => Problem::tree(arguments.height.unwrap_or_default(), arguments.k)?,
    };
    let input = Input::random(&problem, arguments.seed);
    arguments
        .output
        .destination
        .write(|out| write_json(out, &input))
        .map(|()| Exit::Answered)
}
