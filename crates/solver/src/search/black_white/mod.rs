//! The black-white game, whole or in multiples of 1/Q.
//!
//! A configuration *dominates* one with less black and more white, since removals and guesses are
//! free and lead from the first to the second. So those moves can wait until they are needed: a
//! step is one placement or confirmation, with just the guesses that it needs and just the removals
//! that make room for it.

use super::bits::Bits;
use super::layout::{Kind, Layout, Mark};
use super::masks::Masks;
use super::question::{Aim, Question};
use super::space::{Space, Step};
use pebbling_model::budget::Stop;
use pebbling_model::game::{Ending, Move, Op, Pebbles};
use pebbling_model::internal::*;
use std::sync::Arc;

pub(super) struct BlackWhite<const N: usize> {
    masks: Arc<Masks<N>>,
    question: Question,
    parts: usize,
    /// The leaves that are never stored. When time does not count, a leaf can be pebbled afresh at
    /// each use, in the room that its stored pebble would have taken then.
    unstored: Bits<N>,
    layout: Layout,
    black_bits: Bits<N>,
    marks: Vec<Mark>,
}

/// What a state says about whole nodes.
struct Summary<const N: usize> {
    units: usize,
    any_black: Bits<N>,
    any_white: Bits<N>,
    full: Bits<N>,
    /// The white nodes and the unfinished targets.
    unfinished: Bits<N>,
}

impl<const N: usize> BlackWhite<N> {
    fn count(&self, state: &Bits<N>, kind: Kind, node: usize) -> usize {
        let first = self.layout.bit(kind, node);
        (first..first + self.parts)
            .take_while(|&bit| state.has(bit))
            .count()
    }

    fn black(&self, state: &Bits<N>, node: usize) -> usize {
        self.count(state, Kind::Black, node)
    }

    fn white(&self, state: &Bits<N>, node: usize) -> usize {
        self.count(state, Kind::White, node)
    }

    fn with_count(&self, mut state: Bits<N>, kind: Kind, node: usize, count: usize) -> Bits<N> {
        let first = self.layout.bit(kind, node);
        for level in 0..self.parts {
            if level < count {
                state.insert(first + level);
            } else {
                state.remove(first + level);
            }
        }
        state
    }

    fn summary(&self, state: Bits<N>) -> Summary<N> {
        let [mut any_black, mut any_white, mut full, mut unfinished] = [Bits::EMPTY; 4];
        if self.question.rules.ending() == Ending::Keep {
            unfinished = self.masks.targets;
        }
        let mut units = 0;
        for Mark { kind, node, level } in state.iter().map(|bit| self.marks[bit]) {
            match kind {
                Kind::Black => {
                    units += 1;
                    any_black.insert(node);
                    if level + 1 == self.parts {
                        full.insert(node);
                        unfinished.remove(node);
                    }
                }
                Kind::Stored => {}
                Kind::White => {
                    units += 1;
                    any_white.insert(node);
                    unfinished.insert(node);
                    if self.black(&state, node) + level + 1 == self.parts {
                        full.insert(node);
                    }
                }
                Kind::Pending => unfinished.insert(node),
            }
        }
        Summary {
            units,
            any_black,
            any_white,
            full,
            unfinished,
        }
    }

    /// Emits `state` less `units` of the black on `holders`, in every way that takes at least
    /// `early` of them from nodes outside `late`.
    fn shed(
        &self,
        state: Bits<N>,
        (holders, late): (Bits<N>, &Bits<N>),
        (units, early): (usize, usize),
        emit: &mut impl FnMut(Bits<N>) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        if units == 0 {
            return if early == 0 { emit(state) } else { Ok(()) };
        }
        let mut rest = holders;
        for node in holders.iter() {
            if rest.len() * self.parts < units {
                break;
            }
            rest.remove(node);
            let held = self.black(&state, node);
            for taken in 1..=held.min(units) {
                let early = if late.has(node) {
                    early
                } else {
                    early.saturating_sub(taken)
                };
                if early <= units - taken {
                    self.shed(
                        self.with_count(state, Kind::Black, node, held - taken),
                        (rest, late),
                        (units - taken, early),
                        emit,
                    )?;
                }
            }
        }
        Ok(())
    }

