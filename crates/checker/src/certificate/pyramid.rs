//! The hypothesis of Cook's theorem: a pyramid among the needed nodes.

use super::lines::Lines;
use pebbling_model::error::Result;
use pebbling_model::graph::Graph;
use pebbling_model::internal::*;
use pebbling_model::text::quoted;

/// Reads the pyramid's nodes, row by row from the apex, and gives its rows. It starts at the `proof`
/// line, and ends at `end`.
pub(super) fn read_rows(lines: &mut Lines, graph: &Graph) -> Result<usize> {
    let dag = graph.dag();
    let mut is_free = vec![false; dag.len()];
    for node in dag.post_order(dag.targets().iter().copied()) {
        is_free[node] = true;
    }
    let (mut above, mut row): (Vec<usize>, Vec<usize>) = (Vec::new(), Vec::new());
    lines.advance()?;
    while let Some(name) = lines.node_name()? {
        let Some(node) = graph.node(&name).filter(|&node| is_free[node]) else {
            let cause = format!("{} is listed twice, or is no needed node", quoted(&name));
            return Err(lines.failure(cause));
        };
        let parents = row.len().saturating_sub(1)..(row.len() + 1).min(above.len());
        if let Some(&parent) = above[parents].iter().find(|&&it| !dag.has_edge(node, it)) {
            let (child, parent) = (quoted(&name), quoted(graph.name(parent)));
            return Err(lines.failure(format!("{child} is no child of {parent}")));
        }
        is_free[node] = false;
        row.push(node);
        if row.len() > above.len() {
            above = std::mem::take(&mut row);
        }
        lines.advance()?;
    }
    if !row.is_empty() || above.is_empty() {
        return Err(lines.unexpected("`node`, to fill the pyramid's row"));
    }
    if lines.text() != "end" {
        return Err(lines.unexpected("`node` or `end`"));
    }
    Ok(above.len())
}
