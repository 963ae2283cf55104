//! §6: thrifty, bitwise-independent programs. The pebbling is that of
//! [`state_values`](super::shared::state_values).

use super::shared::context::Context;
use super::shared::ledger::{Ledger, demand};
use super::shared::state_audit::{self, Auditor, Crossing, first_heavy};
use super::shared::state_values::{Sizes, StateValues};
use super::shared::unfolding::Supercritical;
use pebbling_checker::check::{Analysis, Halt, Property};
use pebbling_model::internal::*;

pub(super) const STATEMENTS: &[&str] = &["6.2", "6.3", "6.6", "6.7", "6.8", "6.9"];

pub(super) fn audit(
    analysis: &mut Analysis,
    context: &Context,
    ledger: &mut Ledger,
) -> Result<Supercritical, Halt> {
    state_audit::audit(analysis, context, ledger, |auditor| {
        auditor.walk(check_state, check_edge)?;
        let heavy = auditor.heavy_states();
        let (light, arriving) = auditor.until(&heavy)?;
        auditor.every_path_meets("6.9", &heavy, &light, &arriving)?;
        Ok(first_heavy(&heavy, &arriving))
    })
}

/// Propositions 6.2, 6.3 and 6.6.
fn check_state(auditor: &mut Auditor, state: usize) -> Result<(), Halt> {
    let is_deterministic = auditor.context.report.holds(Property::Deterministic);
    let outcome = basic_properties(&auditor.values[state], is_deterministic);
    auditor.record("6.2", state, outcome)?;

    let share = auditor.analysis.sets.share(auditor.through[state])?;
    let outcome = few_inputs_pass(&share, auditor.sizes(state), auditor.k);
    auditor.record("6.3", state, outcome)?;

    for &child in auditor.children_asked(state) {
        let (_, size) = auditor.sizes(state).at(child, auditor.k);
        let name = auditor.name(child);
        let cause = || format!("the child {name} has {size} values in A");
        auditor.record("6.6", state, demand(size == 1, cause))?;
    }
    Ok(())
}

/// Propositions 6.7 and 6.8. They assume a node that the query is not for.
fn check_edge(auditor: &mut Auditor, crossing: &Crossing) -> Result<(), Halt> {
    if auditor.program.problem().dag().len() > 1 {
        let passage = crossing.passage;
        auditor.record_change("6.7", crossing, &passage.black_rises, "black rises")?;
        auditor.record_change("6.8", crossing, &passage.white_falls, "white falls")?;
    }
    Ok(())
}

/// Proposition 6.2. Its parts (ii) and (iii) are arithmetic once (i) holds.
fn basic_properties(
    StateValues { r, a }: &StateValues,
    is_deterministic: bool,
) -> Result<(), String> {
    let is_within = |node| {
        a.get(node)
            .is_some_and(|side| side.iter().all(|value| r[node].contains(value)))
    };
    demand(
        r.keys().all(is_within) && a.values().all(|side| !side.is_empty()),
        || "A is empty or not within R".into(),
    )?;
    demand(!is_deterministic || r == a, || {
        "the program is deterministic, but A differs from R".into()
    })
}

/// Proposition 6.3.
fn few_inputs_pass(share: &num_rational::BigRational, sizes: &Sizes, k: u32) -> Result<(), String> {
    let total = sizes.total(k, |_| true);
    demand(*share <= total.ratio.recip(), || {
        format!("{share} of the inputs complete, with {total} pebbles")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// No program can break these two, so they are shown a corrupted state.
    #[test]
    fn corrupted_sets_break_6_2_and_6_3() {
        let values = |r: &[u32], a: &[u32]| StateValues {
            r: [(0, r.to_vec())].into(),
            a: [(0, a.to_vec())].into(),
        };
        assert!(basic_properties(&values(&[0, 1], &[1]), false).is_ok());
        assert!(basic_properties(&values(&[0, 1], &[2]), false).is_err());
        let sizes = values(&[0, 1], &[1]).sizes(4);
        let share = |below: u32| num_rational::BigRational::new(1.into(), below.into());
        assert!(
            few_inputs_pass(&share(4), &sizes, 4).is_ok()
                && few_inputs_pass(&share(3), &sizes, 4).is_err()
        );
    }
}
