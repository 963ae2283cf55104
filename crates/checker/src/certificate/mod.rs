//! Checking a certificate of lower bounds, `pebbling-certificate/1`.
//!
//! Nothing here comes from the solver. The `README.md` here gives the format, and the lemmas that
//! the comments name.

mod checkpoints;
mod claims;
mod inequality;
mod lemma;
mod lines;
mod moments;
mod position;
mod proofs;
mod pyramid;
mod regions;
mod search;
mod segments;
mod spill_steps;
mod steps;
mod subgraph;
#[cfg(test)]
mod tests;
mod theorems;
mod times;
mod verified;

pub use verified::Verified;

pub(crate) use lines::Lines;
pub(crate) use verified::{contradiction, trusts_line};

use claims::Claims;
use pebbling_model::budget::Budget;
use pebbling_model::error::Result;
use pebbling_model::game::{Cost, Rules, Strategy};
use pebbling_model::graph::Graph;
use pebbling_model::internal::*;
use pebbling_model::source;
use std::io::Read;
use std::path::Path;

/// The first line of every certificate.
pub const FORMAT: &str = "pebbling-certificate/1";

/// Reads a certificate as a stream, and checks each of its steps.
///
/// A check fails with [`Refuted`](pebbling_model::error::ErrorKind::Refuted) at the first step that does not hold,
/// with [`Input`](pebbling_model::error::ErrorKind::Input) if the text is malformed, and with
/// [`Limit`](pebbling_model::error::ErrorKind::Limit) if the budget ends. `certify` has an
/// example.
pub struct CertificateChecker<'a> {
    name: String,
    text: Box<dyn Read + 'a>,
}

impl<'a> CertificateChecker<'a> {
    /// `name` is for messages.
    pub fn new(name: impl Into<String>, text: impl Read + 'a) -> Self {
        Self {
            name: name.into(),
            text: Box::new(text),
        }
    }

    /// Opens a file, or standard input if the path is `-`.
    ///
    /// # Errors
    ///
    /// [`Input`](pebbling_model::error::ErrorKind::Input) if it cannot be opened.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let (name, text, _) = source::stream(path.as_ref())?;
        Ok(Self { name, text })
    }

    /// Referees the strategy, and checks the certificate against its graph, rules and pebbles.
    ///
    /// # Errors
    ///
    /// As [`CertificateChecker`] says. An illegal strategy is
    /// [`Refuted`](pebbling_model::error::ErrorKind::Refuted) too.
    pub fn check(self, strategy: &Strategy, budget: &Budget) -> Result<Verified> {
        let cost = strategy.verify()?;
        self.run(strategy.graph(), strategy.rules(), Some(cost), budget)
    }

    /// Checks a certificate that comes with no strategy, as when some number of pebbles is
    /// impossible. Fractional rules get the solver's denominator, unless they have one or take any.
    ///
    /// ```
    /// use pebbling::{Budget, CertificateChecker, Game, Graph, Rules};
    ///
    /// let text = "pebbling-certificate/1\nclaim pebbles 4\nproof pebbles by Theorem 2.5\n";
    /// let check = |graph: &Graph| {
    ///     let checker = CertificateChecker::new("typed.cert", text.as_bytes());
    ///     checker.check_graph(graph, Rules::new(Game::Black), &Budget::default())
    /// };
    /// assert_eq!(check(&Graph::family("tree:4")?)?.trusts, ["Theorem 2.5"]);
    /// assert!(check(&Graph::family("tree:3")?).is_err());
    /// # Ok::<(), pebbling::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`CertificateChecker`] says.
    pub fn check_graph(self, graph: &Graph, rules: Rules, budget: &Budget) -> Result<Verified> {
        self.run(graph, rules.with_default_denominator()?, None, budget)
    }

    /// The lines from the second on.
    pub(crate) fn lines(self, budget: &'a Budget) -> Result<Lines<'a>> {
        let mut lines = Lines::new(self.name, self.text, budget);
        lines.advance()?;
        if lines.text() != FORMAT {
            return Err(lines.unexpected(&format!("`{FORMAT}`")));
        }
        lines.advance()?;
        Ok(lines)
    }

    fn run(
        self,
        graph: &Graph,
        rules: Rules,
        cost: Option<Cost>,
        budget: &Budget,
    ) -> Result<Verified> {
        rules.admit(graph)?;
        let mut lines = self.lines(budget)?;
        let claims = Claims::read(&mut lines, Verified::new(rules, cost, graph))?;
        proofs::check(lines, graph, claims, budget)
    }
}
