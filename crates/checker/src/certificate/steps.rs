//! The positions and the steps of each game, as a search may assume them.

use super::lemma::Lemma;
use super::position::Kind::{self, Black, Pending, White};
use super::position::{Mark, Position};
use super::spill_steps::{SpillSteps, Visit};
use super::subgraph::{Subgraph, cone};
use fixedbitset::FixedBitSet;
use pebbling_model::budget::with_stack;
use pebbling_model::game::{Ending, Game, Rules};
use pebbling_model::graph::{Dag, Units};
use pebbling_model::internal::*;
use smallvec::SmallVec;

pub(super) struct Steps<'a> {
    dag: &'a Dag,
    game: Game,
    ending: Ending,
    rules: Rules,
    parts: usize,
    /// The parts of a pebble, or the size, that is allowed.
    limit: Units,
    counts_time: bool,
    /// With a slow memory, these take the place of the game's own.
    spilling: Option<SpillSteps<'a>>,
}

impl<'a> Steps<'a> {
    pub fn new(subgraph: &'a Subgraph, counts_time: bool) -> Self {
        Self {
            dag: &subgraph.dag,
            game: subgraph.rules.game(),
            ending: subgraph.rules.ending(),
            rules: subgraph.rules,
            parts: subgraph.parts(),
            limit: subgraph.units,
            counts_time,
            spilling: subgraph.rules.spills().then(|| SpillSteps::new(subgraph)),
        }
    }

    /// Why these steps lose no strategy.
    pub fn lemmas(&self) -> Vec<Lemma> {
        match (self.game, self.ending) {
            _ if self.spilling.is_some() => vec![Lemma::BackwardPlay, Lemma::EarlyTransfers],
            (Game::Black, _) if self.rules.recompute() => vec![Lemma::BackwardPlay],
            (Game::Black | Game::RedBlue, _) => {
                vec![Lemma::BackwardPlay, Lemma::HarmlessPlacements]
            }
            (Game::Reversible, _) => vec![Lemma::BackwardPlay, Lemma::Restriction],
            (Game::BlackWhite | Game::Fractional, Ending::Keep) => vec![Lemma::Dominance],
            (Game::BlackWhite | Game::Fractional, Ending::Visit) => {
                vec![Lemma::Dominance, Lemma::Restriction]
            }
        }
    }

    /// The black and the reversible game are played from their end.
    pub fn start(&self) -> Position {
        if let Some(steps) = &self.spilling {
            return steps.start();
        }
        let targets = |kind| {
            self.dag
                .targets()
                .iter()
                .map(move |&target| Mark::new(kind, target))
        };
        match (self.ending, self.game) {
            (Ending::Visit, _) => targets(Pending).collect(),
            (Ending::Keep, game) if game.has_white() => Position::from_iter([]),
            (Ending::Keep, _) => targets(Black).collect(),
        }
    }

    /// Whether a position is no harder without a mark of this kind.
    pub fn can_drop(&self, kind: Kind) -> bool {
        match self.game {
            Game::Black => kind == Black && self.rules.recompute() && self.spilling.is_none(),
            Game::BlackWhite | Game::Fractional => kind == White,
            Game::Reversible | Game::RedBlue => false,
        }
    }

    /// A lower bound on the cost of the steps that are left.
    pub fn time_left(&self, position: &Position) -> Units {
        if let Some(steps) = &self.spilling {
            return steps.cost_left(position);
        }
        let marked = position.marks().iter().map(|mark| mark.node());
        let costs = &self.dag.costs;
        let cost = |nodes: FixedBitSet| match costs.vary() {
            true => costs.sum(nodes.ones()),
            false => nodes.count_ones(..) as Units,
        };
        match self.game {
            Game::Black | Game::RedBlue => cost(cone(self.dag, marked, |_| true)),
            Game::Reversible => {
                let once = cost(cone(self.dag, marked, |_| true));
                (2 * once).saturating_sub(costs.sum(position.nodes(Black)))
            }
            Game::BlackWhite | Game::Fractional => {
                let is_short =
                    |node| position.count(Black, node) + position.count(White, node) < self.parts;
                cost(cone(self.dag, self.unfinished(position), is_short))
            }
        }
    }

