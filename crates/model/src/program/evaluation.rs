//! Running a program on one input, and the outcome, which the other evaluators give too.

use super::{Goal, Label, Program};
use crate::error::{Error, ErrorKind, Result};
use crate::internal::*;
use crate::problem::Input;
use crate::text::{joined, table};
use std::fmt;

/// The registers of Cook–Mertz after one step.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct RegisterStep {
    /// How many calls are open.
    pub depth: usize,
    /// What was done.
    pub action: String,
    /// Each register's field elements, as the numbers whose bits are their coefficients.
    pub registers: Vec<Vec<u32>>,
}

#[doc(hidden)]
#[easy_ext::ext(RegisterStepExt)]
impl RegisterStep {
    pub fn new(depth: usize, action: String, registers: Vec<Vec<u32>>) -> Self {
        Self {
            depth,
            action,
            registers,
        }
    }
}

/// The outcome of an evaluation, and what it took.
#[derive(Clone, Debug, Default, serde::Serialize)]
#[non_exhaustive]
pub struct Evaluation {
    /// The root's value, from 1 to k. A decision program gives it only if it is 1.
    pub value: Option<u32>,
    /// For a decision program, whether it accepts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub accepted: Option<bool>,
    /// For a program, whether its answer is right.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub correct: Option<bool>,
    /// How many leaves and table entries were read, repeats included.
    pub queries: u64,
    /// The most working memory held at once.
    pub peak_bits: u64,
    /// What that memory held at its peak.
    #[serde(serialize_with = "as_object")]
    pub peak: Vec<(&'static str, u64)>,
    /// For Cook–Mertz, the number of calls of Add.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub calls: Option<u64>,
    /// For Cook–Mertz, whether all registers but the result's ended as they began.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub restored: Option<bool>,
    /// For Cook–Mertz, the registers at the start and at the end, and after every step if that was
    /// asked for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub steps: Vec<RegisterStep>,
}

fn as_object<S: serde::Serializer>(parts: &[(&str, u64)], to: S) -> Result<S::Ok, S::Error> {
    to.collect_map(parts.iter().copied())
}

/// The bits that it takes to tell `count` things apart.
pub fn bits_for(count: u128) -> u64 {
    count
        .checked_sub(1)
        .and_then(u128::checked_ilog2)
        .map_or(0, |top| u64::from(top) + 1)
}

impl Program {
    /// Follows a shortest complete path of the input. The memory is that of naming a state.
    ///
    /// ```
    /// use pebbling::{Input, Program, Source};
    ///
    /// # std::env::set_current_dir("../..").unwrap();
    /// let program = Program::read(&Source::open("examples/black.bp")?)?;
    /// let input = Input::random(program.problem(), 1);
    /// assert_eq!(program.run(&input)?.value, Some(input.value()));
    /// # Ok::<(), pebbling::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Input`](crate::error::ErrorKind::Input) if the input is for another problem, and
    /// [`Refuted`](crate::error::ErrorKind::Refuted) if a value program has no complete path for it.
    pub fn run(&self, input: &Input) -> Result<Evaluation> {
        let input = &self.fit(input)?;
        let (flow, is_decision) = (self.flow(), self.goal() == Goal::Decision);
        let path = flow
            .complete_path_through(input, flow.start)
            .unwrap_or_default();
        let value = match path.states.last().map(|&state| flow.label(state)) {
            Some(Label::Output(value)) => Some(value + 1),
            Some(Label::Accept) => Some(1),
            _ if is_decision => None,
            _ => {
                return Err(Error::new(
                    ErrorKind::Refuted,
                    "the program has no complete path for this input",
                ));
            }
        };
        let (bits, truth) = (bits_for(self.size() as u128), input.value());
        Ok(Evaluation {
            value,
            accepted: is_decision.then_some(value.is_some()),
            correct: Some(value.map_or(truth != 1, |value| value == truth)),
            queries: path.answers.len() as u64,
            peak_bits: bits,
            peak: vec![("state", bits)],
            ..Evaluation::default()
        })
    }
}

impl fmt::Display for Evaluation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = |step: &RegisterStep| {
            let registers = step
                .registers
                .iter()
                .enumerate()
                .map(|(index, it)| format!("R{index} = [{}]", joined(it, " ")));
            std::iter::once("  ".repeat(step.depth) + &step.action)
                .chain(registers)
                .collect()
        };
        out.write_str(&table(&self.steps.iter().map(row).collect::<Vec<_>>()))?;
        let wrong = if self.correct == Some(false) {
            ", which is wrong"
        } else {
            ""
        };
        writeln!(
            out,
            "value     {}{wrong}",
            self.value
                .map_or("not 1".to_owned(), |value| value.to_string())
        )?;
        writeln!(out, "queries   {}", self.queries)?;
        self.calls
            .map_or(Ok(()), |calls| writeln!(out, "calls     {calls}"))?;
        writeln!(
            out,
            "memory    {} bits: {}",
            self.peak_bits,
            joined(
                self.peak
                    .iter()
                    .map(|(name, bits)| format!("{name} {bits}")),
                ", "
            )
        )?;
        self.restored.map_or(Ok(()), |_| {
            writeln!(
                out,
                "restored  every register is as it began, but for the value added to R0"
            )
        })
    }
}
