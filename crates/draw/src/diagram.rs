//! A picture as nodes and links with places, before it is written in any format.

use super::layout::{Layout, Point, layout};
use pebbling_model::game::{Game, Rules};
use pebbling_model::graph::bytes_text;
use pebbling_model::graph::{Graph, SizeUnit, Weight};
use pebbling_model::internal::*;
use pebbling_model::problem::Input;
use pebbling_model::program::{Path, Program};
use pebbling_model::text::joined;

pub(super) const RADIUS: f64 = 13.0;
pub(super) const BOX_HEIGHT: f64 = 36.0;
const LETTER: f64 = 7.4;
const LONGEST_LABEL: usize = 24;

/// What lies on one node. `grey` counts pebbles, and the others are shares of one.
#[derive(Clone, Default)]
pub(super) struct Pile {
    pub black: f64,
    pub white: f64,
    pub grey: usize,
    /// Whether the node is in the slow memory.
    pub is_stored: bool,
    /// Whether its black is drawn red, as in the red-blue game.
    pub is_red: bool,
    /// A value to show beside the node.
    pub note: String,
}

impl Pile {
    /// A bare node of a game with these rules.
    pub fn bare(rules: Rules) -> Self {
        Self {
            is_red: rules.game() == Game::RedBlue,
            ..Self::default()
        }
    }

    /// What its black is called, and drawn as.
    pub fn colour(&self) -> &'static str {
        if self.is_red { "red" } else { "black" }
    }
}

#[derive(Clone, Default)]
pub(super) struct Vertex {
    /// The node's or the state's number in what is drawn.
    pub id: usize,
    pub name: String,
    /// A state's query. A vertex that has one is a box, and the others are discs.
    pub query: Option<String>,
    /// A target, or a final state.
    pub is_goal: bool,
    pub is_marked: bool,
    pub pile: Pile,
    /// `size` and `cost`, where the graph has them, with the node's.
    pub weights: Vec<(&'static str, Weight)>,
    pub is_sized_in_bytes: bool,
    /// `once` and `in place`, where they hold for the node.
    pub rules: Vec<&'static str>,
}

#[derive(Clone)]
pub(super) struct Link {
    pub from: usize,
    pub to: usize,
    pub label: String,
    pub is_marked: bool,
    pub bends: Vec<Point>,
}

#[derive(Clone)]
pub(super) struct Diagram {
    pub vertices: Vec<Vertex>,
    pub links: Vec<Link>,
    pub centres: Vec<Point>,
    pub size: Point,
    pub caption: String,
    /// What was left out to keep the picture readable.
    pub reduction: Option<String>,
    /// In a graph, the `id` of each target in order.
    pub targets: Vec<usize>,
}

/// A name cut to a length that a picture can hold.
pub(super) fn label(name: &str) -> String {
    let kept = name.chars().map(|c| if c.is_control() { ' ' } else { c });
    if name.chars().count() <= LONGEST_LABEL {
        kept.collect()
    } else {
        kept.take(LONGEST_LABEL - 3).chain("...".chars()).collect()
    }
}

pub(super) fn text_width(text: &str) -> f64 {
    LETTER
        * text
            .chars()
            .map(|c| if c < '\u{2e80}' { 1.0 } else { 2.0 })
            .sum::<f64>()
}

impl Vertex {
    /// The lines beside a disc: its name, its weights and its rules. Long numbers are rounded.
    pub fn lines(&self) -> Vec<String> {
        const MOST_DIGITS: usize = 7;
        let mut lines = vec![label(&self.name)];
        for (kind, weight) in &self.weights {
            let mut number = format!("{weight:#}");
            if *kind == "size" && self.is_sized_in_bytes {
                number = bytes_text(*weight);
            } else if number.len() > MOST_DIGITS {
                number = format!("{:.2e}", weight.approximately());
            }
            lines.push(format!("{kind} {number}"));
        }
        if !self.rules.is_empty() {
            lines.push(self.rules.join(", "));
        }
        lines
    }

