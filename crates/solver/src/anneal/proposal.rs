//! One edit of a timeline while it is being made, and where it may put a piece of work.
//!
//! A method that gives `None` has found no room, and the edit is then rolled back. A piece of work
//! that *waits* goes to a moment at which the node's children are pebbled anyway.

use super::time::{HORIZON, TICK, Time};
use super::timeline::{Origin, Span, Timeline, guess_before, moment};
use crate::tuning::edits::{LOAD_ODDS, MOST_DOUBLINGS, USUAL_CHANGES};
use fastrand::Rng;
use pebbling_model::internal::*;

/// A stretch of time that has room for a piece of work.
const GAP: Time = 4 * TICK;
/// New work first stands at the spacing over this from its use, so ten levels of it can nest.
const FIRST_OFFSET_DIVISOR: Time = 1 << 10;

pub(super) struct Proposal<'a, 'd> {
    pub timeline: &'a mut Timeline<'d>,
    pub random: &'a mut Rng,
    reach: Time,
    /// How far new work stands from the use that it serves. It grows, so that subcomputations nest.
    offset: Time,
    pub most_changes: usize,
}

/// A random length from `least` up, with each doubling as likely as the next.
pub(super) fn any_scale(least: Time, random: &mut Rng) -> Time {
    let floor = least << random.u32(..HORIZON.ilog2() - least.ilog2());
    (floor + random.u64(..floor)) / 2
}

impl<'a, 'd> Proposal<'a, 'd> {
    pub fn new(timeline: &'a mut Timeline<'d>, random: &'a mut Rng) -> Self {
        let reach = any_scale(timeline.spacing, random);
        let offset = (timeline.spacing / FIRST_OFFSET_DIVISOR).max(GAP);
        let doublings = (random.u32(..).trailing_zeros() / 2).min(MOST_DOUBLINGS);
        timeline.survey.begin_edit();
        Self {
            timeline,
            random,
            reach,
            offset,
            most_changes: USUAL_CHANGES << doublings,
        }
    }

    pub fn may_recompute(&self, node: usize) -> bool {
        self.timeline.rules.may_recompute(self.timeline.dag, node)
    }

    /// Whether a new span is to be loaded. It may be if it `follows` another of the node's.
    pub fn draws_load(&mut self, node: usize, follows: bool) -> bool {
        let Timeline { dag, rules, .. } = &*self.timeline;
        if !rules.spills() || dag.node_rules.is_resident(node) {
            return false;
        }
        let is_drawn = !self.may_recompute(node) || self.random.u8(..LOAD_ODDS) == 0;
        rules.starts_stored(dag, node) || follows && is_drawn
    }

    /// A use of the node is covered by stretching a span that is at most this far away, and else by
    /// a new span, which is loaded or not.
    pub fn reach(&self, node: usize, is_loaded: bool) -> Time {
        if is_loaded || self.may_recompute(node) {
            self.reach
        } else {
            HORIZON
        }
    }

    pub fn change(&mut self, node: usize, old: Span, new: Span) {
        if new != old {
            self.timeline.replace(node, Some(old), Some(new));
        }
    }

    /// The free time around the node's spans `first..past`.
    pub fn room(&self, node: usize, first: usize, past: usize) -> (Time, Time) {
        let spans = &self.timeline.spans[node];
        (
            first.checked_sub(1).map_or(0, |at| spans[at].end),
            spans.get(past).map_or(HORIZON, |span| span.start),
        )
    }

    fn step(&mut self, room: Time) -> Option<Time> {
        self.offset = (2 * self.offset).min(self.timeline.spacing).max(GAP);
        let step = (self.offset + self.random.u64(..self.offset / 2)).min(room / 2);
        (step >= 2 * TICK).then_some(step)
    }

    /// A moment for work just after `time`, and before `limit`.
    pub fn just_after(&mut self, node: usize, time: Time, limit: Time) -> Option<Time> {
        Some(moment(time + self.step(limit.checked_sub(time)?)?, node))
    }

    pub fn just_before(&mut self, node: usize, time: Time, limit: Time) -> Option<Time> {
        Some(moment(time - self.step(time.checked_sub(limit)?)?, node))
    }

    /// The first moment after `time`, and before `limit`, at which the node's children are all
    /// pebbled anyway.
    pub fn ready_after(&mut self, node: usize, mut time: Time, limit: Time) -> Option<Time> {
        let timeline = &*self.timeline;
        loop {
            let mut start = time;
            let mut end = limit;
            for &child in timeline.dag.children(node) {
                let span = timeline.spans[child].get(timeline.locate(child, time + GAP))?;
                (start, end) = (start.max(span.start), end.min(span.end));
            }
            if start + GAP <= end {
                return self.just_after(node, start, end);
            }
            if start <= time || start >= limit {
                return None;
            }
            time = start;
        }
    }

    pub fn ready_before(&mut self, node: usize, mut time: Time, limit: Time) -> Option<Time> {
        let timeline = &*self.timeline;
        loop {
            let mut start = limit;
            let mut end = time;
            for &child in timeline.dag.children(node) {
                let spans = &timeline.spans[child];
                let span = spans[spans
                    .partition_point(|span| span.start + GAP <= time)
                    .checked_sub(1)?];
                (start, end) = (start.max(span.start), end.min(span.end));
            }
            if start + GAP <= end {
                return self.just_before(node, end, start);
            }
            if end >= time || end <= limit {
                return None;
            }
            time = end;
        }
    }

    /// A start for a span whose first use is `first`: where the children are ready if it `waits`,
    /// and else right there.
    pub fn opening(
        &mut self,
        node: usize,
        origin: Origin,
        (limit, first): (Time, Time),
        waits: bool,
    ) -> Option<Time> {
        if origin == Origin::Guessed {
            return Some(guess_before(first));
        }
        if waits
            && origin == Origin::Placed
            && let Some(ready) = self.ready_before(node, first, limit)
        {
            return Some(ready);
        }
        self.just_before(node, first, limit)
    }

    pub fn closing(
        &mut self,
        node: usize,
        origin: Origin,
        (last, limit): (Time, Time),
        waits: bool,
    ) -> Option<Time> {
        if !self.timeline.ends_with_work(Span {
            start: 0,
            end: 0,
            origin,
        }) {
            return Some(last);
        }
        if waits && let Some(ready) = self.ready_after(node, last, limit) {
            return Some(ready);
        }
        self.just_after(node, last, limit)
    }
}
