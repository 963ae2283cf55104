//! The network of one moment. Each cut of it is a way in which a strategy may stand just then.

use super::charges::{Breach, Charges};
use crate::flow::{BYTES_PER_ARC, Network, SINK, SOURCE, UNBOUNDED};
use crate::tuning::moments::{LEAST_VERTICES, VERTICES_PER_CROSSING};
use hashbrown::HashMap;
use pebbling_model::budget::{Budget, Claim, Stop};
use pebbling_model::game::{Game, Rules};
use pebbling_model::graph::{Dag, Units};
use pebbling_model::internal::*;
use std::fmt;

/// What may be true of a node at the moment. On the source's side of a cut, it is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Fact {
    /// It has never been placed.
    Fresh(u32),
    /// It is bare, and will be placed.
    Due(u32),
    /// It is pebbled or due.
    Live(u32),
}

impl fmt::Display for Fact {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fresh(node) => write!(out, "f{node}"),
            Self::Due(node) => write!(out, "d{node}"),
            Self::Live(node) => write!(out, "l{node}"),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub from: Fact,
    pub to: Fact,
    pub breach: Breach,
    tail: u32,
    head: u32,
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Below,
    Beside,
    /// The moment's own node counts as above.
    Above,
}

/// What some way to stand at the moment takes.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub cost: Units,
    pub size: Units,
}

pub(super) struct MomentNetwork<'a> {
    dag: &'a Dag,
    arcs: Vec<Arc>,
    network: Network,
    _memory: Claim,
}

impl<'a> MomentNetwork<'a> {
    /// For the moment just before any of the `nodes` is first placed.
    pub fn new(dag: &'a Dag, rules: Rules, nodes: &[usize], budget: &Budget) -> Result<Self, Stop> {
        let mut builder = Builder {
            dag,
            rules,
            nodes,
            sides: sides(dag, nodes),
            vertices: HashMap::new(),
            facts: Vec::new(),
            most_facts: usize::MAX,
            arcs: Vec::new(),
            memory: budget.claim(),
        };
        builder.link_all()?;
        let ends = |arc: &Arc| (arc.tail as usize, arc.head as usize);
        let mut network = Network::new(builder.facts.len() + 2, builder.arcs.iter().map(ends));
        let passes = nodes.len().div_ceil(64);
        network.effort += 2 * builder.arcs.len() + passes * (dag.len() + dag.edge_count()) / 2;
        Ok(Self {
            dag,
            arcs: builder.arcs,
            network,
            _memory: builder.memory,
        })
    }

    /// The cut that takes the least, where a unit of size has this price.
    pub fn cheapest(
        &mut self,
        price: Units,
        charges: &Charges,
        budget: &Budget,
    ) -> Result<Cut, Stop> {
        let holding = |node: u32| price * self.dag.sizes.of(node as usize);
        let reloading =
            |node: u32| charges.reloading[node as usize].filter(|&it| it < holding(node));
        let capacities = self.arcs.iter().map(|arc| match arc.breach {
            Breach::Impossible => UNBOUNDED,
            Breach::Held(node) => reloading(node).unwrap_or(holding(node)),
            Breach::Recomputed(node) => charges.recomputing[node as usize],
        });
        let value = self.network.saturate(capacities, budget)?;
        let mut cut = Cut { cost: 0, size: 0 };
        let is_true = |vertex: u32| self.network.is_with_source(vertex as usize);
        for arc in &self.arcs {
            match arc.breach {
                _ if !is_true(arc.tail) || is_true(arc.head) => {}
                Breach::Impossible => {}
                Breach::Held(node) => match reloading(node) {
                    Some(cost) => cut.cost += cost,
                    None => cut.size += self.dag.sizes.of(node as usize),
                },
                Breach::Recomputed(node) => cut.cost += charges.recomputing[node as usize],
            }
        }
        assert_eq!(value, cut.cost + price * cut.size, "a flow fills its cut");
        Ok(cut)
    }

    pub fn effort(&self) -> usize {
        self.network.effort
    }

    /// The arcs that the last flow uses, with their amounts.
    pub fn flows(&self) -> Vec<(Arc, Units)> {
        let flows = (0..).map(|arc| self.network.flow(arc));
        let all = self.arcs.iter().copied().zip(flows);
        all.filter(|&(_, flow)| flow > 0).collect()
    }
}

/// What must be free just before one of the nodes is placed.
pub(super) fn reserved(dag: &Dag, rules: Rules, nodes: &[usize]) -> Units {
    let own = |&node: &usize| match rules.may_slide(dag, node) {
        true => 0,
        false => dag.sizes.of(node),
    };
    nodes.iter().map(own).min().unwrap_or(0)
}

