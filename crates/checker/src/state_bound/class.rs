//! A class of programs: a problem, a goal, and the restrictions that are required.

#![expect(missing_docs, reason = "users do not see this module")]

use crate::check::{Analysis, Property, Verdict, Witness};
use crate::internal::*;
use pebbling_model::budget::Budget;
use pebbling_model::error::{Result, bail};
use pebbling_model::graph::GraphFile;
use pebbling_model::internal::*;
use pebbling_model::problem::Problem;
use pebbling_model::program::{Goal, Program};
use pebbling_model::text::joined;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Class {
    pub problem: Problem,
    pub goal: Goal,
    /// In order, and without `correct`, which is always required.
    pub restrictions: Vec<Property>,
}

impl Class {
    pub fn new(problem: &Problem, goal: Goal, required: &[Property]) -> Result<Self> {
        let k = problem.k();
        if required.contains(&Property::BitwiseIndependent) && !k.is_power_of_two() {
            bail!("bitwise independence is defined only where k is a power of two, and k is {k}");
        }
        let is_restriction = |it: &Property| *it != Property::Correct && required.contains(it);
        Ok(Self {
            problem: problem.clone(),
            goal,
            restrictions: Property::ALL
                .iter()
                .copied()
                .filter(is_restriction)
                .collect(),
        })
    }

    /// Whether every program of the class has the property.
    pub fn has(&self, property: Property) -> bool {
        use Property::*;
        let is_required = |property| self.restrictions.contains(&property);
        match property {
            Correct => true,
            SemanticReadOnce | NullPathFree => {
                is_required(property) || is_required(SyntacticReadOnce)
            }
            NodeIndependent => is_required(property) || is_required(BitwiseIndependent),
            Deterministic | Thrifty | SyntacticReadOnce | BitwiseIndependent => {
                is_required(property)
            }
        }
    }

    /// In the paper every input of a deterministic program has a complete path. So it must reject
    /// in a state, although `check` would let it go round a cycle instead.
    pub fn must_reject(&self) -> bool {
        self.goal == Goal::Decision && self.has(Property::Deterministic)
    }

    /// What a claim about this class leaves out, if anything.
    pub fn scope(&self) -> Option<&'static str> {
        self.must_reject()
            .then_some("among programs that end on every input")
    }

    /// The final states that every program of the class has.
    pub fn endings(&self) -> usize {
        let k = self.problem.k() as usize;
        match self.goal {
            Goal::Value => k,
            Goal::Decision if self.must_reject() => k.min(2),
            Goal::Decision => 1,
        }
    }

    /// Why a program for this problem and goal is outside the class, if it is. A limit is an error.
    pub fn fault(&self, program: &Program, budget: &Budget) -> Result<Option<Witness>> {
        let mut analysis = Analysis::new(program, budget);
        let properties = [&[Property::Correct], &self.restrictions[..]].concat();
        match analysis.first_unmet(&properties)? {
            Some((_, Verdict::Unknown(stop))) => Err(stop.into()),
            Some((property, verdict)) => {
                let reason = format!("the program is not {property}: {}", verdict.words().1);
                let witness = verdict.witness().cloned().unwrap_or_default();
                Ok(Some(Witness { reason, ..witness }))
            }
            None if self.must_reject() && !analysis.always_ends()? => {
                let reason = "the program runs for ever on some input, and so is not deterministic in the paper's sense";
                Ok(Some(Witness::new(reason.to_owned())))
            }
            None => Ok(None),
        }
    }
}

impl Serialize for Class {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let (graph, k) = (self.problem.graph(), self.problem.k());
        (graph, k, self.goal, &self.restrictions).serialize(to)
    }
}

impl<'de> Deserialize<'de> for Class {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let (graph, k, goal, restrictions) =
            <(GraphFile, u32, Goal, Vec<Property>)>::deserialize(from)?;
        let class = || {
            Self::new(
                &Problem::described(graph.resolve()?, k)?,
                goal,
                &restrictions,
            )
        };
        class().map_err(de::Error::custom)
    }
}

/// "deterministic, thrifty programs".
pub fn programs_with(restrictions: &[Property]) -> String {
    if restrictions.is_empty() {
        return "all programs".to_owned();
    }
    format!("{} programs", joined(restrictions, ", "))
}
