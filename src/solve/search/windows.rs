//! Lower bounds for large graphs, from exact search on small parts of them.
//!
//! Every strategy has to work on every node. Ignoring all moves outside a *window*, the nodes
//! nearest below some root, leaves a strategy that visits the window's root with no more pebbles.
//! In the fractional game a node need never be fully black unless it is a target, so there only
//! targets are roots.

use super::search::{self, Answer, Question};
use crate::budget::{Budget, Stop};
use crate::game::{Ending, Game};
use crate::graph::Dag;

pub(super) struct Windows<'a> {
    dag: &'a Dag,
    random: fastrand::Rng,
    /// It grows while windows are too easy, and shrinks while they take too long.
    size: usize,
    /// The last window that raised the bound.
    best: Option<Dag>,
}

impl<'a> Windows<'a> {
    pub fn new(dag: &'a Dag, seed: u64) -> Self {
        Self {
            dag,
            random: fastrand::Rng::with_seed(seed),
            size: 24,
            best: None,
        }
    }

    fn next(&mut self, game: Game) -> Dag {
        let dag = self.dag;
        let target = dag.targets()[self.random.usize(..dag.targets().len())];
        let root = if game == Game::Fractional || self.random.u8(..4) == 0 {
            target
        } else {
            self.random.usize(..dag.len())
        };
        let (mut nodes, mut seen) = (vec![root], hashbrown::HashSet::<usize>::from([root]));
        let mut done = 0;
        while let Some(&node) = nodes.get(done).filter(|_| nodes.len() < self.size) {
            done += 1;
            nodes.extend(
                dag.children(node)
                    .iter()
                    .filter(|&&child| seen.insert(child)),
            );
        }
        nodes.sort_unstable();
        dag.induced(&nodes, &[root])
    }

    /// Looks for a window that cannot be pebbled with `question.units`, for about `effort`.
    pub fn refute(
        &mut self,
        question: Question,
        effort: usize,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        const TRIES: usize = 6;
        let question = Question {
            rules: question.rules.with_ending(Ending::Visit),
            most_moves: 0,
            ..question
        };
        let whole = budget.effort(effort);
        while whole.check().is_ok() {
            let window = self
                .best
                .take()
                .unwrap_or_else(|| self.next(question.rules.game));
            let attempt = budget.effort(effort / TRIES);
            let answer = search::start(&window, question, &attempt)
                .and_then(|mut search| search.run(question, &attempt));
            whole.spend(
                effort / TRIES - attempt.effort_left() + 1000 * window.len() + self.dag.len(),
            );
            match answer {
                Ok(Answer::Impossible) => {
                    self.best = Some(window);
                    return Ok(true);
                }
                Ok(_) if window.len() >= self.size => {
                    self.size = (self.size + self.size / 8).min(1000)
                }
                Ok(_) => {}
                Err(_) => self.size = (self.size - self.size / 5).max(16),
            }
        }
        budget.check().map(|()| false)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::{SolveOptions, board::Board, search::Aim, solve};
    use crate::{Graph, Rules};

    #[test]
    fn a_window_never_refutes_what_the_whole_graph_allows() {
        let (budget, mut refuted) = (Budget::default(), 0);
        for (family, &game) in ["pyramid:5", "butterfly:3", "tree:3:3"]
            .into_iter()
            .flat_map(|it| Game::ALL.iter().map(move |game| (it, game)))
        {
            let (graph, rules) = (
                Graph::family(family).unwrap(),
                Rules::new(game).with_denominator(2),
            );
            let units = solve(&graph, rules, &SolveOptions::default(), &budget)
                .unwrap()
                .pebbles
                .units(rules.parts().unwrap() as usize);
            let board = Board::new(&graph, true);
            let refutes = |units| {
                let question = Question {
                    rules,
                    units,
                    aim: Aim::Any,
                    most_moves: 0,
                };
                Windows {
                    size: 9,
                    ..Windows::new(&board.dag, 1)
                }
                .refute(question, 300_000, &budget)
                .unwrap()
            };
            assert!(!refutes(units), "{family} {game}");
            refuted += usize::from(refutes(units - 1));
        }
        assert!(refuted >= 6);
    }
}
