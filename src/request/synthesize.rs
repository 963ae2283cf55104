//! What `synthesize` is asked.

use super::document::read_if_given;
use super::{Document, Notes, ProblemRequest};
use pebbling_checker::check::Property;
use pebbling_model::budget::{Budget, Room};
use pebbling_model::error::{Result, bail};
use pebbling_model::problem::Problem;
use pebbling_model::program::{Goal, Program, tree_problem};
use pebbling_theory::synthesize::{Synthesis, SynthesizeOptions, synthesize};

pub struct SynthesizeRequest {
    pub problem: ProblemRequest,
    pub goal: Option<Goal>,
    pub require: Vec<Property>,
    /// A program, which gives the graph, k and the goal where they are left out.
    pub start: Option<Document>,
    pub seed: u64,
}

pub struct SynthesizeQuestion {
    problem: Problem,
    goal: Goal,
    options: SynthesizeOptions,
}

impl SynthesizeRequest {
    pub fn load(self, room: &Room, notes: Notes) -> Result<SynthesizeQuestion> {
        let start = read_if_given(self.start, room, notes, Program::read)?;
        let problem = problem(
            self.problem,
            start.as_ref().map(Program::problem),
            room,
            notes,
        )?;
        let goal = self.goal.or(start.as_ref().map(Program::goal));
        let mut options = SynthesizeOptions::default();
        options.require = self.require;
        options.start = start;
        options.seed = self.seed;
        Ok(SynthesizeQuestion {
            problem,
            goal: goal.unwrap_or(Goal::Value),
            options,
        })
    }
}

fn problem(
    mut wanted: ProblemRequest,
    start: Option<&Problem>,
    room: &Room,
    notes: Notes,
) -> Result<Problem> {
    wanted.k = wanted.k.or(start.map(Problem::k));
    // `tree_problem` refuses a tree that is too high for a program before it builds one.
    if let Some(problem) = wanted.load(tree_problem, room, notes)? {
        return Ok(problem);
    }
    match (start, wanted.k) {
        (Some(start), Some(k)) if k != start.k() => {
            bail!("the start is for another problem, with another k than {k}")
        }
        (Some(start), _) => Ok(start.clone()),
        (None, _) => bail!("give k with a height or a graph, or give a start"),
    }
}

impl SynthesizeQuestion {
    pub fn synthesize(&self, budget: &Budget) -> Result<Synthesis> {
        synthesize(&self.problem, self.goal, &self.options, budget)
    }
}
