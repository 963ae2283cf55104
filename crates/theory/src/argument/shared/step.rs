//! What an argument makes of one path, state by state.

use super::pebbling::Configuration;
use super::tag::Tag;
use pebbling_model::budget::{Budget, Claim, Stop};
use pebbling_model::game::{Amount, Move, NamedMove, Pebbles};
use pebbling_model::graph::Graph;
use pebbling_model::internal::*;
use pebbling_model::program::{Path, Program};
use pebbling_model::text::joined;
use serde::Serialize;
use serde_json::{Map, Value, json};
use std::fmt;

/// One state of a traced path.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// The state's name.
    pub state: String,
    /// What it asks or outputs, such as `f1(2,1)`.
    pub query: String,
    /// The answer that the path takes, from 1 to k.
    pub answer: Option<u32>,
    /// The exact number of pebbles that count, such as `5/2` or `log_3(18)`.
    pub pebbles: String,
    /// The pebbles at the state, in words.
    pub configuration: String,
    /// The moves made at the state, in words.
    #[serde(rename = "moves_text")]
    pub moves: Vec<String>,
    /// The rest of the step's JSON, which depends on the argument.
    #[serde(flatten)]
    pub details: Map<String, Value>,
}

impl Step {
    pub(in crate::argument) fn new(
        program: &Program,
        path: &Path,
        index: usize,
        pebbles: impl fmt::Display,
    ) -> Self {
        let state = path.states[index];
        let answer = path.answers.get(index).map(|answer| answer + 1);
        let (configuration, moves, details) = Default::default();
        let (state, query) = (program.name(state).to_owned(), program.label_text(state));
        Self {
            state,
            query,
            answer,
            pebbles: pebbles.to_string(),
            configuration,
            moves,
            details,
        }
    }

    pub(in crate::argument) fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.details.insert(key.to_owned(), value.into());
        self
    }

    pub(in crate::argument) fn holding_whole(
        self,
        graph: &Graph,
        pebbles: &Configuration<Pebbles>,
    ) -> Self {
        self.holding(graph, pebbles, |amount| amount.approximately())
    }

    pub(in crate::argument) fn holding<A: Amount>(
        mut self,
        graph: &Graph,
        pebbles: &Configuration<A>,
        size: fn(&A) -> f64,
    ) -> Self {
        let mut parts = Vec::new();
        for colour in ["black", "white"] {
            let piles = pebbles.iter().map(|(node, black, white)| {
                (
                    graph.name(*node),
                    if colour == "black" { black } else { white },
                )
            });
            let piles: Vec<(&str, String)> = piles
                .filter(|(_, it)| **it != it.nothing())
                .map(|(name, it)| (name, it.to_string()))
                .collect();
            let listed = piles.iter().map(|(name, amount)| {
                if amount == "1" {
                    name.to_string()
                } else {
                    format!("{name}:{amount}")
                }
            });
            parts.extend((!piles.is_empty()).then(|| format!("{colour} {}", joined(listed, " "))));
            self = self.with(colour, Value::from_iter(piles));
        }
        self.configuration = parts.join(", ");
        self.with(
            "fill",
            Value::from_iter(pebbles.iter().map(|(node, black, white)| {
                (graph.name(*node), json!([size(black), size(white)]))
            })),
        )
    }

    pub(in crate::argument) fn playing<A: Amount>(
        mut self,
        graph: &Graph,
        moves: &[Move<A>],
    ) -> Self {
        self.moves = moves.iter().map(|step| step.describe(graph)).collect();
        self.with(
            "moves",
            Value::from_iter(moves.iter().map(|step| json!(NamedMove(step, graph)))),
        )
    }

    /// Labels each move with its step in §6.2 or §7.
    pub(in crate::argument) fn naming_moves(mut self, names: &[&str]) -> Self {
        for (index, name) in names.iter().enumerate() {
            self.moves[index] = format!("({name}) {}", self.moves[index]);
            self.details["moves"][index]["step"] = json!(name);
        }
        self
    }
}

/// Steps that are gathered within a budget. Each describes every node, so those of a long path can
/// fill any memory.
pub(in crate::argument) struct Steps<'a> {
    pub list: Vec<Step>,
    claim: Claim,
    budget: &'a Budget,
}

impl<'a> Steps<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self {
            list: Vec::new(),
            claim: budget.claim(),
            budget,
        }
    }

    pub fn push(&mut self, step: Step) -> Result<(), Stop> {
        self.budget.check()?;
        // Twice, since drawing a trace copies its steps.
        self.claim
            .grow(2 * (size_of::<Step>() + step.configuration.len() + bytes_in(&step.details)))?;
        self.list.push(step);
        Ok(())
    }
}

/// About what the object holds on the heap.
fn bytes_in(object: &Map<String, Value>) -> usize {
    const ALLOCATION: usize = 32;
    fn bytes(value: &Value) -> usize {
        size_of::<Value>()
            + match value {
                Value::Object(object) => bytes_in(object),
                Value::Array(items) => ALLOCATION + items.iter().map(bytes).sum::<usize>(),
                Value::String(text) => ALLOCATION + text.len(),
                _ => 0,
            }
    }
    object
        .iter()
        .map(|(key, value)| 3 * ALLOCATION + key.len() + bytes(value))
        .sum()
}

pub(in crate::argument) struct Course {
    pub steps: Vec<Step>,
    pub supercritical: Option<usize>,
    /// The referee's verdict, unless the argument makes no claim about this path.
    pub verdict: Option<Result<(), String>>,
    pub tag: Option<Tag>,
}
