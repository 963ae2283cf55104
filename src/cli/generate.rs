//! `pebbling generate`.

use super::Exit;
use super::input::{GraphFlags, graph_request};
use super::output::{Output, write_json};
use super::spelling::warn;
use crate::request::{GenerateRequest, ProblemRequest};
use pebbling_model::budget::Room;
use pebbling_model::error::Result;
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
    let request = GenerateRequest {
        problem: ProblemRequest {
            height: arguments.height,
            graph: graph_request(arguments.graph.as_deref(), arguments.graph_flags.options()),
            k: Some(arguments.k),
        },
        seed: arguments.seed,
    };
    let input = request.generate(&Room::default(), &mut warn)?;
    arguments
        .output
        .destination
        .write(|out| write_json(out, &input))
        .map(|()| Exit::Answered)
}
