//! The two formats whose nodes are 1 to n, with `c` comments: kthlist and DIMACS.

use crate::error::{Error, Result};
use crate::graph::{GraphBuilder, check_size};
use crate::source::Source;
use crate::text::quoted;

fn lines(source: &Source) -> Result<impl Iterator<Item = (usize, &str)>> {
    Ok(source.uncommented_lines()?.filter(|(_, line)| !line.starts_with(['c', 'C', '%'])))
}

fn count(text: &str, what: &str) -> Result<u128> {
    text.trim().parse().map_err(|_| Error::input(format!("expected {what}, found {}", quoted(text))))
}

/// Edges are gathered before any node is made, so a header's claim costs nothing until the file has borne it out.
struct Numbered {
    nodes: usize,
    edges: Vec<(usize, usize)>,
}

impl Numbered {
    fn new(nodes: &str) -> Result<Self> {
        let nodes = count(nodes, "the number of nodes")?;
        check_size(nodes, 0).map(|()| Self { nodes: nodes as usize, edges: Vec::new() })
    }

    fn node(&self, text: &str) -> Result<usize> {
        match count(text, "a node's number")? {
            0 => Err(Error::input("there is no node 0: nodes are numbered from 1")),
            node if node > self.nodes as u128 => Err(Error::input(format!("node {node} is outside 1..{}", self.nodes))),
            node => Ok(node as usize - 1),
        }
    }

    fn edge(&mut self, child: &str, parent: usize) -> Result<()> {
        self.edges.push((self.node(child)?, parent));
        check_size(0, self.edges.len() as u128)
    }

    fn finish(self) -> Result<GraphBuilder> {
        let mut builder = GraphBuilder::default();
        (1..=self.nodes).try_for_each(|node| builder.node(&node.to_string()).map(drop))?;
        self.edges.into_iter().try_for_each(|(child, parent)| builder.link(child, parent))?;
        Ok(builder)
    }
}

pub(super) fn looks_like_kthlist(source: &Source) -> bool {
    lines(source).is_ok_and(|mut lines| lines.next().is_some_and(|(_, line)| line.parse::<u128>().is_ok()))
}

/// The number of nodes, then `node : children` on each line, with or without a closing 0.
pub(super) fn read_kthlist(source: &Source) -> Result<GraphBuilder> {
    let mut lines = lines(source)?;
    let (line, size) =
        lines.next().ok_or_else(|| source.error("expected the number of nodes, but the file is empty"))?;
    let mut graph = Numbered::new(size).map_err(|error| source.error_at(line, error))?;
    let mut listed = hashbrown::HashSet::new();
    for (line, text) in lines {
        let mut read = || {
            let expected = || Error::input(format!("expected `node : children`, found {}", quoted(text)));
            let (node, children) = text.split_once(':').ok_or_else(expected)?;
            let (node, mut children) = (graph.node(node)?, children.split_whitespace().collect::<Vec<_>>());
            if !listed.insert(node) {
                return Err(Error::input(format!("node {} is listed twice", node + 1)));
            }
            children.pop_if(|last| *last == "0");
            children.into_iter().try_for_each(|child| graph.edge(child, node))
        };
        read().map_err(|error| source.error_at(line, error))?;
    }
    if listed.len() < graph.nodes {
        source.note(format!(
            "only {} of the {} nodes have a line; the others are read as leaves",
            listed.len(),
            graph.nodes
        ));
    }
    graph.finish()
}

pub(super) fn looks_like_dimacs(source: &Source) -> bool {
    let is_header = |line: &str| matches!(line.split_whitespace().collect::<Vec<_>>()[..], ["p" | "P", _, _, _]);
    lines(source).is_ok_and(|mut lines| lines.next().is_some_and(|(_, line)| is_header(line)))
}

/// `p KIND NODES EDGES`, then `e child parent` or `a child parent` on each line.
pub(super) fn read_dimacs(source: &Source) -> Result<GraphBuilder> {
    let mut found: Option<(Numbered, u128)> = None;
    for (line, text) in lines(source)? {
        let lower = text.to_lowercase();
        let mut read = || match (&lower.split_whitespace().collect::<Vec<_>>()[..], &mut found) {
            (["p", "cnf" | "wcnf", ..], _) => Err(Error::input("this is a formula, not a graph")),
            (["p", _, nodes, edges], None) => {
                let edges = count(edges, "the number of edges")?;
                check_size(0, edges).and_then(|()| Numbered::new(nodes)).map(|graph| found = Some((graph, edges)))
            }
            (["e" | "a", child, parent, ..], Some((graph, _))) => graph.edge(child, graph.node(parent)?),
            (["n", ..], Some(_)) => Ok(()),
            (_, None) => Err(Error::input(format!("expected `p edge NODES EDGES`, found {}", quoted(text)))),
            (_, Some(_)) => Err(Error::input(format!("expected `e CHILD PARENT`, found {}", quoted(text)))),
        };
        read().map_err(|error| source.error_at(line, error))?;
    }
    let (graph, promised) = found.ok_or_else(|| source.error("the line `p edge NODES EDGES` is missing"))?;
    if promised != graph.edges.len() as u128 {
        return Err(
            source.error(format!("the `p` line promises {promised} edges, but the file has {}", graph.edges.len()))
        );
    }
    graph.finish()
}