/// A node is below if it is below all the `nodes`, and above if it is above any.
fn sides(dag: &Dag, nodes: &[usize]) -> Vec<Side> {
    let side = |is_below| if is_below { Side::Below } else { Side::Beside };
    let mut sides = Vec::from_iter(dag.below_all(nodes).into_iter().map(side));
    for &node in nodes {
        sides[node] = Side::Above;
    }
    for parent in dag.nodes() {
        if dag
            .children(parent)
            .iter()
            .any(|&it| sides[it] == Side::Above)
        {
            sides[parent] = Side::Above;
        }
    }
    sides
}

/// It goes breadth first from the facts that are known to be true, which all become the source.
/// On a large graph it leaves out what is far from those. That can only make a flow smaller.
struct Builder<'a> {
    dag: &'a Dag,
    rules: Rules,
    nodes: &'a [usize],
    sides: Vec<Side>,
    vertices: HashMap<Fact, u32>,
    /// Those that are not known, in the order of their vertices.
    facts: Vec<Fact>,
    most_facts: usize,
    arcs: Vec<Arc>,
    memory: Claim,
}

impl Builder<'_> {
    fn link_all(&mut self) -> Result<(), Stop> {
        let dag = self.dag;
        for child in dag.nodes() {
            let is_above = |node: usize| self.sides[node] == Side::Above;
            let live = Fact::Live(child as u32);
            if is_above(child) {
                continue;
            } else if self.rules.keeps(self.dag, child) {
                self.link_from(live, SOURCE)?;
            } else if let Some(&parent) = dag.parents(child).iter().find(|&&it| is_above(it)) {
                self.link(Fact::Due(parent as u32), SOURCE, live, Breach::Impossible)?;
            }
        }
        self.most_facts = LEAST_VERTICES + VERTICES_PER_CROSSING * self.facts.len();
        let mut done = 0;
        while let Some(&fact) = self.facts.get(done) {
            self.link_from(fact, done + 2)?;
            done += 1;
        }
        Ok(())
    }

    fn link_from(&mut self, from: Fact, tail: usize) -> Result<(), Stop> {
        let (dag, rules) = (self.dag, self.rules);
        match from {
            Fact::Fresh(node) => {
                self.link(from, tail, Fact::Due(node), Breach::Impossible)?;
                self.imply(from, tail, Fact::Fresh, dag.parents(node as usize))
            }
            Fact::Due(node) => {
                let breach = match rules.may_fetch_again(dag, node as usize) {
                    true => Breach::Recomputed(node),
                    false => Breach::Impossible,
                };
                self.link(from, tail, Fact::Fresh(node), breach)?;
                self.imply(from, tail, Fact::Live, dag.children(node as usize))
            }
            Fact::Live(node) => {
                self.link(from, tail, Fact::Due(node), Breach::Held(node))?;
                // Its removal will need its children.
                if rules.game() == Game::Reversible && !rules.keeps(dag, node as usize) {
                    self.imply(from, tail, Fact::Live, dag.children(node as usize))?;
                }
                Ok(())
            }
        }
    }

    fn imply(
        &mut self,
        from: Fact,
        tail: usize,
        fact: fn(u32) -> Fact,
        nodes: &[usize],
    ) -> Result<(), Stop> {
        for &node in nodes {
            self.link(from, tail, fact(node as u32), Breach::Impossible)?;
        }
        Ok(())
    }

    fn link(&mut self, from: Fact, tail: usize, to: Fact, breach: Breach) -> Result<(), Stop> {
        let head = match self.known(to) {
            // No cut has an arc into the source.
            Some(true) => return Ok(()),
            Some(false) => SINK as u32,
            None if self.facts.len() >= self.most_facts && !self.vertices.contains_key(&to) => {
                return Ok(());
            }
            None => *self.vertices.entry(to).or_insert_with(|| {
                self.facts.push(to);
                self.facts.len() as u32 + 1
            }),
        };
        if self.arcs.len() == self.arcs.capacity() {
            self.arcs.reserve(1);
            self.memory.resize(self.arcs.capacity() * BYTES_PER_ARC)?;
        }
        self.arcs.push(Arc {
            from,
            to,
            breach,
            tail: tail as u32,
            head,
        });
        Ok(())
    }

    fn known(&self, fact: Fact) -> Option<bool> {
        let (Fact::Fresh(node) | Fact::Due(node) | Fact::Live(node)) = fact;
        let node = node as usize;
        match (fact, self.sides[node]) {
            (_, Side::Above) => Some(true),
            (Fact::Live(_), _) if self.rules.keeps(self.dag, node) => Some(true),
            (Fact::Fresh(_), Side::Below) => Some(false),
            (Fact::Due(_), Side::Below)
                if self.nodes.iter().all(|&it| self.dag.has_edge(node, it)) =>
            {
                Some(false)
            }
            _ => None,
        }
    }
}
