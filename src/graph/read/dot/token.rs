//! The tokens of the DOT language.

use crate::error::Result;
use crate::graph::read::scanner::Scanner;
use crate::text::quoted;
use std::borrow::Cow;

#[derive(Clone, PartialEq)]
pub(super) enum Token<'a> {
    Name(Cow<'a, str>),
    /// An unquoted keyword, in lower case.
    Keyword(&'static str),
    /// `->` or `--`, by its second character.
    Edge(char),
    Mark(char),
    End,
}

pub(super) fn token<'a>(scanner: &mut Scanner<'a>) -> Result<Token<'a>> {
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
            let unescaped = || text.replace("\\\n", "").replace("\\\"", "\"");
            Token::Name(if text.contains('\\') {
                unescaped().into()
            } else {
                text.into()
            })
        }
        [b'<', ..] => {
            scanner.skip(1);
            let mut depth = 1;
            let text = scanner.take_while(|c| {
                depth += i64::from(c == '<') - i64::from(c == '>');
                depth > 0
            });
            scanner.close(">")?;
            Token::Name(text.into())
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
                Token::Name(rest[..usize::from(is_signed) + word.len()].into()),
                Token::Keyword,
            )
        }
    })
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
            Self::Name(text) => quoted(text),
            Self::Keyword(text) => quoted(text),
            Self::Edge(second) => format!("`-{second}`"),
            Self::Mark(mark) => format!("`{mark}`"),
            Self::End => "the end of the file".to_owned(),
        }
    }
}
