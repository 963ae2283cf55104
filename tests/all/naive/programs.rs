//! Programs as plain data, which can be run and edited.

use pebbling::Graph;
use serde_json::Value;

/// A node and its arguments, counted from 0.
pub type Variable = (usize, Vec<usize>);

#[derive(Clone, PartialEq)]
pub enum Label {
    Query(usize),
    Output(usize),
    Accept,
    Reject,
}

#[derive(Clone)]
pub struct State {
    pub name: String,
    pub label: Label,
    /// Answers and next states.
    pub edges: Vec<(usize, usize)>,
}

#[derive(Clone)]
pub struct Plain {
    header: String,
    pub graph: Graph,
    pub k: usize,
    pub is_decision: bool,
    pub variables: Vec<Variable>,
    pub start: usize,
    pub states: Vec<State>,
}

/// One input's behaviour.
pub struct Run {
    pub values: Vec<usize>,
    pub reached: Vec<bool>,
    pub through: Vec<bool>,
}

pub fn tuples(k: usize, length: usize) -> impl Iterator<Item = Vec<usize>> {
    (0..k.pow(length as u32)).map(move |index| {
        (0..length)
            .rev()
            .map(|at| index / k.pow(at as u32) % k)
            .collect()
    })
}

impl Plain {
    /// Parses the library's own printing of a program, which has no comments or odd spacing.
    pub fn of(program: &pebbling::Program) -> Self {
        let text = program.to_string();
        let graph = program.problem().graph().clone();
        let k = program.problem().k() as usize;
        let (header, rest) = text.split_once("start ").unwrap();
        let names: Vec<&str> = program.states().collect();
        let state = |name: &str| names.iter().position(|&it| it == name).unwrap();
        let number = |text: &str| text.parse::<usize>().unwrap() - 1;
        let tables = |node: usize| {
            tuples(k, graph.children(node).len()).map(move |arguments| (node, arguments))
        };
        let variables: Vec<Variable> = (0..graph.node_count()).flat_map(tables).collect();
        let parse = |line: &str| {
            let words: Vec<&str> = line.split(' ').collect();
            let label = match words[1] {
                "output" => Label::Output(number(words[2])),
                "accept" => Label::Accept,
                "reject" => Label::Reject,
                query => {
                    let mut parts = query[1..].trim_end_matches(')').split(['(', ',']);
                    let variable = (
                        graph.node(parts.next().unwrap()).unwrap(),
                        parts.map(number).collect(),
                    );
                    Label::Query(variables.iter().position(|it| *it == variable).unwrap())
                }
            };
            let edges = words
                .iter()
                .filter_map(|word| word.split_once("->"))
                .map(|(it, to)| (number(it), state(to)));
            State {
                name: words[0].trim_end_matches(':').to_owned(),
                label,
                edges: edges.collect(),
            }
        };
        let start = state(rest.lines().next().unwrap());
        let states = rest.lines().skip(1).map(parse).collect();
        Self {
            header: header.to_owned(),
            is_decision: header.contains("decision"),
            graph,
            k,
            variables,
            start,
            states,
        }
    }

    pub fn program(&self) -> pebbling::Program {
        let mut text = format!("{}start {}\n", self.header, self.states[self.start].name);
        for state in &self.states {
            let label = match state.label {
                Label::Query(variable) => {
                    let (node, arguments) = &self.variables[variable];
                    let list = arguments
                        .iter()
                        .map(|it| (it + 1).to_string())
                        .collect::<Vec<_>>()
                        .join(",");
                    let name = self.graph.name(*node);
                    if list.is_empty() {
                        format!("v{name}")
                    } else {
                        format!("f{name}({list})")
                    }
                }
                Label::Output(value) => format!("output {}", value + 1),
                Label::Accept => "accept".into(),
                Label::Reject => "reject".into(),
            };
            let edges = state
                .edges
                .iter()
                .map(|&(answer, to)| format!(" {}->{}", answer + 1, self.states[to].name));
            text += &format!("{}: {label}{}\n", state.name, edges.collect::<String>());
        }
        crate::support::program(&text)
    }

    pub fn state(&self, name: &str) -> usize {
        self.states
            .iter()
            .position(|state| state.name == name)
            .unwrap()
    }

    pub fn asks(&self, state: usize) -> Option<usize> {
        if let Label::Query(variable) = self.states[state].label {
            Some(variable)
        } else {
            None
        }
    }

    pub fn inputs(&self) -> impl Iterator<Item = Vec<usize>> + use<> {
        tuples(self.k, self.variables.len())
    }

    /// An input from its JSON form.
    pub fn input(&self, json: &Value) -> Vec<usize> {
        let entry = |(node, arguments): &Variable| {
            arguments
                .iter()
                .fold(&json["nodes"][self.graph.name(*node)], |table, &at| {
                    &table[at]
                })
                .as_u64()
                .unwrap()
        };
        self.variables
            .iter()
            .map(|variable| entry(variable) as usize - 1)
            .collect()
    }

