//! Graphviz DOT, after the grammar in "The DOT Language". Attributes and ports are skipped.

use super::Direction;
use super::scanner::Scanner;
use crate::error::{Error, Result};
use crate::graph::mentions::Mentions;
use crate::graph::{GraphBuilder, check_size};
use crate::limits;
use crate::source::Source;
use crate::text::quoted;
use hashbrown::HashMap;
use std::borrow::Cow;

#[derive(Clone, PartialEq)]
enum Token<'a> {
    Name(Cow<'a, str>),
    /// An unquoted keyword, in lower case.
    Keyword(&'static str),
    /// `->` or `--`, by its second character.
    Edge(char),
    Mark(char),
    End,
}

/// Nodes are known by the numbers of their mentions until the file ends.
struct Parser<'a> {
    scanner: Scanner<'a>,
    token: Token<'a>,
    mentions: Mentions,
    edges: Vec<(u32, u32)>,
    edge_mark: char,
    /// Each named subgraph's scope and nodes, by its parent's scope and its name. It keeps them when it is opened again.
    subgraphs: HashMap<(usize, Cow<'a, str>), (usize, Vec<u32>)>,
    /// The innermost open subgraph, known by the byte at which it was first opened.
    scope: usize,
    /// The nodes that the open subgraphs have named, and after them the ends of the present statement's edges.
    named: Vec<u32>,
}

pub(super) fn read(source: &Source, direction: Direction) -> Result<GraphBuilder> {
    let mut parser = Parser::new(source)?;
    parser.eat(Token::Keyword("strict"))?;
    if parser.eat(Token::Keyword("graph"))? {
        direction.undirected(source, "it is a `graph`, not a `digraph`")?;
        parser.edge_mark = '-';
    } else {
        parser.expect(Token::Keyword("digraph"))?;
    }
    parser.name()?;
    parser.block(0)?;
    if parser.token != Token::End {
        return Err(parser.expected("the end of the file after the graph"));
    }
    let (names, nodes, _) = parser.mentions.finish().map_err(|error| source.error(error))?;
    let node = |mention: u32| nodes[mention as usize] as usize;
    let edges = parser.edges.into_iter().map(|(tail, head)| (node(tail), node(head))).collect();
    Ok(GraphBuilder { edges, ..GraphBuilder::on(names) })
}

pub(super) fn looks_like(source: &Source) -> bool {
    let opens = |mut parser: Parser| -> Result<bool> {
        parser.eat(Token::Keyword("strict"))?;
        let is_graph = parser.eat(Token::Keyword("graph"))? || parser.eat(Token::Keyword("digraph"))?;
        Ok(is_graph && parser.name().is_ok() && parser.token == Token::Mark('{'))
    };
    Parser::new(source).and_then(opens).unwrap_or(false)
}

impl<'a> Parser<'a> {
    fn new(source: &'a Source) -> Result<Self> {
        let (scanner, (mentions, edges, subgraphs, named)) = (Scanner::new(source)?, Default::default());
        let mut parser =
            Self { scanner, token: Token::End, mentions, edges, edge_mark: '>', subgraphs, scope: 0, named };
        parser.advance().map(|()| parser)
    }

    #[inline(never)]
    fn advance(&mut self) -> Result<()> {
        token(&mut self.scanner).map(|next| self.token = next)
    }

    #[inline(always)]
    fn eat(&mut self, token: Token) -> Result<bool> {
        if self.token == token { self.advance().map(|()| true) } else { Ok(false) }
    }

    fn expected(&self, what: &str) -> Error {
        self.scanner.error(format!("expected {what}, found {}", self.token.describe()))
    }

    fn expect(&mut self, token: Token) -> Result<()> {
        if self.eat(token.clone())? { Ok(()) } else { Err(self.expected(&token.describe())) }
    }

    fn name(&mut self) -> Result<Option<Cow<'a, str>>> {
        let mut whole: Option<Cow<str>> = None;
        while let Token::Name(part) = &mut self.token {
            let part = std::mem::take(part);
            whole = Some(whole.unwrap_or_default() + part);
            self.advance()?;
            if !self.eat(Token::Mark('+'))? {
                break;
            }
        }
        Ok(whole)
    }

    fn required_name(&mut self, what: &str) -> Result<Cow<'a, str>> {
        self.name()?.ok_or_else(|| self.expected(what))
    }

    /// Reads `{ statements }`, and leaves the nodes that it names on `named` unless it is the whole graph.
    fn block(&mut self, depth: usize) -> Result<()> {
        if depth > limits::NESTING {
            return Err(self.scanner.error(format!("subgraphs nest deeper than the limit of {}", limits::NESTING)));
        }
        self.expect(Token::Mark('{'))?;
        while !self.eat(Token::Mark('}'))? {
            match self.token {
                Token::Mark(';') => self.advance()?,
                Token::Keyword("graph" | "node" | "edge") => {
                    self.advance()?;
                    if self.token != Token::Mark('[') {
                        return Err(self.expected("`[`; a node with a keyword's name needs double quotes"));
                    }
                }
                _ => self.statement(depth)?,
            }
            self.skip_attributes()?;
            if depth == 0 {
                self.named.clear();
            }
        }
        Ok(())
    }

    fn statement(&mut self, depth: usize) -> Result<()> {
        let (mut tails, mut is_head) = (0..0, false);
        loop {
            let first = self.named.len();
            self.endpoint(depth, is_head)?;
            let heads = first..self.named.len();
            let edges = tails.len().saturating_mul(heads.len()).saturating_add(self.edges.len());
            check_size(0, edges).map_err(|error| self.scanner.error(error))?;
            for &tail in &self.named[tails] {
                self.named[heads.clone()].iter().for_each(|&head| self.edges.push((tail, head)));
            }
            (tails, is_head) = (heads, true);
            if !self.eat(Token::Edge(self.edge_mark))? {
                return Ok(());
            }
        }
    }

    /// A subgraph, a list of nodes, or a graph attribute `name = value`, which has no nodes.
    fn endpoint(&mut self, depth: usize, is_head: bool) -> Result<()> {
        if self.eat(Token::Keyword("subgraph"))? || self.token == Token::Mark('{') {
            return self.subgraph(depth + 1, is_head);
        }
        let first = self.named.len();
        loop {
            let name = self.required_name("a node, a subgraph or `}`")?;
            if self.named.len() == first && self.eat(Token::Mark('='))? {
                return self.required_name("a value").map(drop);
            }
            self.named.push(self.mentions.push(&name, ()).map_err(|error| self.scanner.error(error))?);
            while self.eat(Token::Mark(':'))? {
                self.required_name("a port")?;
            }
            if !self.eat(Token::Mark(','))? {
                return Ok(());
            }
        }
    }

    fn subgraph(&mut self, depth: usize, is_head: bool) -> Result<()> {
        let (outer, first, here) = (self.scope, self.named.len(), self.scanner.token_start);
        let key = self.name()?.map(|name| (outer, name));
        let (scope, mut known) = key.as_ref().and_then(|key| self.subgraphs.remove(key)).unwrap_or((here, Vec::new()));
        self.scope = scope;
        self.block(depth)?;
        self.scope = outer;

        let mut members = self.named.split_off(first);
        let nodes = self.mentions.look_up().map_err(|error| self.scanner.error(error))?;
        members.sort_unstable_by_key(|&mention| nodes[mention as usize]);
        members.dedup_by_key(|mention| nodes[*mention as usize]);
        if is_head || matches!(self.token, Token::Edge(_)) {
            self.named.extend(&known);
        }
        self.named.extend(&members);
        known.extend(members);
        self.subgraphs.extend(key.map(|key| (key, (scope, known))));
        Ok(())
    }

    fn skip_attributes(&mut self) -> Result<()> {
        while self.eat(Token::Mark('['))? {
            while !self.eat(Token::Mark(']'))? {
                match self.token {
                    Token::Name(_) | Token::Keyword(_) | Token::Mark('=' | ';' | ',' | '+') => self.advance()?,
                    _ => return Err(self.expected("an attribute or `]`")),
                }
            }
        }
        Ok(())
    }
}

