//! The price of a unit of size at which one moment proves the most.
//!
//! At the price p, a moment proves the least of `cost + p × (size − room)` over all cuts. Each cut
//! gives a line in p, and the bound is the lowest of those lines. So it lies below the point where a
//! rising line meets a falling one, and that point is the next price to try (Newton's method).

use super::charges::Charges;
use super::network::{Cut, MomentNetwork};
use super::survey::Finding;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::graph::Units;

/// Every amount stays below this, so that none overflows and all are far from unbounded.
pub(super) const MOST: Units = 1 << 122;

#[derive(Clone, Copy)]
struct Line {
    at_zero: i128,
    slope: i128,
}

impl Line {
    fn at(self, price: Units) -> i128 {
        self.at_zero + self.slope * price as i128
    }
}

pub(super) struct Pricing<'a> {
    pub charges: &'a Charges,
    /// The size that may be held at the moment.
    pub room: Units,
    /// That of all nodes.
    pub all_sizes: Units,
    pub first_price: Units,
    /// A gain of at most this is of no use.
    pub floor: Units,
    /// No gain is above this.
    pub ceiling: Units,
}

impl Pricing<'_> {
    pub fn best(&self, mut network: MomentNetwork, budget: &Budget) -> Result<Finding, Stop> {
        let line = |cut: Cut| Line {
            at_zero: cut.cost as i128,
            slope: cut.size as i128 - self.room as i128,
        };
        // Some cut recomputes nothing, so the bound lies below both of these.
        let mut rising = line(Cut {
            cost: 0,
            size: self.all_sizes.max(self.room + 1),
        });
        let mut falling = line(Cut {
            cost: self.ceiling,
            size: self.room,
        });
        let mut best = Finding {
            ceiling: self.ceiling,
            ..Finding::default()
        };
        let mut tried = Vec::new();
        let mut price = self.first_price;
        loop {
            price = price.clamp(1, MOST / self.all_sizes.max(1));
            if tried.contains(&price) {
                break;
            }
            tried.push(price);
            let found = line(network.cheapest(price, self.charges, budget)?);
            if found.at(price) > best.gain as i128 {
                best.price = price;
                best.gain = found.at(price) as Units;
                if best.gain > self.floor {
                    best.flows = network.flows();
                }
            }
            if found.slope > 0 {
                rising = found;
            } else {
                falling = found;
            }
            let meeting = (falling.at_zero - rising.at_zero) / (rising.slope - falling.slope);
            price = meeting.max(0) as Units;
            // The lines meet before the next whole price.
            let ceiling = rising.at(price).max(falling.at(price + 1)).max(0);
            best.ceiling = best.ceiling.min(ceiling as Units).max(best.gain);
            if best.ceiling <= best.gain.max(self.floor) {
                break;
            }
            if falling.at(price + 1) > rising.at(price) {
                price += 1;
            }
        }
        best.effort = network.effort();
        Ok(best)
    }
}
