//! Choosing a graph file's reader. Each format has a file of its own.

mod aiger;
mod annotations;
mod bench;
mod blif;
mod bristol;
mod cnf;
mod comments;
mod declared;
mod dot;
mod edges;
mod foreign;
mod formula;
mod gml;
mod graphml;
mod header;
mod node_link;
mod numbered;
pub(crate) mod options;
mod pla;
mod rows;
mod scanner;
mod table;
mod typed;
mod verilog;

pub use options::ReadOptions;

use super::netlist_builder::NetlistBuilder;
use super::wiring::Wiring;
use super::{Dag, Graph, GraphBuilder, Netlist, family_size};
use crate::budget::Room;
use crate::error::Result;
use crate::internal::*;
use crate::message::{Message, Setting};
use crate::source::Source;
use crate::text::{lowercase, named_enum};
use annotations::Annotations;

/// With its name and two edges, while the graph is built.
const BYTES_PER_FAMILY_NODE: usize = 160;

named_enum! {
    /// A file format for graphs or circuits.
    pub enum Format as "format" {
        /// An edge list: `child parent` on each line.
        Edges = "edges",
        /// An ISCAS netlist.
        Bench = "bench",
        /// Graphviz.
        Dot = "dot",
        /// The Graph Modelling Language.
        Gml = "gml",
        /// GraphML.
        GraphMl = "graphml",
        /// Each node's list of children, as CNFgen writes it.
        KthList = "kthlist",
        /// A DIMACS graph.
        Dimacs = "dimacs",
        /// An and-inverter graph, ASCII or binary.
        Aiger = "aiger",
        /// The Berkeley Logic Interchange Format.
        Blif = "blif",
        /// The node-link JSON of networkx.
        NodeLink = "node-link",
        /// One module of structural Verilog.
        Verilog = "verilog",
        /// A Bristol Fashion circuit.
        Bristol = "bristol",
        /// A table with a row for each task, and a column for what it depends on.
        Table = "table",
        /// A formula in DIMACS CNF.
        Cnf = "cnf",
        /// A table of Espresso's, for a programmable logic array.
        Pla = "pla",
        /// A Boolean expression.
        Expression = "expression",
    }
}

impl Format {
    fn has_gates(self) -> bool {
        use Format::*;
        match self {
            Bench | Aiger | Blif | Verilog | Bristol | Cnf | Pla | Expression => true,
            Edges | Dot | Gml | GraphMl | KthList | Dimacs | NodeLink | Table => false,
        }
    }
}

impl Graph {
    /// A family such as `tree:4`, or else a file. `note` hears what the reader assumed or ignored.
    ///
    /// ```
    /// use pebbling::{Graph, ReadOptions};
    ///
    /// let options = ReadOptions::default().size("bytes").cost("flops");
    /// # std::env::set_current_dir("../..").unwrap();
    /// let graph = Graph::load("examples/layers.dot", &options, |note| eprintln!("{note}"))?;
    /// assert!(graph.has_sizes());
    /// # Ok::<(), pebbling::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`family`](Self::family), [`Source::open`] and [`read`](Self::read).
    pub fn load(
        name: impl AsRef<std::path::Path>,
        options: &ReadOptions,
        mut note: impl FnMut(String),
    ) -> Result<Self> {
        Self::load_noting(name.as_ref(), options, &Room::default(), &mut |it| {
            note(it.neutral())
        })
    }

    /// Reads a graph or a circuit.
    ///
    /// ```
    /// use pebbling::{Graph, ReadOptions, Source};
    ///
    /// let source = Source::new("needs.dot", "digraph { root -> leaf }");
    /// let graph = Graph::read(&source, &ReadOptions::default().reverse(true))?;
    /// assert_eq!(graph.name(graph.targets()[0]), "root");
    /// # Ok::<(), pebbling::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Input`](crate::error::ErrorKind::Input), with the place and the cause, if the text is malformed,
    /// has a cycle, lacks a target or attribute that the options name, or is past a size limit.
    pub fn read(source: &Source, options: &ReadOptions) -> Result<Self> {
        let mut annotations = options.annotations();
        let graph = Self::parse(source, options, &mut annotations)
            .map_err(|error| foreign::refusal(source).unwrap_or(error))?;
        annotations.hint(source);
        annotations.absences().for_each(|note| source.advise(note));
        let graph = graph.adjusted(options).and_then(|it| annotations.apply(it));
        graph.map_err(|error| source.error(error))
    }

