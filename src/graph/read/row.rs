//! The rows of an edge list, cut into their fields.
//!
//! One list may hold separators of several kinds (`a b`, `a -> b`, `a,b`), which a CSV reader cannot follow.

use crate::error::Result;
use crate::source::{Source, lines};
use std::borrow::Cow;

/// More columns than any spreadsheet has. Later ones are not looked at.
const MOST_FIELDS: usize = 1 << 16;
/// Stands for `->` among the separators.
const ARROW: char = '>';

#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    source: &'a Source,
    text: &'a str,
    /// A spreadsheet's separator is the same on every row, and the other marks there belong to names.
    usual: Option<char>,
}

impl<'a> Rows<'a> {
    pub fn new(source: &'a Source) -> Result<Self> {
        let text = source.text()?;
        let mut first_rows = lines(text).take(100).flat_map(|text| Row::split(0, text, None));
        Ok(Self { source, text, usual: first_rows.find(|row| row.fields.len() >= 2).and_then(|row| row.separator) })
    }

    /// The rows that are not blank.
    pub fn all(self) -> impl Iterator<Item = Result<Row<'a>>> {
        let split = move |(line, text)| Row::split(line, text, self.usual).map_err(|it| self.source.error_at(line, it));
        (1..).zip(lines(self.text)).map(split).filter(|row| !row.as_ref().is_ok_and(|row| row.fields.is_empty()))
    }

    /// The rows after `line` that may hold one of the names. Searching text is much quicker than cutting it.
    pub fn mentioning(self, names: [&str; 2], line: usize) -> impl Iterator<Item = Row<'a>> {
        // A quote in a name may be written doubled.
        let may_hold = move |text: &&str| names.iter().any(|name| name.contains('"') || text.contains(name));
        let below = self.text.splitn(line + 1, '\n').nth(line).filter(may_hold).unwrap_or_default();
        lines(below).filter(may_hold).flat_map(move |text| Row::split(0, text, self.usual))
    }
}

#[derive(Debug, PartialEq)]
pub(super) struct Row<'a> {
    pub line: usize,
    pub fields: Vec<Cow<'a, str>>,
    /// The comma, semicolon or tab that parts the fields, if the row is as a spreadsheet writes it.
    pub separator: Option<char>,
}

