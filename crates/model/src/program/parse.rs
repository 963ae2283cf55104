//! Reading `.bp` text.

use super::builder::{check_counts, check_nodes, tree_problem};
use super::{Goal, Program, ProgramBuilder};
use crate::error::{Error, Result, bail};
use crate::graph::{Graph, GraphBuilder, Texts, family_size};
use crate::internal::*;
use crate::limits;
use crate::problem::{Problem, check_arity, check_k};
use crate::source::{Source, lines};
use crate::text::{abridged, counted, quoted};
use std::borrow::Cow;

/// The unread part of one line.
struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    fn at_end(&mut self) -> bool {
        self.0 = self.0.trim_start();
        self.0.is_empty() || self.0.starts_with('#')
    }

    fn eat(&mut self, mark: &str) -> bool {
        self.0
            .trim_start()
            .strip_prefix(mark)
            .map(|rest| self.0 = rest)
            .is_some()
    }

    fn expected(&mut self, what: &str) -> Error {
        let found = if self.at_end() {
            "the end of the line".to_owned()
        } else {
            quoted(self.0)
        };
        Error::input(format!("expected {what}, found {found}"))
    }

    fn end(&mut self) -> Result<()> {
        if self.at_end() {
            Ok(())
        } else {
            Err(self.expected("the end of the line"))
        }
    }

    fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        let rest = self.0.trim_start();
        let (taken, rest) = rest.split_at(rest.find(|c| !keep(c)).unwrap_or(rest.len()));
        self.0 = rest;
        taken
    }

    fn number(&mut self, what: &str) -> Result<u32> {
        match self.take_while(|c| c.is_ascii_digit()) {
            "" => Err(self.expected(what)),
            digits => digits
                .parse()
                .map_err(|_| Error::input(format!("{} is too large", quoted(digits)))),
        }
    }

    /// A bare name that ends before any of `stops`, or a JSON string.
    fn name(&mut self, what: &str, stops: &[char]) -> Result<Cow<'a, str>> {
        if !self.at_end() && self.0.starts_with('"') {
            let mut strings = serde_json::Deserializer::from_str(self.0).into_iter::<String>();
            let name = strings
                .next()
                .and_then(Result::ok)
                .ok_or_else(|| self.expected("a name in closed quotes"))?;
            self.0 = &self.0[strings.byte_offset()..];
            return Ok(name.into());
        }
        match self.take_while(|c| !c.is_whitespace() && c != '#' && c != ':' && !stops.contains(&c))
        {
            "" => Err(self.expected(what)),
            name => Ok(name.into()),
        }
    }
}

/// The lines that describe the problem, each with its line number.
#[derive(Default)]
struct Header {
    height: Option<(u32, usize)>,
    k: Option<(u32, usize)>,
    goal: Option<(Goal, usize)>,
    start: Option<(String, usize)>,
    family: Option<(Graph, usize)>,
    nodes: Vec<(String, Vec<String>, usize)>,
}

fn set<T>(slot: &mut Option<(T, usize)>, keyword: &str, value: T, line: usize) -> Result<()> {
    match slot.replace((value, line)) {
        Some((_, first)) => bail!("`{keyword}` is already given on line {first}"),
        None => Ok(()),
    }
}

