//! The case analysis that turns refuted blocks into a bound on all states.
//!
//! A *count* is the number of states that ask a node's first variable. A refuted block says that
//! one of its nodes has a higher count. Renaming the values of the nodes keeps a program's size and
//! class, and makes every variable the first equally often. So if the counts, each times its node's
//! variables, always add up to some total, then so do the query states.

use super::class::Class;
use std::ops::RangeInclusive;

/// What is assumed of each node's count.
#[derive(Clone)]
pub(crate) struct Case {
    pub counts: Vec<RangeInclusive<usize>>,
    /// The states that follow from the least counts.
    pub states: usize,
}

impl Case {
    /// With two values or more the root depends on every variable, so each is asked.
    pub fn first(class: &Class) -> Self {
        let least = usize::from(class.problem.k() > 1);
        Self {
            counts: vec![least..=usize::MAX; class.problem.dag().len()],
            states: class.endings() + least * class.problem.variable_count(),
        }
    }

    /// The cases that are left when no program is within all of `most`, last first. In each, one
    /// node is the first to be over.
    pub fn split(mut self, class: &Class, most: &[(usize, usize)]) -> Vec<Self> {
        let mut cases = Vec::new();
        for &(node, count) in most {
            let (least, greatest) = self.counts[node].clone().into_inner();
            let raised = least.max(count + 1);
            if raised <= greatest {
                let mut over = self.clone();
                over.counts[node] = raised..=greatest;
                over.states += (raised - least) * class.problem.variables(node).len();
                cases.push(over);
            }
            if least > count {
                break;
            }
            self.counts[node] = least..=greatest.min(count);
        }
        cases.reverse();
        cases
    }
}
