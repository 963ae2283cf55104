//! A proof by search: a list of positions that holds the start, holds no won position, and is
//! closed under steps. In a proof of time each position has the earliest time at which it is
//! reached, and those that are too late to beat the claim may be left out.

use super::lines::Lines;
use super::position::{Mark, Position, split_kind};
use super::steps::Steps;
use super::subgraph::Subgraph;
use crate::budget::{Budget, Stop, Ticker};
use crate::error::Result;
use crate::limits;
use hashbrown::DefaultHashBuilder;
use indexmap::IndexMap;

/// The entries that one thread checks at a time, and the tasks between two reports.
const ENTRIES_PER_TASK: usize = 1024;
const TASKS_PER_REPORT: usize = 256;
/// What an entry takes in a table that has just doubled, and what a mark takes apart from it.
const ENTRY_BYTES: usize = 240;
const MARK_BYTES: usize = 2 * size_of::<Mark>();

struct Entry {
    line: usize,
    time: usize,
    /// The position without its dropped marks, which stands in for its steps.
    easier: Option<Box<Position>>,
}

struct Proof<'a> {
    steps: Steps<'a>,
    symmetries: &'a [Vec<usize>],
    entries: IndexMap<Position, Entry, DefaultHashBuilder>,
    /// The time that is claimed, in a proof of time.
    claim: Option<usize>,
}

enum Fault {
    Fails { line: usize, cause: String },
    Stopped(Stop),
}

/// Starts after the proof's head, and ends after its `end`.
pub(super) fn check(
    lines: &mut Lines,
    subgraph: &Subgraph,
    claim: Option<usize>,
    budget: &Budget,
) -> Result<()> {
    let mut proof = Proof {
        steps: Steps::new(subgraph, claim.is_some()),
        symmetries: &subgraph.symmetries,
        entries: IndexMap::default(),
        claim,
    };
    let first_line = lines.number();
    while lines.text() != "end" {
        let (position, entry) = read_entry(lines, subgraph, &proof)?;
        lines.keep(ENTRY_BYTES + MARK_BYTES * position.marks().len())?;
        if let Some(earlier) = proof.entries.insert(position, entry) {
            return Err(
                lines.malformed(format!("this position is on line {} already", earlier.line))
            );
        }
        lines.advance()?;
    }
    let start = proof.steps.start();
    if !proof.covers(&start, 0) {
        return Err(lines.failure_at(first_line, format!("the list lacks the start, {start}")));
    }
    match proof.check_entries(budget) {
        Ok(()) => {}
        Err(Fault::Fails { line, cause }) => return Err(lines.failure_at(line, cause)),
        Err(Fault::Stopped(stop)) => return Err(lines.stopped(stop)),
    }
    lines.forget();
    lines.advance()
}

fn read_entry(lines: &Lines, subgraph: &Subgraph, proof: &Proof) -> Result<(Position, Entry)> {
    let Some((time, words)) = lines.text().split_once(':') else {
        return Err(lines.unexpected("a position or `end`"));
    };
    let time = match (proof.claim, time.trim()) {
        (None, "") => 0,
        (None, _) => return Err(lines.unexpected("a position with no time")),
        (Some(_), time) => lines.whole(time)?,
    };
    let (mut kept, mut dropped) = (Vec::new(), Vec::new());
    for word in words.split_whitespace() {
        let is_dropped = word.starts_with('-');
        let (kind, node) = split_kind(&word[usize::from(is_dropped)..]);
        let mark = Mark::new(kind, lines.index(node, subgraph.dag.len(), "node")?);
        if !is_dropped {
            kept.push(mark);
        } else if proof.steps.can_drop(kind) {
            dropped.push(mark);
        } else {
            return Err(lines.failure(format!(
                "`{word}` does not make a position of this game easier"
            )));
        }
    }
    if kept.len() + dropped.len() > limits::MARKS {
        let most = limits::MARKS;
        return Err(lines.malformed(format!(
            "the position has more marks than the limit of {most}"
        )));
    }
    let position = kept.iter().chain(&dropped).copied().collect();
    let easier = (!dropped.is_empty()).then(|| Box::new(Position::from_iter(kept)));
    Ok((
        position,
        Entry {
            line: lines.number(),
            time,
            easier,
        },
    ))
}

impl Proof<'_> {
    fn lists(&self, position: &Position, time: usize) -> bool {
        let entry = self.entries.get(&position.folded(self.symmetries));
        entry.is_some_and(|entry| entry.time <= time)
    }

    /// Whether the proof accounts for coming to this position at this time.
    fn covers(&self, position: &Position, time: usize) -> bool {
        self.lists(position, time)
            || self
                .claim
                .is_some_and(|claim| time + self.steps.time_left(position) >= claim)
            || self
                .steps
                .tidied(position)
                .is_some_and(|tidied| self.lists(&tidied, time))
    }

    /// The first fault in the order of the lines, however many threads there are.
    fn check_entries(&self, budget: &Budget) -> Result<(), Fault> {
        let count = self.entries.len();
        let firsts: Vec<usize> = (0..count).step_by(ENTRIES_PER_TASK).collect();
        let task = |first: usize| {
            let mut ticker = Ticker::default();
            for (position, entry) in &self.entries[first..count.min(first + ENTRIES_PER_TASK)] {
                self.check_entry(position, entry, &mut ticker, budget)?;
            }
            budget.check().map_err(Fault::Stopped)
        };
        for firsts in firsts.chunks(TASKS_PER_REPORT) {
            budget.report(|| format!("{} of {count} positions checked", firsts[0]));
            for outcome in budget.map(firsts.to_vec(), task) {
                outcome?;
            }
        }
        Ok(())
    }

    fn check_entry(
        &self,
        position: &Position,
        entry: &Entry,
        ticker: &mut Ticker,
        budget: &Budget,
    ) -> Result<(), Fault> {
        let fails = |cause: String| {
            Err(Fault::Fails {
                line: entry.line,
                cause,
            })
        };
        let lacks = |what: &str, next: &Position, time: usize| {
            let when = if self.claim.is_some() {
                format!(" by time {time}")
            } else {
                String::new()
            };
            fails(format!("{what} {next}, which is not listed{when}"))
        };
        if let Some(easier) = &entry.easier {
            if !self.covers(easier, entry.time) {
                return lacks("the dropped marks leave", easier, entry.time);
            }
            return Ok(());
        }
        if self.steps.time_left(position) == 0 {
            return fails("the game is won at this position".to_owned());
        }
        self.steps.successors(position, &mut |next| {
            if !self.covers(next, entry.time + 1) {
                return lacks("a step leads to", next, entry.time + 1);
            }
            ticker
                .tick(1 + next.marks().len(), budget)
                .map_err(Fault::Stopped)
        })
    }
}