    pub fn is_won(&self, position: &Position) -> bool {
        match &self.spilling {
            Some(steps) => steps.is_won(position),
            None if self.game.has_white() => self.unfinished(position).next().is_none(),
            None => position.marks().is_empty(),
        }
    }

    /// The parts of a pebble that a position holds, or their size.
    fn size(&self, position: &Position) -> Units {
        match self.dag.sizes.vary() {
            true => self
                .dag
                .sizes
                .sum(position.nodes(Black).chain(position.nodes(White))),
            false => position.units() as Units,
        }
    }

    /// The nodes that cannot be done with yet, since a marked node above will need them again
    /// and they may not be placed twice.
    fn needed_again(&self, position: &Position) -> FixedBitSet {
        if self.rules.may_recompute_all(self.dag) {
            return FixedBitSet::new();
        }
        let marks = position.marks().iter();
        let children = marks.flat_map(|mark| self.dag.children(mark.node()));
        let mut below = cone(self.dag, children.copied(), |_| true);
        if self.rules.recompute() {
            for node in self.dag.nodes() {
                if self.rules.may_recompute(self.dag, node) {
                    below.remove(node);
                }
            }
        }
        below
    }

    /// The position without the black that can no longer matter, if it has any.
    pub fn tidied(&self, position: &Position) -> Option<Position> {
        if !self.game.has_white() || self.ending == Ending::Keep {
            return None;
        }
        let relevant = cone(self.dag, self.unfinished(position), |_| true);
        let marks = position.marks().iter().copied();
        let tidied: Position = marks
            .filter(|mark| relevant.contains(mark.node()))
            .collect();
        (tidied != *position).then_some(tidied)
    }

    pub fn successors<E>(&self, position: &Position, visit: &mut Visit<E>) -> Result<(), E> {
        if let Some(steps) = &self.spilling {
            return steps.successors(position, visit);
        }
        if self.size(position) > self.limit {
            return Ok(());
        }
        match self.game {
            Game::Black | Game::RedBlue => self.undo_placements(position, visit),
            Game::Reversible => self.toggles(position, visit),
            Game::BlackWhite | Game::Fractional => {
                let relevant = match self.ending {
                    Ending::Visit => cone(self.dag, self.unfinished(position), |_| true),
                    Ending::Keep => self.dag.nodes().collect(),
                };
                for node in relevant.ones().filter(|&node| !self.is_free_leaf(node)) {
                    self.work_on(node, position, visit)?;
                }
                Ok(())
            }
        }
    }

    /// The black game: a marked node was the last to be placed, and its children were pebbled then.
    fn undo_placements<E>(&self, position: &Position, visit: &mut Visit<E>) -> Result<(), E> {
        let needed_again = self.needed_again(position);
        let nodes = position.marks().iter().map(|mark| mark.node());
        let steps = nodes
            .filter(|&node| !needed_again.contains(node))
            .filter_map(|node| Some((node, self.before_placing(node, position)?)));
        if !self.rules.recompute() {
            // By the lemma on harmless placements, the first of them stands for all steps.
            let size = self.size(position);
            let harmless = steps
                .clone()
                .filter(|(_, before)| self.size(before) <= size);
            if let Some((node, before)) = harmless.min_by_key(|&(node, _)| node) {
                return visit(&before, self.dag.costs.of(node));
            }
        }
        for (node, before) in steps {
            visit(&before, self.dag.costs.of(node))?;
        }
        Ok(())
    }

    /// `None` if the placement does not fit.
    fn before_placing(&self, node: usize, position: &Position) -> Option<Position> {
        let own = self.dag.sizes.of(node);
        let mut before = position.with(Black, node, 0);
        let after = self.size(&before) + own;
        before.set(Pending, node, 0);
        for &child in self.dag.children(node) {
            before.set(Black, child, 1);
        }
        let peak = if self.rules.may_slide(self.dag, node) {
            self.size(&before).max(after)
        } else {
            self.size(&before) + own
        };
        (peak <= self.limit).then_some(before)
    }

