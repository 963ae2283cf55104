//! Telling an edge list's header from its first edge. Where that is in doubt, the user is asked or told.

use super::row::{Row, Rows, is_number};
use crate::error::Result;
use crate::source::Source;
use crate::text::quoted;

const CHILD_TITLES: [&str; 9] = ["child", "source", "from", "src", "tail", "start", "node1", "input", "predecessor"];
const PARENT_TITLES: [&str; 11] =
    ["parent", "target", "to", "dst", "dest", "destination", "head", "end", "node2", "output", "successor"];
/// How many rows of title may stand above a header.
pub(super) const TITLE_ROWS: usize = 4;

pub(super) struct Header<'a> {
    pub row: Row<'a>,
    /// The child's and the parent's.
    pub columns: [usize; 2],
}

/// `stated` is the user's word on whether there is a header.
pub(super) fn find<'a>(source: &Source, rows: Rows<'a>, stated: Option<bool>) -> Result<Option<Header<'a>>> {
    let top: Vec<Row> = rows.all().take(TITLE_ROWS + 1).collect::<Result<_>>()?;
    let titled = top.iter().enumerate().find_map(|(index, row)| Some((index, titled_columns(row)?)));
    let found = match (stated, titled) {
        (Some(false), _) => None,
        (Some(true), _) => titled.or(Some((0, [0, 1]))),
        (None, Some((index, columns))) if stands_as_header(&top, index) && !recurs(rows, &top[index], columns) => {
            source.note(format!("line {} is read as a header (--header no makes it an edge)", top[index].line));
            titled
        }
        (None, _) => {
            if let [first, below @ ..] = &top[..]
                && first.fields.len() >= 2
                && !below.is_empty()
                && !recurs(rows, first, [0, 1])
            {
                suspect(source, rows, first, below)?;
            }
            if let Some((index, _)) = titled {
                note_edge(source, &top[index], "although it looks like a header");
            }
            None
        }
    };
    Ok(found.and_then(|(index, columns)| Some(Header { row: top.into_iter().nth(index)?, columns })))
}

/// Whether a later edge has one of the row's names. Joining files repeats their header, so a copy does not count.
fn recurs(rows: Rows, row: &Row, columns: [usize; 2]) -> bool {
    let names = columns.map(|column| &*row.fields[column]);
    let has_name = |other: &Row| columns.iter().filter_map(|&it| other.fields.get(it)).any(|it| names.contains(&&**it));
    rows.mentioning(names, row.line).any(|other| other.fields != row.fields && has_name(&other))
}

/// The child's and the parent's column, if the row names them.
fn titled_columns(row: &Row) -> Option<[usize; 2]> {
    let find = |titles: &[&str]| {
        row.fields.iter().position(|field| {
            let title = field.to_lowercase().replace([' ', '_', '-'], "");
            titles.contains(&["id", "node", "name"].iter().find_map(|it| title.strip_suffix(it)).unwrap_or(&title))
        })
    };
    Some([find(&CHILD_TITLES)?, find(&PARENT_TITLES)?])
}

/// A header has rows below it, and above it only rows that are not edges like those.
fn stands_as_header(top: &[Row], index: usize) -> bool {
    let differs = |row: &Row| row.fields.len() != top[index].fields.len() || row.separator != top[index].separator;
    (index + 1 < top.len() || index == TITLE_ROWS) && top[..index].iter().all(differs)
}

/// The first row's names stand in no other edge, so it is either a header or an edge on its own.
fn suspect(source: &Source, rows: Rows, first: &Row, below: &[Row]) -> Result<()> {
    let is_numbers = |row: &Row| row.fields.iter().take(2).all(|name| is_number(name));
    let are_numbers_below = below.iter().all(is_numbers);
    // pandas numbers its columns from 0 if they have no names.
    if is_numbers(first) && are_numbers_below && (first.separator.is_none() || first.fields[..2] != ["0", "1"]) {
        return Ok(());
    }
    // Only a row that stands once is refused. One that stands twice may well be a repeated edge.
    let is_copied =
        || rows.mentioning([&first.fields[0], &first.fields[1]], first.line).any(|it| it.fields == first.fields);
    if !is_numbers(first) && (first.separator.is_some() || are_numbers_below) && !is_copied() {
        let row = quoted(&first.fields.join(" "));
        let cause = format!("{row} could be a header or an edge; say which with --header yes or --header no");
        return Err(source.error_at(first.line, cause));
    }
    note_edge(source, first, "that touches no other");
    Ok(())
}

fn note_edge(source: &Source, row: &Row, doubt: &str) {
    let (line, text) = (row.line, quoted(&row.fields.join(" ")));
    source.note(format!("line {line}: {text} is read as an edge {doubt} (--header yes skips it)"));
}
