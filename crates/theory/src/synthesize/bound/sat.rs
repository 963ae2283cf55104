//! Asking the SAT solver about one formula, and keeping its proof.

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};
use pebbling_checker::state_bound::{Cnf, Literal, Rup};
use pebbling_model::budget::{Budget, Claim, Stop};
use pebbling_model::internal::*;
use serde::{Deserialize, Serialize};

/// What the solver, and later the checker, takes for each clause of the formula.
const CLAUSE_BYTES: usize = 200;
/// In the units of [`Budget::effort`].
const CLAUSE_EFFORT: usize = 25;
const PROPAGATION_EFFORT: usize = 12;
const CONFLICTS_PER_LOOK: usize = 64;
/// In a proof, this comes before a clause that is deleted.
const DELETED: Literal = Literal::MIN;

#[derive(Serialize, Deserialize)]
pub(super) enum Answer {
    Satisfiable,
    Refuted(Derivation),
    /// The conflicts or the budget ran out.
    Open,
}

/// The solver's clauses, each ending with 0, which nothing has checked.
#[derive(Serialize, Deserialize)]
pub(super) struct Derivation {
    literals: Vec<Literal>,
    /// `None` if it comes from a worker.
    #[serde(skip)]
    memory: Option<Claim>,
}

/// Clauses that each follow by unit propagation, and end with 0. The last is empty.
pub(super) struct Refutation {
    literals: Vec<Literal>,
    _memory: Claim,
}

impl Derivation {
    /// The only way to a [`Refutation`]. `None` if a step fails, or the budget ends.
    pub fn checked(self, cnf: &Cnf, budget: &Budget) -> Option<Refutation> {
        let mut memory = self.memory.unwrap_or_else(|| budget.claim());
        let bytes = self.literals.capacity() * size_of::<Literal>();
        memory.resize(bytes).ok()?;
        let refutation = Refutation {
            literals: self.literals,
            _memory: memory,
        };
        (refutation.holds(cnf, budget) == Ok(true)).then_some(refutation)
    }
}

impl Refutation {
    /// Each clause, and whether it is deleted.
    pub fn steps(&self) -> impl Iterator<Item = (bool, &[Literal])> {
        let steps = self.literals.split_inclusive(|&literal| literal == 0);
        steps.map(|step| {
            let is_deleted = step[0] == DELETED;
            (is_deleted, &step[usize::from(is_deleted)..step.len() - 1])
        })
    }

    fn holds(&self, cnf: &Cnf, budget: &Budget) -> Result<bool, Stop> {
        let mut memory = budget.claim();
        memory.resize(cnf.clauses().count() * CLAUSE_BYTES)?;
        if self.literals.last() != Some(&0) {
            return Ok(false);
        }
        let is_known = |literal: &Literal| literal.unsigned_abs() as usize <= cnf.variables;
        let mut rup = Rup::new(cnf);
        let mut ends_empty = false;
        for (is_deleted, clause) in self.steps() {
            budget.check()?;
            if !clause.iter().all(is_known) {
                return Ok(false);
            } else if is_deleted {
                rup.delete(clause);
            } else if !rup.learn(clause) {
                return Ok(false);
            }
            ends_empty = !is_deleted && clause.is_empty();
        }
        Ok(ends_empty)
    }
}

struct Recorder<'a> {
    literals: Vec<Literal>,
    memory: Claim,
    conflicts_left: usize,
    budget: &'a Budget,
    is_stopped: bool,
}

impl Recorder<'_> {
    fn record(&mut self, is_deleted: bool, clause: &[Lit]) {
        let literals = &mut self.literals;
        if self.memory.reserve(literals, clause.len() + 2).is_err() {
            self.is_stopped = true;
            return;
        }
        literals.extend(is_deleted.then_some(DELETED));
        for literal in clause {
            let variable = literal.var().idx() as Literal + 1;
            literals.push(if literal.sign() { variable } else { -variable });
        }
        literals.push(0);
    }
}

impl Callbacks for Recorder<'_> {
    fn on_new_clause(&mut self, clause: &[Lit], kind: ClauseKind) {
        if kind == ClauseKind::Learnt {
            self.record(false, clause);
            self.conflicts_left = self.conflicts_left.saturating_sub(1);
            if self.conflicts_left.is_multiple_of(CONFLICTS_PER_LOOK) {
                self.is_stopped |= self.conflicts_left == 0 || self.budget.check().is_err();
            }
        }
    }

    fn on_delete_clause(&mut self, clause: &[Lit]) {
        self.record(true, clause);
    }

    fn stop(&self) -> bool {
        self.is_stopped
    }
}

/// Adds what it spends to `effort`.
pub(super) fn solve(cnf: &Cnf, conflicts: usize, effort: &mut usize, budget: &Budget) -> Answer {
    let clauses = cnf.clauses().count();
    *effort += clauses * CLAUSE_EFFORT;
    let mut memory = budget.claim();
    if memory.resize(clauses * CLAUSE_BYTES).is_err() {
        return Answer::Open;
    }
    let recorder = Recorder {
        literals: Vec::new(),
        memory: budget.claim(),
        conflicts_left: conflicts,
        budget,
        is_stopped: false,
    };
    let mut solver = Solver::new(SolverOpts::default(), recorder);
    let variables: Vec<_> = (0..cnf.variables)
        .map(|_| solver.new_var_default())
        .collect();
    let mut buffer = Vec::new();
    for clause in cnf.clauses() {
        buffer.clear();
        buffer.extend(
            clause
                .iter()
                .map(|&it| Lit::new(variables[it.unsigned_abs() as usize - 1], it > 0)),
        );
        solver.add_clause_reuse(&mut buffer);
    }
    let verdict = solver.solve_limited(&[]);
    *effort += solver.num_propagations() as usize * PROPAGATION_EFFORT;
    if verdict == lbool::TRUE {
        return Answer::Satisfiable;
    }
    solver.cb_mut().record(false, &[]);
    if verdict == lbool::UNDEF || solver.cb().is_stopped {
        return Answer::Open;
    }
    let recorder = solver.cb_mut();
    Answer::Refuted(Derivation {
        literals: std::mem::take(&mut recorder.literals),
        memory: Some(std::mem::replace(&mut recorder.memory, budget.claim())),
    })
}
