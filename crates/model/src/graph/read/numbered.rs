//! The two formats whose nodes are 1 to n, with `c` comments: kthlist and DIMACS.

use crate::budget::Booking;
use crate::error::{Error, Result};
use crate::graph::family::numbered_nodes;
use crate::graph::{GraphBuilder, check_size};
use crate::internal::*;
use crate::source::Source;
use crate::text::{lowercase, quoted};

pub(super) fn lines(source: &Source) -> Result<impl Iterator<Item = (usize, &str)>> {
    Ok(source
        .uncommented_lines()?
        .filter(|(_, line)| !line.starts_with(['c', 'C', '%'])))
}

pub(super) fn count(text: &str, what: &str) -> Result<usize> {
    match text.trim().parse::<usize>() {
        Err(error) if *error.kind() == std::num::IntErrorKind::PosOverflow => Ok(usize::MAX),
        count => {
            count.map_err(|_| Error::input(format!("expected {what}, found {}", quoted(text))))
        }
    }
}

/// Edges are gathered before any node is made, so a header's claim costs nothing until the file has
/// borne it out.
struct Numbered {
    nodes: usize,
    edges: Vec<(usize, usize)>,
    memory: Booking,
}

impl Numbered {
    fn new(nodes: &str, source: &Source) -> Result<Self> {
        let nodes = count(nodes, "the number of nodes")?;
        check_size(nodes, 0).map(|()| Self {
            nodes,
            edges: Vec::new(),
            memory: source.room().booking(),
        })
    }

    fn node(&self, text: &str) -> Result<usize> {
        match count(text, "a node's number")? {
            0 => Err(Error::input(
                "there is no node 0: nodes are numbered from 1",
            )),
            node if node > self.nodes => Err(Error::input(format!(
                "node {} is outside 1..{}",
                text.trim(),
                self.nodes
            ))),
            node => Ok(node - 1),
        }
    }

    fn edge(&mut self, child: &str, parent: usize) -> Result<()> {
        check_size(0, self.edges.len() + 1)?;
        let child = self.node(child)?;
        self.memory.reserve(&mut self.edges, 1)?;
        self.edges.push((child, parent));
        Ok(())
    }

    fn finish(self, source: &Source) -> Result<GraphBuilder> {
        const BYTES_PER_NAME: usize = 80;
        let _memory = source.book(BYTES_PER_NAME * self.nodes)?;
        Ok(GraphBuilder {
            edges: self.edges,
            ..numbered_nodes(self.nodes)
        })
    }
}

pub(super) fn looks_like_kthlist(source: &Source) -> bool {
    lines(source).is_ok_and(|mut lines| {
        lines
            .next()
            .is_some_and(|(_, line)| line.parse::<u128>().is_ok())
    })
}

/// The number of nodes, then `node : children` on each line. A list that ends in 0 may take several
/// lines.
pub(super) fn read_kthlist(source: &Source) -> Result<GraphBuilder> {
    let mut lines = lines(source)?;
    let (line, size) = lines
        .next()
        .ok_or_else(|| source.error("expected the number of nodes, but the file is empty"))?;
    let mut graph = Numbered::new(size, source).map_err(|error| source.error_at(line, error))?;
    let mut has_line = vec![false; graph.nodes];
    // The node whose list has no closing 0 yet, and the line at which that list went on past its
    // first.
    let (mut open, mut wrapped) = (None, None);
    let unclosed = |line| {
        source.error_at(
            line,
            "expected `node : children`, or the rest of a list and its closing 0",
        )
    };
    for (line, text) in lines {
        let at_line = |error| source.error_at(line, error);
        let (node, children) = match (text.split_once(':'), open, wrapped) {
            (Some(_), _, Some(line)) => return Err(unclosed(line)),
            (Some((node, children)), ..) => {
                let node = graph.node(node).map_err(at_line)?;
                if std::mem::replace(&mut has_line[node], true) {
                    return Err(source.error_at(line, format!("node {} is listed twice", node + 1)));
                }
                (node, children)
            }
            (None, Some(node), _) => {
                wrapped.get_or_insert(line);
                (node, text)
            }
            (None, None, _) => {
                return Err(source.error_at(
                    line,
                    format!("expected `node : children`, found {}", quoted(text)),
                ));
            }
        };
        let mut children = children.split_whitespace();
        open = Some(node);
        if children.clone().next_back() == Some("0") {
            children.next_back();
            (open, wrapped) = (None, None);
        }
        children
            .try_for_each(|child| graph.edge(child, node))
            .map_err(at_line)?;
    }
    if let Some(line) = wrapped {
        return Err(unclosed(line));
    }
    let listed = has_line.iter().filter(|&&has_line| has_line).count();
    if listed < graph.nodes {
        source.note(format!(
            "only {listed} of the {} nodes have a line; the others are read as leaves",
            graph.nodes
        ));
    }
    graph.finish(source)
}

fn first_words(line: &str) -> [Option<&str>; 5] {
    let mut words = line.split_whitespace();
    std::array::from_fn(|_| words.next())
}

pub(super) fn looks_like_dimacs(source: &Source) -> bool {
    let is_header = |line: &str| matches!(first_words(line), [Some("p" | "P"), .., Some(_), None]);
    lines(source).is_ok_and(|mut lines| lines.next().is_some_and(|(_, line)| is_header(line)))
}

/// `p KIND NODES EDGES`, then `e child parent` or `a child parent` on each line.
pub(super) fn read_dimacs(source: &Source) -> Result<GraphBuilder> {
    let mut found: Option<(Numbered, usize)> = None;
    for (line, text) in lines(source)? {
        let mut read = || match (first_words(text), &mut found) {
            ([Some("p" | "P"), Some(kind), ..], _)
                if ["cnf", "wcnf"].contains(&&*lowercase(kind)) =>
            {
                Err(Error::input("this is a formula, not a graph"))
            }
            ([Some("p" | "P"), _, Some(nodes), Some(edges), None], None) => {
                let edges = count(edges, "the number of edges")?;
                check_size(0, edges)
                    .and_then(|()| Numbered::new(nodes, source))
                    .map(|graph| found = Some((graph, edges)))
            }
            ([Some("e" | "E" | "a" | "A"), Some(child), Some(parent), ..], Some((graph, _))) => {
                graph.edge(child, graph.node(parent)?)
            }
            ([Some("n" | "N"), ..], Some(_)) => Ok(()),
            (_, None) => Err(Error::input(format!(
                "expected `p edge NODES EDGES`, found {}",
                quoted(text)
            ))),
            (_, Some(_)) => Err(Error::input(format!(
                "expected `e CHILD PARENT`, found {}",
                quoted(text)
            ))),
        };
        read().map_err(|error| source.error_at(line, error))?;
    }
    let (graph, promised) =
        found.ok_or_else(|| source.error("the line `p edge NODES EDGES` is missing"))?;
    if promised != graph.edges.len() {
        return Err(source.error(format!(
            "the `p` line promises {promised} edges, but the file has {}",
            graph.edges.len()
        )));
    }
    graph.finish(source)
}
