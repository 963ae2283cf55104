//! Making an edited timeline legal again.
//!
//! An edit changes the uses of its node's children. A new use is covered by stretching a nearby
//! span or by a fresh one, which is recomputation. A lost use lets a span shrink or vanish. Either
//! changes uses further down, so one edit can move a whole subcomputation.

use super::proposal::Proposal;
use super::time::{HORIZON, Time};
use super::timeline::{FOREVER, Origin, Span, guess_before};
use crate::tuning::edits::{LONG_EDIT, WAITING_ODDS, WHITE_ODDS};
use pebbling_model::internal::*;

impl Proposal<'_, '_> {
    /// Drops the span if nothing needs it, and else draws its ends in as far as is free.
    pub(super) fn draw_in(&mut self, node: usize, span: Span, start: bool, end: bool) {
        let uses = self.timeline.uses_in(node, span);
        let first = uses.first().copied();
        let last = uses.last().copied();
        if first.is_none() && !self.timeline.is_pinned(node, span) {
            self.timeline.replace(node, Some(span), None);
            if span.is_loaded() {
                self.drop_idle_first(node);
            }
            return;
        }
        // Moving work is optional, and can ripple through the whole strategy. A long edit goes
        // without.
        let slack = if self.timeline.changes() > LONG_EDIT * self.most_changes {
            HORIZON
        } else {
            self.timeline.spacing / 2
        };
        let mut new = span;
        match first.filter(|_| start) {
            Some(first) if span.is_white() => new.start = guess_before(first),
            Some(first) if span.is_loaded() => {
                new.start = self
                    .just_before(node, first, span.start)
                    .unwrap_or(span.start)
            }
            Some(first) if first - span.start > slack => {
                new.start = self
                    .ready_before(node, first, span.start + slack)
                    .unwrap_or(span.start)
            }
            _ => {}
        }
        let last = last.unwrap_or(span.start + 1);
        if end && span.end != FOREVER && !self.timeline.ends_with_work(span) {
            new.end = last;
        } else if end && span.end != FOREVER && span.end - last > slack {
            new.end = self
                .ready_after(node, last, span.end - slack)
                .unwrap_or(span.end);
        }
        self.change(node, span, new);
    }

    /// A node's first span may have been there only to be loaded.
    pub(super) fn drop_idle_first(&mut self, node: usize) {
        if let Some(&first) = self.timeline.spans[node].first()
            && self.timeline.uses_in(node, first).is_empty()
            && !self.timeline.is_pinned(node, first)
        {
            self.timeline.replace(node, Some(first), None);
        }
    }

    pub(super) fn repair(&mut self) -> Option<()> {
        while let Some(notice) = self.timeline.notices.pop() {
            let (node, is_new, time) = (notice.node(), notice.is_new(), notice.time());
            match self.timeline.covering(node, time) {
                None if is_new && self.timeline.uses[node].binary_search(&time).is_ok() => {
                    if self.timeline.changes() >= self.most_changes {
                        return None;
                    }
                    self.cover(node, time)?;
                }
                Some(span) if !is_new => {
                    let uses = self.timeline.uses_in(node, span);
                    let was_first = uses.first().is_none_or(|&it| time < it);
                    let was_last = uses.last().is_none_or(|&it| it < time);
                    if was_first || was_last {
                        self.draw_in(node, span, was_first, was_last);
                    }
                }
                _ => {}
            }
        }
        Some(())
    }

    /// Whether recomputing the node at `time` would take more changes than are left. Most repairs that
    /// fail do so in this way, and looking is several times as quick as changing and taking back.
    /// A wrong guess only loses an edit, or leaves it to fail in the repair.
    fn would_run_away(&mut self, node: usize, time: Time) -> bool {
        // A load ends the spread, and there is no telling where one will be drawn.
        if self.timeline.rules.spills() || !self.timeline.survey.see(node) {
            return false;
        }
        // A span with work at both ends has two uses of each child.
        let per_node = 2 - usize::from(self.timeline.rules.game().removes_freely());
        let mut changes = self.timeline.changes() + per_node;
        self.timeline.survey.pending.push(node);
        while let Some(parent) = self.timeline.survey.pending.pop() {
            for &child in self.timeline.dag.children(parent) {
                if !self.timeline.survey.see(child) {
                    continue;
                }
                let distance = self.timeline.distance(child, time);
                if distance > self.reach(child, false) {
                    changes += per_node;
                    self.timeline.survey.pending.push(child);
                } else if distance > 0 {
                    changes += 1;
                }
            }
            if changes > self.most_changes {
                return true;
            }
        }
        false
    }

    /// Gives the node a pebble for its use at `time`.
    fn cover(&mut self, node: usize, time: Time) -> Option<()> {
        let at = self.timeline.locate(node, time);
        let (floor, ceiling) = self.room(node, at, at);
        let spans = &self.timeline.spans[node];
        let previous = at.checked_sub(1).map(|at| spans[at]);
        let next = spans.get(at).copied();
        let is_loaded = self.draws_load(node, previous.is_some());
        let reach = self.reach(node, is_loaded);
        let back = previous.map_or(FOREVER, |_| time - floor);
        let ahead = next.map_or(FOREVER, |_| ceiling - time);
        let waits = self.random.u8(..WAITING_ODDS) == 0;
        match (previous, next) {
            (Some(span), _)
                if back <= reach && (back <= ahead || !self.timeline.ends_with_work(span)) =>
            {
                let end =
                    self.closing(node, span.origin, (time, ceiling.min(time + reach)), waits)?;
                self.change(node, span, Span { end, ..span });
            }
            (_, Some(span)) if ahead <= reach => {
                let start = self.opening(
                    node,
                    span.origin,
                    (floor.max(time.saturating_sub(reach)), time),
                    waits,
                )?;
                if start <= floor {
                    return None;
                }
                let mut stretched = Span { start, ..span };
                let is_idle = self.timeline.uses_in(node, span).is_empty();
                if is_idle && span.end != FOREVER && !self.timeline.ends_with_work(span) {
                    stretched.end = *self.timeline.uses_in(node, stretched).last()?;
                }
                self.change(node, span, stretched);
            }
            _ => {
                let has_white = self.timeline.rules.game().has_white();
                let origin = match is_loaded {
                    true => Origin::Loaded,
                    false if has_white && self.random.u8(..WHITE_ODDS) == 0 => Origin::Guessed,
                    false => Origin::Placed,
                };
                if self.would_run_away(node, time) {
                    return None;
                }
                let start = self.opening(node, origin, (floor, time), false)?;
                let end = self.closing(node, origin, (time, ceiling), false)?;
                if start <= floor {
                    return None;
                }
                let fresh = Span { start, end, origin };
                self.timeline.replace(node, None, Some(fresh));
            }
        }
        Some(())
    }
}
