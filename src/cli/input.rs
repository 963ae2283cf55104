//! Opening the files that commands are given, and the flags that describe a graph and a game.

use super::RuleChoices;
use super::output::tell;
use pebbling_model::error::{Result, bail};
use pebbling_model::game::{Ending, Game, Rules, Strategy};
use pebbling_model::graph::{Format, Graph, ReadOptions};
use pebbling_model::source::Source;
use pebbling_solver::solve::{Allowance, SolveOptions};
use std::path::{Path, PathBuf};

/// Refuses two files that would both come from standard input.
pub(super) fn read_apart(subject: &Path, other: Option<&Path>) -> Result<()> {
    if subject == Path::new("-") && other == Some(subject) {
        bail!("only one file can be read from standard input");
    }
    Ok(())
}

/// Reads a file with `read`, and passes on what the reader noted.
pub(super) fn load<T>(path: &Path, read: impl FnOnce(&Source) -> Result<T>) -> Result<T> {
    let source = Source::open(path)?;
    let result = read(&source);
    source
        .notes()
        .iter()
        .for_each(|note| tell(format!("warning: {note}")));
    result
}

#[derive(clap::Args)]
#[command(next_help_heading = "Graph")]
pub(super) struct GraphFlags {
    /// The file's format [default: by its extension, then by its content]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    /// Pebble these nodes instead of the sinks or outputs; repeat the flag or use commas
    #[arg(long, value_name = "NODE")]
    target: Vec<String>,
    /// Turn every edge round, for files whose edges lead from parent to child
    #[arg(long)]
    reverse: bool,
    /// Read an undirected graph too, with each edge from its first node to its second
    #[arg(long)]
    directed: bool,
    /// Make a circuit's inputs nodes
    #[arg(long)]
    pebble_inputs: bool,
    /// Make one-input gates free: their readers use their source
    #[arg(long)]
    fold_wires: bool,
    /// Whether an edge list starts with a header row [default: by its content]
    #[arg(long, value_name = "yes|no", value_parser = clap::builder::BoolishValueParser::new(), hide_possible_values = true)]
    header: Option<bool>,
    /// An output pin of BLIF library cells that lacks a usual name; repeat the flag or use commas
    #[arg(long, value_name = "[CELL.]PIN")]
    output_pin: Vec<String>,
    /// A BLIF library cell that is a flip-flop but lacks a usual name; repeat the flag or use
    /// commas
    #[arg(long, value_name = "CELL")]
    flip_flop: Vec<String>,
}

impl GraphFlags {
    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.format = self.format;
        options.targets = self.target.clone();
        options.reverse = self.reverse;
        options.directed = self.directed;
        options.pebble_inputs = self.pebble_inputs;
        options.fold_wires = self.fold_wires;
        options.header = self.header;
        options.output_pins = self.output_pin.clone();
        options.flip_flops = self.flip_flop.clone();
        options
    }

    /// A family, or else a file.
    pub fn load(&self, argument: &Path) -> Result<Graph> {
        load_graph(argument, &self.options())
    }
}

/// A family, or else a file.
pub(super) fn load_graph(argument: &Path, options: &ReadOptions) -> Result<Graph> {
    Graph::load(argument, options, |note| tell(format!("warning: {note}")))
}

#[derive(clap::Args)]
#[command(next_help_heading = "Graph")]
pub(super) struct WeightFlags {
    /// Count each pebble by this attribute of its node, such as its bytes
    #[arg(long, value_name = "NAME")]
    size: Option<String>,
    /// Count each move that takes time by this attribute of its node, and lower that total
    #[arg(long, value_name = "NAME")]
    cost: Option<String>,
}

