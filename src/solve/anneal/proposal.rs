//! Random edits of a timeline, each repaired until the strategy is legal again.
//!
//! An edit moves, splits, joins or recolours one span. That changes the uses of its children. A new
//! use is covered by stretching a nearby span or by a fresh one, which is recomputation. A lost use
//! lets a span shrink or vanish. Either changes uses further down, so one edit can move a whole
//! subcomputation.

use super::timeline::{FOREVER, Notice, Span, Timeline, guess_before, moment, node_at};
use super::{HORIZON, TICK, Time};
use fastrand::Rng;

pub(super) struct Proposal<'a, 'd> {
    timeline: &'a mut Timeline<'d>,
    random: &'a mut Rng,
    /// A use is covered by stretching a span that is at most this far away.
    reach: Time,
    /// How far new work stands from the use that it serves. It grows, so that subcomputations nest.
    offset: Time,
    most_changes: usize,
}

/// A random length from `least` up, with each doubling as likely as the next.
fn any_scale(least: Time, random: &mut Rng) -> Time {
    let floor = least << random.u32(..=(HORIZON / least).ilog2());
    (floor + random.u64(..floor)) / 2
}

/// Makes one edit. `None` means that it could not be repaired, and must be rolled back.
pub(super) fn propose(timeline: &mut Timeline, random: &mut Rng) -> Option<()> {
    let (reach, offset) = (
        any_scale(timeline.spacing, random),
        (timeline.spacing >> 10).max(4 * TICK),
    );
    let most_changes = 12 << (random.u32(..).trailing_zeros().min(10) / 2);
    let mut proposal = Proposal {
        timeline,
        random,
        reach,
        offset,
        most_changes,
    };
    proposal.edit()?;
    proposal.repair()
}

impl Proposal<'_, '_> {
    fn edit(&mut self) -> Option<()> {
        let kind = self.random.u8(..16);
        if kind < 3 {
            let (time, nodes) = (
                self.timeline.profile.crowded_moment(self.random),
                self.timeline.dag.len(),
            );
            let held = |node: usize| Some((node, self.timeline.covering(node, time)?));
            let (node, span) = (0..64).map(|_| self.random.usize(..nodes)).find_map(held)?;
            return self.split(node, span, time);
        }
        let time = self.timeline.profile.any_moment(self.random)?;
        let node = node_at(time);
        let at = self.timeline.locate(node, time);
        let span = *self.timeline.spans[node].get(at)?;
        match kind {
            3..=4 => {
                let inside = self.random.u64(span.start..span.end.min(HORIZON));
                self.split(node, span, inside)
            }
            5..=7 => self.join(
                node,
                if at > 0 && time < span.start + 3 {
                    at - 1
                } else {
                    at
                },
            ),
            8 => self.shrink(node, span),
            9..=10 if self.timeline.rules.game.has_white() => self.recolour(node, span),
            _ => self.shift(node, span, time),
        }
    }

    fn change(&mut self, node: usize, old: Span, new: Span) {
        if new != old {
            self.timeline.replace(node, Some(old), Some(new));
        }
    }

    /// The free time around the node's spans `first..past`.
    fn room(&self, node: usize, first: usize, past: usize) -> (Time, Time) {
        let spans = &self.timeline.spans[node];
        (
            first.checked_sub(1).map_or(0, |at| spans[at].end),
            spans.get(past).map_or(HORIZON, |span| span.start),
        )
    }

    fn step(&mut self, room: Time) -> Option<Time> {
        self.offset = (2 * self.offset).min(self.timeline.spacing).max(4 * TICK);
        let step = (self.offset + self.random.u64(..self.offset / 2)).min(room / 2);
        (step >= 2 * TICK).then_some(step)
    }

    /// A moment for work just after `time`, and before `limit`.
    fn just_after(&mut self, node: usize, time: Time, limit: Time) -> Option<Time> {
        Some(moment(time + self.step(limit.checked_sub(time)?)?, node))
    }

    fn just_before(&mut self, node: usize, time: Time, limit: Time) -> Option<Time> {
        Some(moment(time - self.step(time.checked_sub(limit)?)?, node))
    }

    /// The first moment after `time`, and before `limit`, at which the node's children are all
    /// pebbled anyway.
    fn ready_after(&mut self, node: usize, mut time: Time, limit: Time) -> Option<Time> {
        let timeline = &*self.timeline;
        loop {
            let (mut start, mut end) = (time, limit);
            for &child in timeline.dag.children(node) {
                let span = timeline.spans[child].get(timeline.locate(child, time + 4 * TICK))?;
                (start, end) = (start.max(span.start), end.min(span.end));
            }
            if start + 4 * TICK <= end {
                return self.just_after(node, start, end);
            }
            time = Some(start).filter(|&start| start > time && start < limit)?;
        }
    }

