//! A proof by search: a list of positions that holds the start, holds no won position, and is
//! closed under steps. In a proof of time each position has the earliest time at which it is
//! reached, and those that are too late to beat the claim may be left out. A proof of cost is
//! the same, with each step taking as long as its node costs.

use super::lemma::Lemma;
use super::lines::Lines;
use super::position::{Kind, Mark, Marks, Position, split_kind};
use super::steps::Steps;
use super::subgraph::Subgraph;
use super::times::{BATCH, Times};
use pebbling_model::budget::{Budget, Stop, Ticker};
use pebbling_model::error::Result;
use pebbling_model::graph::Units;
use pebbling_model::internal::*;
use pebbling_model::limits;
use pebbling_model::text::quoted;
use smallvec::SmallVec;

/// The entries that one thread checks at a time, and the tasks between two reports.
const ENTRIES_PER_TASK: usize = 1024;
const TASKS_PER_REPORT: usize = 256;
/// What an entry takes in a list and a table that have just doubled, and a mark in its copies.
const ENTRY_BYTES: usize = 272;
const MARK_BYTES: usize = 3 * size_of::<Mark>();

struct Entry {
    position: Position,
    line: usize,
    time: Units,
    /// The position without its dropped marks, which stands in for its steps.
    easier: Option<Box<Position>>,
}

struct Proof<'a> {
    steps: Steps<'a>,
    symmetries: &'a [Vec<usize>],
    entries: &'a [Entry],
    times: Times,
    /// The time that is claimed, in a proof of time.
    claim: Option<Units>,
}

enum Fault {
    Fails { line: usize, cause: String },
    Stopped(Stop),
}

/// Starts after the proof's head, and ends after its `end`. Gives the lemmas that the list relies
/// on.
pub(super) fn check(
    lines: &mut Lines,
    subgraph: &Subgraph,
    claim: Option<Units>,
    budget: &Budget,
) -> Result<Vec<Lemma>> {
    let steps = Steps::new(subgraph, claim.is_some());
    let first_line = lines.number();
    let mut entries = Vec::new();
    while lines.text() != "end" {
        let entry = read_entry(lines, subgraph, &steps, claim.is_some())?;
        lines.keep(ENTRY_BYTES + MARK_BYTES * entry.position.marks().len())?;
        entries.push(entry);
        lines.advance()?;
    }
    let proof = Proof {
        steps,
        symmetries: &subgraph.symmetries,
        entries: &entries,
        times: Times::new(entries.iter().map(|entry| (&entry.position, entry.time))),
        claim,
    };
    let start = proof.steps.start();
    if !proof.covers(&start, 0) {
        return Err(lines.failure_at(first_line, format!("the list lacks the start, {start}")));
    }
    match proof.check_entries(budget) {
        Ok(()) => {}
        Err(Fault::Fails { line, cause }) => return Err(lines.failure_at(line, cause)),
        Err(Fault::Stopped(stop)) => return Err(lines.stopped(stop)),
    }
    let mut lemmas = proof.steps.lemmas();
    if entries.iter().any(|entry| entry.easier.is_some()) {
        lemmas.push(Lemma::DroppedMarks);
    }
    lines.forget();
    lines.advance()?;
    Ok(lemmas)
}

fn read_entry(lines: &Lines, subgraph: &Subgraph, steps: &Steps, has_time: bool) -> Result<Entry> {
    let Some((time, words)) = lines.text().split_once(':') else {
        return Err(lines.unexpected("a position or `end`"));
    };
    let time = match (has_time, time.trim()) {
        (false, "") => 0,
        (false, _) => return Err(lines.unexpected("a position with no time")),
        (true, time) => lines.units(time)?,
    };
    let (mut kept, mut dropped) = (Marks::new(), Marks::new());
    for word in words.split_whitespace() {
        let is_dropped = word.starts_with('-');
        let (kind, node) = split_kind(&word[usize::from(is_dropped)..]);
        if kind == Kind::Stored && !subgraph.rules.spills() {
            return Err(lines.malformed(format!("{} needs a slow memory", quoted(word))));
        }
        let mark = Mark::new(kind, lines.index(node, subgraph.dag.len(), "node")?);
        if !is_dropped {
            kept.push(mark);
        } else if steps.can_drop(kind) {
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
    Ok(Entry {
        position,
        line: lines.number(),
        time,
        easier,
    })
}

impl Proof<'_> {
    /// The first of the positions that the proof does not account for at its time.
    fn first_uncovered<'p>(
        &self,
        arrivals: &'p [(Position, Units)],
    ) -> Option<&'p (Position, Units)> {
        let fold = |position: &Position, time| (position.folded(self.symmetries), time);
        let folded = arrivals
            .iter()
            .map(|(position, time)| fold(position, *time));
        let folded: SmallVec<[_; BATCH]> = folded.collect();
        for (arrival, is_listed) in arrivals.iter().zip(self.times.are_listed(&folded)) {
            let (position, time) = arrival;
            let is_too_late = |claim| time + self.steps.time_left(position) >= claim;
            if is_listed || self.claim.is_some_and(is_too_late) {
                continue;
            }
            match self.steps.tidied(position) {
                Some(tidied) if self.times.are_listed(&[fold(&tidied, *time)])[0] => {}
                _ => return Some(arrival),
            }
        }
        None
    }

    fn covers(&self, position: &Position, time: Units) -> bool {
        self.first_uncovered(&[(position.clone(), time)]).is_none()
    }

    /// The first fault in the order of the lines, however many threads there are.
    fn check_entries(&self, budget: &Budget) -> Result<(), Fault> {
        let count = self.entries.len();
        let firsts: Vec<usize> = (0..count).step_by(ENTRIES_PER_TASK).collect();
        let task = |first: usize| {
            let mut ticker = Ticker::default();
            for entry in &self.entries[first..count.min(first + ENTRIES_PER_TASK)] {
                self.check_entry(entry, &mut ticker, budget)?;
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
        let lacks = |what: &str, next: &Position, time: Units| {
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
        if self.steps.is_won(&entry.position) {
            return fails("the game is won at this position".to_owned());
        }
        let mut check_batch = |batch: &mut Vec<(Position, Units)>| {
            if let Some((next, time)) = self.first_uncovered(batch) {
                return lacks("a step leads to", next, *time);
            }
            batch.clear();
            let work = BATCH * (1 + entry.position.marks().len());
            ticker.tick(work, budget).map_err(Fault::Stopped)
        };
        let mut batch = Vec::with_capacity(BATCH);
        self.steps.successors(&entry.position, &mut |next, cost| {
            if batch.len() == BATCH {
                check_batch(&mut batch)?;
            }
            batch.push((next.clone(), entry.time + cost));
            Ok(())
        })?;
        check_batch(&mut batch)
    }
}
