//! The integration tests, as one binary so that they link once.

mod arguments;
mod check;
mod cli;
mod compile;
mod dags;
#[cfg(unix)]
mod docs;
mod evaluate;
mod formats;
mod generators;
mod graphs;
mod heuristics;
mod hostile;
mod naive;
mod pictures;
mod programs;
mod referee;
mod solve;
mod support;
