//! A Boolean expression, with Python's precedence. It is one gate, and its variables are the inputs.

use super::scanner::Scanner;
use crate::budget::Booking;
use crate::error::{Error, Result};
use crate::graph::Names;
use crate::graph::function::Function;
use crate::graph::netlist_builder::NetlistBuilder;
use crate::limits;
use crate::text::{lowercase, quoted};

/// From the loosest to the tightest. `not` stands between `LogicalAnd` and `Or`.
#[derive(Clone, Copy, PartialEq)]
enum Operator {
    Iff,
    Implies,
    LogicalOr,
    LogicalAnd,
    Or,
    Xor,
    And,
}

const LEVELS: [Operator; 7] = [
    Operator::Iff,
    Operator::Implies,
    Operator::LogicalOr,
    Operator::LogicalAnd,
    Operator::Or,
    Operator::Xor,
    Operator::And,
];

#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    Binary(Operator),
    /// The word, which takes all up to the next `and` or `or`.
    LogicalNot,
    Not,
    Open,
    Close,
    Constant(bool),
    Name(&'a str),
    End,
}

/// Each comes before those that start it.
const MARKS: [(&str, Token); 19] = [
    ("<->", Token::Binary(Operator::Iff)),
    ("<=>", Token::Binary(Operator::Iff)),
    ("↔", Token::Binary(Operator::Iff)),
    ("->", Token::Binary(Operator::Implies)),
    ("=>", Token::Binary(Operator::Implies)),
    ("→", Token::Binary(Operator::Implies)),
    ("||", Token::Binary(Operator::LogicalOr)),
    ("&&", Token::Binary(Operator::LogicalAnd)),
    ("|", Token::Binary(Operator::Or)),
    ("∨", Token::Binary(Operator::Or)),
    ("^", Token::Binary(Operator::Xor)),
    ("⊕", Token::Binary(Operator::Xor)),
    ("&", Token::Binary(Operator::And)),
    ("∧", Token::Binary(Operator::And)),
    ("~", Token::Not),
    ("!", Token::Not),
    ("¬", Token::Not),
    ("(", Token::Open),
    (")", Token::Close),
];

const BYTES_PER_TERM: usize = 3 * size_of::<Function>();

struct Parser<'a> {
    scanner: Scanner<'a>,
    token: Token<'a>,
    /// The token as it is written.
    text: &'a str,
    variables: Names,
    depth: usize,
    terms: usize,
    memory: Booking,
}

impl<'a> Parser<'a> {
    fn advance(&mut self) -> Result<()> {
        self.scanner.skip_blanks(&[("#", "\n")])?;
        let rest = self.scanner.rest();
        let mut marks = MARKS.iter().filter(|_| !rest.starts_with("!="));
        self.token = match marks.find(|(mark, _)| self.scanner.eat(mark)) {
            Some(&(_, token)) => token,
            None if rest.is_empty() => Token::End,
            None => self.word()?,
        };
        self.text = &rest[..rest.len() - self.scanner.rest().len()];
        Ok(())
    }

    fn word(&mut self) -> Result<Token<'a>> {
        let word = self
            .scanner
            .take_while(|c| c.is_alphanumeric() || "_.[]".contains(c));
        Ok(match &*lowercase(word) {
            "or" => Token::Binary(Operator::LogicalOr),
            "and" => Token::Binary(Operator::LogicalAnd),
            "xor" => Token::Binary(Operator::Xor),
            "not" => Token::LogicalNot,
            "0" | "false" => Token::Constant(false),
            "1" | "true" => Token::Constant(true),
            _ if word.starts_with(|c: char| c.is_alphabetic() || c == '_') => Token::Name(word),
            _ => {
                let found = if word.is_empty() {
                    self.scanner.upcoming()
                } else {
                    quoted(word)
                };
                return Err(self.scanner.error(format!(
                    "{found} is no variable or operator; write NOT as ~, AND as &, XOR as ^, OR as |, and equality as <->"
                )));
            }
        })
    }

    fn expected(&self, what: &str) -> Error {
        let found = match self.token {
            Token::End => "the end".to_owned(),
            _ => quoted(self.text),
        };
        self.scanner
            .error(format!("expected {what}, found {found}"))
    }

    /// Passes the present token, and reads what follows it.
    fn nested(&mut self, level: usize) -> Result<Function> {
        if self.depth == limits::NESTING {
            let most = limits::NESTING;
            return Err(self
                .scanner
                .error(format!("it nests deeper than the limit of {most}")));
        }
        self.advance()?;
        self.depth += 1;
        let function = crate::budget::with_stack(|| self.binary(level));
        self.depth -= 1;
        function
    }

    fn binary(&mut self, level: usize) -> Result<Function> {
        let Some(&operator) = LEVELS.get(level) else {
            return self.operand();
        };
        let mut parts = vec![self.binary(level + 1)?];
        while self.token == Token::Binary(operator) {
            self.advance()?;
            parts.push(self.binary(level + 1)?);
        }
        if parts.len() == 1 {
            return Ok(parts.remove(0));
        }
        let last = parts.len() - 1;
        Ok(match operator {
            Operator::Iff => Function::Xor(parts).negated_if(last % 2 == 1),
            Operator::Implies => {
                let each = parts.into_iter().enumerate();
                Function::Or(
                    each.map(|(place, part)| part.negated_if(place < last))
                        .collect(),
                )
            }
            Operator::LogicalOr | Operator::Or => Function::Or(parts),
            Operator::LogicalAnd | Operator::And => Function::And(parts),
            Operator::Xor => Function::Xor(parts),
        })
    }

    fn operand(&mut self) -> Result<Function> {
        self.terms += 1;
        if self.terms > limits::STATEMENT_TERMS {
            let most = limits::STATEMENT_TERMS;
            return Err(self
                .scanner
                .error(format!("it has more terms than the limit of {most}")));
        }
        let booked = self.memory.grow(BYTES_PER_TERM);
        booked.map_err(|error| self.scanner.error(error))?;
        let function = match self.token {
            Token::LogicalNot => return Ok(self.nested(Operator::Or as usize)?.negated_if(true)),
            Token::Not => return Ok(self.nested(LEVELS.len())?.negated_if(true)),
            Token::Constant(value) => Function::Constant(value),
            Token::Name(name) => Function::Operand(self.variables.intern(name)),
            Token::Open => {
                let inner = self.nested(0)?;
                if self.token != Token::Close {
                    return Err(self.expected("an operator or `)`"));
                }
                inner
            }
            Token::Binary(_) | Token::Close | Token::End => {
                return Err(self.expected("a variable, a constant or `(`"));
            }
        };
        self.advance().map(|()| function)
    }
}

pub(super) fn read(builder: &mut NetlistBuilder) -> Result<()> {
    let mut parser = Parser {
        scanner: Scanner::new(builder.source)?,
        token: Token::End,
        text: "",
        variables: Names::default(),
        depth: 0,
        terms: 0,
        memory: builder.source.room().booking(),
    };
    parser.advance()?;
    let function = parser.binary(0)?;
    if parser.token != Token::End {
        return Err(parser.expected("an operator"));
    }
    let variables = Vec::from_iter((0..parser.variables.len()).map(|it| parser.variables.get(it)));
    for variable in &variables {
        builder.input(variable, 1)?;
    }
    // No variable can have the second name.
    let name = if variables.contains(&"f") { "f'" } else { "f" };
    // The builder books the function itself.
    drop(parser.memory);
    builder.gate(name, &variables, 1, |_| Ok(function))?;
    builder.output(name, 1)
}
