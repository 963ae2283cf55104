//! The rows of an edge list or a table. A spreadsheet's are cut by the `csv` crate, and all others by
//! [`typed`].

use super::comments::{self, Comments};
use super::typed;
use crate::error::Result;
use crate::internal::*;
use crate::source::{Source, lines};
use crate::text::{joined, quoted};
use csv::StringRecord;

/// How many lines are looked at to find the separator.
const LINES_SAMPLED: usize = 100;

#[derive(Clone, Default)]
pub(super) struct Row<'a> {
    pub line: usize,
    /// The row as it is written.
    pub text: &'a str,
    /// The comma, semicolon or tab that parts the fields, if the row is as a spreadsheet writes it.
    pub separator: Option<char>,
    cells: StringRecord,
    /// The number of cells up to the last that is not empty.
    width: usize,
    /// The column whose cell lost an ending such as `# 1` as a comment.
    numbered_column: Option<usize>,
}

impl Row<'_> {
    pub fn width(&self) -> usize {
        self.width
    }

    /// A field past the row's end is empty.
    pub fn field(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or_default().trim()
    }

    pub fn fields(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().take(self.width).map(str::trim)
    }

    pub fn is_copy_of(&self, other: &Row) -> bool {
        self.fields().eq(other.fields())
    }

    /// Fails if the name in this column may or may not end in what was taken for a comment.
    pub fn check_name(&self, column: usize) -> Result<(), String> {
        if self.numbered_column != Some(column) {
            return Ok(());
        }
        Err(format!(
            "the `#` in {} may start a comment, or be part of a name; put the name in double \
             quotes, or leave out the space after `#`",
            quoted(self.text)
        ))
    }

    /// For messages.
    pub fn quoted(&self) -> String {
        const MOST_SHOWN: usize = 60;
        quoted(&joined(self.fields().take(MOST_SHOWN), " "))
    }

    /// Drops the empty cells, as where tabs only align the names.
    pub fn squeeze(&mut self) {
        if self.fields().any(str::is_empty) {
            self.cells = self.fields().filter(|field| !field.is_empty()).collect();
            self.width = self.cells.len();
        }
    }
}

/// A cursor over the rows that are not blank.
pub(super) struct Rows<'a> {
    source: &'a Source,
    text: &'a str,
    /// Where the next row starts, and on which line.
    at: usize,
    line: usize,
    /// A spreadsheet's separator is the same on every row, and the other marks there belong to
    /// names.
    separator: Option<char>,
    spreadsheet: Option<csv::Reader<&'a [u8]>>,
    /// Whether the last row had several fields, with no comma, semicolon or tab between them.
    follows_plain_row: bool,
    /// Whether a row without the separator is one cell, and is not cut at other marks.
    keeps_to_separator: bool,
    comments: Comments<'a>,
}

impl<'a> Rows<'a> {
    /// Rows that have a child and a parent.
    pub fn new(source: &'a Source) -> Result<Self> {
        Self::needing(source, 2)
    }

    /// Rows that need so many cells, before the last of which no comment can start.
    pub fn needing(source: &'a Source, cells: usize) -> Result<Self> {
        Self::parted_by(source, first_separator(source.text()?), cells)
    }

    /// The rows of a table, whose header has shown the separator.
    pub fn of_table(source: &'a Source, header: &Row) -> Result<Self> {
        let mut rows = Self::parted_by(source, header.separator, header.width)?;
        rows.keeps_to_separator = true;
        Ok(rows)
    }

    fn parted_by(source: &'a Source, separator: Option<char>, needed_cells: usize) -> Result<Self> {
        let text = source.text()?;
        let comments = separator.map(|mark| Comments::new(text, mark, needed_cells));
        let spreadsheet = separator.map(|mark| {
            let mut builder = csv::ReaderBuilder::new();
            builder
                .delimiter(mark as u8)
                .has_headers(false)
                .flexible(true)
                .comment(Some(b'#'));
            builder.from_reader(text.as_bytes())
        });
        Ok(Self {
            source,
            text,
            at: 0,
            line: 1,
            separator,
            spreadsheet,
            follows_plain_row: false,
            keeps_to_separator: false,
            comments: comments.unwrap_or_default(),
        })
    }

