//! Every property of a plain program, from running it on every input.

use super::programs::{Plain, Run, State};
use std::collections::{BTreeMap, BTreeSet};

impl Plain {
    /// The pairs of answers that one complete path gives for one variable.
    fn repeats(&self, through: &[bool], input: Option<&[usize]>) -> Vec<(usize, usize)> {
        let live =
            || (0..through.len()).filter(|&state| through[state] && self.asks(state).is_some());
        let mut pairs = Vec::new();
        for (first, (answer, to)) in
            live().flat_map(|it| self.next(it, input).map(move |edge| (it, edge)))
        {
            let later = self.reached_from([to], input);
            for second in
                live().filter(|&second| later[second] && self.asks(second) == self.asks(first))
            {
                pairs.extend(
                    self.next(second, input)
                        .filter(|edge| through[edge.1])
                        .map(|edge| (answer, edge.0)),
                );
            }
        }
        pairs
    }

    pub fn enumerate(&self) -> Truth {
        let (states, nodes) = (0..self.states.len(), self.graph.node_count());
        let blank = Passage {
            inputs: 0,
            values: vec![0; nodes],
        };
        let mut reach = vec![blank.clone(); states.len()];
        let mut complete = vec![blank; states.len()];
        let repeats = self.repeats(
            &self.on_complete_paths(&self.reached_from([self.start], None), None),
            None,
        );
        let (mut correct, mut thrifty, mut read_once) = (true, true, true);
        let mut by_values = BTreeMap::<Vec<usize>, usize>::new();
        for input in self.inputs() {
            let Run {
                values,
                reached,
                through,
            } = self.run(&input);
            correct &=
                through[self.start] || self.is_decision && values[self.graph.targets()[0]] != 0;
            read_once = read_once
                && (repeats.is_empty() || self.repeats(&through, Some(&input)).is_empty());
            for state in states.clone().filter(|&state| reached[state]) {
                reach[state].add(&values);
                if through[state] {
                    complete[state].add(&values);
                    correct &= self.is_right(state, &values);
                    thrifty &= self.is_thrifty(state, &values);
                }
            }
            *by_values.entry(values).or_default() += 1;
        }
        let independent = |bitwise: bool| {
            reach.iter().chain(&complete).all(|passage| {
                let inside = by_values
                    .iter()
                    .filter(|(values, _)| passage.encloses(values, bitwise.then_some(self.k)));
                inside.map(|(_, count)| count).sum::<usize>() == passage.inputs
            })
        };
        let answers = |state: &State| {
            state
                .edges
                .iter()
                .map(|edge| edge.0)
                .collect::<BTreeSet<_>>()
                .len()
        };
        let regular = |state: usize| {
            self.states[state].edges.len() == self.k && answers(&self.states[state]) == self.k
        };
        let verdicts = [
            Some(correct),
            Some(
                states
                    .clone()
                    .all(|state| self.asks(state).is_none() || regular(state)),
            ),
            Some(thrifty),
            Some(repeats.is_empty()),
            Some(read_once),
            Some(repeats.iter().all(|(first, second)| first == second)),
            Some(independent(false)),
            self.k.is_power_of_two().then(|| independent(true)),
        ];
        Truth {
            verdicts,
            reach,
            complete,
        }
    }
}

/// The inputs that pass a state: how many, and each node's values among them as a bit mask.
#[derive(Clone)]
pub struct Passage {
    pub inputs: usize,
    pub values: Vec<u32>,
}

impl Passage {
    fn add(&mut self, values: &[usize]) {
        self.inputs += 1;
        self.values
            .iter_mut()
            .zip(values)
            .for_each(|(mask, value)| *mask |= 1 << value);
    }

    pub fn side(&self, node: usize) -> Vec<u32> {
        (0..32)
            .filter(|value| self.values[node] >> value & 1 == 1)
            .map(|value| value + 1)
            .collect()
    }

    /// Whether the values are in the rectangle, which is over bits if k is given.
    pub fn encloses(&self, values: &[usize], bits_of: Option<usize>) -> bool {
        values
            .iter()
            .zip(&self.values)
            .all(|(&value, &mask)| match bits_of {
                None => mask >> value & 1 == 1,
                Some(k) => (0..k.ilog2()).all(|bit| {
                    (0..k).any(|it| mask >> it & 1 == 1 && (it ^ value) >> bit & 1 == 0)
                }),
            })
    }
}

pub struct Truth {
    /// In the order of `Property::ALL`.
    pub verdicts: [Option<bool>; 8],
    pub reach: Vec<Passage>,
    pub complete: Vec<Passage>,
}