    fn ready_before(&mut self, node: usize, mut time: Time, limit: Time) -> Option<Time> {
        let timeline = &*self.timeline;
        loop {
            let (mut start, mut end) = (limit, time);
            for &child in timeline.dag.children(node) {
                let spans = &timeline.spans[child];
                let span = spans[spans
                    .partition_point(|span| span.start + 4 * TICK <= time)
                    .checked_sub(1)?];
                (start, end) = (start.max(span.start), end.min(span.end));
            }
            if start + 4 * TICK <= end {
                return self.just_before(node, end, start);
            }
            time = Some(end).filter(|&end| end < time && end > limit)?;
        }
    }

    /// A start for a span whose first use is `first`: where the children are ready if `patient`,
    /// and else right there.
    fn opening(
        &mut self,
        node: usize,
        is_white: bool,
        (limit, first): (Time, Time),
        patient: bool,
    ) -> Option<Time> {
        if is_white {
            return Some(guess_before(first));
        }
        patient
            .then(|| self.ready_before(node, first, limit))
            .flatten()
            .or_else(|| self.just_before(node, first, limit))
    }

    fn closing(
        &mut self,
        node: usize,
        is_white: bool,
        (last, limit): (Time, Time),
        patient: bool,
    ) -> Option<Time> {
        if !self.timeline.ends_with_work(Span {
            start: 0,
            end: 0,
            is_white,
        }) {
            return Some(last);
        }
        patient
            .then(|| self.ready_after(node, last, limit))
            .flatten()
            .or_else(|| self.just_after(node, last, limit))
    }

    /// Frees the node's pebble at `time`.
    fn split(&mut self, node: usize, span: Span, time: Time) -> Option<()> {
        let uses = self.timeline.uses_in(node, span);
        let (before, after) = uses.split_at(uses.partition_point(|&it| it <= time));
        let (last, mut first) = (before.last().copied(), after.first().copied());
        if first.is_none() && span.end == FOREVER {
            first =
                Some((time + any_scale(self.timeline.spacing, self.random)).min(HORIZON - TICK));
        }
        let [patient, late_patient, flips] = [4, 4, 2].map(|odds| self.random.u8(..odds) > 0);
        // The new work goes where the old span had none, so the halves' colours are free only if
        // both stay.
        let may_flip = flips
            && self.timeline.rules.game.has_white()
            && last.is_some()
            && first.is_some()
            && span.end != FOREVER;
        let mut early = Span { end: time, ..span };
        let mut late = Span {
            start: time,
            ..span
        };
        if may_flip && span.is_white {
            let (floor, _) = self.room(node, self.timeline.locate(node, span.end), 0);
            early = Span {
                start: self.just_before(node, span.start, floor)?,
                is_white: false,
                ..early
            };
        } else if may_flip {
            let (_, ceiling) = self.room(node, 0, self.timeline.locate(node, span.end) + 1);
            late = Span {
                end: self.just_after(node, span.end, ceiling)?,
                is_white: true,
                ..late
            };
        }
        if let Some(last) = last {
            early.end = self.closing(node, early.is_white, (last, time), patient)?;
        }
        if let Some(first) = first {
            late.start = self.opening(node, late.is_white, (time, first), late_patient)?;
        }
        match (last, first) {
            (Some(_), Some(_)) if early.end < late.start => {
                self.change(node, span, early);
                self.timeline.replace(node, None, Some(late));
            }
            (Some(_), None) => self.change(node, span, early),
            (None, Some(_)) => self.change(node, span, late),
            _ => return None,
        }
        Some(())
    }

    /// Keeps the pebble from one span to the next.
    fn join(&mut self, node: usize, at: usize) -> Option<()> {
        let &[early, late] = self.timeline.spans[node].get(at..at + 2)? else {
            return None;
        };
        let mut joined = Span {
            end: late.end,
            ..early
        };
        if early.is_white && !late.is_white {
            (late.end != FOREVER && !self.timeline.is_pinned(node, late)).then_some(())?;
            joined.end = self.just_after(node, late.end, self.room(node, at, at + 2).1)?;
        } else if late.is_white && !early.is_white {
            joined.end = *self.timeline.uses_in(node, joined).last()?;
        }
        self.timeline.replace(node, Some(late), None);
        self.change(node, early, joined);
        Some(())
    }

    fn recolour(&mut self, node: usize, span: Span) -> Option<()> {
        let (at, uses) = (
            self.timeline.locate(node, span.end),
            self.timeline.uses_in(node, span),
        );
        let (first, last) = (
            *uses.first()?,
            *uses
                .last()
                .filter(|_| !self.timeline.is_pinned(node, span))?,
        );
        let ((floor, ceiling), is_white, patient) = (
            self.room(node, at, at + 1),
            !span.is_white,
            self.random.bool(),
        );
        let start = self.opening(node, is_white, (floor, first), patient)?;
        let end = self.closing(node, is_white, (last, ceiling), patient)?;
        self.change(
            node,
            span,
            Span {
                start,
                end,
                is_white,
            },
        );
        Some(())
    }

