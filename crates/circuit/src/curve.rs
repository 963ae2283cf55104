//! Toffolis against qubits.

use crate::contest;
use crate::foldings::Foldings;
use crate::options::CircuitOptions;
use crate::room::book_netlist;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::error::Result;
use pebbling_model::graph::Netlist;
use pebbling_model::internal::*;
use pebbling_model::text::table;
use std::fmt;

/// A point is kept only if it has this many times the qubits of the one before, or of its Toffolis
/// over this.
const SPACING: f64 = 1.04;

/// The fewest Toffolis found within some qubits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[non_exhaustive]
pub struct CircuitPoint {
    /// The qubits in all.
    pub qubits: usize,
    /// The Toffolis of a pebbling that has passed the referee.
    pub toffolis: usize,
}

impl CircuitPoint {
    pub(crate) fn from_pair((qubits, toffolis): (usize, usize)) -> Self {
        Self { qubits, toffolis }
    }
}

/// Toffolis against qubits. No point is proved to be the least.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct CircuitCurve {
    /// From the fewest qubits found to where more no longer help.
    pub points: Vec<CircuitPoint>,
    /// The limit that ended the work.
    pub stopped: Option<Stop>,
}

/// Finds the fewest Toffolis for each number of qubits, up to [`CircuitOptions::qubits`] if that is
/// given. It goes on until the budget ends, unless the netlist is tiny, so give it a time limit.
///
/// ```
/// use pebbling::{Budget, CircuitOptions, Netlist, Source, circuit_curve};
/// use std::time::Duration;
///
/// # std::env::set_current_dir("../..").unwrap();
/// let netlist = Netlist::read(&Source::open("examples/less.v")?, &Default::default())?;
/// let budget = Budget::default().time_limit(Duration::from_secs(60));
/// let curve = circuit_curve(&netlist, &CircuitOptions::default().qubits(12), &budget)?;
/// let points: Vec<_> = curve.points.iter().map(|it| (it.qubits, it.toffolis)).collect();
/// assert_eq!(points, [(11, 9), (12, 7)]);
/// # Ok::<(), pebbling::Error>(())
/// ```
///
/// # Errors
///
/// As for [`circuit`](crate::circuit()).
pub fn circuit_curve(
    netlist: &Netlist,
    options: &CircuitOptions,
    budget: &Budget,
) -> Result<CircuitCurve> {
    options.admit(netlist)?;
    let _netlist_memory = book_netlist(netlist, budget)?;
    let foldings = Foldings::new(netlist, options, true, budget)?;
    let (steps, stopped) = contest::staircase(foldings.candidates, options, budget)?;
    let stopped = foldings.stopped.or(stopped);
    let mut points: Vec<CircuitPoint> = steps.into_iter().map(CircuitPoint::from_pair).collect();
    points.sort_unstable();
    let fewest = points[0].qubits;
    points.retain(|point| options.qubits.is_none_or(|most| point.qubits <= most));
    if points.is_empty() {
        return Err(options.shortfall(fewest, stopped));
    }
    points.dedup_by(|point, earlier| point.toffolis >= earlier.toffolis);
    let last = points[points.len() - 1];
    points.dedup_by(|point, earlier| {
        let is_near = |high: usize, low: usize| (high as f64) < SPACING * low as f64;
        is_near(point.qubits, earlier.qubits)
            && is_near(earlier.toffolis, point.toffolis)
            && *point != last
    });
    Ok(CircuitCurve { points, stopped })
}

#[doc(hidden)]
#[easy_ext::ext(CircuitCurveExt)]
impl CircuitCurve {
    pub fn conclusion(&self) -> String {
        let stopped = self
            .stopped
            .map_or(String::new(), |stop| format!("; {}", stop.sentence()));
        format!(
            "These are the fewest found, and are not proved least{stopped}. --qubits N writes a circuit."
        )
    }
}

impl fmt::Display for CircuitCurve {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rows = vec![vec!["qubits".to_owned(), "Toffolis".to_owned()]];
        for point in &self.points {
            rows.push(vec![point.qubits.to_string(), point.toffolis.to_string()]);
        }
        writeln!(out, "{}{}", table(&rows), self.conclusion())
    }
}
