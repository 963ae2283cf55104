//! What a worker runs.

use pebbling_model::budget::{self, Budget};
use pebbling_model::error::Result;
use pebbling_theory::synthesize;

/// Does a [`Task`](crate::Task) on one thread, and gives the text that answers it.
/// [`Budget::workers`] has an example.
///
/// The task brings its own limits, which `budget` can only lower. Its text is no stored format, and
/// is not checked as a user's file is: take tasks only from your own processes.
///
/// # Errors
///
/// [`Input`](crate::ErrorKind::Input) if the text is no task, or is from another version.
pub fn work(task: &str, budget: &Budget) -> Result<String> {
    budget::answer(
        task,
        &[pebbling_solver::JOBS, synthesize::JOBS].concat(),
        budget,
    )
}