impl WeightFlags {
    pub fn options(&self, graph: &GraphFlags) -> ReadOptions {
        let mut options = graph.options();
        options.size = self.size.clone();
        options.cost = self.cost.clone();
        options
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Game")]
pub(super) struct GameFlags {
    /// The game to play [default: black]
    #[arg(long, ignore_case = true)]
    game: Option<Game>,
    /// How the game ends [default: keep for black and reversible, visit for the others]
    #[arg(long, ignore_case = true)]
    ending: Option<Ending>,
    /// Forbid taking pebbles off the children in the move that pebbles their parent
    #[arg(long)]
    no_slide: bool,
    /// Allow that with --size too, as when an operation overwrites its operands
    #[arg(long, conflicts_with = "no_slide")]
    slide: bool,
    /// Place no node twice, so that only the order is chosen
    #[arg(long)]
    no_recompute: bool,
    /// Make fractional amounts multiples of 1/Q [default: 2]
    #[arg(long, value_name = "Q")]
    denominator: Option<u32>,
}

impl GameFlags {
    pub fn rules(&self, weights: &WeightFlags) -> Result<Rules> {
        self.rules_after(None, weights)
    }

    fn rules_after(&self, start: Option<&Strategy>, weights: &WeightFlags) -> Result<Rules> {
        let choices = RuleChoices {
            game: self.game,
            ending: self.ending,
            slide: (self.slide || self.no_slide).then_some(self.slide),
            bans_recomputing: self.no_recompute,
            denominator: self.denominator,
            has_sizes: weights.size.is_some(),
        };
        choices.rules(start, |note| tell(format!("warning: {note}")))
    }
}

/// What `solve` and `tradeoff` are both asked.
#[derive(clap::Args)]
pub(super) struct PebblingFlags {
    /// A file, `-`, or a family: tree:H, tree:H:ARITY, pyramid:H, path:N, ladder:N, grid:R:C,
    /// butterfly:H
    #[arg(required_unless_present = "start")]
    graph: Option<PathBuf>,
    /// Go on from this strategy file. It gives the graph and the rules where they are left out
    #[arg(long, value_name = "STRATEGY")]
    start: Option<PathBuf>,
    /// Prove the lower bound on pebbles by search, even where a theorem gives it
    #[arg(long)]
    search: bool,
    /// The seed of the heuristics
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Give no strategy whose time is above N [default: 50 a node, from 100,000 to 4,000,000, and
    /// at least 5 a node]
    #[arg(long, value_name = "N")]
    max_moves: Option<usize>,
    /// Run no exact search, so that the lower bound is only what a theorem gives
    #[arg(long, conflicts_with = "search")]
    heuristics_only: bool,
    #[command(flatten)]
    game: GameFlags,
    #[command(flatten)]
    graph_flags: GraphFlags,
    #[command(flatten)]
    weights: WeightFlags,
}

impl PebblingFlags {
    pub fn load(&self, allowance: Option<Allowance>) -> Result<(Rules, Graph, SolveOptions)> {
        let Self {
            search,
            seed,
            max_moves,
            heuristics_only,
            ..
        } = *self;
        if let Some(graph) = &self.graph {
            read_apart(graph, self.start.as_deref())?;
        }
        let start = self.start.as_ref().map(|path| load(path, Strategy::read));
        let start = start.transpose()?;
        let rules = self.game.rules_after(start.as_ref(), &self.weights)?;
        let reading = self.weights.options(&self.graph_flags);
        let graph = match (&self.graph, &start) {
            (Some(graph), _) => load_graph(graph, &reading)?,
            (None, Some(start))
                if !start.graph().is_weighted()
                    && (reading.size.is_some() || reading.cost.is_some()) =>
            {
                bail!("the start has no sizes or costs; give the graph that has them too")
            }
            (None, Some(start)) => start.graph().clone(),
            (None, None) => bail!("give a graph or a start"),
        };
        let pebbles = allowance.map(|it| it.pebbles(&graph, rules));
        let mut options = SolveOptions::default();
        options.pebbles = pebbles.transpose()?;
        options.search = search;
        options.seed = seed;
        options.max_moves = max_moves;
        options.heuristics_only = heuristics_only;
        options.start = start;
        Ok((rules, graph, options))
    }
}
