//! Checking a SAT solver's refutation by reverse unit propagation (Goldberg and Novikov).
//!
//! A clause follows from the others if making it false, and propagating, leads to a conflict.

#![expect(missing_docs, reason = "users do not see this module")]

use super::cnf::{Cnf, Literal};
use hashbrown::HashMap;

pub struct Rup {
    /// The first two literals of a clause are watched. A deleted clause is empty.
    clauses: Vec<Vec<Literal>>,
    /// The clauses that were learned, by their sorted literals.
    learned: HashMap<Vec<Literal>, usize>,
    /// For each literal, the clauses that watch it, each with another of its literals.
    watchers: Vec<Vec<(usize, Literal)>>,
    is_true: Vec<bool>,
    trail: Vec<Literal>,
    is_refuted: bool,
}

fn index(literal: Literal) -> usize {
    2 * literal.unsigned_abs() as usize + usize::from(literal < 0)
}

fn sorted(clause: &[Literal]) -> Vec<Literal> {
    let mut clause = clause.to_vec();
    clause.sort_unstable();
    clause.dedup();
    clause
}

impl Rup {
    pub fn new(cnf: &Cnf) -> Self {
        let mut this = Self {
            clauses: Vec::new(),
            learned: HashMap::new(),
            watchers: vec![Vec::new(); 2 * cnf.variables + 2],
            is_true: vec![false; 2 * cnf.variables + 2],
            trail: Vec::new(),
            is_refuted: false,
        };
        for clause in cnf.clauses() {
            this.add(sorted(clause));
        }
        this
    }

    /// Adds the clause, whose variables must be the formula's, if it follows. Gives whether it
    /// does.
    pub fn learn(&mut self, clause: &[Literal]) -> bool {
        if self.is_refuted {
            return true;
        }
        let settled = self.trail.len();
        let negated: Vec<Literal> = clause.iter().map(|&literal| -literal).collect();
        let follows = !self.propagate(&negated);
        for literal in self.trail.drain(settled..) {
            self.is_true[index(literal)] = false;
        }
        if follows {
            self.learned.insert(sorted(clause), self.clauses.len());
            self.add(sorted(clause));
        }
        follows
    }

    /// Forgets a learned clause. That only saves time, so one that is unknown is no fault.
    pub fn delete(&mut self, clause: &[Literal]) {
        if let Some(number) = self.learned.remove(&sorted(clause)) {
            self.clauses[number] = Vec::new();
        }
    }

    fn add(&mut self, mut clause: Vec<Literal>) {
        clause.retain(|&literal| !self.is_true[index(-literal)]);
        match clause[..] {
            [] => self.is_refuted = true,
            [unit] => self.is_refuted |= !self.propagate(&[unit]),
            [first, second, ..] => {
                self.watchers[index(first)].push((self.clauses.len(), second));
                self.watchers[index(second)].push((self.clauses.len(), first));
            }
        }
        self.clauses.push(clause);
    }

    /// Gives `false` if the literal is false already.
    fn assign(&mut self, literal: Literal) -> bool {
        if self.is_true[index(-literal)] {
            return false;
        }
        if !std::mem::replace(&mut self.is_true[index(literal)], true) {
            self.trail.push(literal);
        }
        true
    }

    /// Makes the literals true, and all that they force. Gives `false` on a conflict.
    fn propagate(&mut self, literals: &[Literal]) -> bool {
        let mut next = self.trail.len();
        if !literals.iter().all(|&literal| self.assign(literal)) {
            return false;
        }
        while let Some(&literal) = self.trail.get(next) {
            next += 1;
            let mut watchers = std::mem::take(&mut self.watchers[index(-literal)]);
            let mut is_consistent = true;
            watchers.retain(|&(number, other)| {
                if !is_consistent || self.is_true[index(other)] {
                    return true;
                }
                let Some(last) = self.last_hope(number, -literal) else {
                    return false;
                };
                is_consistent = self.assign(last);
                true
            });
            self.watchers[index(-literal)] = watchers;
            if !is_consistent {
                return false;
            }
        }
        true
    }

    /// Moves a clause's watch off the literal that has `failed`. If it cannot, this gives the other
    /// watched literal, which must then be true.
    fn last_hope(&mut self, number: usize, failed: Literal) -> Option<Literal> {
        let clause = &mut self.clauses[number];
        if *clause.first()? == failed {
            clause.swap(0, 1);
        }
        let is_open = |&place: &usize| !self.is_true[index(-clause[place])];
        let Some(place) = (2..clause.len()).find(is_open) else {
            return Some(clause[0]);
        };
        clause.swap(1, place);
        self.watchers[index(clause[1])].push((number, clause[0]));
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Propagation that looks at every clause again and again.
    fn follows(clauses: &[Vec<Literal>], clause: &[Literal]) -> bool {
        let mut true_literals: Vec<Literal> = clause.iter().map(|literal| -literal).collect();
        loop {
            if true_literals.iter().any(|it| true_literals.contains(&-it)) {
                return true;
            }
            let known = true_literals.len();
            for clause in clauses {
                let mut open = sorted(clause);
                open.retain(|literal| !true_literals.contains(&-literal));
                match open[..] {
                    [] => return true,
                    [unit] if !true_literals.contains(&unit) => true_literals.push(unit),
                    _ => {}
                }
            }
            if true_literals.len() == known {
                return false;
            }
        }
    }

    #[test]
    fn watching_matches_plain_propagation() {
        let mut verdicts = [0; 2];
        for seed in 0..2000 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut clause = |least: usize| -> Vec<Literal> {
                let literals = 0..random.usize(least..=4);
                literals
                    .map(|_| random.i32(1..=8) * [1, -1][random.usize(..2)])
                    .collect()
            };
            let mut clauses: Vec<_> = (0..seed % 30).map(|_| clause(2)).collect();
            let mut cnf = Cnf::default();
            cnf.variables = 8;
            for clause in &clauses {
                cnf.add(clause.iter().copied());
            }
            let mut rup = Rup::new(&cnf);
            for _ in 0..30 {
                let next = clause(0);
                let expected = follows(&clauses, &next);
                assert_eq!(rup.learn(&next), expected, "seed {seed}");
                verdicts[usize::from(expected)] += 1;
                clauses.extend(expected.then_some(next));
            }
        }
        assert!(verdicts.iter().all(|&count| count > 10_000), "{verdicts:?}");
    }
}
