//! The reasons behind what the search learns, and the part of them that a certificate needs.

use crate::plan::nesting::Nesting;
use crate::search::bits::Bits;
use crate::search::evidence::{Evidence, push_number, write_each, write_symmetry};
use crate::search::symmetry::Symmetry;
use pebbling_model::budget::{Budget, Claim, Stop};
use pebbling_model::internal::*;
use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A list of premises is one of numbers: a lemma's, and then those of the generators that are to be
/// undone on it, which have this bit set.
pub(super) const GENERATOR: u32 = 1 << 31;

/// `pebbles` are too few for `core`.
struct Hard<const N: usize> {
    core: Bits<N>,
    pebbles: u8,
    /// Where its premises end in the list of all. They start where the previous lemma's end.
    premises_end: u32,
}

/// Every lemma comes after those that it rests on.
struct Lemmas<const N: usize> {
    hard: Vec<Hard<N>>,
    premises: Vec<u32>,
    claim: Claim,
}

pub(super) struct Log<const N: usize>(Mutex<Lemmas<N>>);

impl<const N: usize> Log<N> {
    pub fn new(budget: &Budget) -> Self {
        Self(Mutex::new(Lemmas {
            hard: Vec::new(),
            premises: Vec::new(),
            claim: budget.claim(),
        }))
    }

    fn lock(&self) -> MutexGuard<'_, Lemmas<N>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives the new lemma's number.
    pub fn add_hard(&self, core: Bits<N>, pebbles: usize, premises: &[u32]) -> Result<u32, Stop> {
        let lemmas = &mut *self.lock();
        let number = lemmas.hard.len();
        let end = lemmas.premises.len() + premises.len();
        if number.max(end) >= GENERATOR as usize {
            return Err(Stop::Memory);
        }
        lemmas.claim.reserve(&mut lemmas.hard, 1)?;
        lemmas.claim.reserve(&mut lemmas.premises, premises.len())?;
        lemmas.premises.extend_from_slice(premises);
        lemmas.hard.push(Hard {
            core,
            pebbles: pebbles as u8,
            premises_end: end as u32,
        });
        Ok(number as u32)
    }
}

impl<const N: usize> Lemmas<N> {
    fn premises_of(&self, lemma: usize) -> &[u32] {
        let start = lemma
            .checked_sub(1)
            .map_or(0, |previous| self.hard[previous].premises_end);
        &self.premises[start as usize..self.hard[lemma].premises_end as usize]
    }

    /// The hard lemmas that `premises` rest on, numbered anew from 0.
    fn needed_by(&self, premises: &[u32]) -> Vec<Option<u32>> {
        let mut numbers = vec![None; self.hard.len()];
        let mark = |premises: &[u32], numbers: &mut [Option<u32>]| {
            for &lemma in premises.iter().filter(|&&number| number < GENERATOR) {
                numbers[lemma as usize] = Some(0);
            }
        };
        mark(premises, &mut numbers);
        for lemma in (0..numbers.len()).rev() {
            if numbers[lemma].is_some() {
                mark(self.premises_of(lemma), &mut numbers);
            }
        }
        for (number, new) in numbers.iter_mut().flatten().zip(0..) {
            *number = new;
        }
        numbers
    }
}

/// Some targets can be removed, and then none of the others can.
pub(super) struct Checkpoints<const N: usize> {
    pub log: Arc<Log<N>>,
    pub symmetry: Arc<Symmetry<N>>,
    /// The nodes without the crown.
    pub nodes: usize,
    pub removed: Nesting,
    /// A premise for each target that is left.
    pub stuck: Vec<u32>,
}

impl<const N: usize> Evidence for Checkpoints<N> {
    fn method(&self) -> &'static str {
        "checkpoints"
    }

    fn write(&self, out: &mut dyn Write, budget: &Budget) -> io::Result<()> {
        // Premises only ever undo a generator, so the inverses are what the checker needs.
        for generator in self.symmetry.generators() {
            let mut inverse = vec![0; self.nodes];
            for (node, &image) in generator.nodes[..self.nodes].iter().enumerate() {
                inverse[image] = node;
            }
            write_symmetry(&inverse, out)?;
        }
        self.removed.write(out)?;

        let lemmas = &*self.log.lock();
        let numbers = lemmas.needed_by(&self.stuck);
        let push_premises = |premises: &[u32], text: &mut Vec<u8>| {
            for &number in premises {
                if number < GENERATOR {
                    push_number(text, " ", numbers[number as usize].unwrap_or(0) as usize);
                } else {
                    push_number(text, ":", (number - GENERATOR) as usize);
                }
            }
            text.push(b'\n');
        };
        let format = |lemma: usize, text: &mut Vec<u8>| {
            let hard = &lemmas.hard[lemma];
            push_number(text, "hard ", hard.pebbles);
            text.push(b':');
            for node in hard.core.iter() {
                push_number(text, " ", node);
            }
            text.extend_from_slice(b" |");
            push_premises(lemmas.premises_of(lemma), text);
        };
        let needed = (0..numbers.len()).filter(|&lemma| numbers[lemma].is_some());
        write_each(needed, format, out, budget)?;
        let mut text = b"stuck".to_vec();
        push_premises(&self.stuck, &mut text);
        out.write_all(&text)
    }
}
