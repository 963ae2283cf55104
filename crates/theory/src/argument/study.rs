//! The whole paper at one size: programs from optimal strategies, beside the lower bounds for their
//! classes.

use super::audit::{AuditOptions, audit};
use super::findings::Audit;
use crate::synthesize::RowFirst;
use pebbling_model::budget::Budget;
use pebbling_model::error::{Error, ErrorKind, Result};
use pebbling_model::game::{Ending, Game, Pebbles, Rules, Strategy};
use pebbling_model::internal::*;
use pebbling_model::problem::Problem;
use pebbling_model::program::{Goal, compile, predicted_size, tree_problem};
use pebbling_solver::{Solution, SolveOptions, solve};
use serde::{Serialize, Serializer};
use serde_json::json;

/// The share of the time that is held back for each program still to come.
const RESERVED_SHARE: f64 = 0.1;

/// One program of a study.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StudyRow {
    /// The strategy that the program comes from, which names its game.
    pub strategy: Strategy,
    /// The strategy's pebbles.
    pub pebbles: Pebbles,
    /// The program's goal.
    pub goal: Goal,
    /// The exponent of k in its size, and its audit; or why it could not be built.
    pub outcome: Result<(Pebbles, Audit)>,
    /// Whether the program is not the strategy's own, but a smaller read-once one that asks whole
    /// rows of tables.
    pub reads_rows: bool,
}

/// The paper's programs at one height and k, compiled, checked and audited.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Study {
    /// The problem.
    pub problem: Problem,
    /// The black program, then a decision and a value program for each game with white pebbles.
    /// Last comes a deterministic read-once program, where one is smaller than the black one.
    pub rows: Vec<StudyRow>,
}

/// Solves the three games on the tree of this height, and compiles, checks and audits their
/// programs.
///
/// ```
/// let study = pebbling::study(3, 2, &pebbling::Budget::default())?;
/// let (exponent, audit) = study.rows[0].outcome.clone()?;
/// assert_eq!((audit.report.program().size(), exponent), (27, 3.into()));
/// # Ok::<(), pebbling::Error>(())
/// ```
///
/// # Errors
///
/// [`Input`](pebbling_model::error::ErrorKind::Input) if the height or k is out of range, or if every program would
/// be past the size limits. Where only some are, their rows say so. A limit leaves verdicts
/// unknown.
pub fn study(height: u32, k: u32, budget: &Budget) -> Result<Study> {
    let problem = tree_problem(height, k)?;
    let (black, whole, fractional) = (Game::Black, Game::BlackWhite, Game::Fractional);
    let plan = [
        (black, Goal::Value),
        (whole, Goal::Decision),
        (whole, Goal::Value),
        (fractional, Goal::Decision),
        (fractional, Goal::Value),
    ];
    let mut rows: Vec<StudyRow> = Vec::new();
    for (index, (game, goal)) in plan.into_iter().enumerate() {
        // A program that outputs the root's value has to hold on to it, which is the ending `keep`.
        let rules = Rules::new(game).with_ending(if goal == Goal::Value {
            Ending::Keep
        } else {
            Ending::Visit
        });

        // With no time to search, the solver gives its constructions, so a study is the same on
        // every run.
        let at_once = budget.effort(0);
        let Solution {
            strategy, pebbles, ..
        } = solve(problem.graph(), rules, &SolveOptions::default(), &at_once)?;
        let outcome = compile(&strategy, k, goal).and_then(|compiled| {
            let same = rows
                .iter()
                .filter_map(|row| row.outcome.as_ref().ok())
                .find(|it| *it.1.report.program() == compiled.program);
            let share = 1.0 - RESERVED_SHARE * (plan.len() - index) as f64;
            same.cloned().map_or_else(
                || {
                    Ok((
                        compiled.exponent,
                        audit(
                            &compiled.program,
                            &AuditOptions::default(),
                            &budget.share(share),
                        )?,
                    ))
                },
                Ok,
            )
        });
        match outcome {
            Err(error) if error.kind() != ErrorKind::Input => return Err(error),
            outcome => rows.push(StudyRow {
                strategy,
                pebbles,
                goal,
                outcome,
                reads_rows: false,
            }),
        }
    }
    rows.extend(read_once_row(&problem, &rows[0], budget)?);
    match rows
        .iter()
        .map(|row| row.outcome.as_ref().err())
        .collect::<Option<Vec<&Error>>>()
    {
        Some(refusals) => Err(refusals[0].clone()),
        None => Ok(Study { problem, rows }),
    }
}

fn read_once_row(problem: &Problem, black: &StudyRow, budget: &Budget) -> Result<Option<StudyRow>> {
    let (construction, k) = (RowFirst::new(problem)?, problem.k());
    let usual = predicted_size(&black.strategy, k, Goal::Value)?;
    if construction.states().is_none_or(|states| states >= usual) {
        return Ok(None);
    }
    let outcome = match construction.program() {
        // For large k this construction gives the black program, so it grows as that does.
        Ok(program) => Ok((
            black.pebbles,
            audit(&program, &AuditOptions::default(), budget)?,
        )),
        Err(refusal) => Err(refusal),
    };
    Ok(Some(StudyRow {
        strategy: black.strategy.clone(),
        pebbles: black.pebbles,
        goal: Goal::Value,
        outcome,
        reads_rows: true,
    }))
}

impl StudyRow {
    pub(super) fn game(&self) -> Game {
        self.strategy.rules().game()
    }

    fn size_at(&self, k: u32) -> Option<f64> {
        if self.reads_rows {
            return RowFirst::new(&Problem::on(self.strategy.graph(), k).ok()?)
                .ok()?
                .states();
        }
        predicted_size(&self.strategy, k, self.goal).ok()
    }
}

#[doc(hidden)]
#[easy_ext::ext(StudyRowExt)]
impl StudyRow {
    /// The program's size at k = 2, 4, ..., 64, worked out without building it.
    pub fn sizes(&self) -> Vec<(u32, f64)> {
        (1..=6)
            .map(|power| 1 << power)
            .filter_map(|k| Some((k, self.size_at(k)?)))
            .collect()
    }

    pub fn name(&self) -> String {
        let method = if self.reads_rows {
            "rows first"
        } else {
            self.game().name()
        };
        format!("{method}, {}", self.goal)
    }
}

#[doc(hidden)]
#[easy_ext::ext(StudyExt)]
impl Study {
    pub fn audits(&self) -> impl Iterator<Item = &Audit> {
        self.rows
            .iter()
            .filter_map(|row| row.outcome.as_ref().ok())
            .map(|(_, audit)| audit)
    }
}

impl Serialize for Study {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let row = |row: &StudyRow| {
            let mut json = match &row.outcome {
                Ok((exponent, audit)) => {
                    let mut json = json!(audit);
                    json["exponent"] = json!(exponent);
                    json
                }
                Err(error) => json!({"goal": row.goal, "refused": error.to_string()}),
            };

            json["name"] = json!(row.name());
            json["game"] = json!(row.game());
            json["pebbles"] = json!(row.pebbles);
            json["sizes"] = row
                .sizes()
                .into_iter()
                .filter(|&(_, size)| size < 2f64.powi(53))
                .map(|(k, size)| (k.to_string(), format!("{size:.0}")))
                .collect();
            json
        };
        let programs: Vec<_> = self.rows.iter().map(row).collect();
        json!({"height": self.problem.height(), "k": self.problem.k(), "programs": programs})
            .serialize(to)
    }
}
