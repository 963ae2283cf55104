//! The scale on which a strategy is laid out.

/// Moments are numbers far apart, so that there is nearly always room between two.
pub(super) type Time = u64;
pub(super) const HORIZON: Time = 1 << 62;
/// The smallest step in time. Below it are a node's number, and two bits for the events beside its
/// work.
pub(super) const TICK: Time = 4 * pebbling_model::limits::NODES as Time;
