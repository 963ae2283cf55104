//! From a series of steps to moves, with the amounts that make the peak least.
//!
//! The only choice is how much of a child is black when it is used. That much is held from the child's
//! last step or use, and the rest is white until its next step. So the peak is a linear program's.

use super::inequality::{Inequality, Point};
use super::simplex::Simplex;
use super::space::{Space, Step};
use pebbling_model::budget::Stop;
use pebbling_model::game::{Amount, Move, Op, Pebbles};
use pebbling_model::internal::*;

/// The columns of the two constants and of the peak. Each use has one after them.
const NONE: usize = 0;
const ALL: usize = 1;
const PEAK: usize = 2;

struct Program<'a> {
    space: &'a Space,
    steps: &'a [Step],
    width: usize,
    rows: Vec<Inequality>,
    /// For each step, the column of each child's black in it.
    used: Vec<Vec<(usize, usize)>>,
    /// For each step, the column of the black that each node holds on from it.
    held: Vec<Vec<usize>>,
}

/// With their peak, or `None` if no amounts make the steps a win.
pub(super) fn moves(space: &Space, steps: &[Step]) -> Result<Option<(Pebbles, Vec<Move>)>, Stop> {
    let uses: usize = steps
        .iter()
        .map(|it| space.dag.children(it.node).len())
        .sum();
    // The rows, and the tableau, take this much at most.
    let mut memory = space.budget.claim();
    memory.resize(2 * (2 * uses + 2 * steps.len()) * uses * size_of::<i64>())?;
    let mut program = Program {
        space,
        steps,
        width: PEAK + 1 + uses,
        rows: Vec::new(),
        used: Vec::new(),
        held: Vec::new(),
    };
    program.add([(NONE, 1)], 0);
    program.add([(ALL, 1)], 1);
    program.add([(ALL, -1)], -1);
    program.follow_black();
    program.bound_loads();
    let mut simplex = Simplex::new(
        &program.rows,
        &Vec::from_iter(0..program.width),
        &space.budget,
    );
    if simplex.contradiction()?.is_some() {
        return Ok(None);
    }
    let objective = Inequality::new(program.width, [(PEAK, -1)], 0).coefficients;
    let best = simplex.maximise(&objective)?;
    Ok(Some((amount(&best, PEAK), program.play(&best))))
}

fn amount(point: &Point, column: usize) -> Pebbles {
    Pebbles::from_units(point.value(column)[0] as usize, point.denominator as usize)
}

impl Program<'_> {
    fn add(&mut self, terms: impl IntoIterator<Item = (usize, i64)>, bound: i64) {
        self.rows.push(Inequality::new(self.width, terms, bound));
    }

    /// Goes backwards, since a node holds just the black that its next use takes.
    fn follow_black(&mut self) {
        let Space { dag, .. } = self.space;
        let is_kept = |node| self.space.keeps() && dag.is_target(node);
        let mut next = Vec::from_iter(dag.nodes().map(|it| if is_kept(it) { ALL } else { NONE }));
        let mut column = PEAK;
        for step in self.steps.iter().rev() {
            self.held.push(next.clone());
            next[step.node] = NONE;
            let mut used = Vec::new();
            for &child in dag.children(step.node) {
                if self.space.is_free(child) {
                    used.push((child, ALL));
                    continue;
                }
                column += 1;
                self.add([(column, 1)], 1);
                self.add([(next[child], 1), (column, -1)], 0);
                next[child] = column;
                used.push((child, column));
            }
            self.used.push(used);
        }
        self.add(next.into_iter().map(|column| (column, 1)), 0);
        self.held.reverse();
        self.used.reverse();
    }

    fn placed(&self, index: usize) -> usize {
        let Step { node, visits } = self.steps[index];
        if visits { ALL } else { self.held[index][node] }
    }

    /// Goes forwards, since a node's white is what its last use lacked.
    fn bound_loads(&mut self) {
        let Space { dag, rules, .. } = self.space;
        // The column of the part of each node that is not white.
        let mut not_white = vec![ALL; dag.len()];
        for (index, &Step { node, .. }) in self.steps.iter().enumerate() {
            // A node's load is 1, plus one column and less another.
            let mut loads = Vec::from_iter(self.held[index].iter().copied().zip(not_white.clone()));
            let mut lifted = loads.clone();
            for &(child, column) in &self.used[index] {
                not_white[child] = column;
                loads[child] = (ALL, ALL);
                lifted[child].1 = column;
            }
            loads[node].0 = NONE;
            self.bound(&loads);
            let mut after = if rules.slide() { lifted } else { loads };
            after[node] = (self.placed(index), ALL);
            self.bound(&after);
            not_white[node] = ALL;
        }
        let all = -(dag.len() as i64);
        self.add(not_white.into_iter().map(|column| (column, -1)), all);
    }

    fn bound(&mut self, loads: &[(usize, usize)]) {
        let terms = loads
            .iter()
            .flat_map(|&(plus, minus)| [(plus, 1), (minus, -1)]);
        self.add(terms.chain([(PEAK, -1)]), -(loads.len() as i64));
    }

    fn play(&self, best: &Point) -> Vec<Move> {
        let amount = |column| amount(best, column);
        let mut black = vec![Pebbles::ZERO; self.space.dag.len()];
        let mut white = black.clone();
        let mut moves = Vec::new();
        for (index, &Step { node, .. }) in self.steps.iter().enumerate() {
            let children = self.space.dag.children(node);
            let placed = amount(self.placed(index));
            // The amounts may have left a step with nothing to do.
            if placed > Pebbles::ZERO || white[node] > Pebbles::ZERO {
                for &child in children {
                    let lacking = Pebbles::ONE.minus(&black[child]).minus(&white[child]);
                    let (op, pile) = match self.space.is_free(child) {
                        true => (Op::Place, &mut black[child]),
                        false => (Op::Guess, &mut white[child]),
                    };
                    *pile = pile.plus(&lacking);
                    moves.push(Move::part(op, child, lacking));
                }
            }
            moves.push(Move::part(Op::Confirm, node, white[node]));
            white[node] = Pebbles::ZERO;
            black[node] = placed;

            let mut placement = Move::part(Op::Place, node, placed);
            let mut removals = Vec::new();
            for &other in children.iter().chain([&node]) {
                let held = amount(self.held[index][other]);
                let spare = black[other].minus(&held);
                black[other] = held;
                let can_lift = self.space.rules.slide() && placed > Pebbles::ZERO && other != node;
                if can_lift && spare > Pebbles::ZERO {
                    placement.lift.push((other, spare));
                } else {
                    removals.push(Move::part(Op::Remove, other, spare));
                }
            }
            moves.push(placement);
            moves.extend(removals);
        }
        moves.retain(|step| step.amount > Pebbles::ZERO);
        moves
    }
}
