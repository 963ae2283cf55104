//! A strategy by its values, for a graph that is too large to follow node by node: when each is held,
//! which are held at the peak, and which are computed again.

use super::amounts::Amounts;
use super::frames::Frames;
use super::html::{table, tag, wrap};
use super::plot::{LEFT, RIGHT};
use super::svg::{element, escape, text};
use pebbling_model::game::Pebbles;
use pebbling_model::graph::Graph;
use pebbling_model::text::counted;
use std::cmp::Reverse;

const MOST_ROWS: usize = 300;
const MOST_BARS: usize = 6000;
const MOST_LISTED: usize = 200;
/// The rows' thicknesses follow their sizes, and come to about this in all.
const HEIGHT: f64 = 340.0;
const THICKNESSES: (f64, f64) = (1.0, 14.0);
const TOP: f64 = 20.0;

/// The moves at which a node gets a pebble and loses it.
#[derive(Clone, Copy)]
struct Lifetime {
    start: usize,
    end: usize,
}

pub(super) struct Lifetimes<'a> {
    graph: &'a Graph,
    amounts: Amounts,
    /// By node. One that lasts ends after the last move.
    all: Vec<Vec<Lifetime>>,
    moves: usize,
    peak: usize,
}

impl<'a> Lifetimes<'a> {
    pub fn new(frames: &'a Frames, amounts: Amounts) -> Self {
        let past = frames.frames.len();
        let mut all = vec![Vec::<Lifetime>::new(); frames.graph.node_count()];
        for (index, frame) in frames.frames.iter().enumerate() {
            for (node, pile) in &frame.changes {
                let is_held = pile.black + pile.white > 0.0;
                match all[*node].last_mut().filter(|last| last.end == past) {
                    Some(open) if !is_held => open.end = index,
                    None if is_held => all[*node].push(Lifetime {
                        start: index,
                        end: past,
                    }),
                    _ => {}
                }
            }
        }
        Self {
            graph: &frames.graph,
            amounts,
            all,
            moves: past - 1,
            peak: frames.highlight.map_or(0, |it| it.0),
        }
    }

    fn size(&self, node: usize) -> String {
        self.amounts.text(Pebbles::of_size(self.graph.size(node)))
    }

    /// The nodes that take the most memory for the longest, in the order of their first moves.
    fn rows(&self) -> Vec<usize> {
        let area = |node: usize| {
            let moves: usize = self.all[node].iter().map(|it| it.end - it.start).sum();
            moves as f64 * self.graph.size(node).approximately()
        };
        let mut areas = Vec::from_iter(self.graph.dag().nodes().map(|node| (area(node), node)));
        areas.retain(|&(area, _)| area > 0.0);
        areas.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut rows = Vec::new();
        let mut bars = 0;
        for (_, node) in areas.into_iter().take(MOST_ROWS) {
            bars += self.all[node].len();
            if bars > MOST_BARS && !rows.is_empty() {
                break;
            }
            rows.push(node);
        }
        rows.sort_by_key(|&node| self.all[node][0].start);
        rows
    }

