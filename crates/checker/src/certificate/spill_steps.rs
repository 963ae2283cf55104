//! The positions and the steps of a game with a slow memory, played from its end.

use super::position::Kind::{Black, Pending, Stored};
use super::position::{Mark, Position};
use super::subgraph::{Subgraph, cone};
use fixedbitset::FixedBitSet;
use pebbling_model::budget::with_stack;
use pebbling_model::game::{Ending, Game, Rules};
use pebbling_model::graph::{Dag, Units};
use pebbling_model::internal::*;
use std::cmp::Reverse;

/// Takes each position that one step leads to, and what that step costs. An error ends the listing.
pub(super) type Visit<'a, E> = dyn FnMut(&Position, Units) -> Result<(), E> + 'a;

/// What a step undoes on its node.
#[derive(Clone, Copy)]
struct Action {
    node: usize,
    places: bool,
    stores: bool,
}

pub(super) struct SpillSteps<'a> {
    dag: &'a Dag,
    rules: Rules,
    units: Units,
}

impl<'a> SpillSteps<'a> {
    pub fn new(subgraph: &'a Subgraph) -> Self {
        Self {
            dag: &subgraph.dag,
            rules: subgraph.rules,
            units: subgraph.units,
        }
    }

    fn is_given(&self, node: usize) -> bool {
        self.rules.starts_stored(self.dag, node)
    }

    fn has_limit(&self) -> bool {
        self.dag.transfers.limit.is_some()
    }

    /// Without a limit a leaf of the red-blue game is never erased, so it needs no mark.
    fn needs_mark(&self, node: usize) -> bool {
        self.has_limit() || !self.is_given(node)
    }

    pub fn start(&self) -> Position {
        let kind = match (self.rules.game(), self.rules.ending()) {
            (Game::RedBlue, _) => Stored,
            (_, Ending::Keep) => Black,
            (_, Ending::Visit) => Pending,
        };
        let targets = self.dag.targets().iter().filter(|&&it| self.needs_mark(it));
        targets.map(|&target| Mark::new(kind, target)).collect()
    }

    pub fn is_won(&self, position: &Position) -> bool {
        position
            .marks()
            .iter()
            .all(|mark| self.is_given(mark.node()))
    }

    pub fn cost_left(&self, position: &Position) -> Units {
        let mut to_store: FixedBitSet = position
            .nodes(Stored)
            .filter(|&it| !self.is_given(it))
            .collect();
        let stores: Units = to_store.ones().map(|node| self.dag.store_cost(node)).sum();
        to_store.extend(position.nodes(Black).chain(position.nodes(Pending)));
        let fetched = cone(self.dag, to_store.ones(), |_| true);
        stores + self.dag.costs.sum(fetched.ones())
    }

    fn size(&self, nodes: impl Iterator<Item = usize>) -> Units {
        self.dag.sizes.sum(nodes)
    }

    pub fn successors<E>(&self, position: &Position, visit: &mut Visit<E>) -> Result<(), E> {
        if self.size(position.nodes(Black)) > self.units {
            return Ok(());
        }
        let marked: FixedBitSet = position.marks().iter().map(|mark| mark.node()).collect();
        let children = marked.ones().flat_map(|node| self.dag.children(node));
        let below = cone(self.dag, children.copied(), |_| true);
        for node in marked.ones() {
            let has = |kind| position.count(kind, node) > 0;
            let is_once = !self.rules.may_recompute(self.dag, node);
            let can_place = !(self.is_given(node) || is_once && below.contains(node));
            let mut undo = |places, stores| {
                self.undo(
                    Action {
                        node,
                        places,
                        stores,
                    },
                    position,
                    visit,
                )
            };
            if (has(Black) || has(Pending)) && can_place && !(is_once && has(Stored)) {
                undo(true, false)?;
            }
            if has(Stored) && self.has_limit() {
                undo(false, true)?;
            } else if has(Stored) && can_place {
                undo(true, true)?;
            }
        }
        Ok(())
    }

    fn slides(&self, action: Action) -> bool {
        action.places && self.rules.may_slide(self.dag, action.node)
    }

    fn undo<E>(&self, action: Action, position: &Position, visit: &mut Visit<E>) -> Result<(), E> {
        let must_stay = |other: usize| {
            let is_read = action.places && self.dag.has_edge(other, action.node);
            other == action.node || is_read && !self.slides(action)
        };
        let mut candidates = Vec::from_iter(position.nodes(Black).filter(|&it| !must_stay(it)));
        candidates.sort_by_key(|&node| Reverse(self.dag.sizes.of(node)));
        self.make_room(action, position, 0, &candidates, visit)
    }

    /// Undoes loads of the `candidates` until the action fits, in every way. Those so far have `cost`.
    fn make_room<E>(
        &self,
        action: Action,
        position: &Position,
        cost: Units,
        candidates: &[usize],
        visit: &mut Visit<E>,
    ) -> Result<(), E> {
        if !self
            .dag
            .transfers
            .has_room_for(self.size(position.nodes(Stored)))
        {
            return Ok(());
        }
        if let Some((before, own)) = self.before(action, position) {
            return visit(&before, cost + own);
        }
        for (index, &node) in candidates.iter().enumerate() {
            let mut unloaded = position.with(Black, node, 0);
            unloaded.set(Stored, node, usize::from(self.needs_mark(node)));
            let cost = cost + self.dag.load_cost(node);
            let later = &candidates[index + 1..];
            with_stack(|| self.make_room(action, &unloaded, cost, later, visit))?;
        }
        Ok(())
    }

    /// The position before the action and the action's cost, if it fits.
    fn before(&self, action: Action, position: &Position) -> Option<(Position, Units)> {
        let node = action.node;
        let mut before = position.with(Black, node, 1);
        let mut peak = self.size(before.nodes(Black));
        let mut cost = 0;
        if action.stores {
            before.set(Stored, node, 0);
            cost += self.dag.store_cost(node);
        }
        if action.places {
            before.set(Black, node, 0);
            before.set(Pending, node, 0);
            for &child in self.dag.children(node) {
                before.set(Black, child, 1);
            }
            let own = if self.slides(action) {
                0
            } else {
                self.dag.sizes.of(node)
            };
            peak = peak.max(self.size(before.nodes(Black)) + own);
            cost += self.dag.costs.of(node);
        }
        (peak <= self.units).then_some((before, cost))
    }
}
