//! What an audit tells the argument that it runs.

use super::class::Argument;
use num_rational::BigRational;
use pebbling_checker::check::{Analysis, Property, Report, Set};
use pebbling_model::budget::Stop;
use pebbling_model::game::Pebbles;
use pebbling_model::internal::*;
use pebbling_model::program::Goal;

pub(in crate::argument) struct Context<'a> {
    pub argument: Argument,
    pub report: &'a Report,
    pub threshold: Pebbles,
    pub force: bool,
}

impl Context<'_> {
    /// Whether to check the statements that assume this property.
    pub fn assumes(&self, property: Property) -> bool {
        self.force || self.report.holds(property)
    }

    /// Whether to check the statements that some state comes to the threshold. They need h ≥ 2 in a
    /// decision program, whose one node would otherwise be the root, which is not counted.
    pub fn expects_threshold(&self) -> bool {
        let program = self.report.program();
        self.force || program.goal() == Goal::Value || program.problem().graph().node_count() > 1
    }

    /// A set's share of all inputs, or of the accepted ones in a decision program.
    pub fn share(&self, analysis: &mut Analysis, set: Set) -> Result<BigRational, Stop> {
        let problem = analysis.program.problem();
        if analysis.program.goal() == Goal::Value {
            return analysis.sets.share(set);
        }
        let accepted = analysis.sets.value_is(problem.root(), 0)?;
        let set = analysis.sets.and(set, accepted)?;
        Ok(analysis.sets.share(set)? * BigRational::from_integer(problem.k().into()))
    }
}
