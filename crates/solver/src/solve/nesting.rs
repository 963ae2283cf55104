//! Nested checkpoints, which describe a reversible strategy however long it is.

/// `pebbles` are enough for the cone: one fewer does for each side of the checkpoint.
pub(super) struct Easy {
    pub cone: Vec<usize>,
    pub pebbles: usize,
    pub checkpoint: usize,
}

/// A reversible strategy in short. Each lemma comes after those for its sides.
pub(super) struct Nesting {
    pub lemmas: Vec<Easy>,
    /// The targets, in an order in which each can be cleared while the rest stay.
    pub cleared: Vec<usize>,
}
