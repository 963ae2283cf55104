//! A strategy as each node's spans of holding a pebble, which can be edited anywhere and the edits
//! taken back.
//!
//! A span has *work* at an end where its children are needed: a black pebble at its start, a white
//! one at its end, and a reversible one at both. Work is a *use* of each child. An end without work
//! stands at the outermost use. A loaded span has no work, and starts a little before its first use.

use super::change::Change;
use super::levels::Event;
use super::loads::Loads;
use super::profile::{Profile, profile};
use super::survey::Survey;
use super::time::{HORIZON, TICK, Time};
use crate::plan::Plan;
use pebbling_model::game::{Ending, Op, Rules};
use pebbling_model::graph::{Dag, Units};
use pebbling_model::internal::*;
use std::collections::BinaryHeap;

/// The end of a kept target's last span.
pub(super) const FOREVER: Time = Time::MAX;

/// It covers the uses after `start`, up to and including `end`.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Span {
    pub start: Time,
    pub end: Time,
    pub origin: Origin,
}

/// How a span gets its pebble.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    Placed,
    Guessed,
    /// Such a span is never a node's first, unless the node starts out stored.
    Loaded,
}

impl Origin {
    /// The moves at the start and at the end.
    fn ops(self) -> (Op, Op) {
        match self {
            Self::Placed => (Op::Place, Op::Remove),
            Self::Guessed => (Op::Guess, Op::Confirm),
            Self::Loaded => (Op::Load, Op::Remove),
        }
    }
}

impl Span {
    pub fn is_white(self) -> bool {
        self.origin == Origin::Guessed
    }

    pub fn is_loaded(self) -> bool {
        self.origin == Origin::Loaded
    }
}

/// The time of one end of a span, and whether it has work.
type End = (Time, bool);

/// A use that has come or gone. It is one number, which is quick to compare: parents are dealt with
/// before children, and new uses before lost ones.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Notice(u128);

impl Notice {
    fn new(node: usize, is_new: bool, time: Time) -> Self {
        Self((node as u128) << 65 | u128::from(is_new) << 64 | u128::from(time))
    }

    pub fn node(self) -> usize {
        (self.0 >> 65) as usize
    }

    pub fn is_new(self) -> bool {
        self.0 >> 64 & 1 == 1
    }

    pub fn time(self) -> Time {
        self.0 as Time
    }
}

pub(super) struct Timeline<'a> {
    pub dag: &'a Dag,
    pub rules: Rules,
    pub spans: Vec<Vec<Span>>,
    pub uses: Vec<Vec<Time>>,
    pub profile: Box<dyn Profile + 'a>,
    /// The amount of work, which is the strategy's time.
    pub work: usize,
    work_cost: Units,
    pub loads: Loads,
    /// The distance between neighbouring pieces of work when the timeline was laid out.
    pub spacing: Time,
    pub notices: BinaryHeap<Notice>,
    pub survey: Survey,
    span_changes: Vec<Change<Span>>,
    use_changes: Vec<Change<Time>>,
    /// The work and its cost before those changes.
    committed: (usize, Units),
    edits: Vec<(Event, bool)>,
}

/// A moment for work on `node`, less than a tick from `near`. Its low bits name the node, so no two
/// pieces coincide.
pub(super) fn moment(near: Time, node: usize) -> Time {
    near / TICK * TICK + 4 * node as Time
}

/// The node whose work is at or beside this time.
pub(super) fn node_at(time: Time) -> usize {
    ((time + 2) % TICK / 4) as usize
}

/// The moment for guessing a child that has this use: before the work, and before anything is
/// lifted.
pub(super) fn guess_before(usage: Time) -> Time {
    (usage + 1) / 4 * 4 - 2
}

