//! Edge lists, as typed by hand, written by networkx, or saved from a spreadsheet.

use super::header;
use super::row::{Row, Rows, is_number};
use crate::error::Result;
use crate::graph::mentions::Mentions;
use crate::graph::{GraphBuilder, check_size};
use crate::source::Source;
use crate::text::quoted;

pub(super) fn read(source: &Source, has_header: Option<bool>) -> Result<GraphBuilder> {
    let rows = Rows::new(source)?;
    let header = header::find(source, rows, has_header)?;
    let columns = header.as_ref().map_or([0, 1], |header| header.columns);
    let mut ends = Mentions::default();
    let mut ignored_columns = false;
    for row in rows.all() {
        let Row { line, fields, .. } = row?;
        if let Some(header) = &header
            && (line <= header.row.line || fields == header.row.fields)
        {
            if line > header.row.line {
                source.note(format!("line {line} repeats the header, and is skipped"));
            }
            continue;
        }
        let [Some(child), Some(parent)] = columns.map(|column| fields.get(column).filter(|name| !name.is_empty()))
        else {
            return Err(source.error_at(line, format!("expected `child parent`, found {}", quoted(&fields.join(" ")))));
        };
        if let Some(extra) = fields.get(2) {
            if header.is_none() && !(extra.starts_with('{') || fields.len() == 3 && is_number(extra)) {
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
