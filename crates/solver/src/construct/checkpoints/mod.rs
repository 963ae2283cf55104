//! Reversible strategies by single checkpoints, as in the Dymond–Tompa game, but chosen for time.
//!
//! The exact search must try every checkpoint. This tries a few, and shares its work among cones of
//! one shape, so it reaches trees, meshes and circuits that are far larger. Targets are placed one
//! at a time, in the reverse of an order in which each can be cleared while the others stay.

mod cone;
mod nesting;
mod shapes;

use super::curve::Curve;
use crate::plan::Plan;
use crate::plan::nesting::Nesting;
use crate::question::subject::Subject;
use crate::tuning::checkpoints::{FAIR_LEEWAY, MEMORY_DIVISOR, MOST_BYTES, MOST_NODES, SHORTENING};
use cone::Cone;
use nesting::ByShape;
use pebbling_model::budget::{Budget, Stop, with_stack};
use pebbling_model::game::{Ending, Rules};
use pebbling_model::graph::Dag;
use pebbling_model::internal::*;
use shapes::{Shapes, WIDEST};
use std::collections::BTreeMap;

/// The targets in the order in which they are cleared, and the time for them all.
struct Clearing {
    targets: Vec<usize>,
    time: usize,
}

pub(crate) struct Checkpoints {
    shapes: Shapes,
    /// The nodes that were given. With the ending visit, the crown comes after them.
    nodes: usize,
    most_time: usize,
    /// The leeway that is being searched, and the most pebbles that it has been searched for.
    leeway: usize,
    searched: usize,
    is_full: bool,
    has_improved: bool,
    clearings: BTreeMap<usize, Clearing>,
}

impl Checkpoints {
    pub fn applies(dag: &Dag, rules: Rules) -> bool {
        let is_plain = !dag.sizes.vary() && rules.may_recompute_all(dag);
        let has_one_aim = rules.ending() == Ending::Keep || dag.targets().len() == 1;
        !rules.game().removes_freely() && is_plain && has_one_aim && dag.len() <= MOST_NODES
    }

    /// Visiting a target is pebbling a new parent of it, the crown, with one more pebble.
    pub fn new(dag: &Dag, rules: Rules, most_time: usize, budget: &Budget) -> Self {
        debug_assert!(Self::applies(dag, rules));
        let (played, crown) = match rules.ending() {
            Ending::Keep => (dag.clone(), None),
            Ending::Visit => (dag.crowned(), Some(dag.len())),
        };
        let bytes = (budget.free_memory() / MEMORY_DIVISOR).min(MOST_BYTES);
        Self {
            shapes: Shapes::new(played, crown, bytes, budget),
            nodes: dag.len(),
            most_time,
            leeway: 0,
            searched: 0,
            is_full: false,
            clearings: BTreeMap::new(),
            has_improved: false,
        }
    }

    /// The plan that this leeway gives within `pebbles`, if it is within the cap on time.
    pub fn with_leeway(
        subject: &Subject,
        pebbles: usize,
        leeway: usize,
        budget: &Budget,
    ) -> Option<Plan> {
        let most_time = subject.cap.most_time;
        let mut search = Self::new(&subject.dag, subject.rules, most_time, budget);
        search.leeway = leeway;
        let clearing = search.clear(pebbles, budget).ok()??;
        if clearing.time > most_time {
            return None;
        }
        search.clearings.insert(pebbles, clearing);
        search.plan(pebbles, budget)
    }

    /// Whether a search for these pebbles has anything left to try.
    pub fn is_open(&self, pebbles: usize) -> bool {
        !self.is_full && (self.leeway < WIDEST || pebbles > self.searched)
    }

    pub fn has_hardly_begun(&self) -> bool {
        self.leeway < FAIR_LEEWAY
    }

    /// Whether it has a strategy within `pebbles` that more leeway may well bring under the cap on
    /// time.
    pub fn is_near_cap(&self, pebbles: usize) -> bool {
        let is_near = |(_, it): (_, &Clearing)| it.time > self.most_time && !self.is_far(it);
        self.clearings.range(..=pebbles).any(is_near)
    }

    fn is_far(&self, clearing: &Clearing) -> bool {
        clearing.time / SHORTENING > self.most_time
    }

    /// Goes on searching for `pebbles` and fewer, with ever more leeway, until the budget ends.
    /// Gives whether it has found any better strategy.
    pub fn search(&mut self, pebbles: usize, budget: &Budget) -> bool {
        if pebbles > self.searched {
            (self.leeway, self.searched) = (0, pebbles);
        }
        while self.leeway < WIDEST {
            if let Err(stop) = self.descend(pebbles, budget) {
                self.is_full = stop == Stop::Memory;
                break;
            }
            self.leeway += 1;
        }
        std::mem::take(&mut self.has_improved)
    }

    /// Tries fewer and fewer pebbles. Once the strategies are far too long, only the fewest matter,
    /// and it bisects.
    fn descend(&mut self, mut pebbles: usize, budget: &Budget) -> Result<(), Stop> {
        let mut too_few = self.shapes.dag.targets().len() - 1;
        let mut enough = pebbles;
        while pebbles > too_few {
            let mut bisects = true;
            match self.clear(pebbles, budget)? {
                Some(new) => {
                    (enough, bisects) = (pebbles, self.is_far(&new));
                    if self
                        .clearings
                        .get(&pebbles)
                        .is_none_or(|old| new.time < old.time)
                    {
                        self.clearings.insert(pebbles, new);
                        self.has_improved = true;
                    }
                }
                None => too_few = pebbles,
            }
            pebbles = if bisects {
                too_few.midpoint(enough)
            } else {
                pebbles - 1
            };
        }
        Ok(())
    }

