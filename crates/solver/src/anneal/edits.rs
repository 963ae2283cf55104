//! Random edits of a timeline. Each moves, splits, joins or recolours one span.

use super::proposal::{Proposal, any_scale};
use super::time::{HORIZON, TICK, Time};
use super::timeline::{FOREVER, Origin, Span, Timeline, node_at};
use crate::tuning::edits::{HASTY_ODDS, NODES_DRAWN};
use fastrand::Rng;
use pebbling_model::internal::*;

#[derive(Clone, Copy)]
enum Edit {
    /// Splits a span at a moment with many pebbles, which is what lowers the peak.
    Relieve,
    Split,
    Join,
    Shrink,
    Recolour,
    Shift,
}

/// The odds of each kind of edit, in the order of their definition.
pub(super) type Odds = [u8; 6];

fn draw_edit(odds: Odds, random: &mut Rng) -> Edit {
    use Edit::*;
    let mut ticket = random.u8(..odds.iter().sum::<u8>());
    for (edit, odds) in [Relieve, Split, Join, Shrink, Recolour]
        .into_iter()
        .zip(odds)
    {
        if ticket < odds {
            return edit;
        }
        ticket -= odds;
    }
    Shift
}

/// Whether `time` is the span's start, or one of the events beside it.
fn is_at_start(span: Span, time: Time) -> bool {
    time <= span.start + 2
}

/// Makes one edit. `None` means that it could not be repaired, and must be rolled back.
pub(super) fn propose(timeline: &mut Timeline, odds: Odds, random: &mut Rng) -> Option<()> {
    let mut proposal = Proposal::new(timeline, random);
    proposal.edit(odds)?;
    proposal.repair()
}

impl Proposal<'_, '_> {
    fn edit(&mut self, odds: Odds) -> Option<()> {
        let spills = self.timeline.rules.spills();
        let edit = match self.timeline.rules.recompute() || spills {
            true => draw_edit(odds, self.random),
            false => Edit::Shift,
        };
        let (node, span, time) = match edit {
            Edit::Relieve => self.crowded_span()?,
            _ => self.any_span()?,
        };
        match edit {
            Edit::Relieve => self.split(node, span, time),
            Edit::Split => {
                let inside = self.random.u64(span.start..span.end.min(HORIZON));
                self.split(node, span, inside)
            }
            Edit::Join => {
                let at = self.timeline.locate(node, time);
                let joins_previous = at > 0 && is_at_start(span, time);
                self.join(node, at - usize::from(joins_previous))
            }
            Edit::Shrink => {
                self.draw_in(node, span, true, true);
                Some(())
            }
            Edit::Recolour if self.timeline.rules.game().has_white() => self.recolour(node, span),
            Edit::Recolour if spills && self.can_switch(node, span) => self.switch(node, span),
            // A load has no better place than just before its use.
            Edit::Recolour | Edit::Shift if span.is_loaded() => {
                self.draw_in(node, span, true, true);
                Some(())
            }
            Edit::Recolour | Edit::Shift => self.shift(node, span, time),
        }
    }

    /// A node, a span of it, and a crowded moment within that.
    fn crowded_span(&mut self) -> Option<(usize, Span, Time)> {
        let time = self.timeline.profile.crowded_moment(self.random);
        let dag = self.timeline.dag;
        for _ in 0..NODES_DRAWN {
            let node = if dag.sizes.vary() {
                // On a long and narrow graph, few nodes are pebbled but those worked on nearby.
                let earlier = time.saturating_sub(any_scale(self.timeline.spacing, self.random));
                let near = self.timeline.profile.moment_near(earlier, self.random);
                near.map_or_else(|| self.random.usize(..dag.len()), node_at)
            } else {
                self.random.usize(..dag.len())
            };
            if let Some(span) = self.timeline.covering(node, time) {
                return Some((node, span, time));
            }
        }
        None
    }

    /// A node, a span of it, and one of that span's ends.
    fn any_span(&mut self) -> Option<(usize, Span, Time)> {
        let time = self.timeline.profile.any_moment(self.random)?;
        let node = node_at(time);
        let span = *self.timeline.spans[node].get(self.timeline.locate(node, time))?;
        Some((node, span, time))
    }