impl Header {
    fn read(&mut self, keyword: &str, cursor: &mut Cursor, line: usize) -> Result<()> {
        cursor.eat("=");
        match keyword.to_lowercase().as_str() {
            "height" => set(&mut self.height, "height", cursor.number("a height")?, line)?,
            "k" => set(
                &mut self.k,
                "k",
                cursor
                    .number("a number")
                    .and_then(|k| check_k(k).map(|()| k))?,
                line,
            )?,
            "goal" => set(
                &mut self.goal,
                "goal",
                cursor.name("`value` or `decision`", &[])?.parse()?,
                line,
            )?,
            "start" => set(
                &mut self.start,
                "start",
                cursor.name("a state", &[])?.into_owned(),
                line,
            )?,
            "graph" => {
                let family = cursor.take_while(|c| c != '#');
                check_nodes(family_size(family)?)?;
                set(&mut self.family, "graph", Graph::family(family)?, line)?
            }
            "node" => {
                let name = cursor.name("a node", &[])?.into_owned();
                let mut children = Vec::new();
                cursor.eat(":");
                while !cursor.at_end() {
                    children.push(cursor.name("a child", &[','])?.into_owned());
                    check_arity(&name, children.len())?;
                    cursor.eat(",");
                }
                check_nodes(self.nodes.len() + 1)?;
                self.nodes.push((name, children, line));
            }
            _ => bail!(
                "expected `state: ...`, or height, k, goal, start, graph or node, found {}",
                quoted(keyword)
            ),
        }
        cursor.end()
    }

    fn problem(&self, source: &Source) -> Result<Problem> {
        let (k, _) = self
            .k
            .ok_or_else(|| source.error("the line `k K` is missing"))?;
        let (problem, line) = match (self.height, &self.family, self.nodes.first()) {
            (Some((height, line)), None, None) => (tree_problem(height, k), line),
            (None, Some((graph, line)), None) => (Problem::described(graph.clone(), k), *line),
            (None, None, Some((.., line))) => {
                (Problem::described(self.listed_graph(source)?, k), *line)
            }
            (None, None, None) => return Err(source.error("the line `height H` is missing")),
            _ => return Err(source.error("give only one of `height`, `graph` and `node` lines")),
        };
        problem.map_err(|error| source.error_at(line, error))
    }

    fn listed_graph(&self, source: &Source) -> Result<Graph> {
        let mut builder = GraphBuilder::default();
        for (index, (name, _, line)) in self.nodes.iter().enumerate() {
            if builder.node(name)? != index {
                return Err(
                    source.error_at(*line, format!("node {} is defined twice", quoted(name)))
                );
            }
        }
        for (parent, (_, children, line)) in self.nodes.iter().enumerate() {
            for (index, child) in children.iter().enumerate() {
                let fault =
                    |cause| source.error_at(*line, format!("the child {} {cause}", quoted(child)));
                if children[..index].contains(child) {
                    return Err(fault("is listed twice"));
                }
                builder.link(
                    builder
                        .find(child)
                        .ok_or_else(|| fault("has no `node` line"))?,
                    parent,
                )?;
            }
        }
        builder.build().map_err(|error| source.error(error))
    }
}

fn read_state(builder: &mut ProgramBuilder, state: &str, cursor: &mut Cursor) -> Result<()> {
    const LABELS: &str = "a query such as v2 or f1(1,2), or output, accept or reject";
    let mut ahead = Cursor(cursor.0);
    match ahead
        .take_while(char::is_alphabetic)
        .to_lowercase()
        .as_str()
    {
        "output" => builder
            .output(state, ahead.number("the value to output")?)
            .map(drop)?,
        "accept" => builder.accept(state).map(drop)?,
        "reject" => builder.reject(state).map(drop)?,
        _ if ["v", "V", "f", "F"].iter().any(|letter| cursor.eat(letter)) => {
            return read_query(builder, state, cursor);
        }
        _ => return Err(cursor.expected(LABELS)),
    }
    ahead
        .end()
        .map_err(|error| error.within("a final state has no edges"))
}