    /// The nodes that can still matter.
    fn useful(&self, summary: &Summary<N>) -> Bits<N> {
        match self.question.rules.ending() {
            // No other node holds white or awaits a visit, and none is a child of these. So leaving
            // out the moves on other nodes keeps a strategy legal.
            Ending::Visit => self.masks.cone(summary.unfinished),
            // A target is never finished for good: it may be shed to make room, and made again from
            // what is below it.
            Ending::Keep => self.masks.all,
        }
    }

    /// Drops the black pebbles that can no longer matter.
    fn tidy(&self, state: Bits<N>) -> Bits<N> {
        let useful = self.useful(&self.summary(state));
        state
            - Bits::of(
                (state & self.black_bits)
                    .iter()
                    .filter(|&bit| !useful.has(self.marks[bit].node)),
            )
    }

    /// A confirmation that needs no guess and no removal leads to a state that dominates this one,
    /// so when time does not count no other step need be tried. The white falls each time, so this
    /// cannot go on for ever.
    fn free_confirmation(&self, summary: &Summary<N>) -> Option<usize> {
        if self.question.aim != Aim::Any {
            return None;
        }
        summary.any_white.iter().find(|&node| {
            let missing = self.masks.children[node] - summary.full;
            missing.is_subset(&self.unstored)
                && summary.units + self.parts * missing.len() <= self.question.count()
        })
    }

    fn work_on(
        &self,
        node: usize,
        state: Bits<N>,
        summary: &Summary<N>,
        emit: &mut impl FnMut(Bits<N>, usize, u32) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let parts = self.parts;
        let limit = self.question.count();
        let children = &self.masks.children[node];
        let black = self.black(&state, node);
        let white = self.white(&state, node);
        let leaves = parts * (*children & self.unstored).len();
        debug_assert!(summary.units <= limit && black + white <= parts);
        let mut ready = state;
        let mut stored = summary.units;
        for child in (*children - self.unstored - summary.full).iter() {
            let guessed = parts - self.black(&state, child);
            stored += guessed - self.white(&state, child);
            ready = self.with_count(ready, Kind::White, child, guessed);
        }
        let others = summary.any_black - *children;
        if white > 0 {
            // Taking all the white off needs no more room than taking a part, and dominates it.
            let excess = (stored + leaves).saturating_sub(limit);
            let confirmed = self.with_count(ready, Kind::White, node, 0);
            self.shed(confirmed, (others, children), (excess, 0), &mut |next| {
                emit(self.tidy(next), node, 1)
            })?;
            // The children are still pebbled after the confirmation, so a placement can follow it
            // instead. That takes a step more, and no more room.
            if self.question.aim == Aim::Any {
                return Ok(());
            }
        }
        // The node's own black comes off first, since the placement can put it back.
        let stored = stored - black;
        let early = (stored + leaves).saturating_sub(limit);
        // A placement that leaves no more black than was there is dominated by making no move.
        for amount in black + 1..=parts - white {
            let (holders, after) = match self.question.rules.slide() {
                true => (summary.any_black, stored + amount),
                false => (others, stored + leaves + amount),
            };
            let excess = after.saturating_sub(limit).max(early);
            if after < limit + excess && amount < parts - white {
                continue; // The same removals make room for a larger amount, which dominates this one.
            }
            let placed = self.with_count(ready, Kind::Black, node, amount);
            let holders = (holders.without(node), children);
            let pending = self.layout.bit(Kind::Pending, node);
            if amount == parts
                && self.question.rules.ending() == Ending::Visit
                && state.has(pending)
            {
                let visited = placed.without(pending);
                self.shed(visited, holders, (excess, early), &mut |next| {
                    emit(self.tidy(next), node, 1)
                })?;
            } else {
                self.shed(placed, holders, (excess, early), &mut |next| {
                    emit(next, node, 1)
                })?;
            }
        }
        Ok(())
    }

