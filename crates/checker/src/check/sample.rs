//! Faults that are common show on a few random inputs, far sooner than in a cyclic program's sets.
//!
//! A sample can only give a witness. That a property holds is always decided from the sets.

use pebbling_model::internal::*;
use pebbling_model::problem::Input;
use pebbling_model::program::{Path, Program};

const SAMPLES: u64 = 4;

/// Some inputs, each with a complete computation path. There are none unless the program has a
/// cycle.
pub(super) fn paths(program: &Program) -> impl Iterator<Item = (Input, Path)> {
    let flow = program.flow();
    let seeds = if flow.is_cyclic() { 0..SAMPLES } else { 0..0 };
    seeds.filter_map(move |seed| {
        let input = Input::random(program.problem(), seed);
        let path = flow.complete_path_through(&input, flow.start)?;
        Some((input, path))
    })
}
