//! The integration tests, as one binary so that they link once.

mod arguments;
mod attributes;
mod certificates;
mod check;
mod circuits;
mod cli;
mod compile;
mod dags;
mod damaged;
#[cfg(unix)]
mod docs;
mod dot;
mod evaluate;
mod families;
mod files;
mod flags;
mod forgeries;
mod formats;
mod formulas;
mod fractions;
mod generators;
mod graphs;
mod graphviz;
mod heuristics;
mod icarus;
mod layers;
mod limits;
mod messages;
mod moments;
mod naive;
mod netlists;
mod node_rules;
mod outputs;
mod pages;
mod pictures;
mod pla;
#[cfg(unix)]
mod process;
mod programs;
mod readers;
mod referee;
mod released;
mod smallest;
mod solve;
mod spill;
mod start;
mod study;
mod support;
mod tables;
mod textbook;
mod verified;
mod weights;
mod workers;

use pebbling_testing::seeded;
