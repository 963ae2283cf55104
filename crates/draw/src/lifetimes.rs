//! A strategy by its values, for a graph that is too large to follow node by node: when each is held,
//! which are held at the peak, and which are computed again or loaded.

use super::amounts::Amounts;
use super::html::{table, tag, wrap};
use super::replay::{Lifetime, Replay};
use super::svg::escape;
use pebbling_model::graph::Graph;
use pebbling_model::internal::*;
use pebbling_model::text::counted;
use std::cmp::Reverse;

const MOST_ROWS: usize = 300;
const MOST_BARS: usize = 6000;
const MOST_LISTED: usize = 200;
/// The rows' thicknesses follow their sizes, and come to about this in all.
const HEIGHT: f64 = 340.0;
const THICKNESSES: (f64, f64) = (1.0, 14.0);
/// The chart has no text, so the page stretches it from this width to that of the plot above.
const WIDTH: f64 = 1000.0;

pub(super) struct Lifetimes<'a> {
    pub graph: &'a Graph,
    pub amounts: Amounts,
    pub replay: &'a Replay,
}

impl Lifetimes<'_> {
    fn size(&self, node: usize) -> String {
        self.amounts.text(self.graph.size(node))
    }

    fn x(&self, at: usize) -> f64 {
        let moves = self.replay.moves;
        WIDTH * at.min(moves) as f64 / moves.max(1) as f64
    }

    /// The left and right end of each of the node's bars, and its class. Lifetimes of one class share a
    /// bar where they touch.
    fn bars(&self, node: usize) -> Vec<(f64, f64, &'static str)> {
        let mut bars: Vec<(f64, f64, &str)> = Vec::new();
        for lifetime in &self.replay.lifetimes[node] {
            let left = self.x(lifetime.start);
            let right = self.x(lifetime.end).max(left + 1.0);
            let class = match lifetime.is_loaded {
                true => "s2",
                false if bars.is_empty() => "s0",
                false => "s1",
            };
            match bars.last_mut() {
                Some(last) if left <= last.1 && last.2 == class => last.1 = right,
                _ => bars.push((left, right, class)),
            }
        }
        bars
    }

    fn loads(&self, node: usize) -> usize {
        self.replay.lifetimes[node]
            .iter()
            .filter(|it| it.is_loaded)
            .count()
    }

    fn has_loads(&self) -> bool {
        self.graph.dag().nodes().any(|node| self.loads(node) > 0)
    }

    /// The nodes that take the most memory for the longest, in the order of their first moves.
    fn rows(&self) -> Vec<usize> {
        let area = |node: usize| {
            let length = |it: &Lifetime| it.end.min(self.replay.moves + 1) - it.start;
            let moves: usize = self.replay.lifetimes[node].iter().map(length).sum();
            moves as f64 * self.graph.size(node).approximately()
        };
        let mut areas = Vec::from_iter(self.graph.dag().nodes().map(|node| (area(node), node)));
        areas.retain(|&(area, _)| area > 0.0);
        areas.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut rows = Vec::new();
        let mut bars = 0;
        for (_, node) in areas.into_iter().take(MOST_ROWS) {
            bars += self.bars(node).len();
            if bars > MOST_BARS {
                break;
            }
            rows.push(node);
        }
        rows.sort_by_key(|&node| self.replay.lifetimes[node][0].start);
        rows
    }

    pub fn chart(&self) -> String {
        let rows = self.rows();
        let size = |node: usize| self.graph.size(node).approximately();
        let total: f64 = rows.iter().map(|&node| size(node)).sum();
        let mut bars = String::new();
        let mut y = 0.0;
        for &node in &rows {
            let thickness = (HEIGHT * size(node) / total).clamp(THICKNESSES.0, THICKNESSES.1);
            let title = escape(format!("{}: {}", self.graph.name(node), self.size(node)));
            bars += &format!("<g><title>{title}</title>");
            for (left, right, class) in self.bars(node) {
                let length = right - left;
                bars += &format!(
                    "<rect class=\"lifetime {class}\" x=\"{left:.1}\" y=\"{y:.1}\" width=\"{length:.1}\" \
                     height=\"{thickness:.1}\"/>"
                );
            }
            bars += "</g>\n";
            y += thickness;
        }
        let peak = self.x(self.replay.peak.0);
        let chart = format!(
            "<svg class=\"picture\" height=\"{y:.1}\" viewBox=\"0 0 {WIDTH} {y:.1}\" \
             preserveAspectRatio=\"none\">{bars}<rect class=\"frame\" width=\"{WIDTH}\" \
             height=\"{y:.1}\"/><path class=\"peak\" d=\"M{peak:.1} 0v{y:.1}\"/></svg>"
        );
        let held = self
            .replay
            .lifetimes
            .iter()
            .filter(|it| !it.is_empty())
            .count();
        let shown = match rows.len() < held {
            true => format!(
                " These are the {} of {held} that hold the most for the longest.",
                rows.len()
            ),
            false => String::new(),
        };
        let loaded = if self.has_loads() {
            " A green one is loaded."
        } else {
            ""
        };
        let key = format!(
            "Each row is a value, as thick as it is large. Its first bar is blue, and a later one, in orange, \
             is the value made again.{loaded} The dashed line is the peak. Point at a bar for its name.{shown}"
        );
        wrap("div id=\"lifetimes\"", &chart) + &tag("p class=\"muted\"", key)
    }

    pub fn tables(&self) -> String {
        let mut parts = vec![self.at_peak(), self.recomputed()];
        parts.extend(self.has_loads().then(|| self.loaded()));
        let columns = parts.iter().map(|part| wrap("div", part));
        wrap("div class=\"columns\"", &String::from_iter(columns))
    }

    fn at_peak(&self) -> String {
        let mut held = Vec::new();
        for (node, lifetimes) in self.replay.lifetimes.iter().enumerate() {
            let covers = |it: &&Lifetime| (it.start..it.end).contains(&self.replay.peak.0);
            held.extend(lifetimes.iter().find(covers).map(|&it| (node, it)));
        }
        held.sort_by_key(|&(node, _)| Reverse(self.graph.size(node)));
        let row = |&(node, lifetime): &(usize, Lifetime)| {
            let end = match lifetime.end == Lifetime::OPEN {
                true => "the end".to_owned(),
                false => lifetime.end.to_string(),
            };
            self.row(node, format!("{} to {end}", lifetime.start))
        };
        let title = format!("Held at the peak: {}", counted(held.len(), "value"));
        listing(&title, "Moves", held.iter().map(row))
    }

    fn recomputed(&self) -> String {
        let repeats =
            |node: usize| (self.replay.lifetimes[node].len() - self.loads(node)).saturating_sub(1);
        let extra = |node: usize| repeats(node) as f64 * self.graph.cost(node).approximately();
        let mut nodes = Vec::from_iter(self.graph.dag().nodes().filter(|&node| repeats(node) > 0));
        nodes.sort_by(|&a, &b| extra(b).total_cmp(&extra(a)));
        let row = |&node: &usize| self.row(node, repeats(node).to_string());
        let title = format!(
            "Made again, the dearest first: {}",
            counted(nodes.len(), "value")
        );
        listing(&title, "Times", nodes.iter().map(row))
    }

    fn loaded(&self) -> String {
        let traffic = |node: usize| self.loads(node) as f64 * self.graph.size(node).approximately();
        let mut nodes = Vec::from_iter(
            self.graph
                .dag()
                .nodes()
                .filter(|&node| self.loads(node) > 0),
        );
        nodes.sort_by(|&a, &b| traffic(b).total_cmp(&traffic(a)));
        let row = |&node: &usize| self.row(node, self.loads(node).to_string());
        let title = format!(
            "Loaded, the dearest first: {}",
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
