//! The black and the red-blue game with a slow memory, searched from their end.
//!
//! A state says which nodes must be pebbled and which must be stored at some moment. A step undoes a
//! placement or a store. Two rules keep the states few, and lose no strategy:
//!
//! - A load is undone only to make room for a step. If the step fits without that, the load could have
//!   come before it, and would have freed its slow memory no later.
//! - Without a limit, a store is undone together with a placement, since a node may as well be stored
//!   as soon as it is made.

use super::bits::Bits;
use super::layout::{Kind, Layout};
use super::masks::Masks;
use super::measure::Measure;
use super::question::Question;
use super::space::{Space, Step};
use crate::plan::Plan;
use pebbling_model::budget::Stop;
use pebbling_model::game::{Ending, Game, Move, Op, Rules};
use pebbling_model::graph::Units;
use pebbling_model::internal::*;
use smallvec::SmallVec;
use std::cmp::Reverse;
use std::sync::Arc;

#[derive(Clone, Copy)]
struct Needs<const N: usize> {
    pebbled: Bits<N>,
    /// The targets that are still to be visited.
    pending: Bits<N>,
    /// Without a limit, the leaves of the red-blue game are left out, since they are never erased.
    stored: Bits<N>,
}

/// What is undone, once there is room for it.
#[derive(Clone, Copy, PartialEq)]
enum Action {
    Place,
    PlaceAndStore,
    Store,
}

type Nodes = SmallVec<[usize; 16]>;

pub(super) struct Spilling<const N: usize> {
    masks: Arc<Masks<N>>,
    rules: Rules,
    units: Units,
    layout: Layout,
    /// The nodes that start out stored.
    given: Bits<N>,
    has_limit: bool,
}

impl<const N: usize> Spilling<N> {
    fn split(&self, state: Bits<N>) -> Needs<N> {
        let plane = |kind| state.down(self.layout.bit(kind, 0)) & self.masks.all;
        Needs {
            pebbled: plane(Kind::Black),
            pending: plane(Kind::Pending),
            stored: plane(Kind::Stored),
        }
    }

    fn join(&self, needs: Needs<N>) -> Bits<N> {
        let stored = match self.has_limit {
            true => needs.stored,
            false => needs.stored - self.given,
        };
        let pending = needs.pending.up(self.layout.bit(Kind::Pending, 0));
        needs.pebbled | pending | stored.up(self.layout.bit(Kind::Stored, 0))
    }

    fn size(&self, nodes: Bits<N>) -> Units {
        Units::of(&self.masks.dag.sizes, nodes)
    }

    fn slides(&self, node: usize, action: Action) -> bool {
        action != Action::Store && self.rules.may_slide(&self.masks.dag, node)
    }

    /// What is pebbled just before the action, if `pebbled` is what must be so after it.
    fn before(&self, node: usize, action: Action, pebbled: Bits<N>) -> Bits<N> {
        match action {
            Action::Store => pebbled.with(node),
            _ => pebbled.without(node) | self.masks.children[node],
        }
    }

    fn fits(&self, node: usize, action: Action, pebbled: Bits<N>) -> bool {
        let before = self.before(node, action, pebbled);
        match self.slides(node, action) {
            true => self.size(before).max(self.size(pebbled.with(node))) <= self.units,
            false => self.size(before.with(node)) <= self.units,
        }
    }

    /// The largest go first, so that no set of them is tried that could do without one.
    fn largest_first(&self, nodes: Bits<N>) -> Nodes {
        let mut nodes = Nodes::from_iter(nodes.iter());
        if self.masks.dag.sizes.vary() {
            nodes.sort_by_key(|&node| Reverse(self.masks.dag.sizes.of(node)));
        }
        nodes
    }

    /// Visits each set of the `candidates`, beside those that are `loaded`, whose loads make just
    /// enough room for the action.
    fn make_room(
        &self,
        (node, action, needs): (usize, Action, &Needs<N>),
        loaded: Bits<N>,
        candidates: &[usize],
        visit: &mut impl FnMut(Bits<N>) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let transfers = &self.masks.dag.transfers;
        if self.has_limit && !transfers.has_room_for(self.size(needs.stored | loaded)) {
            return Ok(());
        }
        if self.fits(node, action, needs.pebbled - loaded) {
            return visit(loaded);
        }
        for (index, &next) in candidates.iter().enumerate() {
            let later = &candidates[index + 1..];
            self.make_room((node, action, needs), loaded.with(next), later, visit)?;
        }
        Ok(())
    }

    fn undo(
        &self,
        node: usize,
        action: Action,
        needs: &Needs<N>,
        emit: &mut impl FnMut(Bits<N>, usize, Units) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let dag = &self.masks.dag;
        let mut candidates = needs.pebbled.without(node);
        let mut earlier = *needs;
        let mut cost = 0;
        if action != Action::Store {
            cost += dag.costs.of(node);
            earlier.pending.remove(node);
            if !self.slides(node, action) {
                candidates -= self.masks.children[node];
            }
        }
        if action != Action::Place {
            cost += dag.store_cost(node);
            earlier.stored.remove(node);
        }
        let candidates = self.largest_first(candidates);
        self.make_room(
            (node, action, needs),
            Bits::EMPTY,
            &candidates,
            &mut |loaded| {
                let next = Needs {
                    pebbled: self.before(node, action, needs.pebbled - loaded),
                    stored: earlier.stored | loaded,
                    ..earlier
                };
                let loading = dag.transfers.loading * self.size(loaded);
                emit(self.join(next), node, cost + loading)
            },
        )
    }

