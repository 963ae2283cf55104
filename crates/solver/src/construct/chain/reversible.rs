//! Knill's recurrence for the reversible game (*An analysis of Bennett's pebble game*, 1995), on
//! any topological order.
//!
//! To do a segment is to pebble its nodes that are used after it, while those before it that it
//! uses stay pebbled. Either pebble all of it and clear the rest, or split it: do the first half,
//! then the second, and then undo the first. On a path this is optimal.
//!
//! Targets are worked on only the first time, so there is a second row for doing a segment *again*,
//! which leaves out what only they need.

use super::segments::{Grain, Segment, Segments};
use super::table::{Pace, Step, Table, Way};
use super::widths::{cost, last_uses, size, widths};
use crate::construct::curve::Curve;
use crate::construct::cuts::{Cutter, Division, Part};
use crate::plan::Plan;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::game::Rules;
use pebbling_model::graph::Dag;
use pebbling_model::internal::*;

const PASSES: [Pass; 2] = [Pass::First, Pass::Again];
pub(super) const ROWS_PER_SEGMENT: usize = PASSES.len();

#[derive(Clone, Copy, PartialEq)]
enum Pass {
    First,
    Again,
}

/// The size of one segment's nodes, by what becomes of them.
#[derive(Clone, Copy, Default)]
struct Counts {
    /// Targets that stay to the end.
    kept: u32,
    /// Other nodes that are used after the segment.
    passed_on: u32,
}

/// What it takes to pebble all that a pass needs of a segment, and clear all but its outputs. Doing
/// it again needs the nodes that are passed on, and all that they need apart from kept targets.
#[derive(Clone, Copy, Default, PartialEq)]
struct AtOnce {
    pebbles: u32,
    time: u32,
}

impl AtOnce {
    fn add(&mut self, dag: &Dag, node: usize, stays: bool) {
        self.pebbles += size(dag, node) as u32;
        self.time += cost(dag, node) as u32 * if stays { 1 } else { 2 };
    }
}

/// A segment's number and its counts.
#[derive(Clone, Copy)]
struct Item {
    index: usize,
    counts: Counts,
}

impl Item {
    fn row(self, pass: Pass) -> usize {
        ROWS_PER_SEGMENT * self.index + pass as usize
    }

    /// The nodes that stay pebbled when the segment is done.
    fn outputs(self, pass: Pass) -> usize {
        match pass {
            Pass::First => (self.counts.passed_on + self.counts.kept) as usize,
            Pass::Again => self.counts.passed_on as usize,
        }
    }
}

/// The steps that do each half, and the one that undoes the first if it leaves a checkpoint.
#[inline]
fn split(whole: Item, [early, late]: [Item; 2], pass: Pass) -> ([Step; 2], Option<Step>) {
    let step = |half: Item, pass, held| Step {
        row: half.row(pass),
        held,
    };
    let between = early.outputs(pass);
    let after = whole.outputs(pass);
    let has_checkpoint = between + late.outputs(pass) > after;
    (
        [step(early, pass, 0), step(late, pass, between)],
        has_checkpoint.then(|| step(early, Pass::Again, after)),
    )
}

pub(super) struct Bisections<'a> {
    /// Numbered in the order.
    dag: &'a Dag,
    rules: Rules,
    segments: Segments,
    counts: Vec<Counts>,
    /// For each row.
    at_once: Vec<AtOnce>,
    table: Table,
}

