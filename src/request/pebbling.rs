//! What `solve` and `tradeoff` are asked.

use super::document::read_if_given;
use super::{Document, GraphRequest, Notes, RuleChoices, read_apart};
use pebbling_model::budget::{Budget, Room};
use pebbling_model::error::{Result, bail};
use pebbling_model::game::{Rules, Strategy};
use pebbling_model::graph::Graph;
use pebbling_model::internal::*;
use pebbling_model::message::{Message, Setting};
use pebbling_solver::{
    Allowance, Certificate, Solution, SolveOptions, Tradeoff, certify, solve, tradeoff,
};

/// What a graph takes, with the solver's copy and a first strategy.
const BYTES_PER_NODE: usize = 250;
const BYTES_PER_EDGE: usize = 40;

pub struct PebblingRequest {
    pub graph: GraphRequest,
    pub rules: RuleChoices,
    /// A strategy, which gives the graph and the rules where they are left out.
    pub start: Option<Document>,
    /// The nodes that the strategy is not to store.
    pub resident: Vec<String>,
    pub pebbles: Option<Allowance>,
    pub minimize_time: bool,
    pub search: bool,
    pub heuristics_only: bool,
    pub max_moves: Option<usize>,
    pub seed: u64,
}

pub struct PebblingQuestion {
    graph: Graph,
    rules: Rules,
    options: SolveOptions,
}

/// A certificate can stand beside an error, since it then proves that the pebbles are too few.
pub struct Solved {
    pub solution: Result<Solution>,
    pub certificate: Option<Certificate>,
}

impl PebblingRequest {
    pub fn load(self, room: &Room, notes: Notes) -> Result<PebblingQuestion> {
        let start_path = self.start.as_ref().and_then(Document::path);
        read_apart(self.graph.path(), start_path)?;
        if self.search && self.heuristics_only {
            let note = Message::new("no search is run, since ");
            notes(
                note.option(Setting::on("heuristics_only"))
                    .text(" is set too"),
            );
        }
        self.graph
            .refuse_idle_options("this graph is the start's; give the graph too")?;
        let start = read_if_given(self.start, room, notes, Strategy::read)?;
        let rules = self.rules.rules(&self.graph, start.as_ref(), notes)?;
        let mut graph = match (self.graph.load(room, notes)?, &start) {
            (Some(graph), _) => graph,
            (None, Some(start)) => start.graph().clone().without_in_place(),
            (None, None) => bail!("give a graph or a start"),
        };
        if let Some(start) = start.as_ref().map(Strategy::graph) {
            let keeps_once = !self.graph.has_once();
            // To choose sliding is to choose it for all nodes.
            let keeps_in_place = !self.graph.has_in_place() && self.rules.slide != Some(true);
            if let Some(nodes) = start.once_nodes().filter(|_| keeps_once) {
                graph = graph.with_once(shared_names(start, nodes, &graph))?;
            }
            if let Some(nodes) = start.in_place_nodes().filter(|_| keeps_in_place) {
                graph = graph.with_in_place(shared_names(start, nodes, &graph))?;
            }
        }
        graph = graph.with_resident(&self.resident)?;
        // The first strategy is made whatever the budget says.
        room.book(BYTES_PER_NODE * graph.node_count() + BYTES_PER_EDGE * graph.edge_count())?;
        let rules = self.rules.with_slow_memory(rules, &graph)?;
        let pebbles = self.pebbles.map(|it| it.pebbles(&graph, rules));
        let mut options = SolveOptions::default();
        options.pebbles = pebbles.transpose()?;
        if let Some(Allowance::Bytes(_)) = self.pebbles {
            graph = graph.in_bytes();
        }
        options.minimize_time = self.minimize_time;
        options.search = self.search;
        options.heuristics_only = self.heuristics_only;
        options.max_moves = self.max_moves;
        options.seed = self.seed;
        options.start = start;
        Ok(PebblingQuestion {
            graph,
            rules,
            options,
        })
    }
}

/// Those of the start's nodes that `graph` has too. A start for another graph is refused later, with
/// a better message.
fn shared_names<'a>(start: &'a Graph, nodes: Vec<usize>, graph: &Graph) -> Vec<&'a str> {
    let names = nodes.into_iter().map(|node| start.name(node));
    names.filter(|name| graph.node(name).is_some()).collect()
}

impl PebblingQuestion {
    pub fn solve(&self, wants_certificate: bool, budget: &Budget) -> Result<Solved> {
        if !wants_certificate {
            return Ok(Solved {
                solution: solve(&self.graph, self.rules, &self.options, budget),
                certificate: None,
            });
        }
        let certified = certify(&self.graph, self.rules, &self.options, budget)?;
        Ok(Solved {
            solution: certified.solution,
            certificate: Some(certified.certificate),
        })
    }

    pub fn tradeoff(&self, budget: &Budget) -> Result<Tradeoff> {
        tradeoff(&self.graph, self.rules, &self.options, budget)
    }
}
