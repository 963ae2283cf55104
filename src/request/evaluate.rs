//! What `eval` is asked.

use super::document::read_if_given;
use super::{Document, Message, Notes, Setting};
use pebbling_model::budget::{Budget, Room};
use pebbling_model::error::Result;
use pebbling_model::game::Strategy;
use pebbling_model::problem::Input;
use pebbling_model::program::Evaluation;
use pebbling_theory::evaluate::{EvaluateOptions, Method, evaluate};

pub struct EvaluateRequest {
    pub input: Document,
    /// By default it follows the strategy if there is one, and is direct otherwise.
    pub method: Option<Method>,
    pub strategy: Option<Document>,
    /// Whether the registers start with random contents, which `seed` gives.
    pub dirty: bool,
    pub seed: u64,
    pub trace: bool,
}

pub struct EvaluateQuestion {
    input: Input,
    method: Method,
    options: EvaluateOptions,
}

impl EvaluateRequest {
    pub fn load(self, room: &Room, notes: Notes) -> Result<EvaluateQuestion> {
        let input = self.input.read(room, notes, Input::read)?;
        let strategy = read_if_given(self.strategy, room, notes, Strategy::read)?;
        let usual = match strategy {
            Some(_) => Method::Pebbling,
            None => Method::Direct,
        };
        if !self.dirty && self.seed != 0 {
            let seed = Message::from(Setting::named("seed"));
            notes(
                seed.text(" changes nothing without ")
                    .option(Setting::on("dirty")),
            );
        }
        let mut options = EvaluateOptions::default();
        options.strategy = strategy;
        options.dirty = self.dirty.then_some(self.seed);
        options.trace = self.trace;
        Ok(EvaluateQuestion {
            input,
            method: self.method.unwrap_or(usual),
            options,
        })
    }
}

impl EvaluateQuestion {
    pub fn evaluate(&self, budget: &Budget) -> Result<Evaluation> {
        evaluate(&self.input, self.method, &self.options, budget)
    }
}
