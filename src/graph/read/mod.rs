//! Choosing a graph file's reader. Each format has a file of its own.

mod bench;
mod edges;

use super::{Graph, GraphBuilder};
use crate::error::Result;
use crate::source::Source;
use crate::text::named_enum;

named_enum! {
    /// A file format for graphs or circuits.
    pub enum Format as "format" {
        /// An edge list: `child parent` on each line.
        Edges = "edges",
        /// An ISCAS netlist.
        Bench = "bench",
    }
}

/// How to read a graph.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format, where the extension and the content should not decide.
    pub format: Option<Format>,
    /// The targets, in place of the sinks or the circuit's outputs.
    pub targets: Vec<String>,
    /// Make a circuit's inputs nodes.
    pub pebble_inputs: bool,
    /// Make one-input gates free: their readers use their source.
    pub fold_wires: bool,
    /// Whether an edge list's first row is a header, where the content should not decide.
    pub header: Option<bool>,
}

impl Graph {
    /// Reads a graph or a circuit.
    pub fn read(source: &Source, options: &ReadOptions) -> Result<Self> {
        let plain = |builder: GraphBuilder| {
            if options.pebble_inputs || options.fold_wires {
                source.note("this is not a circuit, so --pebble-inputs and --fold-wires change nothing");
            }
            builder.build().map_err(|error| source.error(error))
        };
        let graph = match options.format.map_or_else(|| detect(source), Ok)? {
            Format::Edges => plain(edges::read(source, options.header)?),
            Format::Bench => bench::read(source)?.into_graph(options),
        }?;
        graph.adjusted(options).map_err(|error| source.error(error))
    }

    /// Applies the options that make sense for any graph.
    pub(crate) fn adjusted(self, options: &ReadOptions) -> Result<Self> {
        if options.targets.is_empty() {
            return Ok(self);
        }
        // A comma parts several names, unless it belongs to one.
        let names = options.targets.iter().flat_map(|text| match self.node(text) {
            Some(_) => vec![text.as_str()],
            None => text.split(',').map(str::trim).collect(),
        });
        self.with_targets(names)
    }
}

fn detect(source: &Source) -> Result<Format> {
    Ok(match source.extension().as_str() {
        "edges" | "edgelist" | "csv" | "tsv" => Format::Edges,
        "bench" => Format::Bench,
        _ if source.uncommented_lines()?.next().is_some_and(|(_, line)| bench::looks_like(line)) => Format::Bench,
        _ => Format::Edges,
    })
}
