//! From a netlist to as many foldings of it as the budget allows.

use crate::candidate::{Candidate, too_many_gates};
use crate::decompose::decompose;
use crate::disjoint::sum_disjoint_terms;
use crate::find_tables::find_tables;
use crate::fold::{self, Folding};
use crate::network::Network;
use crate::options::CircuitOptions;
use crate::pieces::in_pieces;
use crate::rewrite::rewrite;
use crate::room::{self, Room};
use crate::tables::Tables;
use crate::translate::{has_block, translate};
use crate::tuning::*;
use crate::wide::{Gathering, gather_ands};
use crate::xag::{self, Xag};
use pebbling_model::budget::{Budget, Claim, Stop};
use pebbling_model::error::{ErrorKind, Result};
use pebbling_model::graph::Netlist;
use pebbling_model::internal::*;
use std::sync::Arc;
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

pub(crate) struct Foldings<'a> {
    /// At least one, and no two alike.
    pub candidates: Vec<Candidate>,
    /// The limit that cut the rewriting short, or left a folding out.
    pub stopped: Option<Stop>,
    options: &'a CircuitOptions,
    room: Room,
    /// For the XAGs, which the candidates keep.
    memory: Vec<Claim>,
}

impl<'a> Foldings<'a> {
    /// `at_any_price` says that qubits are wanted however many Toffolis they cost.
    pub fn new(
        netlist: &Netlist,
        options: &'a CircuitOptions,
        at_any_price: bool,
        budget: &Budget,
    ) -> Result<Self> {
        let mut foldings = Self {
            candidates: Vec::new(),
            stopped: None,
            options,
            room: Room::ample(budget),
            memory: Vec::new(),
        };
        let given = translate(netlist, None, budget)?;
        // Without the memory for a folding, rewriting would only put off the refusal.
        room::book(
            (size_of::<xag::Node>() + fold::BYTES_PER_NODE) * given.nodes.len(),
            budget,
        )?;
        let rewriting = room::for_rewriting(given.nodes.len(), budget).share(REWRITING_SHARE);
        let plain = foldings.noting(rewrite(given, &rewriting));
        let plain = foldings.keep(plain, budget)?;
        let decomposed = foldings.decomposed(&plain, &rewriting.share(DIAGRAM_SHARE));
        let superseding = decomposed
            .as_ref()
            .filter(|it| SUPERSEDING_FACTOR * it.and_count() <= plain.and_count());

        let folding = budget.share(FOLDING_SHARE);
        let first = superseding.unwrap_or(&plain);
        foldings.fold(first, &FOLDINGS, &folding)?;
        if foldings.candidates.is_empty() {
            let network = least_folded(first, options, budget)?;
            let candidate = Candidate::new(network, first, options, foldings.room, budget)?;
            foldings.candidates.push(candidate);
        }
        if let Some(decomposed) = &decomposed {
            if superseding.is_none() {
                foldings.fold(decomposed, &FOLDINGS, &folding)?;
            }
            foldings.fold_blocks(decomposed, || Ok(wide_ands(decomposed)), &folding)?;
        }
        if superseding.is_none() || at_any_price {
            foldings.fold_blocks(&plain, || with_blocks(netlist, &plain, &folding), &folding)?;
            foldings.fold_terms(netlist, &plain, &folding)?;
        }
        Ok(foldings)
    }

    fn noting<T>(&mut self, (result, stopped): (T, Option<Stop>)) -> T {
        self.note(stopped);
        result
    }

    fn note(&mut self, stopped: Option<Stop>) {
        self.stopped = self.stopped.or(stopped);
    }

    fn keep(&mut self, xag: Xag, budget: &Budget) -> Result<Arc<Xag>> {
        let bytes = size_of_val(&xag.nodes[..]) + size_of_val(&xag.signals[..]);
        self.memory.push(room::book(bytes, budget)?);
        Ok(Arc::new(xag))
    }

    /// Makes another XAG of about the size of `like`, if the budget allows.
    fn another(
        &mut self,
        like: &Xag,
        make: impl FnOnce() -> Result<Option<Xag>, Stop>,
        budget: &Budget,
    ) -> Option<Arc<Xag>> {
        let mut memory = budget.claim();
        let made = budget
            .check()
            .and_then(|()| memory.resize(2 * xag::BYTES_PER_NODE * like.nodes.len()))
            .and_then(|()| make());
        let xag = made.map_err(|stop| self.note(Some(stop))).ok()??;
        drop(memory);
        self.keep(xag, budget)
            .map_err(|_| self.note(Some(Stop::Memory)))
            .ok()
    }