fn read_query(builder: &mut ProgramBuilder, state: &str, cursor: &mut Cursor) -> Result<()> {
    let node = cursor.name("a node", &['(', ','])?;
    let mut arguments = Vec::new();
    if cursor.eat("(") {
        arguments.push(cursor.number("an argument")?);
        while !cursor.eat(")") {
            if arguments.len() > limits::ARITY {
                bail!("a table takes at most {} arguments", limits::ARITY);
            } else if !cursor.eat(",") {
                return Err(cursor.expected("`,` or `)`"));
            }
            arguments.push(cursor.number("an argument")?);
        }
    }
    // Kept compact, since one line can be past the limit on edges.
    let (mut answers, mut next_states) = (Vec::new(), Texts::default());
    while !cursor.at_end() {
        if cursor.eat(",") || cursor.eat(";") {
            continue;
        }
        let answer = cursor.number("an edge such as 1->state")?;
        if !cursor.eat("->") && !cursor.eat("→") {
            return Err(cursor.expected(&format!("`->` after the answer {answer}")));
        }
        check_counts(0, answers.len() + 1)?;
        answers.push(answer);
        next_states.push(&cursor.name("a state after `->`", &[',', ';'])?);
    }
    let edges = answers
        .iter()
        .enumerate()
        .map(|(index, &answer)| (answer, next_states.get(index)));
    builder.query(state, &node, &arguments, edges).map(drop)
}

impl Program {
    /// Reads `.bp` text. Unreachable states get a note on the source.
    ///
    /// ```
    /// use pebbling::{Program, Source};
    ///
    /// let text = "height 1\nk 2\nstart a\na: v1 1->b 2->c\nb: output 1\nc: output 2\n";
    /// assert_eq!(Program::read(&Source::new("typed.bp", text))?.size(), 3);
    /// # Ok::<(), pebbling::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Input`](crate::error::ErrorKind::Input), with the line, if the text is malformed or past a size
    /// limit. An incorrect program is read, for `check` to judge.
    pub fn read(source: &Source) -> Result<Self> {
        // A state has a colon, and an edge an arrow.
        let _memory = source.book_each(&[(b':', 150), (b'>', 24)])?;
        let mut header = Header::default();
        let mut states = Vec::new();
        for (line, text) in (1..).zip(lines(source.text()?)) {
            let mut cursor = Cursor(text);
            if cursor.at_end() {
                continue;
            } else if cursor.0.starts_with('{') {
                return Err(source.error_at(
                    line,
                    "this is JSON, not a program; `compile` turns a strategy into one",
                ));
            }
            let at_line = |error| source.error_at(line, error);
            let word = cursor
                .name("a state or a keyword", &['='])
                .map_err(at_line)?;
            if cursor.eat(":") {
                check_counts(states.len() + 1, 0).map_err(at_line)?;
                states.push((line, word, cursor));
            } else {
                header.read(&word, &mut cursor, line).map_err(at_line)?;
            }
        }
        if states.is_empty() {
            return Err(source.error("expected a program, but found no states"));
        }
        let goal = header.goal.map_or(Goal::Value, |(goal, _)| goal);
        let mut builder = ProgramBuilder::new(&header.problem(source)?, goal)
            .map_err(|error| source.error(error))?;
        let (start, start_line) = header
            .start
            .ok_or_else(|| source.error("the line `start STATE` is missing"))?;
        let lines: Vec<usize> = states.iter().map(|&(line, ..)| line).collect();
        for (line, state, mut cursor) in states {
            if let Some(first) = builder.position_of(&state) {
                let cause = format!(
                    "state {} is defined twice, first on line {}",
                    quoted(&state),
                    lines[first]
                );
                return Err(source.error_at(line, cause));
            }
            read_state(&mut builder, &state, &mut cursor)
                .map_err(|error| source.error_at(line, error))?;
        }
        let at_fault = |(state, error): (Option<usize>, _)| {
            source.error_at(state.map_or(start_line, |it| lines[it]), error)
        };
        let program = builder.try_build(&start).map_err(at_fault)?;

        let reached = program.flow.reachable([program.flow.start], None);
        let lost: Vec<&str> = program
            .states()
            .zip(reached)
            .filter(|(_, reached)| !reached)
            .map(|it| it.0)
            .collect();
        if !lost.is_empty() {
            source.note(format!(
                "{}: {}",
                counted(lost.len(), "unreachable state"),
                abridged(&lost, ", ", 10)
            ));
        }
        Ok(program)
    }
}
