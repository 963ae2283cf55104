//! The integration tests, as one binary so that they link once.

mod arguments;
mod check;
mod cli;
mod compile;
mod generators;
mod graphs;
mod naive;
mod programs;
mod referee;
mod solve;
mod support;