    /// Frees the node's pebble at `time`.
    fn split(&mut self, node: usize, span: Span, time: Time) -> Option<()> {
        let uses = self.timeline.uses_in(node, span);
        let (before, after) = uses.split_at(uses.partition_point(|&it| it <= time));
        let mut last = before.last().copied();
        let mut first = after.first().copied();
        if first.is_none() && span.end == FOREVER {
            first =
                Some((time + any_scale(self.timeline.spacing, self.random)).min(HORIZON - TICK));
        }
        let is_loaded = self.draws_load(node, true);
        if is_loaded && !span.is_loaded() && last.is_none() && self.random.bool() {
            // The value is still made where it is cheap to make, and goes to the slow memory at once.
            last = Some(span.start + 1);
        }
        let is_doubled = last.is_some() && first.is_some();
        if is_doubled && !is_loaded && !self.may_recompute(node) {
            return None;
        }
        let waits = self.random.u8(..HASTY_ODDS) > 0;
        let late_waits = self.random.u8(..HASTY_ODDS) > 0;
        let flips = self.random.u8(..2) > 0;
        // The new work goes where the old span had none, so the halves' colours are free only if
        // both stay.
        let has_white = self.timeline.rules.game().has_white();
        let may_flip = flips && has_white && is_doubled && span.end != FOREVER;
        let mut early = Span { end: time, ..span };
        let mut late = Span {
            start: time,
            ..span
        };
        if is_doubled && !has_white {
            late.origin = if is_loaded {
                Origin::Loaded
            } else {
                Origin::Placed
            };
        } else if may_flip && span.is_white() {
            let (floor, _) = self.room(node, self.timeline.locate(node, span.end), 0);
            early = Span {
                start: self.just_before(node, span.start, floor)?,
                origin: Origin::Placed,
                ..early
            };
        } else if may_flip {
            let (_, ceiling) = self.room(node, 0, self.timeline.locate(node, span.end) + 1);
            late = Span {
                end: self.just_after(node, span.end, ceiling)?,
                origin: Origin::Guessed,
                ..late
            };
        }
        if let Some(last) = last {
            early.end = self.closing(node, early.origin, (last, time), waits)?;
        }
        if let Some(first) = first {
            late.start = self.opening(node, late.origin, (time, first), late_waits)?;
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
        if early.is_white() && !late.is_white() {
            if self.timeline.is_pinned(node, late) {
                return None;
            }
            joined.end = self.just_after(node, late.end, self.room(node, at, at + 2).1)?;
        } else if !self.timeline.ends_with_work(joined) && late.end != FOREVER {
            joined.end = *self.timeline.uses_in(node, joined).last()?;
        }
        self.timeline.replace(node, Some(late), None);
        self.change(node, early, joined);
        Some(())
    }

    fn recolour(&mut self, node: usize, span: Span) -> Option<()> {
        let at = self.timeline.locate(node, span.end);
        let uses = self.timeline.uses_in(node, span);
        if self.timeline.is_pinned(node, span) {
            return None;
        }
        let first = *uses.first()?;
        let last = *uses.last()?;
        let (floor, ceiling) = self.room(node, at, at + 1);
        let origin = match span.is_white() {
            true => Origin::Placed,
            false => Origin::Guessed,
        };
        let waits = self.random.bool();
        let start = self.opening(node, origin, (floor, first), waits)?;
        let end = self.closing(node, origin, (last, ceiling), waits)?;
        let recoloured = Span { start, end, origin };
        self.change(node, span, recoloured);
        Some(())
    }

    /// Whether the span could as well be loaded as placed.
    fn can_switch(&self, node: usize, span: Span) -> bool {
        let is_first = self.timeline.spans[node][0] == span;
        let Timeline { dag, rules, .. } = &*self.timeline;
        let has_no_choice = rules.starts_stored(dag, node) || dag.node_rules.is_resident(node);
        !is_first && !has_no_choice && self.may_recompute(node)
    }

    /// Loads what was recomputed, or recomputes what was loaded.
    fn switch(&mut self, node: usize, span: Span) -> Option<()> {
        let at = self.timeline.locate(node, span.end);
        let (floor, _) = self.room(node, at, at + 1);
        let uses = self.timeline.uses_in(node, span);
        let first = uses
            .first()
            .copied()
            .unwrap_or(span.end.min(HORIZON - TICK));
        let origin = match span.is_loaded() {
            true => Origin::Placed,
            false => Origin::Loaded,
        };
        let waits = self.random.bool();
        let start = self.opening(node, origin, (floor, first), waits)?;
        self.change(
            node,
            span,
            Span {
                start,
                origin,
                ..span
            },
        );
        self.drop_idle_first(node);
        Some(())
    }

    /// Moves the work at one end of the span, as far as its uses and its neighbours allow.
    fn shift(&mut self, node: usize, span: Span, time: Time) -> Option<()> {
        let at = self.timeline.locate(node, span.end);
        let uses = self.timeline.uses_in(node, span);
        let (floor, ceiling) = self.room(node, at, at + 1);
        let at_start =
            !span.is_white() && (is_at_start(span, time) || !self.timeline.ends_with_work(span));
        let is_bare_visit = at_start
            && uses.is_empty()
            && span.end != FOREVER
            && !self.timeline.ends_with_work(span);
        let (old, low, high) = if is_bare_visit {
            (span.start, floor, ceiling)
        } else if at_start {
            let first = uses.first().copied().unwrap_or(span.end.min(HORIZON));
            (span.start, floor, first)
        } else {
            let last = uses.last().copied().unwrap_or(span.start);
            (span.end, last, ceiling)
        };
        let distance = any_scale(self.timeline.spacing, self.random);
        let is_later = self.random.bool();
        let waits = self.random.bool();
        let new = match (is_later, waits) {
            (true, true) => self.ready_before(node, (old + distance).min(high), old),
            (true, false) => self.just_before(node, (old + distance).min(high), old),
            (false, true) => self.ready_after(node, old.saturating_sub(distance).max(low), old),
            (false, false) => self.just_after(node, old.saturating_sub(distance).max(low), old),
        }?;
        let moved = if at_start {
            Span {
                start: new,
                end: if is_bare_visit { new + 1 } else { span.end },
                ..span
            }
        } else {
            Span { end: new, ..span }
        };
        self.change(node, span, moved);
        Some(())
    }
}
