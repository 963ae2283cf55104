//! The head of a proof: the part of the graph that it is about, and that part's symmetries.

use super::lemma::Lemma;
use super::lines::Lines;
use fixedbitset::FixedBitSet;
use pebbling_model::error::Result;
use pebbling_model::game::{Ending, Game, Rules, Tariff};
use pebbling_model::graph::{Dag, Graph, Units, Weights};
use pebbling_model::internal::*;
use pebbling_model::limits;
use pebbling_model::text::quoted;

/// A game that is no harder than the whole one, by the lemmas on restriction and windows.
pub(super) struct Subgraph {
    /// Its nodes are numbered as the proof lists them, children first.
    pub dag: Dag,
    pub rules: Rules,
    /// The pebbles allowed, in parts of a pebble or in the unit of the sizes.
    pub units: Units,
    pub is_window: bool,
    /// Whether it has every child of its nodes.
    pub is_whole: bool,
    /// Each node's image under each symmetry.
    pub symmetries: Vec<Vec<usize>>,
}

impl Subgraph {
    /// Starts at the `proof` line, and ends at the first line after the head. Unless the proof is
    /// about cost, each node costs 1.
    pub fn read(
        lines: &mut Lines,
        graph: &Graph,
        rules: Rules,
        units: Units,
        has_costs: bool,
    ) -> Result<Self> {
        lines.advance()?;
        let nodes = read_nodes(lines, graph, limits::PROOF_NODES)?;
        let window = read_window(lines, graph, rules, units, &nodes)?;
        let mut dag = match window {
            Some(root) => graph.dag().induced(&nodes, &[root]),
            None => graph.dag().induced(&nodes, graph.targets()),
        };
        let edges: usize = nodes.iter().map(|&node| graph.children(node).len()).sum();
        let is_whole = dag.edge_count() == edges;
        if rules.spills() && !is_whole {
            return Err(
                lines.failure("with a slow memory, each child of a listed node must be listed")
            );
        }
        dag = Tariff::new(graph, rules)?.applied_to(dag);
        if !has_costs {
            dag.costs = Weights::ONES;
        }
        if window.is_none() && dag.targets().len() < graph.targets().len() {
            return Err(
                lines.failure("the nodes above lack a target, and there is no `visit` line")
            );
        }
        let mut symmetries = Vec::new();
        while let Some(images) = lines.after("symmetry") {
            if symmetries.len() == limits::SYMMETRIES {
                let most = limits::SYMMETRIES;
                return Err(lines.malformed(format!(
                    "there are more symmetries than the limit of {most}"
                )));
            }
            symmetries.push(read_symmetry(lines, images, &dag)?);
            lines.keep(dag.len() * size_of::<usize>())?;
            lines.advance()?;
        }
        let ending = if window.is_some() {
            Ending::Visit
        } else {
            rules.ending()
        };
        Ok(Self {
            is_whole,
            dag,
            rules: rules.with_ending(ending),
            units,
            is_window: window.is_some(),
            symmetries,
        })
    }

    /// What carries a bound for this game over to the whole `graph`.
    pub fn lemmas(&self, graph: &Graph) -> Vec<Lemma> {
        let mut lemmas = Vec::new();
        if self.is_window || self.dag.len() < graph.node_count() {
            lemmas.push(Lemma::Restriction);
        }
        if self.is_window {
            lemmas.push(Lemma::Windows);
        }
        if !self.symmetries.is_empty() {
            lemmas.push(Lemma::Symmetry);
        }
        lemmas
    }

    pub fn parts(&self) -> usize {
        self.rules.parts().unwrap_or(1) as usize
    }
}

/// The `seeds`, and all that they reach by steps down to children that are `allowed`.
pub(super) fn cone(
    dag: &Dag,
    seeds: impl IntoIterator<Item = usize>,
    allowed: impl Fn(usize) -> bool,
) -> FixedBitSet {
    let mut cone = FixedBitSet::with_capacity(dag.len());
    cone.extend(seeds);
    for node in dag.nodes().rev() {
        if cone.contains(node) {
            for &child in dag.children(node) {
                if allowed(child) {
                    cone.insert(child);
                }
            }
        }
    }
    cone
}