    /// Its moves line up with those of a plot of this width.
    pub fn chart(&self, width: f64) -> String {
        let rows = self.rows();
        let size = |node: usize| self.graph.size(node).approximately();
        let total: f64 = rows.iter().map(|&node| size(node)).sum();
        let inner = width - LEFT - RIGHT;
        let x = |at: usize| LEFT + inner * at.min(self.moves) as f64 / self.moves.max(1) as f64;
        let mut bars = String::new();
        let mut y = TOP;
        for &node in &rows {
            let thickness = (HEIGHT * size(node) / total).clamp(THICKNESSES.0, THICKNESSES.1);
            let title = escape(format!("{}: {}", self.graph.name(node), self.size(node)));
            bars += &format!("<g><title>{title}</title>");
            for (index, lifetime) in self.all[node].iter().enumerate() {
                let class = if index == 0 { "s0" } else { "s1" };
                let left = x(lifetime.start);
                let length = (x(lifetime.end) - left).max(1.0);
                bars += &format!(
                    "<rect class=\"lifetime {class}\" x=\"{left:.1}\" y=\"{y:.1}\" width=\"{length:.1}\" \
                     height=\"{thickness:.1}\"/>"
                );
            }
            bars += "</g>\n";
            y += thickness;
        }
        let height = y - TOP;
        let peak = x(self.peak);
        let frame = format!(
            "<rect class=\"frame\" x=\"{LEFT}\" y=\"{TOP}\" width=\"{inner}\" height=\"{height:.1}\"/>\
             <path class=\"peak\" d=\"M{peak:.1} {TOP}v{height:.1}\"/>{}",
            text((peak, TOP - 9.0), "caption", "peak")
        );
        let held = self.all.iter().filter(|it| !it.is_empty()).count();
        let shown = match rows.len() < held {
            true => format!(
                " These are the {} of {held} that hold the most for the longest.",
                rows.len()
            ),
            false => String::new(),
        };
        let key = format!(
            "Each row is a value, as thick as it is large. Its first bar is blue, and a later one, in orange, \
             is the value made again. Point at a bar for its name.{shown}"
        );
        tag("h2", "Lifetimes")
            + &tag("p class=\"muted\"", key)
            + &wrap(
                "div id=\"lifetimes\"",
                &element((width, y + 4.0), &(bars + &frame), false),
            )
    }

    pub fn tables(&self) -> String {
        let columns = [self.at_peak(), self.recomputed()].map(|part| wrap("div", &part));
        wrap("div class=\"columns\"", &columns.concat())
    }

    fn at_peak(&self) -> String {
        let mut held = Vec::new();
        for (node, lifetimes) in self.all.iter().enumerate() {
            let covers = |it: &&Lifetime| (it.start..it.end).contains(&self.peak);
            held.extend(lifetimes.iter().find(covers).map(|&it| (node, it)));
        }
        held.sort_by_key(|&(node, _)| Reverse(self.graph.size(node)));
        let row = |&(node, lifetime): &(usize, Lifetime)| {
            let end = match lifetime.end > self.moves {
                true => "the end".to_owned(),
                false => lifetime.end.to_string(),
            };
            self.row(node, format!("{} to {end}", lifetime.start))
        };
        let title = format!("Held at the peak: {}", counted(held.len(), "value"));
        listing(&title, "Moves", held.iter().map(row))
    }

    fn recomputed(&self) -> String {
        let repeats = |node: usize| self.all[node].len().saturating_sub(1);
        let extra = |node: usize| repeats(node) as f64 * self.graph.cost(node).approximately();
        let mut nodes = Vec::from_iter(self.graph.dag().nodes().filter(|&node| extra(node) > 0.0));
        nodes.sort_by(|&a, &b| extra(b).total_cmp(&extra(a)));
        let row = |&node: &usize| self.row(node, repeats(node).to_string());
        let title = format!(
            "Made again, the dearest first: {}",
            counted(nodes.len(), "value")
        );
        listing(&title, "Times", nodes.iter().map(row))
    }

    fn row(&self, node: usize, last: String) -> Vec<String> {
        let size = tag("span class=\"unbroken\"", self.size(node));
        let last = tag("span class=\"unbroken\"", last);
        vec![escape(self.graph.name(node)), size, last]
    }
}

fn listing(
    title: &str,
    last_column: &str,
    rows: impl ExactSizeIterator<Item = Vec<String>>,
) -> String {
    let mut markup = tag("h2", title);
    let left_out = rows.len().saturating_sub(MOST_LISTED);
    if rows.len() > 0 {
        let table = table(&["Value", "Size", last_column], rows.take(MOST_LISTED));
        markup += &wrap("div class=\"listing\"", &table);
    }
    if left_out > 0 {
        markup += &tag("p class=\"muted\"", format!("And {left_out} more."));
    }
    markup
}
