//! The expressions of Verilog, as they are written.

use super::number::Number;
use super::token::{Token, Tokens};
use crate::budget::{Booking, Room};
use crate::error::Result;
use crate::limits;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operator {
    And,
    Or,
    Xor,
}

/// The other comparisons are these with their sides swapped, or their opposites.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Relation {
    Equal,
    Less,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shift {
    Left,
    Right,
    /// A signed value keeps its sign.
    Arithmetic,
}

pub(super) enum Expression<'a> {
    /// A whole net, or its bits from the left index to the right one.
    Net(&'a str, Option<(i64, i64)>),
    Number(Number),
    Not(Box<Self>),
    Bitwise(Operator, Vec<Self>),
    /// One bit, from all the bits of the operand.
    Reduction(Operator, Box<Self>),
    /// Its parts from the highest, and how often they are repeated.
    Concatenation(Vec<Self>, usize),
    /// The condition, and the values if it holds and if not.
    Choice(Box<[Self; 3]>),
    /// A value, and by how many places it moves.
    Shifted(Shift, Box<[Self; 2]>),
    Product(Box<[Self; 2]>),
    /// Its terms, and whether each is subtracted.
    Sum(Vec<(Self, bool)>),
    Comparison(Relation, Box<[Self; 2]>),
}

/// The binary operators from the loosest to the tightest, and whether each is logical.
const LEVELS: [(&str, Operator, bool); 5] = [
    ("||", Operator::Or, true),
    ("&&", Operator::And, true),
    ("|", Operator::Or, false),
    ("^", Operator::Xor, false),
    ("&", Operator::And, false),
];

impl<'a> Expression<'a> {
    fn reduced(self, operator: Operator) -> Self {
        Self::Reduction(operator, Box::new(self))
    }

    /// Whether its width depends on that of a number without a size.
    fn is_unsized(&self) -> bool {
        match self {
            Self::Number(number) => !number.is_sized,
            Self::Shifted(_, parts) => parts[0].is_unsized(),
            Self::Product(parts) => parts.iter().any(Self::is_unsized),
            Self::Not(inner) => inner.is_unsized(),
            Self::Bitwise(_, parts) => parts.iter().any(Self::is_unsized),
            Self::Choice(parts) => parts[1..].iter().any(Self::is_unsized),
            Self::Sum(terms) => terms.iter().any(|(term, _)| term.is_unsized()),
            Self::Net(..)
            | Self::Reduction(..)
            | Self::Concatenation(..)
            | Self::Comparison(..) => false,
        }
    }

    /// One bit that stays one bit, however wide its surroundings are.
    fn opposite(self) -> Self {
        Self::Concatenation(vec![Self::Not(Box::new(self))], 1)
    }
}

/// The comparisons, which bind tighter than all of those. The looser come first.
const COMPARISONS: [&[&str]; 2] = [&["==", "!="], &["<", "<=", ">", ">="]];

pub(super) struct Parser<'a, 't> {
    pub tokens: &'t mut Tokens<'a>,
    /// Whether a number had an `x` or a `z`, which is read as 0.
    pub has_unknown_bits: bool,
    depth: usize,
    terms: usize,
    memory: Booking,
}

impl<'a, 't> Parser<'a, 't> {
    pub fn new(tokens: &'t mut Tokens<'a>, room: &Room) -> Self {
        Self {
            tokens,
            has_unknown_bits: false,
            depth: 0,
            terms: 0,
            memory: room.booking(),
        }
    }

    fn deepen(&mut self) -> Result<()> {
        if self.depth == limits::NESTING {
            let most = limits::NESTING;
            return Err(self
                .tokens
                .error(format!("expressions nest deeper than the limit of {most}")));
        }
        self.depth += 1;
        Ok(())
    }

    fn nested(&mut self, parse: fn(&mut Self) -> Result<Expression<'a>>) -> Result<Expression<'a>> {
        self.deepen()?;
        let expression = crate::budget::with_stack(|| parse(self));
        self.depth -= 1;
        expression
    }

    pub fn expression(&mut self) -> Result<Expression<'a>> {
        let condition = self.binary(0)?;
        if !self.tokens.eat_mark("?")? {
            return Ok(condition);
        }
        let if_so = self.nested(Self::expression)?;
        self.tokens.expect(":")?;
        let parts = [
            condition.reduced(Operator::Or),
            if_so,
            self.nested(Self::expression)?,
        ];
        Ok(Expression::Choice(Box::new(parts)))
    }

