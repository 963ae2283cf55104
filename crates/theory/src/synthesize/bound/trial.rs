//! Trying one pattern with the SAT solver, which a thread or a worker can do.

use super::pattern::{Pattern, SpanningTree};
use super::sat::{self, Answer};
use pebbling_checker::state_bound::{Case, Class, encode};
use pebbling_model::budget::{Budget, Job};
use pebbling_model::internal::*;
use pebbling_model::limits;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

#[derive(Serialize, Deserialize)]
pub(in crate::synthesize) struct Trial<'a> {
    pub(super) most_free: usize,
    /// The pattern can be placed in this case.
    pub(super) case: Cow<'a, Case>,
    pub(super) pattern: Pattern,
    pub(super) conflicts: usize,
    /// The same pattern with other counts, where as many conflicts have been spent already.
    pub(super) hopeless: Vec<Pattern>,
}

#[derive(Serialize, Deserialize)]
pub(in crate::synthesize) struct Tried {
    /// The trial's pattern, with its counts raised if it is refuted.
    pub(super) pattern: Pattern,
    pub(super) answer: Answer,
    /// In the units of [`Budget::effort`].
    pub(super) effort: usize,
}

impl Job for Trial<'_> {
    const NAME: &'static str = "block";
    type Subject = Class;
    type Output = Tried;

    /// Tries the pattern. If it is refuted, raises each count for as long as it stays so.
    fn run(&self, class: &Class, budget: &Budget) -> Tried {
        let tree = SpanningTree::new(&class.problem, self.most_free);
        let mut effort = 0;
        let mut attempt = |pattern: &Pattern| {
            let block = tree.block(class, pattern, &self.case);
            let block = block.expect("it was made to fit");
            sat::solve(&encode(class, &block), self.conflicts, &mut effort, budget)
        };
        let mut pattern = self.pattern.clone();
        let mut answer = attempt(&pattern);
        if matches!(answer, Answer::Refuted(_)) {
            for number in (0..pattern.0.len()).rev() {
                while let Some(raised) = self.raised(class, &pattern, number)
                    && budget.check().is_ok()
                    && let refuted @ Answer::Refuted(_) = attempt(&raised)
                {
                    (pattern, answer) = (raised, refuted);
                }
            }
        }
        Tried {
            pattern,
            answer,
            effort,
        }
    }
}

impl Trial<'_> {
    /// The pattern with one more state for this part, if that is worth trying.
    fn raised(&self, class: &Class, pattern: &Pattern, number: usize) -> Option<Pattern> {
        let mut raised = pattern.clone();
        *raised.0[number].count.as_mut()? += 1;
        let is_too_heavy = raised.weight(class) > limits::BLOCK_WEIGHT as f64;
        if is_too_heavy || self.hopeless.contains(&raised) {
            return None;
        }
        Some(raised)
    }
}