    fn parse(
        source: &Source,
        options: &ReadOptions,
        annotations: &mut Annotations,
    ) -> Result<Self> {
        let per_node = annotations.bytes_per_node();
        let plain = |builder: GraphBuilder| builder.build_from(source, per_node);
        let direction = Direction {
            assumed: options.directed,
            is_reversed: options.reverse,
        };
        let format = match options.format.map_or_else(|| detect(source), Ok)? {
            Format::Edges if options.format.is_none() && table::looks_like(source, options)? => {
                Format::Table
            }
            format => format,
        };
        options
            .idle(Some(format))
            .into_iter()
            .for_each(|note| source.advise(note));
        match format {
            Format::Table => plain(table::read(source, options, annotations)?),
            Format::Edges => plain(edges::read(source, options.header)?),
            Format::Dot => plain(dot::read(source, direction, annotations)?),
            Format::Gml => plain(gml::read(source, direction, annotations)?),
            Format::GraphMl => plain(graphml::read(source, direction, annotations)?),
            Format::NodeLink => plain(node_link::read(source, direction, annotations)?),
            Format::KthList => plain(numbered::read_kthlist(source)?),
            Format::Dimacs => plain(numbered::read_dimacs(source)?),
            format @ (Format::Bench
            | Format::Aiger
            | Format::Blif
            | Format::Verilog
            | Format::Bristol
            | Format::Cnf
            | Format::Pla
            | Format::Expression) => wiring(NetlistBuilder::new(source, false), format, options)?
                .into_graph(source, options),
        }
    }

    /// Applies the options that make sense for any graph.
    fn adjusted(mut self, options: &ReadOptions) -> Result<Self> {
        if options.reverse {
            let turned: Vec<_> = self
                .dag
                .edges()
                .map(|(child, parent)| (parent, child))
                .collect();
            let leaves: Vec<usize> = self
                .dag
                .nodes()
                .filter(|&node| self.dag.is_leaf(node))
                .collect();
            self.dag = Dag::new(self.dag.len(), &turned, &leaves).into();
        }
        self.with_listed_targets(&options.targets)
    }
}

#[doc(hidden)]
#[easy_ext::ext(LoadExt)]
impl Graph {
    /// As [`Self::load`], with the notes' options still to be spelled.
    pub fn load_noting(
        name: &std::path::Path,
        options: &ReadOptions,
        room: &Room,
        note: &mut dyn FnMut(Message),
    ) -> Result<Graph> {
        if let Some(family) = super::family_named(name) {
            let _memory = room
                .book(BYTES_PER_FAMILY_NODE * family_size(family)?)
                .map_err(|it| it.within(family))?;
            let graph = Self::family(family)?.adjusted(options)?;
            let annotations = options.annotations();
            options
                .idle(None)
                .into_iter()
                .chain(annotations.absences())
                .for_each(note);
            return annotations.apply(graph);
        }
        let source = Source::open_within(name, room)?;
        let graph = Self::read(&source, options);
        source.messages().into_iter().for_each(note);
        graph
    }

    /// With the targets as [`ReadOptions`] lists them. An empty list changes nothing.
    pub fn with_listed_targets(self, targets: &[String]) -> Result<Graph> {
        if targets.is_empty() {
            return Ok(self);
        }
        // A comma parts several names, unless it belongs to one.
        let names = targets.iter().flat_map(|text| match self.node(text) {
            Some(_) => vec![text.as_str()],
            None => text.split(',').map(str::trim).collect(),
        });
        self.with_targets(names)
    }
}

impl Netlist {
    /// Reads a circuit with its gates' functions. Of the options, only the format and the roles of
    /// library cells apply.
    ///
    /// # Errors
    ///
    /// [`Input`](crate::error::ErrorKind::Input) as for [`Graph::read`], on a file that is only a graph,
    /// and if a gate that an output needs has no known function.
    pub fn read(source: &Source, options: &ReadOptions) -> Result<Self> {
        if !aiger::is_binary(source) && source.text()?.trim().is_empty() {
            return Err(source.error("it is empty; expected a netlist"));
        }
        let format = options.format.map_or_else(|| detect(source), Ok)?;
        let wiring = wiring(NetlistBuilder::new(source, true), format, options);
        let wiring = wiring.map_err(|error| foreign::refusal(source).unwrap_or(error))?;
        wiring.into_netlist(source)
    }
}

