//! Checkpoints in memory and on a disk, for an order that piles values up and uses them in reverse.
//!
//! Each [`Sweep`] is planned as if all its stages were alike, which they are on a ladder. Elsewhere the
//! plan may differ from its table, and it is the plan that is counted.

use super::disk_table::{DiskTable, Terms, binomial_split};
use super::rounding::Rounding;
use super::sweep::{Sweep, sweeps};
use crate::plan::Plan;
use crate::question::subject::Subject;
use crate::tuning::two_levels::{MOST_STAGES, MOST_TRIES};
use pebbling_model::budget::Budget;
use pebbling_model::game::Op;
use pebbling_model::graph::{Dag, Units};
use pebbling_model::internal::*;
use std::ops::Range;

/// Plans for less and less room for states, until one is within `pebbles`.
pub(crate) fn two_levels(
    subject: &Subject,
    order: &[usize],
    pebbles: Units,
    budget: &Budget,
) -> Vec<Plan> {
    let Subject { dag, rules, cap } = subject;
    let ordered = dag.induced(order, dag.targets());
    let mut rounded = ordered.clone();
    Rounding::new(dag).apply(&mut rounded);
    let sweeps = sweeps(&rounded, *rules);
    let mut plans = Vec::new();
    let mut room = pebbles;
    while plans.len() < MOST_TRIES {
        let mut writer = Writer {
            dag: &ordered,
            fetches: Vec::new(),
            most_fetches: 2 * cap.longest_kept(),
        };
        if !sweeps
            .iter()
            .all(|it| writer.reverse(it, room, budget).is_some())
        {
            break;
        }
        let mut is_placed = vec![false; dag.len()];
        let mut fetches = writer.fetches;
        for (node, op) in &mut fetches {
            *node = order[*node];
            if std::mem::replace(&mut is_placed[*node], true) && !rules.may_recompute(dag, *node) {
                *op = Op::Load;
            }
        }
        let plan = Plan::fetching(dag, *rules, fetches.into_iter());
        let excess = plan.pebbles.saturating_sub(pebbles);
        plans.push(plan);
        if excess == 0 || excess >= room {
            break;
        }
        room -= excess;
    }
    plans
}

/// Some stages to do from the last to the first, by where the state before them is.
enum Task {
    FromNothing(usize),
    /// In memory, with so many slots there and no use of the disk.
    InMemory(Range<usize>, usize),
    /// In memory, with so many free slots on the disk.
    Fresh(Range<usize>, usize),
    /// In memory and on the disk.
    Stored(Range<usize>, usize),
    /// Only on the disk.
    Evicted(Range<usize>, usize),
}

struct Writer<'a> {
    /// Numbered in the order, with its real weights.
    dag: &'a Dag,
    fetches: Vec<(usize, Op)>,
    most_fetches: usize,
}

impl Writer<'_> {
    /// `None` if not even one state fits.
    fn terms(&self, sweep: &Sweep, room: Units) -> Option<Terms> {
        let dag = self.dag;
        let forward = sweep.forward(0..sweep.stages.len() - 1);
        let steps = forward.len().max(1) as f64;
        let mut state = 0.0;
        for (step, node) in forward.clone().enumerate() {
            let states = sweep.stages[step].last_state - step;
            state += dag.sizes.of(node) as f64 * states as f64;
        }
        state = (state / steps).max(1.0);
        let step = dag.costs.sum(forward).max(1) as f64 / steps;
        let slots = |size: Units| (size as f64 / state).min(u32::MAX.into()) as usize;
        let terms = Terms {
            slots: slots(room),
            disk_slots: slots(dag.transfers.limit.unwrap_or(Units::MAX)),
            store: dag.transfers.storing as f64 * state / step,
            load: dag.transfers.loading as f64 * state / step,
        };
        (terms.slots > 0).then_some(terms)
    }

    fn reverse(&mut self, sweep: &Sweep, room: Units, budget: &Budget) -> Option<()> {
        let terms = self.terms(sweep, room)?;
        let stages = sweep.stages.len();
        let table = DiskTable::new(stages.min(MOST_STAGES), terms, budget).ok()?;
        let mut tasks = vec![Task::FromNothing(stages.min(MOST_STAGES))];
        // A sweep that is too long for the table is cut into pieces, each with a state on the disk.
        let mut advanced = 0;
        for (piece, start) in (0..stages).step_by(MOST_STAGES).enumerate().skip(1) {
            let free = table.useful(terms.disk_slots.checked_sub(piece)?);
            tasks.push(Task::Evicted(start..stages.min(start + MOST_STAGES), free));
            advanced = start;
        }
        self.place(sweep.forward(0..advanced));
        while let Some(task) = tasks.pop() {
            self.perform(task, &mut tasks, (sweep, &table, terms));
            if self.fetches.len() > self.most_fetches {
                return None;
            }
        }
        Some(())
    }

    fn perform(
        &mut self,
        task: Task,
        tasks: &mut Vec<Task>,
        (sweep, table, terms): (&Sweep, &DiskTable, Terms),
    ) {
        let mut advance = |stages: &Range<usize>, count: usize| {
            let middle = stages.start + count;
            self.place(sweep.forward(stages.start..middle));
            (stages.start..middle, middle..stages.end)
        };
        match task {
            Task::FromNothing(1) => self.place(sweep.backward(0)),
            Task::FromNothing(end) => {
                let (early, late) = advance(&(0..end), table.split_from_nothing(end));
                let free = table.useful(terms.disk_slots);
                tasks.extend([Task::FromNothing(early.end), Task::Fresh(late, free)]);
            }
            Task::InMemory(stages, _) if stages.len() == 1 => {
                self.place(sweep.backward(stages.start))
            }
            Task::InMemory(stages, slots) => {
                // With one slot the table has no way, and the plan will take more.
                let slots = slots.max(2);
                let (early, late) = advance(&stages, binomial_split(stages.len(), slots));
                tasks.extend([
                    Task::InMemory(early, slots),
                    Task::InMemory(late, slots - 1),
                ]);
            }
            Task::Fresh(stages, free) => tasks.push(match table.should_store(stages.len(), free) {
                true => Task::Stored(stages, free - 1),
                false => Task::InMemory(stages, terms.slots),
            }),
            Task::Stored(stages, free) => match table.split_from_disk(stages.len(), free) {
                Some(count) => {
                    let (early, late) = advance(&stages, count);
                    tasks.extend([Task::Evicted(early, free), Task::Fresh(late, free)]);
                }
                None => tasks.push(Task::InMemory(stages, terms.slots)),
            },
            Task::Evicted(stages, free) => {
                self.load_state(sweep, &stages);
                tasks.push(Task::Stored(stages, free));
            }
        }
    }

    fn place(&mut self, nodes: Range<usize>) {
        self.fetches.extend(nodes.map(|node| (node, Op::Place)));
    }

    /// Loads the first state of the stages, but for what the later stages have left in memory.
    fn load_state(&mut self, sweep: &Sweep, stages: &Range<usize>) {
        let mut unseen = sweep.widths[stages.start];
        for (step, node) in sweep.forward(0..stages.start).enumerate().rev() {
            let stage = &sweep.stages[step];
            if unseen == 0 {
                break;
            } else if stage.last_state >= stages.start {
                unseen -= stage.size;
            }
            if stages.contains(&stage.last_state) {
                self.fetches.push((node, Op::Load));
            }
        }
    }
}
