//! The node attributes that give sizes, costs and the rules for single nodes, in any format that has attributes.

use crate::error::{Error, Result, bail};
use crate::graph::Size;
use crate::graph::{Graph, Measure, Texts};
use crate::internal::*;
use crate::message::{Message, Setting};
use crate::source::Source;
use crate::text::{joined, lowercase, quoted, visible};

/// So many names of attributes are kept for messages.
const MOST_SEEN: usize = 12;

/// What attributes can give, in order: the two [`Measure`]s, and then these.
const ONCE: usize = 2;
const IN_PLACE: usize = 3;
const ROLES: usize = 4;

/// Where a node's attribute for each role stands among the texts that were kept.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Values([Option<u32>; ROLES]);

impl Values {
    pub fn or(self, defaults: Self) -> Self {
        Self(std::array::from_fn(|at| self.0[at].or(defaults.0[at])))
    }
}

#[derive(Default)]
pub(super) struct Annotations<'a> {
    /// The attributes that were named for each role.
    wanted: [Option<&'a str>; ROLES],
    pub ignores_case: bool,
    texts: Texts,
    /// By node. It ends after the last node that has a value.
    nodes: Vec<Values>,
    /// The attributes that have held a number.
    seen: Vec<String>,
}

fn suggests_size(attribute: &str) -> bool {
    let name = lowercase(attribute);
    let is_for_drawing = ["font", "arrow", "label", "fixed"].map(|it| name.contains(it));
    let words = name.split(['_', '-', '.', ' ']);
    let is_size = |word: &str| {
        word.ends_with("size")
            || word.ends_with("bytes")
            || ["mem", "memory", "ram"].contains(&word)
    };
    !is_for_drawing.contains(&true) && words.into_iter().any(is_size)
}

/// True and false, as graph tools, spreadsheets and pandas write them.
fn truth(text: &str) -> Result<bool> {
    let word = lowercase(text.trim());
    match (&*word, word.parse::<f64>()) {
        ("true" | "t" | "yes" | "y" | "on", _) | (_, Ok(1.0)) => Ok(true),
        ("false" | "f" | "no" | "n" | "off", _) | (_, Ok(0.0)) => Ok(false),
        ("" | "null" | "none" | "nan", _) => Ok(false),
        _ => bail!("expected true or false, found {}", quoted(text)),
    }
}

