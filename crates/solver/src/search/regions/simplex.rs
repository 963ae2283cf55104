//! The simplex method in exact arithmetic, for many objectives over one small system.
//!
//! A search asks millions of questions about systems of some 30 inequalities, many of them strict.
//! The exact solvers that we found, such as symplex's, are parts of whole algebra systems. They work in
//! big integers, start afresh for each objective, and have no strict inequalities.
//!
//! The tableau holds whole numbers over one denominator, by Bareiss's rule. Bland's rule chooses each
//! pivot, so that none is repeated.

use super::inequality::{Inequality, Point, Value, require_small};
use pebbling_model::budget::{Budget, Stop, Ticker};

/// Some of a system's inequalities, by their places, each with what it is to be multiplied by.
pub(super) type Multipliers = Vec<(usize, i64)>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Variable {
    Column(usize),
    /// What the inequality at this place has to spare.
    Slack(usize),
}

/// Row i says that `denominator` times `basic[i]`, plus each entry times its non-basic variable, is
/// the [`Value`] in the last two entries. The last row is the objective's.
pub(super) struct Simplex<'a> {
    entries: Vec<i64>,
    denominator: i64,
    basic: Vec<Variable>,
    nonbasic: Vec<Variable>,
    budget: &'a Budget,
    ticker: Ticker,
}

impl<'a> Simplex<'a> {
    /// The variables of all other columns are 0. Call [`Self::contradiction`] next.
    pub fn new<'r>(
        system: impl IntoIterator<Item = &'r Inequality>,
        columns: &[usize],
        budget: &'a Budget,
    ) -> Self {
        let mut entries = Vec::new();
        let mut basic = Vec::new();
        for (place, row) in system.into_iter().enumerate() {
            let start = entries.len();
            entries.extend(columns.iter().map(|&it| row.coefficients[it]));
            let bound = [row.bound, -i64::from(row.is_strict)];
            if bound >= [0, 0] && entries[start..].iter().all(|&it| it <= 0) {
                entries.truncate(start);
            } else {
                entries.extend(bound);
                basic.push(Variable::Slack(place));
            }
        }
        entries.resize(entries.len() + columns.len() + 2, 0);
        Self {
            budget,
            ticker: Ticker::default(),
            entries,
            denominator: 1,
            basic,
            nonbasic: columns.iter().copied().map(Variable::Column).collect(),
        }
    }

    fn width(&self) -> usize {
        self.nonbasic.len() + 2
    }

    fn row(&self, row: usize) -> &[i64] {
        &self.entries[row * self.width()..][..self.width()]
    }

    fn value(&self, row: usize) -> Value {
        let place = self.nonbasic.len();
        [self.row(row)[place], self.row(row)[place + 1]]
    }

    /// The lowest non-basic variable whose entry in the row is negative.
    fn entering(&self, row: usize) -> Option<usize> {
        let entries = self.row(row);
        let negative = (0..self.nonbasic.len()).filter(|&place| entries[place] < 0);
        negative.min_by_key(|&place| self.nonbasic[place])
    }

    /// Moves to a point of the system. If it has none, gives a sum of its inequalities that says that
    /// 0 is less than 0.
    pub fn contradiction(&mut self) -> Result<Option<Multipliers>, Stop> {
        loop {
            let broken = (0..self.basic.len()).filter(|&row| self.value(row) < [0, 0]);
            let Some(row) = broken.min_by_key(|&row| self.basic[row]) else {
                return Ok(None);
            };
            let Some(column) = self.entering(row) else {
                let mut multipliers = self.multipliers(row);
                if let Variable::Slack(place) = self.basic[row] {
                    multipliers.push((place, self.denominator));
                }
                return Ok(Some(multipliers));
            };
            self.pivot(row, column)?;
        }
    }

    /// Moves on to a point where the sum with these coefficients is greatest. It must be bounded.
    pub fn maximise(&mut self, objective: &[i64]) -> Result<Point, Stop> {
        self.set_objective(objective)?;
        while let Some(column) = self.entering(self.basic.len()) {
            let limiting = (0..self.basic.len()).filter(|&row| self.row(row)[column] > 0);
            let cross = |row: usize, other: usize| {
                let step = self.value(row).map(|it| it * self.row(other)[column]);
                (step, self.basic[row])
            };
            let row = limiting.min_by(|&a, &b| cross(a, b).cmp(&cross(b, a)));
            self.pivot(row.expect("the objective is bounded"), column)?;
        }
        Ok(self.point())
    }

    fn set_objective(&mut self, objective: &[i64]) -> Result<(), Stop> {
        let width = self.width();
        let coefficient = |variable| match variable {
            Variable::Column(column) => objective[column],
            Variable::Slack(_) => 0,
        };
        let (rows, last) = self.entries.split_at_mut(self.basic.len() * width);
        last.fill(0);
        for (entry, &variable) in last.iter_mut().zip(&self.nonbasic) {
            *entry = -self.denominator * coefficient(variable);
        }
        for (row, &variable) in rows.chunks(width).zip(&self.basic) {
            let factor = coefficient(variable);
            if factor != 0 {
                last.iter_mut()
                    .zip(row)
                    .for_each(|(sum, it)| *sum += factor * it);
            }
        }
        require_small(last)
    }

    pub fn point(&self) -> Point {
        let mut values = Vec::new();
        for (row, &variable) in self.basic.iter().enumerate() {
            if let Variable::Column(column) = variable {
                values.push((column, self.value(row)));
            }
        }
        Point {
            values,
            denominator: self.denominator,
        }
    }

    /// After [`Self::maximise`]: a factor, and a sum of the inequalities that bounds that multiple of
    /// the objective by its greatest value.
    pub fn proof(&self) -> (i64, Multipliers) {
        (self.denominator, self.multipliers(self.basic.len()))
    }

    fn multipliers(&self, row: usize) -> Multipliers {
        let mut multipliers = Vec::new();
        for (&variable, &entry) in self.nonbasic.iter().zip(self.row(row)) {
            if let (Variable::Slack(place), 1..) = (variable, entry) {
                multipliers.push((place, entry));
            }
        }
        multipliers
    }

    fn pivot(&mut self, row: usize, column: usize) -> Result<(), Stop> {
        self.ticker.tick(self.entries.len() / 8, self.budget)?;
        let width = self.width();
        let old = self.denominator;
        // The new denominator is the pivot, so a negative one turns every sign.
        let sign = self.row(row)[column].signum();
        let (before, rest) = self.entries.split_at_mut(row * width);
        let (own, after) = rest.split_at_mut(width);
        own.iter_mut().for_each(|it| *it *= sign);
        let new = own[column];
        for other in before.chunks_mut(width).chain(after.chunks_mut(width)) {
            let factor = other[column];
            if factor == 0 && new == old {
                continue;
            }
            for (entry, &above) in other.iter_mut().zip(&*own) {
                *entry = *entry * new - factor * above;
            }
            if old > 1 {
                other.iter_mut().for_each(|it| *it /= old);
            }
            other[column] = -sign * factor;
            require_small(other)?;
        }
        own[column] = sign * old;
        self.denominator = new;
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);
        Ok(())
    }
}
