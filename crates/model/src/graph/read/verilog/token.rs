//! The tokens of structural Verilog, one at a time.

use crate::error::{Error, Result};
use crate::graph::read::scanner::Scanner;
use crate::graph::wiring::yosys_remedy;
use crate::source::Source;
use crate::text::quoted;

/// Attributes and these directives do not change the wiring. `@(*)` is refused before it is met.
const SKIPPED: [(&str, &str); 7] = [
    ("//", "\n"),
    ("/*", "*/"),
    ("(*", "*)"),
    ("`timescale", "\n"),
    ("`default_nettype", "\n"),
    ("`celldefine", "\n"),
    ("`endcelldefine", "\n"),
];
/// The marks of more than one character, the longest first.
const LONG_MARKS: [&str; 16] = [
    "<<<", ">>>", "**", "~^", "^~", "~&", "~|", "&&", "||", ">>", "<<", "==", "!=", "<=", ">=",
    "+:",
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Token<'a> {
    /// A keyword, or a plain name.
    Word(&'a str),
    /// A name after a backslash, which is never a keyword.
    Escaped(&'a str),
    Decimal(&'a str),
    /// What follows a `'`: the base and the digits.
    Based(&'a str),
    Mark(&'a str),
    End,
}

#[derive(Clone)]
pub(super) struct Tokens<'a> {
    scanner: Scanner<'a>,
    pub token: Token<'a>,
    /// The line of the present token.
    pub line: usize,
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '$'
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a Source) -> Result<Self> {
        let mut tokens = Self {
            scanner: Scanner::new(source)?,
            token: Token::End,
            line: 1,
        };
        tokens.advance().map(|()| tokens)
    }

    pub fn advance(&mut self) -> Result<()> {
        let scanner = &mut self.scanner;
        let before = scanner.rest();
        scanner.skip_blanks(&SKIPPED)?;
        let rest = scanner.rest();
        let skipped = &before.as_bytes()[..before.len() - rest.len()];
        self.line += memchr::memchr_iter(b'\n', skipped).count();
        self.token = match rest.chars().next() {
            None => Token::End,
            Some('\\') => Token::Escaped(&scanner.take_while(|c| !c.is_whitespace())[1..]),
            Some('0'..='9') => {
                Token::Decimal(scanner.take_while(|c| c.is_ascii_digit() || c == '_'))
            }
            Some('\'') => {
                scanner.skip(1);
                scanner.take_while(|c| c == 's' || c == 'S');
                if scanner
                    .rest()
                    .starts_with(|c: char| c.is_ascii_alphabetic())
                {
                    scanner.skip(1);
                    scanner.take_while(|c| c == ' ' || c == '\t');
                }
                scanner.take_while(|c| c.is_ascii_alphanumeric() || c == '_' || c == '?');
                Token::Based(&rest[1..rest.len() - scanner.rest().len()])
            }
            Some(first) if is_word(first) => Token::Word(scanner.take_while(is_word)),
            Some(first) => {
                let long = LONG_MARKS.iter().find(|mark| rest.starts_with(**mark));
                let length = long.map_or(first.len_utf8(), |mark| mark.len());
                scanner.skip(length);
                Token::Mark(&rest[..length])
            }
        };
        Ok(())
    }

    pub fn eat(&mut self, token: Token) -> Result<bool> {
        let is_there = self.token == token;
        if is_there {
            self.advance()?;
        }
        Ok(is_there)
    }

    pub fn eat_mark(&mut self, mark: &str) -> Result<bool> {
        self.eat(Token::Mark(mark))
    }

    pub fn expect(&mut self, mark: &str) -> Result<()> {
        if self.eat_mark(mark)? {
            return Ok(());
        }
        match self.token {
            Token::Mark("**" | "/" | "%" | "+:") => {
                Err(self.behavioural(&format!("the operator {}", self.describe())))
            }
            _ => Err(self.expected(&format!("`{mark}`"))),
        }
    }

    pub fn name(&mut self, what: &str) -> Result<&'a str> {
        match self.token {
            Token::Word(name) | Token::Escaped(name) if !name.is_empty() => {
                self.advance().map(|()| name)
            }
            _ => Err(self.expected(what)),
        }
    }

    /// A bit's index, which may be negative.
    pub fn index(&mut self) -> Result<i64> {
        let sign = if self.eat_mark("-")? { -1 } else { 1 };
        match self.token {
            Token::Decimal(digits) => match digits.replace('_', "").parse::<u32>() {
                Ok(index) => self.advance().map(|()| sign * i64::from(index)),
                Err(_) => Err(self.expected("a number below 2^32")),
            },
            Token::Word(_) | Token::Escaped(_) => {
                Err(self.behavioural("an index that is no number"))
            }
            _ => Err(self.expected("a number")),
        }
    }

    /// How many bytes of the file come after the present token.
    pub fn bytes_left(&self) -> usize {
        self.scanner.rest().len()
    }

    /// Passes over tokens up to a `;`, or up to one of `marks` outside all brackets.
    pub fn skip_to(&mut self, marks: &[&str]) -> Result<()> {
        let mut depth = 0usize;
        loop {
            match self.token {
                Token::End | Token::Mark(";") | Token::Word("endmodule") => return Ok(()),
                Token::Mark(mark) if depth == 0 && marks.contains(&mark) => return Ok(()),
                Token::Mark("(" | "{") => depth += 1,
                Token::Mark(")" | "}") => depth = depth.saturating_sub(1),
                _ => {}
            }
            self.advance()?;
        }
    }

    pub fn describe(&self) -> String {
        match self.token {
            Token::Word(text) | Token::Decimal(text) | Token::Mark(text) => quoted(text),
            Token::Escaped(text) => quoted(&format!("\\{text}")),
            Token::Based(text) => quoted(&format!("'{text}")),
            Token::End => "the end of the file".to_owned(),
        }
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        self.scanner.source.error_at(self.line, cause)
    }

    pub fn note(&self, note: impl std::fmt::Display) {
        self.scanner.source.note_at(self.line, note);
    }

    pub fn expected(&self, what: &str) -> Error {
        if self.token == Token::Mark("`") {
            return self.behavioural("a macro");
        }
        self.error(format!("expected {what}, found {}", self.describe()))
    }

    pub fn behavioural(&self, what: &str) -> Error {
        let remedy = yosys_remedy("read_verilog -sv IN.v");
        self.error(format!(
            "{what} is not read, since only one module of structural Verilog is; {remedy}"
        ))
    }
}
