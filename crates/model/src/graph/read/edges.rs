//! Edge lists, as typed by hand, written by networkx, pandas or R, or saved from a spreadsheet.

use super::foreign;
use super::header::{self, Header, TOP_ROWS, counts_from};
use super::rows::{Row, Rows, is_number};
use crate::error::Result;
use crate::graph::mentions::Mentions;
use crate::graph::{GraphBuilder, Names, check_size};
use crate::internal::*;
use crate::source::Source;
use crate::text::quoted;
use unicode_normalization::UnicodeNormalization;

pub(super) fn read(source: &Source, has_header: Option<bool>) -> Result<GraphBuilder> {
    foreign::refuse_mermaid(source)?;
    foreign::refuse_matrix(source)?;
    let top = Rows::new(source)?.take(TOP_ROWS)?;
    refuse_row_numbers(source, &top, has_header)?;
    note_colons(source, &top);
    let header = header::find(source, &top, has_header)?;
    let columns = header.as_ref().map_or([0, 1], |header| header.columns);
    let table_width = table_width(header.as_ref(), &top);

    let mut rows = Rows::needing(source, columns[0].max(columns[1]) + 1)?;
    let mut row = Row::default();
    let mut ends = Mentions::new(source, 0);
    let mut has_other_columns = false;
    while rows.read(&mut row)? {
        if row.separator == Some('\t') && row.width() > table_width {
            row.squeeze();
        }
        if let Some(header) = &header
            && (row.line <= header.row.line || row.is_copy_of(&header.row))
        {
            if row.line > header.row.line {
                source.note(format!(
                    "line {} repeats the header, and is skipped",
                    row.line
                ));
            }
            continue;
        }
        let [child, parent] = columns.map(|column| row.field(column));
        check_edge(&row, [child, parent], header.is_some())
            .and_then(|()| columns.into_iter().try_for_each(|it| row.check_name(it)))
            .map_err(|cause| source.error_at(row.line, cause))?;
        has_other_columns |= row.width() > 2 && row.field(2) != "{}";
        let added = ends.push(child, ()).and_then(|_| ends.push(parent, ()));
        added
            .and_then(|last| check_size(0, last as usize / 2 + 1))
            .map_err(|it| source.error_at(row.line, it))?;
    }
    let edge_bytes = |_: &Names, ends: usize| ends * size_of::<usize>();
    let (names, ends, _) = ends.finish(edge_bytes).map_err(|it| source.error(it))?;
    note_doubtful_names(source, &names)?;
    if has_other_columns {
        source.note(
            "only the child and parent columns are used; weights and other columns are ignored",
        );
    }
    let edges = ends
        .chunks(2)
        .map(|pair| (pair[0] as usize, pair[1] as usize))
        .collect();
    Ok(GraphBuilder {
        edges,
        ..GraphBuilder::on(names)
    })
}

/// In a row of up to this many cells an empty cell is a column. In a wider one, tabs only align the
/// names.
fn table_width(header: Option<&Header>, top: &[Row]) -> usize {
    match header {
        Some(header) => header.width,
        None => top
            .first()
            .filter(|row| !row.fields().any(str::is_empty))
            .map_or(0, Row::width),
    }
}

fn check_edge(row: &Row, [child, parent]: [&str; 2], has_header: bool) -> Result<(), String> {
    if parent == "{}" || parent.starts_with("{'") {
        return Err(format!(
            "{} has attributes and no parent, as in networkx's multiline adjacency list",
            row.quoted()
        ));
    } else if child.is_empty() || parent.is_empty() {
        return Err(format!("expected `child parent`, found {}", row.quoted()));
    }
    let extra = row.field(2);
    // Otherwise the last number of `1 <- 2` would pass for a weight.
    if row.separator.is_none() && !extra.is_empty() && is_arrow(parent) {
        return Err(format!(
            "of the arrows only `->` and `-->` are read, and not {}",
            quoted(parent)
        ));
    }
    if has_header
        || row.width() == 2
        || extra.starts_with('{')
        || row.width() == 3 && is_number(extra)
    {
        return Ok(());
    }
    let hint = "put a name with spaces in double quotes";
    Err(format!(
        "expected `child parent` and at most a weight, found {}; {hint}",
        row.quoted()
    ))
}

fn is_arrow(field: &str) -> bool {
    field
        .chars()
        .all(|c| "-=<>~.:".contains(c) || ('←'..='⇿').contains(&c) || ('⟵'..='⟿').contains(&c))
}

/// In a Makefile's `link: compile`, the edge leads from right to left.
fn note_colons(source: &Source, top: &[Row]) {
    if !top.is_empty() && top.iter().all(|row| row.field(0).ends_with(':')) {
        source.note(
            "each `:` is read as part of a child's name; for what each task needs, write a table \
             with the header `task,depends_on`",
        );
    }
}

/// pandas numbers its rows from 0 even when it writes no header, and then nothing says which
/// columns are the edge.
fn refuse_row_numbers(source: &Source, top: &[Row], has_header: Option<bool>) -> Result<()> {
    let is_table = top.len() >= 2
        && top
            .iter()
            .all(|row| row.width() >= 3 && !row.field(2).starts_with('{'));
    if has_header == Some(true) || !is_table || !counts_from(0, top) {
        return Ok(());
    }
    let remedy = "save the file with a header, or without the row numbers (index=False in pandas)";
    if top.iter().all(|row| is_number(row.field(2))) {
        source.note(format!(
            "the first column counts 0, 1, 2 and is read as the child; if it is not, {remedy}"
        ));
        return Ok(());
    }
    Err(source.error(format!(
        "the first column seems to number the rows; {remedy}"
    )))
}

/// Names that may be meant as one: `3.0` beside `3`, `Load` beside `load`, or one accent in its two
/// Unicode forms.
pub(super) fn note_doubtful_names(source: &Source, names: &Names) -> Result<()> {
    /// A form's string, and its entry while the table doubles.
    const BYTES_PER_FORM: usize = 128;
    let mut memory = source.book(names.bytes())?;
    let mut plain_forms = hashbrown::HashMap::new();
    for node in 0..names.len() {
        let name = names.get(node);
        if name.contains('\n') {
            source.note(format!(
                "the name {} goes on over a line's end, inside quotes",
                quoted(name)
            ));
        }
        let Some(plain) = plain_form(name).filter(|plain| plain != name) else {
            continue;
        };
        let booked = memory.grow(BYTES_PER_FORM + plain.len());
        booked.map_err(|error| source.error(error))?;
        let Some(twin) = names
            .find(&plain)
            .or_else(|| plain_forms.insert(plain, node))
        else {
            continue;
        };
        let twin = names.get(twin);
        let cause = if name.nfc().eq(twin.nfc()) {
            "their accents are encoded differently"
        } else {
            "names are text"
        };
        source.note(format!(
            "{} and {} are read as two nodes, since {cause}",
            quoted(name),
            quoted(twin)
        ));
        break;
    }
    Ok(())
}

/// `None` for the many names that are plain already.
fn plain_form(name: &str) -> Option<String> {
    if name.contains(['.', 'E', 'e'])
        && let Ok(number) = name.parse::<f64>()
    {
        return Some(number.to_string());
    }
    let is_plain = name
        .bytes()
        .all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase());
    (!is_plain).then(|| name.to_lowercase().nfc().collect())
}