    /// The nodes that are loaded after a step. A child that is lifted and loaded again is pebbled on
    /// both sides of it, so those are found anew.
    fn loaded_after(&self, node: usize, action: Action, from: Needs<N>, to: Needs<N>) -> Bits<N> {
        let plain = from.pebbled.without(node) - to.pebbled;
        let mut children = self.masks.children[node] & from.pebbled;
        children &= to.stored
            | if self.has_limit {
                Bits::EMPTY
            } else {
                self.given
            };
        let mut best: Option<Bits<N>> = None;
        let mut keep_least = |loaded| {
            if best.is_none_or(|best| self.size(loaded) < self.size(best)) {
                best = Some(loaded);
            }
            Ok(())
        };
        let candidates = self.largest_first(children);
        let _ = self.make_room((node, action, &from), plain, &candidates, &mut keep_least);
        best.expect("the step has fitted before")
    }

    /// The moves from `step.to` to `step.from`.
    fn write(&self, step: &Step<N>, events: &mut Vec<(u32, Op)>) {
        let mut push = |nodes: Bits<N>, op| events.extend(nodes.iter().map(|it| (it as u32, op)));
        let from = self.split(step.from);
        let to = self.split(step.to);
        if self.is_first(from) {
            push(from.pebbled, Op::Load);
            if self.has_limit {
                push(self.given - from.stored, Op::Erase);
            }
            return;
        }
        let node = Bits::of([step.node]);
        let action = match (from.stored - to.stored).has(step.node) {
            true if self.has_limit => Action::Store,
            true => Action::PlaceAndStore,
            false => Action::Place,
        };
        let loaded = self.loaded_after(step.node, action, from, to);
        if action != Action::Store {
            push(node, Op::Place);
            push(to.pebbled - (from.pebbled - loaded), Op::Remove);
        }
        if action != Action::Place {
            push(node, Op::Store);
        }
        push(node - from.pebbled, Op::Remove);
        push(loaded, Op::Load);
        push(to.stored - from.stored, Op::Erase);
    }

    /// Whether loads alone lead here from the start of the game.
    fn is_first(&self, needs: Needs<N>) -> bool {
        (needs.pebbled | needs.pending | needs.stored).is_subset(&self.given)
    }
}

impl<const N: usize> Space<N> for Spilling<N> {
    type Measure = Units;

    fn new(masks: Arc<Masks<N>>, question: Question) -> Self {
        let Question { rules, units, .. } = question;
        let dag = &masks.dag;
        Self {
            rules,
            units,
            layout: Layout::new(dag.len(), rules),
            given: Bits::of(dag.nodes().filter(|&node| rules.starts_stored(dag, node))),
            has_limit: dag.transfers.limit.is_some(),
            masks,
        }
    }

    fn start(&self) -> Bits<N> {
        let mut needs = self.split(Bits::EMPTY);
        match (self.rules.game(), self.rules.ending()) {
            (Game::RedBlue, _) => needs.stored = self.masks.targets,
            (_, Ending::Keep) => needs.pebbled = self.masks.targets,
            (_, Ending::Visit) => needs.pending = self.masks.targets,
        }
        self.join(needs)
    }

    /// Each node at or below one that is to be made is fetched once, and each that must be stored is.
    fn estimate(&self, state: Bits<N>) -> Units {
        let dag = &self.masks.dag;
        let needs = self.split(state);
        let to_store = needs.stored - self.given;
        let cone = self.masks.cone(needs.pebbled | needs.pending | to_store);
        Units::of(&dag.costs, cone) + dag.transfers.storing * self.size(to_store)
    }

    fn is_goal(&self, state: Bits<N>) -> bool {
        state.is_empty()
    }

    fn successors(
        &self,
        state: Bits<N>,
        emit: &mut impl FnMut(Bits<N>, usize, Units) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let needs = self.split(state);
        if self.size(needs.pebbled) > self.units {
            return Ok(());
        }
        if self.is_first(needs) {
            return emit(Bits::EMPTY, 0, self.estimate(state));
        }
        let marked = needs.pebbled | needs.pending | needs.stored;
        let unplaceable = self.given | self.masks.needed_again(marked, self.rules);
        for node in ((needs.pebbled | needs.pending) - unplaceable).iter() {
            // If it was stored before this placement, it was placed before too.
            if !needs.stored.has(node) || self.rules.may_recompute(&self.masks.dag, node) {
                self.undo(node, Action::Place, &needs, emit)?;
            }
        }
        for node in needs.stored.iter() {
            if self.has_limit {
                self.undo(node, Action::Store, &needs, emit)?;
            } else if !unplaceable.has(node) {
                self.undo(node, Action::PlaceAndStore, &needs, emit)?;
            }
        }
        Ok(())
    }

    fn dropped(&self, _: Bits<N>) -> Bits<N> {
        Bits::EMPTY
    }

    fn moves(&self, path: &[Step<N>], _: usize) -> Option<Vec<Move>> {
        let mut events = Vec::new();
        for step in path.iter().rev() {
            self.write(step, &mut events);
        }
        let dag = &self.masks.dag;
        Some(Plan::new(dag, self.rules, events).moves(dag, self.rules))
    }
}
