//! What `circuit` is asked, for one circuit or for the curve.

use super::{Document, Message, Notes, Setting};
use pebbling_circuit::{Circuit, CircuitCurve, CircuitOptions, circuit, circuit_curve};
use pebbling_model::budget::{Budget, Room};
use pebbling_model::error::{Error, ErrorKind, Result};
use pebbling_model::graph::{Format, Netlist, ReadOptions};
use pebbling_model::internal::*;

pub struct CircuitRequest {
    pub netlist: Option<Document>,
    pub expression: Option<String>,
    pub format: Option<Format>,
    pub qubits: Option<usize>,
    pub xor_outputs: bool,
    pub phase: bool,
    pub measure: bool,
    pub max_moves: Option<usize>,
    pub seed: u64,
}

pub struct CircuitQuestion {
    netlist: Netlist,
    options: CircuitOptions,
}

impl CircuitRequest {
    pub fn load(self, room: &Room, notes: Notes) -> Result<CircuitQuestion> {
        let mut reading = ReadOptions::default();
        reading.format = self.format;
        let document = match (self.netlist, self.expression) {
            (Some(document), None) => document,
            (None, Some(text)) if self.format.is_none_or(|it| it == Format::Expression) => {
                reading.format = Some(Format::Expression);
                let name = "the expression".to_owned();
                Document::Text { name, text }
            }
            _ => {
                let cause = Message::new("expected either a netlist, or ")
                    .option(Setting::named("expression"))
                    .text(" without a format");
                return Err(Error::saying(ErrorKind::Input, cause));
            }
        };
        let netlist = document.read(room, notes, |it| Netlist::read(it, &reading))?;
        let mut options = CircuitOptions::default();
        options.qubits = self.qubits;
        options.xor_outputs = self.xor_outputs;
        options.phase = self.phase;
        options.measure = self.measure;
        options.max_moves = self.max_moves;
        options.seed = self.seed;
        Ok(CircuitQuestion { netlist, options })
    }
}

impl CircuitQuestion {
    pub fn circuit(&self, budget: &Budget) -> Result<Circuit> {
        circuit(&self.netlist, &self.options, budget)
    }

    pub fn curve(&self, budget: &Budget) -> Result<CircuitCurve> {
        circuit_curve(&self.netlist, &self.options, budget)
    }
}
