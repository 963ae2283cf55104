//! Nets, and an expression's bits as functions of theirs.
//!
//! Verilog widens the operands of a bitwise operator before it applies, so each expression is
//! worked out at the width and with the sign that its surroundings ask for, by sections 5.4 and 5.5
//! of IEEE 1364-2005. Bits are listed from the lowest.

use super::expression::{Expression, Operator};
use crate::budget::{Booking, Room};
use crate::error::{Result, bail};
use crate::graph::Names;
use crate::graph::function::Function;
use crate::limits;
use crate::text::quoted;
use hashbrown::HashMap;

/// What a declaration says. A net that has none is one bit.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Shape {
    pub range: Option<(i64, i64)>,
    pub is_signed: bool,
}

/// What holds for a whole expression, and so for each operand that is widened along with it.
#[derive(Clone, Copy)]
pub(super) struct Context {
    /// Only a shift to the right brings in the bits above those that are used.
    pub width: usize,
    /// One unsigned operand makes all the others grow by zeros too.
    pub is_signed: bool,
}

fn length((left, right): (i64, i64)) -> usize {
    left.abs_diff(right) as usize + 1
}

/// A bit's function, or its signal's name, while a statement is written out.
const BYTES_PER_TERM: usize = 72;

pub(super) struct Nets<'a> {
    /// Only those that are vectors or signed, since a large netlist has millions of the others.
    pub shapes: HashMap<&'a str, Shape>,
    /// The signals of the present statement, which its functions' operands count.
    pub signals: Names,
    /// The gates that the present statement's sums need, and how many such there have been in all.
    pub inner_gates: Vec<(String, Function)>,
    pub inner_count: usize,
    /// The terms that have been written out so far.
    terms: usize,
    /// For those of the present statement.
    memory: Booking,
}

