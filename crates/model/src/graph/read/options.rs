//! How to read a graph, and which of those options a format has any use for.

use super::Format;
use super::annotations::Annotations;
use crate::error::{Error, ErrorKind, Result};
use crate::internal::*;
use crate::message::{Message, Setting};
use derive_setters::Setters;

/// How to read a graph.
#[derive(Clone, Debug, Default, Setters)]
#[setters(strip_option)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format, where the extension and the content should not decide.
    pub format: Option<Format>,
    /// The targets, in place of the sinks or the circuit's outputs.
    #[setters(into)]
    pub targets: Vec<String>,
    /// Turn every edge round, for files whose edges lead from parent to child. The new sinks are
    /// the targets.
    pub reverse: bool,
    /// Read an undirected graph too, with each edge from its first node to its second.
    pub directed: bool,
    /// Make a circuit's inputs nodes.
    pub pebble_inputs: bool,
    /// Make one-input gates free: their readers use their source.
    pub fold_wires: bool,
    /// Whether an edge list's first row is a header, where the content should not decide.
    pub header: Option<bool>,
    /// The output pins of BLIF library cells, as `PIN` or `CELL.PIN`, where they do not have the
    /// usual names.
    #[setters(into)]
    pub output_pins: Vec<String>,
    /// The BLIF library cells that are flip-flops, where they do not have the usual names.
    #[setters(into)]
    pub flip_flops: Vec<String>,
    /// The attribute that gives each node's size.
    #[setters(into)]
    pub size: Option<String>,
    /// The attribute that gives each node's cost.
    #[setters(into)]
    pub cost: Option<String>,
    /// The attribute that is true on the nodes of [`Graph::with_once`](crate::graph::Graph::with_once).
    #[setters(into)]
    pub once: Option<String>,
    /// The attribute that is true on the nodes of [`Graph::with_in_place`](crate::graph::Graph::with_in_place).
    #[setters(into)]
    pub in_place: Option<String>,
}

impl ReadOptions {
    pub(super) fn annotations(&self) -> Annotations<'_> {
        Annotations::new([&self.size, &self.cost, &self.once, &self.in_place].map(Option::as_deref))
    }

    /// The options that differ from their defaults. The pattern makes a new field show up here.
    fn given(&self) -> impl Iterator<Item = &'static str> {
        let Self {
            format,
            targets,
            reverse,
            directed,
            pebble_inputs,
            fold_wires,
            header,
            output_pins,
            flip_flops,
            size,
            cost,
            once,
            in_place,
        } = self;
        let all = [
            ("format", format.is_some()),
            ("targets", !targets.is_empty()),
            ("reverse", *reverse),
            ("directed", *directed),
            ("pebble_inputs", *pebble_inputs),
            ("fold_wires", *fold_wires),
            ("header", header.is_some()),
            ("output_pins", !output_pins.is_empty()),
            ("flip_flops", !flip_flops.is_empty()),
            ("size", size.is_some()),
            ("cost", cost.is_some()),
            ("once", once.is_some()),
            ("in_place", in_place.is_some()),
        ];
        all.into_iter()
            .filter_map(|(name, is_given)| is_given.then_some(name))
    }
}

#[doc(hidden)]
#[easy_ext::ext(ReadOptionsExt)]
impl ReadOptions {
    /// Fails if any is given where no graph is read. The answer would be for another graph than
    /// the one that they describe. `instead` says where the graph comes from.
    pub fn refuse_all(&self, instead: &str) -> Result<()> {
        let Some(name) = self.given().next() else {
            return Ok(());
        };
        let cause = Message::from(Setting::named(name))
            .text(" is for a graph that is read from a file or a family, but ")
            .text(instead);
        Err(Error::saying(ErrorKind::Input, cause))
    }

    /// A warning for each that has nothing to act on in this format, or in a graph that is no file.
    pub fn idle(&self, format: Option<Format>) -> Vec<Message> {
        use Format::*;
        let mut warnings = Vec::new();
        for name in self.given() {
            let (applies, subject) = match name {
                "format" => (format.is_some(), "a file"),
                "directed" => (
                    matches!(format, Some(Dot | Gml | GraphMl | NodeLink)),
                    "DOT, GML, GraphML or node-link JSON",
                ),
                "header" => (matches!(format, Some(Edges | Table)), "a file of edges"),
                "output_pins" | "flip_flops" => (format == Some(Blif), "BLIF"),
                _ => continue,
            };
            if !applies {
                let cause = Message::new(format!("this is not {subject}, so "));
                warnings.push(cause.option(Setting::named(name)).text(" changes nothing"));
            }
        }
        if (self.pebble_inputs || self.fold_wires) && !format.is_some_and(Format::has_gates) {
            warnings.push(
                Message::new("this is not a circuit, so ")
                    .option(Setting::on("pebble_inputs"))
                    .text(" and ")
                    .option(Setting::on("fold_wires"))
                    .text(" change nothing"),
            );
        }
        warnings
    }
}
