//! The search over all real amounts: which bound to decide next.

use super::turn::{Method, Prospect, Report, Turn};
use crate::bounds::Bounds;
use crate::bounds::enough::Enough;
use crate::question::goal::Goal;
use crate::search::{Decision, Regions};
use crate::tuning::regions::{PLAINER, PROBE_RANGE};
use num_rational::Ratio;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::game::Pebbles;
use pebbling_model::internal::*;

#[derive(Default)]
pub(super) struct RegionSearch(Option<Regions>);

impl RegionSearch {
    fn decide_next(&mut self, bounds: &mut Bounds, budget: &Budget) -> Result<(), Stop> {
        if self.0.is_none() {
            self.0 = Regions::new(&bounds.instance.dag, bounds.asked);
        }
        let regions = self.0.as_mut().ok_or(Stop::Size)?;
        match regions.decide(next_bound(bounds), budget)? {
            Decision::Refuted(refutation) => bounds.proved.record(refutation),
            // The targets' amounts can have too large a denominator in common.
            Decision::Below(_, moves) if !bounds.strategies.can_write(&moves) => {
                return Err(Stop::Size);
            }
            Decision::Below(peak, moves) => {
                bounds.strategies.enough = Enough::by_moves(peak, moves.clone());
                bounds.strategies.add(moves);
            }
        }
        Ok(())
    }
}

impl Method for RegionSearch {
    fn name(&self) -> &'static str {
        "regions"
    }

    fn serves(&self, goal: Goal) -> bool {
        goal == Goal::AnyAmounts
    }

    /// It has no rival for its goal.
    fn weight(&self, _: &Bounds, _: Goal, _: usize) -> f64 {
        1.0
    }

    /// Decides one bound. That cannot be taken up again, so it does not keep to the turn's effort.
    fn run(&mut self, turn: Turn) -> Report {
        match self.decide_next(turn.bounds, turn.budget) {
            Ok(()) | Err(Stop::Time | Stop::Interrupted) => {}
            Err(stop) => turn.bounds.search_ended = Some(stop),
        }
        Prospect::Good.into()
    }
}

/// Low bounds are quick to refute, so they rise by halves at first.
fn next_bound(bounds: &Bounds) -> Pebbles {
    let lower = bounds.lower();
    let upper = bounds.strategies.upper();
    let next_half = Pebbles::from_units(lower.units(2) + 1, 2).max(bounds.proved.pebbles().pebbles);
    if next_half < upper {
        return next_half;
    }
    // A strategy that loops many times can gain a tiny amount, and one after another would. A
    // plain fraction in between moves either end by much more.
    let gap = upper.ratio() - lower.ratio();
    let [from, to] = PROBE_RANGE.map(|tenths| lower.ratio() + gap * Ratio::new(tenths, 10));
    let between = Pebbles::from_ratio(plainest(from, to));
    if upper.denominator() <= PLAINER * between.denominator() {
        upper
    } else {
        between
    }
}

/// The fraction with the least denominator from one to the other, by their continued fractions.
fn plainest(from: Ratio<u128>, to: Ratio<u128>) -> Ratio<u128> {
    if from.ceil() <= to {
        return from.ceil();
    }
    let whole = from.floor();
    whole + plainest((to - whole).recip(), (from - whole).recip()).recip()
}

#[cfg(test)]
mod tests {
    use super::*;
    use pebbling_testing::seeded::for_seeds;

    #[test]
    fn the_plainest_fraction_is_the_first_that_any_denominator_gives() {
        for_seeds(500, |random| {
            let from = Ratio::new(random.u128(1..300), random.u128(1..100));
            let to = from + Ratio::new(random.u128(..3), random.u128(1..500));
            let least_of = |parts: u128| (from * parts).ceil() / parts;
            assert_eq!(
                Some(plainest(from, to)),
                (1..).map(least_of).find(|&it| it <= to)
            );
        });
    }
}
