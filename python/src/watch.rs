//! Long work that Ctrl-C can stop.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// Does the work on a thread of its own without the GIL, so that this one can watch for Ctrl-C.
/// That sets `interrupt`, and is raised once the work has ended.
pub(crate) fn watched<T: Send>(
    py: Python<'_>,
    interrupt: &AtomicBool,
    work: impl FnOnce() -> T + Send,
) -> PyResult<T> {
    let waiting = std::thread::current();
    let done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        let work = || {
            let outcome = work();
            done.store(true, Ordering::Release);
            waiting.unpark();
            outcome
        };
        let worker = std::thread::Builder::new()
            .stack_size(8 << 20)
            .spawn_scoped(scope, work)?;
        let mut signal = Ok(());
        while signal.is_ok() && !done.load(Ordering::Acquire) && !worker.is_finished() {
            py.detach(|| std::thread::park_timeout(Duration::from_millis(50)));
            signal = py.check_signals();
        }
        interrupt.store(signal.is_err(), Ordering::Relaxed);
        let outcome = py.detach(|| worker.join());
        signal.and(outcome.map_err(|_| {
            PyValueError::new_err("internal error, please report it: the library panicked")
        }))
    })
}
