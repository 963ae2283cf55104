//! DIMACS CNF, with the XOR clauses of CryptoMiniSat. Variable 7 is named `x7`, the seventh clause
//! `c7`, and the formula `f`.

use super::numbered::{count, lines};
use crate::error::Result;
use crate::graph::check_size;
use crate::graph::function::Function;
use crate::graph::netlist_builder::NetlistBuilder;
use crate::internal::*;
use crate::source::Source;
use crate::text::{counted, lowercase, quoted};

pub(super) fn looks_like(source: &Source) -> bool {
    let first = lines(source).ok().and_then(|mut lines| lines.next());
    first.is_some_and(|(_, line)| lowercase(line).split_whitespace().take(2).eq(["p", "cnf"]))
}

#[derive(Clone, Copy)]
struct Header {
    line: usize,
    variables: usize,
    clauses: usize,
}

fn header(source: &Source, line: usize, text: &str) -> Result<Header> {
    let lower = lowercase(text);
    let words = Vec::from_iter(lower.split_whitespace().take(5));
    let ["p", "cnf", variables, clauses] = words[..] else {
        let cause = format!("expected `p cnf VARIABLES CLAUSES`, found {}", quoted(text));
        return Err(source.error_at(line, cause));
    };
    let at_line = |error| source.error_at(line, error);
    let variables = count(variables, "the number of variables").map_err(at_line)?;
    let clauses = count(clauses, "the number of clauses").map_err(at_line)?;
    check_size(variables.saturating_add(clauses), 0).map_err(at_line)?;
    Ok(Header {
        line,
        variables,
        clauses,
    })
}

#[derive(Default)]
struct Clause {
    /// Each variable, and whether it is negated.
    literals: Vec<(usize, bool)>,
    is_xor: bool,
}

struct Reader<'a, 'b> {
    builder: &'b mut NetlistBuilder<'a>,
    header: Option<Header>,
    open: Clause,
    clauses: usize,
    last_variable: usize,
}

impl Reader<'_, '_> {
    fn word(&mut self, word: &str, line: usize) -> Result<()> {
        let source = self.builder.source;
        let negated = word.strip_prefix(['-', '−']);
        let Ok(variable) = count(negated.unwrap_or(word), "a literal") else {
            let cause = format!("expected a literal such as -3, found {}", quoted(word));
            return Err(source.error_at(line, cause));
        };
        if variable == 0 {
            return self.close(line);
        }
        if let Some(header) = self.header.filter(|it| variable > it.variables) {
            let variables = counted(header.variables, "variable");
            let cause = format!("{} is past the {variables} of the `p` line", quoted(word));
            return Err(source.error_at(line, cause));
        }
        check_size(variable, self.open.literals.len()).map_err(|it| source.error_at(line, it))?;
        self.last_variable = self.last_variable.max(variable);
        self.open.literals.push((variable, negated.is_some()));
        Ok(())
    }

    fn close(&mut self, line: usize) -> Result<()> {
        let Clause { literals, is_xor } = std::mem::take(&mut self.open);
        self.clauses += 1;
        let names = literals.iter().map(|(variable, _)| format!("x{variable}"));
        self.builder
            .gate(&format!("c{}", self.clauses), names, line, |_| {
                let mut parts = Vec::new();
                for (place, &(_, is_negated)) in literals.iter().enumerate() {
                    parts.push(Function::Operand(place).negated_if(is_negated));
                }
                Ok(if is_xor {
                    Function::Xor(parts)
                } else {
                    Function::Or(parts)
                })
            })
    }

    fn finish(self, last_line: usize) -> Result<()> {
        let source = self.builder.source;
        match self.header {
            // A file that was cut short would be another function.
            Some(header) if header.clauses != self.clauses => {
                let promised = counted(header.clauses, "clause");
                let cause = format!(
                    "it promises {promised}, but the file has {}; each clause must end in 0",
                    self.clauses
                );
                return Err(source.error_at(header.line, cause));
            }
            Some(_) => {}
            None if self.clauses == 0 => return Err(source.error("expected a formula, found none")),
            None => source
                .note("there is no `p cnf` line, so the variables go up to the last that is used"),
        }
        let variables = self.header.map_or(self.last_variable, |it| it.variables);
        for variable in 1..=variables {
            self.builder.input(&format!("x{variable}"), last_line)?;
        }
        let clauses = (1..=self.clauses).map(|clause| format!("c{clause}"));
        let all = |count| Ok(Function::And(Function::operands(count)));
        self.builder.gate("f", clauses, last_line, all)?;
        self.builder.output("f", last_line)
    }
}

pub(super) fn read(builder: &mut NetlistBuilder) -> Result<()> {
    let source = builder.source;
    let mut reader = Reader {
        builder,
        header: None,
        open: Clause::default(),
        clauses: 0,
        last_variable: 0,
    };
    let mut last_line = 1;
    // SATLIB's files end in a `%` and a stray 0.
    for (line, mut text) in source.uncommented_lines()?.take_while(|it| it.1 != "%") {
        let is_between = reader.open.literals.is_empty();
        if text.starts_with(['c', 'C', '%']) {
            continue;
        } else if text.starts_with(['p', 'P'])
            && reader.header.is_none()
            && is_between
            && reader.clauses == 0
        {
            reader.header = Some(header(source, line, text)?);
            continue;
        } else if let Some(rest) = text.strip_prefix(['x', 'X']).filter(|_| is_between) {
            reader.open.is_xor = true;
            text = rest;
        }
        for word in text.split_whitespace().take_while(|&word| word != "c") {
            reader.word(word, line)?;
        }
        last_line = line;
    }
    if !reader.open.literals.is_empty() {
        source.note_at(last_line, "the last clause does not end in 0");
        reader.close(last_line)?;
    }
    reader.finish(last_line)
}
