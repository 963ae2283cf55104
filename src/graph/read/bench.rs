//! ISCAS `.bench` netlists, with ABC's `LUT 0x.. (...)`, `gnd` and `vdd`.

use crate::error::Result;
use crate::graph::circuit::Circuit;
use crate::source::Source;
use crate::text::quoted;

/// Splits `HEAD(a, b)` into its head and its operands.
fn call(text: &str) -> Option<(&str, Vec<&str>)> {
    let (head, rest) = text.split_once('(')?;
    let inside = rest.trim_end_matches(';').trim_end().strip_suffix(')')?.trim();
    let operands: Vec<&str> = if inside.is_empty() { Vec::new() } else { inside.split(',').map(str::trim).collect() };
    operands.iter().all(|operand| is_name(operand)).then_some((head.trim(), operands))
}

fn is_name(text: &str) -> bool {
    !text.is_empty() && !text.contains(|c: char| c.is_whitespace() || c == '=')
}

pub(super) fn looks_like(line: &str) -> bool {
    match line.split_once('=') {
        Some((name, gate)) => is_name(name.trim()) && call(gate).is_some(),
        None => call(line).is_some_and(|(head, _)| ["input", "output"].contains(&head.to_lowercase().as_str())),
    }
}

pub(super) fn read(source: &Source) -> Result<Circuit<'_>> {
    let mut circuit = Circuit::new(source);
    for (line, text) in source.uncommented_lines()? {
        let malformed = || {
            let expected = "INPUT(name), OUTPUT(name) or name = GATE(a, b)";
            source.error_at(line, format!("expected {expected}, found {}", quoted(text)))
        };
        let Some((name, gate)) = text.split_once('=').map(|(name, gate)| (name.trim(), gate.trim())) else {
            let (head, names) = call(text).filter(|(_, names)| !names.is_empty()).ok_or_else(malformed)?;
            match head.to_lowercase().as_str() {
                "input" => names.iter().try_for_each(|name| circuit.input(name, line))?,
                "output" => names.iter().try_for_each(|name| circuit.output(name, line))?,
                _ => return Err(malformed()),
            }
            continue;
        };
        let is_constant = ["gnd", "vdd", "vcc", "0", "1"].iter().any(|word| gate.eq_ignore_ascii_case(word));
        let parsed = if is_constant { Some((gate, Vec::new())) } else { call(gate) };
        let (kind, operands) = parsed.filter(|(kind, _)| is_name(name) && !kind.is_empty()).ok_or_else(malformed)?;
        match (kind.to_lowercase().starts_with("dff"), operands.first()) {
            (true, Some(next)) => circuit.latch(name, next, line)?,
            (true, None) => return Err(source.error_at(line, format!("the flip-flop {} has no input", quoted(name)))),
            (false, _) => circuit.gate(name, &operands, line)?,
        }
    }
    Ok(circuit)
}
