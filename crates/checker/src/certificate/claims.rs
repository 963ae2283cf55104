//! What a certificate claims, and on which lines.

use super::lines::Lines;
use super::verified::Verified;
use pebbling_model::error::Result;
use pebbling_model::graph::Weight;

pub(super) struct Claims {
    pub bounds: Verified,
    pub cost: Weight,
    pub pebbles_line: usize,
    pub time_line: usize,
    pub cost_line: usize,
    pub enough_line: usize,
}

impl Claims {
    /// Fills in `bounds`, which claim nothing so far.
    pub fn read(lines: &mut Lines, mut bounds: Verified) -> Result<Self> {
        let Some(pebbles) = lines.after("claim pebbles") else {
            return Err(lines.unexpected("`claim pebbles P`"));
        };
        bounds.lower_bound = lines.pebbles(pebbles)?;
        let pebbles_line = lines.number();
        lines.advance()?;
        let time_line = lines.number();
        if let Some(time) = lines.after("claim time") {
            bounds.time_lower_bound = lines.whole(time)?;
            lines.advance()?;
        }
        let (mut cost, cost_line) = (Weight::ZERO, lines.number());
        if let Some(claimed) = lines.after("claim cost") {
            cost = claimed.parse().map_err(|error| lines.malformed(error))?;
            lines.advance()?;
        }
        let enough_line = lines.number();
        if let Some(enough) = lines.after("claim enough") {
            bounds.enough = Some(lines.pebbles(enough)?);
            lines.advance()?;
        }
        Ok(Self {
            bounds,
            cost,
            pebbles_line,
            time_line,
            cost_line,
            enough_line,
        })
    }
}
