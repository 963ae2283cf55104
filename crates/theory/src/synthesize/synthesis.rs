//! What `synthesize` hands back, as a value, as text and as JSON.

use super::bound::Proved;
use pebbling_checker::check::Property;
use pebbling_checker::state_bound::{Block, encode, programs_with};
use pebbling_model::budget::Stop;
use pebbling_model::internal::*;
use pebbling_model::program::Program;
use serde_json::json;
use std::fmt;
use std::io::{self, BufWriter, Write};
use std::sync::Arc;

/// A program that has passed `check`, and what is proved about its size.
#[derive(Clone)]
#[non_exhaustive]
pub struct Synthesis {
    /// The smallest program found.
    pub program: Program,
    /// The restrictions that it meets.
    pub require: Vec<Property>,
    /// No correct program with those restrictions has fewer states than this.
    pub lower_bound: usize,
    /// Where `lower_bound` comes from: `variable count`, `refuted blocks`, or a theorem's name.
    pub proof: &'static str,
    /// What else `lower_bound` is confined to.
    pub proof_scope: Option<&'static str>,
    /// The limit that ended the work before the two met.
    pub stopped: Option<Stop>,
    pub(super) proved: Arc<Proved>,
    pub(super) open: Vec<Block>,
}

impl Synthesis {
    /// Whether the program is proved to be the smallest of its class.
    pub fn is_optimal(&self) -> bool {
        self.program.size() == self.lower_bound
    }

    /// Writes the evidence for `lower_bound`, which
    /// [`check_program`](pebbling_checker::certificate::CertificateChecker::check_program) reads.
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn write_certificate(&self, out: impl Write) -> io::Result<()> {
        let mut out = BufWriter::new(out);
        self.proved.write(&mut out)?;
        out.flush()
    }

    /// A file name and the DIMACS text for each block: those that were refuted, and some that were
    /// left open and would rule out the cheapest case.
    pub fn dimacs(&self) -> impl Iterator<Item = (String, String)> {
        let refuted = self.proved.blocks().zip(1..).map(|it| ("refuted", it));
        let open = self.open.iter().zip(1..).map(|it| ("open", it));
        refuted.chain(open).map(|(kind, (block, number))| {
            let text = format!(
                "c Can {:?} states, by variable, compute this block? The outcomes are {:?}.\n{}",
                block.counts,
                Vec::from_iter(
                    block
                        .outcomes
                        .iter()
                        .map(|it| it.map_or(0, |ending| ending + 1))
                ),
                encode(&self.proved.class, block)
            );
            (format!("{kind}-{number}.cnf"), text)
        })
    }
}

/// The summary, without the program.
impl fmt::Display for Synthesis {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (program, proof) = (&self.program, self.proof);
        let scope = self
            .proof_scope
            .map_or(String::new(), |scope| format!(" {scope}"));
        writeln!(
            out,
            "problem  {}, goal {}",
            program.problem(),
            program.goal()
        )?;
        writeln!(out, "class    {}", programs_with(&self.require))?;
        write!(out, "states   {}, ", program.size())?;
        if self.is_optimal() {
            writeln!(out, "optimal{scope} (lower bound by {proof})")?;
        } else {
            writeln!(
                out,
                "not proved optimal; at least {}{scope} (by {proof})",
                self.lower_bound
            )?;
        }
        match self.stopped {
            Some(stop) => writeln!(out, "stopped  {}", stop.sentence()),
            None => Ok(()),
        }
    }
}

impl fmt::Debug for Synthesis {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl serde::Serialize for Synthesis {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        json!({
            "height": self.program.problem().height(),
            "k": self.program.problem().k(),
            "goal": self.program.goal(),
            "require": self.require,
            "states": self.program.size(),
            "lower_bound": self.lower_bound,
            "optimal": self.is_optimal(),
            "proof": self.proof,
            "proof_scope": self.proof_scope,
            "stopped": self.stopped,
            "program": self.program.to_string(),
        })
        .serialize(to)
    }
}
