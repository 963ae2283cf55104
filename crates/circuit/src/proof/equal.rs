//! Whether two values of an XAG are equal on all inputs.
//!
//! A *window* is the gates nearest to the two, whose operands from outside are taken as free. If the
//! values are equal there, they are equal. If not, a larger window is tried, and in the end all.

use super::terms::have_same_terms;
use crate::words::counting_word;
use crate::xag::{Literal, Node, Xag};
use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};
use hashbrown::{HashMap, HashSet};
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::internal::*;
use std::collections::VecDeque;

const FIRST_WINDOW: usize = 12;
const GROWTH: usize = 6;
/// With so few free values, trying all is quicker than the solver.
const TABULATED_LEAVES: usize = 16;
/// A window that is not the last gets so many conflicts for each gate.
const CONFLICTS_PER_GATE: usize = 4;
/// What the solver takes for a gate's clauses, and for those that it learns.
const BYTES_PER_GATE: usize = 1000;

#[derive(Debug, PartialEq)]
pub(crate) enum Finding {
    Equal,
    /// On this input.
    Differs(Vec<bool>),
}

/// `cut` is where the two are likely to part, if that is known.
pub(super) fn compare(
    xag: &Xag,
    pair: [Literal; 2],
    cut: &[Literal],
    budget: &Budget,
) -> Result<Finding, Stop> {
    if pair[0] == pair[1] {
        return Ok(Finding::Equal);
    }
    let mut cut = Some(cut).filter(|it| !it.is_empty());
    let mut size = FIRST_WINDOW;
    loop {
        for ends_at in cut.into_iter().chain([&[][..]]) {
            budget.check()?;
            let window = Window::new(xag, pair, ends_at, size);
            let is_whole = window.leaves.iter().all(|&it| it <= xag.inputs);
            let mut memory = budget.claim();
            memory.resize(BYTES_PER_GATE * window.gates.len())?;
            let is_last = window.gates.len() < size;
            let verdict = match window.leaves.len() {
                ..=TABULATED_LEAVES => window.tabulate(xag, budget),
                _ if is_whole => window.solve(xag, usize::MAX, budget),
                _ => window.solve(xag, CONFLICTS_PER_GATE * size, budget),
            };
            match verdict {
                Some(Finding::Equal) => return Ok(Finding::Equal),
                Some(Finding::Differs(values)) if is_whole => {
                    let mut input = vec![false; xag.inputs];
                    for (leaf, value) in window.leaves.iter().zip(values) {
                        input[leaf - 1] = value;
                    }
                    return Ok(Finding::Differs(input));
                }
                Some(Finding::Differs(_)) if is_last => cut = None,
                _ => {}
            }
        }
        if size == FIRST_WINDOW && have_same_terms(xag, pair, budget)? {
            return Ok(Finding::Equal);
        }
        size = size.saturating_mul(GROWTH);
    }
}

/// A node's place in a window, and whether it is negated.
type Wire = (usize, bool);

/// Its places are the constant, then the leaves, and then the gates.
struct Window {
    leaves: Vec<usize>,
    /// In order, each with its operands.
    gates: Vec<(usize, [Wire; 2])>,
    pair: [Wire; 2],
}

impl Window {
    fn new(xag: &Xag, pair: [Literal; 2], ends_at: &[Literal], size: usize) -> Self {
        let ends: HashSet<usize> = ends_at.iter().map(|it| it.node()).collect();
        let (mut leaves, mut gates) = (Vec::new(), Vec::new());
        let mut seen: HashSet<usize> = HashSet::from([0]);
        let mut waiting = VecDeque::from(pair);
        while let Some(literal) = waiting.pop_front() {
            let node = literal.node();
            if !seen.insert(node) {
                continue;
            } else if node <= xag.inputs || gates.len() == size || ends.contains(&node) {
                leaves.push(node);
            } else {
                gates.push(node);
                waiting.extend(xag.operands(node));
            }
        }
        gates.sort_unstable();
        let places: HashMap<usize, usize> = [0]
            .iter()
            .chain(&leaves)
            .chain(&gates)
            .copied()
            .zip(0..)
            .collect();
        let wire = |literal: Literal| (places[&literal.node()], literal.is_negated());
        let with_operands = |node: usize| (node, [0, 1].map(|side| wire(xag.operands(node)[side])));
        Self {
            gates: gates.into_iter().map(with_operands).collect(),
            pair: pair.map(wire),
            leaves,
        }
    }

