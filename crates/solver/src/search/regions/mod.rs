//! The fractional game with any real amounts.
//!
//! Fix a bound, and a series of nodes to work on. The configurations that this can lead to, while the
//! load stays below the bound, are a convex polytope. The search lists such *regions* until each step
//! from each of them leads into a listed one. If none has the end of the game, then no strategy takes
//! fewer pebbles than the bound.
//!
//! Regions are rounded outwards to small coefficients, so one may have the end by mistake. A linear
//! program for the steps that led there tells whether they are a strategy. If not, the search starts
//! again with more precision. That this always ends is not proved.

mod amounts;
mod atlas;
mod inequality;
mod projection;
mod proof;
mod region;
mod simplex;
mod space;
#[cfg(test)]
mod tests;

use super::question::{Aim, Refutation, Tried};
use atlas::Atlas;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::game::{Ending, Move, Pebbles, Rules};
use pebbling_model::graph::Dag;
use pebbling_model::internal::*;
use space::{MOST_NODES, Space};

pub(crate) enum Decision {
    /// A strategy with its pebbles, which are fewer than the bound.
    Below(Pebbles, Vec<Move>),
    Refuted(Refutation),
}

/// What has to be pebbled in one go. Under the ending visit the graph can be cleared between targets,
/// so that is one target's cone.
struct Task {
    /// Its nodes in the whole graph.
    nodes: Vec<usize>,
    dag: Dag,
    best: Option<(Pebbles, Vec<Move>)>,
    precision: i64,
}

pub(crate) struct Regions {
    rules: Rules,
    tasks: Vec<Task>,
}

impl Regions {
    /// `None` if the graph is too large.
    pub fn new(dag: &Dag, rules: Rules) -> Option<Self> {
        let together = if rules.ending() == Ending::Keep {
            dag.targets().len()
        } else {
            1
        };
        let mut tasks = Vec::new();
        for targets in dag.targets().chunks(together) {
            let mut nodes = dag.post_order(targets.iter().copied());
            if nodes.len() > MOST_NODES || tasks.len() == MOST_NODES {
                return None;
            }
            nodes.sort_unstable();
            tasks.push(Task {
                dag: dag.induced(&nodes, targets),
                nodes,
                best: None,
                precision: 1,
            });
        }
        Some(Self { rules, tasks })
    }

    /// Whether fewer pebbles than `bound` are enough. It must be above 0.
    pub fn decide(&mut self, bound: Pebbles, budget: &Budget) -> Result<Decision, Stop> {
        inequality::require_small(&[bound.numerator() as i64, bound.denominator() as i64])?;
        let has_cones = self.tasks.len() > 1;
        for task in &mut self.tasks {
            let Some(atlas) = task.refute(self.rules, bound, budget)? else {
                continue;
            };
            let mut refutation =
                Refutation::new(Tried::Below(bound), Aim::Any, Some(Box::new(atlas)));
            if has_cones {
                refutation = refutation.of_cone(&task.nodes);
            }
            return Ok(Decision::Refuted(refutation));
        }
        let mut peak = Pebbles::ZERO;
        let mut moves = Vec::new();
        for (own_peak, own_moves) in self.tasks.iter().filter_map(|task| task.best.as_ref()) {
            peak = peak.max(*own_peak);
            moves.extend_from_slice(own_moves);
        }
        Ok(Decision::Below(peak, moves))
    }
}

impl Task {
    /// All regions below the bound, unless it now has a strategy that is below it.
    fn refute(
        &mut self,
        rules: Rules,
        bound: Pebbles,
        budget: &Budget,
    ) -> Result<Option<Atlas>, Stop> {
        while self.best.as_ref().is_none_or(|&(peak, _)| peak >= bound) {
            let mut atlas =
                Atlas::new(Space::new(&self.dag, rules, bound, self.precision, budget))?;
            let Some(steps) = atlas.explore()? else {
                return Ok(Some(atlas));
            };
            match amounts::moves(&atlas.space, &steps)? {
                Some((peak, mut moves)) if peak < bound => {
                    for step in &mut moves {
                        step.renumber(|node| self.nodes[node]);
                    }
                    self.best = Some((peak, moves));
                }
                _ => {
                    self.precision = projection::finer(self.precision);
                    inequality::require_small(&[self.precision])?;
                }
            }
        }
        Ok(None)
    }
}
