//! What `solve` and `tradeoff` are asked.

use super::document::read_if_given;
use super::{Document, GraphRequest, Notes, RuleChoices, read_apart};
use pebbling_model::budget::Budget;
use pebbling_model::error::{Result, bail};
use pebbling_model::game::{Rules, Strategy};
use pebbling_model::graph::Graph;
use pebbling_model::message::{Message, Setting};
use pebbling_solver::solve::{
    Allowance, Certificate, Solution, SolveOptions, Tradeoff, certify, solve, tradeoff,
};

pub struct PebblingRequest {
    pub graph: GraphRequest,
    pub rules: RuleChoices,
    /// A strategy, which gives the graph and the rules where they are left out.
    pub start: Option<Document>,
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
    pub fn load(self, notes: Notes) -> Result<PebblingQuestion> {
        let start_path = self.start.as_ref().and_then(Document::path);
        read_apart(self.graph.path(), start_path)?;
        if self.search && self.heuristics_only {
            let note = Message::new("no search is run, since ");
            notes(
                note.option(Setting::on("heuristics_only"))
                    .text(" is set too"),
            );
        }
        let start = read_if_given(self.start, notes, Strategy::read)?;
        let rules = self.rules.rules(&self.graph, start.as_ref(), notes)?;
        let graph = match (self.graph.load(notes)?, &start) {
            (Some(graph), Some(start)) => with_node_rules_of(start.graph(), graph)?,
            (Some(graph), None) => graph,
            (None, _) => graph_of(start.as_ref(), &self.graph)?,
        };
        let pebbles = self.pebbles.map(|it| it.pebbles(&graph, rules));
        let mut options = SolveOptions::default();
        options.pebbles = pebbles.transpose()?;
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

fn graph_of(start: Option<&Strategy>, wanted: &GraphRequest) -> Result<Graph> {
    let Some(start) = start else {
        bail!("give a graph or a start");
    };
    let wants_weights = wanted.reading.size.is_some() || wanted.reading.cost.is_some();
    if wants_weights && !start.graph().is_weighted() {
        bail!("the start has no sizes or costs; give the graph that has them too");
    }
    let node_rules = &start.graph().dag().node_rules;
    if wanted.reading.once.is_some() && !node_rules.has_once()
        || wanted.has_in_place() && !node_rules.has_in_place()
    {
        bail!("the start lacks these rules for single nodes; give the graph that has them too");
    }
    Ok(start.graph().clone())
}

/// The start gives the rules that are left out. Without its nodes in place, its sliding would be
/// allowed on all.
fn with_node_rules_of(start: &Graph, mut graph: Graph) -> Result<Graph> {
    // A start for another graph is refused later, with a better message.
    let shared = |nodes: Vec<usize>, graph: &Graph| {
        let names = nodes.into_iter().map(|node| start.name(node));
        Vec::from_iter(names.filter(|name| graph.node(name).is_some()))
    };
    if let (Some(nodes), None) = (start.once_nodes(), graph.once_nodes()) {
        graph = graph.with_once(shared(nodes, &graph))?;
    }
    if let (Some(nodes), None) = (start.in_place_nodes(), graph.in_place_nodes()) {
        graph = graph.with_in_place(shared(nodes, &graph))?;
    }
    Ok(graph)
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