    /// The pebbles for one target, while so many are held.
    fn room(&self, pebbles: usize, held: usize) -> usize {
        let crown = self.shapes.dag.len() - self.nodes;
        (pebbles + crown + 1).saturating_sub(held)
    }

    fn clear(&mut self, pebbles: usize, budget: &Budget) -> Result<Option<Clearing>, Stop> {
        let dag = &self.shapes.dag;
        let mut is_held: Vec<bool> = dag.nodes().map(|node| dag.is_target(node)).collect();
        let mut held = dag.targets().to_vec();
        let mut clearing = Clearing {
            targets: Vec::new(),
            time: 0,
        };
        while !held.is_empty() {
            let room = self.room(pebbles, held.len());
            let Some((target, time)) = self.quickest(&held, &is_held, room, budget)? else {
                return Ok(None);
            };
            is_held[target] = false;
            held.retain(|&other| other != target);
            clearing.targets.push(target);
            clearing.time = clearing.time.saturating_add(time);
        }
        Ok(Some(clearing))
    }

    /// The held target to clear next, and its time. Those with none above them go first, since
    /// clearing another makes the cones above it grow.
    fn quickest(
        &mut self,
        held: &[usize],
        is_held: &[bool],
        room: usize,
        budget: &Budget,
    ) -> Result<Option<(usize, usize)>, Stop> {
        let dag = &self.shapes.dag;
        let mut is_used = vec![false; dag.len()];
        for node in dag.nodes().rev() {
            if is_held[node] || is_used[node] {
                dag.children(node).iter().for_each(|&it| is_used[it] = true);
            }
        }
        budget.spend(dag.len());
        for is_below_another in [false, true] {
            let mut best = None;
            for &target in held.iter().filter(|&&it| is_used[it] == is_below_another) {
                let cone = Cone::new(&self.shapes.dag, target, |node| !is_held[node]);
                let number = self.shapes.number(&cone, budget)?;
                let Some(time) = self.shapes.time(number, room, self.leeway, budget)? else {
                    continue;
                };
                if cone.nodes.len() <= room {
                    return Ok(Some((target, time)));
                }
                if best.is_none_or(|(_, least)| time < least) {
                    best = Some((target, time));
                }
            }
            if best.is_some() {
                return Ok(best);
            }
        }
        Ok(None)
    }

    /// Each target's cone and its room, in the order of clearing.
    fn cones(&self, pebbles: usize) -> Option<Vec<(Cone, usize)>> {
        let dag = &self.shapes.dag;
        let targets = &self.clearings.get(&pebbles)?.targets;
        let mut is_held: Vec<bool> = dag.nodes().map(|node| dag.is_target(node)).collect();
        let mut cones = Vec::new();
        for (cleared, &target) in targets.iter().enumerate() {
            let cone = Cone::new(dag, target, |node| !is_held[node]);
            cones.push((cone, self.room(pebbles, targets.len() - cleared)));
            is_held[target] = false;
        }
        Some(cones)
    }

    /// Appends the moves that pebble the cone's root and leave all else as it was.
    fn place(&self, cone: &Cone, pebbles: usize, toggles: &mut Vec<usize>) -> Option<()> {
        if cone.nodes.len() <= pebbles {
            toggles.extend(cone.nodes.iter().chain(cone.nodes.iter().rev().skip(1)));
            return Some(());
        }
        let [below, rest] = cone.sides(
            &self.shapes.dag,
            self.shapes.best_checkpoint(cone, pebbles)?,
        );
        with_stack(|| {
            self.place(
                &below,
                self.shapes.first_pebbles(cone.root(), pebbles),
                toggles,
            )?;
            self.place(&rest, pebbles - 1, toggles)?;
            let start = toggles.len();
            self.place(&below, pebbles - 1, toggles)?;
            toggles[start..].reverse();
            Some(())
        })
    }

    /// The fewest pebbles that have a strategy, however long.
    pub fn fewest(&self) -> Option<usize> {
        self.clearings.keys().next().copied()
    }

    /// The strategy for these pebbles in short.
    pub fn nesting(&self, pebbles: usize, budget: &Budget) -> Option<Nesting> {
        let mut splitter = ByShape::new(&self.shapes, budget);
        Nesting::new(&mut splitter, &self.cones(pebbles)?, budget).ok()
    }
}

impl Curve for Checkpoints {
    fn time(&self, pebbles: usize) -> Option<usize> {
        // The crown's one move is not made.
        let crown = self.shapes.dag.len() - self.nodes;
        Some(self.clearings.get(&pebbles)?.time - crown)
    }

    fn plan(&self, pebbles: usize, _: &Budget) -> Option<Plan> {
        let mut toggles = Vec::new();
        for (cone, room) in self.cones(pebbles)?.iter().rev() {
            self.place(cone, *room, &mut toggles)?;
        }
        toggles.retain(|&node| node < self.nodes);
        Some(Plan::toggling(&self.shapes.dag, toggles))
    }
}
