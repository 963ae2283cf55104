//! AIGER 1.9, ASCII and binary. Variable 7 is named `n7`. Inverters are free, since they are part
//! of the wires.

use crate::error::{Error, Result};
use crate::graph::check_size;
use crate::graph::function::Function;
use crate::graph::netlist_builder::NetlistBuilder;
use crate::graph::wiring::Output;
use crate::internal::*;
use crate::source::Source;
use crate::text::quoted;

struct Reader<'a> {
    source: &'a Source,
    rest: &'a [u8],
    line: usize,
    variables: u64,
}

impl Reader<'_> {
    fn error(&self, cause: impl std::fmt::Display) -> Error {
        self.source.error_at(self.line, cause)
    }

    /// The next line that is not blank, as `least` to `most` numbers after `prefix` words.
    fn numbers(
        &mut self,
        prefix: usize,
        (least, most): (usize, usize),
        what: &str,
    ) -> Result<Vec<u64>> {
        let mut text = std::borrow::Cow::from("");
        while text.trim().is_empty() {
            if self.rest.is_empty() {
                return Err(self.error(format!("the file ends where {what} should follow")));
            }
            let length = self
                .rest
                .iter()
                .position(|&byte| byte == b'\n')
                .map_or(self.rest.len(), |at| at + 1);
            (text, self.rest) = (
                String::from_utf8_lossy(&self.rest[..length]),
                &self.rest[length..],
            );
            self.line += 1;
        }
        let numbers: Option<Vec<u64>> = text
            .split_whitespace()
            .skip(prefix)
            .take(most + 1)
            .map(|word| word.parse().ok())
            .collect();
        let numbers = numbers.filter(|numbers| (least..=most).contains(&numbers.len()));
        numbers.ok_or_else(|| self.error(format!("expected {what}, found {}", quoted(text.trim()))))
    }

    fn name(&self, literal: u64) -> Result<String> {
        if literal / 2 > self.variables {
            return Err(self.error(format!(
                "the literal {literal} is past the header's {} variables",
                self.variables
            )));
        }
        Ok(format!("n{}", literal / 2))
    }

    fn defined_name(&self, literal: u64) -> Result<String> {
        if literal < 2 || literal % 2 == 1 {
            return Err(self.error(format!(
                "the literal {literal} cannot be defined: it is constant or negated"
            )));
        }
        self.name(literal)
    }

    /// `from` less the next difference, which is stored seven bits to a byte.
    fn lower(&mut self, from: u64, gate: u64) -> Result<u64> {
        let fault = |cause| {
            self.source
                .error(format!("the binary gate with the literal {gate} {cause}"))
        };
        let length = self
            .rest
            .iter()
            .take(9)
            .position(|byte| byte & 0x80 == 0)
            .ok_or_else(|| fault("is cut short"))?;
        let (bytes, rest) = self.rest.split_at(length + 1);
        self.rest = rest;
        let difference = bytes
            .iter()
            .rev()
            .fold(0, |number, byte| number << 7 | u64::from(byte & 0x7f));
        from.checked_sub(difference)
            .ok_or_else(|| fault("has an input below 0"))
    }
}

fn is_negated(literal: u64) -> bool {
    literal % 2 == 1
}

pub(super) fn is_binary(source: &Source) -> bool {
    is_header(
        &String::from_utf8_lossy(
            source
                .bytes()
                .split(|&byte| byte == b'\n')
                .next()
                .unwrap_or_default(),
        ),
        "aig",
    )
}

pub(super) fn is_header(line: &str, word: &str) -> bool {
    let mut words = line.split_whitespace();
    words
        .next()
        .is_some_and(|first| first.eq_ignore_ascii_case(word))
        && words.nth(4).is_some()
}

pub(super) fn read(circuit: &mut NetlistBuilder) -> Result<()> {
    let source = circuit.source;
    let binary = is_binary(source);
    let rest = if binary {
        source.bytes()
    } else {
        source.text()?.as_bytes()
    };
    let mut reader = Reader {
        source,
        rest,
        line: 0,
        variables: 0,
    };
    let mut header = reader.numbers(1, (5, 9), "the header `aag M I L O A`")?;
    header.resize(9, 0);
    let [
        variables,
        inputs,
        latches,
        outputs,
        gates,
        bad,
        constraints,
        justice,
        fairness,
    ] = std::array::from_fn(|it| header[it]);
    let defined = inputs.saturating_add(latches).saturating_add(gates);
    check_size(defined.try_into().unwrap_or(usize::MAX), 0).map_err(|error| reader.error(error))?;
    if defined > variables {
        return Err(reader.error(format!(
            "the header defines {defined} variables, but its first number allows {variables}"
        )));
    }
    reader.variables = variables;

    circuit.gate::<&str>("n0", [], 1, |_| Ok(Function::Constant(false)))?;
    // The binary form leaves out the literal that each line defines: they simply count up.
    let implied = usize::from(binary);
    for index in 1..=inputs {
        let literal = if binary {
            2 * index
        } else {
            reader.numbers(0, (1, 1), "an input")?[0]
        };
        circuit.input(&reader.defined_name(literal)?, reader.line)?;
    }
    for index in inputs + 1..=inputs + latches {
        let mut numbers = reader.numbers(0, (2 - implied, 3 - implied), "a latch")?;
        numbers.splice(..0, binary.then_some(2 * index));
        circuit.flip_flop(
            [reader.defined_name(numbers[0])?],
            [(reader.name(numbers[1])?, is_negated(numbers[1]))],
            reader.line,
        )?;
    }
    // Properties are outputs like the others. Each justice property has several, and their counts
    // come first.
    let mut read_outputs = |reader: &mut Reader, count: u64| {
        (0..count).try_for_each(|_| {
            let literal = reader.numbers(0, (1, 1), "an output")?[0];
            let output = Output {
                is_inverted: is_negated(literal),
                is_of_latch: false,
            };
            circuit.output_as(&reader.name(literal)?, output, reader.line)
        })
    };
    read_outputs(
        &mut reader,
        outputs.saturating_add(bad).saturating_add(constraints),
    )?;
    let sizes = (0..justice).try_fold(fairness, |sum, _| {
        reader
            .numbers(0, (1, 1), "a size")
            .map(|it| sum.saturating_add(it[0]))
    })?;
    read_outputs(&mut reader, sizes)?;
    for index in inputs + latches + 1..=inputs + latches + gates {
        let literals = if binary {
            let first = reader.lower(2 * index, 2 * index)?;
            vec![2 * index, first, reader.lower(first, 2 * index)?]
        } else {
            reader.numbers(0, (3, 3), "an AND gate")?
        };
        let operand = |at: usize| Function::Operand(at).negated_if(is_negated(literals[at + 1]));
        circuit.gate(
            &reader.defined_name(literals[0])?,
            [reader.name(literals[1])?, reader.name(literals[2])?],
            reader.line,
            |_| Ok(Function::And(vec![operand(0), operand(1)])),
        )?;
    }
    if !binary
        && reader
            .rest
            .trim_ascii_start()
            .first()
            .is_some_and(u8::is_ascii_digit)
    {
        return Err(source.error_at(
            reader.line + 1,
            "there are more lines of numbers than the header promises",
        ));
    }
    Ok(())
}
