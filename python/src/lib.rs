//! The Python package's bridge to the library. Requests and results cross as JSON, and
//! `pebbling/*.py` gives them types.

mod reply;
mod request;
mod task;

use pebbling::{Budget, Error, ErrorKind};
use pyo3::exceptions::{PyException, PyValueError};
use pyo3::prelude::*;
use reply::Reply;
use request::Request;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

pyo3::create_exception!(
    pebbling._native,
    Failure,
    PyException,
    "The library's error: its kind, then its message."
);

/// The kind is the word that `_bridge.py` picks an exception by.
fn failure(error: Error) -> PyErr {
    let kind = match error.kind() {
        ErrorKind::Input => "input",
        ErrorKind::Refuted => "refuted",
        ErrorKind::Limit => "limit",
        _ => "internal",
    };
    Failure::new_err((kind, error.to_string()))
}

/// Does the work on a thread of its own without the GIL, so that this one can watch for Ctrl-C.
/// `submit` gets the tasks for the request's workers. `spent` is the seconds that Python took to
/// make the request, which count against its time limit.
#[pyfunction]
fn call(
    py: Python<'_>,
    request: &str,
    submit: Option<Py<PyAny>>,
    spent: f64,
) -> PyResult<(String, String, String, String, Vec<String>)> {
    let started = Instant::now();
    let request =
        Request::parse(request).map_err(|message| Failure::new_err(("input", message)))?;
    let interrupt = Arc::new(AtomicBool::new(false));
    let spent = spent + started.elapsed().as_secs_f64();
    let mut budget = request.budget(Budget::default().interrupt(interrupt.clone()), spent);
    if let Some(submit) = submit {
        budget = budget.workers(request.workers, task::submitter(submit));
    }
    let outcome = std::thread::scope(|scope| {
        let waiting = std::thread::current();
        let done = Arc::new(AtomicBool::new(false));
        let finished = done.clone();
        let interrupt = &*interrupt;
        let work = move || {
            let reply = request.answer(&budget, interrupt);
            finished.store(true, Ordering::Release);
            waiting.unpark();
            reply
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
        let reply = py.detach(|| worker.join());
        signal.and(reply.map_err(|_| {
            PyValueError::new_err("internal error, please report it: the library panicked")
        }))
    })?;
    let Reply {
        json,
        text,
        page,
        summary,
        notes,
    } = outcome.map_err(failure)?;
    Ok((json, text, page, summary, notes))
}

#[pyfunction]
fn run_command(py: Python<'_>, words: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| pebbling::cli::run(words))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("Failure", module.py().get_type::<Failure>())?;
    module.add_class::<task::Task>()?;
    module.add_function(wrap_pyfunction!(call, module)?)?;
    module.add_function(wrap_pyfunction!(run_command, module)?)
}
