//! One module of structural Verilog (IEEE 1364), as ABC, Yosys and mockturtle write it. Each bit
//! that is assigned is a gate.

mod arithmetic;
mod bits;
mod declarations;
mod expression;
mod number;
mod token;

use crate::budget::Booking;
use crate::error::{Error, Result};
use crate::graph::function::Function;
use crate::graph::netlist_builder::NetlistBuilder;
use crate::internal::*;
use crate::source::Source;
use crate::text::quoted;
use bits::Nets;
use declarations::{DECLARING, Direction};
use expression::{Expression, Parser};
use hashbrown::HashMap;
use token::{Token, Tokens};

const PRIMITIVES: [&str; 8] = ["and", "nand", "or", "nor", "xor", "xnor", "not", "buf"];
const BEHAVIOURAL: [&str; 16] = [
    "always",
    "always_comb",
    "always_ff",
    "always_latch",
    "initial",
    "reg",
    "integer",
    "parameter",
    "localparam",
    "function",
    "task",
    "generate",
    "genvar",
    "for",
    "if",
    "inout",
];

/// What is taken from the items of the module's body.
#[derive(Clone, Copy, PartialEq)]
enum Pass {
    Declarations,
    Everything,
}

struct Module<'a, 'b> {
    builder: &'b mut NetlistBuilder<'a>,
    tokens: Tokens<'a>,
    nets: Nets<'a>,
    /// In the order of the module's head, with their lines.
    ports: Vec<(&'a str, usize)>,
    directions: HashMap<&'a str, (Direction, usize)>,
    /// For the ports and the declarations.
    memory: Booking,
}

pub(super) fn looks_like(source: &Source) -> bool {
    let starts = Tokens::new(source).is_ok_and(|it| it.token == Token::Word("module"));
    starts && source.text().is_ok_and(|text| text.contains("endmodule"))
}

pub(super) fn read(builder: &mut NetlistBuilder) -> Result<()> {
    builder.allows_loose_ends = true;
    let mut module = Module {
        tokens: Tokens::new(builder.source)?,
        nets: Nets::new(builder.source.room()),
        memory: builder.source.room().booking(),
        builder,
        ports: Vec::new(),
        directions: HashMap::new(),
    };
    module.head()?;
    module.look_ahead()?;
    while !module.tokens.eat(Token::Word("endmodule"))? {
        module.item(Pass::Everything)?;
    }
    match module.tokens.token {
        Token::End => module.connect_ports(),
        Token::Word("module") => Err(module.tokens.behavioural("a second module")),
        _ => Err(module
            .tokens
            .expected("the end of the file after `endmodule`")),
    }
}

impl<'a> Module<'a, '_> {
    fn fault(&self, line: usize, cause: impl std::fmt::Display) -> Error {
        self.builder.source.error_at(line, cause)
    }

    fn item(&mut self, pass: Pass) -> Result<()> {
        match self.tokens.token {
            Token::Mark(";") => return self.tokens.advance(),
            Token::Word(word) if DECLARING.contains(&word) => self.declarations(pass)?,
            Token::Word(word)
                if pass == Pass::Declarations
                    && (word == "assign" || PRIMITIVES.contains(&word)) =>
            {
                self.tokens.skip_to(&[])?
            }
            Token::Word("assign") => self.assignments()?,
            Token::Word(kind) if PRIMITIVES.contains(&kind) => self.primitives(kind)?,
            Token::Word(word) if BEHAVIOURAL.contains(&word) => {
                return Err(self.tokens.behavioural(&quoted(word)));
            }
            Token::Word(cell) | Token::Escaped(cell) => {
                return Err(self
                    .tokens
                    .behavioural(&format!("an instance of {}", quoted(cell))));
            }
            _ => {
                return Err(self
                    .tokens
                    .expected("a declaration, `assign`, a gate or `endmodule`"));
            }
        }
        self.tokens.expect(";")
    }

    fn assignments(&mut self) -> Result<()> {
        self.tokens.advance()?;
        self.skip_delay()?;
        loop {
            let (line, side) = (self.tokens.line, self.expression()?);
            self.assign(&side, line)?;
            if !self.tokens.eat_mark(",")? {
                return Ok(());
            }
        }
    }

