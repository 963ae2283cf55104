//! A place in a text, for the formats that are not made of lines.

use crate::error::{Error, Result};
use crate::internal::*;
use crate::source::Source;
use crate::text::quoted;

#[derive(Clone)]
pub(super) struct Scanner<'a> {
    pub source: &'a Source,
    text: &'a str,
    at: usize,
    /// Where the present token starts, which is the place that errors name.
    pub token_start: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(source: &'a Source) -> Result<Self> {
        Ok(Self {
            source,
            text: source.text()?,
            at: 0,
            token_start: 0,
        })
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub fn skip(&mut self, bytes: usize) {
        self.at += bytes;
    }

    #[inline]
    pub fn eat(&mut self, mark: &str) -> bool {
        let is_there = self.text.as_bytes()[self.at..].starts_with(mark.as_bytes());
        self.at += if is_there { mark.len() } else { 0 };
        is_there
    }

    #[inline]
    pub fn take_while(&mut self, mut keep: impl FnMut(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !keep(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    /// Takes the mark that ends the present token.
    pub fn close(&mut self, mark: &str) -> Result<()> {
        if self.eat(mark) {
            Ok(())
        } else {
            Err(self.error(format!("what opens here is never closed by `{mark}`")))
        }
    }

    /// Skips white space and comments, each given by its opening and its closing mark.
    #[inline(always)]
    pub fn skip_blanks(&mut self, comments: &[(&str, &str)]) -> Result<()> {
        loop {
            self.take_while(char::is_whitespace);
            self.token_start = self.at;
            let Some(&(_, end)) = comments.iter().find(|(start, _)| self.eat(start)) else {
                return Ok(());
            };
            self.at += self.rest().find(end).unwrap_or(self.rest().len());
            if end != "\n" {
                self.close(end)?;
            }
        }
    }

    pub fn upcoming(&self) -> String {
        self.rest()
            .split_whitespace()
            .next()
            .map_or("the end of the file".to_owned(), quoted)
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        self.source.error_at_byte(self.token_start, cause)
    }
}