impl<'a> Timeline<'a> {
    /// Lays the plan's work out evenly. Pebbles that it holds for longer than their uses need are
    /// trimmed.
    pub fn new(dag: &'a Dag, rules: Rules, plan: &Plan, base: f64) -> Self {
        const MARGIN: Time = 16;
        let spacing = HORIZON / ((plan.time + plan.loads()) as Time + 2 * MARGIN);
        let mut spans = vec![Vec::<Span>::new(); dag.len()];
        let mut uses = vec![Vec::new(); dag.len()];
        let mut now = MARGIN * spacing;
        let mut work_cost = 0;
        for &(node, op) in plan.events.iter() {
            let node = node as usize;
            let is_work = op.needs_children(rules.game());
            let time = moment(now, node);
            for &child in dag.children(node).iter().filter(|_| is_work) {
                uses[child].push(usage(dag, rules, node, time, op == Op::Place));
            }
            work_cost += if is_work { dag.costs.of(node) } else { 0 };
            now += if is_work || op == Op::Load {
                spacing
            } else {
                0
            };
            let origin = match op {
                Op::Place => Some(Origin::Placed),
                Op::Guess => Some(Origin::Guessed),
                Op::Load => Some(Origin::Loaded),
                Op::Remove | Op::Confirm => None,
                Op::Store | Op::Erase => continue,
            };
            if let Some(origin) = origin {
                spans[node].push(Span {
                    start: time,
                    end: FOREVER,
                    origin,
                });
            } else if let Some(span) = spans[node].last_mut() {
                let earlier = uses[node].last().copied();
                span.end = if is_work {
                    time
                } else {
                    earlier.unwrap_or(0).max(span.start + 1)
                };
            }
        }
        for (spans, uses) in spans.iter_mut().zip(&uses) {
            let mut previous_end = 0;
            for span in spans {
                if span.is_white() {
                    let first = uses
                        .get(uses.partition_point(|&it| it <= previous_end))
                        .filter(|&&it| it <= span.end);
                    span.start = first.map_or(span.end - 2, |&first| guess_before(first));
                }
                previous_end = span.end;
            }
        }
        let events = (0..).zip(&spans).flat_map(|(node, spans)| {
            let ends = |span: &Span| [(span.start, true), (span.end, false)];
            let event = move |(time, adds)| Event { time, node, adds };
            spans.iter().flat_map(ends).map(event)
        });
        let events = events.filter(|event| event.time != FOREVER);
        let profile = profile(dag, events, plan.events.len(), base);
        let loaded = plan.events.iter().filter(|it| it.1 == Op::Load);
        let loads = Loads::new(dag, rules, loaded.map(|it| it.0 as usize));
        let (notices, span_changes, use_changes, edits) = Default::default();
        Self {
            dag,
            rules,
            spans,
            uses,
            profile,
            work: plan.time,
            work_cost,
            loads,
            spacing,
            notices,
            survey: Survey::new(dag.len()),
            span_changes,
            use_changes,
            committed: (plan.time, work_cost),
            edits,
        }
    }

    pub fn plan(&self) -> Plan {
        let mut events = Vec::new();
        for (node, spans) in (0u32..).zip(&self.spans) {
            for &Span { start, end, origin } in spans {
                let (opening, closing) = origin.ops();
                events.push((start, node, opening));
                // A lift is counted just before its placement, but written just after.
                let end = if end % 4 == 3 && end != FOREVER {
                    end + 1
                } else {
                    end
                };
                events.extend((end != FOREVER).then_some((end, node, closing)));
            }
        }
        events.sort_unstable_by_key(|&(time, _, op)| (time, op));
        let events = events.into_iter().map(|(_, node, op)| (node, op));
        let plan = Plan::storing(self.dag, self.rules, events.collect());
        // The counts that edits keep up to date, against those made afresh. The profile may round
        // huge sizes up.
        debug_assert_eq!((plan.time, plan.cost), (self.work, self.cost()));
        debug_assert!(plan.pebbles <= self.profile.peak());
        debug_assert!(self.dag.sizes.vary() || plan.pebbles == self.profile.peak());
        plan
    }

    pub fn cost(&self) -> Units {
        self.work_cost + self.loads.cost
    }

    pub fn starts_with_work(&self, span: Span) -> bool {
        span.origin == Origin::Placed
    }

    pub fn ends_with_work(&self, span: Span) -> bool {
        span.end != FOREVER && (span.is_white() || !self.rules.game().removes_freely())
    }

    /// Whether the span must stay even without a use, because it is what achieves a target, or makes
    /// the value that the next one loads.
    pub fn is_pinned(&self, node: usize, span: Span) -> bool {
        let spans = &self.spans[node];
        if span.end == FOREVER {
            return true;
        } else if span.origin != Origin::Placed {
            return false;
        }
        let is_visit = self.rules.ending() == Ending::Visit && self.dag.is_target(node);
        let is_only_black = || spans.iter().all(|&other| other.is_white() || other == span);
        let feeds_load =
            matches!(spans[..], [first, next, ..] if first == span && next.is_loaded());
        feeds_load || is_visit && is_only_black()
    }

    /// The place of the node's first span that ends at or after `time`.
    pub fn locate(&self, node: usize, time: Time) -> usize {
        self.spans[node].partition_point(|span| span.end < time)
    }

    pub fn covering(&self, node: usize, time: Time) -> Option<Span> {
        self.spans[node]
            .get(self.locate(node, time))
            .copied()
            .filter(|span| span.start < time)
    }

    /// From `time` to the node's nearest span.
    pub fn distance(&self, node: usize, time: Time) -> Time {
        let spans = &self.spans[node];
        let at = self.locate(node, time);
        let back = at.checked_sub(1).map_or(FOREVER, |at| time - spans[at].end);
        let ahead = spans.get(at).map(|span| span.start.saturating_sub(time));
        back.min(ahead.unwrap_or(FOREVER))
    }

    pub fn uses_in(&self, node: usize, span: Span) -> &[Time] {
        let uses = &self.uses[node];
        let rest = &uses[uses.partition_point(|&it| it <= span.start)..];
        &rest[..rest.partition_point(|&it| it <= span.end)]
    }

