//! Deciding correctness and the paper's restrictions, over all inputs at once.
//!
//! Each property's file finds a fault symbolically, then builds its witness by running the program
//! on a concrete input or path. A fault that does not replay is an internal error, never a verdict.

mod analysis;
mod carry;
mod correct;
mod deterministic;
mod diagram;
mod elimination;
mod independent;
mod order;
mod read_once;
pub(crate) mod report;
mod sample;
mod sets;
pub(crate) mod states;
mod thrifty;

pub use report::{Property, Report, Verdict, Witness};
pub use states::{StateSets, state_sets};

pub use analysis::Analysis;
pub use carry::Gates;
pub use diagram::Set;
pub use read_once::{Clash, clashing_variables};
pub use sets::Rectangle;

use pebbling_model::budget::{Budget, Stop};
use pebbling_model::error::{Error, Result};
use pebbling_model::internal::*;
use pebbling_model::program::Program;

/// Why a check gave no verdict.
pub enum Halt {
    /// A limit was reached.
    Stopped(Stop),
    /// A fault was found, but its witness did not replay.
    NoReplay,
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl From<Halt> for Error {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Stopped(stop) => stop.into(),
            Halt::NoReplay => Self::internal("a witness does not replay"),
        }
    }
}

/// A witness if the property fails, and `None` if it holds.
type Finding = Result<Option<Witness>, Halt>;

/// Decides all eight properties. A limit gives [`Verdict::Unknown`] for those that it cuts short.
///
/// ```
/// use pebbling::{Budget, Program, Property, Source, check};
///
/// # std::env::set_current_dir("../..").unwrap();
/// let program = Program::read(&Source::open("examples/read-once-not-thrifty.bp")?)?;
/// let report = check(&program, &Budget::default())?;
/// assert!(report.holds(Property::Correct));
/// let witness = report.verdict(Property::Thrifty).witness().unwrap();
/// assert_eq!(witness.reason, "state row asks f1(1,1), but on this input v3 = 2");
/// # Ok::<(), pebbling::Error>(())
/// ```
///
/// # Errors
///
/// [`Internal`](pebbling_model::error::ErrorKind::Internal) only, if a witness fails its replay. An incorrect
/// program is a verdict, and no error.
pub fn check(program: &Program, budget: &Budget) -> Result<Report> {
    Analysis::new(program, budget).check()
}

/// Cheap properties are decided first, so that a limit leaves as much as possible decided.
fn cost_rank(property: Property) -> u32 {
    match property {
        Property::Deterministic => 0,
        Property::SyntacticReadOnce => 1,
        Property::NullPathFree => 2,
        Property::Correct => 3,
        Property::Thrifty => 4,
        Property::NodeIndependent => 5,
        Property::BitwiseIndependent => 6,
        Property::SemanticReadOnce => 7,
    }
}

impl Analysis<'_> {
    /// Decides every property.
    pub fn check(&mut self) -> Result<Report> {
        let mut report = Report {
            program: self.program.clone(),
            verdicts: vec![Verdict::Undefined; Property::ALL.len()],
        };
        for property in cheapest_first(Property::ALL) {
            let is_implied = matches!(
                property,
                Property::NullPathFree | Property::SemanticReadOnce
            ) && report.holds(Property::SyntacticReadOnce);
            report.verdicts[property as usize] = if is_implied {
                Verdict::Holds
            } else {
                self.decide(property)?
            };
        }
        Ok(report)
    }

    /// The first of the properties that is not known to hold, with its verdict.
    pub(crate) fn first_unmet(
        &mut self,
        properties: &[Property],
    ) -> Result<Option<(Property, Verdict)>> {
        for property in cheapest_first(properties) {
            let verdict = self.decide(property)?;
            if verdict != Verdict::Holds {
                return Ok(Some((property, verdict)));
            }
        }
        Ok(None)
    }

    fn decide(&mut self, property: Property) -> Result<Verdict> {
        use Property::*;
        let finding = match property {
            BitwiseIndependent if !self.program.problem().k().is_power_of_two() => {
                return Ok(Verdict::Undefined);
            }
            Deterministic => Ok(deterministic::fault(self.program)),
            SyntacticReadOnce => read_once::syntactic_fault(self),
            NullPathFree => read_once::null_path(self),
            SemanticReadOnce => read_once::semantic_fault(self),
            Correct => correct::fault(self),
            Thrifty => thrifty::fault(self),
            NodeIndependent => independent::fault(self, independent::Grain::Nodes),
            BitwiseIndependent => independent::fault(self, independent::Grain::Bits),
        };
        match finding {
            Ok(None) => Ok(Verdict::Holds),
            Ok(Some(witness)) => Ok(Verdict::Fails(Box::new(witness))),
            Err(Halt::Stopped(stop)) => Ok(Verdict::Unknown(stop)),
            Err(halt) => Err(Error::from(halt).within(property)),
        }
    }
}

fn cheapest_first(properties: &[Property]) -> Vec<Property> {
    let mut order = properties.to_vec();
    order.sort_by_key(|&property| cost_rank(property));
    order
}
