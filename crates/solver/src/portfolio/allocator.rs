//! Sharing out a round's effort, among methods or among graphs.

use pebbling_model::budget::Budget;
use pebbling_model::internal::*;

/// How well something has done of late, up to 1. It scales that thing's weight.
#[derive(Clone, Copy)]
pub(super) struct Standing(f64);

impl Default for Standing {
    fn default() -> Self {
        Self(1.0)
    }
}

impl Standing {
    pub fn get(self) -> f64 {
        self.0
    }

    /// Goes half of the way to what the last round earned, on a logarithmic scale. So one round's
    /// luck does not decide, and old merits fade.
    pub fn update(&mut self, earned: f64) {
        debug_assert!(earned > 0.0 && earned <= 1.0);
        self.0 = (self.0 * earned).sqrt();
    }
}

/// One part of a round.
pub(super) struct Share {
    /// The place of its weight.
    pub index: usize,
    pub effort: usize,
    /// Its part of the time that is left when its turn comes.
    of_time_left: f64,
}

impl Share {
    /// The clock matters only in a round that does not fit in the time limit. The shares then hold
    /// for the time instead, and what one leaves goes to those after it.
    pub fn of(&self, budget: &Budget) -> Budget {
        budget.share(self.of_time_left)
    }
}

/// The effort in proportion to the weights, for each that is not 0.
pub(super) fn allocate(weights: &[f64], effort: usize) -> Vec<Share> {
    let total: f64 = weights.iter().sum();
    let mut shares = Vec::new();
    for (index, &weight) in weights.iter().enumerate() {
        if weight > 0.0 {
            shares.push(Share {
                index,
                effort: ((effort as f64 * weight / total) as usize).max(1),
                of_time_left: weight / weights[index..].iter().sum::<f64>(),
            });
        }
    }
    shares
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn effort_goes_by_weight_and_the_last_turn_has_all_the_time_that_is_left() {
        let shares = allocate(&[1.0, 0.0, 2.0, 1.0, 0.0], 400);
        let parts = shares
            .iter()
            .map(|it| (it.index, it.effort, it.of_time_left));
        assert_eq!(
            Vec::from_iter(parts),
            [(0, 100, 0.25), (2, 200, 2.0 / 3.0), (3, 100, 1.0)]
        );
        assert!(allocate(&[0.0], 400).is_empty());
    }

    #[test]
    fn a_standing_follows_what_is_earned() {
        let mut standing = Standing::default();
        standing.update(1.0 / 16.0);
        assert_eq!(standing.get(), 0.25);
        standing.update(1.0);
        assert_eq!(standing.get(), 0.5);
    }
}
