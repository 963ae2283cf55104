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

mod cones;
mod in_progress;
mod log;
mod player;

use super::bits::Bits;
use super::question::{Aim, Answer, Question, Refutation, Search, Tried, Unwritten};
use crate::plan::Plan;
use crate::plan::nesting::Nesting;
use crate::tuning::search::NODES_PER_EFFORT;
use cones::Cones;
use log::{Checkpoints, Log};
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::game::Ending;
use pebbling_model::graph::{Dag, Units};
use pebbling_model::internal::*;
use player::Outcome;
use std::sync::Arc;

/// Each level of the game is a level of recursion here.
const MOST_PEBBLES: usize = 200;

pub(super) struct DymondTompa<const N: usize> {
    cones: Cones<N>,
    /// Why each core is hard, if a certificate is wanted.
    log: Option<Arc<Log<N>>>,
    /// The nodes that were given. With the ending `visit`, the crown comes after them.
    nodes: usize,
    /// The targets not yet shown to be removable.
    left: Bits<N>,
    /// The cones of the other targets, in order, each with the pebbles that it had.
    removed: Vec<(Bits<N>, usize)>,
    refutation: Option<Refutation>,
}

impl<const N: usize> DymondTompa<N> {
    /// With the ending `visit` there must be one target. Visiting it is pebbling a new parent of
    /// it, the crown, for free.
    pub fn new(dag: &Dag, question: Question, budget: &Budget) -> Self {
        let played = match question.rules.ending() {
            Ending::Keep => dag.clone(),
            Ending::Visit => {
                debug_assert_eq!(dag.targets().len(), 1);
                dag.crowned()
            }
        };
        let cones = Cones::new(played, budget);
        Self {
            left: cones.masks.targets,
            cones,
            log: question.keeps_evidence.then(|| Arc::new(Log::new(budget))),
            nodes: dag.len(),
            removed: Vec::new(),
            refutation: None,
        }
    }

    /// Removes a target that can go while the others stay. If none can, it leaves a refutation.
    fn remove_target(&mut self, units: usize, budget: &Budget) -> Result<bool, Stop> {
        let masks = &self.cones.masks;
        // Targets that are settled at once still add up, when there are thousands.
        budget.spend(self.left.len() * masks.dag.len() / NODES_PER_EFFORT);
        let crown = masks.dag.len() - self.nodes;
        let room = (units + crown + 1).saturating_sub(self.left.len());
        let cone_of = |target| self.cones.cone_of(target, masks.all - self.left);
        let mut cones: Vec<Bits<N>> = self.left.iter().map(cone_of).collect();
        cones.sort_by_key(Bits::len);

        let mut premises = Vec::new();
        for cone in cones {
            if cone.len() > room && room > MOST_PEBBLES {
                return Err(Stop::Size);
            }
            let log = self.log.as_deref();
            let (outcome, premise) = player::decide(&self.cones, log, cone, room, budget)?;
            if let Outcome::Core(core) = outcome {
                if let Some(log) = log {
                    // A core that was seen at a glance needs a lemma of its own here.
                    let premise = if premise.is_empty() {
                        vec![log.add_hard(core, room, &[])?]
                    } else {
                        premise
                    };
                    premises.extend(premise);
                }
                continue;
            }
            self.left -= cone;
            self.removed.push((cone, room));
            return Ok(true);
        }
        let mut evidence = None;
        if let Some(log) = self.log.clone() {
            evidence = Some(Box::new(Checkpoints {
                log,
                symmetry: self.cones.symmetry.clone(),
                nodes: self.nodes,
                removed: Nesting::new(&mut &self.cones, &self.removed, budget)?,
                stuck: premises,
            }) as _);
        }
        self.refutation = Some(Refutation::new(
            Tried::Within(units as Units),
            Aim::Any,
            evidence,
        ));
        Ok(false)
    }

    /// Appends moves that toggle the root of a solvable cone and leave all else as it was. `None`
    /// if they come to more than `most`.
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
        let (cone, renaming) = self.cones.fold(cone);
        let [below, rest] = self.cones.sides(cone, self.cones.checkpoint(cone, pebbles));
        let start = order.len();
        self.toggles(below, pebbles - 1, order, most)?;
        let end = order.len();
        self.toggles(rest, pebbles - 1, order, most)?;
        order.extend_from_within(start..end);
        for node in &mut order[start..] {
            *node = renaming.undo_node(*node);
        }
        (order.len() <= most).then_some(())
    }
}

impl<const N: usize> Search for DymondTompa<N> {
    fn run(&mut self, question: Question, budget: &Budget) -> Result<Answer, Stop> {
        while !self.left.is_empty() {
            if !self.remove_target(question.count(), budget)? {
                return Ok(Answer::Impossible);
            }
            if !self.left.is_empty() {
                budget.check()?;
            }
        }
        let mut order = Vec::new();
        for &(cone, room) in self.removed.iter().rev() {
            if self
                .toggles(cone, room, &mut order, question.most_moves)
                .is_none()
            {
                return Ok(Answer::TooLong(Unwritten::answering(question)));
            }
        }
        let dag = &self.cones.masks.dag;
        let plan = Plan::toggling(dag, order.into_iter().filter(|&node| node < self.nodes));
        Ok(Answer::Found(plan.moves(dag, question.rules)))
    }

    fn nesting(&self, budget: &Budget) -> Option<Nesting> {
        Nesting::new(&mut &self.cones, &self.removed, budget).ok()
    }

    fn take_refutation(&mut self) -> Option<Refutation> {
        self.refutation.take()
    }

    fn states(&self) -> usize {
        self.cones.count()
    }
}
