//! Cook and Mertz's procedure as a branching program. On tall trees it has fewer states than the
//! program of any black pebbling, which answers the question of the paper's §8.

mod procedure;
mod program;

use num_bigint::BigUint;
use pebbling_model::error::{Result, bail};
use pebbling_model::program::{Goal, Program, check_counts, tree_problem};
use procedure::Procedure;
use serde_json::json;
use std::fmt;

/// The counts then have up to 300,000 digits.
const MOST_HEIGHT: u32 = 1000;
const MOST_VALUE_BITS: u64 = 1000;

/// The sizes of two deterministic programs that find the root's value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CatalyticCount {
    /// At least the states of [`compile_catalytic`]. It counts each content of the registers at each
    /// query, though few may be reached.
    pub states: BigUint,
    /// (k + 1)^h, which the best black pebbling gives.
    pub pebbling_states: BigUint,
    /// How the variant with the least count keeps a value in a register.
    pub variant: String,
}

/// Counts the states of the catalytic program for a complete binary tree, without writing it.
///
/// ```
/// let count = pebbling::count_catalytic(27, 6u32)?;
/// assert!(count.states < count.pebbling_states);
/// # Ok::<(), pebbling::Error>(())
/// ```
///
/// # Errors
///
/// [`Input`](pebbling_model::error::ErrorKind::Input) unless the height is from 1 to 1,000, and k from 1 to 2^1000.
pub fn count_catalytic(height: u32, k: impl Into<BigUint>) -> Result<CatalyticCount> {
    let k = k.into();
    if !(1..=MOST_HEIGHT).contains(&height)
        || k == BigUint::ZERO
        || (&k - 1u32).bits() > MOST_VALUE_BITS
    {
        bail!("the height must be from 1 to {MOST_HEIGHT}, and k from 1 to 2^{MOST_VALUE_BITS}");
    }
    Ok(count(height, &k))
}

fn count(height: u32, k: &BigUint) -> CatalyticCount {
    let (procedure, states) = Procedure::smallest(height, k);
    CatalyticCount {
        states,
        pebbling_states: (k + 1u32).pow(height),
        variant: procedure.to_string(),
    }
}

/// The least height at which the count is below pebbling's. Each variant makes at least four calls for
/// each level, so there is none unless k + 1 is more.
pub(super) fn overtaking_height(k: &BigUint) -> Option<u32> {
    let is_fewer = |&height: &u32| {
        let count = count(height, k);
        count.states < count.pebbling_states
    };
    (1..).take_while(|_| *k > 3u32.into()).find(is_fewer)
}

/// Writes the variant of Cook and Mertz's procedure that [`count_catalytic`] chooses, as a deterministic
/// program for the complete binary tree.
///
/// ```
/// use pebbling::{Budget, Goal, Property, check, compile_catalytic};
///
/// let report = check(&compile_catalytic(3, 2, Goal::Value)?, &Budget::default())?;
/// assert!(report.holds(Property::Correct) && !report.holds(Property::Thrifty));
/// # Ok::<(), pebbling::Error>(())
/// ```
///
/// # Errors
///
/// [`Input`](pebbling_model::error::ErrorKind::Input) if the height or k is 0, or past a size limit.
pub fn compile_catalytic(height: u32, k: u32, goal: Goal) -> Result<Program> {
    let problem = tree_problem(height, k)?;
    if height > 1 {
        // Somewhere a leaf is asked while each register holds any value. This saves finding that out.
        check_counts((k as usize).pow(3), (k as usize).pow(4))?;
    }
    let (procedure, _) = Procedure::smallest(height, &k.into());
    program::write(&problem, goal, procedure)
}

/// A short number in full, and a long one by its power of 2.
fn size(number: &BigUint) -> String {
    match number.bits() {
        0..=100 => number.to_string(),
        bits => format!("between 2^{} and 2^{bits}", bits - 1),
    }
}

impl fmt::Display for CatalyticCount {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            out,
            "catalytic  {} states, counting all contents of the registers ({})",
            size(&self.states),
            self.variant
        )?;
        writeln!(out, "pebbling   {} states", size(&self.pebbling_states))?;
        match self.states < self.pebbling_states {
            true => writeln!(out, "The catalytic program is the smaller."),
            false => writeln!(out, "By this count, the catalytic program is no smaller."),
        }
    }
}

impl serde::Serialize for CatalyticCount {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let json = json!({
            "states": self.states.to_string(),
            "pebbling_states": self.pebbling_states.to_string(),
            "variant": self.variant,
        });
        json.serialize(to)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use pebbling_checker::check::{Property, check};
    use pebbling_model::budget::Budget;

    /// At the sizes that can be checked, one variant is nearly always the smallest.
    #[test]
    fn each_variant_is_correct_and_within_its_count() {
        let mut variants = std::collections::BTreeSet::new();
        for (height, k) in [(1, 1), (3, 1), (1, 5), (2, 2), (2, 3), (2, 4), (3, 2)] {
            let is_small = |it: &Procedure| it.states(height, &k.into()).bits() <= 20;
            for procedure in Procedure::all(&k.into()).filter(is_small) {
                for &goal in Goal::ALL {
                    let program =
                        program::write(&tree_problem(height, k).unwrap(), goal, procedure).unwrap();
                    let report = check(&program, &Budget::default()).unwrap();
                    assert!(
                        report.holds(Property::Correct),
                        "{height}, {k}, {procedure}"
                    );
                    assert!(report.holds(Property::Deterministic));
                    assert!(procedure.states(height, &k.into()) >= program.size().into());
                }
                variants.insert(procedure.to_string());
            }
        }
        assert!(variants.contains("one-hot") && variants.contains("digits of base 2^2 in GF(2^3)"));
    }

    #[test]
    fn the_count_is_that_of_the_queries_one_by_one() {
        // At k = 2, a call on height 3 makes 16 calls on leaves and 5 calls with 16 queries each.
        let one_hot = Procedure::OneHot { k: 2 }.states(3, &2u32.into());
        assert_eq!(one_hot, ((16 + 5 * 16) * 64 + 2u32).into());
        // In GF(4), a call has 3 rounds of 4 calls and 4 queries, and a register has 2 bits.
        let polynomial = Procedure::all(&2u32.into()).last().unwrap();
        assert_eq!(
            polynomial.states(3, &2u32.into()),
            ((144 + 13 * 12) * 64 + 2u32).into()
        );
        let heights = [3u32, 6].map(|k| overtaking_height(&k.into()));
        assert_eq!(heights, [None, Some(27)]);
    }
}
