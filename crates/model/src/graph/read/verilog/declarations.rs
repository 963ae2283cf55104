//! A module's ports and nets. A declaration also holds for the statements above it.

use super::bits::Shape;
use super::expression::Expression;
use super::token::Token;
use super::{BEHAVIOURAL, Module, Pass};
use crate::error::Result;
use crate::internal::*;
use crate::text::quoted;

pub(super) const DECLARING: [&str; 4] = ["input", "output", "wire", "logic"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Input,
    Output,
}

/// The start of a declaration, such as `output wire [3:0]`.
#[derive(Clone, Copy, Default)]
struct Kind {
    direction: Option<Direction>,
    shape: Shape,
    /// `logic` without `wire`.
    is_variable: bool,
}

impl<'a> Module<'a, '_> {
    pub(super) fn head(&mut self) -> Result<()> {
        if !self.tokens.eat(Token::Word("module"))? {
            return Err(self.tokens.expected("`module`"));
        }
        self.tokens.name("the module's name")?;
        if self.tokens.token == Token::Mark("#") {
            return Err(self.tokens.behavioural("a list of parameters"));
        }
        if self.tokens.eat_mark("(")? && !self.tokens.eat_mark(")")? {
            // A declaration in the head holds for the ports after it too.
            let mut declared = None;
            loop {
                if let Token::Word("input" | "output" | "inout") = self.tokens.token {
                    declared = Some(self.kind()?);
                }
                let (line, name) = (self.tokens.line, self.tokens.name("a port")?);
                self.ports.push((name, line));
                self.check_ports()?;
                if let Some(kind) = declared {
                    self.declare(name, kind, line)?;
                }
                if !self.tokens.eat_mark(",")? {
                    break;
                }
            }
            self.tokens.expect(")")?;
        }
        self.tokens.expect(";")
    }

    fn check_ports(&mut self) -> Result<()> {
        let most = self.ports.len().max(self.directions.len());
        let checked = crate::graph::check_size(most.max(self.nets.shapes.len()), 0);
        // A table that doubles keeps its old memory until that is done.
        let tables = 3 * (self.directions.allocation_size() + self.nets.shapes.allocation_size());
        let bytes = tables + 2 * size_of_val(&self.ports[..]);
        let booked = checked.and_then(|()| self.memory.resize(bytes));
        booked.map_err(|error| self.tokens.error(error))
    }

    fn kind(&mut self) -> Result<Kind> {
        let mut kind = Kind::default();
        let mut is_wire = false;
        loop {
            match self.tokens.token {
                Token::Word("input") => kind.direction = Some(Direction::Input),
                Token::Word("output") => kind.direction = Some(Direction::Output),
                Token::Word("signed") => kind.shape.is_signed = true,
                Token::Word("wire") => is_wire = true,
                Token::Word("logic") => kind.is_variable = !is_wire,
                Token::Word(word) if BEHAVIOURAL.contains(&word) => {
                    return Err(self.tokens.behavioural(&quoted(word)));
                }
                _ => break,
            }
            self.tokens.advance()?;
        }
        if self.tokens.eat_mark("[")? {
            let left = self.tokens.index()?;
            self.tokens.expect(":")?;
            kind.shape.range = Some((left, self.tokens.index()?));
            self.tokens.expect("]")?;
        }
        Ok(kind)
    }

    fn declare(&mut self, name: &'a str, kind: Kind, line: usize) -> Result<()> {
        let shape = kind.shape;
        let mut differs = false;
        if shape != Shape::default() {
            let known = self.nets.shapes.entry(name).or_insert(shape);
            known.is_signed |= shape.is_signed;
            differs = known.range != shape.range;
        } else if self.nets.shape(name).range.is_some() {
            let doubt = "is declared both as one bit and as a vector, and is read as the vector";
            self.builder
                .source
                .note_at(line, format!("{} {doubt}", quoted(name)));
        }
        if let Some(direction) = kind.direction {
            differs |= self.directions.entry(name).or_insert((direction, line)).0 != direction;
        }
        if differs {
            return Err(self.fault(line, format!("{} is declared in two ways", quoted(name))));
        }
        self.check_ports()
    }

    /// Reads the declarations up to the last, and comes back. Most netlists have them all at the
    /// top, so little is read twice.
    pub(super) fn look_ahead(&mut self) -> Result<()> {
        let text = self.builder.source.text()?.as_bytes();
        let last_end =
            |word: &str| Some(memchr::memmem::rfind(text, word.as_bytes())? + word.len());
        let end = DECLARING
            .into_iter()
            .filter_map(last_end)
            .max()
            .unwrap_or(0);
        let start = self.tokens.clone();
        while text.len() - self.tokens.bytes_left() <= end
            && self.tokens.token != Token::Word("endmodule")
        {
            self.item(Pass::Declarations)?;
        }
        self.tokens = start;
        Ok(())
    }

    pub(super) fn declarations(&mut self, pass: Pass) -> Result<()> {
        let kind = self.kind()?;
        loop {
            let line = self.tokens.line;
            let name = self.tokens.name("a net")?;
            self.declare(name, kind, line)?;
            match self.tokens.token {
                Token::Mark("[") => return Err(self.tokens.behavioural("an array")),
                Token::Mark("=") if pass == Pass::Declarations => self.tokens.skip_to(&[","])?,
                Token::Mark("=") => {
                    let reads_nets = self.assign(&Expression::Net(name, None), line)?;
                    if reads_nets && kind.is_variable {
                        let cause = "is a variable, which `=` sets only at the start; use `assign`";
                        return Err(self.fault(line, format!("{} {cause}", quoted(name))));
                    }
                }
                _ => {}
            }
            if !self.tokens.eat_mark(",")? {
                return Ok(());
            }
        }
    }

    pub(super) fn connect_ports(mut self) -> Result<()> {
        for (name, line) in std::mem::take(&mut self.ports) {
            let Some((direction, line)) = self.directions.remove(name) else {
                let cause = "is listed twice, or is declared as neither input nor output";
                return Err(self.fault(line, format!("the port {} {cause}", quoted(name))));
            };
            for bit in self
                .nets
                .names(name, None)
                .map_err(|it| self.fault(line, it))?
            {
                match direction {
                    Direction::Input => self.builder.input(&bit, line)?,
                    Direction::Output => self.builder.output(&bit, line)?,
                }
            }
        }
        let unlisted = self
            .directions
            .iter()
            .map(|(name, (_, line))| (*line, name));
        match unlisted.min() {
            Some((line, name)) => Err(self.fault(
                line,
                format!("{} is not among the module's ports", quoted(name)),
            )),
            None => Ok(()),
        }
    }
}
