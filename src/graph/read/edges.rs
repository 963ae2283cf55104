//! Edge lists, as typed by hand, written by networkx, or saved from a spreadsheet.

use super::row::Row;
use crate::error::Result;
use crate::graph::mentions::Mentions;
use crate::graph::{GraphBuilder, check_size};
use crate::source::{Source, lines};
use crate::text::quoted;

const CHILD_TITLES: [&str; 9] = ["child", "source", "from", "src", "tail", "start", "node1", "input", "predecessor"];
const PARENT_TITLES: [&str; 11] =
    ["parent", "target", "to", "dst", "dest", "destination", "head", "end", "node2", "output", "successor"];
/// How many rows of title may stand above a header.
pub(super) const TITLE_ROWS: usize = 4;

pub(super) fn read(source: &Source, header: Option<bool>) -> Result<GraphBuilder> {
    let text = source.text()?;
    // A spreadsheet's separator is the same on every row, and the other marks there belong to names.
    let mut first_rows = text.lines().take(100).filter_map(|text| Row::split(0, text, None).ok());
    let usual = first_rows.find(|row| row.fields.len() >= 2).and_then(|row| row.separator);
    let rows = || {
        let rows = (1..).zip(lines(text));
        let rows = rows.map(|(line, text)| Row::split(line, text, usual).map_err(|it| source.error_at(line, it)));
        rows.filter(|row| !row.as_ref().is_ok_and(|row| row.fields.is_empty()))
    };
    let top: Vec<Row> = rows().take(TITLE_ROWS + 1).collect::<Result<_>>()?;
    let recurs = |row: &Row, columns: [usize; 2]| {
        let names = columns.map(|column| &*row.fields[column]);
        // Searching the text is much quicker than cutting it. A quote in a name may be written doubled.
        let may_hold = |text: &str| names.iter().any(|name| name.contains('"') || text.contains(name));
        let below = text.splitn(row.line + 1, '\n').nth(row.line).filter(|below| may_hold(below)).unwrap_or_default();
        let mut later = lines(below).filter(|text| may_hold(text)).flat_map(|text| Row::split(0, text, usual));
        later.any(|other| columns.iter().filter_map(|&it| other.fields.get(it)).any(|name| names.contains(&&**name)))
    };
    let titled = top.iter().enumerate().find_map(|(index, row)| Some((index, titled_columns(row)?)));
    let (skip, columns) = match (header, titled) {
        (Some(false), _) => (0, [0, 1]),
        (Some(true), Some((index, columns))) => (index + 1, columns),
        (Some(true), None) => (1, [0, 1]),
        (None, Some((index, columns))) if is_header(&top, index) && !recurs(&top[index], columns) => {
            source.note(format!("line {} is read as a header (--header no makes it an edge)", top[index].line));
            (index + 1, columns)
        }
        (None, _) => {
            if let [first, _, ..] = &top[..]
                && first.fields.len() >= 2
                && !recurs(first, [0, 1])
            {
                suspect_header(source, first, &top[1..])?;
            }
            (0, [0, 1])
        }
    };

    let mut ends = Mentions::default();
    let mut ignored_columns = false;
    for row in rows().skip(skip) {
        let Row { line, fields, .. } = row?;
        let [Some(child), Some(parent)] = columns.map(|column| fields.get(column).filter(|name| !name.is_empty()))
        else {
            return Err(source.error_at(line, format!("expected `child parent`, found {}", quoted(&fields.join(" ")))));
        };
        if let Some(extra) = fields.get(2) {
            if skip == 0 && !(extra.starts_with('{') || fields.len() == 3 && is_number(extra)) {
                let cause =
                    format!("expected `child parent` and at most a weight, found {}", quoted(&fields.join(" ")));
                return Err(source.error_at(line, format!("{cause}; put a name with spaces in double quotes")));
            }
            ignored_columns |= extra != "{}";
        }
        let added = ends.push(child, ()).and_then(|_| ends.push(parent, ()));
        added.and_then(|last| check_size(0, last as usize / 2 + 1)).map_err(|error| source.error_at(line, error))?;
    }
    let (names, ends, _) = ends.finish().map_err(|error| source.error(error))?;
    let mut builder = GraphBuilder::on(names);
    builder.edges = ends.chunks(2).map(|pair| (pair[0] as usize, pair[1] as usize)).collect();
    if let Some((name, whole)) = respelt_number(&builder) {
        source.note(format!("{} and `{whole}` are read as two nodes, since names are text", quoted(name)));
    }
    if ignored_columns {
        source.note("only the child and parent columns are used; weights and other columns are ignored");
    }
    Ok(builder)
}

/// A name such as `3.0` beside a node `3`, as a spreadsheet can leave when it reformats one column.
fn respelt_number(builder: &GraphBuilder) -> Option<(&str, String)> {
    let mut names =
        (0..builder.names.len()).map(|node| builder.names.get(node)).filter(|name| name.contains(['.', 'E', 'e']));
    names.find_map(|name| {
        let plain = name.parse::<f64>().ok()?.to_string();
        (plain != name && builder.find(&plain).is_some()).then_some((name, plain))
    })
}

fn is_number(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit())
        && (text.bytes().all(|byte| byte.is_ascii_digit()) || text.replace(',', ".").parse::<f64>().is_ok())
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
fn is_header(top: &[Row], index: usize) -> bool {
    let differs = |row: &Row| row.fields.len() != top[index].fields.len() || row.separator != top[index].separator;
    (index + 1 < top.len() || index == TITLE_ROWS) && top[..index].iter().all(differs)
}

/// The first row's names stand nowhere else, so it is either a header or an edge on its own.
fn suspect_header(source: &Source, first: &Row, below: &[Row]) -> Result<()> {
    let has_digit = |row: &Row| row.fields.iter().take(2).all(|name| name.contains(|c: char| c.is_ascii_digit()));
    let all_numbers = |row: &Row| row.fields.iter().take(2).all(|name| is_number(name));
    if has_digit(first) && (all_numbers(first) || !below.iter().all(all_numbers)) && first.separator.is_none()
        || all_numbers(first)
    {
        return Ok(());
    }
    let row = quoted(&first.fields.join(" "));
    if first.separator.is_some() || below.iter().all(all_numbers) {
        let cause = format!("{row} could be a header or an edge; say which with --header yes or --header no");
        return Err(source.error_at(first.line, cause));
    }
    source.note(format!("line {}: {row} is read as an edge that touches no other (--header yes skips it)", first.line));
    Ok(())
}
