//! The flows of some moments, as a certificate has them.

use super::network::Fact;
use super::survey::Finding;
use crate::bounds::proof::Proof;
use crate::search::evidence::Evidence;
use crate::search::question::{Aim, Refutation, Tried};
use pebbling_model::budget::{Budget, Claim, Stop};
use pebbling_model::graph::Units;
use pebbling_model::internal::*;
use pebbling_model::text::joined;
use std::io::{self, Write};

type Line = (Fact, Fact, Units);

struct Flow {
    nodes: Vec<usize>,
    price: Units,
    lines: Vec<Line>,
}

pub(super) struct Flows {
    /// What the costs are multiplied by. A proof of pebbles has none.
    scale: Option<Units>,
    is_kept: bool,
    flows: Vec<Flow>,
    memory: Claim,
}

impl Flows {
    pub fn new(scale: Option<Units>, is_kept: bool, budget: &Budget) -> Self {
        Self {
            scale,
            is_kept,
            flows: Vec::new(),
            memory: budget.claim(),
        }
    }

    pub fn add(&mut self, nodes: &[usize], finding: &Finding) -> Result<(), Stop> {
        if self.is_kept {
            self.memory.grow(finding.flows.len() * size_of::<Line>())?;
            let flows = finding.flows.iter();
            self.flows.push(Flow {
                nodes: nodes.to_vec(),
                price: finding.price,
                lines: flows
                    .map(|(arc, amount)| (arc.from, arc.to, *amount))
                    .collect(),
            });
        }
        Ok(())
    }

    pub fn refutation(self, tried: Tried, aim: Aim) -> Refutation {
        let evidence = self.is_kept.then(|| Box::new(self) as Box<dyn Evidence>);
        Refutation::new(tried, aim, evidence).by(Proof::Moments)
    }
}

impl Evidence for Flows {
    fn method(&self) -> &'static str {
        "moments"
    }

    fn write(&self, out: &mut dyn Write, _: &Budget) -> io::Result<()> {
        if let Some(scale) = self.scale {
            writeln!(out, "scale {scale}")?;
        }
        for flow in &self.flows {
            writeln!(out, "moment {} at {}", joined(&flow.nodes, " "), flow.price)?;
            for (from, to, amount) in &flow.lines {
                writeln!(out, "{from} {to} {amount}")?;
            }
        }
        Ok(())
    }
}
