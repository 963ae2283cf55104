//! Evaluating one input, and counting the memory that it takes.
//!
//! Each evaluator books what it holds with a `Meter` while it runs. The input is read-only and is
//! not counted, and neither are tables of field arithmetic, which do not depend on the input.

mod catalytic;
mod cook_mertz;
mod encoding;
mod extension;
mod pebbled;
pub(crate) mod space;

pub use catalytic::{CatalyticCount, compile_catalytic, count_catalytic};
pub use space::{SpaceTable, space_table};

use derive_setters::Setters;
use pebbling_model::budget::Budget;
use pebbling_model::error::{Error, Result, bail};
use pebbling_model::game::Strategy;
use pebbling_model::internal::*;
use pebbling_model::problem::Input;
use pebbling_model::program::{Evaluation, RegisterStep, bits_for};
use pebbling_model::text::named_enum;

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
        let mut evaluation = Evaluation::default();
        evaluation.value = Some(value + 1);
        evaluation.queries = self.queries;
        evaluation.peak_bits = self.peak.iter().sum();
        evaluation.peak = self.names.into_iter().zip(self.peak).collect();
        evaluation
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
/// [`Input`](pebbling_model::error::ErrorKind::Input) if an option is not for this method, or at once if Cook–Mertz
/// would take more steps than the limit. [`Refuted`](pebbling_model::error::ErrorKind::Refuted) if the strategy is
/// illegal, and [`Limit`](pebbling_model::error::ErrorKind::Limit) if the budget ends.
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
