//! A proof by moments: flows among facts about the nodes, just before some node is first placed.

mod facts;

use super::lines::Lines;
use super::subgraph::read_nodes;
use facts::{Breach, Fact, Moment};
use fixedbitset::FixedBitSet;
use hashbrown::HashMap;
use num_bigint::{BigInt, Sign};
use pebbling_model::error::Result;
use pebbling_model::game::Rules;
use pebbling_model::graph::{Dag, Graph, Units};
use pebbling_model::internal::*;
use pebbling_model::limits;
use pebbling_model::text::quoted;

/// A line adds at most two entries to the tables.
const BYTES_PER_LINE: usize = 400;

/// What all moments together charge, by node.
#[derive(Default)]
struct Shared {
    recomputed: HashMap<usize, BigInt>,
    /// With a slow memory, a node that counts as held may be stored and loaded instead.
    reloaded: HashMap<usize, BigInt>,
}

/// The game that a proof is about.
pub(super) struct Moments<'a> {
    graph: &'a Graph,
    rules: Rules,
    units: Units,
    needed: FixedBitSet,
    /// The graph's nodes, as the proof numbers them.
    nodes: Vec<usize>,
}

impl<'a> Moments<'a> {
    /// Starts at the `proof` line, and ends after the `node` lines.
    pub fn read(lines: &mut Lines, graph: &'a Graph, rules: Rules, units: Units) -> Result<Self> {
        if rules.game().has_white() {
            return Err(lines.failure("moments are for games without white pebbles"));
        }
        lines.advance()?;
        let mut needed = FixedBitSet::with_capacity(graph.node_count());
        needed.extend(graph.dag().post_order(graph.targets().iter().copied()));
        Ok(Self {
            graph,
            rules,
            units,
            needed,
            nodes: read_nodes(lines, graph, limits::NODES)?,
        })
    }

    /// Checks that the units are too few.
    pub fn check_pebbles(&self, lines: &mut Lines) -> Result<()> {
        if self.gain(lines, 0, self.graph.dag())?.sign() != Sign::Plus {
            return Err(lines.failure("these flows do not show that the pebbles are too few"));
        }
        lines.advance()
    }

    /// Checks that every strategy costs at least `claimed`, where counting the nodes gives `counted`.
    /// `priced` is the graph with the costs that are meant.
    pub fn check_cost(
        &self,
        lines: &mut Lines,
        priced: &Dag,
        counted: Units,
        claimed: Units,
    ) -> Result<()> {
        let Some(scale) = lines.after("scale") else {
            return Err(lines.unexpected("`scale D`"));
        };
        let scale = lines.units(scale)?;
        if scale == 0 {
            return Err(lines.failure("the scale must be positive"));
        }
        lines.advance()?;
        let gain = self.gain(lines, scale, priced)?.max(BigInt::ZERO);
        // In the reversible game, a node that is placed again is also cleared again.
        let moves = if self.rules.game().removes_freely() {
            1
        } else {
            2
        };
        let proved: BigInt = (gain + scale - 1) / scale * moves + counted;
        if proved < claimed.into() {
            let cause = format!("these flows give {proved} units, but the claim is {claimed}");
            return Err(lines.failure(cause));
        }
        lines.advance()
    }

    /// Reads up to `end`. What any strategy spends on getting values back, times `scale`, comes to at
    /// least this.
    fn gain(&self, lines: &mut Lines, scale: Units, priced: &Dag) -> Result<BigInt> {
        let mut shared = Shared::default();
        let mut gain = BigInt::ZERO;
        while lines.after("moment").is_some() {
            gain += self.moment(lines, &mut shared)?;
        }
        if lines.text() != "end" {
            return Err(lines.unexpected("`moment` or `end`"));
        }
        // Counting the nodes has paid for a target's store.
        let reloading = |node: usize| match self.rules.ends_stored(priced, node) {
            true => priced.load_cost(node),
            false => priced.load_cost(node) + priced.store_cost(node),
        };
        let recomputed = self.first_over(&shared.recomputed, scale, |it| priced.costs.of(it));
        let reloaded = self.first_over(&shared.reloaded, scale, reloading);
        for (name, what) in [
            (recomputed, "recomputing"),
            (reloaded, "storing and loading"),
        ] {
            if let Some(name) = name {
                let cause = format!("the flows charge more for {what} {name} than it costs");
                return Err(lines.failure(cause));
            }
        }
        lines.forget();
        Ok(gain)
    }

