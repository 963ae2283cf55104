//! Evaluating one input, and counting the memory that it takes.
//!
//! Each evaluator books what it holds with a [`Meter`] while it runs. The input is read-only and is
//! not counted, and neither are tables of field arithmetic, which do not depend on the input.

mod cook_mertz;
mod encoding;
mod extension;
mod pebbled;
mod space;

pub use space::{SpaceTable, space_table};

use crate::budget::Budget;
use crate::error::{Error, ErrorKind, Result, bail};
use crate::game::Strategy;
use crate::problem::Input;
use crate::program::{Goal, Label, Program};
use crate::text::{joined, named_enum, table};
use derive_setters::Setters;
use std::fmt;

named_enum! {
    /// A way to evaluate an input.
    pub enum Method as "method" {
        /// Store every node's value.
        Direct = "direct",
        /// Hold only the values of pebbled nodes.
        Pebbling = "pebbling",
        /// Cook and Mertz's procedure, with one bit of a value to each field element.
        CookMertz = "cook-mertz",
        /// The same with several bits to each field element, which takes O(log n · log log n)
        /// space.
        CookMertzPacked = "cook-mertz-packed",
    }
}

/// How to evaluate.
#[derive(Clone, Debug, Default, Setters)]
#[setters(strip_option)]
#[non_exhaustive]
pub struct EvaluateOptions {
    /// For [`Method::Pebbling`], a strategy with whole black pebbles to follow. By default the
    /// solver finds one.
    pub strategy: Option<Strategy>,
    /// For Cook–Mertz, the seed of random contents for the registers to start with. By default they
    /// start at zero.
    pub dirty: Option<u64>,
    /// For Cook–Mertz, record the registers after every step.
    pub trace: bool,
}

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
fn bits_for(count: u128) -> u64 {
    count
        .checked_sub(1)
        .and_then(u128::checked_ilog2)
        .map_or(0, |top| u64::from(top) + 1)
}

/// Memory in use, by purpose, and its peak.
struct Meter<const N: usize> {
    names: [&'static str; N],
    held: [u64; N],
    peak: [u64; N],
    queries: u64,
}

impl<const N: usize> Meter<N> {
    fn new(names: [&'static str; N]) -> Self {
        Self {
            names,
            held: [0; N],
            peak: [0; N],
            queries: 0,
        }
    }

    fn hold(&mut self, purpose: usize, bits: u64) {
        self.held[purpose] += bits;
        if self.held.iter().sum::<u64>() > self.peak.iter().sum() {
            self.peak = self.held;
        }
    }

    fn release(&mut self, purpose: usize, bits: u64) {
        self.held[purpose] -= bits;
    }

    fn reading(&self, value: u32) -> Evaluation {
        let peak_bits = self.peak.iter().sum();
        let peak = self.names.into_iter().zip(self.peak).collect();
        Evaluation {
            value: Some(value + 1),
            queries: self.queries,
            peak_bits,
            peak,
            ..Evaluation::default()
        }
    }
}

/// Evaluates an input, and measures the memory that the method takes.
///
/// ```
/// use pebbling::{Budget, EvaluateOptions, Input, Method, Problem, evaluate};
///
/// let input = Input::random(&Problem::tree(3, 4)?, 1);
/// let options = EvaluateOptions::default().dirty(7);
/// let result = evaluate(&input, Method::CookMertz, &options, &Budget::default())?;
/// assert_eq!((result.value, result.restored), (Some(input.value()), Some(true)));
/// # Ok::<(), pebbling::Error>(())
/// ```
///
/// # Errors
///
/// [`Input`](crate::ErrorKind::Input) if an option is not for this method, or at once if Cook–Mertz
/// would take more steps than the limit. [`Refuted`](crate::ErrorKind::Refuted) if the strategy is
/// illegal, and [`Limit`](crate::ErrorKind::Limit) if the budget ends.
pub fn evaluate(
    input: &Input,
    method: Method,
    options: &EvaluateOptions,
    budget: &Budget,
) -> Result<Evaluation> {
    let is_catalytic = matches!(method, Method::CookMertz | Method::CookMertzPacked);
    if options.strategy.is_some() && method != Method::Pebbling {
        bail!("only the method `pebbling` follows a strategy");
    } else if (options.dirty.is_some() || options.trace) && !is_catalytic {
        bail!("only the Cook–Mertz methods have registers to fill or trace");
    }
    let evaluation = match method {
        Method::Direct => pebbled::direct(input),
        Method::Pebbling => pebbled::following(input, options.strategy.as_ref(), budget)?,
        Method::CookMertz | Method::CookMertzPacked => {
            cook_mertz::run(input, method == Method::CookMertzPacked, options, budget)?
        }
    };
    if evaluation.value != Some(input.value()) || evaluation.restored == Some(false) {
        return Err(Error::internal(format!("the method {method} went wrong")));
    }
    Ok(evaluation)
}

impl Program {
    /// Follows a shortest complete path of the input. The memory is that of naming a state.
    ///
    /// ```
    /// use pebbling::{Input, Program, Source};
    ///
    /// let program = Program::read(&Source::open("examples/black.bp")?)?;
    /// let input = Input::random(program.problem(), 1);
    /// assert_eq!(program.run(&input)?.value, Some(input.value()));
    /// # Ok::<(), pebbling::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Input`](crate::ErrorKind::Input) if the input is for another problem, and
    /// [`Refuted`](crate::ErrorKind::Refuted) if a value program has no complete path for it.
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