fn wiring<'a>(
    mut builder: NetlistBuilder<'a>,
    format: Format,
    options: &'a ReadOptions,
) -> Result<Wiring> {
    match format {
        Format::Bench => bench::read(&mut builder)?,
        Format::Aiger => aiger::read(&mut builder)?,
        Format::Blif => blif::read(&mut builder, options)?,
        Format::Verilog => verilog::read(&mut builder)?,
        Format::Bristol => bristol::read(&mut builder)?,
        Format::Cnf => cnf::read(&mut builder)?,
        Format::Pla => pla::read(&mut builder)?,
        Format::Expression => formula::read(&mut builder)?,
        Format::Edges
        | Format::Dot
        | Format::Gml
        | Format::GraphMl
        | Format::KthList
        | Format::Dimacs
        | Format::NodeLink
        | Format::Table => {
            let cause = Message::new(format!(
                "read as `{format}`, this has no gates; a netlist is `.bench`, AIGER, BLIF, \
                 structural Verilog, Bristol Fashion, CNF, PLA or an expression, and "
            ));
            let cause = cause.option(Setting::named("format")).text(" says which");
            return Err(builder.source.refusal(cause));
        }
    }
    builder.finish()
}

/// What to do about a file that does not give its edges a direction.
#[derive(Clone, Copy)]
struct Direction {
    assumed: bool,
    is_reversed: bool,
}

impl Direction {
    fn undirected(self, source: &Source, evidence: &str) -> Result<()> {
        if self.assumed {
            return Ok(());
        }
        let cause = Message::new(format!("the graph is undirected: {evidence}; "))
            .option(Setting::on("directed"))
            .text(" reads each edge from its first node to its second");
        Err(source.refusal(cause))
    }

    /// ABC, for one, writes each edge from a gate to its operand, and draws the arrow the other
    /// way.
    fn drawn_backwards(self, source: &Source) {
        if !self.is_reversed {
            source.advise(
                Message::new("some arrows are drawn from an edge's end to its start; ")
                    .option(Setting::on("reverse"))
                    .text(" reads the edges that way"),
            );
        }
    }

    fn unstated(source: &Source, declaration: &str) {
        source.note(format!(
            "it does not say {declaration}; edges are read from source to target"
        ));
    }
}

fn detect(source: &Source) -> Result<Format> {
    Ok(match source.extension().as_str() {
        "edges" | "edgelist" | "csv" | "tsv" => Format::Edges,
        "bench" => Format::Bench,
        "dot" | "gv" => Format::Dot,
        "gml" => Format::Gml,
        "graphml" => Format::GraphMl,
        "kth" | "kthlist" => Format::KthList,
        "dimacs" if cnf::looks_like(source) => Format::Cnf,
        "dimacs" | "col" => Format::Dimacs,
        "aig" | "aag" => Format::Aiger,
        "blif" => Format::Blif,
        "v" | "sv" if source.text()?.contains("module") => Format::Verilog,
        "bristol" => Format::Bristol,
        "cnf" => Format::Cnf,
        "pla" | "esop" => Format::Pla,
        "expr" => Format::Expression,
        _ if aiger::is_binary(source) => Format::Aiger,
        _ => match source
            .uncommented_lines()?
            .next()
            .map_or("", |(_, line)| line)
        {
            first if aiger::is_header(first, "aag") => Format::Aiger,
            first
                if ["<?xml", "<graphml", "<!"]
                    .iter()
                    .any(|start| first.starts_with(start)) =>
            {
                Format::GraphMl
            }
            first
                if [".model", ".inputs"]
                    .iter()
                    .any(|start| lowercase(first).starts_with(start)) =>
            {
                Format::Blif
            }
            first if pla::looks_like(first) => Format::Pla,
            first if bench::looks_like(first) => Format::Bench,
            first if first == "{" || first.starts_with("{\"") => Format::NodeLink,
            _ if source.extension() == "json" && source.text()?.contains('{') => Format::NodeLink,
            _ if verilog::looks_like(source) => Format::Verilog,
            _ if bristol::looks_like(source) => Format::Bristol,
            _ if dot::looks_like(source) => Format::Dot,
            _ if gml::looks_like(source) => Format::Gml,
            _ if cnf::looks_like(source) => Format::Cnf,
            _ if numbered::looks_like_dimacs(source) => Format::Dimacs,
            _ if numbered::looks_like_kthlist(source) => Format::KthList,
            _ => Format::Edges,
        },
    })
}