    fn explain(&self, Step { from, node, to }: &Step<N>, moves: &mut Vec<Move>) {
        let (node, children) = (*node, self.masks.children[*node]);
        let amount = |units: usize| Pebbles::from_units(units, self.parts);
        let lost = |other: usize| {
            self.black(from, other)
                .saturating_sub(self.black(to, other))
        };
        let part = |op: Op, node: usize, units: usize| {
            (units > 0).then(|| Move::part(op, node, amount(units)))
        };
        let confirms = self.white(to, node) < self.white(from, node);

        let others = (self.masks.all - children).without(node).iter();
        moves.extend(others.filter_map(|other| part(Op::Remove, other, lost(other))));
        moves.extend(part(
            Op::Remove,
            node,
            if confirms {
                lost(node)
            } else {
                self.black(from, node)
            },
        ));
        let mut spent = Vec::new();
        for child in children.iter() {
            let is_unstored = self.unstored.has(child);
            let missing = self.parts - self.black(from, child) - self.white(from, child);
            moves.extend(part(
                if is_unstored { Op::Place } else { Op::Guess },
                child,
                missing,
            ));
            spent.extend(part(
                Op::Remove,
                child,
                if is_unstored { self.parts } else { lost(child) },
            ));
        }
        if confirms {
            moves.extend(part(Op::Confirm, node, self.white(from, node)));
        } else {
            // A target that was visited and has no further use is already gone from `to`.
            let kept = self.black(to, node);
            let mut place = Move::part(
                Op::Place,
                node,
                amount(if kept == 0 { self.parts } else { kept }),
            );
            if self.question.rules.slide() {
                place.lift = spent
                    .drain(..)
                    .map(|removal| (removal.node, removal.amount))
                    .collect();
            }
            moves.push(place);
            spent.extend((kept == 0).then(|| Move::new(Op::Remove, node)));
        }
        moves.append(&mut spent);
    }
}

impl<const N: usize> Space<N> for BlackWhite<N> {
    type Measure = u32;

    fn new(masks: Arc<Masks<N>>, question: Question) -> Self {
        let dag = &masks.dag;
        let parts = question.parts();
        let is_unstored =
            |&node: &usize| question.aim == Aim::Any && dag.is_leaf(node) && !dag.is_target(node);
        let unstored = Bits::of(dag.nodes().filter(is_unstored));
        let black_bits = Bits::of(0..parts * dag.len());
        let layout = Layout::new(dag.len(), question.rules);
        Self {
            masks,
            question,
            parts,
            unstored,
            black_bits,
            layout,
            marks: layout.marks(),
        }
    }

    fn start(&self) -> Bits<N> {
        match self.question.rules.ending() {
            Ending::Keep => Bits::EMPTY,
            Ending::Visit => {
                let pending = |target| self.layout.bit(Kind::Pending, target);
                Bits::of(self.masks.targets.iter().map(pending))
            }
        }
    }

    /// Every unfinished node takes a step, and so does every child of such a node that is not fully
    /// pebbled: it is either placed, or guessed and later confirmed.
    fn estimate(&self, state: Bits<N>) -> u32 {
        let Summary {
            full, unfinished, ..
        } = self.summary(state);
        self.masks
            .closure(unfinished, &(self.masks.all - full - self.unstored))
            .len() as u32
    }

    fn is_goal(&self, state: Bits<N>) -> bool {
        self.estimate(state) == 0
    }

    fn successors(
        &self,
        state: Bits<N>,
        emit: &mut impl FnMut(Bits<N>, usize, u32) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let summary = self.summary(state);
        if let Some(node) = self.free_confirmation(&summary) {
            return self.work_on(node, state, &summary, emit);
        }
        // A fully black node has nothing to gain from a step.
        let useful = self.useful(&summary) - self.unstored - (summary.full - summary.any_white);
        useful
            .iter()
            .try_for_each(|node| self.work_on(node, state, &summary, emit))
    }

    fn dropped(&self, state: Bits<N>) -> Bits<N> {
        match self.free_confirmation(&self.summary(state)) {
            Some(node) => state - self.with_count(state, Kind::White, node, 0),
            None => Bits::EMPTY,
        }
    }

    fn moves(&self, path: &[Step<N>], _: usize) -> Option<Vec<Move>> {
        let mut moves = Vec::new();
        path.iter().for_each(|step| self.explain(step, &mut moves));
        let end = path.last()?.to;
        let kept = if self.question.rules.ending() == Ending::Keep {
            self.masks.targets
        } else {
            Bits::EMPTY
        };
        for node in (self.summary(end).any_black - kept).iter() {
            moves.push(Move::part(
                Op::Remove,
                node,
                Pebbles::from_units(self.black(&end, node), self.parts),
            ));
        }
        Some(moves)
    }
}

#[cfg(test)]
mod tests;