    pub fn box_width(&self) -> f64 {
        14.0 + text_width(&label(&self.name)).max(
            self.query
                .as_deref()
                .map_or(0.0, |it| text_width(&label(it))),
        )
    }
}

/// Up to `most` numbers below `count`, breadth first from `seeds`, in increasing order.
fn nearest<I: IntoIterator<Item = usize>>(
    count: usize,
    seeds: &[usize],
    most: usize,
    next: impl Fn(usize) -> I,
) -> Vec<usize> {
    if count <= most {
        return (0..count).collect();
    }
    let mut seen = vec![false; count];
    let mut is_new = |&node: &usize| !std::mem::replace(&mut seen[node], true);
    let (mut found, mut done): (Vec<usize>, _) =
        (seeds.iter().copied().filter(&mut is_new).collect(), 0);
    while done < found.len() && found.len() < most {
        found.extend(next(found[done]).into_iter().filter(&mut is_new));
        done += 1;
    }
    found.truncate(most);
    found.sort_unstable();
    found
}

impl Diagram {
    /// The graph, or its `most` nodes nearest to the targets.
    pub fn of_graph(graph: &Graph, most: usize) -> Self {
        let dag = graph.dag();
        let shown = nearest(dag.len(), dag.targets(), most, |node| {
            dag.children(node).iter().copied()
        });
        let weights = |node: usize| {
            let size = graph.has_sizes().then(|| ("size", graph.size(node)));
            let cost = (!dag.costs.are_ones()).then(|| ("cost", graph.cost(node)));
            size.into_iter().chain(cost).collect()
        };
        let rules = |node: usize| {
            let once = graph.is_once(node).then_some("once");
            let is_in_place = dag.node_rules.has_in_place() && graph.is_in_place(node);
            once.into_iter()
                .chain(is_in_place.then_some("in place"))
                .collect()
        };
        let vertex = |&id: &usize| Vertex {
            id,
            rules: rules(id),
            name: graph.name(id).to_owned(),
            weights: weights(id),
            is_sized_in_bytes: graph.size_unit() == Some(SizeUnit::Bytes),
            is_goal: dag.is_target(id),
            ..Vertex::default()
        };
        let (vertices, edges): (Vec<Vertex>, Vec<_>) = (
            shown.iter().map(vertex).collect(),
            dag.induced(&shown, &[]).edges().collect(),
        );
        // The name stands to the right of the disc, so the disc is left of the centre of the room
        // that both take.
        let widest = vertices
            .iter()
            .flat_map(Vertex::lines)
            .map(|line| text_width(&line))
            .fold(LETTER, f64::max);
        let Layout {
            centres,
            bends,
            size,
        } = layout(
            &vec![2.0 * RADIUS + 22.0 + widest; vertices.len()],
            &edges,
            58.0,
        );
        let shift = |(x, y): Point| (x - widest / 2.0 + 4.0, y);
        let link = |((from, to), bends): (_, Vec<Point>)| Link {
            from,
            to,
            label: String::new(),
            is_marked: false,
            bends: bends.into_iter().rev().collect(),
        };
        let reduction = format!(
            "Only the {} nodes nearest to the targets are drawn, of {}.",
            shown.len(),
            dag.len()
        );
        Self {
            links: edges.into_iter().zip(bends).map(link).collect(),
            centres: centres.into_iter().map(shift).collect(),
            reduction: (shown.len() < dag.len()).then_some(reduction),
            caption: String::new(),
            targets: dag.targets().to_vec(),
            vertices,
            size,
        }
    }

    /// The input's graph with each node's correct value.
    pub fn of_input(input: &Input, most: usize) -> Self {
        let values = input.node_values();
        Self::of_graph(input.problem().graph(), most).with_piles(|node| Pile {
            note: (values[node] + 1).to_string(),
            ..Pile::default()
        })
    }

    pub fn with_piles(mut self, pile: impl Fn(usize) -> Pile) -> Self {
        self.vertices
            .iter_mut()
            .for_each(|vertex| vertex.pile = pile(vertex.id));
        self
    }

