//! What a DOT file draws, and the graph that this leaves.

use super::attributes::{Attributes, EdgeLook, NodeLook};
use crate::error::{Result, bail};
use crate::graph::read::Direction;
use crate::graph::read::annotations::Annotations;
use crate::graph::{GraphBuilder, Names, Texts};
use crate::source::Source;
use crate::text::{counted, quoted};
use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub tail: u32,
    pub head: u32,
    /// What its statement says.
    pub own: EdgeLook,
    /// The defaults where it stands.
    pub default: EdgeLook,
}

impl Edge {
    fn is_invisible(&self) -> bool {
        self.own.or(self.default).is_invisible == Some(true)
    }

    fn is_backward(&self) -> bool {
        self.own.or(self.default).is_backward == Some(true)
    }
}

/// What the file draws. Nodes are known by the numbers of their mentions.
#[derive(Default)]
pub(super) struct Drawn {
    pub edges: Vec<Edge>,
    /// The edges that have a `key`, each with its number among `key_names`.
    keys: Vec<(u32, u32)>,
    key_names: Names,
    pub is_strict: bool,
    pub is_undirected: bool,
    pub is_partial: bool,
    /// Each target's place in their order, and the target.
    targets: Vec<(u32, u32)>,
    /// For each of `names`, its node and whether it is exact.
    named: Vec<(u32, bool)>,
    names: Texts,
    /// What statements say of their nodes, in order.
    given: Vec<(u32, NodeLook)>,
    /// The defaults for new nodes, each with the mention from which it holds.
    pub defaults: Vec<(u32, NodeLook)>,
}

impl Drawn {
    /// Takes the attributes of a statement that has nodes and no edge.
    pub fn describe(&mut self, nodes: &[u32], attributes: &Attributes) -> Result<()> {
        if attributes.node != NodeLook::default() {
            let given = nodes.iter().map(|&node| (node, attributes.node));
            self.given.extend(given);
        }
        let &[node] = nodes else { return Ok(()) };
        if let Some(place) = &attributes.target {
            let Ok(place) = place.parse() else {
                bail!(
                    "`pebbling_target` is the target's place in their order, such as 1, not {}",
                    quoted(place)
                );
            };
            self.targets.push((place, node));
        }
        if let Some(name) = &attributes.exact_name {
            self.names
                .push(&percent_encoding::percent_decode_str(name).decode_utf8_lossy());
            self.named.push((node, true));
        } else if let Some(name) = &attributes.name {
            self.names.push(name);
            self.named.push((node, false));
        }
        Ok(())
    }

    /// Gives the key to the edges from `first` on.
    pub fn give_key(&mut self, first: usize, key: &str) {
        let key = self.key_names.intern(key) as u32;
        let edges = first as u32..self.edges.len() as u32;
        self.keys.extend(edges.map(|edge| (edge, key)));
    }

    /// `nodes` has each mention's node among `ids`.
    pub fn into_builder(
        mut self,
        ids: Names,
        nodes: &[u32],
        source: &Source,
        direction: Direction,
        annotations: &mut Annotations,
    ) -> Result<GraphBuilder> {
        if self.is_partial {
            source.note(
                "this is a picture of a part, of steps or of a program, and not the graph that it was drawn from",
            );
        }
        self.merge_repeated_edges(nodes);
        if self
            .edges
            .iter()
            .any(|edge| edge.is_backward() && !edge.is_invisible())
        {
            direction.drawn_backwards(source);
        }
        let node = |mention: u32| nodes[mention as usize] as usize;
        let mut names = self.renamed(&ids, node).unwrap_or(ids);

        let looks = self.looks(nodes, names.len());
        let is_kept = self.kept_nodes(&looks, names.len(), node);
        let edges = self.edges.len();
        self.edges.retain(|edge| !edge.is_invisible());
        let kept: Vec<usize> = (0..names.len()).filter(|&node| is_kept[node]).collect();
        if kept.len() < names.len() || self.edges.len() < edges {
            let edges = counted(edges - self.edges.len(), "edge");
            let nodes = counted(names.len() - kept.len(), "node");
            source.note(format!(
                "what is invisible only serves the layout, so {edges} and {nodes} are left out"
            ));
            names = kept.iter().map(|&node| names.get(node)).collect();
        }
        let mut numbers = vec![0; is_kept.len()];
        for (number, &node) in kept.iter().enumerate() {
            numbers[node] = number;
            if let Some(look) = looks.get(node) {
                annotations.give(number, look.values);
            }
        }
        let number = |mention: u32| numbers[node(mention)];
        self.targets.sort_unstable();
        let edges = self
            .edges
            .iter()
            .map(|edge| (number(edge.tail), number(edge.head)))
            .collect();
        let targets = self
            .targets
            .iter()
            .map(|&(_, target)| number(target))
            .collect();
        Ok(GraphBuilder {
            names,
            edges,
            targets,
        })
    }

