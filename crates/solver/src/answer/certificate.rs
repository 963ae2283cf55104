//! Writing what is proved as `pebbling-certificate/1`. Each search writes its own steps.

use crate::answer::solution::Solution;
use crate::bounds::enough::{Enough, Sufficiency};
use crate::bounds::proof::Proof;
use crate::bounds::proved::Proved;
use crate::plan::nesting::Nesting;
use crate::search::{Refutation, Tried};
use pebbling_checker::certificate::FORMAT;
use pebbling_model::budget::Budget;
use pebbling_model::error::Result;
use pebbling_model::game::{Pebbles, Scale};
use pebbling_model::graph::{Graph, Weights};
use std::fmt;
use std::io::{self, BufWriter, Write};

/// What [`certify`](crate::certify) gives.
#[derive(Debug)]
#[non_exhaustive]
pub struct Certified {
    /// What [`solve`](crate::solve()) would give.
    pub solution: Result<Solution>,
    /// The evidence for the lower bounds in `solution`, or in its error.
    pub certificate: Certificate,
}

/// The evidence for lower bounds. It holds the tables of the searches that proved them.
pub struct Certificate {
    pub(crate) graph: Graph,
    /// Each of the solver's nodes in `graph`.
    pub(crate) original: Vec<usize>,
    /// What `proved` counts in.
    pub(crate) scale: Scale,
    pub(crate) costs: Weights,
    pub(crate) proved: Proved,
    /// Fewer pebbles than the strategy's, which are enough.
    pub(crate) enough: Option<Enough>,
    /// The strategy's pebbles, which the claim of time is for.
    pub(crate) pebbles: Option<Pebbles>,
    pub(crate) threads: usize,
}

impl Certificate {
    /// Writes the text that a [`CertificateChecker`](pebbling_checker::certificate::CertificateChecker) reads.
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn write(&self, out: impl Write) -> io::Result<()> {
        let mut out = BufWriter::new(out);
        let bound = self.proved.pebbles();
        let scale = self.scale;
        let costs = &self.costs;
        let units = self.pebbles.map(|pebbles| scale.units(pebbles));
        writeln!(out, "{FORMAT}")?;
        writeln!(out, "claim pebbles {}", bound.pebbles)?;
        if let Some(units) = units {
            writeln!(out, "claim time {}", self.proved.time(units))?;
            if costs.vary() {
                writeln!(out, "claim cost {}", costs.amount(self.proved.cost(units)))?;
            }
        }
        // A certificate has no form for a strategy of the exact search, except checkpoints.
        let enough = self
            .enough
            .as_ref()
            .filter(|it| it.reason() != Sufficiency::Search);
        if let Some(enough) = enough {
            writeln!(out, "claim enough {}", enough.pebbles())?;
        }
        match self.proved.pebbles_refutation() {
            Some(refutation) => self.write_proof("pebbles", refutation, &mut out)?,
            None => writeln!(out, "proof pebbles by {}", bound.proof)?,
        }
        if bound.proof == Proof::Cook {
            self.write_nodes(&self.proved.pyramid().concat(), &mut out)?;
            writeln!(out, "end")?;
        }
        if let Some(refutation) = units.and_then(|units| self.proved.cost_refutation(units)) {
            let claim = if costs.vary() { "cost" } else { "time" };
            self.write_proof(claim, refutation, &mut out)?;
        }
        if let Some(enough) = enough {
            writeln!(out, "proof enough by {}", enough.reason())?;
            if let Some(nesting) = enough.nesting() {
                self.write_nesting(nesting, &mut out)?;
            }
        }
        out.flush()
    }

    fn write_nodes(&self, nodes: &[usize], out: &mut dyn Write) -> io::Result<()> {
        for &node in nodes {
            let name = serde_json::to_string(self.graph.name(self.original[node]))?;
            writeln!(out, "node {name}")?;
        }
        Ok(())
    }

    fn all_nodes(&self) -> Vec<usize> {
        (0..self.original.len()).collect()
    }

    fn write_nesting(&self, nesting: &Nesting, out: &mut dyn Write) -> io::Result<()> {
        self.write_nodes(&self.all_nodes(), out)?;
        nesting.write(out)?;
        writeln!(out, "end")
    }

    fn write_proof(
        &self,
        claim: &str,
        refutation: &Refutation,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let evidence = refutation
            .evidence()
            .expect("every search was asked to keep its evidence");
        let method = evidence.method();
        match refutation.tried() {
            Tried::Below(below) => writeln!(out, "proof {claim} by {method} below {below}")?,
            Tried::Within(units) => {
                let within = self.scale.pebbles(units);
                writeln!(out, "proof {claim} by {method} within {within}")?;
            }
        }
        self.write_nodes(refutation.visited_cone().unwrap_or(&self.all_nodes()), out)?;
        if let Some(cone) = refutation.visited_cone() {
            writeln!(out, "visit {}", cone.len() - 1)?;
        }
        evidence.write(out, &Budget::default().threads(self.threads))?;
        writeln!(out, "end")
    }
}

impl fmt::Debug for Certificate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Certificate")
            .field("bound", &self.proved.pebbles())
            .finish_non_exhaustive()
    }
}
