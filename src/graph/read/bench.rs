//! ISCAS `.bench` netlists, with ABC's `LUT 0x.. (...)`, `gnd` and `vdd`.

use crate::error::Result;
use crate::graph::circuit::Circuit;
use crate::source::Source;
use crate::text::quoted;
use std::cell::Cell;

/// Splits `HEAD(a, b)` into its head and its list of operands.
fn call(text: &str) -> Option<(&str, &str)> {
    let (head, rest) = text.split_once('(')?;
    Some((
        head.trim(),
        rest.trim_end_matches(';')
            .trim_end()
            .strip_suffix(')')?
            .trim(),
    ))
}

fn operands(list: &str) -> impl Iterator<Item = &str> {
    list.split(',')
        .map(str::trim)
        .skip(usize::from(list.is_empty()))
}

fn is_name(text: &str) -> bool {
    !text.is_empty() && !text.contains(|c: char| c.is_whitespace() || c == '=')
}

fn is_one_of(text: &str, words: &[&str]) -> bool {
    words.iter().any(|word| text.eq_ignore_ascii_case(word))
}

pub(super) fn looks_like(line: &str) -> bool {
    let call = |text| call(text).filter(|(_, list)| operands(list).all(is_name));
    match line.split_once('=') {
        Some((name, gate)) => is_name(name.trim()) && call(gate).is_some(),
        None => call(line).is_some_and(|(head, _)| is_one_of(head, &["input", "output"])),
    }
}

pub(super) fn read(source: &Source) -> Result<Circuit<'_>> {
    let mut circuit = Circuit::new(source);
    for (line, text) in source.uncommented_lines()? {
        let malformed = || {
            let expected = "INPUT(name), OUTPUT(name) or name = GATE(a, b)";
            source.error_at(line, format!("expected {expected}, found {}", quoted(text)))
        };
        // The operands are checked as they are read, since a list can be past the limits.
        let is_sound = Cell::new(true);
        let names =
            |list| operands(list).inspect(|name| is_sound.set(is_sound.get() && is_name(name)));
        match text
            .split_once('=')
            .map(|(name, gate)| (name.trim(), gate.trim()))
        {
            None => match call(text)
                .filter(|(_, list)| !list.is_empty())
                .ok_or_else(malformed)?
            {
                (head, list) if is_one_of(head, &["input"]) => {
                    names(list).try_for_each(|it| circuit.input(it, line))
                }
                (head, list) if is_one_of(head, &["output"]) => {
                    names(list).try_for_each(|it| circuit.output(it, line))
                }
                _ => Err(malformed()),
            },
            Some((name, gate)) => {
                let is_constant = is_one_of(gate, &["gnd", "vdd", "vcc", "0", "1"]);
                let parsed = if is_constant {
                    Some((gate, ""))
                } else {
                    call(gate)
                };
                let (kind, list) = parsed
                    .filter(|(kind, _)| is_name(name) && !kind.is_empty())
                    .ok_or_else(malformed)?;
                if kind
                    .get(..3)
                    .is_some_and(|start| is_one_of(start, &["dff"]))
                {
                    let lacking = || {
                        source
                            .error_at(line, format!("the flip-flop {} has no input", quoted(name)))
                    };
                    circuit.latch(
                        name,
                        names(list).reduce(|first, _| first).ok_or_else(lacking)?,
                        line,
                    )
                } else {
                    circuit.gate(name, names(list), line)
                }
            }
        }?;
        if !is_sound.get() {
            return Err(malformed());
        }
    }
    Ok(circuit)
}
