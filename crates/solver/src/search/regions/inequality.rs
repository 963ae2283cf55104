//! Linear inequalities with small whole coefficients, and the points that they are tested at.

use num_integer::Integer;
use pebbling_model::budget::Stop;

/// No number is larger than this, so that a sum of 256 products fits in 64 bits.
const LARGEST: u64 = (1 << 27) - 1;

pub(super) fn require_small(numbers: &[i64]) -> Result<(), Stop> {
    let bits = numbers.iter().fold(0, |bits, it| bits | it.unsigned_abs());
    if bits > LARGEST {
        Err(Stop::Size)
    } else {
        Ok(())
    }
}

/// A number, and how many times an infinitesimal is added to it. A strict bound is the bound less
/// one infinitesimal. Such pairs compare as arrays do.
pub(super) type Value = [i64; 2];

/// The sum of each coefficient times its column's variable is at most `bound`. No variable is negative.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Inequality {
    pub coefficients: Vec<i64>,
    pub bound: i64,
    pub is_strict: bool,
}

/// The columns that are not 0, each with its value times `denominator`.
#[derive(Clone, PartialEq)]
pub(super) struct Point {
    pub values: Vec<(usize, Value)>,
    pub denominator: i64,
}

impl Point {
    /// With these coefficients, and times the denominator.
    pub fn sum(&self, coefficients: &[i64]) -> Value {
        let mut sum = [0, 0];
        for &(column, value) in &self.values {
            sum[0] += coefficients[column] * value[0];
            sum[1] += coefficients[column] * value[1];
        }
        sum
    }

    pub fn value(&self, column: usize) -> Value {
        let found = self.values.iter().find(|&&(own, _)| own == column);
        found.map_or([0, 0], |&(_, value)| value)
    }
}

impl Inequality {
    pub fn new(width: usize, terms: impl IntoIterator<Item = (usize, i64)>, bound: i64) -> Self {
        let mut coefficients = vec![0; width];
        for (column, coefficient) in terms {
            coefficients[column] += coefficient;
        }
        Self {
            coefficients,
            bound,
            is_strict: false,
        }
    }

    pub fn strict(self) -> Self {
        Self {
            is_strict: true,
            ..self
        }
    }

    pub fn holds_at(&self, point: &Point) -> bool {
        let sum = point.sum(&self.coefficients);
        let bound = [self.bound * point.denominator, 0];
        sum < bound || sum == bound && !self.is_strict
    }

    /// Whether it holds just because no variable is negative.
    pub fn is_trivial(&self) -> bool {
        let holds_at_zero = self.bound > 0 || self.bound == 0 && !self.is_strict;
        holds_at_zero && self.coefficients.iter().all(|&it| it <= 0)
    }

    /// Its largest coefficient, whatever the sign.
    pub fn complexity(&self) -> i64 {
        self.coefficients
            .iter()
            .fold(0, |most, it| most.max(it.abs()))
    }

    pub fn in_lowest_terms(mut self) -> Result<Self, Stop> {
        let divisor = self
            .coefficients
            .iter()
            .fold(self.bound, |all, it| it.gcd(&all));
        if divisor > 1 {
            self.coefficients.iter_mut().for_each(|it| *it /= divisor);
            self.bound /= divisor;
        }
        require_small(&self.coefficients)?;
        require_small(&[self.bound])?;
        Ok(self)
    }

    /// The sum of multiples of the two in which `column` cancels. It must be positive here, and
    /// negative in the other.
    pub fn cancelling(&self, other: &Self, column: usize) -> Result<Self, Stop> {
        let own_factor = -other.coefficients[column];
        let other_factor = self.coefficients[column];
        let mix = |(own, other): (&i64, &i64)| own_factor * own + other_factor * other;
        let sum = Self {
            coefficients: self
                .coefficients
                .iter()
                .zip(&other.coefficients)
                .map(mix)
                .collect(),
            bound: mix((&self.bound, &other.bound)),
            is_strict: self.is_strict || other.is_strict,
        };
        sum.in_lowest_terms()
    }
}
