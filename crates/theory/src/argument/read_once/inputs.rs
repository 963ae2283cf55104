//! The inputs that Propositions 5.6(ii), 5.7, 5.8 and 5.13 promise, built as in their proofs.
//!
//! The proofs choose some unqueried variables and leave whole subtrees to induction. So do
//! [`Choices`], which lets an audit check each step of the induction once instead of once for every
//! node above it.

use super::memory::Knowledge;
use pebbling_model::internal::*;
use pebbling_model::problem::Value;

#[derive(Clone, Default)]
pub(super) struct Choices {
    /// Values for variables that the path has not queried.
    entries: Vec<(usize, Value)>,
    /// Nodes that are to get these values by Proposition 5.6(ii).
    pub owed: Vec<(usize, Value)>,
}

impl Knowledge<'_> {
    /// One step of Proposition 5.6(ii): adds choices at the node that give it `value`.
    pub fn realise(&self, node: usize, value: Value, choices: &mut Choices) -> Option<()> {
        match (&self.ranges[node][..], self.first_gap(node)) {
            (&[only], _) => return (only == value).then_some(()),
            (_, Some(gap)) => self.realise_at(gap, value, choices),
            (_, None) => self.make_thrifty(
                self.relevant(node).find(|&(_, result)| result == value)?.0,
                choices,
            ),
        }
        Some(())
    }

    fn realise_at(&self, gap: usize, value: Value, choices: &mut Choices) {
        self.make_thrifty(gap, choices);
        choices.entries.push((gap, value));
    }

    /// Asks that the entry's arguments be the children's correct values.
    pub fn make_thrifty(&self, entry: usize, choices: &mut Choices) {
        choices.owed.extend(self.problem.arguments(entry));
    }

    /// Carries the induction down to the leaves, and gives the values of all the variables that it
    /// chooses.
    pub fn settle(&self, mut choices: Choices) -> Option<Vec<(usize, Value)>> {
        while let Some((node, value)) = choices.owed.pop() {
            self.realise(node, value, &mut choices)?;
        }
        Some(choices.entries)
    }

    /// Proposition 5.7: choices outside the node's subtree under which its two values give the root
    /// different ones.
    fn carry_to_the_root(&self, mut node: usize, mut values: [Value; 2]) -> Option<Choices> {
        let mut choices = Choices::default();
        while let Some((parent, sibling)) = self.family(node) {
            let (other, entries, results) = self.ranges[sibling].iter().find_map(|&other| {
                let entries = values.map(|value| self.parent_entry(node, value, other));
                Some((
                    other,
                    entries,
                    self.inequivalent(parent, entries.map(|entry| self.answer(entry)))?,
                ))
            })?;
            choices.owed.push((sibling, other));
            choices.entries.extend(
                entries
                    .into_iter()
                    .zip(results)
                    .filter(|&(entry, _)| self.answer(entry).is_none()),
            );
            (node, values) = (parent, results);
        }
        Some(choices)
    }

    /// Two values of the node that are not equivalent, keeping any that are given.
    pub fn inequivalent(&self, node: usize, given: [Option<Value>; 2]) -> Option<[Value; 2]> {
        let differ = |a: Value, b: Value| self.class(node, a) != self.class(node, b);
        let unlike = |value: Value| {
            self.ranges[node]
                .iter()
                .copied()
                .find(|&other| differ(value, other))
        };
        let first =
            given[0].or_else(|| given[1].map_or(self.ranges[node].first().copied(), unlike))?;
        let second = given[1].or_else(|| unlike(first))?;
        differ(first, second).then_some([first, second])
    }

    /// Proposition 5.8: two sets of choices that give the root different values and differ only
    /// within the node's subtree, and only at `gap` if one is given.
    pub fn separate(
        &self,
        node: usize,
        values: [Value; 2],
        gap: Option<usize>,
    ) -> Option<[Choices; 2]> {
        let common = self.carry_to_the_root(node, values)?;
        Some(values.map(|value| {
            let mut choices = common.clone();
            match gap {
                Some(gap) => self.realise_at(gap, value, &mut choices),
                None => choices.owed.push((node, value)),
            }
            choices
        }))
    }

    /// The node's value on every input that agrees with the path and makes these choices, if they
    /// fix it. A choice that contradicts the path fixes nothing.
    pub fn value_under(&self, node: usize, choices: &Choices) -> Option<Value> {
        let chosen =
            |list: &[(usize, Value)], key: usize| list.iter().find(|it| it.0 == key).map(|it| it.1);
        // Both shortcuts are Proposition 5.6, which an audit checks for each node apart from this.
        match (chosen(&choices.owed, node), &self.ranges[node][..]) {
            (Some(owed), range) => return range.binary_search(&owed).is_ok().then_some(owed),
            (None, &[only]) => return Some(only),
            _ => {}
        }
        let arguments = match *self.problem.graph().children(node) {
            [left, right] => [
                self.value_under(left, choices)?,
                self.value_under(right, choices)?,
            ],
            _ => [0, 0],
        };
        let variable = self.problem.variable(node, arguments);
        self.answer(variable)
            .or_else(|| chosen(&choices.entries, variable))
    }
}
