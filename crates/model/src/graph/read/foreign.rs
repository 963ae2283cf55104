//! Formats that are not read. They are recognised only so that the refusal can name them.

use super::rows::{Row, Rows};
use crate::error::{Error, Result};
use crate::internal::*;
use crate::source::{Source, lines};

const CONVERT: &str = "save it as GraphML or as an edge list";
const REWRITE: &str = "write it as DOT, or as a list with one `a --> b` on each line";
const SYNTHESISE: &str = "have Yosys or ABC write it as BLIF";

/// A better refusal than the reader's, for a file that it could not read.
pub(super) fn refusal(source: &Source) -> Option<Error> {
    const BYTES_SEARCHED: usize = 2000;
    let start: String = source
        .text()
        .ok()?
        .chars()
        .take(BYTES_SEARCHED)
        .flat_map(char::to_lowercase)
        .collect();
    let has_line = |word: &str| {
        start
            .lines()
            .any(|line| line.trim_start().starts_with(word))
    };
    let (format, remedy) = match source.extension().as_str() {
        _ if start.contains("<gexf") => ("GEXF", CONVERT),
        _ if has_line("*vertices") => ("a Pajek network", CONVERT),
        _ if has_line("%%matrixmarket") => ("a Matrix Market file", CONVERT),
        _ if has_line("@startuml") => ("a PlantUML diagram", REWRITE),
        _ if has_line("leda.graph") => ("a LEDA graph", CONVERT),
        _ if has_line("inorder =") => ("a list of equations", SYNTHESISE),
        "adjlist" => ("an adjacency list", CONVERT),
        "lgl" => ("LGL", CONVERT),
        "g6" | "s6" | "d6" => ("one of nauty's formats", CONVERT),
        _ => return None,
    };
    Some(refuse(source, format, remedy))
}

fn refuse(source: &Source, format: &str, remedy: &str) -> Error {
    source.error(format!("this is {format}, which is not read; {remedy}"))
}

/// Its first line and its arrows could pass for edges, so it is looked for before the file is read.
pub(super) fn refuse_mermaid(source: &Source) -> Result<()> {
    // A fence, a comment or settings may stand above the line that opens it.
    const LINES_SEARCHED: usize = 20;
    let opens = |line: &str| {
        let mut words = line.split([' ', '\t', ';']).filter(|word| !word.is_empty());
        matches!(words.next(), Some("flowchart" | "graph"))
            && matches!(words.next(), None | Some("TB" | "TD" | "BT" | "LR" | "RL"))
    };
    let text = source.text()?;
    let has_link = || ["--", "==>", "-.-"].iter().any(|link| text.contains(link));
    if lines(text).take(LINES_SEARCHED).any(opens) && has_link() {
        return Err(refuse(source, "a Mermaid flowchart", REWRITE));
    }
    Ok(())
}

/// A matrix with titles could pass for an edge list with more columns, so it is looked for before
/// the file is read.
pub(super) fn refuse_matrix(source: &Source) -> Result<()> {
    let Some(first) = Rows::new(source)?.take(1)?.pop() else {
        return Ok(());
    };
    // With or without a row of titles, and with or without a name at the start of each row.
    for (title_rows, name_columns) in [(0, 0), (1, 0), (1, 1)] {
        if is_matrix(source, title_rows, name_columns, first.width())? {
            return Err(refuse(source, "an adjacency matrix", CONVERT));
        }
    }
    Ok(())
}

/// Whether the rest of the table is a square of numbers with zeros on its diagonal.
fn is_matrix(
    source: &Source,
    title_rows: usize,
    name_columns: usize,
    first_width: usize,
) -> Result<bool> {
    let (mut rows, mut row) = (Rows::new(source)?, Row::default());
    rows.take(title_rows)?;
    let (mut size, mut count) = (None, 0);
    while rows.read(&mut row)? {
        let entries: Option<Vec<f64>> = row
            .fields()
            .skip(name_columns)
            .map(|field| field.parse().ok())
            .collect();
        let Some(entries) = entries else {
            return Ok(false);
        };
        // A table of up to three columns is far more often a list of edges and weights.
        let has_weights = entries.iter().any(|&entry| entry != 0.0 && entry != 1.0);
        let fits =
            *size.get_or_insert(entries.len()) == entries.len() && entries.len() >= first_width - 1;
        if !fits || entries.get(count) != Some(&0.0) || has_weights && entries.len() <= 3 {
            return Ok(false);
        }
        count += 1;
    }
    Ok(count >= 2 && size == Some(count))
}