fn count(
    dag: &Dag,
    is_kept: impl Fn(usize) -> bool,
    segments: &Segments,
) -> (Vec<Counts>, Vec<AtOnce>) {
    let last_use = last_uses(dag);
    // How far a node's value reaches through nodes that are not kept.
    let mut reach = last_use.clone();
    for parent in dag.nodes().rev().filter(|&node| !is_kept(node)) {
        for &child in dag.children(parent) {
            reach[child] = reach[child].max(reach[parent]);
        }
    }
    let mut all = vec![Counts::default(); segments.count()];
    let mut at_once = vec![[AtOnce::default(); ROWS_PER_SEGMENT]; segments.count()];
    let (mut counts, [mut first, mut again]): (Counts, [AtOnce; 2]) = Default::default();
    for segment in segments.all() {
        if segment.end == segment.start + 1 {
            (counts, first, again) = Default::default();
        }
        let end = segments.places(segment).end;
        for node in segments.added(segment) {
            let is_passed_on = last_use[node] >= end;
            first.add(dag, node, is_kept(node) || is_passed_on);
            if is_kept(node) {
                counts.kept += size(dag, node) as u32;
                continue;
            }
            if is_passed_on {
                counts.passed_on += size(dag, node) as u32;
            }
            if reach[node] >= end {
                again.add(dag, node, is_passed_on);
            }
        }
        all[segments.index(segment)] = counts;
        at_once[segments.index(segment)] = [first, again];
    }
    (all, at_once.into_flattened())
}

impl<'a> Bisections<'a> {
    pub fn new(
        dag: &'a Dag,
        rules: Rules,
        pebbles: usize,
        grain: Grain,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let is_kept = |node| rules.keeps(dag, node);
        let mut last_use = last_uses(dag);
        for node in dag.nodes().filter(|&node| is_kept(node)) {
            // It costs the same wherever the cut is.
            last_use[node] = node;
        }
        let segments = Segments::new(&widths(dag, 0, &last_use), grain);
        let table = Table::new(ROWS_PER_SEGMENT * segments.count(), pebbles, budget)?;
        let (counts, at_once) = count(dag, is_kept, &segments);
        let mut bisections = Self {
            dag,
            rules,
            table,
            counts,
            at_once,
            segments,
        };
        bisections.fill(Pace::new(pebbles, budget))?;
        Ok(bisections)
    }

    fn fill(&mut self, mut pace: Pace) -> Result<(), Stop> {
        let mut times = self.table.blank();
        for segment in self.segments.all() {
            let whole = self.item(segment);
            // Where no target is, and every node is needed, both passes are the same.
            let is_plain =
                self.at_once[whole.row(Pass::First)] == self.at_once[whole.row(Pass::Again)];
            for pass in PASSES {
                if is_plain && pass == Pass::Again {
                    self.table.copy(whole.row(Pass::First), whole.row(pass));
                    continue;
                }
                self.table.offer(&mut times, self.at_once(segment, pass));
                for halves in self.segments.splits(segment) {
                    match split(whole, halves.map(|half| self.item(half)), pass) {
                        (steps, None) => self.table.offer(&mut times, way(steps)),
                        ([first, second], Some(undo)) => {
                            self.table.offer(&mut times, way([first, second, undo]))
                        }
                    }
                    pace.step()?;
                }
                self.table.store(whole.row(pass), &mut times);
            }
        }
        Ok(())
    }

    #[inline]
    fn item(&self, segment: Segment) -> Item {
        let index = self.segments.index(segment);
        Item {
            index,
            counts: self.counts[index],
        }
    }

    fn at_once(&self, segment: Segment, pass: Pass) -> Way<0> {
        let AtOnce { pebbles, time } = self.at_once[self.item(segment).row(pass)];
        Way {
            pebbles: pebbles as usize,
            time: time as usize,
            steps: [],
        }
    }

    /// The split that gave the segment its time, unless it is done at once.
    fn best_split(&self, segment: Segment, pass: Pass, pebbles: usize) -> Option<[Segment; 2]> {
        let table = &self.table;
        let row = self.item(segment).row(pass);
        // A clearing that the table did not foresee may have no time. It is then done at once too.
        table.time(row, pebbles)?;
        if table.is_best(row, pebbles, self.at_once(segment, pass)) {
            return None;
        }
        let is_best = |halves: &[Segment; 2]| match split(
            self.item(segment),
            halves.map(|half| self.item(half)),
            pass,
        ) {
            ([first, second], None) => table.is_best(row, pebbles, way([first, second])),
            ([first, second], Some(undo)) => {
                table.is_best(row, pebbles, way([first, second, undo]))
            }
        };
        self.segments.splits(segment).find(is_best)
    }
}

