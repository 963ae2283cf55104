//! Strategies with whole pebbles, in a compact form.

use crate::plan::{pruning, transfers};
use pebbling_model::game::{Game, Move, Op, Pebbles, Rules};
use pebbling_model::graph::{Dag, Units};
use pebbling_model::internal::*;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Moves without lifts. Where the rules allow, the removals of a node's children just after its
/// placement are lifts.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Plan {
    #[serde(with = "packed")]
    pub events: Arc<[(u32, Op)]>,
    /// The peak, by the nodes' sizes.
    pub pebbles: Units,
    pub cost: Units,
    pub time: usize,
    /// Whether it stores what the slow memory does not take. Such a plan is of no use.
    pub overflows: bool,
}

impl Plan {
    pub fn new(dag: &Dag, rules: Rules, events: Vec<(u32, Op)>) -> Self {
        let mut cost = 0;
        let mut time = 0;
        for &(node, op) in &events {
            if op.needs_children(rules.game()) {
                cost += dag.costs.of(node as usize);
                time += 1;
            } else if op == Op::Store {
                cost += dag.store_cost(node as usize);
            } else if op == Op::Load {
                cost += dag.load_cost(node as usize);
            }
        }
        let pebbles = levels(dag, rules, &events).max().unwrap_or(0);
        Self {
            overflows: transfers::overflows(dag, rules, &events),
            events: events.into(),
            pebbles,
            cost,
            time,
        }
    }

    /// Adds the stores and the erasures that the events' loads and the game's end call for.
    pub fn storing(dag: &Dag, rules: Rules, events: Vec<(u32, Op)>) -> Self {
        if !rules.spills() {
            return Self::new(dag, rules, events);
        }
        let mut stores = transfers::Stores::new(dag, rules, &events);
        let mut all = Vec::with_capacity(events.len());
        for ((node, op), lifts) in grouped(dag, rules, &events) {
            for &(leaving, op) in lifts.iter().chain([&(node, op)]) {
                if op == Op::Remove && stores.is_due_at_removal(leaving as usize) {
                    all.push((leaving, Op::Store));
                }
            }
            all.push((node, op));
            all.extend(lifts);
            if op == Op::Load && stores.is_spent_by_load(node as usize) {
                all.push((node, Op::Erase));
            }
        }
        Self::new(dag, rules, all)
    }

    pub fn loads(&self) -> usize {
        self.events.iter().filter(|it| it.1 == Op::Load).count()
    }

    /// The nodes in the order in which they are placed.
    pub fn placements(&self) -> Vec<usize> {
        let placed = self.events.iter().filter(|it| it.1 == Op::Place);
        placed.map(|it| it.0 as usize).collect()
    }

    /// The pebbles after each move that adds one.
    pub fn levels<'a>(&'a self, dag: &'a Dag, rules: Rules) -> impl Iterator<Item = Units> {
        levels(dag, rules, &self.events)
    }

    /// What a plan is judged by, beside its pebbles. Of two that cost the same, the shorter wins.
    pub fn expense(&self) -> (Units, usize) {
        (self.cost, self.time)
    }

    /// Reversible moves: each node in `order` is placed if it is bare, and removed if not.
    pub fn toggling(dag: &Dag, order: impl IntoIterator<Item = usize>) -> Self {
        let order = pruning::toggles_once(dag, order.into_iter().collect());
        let mut pebbled = vec![false; dag.len()];
        let toggle = |node: usize| {
            pebbled[node] ^= true;
            (
                node as u32,
                if pebbled[node] { Op::Place } else { Op::Remove },
            )
        };
        Self::new(
            dag,
            Rules::new(Game::Reversible),
            order.into_iter().map(toggle).collect(),
        )
    }

    /// Places the nodes in `order`, and takes each pebble off at its last use before it is placed
    /// again.
    pub fn placing(dag: &Dag, rules: Rules, order: &[usize]) -> Self {
        let order = pruning::placements_once(dag, order);
        Self::fetching(dag, rules, order.iter().map(|&node| (node, Op::Place)))
    }

    /// The same for an order of placements and loads. A node that starts out stored is always
    /// loaded, and a load that nothing uses is left out.
    pub fn fetching(
        dag: &Dag,
        rules: Rules,
        order: impl DoubleEndedIterator<Item = (usize, Op)>,
    ) -> Self {
        let is_kept = |node| rules.keeps(dag, node);
        let mut needed: Vec<bool> = dag.nodes().map(is_kept).collect();
        let mut events = Vec::new();
        for (node, op) in order.rev() {
            if op == Op::Load || rules.starts_stored(dag, node) {
                if std::mem::take(&mut needed[node]) {
                    events.push((node as u32, Op::Load));
                }
                continue;
            }
            if !needed[node] {
                events.push((node as u32, Op::Remove));
            }
            needed[node] = false;
            for &child in dag.children(node) {
                if !needed[child] {
                    events.push((child as u32, Op::Remove));
                }
                needed[child] = true;
            }
            events.push((node as u32, Op::Place));
        }
        events.reverse();
        Self::storing(dag, rules, events)
    }

    /// `None` if a move has a fractional amount.
    pub fn from_moves(dag: &Dag, rules: Rules, moves: &[Move]) -> Option<Self> {
        let mut events = Vec::new();
        for step in moves {
            let lifts = step
                .lift
                .iter()
                .map(|&(child, amount)| (child, Op::Remove, amount));
            for (node, op, amount) in
                std::iter::once((step.node, step.op, step.amount)).chain(lifts)
            {
                if amount != Pebbles::ONE {
                    return None;
                }
                events.push((node as u32, op));
            }
        }
        Some(Self::new(dag, rules, events))
    }

    /// The plan on `dag`, whose node `original[i]` was node i of this plan's, by its own weights.
    pub fn renumbered(&self, original: &[usize], dag: &Dag, rules: Rules) -> Self {
        let renumber = |&(node, op): &(u32, Op)| (original[node as usize] as u32, op);
        Self::new(dag, rules, self.events.iter().map(renumber).collect())
    }

    pub fn moves(&self, dag: &Dag, rules: Rules) -> Vec<Move> {
        let mut moves = Vec::with_capacity(grouped(dag, rules, &self.events).count());
        for ((node, op), lifts) in grouped(dag, rules, &self.events) {
            let mut step = Move::slide(node as usize, lifts.iter().map(|it| it.0 as usize));
            step.op = op;
            moves.push(step);
        }
        moves
    }
}

