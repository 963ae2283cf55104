//! The rules that hold for single nodes: which are placed only once, and which may slide.

#![expect(missing_docs, reason = "users do not see this module")]

use super::Graph;
use crate::error::Result;
use crate::internal::*;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Each list has an entry for every node, or is empty where it restricts nothing. A part of a graph
/// keeps its lists, so it is searched and certified by the same methods as the whole.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct NodeRules {
    once: Vec<bool>,
    in_place: Vec<bool>,
    /// These are no rule of any game. The solver just gives no strategy that stores them, which the
    /// model of a training step needs. Lower bounds ignore them, and so hold all the same.
    resident: Vec<bool>,
}

impl NodeRules {
    pub fn has_once(&self) -> bool {
        !self.once.is_empty()
    }

    pub fn has_in_place(&self) -> bool {
        !self.in_place.is_empty()
    }

    pub fn are_given(&self) -> bool {
        self.has_once() || self.has_in_place()
    }

    #[inline]
    pub fn is_once(&self, node: usize) -> bool {
        self.once.get(node).copied().unwrap_or(false)
    }

    #[inline]
    pub fn is_in_place(&self, node: usize) -> bool {
        self.in_place.get(node).copied().unwrap_or(true)
    }

    #[inline]
    pub fn is_resident(&self, node: usize) -> bool {
        self.resident.get(node).copied().unwrap_or(false)
    }

    /// All that these rules say of the node.
    pub fn of(&self, node: usize) -> (bool, bool) {
        (self.is_once(node), self.is_in_place(node))
    }

    /// The new node may be placed again, and does not work in place where only some do.
    pub(super) fn with_one_more_node(&self) -> Self {
        let mut rules = self.clone();
        for list in [&mut rules.once, &mut rules.in_place] {
            if !list.is_empty() {
                list.push(false);
            }
        }
        rules
    }

    /// The rules of a graph whose node i is `nodes[i]` here.
    pub(super) fn select(&self, nodes: &[usize]) -> Self {
        let select = |list: &[bool]| {
            let entries = nodes.iter().filter_map(|&node| list.get(node));
            entries.copied().collect()
        };
        Self {
            once: select(&self.once),
            in_place: select(&self.in_place),
            resident: select(&self.resident),
        }
    }
}

impl Graph {
    /// The same graph, on which just these nodes may be placed at most once. That is for values
    /// which cannot be made again, such as random numbers.
    ///
    /// ```
    /// use pebbling::{Budget, Game, Graph, Rules, SolveOptions, solve};
    ///
    /// let ladder = Graph::family("ladder:4")?;
    /// let fewest = |graph: &Graph| {
    ///     let rules = Rules::new(Game::Black);
    ///     solve(graph, rules, &SolveOptions::default(), &Budget::default()).map(|it| it.pebbles)
    /// };
    /// assert_eq!(fewest(&ladder)?, 2.into());
    /// assert_eq!(fewest(&ladder.with_once(["8"])?)?, 3.into());
    /// # Ok::<(), pebbling::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Input`](crate::error::ErrorKind::Input) if a name is no node's.
    pub fn with_once<S: AsRef<str>>(&self, nodes: impl IntoIterator<Item = S>) -> Result<Self> {
        let once = self.membership(nodes).map_err(|it| it.within("once"))?;
        Ok(self.clone().into_once(once))
    }

    /// The same graph, on which just these nodes may lift their children as they are placed. Rules
    /// without sliding still forbid it.
    ///
    /// # Errors
    ///
    /// [`Input`](crate::error::ErrorKind::Input) if a name is no node's.
    pub fn with_in_place<S: AsRef<str>>(&self, nodes: impl IntoIterator<Item = S>) -> Result<Self> {
        let in_place = self.membership(nodes).map_err(|it| it.within("in place"))?;
        Ok(self.clone().into_in_place(in_place))
    }

    /// Whether the node is one of [`Self::with_once`].
    pub fn is_once(&self, node: usize) -> bool {
        self.dag.node_rules.is_once(node)
    }

    /// Whether the node is one of [`Self::with_in_place`]. Without that, every node is.
    pub fn is_in_place(&self, node: usize) -> bool {
        self.dag.node_rules.is_in_place(node)
    }

    pub(super) fn into_once(mut self, mut once: Vec<bool>) -> Self {
        if !once.contains(&true) {
            once.clear();
        }
        Arc::make_mut(&mut self.dag).node_rules.once = once;
        self
    }

    pub(super) fn into_in_place(mut self, in_place: Vec<bool>) -> Self {
        Arc::make_mut(&mut self.dag).node_rules.in_place = in_place;
        self
    }

    fn membership<S: AsRef<str>>(&self, names: impl IntoIterator<Item = S>) -> Result<Vec<bool>> {
        let mut is_member = vec![false; self.node_count()];
        for name in names {
            is_member[self.require(name.as_ref())?] = true;
        }
        Ok(is_member)
    }
}

#[doc(hidden)]
#[easy_ext::ext(NodeRulesExt)]
impl Graph {
    /// The same graph, on which the rules decide for all nodes whether they may slide.
    pub fn without_in_place(self) -> Self {
        self.into_in_place(Vec::new())
    }

    /// The same graph, on which the solver stores none of these nodes.
    pub fn with_resident(mut self, nodes: &[String]) -> Result<Graph> {
        if !nodes.is_empty() {
            let resident = self.membership(nodes)?;
            Arc::make_mut(&mut self.dag).node_rules.resident = resident;
        }
        Ok(self)
    }

    /// The nodes of [`Self::with_once`], if there are any.
    pub fn once_nodes(&self) -> Option<Vec<usize>> {
        members(&self.dag.node_rules.once)
    }

    /// The nodes of [`Self::with_in_place`], if they were given.
    pub fn in_place_nodes(&self) -> Option<Vec<usize>> {
        members(&self.dag.node_rules.in_place)
    }
}

fn members(list: &[bool]) -> Option<Vec<usize>> {
    let nodes = (0..list.len()).filter(|&node| list[node]);
    (!list.is_empty()).then(|| nodes.collect())
}
