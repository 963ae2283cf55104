//! Deciding one cone, on as many threads as pay.

use super::cones::{Bounds, Cones};
use super::in_progress::InProgress;
use super::log::{GENERATOR, Log};
use crate::search::bits::Bits;
use crate::tuning::search::{EFFORT_PER_LOOK, RECENT_BYTES, SOLO_EFFORT};
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::internal::*;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub(super) enum Outcome<const N: usize> {
    Solved,
    Core(Bits<N>),
}

/// One thread's view of the search.
struct Player<'a, const N: usize> {
    cones: &'a Cones<N>,
    log: Option<&'a Log<N>>,
    budget: &'a Budget,
    settled: &'a AtomicBool,
    in_progress: Option<&'a InProgress>,
    /// What was last seen of some cones, by their hash. It spares most trips to the shared memo.
    recent: Vec<Bounds<N>>,
    unspent: usize,
    /// With a log, the premises of the cores that the cones on the call stack have met.
    premises: Vec<u32>,
}

/// Whether `pebbles` solve the cone. A core comes with its premise, if there is a log and the core
/// is more than a node with its children.
pub(super) fn decide<const N: usize>(
    cones: &Cones<N>,
    log: Option<&Log<N>>,
    cone: Bits<N>,
    pebbles: usize,
    budget: &Budget,
) -> Result<(Outcome<N>, Vec<u32>), Stop> {
    let settled = AtomicBool::new(false);
    let play = |budget: &Budget, in_progress: Option<&InProgress>, slots: usize| {
        let mut player = Player {
            cones,
            log,
            budget,
            settled: &settled,
            in_progress,
            recent: vec![Bounds::nothing(Bits::EMPTY); slots],
            unspent: 0,
            premises: Vec::new(),
        };
        let outcome = player.decide(cone, pebbles)?;
        settled.store(true, Relaxed);
        Ok((outcome, player.premises))
    };
    let solo = budget.effort(SOLO_EFFORT);
    let outcome = play(&solo, None, 1);
    budget.spend(SOLO_EFFORT - solo.effort_left());
    if outcome.is_ok() {
        return outcome;
    }
    let threads = vec![(); budget.thread_count()];
    let in_progress = (threads.len() > 1).then(InProgress::new);
    let slots = (RECENT_BYTES / size_of::<Bounds<N>>()).next_power_of_two();
    let mut outcomes = budget.map(threads, |()| play(budget, in_progress.as_ref(), slots));
    outcomes.swap_remove(outcomes.iter().position(Result::is_ok).unwrap_or(0))
}

