//! Sharing out the time among the foldings: all get a little, and the best get the rest.

use super::candidate::{Candidate, Tally};
use super::options::CircuitOptions;
use super::room;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::error::Result;
use pebbling_model::graph::Netlist;

/// How many candidates each heat keeps, its share of the time that is left, and the short rounds
/// that it skips.
const HEATS: [(usize, f64, u32); 3] = [(usize::MAX, 0.3, 0), (2, 0.3, 2), (1, 1.0, 4)];
/// A run that leaves so much of its time unused has stopped gaining.
const UNUSED_SHARE: f64 = 0.3;

struct Entrant {
    candidate: Candidate,
    /// The budgets of qubits at which it has stopped gaining, where `None` is the fewest.
    stalled_at: Vec<Option<usize>>,
    /// The limit that kept it from its last turn.
    barred_by: Option<Stop>,
}

/// The candidate with the best circuit, and the limit that ended its work while it still gained.
pub(super) fn race(
    candidates: Vec<Candidate>,
    netlist: &Netlist,
    options: &CircuitOptions,
    whole: &Budget,
) -> Result<(Candidate, Option<Stop>)> {
    // Outputs have their qubits anyway, so once no ancilla is left only the Toffolis matter.
    let floor = candidates[0].network.qubits(0);
    let mut goal = options.qubits;
    let rank = |it: &Entrant, goal: Option<usize>| Tally {
        qubits: it.candidate.tally.qubits.max(goal.unwrap_or(0)),
        ..it.candidate.tally
    };
    let entrant = |candidate| Entrant {
        candidate,
        stalled_at: Vec::new(),
        barred_by: None,
    };
    let mut entrants: Vec<Entrant> = candidates.into_iter().map(entrant).collect();
    let mut seed = options.seed;
    for (kept, share, skipped_rounds) in HEATS {
        entrants.truncate(kept);
        // Time is kept only for the gates of those that can still win.
        let most_gates = entrants.iter().map(|it| it.candidate.most_gates).max();
        let budget = &room::for_pebbling(netlist, most_gates.unwrap_or(0), whole);
        let heat = budget.share(share);
        for index in 0..entrants.len() {
            let best = entrants
                .iter()
                .map(|it| rank(it, goal))
                .min()
                .unwrap_or_default();
            if best.qubits == floor {
                goal = goal.or(Some(floor));
            }
            let mut slice = heat.share(1.0 / (entrants.len() - index) as f64);
            let entrant = &mut entrants[index];
            let is_beaten =
                Some(best.qubits) == goal && best.toffolis < entrant.candidate.least_toffolis;
            if is_beaten {
                entrant.stalled_at.push(goal);
            }
            if entrant.stalled_at.contains(&goal) {
                continue;
            }
            entrant.barred_by = entrant.candidate.admit(budget).err();
            if entrant.barred_by.is_some() {
                continue;
            }
            // On a large netlist a fair share can be too short for any gain.
            let shortest = entrant.candidate.shortest_turn();
            if slice.remaining().is_some_and(|left| left < shortest) {
                slice = budget.slice(shortest);
            }
            let allowed = slice.remaining();
            entrant
                .candidate
                .improve(goal, seed, skipped_rounds, &slice)?;
            seed = seed.wrapping_add(1);
            let left = slice.remaining().zip(allowed);
            if left.is_none_or(|(left, allowed)| left > allowed.mul_f64(UNUSED_SHARE))
                && !entrant.candidate.was_hurried
                && budget.check().is_ok()
            {
                entrant.stalled_at.push(goal);
            }
        }
        entrants.sort_by_key(|it| rank(it, goal));
    }
    let winner = entrants.swap_remove(0);
    let stopped = match winner.stalled_at.contains(&goal) {
        true => winner.candidate.held_back_by(),
        false => whole
            .check()
            .err()
            .or(winner.barred_by)
            .or(Some(Stop::Time)),
    };
    Ok((winner.candidate, stopped))
}