    /// The next `count` rows, or as many as there are.
    pub fn take(&mut self, count: usize) -> Result<Vec<Row<'a>>> {
        let (mut rows, mut row) = (Vec::new(), Row::default());
        while rows.len() < count && self.read(&mut row)? {
            rows.push(row.clone());
        }
        Ok(rows)
    }

    /// Fills `row` with the next row, unless the file has ended.
    pub fn read(&mut self, row: &mut Row<'a>) -> Result<bool> {
        while self.at < self.text.len() {
            let rest = &self.text[self.at..];
            let first_line = lines(rest).next().unwrap_or_default();
            // The crate passes over these lines by itself.
            if first_line.is_empty() || first_line.starts_with('#') {
                self.pass_comment(first_line);
                continue;
            }
            row.line = self.line;
            if let Some(reader) = &mut self.spreadsheet {
                if first_line.len() > typed::LONGEST_ROW {
                    return Err(self.source.error_at(self.line, typed::too_long()));
                }
                reader
                    .read_record(&mut row.cells)
                    .map_err(|error| self.source.error_at(self.line, error))?;
                row.text =
                    self.text[self.at..reader.position().byte() as usize].trim_end_matches('\n');
            } else {
                row.text = first_line;
            }
            self.at += row.text.len() + 1;
            self.line += lines(row.text).count();
            self.cut(row)
                .map_err(|cause| self.source.error_at(row.line, cause))?;
            self.check_separator(row);
            if row.width > 0 && !is_excel_hint(row.text) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Among rows parted by spaces, `a b,c` may well be an edge from `a` to `b,c`.
    fn check_separator(&mut self, row: &Row) {
        let is_plain = row.separator.is_none() && row.width > 1;
        if std::mem::replace(&mut self.follows_plain_row, is_plain)
            && let Some(mark @ (',' | ';')) = row.separator
            && row.fields().any(|field| field.contains(' '))
        {
            self.source.note(format!(
                "a row is cut at `{mark}`, though the row before it is not; put a name that holds it in double quotes"
            ));
        }
    }

    fn pass_comment(&mut self, comment: &str) {
        let starts_with_name = comment.chars().nth(1).is_some_and(char::is_alphanumeric);
        if starts_with_name && self.separator.is_some_and(|mark| comment.contains(mark)) {
            let line = self.line;
            self.source.note(format!(
                "line {line} is read as a comment; put a name that starts with # in quotes"
            ));
        }
        self.at += comment.len() + 1;
        self.line += 1;
    }

    /// Keeps the cells that the crate has cut, unless the row has something that only people type.
    fn cut(&self, row: &mut Row) -> Result<(), String> {
        let is_cut = row.cells.len() > 1 || self.keeps_to_separator;
        let earliest = self
            .separator
            .map_or(0, |mark| self.comments.earliest(row.text, mark));
        match self.separator {
            Some(mark) if is_cut && !typed::has_typed_marks(row.text, mark, earliest) => {
                row.separator = Some(mark)
            }
            _ => row.separator = typed::cut(row.text, self.separator, earliest, &mut row.cells)?,
        }
        row.numbered_column = None;
        if row.separator.is_some() && row.text.contains('#') {
            if let Some(doubt) = typed::doubt_about_hash(row.text, earliest) {
                self.source.note(doubt);
            }
            if let Some(comment) = typed::comment(row.text, earliest) {
                let name = &row.text[..row.text.len() - comment.len()];
                let is_bare = !name.trim_end().ends_with('"');
                let last = row.cells.len() - 1;
                if comments::is_number(comment) && is_bare && !row.field(last).is_empty() {
                    row.numbered_column = Some(last);
                }
            }
        }
        if row.separator.is_none()
            && let Some(doubt) = typed::doubt_about_arrow(row.text)
        {
            self.source.note(doubt);
        }
        row.width = row.cells.len();
        while row.width > 0 && row.field(row.width - 1).is_empty() {
            row.width -= 1;
        }
        Ok(())
    }
}

/// The separator of the first row that has two fields.
fn first_separator(text: &str) -> Option<char> {
    let mut cells = StringRecord::new();
    for line in lines(text)
        .take(LINES_SAMPLED)
        .filter(|line| !is_excel_hint(line))
    {
        // The row may go on in the next line, inside quotes.
        let separator = typed::cut(line, None, 0, &mut cells).or_else(|_| {
            let before_quote = line.rfind('"').map_or("", |quote| &line[..quote]);
            typed::cut(before_quote, None, 0, &mut cells)
        });
        if let Ok(separator) = separator
            && cells.iter().skip(1).any(|cell| !cell.is_empty())
        {
            return separator;
        }
    }
    None
}

/// Excel's own note of the separator, such as `sep=;`.
fn is_excel_hint(line: &str) -> bool {
    let line = line.trim();
    line.len() <= 5
        && line
            .get(..4)
            .is_some_and(|start| start.eq_ignore_ascii_case("sep="))
}

pub(super) fn is_number(field: &str) -> bool {
    field.contains(|c: char| c.is_ascii_digit())
        && (field.bytes().all(|byte| byte.is_ascii_digit())
            || field.replace(',', ".").parse::<f64>().is_ok())
}