impl<const N: usize> Player<'_, N> {
    fn spend(&mut self, effort: usize) -> Result<(), Stop> {
        self.unspent += effort;
        if self.unspent > EFFORT_PER_LOOK {
            self.budget.spend(std::mem::take(&mut self.unspent));
            self.budget.check()?;
        }
        if self.settled.load(Relaxed) {
            Err(Stop::Interrupted)
        } else {
            Ok(())
        }
    }

    fn decide(&mut self, cone: Bits<N>, pebbles: usize) -> Result<Outcome<N>, Stop> {
        let cones = self.cones;
        // With a pebble for each node, place them all and clear them in reverse.
        let Some(root) = cone.highest().filter(|_| cone.len() > pebbles) else {
            return Ok(Outcome::Solved);
        };
        // The root and its children hold pebbles at once.
        let children = cones.masks.children[root] & cone;
        if children.len() >= pebbles {
            return Ok(Outcome::Core(
                Bits::of(children.iter().take(pebbles)).with(root),
            ));
        }
        self.spend(12 + 8 * N + cones.symmetry.effort(cone.len()))?;
        // A symmetry keeps a cone's cost, and more pebbles never hurt.
        let (cone, renaming) = cones.fold(cone);
        let bounds = self.settle(cone, pebbles)?;
        if usize::from(bounds.too_few) < pebbles {
            return Ok(Outcome::Solved);
        }
        if self.log.is_some() {
            self.premises.push(bounds.lemma);
            self.premises.extend(
                renaming
                    .backwards()
                    .map(|generator| GENERATOR + generator.number as u32),
            );
        }
        Ok(Outcome::Core(renaming.undo(bounds.core)))
    }

    /// What is known about a folded cone, once that is enough for `pebbles`.
    fn settle(&mut self, cone: Bits<N>, pebbles: usize) -> Result<Bounds<N>, Stop> {
        let slot = cone.hash() as usize & (self.recent.len() - 1);
        let mut bounds = self.recent[slot];
        if bounds.cone == cone && bounds.settles(pebbles) {
            return Ok(bounds);
        }
        bounds = self.cones.bounds(cone);
        if !bounds.settles(pebbles) {
            let entered = self
                .in_progress
                .filter(|in_progress| in_progress.enter(cone));
            let height = self.premises.len();
            let news = self.try_checkpoints(cone, pebbles)?;
            self.premises.truncate(height);
            bounds = self.cones.learn(news)?;
            if let Some(in_progress) = entered {
                in_progress.leave(cone);
            }
        }
        self.recent[slot] = bounds;
        Ok(bounds)
    }

    /// Whether another thread is working on the cone.
    fn is_taken(&self, cone: Bits<N>) -> bool {
        self.in_progress
            .is_some_and(|in_progress| in_progress.is_on(self.cones.fold(cone).0))
    }

    /// Finds a checkpoint that solves the folded cone, or a core.
    fn try_checkpoints(&mut self, cone: Bits<N>, pebbles: usize) -> Result<Bounds<N>, Stop> {
        let cones = self.cones;
        let height = self.premises.len();
        let root = cone.highest().unwrap_or(0);
        // What one pebble fewer can solve has its checkpoint in the memo already.
        let Outcome::Core(mut core) = self.decide(cone, pebbles - 1)? else {
            return Ok(Bounds::nothing(cone));
        };
        let mut open = core.without(root);

        // A checkpoint must itself be solvable with one pebble fewer. Nodes above a hard node are
        // hard too: the lower one must be visited while the upper one stays, and visiting a node
        // saves at most one pebble.
        let mut hard = Bits::EMPTY;
        let mut light = Vec::new();
        for node in open.iter() {
            self.spend(cone.len() * N.min(4) / 2 + 4 * N)?;
            let below = cones.cone_of(node, cone);
            if let Some(lower) = (below & hard).highest() {
                core |= cones.path(lower, Bits::of([node]), below);
                hard.insert(node);
            } else if let Outcome::Core(part) = self.decide(below, pebbles - 1)? {
                core |= part;
                hard.insert(node);
            } else {
                light.push((node, cones.cone_of(root, cone.without(node))));
            }
        }
        light.sort_by_key(|(_, rest)| rest.len());
        // Checkpoints that are put off go to the end of the list, and are not put off again.
        let fresh = light.len();
        let mut next = 0;
        while let Some(&(node, rest)) = light.get(next) {
            next += 1;
            // This checkpoint lies outside a core that one pebble fewer cannot solve, and so leaves
            // that core whole.
            if !open.has(node) {
                continue;
            }
            if next <= fresh && self.is_taken(rest) {
                light.push((node, rest));
                continue;
            }
            let Outcome::Core(part) = self.decide(rest, pebbles - 1)? else {
                return Ok(Bounds {
                    enough: pebbles as u8,
                    checkpoint: node as u16,
                    ..Bounds::nothing(cone)
                });
            };
            debug_assert!(part.has(root) && part.is_subset(&rest));
            core |= part;
            open &= part;
        }
        let mut lemma = 0;
        if let Some(log) = self.log {
            lemma = log.add_hard(core, pebbles, &self.premises[height..])?;
        }
        Ok(Bounds {
            core,
            too_few: pebbles as u8,
            lemma,
            ..Bounds::nothing(cone)
        })
    }
}
