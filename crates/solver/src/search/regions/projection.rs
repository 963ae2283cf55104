//! From what is known after a step to a region, by Fourier–Motzkin elimination.

use super::inequality::Inequality;
use super::simplex::Simplex;
use super::space::{Space, black, white};
use crate::tuning::regions::PRECISION_DIVISOR;
use num_integer::Integer;
use pebbling_model::budget::Stop;
use pebbling_model::internal::*;

pub(super) struct Projection<'a> {
    space: &'a Space,
    rows: Vec<Inequality>,
}

impl<'a> Projection<'a> {
    /// The `system` must have a point.
    pub fn new(space: &'a Space, system: Vec<Inequality>) -> Self {
        Self {
            space,
            rows: system,
        }
    }

    /// The inequalities of all that the system's points lead to by removals and guesses. Black that
    /// can no longer be of use is left unbounded.
    pub fn region(&mut self, is_pending: bool) -> Result<Vec<Inequality>, Stop> {
        let space = self.space;
        self.let_fall(space.earlier())?;
        self.let_rise(space.earlier())?;
        for node in space.dag.nodes() {
            self.let_fall(black(node))?;
        }
        for leaf in space.dag.nodes().filter(|&node| space.is_free(node)) {
            self.let_rise(black(leaf))?;
        }
        // Less white keeps a point within the limits, so from here on they go without saying.
        self.rows.retain(|row| !space.limits.contains(row));
        for node in space.dag.nodes() {
            if self.let_rise(white(node))? {
                self.reduce()?;
            }
        }
        loop {
            self.reduce()?;
            if !self.forget_useless_black(is_pending) {
                self.widen()?;
                return Ok(std::mem::take(&mut self.rows));
            }
        }
    }

    /// Adds each point that has less in this column than one of the system's.
    fn let_fall(&mut self, column: usize) -> Result<(), Stop> {
        self.add_sums(column)?;
        self.rows.retain(|row| row.coefficients[column] >= 0);
        Ok(())
    }

    /// Adds each point that has more in this column than one of the system's. Gives whether that took
    /// new rows.
    fn let_rise(&mut self, column: usize) -> Result<bool, Stop> {
        let has_sums = self.add_sums(column)?;
        // That is the sum with the variable's own lower bound, which is 0.
        for row in &mut self.rows {
            row.coefficients[column] = row.coefficients[column].min(0);
        }
        Ok(has_sums)
    }

    /// Adds each sum of two rows in which the column cancels. Gives whether there is any.
    fn add_sums(&mut self, column: usize) -> Result<bool, Stop> {
        let mut sums = Vec::new();
        for upper in self.rows.iter().filter(|it| it.coefficients[column] > 0) {
            for lower in self.rows.iter().filter(|it| it.coefficients[column] < 0) {
                sums.push(upper.cancelling(lower, column)?);
            }
            self.space
                .budget
                .claim()
                .resize(sums.len() * size_of_val(&upper.coefficients[..]))?;
        }
        sums.retain(|row| !row.is_trivial());
        let has_sums = !sums.is_empty();
        self.rows.extend(sums);
        Ok(has_sums)
    }

    /// Under the ending visit, only a node below an unfinished one is ever needed as a child again.
    /// Gives whether any row has changed.
    fn forget_useless_black(&mut self, is_pending: bool) -> bool {
        let dag = &self.space.dag;
        let mut is_useful = vec![self.space.keeps(); dag.len()];
        let mut has_changed = false;
        for node in dag.nodes().rev() {
            let may_be_white = self.rows.iter().any(|it| it.coefficients[white(node)] != 0);
            if is_useful[node] || may_be_white || is_pending && dag.is_target(node) {
                dag.children(node)
                    .iter()
                    .for_each(|&it| is_useful[it] = true);
            }
            for row in self.rows.iter_mut().filter(|_| !is_useful[node]) {
                has_changed |= std::mem::take(&mut row.coefficients[black(node)]) != 0;
            }
        }
        has_changed
    }

