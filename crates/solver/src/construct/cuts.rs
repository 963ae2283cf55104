//! Reversible strategies by recursive cuts, after Bennett (1989).
//!
//! To toggle some nodes, take what they need in a topological order and cut it into parts at narrow
//! places. Compute each part in turn, keeping only the nodes that later parts need. Then clear
//! those, last part first. Each part is handled in the same way, down to a depth at which all of it
//! is simply pebbled and cleared.

use super::min_cut::{Choice, Role};
use crate::tuning::constructions::{LEAST_HALF_DIVISOR, UNEVENNESS_POWER};
use pebbling_model::budget::{Budget, Ticker, with_stack};
use pebbling_model::game::Ending;
use pebbling_model::graph::Dag;
use serde::{Deserialize, Serialize};

/// Says where to cut.
pub(super) trait Division: Copy {
    /// Whether these nodes, of which so many are wanted, are simply pebbled and cleared.
    fn is_whole(self, nodes: &[usize], wanted: usize) -> bool;

    /// The parts for nodes that have these places in the order, and whose last uses are at these
    /// places in the list itself. With no parts they are pebbled whole.
    fn parts(self, ranks: &[usize], last_use: &[usize]) -> Vec<Part<Self>>;

    /// How many nodes may be recomputed to save a checkpoint. At 0, all that cross a cut are kept.
    fn rate(self) -> u32 {
        0
    }
}

pub(super) struct Part<D> {
    /// Its end in the list of nodes.
    pub end: usize,
    pub placing: D,
    pub clearing: D,
}

/// Parts of about equal length, to a fixed depth.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Shape {
    pub parts: usize,
    pub depth: usize,
    /// See [`Division::rate`].
    pub rate: u32,
}

impl Division for Shape {
    fn is_whole(self, nodes: &[usize], wanted: usize) -> bool {
        self.depth == 0 || nodes.len() <= wanted + 2
    }

    fn parts(self, _: &[usize], last_use: &[usize]) -> Vec<Part<Self>> {
        let inner = Self {
            depth: self.depth - 1,
            ..self
        };
        let part = |end| Part {
            end,
            placing: inner,
            clearing: inner,
        };
        let widths = widths(last_use);
        let ends = match self.parts {
            2 => vec![sparsest_cut(&widths), last_use.len()],
            parts => even_cuts(&widths, parts),
        };
        ends.into_iter().map(part).collect()
    }

    fn rate(self) -> u32 {
        self.rate
    }
}

pub(super) struct Cutter<'a> {
    dag: &'a Dag,
    /// Each node's place in the topological order.
    rank: Vec<usize>,
    pub toggles: Vec<usize>,
    /// The nodes that are pebbled for the whole of the present call.
    held: Vec<bool>,
    /// Scratch: a node's place in the list that is being cut, plus one.
    place: Vec<usize>,
    most: usize,
    budget: &'a Budget,
    ticker: Ticker,
}

impl<'a> Cutter<'a> {
    pub fn new(dag: &'a Dag, order: &[usize], most: usize, budget: &'a Budget) -> Self {
        let mut rank = vec![0; dag.len()];
        let held = vec![false; dag.len()];
        let place = vec![0; dag.len()];
        order
            .iter()
            .enumerate()
            .for_each(|(index, &node)| rank[node] = index);
        Self {
            dag,
            rank,
            toggles: Vec::new(),
            held,
            place,
            most,
            budget,
            ticker: Ticker::default(),
        }
    }

    /// `roots` and all that they need which is not held, in order.
    fn needed(&mut self, roots: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut nodes: Vec<usize> = roots.collect();
        nodes.retain(|&node| std::mem::replace(&mut self.place[node], 1) == 0);
        let mut done = 0;
        while let Some(&node) = nodes.get(done) {
            done += 1;
            for &child in self.dag.children(node) {
                if !self.held[child] && self.place[child] == 0 {
                    self.place[child] = 1;
                    nodes.push(child);
                }
            }
        }
        nodes.iter().for_each(|&node| self.place[node] = 0);
        nodes.sort_unstable_by_key(|&node| self.rank[node]);
        nodes
    }

    /// For each of `nodes`, the place in that list of its last use. The `wanted` have no last.
    fn last_uses(&mut self, nodes: &[usize], wanted: &[usize]) -> Vec<usize> {
        let mut last_use: Vec<usize> = (0..nodes.len()).collect();
        for (index, &node) in nodes.iter().enumerate() {
            self.place[node] = index + 1;
            for &child in self.dag.children(node) {
                if self.place[child] > 0 {
                    last_use[self.place[child] - 1] = index;
                }
            }
        }
        for &node in wanted {
            last_use[self.place[node] - 1] = usize::MAX;
        }
        nodes.iter().for_each(|&node| self.place[node] = 0);
        last_use
    }

    /// Keeps or visits `targets`, which are bare, and leaves all else as it was. `None` if that
    /// takes too many moves.
    pub fn achieve(
        &mut self,
        targets: &[usize],
        ending: Ending,
        division: impl Division,
    ) -> Option<()> {
        match ending {
            Ending::Keep => self.place(targets, &[], division),
            Ending::Visit => self.place(&[], targets, division),
        }
    }

