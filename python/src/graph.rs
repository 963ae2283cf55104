//! A graph that Python holds, so that it is read only once.

use crate::arguments::Arguments;
use pebbling::request::{Measure, Notes, Origin, Room, SizeUnit};
use pebbling::{Allowance, Game, GraphBuilder, ReadOptions, Result, Rules, Weight};
use pebbling_model::internal::*;
use pyo3::prelude::*;

/// `_graphs.py` keeps the caller's labels. Here a node is its number.
#[pyclass(frozen, eq, module = "pebbling._native")]
#[derive(PartialEq)]
pub(crate) struct Graph {
    graph: pebbling::Graph,
    /// Whether they were given, even if all are 1.
    has_sizes: bool,
    has_costs: bool,
    /// Whether the nodes that are placed once were given, even if there are none.
    has_once: bool,
}

#[pymethods]
impl Graph {
    fn names(&self) -> Vec<&str> {
        self.nodes().map(|node| self.graph.name(node)).collect()
    }

    fn counts(&self) -> (usize, usize) {
        (self.graph.node_count(), self.graph.edge_count())
    }

    /// Each node's children stay in their order, so these edges build an equal graph.
    fn edges(&self) -> Vec<(usize, usize)> {
        let mut edges = Vec::with_capacity(self.graph.edge_count());
        for parent in self.nodes() {
            let children = self.graph.children(parent);
            edges.extend(children.iter().map(|&child| (child, parent)));
        }
        edges
    }

    fn targets(&self) -> Vec<usize> {
        self.graph.targets().to_vec()
    }

    fn sizes(&self) -> Option<Vec<String>> {
        self.has_sizes.then(|| self.column(pebbling::Graph::size))
    }

    fn size_unit(&self) -> String {
        serde_json::json!(self.graph.size_unit()).to_string()
    }

    fn costs(&self) -> Option<Vec<String>> {
        self.has_costs.then(|| self.column(pebbling::Graph::cost))
    }

    /// What a budget comes to in the black game, with sliding only for nodes that work in place.
    fn allowed(&self, budget: &str) -> PyResult<String> {
        let rules = Rules::new(Game::Black).with_slide(self.graph.in_place_nodes().is_some());
        let allowance = budget.parse::<Allowance>().map_err(crate::failure)?;
        let pebbles = allowance.pebbles(&self.graph, rules);
        Ok(pebbles.map_err(crate::failure)?.to_string())
    }

    fn once(&self) -> Option<Vec<usize>> {
        self.has_once
            .then(|| self.graph.once_nodes().unwrap_or_default())
    }

    fn in_place(&self) -> Option<Vec<usize>> {
        self.graph.in_place_nodes()
    }
}

impl Graph {
    fn nodes(&self) -> std::ops::Range<usize> {
        0..self.graph.node_count()
    }

    fn column(&self, weight: fn(&pebbling::Graph, usize) -> Weight) -> Vec<String> {
        let exact = |node| weight(&self.graph, node).to_string();
        self.nodes().map(exact).collect()
    }

    pub fn origin(&self) -> Origin {
        Origin::Read {
            graph: self.graph.clone(),
            has_once: self.has_once,
        }
    }

    /// A file or a family, or listed nodes and edges, or `base` with other targets, weights or
    /// rules for single nodes.
    pub fn read(
        base: Option<&Self>,
        arguments: &mut Arguments,
        room: &Room,
        notes: Notes,
    ) -> Result<Self> {
        let reading = reading(arguments)?;
        if let Some(path) = arguments.optional_path("path")? {
            return Ok(Self {
                graph: pebbling::Graph::load_noting(&path, &reading, room, notes)?,
                has_sizes: reading.size.is_some(),
                has_costs: reading.cost.is_some(),
                has_once: reading.once.is_some(),
            });
        }
        let mut graph = match base {
            Some(base) => base.graph.clone(),
            None => listed(arguments, reading.reverse)?,
        };
        reading.idle(None).into_iter().for_each(notes);
        let sizes: Option<Vec<String>> = arguments.take("sizes")?;
        let costs: Option<Vec<String>> = arguments.take("costs")?;
        let once: Option<Vec<String>> = arguments.take("once_nodes")?;
        let has_sizes = sizes.is_some() || base.is_some_and(|it| it.has_sizes);
        let has_costs = costs.is_some() || base.is_some_and(|it| it.has_costs);
        let has_once = once.is_some() || base.is_some_and(|it| it.has_once);
        for (measure, title, texts) in [
            (Measure::Size, &reading.size, sizes),
            (Measure::Cost, &reading.cost, costs),
        ] {
            if let Some(texts) = texts {
                // Only a damaged pickle could have too few.
                let text_of = |node: usize, _: &str| Ok(texts.get(node).map_or("", String::as_str));
                graph = graph.into_measured(measure, title.as_deref(), text_of)?;
            }
        }
        if let Some(unit) = arguments.take::<Option<SizeUnit>>("size_unit")? {
            graph = graph.with_size_unit(unit);
        }
        if let Some(nodes) = once {
            graph = graph.with_once(nodes)?;
        }
        if let Some(nodes) = arguments.take::<Option<Vec<String>>>("in_place_nodes")? {
            graph = graph.with_in_place(nodes)?;
        }
        Ok(Self {
            graph: graph.with_listed_targets(&reading.targets)?,
            has_sizes,
            has_costs,
            has_once,
        })
    }
}

fn reading(arguments: &mut Arguments) -> Result<ReadOptions> {
    let mut options = ReadOptions::default();
    options.format = arguments.take("format")?;
    options.targets = arguments.take("targets")?;
    options.reverse = arguments.take("reverse")?;
    options.directed = arguments.take("directed")?;
    options.pebble_inputs = arguments.take("pebble_inputs")?;
    options.fold_wires = arguments.take("fold_wires")?;
    options.header = arguments.take("header")?;
    options.output_pins = arguments.take("output_pins")?;
    options.flip_flops = arguments.take("flip_flops")?;
    options.size = arguments.take("size")?;
    options.cost = arguments.take("cost")?;
    options.once = arguments.take("once")?;
    options.in_place = arguments.take("in_place")?;
    Ok(options)
}

fn listed(arguments: &mut Arguments, reverse: bool) -> Result<pebbling::Graph> {
    let names: Vec<String> = arguments.take("nodes")?;
    let edges: Vec<(usize, usize)> = arguments.take("edges")?;
    let mut builder = GraphBuilder::default();
    let mut count = 0;
    for name in &names {
        count = count.max(builder.node(name)? + 1);
    }
    for (child, parent) in edges {
        // Only a damaged pickle could have such an edge.
        if child.max(parent) >= count {
            return Err(pebbling::Error::input("an edge leads out of the graph"));
        }
        match reverse {
            true => builder.link(parent, child)?,
            false => builder.link(child, parent)?,
        }
    }
    builder.build()
}
