//! A formula in conjunctive normal form, with literals as in DIMACS.

#![expect(missing_docs, reason = "users do not see this module")]

use std::fmt;

pub type Literal = i32;

#[derive(Clone, Debug, Default)]
pub struct Cnf {
    pub variables: usize,
    /// Each clause ends with 0.
    literals: Vec<Literal>,
}

impl Cnf {
    pub fn variable(&mut self) -> Literal {
        self.variables += 1;
        self.variables as Literal
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = Literal>) {
        self.literals.extend(clause);
        self.literals.push(0);
    }

    pub fn at_most_one(&mut self, literals: &[Literal]) {
        for (place, &first) in literals.iter().enumerate() {
            for &second in &literals[place + 1..] {
                self.add([-first, -second]);
            }
        }
    }

    /// The left sides, read as a binary number, are at least the right sides.
    pub fn at_least(&mut self, pairs: impl IntoIterator<Item = (Literal, Literal)>) {
        let mut equal_so_far = self.variable();
        self.add([equal_so_far]);
        for (left, right) in pairs {
            let still_equal = self.variable();
            self.add([-equal_so_far, left, -right]);
            self.add([-equal_so_far, left, still_equal]);
            self.add([-equal_so_far, -right, still_equal]);
            equal_so_far = still_equal;
        }
    }

    pub fn clauses(&self) -> impl Iterator<Item = &[Literal]> {
        let clauses = self.literals.split_inclusive(|&literal| literal == 0);
        clauses.map(|clause| &clause[..clause.len() - 1])
    }
}

/// The DIMACS text.
impl fmt::Display for Cnf {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "p cnf {} {}", self.variables, self.clauses().count())?;
        for &literal in &self.literals {
            if literal == 0 {
                writeln!(out, "0")?;
            } else {
                write!(out, "{literal} ")?;
            }
        }
        Ok(())
    }
}
