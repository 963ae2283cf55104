//! How threads share one cone's search, after ABDADA (Weill, 1996).
//!
//! All start at the top, and meet in the memo. A thread that finds another at work on a cone puts
//! that cone off and tries its next checkpoint, so they soon work on different ones.

use crate::search::bits::Bits;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Enough that two cones in work seldom share a slot. If they do, work is only repeated.
const SLOTS: usize = 1 << 12;

/// The cones that some thread is working on.
pub(super) struct InProgress(Vec<AtomicU64>);

impl InProgress {
    pub fn new() -> Self {
        Self((0..SLOTS).map(|_| AtomicU64::new(0)).collect())
    }

    fn slot<const N: usize>(&self, cone: Bits<N>) -> &AtomicU64 {
        &self.0[cone.hash() as usize % SLOTS]
    }

    pub fn is_on<const N: usize>(&self, cone: Bits<N>) -> bool {
        self.slot(cone).load(Relaxed) == cone.hash()
    }

    /// Gives whether the caller is the first to work on the cone, and so must `leave` it.
    pub fn enter<const N: usize>(&self, cone: Bits<N>) -> bool {
        self.slot(cone)
            .compare_exchange(0, cone.hash(), Relaxed, Relaxed)
            .is_ok()
    }

    pub fn leave<const N: usize>(&self, cone: Bits<N>) {
        self.slot(cone).store(0, Relaxed);
    }
}