    /// Adds, changes or drops one span. The children get notices, and the profile is left for
    /// [`Self::weigh`].
    pub fn replace(&mut self, node: usize, old: Option<Span>, new: Option<Span>) {
        let at = old.or(new).map_or(0, |span| self.locate(node, span.end));
        let change = Change { node, at, old, new };
        change.make(&mut self.spans);
        self.span_changes.push(change);
        self.count_load(node, old, new);

        let start = |span: Span| (span.start, self.starts_with_work(span));
        self.move_end(node, true, old.map(start), new.map(start));
        let end = |span: Option<Span>| {
            let span = span.filter(|span| span.end != FOREVER)?;
            Some((span.end, self.ends_with_work(span)))
        };
        self.move_end(node, false, end(old), end(new));
    }

    #[inline]
    fn count_load(&mut self, node: usize, old: Option<Span>, new: Option<Span>) {
        match (
            old.is_some_and(Span::is_loaded),
            new.is_some_and(Span::is_loaded),
        ) {
            (false, true) => self.loads.add(self.dag, self.rules, node),
            (true, false) => self.loads.remove(self.dag, self.rules, node),
            _ => {}
        }
    }

    /// The end `adds` a pebble, or takes one.
    #[inline(always)]
    fn move_end(&mut self, node: usize, adds: bool, old: Option<End>, new: Option<End>) {
        if old == new {
            return;
        }
        let mut work = |end: Option<End>, is_new| {
            let (time, is_work) = end?;
            let event = Event {
                time,
                node: node as u32,
                adds,
            };
            self.edits.push((event, is_new));
            is_work.then(|| usage(self.dag, self.rules, node, time, adds))
        };
        let (old, new) = (work(old, false), work(new, true));
        match (old, new) {
            (None, None) => return,
            (None, Some(_)) => {
                self.work += 1;
                self.work_cost += self.dag.costs.of(node);
            }
            (Some(_), None) => {
                self.work -= 1;
                self.work_cost -= self.dag.costs.of(node);
            }
            (Some(_), Some(_)) => {}
        }
        for &child in self.dag.children(node) {
            self.move_use(child, old, new);
        }
    }

    fn move_use(&mut self, node: usize, old: Option<Time>, new: Option<Time>) {
        let mut make = |uses: &mut [Vec<Time>], at, old, new| {
            let change = Change { node, at, old, new };
            change.make(uses);
            self.use_changes.push(change);
        };
        let place = |uses: &[Time], time| uses.partition_point(|&it| it < time);
        let uses = &self.uses[node];
        debug_assert!(
            old.is_none_or(|time| uses[place(uses, time)] == time),
            "only work that was noted can be taken back"
        );
        match (old.map(|it| place(uses, it)), new.map(|it| place(uses, it))) {
            (Some(from), Some(to)) if to == from || to == from + 1 => {
                make(&mut self.uses, from, old, new)
            }
            (Some(from), Some(to)) => {
                make(&mut self.uses, from, old, None);
                make(&mut self.uses, to - usize::from(to > from), None, new);
            }
            (Some(at), None) | (None, Some(at)) => make(&mut self.uses, at, old, new),
            (None, None) => {}
        }
        if let Some(time) = old {
            self.notices.push(Notice::new(node, false, time));
        }
        // A span is never drawn in past one of its uses.
        if let Some(time) = new.filter(|&time| self.covering(node, time).is_none()) {
            self.notices.push(Notice::new(node, true, time));
        }
    }

    /// How many spans have been replaced since the last commit or rollback.
    pub fn changes(&self) -> usize {
        self.span_changes.len()
    }

    /// Brings the profile up to date with the changes.
    pub fn weigh(&mut self) {
        self.profile.apply(&self.edits);
    }

    pub fn commit(&mut self) {
        debug_assert!(self.notices.is_empty(), "the edit was not repaired");
        self.span_changes.clear();
        self.use_changes.clear();
        self.committed = (self.work, self.work_cost);
        self.edits.clear();
    }

    pub fn roll_back(&mut self, was_weighed: bool) {
        if was_weighed {
            self.profile.revert(&self.edits);
        }
        while let Some(change) = self.span_changes.pop() {
            change.take_back(&mut self.spans);
            self.count_load(change.node, change.new, change.old);
        }
        while let Some(change) = self.use_changes.pop() {
            change.take_back(&mut self.uses);
        }
        (self.work, self.work_cost) = self.committed;
        self.edits.clear();
        self.notices.clear();
    }
}

/// When a child may go after work on `node` at `time`: just after, or just before if a sliding placement
/// lifts it.
fn usage(dag: &Dag, rules: Rules, node: usize, time: Time, is_placement: bool) -> Time {
    if is_placement && rules.may_slide(dag, node) {
        time - 1
    } else {
        time + 1
    }
}
