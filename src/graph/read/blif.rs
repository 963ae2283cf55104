//! The Berkeley Logic Interchange Format. The first model is the circuit, and its subcircuits are flattened into it.

use crate::error::Result;
use crate::graph::circuit::Circuit;
use crate::limits;
use crate::source::Source;
use crate::text::quoted;
use hashbrown::HashMap;

struct Command<'a> {
    line: usize,
    keyword: String,
    words: Vec<&'a str>,
}

struct Flattener<'a> {
    source: &'a Source,
    models: HashMap<&'a str, &'a [Command<'a>]>,
    instances: usize,
}

/// The lines that start with a dot, with continuations joined. The others are rows of truth tables.
fn commands(source: &Source) -> Result<Vec<Command<'_>>> {
    let mut commands: Vec<Command> = Vec::new();
    let (mut continued, mut in_table) = (false, false);
    for (line, text) in source.uncommented_lines()? {
        let mut words = text.trim_end_matches('\\').split_whitespace();
        match commands.last_mut() {
            Some(last) if continued => last.words.extend(words.filter(|_| !in_table)),
            _ if text.starts_with('.') => {
                let keyword = words.next().unwrap_or_default().to_lowercase();
                commands.push(Command { line, keyword, words: words.collect() });
                in_table = false;
            }
            Some(last)
                if last.keyword == ".names" && text.chars().all(|c| "01-\\".contains(c) || c.is_whitespace()) =>
            {
                in_table = true
            }
            _ => {
                return Err(source.error_at(
                    line,
                    format!("expected a command or a row of a `.names` table, found {}", quoted(text)),
                ));
            }
        }
        continued = text.ends_with('\\');
    }
    Ok(commands)
}

pub(super) fn read(source: &Source) -> Result<Circuit<'_>> {
    let commands = commands(source)?;
    let models: Vec<&[Command]> = commands.chunk_by(|_, next| next.keyword != ".model").collect();
    let named =
        models.iter().filter(|model| model[0].keyword == ".model").filter_map(|&it| Some((*it[0].words.first()?, it)));
    let mut flattener = Flattener { source, models: named.collect(), instances: 0 };
    let mut circuit = Circuit::new(source);
    flattener.add(&mut circuit, models.first().copied().unwrap_or_default(), &|name| name.to_owned(), 0)?;
    circuit.free_undefined_signals();
    Ok(circuit)
}

impl Flattener<'_> {
    /// `rename` gives each of the model's signals its name in the whole circuit.
    fn add(
        &mut self,
        circuit: &mut Circuit,
        model: &[Command],
        rename: &dyn Fn(&str) -> String,
        depth: usize,
    ) -> Result<()> {
        let source = self.source;
        for &Command { line, ref keyword, ref words } in model {
            let renamed = |names: &[&str]| names.iter().map(|name| rename(name)).collect::<Vec<_>>();
            let pins = || {
                let pin =
                    |word: &&str| word.split_once('=').map(|(formal, actual)| (formal.to_owned(), rename(actual)));
                let pins: Option<Vec<_>> = words.iter().skip(1).map(pin).collect();
                pins.ok_or_else(|| source.error_at(line, "expected pins of the form formal=actual"))
            };
            match (keyword.as_str(), &words[..]) {
                (".end" | ".exdc", _) => break,
                (".inputs" | ".clock", names) if depth == 0 => {
                    names.iter().try_for_each(|name| circuit.input(name, line))?
                }
                (".outputs", names) if depth == 0 => names.iter().try_for_each(|name| circuit.output(name, line))?,
                (".names" | ".conn" | ".barbuf", [operands @ .., name]) => {
                    circuit.gate(&rename(name), &renamed(operands), line)?
                }
                (".latch", [next, name, ..]) => circuit.latch(&rename(name), &rename(next), line)?,
                // A library gate lists its output last.
                (".gate", [_, _, ..]) => {
                    let signals: Vec<String> = pins()?.into_iter().map(|(_, actual)| actual).collect();
                    circuit.gate(&signals[signals.len() - 1], &signals[..signals.len() - 1], line)?;
                }
                (".subckt", [name, ..]) => {
                    let missing = || source.error_at(line, format!("the model {} is not in this file", quoted(name)));
                    let inner = *self
                        .models
                        .get(name)
                        .filter(|it| it.iter().all(|it| it.keyword != ".blackbox"))
                        .ok_or_else(missing)?;
                    self.instances += 1;
                    if depth >= limits::NESTING || self.instances > limits::NODES / 4 {
                        let (depth, count) = (limits::NESTING, limits::NODES / 4);
                        return Err(source.error_at(
                            line,
                            format!("subcircuits are past the limit of {depth} levels and {count} uses"),
                        ));
                    }
                    let (pins, instance): (HashMap<_, _>, _) = (pins()?.into_iter().collect(), self.instances);
                    let rename = |signal: &str| {
                        pins.get(signal).cloned().unwrap_or_else(|| format!("{name}#{instance}/{signal}"))
                    };
                    self.add(circuit, inner, &rename, depth + 1)?;
                }
                (".names" | ".latch" | ".gate" | ".subckt", _) => {
                    return Err(source.error_at(line, format!("`{keyword}` lacks its signals")));
                }
                (".mlatch" | ".search" | ".start_kiss", _) => {
                    return Err(source.error_at(line, format!("`{keyword}` is not supported")));
                }
                (".model" | ".inputs" | ".outputs" | ".clock", _) => {}
                _ => source.note(format!("{} is ignored", quoted(keyword))),
            }
        }
        Ok(())
    }
}
