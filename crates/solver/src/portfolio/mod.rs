//! Sharing out the work, until a goal is settled or a limit stops it.
//!
//! The work goes in rounds, each with twice the effort of the last. In a round every method has a
//! turn, whose length follows what it has gained of late. Effort is counted and not timed, so a run
//! that ends well before its time limit does not depend on the machine's speed.
//!
//! A portfolio can hold several graphs of which any one will do, as the foldings of a netlist are.
//! The nearer a graph is to the best, the more of a round it gets.

mod allocator;
mod entry;
mod journal;
mod progress;
mod rounds;
mod settle;
mod sweep;

pub use rounds::Portfolio;
