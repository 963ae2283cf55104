//! The reversible pebbling number, by search in the Dymond–Tompa game.
//!
//! Chan ("Just a pebble game", CCC 2013) proved that the pebbles needed to end with a root alone
//! satisfy
//!
//! ```text
//! cost(cone) = 1                                                            for a single node
//! cost(cone) = 1 + min over u of max(cost(cone of u), cost(cone cut at u))  otherwise
//! ```
//!
//! that is: pebble a checkpoint u, pebble the root while u stays, and clear u. The search is over
//! cones, to a depth of only the number of pebbles, where a search over configurations would follow
//! every move.
//!
//! A cone that is too hard yields a *core*: a part of it, with the same root, that is too hard
//! alone. A checkpoint outside a core leaves the core whole, so only the nodes common to all cores
//! found so far are tried.
//!
//! Targets are handled one at a time. Project any strategy for a set of targets on the first target
//! that its reversal removes: that target can be removed cleanly while the others stay.
//! Reachability is symmetric in this game, so removing whichever target can be removed never spoils
//! a solution.

use super::bits::{Bits, SHARDS};
use super::masks::Masks;
use super::question::{Aim, Answer, Question, Refutation, Search};
use super::symmetry::Symmetry;
use crate::budget::{Budget, Claim, Stop};
use crate::game::Ending;
use crate::graph::Dag;
use crate::solve::plan::Plan;
use hashbrown::HashTable;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Each level of the game is a level of recursion here.
const MOST_PEBBLES: usize = 200;

/// What is known about one folded cone.
#[derive(Clone, Copy)]
struct Known<const N: usize> {
    cone: Bits<N>,
    /// A core that `too_few` pebbles cannot solve.
    core: Bits<N>,
    too_few: u8,
    /// `enough` pebbles solve the cone, starting with `checkpoint`.
    enough: u8,
    checkpoint: u16,
}

enum Outcome<const N: usize> {
    Solved,
    Core(Bits<N>),
}

pub(super) struct DymondTompa<const N: usize> {
    masks: Masks<N>,
    symmetry: Symmetry<N>,
    /// It holds for every number of pebbles, so it is kept when that number rises.
    memo: Vec<Mutex<(HashTable<Known<N>>, Claim)>>,
    /// The targets not yet shown to be removable, and the cones of those that were, in order.
    left: Bits<N>,
    removed: Vec<(Bits<N>, usize)>,
    visit: bool,
    /// The pebbles that the last run found too few.
    too_few: Option<usize>,
}

/// One thread's view of the search.
struct Player<'a, const N: usize> {
    game: &'a DymondTompa<N>,
    budget: &'a Budget,
    settled: &'a AtomicBool,
    /// Threads try checkpoints in different orders, and so mostly fill in different parts of the
    /// memo.
    style: usize,
    unspent: usize,
}

impl<const N: usize> DymondTompa<N> {
    /// With the ending `visit` there must be one target. Visiting it is pebbling a new parent of
    /// it, for free.
    pub fn new(dag: &Dag, ending: Ending, budget: &Budget) -> Self {
        let (top, visit) = (dag.len(), ending == Ending::Visit);
        let crowned = || {
            Dag::new(
                top + 1,
                &dag.edges()
                    .chain([(dag.targets()[0], top)])
                    .collect::<Vec<_>>(),
                &[top],
            )
        };
        let masks = Masks::new(if visit { crowned() } else { dag.clone() });
        let memo = (0..SHARDS)
            .map(|_| Mutex::new((HashTable::new(), budget.claim())))
            .collect();
        Self {
            symmetry: Symmetry::new(&masks.dag, 1),
            left: masks.targets,
            masks,
            memo,
            removed: Vec::new(),
            visit,
            too_few: None,
        }
    }

    fn cone_of(&self, root: usize, within: Bits<N>) -> Bits<N> {
        self.masks.closure(Bits::of([root]), &within)
    }

    fn shard(&self, cone: &Bits<N>) -> std::sync::MutexGuard<'_, (HashTable<Known<N>>, Claim)> {
        self.memo[cone.shard()]
            .lock()
            .unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    fn known(&self, cone: &Bits<N>) -> Option<Known<N>> {
        self.shard(cone)
            .0
            .find(cone.hash(), |known| known.cone == *cone)
            .copied()
    }

    fn learn(&self, cone: Bits<N>, update: impl FnOnce(&mut Known<N>)) -> Result<(), Stop> {
        let (table, claim) = &mut *self.shard(&cone);
        claim.reserve_table(table, 1, |known| known.cone.hash())?;
        let blank = Known {
            cone,
            core: cone,
            too_few: 0,
            enough: u8::MAX,
            checkpoint: 0,
        };
        update(
            table
                .entry(cone.hash(), |it| it.cone == cone, |it| it.cone.hash())
                .or_insert(blank)
                .into_mut(),
        );
        Ok(())
    }

