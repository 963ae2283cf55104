//! What a page tells of all of a strategy's legal moves, however few of them it can step through.

use pebbling_model::game::{Op, Pebbles, Strategy};
use pebbling_model::internal::*;

/// The profile has two points for each of at most so many stretches of moves.
const STRETCHES: usize = 700;

/// The moves at which a node gets a pebble and loses it.
#[derive(Clone, Copy)]
pub(super) struct Lifetime {
    pub start: usize,
    /// [`Lifetime::OPEN`] if it lasts.
    pub end: usize,
    pub is_loaded: bool,
}

impl Lifetime {
    pub const OPEN: usize = usize::MAX;
}

pub(super) struct Replay {
    /// Those before the first that is illegal.
    pub moves: usize,
    /// The first move after which the most is held, and how much that is.
    pub peak: (usize, Pebbles),
    /// What is held after the start, the end, and the highest and lowest move of each stretch.
    pub profile: Vec<(usize, Pebbles)>,
    /// By node.
    pub lifetimes: Vec<Vec<Lifetime>>,
    /// By node, how often it is placed.
    pub placements: Vec<usize>,
}

impl Replay {
    pub fn of(strategy: &Strategy) -> Self {
        let nodes = strategy.graph().node_count();
        let mut replay = Self {
            moves: 0,
            peak: (0, Pebbles::ZERO),
            profile: vec![(0, Pebbles::ZERO)],
            lifetimes: vec![Vec::new(); nodes],
            placements: vec![0; nodes],
        };
        let mut referee = strategy.referee();
        let stretch_length = strategy.moves().len().div_ceil(STRETCHES);
        let mut stretch = Vec::new();
        for step in strategy.moves() {
            if referee.play(step).is_err() {
                break;
            }
            replay.moves += 1;
            replay.placements[step.node] += usize::from(step.op == Op::Place);
            for node in step.lift.iter().map(|it| it.0).chain([step.node]) {
                let is_held = referee.pebbles(node) != (&Pebbles::ZERO, &Pebbles::ZERO);
                replay.note_holding(node, is_held, step.op);
            }
            if referee.load() > replay.peak.1 {
                replay.peak = (replay.moves, referee.load());
            }
            if stretch.len() == stretch_length {
                replay.add_extremes(&stretch);
                stretch.clear();
            }
            stretch.push((replay.moves, referee.load()));
        }
        replay.add_extremes(&stretch);
        replay.profile.extend(stretch.last());
        replay.profile.dedup();
        replay
    }

    /// Whether the node has a pebble at the end.
    pub fn is_kept(&self, node: usize) -> bool {
        let last = self.lifetimes[node].last();
        last.is_some_and(|it| it.end == Lifetime::OPEN)
    }

    fn note_holding(&mut self, node: usize, is_held: bool, op: Op) {
        let lifetimes = &mut self.lifetimes[node];
        match lifetimes.last_mut().filter(|it| it.end == Lifetime::OPEN) {
            Some(open) if !is_held => open.end = self.moves,
            None if is_held => lifetimes.push(Lifetime {
                start: self.moves,
                end: Lifetime::OPEN,
                is_loaded: op == Op::Load,
            }),
            _ => {}
        }
    }

    fn add_extremes(&mut self, stretch: &[(usize, Pebbles)]) {
        let lowest = stretch.iter().min_by_key(|it| it.1);
        let highest = stretch.iter().max_by_key(|it| it.1);
        let mut extremes = [lowest, highest];
        extremes.sort();
        self.profile.extend(extremes.into_iter().flatten());
    }
}
