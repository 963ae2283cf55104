//! The Berkeley Logic Interchange Format. Subcircuits are flattened into the model that no other
//! uses.

mod cells;
mod commands;
mod cover;
mod models;

use crate::error::Result;
use crate::graph::ReadOptions;
use crate::graph::function::Function;
use crate::graph::netlist_builder::NetlistBuilder;
use crate::graph::wiring::yosys_remedy;
use crate::internal::*;
use crate::limits;
use crate::message::{Message, Setting};
use crate::source::Source;
use crate::text::quoted;
use cells::Pin;
use commands::Command;
use hashbrown::HashMap;
use models::{Model, Models};
use std::borrow::Cow;

pub(super) fn read<'a>(circuit: &mut NetlistBuilder<'a>, options: &'a ReadOptions) -> Result<()> {
    let source = circuit.source;
    for warning in cells::absent_names(source.text()?, options) {
        source.advise(warning);
    }
    let models = Models::new(source)?;
    let top = models.top;
    let mut flattener = Flattener {
        source,
        options,
        circuit,
        models,
        instances: 0,
        copied: 0,
    };
    flattener.circuit.frees_undriven_signals = true;
    // An input that nothing needs is no part of a graph, but would take a qubit.
    flattener.circuit.allows_loose_ends = flattener.circuit.keeps_functions();
    models::for_each_command(source, |model, command| {
        if model == top {
            flattener.add(&command, None)
        } else {
            Ok(())
        }
    })
}

/// One use of a subcircuit.
struct Instance<'a> {
    model: &'a str,
    number: usize,
    depth: usize,
    pins: HashMap<&'a str, Cow<'a, str>>,
}

/// A model's signal by its name in the whole circuit.
fn rename<'a>(signal: &'a str, instance: Option<&Instance<'a>>) -> Cow<'a, str> {
    let Some(Instance {
        model,
        number,
        pins,
        ..
    }) = instance
    else {
        return signal.into();
    };
    pins.get(signal)
        .cloned()
        .unwrap_or_else(|| format!("{model}#{number}/{signal}").into())
}

struct Flattener<'a, 'b> {
    source: &'a Source,
    options: &'a ReadOptions,
    circuit: &'b mut NetlistBuilder<'a>,
    models: Models<'a>,
    instances: usize,
    /// The bytes of subcircuits that have been gone through.
    copied: u64,
}