    /// Pebbles `wanted`, and passes through `visited` on the way.
    fn place<D: Division>(
        &mut self,
        wanted: &[usize],
        visited: &[usize],
        division: D,
    ) -> Option<()> {
        let nodes = self.needed(wanted.iter().chain(visited).copied());
        self.ticker.tick(4 * nodes.len(), self.budget).ok()?;
        if division.is_whole(&nodes, wanted.len()) {
            return self.place_whole(&nodes, wanted);
        }
        let last_use = self.last_uses(&nodes, wanted);
        let ranks: Vec<usize> = nodes.iter().map(|&node| self.rank[node]).collect();
        let parts = division.parts(&ranks, &last_use);
        if parts.is_empty() {
            return self.place_whole(&nodes, wanted);
        }

        let mut visited = visited.to_vec();
        visited.sort_unstable_by_key(|&node| self.rank[node]);
        let mut unvisited = &visited[..];
        let mut start = 0;
        let mut to_clear = Vec::new();
        for Part {
            end,
            placing,
            clearing,
        } in parts
        {
            let part = &nodes[start..end];
            let role = |&last: &usize| match last {
                usize::MAX => Role::Held,
                _ if last >= end => Role::Crossing,
                _ => Role::Inner,
            };
            let roles: Vec<Role> = last_use[start..end].iter().map(role).collect();
            let checkpoints = self.checkpoints(part, &roles, division.rate())?;
            let mut kept = with_role(part, &roles, Role::Held);
            kept.extend(&checkpoints);
            let next_rank = ranks.get(end).copied().unwrap_or(usize::MAX);
            let own;
            (own, unvisited) =
                unvisited.split_at(unvisited.partition_point(|&it| self.rank[it] < next_rank));
            with_stack(|| self.place(&kept, own, placing))?;
            to_clear.push((checkpoints, clearing));
            start = end;
        }
        for (checkpoints, clearing) in to_clear.into_iter().rev() {
            self.remove(&checkpoints, clearing)?;
        }
        Some(())
    }

    /// The nodes of a part that keep their pebbles for the sake of later parts.
    fn checkpoints(&mut self, part: &[usize], roles: &[Role], rate: u32) -> Option<Vec<usize>> {
        if rate == 0 || !roles.contains(&Role::Crossing) {
            return Some(with_role(part, roles, Role::Crossing));
        }
        let mut edges = Vec::new();
        for (index, &node) in part.iter().enumerate() {
            self.place[node] = index + 1;
            for &child in self.dag.children(node) {
                edges.extend(self.place[child].checked_sub(1).map(|it| (it, index)));
            }
        }
        part.iter().for_each(|&node| self.place[node] = 0);
        let mut choice = Choice::new(roles, edges.into_iter());
        let kept = choice.kept(|_| [rate.into(), 1], self.budget).ok()?;
        Some(kept.into_iter().map(|index| part[index]).collect())
    }

    fn place_whole(&mut self, nodes: &[usize], wanted: &[usize]) -> Option<()> {
        wanted.iter().for_each(|&node| self.held[node] = true);
        self.toggles.extend(nodes);
        let cleared = nodes.iter().rev().filter(|&&node| !self.held[node]);
        self.toggles.extend(cleared);
        (self.toggles.len() <= self.most).then_some(())
    }

    /// The reverse of [`Self::place`].
    fn remove(&mut self, unwanted: &[usize], division: impl Division) -> Option<()> {
        let start = self.toggles.len();
        unwanted.iter().for_each(|&node| self.held[node] = false);
        self.place(unwanted, &[], division)?;
        unwanted.iter().for_each(|&node| self.held[node] = false);
        self.toggles[start..].reverse();
        Some(())
    }
}

fn with_role(part: &[usize], roles: &[Role], wanted: Role) -> Vec<usize> {
    let chosen = part.iter().zip(roles).filter(|&(_, &role)| role == wanted);
    chosen.map(|(&node, _)| node).collect()
}

/// How many nodes cross a cut before each place, and at the end.
fn widths(last_use: &[usize]) -> Vec<i64> {
    let length = last_use.len();
    let mut widths = vec![0i64; length + 1];
    for (index, &last) in last_use.iter().enumerate() {
        if last < length {
            widths[index + 1] += 1;
            widths[last + 1] -= 1;
        }
    }
    (0..length).for_each(|index| widths[index + 1] += widths[index]);
    widths
}

/// The cut that is narrowest for how evenly it divides. Near either end all cuts are narrow.
fn sparsest_cut(widths: &[i64]) -> usize {
    let length = widths.len() - 1;
    let density = |end: usize| {
        let evenness = end as f64 * (length - end) as f64;
        (widths[end] + 1) as f64 / evenness.powi(UNEVENNESS_POWER)
    };
    let least = (length / LEAST_HALF_DIVISOR).max(1);
    let ends = least..=length - least;
    ends.min_by(|&a, &b| density(a).total_cmp(&density(b)))
        .expect("fewer than three nodes are pebbled whole")
}

/// The ends of about `parts` parts of equal length, each moved to the narrowest place nearby.
fn even_cuts(widths: &[i64], parts: usize) -> Vec<usize> {
    let length = widths.len() - 1;
    let leeway = length / parts / 3;
    let parts = parts.min(length);
    let narrowest = |even: usize| {
        (even - leeway..=even + leeway).min_by_key(|&end| (widths[end], end.abs_diff(even)))
    };
    (1..parts)
        .filter_map(|part| narrowest(part * length / parts))
        .chain([length])
        .collect()
}
