//! The models of a BLIF file, and which of them is the circuit.

use super::commands::{Command, commands};
use crate::budget::Booking;
use crate::error::Result;
use crate::graph::Names;
use crate::limits;
use crate::source::Source;
use crate::text::quoted;
use hashbrown::HashMap;
use std::rc::Rc;

/// Calls `visit` with each command that is part of a model, and that model's place in the file.
/// No place is skipped.
pub(super) fn for_each_command<'a>(
    source: &'a Source,
    mut visit: impl FnMut(usize, Command<'a>) -> Result<()>,
) -> Result<()> {
    let (mut model, mut is_open, mut has_begun) = (0, true, false);
    for command in commands(source)? {
        let command = command?;
        if command.keyword == ".model" {
            model += usize::from(has_begun);
            is_open = true;
        } else if command.keyword == ".end" || command.keyword == ".exdc" {
            is_open = false;
        }
        if is_open {
            has_begun = true;
            visit(model, command)?;
        }
    }
    Ok(())
}

pub(super) struct Model<'a> {
    pub commands: Vec<Command<'a>>,
    pub is_black_box: bool,
}

impl<'a> Model<'a> {
    pub fn outputs(&self) -> Vec<&'a str> {
        self.commands
            .iter()
            .filter(|command| command.keyword == ".outputs")
            .flat_map(Command::words)
            .collect()
    }
}

pub(super) struct Models<'a> {
    /// The circuit's place among the models. Its commands are not stored, since it can be very
    /// large.
    pub top: usize,
    /// The models that others use.
    pub used: HashMap<&'a str, Rc<Model<'a>>>,
    _memory: Booking,
}

/// What is known of a model after one pass.
struct Outline<'a> {
    name: &'a str,
    is_black_box: bool,
}

impl<'a> Models<'a> {
    pub fn new(source: &'a Source) -> Result<Self> {
        let (mut outlines, mut used) = (Vec::new(), Names::default());
        for_each_command(source, |model, command| {
            if model == outlines.len() {
                outlines.push(Outline {
                    name: "",
                    is_black_box: false,
                });
            }
            let name = || command.words().next().unwrap_or_default();
            match &*command.keyword {
                ".model" => outlines[model].name = name(),
                ".blackbox" => outlines[model].is_black_box = true,
                ".subckt" | ".gate" => drop(used.intern(name())),
                _ => {}
            }
            if outlines.len().max(used.len()) > limits::SUBCIRCUITS {
                let cause = format!(
                    "there are more models than the limit of {}",
                    limits::SUBCIRCUITS
                );
                return Err(source.error_at(command.line, cause));
            }
            Ok(())
        })?;
        let is_used = |outline: &Outline| used.find(outline.name).is_some();

        // The format puts the circuit first, but Yosys does so only when it is told which module
        // that is.
        let mut unused =
            (0..outlines.len()).filter(|&it| !is_used(&outlines[it]) && !outlines[it].is_black_box);
        let top = unused.next().unwrap_or(0);
        if let Some(other) = unused.next() {
            let [top, other] = [top, other].map(|model| quoted(outlines[model].name));
            source.note(format!(
                "no model uses {top} or {other}; the first is read as the circuit"
            ));
        } else if top > 0 {
            source.note(format!(
                "the model {} is read as the circuit, since no other uses it",
                quoted(outlines[top].name)
            ));
        }

        let mut memory = source.room().booking();
        let mut bodies: Vec<Vec<Command>> = vec![Vec::new(); outlines.len()];
        if outlines.iter().any(is_used) {
            let mut stored = 0;
            for_each_command(source, |model, command| {
                if is_used(&outlines[model]) {
                    stored += 1;
                    if stored > limits::SUBCIRCUIT_COMMANDS {
                        let most = limits::SUBCIRCUIT_COMMANDS;
                        return Err(source.error_at(
                            command.line,
                            format!("subcircuits have more commands than the limit of {most}"),
                        ));
                    }
                    let booked = memory.reserve(&mut bodies[model], 1);
                    booked.map_err(|error| source.error_at(command.line, error))?;
                    bodies[model].push(command);
                }
                Ok(())
            })?;
        }
        let mut models = HashMap::new();
        for (outline, commands) in outlines
            .iter()
            .zip(bodies)
            .filter(|(outline, _)| is_used(outline))
        {
            models.insert(
                outline.name,
                Rc::new(Model {
                    commands,
                    is_black_box: outline.is_black_box,
                }),
            );
        }
        Ok(Self {
            top,
            used: models,
            _memory: memory,
        })
    }
}
