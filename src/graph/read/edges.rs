//! Edge lists, as typed by hand, written by networkx, or saved from a spreadsheet.
//!
//! One list may hold separators of several kinds (`a b`, `a -> b`, `a,b`), which a CSV reader cannot follow.

use crate::error::Result;
use crate::graph::GraphBuilder;
use crate::source::Source;
use crate::text::quoted;

const CHILD_TITLES: [&str; 9] = ["child", "source", "from", "src", "tail", "start", "node1", "input", "predecessor"];
const PARENT_TITLES: [&str; 11] =
    ["parent", "target", "to", "dst", "dest", "destination", "head", "end", "node2", "output", "successor"];
/// How many rows of title may stand above a header.
const TITLE_ROWS: usize = 4;

struct Row {
    line: usize,
    fields: Vec<String>,
    /// The comma, semicolon or tab that parts the fields, if the row is as a spreadsheet writes it.
    separator: Option<&'static str>,
}

pub(super) fn read(source: &Source, header: Option<bool>) -> Result<GraphBuilder> {
    let text = source.text()?;
    // A spreadsheet's separator is the same on every row, and the other marks there belong to names.
    let mut first_rows = text.lines().take(100).filter_map(|text| split(0, text, None).ok());
    let usual = first_rows.find(|row| row.fields.len() >= 2).and_then(|row| row.separator);
    let rows = || {
        let rows = (1..)
            .zip(text.lines())
            .map(|(line, text)| split(line, text, usual).map_err(|it| source.error_at(line, it)));
        rows.filter(|row| !row.as_ref().is_ok_and(|row| row.fields.is_empty()))
    };
    let top: Vec<Row> = rows().take(TITLE_ROWS + 1).collect::<Result<_>>()?;
    let recurs = |row: &Row, columns: [usize; 2]| {
        let names = columns.map(|column| &row.fields[column]);
        let mut later = rows().flatten().filter(|other| other.line > row.line);
        later.any(|other| columns.iter().filter_map(|&it| other.fields.get(it)).any(|name| names.contains(&name)))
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

    let mut builder = GraphBuilder::default();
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
        builder.edge(child, parent).map_err(|error| source.error_at(line, error))?;
    }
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
    text.contains(|c: char| c.is_ascii_digit()) && text.replace(',', ".").parse::<f64>().is_ok()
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

/// Splits a line at the `usual` separator, or else at its strongest, outside quotes. A `#` at the start of a word begins a comment.
fn split(line: usize, text: &str, usual: Option<&'static str>) -> Result<Row, &'static str> {
    if !text.bytes().any(|byte| !byte.is_ascii() || b"\"#{>;\t,=".contains(&byte)) {
        return Ok(Row { line, fields: text.split_whitespace().map(str::to_owned).collect(), separator: None });
    }
    let mut bare = Vec::new();
    let mut in_quotes = false;
    let mut end = text.len();
    for (at, c) in text.char_indices() {
        in_quotes ^= matches!(c, '"' | '“' | '”');
        if c == '#' && !in_quotes && text[..at].chars().next_back().is_none_or(char::is_whitespace) {
            end = at;
            break;
        }
        if !in_quotes {
            bare.push((at, c));
        }
    }
    if in_quotes {
        return Err("a double quote is never closed");
    }
    let text = text[..end].trim_end();
    let start = text.len() - text.trim_start().len();
    // What networkx writes after an edge, such as {'weight': 2}, is one field.
    let attributes = bare.windows(2).find(|pair| pair[0].1.is_whitespace() && pair[1].1 == '{' && text.ends_with('}'));
    let attributes = attributes.map_or(text.len(), |pair| pair[1].0);
    bare.retain(|&(at, _)| (start..attributes).contains(&at));

    let cuts_at = |mark: &str| -> Vec<(usize, usize)> {
        bare.iter().filter(|&&(at, _)| text[at..].starts_with(mark)).map(|&(at, _)| (at, at + mark.len())).collect()
    };
    let marked = usual
        .into_iter()
        .chain(["->", ";", "\t", ","])
        .map(|mark| (mark, cuts_at(mark)))
        .find(|(_, cuts)| !cuts.is_empty());
    let pieces = |cuts: &[(usize, usize)]| -> Vec<&str> {
        let starts = std::iter::once(start).chain(cuts.iter().map(|cut| cut.1));
        let ends = cuts.iter().map(|cut| cut.0).chain([attributes]);
        starts.zip(ends).map(|(from, to)| text[from..to].trim()).collect()
    };
    let spaces = bare.iter().filter(|(_, c)| c.is_whitespace()).map(|&(at, c)| (at, at + c.len_utf8()));
    let words = || pieces(&spaces.clone().collect::<Vec<_>>()).into_iter().filter(|word| !word.is_empty()).collect();
    let (mut fields, separator): (Vec<&str>, _) = match marked {
        // Commas within brackets belong to names such as (1,2).
        Some((",", cuts)) if pieces(&cuts).iter().any(|it| it.contains('(') && !it.contains(')')) => (words(), None),
        Some(("\t", cuts)) => (pieces(&cuts).into_iter().filter(|field| !field.is_empty()).collect(), Some("\t")),
        Some((mark, cuts)) => (pieces(&cuts), Some(mark).filter(|&mark| mark != "->")),
        None => (words(), None),
    };
    fields.push(&text[attributes..]);
    let mut fields: Vec<String> = fields.into_iter().map(unquote).collect();
    while fields.last().is_some_and(String::is_empty) {
        fields.pop();
    }
    // Excel's own note of the separator.
    if text.to_lowercase().starts_with("sep=") && text.len() <= 5 {
        fields.clear();
    }
    Ok(Row { line, fields, separator })
}

fn unquote(field: &str) -> String {
    match field.strip_prefix(['"', '“']).and_then(|rest| rest.strip_suffix(['"', '”'])) {
        Some(inside) => inside.trim().replace("\"\"", "\""),
        None => field.to_owned(),
    }
}
