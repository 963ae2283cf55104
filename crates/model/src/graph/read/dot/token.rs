//! The tokens of the DOT language, one at a time.

use crate::error::{Error, Result};
use crate::graph::read::scanner::Scanner;
use crate::internal::*;
use crate::source::Source;
use crate::text::quoted;
use std::borrow::Cow;

#[derive(Clone, PartialEq)]
pub(super) enum Token<'a> {
    /// A name without quotes.
    Word(&'a str),
    /// A name in double quotes or in angle brackets.
    Quoted(Cow<'a, str>),
    /// An unquoted keyword, in lower case.
    Keyword(&'static str),
    /// `->` or `--`, by its second character.
    Edge(char),
    Mark(char),
    End,
}

/// What a file has that Graphviz refuses, or reads otherwise than its writer may think.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Doubt {
    OddWord,
    Hyphen,
    Stray,
    Attributes,
    SubgraphAttributes,
}

impl Doubt {
    fn explain(self, text: &str) -> String {
        match self {
            Self::OddWord => {
                format!(
                    "Graphviz refuses or splits {text}, which is read whole; put it in double quotes"
                )
            }
            Self::Hyphen => format!(
                "as in Graphviz, {text} is a name of its own; put a name with a hyphen in double quotes"
            ),
            Self::Stray => format!("Graphviz refuses this {text}, which is skipped"),
            Self::Attributes => format!(
                "Graphviz refuses the attributes {text}; they are skipped, as none bears on the graph"
            ),
            Self::SubgraphAttributes => format!(
                "as in Graphviz, the attributes {text} after a subgraph do not apply to its nodes"
            ),
        }
    }
}

pub(super) struct Tokens<'a> {
    scanner: Scanner<'a>,
    pub token: Token<'a>,
    /// The first of each kind, with its place and its text.
    doubts: Vec<(Doubt, usize, String)>,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a Source) -> Result<Self> {
        let mut tokens = Self {
            scanner: Scanner::new(source)?,
            token: Token::End,
            doubts: Vec::new(),
        };
        tokens.advance().map(|()| tokens)
    }

    #[inline(never)]
    pub fn advance(&mut self) -> Result<()> {
        let touches_hyphen =
            matches!(self.token, Token::Word(_)) && self.scanner.rest().starts_with('-');
        self.token = token(&mut self.scanner)?;
        match self.token {
            Token::Word(word) if touches_hyphen => self.doubt(Doubt::Hyphen, self.start(), word),
            Token::Word(word) if !is_id(word) => self.doubt(Doubt::OddWord, self.start(), word),
            _ => {}
        }
        Ok(())
    }

    /// The byte at which the present token starts.
    pub fn start(&self) -> usize {
        self.scanner.token_start
    }

    /// The text from a byte up to the present token.
    pub fn text_since(&self, start: usize) -> &'a str {
        self.scanner.source.text().unwrap_or_default()[start..self.start()].trim_end()
    }

    #[inline(always)]
    pub fn eat(&mut self, token: Token) -> Result<bool> {
        if self.token == token {
            self.advance().map(|()| true)
        } else {
            Ok(false)
        }
    }

    pub fn expect(&mut self, token: Token) -> Result<()> {
        if self.eat(token.clone())? {
            Ok(())
        } else {
            Err(self.expected(&token.describe()))
        }
    }

    /// A word, or quoted parts with `+` between them.
    pub fn name(&mut self) -> Result<Option<Cow<'a, str>>> {
        let mut whole = match &mut self.token {
            &mut Token::Word(word) => return self.advance().map(|()| Some(word.into())),
            Token::Quoted(part) => std::mem::take(part),
            _ => return Ok(None),
        };
        self.advance()?;
        while self.eat(Token::Mark('+'))? {
            let Token::Quoted(part) = &self.token else {
                return Err(self.expected("text in double quotes after `+`"));
            };
            whole.to_mut().push_str(part);
            self.advance()?;
        }
        Ok(Some(whole))
    }

    pub fn required_name(&mut self, what: &str) -> Result<Cow<'a, str>> {
        self.name()?.ok_or_else(|| self.expected(what))
    }

    pub fn doubt(&mut self, doubt: Doubt, at: usize, text: &str) {
        if self.doubts.iter().all(|(kind, ..)| *kind != doubt) {
            self.doubts.push((doubt, at, quoted(text)));
        }
    }

    /// They wait until the file is read, since it may turn out to be no DOT.
    pub fn note_doubts(&self) {
        for (doubt, at, text) in &self.doubts {
            self.scanner
                .source
                .note_at(self.scanner.source.line_of(*at), doubt.explain(text));
        }
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        self.scanner.error(cause)
    }

    pub fn error_at(&self, byte: usize, cause: impl std::fmt::Display) -> Error {
        self.scanner.source.error_at_byte(byte, cause)
    }

    pub fn expected(&self, what: &str) -> Error {
        self.error(format!("expected {what}, found {}", self.token.describe()))
    }
}