/// A task may carry millions of events, and all tasks pass through one process. Neighbouring events
/// are mostly on nearby nodes, so each is written as a difference, in as few bytes as it needs.
mod packed {
    use base64::prelude::{BASE64_STANDARD, Engine};
    use pebbling_model::game::Op;
    use serde::{Deserialize, Deserializer, Serializer, de, ser};
    use std::sync::Arc;

    const OPS: u32 = Op::ALL.len() as u32;

    pub fn serialize<S: Serializer>(events: &[(u32, Op)], to: S) -> Result<S::Ok, S::Error> {
        let mut differences = Vec::with_capacity(events.len());
        let mut previous = 0;
        for &(node, op) in events {
            let number = node * OPS + op as u32;
            differences.push(number.wrapping_sub(previous) as i32);
            previous = number;
        }
        let bytes = postcard::to_allocvec(&differences).map_err(ser::Error::custom)?;
        to.serialize_str(&BASE64_STANDARD.encode(bytes))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Arc<[(u32, Op)]>, D::Error> {
        let bytes = BASE64_STANDARD.decode(<&str>::deserialize(from)?);
        let bytes = bytes.map_err(de::Error::custom)?;
        let differences: Vec<i32> = postcard::from_bytes(&bytes).map_err(de::Error::custom)?;
        let mut number = 0u32;
        let next = |difference| {
            number = number.wrapping_add_signed(difference);
            (number / OPS, Op::ALL[(number % OPS) as usize])
        };
        Ok(differences.into_iter().map(next).collect())
    }
}

fn levels<'a>(dag: &'a Dag, rules: Rules, events: &'a [(u32, Op)]) -> impl Iterator<Item = Units> {
    let mut held = 0;
    grouped(dag, rules, events).filter_map(move |((node, op), lifts)| {
        let size = dag.sizes.of(node as usize);
        if op.takes_pebble() {
            held -= size;
        }
        if !op.adds_pebble() {
            return None;
        }
        held += size;
        held -= dag.sizes.sum(lifts.iter().map(|it| it.0 as usize));
        Some(held)
    })
}

/// Each move with the removals that it takes in as lifts.
fn grouped<'a>(
    dag: &'a Dag,
    rules: Rules,
    mut events: &'a [(u32, Op)],
) -> impl Iterator<Item = ((u32, Op), &'a [(u32, Op)])> {
    std::iter::from_fn(move || {
        let (&(node, op), rest) = events.split_first()?;
        let is_lift = |&&(child, next): &&(u32, Op)| {
            rules.may_slide(dag, node as usize)
                && (op, next) == (Op::Place, Op::Remove)
                && dag.has_edge(child as usize, node as usize)
        };
        let lifts;
        (lifts, events) = rest.split_at(rest.iter().take_while(is_lift).count());
        Some(((node, op), lifts))
    })
}
