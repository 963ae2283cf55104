//! `pebbling tradeoff`.

use super::Exit;
use super::draw::Page;
use super::input::{GameFlags, GraphFlags, HeuristicFlags};
use super::limits::Limits;
use super::output::Output;
use crate::error::Result;
use crate::game::Pebbles;
use crate::solve::{SolveOptions, tradeoff};
use std::path::PathBuf;

/// Find the least time for each number of pebbles
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pebbling tradeoff pyramid:5 --game reversible --csv")]
pub(super) struct Arguments {
    /// A file, `-`, or a family: tree:H, tree:H:ARITY, pyramid:H, path:N, butterfly:H
    graph: PathBuf,
    /// Go no further than P pebbles
    #[arg(long, value_name = "P")]
    pebbles: Option<Pebbles>,
    /// Prove the lower bound on pebbles by search, even where a theorem gives it
    #[arg(long)]
    search: bool,
    /// Print CSV instead of text
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    page: Page,
    #[command(flatten)]
    heuristics: HeuristicFlags,
    #[command(flatten)]
    game: GameFlags,
    #[command(flatten)]
    graph_flags: GraphFlags,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit> {
    let Arguments { pebbles, search, output, .. } = arguments;
    let (rules, graph) = (arguments.game.rules()?, arguments.graph_flags.load(&arguments.graph)?);
    let options = SolveOptions { pebbles, search, ..arguments.heuristics.options() };
    let curve = arguments.limits.within(|budget| tradeoff(&graph, rules, &options, budget))?;
    if arguments.csv || output.destination.has_extension("csv") && !output.json {
        output.destination.write(|out| out.write_all(curve.csv().as_bytes()))?;
    } else {
        output.print(&curve, &curve)?;
    }
    arguments.page.write(&curve).map(|()| Exit::Answered)
}
