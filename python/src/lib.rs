//! The Python package's bridge to the library. Arguments and results cross as JSON, and
//! `pebbling/*.py` gives them types. A graph crosses as an object.

mod arguments;
mod graph;
mod questions;
mod reply;
mod spelling;
mod task;
mod watch;

use arguments::Arguments;
use graph::Graph;
use pebbling::request::{LimitChoices, Origin};
use pebbling::{Error, ErrorKind, Result, Weight};
use pebbling_model::internal::*;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use questions::Context;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};
use watch::watched;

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
        ErrorKind::Internal => "internal",
    };
    Failure::new_err((kind, spelling::error(&error)))
}

/// Less than none is none, and more than a `Duration` holds is no limit.
fn duration(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds.max(0.0)).unwrap_or(Duration::MAX)
}

fn limits(arguments: &mut Arguments) -> Result<LimitChoices> {
    let seconds: Option<f64> = arguments.take("time_limit")?;
    Ok(LimitChoices {
        time: seconds.map_or(Duration::MAX, duration),
        memory: arguments.take("memory_limit")?,
        threads: arguments.take("threads")?,
    })
}

/// Calls `log(line)`. If that raises, the work goes on.
fn logger(log: Py<PyAny>) -> impl Fn(&str) + Send + Sync {
    move |line| {
        Python::attach(|py| {
            if let Err(error) = log.call1(py, (line,)) {
                error.write_unraisable(py, None);
            }
        });
    }
}

/// Gives the four parts of the reply, and the warnings. `submit` gets the tasks for the workers.
/// `spent` is the seconds that Python took to make the request, which count against its time limit.
#[pyfunction]
fn call(
    py: Python<'_>,
    question: &str,
    arguments: &str,
    graph: Option<&Graph>,
    submit: Option<Py<PyAny>>,
    log: Option<Py<PyAny>>,
    spent: f64,
) -> PyResult<(String, String, String, String, Vec<String>)> {
    let started = Instant::now();
    let origin = graph.map_or(Origin::Missing, Graph::origin);
    let mut arguments = Arguments::parse(arguments, origin).map_err(failure)?;
    let spent = duration(spent).saturating_add(started.elapsed());
    let interrupt = Arc::new(AtomicBool::new(false));
    let limits = limits(&mut arguments).map_err(failure)?;
    let mut budget = limits.budget(spent).interrupt(interrupt.clone());
    if let Some(submit) = submit {
        let workers = arguments.take("workers").map_err(failure)?;
        budget = budget.workers(workers, task::submitter(submit));
    }
    if let Some(log) = log {
        budget = budget.log(logger(log));
    }
    let mut notes = Vec::new();
    let reply = watched(py, &interrupt, || {
        let context = Context {
            budget: &budget,
            room: &limits.room(),
            interrupt: &interrupt,
            notes: &mut |note| notes.push(spelling::warning(&note)),
        };
        let reply = questions::answer(question, &mut arguments, context)?;
        arguments.finish().map(|()| reply)
    })?;
    let reply = reply.map_err(failure)?;
    Ok((reply.json, reply.text, reply.page, reply.summary, notes))
}

/// Gives the graph and the warnings.
#[pyfunction]
fn read_graph(
    py: Python<'_>,
    arguments: &str,
    base: Option<&Graph>,
) -> PyResult<(Graph, Vec<String>)> {
    let mut notes = Vec::new();
    // No reader can be stopped, so nothing looks at the flag.
    let graph = watched(py, &AtomicBool::new(false), || {
        let mut arguments = Arguments::parse(arguments, Origin::Missing)?;
        let room = limits(&mut arguments)?.room();
        let mut note = |note| notes.push(spelling::warning(&note));
        let graph = Graph::read(base, &mut arguments, &room, &mut note)?;
        arguments.finish().map(|()| graph)
    })?;
    Ok((graph.map_err(failure)?, notes))
}

#[pyfunction]
fn free_memory() -> u64 {
    pebbling::request::free_memory()
}

#[pyfunction]
fn bytes_text(bytes: u128) -> String {
    pebbling::request::bytes_text(Weight::from_ratio(bytes.into()))
}

#[pyfunction]
fn run_command(py: Python<'_>, words: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| pebbling::cli::run(words))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("Failure", module.py().get_type::<Failure>())?;
    module.add_class::<Graph>()?;
    module.add_function(wrap_pyfunction!(read_graph, module)?)?;
    module.add_class::<task::Task>()?;
    module.add_function(wrap_pyfunction!(call, module)?)?;
    module.add_function(wrap_pyfunction!(bytes_text, module)?)?;
    module.add_function(wrap_pyfunction!(free_memory, module)?)?;
    module.add_function(wrap_pyfunction!(run_command, module)?)
}
