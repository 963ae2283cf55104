//! What `verify` is asked.

use super::{Document, GraphRequest, Notes, RuleChoices, read_apart};
use pebbling_checker::certificate::{CertificateChecker, Verified};
use pebbling_model::budget::{Budget, Room};
use pebbling_model::error::{Result, bail};
use pebbling_model::game::{Cost, Rules, Strategy, Violation};
use pebbling_model::graph::Graph;
use pebbling_model::internal::*;
use std::path::PathBuf;

pub enum VerifyRequest {
    /// A strategy, which gives the graph and the rules for any certificate.
    Strategy {
        strategy: Document,
        certificate: Option<PathBuf>,
    },
    /// A certificate that has no strategy, with what `solve` was given.
    Bound {
        graph: GraphRequest,
        rules: Box<RuleChoices>,
        certificate: PathBuf,
    },
}

/// The referee needs no budget, so it has spoken once the request is loaded.
pub enum Verification {
    /// There is no certificate. The text names the rules.
    Legal(Cost, String),
    Illegal(Violation),
    /// Any strategy is legal, and the certificate is still to be checked.
    Unchecked(Box<Claim>),
}

/// A certificate, and what it must be about.
pub struct Claim {
    checker: CertificateChecker<'static>,
    subject: Subject,
}

enum Subject {
    Strategy(Strategy),
    Graph(Graph, Rules),
}

impl VerifyRequest {
    pub fn load(self, room: &Room, notes: Notes) -> Result<Verification> {
        let claim = match self {
            Self::Strategy {
                strategy,
                certificate,
            } => {
                read_apart(strategy.path(), certificate.as_deref())?;
                let checker = certificate.map(CertificateChecker::open).transpose()?;
                let strategy = strategy.read(room, notes, Strategy::read)?;
                let cost = match strategy.verify() {
                    Ok(cost) => cost,
                    Err(violation) => return Ok(Verification::Illegal(violation)),
                };
                let Some(checker) = checker else {
                    let rules = strategy.rules().describe(strategy.graph());
                    return Ok(Verification::Legal(cost, rules));
                };
                let subject = Subject::Strategy(strategy);
                Claim { checker, subject }
            }
            Self::Bound {
                graph,
                rules: choices,
                certificate,
            } => {
                read_apart(graph.path(), Some(&certificate))?;
                let checker = CertificateChecker::open(certificate)?;
                let rules = choices.rules(&graph, None, notes)?;
                let Some(graph) = graph.load(room, notes)? else {
                    bail!("give a strategy or a graph");
                };
                let rules = choices.with_slow_memory(rules, &graph)?;
                let subject = Subject::Graph(graph, rules);
                Claim { checker, subject }
            }
        };
        Ok(Verification::Unchecked(Box::new(claim)))
    }
}

impl Claim {
    pub fn check(self, budget: &Budget) -> Result<Verified> {
        match self.subject {
            Subject::Strategy(strategy) => self.checker.check(&strategy, budget),
            Subject::Graph(graph, rules) => self.checker.check_graph(&graph, rules, budget),
        }
    }
}