    /// Moves the work at one end of the span, as far as its uses and its neighbours allow.
    fn shift(&mut self, node: usize, span: Span, time: Time) -> Option<()> {
        let (at, uses) = (
            self.timeline.locate(node, span.end),
            self.timeline.uses_in(node, span),
        );
        let (floor, ceiling) = self.room(node, at, at + 1);
        let at_start =
            !span.is_white && (time < span.start + 3 || !self.timeline.ends_with_work(span));
        let clings = at_start
            && uses.is_empty()
            && span.end != FOREVER
            && !self.timeline.ends_with_work(span);
        let (old, low, high) = match at_start {
            true if clings => (span.start, floor, ceiling),
            true => (
                span.start,
                floor,
                uses.first().copied().unwrap_or(span.end.min(HORIZON)),
            ),
            false => (
                span.end,
                uses.last().copied().unwrap_or(span.start),
                ceiling,
            ),
        };
        let distance = any_scale(self.timeline.spacing, self.random);
        let (is_later, patient) = (self.random.bool(), self.random.bool());
        let new = match (is_later, patient) {
            (true, true) => self.ready_before(node, (old + distance).min(high), old),
            (true, false) => self.just_before(node, (old + distance).min(high), old),
            (false, true) => self.ready_after(node, old.saturating_sub(distance).max(low), old),
            (false, false) => self.just_after(node, old.saturating_sub(distance).max(low), old),
        }?;
        let moved = if at_start {
            Span {
                start: new,
                end: if clings { new + 1 } else { span.end },
                ..span
            }
        } else {
            Span { end: new, ..span }
        };
        self.change(node, span, moved);
        Some(())
    }

    /// Drops the span if nothing needs it, and else draws its ends in as far as is free.
    fn shrink(&mut self, node: usize, span: Span) -> Option<()> {
        self.draw_in(node, span, true, true);
        Some(())
    }

    fn draw_in(&mut self, node: usize, span: Span, start: bool, end: bool) {
        let uses = self.timeline.uses_in(node, span);
        let (first, last) = (uses.first().copied(), uses.last().copied());
        if first.is_none() && !self.timeline.is_pinned(node, span) {
            return self.timeline.replace(node, Some(span), None);
        }
        // Moving work is optional, and can ripple through the whole strategy. A long edit goes
        // without.
        let slack = if self.timeline.changes() > 8 * self.most_changes {
            HORIZON
        } else {
            self.timeline.spacing / 2
        };
        let mut new = span;
        match first.filter(|_| start) {
            Some(first) if span.is_white => new.start = guess_before(first),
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

    fn repair(&mut self) -> Option<()> {
        while let Some(Notice { node, is_new, time }) = self.timeline.notices.pop() {
            match self.timeline.covering(node, time) {
                None if is_new && self.timeline.uses[node].binary_search(&time).is_ok() => {
                    (self.timeline.changes() < self.most_changes).then_some(())?;
                    self.cover(node, time)?;
                }
                Some(span) if !is_new => {
                    let uses = self.timeline.uses_in(node, span);
                    let (was_first, was_last) = (
                        uses.first().is_none_or(|&it| time < it),
                        uses.last().is_none_or(|&it| it < time),
                    );
                    if was_first || was_last {
                        self.draw_in(node, span, was_first, was_last);
                    }
                }
                _ => {}
            }
        }
        Some(())
    }

    /// Gives the node a pebble for its use at `time`.
    fn cover(&mut self, node: usize, time: Time) -> Option<()> {
        let at = self.timeline.locate(node, time);
        let (floor, ceiling) = self.room(node, at, at);
        let spans = &self.timeline.spans[node];
        let (previous, next) = (
            at.checked_sub(1).map(|at| spans[at]),
            spans.get(at).copied(),
        );
        let (back, ahead) = (
            previous.map_or(FOREVER, |_| time - floor),
            next.map_or(FOREVER, |_| ceiling - time),
        );
        let patient = self.random.u8(..4) == 0;
        match (previous, next) {
            (Some(span), _)
                if back <= self.reach && (back <= ahead || !self.timeline.ends_with_work(span)) =>
            {
                let end = self.closing(
                    node,
                    span.is_white,
                    (time, ceiling.min(time + self.reach)),
                    patient,
                )?;
                self.change(node, span, Span { end, ..span });
            }
            (_, Some(span)) if ahead <= self.reach => {
                let start = self.opening(
                    node,
                    span.is_white,
                    (floor.max(time.saturating_sub(self.reach)), time),
                    patient,
                )?;
                (start > floor).then(|| self.change(node, span, Span { start, ..span }))?;
            }
            _ => {
                let is_white = self.timeline.rules.game.has_white() && self.random.u8(..4) == 0;
                let start = self.opening(node, is_white, (floor, time), false)?;
                let end = self.closing(node, is_white, (time, ceiling), false)?;
                (start > floor).then(|| {
                    self.timeline.replace(
                        node,
                        None,
                        Some(Span {
                            start,
                            end,
                            is_white,
                        }),
                    )
                })?;
            }
        }
        Some(())
    }
}
