//! A budget of pebbles as users write it.

use super::construct;
use pebbling_model::error::{Error, ErrorKind, Result, bail};
use pebbling_model::game::{Pebbles, Rules};
use pebbling_model::graph::{Graph, SizeUnit, Weight};
use pebbling_model::message::{Message, Setting};
use pebbling_model::text::{binary_unit, quoted};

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
#[non_exhaustive]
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
    /// What it comes to for [`SolveOptions::pebbles`](crate::solve::SolveOptions::pebbles).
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
                let Some(hundredfold) = percent.times(Weight(peak.into())) else {
                    bail!("{percent:#}% has too many digits");
                };
                let units = Weight::from(100).times_within(hundredfold);
                match dag.sizes.unit().times(Weight(units.into())) {
                    Some(size) => size.try_into(),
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
            let (number, factor) = binary_unit(text)?;
            let amount = number.parse::<Weight>().ok()?;
            let Some(factor) = factor else {
                return amount.try_into().ok().map(Self::Pebbles);
            };
            amount
                .times(factor.into())?
                .try_into()
                .ok()
                .map(Self::Bytes)
        };
        read().ok_or_else(|| {
            let text = quoted(text);
            Error::input(format!(
                "{text} is not an amount of pebbles, such as 3, 5/2, 12GiB or 80%"
            ))
        })
    }
}
