//! Taking cones apart by the checkpoints that are known for their shapes.

use super::cone::Cone;
use super::shapes::Shapes;
use crate::plan::nesting::Splitter;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::internal::*;

/// The nodes that the cones may list in all, which makes a certificate of some 10 MB.
const MOST_LISTED: usize = 1 << 21;

pub(super) struct ByShape<'a> {
    shapes: &'a Shapes,
    budget: &'a Budget,
    listed: usize,
}

impl<'a> ByShape<'a> {
    pub fn new(shapes: &'a Shapes, budget: &'a Budget) -> Self {
        Self {
            shapes,
            budget,
            listed: 0,
        }
    }
}

impl Splitter for ByShape<'_> {
    type Cone = Cone;

    fn nodes(&self, cone: &Cone) -> Vec<usize> {
        cone.nodes.clone()
    }

    fn split(&mut self, cone: &Cone, pebbles: usize) -> Result<(usize, [Cone; 2]), Stop> {
        self.budget.check()?;
        self.listed += cone.nodes.len();
        if self.listed > MOST_LISTED {
            return Err(Stop::Size);
        }
        // The table may have had no room for this shape.
        let place = self.shapes.best_checkpoint(cone, pebbles);
        let place = place.ok_or(Stop::Memory)?;
        Ok((cone.nodes[place], cone.sides(&self.shapes.dag, place)))
    }
}
