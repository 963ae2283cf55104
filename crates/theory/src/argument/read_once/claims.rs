//! The statements of §5 that speak only of the algorithm's data at one state, on one path or on
//! two.
//!
//! Each function reports every case in which a statement's hypothesis arises, with the outcome.

use super::algorithm::{Event, Pebbling};
use super::inputs::Choices;
use super::memory::Knowledge;
use crate::argument::shared::ledger::demand;
use pebbling_model::internal::*;
use pebbling_model::problem::Value;
use std::collections::BTreeSet;

pub(super) type Cases = Vec<(&'static str, Result<(), String>)>;

/// The algorithm at one state of one path.
#[derive(Clone)]
pub(super) struct Moment<'a> {
    pub knowledge: Knowledge<'a>,
    pub pebbling: &'a Pebbling,
}

impl Moment<'_> {
    fn name(&self, node: usize) -> &str {
        self.knowledge.problem.graph().name(node)
    }

    fn nodes(&self) -> impl Iterator<Item = usize> {
        self.knowledge
            .problem
            .dag()
            .nodes()
            .filter(|&node| !self.knowledge.is_hidden(node))
    }

    fn active(&self) -> impl Iterator<Item = usize> {
        self.nodes().filter(|&node| self.knowledge.active[node])
    }

    /// The values of a node that some query of it or its parent mentions, and two others. The rest
    /// are like those two.
    fn telling_values(&self, node: usize) -> Vec<Value> {
        let it = &self.knowledge;
        let above = it
            .family(node)
            .into_iter()
            .flat_map(|(parent, _)| it.relevant(parent));
        let arguments = above.flat_map(|(entry, _)| {
            it.problem
                .arguments(entry)
                .filter(|argument| argument.0 == node)
        });
        let mut values: BTreeSet<Value> = arguments
            .chain(it.relevant(node))
            .map(|(_, value)| value)
            .collect();
        let others: Vec<Value> = it.ranges[node]
            .iter()
            .copied()
            .filter(|value| !values.contains(value))
            .take(2)
            .collect();
        values.extend(others);
        values.into_iter().collect()
    }

    /// The node's gaps at the children's telling values.
    fn telling_gaps(&self, node: usize) -> Vec<usize> {
        let it = &self.knowledge;
        let &[left, right] = it.problem.graph().children(node) else {
            return Vec::from_iter(it.first_gap(node));
        };
        let (rows, columns) = (self.telling_values(left), self.telling_values(right));
        let entries = rows.iter().flat_map(|&x| {
            columns
                .iter()
                .map(move |&y| it.problem.variable(node, [x, y]))
        });
        entries.filter(|&entry| it.is_gap(entry)).collect()
    }

    /// Proposition 5.6 (ii) to (iv), and 5.7 to 5.9. Subtrees of an antichain are disjoint, so (ii)
    /// is checked node by node.
    pub fn alone(&self) -> Cases {
        let (it, mut cases) = (&self.knowledge, Cases::new());
        let realises = |node: usize, value: Value, choices: Option<Choices>| {
            let cause = || {
                format!(
                    "no input that agrees so far gives node {} the value {}",
                    self.name(node),
                    value + 1
                )
            };
            demand(
                choices.is_some_and(|choices| it.value_under(node, &choices) == Some(value)),
                cause,
            )
        };
        for (node, value) in self.nodes().flat_map(|node| {
            self.telling_values(node)
                .into_iter()
                .map(move |it| (node, it))
        }) {
            let mut choices = Choices::default();
            cases.push((
                "5.6",
                realises(
                    node,
                    value,
                    it.realise(node, value, &mut choices).map(|()| choices),
                ),
            ));
        }
        for (&node, &value) in &self.pebbling.black {
            let cause = || {
                format!(
                    "the black pebble on {} is not its only possible value",
                    self.name(node)
                )
            };
            cases.push(("5.6", demand(it.ranges[node] == [value], cause)));
        }
        for (&entry, &value) in &self.pebbling.grey {
            let mut choices = Choices::default();
            it.make_thrifty(entry, &mut choices);
            cases.push((
                "5.6",
                realises(it.problem.node_of(entry), value, Some(choices)),
            ));
        }

        let separates = |node: usize, values: Option<[Value; 2]>, gap: Option<usize>| {
            let both = values.and_then(|values| it.separate(node, values, gap));
            let roots = both.and_then(|both| {
                Some([it.value_under(0, &both[0])?, it.value_under(0, &both[1])?])
            });
            demand(roots.is_some_and(|[a, b]| a != b), || {
                format!(
                    "no two inputs make node {} matter to the root",
                    self.name(node)
                )
            })
        };
        for node in self.active() {
            let values = self.telling_values(node);
            for (index, &first) in values.iter().enumerate() {
                let unlike = values[..index]
                    .iter()
                    .filter(|&&second| it.class(node, first) != it.class(node, second));
                cases.extend(
                    unlike.map(|&second| ("5.7", separates(node, Some([first, second]), None))),
                );
            }
            let gaps = self.telling_gaps(node).into_iter().map(Some).chain([None]);
            cases.extend(gaps.map(|gap| {
                (
                    "5.8",
                    separates(node, it.inequivalent(node, [None; 2]), gap),
                )
            }));
            for &child in it
                .problem
                .graph()
                .children(node)
                .iter()
                .filter(|&&child| it.has_gap(node) && it.ranges[child].len() > 1)
            {
                cases.push((
                    "5.9",
                    demand(it.active[child], || {
                        format!("node {} is not active", self.name(child))
                    }),
                ));
            }
        }
        cases
    }

    /// Proposition 5.18.
    pub fn on_an_efficient_path(&self) -> Cases {
        let (it, k) = (&self.knowledge, self.knowledge.problem.k() as usize);
        let judge = |node: usize| {
            let (name, size) = (self.name(node), it.ranges[node].len());
            let has_open_child = it
                .problem
                .graph()
                .children(node)
                .iter()
                .any(|&child| it.ranges[child].len() == k);
            demand(!has_open_child || it.has_gap(node), || {
                format!("node {name} is completely queried above an unknown child")
            })?;
            demand(size == 1 || size == k, || {
                format!("the range of node {name} has {size} values")
            })?;
            demand(it.active[node] == (size > 1), || {
                format!("node {name} is inactive with {size} values in its range")
            })
        };
        self.nodes().map(|node| ("5.18", judge(node))).collect()
    }

    /// Proposition 5.20, for the events that follow this moment.
    pub fn placements(&self, events: &[Event]) -> Cases {
        let (mut pebbling, mut cases) = (self.pebbling.clone(), Cases::new());
        for &event in events {
            if let Event::ValueFound(node, _) = event {
                for child in self.knowledge.problem.graph().children(node) {
                    let cause = || {
                        format!(
                            "node {} turns black while {} is not",
                            self.name(node),
                            self.name(*child)
                        )
                    };
                    cases.push(("5.20", demand(pebbling.black.contains_key(child), cause)));
                }
            }
            pebbling.apply(event);
        }
        cases
    }

    /// Propositions 5.11 to 5.14 and Lemma 5.15, with this path as C(I) and the other as C(J).
    pub fn beside(&self, other: &Self) -> Cases {
        let (ours, theirs, mut cases) = (&self.knowledge, &other.knowledge, Cases::new());
        let odd = ours
            .problem
            .dag()
            .nodes()
            .find(|&node| ours.active[node] != theirs.active[node]);
        let cause = |node| {
            format!(
                "node {} is active for only one of the two inputs",
                self.name(node)
            )
        };
        cases.push(("5.11", odd.map(cause).map_or(Ok(()), Err)));
        let same_black = self.pebbling.black.iter().map(|(&node, value)| {
            let cause = || {
                format!(
                    "the other input lacks the black pebble [{},{}]",
                    self.name(node),
                    value + 1
                )
            };
            (
                "5.12",
                demand(other.pebbling.black.get(&node) == Some(value), cause),
            )
        });
        let mut same_pebbles: Cases = same_black.collect();
        if [self, other]
            .iter()
            .all(|moment| moment.active().all(|node| moment.knowledge.has_gap(node)))
        {
            // With a gap every value is as good as any other, so one stands for all.
            for node in self.active() {
                let mut choices = Choices::default();
                let is_shared = ours.realise(node, 0, &mut choices).is_some()
                    && theirs.value_under(node, &choices) == Some(0);
                let cause = || {
                    format!(
                        "what gives node {} a value for one input does not for the other",
                        self.name(node)
                    )
                };
                cases.push(("5.13", demand(is_shared, cause)));
            }
            for (&entry, &value) in &self.pebbling.grey {
                let node = ours.problem.node_of(entry);
                let is_alike = |&result: &Value| {
                    [ours, theirs]
                        .iter()
                        .all(|it| it.class(node, result) == it.class(node, value))
                };
                let cause = || {
                    format!(
                        "the other input has no grey pebble like {} = {}",
                        ours.problem.variable_name(entry),
                        value + 1
                    )
                };
                same_pebbles.push((
                    "5.14",
                    demand(other.pebbling.grey.get(&entry).is_some_and(is_alike), cause),
                ));
            }
            cases.push((
                "5.15",
                same_pebbles
                    .iter()
                    .try_for_each(|(_, outcome)| outcome.clone()),
            ));
        }
        cases.extend(same_pebbles);
        cases
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use pebbling_model::problem::Problem;

    /// These statements follow from the definitions, so no program breaks them. Each is shown
    /// corrupted data.
    #[test]
    fn corrupted_data_breaks_each_statement() {
        let problem = Problem::tree(2, 3).unwrap();
        // v2 = 1 and a constant first row: the root is known, and v3 does not matter.
        let mut pebbling = Pebbling::new(&problem);
        for query in [(9, 0), (0, 1), (1, 1), (2, 1)] {
            pebbling.process(&problem, Some(query));
        }
        let start = Pebbling::new(&problem);
        let failures = |pebbling: &Pebbling, corrupt: fn(&mut Knowledge)| -> BTreeSet<&str> {
            let mut moment = Moment {
                knowledge: Knowledge::new(&problem, pebbling.memory.clone()),
                pebbling,
            };
            corrupt(&mut moment.knowledge);
            moment
                .alone()
                .into_iter()
                .filter(|(_, outcome)| outcome.is_err())
                .map(|(number, _)| number)
                .collect()
        };
        assert_eq!(
            [failures(&start, |_| ()), failures(&pebbling, |_| ())],
            [BTreeSet::new(), BTreeSet::new()]
        );
        assert!(failures(&pebbling, |it| it.ranges[0] = vec![0, 1]).contains("5.6"));
        let constant_root = failures(&start, |it| {
            it.memory.answers.extend((0..9).map(|entry| (entry, 0)))
        });
        assert!(constant_root.contains("5.7") && constant_root.contains("5.8"));
        assert_eq!(
            failures(&start, |it| it.active[2] = false),
            BTreeSet::from(["5.9"])
        );

        // The path above is not efficient, so taking it for one breaks 5.18. A root that turns
        // black at once breaks 5.20.
        let moment = |pebbling| Moment {
            knowledge: Knowledge::new(&problem, Pebbling::clone(pebbling).memory),
            pebbling,
        };
        assert!(
            moment(&pebbling)
                .on_an_efficient_path()
                .iter()
                .any(|(_, outcome)| outcome.is_err())
        );
        let events = [Event::ValueFound(0, 0)];
        assert!(
            moment(&start)
                .placements(&events)
                .iter()
                .all(|(_, outcome)| outcome.is_err())
        );
    }
}
