//! The memory for reading input, which comes before any [`Budget`](super::Budget).
//!
//! A reader books what it is about to allocate. Its figures are estimates, set a little above what
//! the process was measured to take on files of a million nodes.

#![expect(missing_docs, reason = "users do not see this module")]

use super::machine::memory_for_input;
use super::{Claim, PROCESS_BYTES};
use crate::error::{Error, ErrorKind, Result};
use crate::internal::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// Clones share one account.
#[derive(Clone, Debug)]
pub struct Room {
    limit: usize,
    /// Whether the limit is the user's, and not the machine's.
    is_chosen: bool,
    used: Arc<AtomicUsize>,
    has_run_out: Arc<AtomicBool>,
}

impl Default for Room {
    fn default() -> Self {
        Self::new(None)
    }
}

impl Room {
    /// Within so many bytes for the whole process. Ordinary files are read however low that is.
    pub fn new(process_bytes: Option<usize>) -> Self {
        let chosen = process_bytes.map(|it| it.saturating_sub(PROCESS_BYTES).max(PROCESS_BYTES));
        let chosen = chosen.filter(|&it| it < memory_for_input());
        Self {
            limit: chosen.unwrap_or(memory_for_input()),
            is_chosen: chosen.is_some(),
            used: Arc::default(),
            has_run_out: Arc::default(),
        }
    }

    /// An empty booking.
    pub fn booking(&self) -> Booking {
        let claim = Claim {
            bytes: 0,
            limit: self.limit,
            used: self.used.clone(),
        };
        let room = self.clone();
        Booking { claim, room }
    }

    pub fn book(&self, bytes: usize) -> Result<Booking> {
        let mut booking = self.booking();
        booking.grow(bytes).map(|()| booking)
    }

    /// Readers pass errors on as text, so this tells a refusal for memory from one for bad input.
    pub(crate) fn has_run_out(&self) -> bool {
        self.has_run_out.load(Relaxed)
    }

    fn refusal(&self) -> Error {
        self.has_run_out.store(true, Relaxed);
        let cause = "the memory limit was reached: the input takes more than ";
        let cause = match self.is_chosen {
            true => format!("{cause}that, and nothing is known yet"),
            false => format!("{cause}the {} MiB that can be spared", self.limit >> 20),
        };
        Error::new(ErrorKind::Limit, cause)
    }
}

/// It is given back on drop.
#[derive(Debug)]
pub struct Booking {
    claim: Claim,
    room: Room,
}

impl Booking {
    /// Call it before allocating.
    pub fn grow(&mut self, bytes: usize) -> Result<()> {
        self.claim.grow(bytes).map_err(|_| self.room.refusal())
    }

    /// Makes room in a list for `more` items.
    #[inline]
    pub fn reserve<T>(&mut self, list: &mut Vec<T>, more: usize) -> Result<()> {
        self.claim
            .reserve(list, more)
            .map_err(|_| self.room.refusal())
    }

    pub fn clear(&mut self) {
        self.claim.shrink(usize::MAX);
    }

    /// Books `bytes` in all.
    pub fn resize(&mut self, bytes: usize) -> Result<()> {
        self.claim.resize(bytes).map_err(|_| self.room.refusal())
    }
}