pub(super) fn read_nodes(lines: &mut Lines, graph: &Graph, most: usize) -> Result<Vec<usize>> {
    let mut nodes = Vec::new();
    let mut is_listed = vec![false; graph.node_count()];
    while let Some(name) = lines.node_name()? {
        if nodes.len() == most {
            return Err(
                lines.malformed(format!("the proof has more nodes than the limit of {most}"))
            );
        }
        let Some(node) = graph.node(&name) else {
            return Err(lines.failure(format!("the graph has no node {}", quoted(&name))));
        };
        if is_listed[node]
            || graph
                .dag()
                .parents(node)
                .iter()
                .any(|&parent| is_listed[parent])
        {
            return Err(lines.failure(format!(
                "{} is listed twice, or after a parent",
                quoted(&name)
            )));
        }
        is_listed[node] = true;
        nodes.push(node);
        lines.advance()?;
    }
    if nodes.is_empty() {
        return Err(lines.unexpected("`node`"));
    }
    Ok(nodes)
}

/// The node of the graph that a `visit` line names.
fn read_window(
    lines: &mut Lines,
    graph: &Graph,
    rules: Rules,
    units: Units,
    nodes: &[usize],
) -> Result<Option<usize>> {
    let Some(root) = lines.after("visit") else {
        return Ok(None);
    };
    if rules.spills() {
        return Err(lines.failure("a game with a slow memory has no windows"));
    }
    let root = nodes[lines.index(root, nodes.len(), "node")?];
    let (dag, name) = (graph.dag(), quoted(graph.name(root)));
    if rules.game().has_fractions() && !dag.is_target(root) {
        return Err(lines.failure(format!(
            "{name} is no target, so it need never be fully black"
        )));
    }
    if !dag
        .post_order(dag.targets().iter().copied())
        .contains(&root)
    {
        return Err(lines.failure(format!("no target needs {name}")));
    }
    // The lemma ends a reversible visit by undoing moves, which would place nodes again.
    let must_undo = rules.game() == Game::Reversible && rules.ending() == Ending::Keep;
    if must_undo && rules.recompute() && dag.node_rules.has_once() {
        return Err(lines.failure(
            "where some nodes are placed once, the reversible game with the ending keep has no windows",
        ));
    }
    if must_undo && !rules.recompute() && held_with(root, nodes, dag) <= units {
        return Err(lines.failure(format!(
            "without recomputing, a window counts only the nodes that {name} reaches without \
             going below another target, and those fit"
        )));
    }
    lines.advance()?;
    Ok(Some(root))
}

/// The size of those `nodes` that are pebbled together with `root` in the reversible game without
/// recomputing. A node that is no target keeps its children until it is cleared.
fn held_with(root: usize, nodes: &[usize], dag: &Dag) -> Units {
    let mut held = FixedBitSet::with_capacity(dag.len());
    held.insert(root);
    let mut size = 0;
    for &node in nodes.iter().rev() {
        if !held.contains(node) {
            continue;
        }
        size += dag.sizes.of(node);
        if node == root || !dag.is_target(node) {
            held.extend(dag.children(node).iter().copied());
        }
    }
    size
}

/// A permutation that maps edges to edges maps them onto the edges, since they are finitely many.
fn read_symmetry(lines: &Lines, words: &str, dag: &Dag) -> Result<Vec<usize>> {
    let images = words
        .split_whitespace()
        .map(|word| lines.index(word, dag.len(), "node"));
    let images = images.collect::<Result<Vec<usize>>>()?;
    let distinct: FixedBitSet = images.iter().copied().collect();
    if images.len() != dag.len() || distinct.count_ones(..) != dag.len() {
        return Err(lines.failure("the symmetry is not a permutation of the nodes"));
    }
    for &target in dag.targets() {
        if !dag.is_target(images[target]) {
            return Err(lines.failure(format!(
                "the symmetry maps the target {target} to no target"
            )));
        }
    }
    let weights = |node: usize| (dag.sizes.of(node), dag.costs.of(node));
    if let Some(node) = dag.nodes().find(|&it| weights(it) != weights(images[it])) {
        return Err(lines.failure(format!(
            "the symmetry maps {node} to a node of another size or cost"
        )));
    }
    let own_rules = |node: usize| dag.node_rules.of(node);
    if let Some(node) = dag
        .nodes()
        .find(|&it| own_rules(it) != own_rules(images[it]))
    {
        return Err(lines.failure(format!(
            "the symmetry maps {node} to a node with other rules"
        )));
    }
    for (child, parent) in dag.edges() {
        if !dag.has_edge(images[child], images[parent]) {
            return Err(lines.failure(format!(
                "the symmetry maps the edge from {child} to {parent} to no edge"
            )));
        }
    }
    Ok(images)
}
