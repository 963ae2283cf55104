//! Telling an edge list's header from its first edge. Where that is in doubt, the user is asked or
//! told.

use super::rows::{Row, Rows, is_number};
use crate::error::Result;
use crate::internal::*;
use crate::message::{Message, Setting};
use crate::source::Source;

const CHILD_TITLES: [&str; 9] = [
    "child",
    "source",
    "from",
    "src",
    "tail",
    "start",
    "node1",
    "input",
    "predecessor",
];
const PARENT_TITLES: [&str; 11] = [
    "parent",
    "target",
    "to",
    "dst",
    "dest",
    "destination",
    "head",
    "end",
    "node2",
    "output",
    "successor",
];
/// How many rows of title may stand above a header.
pub(super) const TITLE_ROWS: usize = 4;
/// How many rows are looked at to find the header, and to see how the rows below it are laid out.
pub(super) const TOP_ROWS: usize = 20;

pub(super) struct Header<'a> {
    pub row: Row<'a>,
    /// The child's and the parent's, in the rows below.
    pub columns: [usize; 2],
    /// How many columns those rows have, with any that the header leaves without a title.
    pub width: usize,
}

/// `top` is the file's first rows, and `stated` the user's word on whether there is a header.
pub(super) fn find<'a>(
    source: &Source,
    top: &[Row<'a>],
    stated: Option<bool>,
) -> Result<Option<Header<'a>>> {
    let [first, below @ ..] = top else {
        return Ok(None);
    };
    let mut candidates = top.iter().take(TITLE_ROWS + 1).enumerate();
    let titled = candidates.find_map(|(index, row)| Some((index, titled_columns(row)?)));
    let note_header = |row: &Row| {
        source.advise(
            Message::new(format!("line {} is read as a header (", row.line))
                .option(Setting::answer("header", false))
                .text(" makes it an edge)"),
        );
    };
    let untitled = if has_untitled_first_column(first, below) {
        [1, 2]
    } else {
        [0, 1]
    };
    let (index, columns) = match (stated, titled) {
        (Some(false), _) => return Ok(None),
        (Some(true), _) => titled.unwrap_or((0, untitled)),
        (None, Some((index, columns)))
            if stands_as_header(top, index) && !recurs(source, &top[index], columns)? =>
        {
            note_header(&top[index]);
            (index, columns)
        }
        (None, None)
            if has_untitled_first_column(first, below) || has_row_names(first, below, [0, 1]) =>
        {
            note_header(first);
            (0, untitled)
        }
        (None, _) => {
            if first.width() >= 2 && !below.is_empty() && !recurs(source, first, [0, 1])? {
                suspect(source, first, below)?;
            }
            if let Some((index, _)) = titled {
                note_edge(source, &top[index], "although it looks like a header");
            }
            return Ok(None);
        }
    };
    let (mut row, below) = (top[index].clone(), &top[index + 1..]);
    if has_row_names(&row, below, columns) {
        return Ok(Some(Header {
            columns: columns.map(|column| column + 1),
            width: row.width() + 1,
            row,
        }));
    } else if is_one_title_short(&row, below) && !below[0].field(row.width()).starts_with('{') {
        source.note("the rows have one column more than the header; if their first is a row's name, give it a title");
    }
    // Tabs that only align the titles leave empty cells between them.
    if row.separator == Some('\t')
        && row.fields().skip(1).any(str::is_empty)
        && !is_same_shape(&row, below)
    {
        row.squeeze();
        return Ok(Some(Header {
            columns: titled_columns(&row).unwrap_or([0, 1]),
            width: 0,
            row,
        }));
    }
    Ok(Some(Header {
        columns,
        width: row.width(),
        row,
    }))
}

fn is_same_shape(header: &Row, below: &[Row]) -> bool {
    below.iter().all(|row| row.width() == header.width())
}

/// pandas and R leave the title of the rows' names empty. No edge starts with an empty name.
fn has_untitled_first_column(first: &Row, below: &[Row]) -> bool {
    let has_names = !below.is_empty() && below.iter().all(|row| !row.field(0).is_empty());
    first.width() >= 3 && first.field(0).is_empty() && has_names
}

fn is_one_title_short(header: &Row, below: &[Row]) -> bool {
    !below.is_empty() && below.iter().all(|row| row.width() == header.width() + 1)
}

