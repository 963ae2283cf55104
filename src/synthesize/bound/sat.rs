//! Asking the SAT solver about one formula, and keeping its proof.

use crate::budget::{Budget, Claim, Stop};
use crate::state_bound::{Cnf, Literal, Rup};
use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};

/// What the solver and then the checker take for each clause of the formula.
const CLAUSE_BYTES: usize = 200;
/// In the units of [`Budget::effort`].
const CLAUSE_EFFORT: usize = 25;
const PROPAGATION_EFFORT: usize = 12;
const CONFLICTS_PER_LOOK: usize = 64;
/// In a proof, this comes before a clause that is deleted.
const DELETED: Literal = Literal::MIN;

pub(super) enum Answer {
    Satisfiable,
    Refuted(Refutation),
    /// The conflicts or the budget ran out.
    Open,
}

/// Clauses that each follow by unit propagation, and end with 0. The last is empty.
pub(super) struct Refutation {
    literals: Vec<Literal>,
    memory: Claim,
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
        let mut rup = Rup::new(cnf);
        for (is_deleted, clause) in self.steps() {
            budget.check()?;
            if is_deleted {
                rup.delete(clause);
            } else if !rup.learn(clause) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

struct Recorder<'a> {
    proof: Refutation,
    conflicts_left: usize,
    budget: &'a Budget,
    is_stopped: bool,
}

impl Recorder<'_> {
    fn record(&mut self, is_deleted: bool, clause: &[Lit]) {
        let Refutation { literals, memory } = &mut self.proof;
        if memory.reserve(literals, clause.len() + 2).is_err() {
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

/// Spends the budget's effort, but does not stop for it. A refutation has passed its check.
pub(super) fn solve(cnf: &Cnf, conflicts: usize, meter: &Budget, budget: &Budget) -> Answer {
    let clauses = cnf.clauses().count();
    meter.spend(clauses * CLAUSE_EFFORT);
    let mut memory = budget.claim();
    if memory.resize(clauses * CLAUSE_BYTES).is_err() {
        return Answer::Open;
    }
    let empty = || Refutation {
        literals: Vec::new(),
        memory: budget.claim(),
    };
    let recorder = Recorder {
        proof: empty(),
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
    meter.spend(solver.num_propagations() as usize * PROPAGATION_EFFORT);
    if verdict == lbool::TRUE {
        return Answer::Satisfiable;
    }
    solver.cb_mut().record(false, &[]);
    if verdict == lbool::UNDEF || solver.cb().is_stopped {
        return Answer::Open;
    }
    let proof = std::mem::replace(&mut solver.cb_mut().proof, empty());
    drop(solver);
    let holds = proof.holds(cnf, budget);
    debug_assert_ne!(holds, Ok(false), "the solver's proof fails");
    if holds == Ok(true) {
        Answer::Refuted(proof)
    } else {
        Answer::Open
    }
}