fn token<'a>(scanner: &mut Scanner<'a>) -> Result<Token<'a>> {
    scanner.skip_blanks(&[("//", "\n"), ("#", "\n"), ("/*", "*/")])?;
    let rest = scanner.rest();
    Ok(match *rest.as_bytes() {
        [] => Token::End,
        [b'-', second @ (b'>' | b'-'), ..] => {
            scanner.skip(2);
            Token::Edge(second.into())
        }
        [
            mark @ (b'{' | b'}' | b'[' | b']' | b'=' | b';' | b',' | b':' | b'+'),
            ..,
        ] => {
            scanner.skip(1);
            Token::Mark(mark.into())
        }
        [b'"', ..] => {
            scanner.skip(1);
            let mut escaped = false;
            let text = scanner.take_while(|c| {
                let is_inside = escaped || c != '"';
                escaped = !escaped && c == '\\';
                is_inside
            });
            scanner.close("\"")?;
            Token::Quoted(unescaped(text))
        }
        [b'<', ..] => {
            scanner.skip(1);
            let mut depth = 1;
            let text = scanner.take_while(|c| {
                depth += i64::from(c == '<') - i64::from(c == '>');
                depth > 0
            });
            scanner.close(">")?;
            Token::Quoted(text.into())
        }
        _ => {
            let is_signed = scanner.eat("-");
            let word = &scanner.rest()[..word_length(scanner.rest())];
            scanner.skip(word.len());
            let odd = |what| {
                Err(scanner.error(format!("unexpected {what}; put odd names in double quotes")))
            };
            if word.is_empty() {
                return odd(scanner.upcoming());
            } else if is_signed && !word.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
                return odd(format!("`-` before {}", quoted(word)));
            }
            keyword(word).map_or(
                Token::Word(&rest[..usize::from(is_signed) + word.len()]),
                Token::Keyword,
            )
        }
    })
}

/// A backslash escapes only a quote or a line's end. Two of them stay two, and escape nothing.
fn unescaped(text: &str) -> Cow<'_, str> {
    if !text.contains('\\') {
        return text.into();
    }
    let plain = |part: &str| part.replace("\\\n", "").replace("\\\"", "\"");
    Vec::from_iter(text.split("\\\\").map(plain))
        .join("\\\\")
        .into()
}

/// Whether Graphviz reads the word as one name: it is a numeral, or starts with a letter and has no
/// point.
fn is_id(word: &str) -> bool {
    let digits = word.strip_prefix('-').unwrap_or(word);
    if !digits.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        return !word.bytes().any(|byte| byte == b'.');
    }
    let mut others = digits.bytes().filter(|byte| !byte.is_ascii_digit());
    digits != "." && matches!([others.next(), others.next()], [None | Some(b'.'), None])
}

fn keyword(word: &str) -> Option<&'static str> {
    ["strict", "graph", "digraph", "subgraph", "node", "edge"]
        .into_iter()
        .find(|it| it.eq_ignore_ascii_case(word))
}

/// To Graphviz all that is not ASCII is a letter, even a no-break space. Text that was pasted from
/// a page has those in place of spaces too, so they are kept only within a name.
fn word_length(text: &str) -> usize {
    let is_letter = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '.' || !c.is_ascii();
    let word = text[..text.find(|c| !is_letter(c)).unwrap_or(text.len())].trim_end();
    // Python writes `1e+16` and `1e-05`, and not every library quotes them.
    if let [b'0'..=b'9', .., b'e' | b'E'] = word.as_bytes()
        && let [b'+' | b'-', b'0'..=b'9', ..] = text.as_bytes()[word.len()..]
    {
        let exponent = text[word.len() + 1..]
            .bytes()
            .take_while(u8::is_ascii_digit);
        return word.len() + 1 + exponent.count();
    }
    let first_part = word.split(char::is_whitespace).next().unwrap_or_default();
    if keyword(first_part).is_some() {
        first_part.len()
    } else {
        word.len()
    }
}

impl Token<'_> {
    pub fn describe(&self) -> String {
        match self {
            Self::Word(text) => quoted(text),
            Self::Quoted(text) => quoted(text),
            Self::Keyword(text) => quoted(text),
            Self::Edge(second) => format!("`-{second}`"),
            Self::Mark(mark) => format!("`{mark}`"),
            Self::End => "the end of the file".to_owned(),
        }
    }
}