impl<'a> Row<'a> {
    /// Cuts a line at the `usual` separator, or else at its strongest, outside quotes.
    fn split(line: usize, text: &'a str, usual: Option<char>) -> Result<Self, &'static str> {
        Self::split_plain(line, text, usual).map_or_else(|| Self::split_any(line, text, usual), Ok)
    }

    /// One pass over the bytes, for the rows that long files are made of. `None` leaves the row to [`Self::split_any`].
    fn split_plain(line: usize, text: &'a str, usual: Option<char>) -> Option<Self> {
        let mut row = Self { line, fields: Vec::with_capacity(4), separator: usual };
        let (mark, mut start, mut in_quotes) = (usual.map_or(b' ', |mark| mark as u8), 0, false);
        for (at, byte) in text.bytes().enumerate() {
            match byte {
                b'-'..=b':' | b'?'..=b'z' => {}
                b'"' => in_quotes ^= true,
                _ if byte == mark && !in_quotes => {
                    row.push_plain(&text[start..at])?;
                    start = at + 1;
                }
                b' ' => {}
                _ => return None,
            }
        }
        row.push_plain(&text[start..]).filter(|()| start > 0 && !in_quotes).map(|()| row)
    }

    fn push_plain(&mut self, field: &'a str) -> Option<()> {
        let field = unquote(field.trim_ascii());
        (!field.is_empty() && self.fields.len() < MOST_FIELDS).then(|| self.fields.push(field))
    }

    fn split_any(line: usize, text: &'a str, usual: Option<char>) -> Result<Self, &'static str> {
        let mut row = Self { line, fields: Vec::new(), separator: None };
        let text = uncommented(text).trim();
        if text.chars().filter(|&c| is_quote(c)).count() % 2 == 1 {
            return Err("a double quote is never closed");
        }
        // Excel's own note of the separator.
        if text.len() <= 5 && text.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("sep=")) {
            return Ok(row);
        }
        // What networkx writes after an edge, such as {'weight': 2}, is one field.
        let opens_attributes = outside_quotes(|before, c| c == '{' && before.is_some_and(char::is_whitespace));
        let attributes = text.ends_with('}').then(|| text.find(opens_attributes)).flatten();
        let (text, attributes) = text.split_at(attributes.unwrap_or(text.len()));

        let is_cut = |mark| outside_quotes(move |before, c| c == mark && (mark != ARROW || before == Some('-')));
        let pieces = |mark| text.split(is_cut(mark)).map(str::trim);
        let mark = usual.into_iter().chain([ARROW, ';', '\t', ',']).find(|&mark| text.contains(is_cut(mark)));
        // Commas within brackets belong to names such as (1,2).
        let cuts_brackets = || text.contains('(') && pieces(',').any(|it| it.contains('(') && !it.contains(')'));
        match mark.filter(|&mark| mark != ',' || !cuts_brackets()) {
            None => row.extend(text.split(outside_quotes(|_, c| c.is_whitespace())).filter(|word| !word.is_empty())),
            Some(ARROW) => {
                let mut pieces = text.split(is_cut(ARROW)).peekable();
                row.extend(std::iter::from_fn(|| {
                    let piece = pieces.next()?;
                    Some(piece[..piece.len() - usize::from(pieces.peek().is_some())].trim())
                }));
            }
            Some(mark) => {
                row.separator = Some(mark);
                row.extend(pieces(mark).filter(|field| mark != '\t' || !field.is_empty()));
            }
        }
        row.extend(std::iter::once(attributes));
        while row.fields.pop_if(|last| last.is_empty()).is_some() {}
        Ok(row)
    }

    fn extend(&mut self, fields: impl Iterator<Item = &'a str>) {
        self.fields.extend(fields.take(MOST_FIELDS).map(unquote));
    }
}

pub(super) fn is_number(field: &str) -> bool {
    field.contains(|c: char| c.is_ascii_digit())
        && (field.bytes().all(|byte| byte.is_ascii_digit()) || field.replace(',', ".").parse::<f64>().is_ok())
}

fn is_quote(c: char) -> bool {
    matches!(c, '"' | '“' | '”')
}

/// A pattern that asks `test` about each character outside quotes, with the character before it.
fn outside_quotes(test: impl Fn(Option<char>, char) -> bool) -> impl FnMut(char) -> bool {
    let (mut in_quotes, mut before) = (false, None);
    move |c| {
        in_quotes ^= is_quote(c);
        test(before.replace(c), c) && !in_quotes
    }
}

/// A `#` at the start of a word begins a comment.
fn uncommented(text: &str) -> &str {
    let opens_comment = outside_quotes(|before, c| c == '#' && before.is_none_or(char::is_whitespace));
    &text[..text.contains('#').then(|| text.find(opens_comment)).flatten().unwrap_or(text.len())]
}

#[inline]
fn unquote(field: &str) -> Cow<'_, str> {
    match field.strip_prefix(['"', '“']).and_then(|rest| rest.strip_suffix(['"', '”'])).map(str::trim) {
        Some(inside) if inside.bytes().any(|byte| byte == b'"') => inside.replace("\"\"", "\"").into(),
        inside => inside.unwrap_or(field).into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_cut_agrees_with_the_general_one() {
        let (mut random, mut quick) = (fastrand::Rng::with_seed(1), 0);
        let pieces =
            ["a", "a", "1", "1", " ", " ", ",", ";", "\t", "\"", "\"b\"", "-", ">", "#", "(", "{}", "é", "sep="];
        for _ in 0..100_000 {
            let usual = [None, Some(','), Some(';'), Some('\t')][random.usize(..4)];
            let mut field = || (0..random.usize(..4)).map(|_| pieces[random.usize(..pieces.len())]).collect::<String>();
            let text = format!("{}{}{}", field(), usual.unwrap_or(' '), field());
            if let Some(row) = Row::split_plain(1, &text, usual) {
                assert_eq!(Ok(row), Row::split_any(1, &text, usual), "{text:?} {usual:?}");
                quick += 1;
            }
        }
        assert!(quick > 1000, "{quick}");
    }
}
