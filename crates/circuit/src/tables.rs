//! The look-up tables that were found in a netlist.

use crate::block::Kind;
use hashbrown::HashMap;

pub(crate) struct Found {
    pub kind: Kind,
    /// These are signals. The results are in the order of the netlist's gates.
    pub operands: Vec<usize>,
    pub results: Vec<usize>,
}

#[derive(Default)]
pub(crate) struct Tables {
    found: Vec<Found>,
    /// By the signal of a result.
    places: HashMap<usize, usize>,
}

impl Tables {
    pub fn add(&mut self, table: Found) {
        for &signal in &table.results {
            self.places.insert(signal, self.found.len());
        }
        self.found.push(table);
    }

    pub fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    /// The table of which the signal is a result.
    pub fn of(&self, signal: usize) -> Option<&Found> {
        self.places.get(&signal).map(|&place| &self.found[place])
    }
}
