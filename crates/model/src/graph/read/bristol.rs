//! Bristol Fashion, and the older Bristol format with its one line for inputs and outputs. Wire 7
//! is named `w7`.

use crate::error::{Error, Result};
use crate::graph::check_size;
use crate::graph::function::Function;
use crate::graph::netlist_builder::NetlistBuilder;
use crate::internal::*;
use crate::source::Source;
use crate::text::{counted, lowercase, quoted};

const KINDS: [&str; 7] = ["xor", "and", "inv", "not", "eq", "eqw", "mand"];

fn numbers(text: &str) -> Option<Vec<usize>> {
    let words = text.split_whitespace();
    // A line with more is past the limits anyway.
    let words = words.take(3 * crate::limits::NODES + 3);
    words.map(|word| word.parse().ok()).collect()
}

/// The numbers of a gate's line, and its kind.
fn split_kind(text: &str) -> (&str, &str) {
    text.rsplit_once(char::is_whitespace).unwrap_or(("", text))
}

fn is_gate(text: &str) -> bool {
    KINDS.contains(&&*lowercase(split_kind(text).1))
}

pub(super) fn looks_like(source: &Source) -> bool {
    let Ok(lines) = source.uncommented_lines() else {
        return false;
    };
    let lines: Vec<&str> = lines.take(4).map(|(_, text)| text).collect();
    let has_gate = |text: &&str| is_gate(text) && text.split_whitespace().nth(4).is_some();
    let count = |at: usize| numbers(lines[at]).map_or(0, |it| it.len());
    lines.iter().skip(2).any(has_gate) && count(0) == 2 && count(1) > 0
}

fn wire(number: usize) -> String {
    format!("w{number}")
}

/// The wires of all values together, from a line that counts the values and gives each one's wires.
fn total(line: &[usize]) -> Option<usize> {
    let (&count, widths) = line.split_first()?;
    let sum = widths
        .iter()
        .fold(0, |sum: usize, &it| sum.saturating_add(it));
    (count == widths.len()).then_some(sum)
}

pub(super) fn read(builder: &mut NetlistBuilder) -> Result<()> {
    let source = builder.source;
    let mut lines = source.uncommented_lines()?.peekable();
    let expected = |what: &str, found: Option<(usize, &str)>| match found {
        Some((line, text)) => {
            source.error_at(line, format!("expected {what}, found {}", quoted(text)))
        }
        None => source.error(format!("the file ends where {what} should follow")),
    };
    let parsed = |line: Option<(usize, &str)>| numbers(line?.1);

    let first = lines.next();
    let (Some((head, _)), Some(&[gates, wires])) = (first, parsed(first).as_deref()) else {
        return Err(expected("the numbers of gates and of wires", first));
    };
    check_size(gates.max(wires), 0).map_err(|error| source.error_at(head, error))?;
    let second = lines.next();
    let is_older = lines.peek().is_some_and(|(_, text)| is_gate(text));
    let (inputs, outputs) = match parsed(second).as_deref() {
        Some(&[first, second, outputs]) if is_older => (first.saturating_add(second), outputs),
        counts => {
            let third = lines.next();
            let inputs = counts.and_then(total);
            let outputs = parsed(third).as_deref().and_then(total);
            (
                inputs.ok_or_else(|| {
                    expected("the number of inputs, and each one's wires", second)
                })?,
                outputs.ok_or_else(|| {
                    expected("the number of outputs, and each one's wires", third)
                })?,
            )
        }
    };
    if inputs.max(outputs) > wires {
        let cause = format!("there are more input or output wires than the {wires} of this line");
        return Err(source.error_at(head, cause));
    }

    for input in 0..inputs {
        builder.input(&wire(input), head)?;
    }
    let mut found = 0;
    for (line, text) in lines {
        let malformed = || expected("a gate such as `2 1 0 1 2 AND`", Some((line, text)));
        read_gate(builder, text, line, wires, malformed)?;
        found += 1;
    }
    if found != gates {
        let gates = counted(gates, "gate");
        return Err(source.error_at(head, format!("it promises {gates}, but has {found}")));
    }
    (wires - outputs..wires).try_for_each(|output| builder.output(&wire(output), head))
}

fn read_gate(
    builder: &mut NetlistBuilder,
    text: &str,
    line: usize,
    wires: usize,
    malformed: impl Fn() -> Error,
) -> Result<()> {
    let (list, name) = split_kind(text);
    let (list, kind) = (numbers(list).ok_or_else(&malformed)?, lowercase(name));
    let (operands, results) = match &list[..] {
        [operands, results, rest @ ..] if rest.len().checked_sub(*operands) == Some(*results) => {
            rest.split_at(*operands)
        }
        _ => return Err(malformed()),
    };
    // The operand of `EQ` is a constant, and no wire.
    let read = if kind == "eq" { &[] } else { operands };
    if let Some(past) = read.iter().chain(results).find(|&&it| it >= wires) {
        let cause = format!("there is no wire {past}, since the first line has {wires}");
        return Err(builder.source.error_at(line, cause));
    }
    let mut add =
        |result: usize, operands: &[usize], function: &dyn Fn(usize) -> Option<Function>| {
            let unknown = || format!("{} is no gate of Bristol Fashion", quoted(name));
            let names = operands.iter().map(|&it| wire(it));
            builder.gate(&wire(result), names, line, |count| {
                function(count).ok_or_else(unknown)
            })
        };
    let named = |kind: &str, count| Function::named(kind, Function::operands(count));
    match (&*kind, operands, results) {
        ("eq", &[value @ (0 | 1)], &[result]) => {
            add(result, &[], &|_| Some(Function::Constant(value == 1)))
        }
        ("eqw", &[_], &[result]) => add(result, operands, &|count| named("buf", count)),
        ("mand", ..) if operands.len() == 2 * results.len() => {
            let (left, right) = operands.split_at(results.len());
            for (at, &result) in results.iter().enumerate() {
                add(result, &[left[at], right[at]], &|count| named("and", count))?;
            }
            Ok(())
        }
        ("eq" | "eqw" | "mand", ..) => Err(malformed()),
        (_, [_, ..], &[result]) if kind.starts_with(char::is_alphabetic) => {
            add(result, operands, &|count| named(&kind, count))
        }
        _ => Err(malformed()),
    }
}
