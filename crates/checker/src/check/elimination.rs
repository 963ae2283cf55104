//! Reachability in a program with cycles, by eliminating its states one at a time (Kleene).
//!
//! Going round nested cycles until nothing changes meets sets that speak of every table entry on
//! the way. Eliminating the states of the lowest nodes first sums up each subtree's part of the
//! program before it is used. If that part works, its summary speaks of one value alone.

use super::Set;
use super::sets::Sets;
use pebbling_model::budget::{Budget, Claim, Stop};
use pebbling_model::internal::*;
use pebbling_model::program::Program;
use std::collections::{BTreeMap, BTreeSet};

/// What a link takes in the maps and lists that hold it.
const LINK_BYTES: usize = 80;

/// A state that is gone, and the inputs that led into and out of it over states that went before.
struct Eliminated {
    state: usize,
    arriving: Vec<(usize, Set)>,
    leaving: Vec<(usize, Set)>,
}

pub(super) struct Elimination {
    eliminated: Vec<Eliminated>,
    /// The inputs that lead from one remaining state to another. The last place is before the
    /// start.
    links: Vec<BTreeMap<usize, Set>>,
    sources: Vec<BTreeSet<usize>>,
    claim: Claim,
}

impl Elimination {
    /// Eliminates every query state that can be reached.
    pub fn new(program: &Program, sets: &mut Sets, budget: &Budget) -> Result<Self, Stop> {
        let (flow, problem) = (program.flow(), program.problem());
        let mut this = Self {
            eliminated: Vec::new(),
            links: vec![BTreeMap::new(); flow.len() + 1],
            sources: vec![BTreeSet::new(); flow.len() + 1],
            claim: budget.claim(),
        };
        this.link(flow.len(), flow.start, Set::ALL, sets)?;
        let mut askers = vec![Vec::new(); problem.dag().len()];
        for state in flow.order() {
            let Some(variable) = flow.variable(state) else {
                continue;
            };
            askers[problem.node_of(variable)].push(state);
            for edge in flow.edges(state) {
                let inputs = sets.answering(Set::ALL, variable, edge.answer)?;
                this.link(state, edge.to(), inputs, sets)?;
            }
        }
        for node in problem.dag().post_order([problem.root()]) {
            // The states with the fewest ways through them add the fewest links.
            askers[node].sort_by_key(|&state| this.sources[state].len() * this.links[state].len());
            for &state in &askers[node] {
                budget.check()?;
                this.eliminate(state, sets)?;
            }
            budget.report(|| format!("state {} of {}", this.eliminated.len(), flow.len()));
        }
        Ok(this)
    }

    fn link(&mut self, from: usize, to: usize, inputs: Set, sets: &mut Sets) -> Result<(), Stop> {
        // Going round a loop leads nowhere new.
        if from == to || inputs.is_empty() {
            return Ok(());
        }
        if self.sources[to].insert(from) {
            self.claim.grow(LINK_BYTES)?;
        }
        let link = self.links[from].entry(to).or_insert(Set::EMPTY);
        *link = sets.or(*link, inputs)?;
        Ok(())
    }

    fn eliminate(&mut self, state: usize, sets: &mut Sets) -> Result<(), Stop> {
        let leaving = Vec::from_iter(std::mem::take(&mut self.links[state]));
        for (to, _) in &leaving {
            self.sources[*to].remove(&state);
        }
        let mut arriving = Vec::new();
        for from in std::mem::take(&mut self.sources[state]) {
            let before = self.links[from].remove(&state).expect("it is a source");
            for &(to, after) in &leaving {
                let inputs = sets.and(before, after)?;
                self.link(from, to, inputs, sets)?;
            }
            arriving.push((from, before));
        }
        self.eliminated.push(Eliminated {
            state,
            arriving,
            leaving,
        });
        Ok(())
    }

    /// For each final state the inputs that reach it, and for the others nothing.
    pub fn endings(&self) -> Vec<Set> {
        let before_start = self.links.len() - 1;
        let mut reach = vec![Set::EMPTY; before_start];
        for (&ending, &inputs) in &self.links[before_start] {
            reach[ending] = inputs;
        }
        reach
    }

    /// For each state, the inputs that reach it. A path to it comes last from a state that outlived
    /// it.
    pub fn reach(&self, sets: &mut Sets) -> Result<Vec<Set>, Stop> {
        let mut reach = self.endings();
        reach.push(Set::ALL);
        for gone in self.eliminated.iter().rev() {
            reach[gone.state] = joined(&gone.arriving, &reach, sets)?;
        }
        reach.pop();
        Ok(reach)
    }

    /// For each reachable state, the inputs that have a path from it to a final state.
    pub fn completing(&self, program: &Program, sets: &mut Sets) -> Result<Vec<Set>, Stop> {
        let mut completing = vec![Set::EMPTY; program.size()];
        for state in program.flow().states() {
            if program.flow().is_final(state) {
                completing[state] = Set::ALL;
            }
        }
        for gone in self.eliminated.iter().rev() {
            completing[gone.state] = joined(&gone.leaving, &completing, sets)?;
        }
        Ok(completing)
    }
}

/// The inputs that take one of the links, and are in the set at its other end.
fn joined(links: &[(usize, Set)], ends: &[Set], sets: &mut Sets) -> Result<Set, Stop> {
    let mut all = Set::EMPTY;
    for &(end, inputs) in links {
        let taking = sets.and(inputs, ends[end])?;
        all = sets.or(all, taking)?;
    }
    Ok(all)
}