/// R's `write.table` numbers its rows and gives that column no title at all, and so does pandas
/// between spaces.
fn has_row_names(header: &Row, below: &[Row], columns: [usize; 2]) -> bool {
    let is_numbered = |row: &Row| row.field(0).parse::<u64>().is_ok();
    if header.width() < 2 || !is_one_title_short(header, below) || !below.iter().all(is_numbered) {
        return false;
    }
    // The other reading is that the rows end in a weight without a title.
    let has_name = |row: &Row| {
        let last_end = row.field(columns[0].max(columns[1]) + 1);
        !is_number(last_end) && !last_end.starts_with('{')
    };
    let is_quoted = |row: &Row| row.text.starts_with('"');
    is_quoted(header) && below.iter().all(is_quoted)
        || header.text.starts_with(' ') && counts_from(0, below)
        || below.iter().any(has_name) && (counts_from(0, below) || counts_from(1, below))
}

/// Whether the first column holds `first`, `first + 1` and so on.
pub(super) fn counts_from(first: usize, rows: &[Row]) -> bool {
    (first..)
        .zip(rows)
        .all(|(number, row)| row.field(0).parse() == Ok(number))
}

/// Whether some row below `row` passes the test. A file that has neither name again need not be
/// cut.
fn any_below(
    source: &Source,
    row: &Row,
    names: [&str; 2],
    test: impl Fn(&Row) -> bool,
) -> Result<bool> {
    let below = source
        .text()?
        .splitn(row.line + 1, '\n')
        .nth(row.line)
        .unwrap_or_default();
    // A quote in a name is written in another way.
    if !names
        .iter()
        .any(|name| name.contains('"') || below.contains(name))
    {
        return Ok(false);
    }
    let (mut rows, mut other) = (Rows::new(source)?, Row::default());
    while rows.read(&mut other)? {
        if other.line > row.line && test(&other) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether a later edge has one of the row's names. Joining files repeats their header, so a copy
/// does not count.
pub(super) fn recurs(source: &Source, row: &Row, columns: [usize; 2]) -> Result<bool> {
    let names = columns.map(|column| row.field(column));
    let has_name = |other: &Row| {
        columns
            .iter()
            .any(|&column| names.contains(&other.field(column)))
    };
    any_below(source, row, names, |other| {
        has_name(other) && !other.is_copy_of(row)
    })
}

/// The child's and the parent's column, if the row names them.
pub(super) fn titled_columns(row: &Row) -> Option<[usize; 2]> {
    let find = |titles: &[&str]| {
        row.fields().position(|field| {
            let title = field.to_lowercase().replace([' ', '_', '-'], "");
            titles.contains(
                &["id", "node", "name"]
                    .iter()
                    .find_map(|it| title.strip_suffix(it))
                    .unwrap_or(&title),
            )
        })
    };
    Some([find(&CHILD_TITLES)?, find(&PARENT_TITLES)?])
}

/// A header has rows below it, and above it only rows that are not edges like those.
fn stands_as_header(top: &[Row], index: usize) -> bool {
    let differs =
        |row: &Row| row.width() != top[index].width() || row.separator != top[index].separator;
    index + 1 < top.len() && top[..index].iter().all(differs)
}

/// The first row's names stand in no other edge, so it is either a header or an edge on its own.
fn suspect(source: &Source, first: &Row, below: &[Row]) -> Result<()> {
    let names = [first.field(0), first.field(1)];
    let is_numbers = |row: &Row| row.fields().take(2).all(is_number);
    let are_numbers_below = below.iter().take(TITLE_ROWS).all(is_numbers);
    // pandas numbers its columns from 0 if they have no names.
    if is_numbers(first) && are_numbers_below && (first.separator.is_none() || names != ["0", "1"])
    {
        return Ok(());
    }
    // Only a row that stands once is refused. One that stands twice may well be a repeated edge.
    let could_be_titles = !is_numbers(first) && (first.separator.is_some() || are_numbers_below);
    if could_be_titles && !any_below(source, first, names, |other| other.is_copy_of(first))? {
        let doubt = format!("{} could be a header or an edge", first.quoted());
        let cause = Message::new(doubt)
            .text("; say which with ")
            .option(Setting::answer("header", true))
            .text(" or ")
            .option(Setting::answer("header", false));
        return Err(source.refusal_at(first.line, cause));
    }
    note_edge(source, first, "that touches no other");
    Ok(())
}

fn note_edge(source: &Source, row: &Row, doubt: &str) {
    let (line, text) = (row.line, row.quoted());
    source.advise(
        Message::new(format!("line {line}: {text} is read as an edge {doubt} ("))
            .option(Setting::answer("header", true))
            .text(" skips it)"),
    );
}
