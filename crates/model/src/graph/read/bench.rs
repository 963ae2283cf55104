//! ISCAS `.bench` netlists, with ABC's `LUT 0x.. (...)`, `gnd` and `vdd`.

use crate::error::Result;
use crate::graph::function::{Function, TABLE_OPERANDS};
use crate::graph::netlist_builder::NetlistBuilder;
use crate::graph::wiring::{Definition, yosys_remedy};
use crate::text::{counted, lowercase, quoted};
use num_bigint::BigUint;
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

/// A table's first operand is the lowest bit of the row, and row 0 is the lowest bit of the number.
fn function(kind: &str, count: usize) -> Definition {
    let (kind, operands) = (lowercase(kind), Function::operands(count));
    let Some(table) = kind.strip_prefix("lut") else {
        let function = match (&*kind, count) {
            ("gnd" | "0", 0) => Some(Function::Constant(false)),
            ("vdd" | "vcc" | "1", 0) => Some(Function::Constant(true)),
            _ => Function::named(&kind, operands),
        };
        let unknown = || {
            let (kind, operands) = (quoted(&kind), counted(count, "operand"));
            let remedy = yosys_remedy("read_verilog IN.v");
            format!(
                "`.bench` has no gate {kind} with {operands}; write it as a LUT. From Verilog, {remedy}"
            )
        };
        return function.ok_or_else(unknown);
    };
    if count > TABLE_OPERANDS {
        return Err(format!("a LUT may have at most {TABLE_OPERANDS} operands"));
    }
    // A wide table must be written in full, or else a short line could take much memory.
    let least_digits = (1 << count) / 4 * usize::from(count > 6);
    let digits = table.trim().strip_prefix("0x");
    let digits = digits.filter(|it| (least_digits..=1 << TABLE_OPERANDS).contains(&it.len()));
    match digits.and_then(|it| BigUint::parse_bytes(it.as_bytes(), 16)) {
        Some(table) if table.bits() <= 1 << count => Ok(Function::Table {
            selectors: operands,
            rows: (0..1 << count).map(|row| table.bit(row)).collect(),
        }),
        _ => Err(format!(
            "its table is not a number such as 0x8 that has its {} bits",
            1 << count
        )),
    }
}

pub(super) fn read(circuit: &mut NetlistBuilder) -> Result<()> {
    let source = circuit.source;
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
                    circuit.gate(name, names(list), line, |count| function(kind, count))
                }
            }
        }?;
        if !is_sound.get() {
            return Err(malformed());
        }
    }
    Ok(())
}