    pub fn library_input(&self, input: &[usize]) -> pebbling::Input {
        let table = |node: usize| {
            let entries = self
                .variables
                .iter()
                .zip(input)
                .filter(|(variable, _)| variable.0 == node);
            let flat: Vec<Value> = entries.map(|(_, value)| Value::from(value + 1)).collect();
            let nest = |rows: Vec<Value>, _| rows.chunks(self.k).map(Value::from).collect();
            (
                self.graph.name(node),
                self.graph.children(node).iter().fold(flat, nest).remove(0),
            )
        };
        let nodes: Value = (0..self.graph.node_count()).map(table).collect();
        let file = serde_json::json!({"graph": self.graph, "k": self.k, "nodes": nodes});
        pebbling::Input::read(&pebbling::Source::new("input", file.to_string())).unwrap()
    }

    pub fn value(&self, node: usize, input: &[usize]) -> usize {
        let offset = self
            .graph
            .children(node)
            .iter()
            .fold(0, |at, &child| at * self.k + self.value(child, input));
        input[self.variables.partition_point(|variable| variable.0 < node) + offset]
    }

    /// The edges that the input allows, or all of them.
    pub fn next<'a>(
        &'a self,
        state: usize,
        input: Option<&'a [usize]>,
    ) -> impl Iterator<Item = (usize, usize)> + 'a {
        let allowed = move |&(answer, _): &(usize, usize)| {
            input.is_none_or(|it| it[self.asks(state).unwrap()] == answer)
        };
        self.states[state].edges.iter().copied().filter(allowed)
    }

    pub fn reached_from(
        &self,
        seeds: impl IntoIterator<Item = usize>,
        input: Option<&[usize]>,
    ) -> Vec<bool> {
        let (mut seen, mut stack) = (vec![false; self.states.len()], Vec::from_iter(seeds));
        while let Some(state) = stack.pop() {
            if !std::mem::replace(&mut seen[state], true) {
                stack.extend(self.next(state, input).map(|edge| edge.1));
            }
        }
        seen
    }

    pub fn has_cycle(&self) -> bool {
        (0..self.states.len())
            .any(|state| self.reached_from(self.next(state, None).map(|edge| edge.1), None)[state])
    }

    pub fn on_complete_paths(&self, reached: &[bool], input: Option<&[usize]>) -> Vec<bool> {
        let mut through = vec![false; reached.len()];
        loop {
            let mut grew = false;
            for state in (0..reached.len()).rev().filter(|&state| reached[state]) {
                if !through[state]
                    && (self.asks(state).is_none()
                        || self.next(state, input).any(|it| through[it.1]))
                {
                    (through[state], grew) = (true, true);
                }
            }
            if !grew {
                return through;
            }
        }
    }

    pub fn run(&self, input: &[usize]) -> Run {
        let reached = self.reached_from([self.start], Some(input));
        let values = (0..self.graph.node_count())
            .map(|node| self.value(node, input))
            .collect();
        Run {
            values,
            through: self.on_complete_paths(&reached, Some(input)),
            reached,
        }
    }

    pub fn is_right(&self, state: usize, values: &[usize]) -> bool {
        let root = values[self.graph.targets()[0]];
        match self.states[state].label {
            Label::Query(_) => true,
            Label::Output(value) => value == root,
            Label::Accept => root == 0,
            Label::Reject => root != 0,
        }
    }

    pub fn is_thrifty(&self, state: usize, values: &[usize]) -> bool {
        self.asks(state)
            .map(|it| &self.variables[it])
            .is_none_or(|(node, arguments)| {
                self.graph
                    .children(*node)
                    .iter()
                    .map(|&child| &values[child])
                    .eq(arguments)
            })
    }

    /// One random edit: an edge moved, added or dropped, a query changed, or a query slipped into
    /// an edge.
    pub fn mutate(&mut self, random: &mut fastrand::Rng) {
        let count = self.states.len();
        let state = random.choice(
            (0..count)
                .filter(|&it| !self.states[it].edges.is_empty())
                .collect::<Vec<_>>(),
        );
        let Some(state) = state else { return };
        let edge = random.usize(..self.states[state].edges.len());
        let variable = random.usize(..self.variables.len());
        match random.u8(..6) {
            0 => self.states[state].edges[edge].1 = random.usize(..count),
            1 => self.states[state]
                .edges
                .push((random.usize(..self.k), random.usize(..count))),
            2 => drop(self.states[state].edges.remove(edge)),
            3 => self.states[state].label = Label::Query(variable),
            _ => {
                let to = std::mem::replace(&mut self.states[state].edges[edge].1, count);
                let edges = (0..self.k).map(|answer| (answer, to)).collect();
                self.states.push(State {
                    name: format!("m{count}"),
                    label: Label::Query(variable),
                    edges,
                });
            }
        }
    }
}
