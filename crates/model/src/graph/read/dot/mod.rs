//! Graphviz DOT, after the grammar in "The DOT Language". Ports are skipped.
//!
//! A file that Graphviz refuses is refused too, or read with a warning if its graph is beyond doubt.

mod attributes;
mod drawn;
mod token;

use super::Direction;
use super::annotations::Annotations;
use crate::budget::Booking;
use crate::error::Result;
use crate::graph::mentions::Mentions;
use crate::graph::{GraphBuilder, check_size};
use crate::internal::*;
use crate::limits;
use crate::source::Source;
use attributes::{Attributes, EdgeLook, NodeLook};
use drawn::{Drawn, Edge};
use hashbrown::HashMap;
use std::borrow::Cow;
use std::ops::Range;
use token::{Doubt, Token, Tokens};

/// How new nodes and edges look unless they say otherwise.
#[derive(Clone, Copy, Default)]
struct Defaults {
    node: NodeLook,
    edge: EdgeLook,
}

impl Defaults {
    fn or(self, outer: Self) -> Self {
        Self {
            node: self.node.or(outer.node),
            edge: self.edge.or(outer.edge),
        }
    }
}

/// The graph, or a subgraph.
#[derive(Clone, Copy, Default)]
struct Scope {
    /// The byte at which it was first opened.
    id: usize,
    /// Those that it has set itself. It takes the rest from its parent each time it is opened.
    defaults: Defaults,
}

/// What a named subgraph keeps until it is opened again.
struct Subgraph {
    scope: Scope,
    members: Vec<u32>,
}

/// The memory for what a statement says of a node, and for making nodes and edges of what is drawn.
const BYTES_PER_MENTION: usize = 16;
const BYTES_PER_NODE: usize = 48;
const BYTES_PER_EDGE: usize = 48;

/// What stands on one side of an arrow.
enum End {
    /// A part of `Parser::named`.
    Nodes(Range<u32>),
    /// One of `Parser::subgraphs`, which may still grow before the statement ends.
    Subgraph(u32),
}

/// Nodes are known by the numbers of their mentions until the file ends.
struct Parser<'a, 'w> {
    tokens: Tokens<'a>,
    mentions: Mentions,
    drawn: Drawn,
    annotations: Annotations<'w>,
    /// The innermost that is open.
    scope: Scope,
    /// Its own, over those of the scopes around it.
    defaults: Defaults,
    subgraphs: Vec<Subgraph>,
    /// Their places, by the id of their parent and their name.
    subgraph_places: HashMap<(usize, Cow<'a, str>), usize>,
    /// The nodes that the open subgraphs and the present statement have named.
    named: Vec<u32>,
    /// Those of the statements that are open, with the innermost last.
    ends: Vec<End>,
    /// For the edges, of which one statement can have millions.
    memory: Booking,
}

pub(super) fn read(
    source: &Source,
    direction: Direction,
    annotations: &mut Annotations,
) -> Result<GraphBuilder> {
    let mut tokens = Tokens::new(source)?;
    let mut drawn = Drawn::default();
    drawn.is_strict = tokens.eat(Token::Keyword("strict"))?;
    drawn.is_undirected = tokens.eat(Token::Keyword("graph"))?;
    if drawn.is_undirected {
        direction.undirected(source, "it is a `graph`, not a `digraph`")?;
    } else {
        tokens.expect(Token::Keyword("digraph"))?;
    }
    tokens.name()?;
    let mut parser = Parser {
        tokens,
        mentions: Mentions::new(source, BYTES_PER_MENTION),
        drawn,
        annotations: std::mem::take(annotations),
        scope: Scope::default(),
        defaults: Defaults::default(),
        subgraphs: Vec::new(),
        subgraph_places: HashMap::new(),
        named: Vec::new(),
        ends: Vec::new(),
        memory: source.room().booking(),
    };
    parser.block(0)?;
    if parser.tokens.token != Token::End {
        return Err(parser
            .tokens
            .expected("the end of the file after the graph"));
    }
    parser.tokens.note_doubts();
    let edges = parser.drawn.edges.len();
    let (names, nodes, _) = parser
        .mentions
        .finish(|names, _| names.bytes() + BYTES_PER_NODE * names.len() + BYTES_PER_EDGE * edges)
        .map_err(|error| source.error(error))?;
    *annotations = parser.annotations;
    parser
        .drawn
        .into_builder(names, &nodes, source, direction, annotations)
}

pub(super) fn looks_like(source: &Source) -> bool {
    let opens = |mut tokens: Tokens| -> Result<bool> {
        tokens.eat(Token::Keyword("strict"))?;
        let is_graph =
            tokens.eat(Token::Keyword("graph"))? || tokens.eat(Token::Keyword("digraph"))?;
        Ok(is_graph && tokens.name().is_ok() && tokens.token == Token::Mark('{'))
    };
    Tokens::new(source).and_then(opens).unwrap_or(false)
}

impl<'a> Parser<'a, '_> {
    /// Reads `{ statements }`, and leaves the nodes that it names on `named` unless it is the whole
    /// graph.
    fn block(&mut self, depth: usize) -> Result<()> {
        if depth > limits::NESTING {
            return Err(self.tokens.error(format!(
                "subgraphs nest deeper than the limit of {}",
                limits::NESTING
            )));
        }
        self.tokens.expect(Token::Mark('{'))?;
        while !self.tokens.eat(Token::Mark('}'))? {
            match self.tokens.token {
                Token::Mark(';') => self.tokens.doubt(Doubt::Stray, self.tokens.start(), ";"),
                Token::Keyword(kind @ ("graph" | "node" | "edge")) => {
                    self.default_statement(kind)?
                }
                _ => self.statement(depth)?,
            }
            self.tokens.eat(Token::Mark(';'))?;
            if depth == 0 {
                self.named.clear();
            }
        }
        Ok(())
    }