    fn decomposed(&mut self, plain: &Xag, budget: &Budget) -> Option<Arc<Xag>> {
        let mut stopped = None;
        let make = || {
            let xag;
            (xag, stopped) = decompose(plain, budget);
            let gains =
                |xag: &Xag| xag.and_count() as f64 <= DECOMPOSED_SHARE * plain.and_count() as f64;
            Ok(xag.map(|it| rewrite(it, budget).0).filter(gains))
        };
        let xag = self.another(plain, make, budget);
        self.noting((xag, stopped))
    }

    fn fold_blocks(
        &mut self,
        like: &Xag,
        make: impl FnOnce() -> Result<Option<Xag>, Stop>,
        budget: &Budget,
    ) -> Result<()> {
        match self.another(like, make, budget) {
            Some(xag) => self.fold(&xag, &WITH_BLOCKS, budget),
            None => Ok(()),
        }
    }

    /// The textbook's way with a sum of products: one term at a time, each as a block. It repeats
    /// what the terms share, so it is kept only where it stores far fewer values.
    fn fold_terms(&mut self, netlist: &Netlist, plain: &Xag, budget: &Budget) -> Result<()> {
        for gathering in [Gathering::Cubes, Gathering::BorrowingCubes] {
            let Some(xag) = self.another(plain, || as_terms(netlist, gathering, budget), budget)
            else {
                break;
            };
            let fewest = self
                .candidates
                .iter()
                .map(|it| it.network.stored_values())
                .min();
            let most = match gathering {
                // Borrowing doubles the Toffolis to save just the last ancilla.
                Gathering::BorrowingCubes if fewest != Some(1) => break,
                _ => fewest.unwrap_or(0) / 2,
            };
            self.attempt(|this| this.add(&xag, FOLDINGS[0], most, budget))?;
        }
        Ok(())
    }

    /// Adds the foldings whose circuits fit the room.
    fn fold(&mut self, xag: &Arc<Xag>, foldings: &[Folding], budget: &Budget) -> Result<()> {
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
            self.attempt(|this| this.add(xag, folding, ANY, budget))?;
            longest = longest.max(started.elapsed());
        }
        Ok(())
    }

    fn attempt(&mut self, add: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        match add(self) {
            Err(error) if error.kind() == ErrorKind::Limit => self.note(Some(Stop::Memory)),
            // Another folding may be within the size limits.
            Err(error) if error.kind() == ErrorKind::Input => {}
            other => return other,
        }
        Ok(())
    }

    fn add(
        &mut self,
        xag: &Arc<Xag>,
        folding: Folding,
        most_stored: usize,
        budget: &Budget,
    ) -> Result<()> {
        let room = self.room;
        let worthwhile = GATES_PER_NODE * xag.nodes.len();
        let gates = room.gates.min(worthwhile);
        let Some(network) = network_of(xag, folding, self.options, gates, budget)? else {
            self.note(room.limit.filter(|_| gates < worthwhile));
            return Ok(());
        };
        if network.stored_values() > most_stored {
            return Ok(());
        } else if network.plain_gates() > room.gates {
            self.note(room.limit);
            return Ok(());
        }
        // The folding of everything leaves the most terms in the outputs.
        let pieces = (folding == FOLDINGS[0])
            .then(|| in_pieces(&network))
            .flatten();
        for network in [network].into_iter().chain(pieces) {
            if self.candidates.iter().all(|it| it.network != network) {
                let candidate = Candidate::new(network, xag, self.options, room, budget)?;
                self.candidates.push(candidate);
            }
        }
        Ok(())
    }
}

fn wide_ands(xag: &Xag) -> Option<Xag> {
    gather_ands(xag, Gathering::Trees).filter(|it| !it.blocks.is_empty())
}

/// It is no larger than the plain one, so only memory can be short.
fn translated_again(
    netlist: &Netlist,
    tables: Option<&Tables>,
    budget: &Budget,
) -> Result<Xag, Stop> {
    translate(netlist, tables, budget).map_err(|_| Stop::Memory)
}

/// The netlist with its tables, carries, products and wide ANDs as blocks, if it has any. `plain` is without.
pub(crate) fn with_blocks(
    netlist: &Netlist,
    plain: &Xag,
    budget: &Budget,
) -> Result<Option<Xag>, Stop> {
    let tables = find_tables(netlist, budget)?;
    if tables.is_empty() && !netlist.gates().iter().any(|it| has_block(&it.function)) {
        return Ok(wide_ands(plain));
    }
    let given = translated_again(netlist, Some(&tables), budget)?;
    Ok(wide_ands(&rewrite(given, budget).0))
}

/// It starts from the netlist as it is, since rewriting would break up the cubes.
pub(crate) fn as_terms(
    netlist: &Netlist,
    gathering: Gathering,
    budget: &Budget,
) -> Result<Option<Xag>, Stop> {
    let given = translated_again(netlist, None, budget)?;
    Ok(sum_disjoint_terms(&given).and_then(|it| gather_ands(&it, gathering)))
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