    /// The reversible game: a node below a mark is pebbled or cleared.
    fn toggles<E>(&self, position: &Position, visit: &mut Visit<E>) -> Result<(), E> {
        let mut pebbled = FixedBitSet::with_capacity(self.dag.len());
        pebbled.extend(position.nodes(Black));
        let marked = position.marks().iter().map(|mark| mark.node());
        let (size, needed_again) = (self.size(position), self.needed_again(position));
        for node in cone(self.dag, marked, |_| true).ones() {
            let children = self.dag.children(node);
            let is_allowed = match pebbled.contains(node) {
                true => !needed_again.contains(node),
                false => size + self.dag.sizes.of(node) <= self.limit,
            };
            if is_allowed && children.iter().all(|&child| pebbled.contains(child)) {
                let mut next = position.with(Black, node, usize::from(!pebbled.contains(node)));
                next.set(Pending, node, 0);
                visit(&next, self.dag.costs.of(node))?;
            }
        }
        Ok(())
    }

    /// The white nodes, and the targets that are not yet achieved.
    fn unfinished(&self, position: &Position) -> impl Iterator<Item = usize> {
        let kept = if self.ending == Ending::Keep {
            self.dag.targets()
        } else {
            &[]
        };
        let short = kept
            .iter()
            .copied()
            .filter(|&target| position.count(Black, target) < self.parts);
        short
            .chain(position.nodes(White))
            .chain(position.nodes(Pending))
    }

    /// When time does not count, such a leaf is pebbled afresh for each use.
    fn is_free_leaf(&self, node: usize) -> bool {
        !self.counts_time && self.dag.is_leaf(node) && !self.dag.is_target(node)
    }

    /// The games with white pebbles: a confirmation or a placement, with just the guesses that it
    /// needs, and just the removals that make room for it.
    fn work_on<E>(&self, node: usize, position: &Position, visit: &mut Visit<E>) -> Result<(), E> {
        let children = self.dag.children(node);
        let mut ready = position.clone();
        let mut leaves = 0;
        for &child in children {
            if self.is_free_leaf(child) {
                leaves += self.parts;
            } else {
                let missing = self.parts.saturating_sub(position.count(Black, child));
                ready.set(White, child, missing);
            }
        }
        let limit = self.limit as usize;
        let Some(room) = limit.checked_sub(leaves) else {
            return Ok(());
        };
        let is_spare = |other: usize| !children.contains(&other);

        let (black, white) = (position.count(Black, node), position.count(White, node));
        if white > 0 {
            shed(&ready, room, 0, &is_spare, &mut |shed, _| {
                visit(&shed.with(White, node, 0), 1)
            })?;
            if !self.counts_time {
                return Ok(());
            }
        }
        let most = self.parts.saturating_sub(white);
        if black >= most {
            return Ok(());
        }
        // A sliding placement lifts the free leaves, and may lift other children.
        let slides = self.rules.may_slide(self.dag, node);
        let room_after = if slides { limit } else { room };
        ready.set(Black, node, 0);
        shed(&ready, room, 0, &is_spare, &mut |before, last| {
            // Spare nodes go in order, so that no set of them is tried twice.
            let can_go = |other: usize| {
                if is_spare(other) {
                    other != node && other >= last
                } else {
                    slides
                }
            };
            let fits = room_after - before.units();
            for amount in fits.clamp(black + 1, most)..=most {
                let mut placed = before.with(Black, node, amount);
                if amount == self.parts && self.dag.is_target(node) {
                    placed.set(Pending, node, 0);
                }
                shed(&placed, room_after, 0, &can_go, &mut |next, _| {
                    visit(next, 1)
                })?;
            }
            Ok(())
        })
    }
}

/// Visits each way of coming down to `room` by removing black from nodes that `can_go` accepts,
/// from the node `first` on. `visit` also gets the last node that lost some.
fn shed<E>(
    position: &Position,
    room: usize,
    first: usize,
    can_go: &dyn Fn(usize) -> bool,
    visit: &mut dyn FnMut(&Position, usize) -> Result<(), E>,
) -> Result<(), E> {
    if position.units() <= room {
        return visit(position, first);
    }
    let mut holders: SmallVec<[usize; 16]> = position
        .nodes(Black)
        .filter(|&node| node >= first && can_go(node))
        .collect();
    // Without this, a wide node would try every subset in vain.
    if position.units() - holders.len() > room {
        return Ok(());
    }
    holders.dedup();
    for node in holders {
        let less = position.with(Black, node, position.count(Black, node) - 1);
        with_stack(|| shed(&less, room, node, can_go, visit))?;
    }
    Ok(())
}
