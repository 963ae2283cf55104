//! What the tests share: the naive solvers, the list of all rules, and every small graph.

mod case;
mod graphs;
pub mod naive;
pub mod seeded;
mod small;
pub mod spilling;
pub mod weighted;

pub use case::Case;
pub use graphs::edges;
pub use small::{count_in_small_cases, for_small_cases, permutations};
