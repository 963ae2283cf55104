//! The integration tests, as one binary so that they link once.

mod arguments;
mod check;
mod cli;
mod compile;
mod formats;
mod generators;
mod graphs;
mod heuristics;
mod naive;
mod programs;
mod referee;
mod solve;
mod support;