fn token<'a>(scanner: &mut Scanner<'a>) -> Result<Token<'a>> {
    scanner.skip_blanks(&[("//", "\n"), ("#", "\n"), ("/*", "*/")])?;
    let is_letter = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '.' || !c.is_ascii() && !c.is_whitespace();
    let rest = scanner.rest();
    Ok(match *rest.as_bytes() {
        [] => Token::End,
        [b'-', second @ (b'>' | b'-'), ..] => {
            scanner.skip(2);
            Token::Edge(second.into())
        }
        [mark @ (b'{' | b'}' | b'[' | b']' | b'=' | b';' | b',' | b':' | b'+'), ..] => {
            scanner.skip(1);
            Token::Mark(mark.into())
        }
        [b'"', ..] => {
            scanner.skip(1);
            let mut escaped = false;
            let text = scanner.take_while(|c| {
                let is_inside = escaped || c != '"';
                escaped = !escaped && c == '\\';
                is_inside
            });
            scanner.close("\"")?;
            let unescaped = || text.replace("\\\n", "").replace("\\\"", "\"");
            Token::Name(if text.contains('\\') { unescaped().into() } else { text.into() })
        }
        [b'<', ..] => {
            scanner.skip(1);
            let mut depth = 1;
            let text = scanner.take_while(|c| {
                depth += i64::from(c == '<') - i64::from(c == '>');
                depth > 0
            });
            scanner.close(">")?;
            Token::Name(text.into())
        }
        _ => {
            let is_signed = scanner.eat("-");
            let word = scanner.take_while(is_letter);
            let odd = |what| Err(scanner.error(format!("unexpected {what}; put odd names in double quotes")));
            if word.is_empty() {
                return odd(scanner.upcoming());
            } else if is_signed && !word.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
                return odd(format!("`-` before {}", quoted(word)));
            }
            let keywords = ["strict", "graph", "digraph", "subgraph", "node", "edge"];
            let keyword = keywords.into_iter().find(|keyword| keyword.eq_ignore_ascii_case(word));
            keyword.map_or(Token::Name(rest[..usize::from(is_signed) + word.len()].into()), Token::Keyword)
        }
    })
}

impl Token<'_> {
    fn describe(&self) -> String {
        match self {
            Self::Name(text) => quoted(text),
            Self::Keyword(text) => quoted(text),
            Self::Edge(second) => format!("`-{second}`"),
            Self::Mark(mark) => format!("`{mark}`"),
            Self::End => "the end of the file".to_owned(),
        }
    }
}