    /// A difference has the leaves' values. `None` if the budget ends.
    fn tabulate(&self, xag: &Xag, budget: &Budget) -> Option<Finding> {
        let read = |words: &[u64], (place, is_negated): Wire| {
            words[place] ^ (u64::MAX * u64::from(is_negated))
        };
        let mut words = Vec::new();
        for first in (0..1 << self.leaves.len()).step_by(64) {
            budget.check().ok()?;
            words.clear();
            words.push(0);
            words.extend((0..self.leaves.len()).map(|place| counting_word(first, place)));
            for &(node, operands) in &self.gates {
                let [one, other] = operands.map(|it| read(&words, it));
                words.push(if matches!(xag.nodes[node], Node::And(_)) {
                    one & other
                } else {
                    one ^ other
                });
            }
            let differing = read(&words, self.pair[0]) ^ read(&words, self.pair[1]);
            if differing != 0 {
                let row = first + differing.trailing_zeros() as usize;
                return Some(Finding::Differs(
                    (0..self.leaves.len())
                        .map(|it| row >> it & 1 == 1)
                        .collect(),
                ));
            }
        }
        Some(Finding::Equal)
    }

    /// The same, and `None` if the conflicts run out.
    fn solve(&self, xag: &Xag, conflicts_left: usize, budget: &Budget) -> Option<Finding> {
        let limit = Limit {
            conflicts_left,
            budget,
        };
        let mut solver = Solver::new(SolverOpts::default(), limit);
        let places = 1 + self.leaves.len() + self.gates.len();
        let variables = Vec::from_iter((0..places).map(|_| solver.new_var_default()));
        let literal = |(place, is_negated): Wire| Lit::new(variables[place], !is_negated);
        let mut add = |clause: &[Lit]| solver.add_clause_reuse(&mut clause.to_vec());
        add(&[literal((0, true))]);
        for (place, &(node, operands)) in (1 + self.leaves.len()..).zip(&self.gates) {
            let (own, [one, other]) = (literal((place, false)), operands.map(literal));
            let clauses: &[&[Lit]] = match xag.nodes[node] {
                Node::And(_) => &[&[!own, one], &[!own, other], &[own, !one, !other]],
                _ => &[
                    &[!own, one, other],
                    &[!own, !one, !other],
                    &[own, !one, other],
                    &[own, one, !other],
                ],
            };
            for clause in clauses {
                add(clause);
            }
        }
        let [one, other] = self.pair.map(literal);
        add(&[one, other]);
        add(&[!one, !other]);
        let verdict = solver.solve_limited(&[]);
        if verdict == lbool::TRUE {
            let value = |&it| solver.value_var(it) == lbool::TRUE;
            return Some(Finding::Differs(
                variables[1..=self.leaves.len()].iter().map(value).collect(),
            ));
        }
        (verdict == lbool::FALSE).then_some(Finding::Equal)
    }
}

struct Limit<'a> {
    conflicts_left: usize,
    budget: &'a Budget,
}

impl Callbacks for Limit<'_> {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        if kind == ClauseKind::Learnt {
            let goes_on = self.budget.check().is_ok();
            self.conflicts_left = if goes_on {
                self.conflicts_left.saturating_sub(1)
            } else {
                0
            };
        }
    }

    fn stop(&self) -> bool {
        self.conflicts_left == 0
    }
}
