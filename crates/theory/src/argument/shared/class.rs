//! The arguments, and the class of programs that each applies to.

use num_bigint::BigUint;
use pebbling_checker::check::{Property, Report, Verdict};
use pebbling_model::budget::Budget;
use pebbling_model::error::Result;
use pebbling_model::game::{Game, Pebbles, Rules};
use pebbling_model::internal::*;
use pebbling_model::program::{Goal, Program};
use pebbling_model::text::{joined, named_enum};
use pebbling_solver::{SolveOptions, solve};

named_enum! {
    /// A lower-bound argument of the paper.
    pub enum Argument as "argument" {
        /// §3: deterministic, thrifty programs.
        Thrifty = "thrifty",
        /// §4: thrifty programs that are null-path-free or read-once in either sense.
        BlackWhite = "black-white",
        /// §5, Algorithm 1: deterministic, read-once programs with the value goal.
        ReadOnce = "read-once",
        /// §6: thrifty, bitwise-independent programs.
        Bitwise = "bitwise",
        /// §7: node-independent, syntactic read-once programs.
        NodeIndependent = "node-independent",
    }
}

/// Why an argument does not apply.
pub(in crate::argument) enum Obstacle {
    /// The program has none of these properties, and needs one.
    Lacks(Vec<Property>),
    /// A limit kept these from being decided.
    Undecided(Vec<Property>),
    Needs(&'static str),
    /// The argument is not defined here, so it cannot be forced either.
    Undefined(&'static str),
}

impl Obstacle {
    pub(in crate::argument) fn sentence(&self) -> String {
        match self {
            Self::Lacks(properties) => {
                format!("the program is not {}", joined(properties, ", nor "))
            }
            Self::Undecided(properties) => {
                format!("a limit left {} undecided", joined(properties, ", "))
            }
            Self::Needs(what) => format!("it needs {what}"),
            Self::Undefined(reason) => (*reason).to_owned(),
        }
    }
}

impl Argument {
    /// The section of the paper.
    pub fn section(self) -> u32 {
        match self {
            Self::Thrifty => 3,
            Self::BlackWhite => 4,
            Self::ReadOnce => 5,
            Self::Bitwise => 6,
            Self::NodeIndependent => 7,
        }
    }

    /// The number of the theorem that the argument proves.
    pub fn theorem(self) -> &'static str {
        match self {
            Self::Thrifty => "3.4",
            Self::BlackWhite => "1.2",
            Self::ReadOnce => "1.1",
            Self::Bitwise => "6.10",
            Self::NodeIndependent => "1.3",
        }
    }

    pub(in crate::argument) fn game(self) -> Game {
        match self {
            Self::Thrifty | Self::ReadOnce => Game::Black,
            Self::BlackWhite => Game::BlackWhite,
            Self::Bitwise | Self::NodeIndependent => Game::Fractional,
        }
    }

    pub(in crate::argument) fn obstacle(self, report: &Report) -> Option<Obstacle> {
        use Property::*;
        let program = report.program();
        let needs: [&[Property]; 2] = match self {
            Self::ReadOnce if program.problem().height().is_none() => {
                return Some(Obstacle::Undefined(
                    "Algorithm 1 is defined on complete binary trees only",
                ));
            }
            Self::Bitwise | Self::NodeIndependent if program.problem().k() == 1 => {
                return Some(Obstacle::Undefined(
                    "state pebble values are logarithms to base k, so k must be at least 2",
                ));
            }
            Self::ReadOnce if program.goal() != Goal::Value => {
                return Some(Obstacle::Needs("the value goal"));
            }
            // Every proof changes some value to another.
            _ if program.problem().k() == 1 => return Some(Obstacle::Needs("k to be at least 2")),
            Self::Thrifty => [&[Deterministic], &[Thrifty]],
            Self::BlackWhite => [&[Thrifty], &[NullPathFree, SemanticReadOnce]],
            Self::ReadOnce => [&[Deterministic], &[SyntacticReadOnce, SemanticReadOnce]],
            Self::Bitwise => [&[Thrifty], &[BitwiseIndependent]],
            Self::NodeIndependent => [&[NodeIndependent], &[SyntacticReadOnce]],
        };
        let unmet = || {
            [&[Correct], needs[0], needs[1]]
                .into_iter()
                .filter(|any| !any.iter().any(|&it| report.holds(it)))
        };
        let is_decided = |any: &&[Property]| {
            any.iter()
                .all(|&it| !matches!(report.verdict(it), Verdict::Unknown(_)))
        };
        let lacking = unmet()
            .find(is_decided)
            .map(|any| Obstacle::Lacks(any.to_vec()));
        lacking.or_else(|| unmet().next().map(|any| Obstacle::Undecided(any.to_vec())))
    }

    /// Whether `verified/Pebbling/Branching/Theorems.lean` has the theorem for this program, given
    /// that the argument applies to it.
    pub(in crate::argument) fn is_proved_for(self, report: &Report) -> bool {
        let problem = report.program().problem();
        let outputs_value = report.program().goal() == Goal::Value;
        let is_tall_tree = problem.height().is_some_and(|height| height >= 2);
        match self {
            Self::Thrifty => outputs_value || problem.dag().len() >= 2,
            // A decision program holds no pebble on the root, and white pebbles cannot slide there.
            _ if !outputs_value && !is_tall_tree => false,
            Self::Bitwise | Self::NodeIndependent => true,
            // For the other semantic read-once programs the paper loses a factor.
            Self::BlackWhite => report.holds(Property::NullPathFree),
            Self::ReadOnce => problem
                .height()
                .is_some_and(|height| has_enough_values(height, problem.k())),
        }
    }

    /// The pebbles that make a state supercritical: a proved lower bound for the argument's game on
    /// the graph.
    pub(in crate::argument) fn threshold(
        self,
        program: &Program,
        budget: &Budget,
    ) -> Result<Pebbles> {
        // The audit itself needs nearly all of the time.
        const SOLVER_SHARE: f64 = 0.1;
        let budget = budget.share(SOLVER_SHARE);
        Ok(solve(
            program.problem().graph(),
            Rules::new(self.game()).with_any_denominator(),
            &SolveOptions::default(),
            &budget,
        )?
        .lower_bound)
    }
}

/// The hypothesis of `theorem_1_1`, `theorem_1_1_binary` or `theorem_1_1_factorial`.
fn has_enough_values(height: u32, k: u32) -> bool {
    height < k || k == 2 || BigUint::from(k).pow(height.div_ceil(2)) <= (1..=k).product()
}

/// Whether a pebble on `node` counts towards the threshold. Among a decision program's accepted
/// inputs the root's value is always 1, so its pebble rules nothing out.
pub(in crate::argument) fn counts(program: &Program, node: usize) -> bool {
    program.goal() == Goal::Value || node != program.problem().root()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn theorem_1_1_is_proved_up_to_a_height_that_grows_with_k() {
        for (k, height) in [(3, 2), (4, 4), (5, 4), (7, 8), (16, 22)] {
            assert!(has_enough_values(height, k) && !has_enough_values(height + 1, k));
        }
    }
}
