//! The evaluation problem that a question is about, and what `generate` is asked.

use super::{GraphRequest, Notes};
use pebbling_model::budget::Room;
use pebbling_model::error::{Result, bail};
use pebbling_model::problem::{Input, Problem};

/// A complete binary tree of some height, or any other graph, with the number of values.
pub struct ProblemRequest {
    pub height: Option<u32>,
    pub graph: GraphRequest,
    pub k: Option<u32>,
}

impl ProblemRequest {
    /// The problem, unless k or the shape is left out. `tree` makes it from a height and k.
    pub(super) fn load(
        &self,
        tree: fn(u32, u32) -> Result<Problem>,
        room: &Room,
        notes: Notes,
    ) -> Result<Option<Problem>> {
        if self.height.is_some() && self.graph.is_given() {
            bail!("give a height or a graph, and not both");
        }
        self.graph.refuse_idle_options("none is given")?;
        let Some(k) = self.k else {
            return Ok(None);
        };
        if let Some(height) = self.height {
            return tree(height, k).map(Some);
        }
        let graph = self.graph.load(room, notes)?;
        graph.map(|graph| Problem::on(&graph, k)).transpose()
    }
}

pub struct GenerateRequest {
    pub problem: ProblemRequest,
    pub seed: u64,
}

impl GenerateRequest {
    /// It needs no budget, so there is no second step.
    pub fn generate(self, room: &Room, notes: Notes) -> Result<Input> {
        let Some(problem) = self.problem.load(Problem::tree, room, notes)? else {
            bail!("give k, with either a height or a graph");
        };
        Ok(Input::random(&problem, self.seed))
    }
}