    /// The program, or its `most` states nearest to `path`, with the path and the `marked` states
    /// standing out.
    pub fn of_program(
        program: &Program,
        path: Option<&Path>,
        marked: &[usize],
        most: usize,
    ) -> Self {
        let flow = program.flow();
        let seeds = [marked, path.map_or(&[flow.start][..], |path| &path.states)].concat();
        let shown = nearest(flow.len(), &seeds, most, |state| {
            flow.edges(state).iter().map(|edge| edge.to())
        });
        let vertex = |&id: &usize| Vertex {
            id,
            name: program.name(id).to_owned(),
            query: Some(program.label_text(id)),
            is_goal: flow.is_final(id),
            is_marked: marked.contains(&id),
            ..Vertex::default()
        };
        let vertices: Vec<Vertex> = shown.iter().map(vertex).collect();
        let mut links = Vec::new();
        for (from, &state) in shown.iter().enumerate() {
            let mut edges = flow.edges(state).to_vec();
            edges.sort_by_key(|edge| {
                (
                    flow.edges(state)
                        .iter()
                        .position(|other| other.to() == edge.to()),
                    edge.answer,
                )
            });
            for same in edges.chunk_by(|a, b| a.to() == b.to()) {
                let Ok(to) = shown.binary_search(&same[0].to()) else {
                    continue;
                };
                let is_marked = path.is_some_and(|path| {
                    path.states
                        .windows(2)
                        .any(|pair| pair == [state, same[0].to()])
                });
                let label = label(&joined(same.iter().map(|edge| edge.answer + 1), ","));
                links.push(Link {
                    from,
                    to,
                    label,
                    is_marked,
                    bends: Vec::new(),
                });
            }
        }
        // An edge that closes a cycle is laid out as if it led down. Unreachable states rank after
        // the others.
        let (_, position) = flow.order_and_positions();
        let leads_down = |link: &Link| {
            (position[shown[link.from]], link.from) < (position[shown[link.to]], link.to)
        };
        let mut laid: Vec<&mut Link> = links
            .iter_mut()
            .filter(|link| link.from != link.to)
            .collect();
        let pairs: Vec<_> = laid
            .iter()
            .map(|it| {
                if leads_down(it) {
                    (it.to, it.from)
                } else {
                    (it.from, it.to)
                }
            })
            .collect();
        let widths: Vec<f64> = vertices
            .iter()
            .map(|vertex| vertex.box_width() + 30.0)
            .collect();
        let Layout {
            centres,
            bends,
            size,
        } = layout(&widths, &pairs, 92.0);
        for (link, mut bends) in laid.iter_mut().zip(bends) {
            if !leads_down(link) {
                let (from, to) = (centres[link.from], centres[link.to]);
                bends.reverse();
                // Bowed, so that it does not lie on an edge the other way.
                bends.extend(
                    bends
                        .is_empty()
                        .then_some(((from.0 + to.0) / 2.0 + 30.0, (from.1 + to.1) / 2.0)),
                );
            }
            link.bends = bends;
        }
        for link in links.iter_mut().filter(|link| link.from == link.to) {
            let (x, y) = centres[link.from];
            let reach = vertices[link.from].box_width() / 2.0 + 15.0;
            link.bends = vec![(x + reach, y + 16.0), (x + reach, y - 16.0)];
        }
        let around = if path.is_some() || !marked.is_empty() {
            "what is marked"
        } else {
            "the start"
        };
        let reduction = format!(
            "Only the {} states nearest to {around} are drawn, of {}.",
            shown.len(),
            flow.len()
        );
        Self {
            vertices,
            links,
            centres,
            size,
            targets: Vec::new(),
            caption: String::new(),
            reduction: (shown.len() < flow.len()).then_some(reduction),
        }
    }

    /// The link's points from the rim of its tail to the rim of its head.
    pub fn route(&self, link: &Link) -> Vec<Point> {
        let mut points = [
            &[self.centres[link.from]],
            &link.bends[..],
            &[self.centres[link.to]],
        ]
        .concat();
        let last = points.len() - 1;
        for (end, next, vertex) in [
            (0, 1, &self.vertices[link.from]),
            (last, last - 1, &self.vertices[link.to]),
        ] {
            let ((x, y), toward) = (points[end], points[next]);
            let (dx, dy) = (toward.0 - x, toward.1 - y);
            points[end] = match vertex.query {
                // A state's edges use its top and bottom, so that a flat one does not pass behind
                // the next box.
                Some(_) if link.from != link.to => (
                    x + (dx / 8.0).clamp(-0.4 * vertex.box_width(), 0.4 * vertex.box_width()),
                    y + (BOX_HEIGHT / 2.0).copysign(dy),
                ),
                Some(_) => (x + vertex.box_width() / 2.0, y + dy / 2.0),
                None => {
                    let share = (RADIUS + if vertex.is_goal { 4.0 } else { 1.0 }) / dx.hypot(dy);
                    (x + dx * share, y + dy * share)
                }
            };
        }
        points
    }
}

/// How many panels of a strip stand side by side.
pub(super) fn columns(panels: &[Diagram]) -> usize {
    let fit = ((1000.0 / panels[0].size.0) as usize).clamp(1, panels.len());
    panels.len().div_ceil(panels.len().div_ceil(fit))
}