impl<'a> Flattener<'a, '_> {
    fn add(&mut self, command: &Command<'a>, instance: Option<&Instance<'a>>) -> Result<()> {
        let (source, circuit, line) = (self.source, &mut self.circuit, command.line);
        let (mut words, rename) = (command.words(), |signal| rename(signal, instance));
        let lacking = || source.error_at(line, format!("`{}` lacks its signals", command.keyword));
        match &*command.keyword {
            ".names" | ".conn" | ".barbuf" => {
                let name = words.next_back().ok_or_else(lacking)?;
                let function = |count| match (&*command.keyword, count) {
                    (".names", _) => cover::function(command.table, count),
                    (_, 1) => Ok(Function::Operand(0)),
                    _ => Err("a connection has one source".to_owned()),
                };
                circuit.gate(&rename(name), words.map(rename), line, function)
            }
            ".inputs" | ".clock" if instance.is_none() => {
                words.try_for_each(|name| circuit.input(name, line))
            }
            ".outputs" if instance.is_none() => {
                words.try_for_each(|name| circuit.output(name, line))
            }
            ".latch" => {
                let (next, name) = words.next().zip(words.next()).ok_or_else(lacking)?;
                circuit.latch(&rename(name), &rename(next), line)
            }
            ".gate" | ".subckt" => {
                let name = words.next().ok_or_else(lacking)?;
                let mut pins = Vec::new();
                for word in words {
                    let Some((formal, actual)) = word.split_once('=') else {
                        return Err(
                            source.error_at(line, "expected pins of the form formal=actual")
                        );
                    };
                    if pins.len() == limits::PINS {
                        return Err(source.error_at(
                            line,
                            format!("there are more pins than the limit of {}", limits::PINS),
                        ));
                    }
                    pins.push((formal, rename(actual)));
                }
                match self.models.used.get(name).cloned() {
                    Some(model) if !model.is_black_box => {
                        self.instances += 1;
                        let depth = instance.map_or(0, |outer| outer.depth) + 1;
                        let pins = pins.into_iter().collect();
                        self.expand(
                            &model,
                            &Instance {
                                model: name,
                                number: self.instances,
                                depth,
                                pins,
                            },
                            line,
                        )
                    }
                    black_box => self.add_cell(name, &pins, black_box.as_deref(), command),
                }
            }
            keyword @ (".mlatch" | ".search" | ".start_kiss") => {
                Err(source.error_at(line, format!("`{keyword}` is not supported")))
            }
            // Yosys' names, attributes and parameters of cells do not change the wiring.
            ".model" | ".inputs" | ".outputs" | ".clock" | ".cname" | ".attr" | ".param" => Ok(()),
            keyword => {
                source.note(format!("{} is ignored", quoted(keyword)));
                Ok(())
            }
        }
    }

    fn expand(&mut self, model: &Model<'a>, instance: &Instance<'a>, line: usize) -> Result<()> {
        self.count_copy(model, line)?;
        let past = |what: String| Err(self.source.error_at(line, format!("subcircuits {what}")));
        if instance.depth > limits::NESTING {
            return past(format!("nest deeper than the limit of {}", limits::NESTING));
        } else if self.instances > limits::SUBCIRCUITS {
            return past(format!(
                "are used more often than the limit of {} times",
                limits::SUBCIRCUITS
            ));
        }
        model
            .commands
            .iter()
            .try_for_each(|command| self.add(command, Some(instance)))
    }

    fn count_copy(&mut self, model: &Model, line: usize) -> Result<()> {
        for command in &model.commands {
            self.copied += command.bytes() as u64;
            if self.circuit.keeps_functions() {
                self.copied += command.table.len() as u64;
            }
        }
        if self.copied > limits::FILE_BYTES {
            let cause = format!(
                "subcircuits written out are larger than the limit of {} MiB",
                limits::FILE_BYTES >> 20
            );
            return Err(self.source.error_at(line, cause));
        }
        Ok(())
    }

    /// Each output of a gate needs all its inputs. A flip-flop cuts the circuit.
    fn add_cell(
        &mut self,
        cell: &str,
        pins: &[(&str, Cow<str>)],
        black_box: Option<&Model>,
        command: &Command,
    ) -> Result<()> {
        let (source, line) = (self.source, command.line);
        if let Some(model) = black_box {
            self.count_copy(model, line)?;
        }
        let formals: Vec<&str> = pins.iter().map(|(formal, _)| *formal).collect();
        let roles = cells::roles(
            cell,
            &formals,
            black_box.map(Model::outputs).as_deref(),
            self.options,
        );
        let is_described = cells::is_built_in(cell)
            || roles.is_flip_flop
            || formals
                .iter()
                .any(|pin| cells::is_named_output(cell, pin, self.options));
        let is_missing = command.keyword == ".subckt" && black_box.is_none();
        // The format lists a gate's output last, but a subcircuit's pins in any order.
        if roles.is_unknown && (is_missing || pins.is_empty()) {
            let cause = Message::new(format!("the model {} is not in this file; ", quoted(cell)))
                .option(Setting::named("output_pins"))
                .text(" makes it a gate");
            return Err(source.refusal_at(line, cause));
        }
        let signals = |wanted: Pin| {
            pins.iter()
                .zip(&roles.pins)
                .filter(move |it| *it.1 == wanted)
                .map(|it| it.0)
        };
        if black_box.is_some() && !roles.is_flip_flop {
            source.note(format!(
                "{} is a black box, so each of its outputs is read as needing all its inputs",
                quoted(cell)
            ));
        } else if is_missing && !is_described {
            let outputs = crate::text::abridged(
                &signals(Pin::Output).map(|pin| pin.0).collect::<Vec<_>>(),
                ", ",
                10,
            );
            let cell = quoted(cell);
            source.note(format!(
                "the model {cell} is not in this file, and is read as a gate with the output pins {outputs}"
            ));
        }
        for guess in &roles.guesses {
            source.advise(guess.clone());
        }

        let actuals = |wanted: Pin| signals(wanted).map(|(_, actual)| actual);
        if roles.is_flip_flop {
            return self.circuit.flip_flop(
                actuals(Pin::Output),
                actuals(Pin::Input).map(|it| (it, false)),
                line,
            );
        }
        let unknown = |_| {
            let remedy = yosys_remedy("read_liberty CELLS.lib; read_blif IN.blif");
            Err(format!(
                "the file does not define {}; {remedy}",
                quoted(cell)
            ))
        };
        actuals(Pin::Output).try_for_each(|output| {
            self.circuit
                .gate(output, actuals(Pin::Input), line, unknown)
        })
    }
}