    fn default_statement(&mut self, kind: &str) -> Result<()> {
        self.tokens.advance()?;
        if self.tokens.token != Token::Mark('[') {
            let expected = "`[`; a node with a keyword's name needs double quotes";
            return Err(self.tokens.expected(expected));
        }
        let attributes = self.attributes(kind == "node")?;
        let mut changes = Defaults::default();
        match kind {
            "node" => changes.node = attributes.node,
            "edge" => changes.edge = attributes.edge,
            _ => self.drawn.is_partial |= attributes.is_partial,
        }
        self.scope.defaults = changes.or(self.scope.defaults);
        self.set_defaults(changes.or(self.defaults));
        Ok(())
    }

    fn set_defaults(&mut self, defaults: Defaults) {
        if defaults.node != self.defaults.node {
            self.drawn
                .defaults
                .push((self.mentions.count(), defaults.node));
        }
        self.defaults = defaults;
    }

    fn attributes(&mut self, are_of_nodes: bool) -> Result<Attributes<'a>> {
        Attributes::read(
            &mut self.tokens,
            are_of_nodes.then_some(&mut self.annotations),
        )
    }

    /// Nodes, a subgraph, a chain of edges, or an attribute of the graph.
    fn statement(&mut self, depth: usize) -> Result<()> {
        let first_named = self.named.len();
        let name = self.tokens.name()?;
        if name.is_some() && self.tokens.eat(Token::Mark('='))? {
            return self.tokens.required_name("a value").map(drop);
        }
        let is_subgraph = name.is_none();
        let end = self.end(name, depth)?;
        if self.tokens.token == self.arrow() {
            return self.edges(end, depth);
        }
        let start = self.tokens.start();
        let attributes = self.attributes(true)?;
        if !is_subgraph {
            let described = self.drawn.describe(&self.named[first_named..], &attributes);
            return described.map_err(|error| self.tokens.error(error));
        }
        if attributes.matter {
            let text = self.tokens.text_since(start);
            self.tokens.doubt(Doubt::SubgraphAttributes, start, text);
        }
        Ok(())
    }

    fn arrow(&self) -> Token<'a> {
        Token::Edge(if self.drawn.is_undirected { '-' } else { '>' })
    }

    /// Starts at the first arrow. As in Graphviz, the edges are made when the statement ends.
    fn edges(&mut self, first: End, depth: usize) -> Result<()> {
        let first_end = self.ends.len();
        self.ends.push(first);
        while self.tokens.eat(self.arrow())? {
            let name = self.tokens.name()?;
            let end = self.end(name, depth)?;
            self.ends.push(end);
            check_size(0, self.ends.len() - 1).map_err(|error| self.tokens.error(error))?;
        }
        let attributes = self.attributes(false)?;
        let first_edge = self.drawn.edges.len();
        for pair in self.ends[first_end..].windows(2) {
            let [tails, heads] = [&pair[0], &pair[1]].map(|end| match end {
                End::Nodes(part) => &self.named[part.start as usize..part.end as usize],
                End::Subgraph(place) => &self.subgraphs[*place as usize].members[..],
            });
            let count = tails.len().saturating_mul(heads.len());
            check_size(0, count.saturating_add(self.drawn.edges.len()))
                .and_then(|()| self.memory.reserve(&mut self.drawn.edges, count))
                .map_err(|error| self.tokens.error(error))?;
            if heads.is_empty() {
                continue;
            }
            for &tail in tails {
                self.drawn.edges.extend(heads.iter().map(|&head| Edge {
                    tail,
                    head,
                    own: attributes.edge,
                    default: self.defaults.edge,
                }));
            }
        }
        self.ends.truncate(first_end);
        if let Some(key) = &attributes.key {
            self.drawn.give_key(first_edge, key);
        }
        Ok(())
    }

    /// A list of nodes whose first `name` has been read, or without a name a subgraph.
    fn end(&mut self, name: Option<Cow<str>>, depth: usize) -> Result<End> {
        let Some(name) = name else {
            return self.subgraph(depth + 1);
        };
        let first = self.named.len() as u32;
        self.node(&name)?;
        while self.tokens.eat(Token::Mark(','))? {
            let name = self.tokens.required_name("a node")?;
            self.node(&name)?;
        }
        Ok(End::Nodes(first..self.named.len() as u32))
    }

    fn node(&mut self, name: &str) -> Result<()> {
        let mention = self.mentions.push(name, ());
        self.named
            .push(mention.map_err(|error| self.tokens.error(error))?);
        // A port and a compass point.
        let mut parts = 0;
        while self.tokens.eat(Token::Mark(':'))? {
            let start = self.tokens.start();
            let part = self.tokens.required_name("a port")?;
            parts += 1;
            if parts > 2 {
                self.tokens.doubt(Doubt::Stray, start, &format!(":{part}"));
            }
        }
        Ok(())
    }

    fn subgraph(&mut self, depth: usize) -> Result<End> {
        let mut scope = Scope {
            id: self.tokens.start(),
            defaults: Defaults::default(),
        };
        let mut place = None;
        if self.tokens.eat(Token::Keyword("subgraph"))? {
            place = self
                .tokens
                .name()?
                .map(|name| self.subgraph_place(name, scope));
        } else if self.tokens.token != Token::Mark('{') {
            return Err(self.tokens.expected("a node, a subgraph or `}`"));
        }
        if let Some(place) = place {
            scope = self.subgraphs[place].scope;
        }
        let first = self.named.len();
        let outer_defaults = self.defaults;
        self.set_defaults(scope.defaults.or(outer_defaults));
        let outer_scope = std::mem::replace(&mut self.scope, scope);
        self.block(depth)?;
        let scope = std::mem::replace(&mut self.scope, outer_scope);
        self.set_defaults(outer_defaults);

        let mut members = self.named.split_off(first);
        let nodes = self.mentions.look_up();
        let nodes = nodes.map_err(|error| self.tokens.error(error))?;
        members.sort_unstable_by_key(|&mention| nodes[mention as usize]);
        members.dedup_by_key(|mention| nodes[*mention as usize]);
        self.named.extend(&members);
        let Some(place) = place else {
            return Ok(End::Nodes(first as u32..self.named.len() as u32));
        };
        self.subgraphs[place].scope = scope;
        self.subgraphs[place].members.extend(members);
        Ok(End::Subgraph(place as u32))
    }

    /// The place of the present scope's subgraph of this name, which gets `scope` if it is new.
    fn subgraph_place(&mut self, name: Cow<'a, str>, scope: Scope) -> usize {
        let entry = self.subgraph_places.entry((self.scope.id, name));
        *entry.or_insert_with(|| {
            let members = Vec::new();
            self.subgraphs.push(Subgraph { scope, members });
            self.subgraphs.len() - 1
        })
    }
}