impl Nets<'_> {
    pub fn new(room: &Room) -> Self {
        Self {
            shapes: HashMap::new(),
            signals: Names::default(),
            inner_gates: Vec::new(),
            inner_count: 0,
            terms: 0,
            memory: room.booking(),
        }
    }

    pub fn forget_statement(&mut self) {
        self.signals = Names::default();
        self.memory.clear();
    }

    pub fn shape(&self, name: &str) -> Shape {
        self.shapes.get(name).copied().unwrap_or_default()
    }

    /// Vectors let a short text stand for a huge netlist, so terms are counted before they are
    /// made.
    pub fn count(&mut self, terms: usize) -> Result<()> {
        self.terms = self.terms.saturating_add(terms);
        if self.terms > limits::MENTIONS || terms > limits::STATEMENT_TERMS {
            bail!(
                "written out bit by bit, the netlist has more terms than the limit of {}, or of {} \
                 at once",
                limits::MENTIONS,
                limits::STATEMENT_TERMS
            );
        }
        self.memory.grow(BYTES_PER_TERM * terms)
    }

    /// The signals of a net or of a part of it. Bit 3 of `a` is named `a[3]`.
    pub fn names(&mut self, name: &str, part: Option<(i64, i64)>) -> Result<Vec<String>> {
        let Some((left, right)) = self.shape(name).range else {
            if part.is_some() {
                bail!("{} is not declared as a vector", quoted(name));
            }
            // The escaped name `\a[3] ` is no bit of the vector `a`.
            let vector = name.split_once('[').map(|(vector, _)| self.shape(vector));
            let escape = if vector.is_some_and(|it| it.range.is_some()) {
                "\\"
            } else {
                ""
            };
            return Ok(vec![format!("{escape}{name}")]);
        };
        let (first, last) = part.unwrap_or((left, right));
        let declared = left.min(right)..=left.max(right);
        let is_turned = first != last && (first > last) != (left > right);
        if !declared.contains(&first) || !declared.contains(&last) || is_turned {
            bail!(
                "{} is declared as [{left}:{right}], which has no part [{first}:{last}]",
                quoted(name)
            );
        }
        self.count(length((first, last)))?;
        let step = (first - last).signum();
        let bit = |at: usize| format!("{name}[{}]", last + step * at as i64);
        Ok((0..length((first, last))).map(bit).collect())
    }

    /// The signals that the left side of an assignment drives.
    pub fn driven(&mut self, side: &Expression) -> Result<Vec<String>> {
        match side {
            Expression::Net(name, part) => self.names(name, *part),
            Expression::Concatenation(parts, 1) => {
                let mut names = Vec::new();
                for part in parts.iter().rev() {
                    names.extend(self.driven(part)?);
                    check_width(names.len())?;
                }
                Ok(names)
            }
            _ => bail!("only nets and their parts can be driven"),
        }
    }

    /// The width that an expression has by itself.
    pub fn width(&self, expression: &Expression) -> usize {
        let widest = |parts: &[Expression]| parts.iter().map(|it| self.width(it)).max();
        match expression {
            Expression::Net(name, part) => part.or(self.shape(name).range).map_or(1, length),
            Expression::Number(number) => number.width,
            Expression::Shifted(_, parts) => self.width(&parts[0]),
            Expression::Product(parts) => widest(&parts[..]).unwrap_or(0),
            Expression::Not(inner) => self.width(inner),
            Expression::Bitwise(_, parts) => widest(parts).unwrap_or(0),
            Expression::Choice(parts) => widest(&parts[1..]).unwrap_or(0),
            Expression::Sum(terms) => terms
                .iter()
                .map(|(term, _)| self.width(term))
                .max()
                .unwrap_or(0),
            Expression::Reduction(..) | Expression::Comparison(..) => 1,
            Expression::Concatenation(parts, times) => {
                let widths = parts.iter().map(|it| self.width(it));
                widths.fold(0, usize::saturating_add).saturating_mul(*times)
            }
        }
    }

    pub fn own_bits(&mut self, expression: &Expression) -> Result<Vec<Function>> {
        self.bits(expression, self.width(expression))
    }

    /// Whether all the operands that are widened along with it are signed.
    pub fn is_signed(&self, expression: &Expression) -> bool {
        match expression {
            Expression::Net(name, part) => part.is_none() && self.shape(name).is_signed,
            Expression::Number(number) => number.is_signed,
            Expression::Not(inner) => self.is_signed(inner),
            Expression::Bitwise(_, parts) => parts.iter().all(|it| self.is_signed(it)),
            Expression::Choice(parts) => parts[1..].iter().all(|it| self.is_signed(it)),
            Expression::Sum(terms) => terms.iter().all(|(term, _)| self.is_signed(term)),
            Expression::Shifted(_, parts) => self.is_signed(&parts[0]),
            Expression::Product(parts) => parts.iter().all(|it| self.is_signed(it)),
            Expression::Reduction(..)
            | Expression::Concatenation(..)
            | Expression::Comparison(..) => false,
        }
    }

    /// The lowest `width` bits of an expression that is no operand of a bitwise operator.
    pub fn bits(&mut self, expression: &Expression, width: usize) -> Result<Vec<Function>> {
        let context = Context {
            width: width.max(self.width(expression)),
            is_signed: self.is_signed(expression),
        };
        self.widened(expression, width, context)
    }

    /// The lowest `width` bits of a part of an expression.
    pub fn widened(
        &mut self,
        expression: &Expression,
        width: usize,
        context: Context,
    ) -> Result<Vec<Function>> {
        check_width(width)?;
        let mut bits: Vec<Function> = match expression {
            Expression::Net(name, part) => {
                let names = self.names(name, *part)?;
                let operand = |name: &String| Function::Operand(self.signals.intern(name));
                names.iter().take(width).map(operand).collect()
            }
            Expression::Number(number) => {
                let bit = |at| Function::Constant(number.value.bit(at as u64));
                (0..width.min(number.width)).map(bit).collect()
            }
            Expression::Not(inner) => {
                let bits = self.widened(inner, width, context)?.into_iter();
                bits.map(|bit| bit.negated_if(true)).collect()
            }
            Expression::Bitwise(operator, parts) => {
                self.count(width.saturating_mul(parts.len() - 1))?;
                let mut columns = vec![Vec::new(); width];
                for part in parts {
                    let bits = self.widened(part, width, context)?;
                    for (column, bit) in columns.iter_mut().zip(bits) {
                        column.push(bit);
                    }
                }
                columns
                    .into_iter()
                    .map(|it| combine(*operator, it))
                    .collect()
            }
            Expression::Reduction(operator, inner) => {
                vec![combine(*operator, self.own_bits(inner)?)]
            }
            Expression::Concatenation(parts, times) => {
                check_width(self.width(expression))?;
                let mut once = Vec::new();
                for part in parts.iter().rev() {
                    once.extend(self.own_bits(part)?);
                }
                self.copies(&once, *times)?
            }
            Expression::Choice(parts) => {
                let [condition, if_so, if_not] = &**parts;
                let condition = self.own_bits(condition)?;
                let conditions = self.copies(&condition, width)?;
                let values = self
                    .widened(if_not, width, context)?
                    .into_iter()
                    .zip(self.widened(if_so, width, context)?);
                let choice = |((if_not, if_so), condition)| choice(condition, if_so, if_not);
                values.zip(conditions).map(choice).collect()
            }
            Expression::Sum(terms) => self.sum(terms, width, context)?,
            Expression::Comparison(relation, sides) => vec![self.comparison(*relation, sides)?],
            Expression::Product(factors) => self.product(factors, width, context)?,
            Expression::Shifted(shift, parts) => self.shifted(*shift, parts, width, context)?,
        };
        self.count(width.saturating_sub(1))?;
        let filler = match bits.last() {
            Some(sign) if context.is_signed && bits.len() < width => sign.clone(),
            _ => Function::Constant(false),
        };
        bits.resize(width, filler);
        Ok(bits)
    }

    pub fn copies(&mut self, bits: &[Function], times: usize) -> Result<Vec<Function>> {
        self.count(
            bits.iter()
                .map(Function::size)
                .sum::<usize>()
                .saturating_mul(times),
        )?;
        Ok(bits
            .iter()
            .cycle()
            .take(bits.len() * times)
            .cloned()
            .collect())
    }
}

fn check_width(bits: usize) -> Result<()> {
    if bits > limits::STATEMENT_TERMS {
        bail!(
            "a value has more bits than the limit of {}",
            limits::STATEMENT_TERMS
        );
    }
    Ok(())
}

pub(super) fn choice(condition: Function, if_so: Function, if_not: Function) -> Function {
    Function::Table {
        selectors: vec![if_not, if_so, condition],
        rows: vec![false, true, false, true, false, false, true, true],
    }
}

fn combine(operator: Operator, parts: Vec<Function>) -> Function {
    match operator {
        Operator::And => Function::And(parts),
        Operator::Or => Function::Or(parts),
        Operator::Xor => Function::Xor(parts),
    }
}