    fn binary(&mut self, level: usize) -> Result<Expression<'a>> {
        let Some(&(mark, operator, is_logical)) = LEVELS.get(level) else {
            return self.comparison(0);
        };
        let (mut parts, mut is_negated) = (vec![self.binary(level + 1)?], false);
        loop {
            let is_xnor = mark == "^" && matches!(self.tokens.token, Token::Mark("~^" | "^~"));
            if !is_xnor && self.tokens.token != Token::Mark(mark) {
                break;
            }
            is_negated ^= is_xnor;
            self.tokens.advance()?;
            parts.push(self.binary(level + 1)?);
        }
        if parts.len() == 1 {
            return Ok(parts.remove(0));
        }
        if is_logical {
            parts = parts
                .into_iter()
                .map(|it| it.reduced(Operator::Or))
                .collect();
        }
        let all = Expression::Bitwise(operator, parts);
        Ok(if is_negated {
            Expression::Not(Box::new(all))
        } else {
            all
        })
    }

    fn comparison(&mut self, level: usize) -> Result<Expression<'a>> {
        let Some(marks) = COMPARISONS.get(level) else {
            return self.shift();
        };
        let mut left = self.comparison(level + 1)?;
        let depth = self.depth;
        while let Token::Mark(mark) = self.tokens.token
            && marks.contains(&mark)
        {
            self.deepen()?;
            self.tokens.advance()?;
            let right = self.comparison(level + 1)?;
            left = match mark {
                "==" | "!=" => Expression::Comparison(Relation::Equal, Box::new([left, right])),
                "<" | ">=" => Expression::Comparison(Relation::Less, Box::new([left, right])),
                _ => Expression::Comparison(Relation::Less, Box::new([right, left])),
            };
            if matches!(mark, "!=" | ">=" | "<=") {
                left = left.opposite();
            }
        }
        self.depth = depth;
        Ok(left)
    }

    fn shift(&mut self) -> Result<Expression<'a>> {
        let (mut value, depth) = (self.sum()?, self.depth);
        loop {
            let shift = match self.tokens.token {
                Token::Mark("<<" | "<<<") => Shift::Left,
                Token::Mark(">>") => Shift::Right,
                Token::Mark(">>>") => Shift::Arithmetic,
                _ => break,
            };
            self.deepen()?;
            self.tokens.advance()?;
            value = Expression::Shifted(shift, Box::new([value, self.sum()?]));
        }
        self.depth = depth;
        Ok(value)
    }

    fn sum(&mut self) -> Result<Expression<'a>> {
        let first = self.product()?;
        if !matches!(self.tokens.token, Token::Mark("+" | "-")) {
            return Ok(first);
        }
        let mut terms = vec![(first, false)];
        while let Token::Mark(sign @ ("+" | "-")) = self.tokens.token {
            self.tokens.advance()?;
            terms.push((self.product()?, sign == "-"));
        }
        Ok(Expression::Sum(terms))
    }

    fn product(&mut self) -> Result<Expression<'a>> {
        let (mut product, depth) = (self.unary()?, self.depth);
        while self.tokens.eat_mark("*")? {
            self.deepen()?;
            product = Expression::Product(Box::new([product, self.unary()?]));
        }
        self.depth = depth;
        Ok(product)
    }

    fn unary(&mut self) -> Result<Expression<'a>> {
        let (operator, is_negated) = match self.tokens.token {
            Token::Mark("~") => (None, true),
            Token::Mark("&") => (Some(Operator::And), false),
            Token::Mark("|") => (Some(Operator::Or), false),
            Token::Mark("^") => (Some(Operator::Xor), false),
            Token::Mark("~&") => (Some(Operator::And), true),
            Token::Mark("~|" | "!") => (Some(Operator::Or), true),
            Token::Mark("~^" | "^~") => (Some(Operator::Xor), true),
            Token::Mark(sign @ ("+" | "-")) => {
                self.tokens.advance()?;
                let term = self.nested(Self::unary)?;
                return Ok(Expression::Sum(vec![(term, sign == "-")]));
            }
            _ => return self.primary(),
        };
        self.tokens.advance()?;
        let operand = self.nested(Self::unary)?;
        Ok(match operator {
            None => Expression::Not(Box::new(operand)),
            Some(operator) if is_negated => operand.reduced(operator).opposite(),
            Some(operator) => operand.reduced(operator),
        })
    }

    fn primary(&mut self) -> Result<Expression<'a>> {
        self.terms += 1;
        if self.terms > limits::STATEMENT_TERMS {
            let most = limits::STATEMENT_TERMS;
            return Err(self.tokens.error(format!(
                "the statement has more terms than the limit of {most}"
            )));
        }
        let booked = self.memory.grow(3 * size_of::<Expression>());
        booked.map_err(|error| self.tokens.error(error))?;
        match self.tokens.token {
            Token::Decimal(_) | Token::Based(_) => self.number(),
            Token::Mark("(") => {
                self.tokens.advance()?;
                let inner = self.nested(Self::expression)?;
                self.tokens.expect(")").map(|()| inner)
            }
            Token::Mark("{") => self.nested(Self::concatenation),
            _ => self.net(),
        }
    }

    fn concatenation(&mut self) -> Result<Expression<'a>> {
        self.tokens.expect("{")?;
        let mut parts = vec![self.expression()?];
        if let [Expression::Number(count)] = &parts[..]
            && self.tokens.token == Token::Mark("{")
        {
            if count.is_negative() {
                return Err(self.tokens.error("the count of a replication is negative"));
            }
            let times = usize::try_from(&count.value).unwrap_or(usize::MAX);
            let repeated = vec![self.nested(Self::concatenation)?];
            return self
                .tokens
                .expect("}")
                .map(|()| Expression::Concatenation(repeated, times));
        }
        while self.tokens.eat_mark(",")? {
            parts.push(self.expression()?);
        }
        // Tools that allow it take the 1 of `{a, 1}` for 32 bits, which its writer seldom means.
        if parts.iter().any(Expression::is_unsized) {
            let cause = "a number in a concatenation needs a size, as in 1'b0";
            return Err(self.tokens.error(cause));
        }
        self.tokens
            .expect("}")
            .map(|()| Expression::Concatenation(parts, 1))
    }

    fn net(&mut self) -> Result<Expression<'a>> {
        let name = self.tokens.name("a net, a number or `(`")?;
        if self.tokens.token == Token::Mark("(") {
            return Err(self.tokens.behavioural("a call of a function"));
        }
        if !self.tokens.eat_mark("[")? {
            return Ok(Expression::Net(name, None));
        }
        let left = self.tokens.index()?;
        let right = if self.tokens.eat_mark(":")? {
            self.tokens.index()?
        } else {
            left
        };
        self.tokens
            .expect("]")
            .map(|()| Expression::Net(name, Some((left, right))))
    }

    fn number(&mut self) -> Result<Expression<'a>> {
        let number = Number::read(self.tokens)?;
        self.has_unknown_bits |= number.has_unknown_bits;
        Ok(Expression::Number(number))
    }
}