    /// The folded cone, and the map that takes its parts back.
    fn fold(&self, cone: Bits<N>) -> (Bits<N>, impl Fn(Bits<N>) -> Bits<N>) {
        let mut applied = Vec::new();
        let folded = self
            .symmetry
            .fold(cone, |generator| applied.push(generator));
        (folded, move |part| {
            applied
                .iter()
                .rev()
                .fold(part, |part, generator| generator.undo(part))
        })
    }

    /// A shortest path from `node` up to a member of `goal`, within `cone`.
    fn path(&self, node: usize, goal: Bits<N>, cone: Bits<N>) -> Bits<N> {
        let mut levels = vec![goal];
        let mut seen = goal;
        while !seen.has(node) {
            let below = levels[levels.len() - 1]
                .iter()
                .fold(Bits::EMPTY, |all, it| all | self.masks.children[it]);
            levels.push((below & cone) - seen);
            seen |= below & cone;
        }
        let (mut path, mut lower) = (Bits::of([node]), node);
        for level in levels.iter().rev().skip(1) {
            lower = level
                .iter()
                .find(|&upper| self.masks.children[upper].has(lower))
                .unwrap_or(lower);
            path.insert(lower);
        }
        path
    }

    fn is_solvable(&self, cone: Bits<N>, pebbles: usize, budget: &Budget) -> Result<bool, Stop> {
        if cone.len() > pebbles && pebbles > MOST_PEBBLES {
            return Err(Stop::Size);
        }
        let settled = AtomicBool::new(false);
        let play = |budget: &Budget, style: usize| {
            let mut player = Player {
                game: self,
                budget,
                settled: &settled,
                style,
                unspent: 0,
            };
            let outcome = player.decide(cone, pebbles)?;
            settled.store(true, Relaxed);
            Ok(matches!(outcome, Outcome::Solved))
        };
        // Most cones are settled before more threads would pay.
        const SOLO_EFFORT: usize = 500_000;
        let solo = budget.effort(SOLO_EFFORT);
        let outcome = play(&solo, 0);
        budget.spend(SOLO_EFFORT - solo.effort_left());
        outcome.or_else(|_: Stop| {
            let mut results = budget.map((0..budget.thread_count()).collect(), |style| {
                play(budget, style)
            });
            results.swap_remove(results.iter().position(Result::is_ok).unwrap_or(0))
        })
    }

    /// Appends moves that toggle the root of a solvable cone and leave all else as it was.
    fn toggles(
        &self,
        cone: Bits<N>,
        pebbles: usize,
        order: &mut Vec<usize>,
        most: usize,
    ) -> Option<()> {
        if cone.len() <= pebbles {
            let nodes: Vec<usize> = cone.iter().collect();
            order.extend(nodes.iter().chain(nodes.iter().rev().skip(1)));
            return (order.len() <= most).then_some(());
        }
        let (cone, unfold) = self.fold(cone);
        let (root, checkpoint) = (cone.highest()?, self.known(&cone)?.checkpoint.into());
        let start = order.len();
        self.toggles(self.cone_of(checkpoint, cone), pebbles - 1, order, most)?;
        let end = order.len();
        self.toggles(
            self.cone_of(root, cone.without(checkpoint)),
            pebbles - 1,
            order,
            most,
        )?;
        order.extend_from_within(start..end);
        for node in &mut order[start..] {
            *node = unfold(Bits::of([*node])).highest()?;
        }
        (order.len() <= most).then_some(())
    }
}

