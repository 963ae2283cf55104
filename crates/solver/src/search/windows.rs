//! Lower bounds for large graphs, from exact search on small parts of them.
//!
//! Every strategy has to work on every node. Ignoring all moves outside a *window*, the nodes
//! nearest below some root, leaves a strategy that visits the window's root with no more pebbles.
//! In the fractional game a node need never be fully black unless it is a target, so there only
//! targets are roots.
//!
//! A reversible visit must also clear the window. If it holds a target that is kept, that means
//! placing the target's children again. So without recomputing, a window stops at such a target.
//! Where only some nodes may not be recomputed, there are no windows.

use super::question::{Answer, Question, Refutation};
use super::select;
use crate::tuning::windows::{
    FIRST_SIZE, GROWTH_DIVISOR, LEAST_SIZE, MOST_SIZE, SETUP_EFFORT, SHRINKING_DIVISOR,
    TARGET_ODDS, TRIES,
};
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::game::{Ending, Game, Rules};
use pebbling_model::graph::Dag;
use pebbling_model::internal::*;

pub(crate) struct Windows {
    random: fastrand::Rng,
    /// It grows while windows are too easy, and shrinks while they take too long.
    size: usize,
    /// The last window that raised the bound.
    best: Option<Vec<usize>>,
}

fn must_undo(rules: Rules) -> bool {
    rules.game() == Game::Reversible && rules.ending() == Ending::Keep
}

pub(super) fn allows_any_root(rules: Rules) -> bool {
    !rules.game().has_fractions()
}

/// About `size` nodes nearest below `root`, in order, for a game with these `rules`.
pub(super) fn window(dag: &Dag, rules: Rules, root: usize, size: usize) -> Vec<usize> {
    let stops_at_targets = must_undo(rules) && !rules.recompute();
    let mut nodes = vec![root];
    let mut seen = hashbrown::HashSet::<usize>::from([root]);
    let mut done = 0;
    while done < nodes.len() && nodes.len() < size {
        let node = nodes[done];
        done += 1;
        if stops_at_targets && node != root && dag.is_target(node) {
            continue;
        }
        let children = dag.children(node).iter();
        nodes.extend(children.filter(|&&child| seen.insert(child)));
    }
    nodes.sort_unstable();
    debug_assert_eq!(nodes.last(), Some(&root));
    nodes
}

impl Windows {
    pub fn apply(dag: &Dag, rules: Rules) -> bool {
        !(must_undo(rules) && rules.recompute() && dag.node_rules.has_once())
    }

    pub fn new(seed: u64) -> Self {
        Self {
            random: fastrand::Rng::with_seed(seed),
            size: FIRST_SIZE,
            best: None,
        }
    }

    /// The nodes of a new window, in order. The last is its root.
    fn next(&mut self, dag: &Dag, rules: Rules) -> Vec<usize> {
        let mut root = dag.targets()[self.random.usize(..dag.targets().len())];
        if allows_any_root(rules) && self.random.u8(..TARGET_ODDS) > 0 {
            root = self.random.usize(..dag.len());
        }
        window(dag, rules, root, self.size)
    }

    /// Looks for a window that cannot be pebbled with `question.units`, for about `effort`.
    pub fn refute(
        &mut self,
        dag: &Dag,
        question: Question,
        effort: usize,
        budget: &Budget,
    ) -> Option<Refutation> {
        let rules = question.rules;
        if !Self::apply(dag, rules) {
            return None;
        }
        let question = Question {
            rules: rules.with_ending(Ending::Visit),
            most_moves: 0,
            ..question
        };
        let whole = budget.effort(effort);
        while whole.check().is_ok() {
            let nodes = self.best.take().unwrap_or_else(|| self.next(dag, rules));
            let attempt = budget.effort(effort / TRIES);
            let outcome = Self::search(dag, &nodes, question, &attempt);
            let searched = effort / TRIES - attempt.effort_left();
            whole.spend(searched + SETUP_EFFORT * nodes.len() + dag.len());
            match outcome {
                Ok(Some(refutation)) => {
                    self.best = Some(nodes);
                    return Some(refutation);
                }
                Ok(None) if nodes.len() >= self.size => {
                    self.size = (self.size + self.size / GROWTH_DIVISOR).min(MOST_SIZE)
                }
                Ok(None) => {}
                Err(_) => self.size = (self.size - self.size / SHRINKING_DIVISOR).max(LEAST_SIZE),
            }
        }
        None
    }

    fn search(
        dag: &Dag,
        nodes: &[usize],
        question: Question,
        budget: &Budget,
    ) -> Result<Option<Refutation>, Stop> {
        let window = dag.induced(nodes, &nodes[nodes.len() - 1..]);
        let mut search = select::search(&window, question, budget)?;
        let Answer::Impossible = search.run(question, budget)? else {
            return Ok(None);
        };
        let refutation = search.take_refutation();
        Ok(refutation.map(|refutation| refutation.of_window(nodes)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::question::instance::Instance;
    use crate::search::Aim;
    use crate::{SolveOptions, solve};
    use pebbling_model::game::Rules;
    use pebbling_model::graph::Graph;
    use pebbling_testing::seeded::GAMES;

    #[test]
    fn a_window_never_refutes_what_the_whole_graph_allows() {
        let budget = Budget::default();
        let mut refuted = 0;
        for (family, &game) in ["pyramid:5", "butterfly:3", "tree:3:3"]
            .into_iter()
            .flat_map(|it| GAMES.iter().map(move |game| (it, game)))
        {
            let graph = Graph::family(family).unwrap();
            let rules = Rules::new(game).with_denominator(2);
            let units = solve(&graph, rules, &SolveOptions::default(), &budget)
                .unwrap()
                .pebbles
                .units(rules.parts().unwrap() as usize);
            let instance = Instance::new(&graph, rules);
            let refutes = |units: usize| {
                let question = Question {
                    rules,
                    units: units as u128,
                    aim: Aim::Any,
                    most_moves: 0,
                    keeps_evidence: false,
                };
                Windows {
                    size: 9,
                    ..Windows::new(1)
                }
                .refute(&instance.dag, question, 300_000, &budget)
                .is_some()
            };
            assert!(!refutes(units), "{family} {game}");
            refuted += usize::from(refutes(units - 1));
        }
        assert!(refuted >= 6);
    }

    #[test]
    fn without_recomputing_a_reversible_window_stops_at_a_kept_target() {
        let path = Graph::from_edges([("a", "b"), ("b", "c")]).unwrap();
        let path = path.with_targets(["b", "c"]).unwrap();
        let rules = Rules::new(Game::Reversible).with_recompute(false);
        let refutes = |units| {
            let question = Question {
                rules,
                units,
                aim: Aim::Any,
                most_moves: 0,
                keeps_evidence: false,
            };
            let mut windows = Windows::new(1);
            let refutation = windows.refute(path.dag(), question, 300_000, &Budget::default());
            refutation.is_some()
        };
        assert!(refutes(1));
        assert!(!refutes(2));
    }
}
