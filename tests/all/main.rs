//! The integration tests, as one binary so that they link once.

mod check;
mod cli;
mod compile;
mod graphs;
mod naive;
mod programs;
mod referee;
mod solve;
mod support;
