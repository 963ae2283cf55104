//! The Berkeley Logic Interchange Format. The first model is the circuit, and its subcircuits are flattened into it.

use crate::error::Result;
use crate::graph::circuit::Circuit;
use crate::limits;
use crate::source::{Source, uncommented};
use crate::text::{lowercase, quoted};
use hashbrown::HashMap;
use std::borrow::Cow;
use std::rc::Rc;

/// A line that starts with a dot. The others are rows of truth tables.
#[derive(Clone)]
struct Command<'a> {
    line: usize,
    keyword: Cow<'a, str>,
    /// What follows the keyword, and the lines that continue it.
    rest: &'a str,
    continuation: &'a str,
}

impl<'a> Command<'a> {
    fn words(&self) -> impl DoubleEndedIterator<Item = &'a str> + Clone + use<'a> {
        let more = self.continuation.lines().flat_map(|line| uncontinued(uncommented(line)).split_whitespace());
        self.rest.split_whitespace().chain(more)
    }
}

fn uncontinued(line: &str) -> &str {
    line.trim_end_matches('\\')
}

fn commands(source: &Source) -> Result<impl Iterator<Item = Result<Command<'_>>>> {
    let (whole, mut lines) = (source.text()?, source.uncommented_lines()?);
    let end_of = move |part: &str| part.as_ptr().addr() - whole.as_ptr().addr() + part.len();
    let mut in_table = false;
    Ok(std::iter::from_fn(move || {
        loop {
            let (line, text) = lines.next()?;
            let mut last = text;
            while let Some((_, next)) = last.ends_with('\\').then(|| lines.next()).flatten() {
                last = next;
            }
            if text.starts_with('.') {
                let first = uncontinued(text);
                let (keyword, rest) = first.split_once(char::is_whitespace).unwrap_or((first, ""));
                let keyword = lowercase(keyword);
                in_table = keyword == ".names";
                return Some(Ok(Command { line, keyword, rest, continuation: &whole[end_of(text)..end_of(last)] }));
            } else if !in_table || !text.chars().all(|c| matches!(c, '0' | '1' | '-' | '\\') || c.is_whitespace()) {
                let cause = format!("expected a command or a row of a `.names` table, found {}", quoted(text));
                return Some(Err(source.error_at(line, cause)));
            }
        }
    }))
}

pub(super) fn read(source: &Source) -> Result<Circuit<'_>> {
    let mut flattener = Flattener { source, circuit: Circuit::new(source), models: None, instances: 0, copied: 0 };
    flattener.circuit.frees_undriven_signals = true;
    let mut is_open = true;
    for (index, command) in commands(source)?.enumerate() {
        let command = command?;
        is_open &= !ends_model(&command) && (index == 0 || command.keyword != ".model");
        if is_open {
            flattener.add(&command, None, 0)?;
        }
    }
    Ok(flattener.circuit)
}

fn ends_model(command: &Command) -> bool {
    command.keyword == ".end" || command.keyword == ".exdc"
}

/// One use of a subcircuit.
struct Instance<'a> {
    model: &'a str,
    number: usize,
    pins: HashMap<&'a str, Cow<'a, str>>,
}

/// A model's signal by its name in the whole circuit.
fn rename<'a>(signal: &'a str, instance: Option<&Instance<'a>>) -> Cow<'a, str> {
    let Some(Instance { model, number, pins }) = instance else { return signal.into() };
    pins.get(signal).cloned().unwrap_or_else(|| format!("{model}#{number}/{signal}").into())
}

struct Flattener<'a> {
    source: &'a Source,
    circuit: Circuit<'a>,
    /// Gathered at the first `.subckt`, so that a flat circuit is read without being stored.
    models: Option<HashMap<&'a str, Rc<[Command<'a>]>>>,
    instances: usize,
    /// The bytes of subcircuits that have been gone through.
    copied: u64,
}

