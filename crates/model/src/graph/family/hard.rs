//! The families that were made to be hard to pebble. They are built from their leaves up, and each
//! node has at most two children.

use crate::limits;
use std::num::Saturating;

#[derive(Clone, Copy)]
pub(super) enum Hard {
    /// One path, in rows of 2^`bits` nodes. A node also needs the one in the row before whose place is
    /// its own with the bits reversed.
    BitReversal { bits: usize, rows: usize },
    /// Γ(c, r), in Nordström's form for the black-white game.
    CarlsonSavage { sinks: usize, levels: usize },
    /// The recursion of Paul, Tarjan and Celoni, from a superconcentrator with 2^`base` inputs.
    GilbertTarjan { base: usize, steps: usize },
}

impl Hard {
    /// A size that overflows comes out as some number past the limit.
    pub fn size(self) -> usize {
        let power = |bits: usize| Saturating(2usize).pow(bits.min(usize::BITS as usize) as u32);
        let times = |a: usize, b: usize| Saturating(a) * Saturating(b);
        let superconcentrator = |bits: usize| power(bits) * (times(2, bits) + Saturating(1));
        let (mut size, rounds) = match self {
            Self::BitReversal { bits, rows } => (power(bits) * Saturating(rows), 0),
            Self::CarlsonSavage { sinks, levels } => {
                (Saturating(sinks) + Saturating(2), levels - 1)
            }
            Self::GilbertTarjan { base, steps } => (superconcentrator(base), steps),
        };
        for round in 1..=rounds {
            if size.0 > limits::NODES {
                break;
            }
            size += match self {
                Self::CarlsonSavage { sinks, .. } => {
                    let pyramid = times(round + 1, 2 * round + 1);
                    Saturating(sinks) * (pyramid + times(sinks, round) * times(2, sinks))
                }
                Self::GilbertTarjan { base, .. } => {
                    size + Saturating(2)
                        * (superconcentrator(base + round - 1) + power(base + round))
                }
                Self::BitReversal { .. } => Saturating(0),
            };
        }
        size.0
    }

    /// Each `(child, parent)`, with children numbered first.
    pub fn edges(self) -> Vec<(usize, usize)> {
        let mut graph = Growing::default();
        match self {
            Self::BitReversal { bits, rows } => graph.bit_reversal(bits, rows),
            Self::CarlsonSavage { sinks, levels } => graph.carlson_savage(sinks, levels),
            Self::GilbertTarjan { base, steps } => {
                let leaves = vec![Vec::new(); 1 << (base + steps)];
                graph.gilbert_tarjan(&leaves, base);
            }
        }
        debug_assert_eq!(graph.nodes, self.size());
        graph.edges
    }
}

#[derive(Default)]
struct Growing {
    nodes: usize,
    edges: Vec<(usize, usize)>,
}

/// The children of each node of a row that is yet to be added.
type Feeds = Vec<Vec<usize>>;

fn one_each(row: Vec<usize>) -> Feeds {
    row.into_iter().map(|node| vec![node]).collect()
}

impl Growing {
    fn add(&mut self, children: impl IntoIterator<Item = usize>) -> usize {
        let node = self.nodes;
        self.edges
            .extend(children.into_iter().map(|child| (child, node)));
        self.nodes += 1;
        node
    }

    fn add_row(&mut self, feeds: &[Vec<usize>]) -> Vec<usize> {
        feeds
            .iter()
            .map(|children| self.add(children.iter().copied()))
            .collect()
    }

    fn bit_reversal(&mut self, bits: usize, rows: usize) {
        let width = 1 << bits;
        for node in 0..rows * width {
            let reversed = (node % width).reverse_bits() >> (usize::BITS as usize - bits);
            let across = (node / width)
                .checked_sub(1)
                .map(|row| row * width + reversed);
            self.add(across.into_iter().chain(node.checked_sub(1)));
        }
    }

