//! The inputs that Propositions 5.6(ii), 5.7, 5.8 and 5.13 promise, built as in their proofs.
//!
//! Each is given by its *choices*: values for some variables that the path has not queried.

use super::memory::Knowledge;
use crate::problem::Value;

pub(in crate::argument) type Choices = Vec<(usize, Value)>;

impl Knowledge<'_> {
    /// Proposition 5.6(ii): adds choices within the node's subtree that give it `value`.
    pub fn realise(&self, node: usize, value: Value, choices: &mut Choices) -> Option<()> {
        if let [only] = self.ranges[node][..] {
            return (only == value).then_some(());
        }
        match self.first_gap(node) {
            Some(gap) => self.realise_at(gap, value, choices),
            None => self.make_thrifty(self.relevant(node).find(|&(_, result)| result == value)?.0, choices),
        }
    }

    fn realise_at(&self, gap: usize, value: Value, choices: &mut Choices) -> Option<()> {
        self.make_thrifty(gap, choices).map(|()| choices.push((gap, value)))
    }

    /// Adds choices that make the entry's arguments the children's correct values.
    pub fn make_thrifty(&self, entry: usize, choices: &mut Choices) -> Option<()> {
        self.problem.arguments(entry).try_for_each(|(child, value)| self.realise(child, value, choices))
    }

    /// Proposition 5.7: choices outside the node's subtree under which its two values give the root different ones.
    pub fn carry_to_the_root(&self, mut node: usize, mut values: [Value; 2]) -> Option<Choices> {
        let mut choices = Choices::new();
        while let Some((parent, sibling)) = self.family(node) {
            let (other, entries, results) = self.ranges[sibling].iter().find_map(|&other| {
                let entries = values.map(|value| self.parent_entry(node, value, other));
                Some((other, entries, self.inequivalent(parent, entries.map(|entry| self.answer(entry)))?))
            })?;
            self.realise(sibling, other, &mut choices)?;
            choices.extend(entries.into_iter().zip(results).filter(|&(entry, _)| self.answer(entry).is_none()));
            (node, values) = (parent, results);
        }
        Some(choices)
    }

    /// Two values of the node that are not equivalent, keeping any that are given.
    pub fn inequivalent(&self, node: usize, given: [Option<Value>; 2]) -> Option<[Value; 2]> {
        let differ = |a: Value, b: Value| self.class(node, a) != self.class(node, b);
        let unlike = |value: Value| self.ranges[node].iter().copied().find(|&other| differ(value, other));
        let first = given[0].or_else(|| given[1].map_or(self.ranges[node].first().copied(), unlike))?;
        let second = given[1].or_else(|| unlike(first))?;
        differ(first, second).then_some([first, second])
    }

    /// Proposition 5.8: two sets of choices that give the root different values and differ only within the node's
    /// subtree, and only at `gap` if one is given.
    pub fn separate(&self, node: usize, values: [Value; 2], gap: Option<usize>) -> Option<[Choices; 2]> {
        let common = self.carry_to_the_root(node, values)?;
        let [first, second] = values.map(|value| {
            let mut choices = common.clone();
            match gap {
                Some(gap) => self.realise_at(gap, value, &mut choices),
                None => self.realise(node, value, &mut choices),
            }?;
            Some(choices)
        });
        Some([first?, second?])
    }

    /// The node's value on every input that agrees with the path and makes these choices, if they fix it.
    /// Choices that contradict the path fix nothing.
    pub fn value_under(&self, node: usize, choices: &Choices) -> Option<Value> {
        let agrees = |&(variable, value): &(usize, Value)| {
            self.memory.settled[self.problem.node_of(variable)].is_none()
                && self.answer(variable).is_none_or(|it| it == value)
        };
        choices.iter().all(agrees).then(|| self.evaluate(node, choices))?
    }

    fn evaluate(&self, node: usize, choices: &Choices) -> Option<Value> {
        // By Proposition 5.6(i), which an audit checks apart from this.
        if let [only] = self.ranges[node][..] {
            return Some(only);
        }
        let variable = match *self.problem.graph().children(node) {
            [left, right] => {
                self.problem.variable(node, [self.evaluate(left, choices)?, self.evaluate(right, choices)?])
            }
            _ => self.problem.variable(node, []),
        };
        self.answer(variable).or_else(|| choices.iter().find(|choice| choice.0 == variable).map(|choice| choice.1))
    }
}
