//! The ways to come nearer to a goal. Each is given what is known and some effort, and adds to it.
//!
//! What a method adds is a plan, which the referee will check, or a refutation, which only a search
//! can make. So no mistake here can make a claim.

mod annealing;
mod checkpoints;
mod coarse;
mod constructions;
mod evictions;
mod guesses;
mod jobs;
mod memoising;
mod moments;
mod probe;
mod regions;
mod relief;
mod restarts;
mod search;
mod segments;
mod tables;
mod turn;
mod two_levels;
mod windows;

pub(crate) use turn::{Method, Prospect, Turn};

use crate::bounds::Bounds;
use pebbling_model::budget::JobKind;
use pebbling_model::game::Game;
use pebbling_model::internal::*;

/// What a worker can do for the solver.
pub const JOBS: &[JobKind] = &[
    JobKind::of::<annealing::Annealing>(),
    JobKind::of::<constructions::Construction>(),
    JobKind::of::<evictions::Evicting>(),
    JobKind::of::<relief::Cutting>(),
    JobKind::of::<restarts::Race>(),
    JobKind::of::<tables::Filling>(),
];

/// In the order of their turns. The search may settle a small graph before the others could help,
/// and the annealer goes on from what those before it have found.
pub(crate) fn all(bounds: &Bounds) -> Vec<Box<dyn Method>> {
    if bounds.rules.spills() {
        return with_slow_memory(bounds.rules.game());
    }
    vec![
        Box::<coarse::CoarseSearch>::default(),
        Box::<search::PebbleSearch>::default(),
        Box::<search::CostSearch>::default(),
        Box::new(windows::WindowSearch::new(bounds.options.seed)),
        Box::<constructions::Constructions>::default(),
        Box::<relief::Relieving>::default(),
        Box::<tables::Tables>::default(),
        Box::<checkpoints::CheckpointSearch>::default(),
        Box::<guesses::GuessSearch>::default(),
        Box::<memoising::Memoising>::default(),
        Box::<restarts::Restarts>::default(),
        Box::new(annealing::Shortening),
        Box::new(annealing::Lowering),
        Box::<moments::Moments>::default(),
        Box::<regions::RegionSearch>::default(),
    ]
}

/// A method that proves anything is here only once it is shown to hold with a slow memory.
fn with_slow_memory(game: Game) -> Vec<Box<dyn Method>> {
    let mut methods: Vec<Box<dyn Method>> = vec![
        Box::<search::PebbleSearch>::default(),
        Box::<two_levels::TwoLevels>::default(),
        Box::<evictions::Evictions>::default(),
        Box::<search::CostSearch>::default(),
    ];
    if game == Game::Black {
        // Their plans leave the slow memory empty, which is often best, or a good start.
        methods.push(Box::<constructions::Constructions>::default());
        methods.push(Box::<relief::Relieving>::default());
        methods.push(Box::<tables::Tables>::default());
        methods.push(Box::<memoising::Memoising>::default());
        methods.push(Box::<restarts::Restarts>::default());
    } else {
        methods.push(Box::<segments::Segments>::default());
    }
    methods.push(Box::new(annealing::Shortening));
    methods.push(Box::new(annealing::Lowering));
    methods.push(Box::<moments::Moments>::default());
    methods
}