impl<'a> Flattener<'a> {
    fn add(&mut self, command: &Command<'a>, instance: Option<&Instance<'a>>, depth: usize) -> Result<()> {
        let (source, circuit, line) = (self.source, &mut self.circuit, command.line);
        let (mut words, rename) = (command.words(), |signal| rename(signal, instance));
        let lacking = || source.error_at(line, format!("`{}` lacks its signals", command.keyword));
        let pins = || {
            let pins = command.words().skip(1).map(|word| word.split_once('='));
            if pins.clone().any(|pin| pin.is_none()) {
                return Err(source.error_at(line, "expected pins of the form formal=actual"));
            }
            Ok(pins.flatten().map(|(formal, actual)| (formal, rename(actual))))
        };
        match &*command.keyword {
            ".names" | ".conn" | ".barbuf" => {
                let name = words.next_back().ok_or_else(lacking)?;
                circuit.gate(&rename(name), words.map(rename), line)
            }
            ".inputs" | ".clock" if depth == 0 => words.try_for_each(|name| circuit.input(name, line)),
            ".outputs" if depth == 0 => words.try_for_each(|name| circuit.output(name, line)),
            ".latch" => {
                let (next, name) = words.next().zip(words.next()).ok_or_else(lacking)?;
                circuit.latch(&rename(name), &rename(next), line)
            }
            // A library gate lists its output last.
            ".gate" => {
                let (_, output) = pins()?.last().ok_or_else(lacking)?;
                circuit.gate(&output, pins()?.map(|(_, actual)| actual).take(words.count() - 2), line)
            }
            ".subckt" => {
                let model = words.next().ok_or_else(lacking)?;
                self.instances += 1;
                self.expand(&Instance { model, number: self.instances, pins: pins()?.collect() }, line, depth + 1)
            }
            keyword @ (".mlatch" | ".search" | ".start_kiss") => {
                Err(source.error_at(line, format!("`{keyword}` is not supported")))
            }
            ".model" | ".inputs" | ".outputs" | ".clock" => Ok(()),
            keyword => {
                source.note(format!("{} is ignored", quoted(keyword)));
                Ok(())
            }
        }
    }

    fn expand(&mut self, instance: &Instance<'a>, line: usize, depth: usize) -> Result<()> {
        let source = self.source;
        if self.models.is_none() {
            self.models = Some(models(source)?);
        }
        let missing = || source.error_at(line, format!("the model {} is not in this file", quoted(instance.model)));
        let model = self.models.as_ref().and_then(|models| models.get(instance.model)).ok_or_else(missing)?.clone();
        self.copied +=
            model.iter().map(|it| it.keyword.len() + it.rest.len() + it.continuation.len()).sum::<usize>() as u64;
        let past = |what: String| Err(source.error_at(line, format!("subcircuits {what}")));
        if depth > limits::NESTING {
            return past(format!("nest deeper than the limit of {}", limits::NESTING));
        } else if self.instances > limits::SUBCIRCUITS {
            return past(format!("are used more often than the limit of {} times", limits::SUBCIRCUITS));
        } else if self.copied > limits::FILE_BYTES {
            return past(format!("written out are larger than the limit of {} MiB", limits::FILE_BYTES >> 20));
        }
        model.iter().try_for_each(|command| self.add(command, Some(instance), depth))
    }
}

/// The commands of each model that is not a black box.
fn models(source: &Source) -> Result<HashMap<&str, Rc<[Command<'_>]>>> {
    let commands: Vec<Command> = commands(source)?.collect::<Result<_>>()?;
    let mut models = HashMap::new();
    for model in commands.chunk_by(|_, next| next.keyword != ".model").filter(|model| model[0].keyword == ".model") {
        let Some(name) = model[0].words().next() else { continue };
        if model.iter().any(|command| command.keyword == ".blackbox") {
            models.remove(name);
        } else {
            models.insert(name, model.iter().take_while(|command| !ends_model(command)).cloned().collect());
        }
    }
    Ok(models)
}
