//! What `trace` is asked.

use super::document::read_if_given;
use super::{Document, Message, Notes, Setting};
use pebbling_model::budget::{Budget, Room};
use pebbling_model::error::{Result, bail};
use pebbling_model::problem::Input;
use pebbling_model::program::Program;
use pebbling_theory::argument::{Argument, Trace, TraceOptions, trace};

pub struct TraceRequest {
    pub program: Document,
    pub argument: Argument,
    /// Without one, the seed gives a random input.
    pub input: Option<Document>,
    pub seed: u64,
    /// Users count paths from 1.
    pub path: usize,
    pub force: bool,
}

pub struct TraceQuestion {
    program: Program,
    argument: Argument,
    options: TraceOptions,
}

impl TraceRequest {
    pub fn load(self, room: &Room, notes: Notes) -> Result<TraceQuestion> {
        let Some(path) = self.path.checked_sub(1) else {
            bail!("paths are counted from 1");
        };
        let program = self.program.read(room, notes, Program::read)?;
        let mut options = TraceOptions::default();
        options.input = read_if_given(self.input, room, notes, Input::read)?;
        if options.input.is_some() && self.seed != 0 {
            let seed = Message::from(Setting::named("seed"));
            notes(seed.text(" changes nothing, since the input is given"));
        }
        options.seed = self.seed;
        options.path = path;
        options.force = self.force;
        Ok(TraceQuestion {
            program,
            argument: self.argument,
            options,
        })
    }
}

impl TraceQuestion {
    pub fn trace(&self, budget: &Budget) -> Result<Trace> {
        trace(&self.program, self.argument, &self.options, budget)
    }
}
