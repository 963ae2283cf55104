//! The commands of a BLIF file, with their continued lines joined.

use crate::error::Result;
use crate::internal::*;
use crate::source::{Source, uncommented};
use crate::text::{lowercase, quoted};
use std::borrow::Cow;

/// A line that starts with a dot. The others are rows of truth tables.
#[derive(Clone)]
pub(super) struct Command<'a> {
    pub line: usize,
    pub keyword: Cow<'a, str>,
    /// What follows the keyword, and the lines that continue it.
    rest: &'a str,
    continuation: &'a str,
    /// The rows that follow `.names`.
    pub table: &'a str,
}

impl<'a> Command<'a> {
    pub fn words(&self) -> impl DoubleEndedIterator<Item = &'a str> + Clone + use<'a> {
        let more = self
            .continuation
            .lines()
            .flat_map(|line| uncontinued(uncommented(line)).split_whitespace());
        self.rest.split_whitespace().chain(more)
    }

    pub fn bytes(&self) -> usize {
        self.keyword.len() + self.rest.len() + self.continuation.len()
    }
}

fn uncontinued(line: &str) -> &str {
    line.trim_end_matches('\\')
}

fn is_table_row(text: &str) -> bool {
    text.chars()
        .all(|c| matches!(c, '0' | '1' | '-' | '\\') || c.is_whitespace())
}

pub(super) fn commands(source: &Source) -> Result<impl Iterator<Item = Result<Command<'_>>>> {
    let (whole, mut lines) = (source.text()?, source.uncommented_lines()?.peekable());
    let end_of = move |part: &str| part.as_ptr().addr() - whole.as_ptr().addr() + part.len();
    Ok(std::iter::from_fn(move || {
        let (line, text) = lines.next()?;
        if !text.starts_with('.') {
            let cause = format!(
                "expected a command or a row of a `.names` table, found {}",
                quoted(text)
            );
            return Some(Err(source.error_at(line, cause)));
        }
        let first = uncontinued(text);
        let (keyword, rest) = first.split_once(char::is_whitespace).unwrap_or((first, ""));
        let keyword = lowercase(keyword);
        let is_row = |next: &str| keyword == ".names" && is_table_row(next);
        // A blank line ends a continued line, unless what follows it can only be more of that line.
        let stands_alone = |next: &str| next.starts_with('.') || is_row(next);
        let (mut last_line, mut last) = (line, text);
        while last.ends_with('\\')
            && let Some(next) =
                lines.next_if(|&(line, next)| line == last_line + 1 || !stands_alone(next))
        {
            (last_line, last) = next;
        }
        let mut last_row = last;
        while let Some((_, row)) = lines.next_if(|&(_, next)| is_row(next)) {
            last_row = row;
        }
        Some(Ok(Command {
            line,
            keyword,
            rest,
            continuation: &whole[end_of(text)..end_of(last)],
            table: &whole[end_of(last)..end_of(last_row)],
        }))
    }))
}