fn way<const STEPS: usize>(steps: [Step; STEPS]) -> Way<STEPS> {
    Way {
        pebbles: 0,
        time: 0,
        steps,
    }
}

/// An entry of the table, which tells a [`Cutter`] where to cut.
#[derive(Clone, Copy)]
struct Entry<'a> {
    bisections: &'a Bisections<'a>,
    segment: Segment,
    pass: Pass,
    pebbles: usize,
}

impl Division for Entry<'_> {
    fn parts(self, ranks: &[usize], _: &[usize]) -> Vec<Part<Self>> {
        let bisections = self.bisections;
        let mut parts = Vec::new();
        let mut rest = self;
        while let Some([early, late]) = bisections.best_split(rest.segment, rest.pass, rest.pebbles)
        {
            let end = bisections.segments.places(early).end;
            let after = bisections.item(rest.segment).outputs(rest.pass);
            parts.push(Part {
                end: ranks.partition_point(|&rank| rank < end),
                placing: Self {
                    segment: early,
                    ..rest
                },
                clearing: Self {
                    segment: early,
                    pass: Pass::Again,
                    pebbles: rest.pebbles - after,
                    bisections,
                },
            });
            rest.segment = late;
            rest.pebbles -= bisections.item(early).outputs(rest.pass);
        }
        if !parts.is_empty() {
            parts.push(Part {
                end: ranks.len(),
                placing: rest,
                clearing: rest,
            });
        }
        parts
    }

    fn is_whole(self, nodes: &[usize], _: usize) -> bool {
        self.bisections.dag.sizes.sum(nodes.iter().copied()) as usize <= self.pebbles
    }
}

impl Curve for Bisections<'_> {
    fn time(&self, pebbles: usize) -> Option<usize> {
        let row = self.item(self.segments.whole()).row(Pass::First);
        self.table.time(row, pebbles)
    }

    fn plan(&self, pebbles: usize, budget: &Budget) -> Option<Plan> {
        let entry = Entry {
            bisections: self,
            segment: self.segments.whole(),
            pass: Pass::First,
            pebbles,
        };
        let order: Vec<usize> = self.dag.nodes().collect();
        // The table takes a node that is passed on to stay. If only a target used it, then doing
        // its segment again clears it too, which costs twice as much.
        let most_time = 2 * self.time(pebbles)?;
        let mut cutter = Cutter::new(self.dag, &order, most_time, budget);
        cutter.achieve(self.dag.targets(), self.rules.ending(), entry)?;
        Some(Plan::toggling(self.dag, cutter.toggles))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::question::instance::Instance;
    use pebbling_model::game::Game;
    use pebbling_model::graph::Graph;

    #[test]
    fn an_entry_without_a_time_is_not_split() {
        const PEBBLES: usize = 16;
        let dag = Instance::new(
            &Graph::family("grid:3:8").unwrap(),
            Rules::new(Game::Reversible),
        )
        .dag;
        let grain = Grain {
            qualifying_rounds: 0,
            resolution: dag.len(),
        };
        let rules = Rules::new(Game::Reversible);
        let bisections = Bisections::new(&dag, rules, PEBBLES, grain, &Budget::default()).unwrap();
        let whole = bisections.segments.whole();
        let is_split = |pebbles| bisections.best_split(whole, Pass::First, pebbles).is_some();
        let mut without_time = (1..=PEBBLES).filter(|&it| bisections.time(it).is_none());
        assert!(without_time.clone().count() > 2 && !without_time.any(is_split));
        assert!(is_split(PEBBLES));
    }
}
