//! The record that an audit keeps while it checks statements.

use pebbling_checker::check::{Halt, Witness};
use pebbling_model::text::named_enum;

/// The name under which the referee's verdict on the pebblings is kept.
pub(in crate::argument) const PEBBLING: &str = "pebbling";

named_enum! {
    /// How a numbered statement fares on one program.
    pub enum Status as "status" {
        /// It holds on every input.
        Holds = "holds",
        /// It fails, and there is a witness.
        Fails = "fails",
        /// Its hypothesis never arose.
        Vacuous = "vacuous",
        /// It was not decided for every input.
        Unknown = "unknown",
    }
}

/// One statement of the paper, checked on one program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Statement {
    /// Its number in the paper, such as `5.12`.
    pub number: &'static str,
    /// How it fares.
    pub status: Status,
    /// The evidence, if it fails.
    pub witness: Option<Witness>,
}

#[doc(hidden)]
#[easy_ext::ext(StatementExt)]
impl Statement {
    pub fn title(&self) -> &'static str {
        if self.number == PEBBLING {
            "legal pebblings"
        } else {
            self.number
        }
    }
}

/// Each statement is vacuous until its hypothesis arises, and then holds until it fails.
pub(in crate::argument) struct Ledger(pub Vec<Statement>);

impl Ledger {
    pub fn new(numbers: impl IntoIterator<Item = &'static str>) -> Self {
        Self(
            numbers
                .into_iter()
                .map(|number| Statement {
                    number,
                    status: Status::Vacuous,
                    witness: None,
                })
                .collect(),
        )
    }

    fn entry(&mut self, number: &str) -> &mut Statement {
        self.0
            .iter_mut()
            .find(|statement| statement.number == number)
            .expect("a ledger lists what its audit checks")
    }

    /// Records one case in which the statement's hypothesis arose. Only the first failure gets a
    /// witness.
    pub fn case(
        &mut self,
        number: &str,
        holds: bool,
        witness: impl FnOnce() -> Result<Witness, Halt>,
    ) -> Result<(), Halt> {
        let entry = self.entry(number);
        match entry.status {
            Status::Vacuous if holds => entry.status = Status::Holds,
            Status::Fails => {}
            _ if holds => {}
            _ => (entry.witness, entry.status) = (Some(witness()?), Status::Fails),
        }
        Ok(())
    }

    /// As [`Self::case`], for a check that gives the cause of its failure.
    pub fn outcome(
        &mut self,
        number: &str,
        outcome: Result<(), String>,
        witness: impl FnOnce(String) -> Result<Witness, Halt>,
    ) -> Result<(), Halt> {
        self.case(number, outcome.is_ok(), || {
            witness(outcome.err().unwrap_or_default())
        })
    }

    /// Records a case that could be neither confirmed nor refuted.
    pub fn doubt(&mut self, number: &str) {
        let entry = self.entry(number);
        if entry.status != Status::Fails {
            entry.status = Status::Unknown;
        }
    }

    pub fn has_failed(&mut self, number: &str) -> bool {
        self.entry(number).status == Status::Fails
    }
}

/// `Ok` if `holds`, and otherwise the cause.
pub(in crate::argument) fn demand(
    holds: bool,
    cause: impl FnOnce() -> String,
) -> Result<(), String> {
    if holds { Ok(()) } else { Err(cause()) }
}