    /// Exact regions can approach a limit for ever, with ever larger coefficients. So each row past
    /// the precision gives way to simpler ones. That only adds points, and leaves finitely many regions.
    fn widen(&mut self) -> Result<(), Stop> {
        let precision = self.space.precision;
        if self.rows.iter().all(|row| row.complexity() <= precision) {
            return Ok(());
        }
        let mut simplex = self.simplex(&self.space.columns(&self.rows))?;
        for row in std::mem::take(&mut self.rows) {
            if row.complexity() <= precision {
                self.rows.push(row);
                continue;
            }
            for complexity in coarser(precision) {
                self.rows.push(rounded(&row, complexity, &mut simplex)?);
            }
        }
        self.reduce()
    }

    /// Drops the rows that follow from the others and the limits.
    fn reduce(&mut self) -> Result<(), Stop> {
        let mut rows = Vec::new();
        for row in std::mem::take(&mut self.rows) {
            rows.push(row.in_lowest_terms()?);
        }
        // Most rows are sums of a few plain ones, so those go first.
        rows.sort_by_cached_key(|row| {
            let weight: i64 = row.coefficients.iter().map(|it| it.abs()).sum();
            (weight, row.bound, !row.is_strict)
        });
        let is_mentioned = |&column: &usize| rows.iter().any(|it| it.coefficients[column] != 0);
        let columns = Vec::from_iter((0..self.space.earlier()).filter(is_mentioned));

        let mut simplex = self.simplex(&columns)?;
        for row in rows {
            if !implies(&mut simplex, &row)? {
                self.rows.push(row);
                simplex = self.simplex(&columns)?;
            }
        }
        for place in (0..self.rows.len().saturating_sub(1)).rev() {
            let row = self.rows.remove(place);
            let mut simplex = self.simplex(&columns)?;
            if !implies(&mut simplex, &row)? {
                self.rows.insert(place, row);
            }
        }
        Ok(())
    }

    fn simplex(&self, columns: &[usize]) -> Result<Simplex<'a>, Stop> {
        self.space.budget.check()?;
        let mut simplex = Simplex::new(
            self.space.limits.iter().chain(&self.rows),
            columns,
            &self.space.budget,
        );
        let contradiction = simplex.contradiction()?;
        debug_assert!(contradiction.is_none(), "the system has a point");
        Ok(simplex)
    }
}

/// The precision that is tried after this one.
pub(super) fn finer(precision: i64) -> i64 {
    precision + 1 + precision / PRECISION_DIVISOR
}

/// Each precision up to this one.
fn coarser(precision: i64) -> impl Iterator<Item = i64> {
    let all = std::iter::successors(Some(1), |&it| Some(finer(it)));
    all.take_while(move |&it| it <= precision)
}

fn implies(simplex: &mut Simplex, row: &Inequality) -> Result<bool, Stop> {
    Ok(row.holds_at(&simplex.maximise(&row.coefficients)?))
}

/// A row with the signs of `row` and nearly its proportions, whose coefficients are at most
/// `complexity`. It has the least whole bound that holds throughout the system.
fn rounded(row: &Inequality, complexity: i64, simplex: &mut Simplex) -> Result<Inequality, Stop> {
    let old = row.complexity();
    let round = |&it: &i64| it.signum() * ((2 * it.abs() * complexity + old) / (2 * old));
    let coefficients = Vec::from_iter(row.coefficients.iter().map(round));
    let worst = simplex.maximise(&coefficients)?;
    let [greatest, _] = worst.sum(&coefficients);
    let mut rounded = Inequality {
        coefficients,
        bound: Integer::div_ceil(&greatest, &worst.denominator),
        is_strict: true,
    };
    rounded.is_strict = rounded.holds_at(&worst);
    Ok(rounded)
}