impl<'a> Annotations<'a> {
    pub fn new(wanted: [Option<&'a str>; ROLES]) -> Self {
        Self {
            wanted,
            ..Self::default()
        }
    }

    pub fn bytes(&self) -> usize {
        self.texts.bytes() + self.nodes.capacity() * size_of::<Values>()
    }

    /// For each node, what it takes to read the attributes that are wanted.
    pub fn bytes_per_node(&self) -> usize {
        const BYTES_PER_WEIGHT: usize = 64;
        BYTES_PER_WEIGHT * self.wanted.iter().flatten().count()
    }

    fn is_same(&self, wanted: Option<&str>, attribute: &str) -> bool {
        wanted.is_some_and(|name| {
            name == attribute || self.ignores_case && name.eq_ignore_ascii_case(attribute)
        })
    }

    /// Whether the attribute has a role.
    pub fn wants(&self, attribute: &str) -> bool {
        self.wanted.iter().any(|&it| self.is_same(it, attribute))
    }

    /// Whether it gives the sizes or the costs.
    pub fn wants_number(&self, attribute: &str) -> bool {
        let measures = &self.wanted[..ONCE];
        measures.iter().any(|&it| self.is_same(it, attribute))
    }

    /// Takes one attribute of a node, and keeps it in `values` if it is wanted.
    pub fn read(&mut self, values: &mut Values, attribute: &str, text: &str) {
        for (value, name) in values.0.iter_mut().zip(self.wanted) {
            if self.is_same(name, attribute) {
                *value = Some(self.texts.len() as u32);
                self.texts.push(text);
            }
        }
        if self.seen.len() < MOST_SEEN
            && !self.seen.iter().any(|seen| seen == attribute)
            && Size::is_meant_by(text)
        {
            self.seen.push(attribute.to_owned());
        }
    }

    /// They take the place of what the node had.
    pub fn give(&mut self, node: usize, values: Values) {
        if values != Values::default() {
            let nodes = self.nodes.len().max(node + 1);
            self.nodes.resize(nodes, Values::default());
            self.nodes[node] = values.or(self.nodes[node]);
        }
    }

    /// Takes one attribute of a node that several rows may describe, if they agree.
    pub fn read_once(&mut self, node: usize, attribute: &str, text: &str) -> Result<()> {
        let mut values = Values::default();
        self.read(&mut values, attribute, text);
        let known = self.nodes.get(node).copied().unwrap_or_default();
        for at in 0..ROLES {
            let Some(earlier) = values.0[at].and(known.0[at]) else {
                continue;
            };
            let earlier = self.texts.get(earlier as usize);
            let agrees = match [Measure::Size, Measure::Cost].get(at) {
                Some(measure) => measure.parse(earlier).ok() == measure.parse(text).ok(),
                None => truth(earlier).ok() == truth(text).ok(),
            };
            if !agrees {
                let [attribute, earlier, text] = [attribute, earlier, text].map(quoted);
                bail!("the task's {attribute} is both {earlier} and {text}");
            }
        }
        self.give(node, values);
        Ok(())
    }

    /// Says how to use sizes that nothing asks for.
    pub fn hint(&self, source: &Source) {
        let size = self.seen.iter().find(|name| suggests_size(name));
        if let (Some(size), [None, None, ..]) = (size, self.wanted) {
            let shown = quoted(size);
            let ignored =
                format!("the nodes' attribute {shown} is ignored; give `solve` or `tradeoff` `");
            let mut note = Message::new(ignored).option(Setting::text("size", &visible(size)));
            if self.seen.iter().any(|name| name == "cost") {
                note = note.option(Setting::text("cost", "cost"));
            }
            source.advise(note.text("` to count it"));
        }
    }

    /// A missing attribute is false, so one that is misspelt would otherwise pass in silence.
    pub fn absences(&self) -> impl Iterator<Item = Message> {
        let effects = [
            (ONCE, "none is held to one placement"),
            (IN_PLACE, "none works in place"),
        ];
        effects.into_iter().filter_map(|(at, effect)| {
            let attribute = quoted(self.wanted[at].filter(|_| !self.is_present(at))?);
            Some(Message::new(format!(
                "no node has {attribute}, so {effect}"
            )))
        })
    }

    fn is_present(&self, at: usize) -> bool {
        self.nodes.iter().any(|values| values.0[at].is_some())
    }

    pub fn apply(&self, mut graph: Graph) -> Result<Graph> {
        for measure in [Measure::Size, Measure::Cost] {
            let at = measure as usize;
            let Some(attribute) = self.wanted[at] else {
                continue;
            };
            let text_of = |node: usize, name: &str| {
                self.text(node, at).ok_or_else(|| {
                    let [name, attribute] = [name, attribute].map(quoted);
                    Error::input(format!("node {name} has no {attribute}{}", self.others(at)))
                })
            };
            graph = graph.into_measured(measure, Some(attribute), text_of)?;
        }
        if let Some(once) = self.flags(ONCE, &graph)? {
            graph = graph.into_once(once);
        }
        if let Some(in_place) = self.flags(IN_PLACE, &graph)? {
            graph = graph.into_in_place(in_place);
        }
        Ok(graph)
    }

    fn text(&self, node: usize, at: usize) -> Option<&str> {
        let value = self.nodes.get(node)?.0[at]?;
        Some(self.texts.get(value as usize))
    }

    fn flags(&self, at: usize, graph: &Graph) -> Result<Option<Vec<bool>>> {
        let Some(attribute) = self.wanted[at].map(quoted) else {
            return Ok(None);
        };
        let mut flags = Vec::new();
        for node in graph.dag().nodes() {
            let place = || format!("the {attribute} of node {}", quoted(graph.name(node)));
            let flag = truth(self.text(node, at).unwrap_or_default());
            flags.push(flag.map_err(|error| error.within(place()))?);
        }
        Ok(Some(flags))
    }

    /// What the user may have meant, if no node has the attribute.
    fn others(&self, at: usize) -> String {
        if self.is_present(at) {
            return String::new();
        }
        if self.seen.is_empty() {
            return ", nor has any other; a table of tasks, DOT, GML, GraphML and node-link JSON can give them"
                .into();
        }
        let seen = joined(self.seen.iter().map(|name| quoted(name)), ", ");
        format!(", nor has any other; the attributes with numbers are {seen}")
    }
}
