//! Graphviz DOT, after the grammar in "The DOT Language". Attributes and ports are skipped.

use super::Direction;
use super::scanner::Scanner;
use crate::error::Result;
use crate::graph::GraphBuilder;
use crate::limits;
use crate::source::Source;
use crate::text::quoted;
use hashbrown::HashMap;

#[derive(Clone, PartialEq)]
enum Token {
    Name(String),
    /// An unquoted keyword, in lower case.
    Keyword(&'static str),
    Mark(&'static str),
    End,
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    token: Token,
    builder: GraphBuilder,
    edge_mark: &'static str,
    /// A subgraph that is opened again keeps its nodes.
    subgraphs: HashMap<String, Vec<usize>>,
}

pub(super) fn read(source: &Source, direction: Direction) -> Result<GraphBuilder> {
    let mut parser = Parser::new(source)?;
    parser.eat(Token::Keyword("strict"))?;
    if parser.eat(Token::Keyword("graph"))? {
        direction.undirected(source, "it is a `graph`, not a `digraph`")?;
        parser.edge_mark = "--";
    } else {
        parser.expect(Token::Keyword("digraph"))?;
    }
    parser.name()?;
    parser.block(0)?;
    if parser.token != Token::End {
        return Err(parser.expected("the end of the file after the graph"));
    }
    Ok(parser.builder)
}

pub(super) fn looks_like(source: &Source) -> bool {
    let opens = |mut parser: Parser| -> Result<bool> {
        parser.eat(Token::Keyword("strict"))?;
        let is_graph = parser.eat(Token::Keyword("graph"))? || parser.eat(Token::Keyword("digraph"))?;
        Ok(is_graph && parser.name().is_ok() && parser.token == Token::Mark("{"))
    };
    Parser::new(source).and_then(opens).unwrap_or(false)
}

impl<'a> Parser<'a> {
    fn new(source: &'a Source) -> Result<Self> {
        let (builder, subgraphs) = Default::default();
        let mut parser =
            Self { scanner: Scanner::new(source)?, token: Token::End, builder, edge_mark: "->", subgraphs };
        parser.advance().map(|_| parser)
    }

    /// Moves to the next token, and gives the one before.
    fn advance(&mut self) -> Result<Token> {
        let scanner = &mut self.scanner;
        scanner.skip_blanks(&[("//", "\n"), ("#", "\n"), ("/*", "*/")])?;
        let is_letter = |c: char| c.is_ascii_alphanumeric() || c == '_' || !c.is_ascii() && !c.is_whitespace();
        let next = if let Some(mark) =
            ["->", "--", "{", "}", "[", "]", "=", ";", ",", ":", "+"].into_iter().find(|it| scanner.eat(it))
        {
            Token::Mark(mark)
        } else if scanner.eat("\"") {
            let mut escaped = false;
            let text = scanner.take_while(|c| {
                let is_inside = escaped || c != '"';
                escaped = !escaped && c == '\\';
                is_inside
            });
            scanner.close("\"")?;
            Token::Name(text.replace("\\\n", "").replace("\\\"", "\""))
        } else if scanner.eat("<") {
            let mut depth = 1;
            let text = scanner.take_while(|c| {
                depth += i32::from(c == '<') - i32::from(c == '>');
                depth > 0
            });
            scanner.close(">")?;
            Token::Name(text.to_owned())
        } else {
            let sign = if scanner.eat("-") { "-" } else { "" };
            match scanner.take_while(|c| is_letter(c) || c == '.') {
                "" if sign.is_empty() && scanner.rest().is_empty() => Token::End,
                "" => {
                    return Err(
                        scanner.error(format!("unexpected {}; put odd names in double quotes", scanner.upcoming()))
                    );
                }
                word if !sign.is_empty() && !word.starts_with(|c: char| c.is_ascii_digit() || c == '.') => {
                    return Err(scanner
                        .error(format!("unexpected `-` before {}; put odd names in double quotes", quoted(word))));
                }
                word => {
                    let keywords = ["strict", "graph", "digraph", "subgraph", "node", "edge"];
                    let keyword = keywords.into_iter().find(|keyword| keyword.eq_ignore_ascii_case(word));
                    keyword.map_or_else(|| Token::Name(format!("{sign}{word}")), Token::Keyword)
                }
            }
        };
        Ok(std::mem::replace(&mut self.token, next))
    }

    fn eat(&mut self, token: Token) -> Result<bool> {
        if self.token == token { self.advance().map(|_| true) } else { Ok(false) }
    }

    fn expected(&self, what: &str) -> crate::Error {
        self.scanner.error(format!("expected {what}, found {}", self.token.describe()))
    }

    fn expect(&mut self, token: Token) -> Result<()> {
        if self.eat(token.clone())? { Ok(()) } else { Err(self.expected(&token.describe())) }
    }

    fn name(&mut self) -> Result<Option<String>> {
        let mut whole: Option<String> = None;
        while let Token::Name(part) = &self.token {
            whole.get_or_insert_default().push_str(part);
            self.advance()?;
            if !self.eat(Token::Mark("+"))? {
                break;
            }
        }
        Ok(whole)
    }

    fn required_name(&mut self, what: &str) -> Result<String> {
        self.name()?.ok_or_else(|| self.expected(what))
    }

    /// Reads `{ statements }`, and gives the nodes that it mentions unless it is the whole graph.
    fn block(&mut self, depth: usize) -> Result<Vec<usize>> {
        if depth > limits::NESTING {
            return Err(self.scanner.error(format!("subgraphs nest deeper than the limit of {}", limits::NESTING)));
        }
        self.expect(Token::Mark("{"))?;
        let mut mentioned = Vec::new();
        while !self.eat(Token::Mark("}"))? {
            match self.token {
                Token::Mark(";") => drop(self.advance()?),
                Token::Keyword("graph" | "node" | "edge") => {
                    self.advance()?;
                    if self.token != Token::Mark("[") {
                        return Err(self.expected("`[`; a node with a keyword's name needs double quotes"));
                    }
                }
                _ => self.statement(depth, &mut mentioned)?,
            }
            self.skip_attributes()?;
        }
        mentioned.sort_unstable();
        mentioned.dedup();
        Ok(mentioned)
    }

    fn statement(&mut self, depth: usize, mentioned: &mut Vec<usize>) -> Result<()> {
        let mut tails = Vec::new();
        loop {
            let heads = self.endpoint(depth)?;
            for (&tail, &head) in tails.iter().flat_map(|tail| heads.iter().map(move |head| (tail, head))) {
                self.builder.link(tail, head).map_err(|error| self.scanner.error(error))?;
            }
            mentioned.extend(heads.iter().filter(|_| depth > 0));
            tails = heads;
            if !self.eat(Token::Mark(self.edge_mark))? {
                return Ok(());
            }
        }
    }

    /// A subgraph, a list of nodes, or a graph attribute `name = value`, which has no nodes.
    fn endpoint(&mut self, depth: usize) -> Result<Vec<usize>> {
        if self.eat(Token::Keyword("subgraph"))? || self.token == Token::Mark("{") {
            let Some(name) = self.name()? else { return self.block(depth + 1) };
            let nodes = self.block(depth + 1)?;
            let known = self.subgraphs.entry(name).or_default();
            known.extend(nodes);
            return Ok(known.clone());
        }
        let mut nodes = Vec::new();
        loop {
            let name = self.required_name("a node, a subgraph or `}`")?;
            if nodes.is_empty() && self.eat(Token::Mark("="))? {
                return self.required_name("a value").map(|_| nodes);
            }
            nodes.push(self.builder.node(&name).map_err(|error| self.scanner.error(error))?);
            while self.eat(Token::Mark(":"))? {
                self.required_name("a port")?;
            }
            if !self.eat(Token::Mark(","))? {
                return Ok(nodes);
            }
        }
    }

    fn skip_attributes(&mut self) -> Result<()> {
        while self.eat(Token::Mark("["))? {
            while !self.eat(Token::Mark("]"))? {
                match self.token {
                    Token::Name(_) | Token::Keyword(_) | Token::Mark("=" | ";" | "," | "+") => drop(self.advance()?),
                    _ => return Err(self.expected("an attribute or `]`")),
                }
            }
        }
        Ok(())
    }
}

impl Token {
    fn describe(&self) -> String {
        match self {
            Self::Name(text) => quoted(text),
            Self::Keyword(text) | Self::Mark(text) => quoted(text),
            Self::End => "the end of the file".to_owned(),
        }
    }
}