    /// In a strict graph, or under one key, an edge that is written again is the first one. It takes
    /// the later statement's attributes, but not the later defaults.
    fn merge_repeated_edges(&mut self, nodes: &[u32]) {
        let has_look = |edge: &Edge| edge.own.or(edge.default) != EdgeLook::default();
        // Otherwise a repeat changes nothing, and a large file is spared the table.
        if !self.is_undirected && !self.edges.iter().any(has_look) {
            return;
        }
        let mut keys = self.keys.iter().peekable();
        let mut places = HashMap::new();
        let mut kept = 0;
        for at in 0..self.edges.len() {
            let edge = self.edges[at];
            let key = keys.next_if(|it| it.0 as usize == at).map(|it| it.1);
            let mut ends = [edge.tail, edge.head].map(|mention| nodes[mention as usize]);
            if self.is_undirected {
                ends.sort_unstable();
            }
            if let Some(key) = self.is_strict.then_some(0).or(key) {
                match places.entry((ends, key)) {
                    Entry::Vacant(place) => {
                        place.insert(kept as u32);
                    }
                    Entry::Occupied(place) => {
                        let first = &mut self.edges[*place.get() as usize];
                        first.own = edge.own.or(first.own);
                        continue;
                    }
                }
            }
            self.edges[kept] = edge;
            kept += 1;
        }
        self.edges.truncate(kept);
    }

    /// Each node's, or none if the file says nothing. As in Graphviz, a node has the defaults of its
    /// first mention.
    fn looks(&self, nodes: &[u32], count: usize) -> Vec<NodeLook> {
        if self.given.is_empty() && self.defaults.is_empty() {
            return Vec::new();
        }
        let mut looks = vec![None; count];
        let mut changes = self.defaults.iter().peekable();
        let mut defaults = NodeLook::default();
        for (mention, &node) in (0..).zip(nodes) {
            while let Some(&(_, changed)) = changes.next_if(|(from, _)| *from == mention) {
                defaults = changed;
            }
            looks[node as usize].get_or_insert(defaults);
        }
        for &(mention, given) in &self.given {
            let own = &mut looks[nodes[mention as usize] as usize];
            *own = own.map(|earlier| given.or(earlier));
        }
        looks.into_iter().map(Option::unwrap_or_default).collect()
    }

    /// The names that the attributes give, if they are all distinct. igraph's count only if every
    /// node has one.
    fn renamed(&self, ids: &Names, node: impl Fn(u32) -> usize) -> Option<Names> {
        if self.named.is_empty() {
            return None;
        }
        let mut given = vec![None; ids.len()];
        for (index, &(mention, _)) in self.named.iter().enumerate() {
            given[node(mention)] = Some(self.names.get(index));
        }
        let are_exact = self.named.iter().all(|&(_, is_exact)| is_exact);
        if !are_exact && given.contains(&None) {
            return None;
        }
        let names: Names = given
            .iter()
            .enumerate()
            .map(|(node, name)| name.unwrap_or(ids.get(node)))
            .collect();
        (names.len() == ids.len()).then_some(names)
    }

    /// A node is left out if it is invisible or has an invisible edge, unless it is a target or has
    /// a visible edge.
    fn kept_nodes(
        &self,
        looks: &[NodeLook],
        count: usize,
        node: impl Fn(u32) -> usize,
    ) -> Vec<bool> {
        let ends = |is_invisible: bool| {
            let edges = self
                .edges
                .iter()
                .filter(move |edge| edge.is_invisible() == is_invisible);
            edges.flat_map(|edge| [edge.tail, edge.head])
        };
        let mut is_kept = vec![true; count];
        for (is_kept, look) in is_kept.iter_mut().zip(looks) {
            *is_kept = look.is_invisible != Some(true);
        }
        for mention in ends(true) {
            is_kept[node(mention)] = false;
        }
        for mention in ends(false).chain(self.targets.iter().map(|&(_, target)| target)) {
            is_kept[node(mention)] = true;
        }
        is_kept
    }
}