    /// The nodes and the price of a `moment` line.
    fn read_moment(&self, lines: &Lines) -> Result<(Vec<usize>, Units)> {
        let words = Vec::from_iter(lines.text().split_whitespace());
        let (numbers, price) = match &words[..] {
            [_, numbers @ .., "at", price] if numbers.len() == 1 => (numbers, price),
            [_, numbers @ .., "at", price] if numbers.len() > 1 && self.rules.spills() => {
                (numbers, price)
            }
            _ => return Err(lines.unexpected("`moment V at P`")),
        };
        let mut nodes = Vec::new();
        for number in numbers {
            let node = self.nodes[lines.index(number, self.nodes.len(), "node")?];
            let name = quoted(self.graph.name(node));
            if !self.needed.contains(node) {
                return Err(lines.failure(format!("no target needs {name}")));
            } else if self.rules.starts_stored(self.graph.dag(), node) {
                return Err(lines.failure(format!("{name} is a leaf, which is never placed")));
            }
            nodes.push(node);
        }
        Ok((nodes, lines.units(price)?))
    }

    /// Reads one moment with its flow, and adds to what all moments have charged.
    fn moment(&self, lines: &mut Lines, shared: &mut Shared) -> Result<BigInt> {
        let dag = self.graph.dag();
        let (nodes, price) = self.read_moment(lines)?;
        let first_line = lines.number();
        lines.work(nodes.len().div_ceil(64) * (dag.len() + dag.edge_count()))?;
        let moment = Moment::new(dag, self.rules, &self.needed, &nodes);
        lines.advance()?;

        let mut outflows: HashMap<Fact, BigInt> = HashMap::new();
        let mut held: HashMap<usize, BigInt> = HashMap::new();
        while lines.after("moment").is_none() && lines.text() != "end" {
            let words = Vec::from_iter(lines.text().split_whitespace());
            let [from, to, amount] = words[..] else {
                return Err(lines.unexpected("two facts and an amount, `moment` or `end`"));
            };
            let from = Fact::read(lines, from, &self.nodes)?;
            let to = Fact::read(lines, to, &self.nodes)?;
            let amount = lines.units(amount)?;
            match moment.breach(from, to) {
                Some(Breach::Impossible) => {}
                Some(Breach::Held) => *held.entry(from.node).or_default() += amount,
                Some(Breach::Recomputed) => {
                    *shared.recomputed.entry(from.node).or_default() += amount
                }
                None => {
                    return Err(lines.failure("no rule leads from the first fact to the second"));
                }
            }
            *outflows.entry(from).or_default() += amount;
            *outflows.entry(to).or_default() -= amount;
            lines.keep(BYTES_PER_LINE)?;
            lines.advance()?;
        }
        if let Some(name) = self.first_over(&held, price, |it| dag.sizes.of(it)) {
            let cause = format!("this flow charges more for holding {name} than its price allows");
            return Err(lines.failure_at(first_line, cause));
        }

        for (node, amount) in held {
            if self.rules.spills() && !self.rules.starts_stored(dag, node) {
                *shared.reloaded.entry(node).or_default() += amount;
            }
        }

        // A fact that is not known is taken to be whichever proves less.
        let least = |(fact, outflow): (Fact, BigInt)| match moment.known(fact) {
            Some(true) => outflow,
            Some(false) => BigInt::ZERO,
            None => outflow.min(BigInt::ZERO),
        };
        let value: BigInt = outflows.into_iter().map(least).sum();
        let own = |&node: &usize| match self.rules.may_slide(dag, node) {
            true => 0,
            false => dag.sizes.of(node),
        };
        let room = BigInt::from(self.units) - nodes.iter().map(own).min().unwrap_or(0);
        Ok(value - room * price)
    }

    /// The name of the first node that is charged more than `factor` times its weight.
    fn first_over(
        &self,
        charges: &HashMap<usize, BigInt>,
        factor: Units,
        weight: impl Fn(usize) -> Units,
    ) -> Option<String> {
        let is_over = |node: &&usize| charges[*node] > BigInt::from(factor) * weight(**node);
        let node = charges.keys().filter(is_over).min()?;
        Some(quoted(self.graph.name(*node)).to_string())
    }
}