impl<const N: usize> Player<'_, N> {
    fn spend(&mut self, effort: usize) -> Result<(), Stop> {
        self.unspent += effort;
        if self.unspent > 1 << 14 {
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
        let game = self.game;
        // With a pebble for each node, place them all and clear them in reverse.
        let Some(root) = cone.highest().filter(|_| cone.len() > pebbles) else {
            return Ok(Outcome::Solved);
        };
        let children = game.masks.children[root] & cone;
        // The root and its children hold pebbles at once.
        if children.len() >= pebbles {
            return Ok(Outcome::Core(
                Bits::of(children.iter().take(pebbles)).with(root),
            ));
        }
        self.spend(12 + 8 * N + game.symmetry.effort(cone.len()))?;
        let (cone, unfold) = game.fold(cone);
        // A symmetry keeps a cone's cost, and more pebbles never hurt.
        match game.known(&cone) {
            Some(known) if usize::from(known.enough) <= pebbles => return Ok(Outcome::Solved),
            Some(known) if usize::from(known.too_few) >= pebbles => {
                return Ok(Outcome::Core(unfold(known.core)));
            }
            _ => {}
        }
        let Outcome::Core(core) = self.try_checkpoints(cone, pebbles)? else {
            return Ok(Outcome::Solved);
        };
        game.learn(cone, |known| {
            if usize::from(known.too_few) < pebbles {
                (known.too_few, known.core) = (pebbles as u8, core);
            }
        })?;
        Ok(Outcome::Core(unfold(core)))
    }

    fn try_checkpoints(&mut self, cone: Bits<N>, pebbles: usize) -> Result<Outcome<N>, Stop> {
        let game = self.game;
        let Some(root) = cone.highest() else {
            return Ok(Outcome::Solved);
        };
        // What one pebble fewer can solve has its checkpoint in the memo already.
        let Outcome::Core(mut core) = self.decide(cone, pebbles - 1)? else {
            return Ok(Outcome::Solved);
        };
        let mut open = core.without(root);

        // A checkpoint must itself be solvable with one pebble fewer. Nodes above a hard node are
        // hard too: the lower one must be visited while the upper one stays, and visiting a node
        // saves at most one pebble.
        let mut hard = Bits::EMPTY;
        let (mut light, size) = (Vec::new(), cone.len());
        for node in open.iter() {
            self.spend(size * N.min(4) / 2 + 4 * N)?;
            let below = game.cone_of(node, cone);
            if let Some(lower) = (below & hard).highest() {
                core |= game.path(lower, Bits::of([node]), below);
                hard.insert(node);
            } else if let Outcome::Core(part) = self.decide(below, pebbles - 1)? {
                core |= part;
                hard.insert(node);
            } else {
                light.push((node, game.cone_of(root, cone.without(node))));
            }
        }
        light.sort_by_key(|(_, rest)| rest.len());
        if self.style > 0 && light.len() > 2 {
            let turn = 1 + (cone.hash() as usize + self.style) % (light.len() - 1);
            light[1..].rotate_left(turn - 1);
        }
        for (node, rest) in light {
            // This checkpoint lies outside a core that one pebble fewer cannot solve, and so leaves
            // that core whole.
            if !open.has(node) {
                continue;
            }
            let Outcome::Core(part) = self.decide(rest, pebbles - 1)? else {
                game.learn(cone, |known| {
                    if usize::from(known.enough) > pebbles {
                        (known.enough, known.checkpoint) = (pebbles as u8, node as u16);
                    }
                })?;
                return Ok(Outcome::Solved);
            };
            core |= part;
            open &= part;
        }
        Ok(Outcome::Core(core))
    }
}

impl<const N: usize> Search for DymondTompa<N> {
    fn run(&mut self, question: Question, budget: &Budget) -> Result<Answer, Stop> {
        'targets: while !self.left.is_empty() {
            // Targets that are settled at once still add up, when there are thousands.
            budget.spend(self.left.len() * self.masks.dag.len() / 8);
            let room =
                (question.units + usize::from(self.visit) + 1).saturating_sub(self.left.len());
            let cone = |target| self.cone_of(target, self.masks.all - self.left);
            let mut cones: Vec<(usize, Bits<N>)> = self
                .left
                .iter()
                .map(|target| (target, cone(target)))
                .collect();
            cones.sort_by_key(|(_, cone)| cone.len());
            for (target, cone) in cones {
                if self.is_solvable(cone, room, budget)? {
                    self.left.remove(target);
                    self.removed.push((cone, room));
                    if !self.left.is_empty() {
                        budget.check()?;
                    }
                    continue 'targets;
                }
            }
            self.too_few = Some(question.units);
            return Ok(Answer::Impossible);
        }
        let mut order = Vec::new();
        for &(cone, room) in self.removed.iter().rev() {
            if self
                .toggles(cone, room, &mut order, question.most_moves)
                .is_none()
            {
                return Ok(Answer::TooLong);
            }
        }
        let nodes = self.masks.dag.len() - usize::from(self.visit);
        let plan = Plan::toggling(
            &self.masks.dag,
            order.into_iter().filter(|&node| node < nodes),
        );
        Ok(Answer::Found(plan.moves(&self.masks.dag, question.rules)))
    }

    fn take_refutation(&mut self) -> Option<Refutation> {
        Some(Refutation::new(self.too_few.take()?, Aim::Any))
    }

    fn states(&self) -> usize {
        self.memo
            .iter()
            .filter_map(|shard| shard.lock().ok())
            .map(|shard| shard.0.len())
            .sum()
    }
}