    /// Gives the apex.
    fn pyramid(&mut self, rows: usize) -> usize {
        let mut row = self.add_row(&vec![Vec::new(); rows]);
        while row.len() > 1 {
            row = self.add_row(&Vec::from_iter(row.windows(2).map(<[usize]>::to_vec)));
        }
        row[0]
    }

    /// Each level has a path, or *spine*, for each sink. Again and again, a spine needs the apex of
    /// each of as many new pyramids, and then each sink of the level below.
    fn carlson_savage(&mut self, count: usize, levels: usize) {
        let leaves = self.add_row(&[Vec::new(), Vec::new()]);
        let mut sinks = self.add_row(&vec![leaves; count]);
        for level in 1..levels {
            let mut section = Vec::from_iter((0..count).map(|_| self.pyramid(2 * level + 1)));
            section.append(&mut sinks);
            for _ in 0..count {
                let mut last = None;
                for needed in section.repeat(count * level) {
                    last = Some(self.add([needed].into_iter().chain(last)));
                }
                sinks.extend(last);
            }
        }
    }

    /// Two butterflies back to back, which have disjoint paths from any inputs to as many outputs.
    /// Gives the outputs.
    fn superconcentrator(&mut self, feeds: &[Vec<usize>]) -> Vec<usize> {
        let bits = feeds.len().ilog2();
        let mut row = self.add_row(feeds);
        for bit in (0..bits).chain((0..bits).rev()) {
            let crossed = |place: usize| vec![row[place & !(1 << bit)], row[place | 1 << bit]];
            row = self.add_row(&Vec::from_iter((0..row.len()).map(crossed)));
        }
        row
    }

    /// The inputs are joined in pairs, and go through a superconcentrator, two graphs of half the
    /// width and another superconcentrator. Each output needs one of that one's, and its own input.
    fn gilbert_tarjan(&mut self, feeds: &[Vec<usize>], base: usize) -> Vec<usize> {
        if feeds.len() == 1 << base {
            return self.superconcentrator(feeds);
        }
        let half = feeds.len() / 2;
        let inputs = self.add_row(feeds);
        let pairs =
            Vec::from_iter((0..half).map(|place| vec![inputs[place], inputs[place + half]]));
        let mut row = self.superconcentrator(&pairs);
        for _ in 0..2 {
            row = self.gilbert_tarjan(&one_each(row), base);
        }
        let row = self.superconcentrator(&one_each(row));
        let joined = |place: usize| vec![inputs[place], row[place % half]];
        self.add_row(&Vec::from_iter((0..inputs.len()).map(joined)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether paths with no node in common lead down from the `ends` to the `inputs`.
    fn has_paths(graph: &Growing, ends: &[usize], inputs: usize, used: u64) -> bool {
        let Some((&node, others)) = ends.split_first() else {
            return true;
        };
        let go_on = |ends: &[usize]| {
            used >> node & 1 == 0 && has_paths(graph, ends, inputs, used | 1 << node)
        };
        if inputs >> node & 1 == 1 {
            return go_on(others);
        }
        let mut edges = graph.edges.iter().filter(|edge| edge.1 == node);
        edges.any(|&(child, _)| go_on(&[&[child], others].concat()))
    }

    #[test]
    fn a_superconcentrator_joins_any_inputs_to_as_many_outputs() {
        const WIDTH: usize = 4;
        let mut graph = Growing::default();
        let outputs = graph.superconcentrator(&vec![Vec::new(); WIDTH]);
        for chosen in 0..1usize << WIDTH {
            let places = (0..WIDTH).filter(|place| chosen >> place & 1 == 1);
            let ends = Vec::from_iter(places.map(|place| outputs[place]));
            for inputs in 0..1usize << WIDTH {
                let are_enough = inputs.count_ones() >= chosen.count_ones();
                assert_eq!(has_paths(&graph, &ends, inputs, 0), are_enough);
            }
        }
    }
}
