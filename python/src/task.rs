//! Handing the library's tasks to Python, which gives them to an executor.

use pyo3::prelude::*;

/// A task without its text, which Python holds.
#[pyclass(frozen, module = "pebbling._native")]
pub(crate) struct Task(pebbling::Task);

#[pymethods]
impl Task {
    fn answer(&self, answer: String) {
        self.0.answer(answer);
    }
}

/// Calls `submit(text, task)`. If that raises, the library does the task itself.
pub(crate) fn submitter(submit: Py<PyAny>) -> impl Fn(pebbling::Task) + Send + Sync {
    move |mut task| {
        let text = std::mem::take(&mut task.text);
        Python::attach(|py| {
            if let Err(error) = submit.call1(py, (text, Task(task))) {
                error.write_unraisable(py, None);
            }
        });
    }
}
