//! Opening the files that commands are given, and the flags that describe a graph and a game.

use super::spelling::warn;
use crate::request::{Denominator, Document, GraphRequest, Origin, PebblingRequest, RuleChoices};
use pebbling_model::budget::Room;
use pebbling_model::error::Result;
use pebbling_model::game::{Ending, Game, Spill};
use pebbling_model::graph::{Format, ReadOptions};
use pebbling_model::source::Source;
use pebbling_solver::Allowance;
use std::path::{Path, PathBuf};

/// Reads a file with `read`, and passes on what the reader noted.
pub(super) fn load<T>(
    path: &Path,
    room: &Room,
    read: impl FnOnce(&Source) -> Result<T>,
) -> Result<T> {
    Document::Stored(path.to_owned()).read(room, &mut warn, read)
}

pub(super) fn graph_request(argument: Option<&Path>, reading: ReadOptions) -> GraphRequest {
    let origin = argument.map_or(Origin::Missing, |it| Origin::Named(it.to_owned()));
    GraphRequest { origin, reading }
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
}

#[derive(clap::Args)]
#[command(next_help_heading = "Graph")]
pub(super) struct AttributeFlags {
    /// Count each pebble by this attribute of its node, such as its bytes
    #[arg(long, value_name = "NAME")]
    size: Option<String>,
    /// Count each move that takes time by this attribute of its node, and lower that total
    #[arg(long, value_name = "NAME")]
    cost: Option<String>,
    /// Place a node at most once if this attribute of it is true
    #[arg(long, value_name = "NAME")]
    once: Option<String>,
    /// Let just the nodes on which this attribute is true take the place of their children
    #[arg(long, value_name = "NAME")]
    in_place: Option<String>,
}

impl AttributeFlags {
    pub fn options(&self, graph: &GraphFlags) -> ReadOptions {
        let mut options = graph.options();
        options.size = self.size.clone();
        options.cost = self.cost.clone();
        options.once = self.once.clone();
        options.in_place = self.in_place.clone();
        options
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Game")]
pub(super) struct GameFlags {
    /// The game to play [default: black]
    #[arg(long, ignore_case = true)]
    game: Option<Game>,
    /// How the game ends [default: keep for black and reversible, visit with white pebbles]
    #[arg(long, ignore_case = true)]
    ending: Option<Ending>,
    /// Forbid taking pebbles off the children in the move that pebbles their parent
    #[arg(long)]
    no_slide: bool,
    /// Allow that with --size and in the red-blue game too, as when an operation overwrites its operands
    #[arg(long, conflicts_with = "no_slide")]
    slide: bool,
    /// Place no node twice, so that only the order is chosen
    #[arg(long)]
    no_recompute: bool,
    /// Make fractional amounts multiples of 1/Q, or allow all real amounts with `any` [default: 2]
    #[arg(long, value_name = "Q")]
    denominator: Option<Denominator>,
    /// Add a slow memory. A store costs W times the node's size, and a load R times; one number is
    /// both [default: 1 in the red-blue game]
    #[arg(long, value_name = "W,R")]
    spill: Option<Spill>,
    /// Let the slow memory hold at most N nodes, or this total size [default: no limit]
    #[arg(long, value_name = "N")]
    spill_limit: Option<Allowance>,
}

impl GameFlags {
    pub fn choices(&self) -> RuleChoices {
        RuleChoices {
            game: self.game,
            ending: self.ending,
            slide: (self.slide || self.no_slide).then_some(self.slide),
            recompute: !self.no_recompute,
            denominator: self.denominator,
            spill: self.spill,
            spill_limit: self.spill_limit,
        }
    }
}

/// What `solve` and `tradeoff` are both asked.
#[derive(clap::Args)]
pub(super) struct PebblingFlags {
    /// A file, `-`, or a family: tree:H, tree:H:ARITY, pyramid:H, path:N, ladder:N, grid:R:C,
    /// butterfly:H, matmul:N, bit-reversal:G:ROWS, carlson-savage:C:R, gilbert-tarjan:B:R, paul-tarjan-celoni:R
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
    /// Run only the heuristics, so that the lower bound is only what a theorem gives
    #[arg(long, conflicts_with = "search")]
    heuristics_only: bool,
    #[command(flatten)]
    game: GameFlags,
    #[command(flatten)]
    graph_flags: GraphFlags,
    #[command(flatten)]
    attributes: AttributeFlags,
}

impl PebblingFlags {
    /// Where the graph comes from.
    pub fn origin(&self) -> Option<&Path> {
        self.graph.as_deref().or(self.start.as_deref())
    }

    pub fn request(&self, pebbles: Option<Allowance>, minimize_time: bool) -> PebblingRequest {
        let reading = self.attributes.options(&self.graph_flags);
        PebblingRequest {
            graph: graph_request(self.graph.as_deref(), reading),
            rules: self.game.choices(),
            start: self.start.clone().map(Document::Stored),
            resident: Vec::new(),
            pebbles,
            minimize_time,
            search: self.search,
            heuristics_only: self.heuristics_only,
            max_moves: self.max_moves,
            seed: self.seed,
        }
    }
}

/// A number such as 1000 or 2^64.
pub(super) fn any_size(text: &str) -> Result<num_bigint::BigUint, &'static str> {
    // Any limit on k is below this power, so a higher one need not be worked out.
    const MOST_BITS: u64 = 1 << 20;
    let number = match text.strip_prefix("2^") {
        Some(power) => power
            .parse()
            .ok()
            .map(|bits| num_bigint::BigUint::from(1u32) << MOST_BITS.min(bits)),
        None => text.parse().ok(),
    };
    number.ok_or("expected a whole number, or a power such as 2^64")
}
