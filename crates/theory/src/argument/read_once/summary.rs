//! What an audit forgets of a path, so that many paths can share a visit.
//!
//! `ahead` has the nodes that the program may still ask.

use super::algorithm::Pebbling;
use super::memory::{Knowledge, Memory};
use fixedbitset::FixedBitSet;
use pebbling_model::internal::*;
use pebbling_model::problem::Value;
use std::collections::BTreeMap;

impl Pebbling {
    /// Forgets what can never matter again. `knowledge` is that of the present memory.
    pub fn summarise(&mut self, knowledge: &Knowledge, ahead: &FixedBitSet) {
        let problem = knowledge.problem;
        let settled = knowledge.settled(ahead);
        let open = problem
            .dag()
            .nodes()
            .filter(|&node| settled[node].is_none());
        let answers = open.flat_map(|node| knowledge.relevant(node)).collect();
        // No hidden node gets a pebble.
        for (was_black, settled) in self.was_black.iter_mut().zip(&settled) {
            *was_black |= settled.is_some();
        }
        self.memory = Memory { answers, settled };
        for node in problem.dag().nodes().rev() {
            if knowledge.is_anonymous(node, ahead) {
                self.rename(knowledge, node);
            }
        }
    }

    /// Numbers the node's values in the order in which its answers have them.
    fn rename(&mut self, knowledge: &Knowledge, node: usize) {
        let problem = knowledge.problem;
        let (parent, sibling) = knowledge.family(node).expect("the root is not anonymous");
        if self.memory.settled[parent].is_some() {
            return;
        }
        let own = self.memory.answers.range(problem.variables(node));
        let mentioned = own
            .map(|(_, &value)| value)
            .chain(self.memory.settled[node]);
        let mut names = BTreeMap::new();
        for value in mentioned.chain(knowledge.ranges[node].iter().copied()) {
            let next = names.len() as Value;
            names.entry(value).or_insert(next);
        }
        let renamed = |(&variable, &value): (&usize, &Value)| {
            if problem.node_of(variable) == node {
                return (variable, names[&value]);
            }
            if problem.node_of(variable) != parent {
                return (variable, value);
            }
            let arguments: BTreeMap<usize, Value> = problem.arguments(variable).collect();
            let entry = knowledge.parent_entry(node, names[&arguments[&node]], arguments[&sibling]);
            (entry, value)
        };
        self.memory.answers = self.memory.answers.iter().map(renamed).collect();
        self.grey = self.grey.iter().map(renamed).collect();
        self.memory.settled[node] = self.memory.settled[node].map(|value| names[&value]);
    }
}

impl Knowledge<'_> {
    /// The nodes whose value is known, if the values below are known too or will not be asked. The
    /// nodes below them are hidden.
    fn settled(&self, ahead: &FixedBitSet) -> Vec<Option<Value>> {
        let dag = self.problem.dag();
        let mut settled = vec![None; dag.len()];
        let mut may_change = vec![false; dag.len()];
        for node in dag.nodes().rev() {
            let mut children = dag.children(node).iter();
            may_change[node] = ahead.contains(node) || children.clone().any(|&it| may_change[it]);
            if let [value] = self.ranges[node][..]
                && (!may_change[node] || children.all(|&child| settled[child].is_some()))
            {
                settled[node] = Some(value);
            }
        }
        for node in dag.nodes().skip(1) {
            if settled[dag.parents(node)[0]].is_some() {
                settled[node] = Some(0);
            }
        }
        settled
    }

    /// Whether the names of the node's values can never matter again, so that paths which differ
    /// only in those may share a visit. No later query or answer uses them. Statements about one
    /// path treat all values alike. Those about two compare black pebbles, which line 26 keeps off
    /// this node, and grey ones only while every active node has a gap, when neither this node nor
    /// its parent is active.
    pub fn is_anonymous(&self, node: usize, ahead: &FixedBitSet) -> bool {
        self.family(node).is_some_and(|(parent, _)| {
            let is_released = !self.active[parent] || !self.has_gap(parent);
            is_released && !ahead.contains(node) && !ahead.contains(parent)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use pebbling_model::problem::{Input, Problem};

    /// The two subtrees and the table in any order, so that whole rows are often
    /// read first. Some queries are left out.
    fn queries(problem: &Problem, node: usize, random: &mut fastrand::Rng) -> Vec<usize> {
        let share = random.f64() + 0.4;
        let own = problem.variables(node).filter(|_| random.f64() < share);
        let mut parts = vec![own.collect()];
        for &child in problem.dag().children(node) {
            parts.push(queries(problem, child, random));
        }
        random.shuffle(&mut parts);
        parts.concat()
    }

    /// All that the audit looks at and that does not name a value.
    fn outline(
        pebbling: &Pebbling,
        knowledge: &Knowledge,
    ) -> impl PartialEq + std::fmt::Debug + use<> {
        let problem = knowledge.problem;
        let active = problem.dag().nodes().filter(|&node| knowledge.active[node]);
        let active = active.map(|it| {
            (
                it,
                knowledge.ranges[it].len(),
                knowledge.classes(it).len(),
                knowledge.gap_counts[it],
            )
        });
        let grey = pebbling.grey.keys().map(|&entry| problem.node_of(entry));
        (
            Vec::from_iter(active),
            Vec::from_iter(grey),
            pebbling.black.clone(),
            knowledge.ranges[0].clone(),
            knowledge.is_efficient(),
        )
    }

    #[test]
    fn a_summary_goes_on_as_the_whole_memory_does() {
        for seed in 0..400 {
            let random = &mut fastrand::Rng::with_seed(seed);
            let problem = Problem::tree(random.u32(2..=4), random.u32(2..=3)).unwrap();
            let input = Input::random(&problem, random.u64(..));
            let mut asked = queries(&problem, problem.root(), random);
            for _ in 0..random.usize(..3) {
                asked.insert(
                    random.usize(..=asked.len()),
                    random.usize(..problem.variable_count()),
                );
            }
            let (mut whole, mut summary) = (Pebbling::new(&problem), Pebbling::new(&problem));
            for (step, &variable) in asked.iter().enumerate() {
                let query = Some((variable, input.get(variable)));
                let expected = whole.process(&problem, query).0;
                let knowledge = summary.process(&problem, query).0;
                let ahead = asked[step + 1..].iter().map(|&it| problem.node_of(it));
                summary.summarise(&knowledge, &ahead.collect());
                let knowledge = Knowledge::new(&problem, summary.memory.clone());
                assert_eq!(
                    outline(&summary, &knowledge),
                    outline(&whole, &expected),
                    "seed {seed}"
                );
            }
        }
    }

    #[test]
    fn paths_that_differ_only_in_a_finished_value_share_their_summary() {
        let problem = Problem::tree(2, 2).unwrap();
        let summary = |left: Value, ahead: &[usize]| {
            let mut pebbling = Pebbling::new(&problem);
            let row = [0, 1].map(|right| (problem.variable(0, [left, right]), right));
            for query in [(problem.variables(1).start, left), row[0], row[1]] {
                pebbling.process(&problem, Some(query));
            }
            let knowledge = Knowledge::new(&problem, pebbling.memory.clone());
            pebbling.summarise(&knowledge, &ahead.iter().copied().collect());
            pebbling
        };
        assert_eq!(summary(0, &[2]), summary(1, &[2]));
        assert_ne!(summary(0, &[0, 2]), summary(1, &[0, 2]));
    }
}