    /// Starts at the `=`. Gives whether the value depends on some net.
    fn assign(&mut self, side: &Expression, line: usize) -> Result<bool> {
        self.tokens.expect("=")?;
        let value = self.expression()?;
        let names = self.nets.driven(side).map_err(|it| self.fault(line, it))?;
        let bits = self.nets.bits(&value, names.len());
        for (name, bit) in names.iter().zip(bits.map_err(|it| self.fault(line, it))?) {
            self.gate(name, bit, line)?;
        }
        self.end_statement(line)
    }

    /// Gives whether the statement read some net.
    fn end_statement(&mut self, line: usize) -> Result<bool> {
        let inner_gates = std::mem::take(&mut self.nets.inner_gates);
        let reads_nets = self.nets.signals.len() > inner_gates.len();
        for (name, function) in inner_gates {
            self.gate(&name, function, line)?;
        }
        self.nets.forget_statement();
        Ok(reads_nets)
    }

    fn primitives(&mut self, kind: &str) -> Result<()> {
        self.tokens.advance()?;
        self.skip_delay()?;
        loop {
            let line = self.tokens.line;
            if self.tokens.token != Token::Mark("(") {
                self.tokens.name("the gate's name or `(`")?;
            }
            if self.tokens.token == Token::Mark("[") {
                return Err(self.tokens.behavioural("an array of gates"));
            }
            self.tokens.expect("(")?;
            let terminals = self.parse(|parser| {
                let mut terminals = vec![parser.expression()?];
                while parser.tokens.eat_mark(",")? {
                    terminals.push(parser.expression()?);
                }
                Ok(terminals)
            })?;
            self.tokens.expect(")")?;
            let connected = self.connect(kind, &terminals);
            let (names, functions) = connected.map_err(|it| self.fault(line, it))?;
            for (name, function) in names.iter().zip(functions) {
                self.gate(name, function, line)?;
            }
            self.end_statement(line)?;
            if !self.tokens.eat_mark(",")? {
                return Ok(());
            }
        }
    }

    /// What a primitive drives, and with what. `buf` and `not` have one input and any outputs, and
    /// the others have one output.
    fn connect(
        &mut self,
        kind: &str,
        terminals: &[Expression],
    ) -> Result<(Vec<String>, Vec<Function>)> {
        let outputs = if matches!(kind, "buf" | "not") {
            terminals.len() - 1
        } else {
            1
        };
        let (mut names, mut operands) = (Vec::new(), Vec::new());
        for (at, terminal) in terminals.iter().enumerate() {
            if self.nets.width(terminal) != 1 && !matches!(terminal, Expression::Number(_)) {
                return Err(Error::input(format!(
                    "each terminal of `{kind}` must be one bit"
                )));
            }
            if at < outputs {
                names.extend(self.nets.driven(terminal)?);
            } else {
                operands.extend(self.nets.bits(terminal, 1)?);
            }
        }
        match Function::named(kind, operands) {
            Some(function) if outputs > 0 => Ok((names, self.nets.copies(&[function], outputs)?)),
            _ => Err(Error::input(format!(
                "`{kind}` needs an output and an input"
            ))),
        }
    }

    fn skip_delay(&mut self) -> Result<()> {
        if !self.tokens.eat_mark("#")? {
            return Ok(());
        }
        if self.tokens.eat_mark("(")? {
            self.tokens.skip_to(&[")"])?;
            return self.tokens.expect(")");
        }
        self.tokens.index()?;
        if self.tokens.eat_mark(".")? {
            self.tokens.index()?;
        }
        Ok(())
    }

    fn expression(&mut self) -> Result<Expression<'a>> {
        self.parse(|parser| parser.expression())
    }

    fn parse<T>(&mut self, read: impl FnOnce(&mut Parser<'a, '_>) -> Result<T>) -> Result<T> {
        let mut parser = Parser::new(&mut self.tokens, self.builder.source.room());
        let result = read(&mut parser)?;
        if parser.has_unknown_bits {
            self.builder
                .source
                .note("bits that are `x` or `z` are read as 0");
        }
        Ok(result)
    }

    /// The function's operands count the statement's signals, and come to count the gate's own.
    fn gate(&mut self, name: &str, mut function: Function, line: usize) -> Result<()> {
        let (mut signals, mut places) = (Vec::new(), HashMap::new());
        function.renumber(&mut |signal| {
            *places.entry(signal).or_insert_with(|| {
                signals.push(signal);
                signals.len() - 1
            })
        });
        let operands = signals.iter().map(|&signal| self.nets.signals.get(signal));
        self.builder.gate(name, operands, line, |_| Ok(function))
    }
}
