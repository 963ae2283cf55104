//! A budget of pebbles as users write it.

use crate::construct;
use pebbling_model::error::{Error, ErrorKind, Result, bail};
use pebbling_model::game::{Pebbles, Rules};
use pebbling_model::graph::{Graph, Size, SizeUnit, Weight};
use pebbling_model::internal::*;
use pebbling_model::message::{Message, Setting};
use pebbling_model::text::quoted;

/// A budget such as `12`, `5/2`, `12GiB` or `80%`. Units are powers of 1,024.
///
/// ```
/// use pebbling::{Allowance, Game, Graph, Rules};
///
/// let graph = Graph::from_edges([("a", "b")])?.with_sizes([3000, 1000])?;
/// let rules = Rules::new(Game::Black).with_slide(false);
/// assert_eq!("75%".parse::<Allowance>()?.pebbles(&graph, rules)?, 3000.into());
/// assert_eq!("2KiB".parse::<Allowance>()?.pebbles(&graph, rules)?, 2048.into());
/// # Ok::<(), pebbling::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Allowance {
    /// So many pebbles, or this total size.
    Pebbles(Pebbles),
    /// A total size that was given with a unit.
    Bytes(Pebbles),
    /// This percentage of the peak that the graph's own order of nodes takes, with nothing
    /// recomputed.
    Percent(Weight),
}

impl Allowance {
    /// What it comes to for [`SolveOptions::pebbles`](crate::SolveOptions::pebbles).
    ///
    /// # Errors
    ///
    /// [`Input`](pebbling_model::error::ErrorKind::Input) if bytes are given for a graph without sizes or with sizes in another unit, or if a share
    /// has too many digits.
    pub fn pebbles(self, graph: &Graph, rules: Rules) -> Result<Pebbles> {
        match self {
            Self::Bytes(_) if graph.size_unit().is_none() => {
                let cause = Message::new("a budget in bytes needs the nodes' sizes")
                    .text("; name their attribute with ")
                    .option(Setting::named("size"));
                Err(Error::saying(ErrorKind::Input, cause))
            }
            Self::Bytes(_) if graph.size_unit() == Some(SizeUnit::Other) => bail!(
                "the budget is in bytes, but the name of the sizes gives them another unit; give \
                 the budget as a plain number of that unit"
            ),
            Self::Pebbles(pebbles) | Self::Bytes(pebbles) => Ok(pebbles),
            Self::Percent(percent) => {
                let dag = graph.dag();
                let peak = construct::once_each(dag, rules, &dag.given_order()).pebbles;
                let within = |hundredfold| Weight::from(100).times_within(hundredfold);
                let units = percent.times(Weight::from_ratio(peak.into())).map(within);
                match units.and_then(|it| dag.sizes.unit().times(Weight::from_ratio(it.into()))) {
                    Some(size) => Ok(size),
                    None => bail!("{percent:#}% has too many digits"),
                }
            }
        }
    }
}

impl std::str::FromStr for Allowance {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let read = || {
            if let Some(percent) = text.trim().strip_suffix('%') {
                return percent.parse().ok().map(Self::Percent);
            }
            let size: Size = text.parse().ok()?;
            match size.has_unit {
                true => Some(Self::Bytes(size.amount)),
                false => Some(Self::Pebbles(size.amount)),
            }
        };
        read().ok_or_else(|| {
            let text = quoted(text);
            Error::input(format!(
                "{text} is not an amount of pebbles, such as 3, 5/2, 12GiB or 80%"
            ))
        })
    }
}
