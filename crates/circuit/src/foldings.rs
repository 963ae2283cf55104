//! From a netlist to as many foldings of it as the budget allows.

use crate::candidate::{Candidate, too_many_gates};
use crate::find_tables::find_tables;
use crate::fold::{self, Folding};
use crate::network::Network;
use crate::options::CircuitOptions;
use crate::rewrite::rewrite;
use crate::room::{self, Room};
use crate::tuning::{FOLDING_SHARE, GATES_PER_NODE, REWRITING_SHARE};
use crate::wide::gather_ands;
use crate::xag::{self, Node, Xag, has_carry};
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::error::{ErrorKind, Result};
use pebbling_model::graph::Netlist;
use pebbling_model::internal::*;
use std::time::{Duration, Instant};

const ANY: usize = usize::MAX;
/// From folding everything to folding almost nothing. No one of them suits all netlists. The second
/// stores the ANDs as they are, so that more terms cancel in the parities.
pub(crate) const FOLDINGS: [Folding; 6] = [
    folding(ANY, ANY, ANY, ANY),
    folding(ANY, ANY, ANY, 0),
    folding(ANY, 8, 24, ANY),
    folding(8, 3, 16, 4),
    folding(4, 2, 12, 2),
    folding(2, 1, 8, 1),
];

/// Those that are tried with blocks too. More would take too much time from the others.
const WITH_BLOCKS: [Folding; 2] = [FOLDINGS[0], FOLDINGS[3]];

const fn folding(alone: usize, shared: usize, shared_terms: usize, products: usize) -> Folding {
    Folding {
        alone,
        shared,
        shared_terms,
        products,
    }
}

pub(crate) struct Foldings {
    /// At least one, and no two alike.
    pub candidates: Vec<Candidate>,
    /// The limit that cut the rewriting short, or left a folding out.
    pub stopped: Option<Stop>,
}

impl Foldings {
    pub fn new(netlist: &Netlist, options: &CircuitOptions, budget: &Budget) -> Result<Self> {
        let room = Room::ample(budget);
        let given = Xag::of(netlist, None, budget)?;
        let _xag_memory = room::book(size_of::<Node>() * given.nodes.len(), budget)?;
        // Without the memory for a folding, rewriting would only put off the refusal.
        room::book(fold::BYTES_PER_NODE * given.nodes.len(), budget)?;
        let rewriting = room::for_rewriting(given.nodes.len(), budget).share(REWRITING_SHARE);
        let (xag, stopped) = rewrite(given, &rewriting);
        let mut foldings = Self {
            candidates: Vec::new(),
            stopped,
        };
        let folding = budget.share(FOLDING_SHARE);
        foldings.fold(&xag, &FOLDINGS, options, room, &folding)?;
        if foldings.candidates.is_empty() {
            let network = least_folded(&xag, options, budget)?;
            let candidate = Candidate::new(network, options, room, budget)?;
            foldings.candidates.push(candidate);
        }
        match with_blocks(netlist, &xag, &folding) {
            Ok(Some(xag)) => foldings.fold(&xag, &WITH_BLOCKS, options, room, &folding)?,
            Ok(None) => {}
            Err(stop) => foldings.note(Some(stop)),
        }
        Ok(foldings)
    }

    /// Adds the foldings whose circuits fit the room.
    fn fold(
        &mut self,
        xag: &Xag,
        foldings: &[Folding],
        options: &CircuitOptions,
        room: Room,
        budget: &Budget,
    ) -> Result<()> {
        let mut longest = Duration::ZERO;
        for (tried, &folding) in foldings.iter().enumerate() {
            // The first is always tried, since a small netlist takes no time to speak of.
            if let Err(stop) = budget.admit(longest)
                && tried > 0
            {
                self.note(Some(stop));
                break;
            }
            let started = Instant::now();
            match self.add(xag, folding, options, room, budget) {
                Ok(()) => {}
                Err(error) if error.kind() == ErrorKind::Limit => self.note(Some(Stop::Memory)),
                // Another folding may be within the size limits.
                Err(error) if error.kind() == ErrorKind::Input => {}
                Err(error) => return Err(error),
            }
            longest = longest.max(started.elapsed());
        }
        Ok(())
    }

    fn add(
        &mut self,
        xag: &Xag,
        folding: Folding,
        options: &CircuitOptions,
        room: Room,
        budget: &Budget,
    ) -> Result<()> {
        let worthwhile = GATES_PER_NODE * xag.nodes.len();
        let gates = room.gates.min(worthwhile);
        let Some(network) = network_of(xag, folding, options, gates, budget)? else {
            self.note(room.limit.filter(|_| gates < worthwhile));
            return Ok(());
        };
        if network.plain_gates() > room.gates {
            self.note(room.limit);
        } else if self.candidates.iter().all(|it| it.network != network) {
            let candidate = Candidate::new(network, options, room, budget)?;
            self.candidates.push(candidate);
        }
        Ok(())
    }

    fn note(&mut self, stopped: Option<Stop>) {
        self.stopped = self.stopped.or(stopped);
    }
}

/// The netlist with its tables, carries and wide ANDs as blocks, if it has any. `plain` is without.
pub(crate) fn with_blocks(
    netlist: &Netlist,
    plain: &Xag,
    budget: &Budget,
) -> Result<Option<Xag>, Stop> {
    budget.check()?;
    let mut memory = budget.claim();
    memory.resize(2 * xag::BYTES_PER_NODE * plain.nodes.len())?;
    let tables = find_tables(netlist, budget)?;
    let xag = if tables.is_empty() && !netlist.gates().iter().any(|it| has_carry(&it.function)) {
        gather_ands(plain)
    } else {
        // It is no larger than the plain one, so only memory can be short.
        let given = Xag::of(netlist, Some(&tables), budget).map_err(|_| Stop::Memory)?;
        gather_ands(&rewrite(given, budget).0)
    };
    Ok(Some(xag).filter(|it| !it.blocks.is_empty()))
}

/// There must be one circuit however short the time is, and the last folding repeats the fewest
/// CNOTs.
fn least_folded(xag: &Xag, options: &CircuitOptions, budget: &Budget) -> Result<Network> {
    let [.., least] = FOLDINGS;
    let room = Room::at_most(budget);
    let network = network_of(xag, least, options, room.gates, budget)?;
    network.ok_or_else(|| match room.limit {
        Some(_) => room::out_of_memory(),
        None => too_many_gates(),
    })
}

fn network_of(
    xag: &Xag,
    folding: Folding,
    options: &CircuitOptions,
    gates: usize,
    budget: &Budget,
) -> Result<Option<Network>> {
    let _memory = room::book(fold::BYTES_PER_NODE * xag.nodes.len(), budget)?;
    Ok(fold::fold(xag, folding, options, gates))
}
